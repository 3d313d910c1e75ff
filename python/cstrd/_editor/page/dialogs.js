// Questions that the page puts.

import { element, find } from "./dom.js";

/** @param {string} id @returns {Promise<string>} The value of the button that closed it; empty if cancelled. */
export function showDialog(id) {
  const dialog = find(`#${id}`, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true })
  );
}

/**
 * @param {string} question
 * @param {"1" | "any"} step
 * @param {?number} value
 * @returns {Promise<number | null | undefined>} Null for an empty answer, and undefined if cancelled.
 */
export async function askNumber(question, step, value = null) {
  const input = find("#number input", HTMLInputElement);
  find("#number span").textContent = question;
  Object.assign(input, { step, value: value ?? "" });
  const answer = showDialog("number");
  input.select();
  if (await answer) return input.value === "" ? null : input.valueAsNumber;
}

/**
 * @param {string} question
 * @param {Record<string, string>} answers The words of each, by its value. Enter gives the first.
 */
export function askWhich(question, answers) {
  find("#question .text").textContent = question;
  find("#question .answers").replaceChildren(
    ...Object.entries(answers).map(([value, words], i) =>
      element("button", { value, className: i ? "" : "main" }, words)
    ),
    element("button", {}, Object.keys(answers).length ? "Cancel" : "Close"),
  );
  return showDialog("question");
}
