// The pointer on the pictures and the curve: what it shows as it moves, and its clicks and drags.

/** @import { Place } from "./types.js" */
/** @import { Curve } from "./frames.js" */
/** @import { Pane } from "./pane.js" */
/** @import { Hit } from "./tools.js" */

import { CLICK_SLACK } from "../../_report/viewer.js";
import { curve, highlightInCurve, ringInCurve } from "./curve.js";
import { find } from "./dom.js";
import { draft, drawDraft } from "./draft.js";
import { edit } from "./editing.js";
import { panes } from "./pane.js";
import { inTurn } from "./server.js";
import { isCore, on, state } from "./state.js";
import { aim, grabbed, nearestBoundary, onPath, TOOLS } from "./tools.js";

// A line that is dragged on a disc is shown giving way over this share of a turn.
const GIVE = 0.05;
// Right-click and the Delete key reach this far, in pixels of the screen.
const WITHIN_REACH = 15;

/** @typedef {{show: (hit: Hit) => void, drop: (hit: Hit) => unknown}} Drag */

/** @type {?{drag: Drag, from: PointerEvent, hasMoved: boolean}} */
let held = null;
/** @type {?Hit} */
let hovering = null;

/** @param {Pane} pane @param {MouseEvent} event @returns {Hit} */
function hitOf(pane, event) {
  const place = pane.projection.placeOf(pane.viewer.pointOf(event));
  return {
    point: pane.photoPointOf(event),
    place,
    magnification: pane.magnification(place),
    shift: event.shiftKey,
  };
}

/** @param {string} kind @param {(Curve | null | undefined)[]} curves */
const markCurves = (kind, curves) => panes.forEach((pane) => pane.markCurves(kind, curves));

/** @param {Curve} original @param {Place} place */
function showDragged(original, [side, depth]) {
  const way = depth - original.at(side);
  /** @param {number} other */
  const share = (other) => isCore() ? 1 : Math.exp(-((((other - side + 1.5) % 1 - 0.5) / GIVE) ** 2));
  const arcs = original.arcs.map((arc) =>
    arc.map(([at, out]) => /** @type {Place} */ ([at, out + way * share(at)]))
  );
  markCurves("offer", [{ at: original.at, arcs }]);
}

/** The numbers of the boundaries between two places. @param {Hit} from @param {Hit} to */
function crossed(from, to) {
  const [first, beyond] = [from, to].map(({ place }) => state.frame.ringAt(place)).sort((a, b) => a - b);
  return Array.from({ length: beyond - first }, (_, i) => first + i);
}

/** @param {Hit} start @returns {Drag} */
function sweepFrom(start) {
  return {
    show: (hit) => markCurves("doomed", crossed(start, hit).map((number) => state.frame.curve(number))),
    drop(hit) {
      const numbers = crossed(start, hit);
      return numbers.length && edit("delete", { ring: numbers[0], last: numbers.at(-1) });
    },
  };
}

/** What a drag from here would do, if not move the picture. @param {Hit} start @returns {?Drag} */
function dragFrom(start) {
  const { frame, tool, latewood } = state;
  const curves = tool === "latewood" ? latewood : tool === "add" || tool === "move" ? frame.curves : [];
  const index = grabbed(start, curves), line = index === null ? null : curves[index];
  if (!line) return start.shift && (tool === "add" || tool === "delete") ? sweepFrom(start) : null;
  return {
    show: ({ place }) => showDragged(line, place),
    drop(hit) {
      if (tool !== "latewood") return edit("move", { ring: nearestBoundary(start), ...aim(hit) });
      if (state.frame.ringAt(hit.place) !== state.frame.ringAt(start.place)) {
        throw new Error("Not saved: latewood must begin within its own ring.");
      }
      return edit("latewood", { point: onPath(hit), local: true });
    },
  };
}

/** @param {?number} ring @param {?MouseEvent} event */
function showReadout(ring, event) {
  const { widths, first_year, last_year, mm_per_px } = state.sample, readout = find("#readout");
  const width = ring ? widths[ring - 1] : undefined;
  highlightInCurve(width === undefined ? state.picked : ring);
  readout.hidden = !event || width === undefined;
  if (!event || !ring || width === undefined) return;
  const size = width === null ? "no width" : mm_per_px ? `${width.toFixed(2)} mm` : `${width.toFixed(1)} px`;
  readout.textContent = [...last_year === null ? [] : [first_year + ring - 1], `ring ${ring}`, size].join(
    " · ",
  );
  readout.style.left = `${Math.min(event.clientX + 16, innerWidth - readout.offsetWidth - 4)}px`;
  readout.style.top = `${event.clientY + 20}px`;
}

/** @param {Pane} pane @param {PointerEvent} event */
function hover(pane, event) {
  const hit = hovering = hitOf(pane, event), { frame, tool, picked } = state;
  if (held) {
    held.hasMoved ||=
      Math.hypot(event.clientX - held.from.clientX, event.clientY - held.from.clientY) > CLICK_SLACK;
    if (held.hasMoved) held.drag.show(hit);
  }
  const under = grabbed(hit), onLine = under === null ? null : under + frame.first;
  const acts = tool === "delete" || tool === "absent" || (tool === "move" && picked === null);
  const isOnSample = !isCore() || Math.abs(hit.place[0] - frame.middle) <= frame.middle;
  if (!held) markCurves("active", [frame.curve(!isOnSample ? null : acts ? nearestBoundary(hit) : onLine)]);
  pane.box.classList.toggle("grabs", Boolean(dragFrom({ ...hit, shift: false })));
  for (const other of panes) {
    other.mark("pointer", other === pane || !isOnSample ? [] : other.fromPlaces([[hit.place]]));
  }
  if (draft.points.length) drawDraft(hit.point, hit.shift && tool !== "outline");
  const ring = onLine ?? frame.ringAt(hit.place);
  showReadout(isOnSample && frame.hasWood(ring, hit.place[0]) ? ring : null, event);
}

function leave() {
  hovering = null;
  for (const kind of ["active", "pointer"]) markCurves(kind, []);
  showReadout(null, null);
}

/** Delete the line under the pointer, or else the one that is picked. */
export function deleteUnderPointer(hit = hovering) {
  if (state.tool === "latewood") return hit && edit("unmark", { point: onPath(hit) });
  const nearest = hit && nearestBoundary(hit), depth = hit && state.frame.curve(nearest)?.at(hit.place[0]);
  const isNear = hit && typeof depth === "number" &&
    Math.abs(depth - hit.place[1]) * hit.magnification < WITHIN_REACH;
  const ring = isNear ? nearest : state.picked;
  return ring !== null && edit("delete", { ring });
}

/** @param {Pane} pane */
function listenTo(pane) {
  const { lines } = pane;
  let wasDrag = false;
  pane.claims = (event) => {
    const drag = event.button === 0 && dragFrom(hitOf(pane, event));
    held = drag ? { drag, from: event, hasMoved: false } : null;
    if (held) lines.setPointerCapture(event.pointerId);
    return Boolean(held);
  };
  lines.addEventListener("pointermove", (event) => hover(pane, event));
  lines.addEventListener("pointerleave", leave);
  lines.addEventListener("pointercancel", dropNothing);
  lines.addEventListener("pointerup", (event) => {
    const drag = held?.drag, hit = hitOf(pane, event);
    wasDrag = Boolean(held?.hasMoved);
    dropNothing();
    if (wasDrag) inTurn(() => drag?.drop(hit));
  });
  lines.addEventListener("click", (event) => {
    const hit = hitOf(pane, event);
    // The second half of a double click is no second edit, but ends a line.
    if (!wasDrag) inTurn(() => event.detail < 2 ? TOOLS[state.tool].click(hit) : finishDraft());
  });
  lines.addEventListener("contextmenu", (event) => {
    const hit = hitOf(pane, event);
    event.preventDefault();
    if (!TOOLS[state.tool].finish) inTurn(() => deleteUnderPointer(hit));
  });
}

function dropNothing() {
  if (held) ["offer", "doomed"].forEach((kind) => markCurves(kind, []));
  held = null;
}

export function finishDraft() {
  return draft.points.length > 1 && TOOLS[state.tool].finish?.();
}

export function setUpPointer() {
  panes.forEach(listenTo);
  curve.addEventListener("pointermove", (event) => {
    const ring = state.slide ? null : ringInCurve(event);
    markCurves("active", [state.frame.curve(ring)]);
    showReadout(ring, event);
  });
  curve.addEventListener("pointerleave", leave);
  on(["shown"], () => {
    markCurves("active", []);
    showReadout(null, null);
  });
}
