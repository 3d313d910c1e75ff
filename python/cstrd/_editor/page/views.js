// Which part of each picture is in view.

/** @import { Place, Point } from "./types.js" */

import { find } from "./dom.js";
import { flat, panes, photo } from "./pane.js";
import { STRAIGHTENED, unrolled } from "./projections.js";
import { isCore, on, state } from "./state.js";

// A doubt is shown with about this many rings across the pane.
const RINGS_IN_VIEW = 14;
// A core opens with its usual ring at least this wide on the screen, and its narrow rings half of that.
const RING_ON_SCREEN = 30;
const TOOLS_OF_THE_PHOTO = ["line", "scale", "outline"];

let photoShown = "";

/** The width, in pixels of the photo, that a share of some rings fall short of. */
export function usualWidth(from = 0, to = Infinity, share = 0.5) {
  const widths = state.sample.widths.slice(Math.max(from, 0), to).flatMap((width) => width ? [width] : []);
  return (widths.sort((a, b) => a - b)[Math.floor(share * widths.length)] ?? 0) /
    (state.sample.mm_per_px ?? 1);
}

function layOut() {
  const onlyPhoto = state.sample.kind === "bare" || TOOLS_OF_THE_PHOTO.includes(state.tool) ||
    (isCore() && state.tool === "pith");
  const changed = onlyPhoto !== document.body.classList.contains("only-photo");
  Object.assign(document.body.dataset, { kind: state.sample.kind, toolInUse: state.tool });
  document.body.classList.toggle("only-photo", onlyPhoto);
  for (const pane of panes) pane.viewer.resized();
  return changed;
}

function showPictures() {
  const { number, photo: first, size, fault, flat_key, flat: layout } = state.sample;
  layOut();
  if (photoShown !== `${first} ${size} ${fault}`) {
    photo.showPicture(size, fault ? null : (tile) => `samples/${number}/photo/${tile}`);
  }
  photoShown = `${first} ${size} ${fault}`;
  flat.projection = isCore() ? STRAIGHTENED : unrolled(layout);
  flat.viewer.fillPane = isCore();
  flat.showPicture(layout.size, fault ? null : (tile) => `samples/${number}/flat/${tile}?${flat_key}`);
  fitPhoto();
  if (isCore()) startAtTheBark();
}

/** The sample fills the pane, however small it is in the photo. Tools of the photo need all of that. */
function fitPhoto() {
  const { curves } = state.frame, { viewer } = photo;
  const arcs = [...curves.slice(0, 1), ...curves.slice(-1)].flatMap((curve) => curve.arcs);
  const points = state.sample.path ?? photo.fromPlaces(arcs).flat();
  if (points.length < 2 || TOOLS_OF_THE_PHOTO.includes(state.tool)) return viewer.zoomBy(0);
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis])))
  );
  const room = Math.min(viewer.width / (right - left), viewer.height / (bottom - top));
  viewer.moveTo([(left + right) / 2, (top + bottom) / 2], viewer.zoom * room / 1.14);
}

function startAtTheBark() {
  const { viewer } = flat, { frame } = state;
  const wanted = RING_ON_SCREEN / (Math.min(usualWidth(), 2 * usualWidth(0, Infinity, 0.25)) || Infinity);
  // The wood's whole breadth stays in view, unless the rings would then be crowded.
  const most = Math.max(viewer.screen.height / (2 * (state.sample.half_width ?? 1)), wanted / 2);
  viewer.moveTo(viewer.centre, Math.min(wanted, most) * viewer.width / viewer.screen.width);
  const end = frame.curves.at(-1)?.at(frame.middle) ?? Infinity;
  viewer.moveTo([end - 0.35 * viewer.width, frame.middle]);
}

export function showWhole() {
  fitPhoto();
  flat.viewer.zoomBy(0);
}

/** On a core the flat picture is the one to work in. */
export const mainPane = () => isCore() && flat.viewer.screen.width ? flat : photo;

/** Bring a place near some ring into view, close up. @param {Place} place @param {number} ring */
export function lookAt(place, ring) {
  const span = Math.max(RINGS_IN_VIEW * usualWidth(ring - 3, ring + 2), 80);
  if (isCore()) {
    const { viewer } = flat;
    return viewer.moveTo(
      [place[1], state.frame.middle],
      Math.max(viewer.zoom * viewer.width / (2 * span), viewer.zoom),
    );
  }
  const { viewer } = photo, reach = state.sample.flat.guides[state.sample.flat.guides.length - 1][0];
  viewer.moveTo(state.frame.toPhoto(place), viewer.zoom * Math.min(viewer.width, viewer.height) / span);
  flat.viewer.moveTo(flat.projection.pointAt(place), Math.min(reach / span * 1.5, 8));
}

/** The photo marks the stretch of a core that its flat picture shows. */
function markStretchInView() {
  const { left, width, zoom } = flat.viewer, { frame } = state;
  /** @type {Point[]} */
  const edge = isCore() && zoom > 1 && flat.viewer.screen.width
    ? Array.from({ length: 41 }, (_, i) => frame.toPhoto([frame.middle * 1.65, left + width * i / 40]))
    : [];
  photo.mark("in-view", [edge]);
}

function adjustPictures() {
  const [brightness, contrast] = ["#brightness", "#contrast"].map((id) =>
    2 ** find(id, HTMLInputElement).valueAsNumber
  );
  const filter = brightness === 1 && contrast === 1
    ? "none"
    : `brightness(${brightness}) contrast(${contrast})`;
  document.body.style.setProperty("--adjustment", filter);
}

export function setUpViews() {
  on(["opened"], showPictures);
  on(["shown"], layOut);
  on(["tool"], () => {
    // Whoever has zoomed in on a disc, say on its ruler, stays there.
    if (layOut() && (isCore() || photo.viewer.zoom < 2)) fitPhoto();
  });
  flat.addEventListener("moved", markStretchInView);
  for (const slider of document.querySelectorAll("footer input")) {
    slider.addEventListener("input", adjustPictures);
    slider.addEventListener("pointerup", () => setTimeout(() => /** @type {HTMLElement} */ (slider).blur()));
  }
}
