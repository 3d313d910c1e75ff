//! The default method: from a strip of the photo to every ring, each with a confidence.
//!
//! The steps of [`Survey`], in order: sample the strip (`transects`), guess the cambium, estimate the ring
//! spacing, close cracks, straighten, and show the network a `view` of that. From its answer: settle the
//! cambium, trace every curve that could be a ring, decide which are years, and fit those to the wood.
//! The maps outlive it, so that a `click` costs one search.

mod arms;
mod cambium;
mod click;
mod cracks;
mod cues;
mod decide;
mod fit;
mod gap;
#[cfg(test)]
mod made;
mod maps;
mod outcome;
mod sheet;
mod spacing;
mod straighten;
mod trace;
mod transects;
mod view;

pub use cambium::CambiumMap;
pub use click::trace_through;
pub use cues::Cues;
pub use decide::{Change, Judged, Weights};
pub use maps::{Maps, Signature};
pub use outcome::Refined;
pub use transects::{Channel, Layout, Stretch};
pub use view::{Answer, View};

use crate::numeric::filters::{mean, resample_around};
use cambium::{ALONG_THE_OUTLINE, ALONG_THE_RINGS};
use decide::Court;
use fit::{Edge, place};
use sheet::{FOR_THE_NETWORK, FOR_TRACING, Sheet, column_depths};
use spacing::Spacing;
use transects::Strip;

const RAYS: usize = 720;
/// With more columns than this the rings are so narrow that a slope would blur them within one ray.
const COLUMNS_FOR_MORE_RAYS: usize = 1000;
/// The room that the cambium is given, in pixels, when it is placed on the edge of the wood.
const RIM_ROOM: f32 = 9.0;
/// The strip goes on for this many pixels past the outline.
const PAST_THE_OUTLINE: f32 = 5.0;
/// The sheet is straightened for this many pixels past the first guess at the cambium, whose own edge guides it.
const PAST_THE_GUESS: f32 = 8.0;
const RIM_BLUR: f32 = 1.0;
/// There is no bark where the outline is within this many pixels of the cambium.
const NO_BARK: f32 = 3.0;

/// The picture, and where the transects and the wood lie on it.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub grey: Channel<'a>,
    pub layout: Layout,
    pub wood: &'a [Stretch],
}

impl Sample<'_> {
    fn strip(&self, reach: &[f32]) -> Strip {
        Strip::sample(self.grey, self.layout, reach).within(self.wood)
    }

    /// The maps of a sample whose rings are known, as far as `reach` on each ray.
    pub fn maps(&self, reach: &[f32], rings: &[Vec<f32>]) -> Maps {
        let (strip, last) = (self.strip(reach), rings.last().map_or(reach, Vec::as_slice));
        Maps::of_rings(&strip, &Spacing::estimate(&strip, last, last), rings)
    }
}

/// What is known of a sample before any ring is traced.
pub struct Survey {
    cambium_map: CambiumMap,
    sheet: Sheet,
    spacing: Spacing,
    cracks: Vec<Vec<cracks::Crack>>,
    pub view: View,
}

impl Survey {
    pub fn new(sample: Sample, cambium_map: CambiumMap) -> Self {
        let mut reach = resample_around(&cambium_map.outline, RAYS);
        reach.iter_mut().for_each(|radius| *radius += PAST_THE_OUTLINE);
        let mut grey = sample.strip(&reach);
        let guess = cambium_map.cambium(ALONG_THE_OUTLINE);
        let shape = guess.shape(RAYS);
        let spacing = Spacing::estimate(&grey, &shape, &resample_around(&guess.radii, RAYS));
        let [depths, fine] = [FOR_TRACING, FOR_THE_NETWORK]
            .map(|fineness| column_depths(&grey, &spacing, mean(&shape), fineness));
        if depths.len() > COLUMNS_FOR_MORE_RAYS && grey.is_fan() {
            reach = resample_around(&reach, 2 * RAYS);
            grey = sample.strip(&reach);
        }
        let rays = grey.rays();
        let cracks = cracks::find(&grey, &resample_around(&guess.radii, rays), spacing.at(0.5));
        for (ray, cracks) in cracks.iter().enumerate() {
            cracks.iter().for_each(|&crack| grey.bridge(ray, crack));
        }
        let mut sheet = Sheet::new(grey, &guess.shape(rays), &guess.radii, &depths);
        sheet.limit.iter_mut().for_each(|radius| *radius += PAST_THE_GUESS);
        straighten::follow_grain(&mut sheet);
        let view = View::of(&sheet, &depths, &fine, &resample_around(&cambium_map.outline, rays));
        Self { cambium_map, sheet, spacing, cracks, view }
    }

    /// Finds the rings, each on `rays` rays. `circled` says whether the grain of the
    /// photo, measured without any fitting, runs around the pith.
    pub fn refine(self, answer: &Answer, rays: usize, circled: bool, weights: &Weights) -> (Refined, Maps) {
        let Self { cambium_map, mut sheet, spacing, cracks, view } = self;
        let mut cambium = cambium_map.with_odds(&view, &answer.cambium).cambium(ALONG_THE_RINGS);
        cambium.radii = resample_around(&cambium.radii, sheet.rays());
        if (0..sheet.rays()).any(|ray| sheet.strip.ends_in_bark(ray)) {
            let [within, beyond] =
                [-RIM_ROOM, RIM_ROOM].map(|by| cambium.radii.iter().map(|at| at + by).collect::<Vec<_>>());
            cambium.radii = place(&sheet.strip, [&within, &cambium.radii, &beyond], 0.0, Edge::Any);
        }
        // The edge of the wood is blurred into what lies beyond it, and must not be found as a ring.
        sheet.limit = cambium.radii.iter().map(|radius| (radius - RIM_BLUR).max(0.0)).collect();
        let outline = resample_around(&cambium_map.outline, sheet.rays());
        let is_bare = |ray: usize| sheet.strip.is_fan() && cambium.radii[ray] > outline[ray] - NO_BARK;
        let bare: Vec<f32> =
            (0..outline.len()).map(|ray| f32::from(is_bare(ray)) * cambium.radii[ray]).collect();
        let boundaries = view.boundaries(&sheet.strip, answer, &bare);
        drop(view);

        arms::join(&mut sheet, &boundaries);
        let guides = trace::trace(&sheet, &sheet.marks(&boundaries), trace::GUIDES);
        let maps = Maps::of_rings(&sheet.strip, &spacing, &trace::in_order(&sheet, &guides));
        trace::follow_consensus(&mut sheet, &guides);
        let evidence = trace::evidence(&sheet, &boundaries, &maps.years);
        let candidates = trace::trace(&sheet, &evidence, trace::CANDIDATES);
        let maps = Maps { boundaries: Some(boundaries), ..maps };
        if !outcome::are_rings(&candidates, circled, sheet.strip.is_whole()) {
            return (Refined::default(), maps);
        }
        let (limit, curves) = (&sheet.limit, trace::in_order(&sheet, &candidates));
        let verdict = Court::new(&maps, &spacing, weights, limit, &curves[1..curves.len() - 1]).decide();
        (outcome::assemble(verdict, &cambium, &maps.years, &cracks, rays), maps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;
    use crate::testing::Random;

    /// Stands in for the network: a year ends where the brightness rises most steeply, inside the outline.
    fn finished(survey: Survey, rays: usize, circled: bool) -> Refined {
        let View { brightness, ground, .. } = &survey.view;
        let rise = |x: usize, y: usize| {
            let [before, after] = [x.saturating_sub(1), (x + 1).min(brightness.width - 1)];
            (brightness.row(y)[after] - brightness.row(y)[before]) * ground.row(y)[after].max(0.0)
        };
        let chance = |x: usize, y: usize| (3.0 * rise(x, y) - 0.15).clamp(0.0, 1.0);
        let boundaries = Grid::from_fn(brightness.width, brightness.height, chance);
        let answer = Answer { boundaries, cambium: Grid::filled(brightness.width, 2, -9.0) };
        survey.refine(&answer, rays, circled, &made::weights()).0
    }

    fn refine(image: &Grid<u8>, pith: [f32; 2], outline: &[f32], rays: usize, circled: bool) -> Refined {
        let sample =
            Sample { grey: made::channel(image), layout: Layout::Fan { pith }, wood: &[transects::UNCUT] };
        let cambium: Vec<f32> = outline.iter().map(|radius| radius - 1.0).collect();
        finished(Survey::new(sample, made::cambium_map(outline, &cambium)), rays, circled)
    }

    #[test]
    fn slanted_rings_are_found_on_parallel_transects() {
        const ROWS: usize = 80;
        let bounds = [0.0, 60.0, 100.0, 125.0, 170.0, 200.0, 215.0, 250.0, 300.0, 330.0, 380.0, 500.0];
        let slant = |row: usize| 0.4 * (row as f32 - 40.0);
        let image = Grid::from_fn(440, ROWS, |x, y| {
            let year = crate::numeric::filters::position_of(&bounds, x as f32 - slant(y));
            (200.0 - 80.0 * year.fract().powi(2)) as u8
        });
        let wood: Vec<Stretch> = (0..RAYS).map(|ray| [0.0, if ray < ROWS { 430.0 } else { 0.0 }]).collect();
        let sample =
            Sample { grey: made::channel(&image), layout: Layout::Parallel { apart: 1.0 }, wood: &wood };
        let map = CambiumMap { wood: wood.clone(), ..made::cambium_map(&[440.0; RAYS], &[440.0; RAYS]) };
        let rings = finished(Survey::new(sample, map), RAYS, true).rings;
        assert_eq!(rings.len(), 10);
        for (ring, bound) in rings.iter().zip(&bounds[1..]) {
            assert!((10..70).all(|row| (ring.radii[row] - bound - slant(row)).abs() < 2.0));
        }
    }

    fn stretch(angle: f32) -> f32 {
        1.0 + 0.2 * angle.cos() + 0.03 * (5.0 * angle).sin()
    }

    #[test]
    fn finds_eccentric_rings_through_a_blank_sector() {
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
