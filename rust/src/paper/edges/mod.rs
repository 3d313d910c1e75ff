//! Canny-Devernay sub-pixel edges (Grompone von Gioi and Randall, IPOL 2017), and the paper's angle filter.

pub mod blur;
mod filter;
mod link;
mod maxima;

pub use filter::filter_by_angle;

use crate::numeric::grid::View;
use crate::numeric::simd::Level;

/// A sub-pixel point on an edge, with the gradient at its pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgePoint {
    pub x: f32,
    pub y: f32,
    pub gx: f32,
    pub gy: f32,
}

impl EdgePoint {
    fn modulus(&self) -> f32 {
        (self.gx * self.gx + self.gy * self.gy).sqrt()
    }
}

/// Linked edge points. A closed curve repeats its first point at the end.
pub type Curve = Vec<EdgePoint>;

/// Finds the edge curves of a grey image. The thresholds apply to central differences that are not halved.
pub fn detect_edges(image: View<u8>, sigma: f32, th_low: f32, th_high: f32) -> Vec<Curve> {
    let maxima = maxima::find(Level::best(), image, sigma, th_low);
    link::curves(&maxima, th_high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;

    fn dark_circle(radius: f32, contrast: f32) -> Grid<u8> {
        Grid::from_fn(120, 100, |x, y| {
            let outside = (x as f32 - 60.3).hypot(y as f32 - 49.6) - radius;
            (50.0 + contrast / (1.0 + (-outside).exp())).round() as u8
        })
    }

    #[test]
    fn a_circle_gives_one_closed_curve_at_its_radius() {
        let curves = detect_edges(dark_circle(35.0, 150.0).view(), 1.0, 5.0, 15.0);
        assert_eq!(curves.len(), 1);
        assert_eq!(curves[0].first(), curves[0].last());
        assert!(curves[0].iter().all(|p| ((p.x - 60.3).hypot(p.y - 49.6) - 35.0).abs() < 0.12));
    }

    #[test]
    fn a_curve_that_never_reaches_the_high_threshold_is_dropped() {
        let faint = dark_circle(35.0, 30.0);
        assert!(detect_edges(faint.view(), 1.0, 5.0, 15.0).is_empty());
        assert_eq!(detect_edges(faint.view(), 1.0, 5.0, 8.0).len(), 1);
    }

    #[test]
    fn hysteresis_follows_a_fading_edge_down_to_the_low_threshold() {
        let image = Grid::from_fn(100, 20, |x, y| if y < 10 { 0 } else { 100 - x as u8 });
        let curves = detect_edges(image.view(), 0.0, 30.0, 90.0);
        let reach = curves.iter().flatten().map(|p| p.x).fold(0.0, f32::max);
        assert_eq!((curves.len(), reach), (1, 70.0));
    }
}
