// The three linked pictures of a disc: the photo, the disc unrolled, and the width curve.
"use strict";

const TILE = 512;
const TURN = 2 * Math.PI;
// At the closest, a pixel of the photo is this many on the screen.
const CLOSEST = 12;

function svgElement(name, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

// The value of a closed curve at a share of a turn.
function around(values, turn) {
  const at = (turn - Math.floor(turn)) * values.length, before = Math.floor(at) % values.length;
  return values[before] + (values[(before + 1) % values.length] - values[before]) * (at % 1);
}

function interpolate(value, from, to) {
  const rising = from.at(-1) > from[0];
  let after = from.findIndex((knot) => (knot > value) === rising);
  after = after < 0 ? from.length - 1 : Math.max(after, 1);
  return to[after - 1] + (to[after] - to[after - 1]) * (value - from[after - 1]) / (from[after] - from[after - 1]);
}

// A place on the disc is [share of a turn, radius]. Each picture turns places into its own points and back.
class Picture {
  constructor(svg, fillPane) {
    this.svg = svg;
    [this.pictures, this.rings, this.marks] = svg.children;
    this.viewer = new Viewer(svg, { fillPane }, () => this.disc && this.moved());
  }

  moved() {}

  // `arcs` are the runs of rays on which there is wood.
  path(radii, arcs) {
    const points = [...radii, radii[0]].map((radius, ray) => this.pointAt([ray / radii.length, radius]));
    const texts = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
    return (arcs ?? [[0, radii.length]]).map(([from, to]) => "M" + texts.slice(from, to + (to === radii.length)).join(" ")).join("");
  }

  // An edit leaves all rings but one as they were, so their paths are kept.
  draw(disc) {
    const before = this.disc === disc ? new Map() : this.paths;
    Object.assign(this, { disc, paths: new Map() });
    this.rings.replaceChildren(...disc.radii.map((radii, i) => {
      const key = String(radii);
      this.paths.set(key, before.get(key) ?? this.path(radii, disc.on_wood[i]));
      return svgElement("path", { d: this.paths.get(key), class: disc.ratings[i] });
    }));
  }

  // Sets the one mark of a kind to a curve, to a line through some places, or to nothing.
  mark(kind, { radii, arcs, places }) {
    const mark = this.marks.querySelector(`.${kind}`) ?? this.marks.appendChild(svgElement("path", { class: kind }));
    const line = places?.length ? `M${places.map((place) => this.pointAt(place)).join(" ")}h0` : "";
    mark.setAttribute("d", radii ? this.path(radii, arcs) : line);
  }

  highlight(number) {
    [...this.rings.children].forEach((path, i) => path.classList.toggle("active", i + 1 === number));
  }
}

class PhotoPicture extends Picture {
  open(disc, address) {
    Object.assign(this, { disc, address, tiles: new Map() });
    this.pictures.replaceChildren();
    this.viewer.show([-0.5, -0.5, ...disc.size], Math.max(CLOSEST * Math.max(...disc.size) / 600, 2));
    this.whole();
  }

  // The disc fills the pane, however small it is in the photo.
  whole() {
    const shown = (radii, i) => (this.disc.on_wood[i] ?? [[0, radii.length]]).flatMap(([from, to]) =>
      radii.slice(from, to).flatMap((radius, step) => step % 4 ? [] : [this.pointAt([(from + step) / radii.length, radius])]));
    const points = this.disc.radii.flatMap(shown);
    if (points.length < 2) return this.viewer.zoomBy(0);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis]))));
    const room = Math.min(this.viewer.width / (right - left), this.viewer.height / (bottom - top));
    this.viewer.moveTo([(left + right) / 2, (top + bottom) / 2], this.viewer.zoom * room / 1.14);
  }

  pointAt([turn, radius]) {
    return [this.disc.pith[0] + radius * Math.cos(TURN * turn), this.disc.pith[1] + radius * Math.sin(TURN * turn)];
  }

  placeOf([x, y]) {
    const right = x - this.disc.pith[0], down = y - this.disc.pith[1];
    return [(Math.atan2(down, right) / TURN + 1) % 1, Math.hypot(right, down)];
  }

  // The coarsest tile always lies beneath, so that nothing is blank while finer ones load.
  moved() {
    const { left, top, width, height } = this.viewer, [across, down] = this.disc.size;
    const perPixel = width / this.svg.clientWidth;
    this.svg.classList.toggle("close", perPixel < 0.25);
    drawScaleBar(document.querySelector(".scale-bar"), width, this.disc.mm_per_px);
    if (this.disc.fault) return;
    const coarsest = Math.max(Math.ceil(Math.log2(Math.max(across, down) / TILE)), 0);
    const level = Math.min(Math.max(Math.floor(Math.log2(perPixel / devicePixelRatio)), 0), coarsest);
    const wanted = new Map([[`${coarsest}/0/0`, [coarsest, 0, 0]]]), side = TILE << level;
    for (let row = Math.max(Math.floor(top / side), 0); row * side < Math.min(top + height, down); row++) {
      for (let column = Math.max(Math.floor(left / side), 0); column * side < Math.min(left + width, across); column++) {
        wanted.set(`${level}/${column}/${row}`, [level, column, row]);
      }
    }
    for (const [key, tile] of wanted) if (!this.tiles.has(key)) this.addTile(key, ...tile);
    for (const [key, image] of this.tiles) {
      if (wanted.has(key) || (this.tiles.size < 80 && image.dataset.loaded)) continue;
      image.remove();
      this.tiles.delete(key);
    }
  }

  addTile(key, level, column, row) {
    const side = TILE << level, x = column * side, y = row * side;
    // A tile holds whole blocks of pixels only.
    const [width, height] = [this.disc.size[0] - x, this.disc.size[1] - y].map((rest) => Math.min(side, rest >> level << level || rest));
    const image = svgElement("image", { href: `${this.address}/tiles/${key}`, x: x - 0.5, y: y - 0.5, width, height, preserveAspectRatio: "none", "data-level": level });
    image.addEventListener("load", () => { image.dataset.loaded = "yes"; });
    this.pictures.insertBefore(image, [...this.pictures.children].find((other) => other.dataset.level < level));
    this.tiles.set(key, image);
  }
}

class SheetPicture extends Picture {
  open(disc, address) {
    const [width, height] = disc.sheet.size;
    Object.assign(this, { disc, sheet: disc.sheet });
    const image = svgElement("image", { href: `${address}/sheet?${disc.pith}`, width, height, preserveAspectRatio: "none" });
    this.pictures.replaceChildren(...disc.fault ? [] : [image]);
    this.viewer.show([0, 0, width, height], 30);
  }

  guidesAt(turn) {
    return this.sheet.guides.map((guide) => around(guide, turn));
  }

  // A ring near the pith may go all the way round, and must not be drawn back across the sheet.
  path(radii, arcs) {
    const [start, span] = this.sheet.arc, rays = radii.length, seam = Math.floor((start + (1 + span) / 2) % 1 * rays);
    const halves = (arcs ?? [[0, rays]]).flatMap(([from, to]) => [[from, Math.min(to, seam - 1)], [Math.max(from, seam + 2), to]]);
    return super.path(radii, span < 1 ? halves.filter(([from, to]) => from < to) : arcs);
  }

  pointAt([turn, radius]) {
    // The sheet of a piece shows only its arc, and the rest lies half on either side.
    const [start, span] = this.sheet.arc, beside = (1 - span) / 2;
    const across = span < 1 ? ((turn - start + beside + 1) % 1 - beside) / span : turn;
    return [across * this.sheet.size[0], interpolate(radius, this.guidesAt(turn), this.sheet.levels)];
  }

  placeOf([x, y]) {
    const [start, span] = this.sheet.arc, turn = (start + span * x / this.sheet.size[0]) % 1;
    return [turn, Math.max(interpolate(y, this.sheet.levels, this.guidesAt(turn)), 0)];
  }
}

function drawCurve(svg, disc) {
  const LEFT = 44, TOP = 20, BOTTOM = 18, count = disc.widths.length;
  const column = (svg.clientWidth - LEFT - 12) / count, height = svg.clientHeight - TOP - BOTTOM;
  const most = Math.max(...disc.widths, ...disc.reference ?? [], 1e-6);
  const x = (i) => LEFT + (i + 0.5) * column, y = (width) => TOP + height * (1 - width / most);
  const line = (widths) => widths.flatMap((width, i) => width === null ? [] : [`${x(i)},${y(width)}`]).join(" ");
  const step = [1, 2, 5, 10, 20, 50, 100, 500].find((years) => years * column > 42);
  svg.replaceChildren(
    svgElement("text", { x: 6, y: 13 }, `Width (${disc.mm_per_px ? "mm" : "px"})`),
    svgElement("text", { x: svg.clientWidth - 6, y: 13, "text-anchor": "end" }, disc.match ?? ""),
    ...[most, 0].map((width) => svgElement("text", { x: LEFT - 6, y: y(width) + 6, "text-anchor": "end" }, Number(width.toPrecision(2)))),
    svgElement("polyline", { class: "reference", points: line(disc.reference ?? []) }),
    svgElement("polyline", { points: line(disc.widths) }),
    ...disc.widths.flatMap((width, i) => [
      ...width === null ? [] : [svgElement("circle", { cx: x(i), cy: y(width), r: Math.min(3, 0.45 * column), class: disc.ratings[i] })],
      svgElement("rect", { x: x(i) - column / 2, y: TOP, width: column, height, "data-ring": i + 1 }),
      ...(disc.first_year + i) % step ? [] : [svgElement("text", { x: x(i), y: TOP + height + 14, "text-anchor": "middle" }, disc.first_year + i)],
    ]),
  );
}
