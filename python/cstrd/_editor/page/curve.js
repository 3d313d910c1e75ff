// The curve of widths. Under a core each ring stands beneath its own wood.

import { find, svgElement } from "./dom.js";
import { flat, photo } from "./pane.js";
import { isCore, on, pick, state } from "./state.js";
import { lookAt } from "./views.js";

const LEFT = 40, RIGHT = 12, TOP = 20, BOTTOM = 18, YEAR_ROOM = 40;
export const curve = find("#curve", SVGSVGElement);

/** @type {number[]} Where each ring begins on the screen, and where the last one ends. */
let edges = [];
const band = svgElement("rect", { class: "active", y: TOP });

function layOut() {
  const { frame, sample, slide } = state, count = sample.widths.length;
  if (sample.kind === "core" && !slide) {
    return frame.curves.map((boundary) => flat.onScreen([frame.middle, boundary.at(frame.middle)])[0]);
  }
  return Array.from(
    { length: count + 1 },
    (_, i) => LEFT + i * (curve.clientWidth - LEFT - RIGHT) / (count || 1),
  );
}

function draw() {
  const { sample, slide, frame } = state, { widths } = sample, { clientWidth, clientHeight } = curve;
  const reference = slide?.reference ?? sample.reference ?? [], height = clientHeight - TOP - BOTTOM;
  const firstYear = slide?.at ? slide.at.year - widths.length + 1 : sample.first_year;
  const most = Math.max(...[...widths, ...reference].map((width) => width ?? 0), 1e-6);
  edges = layOut();
  const x = (/** @type {number} */ i) => (edges[i] + edges[i + 1]) / 2;
  const y = (/** @type {number} */ width) => TOP + height * (1 - width / most);
  // With the ring just beyond each side, so that the line runs out of view.
  const shown = [...widths.keys()].filter((i) =>
    (edges[i + 2] ?? Infinity) > 0 && (edges[i - 1] ?? 0) < clientWidth
  );
  /** @param {(?number)[]} values @param {string} kind */
  const line = (values, kind) => {
    const points = shown.flatMap((i) => typeof values[i] === "number" ? [`${x(i)},${y(values[i])}`] : []);
    return svgElement("polyline", { class: kind, points: points.join(" ") });
  };
  const apart = clientWidth / (shown.length || 1);
  const step = [1, 2, 5, 10, 20, 50, 100, 500].find((years) => years * apart > 1.3 * YEAR_ROOM) ?? 1000;
  let written = -Infinity;
  const years = shown.filter((i) =>
    (firstYear + i) % step === 0 && x(i) > written + YEAR_ROOM && (written = x(i))
  );
  const dots = shown.flatMap((i) => {
    const width = widths[i], rating = sample.boundaries[i + 1 - frame.first].rating;
    return width === null
      ? []
      : [svgElement("circle", { cx: x(i), cy: y(width), r: Math.min(3, 0.4 * apart), class: rating })];
  });
  const levels = widths.length ? [most, 0] : [];
  band.setAttribute("height", String(Math.max(height, 0)));
  curve.replaceChildren(
    band,
    line(reference, "reference"),
    line(widths, "own"),
    ...dots,
    svgElement("text", { x: 6, y: 13 }, `Ring width (${sample.mm_per_px ? "mm" : "px"})`),
    svgElement("text", { x: clientWidth - 6, y: 13, "text-anchor": "end" }, slide ? "" : sample.match),
    ...levels.map((width) =>
      svgElement("text", { x: 6, y: y(width) + 7 }, String(Number(width.toPrecision(2))))
    ),
    ...years.map((i) =>
      svgElement("text", { x: x(i), y: clientHeight - 4, "text-anchor": "middle" }, `${firstYear + i}`)
    ),
  );
  highlightInCurve(state.picked);
}

/** @param {?number} ring */
export function highlightInCurve(ring) {
  const [from, to] = ring && edges[ring] !== undefined ? edges.slice(ring - 1, ring + 1) : [0, -2];
  band.setAttribute("x", String(from - 1));
  band.setAttribute("width", String(Math.max(to - from + 2, 0)));
  band.dataset.ring = String(ring ?? "");
}

/** @param {MouseEvent} event */
export function ringInCurve(event) {
  const x = event.clientX - curve.getBoundingClientRect().left, ring = edges.findIndex((edge) => edge > x);
  return ring > 0 ? ring : null;
}

/** The screen's pixels to a year, while the rings are evenly spaced. */
export const yearOnScreen = () => edges[1] - edges[0];

/** @param {MouseEvent} event */
function goToRing(event) {
  const ring = ringInCurve(event), { frame, sample } = state, boundary = frame.curve(ring);
  if (state.slide) return;
  pick(ring === state.picked ? null : ring);
  if (!ring || !boundary || sample.kind === "core") return;
  const side = photo.viewer.zoom > 2 ? frame.placeOf(photo.viewer.centre)[0] : frame.middle;
  lookAt([side, boundary.at(side)], ring);
}

export function setUpCurve() {
  on(["shown", "slide"], draw);
  on(["picked"], () => highlightInCurve(state.picked));
  flat.addEventListener("moved", () => isCore() && draw());
  new ResizeObserver(() => state.sample.widths && draw()).observe(curve);
  curve.addEventListener("click", goToRing);
}
