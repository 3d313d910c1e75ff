//! What the wood looks like along a curve, sector by sector, and along the curves near it.

use std::sync::Arc;

use crate::numeric::filters::{mean, quantile, smooth_curve};
use crate::strip::gap::RESOLVED;
use crate::strip::maps::Maps;

pub const SECTORS: usize = 36;
/// A curve is compared with this many on each side.
pub const NEIGHBOURS: usize = 3;
/// A curve shows as a boundary only with this share of a ring's width of wood on both sides. The edge of a
/// piece may run along a ring and mimic one; a core's ends are known better.
const CLEAR_OF_CUT: f32 = 0.25;
const CLEAR_OF_END: f32 = 0.04;
pub type Sectors = [f32; SECTORS];

/// The wood on both sides of a curve, in log brightness, where it is clear of its neighbours.
#[derive(Clone)]
pub struct Look {
    /// The sectors in which the curve lies on the wood.
    pub(super) present: [bool; SECTORS],
    /// The share of the rays on which it is clear of them.
    pub(super) apart: Sectors,
    /// The widths of the rings that it ends and begins.
    pub(super) widths: [Sectors; 2],
    /// How much lighter the earlywood after it is than the latewood before it.
    pub(super) rise: Sectors,
    /// The rise within a pixel or so.
    pub(super) step: Sectors,
    /// How much the wood darkens through the ring that it ends, and through the one that it begins.
    pub(super) falls: [Sectors; 2],
    /// How many boundaries the network expects on it, and between it and its neighbours.
    pub(super) chance: Sectors,
    pub(super) unclaimed: Sectors,
    /// The least that it expects on any of the three.
    pub(super) alongside: Sectors,
    /// The width that the spacing suggests for a ring there.
    pub(super) ring_width: f32,
    /// Of the rise.
    pub(super) steadiness: f32,
    /// The rise on each ray.
    pub rises: Arc<[f32]>,
    pub(super) mean_rise: f32,
}

impl Look {
    pub fn new(maps: &Maps, [inner, radii, outer]: [&[f32]; 3], ring_width: f32, last: bool) -> Self {
        let (strip, rays, zeros) = (&maps.years, radii.len(), [0.0; SECTORS]);
        let (mut apart, mut widths, mut sums) = (zeros, [zeros; 2], [zeros; 4]);
        let (mut rises, mut on_wood) = (vec![0.0; rays], zeros);
        let margin = ring_width * if strip.is_fan() { CLEAR_OF_CUT } else { CLEAR_OF_END };
        let every = strip.stride();
        for (ray, &at) in radii.iter().enumerate().step_by(every) {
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
            rises[ray..ray + every].fill(light - dark);
            let step = level(4, 5) - level(3, 4);
            let values = [rises[ray], step, level(0, 1) - dark, light - level(7, 8)];
            sums.iter_mut().zip(values).for_each(|(sum, value)| sum[sector] += value);
            apart[sector] += 1.0;
        }
        let [rise, step, fall, next_fall] =
            sums.map(|sum| std::array::from_fn(|s| sum[s] / apart[s].max(1.0)));
        let [chance, unclaimed, alongside] = counts(maps, [inner, radii, outer], ring_width, margin, last);
        let pooled: Vec<f32> = rises.chunks(rays / 180).map(mean).filter(|&rise| rise != 0.0).collect();
        let squares: Vec<f32> = pooled.iter().map(|rise| rise * rise).collect();
        let present = on_wood.map(|count| count >= 0.25 * (rays / every / SECTORS) as f32);
        let per_ray =
            |sums: Sectors| std::array::from_fn(|s| if present[s] { sums[s] / on_wood[s] } else { 0.0 });
        let (apart, widths) = (per_ray(apart), widths.map(|sums| levelled(per_ray(sums), &present)));
        Self {
            mean_rise: mean_where(&apart, &rise),
            ring_width,
            present,
            apart,
            widths,
            rise,
            step,
            falls: [fall, next_fall],
            chance,
            unclaimed,
            alongside,
            steadiness: mean(&pooled) / (mean(&squares) + 1e-8).sqrt(),
            rises: rises.into(),
        }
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

/// How many boundaries the network expects on a curve, between it and its neighbours, and on the least of them.
fn counts(maps: &Maps, curves: [&[f32]; 3], ring_width: f32, margin: f32, last: bool) -> [Sectors; 3] {
    let (mut sums, mut rows) = ([[0.0; SECTORS]; 3], [0f32; SECTORS]);
    let Some(boundaries) = &maps.boundaries else { return sums };
    let reach = (0.2 * ring_width).max(2.5);
    for row in 0..boundaries.rays() {
        let [inner, at, outer] = curves.map(|curve| curve[maps.years.ray_in(row)]);
        let (sector, before, after) = (row * SECTORS / boundaries.rays(), at - inner, outer - at);
        if before.min(after) < RESOLVED || !boundaries.has_wood(row, at, margin) {
            continue;
        }
        // The cambium is no boundary, and claims none of them.
        let [back, on] =
            [0.5 * before, if last { after + 1.0 } else { 0.5 * after }].map(|room| room.min(reach));
        let ends = [-before - reach, back - before, -back, on, on.max(after - on), after + reach];
        let [a, b, c, d, e, f] = boundaries.ray(row).around(at, ends);
        let is_known = |radius: f32| radius > 0.0 && boundaries.has_wood(row, radius, reach);
        let inside = if is_known(inner) { b - a } else { 1.0 };
        let outside = if is_known(outer) && !last { f - e } else { 1.0 };
        let values = [d - c, e - d + c - b, (d - c).min(inside).min(outside)];
        sums.iter_mut().zip(values).for_each(|(sum, value)| sum[sector] += value);
        rows[sector] += 1.0;
    }
    sums.map(|sum| std::array::from_fn(|s| sum[s] / rows[s].max(1.0)))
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
    pub(super) steadiness: f32,
    pub(super) chance: f32,
}

impl Standard {
    /// `inside` and `outside` run away from the curve; `overall` is the usual rise on the whole disc.
    pub fn new(inside: &[&Look], outside: &[&Look], overall: f32) -> Self {
        let [inside, outside] = [inside, outside].map(|side| &side[..side.len().min(NEIGHBOURS)]);
        let all = || inside.iter().chain(outside);
        let mut present = [false; SECTORS];
        all().for_each(|look| (0..SECTORS).for_each(|s| present[s] |= look.present[s]));
        // Clear curves set the standard, since the others may yet be dropped.
        let weight = |look: &Look| look.steadiness.max(0.05).powi(2);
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
        let widths =
            || inside.iter().map(|look| &look.widths[0]).chain(outside.iter().map(|look| &look.widths[1]));
        let typical = quantile(widths().map(|widths| mean(widths)), 0.5).max(RESOLVED);
        let mut pattern = [0.3 * typical; SECTORS];
        widths().for_each(|widths| (0..SECTORS).for_each(|s| pattern[s] += widths[s]));
        let level = mean(&pattern);
        Self {
            chance: quantile(all().map(|look| look.mean_of(&look.chance)), 0.6),
            rise: floored(pooled(|look| &look.rise), 0.3 * overall),
            width: pattern.map(|width| width * typical / level),
            step: floored(pooled(|look| &look.step), 0.15 * overall),
            steadiness: quantile(all().map(|look| look.steadiness), 0.6),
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
