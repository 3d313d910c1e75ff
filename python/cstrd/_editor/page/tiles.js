// A picture of any size, fetched in squares as fine as the screen needs.

/** @import { Point } from "./types.js" */

import { svgElement } from "./dom.js";

const TILE = 512;
const MOST_TILES = 80;

export class Tiles {
  /** @type {Map<string, SVGImageElement>} */
  images = new Map();

  /**
   * @param {SVGSVGElement} layer
   * @param {(tile: string) => string} addressOf
   * @param {Point} size
   */
  constructor(layer, addressOf, size) {
    this.layer = layer;
    this.addressOf = addressOf;
    this.size = size;
  }

  /**
   * The coarsest tile always lies beneath, so that nothing is blank while finer ones load.
   * @param {{left: number, top: number, width: number, height: number}} view
   * @param {number} perPixel The picture's pixels to one of the screen.
   */
  cover({ left, top, width, height }, perPixel) {
    const [across, down] = this.size,
      coarsest = Math.max(Math.ceil(Math.log2(Math.max(across, down) / TILE)), 0);
    const level = Math.min(Math.max(Math.floor(Math.log2(perPixel / devicePixelRatio)), 0), coarsest);
    const wanted = new Map([[`${coarsest}/0/0`, [coarsest, 0, 0]]]), side = TILE << level;
    // One more on either hand is ready when the picture scrolls.
    const [first, last] = [Math.max(Math.floor(left / side) - 1, 0), Math.min(left + width + side, across)];
    for (let row = Math.max(Math.floor(top / side), 0); row * side < Math.min(top + height, down); row++) {
      for (let column = first; column * side < last; column++) {
        wanted.set(`${level}/${column}/${row}`, [level, column, row]);
      }
    }
    for (const [key, [level, column, row]] of wanted) {
      if (!this.images.has(key)) this.add(key, level, column, row);
    }
    for (const [key, image] of this.images) {
      if (wanted.has(key) || (this.images.size < MOST_TILES && image.dataset.loaded)) continue;
      image.remove();
      this.images.delete(key);
    }
  }

  /** @param {string} key @param {number} level @param {number} column @param {number} row */
  add(key, level, column, row) {
    const side = TILE << level, x = column * side, y = row * side;
    // A tile holds whole blocks of pixels only.
    const [width, height] = [this.size[0] - x, this.size[1] - y].map((rest) =>
      Math.min(side, rest >> level << level || rest)
    );
    const place = { x: x - 0.5, y: y - 0.5, width, height, preserveAspectRatio: "none" };
    const image = svgElement("image", { href: this.addressOf(key), ...place, "data-level": level });
    image.addEventListener("load", () => image.dataset.loaded = "yes");
    const finer = [...this.layer.querySelectorAll("image")].find((other) =>
      Number(other.dataset.level) < level
    );
    this.layer.insertBefore(image, finer ?? null);
    this.images.set(key, image);
  }
}
