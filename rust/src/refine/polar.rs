//! The photo, resampled on rays from the pith.

use std::f32::consts::TAU;

use crate::numeric::filters::{BATCH, Span, for_rows, lerp, lerp_all};
use crate::numeric::grid::{Grid, View};

/// One channel of an image whose rows hold `channels` interleaved values per pixel.
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    pixels: View<'a, u8>,
    channels: usize,
}

impl<'a> Channel<'a> {
    /// The first of up to three channels, if the image has two pixels each way and is under two gigabytes.
    pub fn first_of(pixels: View<'a, u8>, channels: usize) -> Option<Self> {
        let View { width, height, data } = pixels;
        let fits = data.len() == width * height && data.len() < 1 << 31 && width.max(height) < 1 << 23;
        (fits && (1..=3).contains(&channels) && width >= 2 * channels && height >= 2)
            .then_some(Self { pixels, channels })
    }

    /// Adds to `sums` the bilinear samples at `start`, `start + step` and so on.
    #[inline(always)]
    pub fn add_line(&self, start: [f32; 2], step: [f32; 2], sums: &mut [f32]) {
        let (columns, rows) = (Span::of(self.pixels.width / self.channels), Span::of(self.pixels.height));
        let (data, stride, next) = (self.pixels.data, self.pixels.width as i32, self.channels as i32);
        let word = |at: usize| match data.get(at..at + 4) {
            Some(&[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]),
            _ => data[at..].iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)),
        };
        // Four bytes hold a pixel and the next one.
        let blend = |word: u32, across: f32| {
            let (left, right) = ((word & 255) as i32 as f32, (word >> (8 * next) & 255) as i32 as f32);
            left + (right - left) * across
        };
        let (mut places, mut across, mut down) = ([0; BATCH], [0.0; BATCH], [0.0; BATCH]);
        let (mut upper, mut lower) = ([0; BATCH], [0; BATCH]);
        for (batch, sums) in sums.chunks_mut(BATCH).enumerate() {
            for i in 0..BATCH {
                let along = (batch as i32 * BATCH as i32 + i as i32) as f32;
                let (column, row);
                (column, across[i]) = columns.split(start[0] + along * step[0]);
                (row, down[i]) = rows.split(start[1] + along * step[1]);
                places[i] = row * stride + column * next;
            }
            for i in 0..sums.len() {
                (upper[i], lower[i]) = (word(places[i] as usize), word((places[i] + stride) as usize));
            }
            for (i, sum) in sums.iter_mut().enumerate() {
                let (above, below) = (blend(upper[i], across[i]), blend(lower[i], across[i]));
                *sum += above + (below - above) * down[i];
            }
        }
    }
}

/// The logarithm of a grey value, in which stain, heartwood and uneven light only add a constant.
/// The offset keeps noise in near-black pixels from dominating.
#[inline(always)]
pub fn log_brightness(grey: f32) -> f32 {
    // Unlike `ln` this vectorises, and gives the same bits on every platform.
    let bits = ((grey + 8.0) / 128.0).to_bits();
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let series = 2.0 * z * (1.0 + z * z * (1.0 / 3.0 + z * z * (0.2 + z * z / 7.0)));
    ((bits >> 23) as i32 - 127) as f32 * std::f32::consts::LN_2 + series
}

/// Log brightness along each ray, one sample per pixel, kept as running sums so that any stretch averages
/// in constant time.
#[derive(Clone)]
pub struct Polar {
    sums: Grid<f32>,
    wood: Vec<Stretch>,
}

/// Where a ray enters the wood, and where a saw or the frame ends it.
pub type Stretch = [f32; 2];
/// A ray that runs from the pith to the bark.
pub const UNCUT: Stretch = [f32::NEG_INFINITY, f32::INFINITY];

/// Each ray averages over its sector, with lines at most this many pixels apart.
const LINE_SPACING: f32 = 3.5;

impl Polar {
    /// Samples each ray as far as its `reach`, and holds the last value from there on.
    pub fn sample(grey: Channel, pith: [f32; 2], reach: &[f32]) -> Self {
        let rays = reach.len();
        let mut sums = Grid::filled(reach.iter().copied().fold(0.0, f32::max) as usize + 4, rays, 0.0);
        let stretch = ((LINE_SPACING * rays as f32 / TAU) as usize).max(1);
        for_rows(
            &mut sums,
            || (),
            #[inline(always)]
            |ray, row, ()| {
                let (values, beyond) = row[1..].split_at_mut(reach[ray] as usize + 2);
                for (index, part) in values.chunks_mut(stretch).enumerate() {
                    let (lines, from) = (index + 1, (index * stretch) as f32);
                    for line in 0..lines {
                        let offset = (line as f32 + 0.5) / lines as f32 - 0.5;
                        let (sin, cos) = ((ray as f32 + offset) * TAU / rays as f32).sin_cos();
                        grey.add_line([pith[0] + from * cos, pith[1] + from * sin], [cos, sin], part);
                    }
                    part.iter_mut().for_each(|value| *value = log_brightness(*value / lines as f32));
                }
                beyond.fill(values[values.len() - 1]);
                let mut total = 0.0;
                for value in row {
                    total += *value;
                    *value = total;
                }
            },
        );
        Self { sums, wood: vec![UNCUT; rays] }
    }

    /// Levels each ray beyond its stretch of wood, so that no cut is an edge. `wood` has any number of rays.
    pub fn within(mut self, wood: &[Stretch]) -> Self {
        let (rays, last) = (self.rays(), self.sums.width - 2);
        for ray in 0..rays {
            let [near, far] = wood[ray * wood.len() / rays];
            self.wood[ray] =
                [if near > 0.0 { near } else { UNCUT[0] }, if far > near.max(0.0) { far } else { UNCUT[0] }];
            if self.wood[ray] != UNCUT {
                let first = (near as usize).min(last);
                let end = (far as usize).clamp(first, last);
                let old = self.sums.row(ray).to_vec();
                let row = self.sums.row_mut(ray);
                for at in 0..=last {
                    let from = at.clamp(first, end);
                    row[at + 1] = row[at] + old[from + 1] - old[from];
                }
            }
        }
        self
    }

    pub fn is_whole(&self) -> bool {
        self.wood.iter().all(|&stretch| stretch == UNCUT)
    }

    #[inline(always)]
    pub fn wood(&self, ray: usize) -> Stretch {
        self.wood[ray]
    }

    /// Whether there is wood at a radius, and for `margin` pixels to either side.
    #[inline(always)]
    pub fn has_wood(&self, ray: usize, radius: f32, margin: f32) -> bool {
        radius - margin >= self.wood[ray][0] && radius + margin < self.wood[ray][1]
    }

    pub fn ends_in_bark(&self, ray: usize) -> bool {
        self.wood[ray][1] == UNCUT[1]
    }

    /// So many rays, evenly spaced among those that meet any wood.
    pub fn spread_over_wood(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let rays: Vec<usize> = (0..self.rays()).filter(|&ray| self.wood[ray][1] > 0.0).collect();
        (0..count).filter_map(move |i| rays.get(i * rays.len() / count).copied())
    }

    /// Replaces a stretch of a ray, and the blur at its ends, by a ramp from the wood before to that after.
    pub fn bridge(&mut self, ray: usize, [from, to]: [usize; 2]) {
        const BLUR: usize = 2;
        let (from, to) = (from.saturating_sub(BLUR).max(1), (to + BLUR).min(self.sums.width - 2));
        let [before, after] = [from - 1, to].map(|at| self.ray(ray).mean(at, at + 1));
        let row = self.sums.row_mut(ray);
        let old = row[to];
        for at in from..to {
            row[at + 1] =
                row[at] + before + (after - before) * (at + 1 - from) as f32 / (to + 1 - from) as f32;
        }
        let change = row[to] - old;
        row[to + 1..].iter_mut().for_each(|sum| *sum += change);
    }

    /// The same rays with light and dark exchanged.
    pub fn negative(&self) -> Self {
        let mut negative = self.clone();
        negative.sums.data.iter_mut().for_each(|sum| *sum = -*sum);
        negative
    }

    pub fn rays(&self) -> usize {
        self.sums.height
    }

    #[inline(always)]
    pub fn ray(&self, ray: usize) -> Ray<'_> {
        Ray(self.sums.row(ray))
    }
}

#[derive(Clone, Copy)]
pub struct Ray<'a>(&'a [f32]);

impl Ray<'_> {
    /// The mean of the samples from one up to another.
    #[inline(always)]
    pub fn mean(self, from: usize, to: usize) -> f32 {
        (self.0[to] - self.0[from]) / (to - from) as i32 as f32
    }

    /// The means of `length` samples, from each of `count` starts in a row.
    #[inline(always)]
    pub fn means(self, first: usize, length: usize, count: usize) -> impl Iterator<Item = f32> {
        let (sums, share) = (self.0.get(first..).unwrap_or_default(), 1.0 / length as f32);
        let ends = sums.get(length..).unwrap_or_default();
        sums.iter().zip(ends).take(count).map(move |(from, to)| (to - from) * share)
    }

    /// The sum of log brightness from the pith to a radius.
    #[inline(always)]
    pub fn integral(self, radius: f32) -> f32 {
        lerp(self.0, radius + 0.5)
    }

    /// The sum up to each of a few offsets from a radius.
    #[inline(always)]
    pub fn around<const N: usize>(self, radius: f32, mut offsets: [f32; N]) -> [f32; N] {
        for offset in &mut offsets {
            *offset = self.integral(radius + *offset);
        }
        offsets
    }

    /// Turns each radius into the sum up to it.
    #[inline(always)]
    pub fn integrals(self, radii: &mut [f32]) {
        radii.iter_mut().for_each(|radius| *radius += 0.5);
        lerp_all(self.0, radii);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log_brightness_equals_the_logarithm() {
        assert!(
            (0..2560)
                .map(|i| i as f32 / 10.0)
                .all(|v| (log_brightness(v) - ((v + 8.0) / 128.0).ln()).abs() < 2e-5)
        );
    }

    #[test]
    fn rays_read_a_ramp_and_hold_its_value_outside_the_image() {
        let image = Grid::from_fn(3 * 100, 80, |x, y| if x % 3 == 0 { (x / 3 + y) as u8 } else { 0 });
        let polar = Polar::sample(Channel::first_of(image.view(), 3).unwrap(), [50.5, 40.0], &[70.0; 360]);
        for (ray, radius, grey) in [(0, 20.3, 110.8), (90, 10.0, 100.5), (180, 30.0, 60.5), (0, 65.0, 139.0)]
        {
            let mean = polar.ray(ray).integral(radius + 0.5) - polar.ray(ray).integral(radius - 0.5);
            assert!((mean - log_brightness(grey)).abs() < 1e-3);
        }
    }
}
