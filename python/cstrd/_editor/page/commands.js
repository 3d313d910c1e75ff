// The buttons, and the keys that stand for them.

import { acceptYear, slideBy, toggleDating } from "./dating.js";
import { askNumber } from "./dialogs.js";
import { button, element } from "./dom.js";
import { acceptDoubt, dismissDoubt, goToDoubt } from "./doubts.js";
import { draft, shortenDraft } from "./draft.js";
import { edit, open } from "./editing.js";
import { askAndExport, download } from "./exporting.js";
import { deleteUnderPointer, finishDraft } from "./pointer.js";
import { editRecords } from "./records.js";
import { startScrolling } from "./scrolling.js";
import { inTurn } from "./server.js";
import { pick, state } from "./state.js";
import { choose, editOrDetect } from "./tools.js";
import { mainPane, showWhole } from "./views.js";

/** @type {Record<string, string>} */
const KEY_NAMES = { ArrowUp: "↑", ArrowDown: "↓", Enter: "Enter" };
const ZOOM_STEP = 1.6;

/** @type {Record<string, () => unknown>} By the id of their buttons. */
const COMMANDS = {
  "undo": () => edit("undo"),
  "redo": () => edit("redo"),
  "check": () => edit("check", { checked: !state.sample.checked }),
  "previous": () => open(state.sample.number - 1),
  "next": () => open(state.sample.number + 1),
  "ruler": () => edit("ruler").then(() => choose("add")),
  async resolution() {
    const dpi = await askNumber("The scan's dots per inch", "any");
    if (dpi) await edit("scale", { dpi }).then(() => choose("add"));
  },
  async year() {
    const year = await askNumber("The year of the outermost ring", "1", state.sample.last_year);
    if (year !== undefined) await edit("year", { year });
  },
  "details": editRecords,
  "turn": () => editOrDetect("turn", {}),
  "propose": () => editOrDetect("propose", {}),
  "remove": () => edit("remove"),
  "finish": finishDraft,
  "doubt": () => goToDoubt(),
  "accept": acceptDoubt,
  "dismiss": dismissDoubt,
  "date": toggleDating,
  "earlier": () => slideBy(-1),
  "later": () => slideBy(1),
  "accept-year": acceptYear,
  "closer": () => mainPane().viewer.zoomBy(ZOOM_STEP),
  "further": () => mainPane().viewer.zoomBy(1 / ZOOM_STEP),
  "whole": showWhole,
  "hide": () => button("hide").ariaPressed = String(document.body.classList.toggle("bare")),
  "export": askAndExport,
  "report": () => download({ format: "html" }),
};

/** @type {Record<string, () => unknown>} Keys whose meaning depends on what is under way. */
const KEYS = {
  Enter: () => draft.points.length ? finishDraft() : state.slide ? acceptYear() : run(button("accept")),
  Backspace: () => draft.points.length ? shortenDraft(draft.points.length - 1) : deleteUnderPointer(),
  Delete: () => deleteUnderPointer(),
  Escape() {
    if (draft.points.length) return choose(state.tool);
    if (state.slide) return toggleDating();
    return state.picked === null ? choose("add") : pick(null);
  },
};

const buttons = [...document.querySelectorAll("button")].filter((one) =>
  one.dataset.tool ?? one.id in COMMANDS
);

/** @param {HTMLButtonElement} [pressed] */
function run(pressed) {
  if (pressed && !pressed.disabled) {
    return pressed.dataset.tool ? choose(pressed.dataset.tool) : COMMANDS[pressed.id]();
  }
}

/** @param {KeyboardEvent} event */
function keyDown(event) {
  const target = event.target instanceof Element ? event.target : document.body;
  const isOwn = target.matches("select, input") || (event.key === "Enter" && target.matches("button"));
  if (document.querySelector("dialog[open]") || event.altKey || isOwn) return;
  let key = event.key.length > 1 ? event.key : event.key.toLowerCase().replace("=", "+");
  if (event.ctrlKey || event.metaKey) key = { z: event.shiftKey ? "r" : "u", y: "r" }[key] ?? "";
  const years = state.slide && { ArrowLeft: -1, ArrowRight: 1 }[key];
  const keyed = buttons.filter((one) => one.dataset.key === key);
  if (years) slideBy(years);
  else if (key in KEYS) inTurn(KEYS[key]);
  else if (keyed.length) inTurn(() => run(keyed.find((one) => !one.closest("[data-for][hidden]"))));
  else if (!key || !startScrolling(event)) return;
  event.preventDefault();
}

export function setUpCommands() {
  for (const one of buttons) {
    const { key } = one.dataset;
    if (key) one.append(element("kbd", {}, KEY_NAMES[key] ?? key.toUpperCase()));
    one.addEventListener("click", () => inTurn(() => run(one)));
  }
  // After a click with the mouse, Enter must mean Accept and not that button again.
  addEventListener(
    "click",
    ({ target, detail }) => detail && target instanceof Element && target.closest("button")?.blur(),
  );
  addEventListener("keydown", keyDown);
}
