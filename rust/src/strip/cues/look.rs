//! What the wood looks like along a curve, sector by sector, and along the curves near it.

use std::sync::Arc;

use crate::numeric::filters::{mean, quantile, smooth_curve};
use crate::strip::gap::RESOLVED;
use crate::strip::transects::Strip;

pub const SECTORS: usize = 36;
/// A curve is compared with this many on each side, and with the strongest of this many.
pub const NEIGHBOURS: usize = 3;
pub const RIVALS: usize = 8;
/// A curve shows as a boundary only with this share of a ring's width of wood on both sides. The edge of a
/// piece may run along a ring and mimic one; a core's ends are known better.
const CLEAR_OF_CUT: f32 = 0.25;
const CLEAR_OF_END: f32 = 0.04;
pub type Sectors = [f32; SECTORS];
/// The slope across a curve is taken at this many places, within a third of a ring on either side.
pub(super) const PROFILE: usize = 7;

/// The wood on both sides of a curve, in log brightness, where it is clear of its neighbours.
#[derive(Clone)]
pub struct Look {
    /// The sectors in which the curve lies on the wood.
    pub(super) present: [bool; SECTORS],
    /// The share of the rays on which it is clear of them.
    pub(super) apart: Sectors,
    /// The widths of the rings that it ends and begins.
    pub(super) widths: [Sectors; 2],
    /// The latewood before it, and how much lighter the earlywood after it is.
    pub(super) dark: Sectors,
    pub(super) rise: Sectors,
    /// The rise within a pixel or so.
    pub(super) step: Sectors,
    /// How much the wood darkens through the ring that it ends, and through the one that it begins.
    pub(super) falls: [Sectors; 2],
    /// Of the rise, and of the step.
    pub(super) steadiness: [f32; 2],
    /// The mean slope at each of a few places across it.
    pub(super) profile: [f32; PROFILE],
    /// The rise on each ray.
    pub rises: Arc<[f32]>,
    pub(super) mean_rise: f32,
}

impl Look {
    pub fn new(strip: &Strip, [inner, radii, outer]: [&[f32]; 3], ring_width: f32) -> Self {
        let (rays, zeros) = (radii.len(), [0.0; SECTORS]);
        let (mut apart, mut widths, mut sums) = (zeros, [zeros; 2], [zeros; 5]);
        let (mut rises, mut steps, mut on_wood) = (vec![0.0; rays], vec![0.0; rays], zeros);
        let (mut profile, cell) = ([0.0; PROFILE], (0.08 * ring_width).max(1.0));
        let margin = ring_width * if strip.is_fan() { CLEAR_OF_CUT } else { CLEAR_OF_END };
        for (ray, &at) in radii.iter().enumerate() {
            let (sector, before, after) = (ray * SECTORS / rays, at - inner[ray], outer[ray] - at);
            if !strip.has_wood(ray, at, margin) {
                continue;
            }
            on_wood[sector] += 1.0;
            widths[0][sector] += before;
            widths[1][sector] += after;
            if before.min(after) < RESOLVED {
                continue;
            }
            // The next curve may be several years away.
            let year = 1.3 * ring_width.max(before.min(after));
            let (before, after) = (before.min(year), after.min(year));
            let (late, early) = ((0.3 * before).max(1.0), (0.35 * after).max(1.0));
            let close = (0.06 * ring_width).min(late).min(early).max(1.0);
            let offsets =
                [-0.85 * before, -0.45 * before, -late, -close, 0.0, close, early, 0.6 * after, 0.9 * after];
            let ends = strip.ray(ray).around(at, offsets);
            let level = |from: usize, to: usize| (ends[to] - ends[from]) / (offsets[to] - offsets[from]);
            let (dark, light) = (level(2, 4), level(4, 6));
            (rises[ray], steps[ray]) = (light - dark, level(4, 5) - level(3, 4));
            if ray % 4 == 0 {
                let cell = cell.min(0.2 * before.min(after));
                let offsets = std::array::from_fn(|i| (i as f32 - (PROFILE / 2 + 1) as f32) * cell);
                let ends = strip.ray(ray).around::<{ PROFILE + 2 }>(at, offsets);
                (0..PROFILE).for_each(|i| profile[i] += (ends[i] + ends[i + 2] - 2.0 * ends[i + 1]) / cell);
            }
            let values = [dark, rises[ray], steps[ray], level(0, 1) - dark, light - level(7, 8)];
            sums.iter_mut().zip(values).for_each(|(sum, value)| sum[sector] += value);
            apart[sector] += 1.0;
        }
        let [dark, rise, step, fall, next_fall] =
            sums.map(|sum| std::array::from_fn(|s| sum[s] / apart[s].max(1.0)));
        let steadiness = [&rises, &steps].map(|values| {
            let pooled: Vec<f32> = values.chunks(rays / 180).map(mean).filter(|&rise| rise != 0.0).collect();
            mean(&pooled) / (mean(&pooled.iter().map(|rise| rise * rise).collect::<Vec<_>>()) + 1e-8).sqrt()
        });
        let profile = profile.map(|sum| 4.0 * sum / apart.iter().sum::<f32>().max(1.0));
        let present = on_wood.map(|count| count >= 0.25 * (rays / SECTORS) as f32);
        let per_ray =
            |sums: Sectors| std::array::from_fn(|s| if present[s] { sums[s] / on_wood[s] } else { 0.0 });
        let (apart, widths) = (per_ray(apart), widths.map(|sums| levelled(per_ray(sums), &present)));
        Self {
            mean_rise: mean_where(&apart, &rise),
            present,
            apart,
            widths,
            dark,
            rise,
            step,
            falls: [fall, next_fall],
            steadiness,
            profile,
            rises: rises.into(),
        }
    }

    pub fn is_on_wood(&self) -> bool {
        self.present.contains(&true)
    }

    /// For each sector, one on the wood that stands in for it: the nearest arc, mirrored over and over.
    pub(super) fn stand_ins(&self) -> [usize; SECTORS] {
        let arc: Vec<usize> = (0..SECTORS).filter(|&s| self.present[s]).collect();
        let start = (0..SECTORS).find(|&s| self.present[s] && !self.present[(s + SECTORS - 1) % SECTORS]);
        let Some(start) = start else { return std::array::from_fn(|s| s) };
        let (mut stand_ins, first) = ([0; SECTORS], arc.partition_point(|&s| s < start));
        for step in 0..SECTORS {
            let place = step % (2 * arc.len());
            stand_ins[(start + step) % SECTORS] =
                arc[(first + place.min(2 * arc.len() - 1 - place)) % arc.len()];
        }
        stand_ins
    }

    /// The mean of some values over the sectors in which the curve stands apart.
    pub(super) fn mean_of(&self, values: &Sectors) -> f32 {
        mean_where(&self.apart, values)
    }

    pub fn mean_rise(&self) -> f32 {
        self.mean_rise
    }
}

fn mean_where(apart: &Sectors, values: &Sectors) -> f32 {
    mean(&std::array::from_fn::<_, SECTORS, _>(|s| values[s] * apart[s]))
        / (mean(apart) + 0.1 / SECTORS as f32)
}

/// Gives the sectors that are not `present` the mean of those that are.
fn levelled(values: Sectors, present: &[bool; SECTORS]) -> Sectors {
    let known = || (0..SECTORS).filter(|&s| present[s]).map(|s| values[s]);
    let level = known().sum::<f32>() / known().count().max(1) as f32;
    std::array::from_fn(|s| if present[s] { values[s] } else { level })
}

/// What the rings near a curve are like, in each sector.
pub struct Standard {
    pub rise: Sectors,
    pub width: Sectors,
    pub(super) step: Sectors,
    pub(super) dark: Sectors,
    pub(super) steadiness: f32,
    pub(super) profile: [f32; PROFILE],
    /// Their rise against that of the whole disc.
    pub(super) strength: f32,
    pub(super) strongest: f32,
}

impl Standard {
    /// `inside` and `outside` run away from the curve; `overall` is the usual rise on the whole disc.
    pub fn new(inside: &[&Look], outside: &[&Look], overall: f32) -> Self {
        let strongest = [inside, outside]
            .into_iter()
            .filter_map(|side| side.iter().take(RIVALS).map(|look| look.mean_rise()).reduce(f32::max))
            .reduce(f32::min)
            .map_or(overall, |rise| rise.max(0.1 * overall));
        let [inside, outside] = [inside, outside].map(|side| &side[..side.len().min(NEIGHBOURS)]);
        let all = || inside.iter().chain(outside);
        let mut present = [false; SECTORS];
        all().for_each(|look| (0..SECTORS).for_each(|s| present[s] |= look.present[s]));
        // Clear curves set the standard, since the others may yet be dropped.
        let weight = |look: &Look| look.steadiness[0].max(0.05).powi(2);
        let total = |value: fn(&Look) -> &Sectors| -> Sectors {
            let mut sums = [0.0; SECTORS];
            for look in all() {
                let (weight, values) = (weight(look), value(look));
                (0..SECTORS).for_each(|s| sums[s] += weight * (look.apart[s] + 1e-3) * values[s]);
            }
            std::array::from_fn(|s| {
                2.0 * sums[s] + sums[(s + 1) % SECTORS] + sums[(s + SECTORS - 1) % SECTORS]
            })
        };
        let weights = total(|_| &[1.0; SECTORS]);
        let pooled = |value: fn(&Look) -> &Sectors| -> Sectors {
            let values = total(value);
            levelled(std::array::from_fn(|s| values[s] / (weights[s] + 1e-9)), &present)
        };
        // The floor keeps noise in a blank sector from counting as a boundary.
        let floored = |values: Sectors, least: f32| {
            let usual = mean(&values).max(least);
            values.map(|value| 0.7 * value.max(0.0) + 0.3 * usual)
        };
        let rise = pooled(|look| &look.rise);
        let widths =
            || inside.iter().map(|look| &look.widths[0]).chain(outside.iter().map(|look| &look.widths[1]));
        let typical = quantile(widths().map(|widths| mean(widths)), 0.5).max(RESOLVED);
        let mut pattern = [0.3 * typical; SECTORS];
        widths().for_each(|widths| (0..SECTORS).for_each(|s| pattern[s] += widths[s]));
        let level = mean(&pattern);
        Self {
            strength: mean(&rise) / overall,
            strongest,
            rise: floored(rise, 0.3 * overall),
            width: pattern.map(|width| width * typical / level),
            step: floored(pooled(|look| &look.step), 0.15 * overall),
            dark: pooled(|look| &look.dark),
            steadiness: quantile(all().map(|look| look.steadiness[0]), 0.6),
            profile: all().fold([0.0; PROFILE], |sums, look| {
                std::array::from_fn(|i| sums[i] + weight(look) * look.profile[i])
            }),
        }
    }

    /// How clearly a curve shows in each sector that has wood: 0 where it is merged or as faint as noise.
    pub fn marks(&self, look: &Look) -> [Option<f32>; SECTORS] {
        let usual = mean(&self.rise);
        std::array::from_fn(|s| {
            // What is fitted to noise in a blank sector must not pass for clear.
            let rise = look.apart[s] * look.rise[s] / (0.6 * self.rise[s] + 0.4 * usual);
            look.present[s].then(|| ((rise - 0.15) / 0.45).clamp(0.0, 1.0))
        })
    }

    /// On each ray, whether the curve shows there.
    pub fn shows(&self, look: &Look) -> Vec<f32> {
        let rays = look.rises.len();
        let marks = look
            .rises
            .iter()
            .enumerate()
            .map(|(ray, rise)| (rise / self.rise[ray * SECTORS / rays]).clamp(-1.0, 1.0));
        smooth_curve(&marks.collect::<Vec<_>>(), 3.0)
    }
}
