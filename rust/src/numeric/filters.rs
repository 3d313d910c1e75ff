//! Interpolation and smoothing on polar grids, where a row is a ray and the rows go round.

use rayon::prelude::*;

use super::gaussian::{convolve, half_kernel, mirror};
use super::grid::Grid;
use super::simd::Level;

/// The positions between the first and the last of some values, for reading between them.
#[derive(Clone, Copy)]
pub struct Span {
    /// The greatest position that still has a value after it.
    top: f32,
}

impl Span {
    #[inline(always)]
    pub fn of(len: usize) -> Self {
        assert!((2..1 << 23).contains(&len));
        Self { top: ((len - 1) as i32 as f32).next_down() }
    }

    /// The whole part, from 0 to `len - 2`, and the fraction of a position that is kept within. NaN gives 0.
    #[inline(always)]
    pub fn split(self, at: f32) -> (i32, f32) {
        let at = if at > 0.0 { at } else { 0.0 };
        let at = if at < self.top { at } else { self.top };
        // SAFETY: `at` is from 0 to `top`, which `of` keeps below 2^23. The checked cast would not vectorise.
        let whole: i32 = unsafe { at.to_int_unchecked() };
        (whole, at - whole as f32)
    }
}

/// The value at a fractional index, held constant beyond the ends.
#[inline(always)]
pub fn lerp(values: &[f32], at: f32) -> f32 {
    let (index, share) = Span::of(values.len()).split(at);
    let (low, high) = (values[index as usize], values[index as usize + 1]);
    low + (high - low) * share
}

/// Lookups go in batches of this many, so that the arithmetic around the loads vectorises.
pub const BATCH: usize = 64;

/// Replaces each position by the value that [`lerp`] gives for it.
#[inline(always)]
pub fn lerp_all(values: &[f32], positions: &mut [f32]) {
    let span = Span::of(values.len());
    let (mut indices, mut pairs) = ([0; BATCH], [[0.0; 2]; BATCH]);
    for positions in positions.chunks_mut(BATCH) {
        for (index, position) in indices.iter_mut().zip(positions.iter_mut()) {
            (*index, *position) = span.split(*position);
        }
        for (pair, &index) in pairs.iter_mut().zip(&indices[..positions.len()]) {
            // SAFETY: `split` keeps the index from 0 to len - 2.
            *pair = unsafe { values.as_ptr().add(index as usize).cast::<[f32; 2]>().read() };
        }
        for (share, [low, high]) in positions.iter_mut().zip(&pairs) {
            *share = low + (high - low) * *share;
        }
    }
}

/// The fractional index at which rising values reach `target`.
pub fn position_of(values: &[f32], target: f32) -> f32 {
    let above = values.partition_point(|&value| value < target).clamp(1, values.len() - 1);
    let (low, high) = (values[above - 1], values[above]);
    (above - 1) as f32 + if high > low { ((target - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 }
}

/// The unit vector of each of `rays` rays. Ray 0 runs along x, and the next ones turn towards y.
pub fn directions(rays: usize) -> Vec<[f32; 2]> {
    let angles = (0..rays).map(|ray| std::f64::consts::TAU * ray as f64 / rays as f64);
    angles.map(|angle| [angle.cos() as f32, angle.sin() as f32]).collect()
}

pub fn mean(values: &[f32]) -> f32 {
    // Separate sums vectorise, and their order is the same on every processor.
    let ((blocks, rest), mut sums) = (values.as_chunks::<16>(), [0.0; 16]);
    blocks.iter().for_each(|block| (0..16).for_each(|i| sums[i] += block[i]));
    sums.iter().chain(rest).sum::<f32>() / values.len().max(1) as f32
}

/// The share of the flags that are set.
pub fn share(flags: impl Iterator<Item = bool>) -> f32 {
    let (set, count) = flags.fold((0, 0), |(set, count), flag| (set + usize::from(flag), count + 1));
    set as f32 / count.max(1) as f32
}

/// The value that this share of the values lies below; zero if there are none.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    if values.len() < 2 {
        return mean(&values);
    }
    let (index, share) = Span::of(values.len()).split(share * (values.len() - 1) as f32);
    let (_, &mut low, above) = values.select_nth_unstable_by(index as usize, f32::total_cmp);
    low + (above.iter().copied().fold(f32::INFINITY, f32::min) - low) * share
}

/// The value of a closed curve at a fractional ray.
pub fn around_at(values: &[f32], at: f32) -> f32 {
    let before = at.floor();
    let index = (before as i32).rem_euclid(values.len() as i32) as usize;
    let (low, high) = (values[index], *values.get(index + 1).unwrap_or(&values[0]));
    low + (high - low) * (at - before)
}

/// A closed curve on another number of rays.
pub fn resample_around(values: &[f32], rays: usize) -> Vec<f32> {
    if rays == values.len() {
        return values.to_vec();
    }
    (0..rays).map(|ray| around_at(values, (ray * values.len()) as f32 / rays as f32)).collect()
}

/// A Gaussian blur for many rows of one length.
pub struct Blur {
    kernel: Vec<f32>,
    padded: Vec<f32>,
}

impl Blur {
    pub fn new(sigma: f32) -> Self {
        Self { kernel: half_kernel(sigma), padded: Vec::new() }
    }

    #[inline(always)]
    fn apply_with(&mut self, values: &mut [f32], fold: impl Fn(isize, usize) -> usize) {
        let (radius, len) = (self.kernel.len() - 1, values.len());
        self.padded.clear();
        self.padded.extend((0..radius).map(|i| values[fold(i as isize - radius as isize, len)]));
        self.padded.extend_from_slice(values);
        self.padded.extend((0..radius).map(|i| values[fold((len + i) as isize, len)]));
        convolve(&self.kernel, |k| (&self.padded[radius - k..], &self.padded[radius + k..]), values);
    }

    #[inline(always)]
    pub fn apply(&mut self, values: &mut [f32]) {
        self.apply_with(values, mirror);
    }
}

/// A closed curve, blurred by a Gaussian whose deviation is an angle.
pub fn smooth_curve(values: &[f32], degrees: f32) -> Vec<f32> {
    let mut smooth = values.to_vec();
    let mut blur = Blur::new(degrees * values.len() as f32 / 360.0);
    blur.apply_with(&mut smooth, |index, len| index.rem_euclid(len as isize) as usize);
    smooth
}

/// Calls `work`, a closure marked `#[inline(always)]`, on every row in parallel and vectorised.
/// Its last argument is scratch state from `state`.
#[inline(always)]
pub fn for_rows<S>(
    grid: &mut Grid<f32>,
    state: impl Fn() -> S + Sync,
    work: impl Fn(usize, &mut [f32], &mut S) + Sync,
) {
    const ROWS: usize = 45;
    let (level, width) = (Level::best(), grid.width);
    grid.data.par_chunks_mut(ROWS * width).enumerate().for_each(|(chunk, rows)| {
        level.run(
            #[inline(always)]
            || {
                let mut state = state();
                for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                    work(chunk * ROWS + index, row, &mut state);
                }
            },
        );
    });
}

pub fn blur_rows(grid: &mut Grid<f32>, sigma: f32) {
    for_rows(
        grid,
        || Blur::new(sigma),
        #[inline(always)]
        |_, row, blur| blur.apply(row),
    );
}

/// Smooths each column around the circle, with a deviation in rows that may differ from column to column.
/// Four one-pole passes come close to a Gaussian, at a cost that does not grow with the deviation.
pub fn smooth_around(grid: &mut Grid<f32>, sigma: impl Fn(usize) -> f32) {
    let sigmas: Vec<f32> = (0..grid.width).map(sigma).collect();
    let gain = |sigma: &f32| 2.0 / (1.0 + (1.0 + sigma * sigma).sqrt());
    let gains: Vec<f32> = sigmas.iter().map(gain).collect();
    let rays = grid.height;
    let run_up = (3.0 * sigmas.iter().copied().fold(1.0, f32::max)).min(rays as f32) as usize;
    Level::best().run(
        #[inline(always)]
        || {
            let width = grid.width;
            for backward in [false, true, false, true] {
                let ray = |step: usize| if backward { rays - 1 - step } else { step };
                let mut state = grid.row(ray(rays - run_up)).to_vec();
                let (state, gains) = (&mut state[..width], &gains[..width]);
                // The offset keeps a long decay out of the denormal range, where arithmetic crawls.
                let next = |state: f32, value: f32, gain: f32| state + (gain * (value - state) + 1e-20);
                for step in rays - run_up..rays {
                    let row = grid.row(ray(step));
                    (0..width).for_each(|i| state[i] = next(state[i], row[i], gains[i]));
                }
                for step in 0..rays {
                    let row = grid.row_mut(ray(step));
                    for i in 0..width {
                        state[i] = next(state[i], row[i], gains[i]);
                        row[i] = state[i];
                    }
                }
            }
        },
    );
}

pub fn column_means(grid: &Grid<f32>) -> Vec<f32> {
    let mut sums = vec![0.0; grid.width];
    for row in grid.data.chunks_exact(grid.width) {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
    }
    sums.iter().map(|sum| sum / grid.height as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lerp_and_position_are_inverses_and_hold_at_the_ends() {
        let values = [1.0, 3.0, 7.0];
        for (at, value) in [(-5.0, 1.0), (0.5, 2.0), (1.25, 4.0), (2.0, 7.0), (9.0, 7.0), (f32::NAN, 1.0)] {
            assert!((lerp(&values, at) - value).abs() < 1e-5);
        }
        assert_eq!([0.0, 2.0, 4.0, 9.0].map(|value| position_of(&values, value)), [0.0, 0.5, 1.25, 2.0]);
    }

    #[test]
    fn any_position_splits_into_an_index_that_has_a_value_after_it() {
        for len in [2, 3, 1000, (1 << 23) - 1] {
            for at in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -0.0, (len - 1) as f32] {
                let (index, share) = Span::of(len).split(at);
                assert!((0..len as i32 - 1).contains(&index) && (0.0..1.0).contains(&share));
            }
        }
    }

    #[test]
    fn smoothing_around_has_the_deviation_asked_for_and_wraps() {
        let sigmas = [0.5, 2.0, 9.0];
        let mut grid = Grid::from_fn(3, 200, |_, ray| if ray == 0 { 1.0 } else { 0.0 });
        smooth_around(&mut grid, |column| sigmas[column]);
        for (column, sigma) in sigmas.into_iter().enumerate() {
            let moment = |power| {
                (0..200)
                    .map(|ray| grid.row(ray)[column] * (ray.min(200 - ray) as f32).powi(power))
                    .sum::<f32>()
            };
            assert!((moment(0) - 1.0).abs() < 0.01 && (moment(2).sqrt() / sigma - 1.0).abs() < 0.02);
        }
    }
}
