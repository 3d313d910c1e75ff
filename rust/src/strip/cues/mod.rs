//! What tells a year's boundary from a density band, a stain or noise: each curve, sector by sector, held
//! against the rings on either side.

mod look;

pub use look::{Look, NEIGHBOURS, RIVALS, SECTORS, Standard};

use crate::numeric::filters::{mean, quantile, share};
use look::{PROFILE, Sectors};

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
