//! The structure tensor, summed over square cells.

use rayon::prelude::*;

use crate::numeric::grid::{Grid, View};
use crate::numeric::simd::Level;

/// A gradient this small, in grey levels per pixel, is as likely rounding as wood.
const NOISE: f32 = 0.5;

/// Returns, for each whole cell, the doubled direction of the gradient (two values) and its weight.
///
/// A pixel weighs as much as its gradient, not its square, so that a crack does not drown the rings beside it.
pub fn structure_tensor(image: View<u8>, cell: usize) -> Grid<[f32; 3]> {
    structure_tensor_at(Level::best(), image, cell.max(1))
}

fn structure_tensor_at(level: Level, image: View<u8>, cell: usize) -> Grid<[f32; 3]> {
    let mut cells = Grid::filled(image.width / cell, image.height / cell, [0.0; 3]);
    if cells.data.is_empty() {
        return cells;
    }
    cells.data.par_chunks_mut(cells.width).enumerate().with_min_len(16).for_each_init(
        || RowSums::new(image.width),
        |sums, (row, cells)| {
            sums.terms.iter_mut().for_each(|term| term.fill(0.0));
            level.run(
                #[inline(always)]
                || {
                    for y in row * cell..(row + 1) * cell {
                        sums.add_row(image, y);
                    }
                },
            );
            for (index, term) in sums.terms.iter().enumerate() {
                let mut sum_cells = |cell: usize| {
                    for (tensor, columns) in cells.iter_mut().zip(term.chunks_exact(cell)) {
                        tensor[index] = columns.iter().sum();
                    }
                };
                // With a constant size the inner loop disappears.
                if cell == 2 { sum_cells(2) } else { sum_cells(cell) }
            }
        },
    );
    cells
}

/// The three terms of each column, summed over the rows so far.
struct RowSums {
    terms: [Vec<f32>; 3],
    smooth: Vec<f32>,
    slope: Vec<f32>,
}

/// Scharr's filter after a binomial blur: nearly the same response in every direction.
#[inline(always)]
fn smooth(v: [f32; 5]) -> f32 {
    (3.0 * (v[0] + v[4]) + 16.0 * (v[1] + v[3]) + 26.0 * v[2]) / 64.0
}

#[inline(always)]
fn slope(v: [f32; 5]) -> f32 {
    (v[4] - v[0] + 2.0 * (v[3] - v[1])) / 8.0
}

#[inline(always)]
fn five<T: Copy + Into<f32>>(lines: &[&[T]; 5], x: usize) -> [f32; 5] {
    [lines[0][x].into(), lines[1][x].into(), lines[2][x].into(), lines[3][x].into(), lines[4][x].into()]
}

impl RowSums {
    fn new(width: usize) -> Self {
        let padded = vec![0.0; width + 4];
        Self { terms: std::array::from_fn(|_| vec![0.0; width]), smooth: padded.clone(), slope: padded }
    }

    #[inline(always)]
    fn add_row(&mut self, image: View<u8>, y: usize) {
        let width = image.width;
        let rows = std::array::from_fn(|k| image.row((y + k).saturating_sub(2).min(image.height - 1)));
        let (smooths, slopes) = (&mut self.smooth[2..][..width], &mut self.slope[2..][..width]);
        for x in 0..width {
            (smooths[x], slopes[x]) = (smooth(five(&rows, x)), slope(five(&rows, x)));
        }
        for line in [&mut self.smooth, &mut self.slope] {
            let (first, last) = (line[2], line[width + 1]);
            line[..2].fill(first);
            line[width + 2..].fill(last);
        }
        let smooths = std::array::from_fn(|k| &self.smooth[k..][..width]);
        let slopes = std::array::from_fn(|k| &self.slope[k..][..width]);
        let [cos, sin, weight] = self.terms.each_mut().map(|term| &mut term[..width]);
        for x in 0..width {
            let (gx, gy) = (slope(five(&smooths, x)), smooth(five(&slopes, x)));
            let length = (gx * gx + gy * gy + NOISE * NOISE).sqrt();
            let inverse = 1.0 / length;
            cos[x] += (gx * gx - gy * gy) * inverse;
            sin[x] += 2.0 * gx * gy * inverse;
            weight[x] += length;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn finds_the_direction_of_stripes() {
        for degrees in (0..180).step_by(7) {
            let (sin, cos) = (degrees as f32).to_radians().sin_cos();
            let shade = |x: usize, y: usize| 128.0 + 90.0 * (0.9 * (x as f32 * cos + y as f32 * sin)).sin();
            let image = Grid::from_fn(24, 24, |x, y| shade(x, y) as u8);
            let [c, s, weight] = structure_tensor(image.view(), 8).row(1)[1];
            assert!((c / weight - (cos * cos - sin * sin)).abs() < 0.03, "{degrees}");
            assert!((s / weight - 2.0 * sin * cos).abs() < 0.03, "{degrees}");
        }
    }

    #[test]
    fn every_level_agrees_on_images_of_any_size() {
        let mut random = Random(1);
        for _ in 0..200 {
            let (width, height, cell) = (random.below(70), random.below(9), 1 + random.below(4));
            let image = Grid::from_fn(width, height, |_, _| random.below(256) as u8);
            let cells = structure_tensor(image.view(), cell);
            assert_eq!((cells.width, cells.height), (width / cell, height / cell));
            assert!(cells.data.iter().all(|[cos, sin, weight]| cos.hypot(*sin) < *weight));
            assert!(Level::available().all(|level| structure_tensor_at(level, image.view(), cell) == cells));
        }
    }
}
