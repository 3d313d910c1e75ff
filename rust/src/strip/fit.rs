//! Placing a curve on its boundary, ray by ray and to a fraction of a pixel.

use super::transects::{Ray, Strip};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{mean, smooth_around, smooth_curve};
use crate::numeric::grid::Grid;
use crate::numeric::simd::{Level, larger};

/// The fit chooses among this many places, which lie evenly on both sides of the curve.
const STEPS: usize = 16;
const REACH: f32 = (STEPS - 1) as f32 / 2.0;
/// A step is this share of a ring's width, or half a pixel, which is as fine as a photo's edges are.
const STEP_PER_RING: f32 = 1.0 / 30.0;
const LEAST_STEP: f32 = 0.5;
/// A curve may go this share of the way to its neighbour, whose own rise would draw it in from there.
const ROOM: f32 = 0.2;
/// The cost, in a boundary's usual rise, of being at the end of the reach, and of a step between two rays.
const TETHER: f32 = 0.15;
const STEP_COST: f32 = 0.05;

/// What marks the boundary.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    /// From latewood to earlywood.
    Rise,
    /// The same, where a person has vouched for it, so that it need not prove itself a year.
    Clicked,
    /// From wood to bark or backdrop, which may be darker or lighter.
    Any,
}

/// Returns `radii` moved onto the steepest edge nearby, between two neighbours. `width` is a ring's there.
pub fn place(strip: &Strip, [inner, radii, outer]: [&[f32]; 3], width: f32, edge: Edge) -> Vec<f32> {
    let (rays, step) = (radii.len(), (STEP_PER_RING * width).max(LEAST_STEP));
    let mut rises = Grid::filled(STEPS, rays, 0.0);
    Level::best().run(
        #[inline(always)]
        || {
            for (ray, row) in rises.data.as_chunks_mut().0.iter_mut().enumerate() {
                if !strip.is_empty(ray) {
                    *row = rises_on(strip.ray(ray), radii[ray], step);
                }
            }
        },
    );
    // On a small ring the rays crowd together, and the same step is a sharper bend.
    let crowding = (2.0 * step * rays as f32 / strip.girth(mean(radii))).min(0.01 * rays as f32);
    smooth_around(&mut rises, |_| (0.3 * rays as f32 / 360.0).hypot(2.0 * crowding));
    if edge == Edge::Any {
        rises.data.iter_mut().for_each(|rise| *rise = rise.abs());
    }
    let steepest = |ray: usize| rises.row(ray).iter().fold(0.0, |most, rise| larger(most, rise.abs()));
    let on_wood = (0..rays).step_by(8).filter(|&ray| strip.has_wood(ray, radii[ray], 0.0));
    let scale = 1.0 / mean(&on_wood.map(steepest).collect::<Vec<_>>()).max(1e-4);
    let room =
        |ray: usize| [ROOM * (inner[ray] - radii[ray]).min(0.0), ROOM * (outer[ray] - radii[ray]).max(0.0)];
    let mut gain = rises.clone();
    for (ray, row) in gain.data.as_chunks_mut::<STEPS>().0.iter_mut().enumerate() {
        let [low, high] = room(ray).map(|room| room / step);
        for (index, gain) in row.iter_mut().enumerate() {
            let (rise, moved) = (*gain * scale, index as i32 as f32 - REACH);
            let trespass = larger(larger(low - moved, moved - high), 0.0);
            // No crack or knot may count for much more than a boundary does.
            *gain = rise / (1.0 + 0.25 * rise * rise).sqrt()
                - TETHER / (REACH * REACH) * moved * moved
                - 0.5 * trespass;
        }
    }
    let path = best_closed_path(
        gain.view(),
        Stiffness { max_step: 2, cost: STEP_COST * (1.0 + crowding * crowding) },
    );
    let peak = |(ray, &index): (usize, &usize)| {
        let around = |index: usize| [0, 1, 2].map(|i| rises.row(ray)[index.clamp(1, STEPS - 2) + i - 1]);
        let is_peak = |&index: &usize| matches!(around(index), [a, b, c] if b >= a && b > c);
        // A stiff path may pass just beside the peak.
        let index = [index, index + 1, index.saturating_sub(1)].into_iter().find(is_peak).unwrap_or(index);
        let [a, b, c] = around(index);
        // Latewood that still darkens just before the boundary pushes the steepest point outward.
        let [before, after] =
            [index.saturating_sub(5), (index + 5).min(STEPS - 1)].map(|i| rises.row(ray)[i].min(0.0));
        let skew = 0.38 * (before - after);
        step * (index as f32 - REACH
            + if b >= a && b > c { (0.5 * (a - c - skew) / (a - 2.0 * b + c)).clamp(-1.0, 1.0) } else { 0.0 })
    };
    let moves: Vec<f32> = path.iter().enumerate().map(peak).collect();
    let moves = smooth_curve(&moves, 0.6f32.hypot(1.5 * crowding * 360.0 / rays as f32));
    (0..rays).map(|ray| radii[ray] + moves[ray].max(room(ray)[0]).min(room(ray)[1])).collect()
}

/// The slope of brightness at each of the places, by the derivative of a Gaussian of about two steps.
#[inline(always)]
fn rises_on(ray: Ray, radius: f32, step: f32) -> [f32; STEPS] {
    const SLOPE: [f32; 4] = [0.48, 1.0, 0.85, 0.38];
    let mut sums: [f32; STEPS + 8] = std::array::from_fn(|i| radius + (i as i32 as f32 - 4.0 - REACH) * step);
    ray.integrals(&mut sums);
    let level = (sums[STEPS + 7] - sums[0]) / (STEPS + 7) as f32;
    // A blurred boundary is steepest too far in for log brightness, and too far out for plain brightness,
    // in which latewood still darkens. For the square root the two errors cancel.
    let cells: [f32; STEPS + 7] =
        std::array::from_fn(|i| larger(1.0 + (sums[i + 1] - sums[i] - level) / (4.0 * step), 0.0).powi(2));
    std::array::from_fn(|i| (0..4).map(|k| SLOPE[k] * (cells[i + 4 + k] - cells[i + 3 - k])).sum())
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn a_curve_lands_on_its_boundary_to_a_fraction_of_a_pixel() {
        for radius in [80.0, 80.3, 80.5, 80.8] {
            let strip = strip(&wood(|_| vec![60.0, radius, 100.0, 160.0]));
            let placed = place(&strip, [&circle(60.0), &circle(82.5), &circle(100.0)], 20.0, Edge::Rise);
            assert!((mean(&placed) - radius).abs() < 0.15 && farthest(&placed, &circle(radius)) < 0.4);
        }
    }

    #[test]
    fn a_curve_is_not_drawn_onto_its_neighbour() {
        let placed =
            place(&strip(&wood(even)), [&circle(80.0), &circle(83.0), &circle(100.0)], 20.0, Edge::Rise);
        assert!(placed.iter().all(|&radius| radius > 81.9));
    }
}
