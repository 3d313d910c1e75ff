//! Which ways the lines run around each cell, from the power spectrum of a tile.
//!
//! A structure tensor knows one direction, so rays that cross rings cancel in it. A spectrum keeps both.

use std::array::from_fn;
use std::f32::consts::{PI, TAU};

use rayon::prelude::*;

use crate::numeric::grid::{Grid, View};
use crate::numeric::simd::Level;

const TILE: usize = 16;
/// In cycles a pixel. Below lie shading and stains, above it JPEG's blocks and the sensor's noise.
const BAND: [f32; 2] = [0.06, 0.45];
/// A sharp end to the band would pull directions towards the axes, so it fades out over this much.
const FADE: f32 = 0.1;
/// Those of a tile from 0 to the top of the band.
const FREQUENCIES: usize = 7;
/// About the power that rounding to whole grey levels leaves in a flat tile.
const NOISE: f32 = 30.0;
/// The values of a cell: the power, then the cosine and sine of 2, 4 and 6 times the direction of the waves.
pub const TERMS: usize = 7;

type Line = [f32; TILE];

/// Returns the terms of each whole cell of a picture whose shading is taken off, so that its mean is 128.
///
/// The cosines and sines are means, weighted by power.
pub fn line_spectrum(image: View<u8>, cell: usize) -> Grid<[f32; TERMS]> {
    line_spectrum_at(Level::best(), image, cell.max(1))
}

fn line_spectrum_at(level: Level, image: View<u8>, cell: usize) -> Grid<[f32; TERMS]> {
    let mut cells = Grid::filled(image.width / cell, image.height / cell, [0.0; TERMS]);
    if cells.data.is_empty() {
        return cells;
    }
    let transform = Transform::new(cell);
    // Tiles are centred on their cells. Both coordinates count from TILE pixels before the picture.
    let start = |index: usize| index * cell + cell.div_ceil(2) + TILE / 2;
    let lefts: Vec<usize> = (0..cells.width).map(start).collect();
    cells.data.par_chunks_mut(cells.width).enumerate().with_min_len(16).for_each_init(
        || Scratch::new(image.width, lefts.len()),
        |scratch, (row, cells)| {
            level.run(
                #[inline(always)]
                || scratch.transform_row(&transform, image, start(row), &lefts),
            );
            for (index, terms) in cells.iter_mut().enumerate() {
                let power = scratch.terms[0][index] + NOISE;
                *terms = from_fn(|term| if term == 0 { power } else { scratch.terms[term][index] / power });
            }
        },
    );
    cells
}

/// A Fourier transform under a Hann window.
struct Transform {
    /// For each frequency, its cosine and sine at each place in a tile.
    waves: [[Line; 2]; FREQUENCIES],
    /// What the power at each frequency down and across, positive and negative, adds to each term.
    weights: [[[[f32; 2]; TERMS]; FREQUENCIES]; FREQUENCIES],
}

impl Transform {
    fn new(cell: usize) -> Self {
        let middle = (TILE - 1 - cell % 2) as f32 / 2.0;
        let frequency = |index: usize| index as f32 / TILE as f32;
        let wave = |index: usize, part: usize, place: usize| {
            let window = (PI * (place as f32 - middle) / (TILE + 1) as f32).cos().powi(2);
            window * (TAU * frequency(index) * place as f32 - part as f32 * PI / 2.0).cos()
        };
        let weight = |across: f32, down: f32, term: usize| {
            let (length, angle) = (across.hypot(down), down.atan2(across));
            let (sin, cos) = (2.0 * term.div_ceil(2) as f32 * angle).sin_cos();
            // Fine lines are fainter than coarse ones, so the weight rises with the frequency.
            let share = (length - BAND[0]).max(0.0) * ((BAND[1] - length) / FADE).clamp(0.0, 1.0);
            let twice_counted = if across * down == 0.0 { 0.5 } else { 1.0 };
            share * twice_counted * if term > 0 && term.is_multiple_of(2) { sin } else { cos }
        };
        let both = |y: usize, x: usize, term: usize| {
            [1.0, -1.0].map(|s| weight(s * frequency(x), frequency(y), term))
        };
        Self {
            waves: from_fn(|index| from_fn(|part| from_fn(|place| wave(index, part, place)))),
            weights: from_fn(|y| from_fn(|x| from_fn(|term| both(y, x, term)))),
        }
    }
}

/// Room for one row of tiles. The inner loops run along the row, which suits vector instructions.
struct Scratch {
    rows: [Vec<f32>; TILE],
    line: Vec<f32>,
    /// The cosine and sine transforms down each column of each tile.
    columns: [[Vec<f32>; TILE]; 2],
    /// Those, transformed across by the cosine and by the sine.
    sums: [Vec<f32>; 4],
    terms: [Vec<f32>; TERMS],
}

impl Scratch {
    fn new(width: usize, tiles: usize) -> Self {
        let (line, each) = (vec![0.0; width + 2 * TILE], |_| vec![0.0; tiles]);
        let columns = from_fn(|_| from_fn(each));
        Self { rows: from_fn(|_| line.clone()), line, columns, sums: from_fn(each), terms: from_fn(each) }
    }

    #[inline(always)]
    fn transform_row(&mut self, transform: &Transform, image: View<u8>, top: usize, lefts: &[usize]) {
        for (y, row) in (top..).zip(&mut self.rows) {
            row.fill(0.0);
            if (TILE..image.height + TILE).contains(&y) {
                for (value, &grey) in row[TILE..].iter_mut().zip(image.row(y - TILE)) {
                    *value = f32::from(grey) - 128.0;
                }
            }
        }
        self.terms.iter_mut().for_each(|term| term.fill(0.0));
        for (down, weights) in transform.waves.iter().zip(&transform.weights) {
            for (wave, columns) in down.iter().zip(&mut self.columns) {
                combine(&self.rows, wave, &mut self.line);
                for (place, column) in columns.iter_mut().enumerate() {
                    for (value, left) in column.iter_mut().zip(lefts) {
                        *value = self.line[left + place];
                    }
                }
            }
            for (across, weights) in transform.waves.iter().zip(weights).filter(|(_, w)| w[0][0] > 0.0) {
                for (index, sums) in self.sums.iter_mut().enumerate() {
                    combine(&self.columns[index / 2], &across[index % 2], sums);
                }
                let [cos_cos, cos_sin, sin_cos, sin_sin] = &mut self.sums;
                for (((cc, cs), sc), ss) in
                    cos_cos.iter_mut().zip(&mut *cos_sin).zip(&*sin_cos).zip(&*sin_sin)
                {
                    let power = |real: f32, imaginary: f32| real * real + imaginary * imaginary;
                    (*cc, *cs) = (power(*cc - ss, *cs + sc), power(*cc + ss, *cs - sc));
                }
                for (term, [positive, negative]) in self.terms.iter_mut().zip(weights) {
                    for ((sum, first), second) in term.iter_mut().zip(&*cos_cos).zip(&*cos_sin) {
                        *sum += positive * first + negative * second;
                    }
                }
            }
        }
    }
}

/// Sets `sums` to the weighted sum of the lines.
#[inline(always)]
fn combine(lines: &[Vec<f32>; TILE], weights: &Line, sums: &mut [f32]) {
    sums.fill(0.0);
    for ([a, b, c, d], [p, q, r, s]) in lines.as_chunks().0.iter().zip(weights.as_chunks().0) {
        for ((((sum, a), b), c), d) in sums.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *sum += (p * a + q * b) + (r * c + s * d);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn terms_of_stripes(angles: &[f32]) -> [f32; TERMS] {
        let wave = |x: f32, y: f32, angle: f32| 50.0 * (1.7 * (x * angle.cos() + y * angle.sin())).sin();
        let shade = |x: f32, y: f32| angles.iter().map(|&angle| wave(x, y, angle)).sum::<f32>();
        let image = Grid::from_fn(40, 40, |x, y| (128.5 + shade(x as f32, y as f32)) as u8);
        line_spectrum(image.view(), 8).row(2)[2]
    }

    #[test]
    fn finds_the_direction_of_stripes() {
        for angle in (0..180).step_by(7).map(|degrees| (degrees as f32).to_radians()) {
            let terms = terms_of_stripes(&[angle]);
            for order in 1..=3 {
                let (sin, cos) = (2.0 * order as f32 * angle).sin_cos();
                assert!(terms[2 * order - 1] * cos + terms[2 * order] * sin > 0.65, "{angle} {terms:?}");
            }
        }
    }

    #[test]
    fn crossing_lines_cancel_at_twice_the_angle_and_agree_at_four_times() {
        let terms = terms_of_stripes(&[0.3, 0.3 + PI / 2.0]);
        assert!(terms[1].hypot(terms[2]) < 0.05, "{terms:?}");
        assert!(terms[3] * 1.2f32.cos() + terms[4] * 1.2f32.sin() > 0.8, "{terms:?}");
    }

    #[test]
    fn every_level_agrees_on_images_of_any_size() {
        let mut random = Random(1);
        for _ in 0..60 {
            let (width, height, cell) = (random.below(70), random.below(30), 1 + random.below(20));
            let image = Grid::from_fn(width, height, |_, _| random.below(256) as u8);
            let cells = line_spectrum(image.view(), cell);
            assert_eq!((cells.width, cells.height), (width / cell, height / cell));
            assert!(cells.data.iter().all(|terms| terms[1].hypot(terms[2]) < 1.0));
            assert!(Level::available().all(|level| line_spectrum_at(level, image.view(), cell) == cells));
        }
    }
}
