//! Years that have no width over part of the way round.

use super::Court;
use crate::numeric::filters::{share, smooth_curve};
use crate::refine::cues::APART;
use crate::refine::fit::Edge;
use crate::refine::gap::{Gap, RESOLVED};

/// A wedging ring is apart from its neighbours on less than this share of the way.
const WEDGING: f32 = 0.9;

impl Court<'_> {
    /// Where a wedging ring has merged, nothing holds it to the right neighbour, so it is sought afresh from
    /// where it is clearest.
    pub(super) fn follow_wedges(&mut self) {
        for i in 0..self.rings.len() {
            let ([inner, outer], old) = (self.bounds(i, i + 1), &self.rings[i]);
            let is_settled = self.found[i..=i + 1].iter().all(Option::is_some);
            if old.cues[APART] > WEDGING || is_settled {
                continue;
            }
            let usual = self.standard(i, i + 1);
            let again = Gap::new(self.polar, [inner, outer], &usual.rise, &usual.width, Edge::Rise).search();
            let sides = |radii: &[f32], ray: usize| {
                [inner, outer].map(|other| (radii[ray] - other[ray]).abs() < 2.0 * RESOLVED)
            };
            let across = |ray: usize| matches!([sides(&old.radii, ray), sides(&again, ray)], [[a, b], [c, d]] if a != b && a == d && b == c);
            // One of the two years is steady, unless the ring is on the wrong side.
            let unrest = |radii: &[f32]| -> f32 {
                let of_year = |other: &[f32]| {
                    let widths: Vec<f32> = radii.iter().zip(other).map(|(a, b)| a - b).collect();
                    smooth_curve(&widths, 8.0).windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f32>()
                };
                of_year(inner).min(of_year(outer))
            };
            if share((0..again.len()).map(across)) > 1.0 - WEDGING && unrest(&again) < unrest(&old.radii) {
                let again = self.unjudged([inner, &self.place([inner, &again, outer]), outer]);
                let again = self.judged(again, &usual, i + 1 == self.rings.len());
                if again.log_odds > 0.0 {
                    self.rings[i] = again;
                    self.found[i..=i + 1].fill(None);
                    self.review(i.saturating_sub(1), i + 2);
                }
            }
        }
    }
}
