// Handing out the measurements as a file.

import { askWhich, showDialog } from "./dialogs.js";
import { element, find, say } from "./dom.js";
import { ask } from "./server.js";
import { state } from "./state.js";

/** @typedef {{name: string, count: number, base64: string, notes: string[]}} Download */
/** @typedef {{unscaled: string[], others: number}} Unscaled */

const MOST_NOTES = 3;

/** @param {object} options @returns {Promise<void>} */
export async function download(options) {
  say("Preparing the file…");
  /** @type {Download | Unscaled} */
  const answer = await ask("download", { number: state.sample.number, ...options });
  say("");
  if ("unscaled" in answer) {
    const { unscaled, others } = answer;
    const question = `This format needs a scale, and there is none for ${
      unscaled.join(", ")
    }. Set it with Scale (S).`;
    const goesOn = await askWhich(question, others ? { yes: `Export the other ${others}` } : {});
    return goesOn ? download({ ...options, skip_unscaled: true }) : undefined;
  }
  const { name, count, base64, notes } = answer;
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
  element("a", { href, download: name }).click();
  const what = count === 1 ? "One sample is" : `${count} samples are`,
    more = notes.length > MOST_NOTES ? "…" : "";
  say([`${what} in ${name}, among your downloads.`, ...notes.slice(0, MOST_NOTES), more].join(" "));
}

export async function askAndExport() {
  if (!await showDialog("exporting")) return;
  const options = new FormData(find("#exporting form", HTMLFormElement));
  await download({
    scope: options.get("scope"),
    format: options.get("format"),
    latewood: options.has("latewood"),
  });
}
