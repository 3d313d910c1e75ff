//! What is reported: which rings, where each was seen, and how far it can be trusted.

use super::CLEAR;
use super::decide::Judged;
use super::rim::Rim;
use crate::numeric::filters::{mean, quantile, resample_around, share};

/// Where the evidence along a ring is below this, the ring counts as interpolated.
const SEEN: f32 = 0.2;
/// The share of the rays on which a ring must lie within the picture. The rim needs less, because a frame
/// that only touches it runs beside it for a long way.
const WHOLE: f32 = 0.9;
const WHOLE_RIM: f32 = 0.75;
/// The merit at which a ring is as likely to be wrong as right. A lower bar admits it, since a person
/// can delete a flagged ring more easily than find a missing one.
const EVEN_CHANCE: f32 = 1.5;
const NEAR_MISS: f32 = -1.0;
/// The visibility that a search which may bend reaches in pure noise, on short curves.
const CHANCE: f32 = 0.72;

/// An accepted curve, placed on its boundary.
pub struct Fitted {
    pub radii: Vec<f32>,
    pub judged: Judged,
    /// The evidence along it before the fit, which would find a little anywhere.
    pub evidence: Vec<f32>,
}

pub struct Ring {
    pub radii: Vec<f32>,
    pub seen: Vec<bool>,
    pub confidence: f32,
}

#[derive(Default)]
pub struct Refined {
    /// From the pith outward; the last is the rim, unless the picture cuts that off.
    pub rings: Vec<Ring>,
    /// For each curve that only just failed to be a ring, the number of rings inside it.
    pub near_misses: Vec<usize>,
}

/// `frame` is where each ray leaves the picture.
pub fn assemble(
    fits: &[Fitted],
    rejected: &[Judged],
    rim: &Rim,
    frame: &[f32],
    rays: usize,
    circled: bool,
) -> Refined {
    let is_whole = |fit: &&Fitted| {
        share(
            resample_around(&fit.radii, frame.len()).iter().zip(frame).map(|(radius, frame)| radius <= frame),
        ) >= WHOLE
    };
    let whole = &fits[..fits.iter().take_while(is_whole).count()];
    let Some(credibility) = credibility(whole, circled) else { return Refined::default() };

    let limit = resample_around(&rim.radii, rays);
    let mut rings: Vec<Ring> = whole.iter().map(|fit| inner_ring(fit, &limit)).collect();
    if whole.len() == fits.len() && share(rim.cut.iter().map(|&cut| !cut)) >= WHOLE_RIM {
        let confidence = 0.95 * share_seen(&rim.clarity) * (mean(&rim.clarity) / 0.6).min(1.0);
        rings.push(Ring { radii: limit, seen: seen(&rim.clarity, rays), confidence });
    }
    let mut inner = vec![0.0; rays];
    for ring in &mut rings {
        ring.confidence *= credibility;
        // Where a ring would cross the one inside it, it runs along that one instead.
        ring.radii.iter_mut().zip(&inner).for_each(|(radius, inner)| *radius = radius.max(*inner));
        inner.clone_from(&ring.radii);
    }
    let regularity: Vec<f32> = (0..rings.len()).map(|index| regularity(&rings, index)).collect();
    rings.iter_mut().zip(regularity).for_each(|(ring, regularity)| ring.confidence *= regularity);
    let inside =
        |miss: &Judged| fits.iter().filter(|fit| fit.judged.curve.column < miss.curve.column).count();
    let near_misses = rejected.iter().filter(|miss| miss.merit > NEAR_MISS).map(inside);
    Refined { near_misses: near_misses.filter(|&inside| inside < rings.len()).collect(), rings }
}

fn seen(evidence: &[f32], rays: usize) -> Vec<bool> {
    resample_around(evidence, rays).iter().map(|&evidence| evidence >= SEEN).collect()
}

fn share_seen(evidence: &[f32]) -> f32 {
    share(evidence.iter().map(|&evidence| evidence >= SEEN))
}

fn inner_ring(Fitted { radii, judged, evidence }: &Fitted, limit: &[f32]) -> Ring {
    let genuine = 1.0 / (1.0 + (EVEN_CHANCE - judged.merit).exp());
    let in_place = (share_seen(evidence) / 0.9).min(1.0);
    Ring {
        radii: resample_around(radii, limit.len())
            .iter()
            .zip(limit)
            .map(|(radius, rim)| radius.min(*rim))
            .collect(),
        seen: seen(evidence, limit.len()),
        confidence: (genuine * in_place).min(if judged.slight_first_year { 0.45 } else { 1.0 }),
    }
}

/// From 0 to 1, how well a ring keeps to the shape of the two before it. Growth favours the same side for
/// years, so a ring that is pinched or swollen against that pattern has left its boundary there.
fn regularity(rings: &[Ring], index: usize) -> f32 {
    let Some(earlier) = index.checked_sub(3) else { return 1.0 };
    let widths = |from: usize, to: usize| -> (Vec<f32>, f32) {
        let widths: Vec<f32> =
            rings[to].radii.iter().zip(&rings[from].radii).map(|(outer, inner)| outer - inner).collect();
        let usual = quantile(widths.iter().copied(), 0.5).max(1e-3);
        (widths, usual)
    };
    let ((own, usual), (pattern, two_years)) = (widths(index - 1, index), widths(earlier, index - 1));
    // A narrow or unfinished ring varies much for its width, so it is allowed as much as an ordinary one.
    let allowed = 0.5 * usual.max(0.5 * two_years);
    let astray = share(
        own.iter().zip(&pattern).map(|(own, pattern)| (own - pattern * usual / two_years).abs() > allowed),
    );
    (1.0 - 3.0 * (astray - 0.02)).clamp(0.3, 1.0)
}

/// How far the curves, taken together, are a tree's rings, up to 1; none if they should not be reported.
fn credibility(fits: &[Fitted], circled: bool) -> Option<f32> {
    // Unless the grain vouches for them, only the plainest curves count, and never those at the very pith.
    let chance = if circled { CLEAR } else { CHANCE };
    let curves = fits.iter().map(|fit| fit.judged.curve).filter(|curve| curve.column >= 20.0);
    if curves.map(|curve| (curve.visibility - chance).max(0.0)).sum::<f32>() < 0.35 {
        return None;
    }
    let lengths: Vec<f32> = fits.iter().map(|fit| mean(&fit.radii)).collect();
    let total = lengths.iter().sum::<f32>().max(1e-6);
    let by_length = |value: &dyn Fn(&Fitted) -> f32| {
        fits.iter().zip(&lengths).map(|(fit, length)| length * value(fit)).sum::<f32>() / total
    };
    // A board's grain runs along the rays in two opposite sectors, where a crack or a label hides only one.
    let half = fits[0].evidence.len() / 2;
    let in_sector = |sector: usize| by_length(&|fit| fit.evidence[sector]);
    let by_diameter = || (0..half).map(|sector| in_sector(sector).max(in_sector(sector + half)));
    let all_round = quantile(by_diameter(), 0.15) >= 0.5 * quantile(by_diameter(), 0.85);
    all_round.then(|| ((by_length(&|fit| fit.judged.curve.visibility) - 0.15) / 0.4).clamp(0.1, 1.0))
}
