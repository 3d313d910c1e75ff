// Panning and zooming an SVG picture, for the report and the editor.

/** @typedef {[number, number]} Point */

// A press that moves further than this, in screen pixels, is a drag and not a click.
export const CLICK_SLACK = 4;

export class Viewer {
  /** The left, top, width and height of all there is to see. */
  content = [0, 0, 1, 1];
  /** @type {Point} */
  centre = [0, 0];
  zoom = 1;
  maxZoom = 1;
  left = 0;
  top = 0;
  width = 1;
  height = 1;

  /**
   * @param {SVGSVGElement} svg
   * @param {object} options
   * @param {boolean} [options.letPageScroll]
   * @param {boolean} [options.fillPane] The picture keeps its aspect in a pane of any shape.
   * @param {(event: PointerEvent) => boolean} [options.claims] Whether a press starts something other than a pan.
   * @param {() => void} changed It is called after each move.
   */
  constructor(svg, { letPageScroll = false, fillPane = false, claims = () => false }, changed) {
    this.svg = svg;
    this.fillPane = fillPane;
    this.changed = changed;
    this.screen = svg.getBoundingClientRect();
    /** @type {?PointerEvent} */
    let last = null;
    let dragged = false;
    svg.addEventListener("wheel", (event) => {
      if (letPageScroll && this.zoom === 1 && event.deltaY >= 0) return;
      event.preventDefault();
      // A touchpad also scrolls sideways.
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(-event.deltaX, 0);
      else this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.003)), this.pointOf(event));
    }, { passive: false });
    svg.addEventListener("pointerdown", (event) => {
      last = claims(event) ? null : event;
      dragged = false;
    });
    svg.addEventListener("pointermove", (event) => {
      if (!event.buttons) last = null;
      if (!last) return;
      const right = event.clientX - last.clientX, down = event.clientY - last.clientY;
      dragged ||= Math.hypot(right, down) > CLICK_SLACK;
      if (!dragged) return;
      svg.setPointerCapture(event.pointerId);
      last = event;
      this.pan(right, down);
    });
    svg.addEventListener("click", (event) => dragged && event.stopImmediatePropagation());
    new ResizeObserver(() => this.resized()).observe(svg);
  }

  get viewBox() {
    return `${this.left} ${this.top} ${this.width} ${this.height}`;
  }

  resized() {
    const before = this.screen;
    this.screen = this.svg.getBoundingClientRect();
    if (before.width !== this.screen.width || before.height !== this.screen.height) this.moveTo(this.centre);
  }

  /** @param {number[]} content @param {number} maxZoom */
  show(content, maxZoom) {
    [this.content, this.maxZoom] = [content, maxZoom];
    this.moveTo([0, 0], 1);
  }

  /** Move the picture by some pixels of the screen. @param {number} right @param {number} down */
  pan(right, down) {
    const [x, y] = this.centre;
    this.moveTo([x - right * this.width / this.screen.width, y - down * this.height / this.screen.height]);
  }

  /** @param {Point} centre */
  moveTo(centre, zoom = this.zoom) {
    const [left, top, width, height] = this.content;
    const aspect = this.fillPane && this.screen.height
      ? this.screen.width / this.screen.height
      : width / height;
    this.zoom = Math.min(Math.max(zoom, 1), this.maxZoom);
    this.width = Math.max(width, height * aspect) / this.zoom;
    this.height = this.width / aspect;
    this.centre = this.zoom === 1
      ? [left + width / 2, top + height / 2]
      : [within(centre[0], left, width, this.width), within(centre[1], top, height, this.height)];
    this.left = this.centre[0] - this.width / 2;
    this.top = this.centre[1] - this.height / 2;
    this.svg.setAttribute("viewBox", this.viewBox);
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    this.changed();
  }

  /** @param {number} factor @param {Point} fixed It stays where it is on the screen. */
  zoomBy(factor, [x, y] = this.centre) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), this.maxZoom), share = this.zoom / zoom;
    this.moveTo([x + (this.centre[0] - x) * share, y + (this.centre[1] - y) * share], zoom);
  }

  /** @param {MouseEvent} event @returns {Point} */
  pointOf(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      this.svg.getScreenCTM()?.inverse(),
    );
    return [point.x, point.y];
  }
}

/**
 * Keep the view's middle where it shows nothing beyond the content. A smaller content may lie anywhere in view,
 * so that zooming in on it keeps the point under the pointer.
 * @param {number} middle @param {number} start @param {number} length @param {number} shown
 */
function within(middle, start, length, shown) {
  const slack = Math.abs(length - shown) / 2, centre = start + length / 2;
  return Math.min(Math.max(middle, centre - slack), centre + slack);
}

/** @param {HTMLElement} bar @param {number} pixelsAcross @param {number} mmPerPx Not above 0 if there is no scale. */
export function drawScaleBar(bar, pixelsAcross, mmPerPx) {
  const across = pixelsAcross * (mmPerPx || 1);
  const power = 10 ** Math.floor(Math.log10(across / 5));
  const length = power * ([5, 2].find((digit) => digit * power <= across / 5) ?? 1);
  bar.style.width = `${100 * length / across}%`;
  bar.textContent = `${Number(length.toPrecision(1))} ${mmPerPx ? "mm" : "px"}`;
}
