//! Which of the traced curves are annual boundaries.
//!
//! No fixed threshold serves, as contrast and width change with age. Each curve is weighed against its
//! neighbours instead, the least likely one is dropped, and the rest are weighed again.

use super::CLEAR;
use super::profile::Profile;
use crate::numeric::filters::quantile;

/// A curve is compared with this many on each side.
const NEIGHBOURS: usize = 3;
/// A boundary's rise from dark to light is measured within this many columns to each side.
const REACH: usize = 8;
/// A difference in visibility that is more than noise.
const CLEARER: f32 = 0.15;
/// The pith's own edge lies within this share of the radius, and a first year's ring within the second.
const PITH_DEPTH: f32 = 0.025;
const FIRST_YEAR_DEPTH: f32 = 0.075;

/// A traced curve, now straight on the sheet.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Its place among the traced curves.
    pub id: usize,
    pub column: f32,
    pub visibility: f32,
}

/// A curve, with its merit as a boundary, which admits it from 0 up.
#[derive(Clone, Copy, Debug)]
pub struct Judged {
    pub curve: Line,
    pub merit: f32,
    /// Whether it was let in as the small, faint ring of the first year, on which even experts differ.
    pub slight_first_year: bool,
}

pub struct Verdict {
    pub rings: Vec<Judged>,
    pub rejected: Vec<Judged>,
}

pub fn decide(profile: &Profile, curves: &[Line]) -> Verdict {
    let mut kept = one_per_rise(profile, curves);
    kept.retain(|curve| profile.in_wood[(index(curve) + 3).min(profile.in_wood.len() - 1)] >= 0.5);
    let mut rejected = Vec::new();
    loop {
        let features: Vec<Features> = (0..kept.len()).map(|i| Features::measure(profile, &kept, i)).collect();
        let rings: Vec<Judged> = (0..kept.len()).map(|i| judge(kept[i], &features, i)).collect();
        match (0..rings.len()).min_by(|&a, &b| rings[a].merit.total_cmp(&rings[b].merit)) {
            Some(worst) if rings[worst].merit <= 0.0 => {
                rejected.push(rings[worst]);
                kept.remove(worst);
            }
            _ => return Verdict { rings, rejected },
        }
    }
}

fn index(curve: &Line) -> usize {
    (curve.column + 0.5) as usize
}

fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
}

/// Two curves with no darker wood between them lie on the same rise. The inner one, which leaves
/// the latewood, stands for both unless the outer is much clearer.
fn one_per_rise(profile: &Profile, curves: &[Line]) -> Vec<Line> {
    let mut kept: Vec<Line> = Vec::new();
    for &curve in curves {
        let same_rise = |last: &&mut Line| {
            let (from, to) = (index(last), index(&curve));
            let slopes =
                &profile.rises[from.saturating_sub(REACH / 2)..(to + REACH / 2).min(profile.rises.len())];
            let dip = -profile.rises[from..=to].iter().map(|rise| rise.min(0.0)).sum::<f32>();
            dip <= 0.06 * slopes.iter().map(|rise| rise.max(0.0)).sum::<f32>()
        };
        match kept.last_mut().filter(same_rise) {
            Some(last) if last.visibility + CLEARER < curve.visibility => *last = curve,
            Some(_) => {}
            None => kept.push(curve),
        }
    }
    kept
}

struct Features {
    visibility: f32,
    depth: f32,
    /// The widths of the rings that this curve would end and begin.
    widths: [f32; 2],
    /// How far brightness falls into the dark band before the curve, and how far it rises out of it.
    fall: f32,
    rise: f32,
    /// The steepest part of the rise, per unit of depth.
    abruptness: f32,
    chained: f32,
}

impl Features {
    fn measure(profile: &Profile, curves: &[Line], i: usize) -> Self {
        let Profile { brightness, depths, rises, .. } = profile;
        let at = index(&curves[i]);
        let rim = profile.in_wood.iter().rposition(|&share| share >= 0.5).unwrap_or(0).max(at);
        let between = |least_visibility: f32| {
            let counts = |curve: &&Line| curve.visibility >= least_visibility;
            (
                curves[..i].iter().rfind(counts).map_or(0, index),
                curves[i + 1..].iter().find(counts).map_or(rim, index),
            )
        };
        let (inner, outer) = between(f32::MIN);
        // A much fainter curve must not take this one's dark band from it.
        let (before, after) = between(curves[i].visibility - 2.0 * CLEARER);
        let band = at - REACH.min((at - before) / 2)..=at;
        let darkest = band.min_by(|&a, &b| brightness[a].total_cmp(&brightness[b])).unwrap_or(at);
        let end = after.min(at + REACH.min((after - at) / 2 + 1));
        Self {
            visibility: curves[i].visibility,
            depth: depths[at],
            widths: [depths[at] - depths[inner], depths[outer] - depths[at]],
            fall: highest(&brightness[before..=darkest]) - brightness[darkest],
            rise: highest(&brightness[at..=end]) - brightness[darkest],
            abruptness: highest(&rises[at.saturating_sub(1)..rises.len().min(at + 2)])
                / (depths[(at + 1).min(depths.len() - 1)] - depths[at.saturating_sub(1)]).max(1e-5),
            chained: profile.chained[at],
        }
    }
}

/// The logarithm of a ratio, which stops counting against at a fiftieth and stops counting for at `enough`.
fn log_ratio(value: f32, usual: f32, enough: f32) -> f32 {
    (value / usual.max(1e-5)).clamp(0.02, enough).ln()
}

fn judge(curve: Line, all: &[Features], i: usize) -> Judged {
    let own = &all[i];
    let nearby = || {
        (i.saturating_sub(NEIGHBOURS)..all.len().min(i + NEIGHBOURS + 1))
            .filter(|&j| j != i || all.len() == 1)
    };
    // Contrast is compared with clear curves only, as the others may yet be dropped.
    let is_model = |other: &&Features| other.visibility >= CLEAR && other.depth >= PITH_DEPTH;
    let (inward, outward) = (all[..i].iter().rev().filter(is_model), all[i + 1..].iter().filter(is_model));
    let models = inward.take(NEIGHBOURS).chain(outward.take(NEIGHBOURS));
    let usual_rise = quantile(models.clone().map(|other| other.rise), 0.5);
    let usual_abruptness = quantile(models.map(|other| other.abruptness), 0.5);
    let usual_width = quantile(nearby().filter(|&j| j != i + 1).map(|j| all[j].widths[0]), 0.5);
    let [inner, outer] = own.widths;

    // A boundary goes all the way round; a density band fades in and out.
    let seen = 8.0 * (own.visibility - 0.1) + 0.5 * own.chained;
    // Growth stops in winter and restarts at once, whereas a drought comes and goes gently.
    let marked =
        0.5 * log_ratio(own.rise, usual_rise, 1.3) + 0.5 * log_ratio(own.abruptness, usual_abruptness, 1.3);
    // Latewood is darker than the wood before it. The edge of the heartwood or of a stain is only a step.
    let banded = 2.0 * log_ratio(own.fall, own.rise, 0.6);
    // A false ring splits one ordinary year in two, and a missed one leaves a gap of two years.
    let spaced = 0.5 * log_ratio(inner.min(outer), usual_width, 1.0)
        + 1.5 * log_ratio(0.5 * (inner + outer), usual_width, 1.3);

    // The first year's shoot is thin and has little latewood, so its ring may be far smaller and fainter than
    // the next. A density band would lie later in the season, past the middle of its ring.
    let in_core = i == 0 && own.depth < FIRST_YEAR_DEPTH;
    let first_year = in_core && outer > inner;
    let placed = if first_year {
        0.5
    } else if in_core {
        spaced - 1.5
    } else {
        spaced
    };
    // The pith's own tissue is darker than any latewood.
    let pith_edge = i == 0 && own.depth < PITH_DEPTH && own.rise > 1.3 * usual_rise;
    let only_a_step = own.fall < 0.08 * own.rise;
    let merit = seen + marked + banded + placed;
    Judged {
        curve,
        merit: if pith_edge || only_a_step { merit.min(0.0) - 5.0 } else { merit },
        slight_first_year: first_year && (spaced < -1.0 || marked < -0.5),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COLUMNS: usize = 200;

    /// Latewood that deepens over seven columns to `darkness`, and ends at once at `end`.
    fn latewood(column: usize, end: usize, darkness: f32) -> f32 {
        if (end - 7..end).contains(&column) { -darkness * (column + 8 - end) as f32 / 7.0 } else { 0.0 }
    }

    /// Nine clear rings, 20 columns wide, with a change to the profile and one more curve.
    fn accepted(change: impl Fn(usize) -> f32, column: usize, visibility: f32) -> Vec<usize> {
        let ordinary = (1..10).map(|ring| 20 * ring);
        let at = |column: usize| {
            ordinary.clone().map(|end| latewood(column, end, 0.3)).sum::<f32>() + change(column)
        };
        let profile = Profile {
            rises: (0..COLUMNS).map(|column| 0.5 * (at(column + 1) - at(column.saturating_sub(1)))).collect(),
            brightness: (0..COLUMNS).map(at).collect(),
            depths: (0..COLUMNS).map(|column| column as f32 / COLUMNS as f32).collect(),
            in_wood: vec![1.0; COLUMNS],
            chained: vec![0.0; COLUMNS],
        };
        let mut curves: Vec<(usize, f32)> =
            ordinary.clone().filter(|&end| end != column).map(|end| (end, 0.8)).collect();
        curves.push((column, visibility));
        curves.sort_by_key(|curve| curve.0);
        let curves = curves.iter().enumerate().map(|(id, &(column, visibility))| Line {
            id,
            column: column as f32,
            visibility,
        });
        decide(&profile, &curves.collect::<Vec<_>>()).rings.iter().map(|ring| index(&ring.curve)).collect()
    }

    const ORDINARY: [usize; 9] = [20, 40, 60, 80, 100, 120, 140, 160, 180];

    #[test]
    fn a_faint_curve_counts_where_a_year_is_missing_but_not_where_it_splits_one() {
        assert_eq!(accepted(|column| latewood(column, 100, -0.21), 100, 0.42), ORDINARY);
        assert_eq!(accepted(|column| latewood(column, 110, 0.09), 110, 0.42), ORDINARY);
    }

    #[test]
    fn a_stray_curve_in_the_latewood_does_not_cost_the_ring() {
        assert_eq!(accepted(|_| 0.0, 97, 0.22), ORDINARY);
    }

    #[test]
    fn a_narrow_ring_as_clear_as_the_others_counts() {
        assert_eq!(accepted(|column| latewood(column, 110, 0.3), 110, 0.8).len(), 10);
    }

    #[test]
    fn the_edge_of_the_heartwood_and_of_the_pith_are_no_rings() {
        assert_eq!(accepted(|column| if column < 109 { -0.3 } else { 0.0 }, 109, 0.9), ORDINARY);
        assert_eq!(
            accepted(|column| [-0.5, -0.6, -0.9].get(column).copied().unwrap_or(0.0), 3, 0.9),
            ORDINARY
        );
    }

    #[test]
    fn a_small_faint_first_ring_counts() {
        assert_eq!(accepted(|column| latewood(column, 8, 0.09), 8, 0.42)[0], 8);
    }
}
