//! Tracing one ring through points that a person gave.

use super::cues::{Look, Standard};
use super::fit::{Edge, place};
use super::gap::{AIM, Gap, Pin};
use super::maps::Maps;
use crate::numeric::filters::{mean, quantile};

/// A correction fades over about this share of a turn.
const FADE: f32 = 0.02;
/// The rise of a boundary in log brightness, where there is no other to go by.
const USUAL_RISE: f32 = 0.15;
/// The end of the wood is at least this many times as marked as a year's boundary.
const END_OF_WOOD: f32 = 1.5;
/// Or it falls by this share of their rise, as no year's boundary does.
const DARKER: f32 = -0.2;

/// Returns the ring between `curves[gap]` and the next, and how well it shows on each ray. `curves` are the
/// rings nearby, outward, with the pith or a stand-in at either end. `outermost` says that it may be the rim.
/// Without pins, it is the likeliest ring there.
pub fn trace_through(
    maps: &Maps,
    curves: &[Vec<f32>],
    gap: usize,
    pins: &[Pin],
    outermost: bool,
) -> (Vec<f32>, Vec<f32>) {
    let (inner, outer) = (&curves[gap], &curves[gap + 1]);
    let width = 0.5 * (mean(outer) - mean(inner));
    let strip = &maps.years;
    let looks: Vec<Look> =
        curves.windows(3).map(|trio| Look::new(maps, [&trio[0], &trio[1], &trio[2]], width, false)).collect();
    let overall = if looks.is_empty() {
        USUAL_RISE
    } else {
        quantile(looks.iter().map(Look::mean_rise), 0.5).max(0.01)
    };
    let (inside, outside) = looks.split_at(gap.min(looks.len()));
    let usual =
        Standard::new(&inside.iter().rev().collect::<Vec<_>>(), &outside.iter().collect::<Vec<_>>(), overall);

    let step_at = |&(ray, radius): &Pin| {
        let side = 0.5 * width.max(4.0);
        let [before, here, after] = [-side, 0.0, side].map(|offset| strip.ray(ray).integral(radius + offset));
        (before + after - 2.0 * here) / side
    };
    let ends_the_wood = |pin: &Pin| !(DARKER * overall..END_OF_WOOD * overall).contains(&step_at(pin));
    let edge = if pins.is_empty() {
        Edge::Rise
    } else if outermost && pins.iter().any(ends_the_wood) {
        Edge::Any
    } else {
        Edge::Clicked
    };
    let marked = pins
        .iter()
        .map(step_at)
        .fold(0.0, |most: f32, step| if step.abs() > most.abs() { step } else { most });
    let rough = match edge {
        Edge::Rise => Gap::new(maps, [inner, outer], &usual.rise, &usual.width, edge).search(),
        Edge::Clicked => Gap::new(maps, [inner, outer], &usual.rise, &usual.width, edge).through(pins),
        // The rim is like itself elsewhere, and not like the rings.
        Edge::Any => {
            let turned = (marked < 0.0).then(|| Maps::of_steps(strip, false));
            Gap::new(turned.as_ref().unwrap_or(maps), [inner, outer], &[marked.abs()], &usual.width, edge)
                .through(pins)
        }
    };
    let mut radii = place(strip, [inner, &rough, outer], width, edge);

    let rays = radii.len();
    for &(pinned, radius) in pins.iter().chain(pins).chain(pins) {
        let off = radius - radii[pinned];
        for (ray, moved) in radii.iter_mut().enumerate() {
            let turn = ray.abs_diff(pinned).min(rays - ray.abs_diff(pinned)) as f32 / rays as f32;
            let pull = (off - off.clamp(-AIM, AIM)) * (-(turn / FADE).powi(2)).exp();
            *moved = (*moved + pull).min(outer[ray]).max(inner[ray]);
        }
    }
    let shows = usual.shows(&Look::new(maps, [inner, &radii, outer], width, false));
    (radii, shows.iter().map(|&mark| if edge == Edge::Any { mark.abs() } else { mark }).collect())
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn a_click_near_a_boundary_gives_all_of_it_also_in_a_negative() {
        let (strip, curves) = (strip(&wood(even)), [40.0, 60.0, 100.0, 120.0].map(circle));
        for strip in [strip.times(-1.0), strip] {
            let (radii, shows) = trace_through(
                &Maps::of_rings(&strip, &spacing(&strip), &curves),
                &curves,
                1,
                &[(100, 81.4)],
                false,
            );
            assert!(farthest(&radii, &circle(80.0)) < 0.5 && mean(&shows) > 0.7);
        }
    }

    #[test]
    fn the_ring_passes_every_pin_even_where_nothing_shows() {
        let pins = [(0, 66.0), (300, 74.0)];
        let curves = [40.0, 60.0, 80.0, 100.0].map(circle);
        let (radii, _) = trace_through(&Maps::of_steps(&strip(&wood(even)), true), &curves, 1, &pins, false);
        assert!(pins.iter().all(|&(ray, radius)| (radii[ray] - radius).abs() < AIM + 0.1));
    }
}
