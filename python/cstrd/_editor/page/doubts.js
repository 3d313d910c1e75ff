// The list of doubts: going to one, and accepting or dismissing it.

/** @import { Boundary } from "./types.js" */

import { button, element, find, say } from "./dom.js";
import { edit } from "./editing.js";
import { panes } from "./pane.js";
import { ask, inTurn } from "./server.js";
import { on, pick, state } from "./state.js";
import { TOOLS } from "./tools.js";
import { lookAt, showWhole } from "./views.js";

const OFFERS = { add: "Enter adds the dashed line.", delete: "Enter deletes the yellow line." };

let shown = -1;

function drawList() {
  const { doubts, dating } = state.sample;
  shown = -1;
  find("#doubts").replaceChildren(
    ...doubts.map(({ sentence }, i) =>
      element("li", { onclick: () => inTurn(() => goToDoubt(i)) }, sentence)
    ),
  );
  Object.assign(find("#verdict"), {
    textContent: dating?.summary ?? "",
    className: dating?.doubt ? "unsure" : "",
  });
  button("doubt").disabled = !doubts.length;
  button("accept").disabled = button("dismiss").disabled = true;
  for (const pane of panes) pane.markCurves("offer", []);
}

export async function goToDoubt(index = (shown + 1) % state.sample.doubts.length) {
  const doubt = state.sample.doubts[index], items = [...find("#doubts").children];
  if (!doubt) return;
  shown = index;
  items.forEach((item, i) => item.ariaCurrent = String(i === index));
  items[index].scrollIntoView({ block: "nearest" });
  for (const pane of panes) pane.markCurves("offer", []);
  [button("accept").disabled, button("dismiss").disabled] = [true, false];
  pick(doubt.remedy === "add" ? null : doubt.rings[0] ?? null);
  if (doubt.point) lookAt(state.frame.placeOf(doubt.point), doubt.rings.at(-1) ?? 1);
  else showWhole();
  if (doubt.remedy === "add") {
    /** @type {Boundary} */
    const offer = await ask(`samples/${state.sample.number}/offer`, { point: doubt.point });
    for (const pane of panes) pane.markCurves("offer", [state.frame.curveOf(offer)]);
  }
  button("accept").disabled = !doubt.remedy;
  say(`${doubt.remedy ? OFFERS[doubt.remedy] : ""} K dismisses the doubt.`);
}

export function acceptDoubt() {
  const doubt = state.sample.doubts[shown];
  return doubt?.remedy && edit(doubt.remedy, { point: doubt.point, ring: doubt.rings[0] });
}

/** The next one comes up by itself. */
export async function dismissDoubt() {
  const doubt = shown;
  await edit("dismiss", { doubt });
  await goToDoubt(doubt);
}

export function setUpDoubts() {
  on(["shown"], drawList);
  // Enter is about to mean something else.
  on(["tool", "slide"], () => {
    if (shown < 0 || !(state.slide || TOOLS[state.tool].finish)) return;
    drawList();
    say("");
  });
}
