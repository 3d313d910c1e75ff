//! What tells a year's boundary from a density band, a stain or noise: each curve, sector by sector, held
//! against the rings on either side.

use std::sync::Arc;

use super::gap::RESOLVED;
use super::transects::Strip;
use crate::numeric::filters::{mean, quantile, share, smooth_curve};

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
const PROFILE: usize = 7;

macro_rules! cues {
    ($($(#[$meaning:meta])* $name:ident,)*) => {
        /// Rises, steps and falls are shares of the neighbours' own, and widths are logarithms of ratios.
        #[derive(Clone, Copy, Default)]
        pub struct Cues { $($(#[$meaning])* pub $name: f32,)* }

        impl Cues {
            pub const NAMES: [&str; [$(stringify!($name)),*].len()] = [$(stringify!($name)),*];

            pub fn values(&self) -> [f32; Self::NAMES.len()] {
                [$(self.$name),*]
            }
        }
    };
}

cues! {
    /// The share of the way on which it is clear of its neighbours.
    apart,
    /// A boundary is as marked as its neighbours, and the wood darkens towards it and again after it.
    band,
    /// That over its best half. A density band fades in and out.
    best_half,
    /// The mean rise, and the mean step, against their root mean squares: 1 for a line, 0 for noise.
    steadiness,
    step_steadiness,
    /// A starved year shows only where the tree grew best, but there it is a true boundary.
    clearest,
    next_fall_at_best,
    paleness_at_best,
    /// How much wider its two years are there than elsewhere.
    swelling,
    /// Growth restarts at once in spring, whereas a drought eases gently.
    step,
    /// Each year darkens into latewood as dark as the others'. Heartwood and stain only make a step.
    fall,
    paleness,
    /// A thin dark line just before it, which may be all the latewood of a first year.
    line,
    /// The correlation of the slopes across it with those across its neighbours.
    likeness,
    /// A false ring splits one ordinary year, late in its season, and a missed one leaves a gap of two.
    narrower_side,
    span,
    lateness,
    /// A boundary keeps the shape of its neighbours.
    wander,
    /// The camera flattens a ring of a few pixels, and rough or blank wood hides any.
    narrow_before,
    narrow_after,
    neighbours_steadiness,
    neighbours_strength,
    /// The kind of wood: how abrupt its boundaries are.
    neighbours_sharpness,
    /// The first years have little latewood, and the last may be unfinished.
    near_pith,
    first,
    last,
    /// On a short arc, a band has had no room to fade, and a year none to show at its best.
    arc_share,
    /// Vessels and bands may outnumber the boundaries, and then its neighbours are no standard. This is its
    /// rise against that of the strongest curve nearby, on the side where that is weaker.
    prominence,
}

/// The wood on both sides of a curve, in log brightness, where it is clear of its neighbours.
#[derive(Clone)]
pub struct Look {
    /// The sectors in which the curve lies on the wood.
    present: [bool; SECTORS],
    /// The share of the rays on which it is clear of them.
    apart: Sectors,
    /// The widths of the rings that it ends and begins.
    widths: [Sectors; 2],
    /// The latewood before it, and how much lighter the earlywood after it is.
    dark: Sectors,
    rise: Sectors,
    /// The rise within a pixel or so.
    step: Sectors,
    /// How much the wood darkens through the ring that it ends, and through the one that it begins.
    falls: [Sectors; 2],
    /// Of the rise, and of the step.
    steadiness: [f32; 2],
    /// The mean slope at each of a few places across it.
    profile: [f32; PROFILE],
    /// The rise on each ray.
    pub rises: Arc<[f32]>,
    mean_rise: f32,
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
    fn stand_ins(&self) -> [usize; SECTORS] {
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
    fn mean_of(&self, values: &Sectors) -> f32 {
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
    step: Sectors,
    dark: Sectors,
    steadiness: f32,
    profile: [f32; PROFILE],
    /// Their rise against that of the whole disc.
    strength: f32,
    strongest: f32,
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

/// The mean over the best run of so many sectors, and its first sector.
fn best_arc(values: &Sectors, length: usize) -> (f32, usize) {
    let mut sum: f32 = values[..length].iter().sum();
    let mut best = (sum, 0);
    for first in 1..SECTORS {
        sum += values[(first + length - 1) % SECTORS] - values[first - 1];
        if sum >= best.0 {
            best = (sum, first);
        }
    }
    (best.0 / length as f32, best.1)
}

/// Returns the cues, and the share of a turn at which the curve is clearest. `depth` is its share of the
/// radius, `first` says that no curve is inside it, and `last` that the cambium comes next.
pub fn cues(look: &Look, usual: &Standard, depth: f32, [first, last]: [bool; 2]) -> (Cues, f32) {
    const ARC: usize = 6;
    // An arc is judged as the whole ring that it would be, if the rest were like it.
    let stand_ins = look.stand_ins();
    let all_round = |values: Sectors| stand_ins.map(|s| values[s]);
    let [apart, dark, rise, step] = [look.apart, look.dark, look.rise, look.step].map(all_round);
    let [widths, falls] = [look.widths, look.falls].map(|pair| pair.map(all_round));
    let look = &Look { apart, dark, rise, step, widths, falls, rises: look.rises.clone(), ..*look };
    let [rise, width, step, dark] = [usual.rise, usual.width, usual.step, usual.dark].map(all_round);
    let usual = &Standard { rise, width, step, dark, ..*usual };

    let against = |values: &Sectors, standard: &Sectors| -> Sectors {
        std::array::from_fn(|s| (values[s] / standard[s]).clamp(-1.0, 1.5))
    };
    let counted = |values: &Sectors| -> Sectors { std::array::from_fn(|s| values[s] * look.apart[s]) };
    let (rise, step) = (against(&look.rise, &usual.rise), against(&look.step, &usual.step));
    let [fall, next_fall] = look.falls.each_ref().map(|fall| against(fall, &usual.rise));
    let band: Sectors = std::array::from_fn(|s| {
        (0.5 * (rise[s] + step[s]))
            .min(2.0 * if last { fall[s] } else { fall[s].min(next_fall[s]) } + 0.25 * rise[s])
    });
    let paleness = against(&std::array::from_fn(|s| look.dark[s] - usual.dark[s]), &usual.rise);

    let (clearest, start) = best_arc(&counted(&band), ARC);
    let on_arc = |values: &Sectors| (0..ARC).map(|i| values[(start + i) % SECTORS]).sum::<f32>() / ARC as f32;
    let [before, after] = look.widths.each_ref().map(|widths| on_arc(widths).max(0.5));
    let both: Sectors =
        std::array::from_fn(|s| (look.widths[0][s] + look.widths[1][s]).max(0.5) / usual.width[s]);
    let place = |s: usize| look.widths[0][s] / (look.widths[0][s] + look.widths[1][s]).max(1.0);
    let wander: Sectors = std::array::from_fn(|s| (place(s) - place((s + 1) % SECTORS)).abs());
    let ratio = |value: f32| value.clamp(0.05, 5.0).ln();
    let product = |a: &[f32; PROFILE], b: &[f32; PROFILE]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let sizes = product(&look.profile, &look.profile) * product(&usual.profile, &usual.profile);
    let darkening = -look.profile[..PROFILE / 2].iter().sum::<f32>();
    let cues = Cues {
        apart: mean(&look.apart),
        band: look.mean_of(&band),
        best_half: best_arc(&counted(&band), SECTORS / 2).0,
        steadiness: look.steadiness[0],
        step_steadiness: look.steadiness[1],
        clearest,
        next_fall_at_best: on_arc(&next_fall),
        paleness_at_best: on_arc(&paleness),
        swelling: ratio(on_arc(&both) / quantile(both, 0.3)),
        step: look.mean_of(&step),
        fall: look.mean_of(&fall),
        paleness: look.mean_of(&paleness),
        line: (darkening / mean(&usual.rise)).clamp(-1.0, 1.5),
        likeness: product(&look.profile, &usual.profile) / (sizes + 1e-20).sqrt(),
        narrower_side: ratio(before.min(after) / on_arc(&usual.width)),
        span: ratio(mean(&both)),
        lateness: before / (before + after),
        wander: 10.0 * look.mean_of(&wander),
        narrow_before: ratio(before / 8.0).min(0.0),
        narrow_after: ratio(after / 8.0).min(0.0),
        neighbours_steadiness: usual.steadiness,
        neighbours_strength: ratio(usual.strength),
        neighbours_sharpness: ratio(mean(&usual.step) / mean(&usual.rise)),
        near_pith: (-depth / 0.1).exp(),
        first: f32::from(first),
        last: f32::from(last),
        prominence: ratio(look.mean_of(&look.rise) / usual.strongest),
        arc_share: share(look.present.into_iter()).max(0.03).ln(),
    };
    (cues, stand_ins[(start + ARC / 2) % SECTORS] as f32 / SECTORS as f32)
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn a_boundary_is_like_its_neighbours_and_a_curve_within_a_year_is_not() {
        let strip = strip(&wood(even));
        let look = |radii: [f32; 3]| Look::new(&strip, radii.map(circle).each_ref().map(Vec::as_slice), 20.0);
        let usual = Standard::new(&[&look([40.0, 60.0, 80.0])], &[&look([80.0, 100.0, 120.0])], 0.3);
        let [boundary, band] = [[60.0, 80.0, 100.0], [60.0, 70.0, 80.0]]
            .map(|radii| cues(&look(radii), &usual, 0.5, [false; 2]).0);
        assert!(
            (boundary.clearest - 1.0).abs() < 0.1
                && boundary.steadiness > 0.95
                && boundary.next_fall_at_best > 0.5
        );
        assert!(band.clearest < 0.0 && band.steadiness < 0.0);
    }

    #[test]
    fn a_wedging_ring_is_clearest_where_it_grew() {
        let strip = strip(&wood(wedging));
        let look = |ring: usize| {
            Look::new(
                &strip,
                [ring - 1, ring, ring + 1].map(|i| curve(wedging, i)).each_ref().map(Vec::as_slice),
                20.0,
            )
        };
        let (cues, clearest) = cues(&look(4), &Standard::new(&[&look(2)], &[&look(6)], 0.3), 0.5, [false; 2]);
        assert!(
            (0.3..0.5).contains(&cues.apart)
                && cues.clearest > 0.8
                && (clearest * std::f32::consts::TAU).cos() > 0.5
        );
    }
}
