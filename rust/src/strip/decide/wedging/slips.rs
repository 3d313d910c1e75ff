//! Curves that slipped by a year over part of the way round, which leaves one curve too many.
//!
//! A zone has as many years as its clearest sector shows. If in every sector one of its curves is merged or
//! unseen, though not always the same one, it has a year less than it has curves.

use crate::numeric::filters::{mean, quantile, share};
use crate::strip::cues::SECTORS;
use crate::strip::decide::{Court, Judged};
use crate::strip::gap::RESOLVED;

/// The curves in a zone. The first few are too faint to say anything by their absence.
const ZONE: usize = 24;
const FIRST: usize = 2;
/// The cost, in clear sectors, of leaving out another curve than in the sector before, and of each one between.
const SWITCH: f32 = 0.25;
const PER_CURVE: f32 = 0.05;
/// A curve is spare if it can be left out for this share of what leaving out any single one would cost.
const SPARE: f32 = 0.55;
/// A part year has less than a quarter of its full width on this share of the way.
const PART: f32 = 0.15;
/// Growth fades out slowly, whereas a curve that slips crosses the year at once. So to undo a slip leaves the
/// rings about as smooth as before, and to join two true part years makes them more than this much rougher.
const ROUGHER: f32 = 1.25;
/// A swerve that the network sees is the wood's own, and is forgiven by this share.
const SEEN_SWERVE: f32 = 0.9;

/// The ring to leave out in each sector.
type Spare = [usize; SECTORS];
/// How clearly a curve shows in each sector, from 0 to 1, where it lies on the wood.
type Marks = [Option<f32>; SECTORS];

/// Which curve of a zone to leave out in each sector, and what that costs against leaving out a single one.
fn weakest_path(zone: &[Marks]) -> (Spare, f32) {
    let is_known = |&sector: &usize| share(zone.iter().map(|marks| marks[sector].is_some())) > 0.6;
    let known: Vec<usize> = (0..SECTORS).filter(is_known).collect();
    // A curve off the wood is most likely there.
    let mark = |curve: usize, sector: usize| zone[curve][sector].unwrap_or(0.7);
    let curves = || 0..zone.len();
    let least = |costs: &mut dyn Iterator<Item = (f32, usize)>| {
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    };
    let mut steps = vec![vec![(0.0, 0); zone.len()]];
    for sector in 0..SECTORS {
        let into = |to: usize| {
            let toll =
                |from: usize| if from == to { 0.0 } else { SWITCH + PER_CURVE * from.abs_diff(to) as f32 };
            let (cost, from) = least(&mut curves().map(|from| (steps[sector][from].0 + toll(from), from)));
            (cost + if known.contains(&sector) { mark(to, sector) } else { 0.0 }, from)
        };
        steps.push(curves().map(into).collect());
    }
    let (cost, mut curve) = least(&mut curves().map(|curve| (steps[SECTORS][curve].0, curve)));
    let mut path = [0; SECTORS];
    for sector in (0..SECTORS).rev() {
        (path[sector], curve) = (curve, steps[sector + 1][curve].1);
    }
    let (single, _) = least(&mut curves().map(|curve| (known.iter().map(|&s| mark(curve, s)).sum(), curve)));
    let noise = 0.01 * known.len().max(1) as f32;
    (path, (cost + noise) / (single + noise))
}

impl Court<'_> {
    /// Undoes each slip, unless the wood is against it.
    pub(super) fn reconcile(&mut self) {
        while self.slips().iter().any(|spare| self.leave_out(spare)) {}
    }

    fn leave_out(&mut self, spare: &Spare) -> bool {
        let ((first, last), rays) = (ends(spare), self.rim.len());
        let (before, kept) = (self.roughness(first, last + 1), (self.rings.clone(), self.found.clone()));
        let radius = mean(&self.rings[last].radii);
        for ray in 0..rays {
            for i in spare[ray * SECTORS / rays]..last {
                self.rings[i].radii[ray] = self.rings[i + 1].radii[ray];
            }
        }
        self.rings.remove(last);
        self.found.splice(last..=last + 1, [None]);
        (first.saturating_sub(1)..=last).for_each(|i| self.retrace(i));
        if self.roughness(first, last) > ROUGHER * before {
            (self.rings, self.found) = kept;
            return false;
        }
        self.review(first.saturating_sub(2), last + 2);
        let elsewhere = (first..=last).map(|ring| share(spare.iter().map(|&other| other != ring)));
        self.joined.push([radius, elsewhere.fold(1.0, f32::min)]);
        true
    }

    /// How much the rings from `from` up to `to` swerve within six degrees, between the two that bound them.
    fn roughness(&self, from: usize, to: usize) -> f32 {
        let ([inner, outer], rays) = (self.bounds(from, to), self.rim.len());
        let of_ring = |Judged { radii, .. }: &Judged| {
            let place = (mean(radii) - mean(inner)) / (mean(outer) - mean(inner)).max(1e-3);
            let off = |ray: usize| radii[ray] - inner[ray] - place * (outer[ray] - inner[ray]);
            let unsupported = |ray: usize| {
                let Some(boundaries) = &self.maps.boundaries else { return 1.0 };
                let sector = ray % rays * boundaries.rays() / rays;
                let [a, b] =
                    boundaries.ray(sector).around(radii[self.maps.years.ray_in(sector)], [-2.5, 2.5]);
                1.0 - SEEN_SWERVE * (b - a).min(1.0)
            };
            let on_wood = (0..rays).step_by(2).filter(|&ray| self.maps.years.has_wood(ray, radii[ray], 0.0));
            on_wood
                .map(|ray| (off((ray + rays / 60) % rays) - off(ray)).powi(2) * unsupported(ray + rays / 120))
                .sum::<f32>()
        };
        self.rings[from..to].iter().map(of_ring).sum()
    }

    /// The plainest first. Each involves a part year, as faint rings may just show in different sectors.
    fn slips(&self) -> Vec<Spare> {
        let count = self.rings.len();
        let is_part = |year: usize| {
            let [inner, outer] = self.bounds(year, year);
            let on_wood =
                |&ray: &usize| [inner, outer].iter().all(|at| self.maps.years.has_wood(ray, at[ray], 0.0));
            let widths: Vec<f32> =
                (0..inner.len()).step_by(4).filter(on_wood).map(|ray| outer[ray] - inner[ray]).collect();
            let least = (0.25 * quantile(widths.iter().copied(), 0.9)).max(RESOLVED);
            share(widths.iter().map(|&width| width < least)) > PART
        };
        let parts: Vec<bool> = (0..=count).map(is_part).collect();
        let marks: Vec<Marks> =
            (0..count).map(|i| self.standard(i, i + 1).marks(&self.rings[i].look)).collect();
        let in_zone = |first: usize| {
            let end = count.min(first + ZONE);
            let (path, cost) =
                parts[first..=end].contains(&true).then(|| weakest_path(&marks[first..end]))?;
            let spare = path.map(|curve| first + curve);
            let (first, last) = ends(&spare);
            (cost < SPARE && parts[first..=last + 1].contains(&true)).then_some((cost, spare))
        };
        let mut slips: Vec<_> = (FIRST..count.saturating_sub(1)).step_by(2).filter_map(in_zone).collect();
        slips.sort_by(|a, b| a.0.total_cmp(&b.0));
        slips.dedup();
        slips.into_iter().map(|(_, spare)| spare).collect()
    }
}

fn ends(spare: &Spare) -> (usize, usize) {
    spare.iter().fold((usize::MAX, 0), |(first, last), &ring| (first.min(ring), last.max(ring)))
}
