// Panning and zooming an SVG picture, for the report and the editor.
"use strict";

// A press that moves further than this, in screen pixels, is a drag and not a click.
const CLICK_SLACK = 4;

class Viewer {
  // With `fillPane` the picture keeps its aspect in a pane of any shape. `changed` is called after each move.
  constructor(svg, { letPageScroll = false, fillPane = false }, changed) {
    Object.assign(this, { svg, fillPane, changed, content: [0, 0, 1, 1], zoom: 1, maxZoom: 1, centre: [0, 0] });
    let drag = null, dragged = false;
    svg.addEventListener("wheel", (event) => {
      if (letPageScroll && this.zoom === 1 && event.deltaY >= 0) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.003)), this.pointOf(event));
    }, { passive: false });
    svg.addEventListener("pointerdown", (event) => {
      drag = { centre: this.centre, fromX: event.clientX, fromY: event.clientY };
      dragged = false;
    });
    svg.addEventListener("pointermove", (event) => {
      if (!event.buttons) drag = null;
      if (!drag) return;
      const right = event.clientX - drag.fromX, down = event.clientY - drag.fromY;
      dragged ||= Math.hypot(right, down) > CLICK_SLACK;
      if (!dragged) return;
      svg.setPointerCapture(event.pointerId);
      const box = svg.getBoundingClientRect();
      this.moveTo([drag.centre[0] - right * this.width / box.width, drag.centre[1] - down * this.height / box.height]);
    });
    svg.addEventListener("click", (event) => dragged && event.stopImmediatePropagation());
    if (fillPane) new ResizeObserver(() => this.moveTo(this.centre)).observe(svg);
  }

  // `content` is the left, top, width and height of all there is to see.
  show(content, maxZoom) {
    Object.assign(this, { content, maxZoom });
    this.moveTo([0, 0], 1);
  }

  moveTo(centre, zoom = this.zoom) {
    const [left, top, width, height] = this.content, box = this.svg.getBoundingClientRect();
    const aspect = this.fillPane && box.height ? box.width / box.height : width / height;
    this.zoom = Math.min(Math.max(zoom, 1), this.maxZoom);
    this.width = Math.max(width, height * aspect) / this.zoom;
    this.height = this.width / aspect;
    const within = (value, start, length, shown) => {
      const slack = Math.max(length - shown, 0) / 2, middle = start + length / 2;
      return Math.min(Math.max(value, middle - slack), middle + slack);
    };
    this.centre = [within(centre[0], left, width, this.width), within(centre[1], top, height, this.height)];
    this.left = this.centre[0] - this.width / 2;
    this.top = this.centre[1] - this.height / 2;
    this.svg.setAttribute("viewBox", `${this.left} ${this.top} ${this.width} ${this.height}`);
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    this.changed();
  }

  // The point `fixed` stays where it is on the screen.
  zoomBy(factor, fixed = this.centre) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), this.maxZoom);
    this.moveTo(fixed.map((value, axis) => value + (this.centre[axis] - value) * this.zoom / zoom), zoom);
  }

  pointOf(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [point.x, point.y];
  }
}

function drawScaleBar(bar, pixelsAcross, mmPerPx) {
  const across = pixelsAcross * (mmPerPx || 1);
  const power = 10 ** Math.floor(Math.log10(across / 5));
  const length = power * [5, 2, 1].find((digit) => digit * power <= across / 5 || digit === 1);
  bar.style.width = `${100 * length / across}%`;
  bar.textContent = `${Number(length.toPrecision(1))} ${mmPerPx ? "mm" : "px"}`;
}
