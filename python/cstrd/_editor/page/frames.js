// A sample's own coordinates, in which a disc and a core are alike: boundaries lie one beyond another.

/** @import { Boundary, Place, Point, Sample } from "./types.js" */

/**
 * @typedef {object} Curve
 * @property {(side: number) => number} at How far out it is, at a place along it.
 * @property {Place[][]} arcs The parts that are drawn.
 * @property {Point[]} [course] A core's boundary in the photo, where a jump would break its arc.
 */

/** @param {number[]} values Those of a closed curve. @param {number} turn */
export function around(values, turn) {
  const at = (turn - Math.floor(turn)) * values.length, before = Math.floor(at) % values.length;
  return values[before] + (values[(before + 1) % values.length] - values[before]) * (at % 1);
}

/** Beyond its ends the line runs straight on. @param {number} value @param {number[]} from @param {number[]} to */
export function interpolate(value, from, to) {
  const rising = from[from.length - 1] > from[0];
  let after = from.findIndex((knot) => (knot > value) === rising);
  after = after < 0 ? from.length - 1 : Math.max(after, 1);
  const share = (value - from[after - 1]) / (from[after] - from[after - 1] || 1);
  return to[after - 1] + (to[after] - to[after - 1]) * share;
}

/** @abstract */
export class Frame {
  /** The number of the innermost boundary. Ring n ends at boundary n. */
  first = 1;
  /** The side along which years are written. */
  middle = 0;
  /** @type {Curve[]} */
  curves = [];
  /** @type {Map<string, Curve>} */
  known = new Map();

  /** @param {Sample} sample */
  constructor(sample) {
    this.sample = sample;
  }

  /** An edit leaves all boundaries but one as they were, and so their curves. @param {?Frame} before */
  trace(before) {
    this.curves = this.sample.boundaries.map((boundary) => {
      let key = `${boundary.radii ?? boundary.course} ${boundary.arcs}`;
      // A year of no growth repeats a boundary.
      while (this.known.has(key)) key += "+";
      const curve = before?.known.get(key) ?? this.curveOf(boundary);
      this.known.set(key, curve);
      return curve;
    });
  }

  /** @abstract @param {Boundary} _ @returns {Curve} */
  curveOf(_) {
    throw new Error("A frame is a disc's or a core's.");
  }

  /** @abstract @param {Place} _ @returns {Point} */
  toPhoto(_) {
    throw new Error("A frame is a disc's or a core's.");
  }

  /** @abstract @param {Point} _ @returns {Place} */
  placeOf(_) {
    throw new Error("A frame is a disc's or a core's.");
  }

  /** @param {?number} number @returns {Curve | undefined} */
  curve(number) {
    return number === null ? undefined : this.curves[number - this.first];
  }

  /** Where a ring begins and ends, at a place along it. @param {number} ring @param {number} side */
  span(ring, side) {
    return [this.curve(ring - 1)?.at(side) ?? 0, this.curve(ring)?.at(side) ?? 0];
  }

  /** On a piece, a ring has wood only along its arcs. @param {number} ring @param {number} side */
  hasWood(ring, side) {
    const covers = (/** @type {Place[]} */ arc) => arc[0]?.[0] <= side && side <= arc[arc.length - 1][0];
    return this.sample.kind === "core" || Boolean(this.curve(ring)?.arcs.some(covers));
  }

  /** @param {number} ring @returns {Place} */
  centreOf(ring, side = this.middle) {
    const [inner, outer] = this.span(ring, side);
    return [side, (inner + outer) / 2];
  }

  /** The number of the ring that holds a place; below 1, or above the count, if none does. @param {Place} place */
  ringAt([side, depth]) {
    return this.first + this.curves.filter((curve) => curve.at(side) < depth).length;
  }

  /**
   * Of boundaries that coincide it is the outer one, so that a year of no growth can be deleted again.
   * @param {Place} place
   * @param {(?Curve)[]} curves
   * @returns {{index: number, distance: number, room: number}} The room is that to the next other curve.
   */
  static nearest([side, depth], curves) {
    const depths = curves.map((curve) => curve?.at(side) ?? NaN);
    const distances = depths.map((at) => Number.isNaN(at) ? Infinity : Math.abs(at - depth));
    const distance = Math.min(...distances),
      index = distance < Infinity ? distances.lastIndexOf(distance) : -1;
    const room = Math.min(...depths.map((at) => Math.abs(at - depths[index]) || Infinity));
    return { index, distance, room };
  }

  /** The curve at some share of a ring's width from its outer end. @param {number} ring @param {(?number)[]} shares */
  within(ring, shares) {
    const values = shares.map((share) => share ?? NaN), outer = this.curve(ring);
    /** @param {number} side */
    const at = (side) => {
      const [start, end] = this.span(ring, side);
      return end - (end - start) * (values.length > 1 ? around(values, side) : values[0]);
    };
    /** @type {Place[][]} */
    const arcs = [];
    for (const arc of outer?.arcs ?? []) {
      arcs.push([]);
      for (const [side] of arc) {
        Number.isNaN(at(side)) ? arcs.push([]) : arcs[arcs.length - 1].push([side, at(side)]);
      }
    }
    return { at, arcs: arcs.filter((arc) => arc.length > 1) };
  }
}

export class DiscFrame extends Frame {
  /** @param {Sample} sample @param {?Frame} before */
  constructor(sample, before) {
    super(sample);
    this.pith = sample.pith ?? [0, 0];
    this.middle = sample.year_turn ?? 0;
    this.trace(before);
  }

  /** @override @param {Boundary} boundary @returns {Curve} */
  curveOf({ radii, arcs }) {
    /** @type {Place[]} */
    const places = [...radii, radii[0]].map((radius, ray) => [ray / radii.length, radius]);
    return {
      at: (turn) => around(radii, turn),
      arcs: arcs.map(([from, to]) =>
        places.slice(from, to + Number(to === radii.length && arcs[0][0] === 0))
      ),
    };
  }

  /** @override @param {Place} place @returns {Point} */
  toPhoto([turn, radius]) {
    const angle = 2 * Math.PI * turn;
    return [this.pith[0] + radius * Math.cos(angle), this.pith[1] + radius * Math.sin(angle)];
  }

  /** @override @param {Point} point @returns {Place} */
  placeOf([x, y]) {
    const right = x - this.pith[0], down = y - this.pith[1];
    return [(Math.atan2(down, right) / (2 * Math.PI) + 1) % 1, Math.hypot(right, down)];
  }
}

/** A run is the path from one jump to the next. Its knots are a column, a point, and the way across. */
export class CoreFrame extends Frame {
  /** @param {Sample} sample @param {?Frame} before */
  constructor(sample, before) {
    super(sample);
    this.first = 0;
    this.runs = sample.flat.runs;
    this.middle = (sample.flat.size[1] - 1) / 2;
    this.trace(before);
  }

  /** @override @param {Boundary} boundary @returns {Curve} */
  curveOf({ course, point }) {
    const { run, place: [, column] } = this.locate(point, this.runs);
    const reach = 3 * this.middle, near = run.filter(([at]) => Math.abs(at - column) < reach);
    const places = course.map((one) => this.locate(one, [near.length > 1 ? near : run]).place);
    places.sort((a, b) => a[0] - b[0]);
    const rows = places.map(([row]) => row), columns = places.map(([, at]) => at);
    const [top, bottom] = [rows[0], rows[rows.length - 1]];
    return {
      at: (row) => interpolate(Math.min(Math.max(row, top), bottom), rows, columns),
      arcs: [places],
      course,
    };
  }

  /**
   * @override
   * @param {Place} place
   * @param {number[][]} [run] By default, the one that is shown at that column.
   * @returns {Point}
   */
  toPhoto([row, column], run = this.runs.findLast((one) => one[0][0] - 0.5 <= column) ?? this.runs[0]) {
    let [low, high] = [0, run.length - 1];
    while (high - low > 1) {
      const half = (low + high) >> 1;
      [low, high] = run[half][0] > column ? [low, half] : [half, high];
    }
    const share = (column - run[low][0]) / (run[high][0] - run[low][0] || 1);
    const [, x, y, right, down] = run[low].map((value, i) => value + share * (run[high][i] - value));
    return [x + (row - this.middle) * right, y + (row - this.middle) * down];
  }

  /** @override @param {Point} point */
  placeOf(point) {
    return this.locate(point, this.runs).place;
  }

  /** @param {Point} point @param {number[][][]} runs @returns {{place: Place, run: number[][]}} */
  locate([x, y], runs) {
    let best = { distance: Infinity, run: runs[0], column: 0 };
    for (const run of runs) {
      for (let i = 1; i < run.length; i++) {
        const [from, x0, y0] = run[i - 1], [to, x1, y1] = run[i], dx = x1 - x0, dy = y1 - y0;
        const share = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0), 1);
        const distance = (x0 + share * dx - x) ** 2 + (y0 + share * dy - y) ** 2;
        if (distance < best.distance) best = { distance, run, column: from + share * (to - from) };
      }
    }
    // The rows are not square to the path at a bend, so the nearest place is only where Newton's method starts.
    let [row, column] = [this.middle, best.column];
    for (let step = 0; step < 4; step++) {
      const here = this.toPhoto([row, column], best.run);
      const [[ax, ay], [bx, by]] = [[1, 0], [0, 1]].map(([down, right]) =>
        this.toPhoto([row + down, column + right], best.run).map((value, axis) => value - here[axis])
      );
      const area = ax * by - ay * bx, [offX, offY] = [x - here[0], y - here[1]];
      if (Math.abs(area) < 0.1) break;
      [row, column] = [row + (offX * by - offY * bx) / area, column + (ax * offY - ay * offX) / area];
    }
    return { place: [row, column], run: best.run };
  }
}
