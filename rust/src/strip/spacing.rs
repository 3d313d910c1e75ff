//! How wide the rings are at each depth, before any is found. All later smoothing scales with this.

use rayon::prelude::*;

use super::transects::Strip;
use crate::numeric::filters::{Blur, lerp, mean};
use crate::numeric::simd::Level;

/// Ring width is estimated at this many depths from the pith to the rim.
const DEPTHS: usize = 50;
const PROBES: usize = 120;
/// The two rays of a probe are this share of the radius apart.
const APART: f32 = 0.015;
/// The narrowest band that a probe looks for, in pixels.
const FINEST: f32 = 1.15;
/// A probe of three bands answers most to rings of about this many bands.
const BANDS_PER_RING: f32 = 3.0;
/// Finer bands get this power of their fineness as a head start: too much smoothing loses rings, and too little
/// only adds noise.
const HEAD_START: f32 = 0.7;
/// Young trees grow fast, so the first rings are at least this share of the widest. Finer bands lie within them.
const YOUNG: f32 = 0.6;

/// The typical ring width in pixels, by depth.
pub struct Spacing(Vec<f32>);

impl Spacing {
    /// Tries bands of many widths. Rings carry on from one ray to the next while grain and noise do not, so
    /// what counts is how much the responses on two nearby rays agree.
    pub fn estimate(strip: &Strip, shape: &[f32], limit: &[f32]) -> Self {
        let widest = (mean(shape) / 22.0).max(FINEST);
        let bands: Vec<f32> =
            (0..).map(|i| FINEST * 2f32.powf(i as f32 / 2.0)).take_while(|&band| band <= widest).collect();
        let agreements: Vec<Vec<f32>> =
            bands.par_iter().map(|&band| agreement(strip, shape, limit, band)).collect();
        let width_at = |depth: usize| {
            let scores = || {
                bands
                    .iter()
                    .zip(&agreements)
                    .map(|(band, by_depth)| by_depth[depth].max(1e-9) / band.powf(HEAD_START))
            };
            let best = scores().fold(0.0, f32::max);
            let weights = || scores().map(|score| (score / best).powi(6));
            let log_band = weights().zip(&bands).map(|(weight, band)| weight * band.ln()).sum::<f32>()
                / weights().sum::<f32>();
            BANDS_PER_RING * log_band.exp()
        };
        let mut widths: Vec<f32> = (0..DEPTHS).map(width_at).collect();
        let mut widest_outside = 0f32;
        for (depth, width) in widths.iter_mut().enumerate().rev() {
            widest_outside = widest_outside.max(*width);
            *width = width.max(
                YOUNG
                    * widest_outside
                    * lerp(&[1.0, 0.8, 0.0], strip.depth(depth as f32 / DEPTHS as f32) / 0.3),
            );
        }
        Self(widths)
    }

    /// The width at a share of the way from the pith to the rim.
    pub fn at(&self, depth: f32) -> f32 {
        lerp(&self.0, depth * DEPTHS as f32 - 0.5)
    }
}

/// Three bands in a row, each a share of the ray's `reach` wide.
struct Probe<'a> {
    strip: &'a Strip,
    ray: usize,
    reach: f32,
    limit: f32,
    band: f32,
}

impl Probe<'_> {
    /// How far the middle band stands out at evenly spaced depths; NaN where that says nothing about rings.
    #[inline(always)]
    fn respond(&self, [first, step]: [f32; 2], scratch: &mut [f32], responses: &mut [f32]) {
        let (count, width) = (responses.len(), self.band * self.reach);
        let centre = |i: usize| (first + i as i32 as f32 * step) * self.reach;
        for (ends, offset) in scratch.chunks_exact_mut(count).zip([-1.5, -0.5, 0.5, 1.5]) {
            ends.iter_mut().enumerate().for_each(|(i, end)| *end = centre(i) + offset * width);
        }
        self.strip.ray(self.ray).integrals(&mut scratch[..4 * count]);
        let [a, b, c, d] = [0, 1, 2, 3].map(|part| &scratch[part * count..][..count]);
        // The pith and the rim are strong lines, but they say nothing about ring width.
        let [near, far] = self.strip.wood(self.ray);
        let (near, far) =
            (near.max(0.04 * self.reach) + 1.5 * width, far.min(0.985 * self.limit) - 1.5 * width);
        for (i, response) in responses.iter_mut().enumerate() {
            let clear = (centre(i) > near) & (centre(i) < far);
            *response = if clear { (3.0 * (c[i] - b[i]) - (d[i] - a[i])) / width } else { f32::NAN };
        }
    }
}

fn agreement(strip: &Strip, shape: &[f32], limit: &[f32], band: f32) -> Vec<f32> {
    let (rays, radius) = (strip.rays(), mean(shape));
    let (mut sums, mut counts) = (vec![0.0; DEPTHS], vec![1e-3; DEPTHS]);
    let positions = (radius / band).clamp(DEPTHS as f32, 3.0 * DEPTHS as f32) as usize;
    let apart = |position: usize| {
        let apart =
            APART * radius * rays as f32 / strip.girth(radius * (position as f32 + 0.5) / positions as f32);
        (apart as usize).clamp(2, rays / 30)
    };
    // Each run of positions has the same second ray.
    let all: Vec<usize> = (0..positions).collect();
    let runs: Vec<&[usize]> = all.chunk_by(|&a, &b| apart(a) == apart(b)).collect();
    let mut ends = vec![0.0; 4 * positions];
    let (mut own, mut other) = (vec![0.0; positions], vec![0.0; positions]);
    let (mut agreed, mut tried) = (vec![0.0; positions], vec![0.0; positions]);
    Level::best().run(
        #[inline(always)]
        || {
            for (probe, ray) in strip.spread_over_wood(PROBES).enumerate() {
                let step = 1.0 / positions as f32;
                let first = (probe as f32 * 0.618).fract() * step;
                let probe = |ray: usize| Probe {
                    strip,
                    ray,
                    reach: shape[ray],
                    limit: limit[ray],
                    band: band / radius,
                };
                probe(ray).respond([first, step], &mut ends, &mut own);
                for run in &runs {
                    let (start, responses) =
                        (first + run[0] as f32 * step, &mut other[run[0]..][..run.len()]);
                    probe((ray + apart(run[0])) % rays).respond([start, step], &mut ends, responses);
                }
                for i in 0..positions {
                    let product = own[i] * other[i];
                    agreed[i] += if product.is_nan() { 0.0 } else { product.abs().sqrt().copysign(product) };
                    tried[i] += f32::from(!product.is_nan());
                }
            }
        },
    );
    for position in 0..positions {
        sums[position * DEPTHS / positions] += agreed[position];
        counts[position * DEPTHS / positions] += tried[position];
    }
    let mut blur = Blur::new(2.0);
    blur.apply(&mut sums);
    blur.apply(&mut counts);
    sums.iter().zip(&counts).map(|(sum, count)| sum / count).collect()
}

#[cfg(test)]
mod tests {
    use super::super::made::*;

    #[test]
    fn the_spacing_follows_the_rings_from_wide_to_narrow() {
        let bounds = |_| {
            (1..=4)
                .map(|ring| 20.0 * ring as f32)
                .chain((1..=13).map(|ring| 80.0 + 6.0 * ring as f32))
                .collect()
        };
        let spacing = spacing(&strip(&wood(bounds)));
        assert!(spacing.at(0.25) > 10.0 && (4.0..9.0).contains(&spacing.at(0.8)));
    }
}
