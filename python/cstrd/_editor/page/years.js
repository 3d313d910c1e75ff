// Years on the wood, as they are pencilled: a dot for a decade, two for a half century, three for a century.

/** @import { Pane } from "./pane.js" */

import { svgElement } from "./dom.js";
import { flat, panes } from "./pane.js";
import { state } from "./state.js";

// The room that a year needs on the screen, across and down, and how far it stands from its dots.
const ROOM = [36, 14], ASIDE = 28, DOTS_APART = 6;

/** On a disc the years follow the view, so that they show at any zoom. @param {Pane} pane */
function sideFor(pane) {
  const follows = state.sample.kind === "disc" && pane.viewer.zoom > (pane === flat ? 1 : 2.5);
  return follows ? pane.projection.placeOf(pane.viewer.centre)[0] : state.frame.middle;
}

/** @param {Pane} pane */
function writeYears(pane) {
  const { frame, sample } = state, side = sideFor(pane), { width, height } = pane.viewer.screen;
  const rings = sample.widths.map((_, i) => {
    const place = frame.centreOf(i + 1, side), year = sample.first_year + i;
    return {
      place,
      year,
      spot: pane.onScreen(place),
      dots: [10, 50, 100].filter((n) => year % n === 0).length,
    };
  }).filter(({ spot: [x, y] }, i) => frame.hasWood(i + 1, side) && x > 0 && x < width && y > 0 && y < height);
  const parts = [], taken = /** @type {number[][]} */ ([]);
  const hasRoomForAll = rings.every(({ spot }, i) => !i || clears(spot, rings[i - 1].spot));
  // The roundest years get their room first.
  for (const { place, year, spot: [x, y], dots } of rings.sort((a, b) => b.dots - a.dots)) {
    const [outX, outY] = pane.onScreen([place[0], place[1] + 1]), angle = Math.atan2(outY - y, outX - x);
    const [alongX, alongY] = [Math.sin(angle), -Math.cos(angle)];
    for (let dot = 0; dot < dots; dot++) {
      const aside = (dot - (dots - 1) / 2) * DOTS_APART;
      parts.push(svgElement("circle", { cx: x + aside * alongX, cy: y + aside * alongY, r: 2.8 }));
    }
    const at = [x + ASIDE * alongX, y + 0.7 * ASIDE * alongY];
    if ((dots || hasRoomForAll) && taken.every((other) => clears(at, other))) {
      taken.push(at);
      parts.push(svgElement("text", { x: at[0], y: at[1], class: dots ? "decade" : "" }, String(year)));
    }
  }
  pane.labels.replaceChildren(...parts);
}

/** @param {number[]} spot @param {number[]} other */
function clears(spot, other) {
  return ROOM.some((room, axis) => Math.abs(spot[axis] - other[axis]) >= room);
}

export function setUpYears() {
  for (const pane of panes) pane.addEventListener("moved", () => writeYears(pane));
}
