//! Years that have no width over part of the way round: whether two curves are one such year, which neighbour
//! it merges with, and where. Nothing else decides that.

mod slips;

use super::{CREDIT, Court, Judged};
use crate::numeric::filters::{share, smooth_curve};
use crate::strip::fit::Edge;
use crate::strip::gap::{Gap, RESOLVED};
use crate::strip::transects::Strip;

/// A wedging ring is merged with a neighbour, and is apart from both, on less than this share of the way.
const WEDGING: f32 = 0.9;
/// The cost, in clear sectors, of widths that vary e times as much.
const UNREST: f32 = 10.0;

/// Closes each wedging ring where it did not grow. The change fades out where it is twice as wide.
pub fn close_wedges(strip: &Strip, rings: &mut [Vec<f32>]) {
    let before = rings.to_vec();
    for (i, pair) in before.windows(2).enumerate() {
        let width = |ray: usize| pair[1][ray] - pair[0][ray];
        let known =
            || (0..strip.rays()).filter(|&ray| pair.iter().all(|ring| strip.has_wood(ray, ring[ray], 0.0)));
        let [thin, wide] = [
            share(known().map(|ray| width(ray) < RESOLVED)),
            share(known().map(|ray| width(ray) > 3.0 * RESOLVED)),
        ];
        for ray in (0..strip.rays()).filter(|_| thin.min(wide) > 0.05) {
            let closed = 0.5 * (width(ray) - (2.0 * (width(ray) - RESOLVED)).max(0.0).min(width(ray)));
            rings[i][ray] += closed;
            rings[i + 1][ray] -= closed;
        }
    }
}

impl Court<'_> {
    pub(super) fn settle_wedging(&mut self) {
        self.reconcile();
        self.follow_wedges();
    }

    /// A curve that runs along a neighbour may have merged with it or with the other one, or may only have been
    /// drawn there where its own boundary is faint. It takes the course that leaves a year's width steadiest.
    fn follow_wedges(&mut self) {
        for i in 0..self.rings.len() {
            // Both gaps keep their search until the ring or a neighbour changes.
            if self.found[i..=i + 1].iter().all(Option::is_some) {
                continue;
            }
            let ([inner, outer], old) = (self.bounds(i, i + 1), &self.rings[i]);
            let rays = || 0..inner.len();
            let sides = |radii: &[f32], ray: usize| {
                let near = (0.15 * (outer[ray] - inner[ray])).max(2.0 * RESOLVED);
                [inner, outer].map(|other| (radii[ray] - other[ray]).abs() < near)
            };
            let merged = share(rays().map(|ray| matches!(sides(&old.radii, ray), [a, b] if a != b)));
            if !(1.0 - WEDGING..WEDGING).contains(&merged) {
                continue;
            }
            let usual = self.standard(i, i + 1);
            let gap = Gap::new(self.maps, [inner, outer], &usual.rise, &usual.width, Edge::Rise);
            // One of the two years is steady, unless the ring is on the wrong side.
            let unrest = |radii: &[f32]| -> f32 {
                let of_year = |other: &[f32]| {
                    let widths: Vec<f32> = radii.iter().zip(other).map(|(a, b)| a - b).collect();
                    smooth_curve(&widths, 8.0).windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f32>()
                };
                of_year(inner).min(of_year(outer))
            };
            let merit = |radii: &[f32]| gap.support(radii) - UNREST * unrest(radii).max(1e-3).ln();
            let [one, other] = gap.either_side(&old.radii);
            // As it was first traced, it keeps clear of its neighbour even where they are one.
            let closed = |ray: usize| {
                let side = sides(&old.radii, ray);
                let merged =
                    [&one, &other].into_iter().find(|way| side != [false; 2] && sides(way, ray) == side);
                merged.unwrap_or(&old.radii)[ray]
            };
            let courses =
                [rays().map(closed).collect(), one, other].map(|radii: Vec<f32>| (merit(&radii), radii));
            let (_, best) = courses.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            let again = self.unjudged([inner, &self.place([inner, &best, outer]), outer]);
            let again = self.judged(again, &usual, [i == 0, i + 1 == self.rings.len()]);
            // A year that was seen plainly on one side is none the less one for being carried through blank wood.
            let credit = (old.log_odds + old.credit - again.log_odds).clamp(0.0, CREDIT);
            self.rings[i] = Judged { credit, ..again };
            self.found[i..=i + 1].fill(None);
            self.review(i.saturating_sub(1), i + 2);
        }
    }
}
