//! Years that have no width over part of the way round.

use rayon::prelude::*;

use super::Court;
use crate::numeric::filters::{mean, quantile, share, smooth_curve};
use crate::refine::cues::APART;
use crate::refine::fit::Edge;
use crate::refine::gap::{Gap, RESOLVED};

/// A wedging ring is apart from its neighbours on less than this share of the way.
const WEDGING: f32 = 0.9;
/// A slip is sought across this many years at most. Its two ends may both be open, or both closed, on this
/// share of the rays, and on this share of the rays where the lesser is open.
const LONGEST_SLIP: usize = 10;
const MISMATCH: [f32; 2] = [0.2, 0.7];
/// A part year is real if it is this many pixels wide, its boundary has these log odds, and it tapers over
/// this share of the way. Growth fades out slowly, whereas a curve that slips crosses the year at once.
const PLAIN_WIDTH: f32 = 9.0;
const PLAIN_ODDS: f32 = 4.0;
const PLAIN_TAPER: f32 = 0.1;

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

    /// Where some curves slipped by a year over part of the way, one year is missing on that side and another
    /// on the other. No ray shows both, so they are one.
    pub(super) fn reconcile(&mut self) {
        while let Some((first, second)) = self.slip() {
            let width =
                |year: usize, ray: usize| self.bounds(year, year)[1][ray] - self.bounds(year, year)[0][ray];
            let first_is_thinner: Vec<bool> =
                (0..self.rim.len()).map(|ray| width(first, ray) < width(second, ray)).collect();
            let part = share(first_is_thinner.iter().copied());
            self.joined.push([mean(&self.rings[second - 1].radii), part.min(1.0 - part)]);
            for ray in (0..self.rim.len()).filter(|&ray| first_is_thinner[ray]) {
                (first..second - 1).for_each(|i| self.rings[i].radii[ray] = self.rings[i + 1].radii[ray]);
            }
            self.rings.remove(second - 1);
            self.found.splice(second - 1..=second, [None]);
            (first.saturating_sub(1)..second).for_each(|i| self.retrace(i));
            self.review(first.saturating_sub(2), second + 1);
        }
    }

    fn slip(&self) -> Option<(usize, usize)> {
        // On every fourth ray, unless that has no wood there.
        let widths = |from: usize, to: usize| -> Vec<Option<f32>> {
            let [inner, outer] = self.bounds(from, to);
            let on_wood = |ray: usize| [inner, outer].iter().all(|at| self.polar.has_wood(ray, at[ray], 0.0));
            (0..inner.len()).step_by(4).map(|ray| on_wood(ray).then(|| outer[ray] - inner[ray])).collect()
        };
        let with_share = |year: usize| {
            let widths = widths(year, year);
            let around = self.bounds(year.saturating_sub(2), year + 2).map(mean);
            let least = (0.4 * quantile(widths.iter().flatten().copied(), 0.97))
                .min(0.1 * (around[1] - around[0]))
                .max(RESOLVED);
            let open: Vec<Option<bool>> =
                widths.iter().map(|width| width.map(|width| width > least)).collect();
            (year, share(open.iter().flatten().copied()), open)
        };
        let years: Vec<_> =
            (1..self.rings.len() + 1).into_par_iter().map(with_share).filter(|year| year.1 < 0.97).collect();
        let mut pairs =
            (1..years.len().min(LONGEST_SLIP + 1)).flat_map(|apart| years.iter().zip(&years[apart..]));
        let slipped = pairs.find(|((first, one, a), (second, other, b))| {
            if second - first > LONGEST_SLIP || one.min(*other) > 0.6 {
                return false;
            }
            let plain = |year: usize| {
                let widths: Vec<f32> = widths(year, year).into_iter().flatten().collect();
                let full = quantile(widths.iter().copied(), 0.9);
                let tapering = widths.iter().map(|width| (0.25 * full..0.75 * full).contains(width));
                self.rings[year - 1].log_odds > PLAIN_ODDS
                    && full > PLAIN_WIDTH
                    && share(tapering) > PLAIN_TAPER
            };
            if plain(*first) && plain(*second) {
                return false;
            }
            // Where bark or a break has taken the wood, no year is open.
            let zone = widths(*first, *second);
            let whole = 0.7 * quantile(zone.iter().flatten().copied(), 0.5);
            let mismatch = |ray: usize| Some(a[ray]? == b[ray]? && (a[ray]? || zone[ray]? > whole));
            share((0..a.len()).filter_map(mismatch)) < MISMATCH[0].min(MISMATCH[1] * one.min(*other))
        });
        slipped.map(|(first, second)| (first.0, second.0))
    }
}
