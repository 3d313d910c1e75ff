// Requests to the server. They go one after another, so that each edit starts from the answer to the last.

import { say } from "./dom.js";

export class Refusal extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @template T
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<T>}
 */
export async function ask(path, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, body && { method: "POST", headers, body: JSON.stringify(body) }).catch(
    () => {
      throw new Error("cstrd edit has stopped. Start it again; all that was shown as saved is in the files.");
    },
  );
  const answer = await response.json().catch(() => ({ error: `The server answered ${response.status}.` }));
  if (!response.ok) throw new Refusal(answer.error, response.status);
  return answer;
}

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** @param {() => unknown} work */
export function inTurn(work) {
  document.body.ariaBusy = "true";
  const turn = queue.then(work).catch((error) => say(error.message, true)).then(() => {
    if (queue === turn) document.body.ariaBusy = "false";
  });
  queue = turn;
}
