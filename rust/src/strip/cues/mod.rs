//! What tells a year's boundary from a density band, a stain or noise: each curve, sector by sector, held
//! against the rings on either side.

mod look;

pub use look::{Look, NEIGHBOURS, SECTORS, Standard};

use crate::numeric::filters::{mean, quantile, share};
use look::Sectors;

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
    /// The log odds that the network gives it: all round, as density bands fade in and out, and at its best.
    odds,
    best_odds,
    /// The same on a short arc where both neighbours show too. A scrap of a neighbour that strayed shows only
    /// where that does not.
    glimpse,
    neighbours_odds,
    /// The number of boundaries that the network expects between it and its neighbours.
    unclaimed,
    /// The share of the way on which it is clear of its neighbours.
    apart,
    /// The mean rise against its root mean square: 1 for a line, 0 for noise.
    steadiness,
    /// A starved year shows only where the tree grew best. But there it is as marked as its neighbours, and
    /// the wood darkens towards it and again after it.
    clearest,
    /// How much wider its two years are there than elsewhere.
    swelling,
    /// Growth restarts at once in spring, whereas a drought eases gently.
    step,
    /// A false ring splits one ordinary year, and a missed one leaves a gap of two.
    narrower_side,
    span,
    /// The two years against the spacing, which holds even where all its neighbours are false.
    room,
    /// A boundary keeps the shape of its neighbours.
    wander,
    /// The camera flattens a ring of a few pixels, and rough or blank wood hides any.
    narrowest,
    neighbours_steadiness,
    /// The first years have little latewood, and the last may be unfinished.
    near_pith,
    first,
    last,
    /// On a short arc, a band has had no room to fade, and a year none to show at its best.
    arc_share,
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
    let [apart, rise, step, chance, unclaimed, alongside] =
        [look.apart, look.rise, look.step, look.chance, look.unclaimed, look.alongside].map(all_round);
    let [widths, falls] = [look.widths, look.falls].map(|pair| pair.map(all_round));
    let look = &Look { apart, rise, step, widths, falls, rises: look.rises.clone(), ..*look };
    let [rise, width, step] = [usual.rise, usual.width, usual.step].map(all_round);
    let usual = &Standard { rise, width, step, ..*usual };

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

    let (best_chance, start) = best_arc(&counted(&chance), ARC);
    let log_odds = |chance: f32| ((chance.max(0.0) + 0.01) / (1.1 - chance.min(1.0))).ln();
    let on_arc = |values: &Sectors| (0..ARC).map(|i| values[(start + i) % SECTORS]).sum::<f32>() / ARC as f32;
    let [before, after] = look.widths.each_ref().map(|widths| on_arc(widths).max(0.5));
    let both: Sectors =
        std::array::from_fn(|s| (look.widths[0][s] + look.widths[1][s]).max(0.5) / usual.width[s]);
    let place = |s: usize| look.widths[0][s] / (look.widths[0][s] + look.widths[1][s]).max(1.0);
    let wander: Sectors = std::array::from_fn(|s| (place(s) - place((s + 1) % SECTORS)).abs());
    let ratio = |value: f32| value.clamp(0.05, 5.0).ln();
    let cues = Cues {
        odds: log_odds(look.mean_of(&chance)),
        best_odds: log_odds(best_chance),
        glimpse: log_odds(best_arc(&counted(&alongside), 2).0),
        neighbours_odds: log_odds(usual.chance),
        unclaimed: (look.mean_of(&unclaimed).clamp(0.0, 2.0) + 0.03).ln(),
        apart: mean(&look.apart),
        steadiness: look.steadiness,
        clearest: best_arc(&counted(&band), ARC).0,
        swelling: ratio(on_arc(&both) / quantile(both, 0.3)),
        step: look.mean_of(&step),
        narrower_side: ratio(before.min(after) / on_arc(&usual.width)),
        span: ratio(mean(&both)),
        room: ratio((mean(&widths[0]) + mean(&widths[1])) / look.ring_width),
        wander: 10.0 * look.mean_of(&wander),
        narrowest: ratio(before.min(after) / 8.0).min(0.0),
        neighbours_steadiness: usual.steadiness,
        near_pith: (-depth / 0.1).exp(),
        first: f32::from(first),
        last: f32::from(last),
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
        let maps = maps(even);
        let look =
            |radii: [f32; 3]| Look::new(&maps, radii.map(circle).each_ref().map(Vec::as_slice), 20.0, false);
        let usual = Standard::new(&[&look([40.0, 60.0, 80.0])], &[&look([80.0, 100.0, 120.0])], 0.3);
        let [boundary, band] = [[60.0, 80.0, 100.0], [60.0, 70.0, 80.0]]
            .map(|radii| cues(&look(radii), &usual, 0.5, [false; 2]).0);
        assert!((boundary.clearest - 1.0).abs() < 0.1 && boundary.steadiness > 0.95);
        assert!(band.clearest < 0.0 && band.steadiness < 0.0);
        assert!(boundary.odds > 2.0 && boundary.glimpse > 2.0 && band.best_odds < -4.0);
    }

    #[test]
    fn a_wedging_ring_is_clearest_where_it_grew() {
        let maps = maps(wedging);
        let look = |ring: usize| {
            Look::new(
                &maps,
                [ring - 1, ring, ring + 1].map(|i| curve(wedging, i)).each_ref().map(Vec::as_slice),
                20.0,
                false,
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
