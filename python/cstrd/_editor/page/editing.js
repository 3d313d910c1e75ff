// Opening samples and editing them. The server makes and saves every edit; the page shows what it answers.

/** @import { Sample } from "./types.js" */

import { say } from "./dom.js";
import { CoreFrame, DiscFrame } from "./frames.js";
import { ask, Refusal } from "./server.js";
import { announce, state } from "./state.js";

const SLOW = ["pith", "outline", "line", "path", "turn", "propose", "ruler"];

/** @param {Sample} sample */
function show(sample) {
  const before = state.sample;
  const isOther = sample.number !== before.number || sample.flat_key !== before.flat_key;
  sample.flat ??= before.flat;
  state.entries[sample.number] = state.sample = sample;
  state.frame = new (sample.kind === "core" ? CoreFrame : DiscFrame)(sample, isOther ? null : state.frame);
  state.picked = null;
  history.replaceState(null, "", `#${sample.number}`);
  if (isOther) announce("opened");
  announce("shown");
}

/** @param {number} number */
export async function open(number) {
  if (!state.entries[number]) return;
  show(await ask(`samples/${number}`));
  say(state.sample.fault ?? "", Boolean(state.sample.fault));
}

/** @param {string} action @param {object} details */
export async function edit(action, details = {}) {
  const { number, version, flat_key } = state.sample;
  say(SLOW.includes(action) ? "Looking at the wood…" : "Saving…");
  try {
    show(await ask(`samples/${number}/edit`, { action, version, flat_key, ...details }));
    say("Saved.");
  } catch (error) {
    if (error instanceof Refusal && error.status === 409) await open(number);
    throw new Error(`Not saved: ${error instanceof Error ? error.message : error}`);
  }
}
