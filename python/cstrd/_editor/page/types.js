// The shapes of what the server sends. `_editor/view.py` makes them.

/** @typedef {[number, number]} Point x, y in a picture. */

/**
 * @typedef {[number, number]} Place Where something is on a sample: first along the boundaries, then outward.
 * On a disc that is a share of a turn and a radius; on a core, a row and a column of its flat picture.
 */

/**
 * @typedef {object} Entry A sample's line in the list.
 * @property {string} name
 * @property {"disc" | "core" | "bare"} kind A bare picture has nothing measured on it.
 * @property {number} rings
 * @property {?string} confidence
 * @property {boolean} checked
 * @property {?{word: string, summary: string, doubt: boolean}} dating
 * @property {?string} failure
 * @property {boolean} removed
 */

/**
 * @typedef {object} Boundary A disc's has radii and arcs, and a core's a course and a point.
 * @property {string} rating
 * @property {number[]} radii
 * @property {[number, number][]} arcs The runs of rays on which it has wood.
 * @property {Point[]} course
 * @property {Point} point
 */

/**
 * @typedef {object} Doubt
 * @property {string} sentence
 * @property {?Point} point
 * @property {number[]} rings
 * @property {"add" | "delete" | null} remedy
 */

/**
 * @typedef {object} Flat A disc's has guides, levels and an arc, and a core's has runs.
 * @property {Point} size
 * @property {number[][]} guides
 * @property {number[]} levels
 * @property {[number, number]} arc
 * @property {number[][][]} runs
 */

/**
 * @typedef {object} Details
 * @property {number} number
 * @property {number} photo The number of the first sample on the same photo.
 * @property {string} version
 * @property {Point} size
 * @property {?string} fault
 * @property {string} flat_key
 * @property {Flat} flat
 * @property {?Point} pith
 * @property {Boundary[]} boundaries
 * @property {(?number)[]} widths
 * @property {(?number)[]} [reference]
 * @property {string} [match]
 * @property {number} first_year
 * @property {?number} last_year
 * @property {?number} mm_per_px
 * @property {Record<string, string | number | boolean | null>} records
 * @property {Doubt[]} doubts
 * @property {boolean} by_hand
 * @property {boolean} can_undo
 * @property {boolean} can_redo
 * @property {{number: number, path: ?Point[]}[]} beside
 * @property {?Point[]} [outline]
 * @property {[number, number][]} [left_out] The start and the length of each sector, in turns.
 * @property {number} [year_turn]
 * @property {Point[][]} [ruler]
 * @property {Point[]} [path]
 * @property {number} [half_width]
 * @property {number[]} [jumps]
 * @property {[Point, Point][]} [cracks]
 * @property {string} [to_pith]
 */

/** @typedef {Entry & Details} Sample */

/** @typedef {{year: number, overlap: number, r: ?number, t: ?number}} Fit */

/**
 * @typedef {object} Slide A sample laid against a reference.
 * @property {[string | number, string][]} choices
 * @property {string | number} choice
 * @property {Fit[]} positions
 * @property {?Fit} at
 * @property {(?number)[]} reference
 */

export {};
