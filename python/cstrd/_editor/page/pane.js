// One picture that pans and zooms, with lines and marks on it. There are two: the photo, and the flat picture.

/** @import { Place, Point } from "./types.js" */
/** @import { Curve } from "./frames.js" */

import { drawScaleBar, Viewer } from "../../_report/viewer.js";
import { find, svgElement } from "./dom.js";
import { IN_PHOTO } from "./projections.js";
import { state } from "./state.js";
import { Tiles } from "./tiles.js";

// At the closest, a pixel of the picture is about this many on the screen.
const CLOSEST = 16;

/** @param {string} name */
const layer = (name) => svgElement("svg", { class: name, preserveAspectRatio: "none" });

export class Pane extends EventTarget {
  pictures = layer("pictures");
  lines = layer("lines");
  marks = layer("marks");
  /** Unlike the other layers, this one is in pixels of the screen. */
  labels = layer("labels");
  casings = svgElement("g", { class: "casings" });
  rings = svgElement("g", { class: "rings" });
  projection = IN_PHOTO;
  /** @type {?Tiles} */
  tiles = null;
  /** @type {WeakMap<Curve, string>} */
  traced = new WeakMap();
  /** @type {Map<Curve, SVGPathElement[]>} The casing and the line of each boundary. */
  drawn = new Map();
  /** Whether a press starts something other than a pan. @type {(event: PointerEvent) => boolean} */
  claims = () => false;

  /** It sends "moved" whenever its view changes. @param {string} id */
  constructor(id) {
    super();
    this.box = find(`#${id}`);
    this.box.prepend(this.pictures, this.lines, this.marks, this.labels);
    this.lines.append(this.casings, this.rings);
    this.viewer = new Viewer(
      this.lines,
      { fillPane: true, claims: (event) => this.claims(event) },
      () => this.moved(),
    );
  }

  /** @param {Point} size @param {?((tile: string) => string)} addressOf */
  showPicture(size, addressOf) {
    this.pictures.replaceChildren();
    this.tiles = addressOf && new Tiles(this.pictures, addressOf, size);
    this.viewer.show([-0.5, -0.5, ...size], Math.max(CLOSEST * Math.max(...size) / 600, 2));
  }

  moved() {
    const { viewer } = this, { width, height } = viewer.screen;
    if (!width || !state.sample.size) return;
    for (const layer of [this.pictures, this.marks]) layer.setAttribute("viewBox", viewer.viewBox);
    const perPixel = Math.min(viewer.width / width, viewer.height / height);
    this.box.classList.toggle("close", perPixel < 0.25 && viewer.fillPane);
    drawScaleBar(find(`#${this.box.id} .scale-bar`), viewer.width, state.sample.mm_per_px ?? 0);
    this.tiles?.cover(viewer, perPixel);
    this.dispatchEvent(new Event("moved"));
  }

  /** Where a place is, in pixels of the screen from the pane's corner. @param {Place} place @returns {Point} */
  onScreen(place) {
    const [x, y] = this.projection.pointAt(place), { left, top, width, height, screen } = this.viewer;
    return [(x - left) / width * screen.width, (y - top) / height * screen.height];
  }

  /** The screen's pixels to one of the photo, across the rings at a place. @param {Place} place */
  magnification([side, depth]) {
    const [x0, y0] = this.onScreen([side, depth]), [x1, y1] = this.onScreen([side, depth + 1]);
    return Math.hypot(x1 - x0, y1 - y0) || this.viewer.screen.width / this.viewer.width;
  }

  /** @param {MouseEvent} event @returns {Point} */
  photoPointOf(event) {
    const point = this.viewer.pointOf(event);
    return this.projection === IN_PHOTO ? point : state.frame.toPhoto(this.projection.placeOf(point));
  }

  /** Turn lines in the photo into lines in this picture. @param {Point[][]} lines */
  fromPhoto(lines) {
    return this.projection === IN_PHOTO
      ? lines
      : this.fromPlaces(lines.map((line) => line.map(IN_PHOTO.placeOf)));
  }

  /** @param {Place[][]} lines */
  fromPlaces(lines) {
    return lines.map((line) => line.map(this.projection.pointAt));
  }

  /** A line of one point is a dot. @param {Point[][]} lines */
  pathOf(lines) {
    const seam = this.projection.seam ?? Infinity;
    /** @param {Point} point @param {number} i @param {Point[]} line */
    const step = ([x, y], i, line) =>
      `${i && Math.abs(x - line[i - 1][0]) < seam ? "L" : "M"}${x.toFixed(2)},${y.toFixed(2)}`;
    return lines.map((line) => line.map(step).join("") + (line.length === 1 ? "h0" : "")).join("");
  }

  /** @param {Curve} curve */
  pathOfCurve(curve) {
    const path = this.traced.get(curve) ??
      this.pathOf(
        curve.course && this.projection === IN_PHOTO ? [curve.course] : this.fromPlaces(curve.arcs),
      );
    this.traced.set(curve, path);
    return path;
  }

  /** The lines that an edit left alone stay in place, so that only the one that changed is painted. */
  drawBoundaries() {
    const { curves } = state.frame, wanted = new Set(curves);
    for (const [curve, paths] of this.drawn) {
      if (wanted.has(curve)) continue;
      paths.forEach((path) => path.remove());
      this.drawn.delete(curve);
    }
    curves.forEach((curve, i) => {
      const paths = this.drawn.get(curve) ??
        [this.casings, this.rings].map((group) =>
          group.insertBefore(svgElement("path", { d: this.pathOfCurve(curve) }), group.children[i] ?? null)
        );
      const { rating } = state.sample.boundaries[i];
      if (!paths[1].matches(`.${rating}`)) paths[1].setAttribute("class", rating);
      this.drawn.set(curve, paths);
    });
  }

  /**
   * Set the one mark of a kind. Those that change only with an edit go among the lines.
   * @param {string} kind
   * @param {Point[][]} lines In this picture.
   */
  mark(kind, lines, layer = this.marks) {
    this.setPath(kind, this.pathOf(lines), layer);
  }

  /** @param {string} kind @param {(Curve | null | undefined)[]} curves */
  markCurves(kind, curves, layer = this.marks) {
    this.setPath(kind, curves.map((curve) => curve ? this.pathOfCurve(curve) : "").join(""), layer);
  }

  /** @param {string} kind @param {string} path @param {SVGSVGElement} layer */
  setPath(kind, path, layer) {
    const mark = layer.querySelector(`:scope > .${kind}`) ??
      layer.appendChild(svgElement("path", { class: kind }));
    if (mark.getAttribute("d") !== path) mark.setAttribute("d", path);
  }
}

export const photo = new Pane("photo"), flat = new Pane("flat");
export const panes = [photo, flat];
