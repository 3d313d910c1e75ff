// The page starts here. Its modules share `state`, and hear of each change to it.

/** @import { Entry } from "./types.js" */

import { setUpCommands } from "./commands.js";
import { setUpCurve } from "./curve.js";
import { setUpDating } from "./dating.js";
import { setUpDoubts } from "./doubts.js";
import { setUpDraft } from "./draft.js";
import { open } from "./editing.js";
import { setUpList } from "./list.js";
import { setUpPointer } from "./pointer.js";
import { setUpScene } from "./scene.js";
import { setUpScrolling } from "./scrolling.js";
import { ask, inTurn } from "./server.js";
import { state } from "./state.js";
import { setUpTools } from "./tools.js";
import { setUpViews } from "./views.js";
import { setUpYears } from "./years.js";

inTurn(async () => {
  /** @type {{samples: Entry[], pens: Record<string, number[]>}} */
  const { samples, pens } = await ask("samples");
  const named = samples[Number(location.hash.slice(1) || NaN)];
  state.entries = samples;
  // Listeners are called in this order: the tool decides the layout, and pictures precede what is drawn.
  setUpTools();
  setUpViews();
  setUpList();
  setUpScene(pens);
  setUpYears();
  setUpCurve();
  setUpDraft();
  setUpDoubts();
  setUpDating();
  await open(samples.indexOf(named ?? samples.find((one) => !one.checked) ?? samples[0]));
  setUpPointer();
  setUpScrolling();
  setUpCommands();
});
