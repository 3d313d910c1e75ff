//! The disc unrolled: a row for each ray, and columns that are bent until each follows one moment of growth.

use super::spacing::Spacing;
use super::transects::{SECTORS, Strip};
use crate::numeric::filters::{
    Blur, blur_rows, column_means, for_rows, lerp_all, mean, position_of, resample_around, smooth_around,
};
use crate::numeric::grid::Grid;
use crate::numeric::simd::larger;

/// What changes slowly along a ray is worked out on blocks of this many columns.
pub const BLOCK: usize = 8;
/// Columns beyond the rim's first guess, so that it stays on the sheet as that bends.
const MARGIN: usize = 20;
/// A young stem is rounder than an old one. At the pith, the columns start with this much less of the rim's shape.
const ROUNDER: f32 = 0.6;

/// The rise at which evidence starts to level off, as a multiple of the usual one.
const SATURATION: f32 = 0.8;

/// How much evidence is smoothed: along the rings by an angle and an arc (in columns), and across them.
#[derive(Clone, Copy)]
pub struct Smoothing {
    pub degrees: f32,
    pub arc: f32,
    pub across: f32,
}

pub struct Sheet {
    /// Of log brightness.
    pub strip: Strip,
    /// Where the wood ends on each ray.
    pub limit: Vec<f32>,
    /// The radius of each cell, rising along each row.
    pub radii: Grid<f32>,
    /// For each column, how many rows make an arc as long as the column is wide.
    pub aspect: Vec<f32>,
}

/// How many columns a typical ring gets, and how many pixels each has at least.
pub type Fineness = [f32; 2];
/// Enough for a typical ring to keep its latewood distinct, and for one a third as wide to show.
pub const FOR_TRACING: Fineness = [13.0, 0.5];
/// Enough for a starved year to show among ordinary ones.
pub const FOR_THE_NETWORK: Fineness = [26.0, 0.8];

/// The depth of each column, from 0 at the pith to 1 at the rim, such that every ring gets about as many.
pub fn column_depths(strip: &Strip, spacing: &Spacing, radius: f32, [per_ring, least]: Fineness) -> Vec<f32> {
    let (mut depths, mut depth, mut step) = (Vec::new(), 0.0, 0.0);
    while depth < 1.0 {
        depths.push(depth);
        // Near the pith the first ring can be tiny, however wide the next ones are.
        let width = (spacing.at(depth) / radius).min(0.013 + 0.26 * strip.depth(depth));
        step = (width / per_ring).max(least / radius).min(0.02);
        depth += step;
    }
    let columns = (depths.len() + MARGIN).next_multiple_of(BLOCK);
    depths.extend((0..columns - depths.len()).map(|i| depth + step * i as f32));
    depths
}

/// Interpolates values for columns from those for blocks.
#[inline(always)]
pub fn spread(blocks: &[f32], values: &mut [f32]) {
    let (head, rest) = values.split_at_mut(BLOCK / 2);
    let (between, tail) = rest.as_chunks_mut::<BLOCK>();
    head.fill(blocks[0]);
    tail.fill(blocks[blocks.len() - 1]);
    for (values, pair) in between.iter_mut().zip(blocks.windows(2)) {
        for (i, value) in values.iter_mut().enumerate() {
            *value = pair[0] + (pair[1] - pair[0]) * ((i as f32 + 0.5) / BLOCK as f32);
        }
    }
}

#[inline(always)]
pub fn block_means(values: &[f32], blocks: &mut [f32]) {
    for (block, v) in blocks.iter_mut().zip(values.as_chunks::<BLOCK>().0) {
        *block = (((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))) / BLOCK as f32;
    }
}

impl Sheet {
    /// Starts with columns that are scaled copies of `shape`.
    pub fn new(strip: Strip, shape: &[f32], limit: &[f32], depths: &[f32]) -> Self {
        let rays = strip.rays();
        let mut radii = Grid::filled(depths.len(), rays, 0.0);
        let radius = mean(shape);
        for (ray, reach) in shape.iter().enumerate() {
            let rounder = (reach / radius).powf(ROUNDER) - 1.0;
            let like = |depth: f32| depth * reach / (1.0 + rounder * larger(1.0 - depth, 0.0));
            radii.row_mut(ray).iter_mut().zip(depths).for_each(|(radius, &depth)| *radius = like(depth));
        }
        let turn =
            |j: usize| radius * (depths[j.max(1)] - depths[j.max(1) - 1]) / strip.girth(radius * depths[j]);
        let aspect = (0..depths.len()).map(|j| turn(j).min(0.01) * rays as f32).collect();
        Self { strip, limit: resample_around(limit, rays), radii, aspect }
    }

    pub fn rays(&self) -> usize {
        self.radii.height
    }

    pub fn columns(&self) -> usize {
        self.radii.width
    }

    pub fn blocks(&self) -> Grid<f32> {
        Grid::filled(self.columns() / BLOCK, self.rays(), 0.0)
    }

    /// For each block, 1 on the wood and 0 off it.
    pub fn cover(&self) -> Grid<f32> {
        Grid::from_fn(self.columns() / BLOCK, self.rays(), |block, ray| {
            f32::from(self.strip.has_wood(ray, self.radii.row(ray)[block * BLOCK + BLOCK / 2], 0.0))
        })
    }

    /// The deviation in rows, for a column, of smoothing over an angle and an arc together.
    pub fn rows_in(&self, column: usize, degrees: f32, arc: f32) -> f32 {
        (degrees * self.rays() as f32 / 360.0).hypot(arc * self.aspect[column])
    }

    /// Smooths values for blocks: over so many blocks `across` the rings, and an angle and an arc along them.
    pub fn pool(&self, blocks: &mut Grid<f32>, across: f32, degrees: f32, arc: f32) {
        blur_rows(blocks, across);
        smooth_around(blocks, |block| self.rows_in(block * BLOCK + BLOCK / 2, degrees, arc));
    }

    pub fn column_at(&self, ray: usize, radius: f32) -> f32 {
        position_of(self.radii.row(ray), radius)
    }

    /// How much a map rises through each column, outward; zero beyond the wood.
    fn rises(&self, map: &Strip, across: f32) -> Grid<f32> {
        let n = self.columns() - 2;
        let mut rises = Grid::filled(n + 2, self.rays(), 0.0);
        for_rows(
            &mut rises,
            || (vec![0.0; n + 2], vec![0.0; n], vec![0.0; n], Blur::new(across)),
            #[inline(always)]
            |ray, row, (cells, from, to, blur)| {
                if self.strip.is_empty(ray) {
                    return;
                }
                let radii = self.radii.row(ray);
                let (inner, outer) = (&radii[..n], &radii[2..][..n]);
                map.ray(ray).cells(radii, [from, to], cells);
                let [near, far] = self.strip.wood(ray);
                let (before, after, limit) = (&cells[..n], &cells[2..][..n], far.min(self.limit[ray]) - 1.0);
                for (i, rise) in row[1..][..n].iter_mut().enumerate() {
                    *rise = (after[i] - before[i])
                        * if (outer[i] < limit) & (inner[i] >= near) { 0.5 } else { 0.0 };
                }
                blur.apply(row);
            },
        );
        rises
    }

    /// How much each cell looks like a boundary, from -1 to 1. The rise is measured against those nearby and
    /// then squashed, so that faint wood counts as much as clear wood and no crack or knot dominates.
    pub fn evidence(&self, map: &Strip, smoothing: Smoothing) -> Grid<f32> {
        let mut rises = self.rises(map, smoothing.across);
        smooth_around(&mut rises, |column| self.rows_in(column, smoothing.degrees, smoothing.arc));
        let mut usual = self.blocks();
        for_rows(
            &mut usual,
            || vec![0.0; self.columns()],
            #[inline(always)]
            |ray, blocks, sizes| {
                sizes.iter_mut().zip(rises.row(ray)).for_each(|(size, rise)| *size = rise.abs());
                block_means(sizes, blocks);
            },
        );
        self.pool(&mut usual, 2.5, 2.0, 10.0);
        // The floor keeps noise in blank wood from being blown up into evidence.
        let mut by_depth = column_means(&usual);
        if !self.strip.is_whole() {
            by_depth
                .iter_mut()
                .zip(column_means(&self.cover()))
                .for_each(|(size, share)| *size /= share.max(0.02));
        }
        let overall = 0.1 * mean(&by_depth) + 1e-4;
        for row in usual.data.chunks_exact_mut(by_depth.len()) {
            row.iter_mut()
                .zip(&by_depth)
                .for_each(|(size, all)| *size = SATURATION * (*size + 0.25 * all + overall));
        }
        for_rows(
            &mut rises,
            || vec![0.0; self.columns()],
            #[inline(always)]
            |ray, row, sizes| {
                spread(usual.row(ray), sizes);
                for (rise, size) in row.iter_mut().zip(sizes.iter()) {
                    *rise /= (*rise * *rise + size * size).sqrt();
                }
            },
        );
        rises
    }

    /// How many `boundaries` are expected within about a column of each cell, with a row for each sector.
    pub fn marks(&self, boundaries: &Strip) -> Grid<f32> {
        let mut marks = Grid::filled(self.columns(), SECTORS, 0.0);
        let state = || (vec![0.0; self.columns()], Blur::new(0.9));
        for_rows(
            &mut marks,
            state,
            #[inline(always)]
            |sector, row, (sums, blur)| {
                let ray = self.strip.ray_in(sector);
                let limit = self.limit[ray];
                sums.iter_mut().zip(self.radii.row(ray)).for_each(|(at, radius)| *at = radius.min(limit));
                boundaries.ray(sector).integrals(sums);
                row[1..]
                    .iter_mut()
                    .zip(sums.windows(3))
                    .for_each(|(mark, ends)| *mark = 1.4 * (ends[2] - ends[0]));
                blur.apply(row);
            },
        );
        marks
    }

    /// Moves each cell along its ray by a number of columns, which `shifts` writes for a whole ray.
    pub fn bend(&mut self, shifts: impl Fn(usize, &mut [f32]) + Sync) {
        let columns = self.columns();
        for_rows(
            &mut self.radii,
            || (vec![0.0; columns], vec![0.0; columns]),
            #[inline(always)]
            |ray, row, (moves, old)| {
                shifts(ray, moves);
                old.copy_from_slice(row);
                let (last, last_step) = ((columns - 1) as f32, row[columns - 1] - row[columns - 2]);
                for (column, (at, shift)) in row.iter_mut().zip(moves.iter_mut()).enumerate() {
                    *at = column as i32 as f32 + *shift;
                    *shift = larger(*at - last, 0.0) * last_step;
                }
                lerp_all(old, row);
                row.iter_mut().zip(moves.iter()).for_each(|(radius, past_the_end)| *radius += past_the_end);
            },
        );
    }

    /// Bends by shifts given for blocks, eased so that the pith stays and no column overtakes another.
    pub fn bend_gently(&mut self, mut shifts: Grid<f32>) {
        let means = column_means(&shifts);
        let (least, most) = (-0.5 * BLOCK as f32, BLOCK as f32);
        let within = |value: f32, low: f32, high: f32| {
            if value < low {
                low
            } else if value > high {
                high
            } else {
                value
            }
        };
        for_rows(&mut shifts, Vec::new, |_, row, inward: &mut Vec<f32>| {
            for (block, (shift, mean)) in row.iter_mut().zip(&means).enumerate() {
                *shift = (*shift - mean) * (block as f32 / 2.5).min(1.0);
            }
            // Limiting from both sides and averaging favours neither.
            row.clone_into(inward);
            (1..row.len()).for_each(|i| row[i] = within(row[i], row[i - 1] + least, row[i - 1] + most));
            (1..row.len())
                .rev()
                .for_each(|i| inward[i - 1] = within(inward[i - 1], inward[i] - most, inward[i] - least));
            row.iter_mut().zip(inward.iter()).for_each(|(shift, other)| *shift = 0.5 * (*shift + other));
        });
        self.bend(
            #[inline(always)]
            |ray, moves| spread(shifts.row(ray), moves),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;
    use crate::numeric::filters::lerp;

    #[test]
    fn evidence_and_marks_peak_on_a_boundary() {
        let sheet = sheet(&strip(&wood(even)));
        let evidence = sheet.evidence(&sheet.strip, Smoothing { degrees: 0.5, arc: 2.0, across: 1.0 });
        let marks = sheet.marks(&boundaries(&sheet.strip, even));
        let at = |grid: &Grid<f32>, radius: f32| lerp(grid.row(100), sheet.column_at(100, radius));
        assert!(at(&evidence, 100.0) > 0.8 && at(&evidence, 112.0) < 0.0);
        assert!(at(&marks, 100.0) > 0.55 && at(&marks, 112.0) < 1e-3);
    }

    #[test]
    fn bending_keeps_the_columns_in_order() {
        let strip = strip(&wood(even));
        let (mut sheet, mut random) = (sheet(&strip), crate::testing::Random(3));
        let (before, mut shifts) = (sheet.radii.clone(), sheet.blocks());
        shifts.data.fill_with(|| random.between(-20.0, 20.0));
        sheet.bend_gently(shifts);
        assert!(sheet.radii != before && (0..RAYS).all(|ray| sheet.radii.row(ray).is_sorted()));
    }
}
