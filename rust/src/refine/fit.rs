//! Placing each accepted ring on its boundary, ray by ray.

use rayon::prelude::*;

use super::sheet::{Sheet, Smoothing};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{lerp, lerp_all, smooth_curve};
use crate::numeric::grid::Grid;

/// The fit moves in thirds of a column, up to four columns to each side: a third of a typical ring.
const FINE: f32 = 3.0;
const REACH: usize = 12;
/// The cost, in evidence, of being at the end of that reach, and of one step from a ray to the next.
const TETHER: f32 = 0.1;
const STEP_COST: f32 = 0.03;

/// Returns the radii of a ring near each of the given columns.
pub fn fit_rings(sheet: &Sheet, columns: &[f32]) -> Vec<Vec<f32>> {
    // Evidence that has levelled off has no sharp peak, so here it is hardly squashed and not blurred across.
    let evidence = sheet.evidence(Smoothing { degrees: 0.2, arc: 1.5, across: 0.0, saturation: 3.0 });
    let fit = |&column: &f32| {
        let offset = |step: f32| (step - REACH as f32) / FINE;
        let places: [f32; 2 * REACH + 1] = std::array::from_fn(|step| column + offset(step as f32));
        // Where nothing is seen, the ring drifts back to the shape of its neighbours.
        let tolls = places.map(|place| TETHER * ((place - column) * FINE / REACH as f32).powi(2));
        let mut gain = Grid { width: places.len(), height: sheet.rays(), data: places.repeat(sheet.rays()) };
        for (ray, row) in gain.data.chunks_exact_mut(places.len()).enumerate() {
            lerp_all(evidence.row(ray), row);
            row.iter_mut().zip(tolls).for_each(|(gain, toll)| *gain -= toll);
        }
        // On a small ring the rays crowd together, and the same step is a sharper bend.
        let crowding = lerp(&sheet.aspect, column);
        let steps = best_closed_path(
            gain.view(),
            Stiffness { max_step: 2, cost: STEP_COST * (1.0 + crowding * crowding) },
        );
        let degrees = 0.5f32.hypot(1.5 * crowding * 360.0 / sheet.rays() as f32);
        let path = smooth_curve(
            &steps.iter().map(|&step| column + offset(step as f32)).collect::<Vec<_>>(),
            degrees,
        );
        path.iter().enumerate().map(|(ray, &at)| lerp(sheet.radii.row(ray), at)).collect()
    };
    columns.par_iter().map(fit).collect()
}
