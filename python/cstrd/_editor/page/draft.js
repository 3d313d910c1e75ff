// The points that were clicked so far, for a line, an outline, or the two ends of something.

/** @import { Point } from "./types.js" */

import { button } from "./dom.js";
import { panes, photo } from "./pane.js";
import { on, state } from "./state.js";

// More would not fit in a request.
const MOST_POINTS = 200;

export const draft = {
  /** @type {Point[]} */
  points: [],
  /** @type {number[]} The points that are reached by a jump. */
  jumps: [],
};

/** @param {Point} clicked */
export function extendDraft(clicked, isJump = false) {
  if (draft.points.length >= MOST_POINTS) {
    throw new Error(`Finish with Enter: ${MOST_POINTS} points are the most.`);
  }
  const { size } = state.sample;
  // A sample may run off the picture, and a click beside that means its edge.
  const [x, y] = clicked.map((value, axis) =>
    Number(Math.min(Math.max(value, 0), size[axis] - 1).toFixed(1))
  );
  /** @type {Point} */
  const point = [x, y];
  if (String(point) === String(draft.points.at(-1))) return;
  if (isJump && draft.points.length > 1) draft.jumps.push(draft.points.length);
  draft.points.push(point);
  drawDraft();
}

/** @param {number} count The points to keep. */
export function shortenDraft(count) {
  draft.points = draft.points.slice(0, Math.max(count, 0));
  draft.jumps = draft.jumps.filter((at) => at < count);
  drawDraft();
}

/** @param {?Point} pointer Where the next point would go. */
export function drawDraft(pointer = null, isJump = false) {
  const points = pointer && draft.points.length ? [...draft.points, pointer] : draft.points;
  const jumps = isJump && pointer && points.length > 2 ? [...draft.jumps, points.length - 1] : draft.jumps;
  const starts = [0, ...jumps], isSector = state.tool === "leave" && state.sample.kind === "disc";
  const runs = isSector
    ? points.map((point) => [state.frame.toPhoto([state.frame.placeOf(point)[0], 0.01]), point])
    : starts.map((start, i) => points.slice(start, starts[i + 1]));
  for (const pane of state.tool === "leave" || state.tool === "path" || !points.length ? panes : [photo]) {
    pane.mark("draft", pane.fromPhoto(runs));
    pane.mark("draft-jumps", pane.fromPhoto(jumps.map((at) => points.slice(at - 1, at + 1))));
    pane.mark("corners", pane.fromPhoto(draft.points.map((point) => [point])));
  }
  button("finish").disabled = draft.points.length < 2;
}

export function setUpDraft() {
  on(["shown", "tool"], () => shortenDraft(0));
}
