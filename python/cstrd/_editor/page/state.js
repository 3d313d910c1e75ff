// What the page is showing, and who is told when that changes.

/** @import { Entry, Sample, Slide } from "./types.js" */
/** @import { Curve, Frame } from "./frames.js" */

export const state = {
  /** @type {Entry[]} */
  entries: [],
  // Nothing reads these two before the first sample is open.
  sample: /** @type {Sample} */ ({}),
  frame: /** @type {Frame} */ ({}),
  tool: "add",
  /** @type {?number} The boundary that was picked in the curve, or by a doubt. */
  picked: null,
  /** @type {(?Curve)[]} Where each ring's latewood begins, while that is shown. */
  latewood: [],
  /** @type {?Slide} Set while the sample is being cross-dated. */
  slide: null,
};

export const isCore = () => state.sample.kind === "core";

/** @typedef {"opened" | "shown" | "tool" | "picked" | "latewood" | "slide"} Change */

const changes = new EventTarget();

/**
 * "opened" is another sample or another flat picture, and "shown" follows it, as it does every edit.
 * @param {Change[]} names
 * @param {() => void} listener
 */
export function on(names, listener) {
  for (const name of names) changes.addEventListener(name, listener);
}

/** @param {Change} name */
export function announce(name) {
  changes.dispatchEvent(new Event(name));
}

/** @param {?number} number */
export function pick(number) {
  state.picked = number;
  announce("picked");
}
