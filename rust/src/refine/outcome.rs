//! What is reported: which rings, where each was seen, and how far it can be trusted.

use super::CLEAR;
use super::cracks::{Crack, width_between};
use super::cues::STEADINESS;
use super::decide::{Change, Judged, Verdict};
use super::rim::Rim;
use super::trace::Candidate;
use crate::numeric::filters::{mean, quantile, resample_around, share, smooth_curve};

/// Where the evidence along a ring is below this, the ring counts as interpolated.
const SEEN: f32 = 0.2;
/// The share of the rays on which a ring must lie within the picture. The rim needs less, because a frame
/// that only touches it runs beside it for a long way.
const WHOLE: f32 = 0.9;
const WHOLE_RIM: f32 = 0.75;
/// A ring within this many pixels of the frame has been pushed aside by it.
const AT_FRAME: f32 = 3.0;
/// The steadiness of a curve that was fitted to noise, and of a ring on a cleanly sawn face.
const STEADY: [f32; 2] = [0.4, 0.8];
/// The visibility that a search which may bend reaches in pure noise, on short curves.
const CHANCE: f32 = 0.72;

pub struct Ring {
    pub radii: Vec<f32>,
    pub seen: Vec<bool>,
    pub confidence: f32,
    /// How it was weighed; the rim is not.
    pub judged: Option<Judged>,
}

#[derive(Default)]
pub struct Refined {
    /// From the pith outward; the last is the rim, unless the picture cuts that off.
    pub rings: Vec<Ring>,
    /// For each ring, the likeliest curve between it and the one before.
    pub gaps: Vec<Judged>,
    pub changes: Vec<Change>,
    pub joined: Vec<[f32; 2]>,
    /// For each ring, the mean width of the cracks that run along it, in pixels.
    pub cracks: Vec<f32>,
    /// See [`super::sheet::Sheet::sawtooth`].
    pub sawtooth: f32,
    /// From 0 to 1, how far the rings as a whole stand out from the roughness of the surface.
    pub credibility: f32,
}

/// `frame` is where each ray leaves the picture.
pub fn assemble(verdict: Verdict, rim: &Rim, frame: &[f32], cracks: &[Vec<Crack>], rays: usize) -> Refined {
    let Verdict { rings: all, mut gaps, changes, joined } = verdict;
    let steadiness = mean(&all.iter().map(|(ring, _)| ring.cues[STEADINESS]).collect::<Vec<_>>());
    let credibility = ((steadiness - STEADY[0]) / (STEADY[1] - STEADY[0])).clamp(0.1, 1.0);
    let (count, sheet_rays) = (all.len(), rim.radii.len());
    let frame = resample_around(frame, sheet_rays);
    let is_whole = |(ring, _): &(Judged, Vec<f32>)| {
        share(ring.radii.iter().zip(&frame).map(|(radius, frame)| radius + AT_FRAME < *frame)) >= WHOLE
    };
    let inner_ring = |(judged, evidence): (Judged, Vec<f32>)| Ring {
        radii: resample_around(&judged.radii, rays),
        seen: seen(&evidence, rays),
        confidence: (share_seen(&evidence) / 0.9).min(1.0) / (1.0 + (-judged.log_odds).exp()),
        judged: Some(judged),
    };
    let mut rings: Vec<Ring> = all.into_iter().take_while(is_whole).map(inner_ring).collect();
    if rings.len() == count && share(rim.cut.iter().map(|&cut| !cut)) >= WHOLE_RIM {
        let confidence = 0.95 * share_seen(&rim.clarity) * (mean(&rim.clarity) / 0.6).min(1.0);
        rings.push(Ring {
            radii: resample_around(&rim.radii, rays),
            seen: seen(&rim.clarity, rays),
            confidence,
            judged: None,
        });
    }
    let mut inner = vec![0.0; rays];
    for ring in &mut rings {
        ring.confidence *= credibility;
        // Where a ring would cross the one inside it, it runs along that one instead.
        ring.radii.iter_mut().zip(&inner).for_each(|(radius, inner)| *radius = radius.max(*inner));
        inner.clone_from(&ring.radii);
    }
    gaps.truncate(rings.len());
    let bounds: Vec<Vec<f32>> = rings.iter().map(|ring| resample_around(&ring.radii, sheet_rays)).collect();
    let pith = vec![0.0; sheet_rays];
    let cracks = std::iter::once(&pith)
        .chain(&bounds)
        .zip(&bounds)
        .map(|(inner, outer)| width_between(cracks, inner, outer))
        .collect();
    Refined { rings, gaps, changes, joined, cracks, sawtooth: 0.0, credibility }
}

fn seen(evidence: &[f32], rays: usize) -> Vec<bool> {
    resample_around(evidence, rays).iter().map(|&evidence| evidence >= SEEN).collect()
}

fn share_seen(evidence: &[f32]) -> f32 {
    share(evidence.iter().map(|&evidence| evidence >= SEEN))
}

/// Whether the curves, taken together, are a tree's rings and not noise or the grain of a board.
pub fn are_rings(fits: &[Candidate], circled: bool) -> bool {
    // Unless the grain vouches for them, only the plainest curves count, and never those at the very pith.
    let chance = if circled { CLEAR } else { CHANCE };
    let curves = fits.iter().filter(|curve| curve.mean_column() >= 20.0);
    if curves.map(|curve| (curve.visibility - chance).max(0.0)).sum::<f32>() < 0.35 {
        return false;
    }
    let lengths: Vec<f32> = fits.iter().map(|fit| fit.mean_column() * fit.visibility.powi(2)).collect();
    let total = lengths.iter().sum::<f32>().max(1e-6);
    let by_length = |value: &dyn Fn(&Candidate) -> f32| {
        fits.iter().zip(&lengths).map(|(fit, length)| length * value(fit)).sum::<f32>() / total
    };
    // A board's grain runs along the rays in two opposite sectors, where a crack or a label hides only one.
    let half = fits[0].evidence.len() / 2;
    let by_sector: Vec<f32> = (0..2 * half).map(|sector| by_length(&|fit| fit.evidence[sector])).collect();
    let by_sector = smooth_curve(&by_sector, 3.0);
    let in_sector = |sector: usize| by_sector[sector];
    let by_diameter = || (0..half).map(|sector| in_sector(sector).max(in_sector(sector + half)));
    quantile(by_diameter(), 0.15) >= 0.5 * quantile(by_diameter(), 0.85)
}

#[cfg(test)]
mod tests {
    use super::super::decide::Court;
    use super::super::made::*;
    use super::*;

    #[test]
    fn rings_that_the_frame_cuts_are_left_out_and_so_is_the_rim() {
        let polar = polar(&wood(even));
        let assembled = |frame: &[f32]| {
            let curves: Vec<Vec<f32>> = (0..7).map(|ring| curve(even, ring)).collect();
            let verdict = Court::new(&polar, &spacing(&polar), &weights(), &circle(159.0), &curves).decide();
            let rim = Rim {
                radii: circle(160.0),
                clarity: circle(1.0),
                cut: frame.iter().map(|&f| f < 160.0).collect(),
            };
            assemble(verdict, &rim, frame, &vec![Vec::new(); RAYS], 90).rings
        };
        let whole = assembled(&circle(200.0));
        assert!(whole.len() == 8 && whole.iter().all(|ring| ring.radii.len() == 90 && ring.confidence > 0.9));
        assert_eq!(assembled(&[vec![110.0; 200], vec![200.0; 520]].concat()).len(), 5);
    }
}
