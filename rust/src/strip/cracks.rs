//! Cracks that run along the rings. One looks like the clearest ring of all, so it is closed before the search.

use rayon::prelude::*;

use super::transects::{Ray, Strip, log_brightness};
use crate::numeric::filters::quantile;
use crate::numeric::simd::larger;

/// A crack is this many times as far below the wood on both sides as latewood is, and this much more.
const TIMES_LATEWOOD: f32 = 2.0;
const MARGIN: f32 = 0.3;
/// A crack through which a white backdrop shows is at least this bright.
const WHITE: f32 = 248.0;
/// The pith's own tissue lies within this share of the radius.
const CORE: f32 = 0.08;
/// The wood beside a crack is sampled up to this many pixels away at least, and for a ring and a half.
const LEAST_REACH: f32 = 12.0;

/// Where a ray enters a crack and leaves it, in whole pixels from the pith.
pub type Crack = [usize; 2];

/// How far each pixel is below the darker of its two sides, and above the lighter, and its brightness.
fn contrasts(ray: Ray, [first, last]: [usize; 2], reach: usize) -> impl Iterator<Item = [f32; 3]> {
    let (near, count) = (reach / 3, last.saturating_sub(first));
    let sides =
        ray.means(first - reach, reach - near, count).zip(ray.means(first + near, reach - near, count));
    ray.means(first, 2, count)
        .zip(sides)
        .map(|(here, (before, after))| [-larger(-before, -after) - here, here - larger(before, after), here])
}

/// Returns the cracks on each ray, inside the rim.
pub fn find(strip: &Strip, rim: &[f32], ring_width: f32) -> Vec<Vec<Crack>> {
    let reach = (1.5 * ring_width).max(LEAST_REACH) as usize;
    let stretch = |ray: usize| {
        let [near, far] = strip.wood(ray);
        [
            ((CORE * rim[ray]) as usize).max(near as usize + reach),
            (rim[ray].min(far) as usize).saturating_sub(reach),
        ]
    };
    let deepest_by_year = |ray: usize| {
        let below: Vec<f32> =
            contrasts(strip.ray(ray), stretch(ray), reach).map(|[below, ..]| below).collect();
        below.chunks_exact(reach).map(|year| year.iter().copied().fold(0.0, f32::max)).collect::<Vec<_>>()
    };
    let latewood = quantile(strip.spread_over_wood(rim.len() / 20).flat_map(deepest_by_year), 0.65);
    let (least, white) = (TIMES_LATEWOOD * latewood + MARGIN, log_brightness(WHITE));
    let on_ray = |ray: usize| {
        let mut cracks: Vec<Crack> = Vec::new();
        for (at, [below, above, here]) in
            (stretch(ray)[0]..).zip(contrasts(strip.ray(ray), stretch(ray), reach))
        {
            if below > least || (here > white && above > latewood + 0.3 * MARGIN) {
                match cracks.last_mut() {
                    Some(last) if last[1] + 2 >= at => last[1] = at + 2,
                    _ => cracks.push([at, at + 2]),
                }
            }
        }
        cracks
    };
    (0..rim.len()).into_par_iter().map(on_ray).collect()
}

/// The mean width of the cracks between two curves, in pixels, if they run for more than a tenth of the way.
pub fn width_between(cracks: &[Vec<Crack>], inner: &[f32], outer: &[f32]) -> f32 {
    let on_ray = |ray: usize| {
        let within = |[from, to]: &&Crack| (inner[ray]..outer[ray]).contains(&(0.5 * (from + to) as f32));
        cracks[ray].iter().filter(within).map(|[from, to]| (to - from - 2).max(1) as f32).sum::<f32>()
    };
    let widths: Vec<f32> = (0..cracks.len()).map(on_ray).filter(|&width| width > 0.0).collect();
    if 10 * widths.len() > cracks.len() { widths.iter().sum::<f32>() / cracks.len() as f32 } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn a_crack_is_found_measured_and_closed_and_latewood_is_not() {
        let mut image = wood(even);
        assert!(find(&strip(&image), &circle(160.0), 20.0).iter().all(Vec::is_empty));
        for (i, pixel) in image.data.iter_mut().enumerate() {
            let (x, y) = ((i % 400) as f32 - PITH[0], (i / 400) as f32 - PITH[1]);
            if (85.0..91.0).contains(&x.hypot(y)) && x > 0.0 {
                *pixel = 25;
            }
        }
        let mut strip = strip(&image);
        let cracks = find(&strip, &circle(160.0), 20.0);
        let width = width_between(&cracks, &circle(80.0), &circle(100.0));
        assert!((width - 3.0).abs() < 0.75, "{width}");
        assert_eq!(width_between(&cracks, &circle(100.0), &circle(120.0)), 0.0);
        let beyond = strip.ray(0).mean(120, 130);
        strip.bridge(0, cracks[0][0]);
        assert!(
            strip.ray(0).mean(85, 91) > log_brightness(150.0)
                && (strip.ray(0).mean(120, 130) - beyond).abs() < 1e-4
        );
    }
}
