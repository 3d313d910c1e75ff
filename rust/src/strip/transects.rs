//! The strip: the photo resampled with a row for each transect, and growth to the right.
//!
//! A disc's transects are the paper's rays, and all are called rays here. They always go round: an open strip,
//! of a piece or a core, is one in which only some of them hold wood.

use std::f32::consts::TAU;

use crate::numeric::filters::{BATCH, Span, around_at, for_rows, lerp, lerp_all};
use crate::numeric::grid::{Grid, View};
use crate::numeric::simd::larger;

/// Curves are searched for, and the network sees the wood, in this many sectors.
pub const SECTORS: usize = 180;

/// The one of `count` places round the disc that lies in the middle of one of so many `rows`.
#[inline(always)]
pub fn middle(row: usize, rows: usize, count: usize) -> usize {
    (2 * row + 1) * count / (2 * rows)
}

/// The values on so many rays, from those in the middles of the `SECTORS`.
pub fn on_rays(values: &[f32], rays: usize) -> impl Iterator<Item = f32> {
    (0..rays).map(move |ray| around_at(values, (ray as f32 + 0.5) * SECTORS as f32 / rays as f32 - 0.5))
}

/// A grey picture.
#[derive(Clone, Copy)]
pub struct Channel<'a>(View<'a, u8>);

impl<'a> Channel<'a> {
    /// If the picture has two pixels each way and is under two gigabytes.
    pub fn of(pixels: View<'a, u8>) -> Option<Self> {
        let View { width, height, data } = pixels;
        let fits = data.len() == width * height && data.len() < 1 << 31 && width.max(height) < 1 << 23;
        (fits && width.min(height) >= 2).then_some(Self(pixels))
    }

    /// Adds to `sums` the bilinear samples at `start`, `start + step` and so on.
    #[inline(always)]
    pub fn add_line(&self, start: [f32; 2], step: [f32; 2], sums: &mut [f32]) {
        let (columns, rows) = (Span::of(self.0.width), Span::of(self.0.height));
        let (data, stride) = (self.0.data, self.0.width as i32);
        // Two bytes hold a pixel and the next one.
        let word = |at: usize| u32::from(u16::from_le_bytes([data[at], data[at + 1]]));
        let blend = |word: u32, across: f32| {
            let (left, right) = ((word & 255) as i32 as f32, (word >> 8) as i32 as f32);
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
                places[i] = row * stride + column;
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

/// How the transects lie on the picture.
#[derive(Clone, Copy)]
pub enum Layout {
    Fan {
        pith: [f32; 2],
    },
    /// Each is a row of a picture that runs along a core, and they are this many of its columns apart.
    Parallel {
        apart: f32,
    },
}

/// One value for each pixel along each ray, kept as running sums so that any stretch averages in constant
/// time. It is log brightness, or a map that was made from that.
#[derive(Clone)]
pub struct Strip {
    pub layout: Layout,
    sums: Grid<f32>,
    wood: Vec<Stretch>,
}

/// Where a ray enters the wood, and where a saw or the frame ends it.
pub type Stretch = [f32; 2];
/// A ray that runs from the pith to the bark.
pub const UNCUT: Stretch = [f32::NEG_INFINITY, f32::INFINITY];

/// Each ray averages over its sector, with lines at most this many pixels apart.
const LINE_SPACING: f32 = 3.5;

impl Strip {
    /// Samples each ray as far as its `reach`, and holds the last value from there on.
    pub fn sample(grey: Channel, layout: Layout, reach: &[f32]) -> Self {
        let rays = reach.len();
        let mut sums = Grid::filled(reach.iter().copied().fold(0.0, f32::max) as usize + 4, rays, 0.0);
        let stretch = ((LINE_SPACING * rays as f32 / TAU) as usize).max(1);
        for_rows(
            &mut sums,
            || (),
            #[inline(always)]
            |ray, row, ()| {
                if matches!(layout, Layout::Parallel { .. }) && ray >= grey.0.height {
                    return;
                }
                let (values, beyond) = row[1..].split_at_mut(reach[ray] as usize + 2);
                for (index, part) in values.chunks_mut(stretch).enumerate() {
                    let (mut lines, from) = (1, (index * stretch) as f32);
                    if let Layout::Fan { pith } = layout {
                        lines += index;
                        for line in 0..lines {
                            let offset = (line as f32 + 0.5) / lines as f32 - 0.5;
                            let (sin, cos) = ((ray as f32 + offset) * TAU / rays as f32).sin_cos();
                            grey.add_line([pith[0] + from * cos, pith[1] + from * sin], [cos, sin], part);
                        }
                    } else {
                        grey.add_line([from, ray as f32], [1.0, 0.0], part);
                    }
                    part.iter_mut().for_each(|value| *value = log_brightness(*value / lines as f32));
                }
                beyond.fill(values[values.len() - 1]);
                accumulate(row);
            },
        );
        Self { layout, sums, wood: vec![UNCUT; rays] }
    }

    /// A strip of the same wood on so many of its `rays`, whose values `fill` writes for each.
    pub fn mapped(&self, rays: usize, fill: impl Fn(usize, &mut [f32]) + Sync) -> Self {
        let wood: Vec<Stretch> = (0..rays).map(|row| self.wood[middle(row, rays, self.rays())]).collect();
        let mut sums = Grid::filled(self.sums.width, rays, 0.0);
        for_rows(
            &mut sums,
            || (),
            #[inline(always)]
            |ray, row, ()| {
                if wood[ray][1] > 0.0 {
                    fill(ray, &mut row[1..]);
                    accumulate(row);
                }
            },
        );
        Self { layout: self.layout, sums, wood }
    }

    /// Curves are weighed on every so many rays. A disc's each average a sector, so a degree apart is enough.
    pub fn stride(&self) -> usize {
        if self.is_fan() { (self.rays() / 360).max(1) } else { 1 }
    }

    /// The ray in the middle of one of the `SECTORS`.
    #[inline(always)]
    pub fn ray_in(&self, sector: usize) -> usize {
        middle(sector, SECTORS, self.rays())
    }

    pub fn times(&self, factor: f32) -> Self {
        let mut product = self.clone();
        product.sums.data.iter_mut().for_each(|sum| *sum *= factor);
        product
    }

    /// The length in pixels of a way across all the rays, at a radius.
    pub fn girth(&self, radius: f32) -> f32 {
        match self.layout {
            Layout::Fan { .. } => TAU * radius.max(1.0),
            Layout::Parallel { apart } => apart * self.rays() as f32,
        }
    }

    /// How far a place is from the pith, given as a share of its ray. Parallel rays begin at no pith.
    pub fn depth(&self, share: f32) -> f32 {
        if self.is_fan() { share } else { 1.0 }
    }

    pub fn is_fan(&self) -> bool {
        matches!(self.layout, Layout::Fan { .. })
    }

    /// Levels each ray beyond its stretch of wood, so that no cut is an edge. `wood` has any number of rays.
    pub fn within(mut self, wood: &[Stretch]) -> Self {
        let (rays, last) = (self.rays(), self.sums.width - 2);
        for ray in 0..rays {
            let [near, far] = wood[ray * wood.len() / rays];
            self.wood[ray] =
                [if near > 0.0 { near } else { UNCUT[0] }, if far > near.max(0.0) { far } else { UNCUT[0] }];
            if self.is_empty(ray) {
                self.sums.row_mut(ray).fill(0.0);
            } else if self.wood[ray] != UNCUT {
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

    /// Most rays of a core's strip meet no wood, and need no work.
    #[inline(always)]
    pub fn is_empty(&self, ray: usize) -> bool {
        self.wood[ray][1] <= 0.0
    }

    pub fn ends_in_bark(&self, ray: usize) -> bool {
        self.wood[ray][1] == UNCUT[1]
    }

    /// So many rays, evenly spaced among those that meet any wood.
    pub fn spread_over_wood(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let rays: Vec<usize> = (0..self.rays()).filter(|&ray| !self.is_empty(ray)).collect();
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

    pub fn rays(&self) -> usize {
        self.sums.height
    }

    #[inline(always)]
    pub fn ray(&self, ray: usize) -> Ray<'_> {
        Ray(self.sums.row(ray))
    }
}

#[inline(always)]
fn accumulate(values: &mut [f32]) {
    let mut total = 0.0;
    for value in values {
        total += *value;
        *value = total;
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

    /// The mean over each of some cells, given their centres, or over one pixel if that is more.
    #[inline(always)]
    pub fn cells(self, radii: &[f32], [from, to]: [&mut [f32]; 2], cells: &mut [f32]) {
        let n = radii.len() - 2;
        let (inner, centre, outer) = (&radii[..n], &radii[1..][..n], &radii[2..][..n]);
        let (from, to, lengths) = (&mut from[..n], &mut to[..n], &mut cells[1..][..n]);
        for i in 0..n {
            lengths[i] = larger(0.5 * (outer[i] - inner[i]), 1.0);
            from[i] = larger(centre[i] - 0.5 * lengths[i], -0.5);
            to[i] = from[i] + lengths[i];
        }
        self.integrals(from);
        self.integrals(to);
        (0..n).for_each(|i| lengths[i] = (to[i] - from[i]) / lengths[i]);
        (cells[0], cells[n + 1]) = (cells[1], cells[n]);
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
        let image = Grid::from_fn(100, 80, |x, y| (x + y) as u8);
        let strip = Strip::sample(
            Channel::of(image.view()).unwrap(),
            Layout::Fan { pith: [50.5, 40.0] },
            &[70.0; 360],
        );
        for (ray, radius, grey) in [(0, 20.3, 110.8), (90, 10.0, 100.5), (180, 30.0, 60.5), (0, 65.0, 139.0)]
        {
            let mean = strip.ray(ray).integral(radius + 0.5) - strip.ray(ray).integral(radius - 0.5);
            assert!((mean - log_brightness(grey)).abs() < 1e-3);
        }
    }
}
