// What is drawn on the wood after each edit, and the legend that names it.

/** @import { Place } from "./types.js" */

import { element, find } from "./dom.js";
import { flat, panes, photo } from "./pane.js";
import { ask, inTurn } from "./server.js";
import { announce, on, state } from "./state.js";
import { usualWidth } from "./views.js";

// Boundaries closer than this on the screen get thin lines.
const CROWDED = 11;
const RATINGS = { "sure": "sure", "likely": "likely", "check": "check", "not-rated": "by hand" };

/** @returns {Place[][]} The outline of each sector or crack that widths leave out. */
function leftOut() {
  const { frame, sample } = state, rim = frame.curves.at(-1), half = sample.half_width ?? 0;
  const cracks = (sample.cracks ?? []).map((ends) => {
    const [from, to] = ends.map((end) => frame.placeOf(end)[1]),
      [top, bottom] = [frame.middle - half, frame.middle + half];
    return /** @type {Place[]} */ ([[top, from], [top, to], [bottom, to], [bottom, from], [top, from]]);
  });
  // The unrolled disc is cut at the turn's start.
  const parts = (sample.left_out ?? []).flatMap(([start, span]) =>
    start + span > 1 ? [[start, 1], [0, start + span - 1]] : [[start, start + span]]
  );
  const sectors = parts.map(([from, to]) => {
    const turns = Array.from({ length: 61 }, (_, i) => from + (to - from) * i / 60);
    const [inner, outer] = [turns.map((turn) => [turn, 0]), turns.map((turn) => [turn, rim?.at(turn) ?? 0])];
    return /** @type {Place[]} */ ([...inner, ...outer.reverse(), inner[0]]);
  });
  return [...cracks, ...sectors];
}

function drawPath() {
  const { path = [], jumps = [], beside, flat: layout, kind } = state.sample, { middle } = state.frame;
  const starts = [0, ...jumps];
  for (const pane of panes) {
    pane.mark("path", pane.fromPhoto(starts.map((start, i) => path.slice(start, starts[i + 1]))), pane.lines);
  }
  photo.mark("jumps", jumps.map((at) => path.slice(at - 1, at + 1)), photo.lines);
  photo.mark("other-paths", beside.map((other) => other.path ?? []), photo.lines);
  const seams = kind === "core" ? layout.runs.slice(1).map((run) => run[0][0] - 0.5) : [];
  flat.mark("jumps", seams.map((x) => [[x, 0], [x, 2 * middle]]), flat.lines);
}

function draw() {
  const { frame, sample } = state, sapwood = Number(sample.records.sapwood_rings), areas = leftOut();
  const doubts = sample.doubts.flatMap(({ remedy, point }) => remedy && point ? [[point]] : []);
  for (const pane of panes) {
    pane.drawBoundaries();
    pane.mark("left-out", pane.fromPlaces(areas), pane.lines);
    pane.markCurves("sapwood", [frame.curve(sapwood ? sample.rings - sapwood : null)], pane.lines);
    pane.mark("doubt", pane.fromPhoto(doubts), pane.lines);
    pane.moved();
  }
  drawPath();
  photo.mark("pith", sample.pith && sample.kind !== "bare" ? [[sample.pith]] : [], photo.lines);
  photo.mark("ruler", sample.ruler ?? [], photo.lines);
}

function drawForTool() {
  const outline = state.tool === "outline" && state.sample.outline || [];
  photo.mark("outline", [[...outline, ...outline.slice(0, 1)]], photo.lines);
  if (state.tool === "latewood" && state.sample.rings) return inTurn(fetchLatewood);
  state.latewood = [];
  announce("latewood");
}

/** It takes longer than an edit may, so it follows. */
async function fetchLatewood() {
  /** @type {{shares: (?number)[][]}} */
  const { shares } = await ask(`samples/${state.sample.number}/latewood`);
  state.latewood = state.tool === "latewood" ? shares.map((own, i) => state.frame.within(i + 1, own)) : [];
  announce("latewood");
}

function drawLegend() {
  const { boundaries, doubts, left_out, cracks, records, rings, kind } = state.sample;
  const ratings = Object.entries(RATINGS).filter(([rating]) =>
    boundaries.some((one) => one.rating === rating)
  );
  /** @type {[string, string, unknown][]} */
  const others = [
    ["doubt", "doubt", doubts.some((doubt) => doubt.remedy)],
    ["decade", "decade", rings >= 10],
    ["path", kind === "core" ? "path" : "outline", kind === "core" || state.tool === "outline"],
    ["left-out", "left out", (left_out ?? cracks)?.length],
    ["sapwood", "sapwood begins", records.sapwood_rings],
    ["latewood", "latewood begins", state.latewood.length],
  ];
  const keys = [...ratings, ...others.filter(([, , isShown]) => isShown)];
  find("#legend").replaceChildren(...keys.map(([className, words]) => element("span", { className }, words)));
}

/** @param {Record<string, number[]>} pens The colour of each rating. */
export function setUpScene(pens) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(
    Object.entries(pens).map(([rating, colour]) => `.${rating}{--pen:rgb(${colour})}`).join(""),
  );
  document.adoptedStyleSheets = [sheet];
  on(["shown"], draw);
  on(["shown", "tool"], drawForTool);
  on(["shown", "latewood"], drawLegend);
  for (const pane of panes) {
    on(["latewood"], () => pane.markCurves("latewood", state.latewood, pane.lines));
    on(["shown", "picked"], () => pane.markCurves("picked", [state.frame.curve(state.picked)]));
    pane.addEventListener("moved", () => {
      const apart = usualWidth() * pane.magnification(state.frame.centreOf(state.sample.rings >> 1));
      pane.box.classList.toggle("crowded", apart < CROWDED);
    });
  }
}
