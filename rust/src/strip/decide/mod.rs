//! Which curves are annual boundaries.
//!
//! No fixed threshold serves, as contrast and width change with age. Each curve is weighed against its
//! neighbours, the least likely is dropped, and the rest are weighed again. Then each gap is searched for a
//! ring that was missed, which is weighed in the same way.

mod odds;
mod wedging;

pub use odds::Weights;
pub use wedging::close_wedges;

use rayon::prelude::*;

use super::cues::{Cues, Look, NEIGHBOURS, Standard, cues};
use super::fit::{Edge, place};
use super::gap::{Gap, RESOLVED};
use super::maps::Maps;
use super::spacing::Spacing;
use crate::numeric::filters::{mean, quantile};

/// The pith's own tissue fills this share of the radius. A curve in it, too small to hold
/// both a pith and a year, or off the wood has these odds.
const PITH_TISSUE: f32 = 0.012;
const NO_RING: f32 = -20.0;
/// Nor is a curve a ring unless it is clear of its neighbours on this share of its way.
const LEAST_APART: f32 = 0.05;
/// A curve whose band is nowhere this share of its neighbours' has no latewood of its own.
const LEAST_BAND: f32 = 0.12;
/// Each round may put one ring into each gap.
const ROUNDS: usize = 4;
/// A ring at even odds would be let in and dropped by turns, so an earlier weighing counts too, up to this.
const CREDIT: f32 = 1.0;

/// A curve as it was weighed.
#[derive(Clone)]
pub struct Judged {
    pub radii: Vec<f32>,
    pub cues: Cues,
    /// That it is a boundary.
    pub log_odds: f32,
    /// The share of a turn at which it is clearest.
    pub clearest: f32,
    look: Look,
    /// What an earlier weighing adds to that, in the decision to keep it.
    credit: f32,
}

pub struct Verdict {
    /// From the pith outward, each with how well it shows on each ray.
    pub rings: Vec<(Judged, Vec<f32>)>,
    /// The likeliest curve in each gap, from that inside the first ring to that inside the rim.
    pub gaps: Vec<Judged>,
    /// The curves that were dropped or let in on the way.
    pub changes: Vec<Change>,
    /// For each two part years that were taken for one: a mean radius, and the lesser's share of the rays.
    pub joined: Vec<[f32; 2]>,
}

pub struct Change {
    pub curve: Judged,
    pub between: [Vec<f32>; 2],
}

pub struct Court<'a> {
    maps: &'a Maps,
    spacing: &'a Spacing,
    weights: &'a Weights,
    pith: Vec<f32>,
    rim: &'a [f32],
    rings: Vec<Judged>,
    /// The best curve in each gap, until a neighbour changes.
    found: Vec<Option<Vec<f32>>>,
    overall: f32,
    changes: Vec<Change>,
    joined: Vec<[f32; 2]>,
}

impl<'a> Court<'a> {
    /// `curves` run from the pith outward, and neither cross each other nor the rim.
    pub fn new(
        maps: &'a Maps,
        spacing: &'a Spacing,
        weights: &'a Weights,
        rim: &'a [f32],
        curves: &[Vec<f32>],
    ) -> Self {
        let (pith, found) = (vec![0.0; rim.len()], vec![None; curves.len() + 1]);
        let mut court = Self {
            maps,
            spacing,
            weights,
            pith,
            rim,
            rings: Vec::new(),
            found,
            overall: 0.0,
            changes: Vec::new(),
            joined: Vec::new(),
        };
        let trio = |curves: &'_ [Vec<f32>], i: usize| -> [Vec<f32>; 3] {
            [
                curves.get(i.wrapping_sub(1)).unwrap_or(&court.pith).clone(),
                curves[i].clone(),
                curves.get(i + 1).map_or(rim, Vec::as_slice).to_vec(),
            ]
        };
        let each = || (0..curves.len()).into_par_iter();
        let placed: Vec<Vec<f32>> =
            each().map(|i| court.place(trio(curves, i).each_ref().map(Vec::as_slice))).collect();
        court.rings =
            each().map(|i| court.unjudged(trio(&placed, i).each_ref().map(Vec::as_slice))).collect();
        court.overall = quantile(court.rings.iter().map(|ring| ring.look.mean_rise()), 0.7).max(1e-3);
        court.weigh(0, curves.len());
        court
    }

    pub fn decide(mut self) -> Verdict {
        let mut round = 0;
        loop {
            self.prune();
            self.settle_wedging();
            self.prune();
            let gaps = self.search();
            let likeliest = |&i: &usize| {
                let rivals = &gaps[i.saturating_sub(1)..gaps.len().min(i + 2)];
                gaps[i].log_odds > 0.0 && rivals.iter().all(|rival| rival.log_odds <= gaps[i].log_odds)
            };
            // One misplaced ring leaves a piece in both of its gaps, so only the better is filled at a time.
            let mut chosen: Vec<usize> = (0..gaps.len()).rev().filter(likeliest).collect();
            chosen.dedup_by(|a, b| *a + 1 == *b);
            if chosen.is_empty() || round == ROUNDS {
                return self.verdict(gaps);
            }
            chosen.into_iter().for_each(|gap| self.admit(gap, &gaps[gap]));
            round += 1;
        }
    }

    fn verdict(mut self, gaps: Vec<Judged>) -> Verdict {
        // A curve that was dropped may have crowded its twin off their boundary. On a core, rings are so
        // wide that one fit is too coarse.
        let dropped: Vec<f32> = self
            .changes
            .iter()
            .filter(|change| change.curve.log_odds <= 0.0)
            .map(|change| mean(&change.curve.radii))
            .collect();
        let freed = |i: usize| {
            let ([inner, outer], radii) = (self.bounds(i, i + 1), &self.rings[i].radii);
            let own = mean(radii);
            let crowded = dropped.iter().any(|other| (other - own).abs() < 1.5 * RESOLVED);
            // A fit is drawn to where it starts, so it is made twice.
            (crowded || !self.maps.years.is_fan())
                .then(|| self.place([inner, &self.place([inner, radii, outer]), outer]))
        };
        let freed: Vec<_> = (0..self.rings.len()).into_par_iter().map(freed).collect();
        for (ring, radii) in self.rings.iter_mut().zip(freed) {
            radii.into_iter().for_each(|radii| ring.radii = radii);
        }
        let shown = |(i, ring): (usize, &Judged)| (ring.clone(), self.standard(i, i + 1).shows(&ring.look));
        Verdict {
            rings: self.rings.iter().enumerate().map(shown).collect(),
            gaps,
            changes: self.changes,
            joined: self.joined,
        }
    }

    /// The curves just inside ring `from` and at ring `to`, which may be the pith and the rim.
    fn bounds(&self, from: usize, to: usize) -> [&[f32]; 2] {
        [
            self.rings.get(from.wrapping_sub(1)).map_or(&self.pith, |ring| &ring.radii),
            self.rings.get(to).map_or(self.rim, |ring| &ring.radii),
        ]
    }

    fn standard(&self, from: usize, to: usize) -> Standard {
        let inside: Vec<&Look> =
            self.rings[..from].iter().rev().take(NEIGHBOURS).map(|ring| &ring.look).collect();
        let outside: Vec<&Look> = self.rings[to..].iter().take(NEIGHBOURS).map(|ring| &ring.look).collect();
        Standard::new(&inside, &outside, self.overall)
    }

    fn depth(&self, radii: &[f32]) -> f32 {
        mean(radii) / mean(self.rim).max(1.0)
    }

    fn place(&self, curves: [&[f32]; 3]) -> Vec<f32> {
        place(&self.maps.years, curves, self.spacing.at(self.depth(curves[1])), Edge::Rise)
    }

    fn unjudged(&self, curves: [&[f32]; 3]) -> Judged {
        let look =
            Look::new(self.maps, curves, self.spacing.at(self.depth(curves[1])), curves[2] == self.rim);
        Judged {
            radii: curves[1].to_vec(),
            cues: Cues::default(),
            log_odds: 0.0,
            clearest: 0.0,
            look,
            credit: 0.0,
        }
    }

    fn judged(&self, curve: Judged, usual: &Standard, [first, last]: [bool; 2]) -> Judged {
        let depth = self.maps.years.depth(self.depth(&curve.radii));
        let (cues, clearest) = cues(&curve.look, usual, depth, [first, last]);
        let log_odds =
            if cues.apart > LEAST_APART && depth > PITH_TISSUE && mean(&curve.radii) > 2.0 * RESOLVED {
                self.weights.log_odds(&cues)
            } else {
                NO_RING
            };
        Judged { cues, clearest, log_odds, ..curve }
    }

    /// Weighs the rings from `from` up to `to` again, and those that are held against them.
    fn weigh(&mut self, from: usize, to: usize) {
        let (count, first) = (self.rings.len(), from.saturating_sub(NEIGHBOURS));
        for i in first..count.min(to + NEIGHBOURS) {
            self.rings[i] =
                self.judged(self.rings[i].clone(), &self.standard(i, i + 1), [i == 0, i + 1 == count]);
        }
    }

    /// Looks again at the rings from `from` up to `to`, whose neighbours have changed.
    fn review(&mut self, from: usize, to: usize) {
        let again = |i: usize| {
            let [inner, outer] = self.bounds(i, i + 1);
            Judged { credit: self.rings[i].credit, ..self.unjudged([inner, &self.rings[i].radii, outer]) }
        };
        let rings: Vec<Judged> = (from..to.min(self.rings.len())).into_par_iter().map(again).collect();
        rings.into_iter().zip(from..).for_each(|(ring, i)| self.rings[i] = ring);
        self.weigh(from, to);
    }

    fn prune(&mut self) {
        let odds = |rings: &[Judged], i: usize| rings[i].log_odds + rings[i].credit;
        while let Some(worst) =
            (0..self.rings.len()).min_by(|&a, &b| odds(&self.rings, a).total_cmp(&odds(&self.rings, b)))
        {
            if odds(&self.rings, worst) > 0.0 {
                return;
            }
            let curve = self.rings.remove(worst);
            let shared = curve.cues.clearest < LEAST_BAND && curve.cues.steadiness > 0.7;
            self.changes.push(Change { curve, between: self.bounds(worst, worst).map(<[f32]>::to_vec) });
            self.found.splice(worst..worst + 2, [None]);
            // A neighbour that shared its rise has been kept off the middle of it.
            for i in (worst.saturating_sub(1)..self.rings.len().min(worst + 1)).filter(|_| shared) {
                let [inner, outer] = self.bounds(i, i + 1);
                self.rings[i].radii = self.place([inner, &self.rings[i].radii, outer]);
                self.found[i..=i + 1].fill(None);
            }
            self.review(worst.saturating_sub(1), worst + 1);
        }
    }

    fn search(&mut self) -> Vec<Judged> {
        let in_gap = |gap: usize| {
            let ([inner, outer], usual) = (self.bounds(gap, gap), self.standard(gap, gap));
            let radii = self.found[gap].clone().unwrap_or_else(|| {
                Gap::new(self.maps, [inner, outer], &usual.rise, &usual.width, Edge::Rise).search()
            });
            self.judged(self.unjudged([inner, &radii, outer]), &usual, [gap == 0, gap == self.rings.len()])
        };
        let gaps: Vec<Judged> = (0..self.found.len()).into_par_iter().map(in_gap).collect();
        self.found = gaps.iter().map(|curve| Some(curve.radii.clone())).collect();
        gaps
    }

    /// Its neighbours may each have run along the new ring for part of the way, so they are traced again.
    fn admit(&mut self, gap: usize, curve: &Judged) {
        let [inner, outer] = self.bounds(gap, gap).map(<[f32]>::to_vec);
        let radii = (0..inner.len()).map(|ray| curve.radii[ray].max(inner[ray]).min(outer[ray])).collect();
        self.changes.push(Change { curve: curve.clone(), between: [inner, outer] });
        self.rings.insert(gap, Judged { radii, credit: curve.log_odds.min(CREDIT), ..curve.clone() });
        self.found.insert(gap, None);
        [gap.wrapping_sub(1), gap + 1, gap].into_iter().for_each(|i| self.retrace(i));
        self.review(gap.saturating_sub(2), gap + 3);
    }

    fn retrace(&mut self, i: usize) {
        let Some(ring) = self.rings.get(i) else { return };
        let ([inner, outer], usual) = (self.bounds(i, i + 1), self.standard(i, i + 1));
        let again =
            Gap::new(self.maps, [inner, outer], &usual.rise, &usual.width, Edge::Rise).retrace(&ring.radii);
        self.rings[i].radii = self.place([inner, &again, outer]);
        self.found[i..=i + 1].fill(None);
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    fn decided(bounds: fn(f32) -> Vec<f32>, curves: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let strip = strip(&wood(bounds));
        let rim: Vec<f32> = curve(bounds, 7).iter().map(|radius| radius - 1.0).collect();
        let verdict = Court::new(&maps(bounds), &spacing(&strip), &weights(), &rim, curves).decide();
        assert_eq!(verdict.gaps.len(), verdict.rings.len() + 1);
        verdict.rings.into_iter().map(|(ring, _)| ring.radii).collect()
    }

    fn assert_true_rings(bounds: fn(f32) -> Vec<f32>, curves: &[Vec<f32>]) {
        let rings = decided(bounds, curves);
        assert_eq!(rings.len(), 7);
        assert!(rings.iter().enumerate().all(|(i, ring)| (mean(ring) - mean(&curve(bounds, i))).abs() < 1.5));
    }

    #[test]
    fn false_curves_go_and_missed_rings_come() {
        assert_true_rings(even, &[20.0, 31.0, 40.0, 57.0, 60.0, 120.0, 140.0].map(circle));
    }

    #[test]
    fn a_wedging_ring_counts_once() {
        assert_true_rings(wedging, &[0, 1, 2, 3, 5, 6].map(|ring| curve(wedging, ring)));
    }

    #[test]
    fn two_part_years_that_taper_on_opposite_sides_are_two() {
        fn opposed(angle: f32) -> Vec<f32> {
            let [east, west] = [1.0, -1.0].map(|side| 16.0 * (side * 1.5 * angle.cos()).clamp(0.0, 1.0));
            let grown = [0.0, 0.0, east, east, east + west, east + west, east + west, east + west];
            [24.0, 48.0, 48.0, 72.0, 72.0, 96.0, 120.0, 144.0].iter().zip(grown).map(|(a, b)| a + b).collect()
        }
        assert_true_rings(opposed, &[0, 1, 2, 3, 4, 5, 6].map(|ring| curve(opposed, ring)));
    }

    #[test]
    fn curves_that_slip_by_a_year_on_one_side_do_not_add_a_year() {
        let slipped = |radius: f32, by: f32| -> Vec<f32> {
            (0..RAYS).map(|ray| if ray < 300 { radius } else { radius + by }).collect()
        };
        let curves =
            [circle(20.0), circle(40.0), slipped(40.0, 20.0), slipped(60.0, 20.0), slipped(80.0, 20.0)];
        assert_true_rings(even, &[&curves[..], &[100.0, 120.0, 140.0].map(circle)].concat());
    }

    #[test]
    fn nor_do_curves_that_slip_twice() {
        // Each third of the way has its spare curve on another boundary.
        let radius = |curve: usize, ray: usize| 20 * (curve + usize::from(curve <= 2 + 3 * ray / RAYS));
        let curves: Vec<Vec<f32>> =
            (0..8).map(|curve| (0..RAYS).map(|ray| radius(curve, ray) as f32).collect()).collect();
        assert_true_rings(even, &curves);
    }
}
