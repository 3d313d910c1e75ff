//! The angle filter: an annual boundary goes from dark to light, outward from the pith.

use super::{Curve, EdgePoint};

/// Drops the points whose gradient is `alpha` degrees or more off their ray, splitting the curves there.
pub fn filter_by_angle(curves: &[Curve], pith: [f32; 2], alpha: f32) -> Vec<Curve> {
    let least_cosine = alpha.to_radians().cos();
    let dropped = |point: &EdgePoint| {
        let (dx, dy) = (point.x - pith[0], point.y - pith[1]);
        dx * point.gx + dy * point.gy <= least_cosine * (dx * dx + dy * dy).sqrt() * point.modulus()
    };
    let mut kept = Vec::new();
    for curve in curves {
        let mut pieces: Vec<Curve> = curve.split(dropped).map(<[_]>::to_vec).collect();
        // A closed curve has no real start, so its last piece runs on into its first.
        if pieces.len() > 1 && curve.first() == curve.last() {
            let head = pieces.remove(0);
            pieces.last_mut().into_iter().for_each(|tail| tail.extend(head.iter().skip(1)));
        }
        kept.extend(pieces.into_iter().filter(|piece| piece.len() > 1));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Points on a circle, each with its gradient turned off the ray by so many degrees.
    fn curve(deviations: &[f32]) -> Curve {
        let point = |(i, deviation): (usize, &f32)| {
            let angle = i as f32 * 0.1;
            let (gy, gx) = (angle + deviation.to_radians()).sin_cos();
            EdgePoint { x: 50.0 * angle.cos(), y: 50.0 * angle.sin(), gx, gy }
        };
        deviations.iter().enumerate().map(point).collect()
    }

    fn lengths(curve: Curve) -> Vec<usize> {
        filter_by_angle(&[curve], [0.0, 0.0], 30.0).iter().map(Vec::len).collect()
    }

    #[test]
    fn splits_where_the_gradient_leaves_the_ray() {
        assert_eq!(lengths(curve(&[0.0, 29.0, -29.0, 31.0, 0.0, 5.0, -31.0, 0.0])), [3, 2]);
    }

    #[test]
    fn drops_light_to_dark_edges_and_cracks() {
        assert_eq!(lengths(curve(&[180.0, 180.0, 90.0, 90.0])), [0; 0]);
    }

    #[test]
    fn a_closed_curve_cut_once_stays_one_piece() {
        let mut closed = curve(&[0.0, 0.0, 90.0, 0.0, 0.0]);
        closed.push(closed[0]);
        assert_eq!(lengths(closed), [4]);
    }
}
