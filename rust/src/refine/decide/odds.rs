//! From a curve's cues to the odds that it is a boundary.

use crate::refine::cues::{ARC_SHARE, CLEAREST, CORE, CUES, Cues, NARROWER_SIDE};

/// A band that is nowhere this share of its neighbours' is no latewood; the odds fall this steeply towards it.
pub const LEAST_BAND: f32 = 0.12;
const DARKENING: f32 = 25.0;
/// Curves are close if this share of a usual width lies between them.
const CLOSE: f32 = 0.45;
/// The first years' rings are faint, and are labelled least surely, so they get this much benefit of the doubt.
const FIRST_YEARS: f32 = 1.5;
/// A starved year shows only where the tree grew best, which a short arc may miss. A curve gets this much
/// benefit of the doubt for each factor of e by which it falls short of a circle.
const SHORT_ARCS: f32 = 0.45;
/// Above this `CORE` cue, a curve may be the pith's own edge, which has no latewood.
const PITH: f32 = 0.65;

/// The fitted weights. Each row weighs the cues, and then has an offset and its own weight in the sum.
pub struct Weights {
    pub rows: Vec<[f32; CUES + 2]>,
    pub offset: f32,
}

impl Weights {
    pub fn log_odds(&self, cues: &Cues) -> f32 {
        let term = |row: &[f32; CUES + 2]| {
            let sum = row[CUES] + row.iter().zip(cues).map(|(weight, cue)| weight * cue).sum::<f32>();
            row[CUES + 1] * sum / (1.0 + sum * sum).sqrt()
        };
        let fitted = self.offset + self.rows.iter().map(term).sum::<f32>();
        // Two curves on one rise have no year between them, whatever else they look like.
        let darkening = DARKENING * (cues[CLEAREST] - LEAST_BAND).max(-0.1) + 0.1 * fitted;
        let close = cues[NARROWER_SIDE] < CLOSE.ln();
        let benefit = FIRST_YEARS * cues[CORE] - SHORT_ARCS * cues[ARC_SHARE];
        benefit + if close || cues[CORE] > PITH { fitted.min(darkening) } else { fitted }
    }
}
