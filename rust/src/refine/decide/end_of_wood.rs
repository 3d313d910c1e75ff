//! Whether the last curve is the true rim.

use super::Judged;
use crate::numeric::filters::{share, smooth_curve};
use crate::refine::cues::{CLEAREST, NEXT_FALL, STEP_ALL_ROUND};
use crate::refine::polar::Polar;

/// Wood ends with a step over this many pixels. A rim is none if its step is below this share of the last
/// boundary's, on this share of the rays.
const EDGE: f32 = 4.0;
const NO_EDGE: f32 = 0.3;
const EDGELESS: f32 = 0.15;

impl Judged {
    /// On a backdrop that looks like wood the rim is found too far out. The true one is then a clear curve
    /// beyond which nothing darkens: after a whole year, or with no edge at the supposed rim. Returns it.
    pub fn as_end_of_wood(&self, polar: &Polar, inner: &[f32], rim: &[f32]) -> Option<Vec<f32>> {
        let (rays, radii) = (|| 0..rim.len(), &self.radii);
        if self.cues[CLEAREST] <= 0.6 || self.cues[NEXT_FALL] >= 0.0 {
            return None;
        }
        let late = rays().map(|ray| radii[ray] - inner[ray] > 0.4 * (rim[ray] - inner[ray]));
        // A year's boundary would rise all the way round, but a shadow darkens one side of the backdrop.
        let unlike_a_year = self.log_odds <= 0.0 || self.cues[STEP_ALL_ROUND] < 0.4;
        if unlike_a_year && share(late) > 0.9 {
            return Some(radii.clone());
        }
        let steps = |at: &[f32]| {
            let step = |ray: usize| {
                let reach = (rim[ray] - radii[ray]).clamp(1.0, EDGE);
                let [before, here, after] = polar.ray(ray).around(at[ray], [-reach, 0.0, reach]);
                (after - 2.0 * here + before).abs() / reach
            };
            smooth_curve(&rays().map(step).collect::<Vec<_>>(), 3.0)
        };
        let (own, at_rim) = (steps(radii), steps(rim));
        let edgeless =
            rays().filter(|&ray| polar.ends_in_bark(ray)).map(|ray| at_rim[ray] < NO_EDGE * own[ray]);
        let clearer = |ray: usize| if at_rim[ray] > 2.0 * own[ray] { rim[ray] } else { radii[ray] };
        (share(edgeless) > EDGELESS).then(|| smooth_curve(&rays().map(clearer).collect::<Vec<_>>(), 1.0))
    }
}
