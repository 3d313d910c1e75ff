// Cross-dating: choosing the reference, sliding the curve along it, and accepting a year.

/** @import { Fit } from "./types.js" */

import { curve, yearOnScreen } from "./curve.js";
import { button, element, find, say } from "./dom.js";
import { edit } from "./editing.js";
import { ask, inTurn } from "./server.js";
import { announce, on, state } from "./state.js";
import { choose } from "./tools.js";

const MOST_BYTES = 20e6;
// Laboratories do not call a match secure below this t.
const SECURE_T = 3.5;

/** @type {?number} The year that the curve was last slid to, which the answers may lag behind. */
let wanted = null;

/** @param {?number} year By default the sample's own, or else the best. */
async function compare(year = null) {
  state.slide = await ask(`samples/${state.sample.number}/compare`, { year });
  if (year === null) wanted = state.slide?.at?.year ?? null;
  announce("slide");
}

/** @param {number} year */
function slideTo(year) {
  wanted = year;
  inTurn(() => state.slide && state.slide.at?.year !== wanted && compare(wanted));
}

/** @param {number} years */
export function slideBy(years) {
  if (wanted !== null) slideTo(wanted + years);
}

export function toggleDating() {
  if (!state.slide) {
    choose("add");
    return compare();
  }
  state.slide = null;
  announce("slide");
}

export async function acceptYear() {
  if (!state.slide?.at) return;
  const { year } = state.slide.at;
  await toggleDating();
  await edit("date", { year });
}

/** @param {Fit} fit */
const figures = ({ r, t, overlap }) =>
  r === null
    ? `only ${overlap} years in common`
    : `r = ${r.toFixed(2)}, t = ${t?.toFixed(1) ?? "–"} over ${overlap} years`;

/** @param {Fit} fit @param {Fit} [best] */
function judgement({ year, t }, best) {
  if (best && best.year !== year) return `${best.year} fits better.`;
  return t !== null && t >= SECURE_T ? "No year fits better." : "That is too weak to give a year by itself.";
}

function draw() {
  const { slide } = state;
  document.body.classList.toggle("dating", Boolean(slide));
  button("date").ariaPressed = String(Boolean(slide));
  if (!slide) return;
  const { choices, choice, positions, at } = slide;
  find("#reference").replaceChildren(
    ...choices.map(([key, name]) =>
      element("option", { value: JSON.stringify(key), selected: key === choice }, name)
    ),
  );
  find("#positions").replaceChildren(...positions.map((fit) =>
    element(
      "button",
      { title: figures(fit), ariaPressed: String(fit.year === at?.year), onclick: () => slideTo(fit.year) },
      `${fit.year}\nt ${fit.t?.toFixed(1) ?? "–"}`,
    )
  ));
  find("#fit").textContent = at
    ? `Ending in ${at.year}: ${figures(at)}. ${judgement(at, positions[0])}`
    : "There is nothing to compare with. Choose a sample that has a last year, or a file of dated series.";
  button("accept-year").replaceChildren(`Accept ${at?.year ?? ""}`, element("kbd", {}, "Enter"));
  for (const id of ["accept-year", "earlier", "later"]) button(id).disabled = !at;
}

/** @param {object} choice */
async function chooseReference(choice) {
  /** @type {{notes: string[]}} */
  const { notes } = await ask("reference", choice);
  say(notes.slice(0, 2).join(" "));
  await compare();
}

/** @param {File} file */
async function upload(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is too large for a file of series.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  await chooseReference({
    name: file.name,
    base64: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")),
  });
}

export function setUpDating() {
  const select = find("#reference", HTMLSelectElement), input = find("#reference-file", HTMLInputElement);
  on(["slide"], draw);
  on(["opened"], () => wanted = null);
  on(["shown"], () => state.slide && inTurn(() => state.slide && compare(wanted)));
  select.addEventListener("change", () => {
    const choice = JSON.parse(select.value);
    select.blur();
    inTurn(() => chooseReference({ choice }));
  });
  button("choose-file").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    const [file] = input.files ?? [];
    input.value = "";
    if (file) inTurn(() => upload(file));
  });
  /** @type {?{x: number, year: number}} */
  let start = null;
  curve.addEventListener("pointerdown", (event) => {
    start = state.slide && wanted !== null ? { x: event.clientX, year: wanted } : null;
    if (start) curve.setPointerCapture(event.pointerId);
  });
  curve.addEventListener("pointermove", (event) => {
    if (start && event.buttons) slideTo(start.year - Math.round((event.clientX - start.x) / yearOnScreen()));
  });
}
