//! Ray and edge intersection: from curves to chains.

use rayon::prelude::*;

use super::{Chain, Kind};
use crate::numeric::filters::directions;
use crate::paper::edges::Curve;

/// Samples each curve where it crosses a ray, and keeps the chains of at least `min_length` nodes.
pub fn sample_curves(curves: &[Curve], pith: [f32; 2], rays: usize, min_length: usize) -> Vec<Chain> {
    let directions = directions(rays);
    let chains = curves.par_iter().flat_map_iter(|curve| sample_curve(curve, pith, &directions));
    chains.filter(|chain| chain.len() >= min_length).collect()
}

/// A curve that turns back keeps its first node on each ray; a spiral gives a chain for each turn.
fn sample_curve(curve: &Curve, pith: [f32; 2], directions: &[[f32; 2]]) -> Vec<Chain> {
    let rays = directions.len() as isize;
    let points: Vec<[f32; 2]> = curve.iter().map(|point| [point.x - pith[0], point.y - pith[1]]).collect();
    let Some(&[x, y]) = points.first() else { return Vec::new() };
    let direction = |ray: isize| directions[ray.rem_euclid(rays) as usize];
    let cross = |a: [f32; 2], b: [f32; 2]| a[0] * b[1] - a[1] * b[0];

    // The walk is between ray `sector` and the next, counted without wrapping, and has crossed `low..high`.
    let mut sector = (y.atan2(x) / std::f32::consts::TAU * rays as f32).floor() as isize;
    let (mut low, mut high) = (sector + 1, sector + 1);
    let mut bounds = [direction(sector), direction(sector + 1)];
    let mut radii = std::collections::VecDeque::new();
    for pair in points.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let forward = cross(from, to) > 0.0;
        for _ in 0..rays {
            let bound = bounds[usize::from(forward)];
            let (off_from, off_to) = (cross(bound, from), cross(bound, to));
            if (off_to >= 0.0) != forward {
                break;
            }
            let share =
                if off_from == off_to { 0.0 } else { (off_from / (off_from - off_to)).clamp(0.0, 1.0) };
            let [x, y] = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            let ray = sector + isize::from(forward);
            if ray >= high {
                radii.push_back(x.hypot(y));
                high += 1;
            } else if ray < low {
                radii.push_front(x.hypot(y));
                low -= 1;
            }
            sector += if forward { 1 } else { -1 };
            bounds = [direction(sector), direction(sector + 1)];
        }
    }
    let first = low.rem_euclid(rays) as usize;
    let turns = radii.make_contiguous().chunks(directions.len());
    turns.map(|turn| Chain::from_radii(Kind::Edge, directions.len(), first, turn.iter().copied())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::edges::EdgePoint;
    use crate::testing::Random;

    fn polar_curve(from: f32, to: f32, radius: impl Fn(f32) -> f32) -> Curve {
        let point = |i: usize| {
            let degrees = from + (to - from) * i as f32 / 900.0;
            let (sin, cos) = degrees.to_radians().sin_cos();
            EdgePoint { x: 7.0 + radius(degrees) * cos, y: 9.0 + radius(degrees) * sin, gx: cos, gy: sin }
        };
        (0..=900).map(point).collect()
    }

    #[test]
    fn equals_the_curve_at_every_ray_that_it_spans() {
        let mut random = Random(7);
        let radius = |degrees: f32| 100.0 + 10.0 * (3.0 * degrees.to_radians()).sin();
        for _ in 0..100 {
            let (rays, from) = (3 + random.below(1000), random.between(0.0, 360.0));
            let to = from + random.between(-350.0, 350.0);
            let chains = sample_curves(&[polar_curve(from, to, radius)], [7.0, 9.0], rays, 1);
            for ray in 0..rays {
                let degrees = 360.0 * ray as f32 / rays as f32;
                let spanned = (degrees - from.min(to)).rem_euclid(360.0) < (to - from).abs();
                let found = chains.first().and_then(|chain| chain.radius(ray));
                assert_eq!(found.is_some(), spanned);
                assert!(found.is_none_or(|found| (found - radius(degrees)).abs() < 0.01));
            }
        }
    }

    #[test]
    fn a_spiral_has_one_node_per_ray_in_each_chain() {
        let chains =
            sample_curves(&[polar_curve(0.5, 400.5, |degrees| 50.0 + degrees / 36.0)], [7.0, 9.0], 360, 2);
        assert_eq!(chains.iter().map(Chain::len).collect::<Vec<_>>(), [360, 40]);
    }

    #[test]
    fn short_chains_are_dropped() {
        let curves = [polar_curve(0.5, 1.5, |_| 50.0), polar_curve(0.5, 2.5, |_| 50.0)];
        assert_eq!(sample_curves(&curves, [7.0, 9.0], 360, 2).len(), 1);
    }
}
