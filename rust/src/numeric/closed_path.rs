//! The best closed curve around the pith, by dynamic programming.

use crate::numeric::grid::{Grid, View};
use crate::numeric::simd::{Level, larger};

/// How freely a path may move from one ray to the next.
#[derive(Clone, Copy, Debug)]
pub struct Stiffness {
    /// The largest step, in columns.
    pub max_step: usize,
    /// A step of `s` columns costs `cost * s * s`.
    pub cost: f32,
}

/// Returns one column for each row of `gain` (a row is a ray), such that the gains along the path, less the
/// cost of its steps, are greatest. The step from the last row back to the first counts like any other.
///
/// Trying every starting column would be exact but slow. A free run that overlaps itself settles on one
/// column in the middle of its course, and a second run is pinned to that.
pub fn best_closed_path(gain: View<f32>, stiffness: Stiffness) -> Vec<usize> {
    best_closed_path_at(Level::best(), gain, stiffness)
}

fn best_closed_path_at(level: Level, gain: View<f32>, stiffness: Stiffness) -> Vec<usize> {
    let rays = gain.height;
    if rays == 0 || gain.width == 0 {
        return vec![0; rays];
    }
    let run_up = rays / 4;
    let free = sweep(level, gain, stiffness, rays - run_up, None, rays + run_up + 1);
    let last = &free.row(free.height - 1)[stiffness.max_step..][..gain.width];
    let end = (0..gain.width).rev().max_by(|&a, &b| last[a].total_cmp(&last[b])).unwrap_or(0);
    let anchor_ray = rays / 2;
    let open = trace_back(&free, stiffness, end);
    if open[run_up] == open[run_up + rays] {
        return open[run_up..run_up + rays].to_vec();
    }
    let anchor = open[run_up + anchor_ray];
    let pinned = sweep(level, gain, stiffness, anchor_ray, Some(anchor), rays + 1);
    let mut path = trace_back(&pinned, stiffness, anchor);
    path.pop();
    path.rotate_right(anchor_ray);
    path
}

/// The best total into every cell of `rows` successive rays, with `max_step` unreachable columns on each side.
fn sweep(
    level: Level,
    gain: View<f32>,
    Stiffness { max_step, cost }: Stiffness,
    first_ray: usize,
    start: Option<usize>,
    rows: usize,
) -> Grid<f32> {
    let width = gain.width;
    let mut totals = Grid::filled(width + 2 * max_step, rows, f32::NEG_INFINITY);
    match start {
        Some(column) => totals.row_mut(0)[max_step + column] = 0.0,
        None => totals.row_mut(0)[max_step..][..width].fill(0.0),
    }
    let tolls: Vec<f32> = (1..=max_step).map(|step| cost * (step * step) as f32).collect();
    level.run(
        #[inline(always)]
        || {
            let stride = totals.width;
            for row in 1..rows {
                let (before, after) = totals.data[(row - 1) * stride..].split_at_mut(stride);
                let (best, gains) =
                    (&mut after[max_step..][..width], gain.row((first_ray + row) % gain.height));
                match width {
                    32.. => advance::<32>(before, gains, &tolls, best),
                    16.. => advance::<16>(before, gains, &tolls, best),
                    _ => advance::<1>(before, gains, &tolls, best),
                }
            }
        },
    );
    totals
}

/// One row of a sweep, `BLOCK` columns at a time in registers. The last block steps back to fit.
#[inline(always)]
fn advance<const BLOCK: usize>(before: &[f32], gains: &[f32], tolls: &[f32], totals: &mut [f32]) {
    for start in (0..totals.len()).step_by(BLOCK) {
        let start = start.min(totals.len() - BLOCK);
        let block = |at: usize| &before[start + at..][..BLOCK];
        let mut best: [f32; BLOCK] = std::array::from_fn(|i| block(tolls.len())[i]);
        for (step, toll) in (1..).zip(tolls) {
            let (left, right) = (block(tolls.len() - step), block(tolls.len() + step));
            (0..BLOCK).for_each(|i| best[i] = larger(best[i], larger(left[i], right[i]) - toll));
        }
        let (totals, gains) = (&mut totals[start..][..BLOCK], &gains[start..][..BLOCK]);
        (0..BLOCK).for_each(|i| totals[i] = best[i] + gains[i]);
    }
}

fn trace_back(totals: &Grid<f32>, Stiffness { max_step, cost }: Stiffness, end: usize) -> Vec<usize> {
    let mut path = vec![end; totals.height];
    for row in (0..totals.height - 1).rev() {
        let next = path[row + 1];
        let reachable = &totals.row(row)[next..=next + 2 * max_step];
        let (mut best, mut from) = (reachable[max_step], max_step);
        for (index, total) in reachable.iter().enumerate() {
            let total = total - cost * index.abs_diff(max_step).pow(2) as f32;
            if total > best {
                (best, from) = (total, index);
            }
        }
        path[row] = next + from - max_step;
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    const STIFFNESS: Stiffness = Stiffness { max_step: 2, cost: 0.1 };

    #[test]
    fn follows_a_wavy_ridge_through_noise_at_every_level() {
        let mut random = Random(1);
        let ridge = |ray: usize| (20.0 + 9.0 * (ray as f32 * std::f32::consts::TAU / 45.0).sin()) as usize;
        let gain = Grid::from_fn(41, 90, |x, y| random.unit() + if x == ridge(y) { 3.0 } else { 0.0 });
        for level in Level::available() {
            assert_eq!(
                best_closed_path_at(level, gain.view(), STIFFNESS),
                Vec::from_iter((0..90).map(ridge))
            );
        }
    }

    #[test]
    fn closes_on_any_gains_even_a_spiral() {
        let mut random = Random(2);
        for _ in 0..300 {
            let (width, rays) = (1 + random.below(30), 1 + random.below(30));
            let gain = Grid::from_fn(width, rays, |x, y| random.unit() + if x == y { 5.0 } else { 0.0 });
            let path = best_closed_path(gain.view(), STIFFNESS);
            assert_eq!(path.len(), rays);
            assert!((0..rays).all(|k| path[k] < width && path[k].abs_diff(path[(k + 1) % rays]) <= 2));
        }
    }
}
