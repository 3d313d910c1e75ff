//! Where rays from the origin meet the sides of a closed polygon.

use std::f64::consts::{PI, TAU};

/// Keeps a ray that passes through a vertex from slipping between its two sides.
const SLACK: f64 = 1e-9;

/// Returns the ray's index, the radius, and the signed angle that the side sweeps, for each meeting.
pub fn crossings(polygon: &[[f64; 2]], angles: &[f64]) -> Vec<[f64; 3]> {
    let mut rays: Vec<(f64, usize)> = angles.iter().map(|angle| angle.rem_euclid(TAU)).zip(0..).collect();
    rays.sort_by(|a, b| a.0.total_cmp(&b.0));
    let bearings: Vec<f64> = polygon.iter().map(|[x, y]| y.atan2(*x)).collect();
    let mut found = Vec::with_capacity(2 * angles.len());
    for (side, (a, from)) in polygon.iter().zip(&bearings).enumerate() {
        let next = (side + 1) % polygon.len();
        let (b, sweep) = (polygon[next], (bearings[next] - from + PI).rem_euclid(TAU) - PI);
        let low = (from + sweep.min(0.0) - SLACK).rem_euclid(TAU);
        let first = rays.partition_point(|ray| ray.0 < low);
        let onward = rays[first..].iter().copied().chain(rays.iter().map(|&(angle, ray)| (angle + TAU, ray)));
        for (angle, ray) in onward.take_while(|ray| ray.0 <= low + sweep.abs() + 2.0 * SLACK) {
            let (sin, cos) = angle.sin_cos();
            let (off_a, off_b) = (a[1] * cos - a[0] * sin, b[1] * cos - b[0] * sin);
            let share = if off_a == off_b { 0.0 } else { (off_a / (off_a - off_b)).clamp(0.0, 1.0) };
            let [x, y] = [0, 1].map(|i| a[i] + share * (b[i] - a[i]));
            found.push([ray as f64, x * cos + y * sin, sweep]);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_enters_and_leaves_a_square_that_lies_ahead_and_misses_one_behind() {
        let square = [[1.0, -1.0], [3.0, -1.0], [3.0, 1.0], [1.0, 1.0]];
        let found = crossings(&square, &[PI, 0.0]);
        let met: Vec<_> =
            found.iter().map(|[ray, radius, sweep]| (*ray, radius.round(), *sweep > 0.0)).collect();
        assert_eq!(met, [(1.0, 3.0, true), (1.0, 1.0, false)]);
        assert!(crossings(&[], &[0.0]).is_empty() && crossings(&square, &[]).is_empty());
    }
}
