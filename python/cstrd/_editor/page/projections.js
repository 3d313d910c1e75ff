// How a sample's places lie in each picture: in the photo, on a disc unrolled, and on a core straightened.

/** @import { Flat, Place, Point } from "./types.js" */

import { around, interpolate } from "./frames.js";
import { state } from "./state.js";

/**
 * @typedef {object} Projection
 * @property {(place: Place) => Point} pointAt
 * @property {(point: Point) => Place} placeOf
 * @property {number} [seam] In a flat picture, a line that leaps by more than this is not drawn across it.
 */

/** @type {Projection} */
export const IN_PHOTO = {
  pointAt: (place) => state.frame.toPhoto(place),
  placeOf: (point) => state.frame.placeOf(point),
};

/** @type {Projection} */
export const STRAIGHTENED = { pointAt: ([row, column]) => [column, row], placeOf: ([x, y]) => [y, x] };

/** A piece's picture shows only its arc, and the rest lies half on either side. @param {Flat} flat */
export function unrolled({ size: [width], guides, levels, arc: [start, span] }) {
  const beside = (1 - span) / 2;
  /** @param {number} turn */
  const guidesAt = (turn) => guides.map((guide) => around(guide, turn));
  /** @type {Projection} */
  const projection = {
    pointAt([turn, radius]) {
      const across = span < 1 ? ((turn - start + beside + 1) % 1 - beside) / span : turn;
      return [across * width - 0.5, interpolate(radius, guidesAt(turn), levels) - 0.5];
    },
    placeOf([x, y]) {
      const turn = (start + span * (x + 0.5) / width + 1) % 1;
      return [turn, Math.max(interpolate(y + 0.5, levels, guidesAt(turn)), 0)];
    },
    seam: width / 2,
  };
  return projection;
}
