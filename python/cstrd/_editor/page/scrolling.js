// Scrolling a picture by key: smoothly for as long as an arrow is held, and by leaps.

import { mainPane } from "./views.js";

// In widths of the pane: a second's way, the least that a tap moves, and a page.
const SPEED = 0.9, TAP = 0.12, PAGE = 0.8;

// The way that is left while the key is down.
const ENDLESS = 1e6;

let direction = 0, left = 0, isRunning = false;

/** @param {number} widths */
function scroll(widths) {
  const { viewer } = mainPane();
  viewer.moveTo([viewer.centre[0] + widths * viewer.width, viewer.centre[1]]);
}

/** @param {number} before */
function step(before) {
  requestAnimationFrame((now) => {
    const way = Math.min(SPEED * Math.min(Math.max(now - before, 0), 50) / 1000, left);
    scroll(direction * way);
    left -= way;
    isRunning = left > 0;
    if (isRunning) step(now);
  });
}

/** @param {KeyboardEvent} event @returns {boolean} Whether the key scrolls. */
export function startScrolling({ key, repeat }) {
  const leap = { Home: -1e9, End: 1e9, PageUp: -PAGE, PageDown: PAGE }[key],
    way = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (leap) scroll(leap);
  if (way && !repeat) {
    [direction, left] = [way, ENDLESS];
    if (!isRunning) step(performance.now());
    isRunning = true;
  }
  return Boolean(leap ?? way);
}

function stop() {
  left = left > 1 ? Math.max(TAP - (ENDLESS - left), 0) : left;
}

export function setUpScrolling() {
  addEventListener("keyup", ({ key }) => key === (direction < 0 ? "ArrowLeft" : "ArrowRight") && stop());
  addEventListener("blur", stop);
}
