//! The refinement stage: from the paper's chains and the photo itself to every ring, each with a confidence.
//!
//! [`Survey`] finds the rim and the ring spacing, which also set the scale for the paper's stages.
//! [`Survey::refine`] then straightens the rings, traces them, decides which are annual, and fits those.

mod arms;
mod click;
mod cracks;
mod cues;
mod decide;
mod fit;
mod gap;
#[cfg(test)]
mod made;
mod outcome;
mod polar;
mod rim;
mod sheet;
mod spacing;
mod straighten;
mod trace;

pub use click::trace_through;
pub use cues::CUES;
pub use decide::{Change, Judged, Weights};
pub use outcome::Refined;
pub use polar::{Channel, Polar, Stretch};

use crate::numeric::filters::{mean, quantile, resample_around};
use decide::{Court, Verdict};
use fit::{Edge, place};
use rim::{Rim, RimSearch};
use sheet::{Sheet, column_depths};
use spacing::Spacing;
use straighten::Arc;

const RAYS: usize = 720;
/// With more columns than this the rings are so narrow that a slope would blur them within one ray.
const COLUMNS_FOR_MORE_RAYS: usize = 1000;
/// The room that the rim is given outward, in pixels, when it is placed on the edge of the wood.
const RIM_ROOM: f32 = 5.0;
const RIM_BLUR: f32 = 1.0;
/// Below this `sawtooth` a year ends by turning dark: in ring-porous wood, an X-ray or a negative.
const REVERSED: f32 = -0.15;
/// A curve of this visibility is trusted to guide the others, and to set their standard.
const CLEAR: f32 = 0.45;

/// What is known of a disc before any ring is traced.
pub struct Survey {
    rim_search: RimSearch,
    rim: Rim,
    polar: Polar,
    spacing: Spacing,
    depths: Vec<f32>,
    cracks: Vec<Vec<cracks::Crack>>,
}

impl Survey {
    /// `outline` has the radius of the disc, with its bark, on any number of rays, and a guess where
    /// `wood` says that the ray is cut.
    pub fn new(
        grey: Channel,
        red: Channel,
        pith: [f32; 2],
        outline: &[f32],
        wood: &[Stretch],
        dark_sapwood: bool,
    ) -> Self {
        let outline = resample_around(outline, RAYS);
        let reach: Vec<f32> = outline.iter().map(|radius| radius + RIM_ROOM).collect();
        let mut polar = Polar::sample(grey, pith, &reach).within(wood);
        let bark = (0..RAYS).map(|ray| polar.ends_in_bark(ray)).collect();
        let rim_search = RimSearch::new(grey, red, pith, &outline, bark, dark_sapwood);
        let rim = rim_search.freely();
        let shape = rim.shape(RAYS);
        let spacing = Spacing::estimate(&polar, &shape, &rim.radii);
        let depths = column_depths(&spacing, mean(&shape));
        if depths.len() > COLUMNS_FOR_MORE_RAYS {
            polar = Polar::sample(grey, pith, &resample_around(&reach, 2 * RAYS)).within(wood);
        }
        let cracks = cracks::find(&polar, &resample_around(&rim.radii, polar.rays()), spacing.at(0.5));
        for (ray, cracks) in cracks.iter().enumerate() {
            cracks.iter().for_each(|&crack| polar.bridge(ray, crack));
        }
        Self { rim_search, rim, polar, spacing, depths, cracks }
    }

    /// The width of the narrower rings, in pixels.
    pub fn ring_width(&self) -> f32 {
        quantile((6..20).map(|twentieth| self.spacing.at(twentieth as f32 / 20.0)), 0.3)
    }

    /// Finds the rings, each on `rays` rays. `arcs` may be empty. `circled` says whether the grain of the
    /// photo, measured without any fitting, runs around the pith.
    pub fn refine(&self, arcs: &[Arc], rays: usize, circled: bool, weights: &Weights) -> Refined {
        let mut sheet =
            Sheet::new(&self.polar, &self.rim.shape(self.polar.rays()), &self.rim.radii, &self.depths);
        straighten::follow_chains(&mut sheet, arcs);
        straighten::follow_grain(&mut sheet);
        let sawtooth = sheet.sawtooth();
        let negative = (sawtooth < REVERSED).then(|| self.polar.negative());
        sheet.polar = negative.as_ref().unwrap_or(&self.polar);
        arms::join(&mut sheet);
        let clear = trace::trace(&sheet, trace::GUIDES);
        trace::follow_consensus(&mut sheet, &clear);

        let has_bark = (0..sheet.rays()).any(|ray| self.polar.ends_in_bark(ray));
        let rim =
            if has_bark { self.rim_search.along(&sheet.shape_near_rim()) } else { self.rim_search.freely() };
        sheet.set_limit(&rim.radii);
        let candidates = trace::trace(&sheet, trace::CANDIDATES);
        if !outcome::are_rings(&candidates, circled, self.polar.is_whole()) {
            return Refined::default();
        }

        let mut rim = Rim { radii: sheet.limit.clone(), ..rim };
        // The edge of the wood is blurred into what lies beyond it, and must not be found as a ring.
        let limit = &rim.radii.iter().map(|radius| (radius - RIM_BLUR).max(0.0)).collect::<Vec<_>>();
        let within = |radii: Vec<f32>, inner: &[f32]| -> Vec<f32> {
            (0..radii.len()).map(|ray| radii[ray].max(inner[ray]).min(limit[ray])).collect()
        };
        let mut curves = vec![vec![0.0; limit.len()]];
        candidates
            .iter()
            .for_each(|curve| curves.push(within(curve.radii(&sheet), &curves[curves.len() - 1])));
        let mut verdict = Court::new(sheet.polar, &self.spacing, weights, limit, &curves[1..]).decide();
        let radii_of = |verdict: &Verdict, ring: usize| {
            verdict.rings.get(ring).map_or(&curves[0], |(ring, _)| &ring.radii).clone()
        };
        let count = verdict.rings.len();
        let as_end = |curve: &Judged, after: usize| {
            curve.as_end_of_wood(&self.polar, &radii_of(&verdict, count.wrapping_sub(after)), limit)
        };
        if let Some(end) = verdict.rings.last().filter(|_| has_bark).and_then(|(ring, _)| as_end(ring, 2)) {
            rim.radii = end;
            verdict.rings.pop();
        } else if let Some(end) = as_end(&verdict.gaps[count], 1) {
            rim.radii = end;
        }
        let last = &radii_of(&verdict, verdict.rings.len().wrapping_sub(1));
        let beyond: Vec<f32> = rim.radii.iter().map(|radius| radius + RIM_ROOM).collect();
        rim.radii = place(sheet.polar, [last, &rim.radii, &beyond], 0.0, Edge::Any);
        Refined { sawtooth, ..outcome::assemble(verdict, &rim, &self.polar, &self.cracks, rays) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;
    use crate::testing::Random;

    fn refine(image: &Grid<u8>, pith: [f32; 2], outline: &[f32], rays: usize, circled: bool) -> Refined {
        let channel = Channel::first_of(image.view(), 1).unwrap();
        Survey::new(channel, channel, pith, outline, &[polar::UNCUT], false).refine(
            &[],
            rays,
            circled,
            &made::weights(),
        )
    }

    fn stretch(angle: f32) -> f32 {
        1.0 + 0.2 * angle.cos() + 0.03 * (5.0 * angle).sin()
    }

    #[test]
    fn finds_eccentric_rings_through_a_blank_sector_without_any_chain() {
        let bounds = [0.0, 25.0, 55.0, 80.0, 100.0, 112.0, 130.0, 139.0, 150.0];
        let mut random = Random(10);
        let image = Grid::from_fn(400, 400, |x, y| {
            let (dx, dy) = (x as f32 - 180.0, y as f32 - 200.0);
            let (angle, radius) = (dy.atan2(dx), dx.hypot(dy));
            let year = crate::numeric::filters::position_of(&bounds, radius / stretch(angle));
            let latewood = if (1.0..1.4).contains(&angle) { 0.3 } else { year.fract().powi(2) };
            if year < 8.0 { (200.0 - 80.0 * latewood + random.between(-8.0, 8.0)) as u8 } else { 255 }
        });
        let stretches: Vec<f32> = (0..90).map(|ray| stretch((4.0 * ray as f32).to_radians())).collect();
        let outline: Vec<f32> = stretches.iter().map(|stretch| 151.0 * stretch).collect();
        let rings = refine(&image, [180.0, 200.0], &outline, 90, true).rings;
        assert_eq!(rings.len(), 8);
        for (ring, bound) in rings.iter().zip(&bounds[1..]) {
            let errors: Vec<f32> =
                ring.radii.iter().zip(&stretches).map(|(r, stretch)| (r - bound * stretch).abs()).collect();
            assert!(mean(&errors) < 1.0 && ring.confidence > 0.6, "{} {}", mean(&errors), ring.confidence);
        }
        assert!(!rings[3].seen[17] && rings[3].seen[40]);
    }

    #[test]
    fn any_image_pith_and_outline_give_finite_ordered_rings() {
        let mut random = Random(11);
        for _ in 0..40 {
            let (width, height, period) =
                (2 + random.below(120), 2 + random.below(120), random.between(2.0, 20.0));
            let pith = [random.between(-5.0, width as f32 + 5.0), random.between(0.0, height as f32)];
            let image = Grid::from_fn(width, height, |x, y| {
                (200.0 - 150.0 * ((x as f32 - pith[0]).hypot(y as f32 - pith[1]) / period).fract()
                    + 30.0 * random.unit()) as u8
            });
            let (size, ragged) = (random.unit().powi(2) * 150.0, random.unit().powi(3));
            let outline: Vec<f32> =
                (0..3 + random.below(50)).map(|_| size * (1.0 - ragged * random.unit().round())).collect();
            let rays = 3 + random.below(500);
            let rings = refine(&image, pith, &outline, rays, true).rings;
            assert!(
                rings.iter().all(|ring| ring.radii.len() == rays && (0.0..=1.0).contains(&ring.confidence))
            );
            assert!(rings.iter().flat_map(|ring| &ring.radii).all(|radius| radius.is_finite()));
            assert!(rings.is_sorted_by(|a, b| a.radii.iter().zip(&b.radii).all(|(a, b)| a <= b)));
        }
    }
}
