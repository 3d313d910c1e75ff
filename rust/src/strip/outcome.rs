//! What is reported: which rings, where each was seen, and how far it can be trusted.

use super::cambium::Cambium;
use super::cracks::{Crack, width_between};
use super::decide::{Change, Judged, Verdict, close_wedges};
use super::trace::Candidate;
use super::transects::Strip;
use crate::numeric::filters::{mean, quantile, resample_around, share, smooth_curve};

/// Where the evidence along a ring is below this, the ring counts as interpolated.
const SEEN: f32 = 0.2;
/// The steadiness of a curve that was fitted to noise, and of a ring on a cleanly sawn face.
const STEADY: [f32; 2] = [0.4, 0.8];
/// A curve shows rings with this visibility if the grain circles the pith, and else with this, which
/// noise does not reach.
const VISIBLE: [f32; 2] = [0.2, 0.45];

pub struct Ring {
    pub radii: Vec<f32>,
    pub seen: Vec<bool>,
    pub confidence: f32,
    /// How it was weighed; the rim is not.
    pub judged: Option<Judged>,
}

#[derive(Default)]
pub struct Refined {
    /// From the pith outward; the last is the rim, if any ray ends in bark.
    pub rings: Vec<Ring>,
    /// For each ring, the likeliest curve between it and the one before.
    pub gaps: Vec<Judged>,
    pub changes: Vec<Change>,
    pub joined: Vec<[f32; 2]>,
    /// For each ring, the mean width of the cracks that run along it, in pixels.
    pub cracks: Vec<f32>,
    /// On each ray that ends in bark, the chance that the wood ends at the last ring.
    pub cambium_clarity: Vec<f32>,
    /// The share of a turn at which that is least.
    pub cambium_vaguest: f32,
    pub cambium_overshoot: f32,
}

pub fn assemble(
    verdict: Verdict,
    rim: &Cambium,
    strip: &Strip,
    cracks: &[Vec<Crack>],
    rays: usize,
) -> Refined {
    let Verdict { rings: all, mut gaps, changes, joined } = verdict;
    let steadiness = mean(&all.iter().map(|(ring, _)| ring.cues.steadiness).collect::<Vec<_>>());
    let credibility = ((steadiness - STEADY[0]) / (STEADY[1] - STEADY[0])).clamp(0.1, 1.0);
    let sheet_rays = strip.rays();
    let inner_ring = |(judged, evidence): (Judged, Vec<f32>)| {
        let on_wood = (0..sheet_rays).filter(|&ray| strip.has_wood(ray, judged.radii[ray], 0.0));
        let seen_share = share_seen(&on_wood.map(|ray| evidence[ray]).collect::<Vec<_>>());
        Ring {
            radii: judged.radii.clone(),
            seen: seen(&evidence, rays),
            confidence: (seen_share / 0.9).min(1.0) / (1.0 + (-judged.log_odds).exp()),
            judged: Some(judged),
        }
    };
    let mut rings: Vec<Ring> = all.into_iter().map(inner_ring).collect();
    let clarity = resample_around(&rim.clarity, sheet_rays);
    let at_bark: Vec<f32> =
        (0..sheet_rays).filter(|&ray| strip.ends_in_bark(ray)).map(|ray| clarity[ray]).collect();
    if !at_bark.is_empty() {
        rings.push(Ring {
            radii: resample_around(&rim.radii, sheet_rays),
            seen: seen(&rim.clarity, rays),
            confidence: 0.95 * share_seen(&at_bark) * (mean(&at_bark) / 0.6).min(1.0),
            judged: None,
        });
    }
    let mut bounds: Vec<Vec<f32>> = rings.iter().map(|ring| ring.radii.clone()).collect();
    close_wedges(strip, &mut bounds);
    let (mut inner, mut widths) = (vec![0.0; sheet_rays], Vec::new());
    for (ring, mut radii) in rings.iter_mut().zip(bounds) {
        // Where a ring would cross the one inside it, it runs along that one instead.
        radii.iter_mut().zip(&inner).for_each(|(radius, inner)| *radius = radius.max(*inner));
        widths.push(width_between(cracks, &inner, &radii));
        (ring.radii, ring.confidence) = (resample_around(&radii, rays), ring.confidence * credibility);
        inner = radii;
    }
    gaps.truncate(rings.len());
    let (clarity, in_bark) =
        (smooth_curve(&clarity, 8.0), (0..sheet_rays).filter(|&ray| strip.ends_in_bark(ray)));
    let cambium_vaguest =
        in_bark.min_by(|&a, &b| clarity[a].total_cmp(&clarity[b])).unwrap_or(0) as f32 / sheet_rays as f32;
    Refined {
        rings,
        gaps,
        changes,
        joined,
        cracks: widths,
        cambium_clarity: at_bark,
        cambium_vaguest,
        cambium_overshoot: rim.overshoot,
    }
}

fn seen(evidence: &[f32], rays: usize) -> Vec<bool> {
    resample_around(evidence, rays).iter().map(|&evidence| evidence >= SEEN).collect()
}

fn share_seen(evidence: &[f32]) -> f32 {
    share(evidence.iter().map(|&evidence| evidence >= SEEN))
}

/// Whether the curves, taken together, are a tree's rings and not noise or the grain of a board.
pub fn are_rings(fits: &[Candidate], circled: bool, whole: bool) -> bool {
    // Unless the grain vouches for them, only the plainest curves count, and never those at the very pith.
    let chance = VISIBLE[usize::from(!circled)];
    let curves = fits.iter().filter(|curve| curve.mean_column() >= 20.0);
    if curves.map(|curve| (curve.visibility - chance).max(0.0)).sum::<f32>() < 0.35 {
        return false;
    }
    if !whole {
        return circled;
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
    use super::super::maps::Maps;
    use super::super::transects::UNCUT;
    use super::*;

    #[test]
    fn cut_rings_are_kept_and_the_rim_is_a_ring_only_where_there_is_bark() {
        let assembled = |stretches: &[[f32; 2]]| {
            let strip = strip(&wood(even)).within(stretches);
            let curves: Vec<Vec<f32>> = (0..7).map(|ring| curve(even, ring)).collect();
            let maps = Maps { boundaries: Some(boundaries(&strip, even)), ..Maps::of_steps(&strip, true) };
            let verdict = Court::new(&maps, &spacing(&strip), &weights(), &circle(159.0), &curves).decide();
            let rim = Cambium { radii: circle(160.0), clarity: circle(1.0), overshoot: 0.0 };
            assemble(verdict, &rim, &strip, &vec![Vec::new(); RAYS], 90).rings
        };
        for rings in [assembled(&[UNCUT]), assembled(&[UNCUT, [0.0, 0.0], [0.0, 70.0]])] {
            assert!(
                rings.len() == 8 && rings.iter().all(|ring| ring.radii.len() == 90 && ring.confidence > 0.9)
            );
        }
        assert_eq!(assembled(&[[30.0, 110.0], [0.0, 0.0]]).len(), 4);
    }
}
