//! The rim, where the wood ends: against the bark, or against the background where the bark is gone.

use std::ops::Range;

use super::polar::{Channel, log_brightness};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{
    directions, for_rows, lerp, mean, quantile, resample_around, smooth_around, smooth_curve,
};
use crate::numeric::grid::Grid;

/// The strip along the outline is sampled in steps of a 500th of the radius.
const STEPS_PER_RADIUS: f32 = 500.0;
const INSIDE: usize = 130;
const COLUMNS: usize = INSIDE + 30;
/// The innermost column for the rim: bark is at most a fifth of the radius thick.
const DEEPEST: usize = 30;
/// The part of the strip that is taken as a sample of wood.
const WOOD: Range<usize> = 10..80;
/// Where the outer wood is darker than the rest, the sample lies further out, but still inside ordinary bark.
const DARK_WOOD: Range<usize> = 70..105;
/// The wide step detector spans a narrow ring or two, so that it does not answer to latewood.
const WIDE: usize = 12;
const SHARP: usize = 2;
/// Given the shape of the rings, the rim is sought this many steps to each side of it.
const LEEWAY: usize = 30;
/// The cost of each step of wood left outside the rim, and of each step that the rim strays from that shape.
const WOOD_LEFT_OUT: f32 = 0.02;
const STRAYING: f32 = 0.04;
/// Wood that is this much brighter in red than in grey differs from a neutral backdrop by its tint alone.
const TINTED: f32 = 0.12;
/// Bark is this many times as far below the wood as latewood is, also in a washed-out photo...
const BARK_PER_LATEWOOD: f32 = 6.0;
/// ...within these bounds of log brightness: grey bark on dull wood, and the palest bark on bright wood.
const BARK_CONTRAST: [f32; 2] = [0.2, 0.6];
/// Bare wood darkens gently towards its edge, by up to this much a step, whereas bark begins at once.
const WEATHERING: f32 = 0.008;
/// Sapwood pales towards the bark, so a backdrop must stand out by this much more than bark does.
const BACKDROP_MARGIN: f32 = 0.1;
/// A cut-out's white is a backdrop however bright the wood is, if it is brighter at all.
const WHITE: f32 = 252.0;
const JUST_BRIGHTER: f32 = 0.03;
/// Blue stain comes in sectors narrower than this many degrees, so the mean over them is unstained wood.
const STAIN_DEGREES: f32 = 40.0;
/// Bark that is stuck on the face pulls the rim out more often than stain pulls it in, so the usual
/// distance from the rings is a little below the median.
const USUAL_QUANTILE: f32 = 0.4;
/// A last ring varies by this many steps in any case, so they are free.
const FREE_STEPS: f32 = 3.0;
/// No ring is narrower on one side than this share of its widest, however a piece was broken.
const LEAST_RADIUS: f32 = 0.05;

pub struct Rim {
    pub radii: Vec<f32>,
    /// How clearly the wood ends on each ray, from 0 to 1.
    pub clarity: Vec<f32>,
}

impl Rim {
    /// A first guess at the shape of the rings.
    pub fn shape(&self, rays: usize) -> Vec<f32> {
        let least = LEAST_RADIUS * self.radii.iter().copied().fold(1.0, f32::max);
        let radii: Vec<f32> = self.radii.iter().map(|radius| radius.max(least)).collect();
        smooth_curve(&resample_around(&radii, rays), 1.5)
    }
}

/// How much each place in a strip along the outline looks like the end of the wood.
pub struct RimSearch {
    gain: Grid<f32>,
    /// The radius of the strip's first column, and from one column to the next.
    starts: Vec<f32>,
    step: f32,
    outline: Vec<f32>,
    /// Whether each ray ends in bark, and not at a cut.
    bark: Vec<bool>,
}

impl RimSearch {
    /// In `red`, latewood is nearly as bright as earlywood and bark is not; in `grey`, a pale backdrop stands out.
    pub fn new(
        grey: Channel,
        red: Channel,
        pith: [f32; 2],
        outline: &[f32],
        bark: Vec<bool>,
        dark_sapwood: bool,
    ) -> Self {
        let sample = || if dark_sapwood { DARK_WOOD } else { WOOD };
        let (rays, step) = (outline.len(), mean(outline).max(1.0) / STEPS_PER_RADIUS);
        let starts: Vec<f32> =
            smooth_curve(outline, 4.0).iter().map(|radius| radius - INSIDE as f32 * step).collect();
        let directions = directions(rays);
        // A cut ray borrows its strip, so that the level of the wood can be smoothed all the way round.
        let lender = |ray: usize| {
            (0..=rays / 2)
                .flat_map(|by| [(ray + by) % rays, (ray + rays - by) % rays])
                .find(|&other| bark[other])
        };
        let strip_of = |channel: Channel| {
            let mut strip = Grid::filled(COLUMNS, rays, 0.0);
            for_rows(
                &mut strip,
                || (),
                #[inline(always)]
                |ray, row, ()| {
                    let ray = lender(ray).unwrap_or(ray);
                    let direction = directions[ray];
                    channel.add_line(
                        [0, 1].map(|i| pith[i] + starts[ray] * direction[i]),
                        direction.map(|d| d * step),
                        row,
                    );
                    row.iter_mut().for_each(|value| *value = log_brightness(*value));
                },
            );
            smooth_around(&mut strip, |_| 0.7);
            let wood: Vec<f32> = (0..rays).map(|ray| mean(&strip.row(ray)[sample()])).collect();
            (strip, smooth_curve(&wood, 3.0))
        };
        let ((mut gain, red_wood), (greys, grey_wood)) = rayon::join(|| strip_of(red), || strip_of(grey));
        let red_unstained = smooth_curve(&red_wood, STAIN_DEGREES);

        let latewood = |ray: usize| red_wood[ray] - quantile(gain.row(ray)[sample()].iter().copied(), 0.1);
        let darker = (BARK_PER_LATEWOOD * quantile((0..rays).step_by(10).map(latewood), 0.5))
            .clamp(BARK_CONTRAST[0], BARK_CONTRAST[1]);
        // Only where bark need be but a little darker could weathered wood pass for it.
        let weathering = WEATHERING * (BARK_CONTRAST[1] - darker) / (BARK_CONTRAST[1] - BARK_CONTRAST[0]);
        let lighter = darker + BACKDROP_MARGIN;
        for_rows(
            &mut gain,
            || [0.0; COLUMNS + 1],
            #[inline(always)]
            |ray, row, wood_so_far| {
                if !bark[ray] {
                    return row.fill(0.0);
                }
                // Bark and background both count as no wood, so that the bark's outer side is no edge.
                let (wood, darkest) =
                    (red_wood[ray], (red_unstained[ray] - darker).min(red_wood[ray] - 0.5 * darker));
                let backdrop =
                    (grey_wood[ray] + lighter).min(log_brightness(WHITE)).max(grey_wood[ray] + JUST_BRIGHTER);
                let tint = wood - grey_wood[ray];
                let fading = 0.3 * (backdrop - grey_wood[ray]);
                let mut weathered = 0.0;
                for (column, (red, grey)) in row.iter().zip(greys.row(ray)).enumerate() {
                    let on_disc = (outline[ray] - starts[ray]) / step - column as f32 + 0.5;
                    let tinted = if tint > TINTED { ((red - grey) / tint - 0.1) / 0.25 } else { 1.0 };
                    let woodiness = on_disc
                        .min((red + weathered - darkest) / (wood - darkest))
                        .min((backdrop - grey) / fading)
                        .min(tinted);
                    if woodiness > 0.5 {
                        weathered =
                            (wood - red).clamp(weathered - 4.0 * WEATHERING, weathered + weathering).max(0.0);
                    }
                    wood_so_far[column + 1] = wood_so_far[column] + woodiness.clamp(0.0, 1.0);
                }
                row.fill(-1.0);
                for column in DEEPEST..COLUMNS - WIDE {
                    let here = wood_so_far[column];
                    let drop = |w: usize| {
                        (2.0 * here - wood_so_far[column - w] - wood_so_far[column + w]) / w as f32
                    };
                    row[column] =
                        drop(WIDE) + 0.5 * drop(SHARP) - WOOD_LEFT_OUT * (wood_so_far[COLUMNS] - here);
                }
            },
        );
        Self { gain, starts, step, outline: outline.to_vec(), bark }
    }

    fn radius(&self, ray: usize, column: f32) -> f32 {
        self.starts[ray] + (column - 0.5) * self.step
    }

    /// The rim, knowing nothing but the outline.
    pub fn freely(&self) -> Rim {
        if !self.bark.contains(&true) {
            return Rim { radii: self.outline.clone(), clarity: vec![0.0; self.outline.len()] };
        }
        let path = best_closed_path(self.gain.view(), Stiffness { max_step: 5, cost: 0.1 });
        self.rim(&path.iter().map(|&column| column as f32).collect::<Vec<_>>())
    }

    /// The rim, keeping to about `shape`: the last year's wood has the shape of the years before.
    pub fn along(&self, shape: &[f32]) -> Rim {
        let shape = resample_around(shape, self.starts.len());
        let centres: Vec<f32> =
            (0..shape.len()).map(|ray| (shape[ray] - self.radius(ray, 0.0)) / self.step).collect();
        let column = |ray: usize, index: usize| centres[ray] + index as f32 - LEEWAY as f32;
        let mut gain = Grid::from_fn(2 * LEEWAY + 1, shape.len(), |index, ray| {
            lerp(self.gain.row(ray), column(ray, index))
        });
        let stiffness = Stiffness { max_step: 3, cost: 0.3 };
        // The rim keeps one distance from the shape; where it strays from that, it has to pay.
        let free = best_closed_path(gain.view(), stiffness);
        let at_bark = (0..free.len()).filter(|&ray| self.bark[ray]).map(|ray| free[ray] as f32);
        let usual = quantile(at_bark, USUAL_QUANTILE);
        for row in gain.data.chunks_exact_mut(2 * LEEWAY + 1) {
            row.iter_mut().enumerate().for_each(|(index, gain)| {
                *gain -= STRAYING * ((index as f32 - usual).abs() - FREE_STEPS).max(0.0)
            });
        }
        let path = best_closed_path(gain.view(), stiffness);
        self.rim(&path.iter().enumerate().map(|(ray, &index)| column(ray, index)).collect::<Vec<_>>())
    }

    fn rim(&self, columns: &[f32]) -> Rim {
        let rays = 0..columns.len();
        let mut radii =
            smooth_curve(&rays.clone().map(|ray| self.radius(ray, columns[ray])).collect::<Vec<_>>(), 0.5);
        for (ray, radius) in radii.iter_mut().enumerate() {
            *radius = if self.bark[ray] { radius.min(self.outline[ray]) } else { *radius }.max(0.0);
        }
        let clarity = rays.map(|ray| lerp(self.gain.row(ray), columns[ray]).clamp(0.0, 1.0));
        Rim { clarity: smooth_curve(&clarity.collect::<Vec<_>>(), 1.5), radii }
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn the_rim_lies_inside_the_bark_and_on_a_bare_edge() {
        let mut image = wood(even);
        for (i, pixel) in image.data.iter_mut().enumerate() {
            let (x, y) = ((i % 400) as f32 - PITH[0], (i / 400) as f32 - PITH[1]);
            if (160.0..170.0).contains(&x.hypot(y)) && y > 0.0 {
                *pixel = 40;
            }
        }
        let search =
            RimSearch::new(channel(&image), channel(&image), PITH, &circle(171.0), vec![true; RAYS], false);
        for rim in [search.freely(), search.along(&circle(160.0))] {
            assert!(farthest(&rim.radii, &circle(160.0)) < 2.5);
        }
    }
}
