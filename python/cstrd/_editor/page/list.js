// The list of samples, and the heading and buttons of the one that is open.

/** @import { Entry } from "./types.js" */

import { button, element, find } from "./dom.js";
import { open } from "./editing.js";
import { inTurn } from "./server.js";
import { on, state } from "./state.js";

const SURE = 0.9;

/** @param {Entry} entry @param {number} number */
function itemOf({ name, rings, confidence, checked, dating, failure, removed }, number) {
  const trouble = failure ? "failed" : removed ? "removed" : rings ? "" : "no rings";
  const isUnsure = trouble ? !removed : dating?.doubt;
  const item = element(
    "li",
    {
      onclick: () => inTurn(() => open(number)),
      title: [name, failure ?? dating?.summary].filter(Boolean).join(": "),
    },
    element("span", { className: "name" }, element("bdi", {}, name)),
    element("span", { className: isUnsure ? "word unsure" : "word" }, trouble || (dating?.word ?? "")),
    element("span", { className: Number(confidence) < SURE ? "unsure" : "" }, !trouble && confidence || ""),
  );
  item.classList.toggle("checked", checked);
  item.classList.toggle("removed", removed);
  item.ariaCurrent = String(number === state.sample.number);
  return item;
}

function drawList() {
  const listed = state.entries.filter((entry) => !entry.removed);
  find("#samples").replaceChildren(...state.entries.map(itemOf));
  find("#samples").children[state.sample.number].scrollIntoView({ block: "nearest" });
  find("#progress").textContent = `${listed.filter((entry) => entry.checked).length}/${listed.length} ✓`;
}

function noteOnFailure() {
  const { kind, rings, removed, failure, fault } = state.sample;
  if (removed) return "This one was removed. Undo or Redo brings it back.";
  if (kind === "core" || rings) return "";
  const way = " If you can see rings, draw a line across them, or click on the pith with Pith (P).";
  return fault ? failure ?? fault : `${failure ?? "No rings were found."}${way}`;
}

function drawHeading() {
  const { sample } = state, { rings, first_year, last_year, mm_per_px } = sample;
  document.title = `${sample.name} - cstrd`;
  find("#name").textContent = sample.name;
  find("h1").title = find("#facts").textContent = [
    rings ? `${rings} ring${rings === 1 ? "" : "s"}` : "no rings",
    last_year === null ? "no last year" : rings ? `${first_year} to ${last_year}` : `last year ${last_year}`,
    mm_per_px ? `${mm_per_px.toPrecision(4)} mm/px` : "no scale",
    ...sample.to_pith ? [`${sample.to_pith} to the pith`] : [],
  ].join(" · ");
  find("#failure").textContent = noteOnFailure();
  for (const part of document.querySelectorAll("[data-for]")) {
    part.toggleAttribute("hidden", !part.getAttribute("data-for")?.split(" ").includes(sample.kind));
  }
  [button("undo").disabled, button("redo").disabled] = [!sample.can_undo, !sample.can_redo];
  button("year").classList.toggle("wanted", last_year === null);
  find("[data-tool=scale]").classList.toggle("wanted", !mm_per_px);
  button("check").ariaPressed = String(sample.checked);
  button("check").childNodes[0].textContent = sample.checked ? "Checked" : "Mark as checked";
}

export function setUpList() {
  on(["shown"], drawList);
  on(["shown"], drawHeading);
}
