//! How well the grain around a point fits its being the pith.

use crate::numeric::grid::View;
use crate::numeric::simd::Level;

/// Cracks, rays and stain point at the pith, and so count too, though less than rings.
const RADIAL: f32 = 0.7;
/// The mean of the eighth power of a cosine. Taking it off makes unrelated grain score zero.
const CHANCE: f32 = 35.0 / 128.0;
/// Within this share of the reach, coming closer adds little weight.
const CORE: f32 = 0.1;
const LANES: usize = 16;

/// Doubled directions whose length, up to 1, is their coherence.
pub struct Grain(Vec<Vec<Strip>>);

impl Grain {
    pub fn new(cells: View<[f32; 2]>) -> Self {
        Self((0..cells.height).map(|y| cells.row(y).chunks(LANES).map(Strip::new).collect()).collect())
    }

    /// Scores an x, y point against the grain within `reach` cells: 0.535 for perfect rings, 0 for chance.
    ///
    /// Every distance gets about the same say, and whatever lies beyond the grid counts as chance.
    pub fn alignment(&self, level: Level, [x, y]: [f32; 2], reach: f32) -> f32 {
        let mut sums = [0.0; LANES];
        level.run(
            #[inline(always)]
            || {
                let rows =
                    self.0.iter().enumerate().take((y + reach + 1.0) as usize).skip((y - reach) as usize);
                for (row, strips) in rows {
                    let chord = (reach * reach - (row as f32 - y).powi(2)).sqrt();
                    let [first, last] = [x - chord, x + chord].map(|end| end as usize / LANES);
                    for (index, strip) in strips.iter().enumerate().take(last + 1).skip(first) {
                        strip.vote([(index * LANES) as f32 - x, row as f32 - y], reach, &mut sums);
                    }
                }
            },
        );
        sums.iter().sum::<f32>() / total_weight(reach)
    }
}

/// Cells of one row, laid out for vector instructions. Those beyond the row's end have no coherence.
#[derive(Default)]
struct Strip {
    coherence: [f32; LANES],
    cos: [f32; LANES],
    sin: [f32; LANES],
}

impl Strip {
    fn new(cells: &[[f32; 2]]) -> Self {
        let mut strip = Self::default();
        for (lane, [cos, sin]) in cells.iter().enumerate() {
            let length = (cos * cos + sin * sin).sqrt() + 1e-9;
            (strip.coherence[lane], strip.cos[lane], strip.sin[lane]) = (length, cos / length, sin / length);
        }
        strip
    }

    #[inline(always)]
    fn vote(&self, [dx, dy]: [f32; 2], reach: f32, sums: &mut [f32; LANES]) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum +=
                self.coherence[lane] * vote(dx + lane as f32, dy, [self.cos[lane], self.sin[lane]], reach);
        }
    }
}

#[inline(always)]
fn vote(dx: f32, dy: f32, [cos, sin]: [f32; 2], reach: f32) -> f32 {
    let square = dx * dx + dy * dy + 1e-6;
    let agreement = ((dx * dx - dy * dy) * cos + 2.0 * dx * dy * sin) / square;
    let fourth = |value: f32| (value * value) * (value * value);
    let fit = fourth(0.5 + 0.5 * agreement) - CHANCE + RADIAL * (fourth(0.5 - 0.5 * agreement) - CHANCE);
    fit * (1.0 - square * (1.0 / (reach * reach))).max(0.0) / (square.sqrt() + CORE * reach)
}

/// The integral of the weight in [`vote`] over the whole window.
fn total_weight(reach: f32) -> f32 {
    let ramp = 2.0 / 3.0 + CORE / 2.0 - CORE * CORE - CORE * (1.0 - CORE * CORE) * (1.0 + 1.0 / CORE).ln();
    std::f32::consts::TAU * reach * ramp
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;
    use crate::testing::Random;

    fn around(centre: [f32; 2], turn: f32) -> Grid<[f32; 2]> {
        Grid::from_fn(81, 71, |x, y| {
            let angle = 2.0 * ((y as f32 - centre[1]).atan2(x as f32 - centre[0]) + turn);
            [angle.cos(), angle.sin()]
        })
    }

    fn alignment_at(level: Level, cells: View<[f32; 2]>, points: &[[f32; 2]], reach: f32) -> Vec<f32> {
        let grain = Grain::new(cells);
        points.iter().map(|&point| grain.alignment(level, point, reach)).collect()
    }

    fn alignment(cells: View<[f32; 2]>, points: &[[f32; 2]], reach: f32) -> Vec<f32> {
        alignment_at(Level::best(), cells, points, reach)
    }

    #[test]
    fn rings_and_cracks_both_peak_at_their_centre() {
        let points = [[41.5, 33.5], [43.5, 33.5], [41.5, 31.5]];
        for (turn, peak) in [(0.0, 0.535), (std::f32::consts::FRAC_PI_2, 0.235)] {
            let scores = alignment(around(points[0], turn).view(), &points, 30.0);
            assert!((scores[0] - peak).abs() < 0.005, "{scores:?}");
            assert!(scores[0] > scores[1] && scores[0] > scores[2]);
        }
    }

    #[test]
    fn straight_grain_scores_nothing() {
        let board = Grid::filled(81, 81, [0.6, 0.8]);
        assert!(alignment(board.view(), &[[40.3, 39.6]], 30.0)[0].abs() < 0.005);
    }

    #[test]
    fn every_level_agrees_for_points_anywhere() {
        let mut random = Random(1);
        let grain = around([9.0, 9.0], 0.3);
        let points = Vec::from_iter((0..200).map(|_| [(); 2].map(|()| random.between(-99.0, 199.0))));
        let scores = alignment(grain.view(), &points, 25.0);
        assert!(Level::available().all(|level| alignment_at(level, grain.view(), &points, 25.0) == scores));
        assert_eq!(alignment(Grid::filled(0, 0, [0.0; 2]).view(), &[[f32::NAN, 1e30]], 5.0), [0.0]);
    }
}
