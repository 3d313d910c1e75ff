// What a click does with each tool, and the hint that says so.

/** @import { Place, Point } from "./types.js" */
/** @import { Curve } from "./frames.js" */

import { askNumber, askWhich } from "./dialogs.js";
import { find } from "./dom.js";
import { draft, extendDraft } from "./draft.js";
import { edit } from "./editing.js";
import { Frame } from "./frames.js";
import { announce, isCore, on, pick, state } from "./state.js";

/**
 * @typedef {object} Hit Where the pointer was. Which ring lies there is worked out when the edit's turn comes.
 * @property {Point} point In the photo.
 * @property {Place} place
 * @property {number} magnification The screen's pixels to one of the photo.
 * @property {boolean} shift
 */

/**
 * @typedef {object} Tool
 * @property {string | (() => string)} hint
 * @property {(hit: Hit) => unknown} click
 * @property {() => unknown} [finish] What Enter does with the points that were clicked.
 */

// In pixels of the screen: how far a click snaps, and how near it must be to take hold of a line.
const SNAP = 10, GRAB = 4;

/** @param {Hit} hit */
export const aim = ({ point, magnification, shift }) => ({ point, reach: shift ? 0 : SNAP / magnification });

/** @param {Hit} hit */
export function nearestBoundary({ place }) {
  const { index } = Frame.nearest(place, state.frame.curves);
  return index < 0 ? null : index + state.frame.first;
}

/**
 * Where lines are crowded, none is taken hold of, so that a drag still moves the picture.
 * @param {Hit} hit
 * @param {(?Curve)[]} curves
 * @returns {?number} The index of the curve under the pointer.
 */
export function grabbed({ place, magnification }, curves = state.frame.curves, grab = GRAB) {
  const { index, distance, room } = Frame.nearest(place, curves);
  return distance * magnification <= grab && room * magnification > 3 * GRAB ? index : null;
}

/** The point of a core's path that is as far through its ring as a place is. @param {Hit} hit */
export function onPath({ point, place: [side, depth] }) {
  const { frame, sample } = state;
  if (!isCore()) return point;
  const ring = frame.ringAt([side, depth]), [inner, outer] = frame.span(ring, side);
  const [start, end] = frame.span(ring, frame.middle);
  if (ring >= 1 && ring <= sample.rings) {
    return frame.toPhoto([frame.middle, start + (end - start) * (depth - inner) / (outer - inner)]);
  }
  const beside = frame.curve(ring < 1 ? 0 : sample.rings);
  return frame.toPhoto([frame.middle, depth + (beside ? beside.at(frame.middle) - beside.at(side) : 0)]);
}

/** @param {Hit} hit */
function isLeftOut(hit) {
  const { frame, sample } = state, [turn] = hit.place, [, column] = frame.placeOf(onPath(hit));
  const inCrack = (sample.cracks ?? []).some((ends) => {
    const [from, to] = ends.map((end) => frame.placeOf(end)[1] - column);
    return from * to <= 0;
  });
  return inCrack || (sample.left_out ?? []).some(([start, span]) => (turn - start + 1) % 1 <= span);
}

/** Work by hand is replaced only after a question. @param {string} action @param {object} details */
export async function editOrDetect(action, details) {
  const answer = state.sample.by_hand && await askWhich(
    "These rings were corrected by hand. Detecting them again replaces that work, though Undo brings it back.",
    { keep: "Keep my rings", detect: "Detect again" },
  );
  if (answer !== "") await edit(action, { ...details, keep: answer === "keep" });
  // One stray click must not detect the sample again.
  choose("add");
}

/** @param {string} action @param {Hit} hit */
function editNearest(action, hit, ring = nearestBoundary(hit)) {
  if (ring === null) throw new Error("There is no boundary yet; add one first.");
  return edit(action, { ring, ...aim(hit) });
}

const JUMPS = "Shift-click jumps sideways along a boundary.";

/** @type {Record<string, Tool>} */
export const TOOLS = {
  add: {
    hint:
      "Click to add a boundary, with Shift not to snap. Drag a line to move it. Right-click deletes one, and Shift-drag all that it crosses.",
    click(hit) {
      const index = hit.shift ? null : grabbed(hit, undefined, GRAB / 2);
      return index === null ? edit("add", aim(hit)) : pick(index + state.frame.first);
    },
  },
  move: {
    hint: () =>
      state.picked === null
        ? "Click where the nearest line should pass, or drag it there. Only the wrong stretch changes. Hold Shift not to snap."
        : "Click where the yellow line should pass. Esc lets it go.",
    click: (hit) => editNearest("move", hit, state.picked ?? nearestBoundary(hit)),
  },
  delete: {
    hint: "Click on a line that is no ring boundary. Shift-drag across several deletes them all.",
    click: (hit) => editNearest("delete", hit),
  },
  absent: {
    hint: "Click on the boundary after which the tree did not grow for a year.",
    click: (hit) => editNearest("absent", hit),
  },
  leave: {
    hint: () =>
      `${
        isCore() ? "Click on both edges of a crack" : "Click on either side of a knot, rot or a crack"
      }, and widths leave out what lies between. A click in an orange area brings it back.`,
    click(hit) {
      const [start] = draft.points, point = onPath(hit);
      if (start) return edit("leave", { start, point });
      return isLeftOut(hit) ? edit("restore", { point }) : extendDraft(point);
    },
  },
  end: {
    hint:
      "Click where the wood ends under the bark. The last boundary goes there, and any beyond it are deleted.",
    click: (hit) => edit("end", { ...aim(hit), on_path: onPath(hit) }),
  },
  latewood: {
    hint: () =>
      `Click where a ring's latewood begins${
        isCore()
          ? ", or drag its dashed line"
          : ", for all the way round; drag its dashed line to mend one stretch"
      }. Right-click goes back to what was measured.`,
    click: (hit) => edit("latewood", { point: onPath(hit) }),
  },
  sapwood: {
    hint: "Click within the first ring of the sapwood.",
    click: (hit) => edit("sapwood", { point: onPath(hit) }),
  },
  pith: {
    hint: () =>
      isCore()
        ? "Click where the pith is, on the wood or beside it. That gives the distance and the years to it."
        : "Click on the pith. The rings are then detected around it.",
    async click({ point }) {
      await (isCore() ? edit : editOrDetect)("pith", { point });
      choose("add");
    },
  },
  outline: {
    hint: "Click along the outside of the bark: all the way round, or only where the blue outline is wrong.",
    click: ({ point }) => extendDraft(point),
    finish: () => editOrDetect("outline", draft),
  },
  path: {
    hint:
      `Click along a better way for a stretch of the blue path, or beyond its end to lengthen it. ${JUMPS}`,
    click: ({ point, shift }) => extendDraft(point, shift),
    finish: () => edit("path", draft).then(() => choose("add")),
  },
  line: {
    hint: () =>
      draft.points.length
        ? `Click at each bend, square to the rings, and at the inner end. ${JUMPS} Backspace takes a point back.`
        : "Click in the bark to start a line, then inward to the pith. Each line is a series of its own.",
    click({ point, shift }) {
      extendDraft(point, shift);
      showHint();
    },
    finish: () => edit("line", draft).then(() => choose("add")),
  },
  scale: {
    hint: "Click on two marks of a ruler, or on the ends of anything whose length you know. Or:",
    async click({ point }) {
      const [start] = draft.points;
      extendDraft(point);
      if (!start) return;
      const mm = await askNumber("Their distance in mm", "any");
      choose("add");
      if (mm) await edit("scale", { start, point, mm });
    },
  },
};

/** @param {string} name */
const buttonOf = (name) => find(`[data-tool="${name}"]`);

/** A tool that the sample has no use for gives way to the one to start with. @param {string} name */
export function choose(name) {
  const kinds = buttonOf(name).closest("[data-for]")?.getAttribute("data-for");
  const fits = kinds?.split(" ").includes(state.sample.kind) ?? true;
  state.tool = fits ? name : state.sample.kind === "bare" ? "line" : "add";
  for (const one of Object.keys(TOOLS)) buttonOf(one).ariaPressed = String(one === state.tool);
  for (const part of document.querySelectorAll("[data-with]")) {
    part.toggleAttribute("hidden", !part.getAttribute("data-with")?.split(" ").includes(state.tool));
  }
  announce("tool");
}

function showHint() {
  const { hint } = state.sample.kind === "bare" && state.sample.fault
    ? { hint: "Nothing can be measured here. Mend or replace the file, and start cstrd edit again." }
    : TOOLS[state.tool];
  find("#hint").textContent = state.slide
    ? "Choose a reference, then a year, or drag the grey curve along until its narrow years meet the blue curve's."
    : typeof hint === "string"
    ? hint
    : hint();
}

export function setUpTools() {
  on(["shown", "tool", "picked", "slide"], showHint);
  on(["opened"], () => {
    const isEmpty = !isCore() && !state.sample.rings;
    choose(isEmpty ? "line" : TOOLS[state.tool].finish ? "add" : state.tool);
  });
}
