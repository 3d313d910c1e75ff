//! The maps: the only evidence that tracing, deciding and clicking read.
//!
//! One is the network's count of boundaries. The other is plain, and places them to a fraction of a pixel.
//! Years end in different ways: in a conifer with a rise from dark latewood, in oak or an X-ray with a fall, in
//! birch or maple with a thin line. Whichever it is, the plain map rises there and falls through the year.

use super::spacing::Spacing;
use super::transects::{SECTORS, Strip, middle};
use crate::numeric::filters::{lerp, mean, quantile};

/// The plain map counts this much beside the network's, for the wood that is unlike any it has seen.
pub const PLAIN_SHARE: f32 = 0.3;
/// A rise is measured over this share of a ring's width, and a line is held against the wood within this.
const SIDE: f32 = 0.2;
const LINE_SIDE: f32 = 0.1;
/// Brightness places a boundary best, so a line must be this many times as marked as a step.
const MORE_MARKED: f32 = 2.5;

/// What marks the end of a year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signature {
    Rise,
    Fall,
    DarkLine,
    PaleLine,
}

pub struct Maps {
    pub years: Strip,
    pub signature: Signature,
    /// How many boundaries the network expects in each pixel, by sector. Rings that were loaded come without it.
    pub boundaries: Option<Strip>,
}

impl Maps {
    /// Lets some rings say how the years end in this wood. They run outward.
    pub fn of_rings(brightness: &Strip, spacing: &Spacing, rings: &[Vec<f32>]) -> Self {
        let Some(last) = rings.last() else { return Self::of_steps(brightness, true) };
        let some_lines = lines(brightness, spacing, last, SECTORS);
        let [step, line] = [brightness, &some_lines].map(|strip| usual_rise(strip, rings, 0.0));
        // A ring that was drawn on the darkest of its latewood shows no step there, but does further off.
        let further = usual_rise(brightness, rings, 1.0);
        // At a line, the slope changes by twice its depth.
        let lined = line.abs() > 2.0 * MORE_MARKED * step.abs().max(further.abs());
        if lined {
            Self::of_lines(&lines(brightness, spacing, last, brightness.rays()), line > 0.0)
        } else {
            Self::of_steps(brightness, step + further >= 0.0)
        }
    }

    pub fn of_steps(brightness: &Strip, rises: bool) -> Self {
        let (sign, signature) = if rises { (1.0, Signature::Rise) } else { (-1.0, Signature::Fall) };
        Self { years: brightness.times(sign), signature, boundaries: None }
    }

    fn of_lines(lines: &Strip, dark: bool) -> Self {
        let (sign, signature) = if dark { (1.0, Signature::DarkLine) } else { (-1.0, Signature::PaleLine) };
        Self { years: lines.times(sign), signature, boundaries: None }
    }
}

/// The slope of brightness, which rises through a dark line. `last` is the last ring.
fn lines(brightness: &Strip, spacing: &Spacing, last: &[f32], rays: usize) -> Strip {
    const RUN: usize = 32;
    let sides: Vec<f32> =
        (0..=RUN).map(|i| (LINE_SIDE * spacing.at(i as f32 / RUN as f32)).max(1.5)).collect();
    brightness.mapped(rays, |row, values| {
        let ray = middle(row, rays, brightness.rays());
        let sums = brightness.ray(ray);
        for (first, values) in (0..).step_by(RUN).zip(values.chunks_mut(RUN)) {
            let side = lerp(&sides, (RUN * (first + RUN / 2)) as f32 / last[ray].max(1.0)).round() as usize;
            let (start, skipped) = (first.max(side), side.saturating_sub(first));
            let sides = sums.means(start - side, side, RUN).zip(sums.means(start + 1, side, RUN));
            values
                .iter_mut()
                .skip(skipped)
                .zip(sides)
                .for_each(|(value, (before, after))| *value = after - before);
        }
    })
}

/// From one side of a typical ring to the other, leaving out so many `sides` next to it. It is the median of
/// the rings, as one may lie beside the far greater step of the heartwood.
fn usual_rise(strip: &Strip, rings: &[Vec<f32>], sides: f32) -> f32 {
    let of_ring = |trio: &[Vec<f32>]| {
        let on_ray = |ray: usize| {
            let [inner, at, outer] = [0, 1, 2].map(|i| trio[i][middle(ray, strip.rays(), trio[i].len())]);
            let side = (SIDE * (at - inner).min(outer - at)).max(1.0);
            let [a, b, c, d] =
                strip.ray(ray).around(at, [-1.0 - sides, -sides, sides, sides + 1.0].map(|by| by * side));
            strip.has_wood(ray, at, side).then_some((d - c - (b - a)) / side)
        };
        let rises: Vec<f32> = strip.spread_over_wood(90).filter_map(on_ray).collect();
        (!rises.is_empty()).then(|| mean(&rises))
    };
    quantile(rings.windows(3).filter_map(of_ring), 0.5)
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;
    use crate::numeric::grid::Grid;

    #[test]
    fn the_map_rises_at_a_boundary_however_the_year_ends() {
        let conifer = strip(&wood(even));
        let birch = strip(&Grid::from_fn(400, 400, |x, y| {
            let off = ((x as f32 - PITH[0]).hypot(y as f32 - PITH[1]) + 10.0) % 20.0 - 10.0;
            (190.0 - 40.0 * (-off * off).exp()) as u8
        }));
        let rings: Vec<Vec<f32>> = (0..8).map(|ring| curve(even, ring)).collect();
        for (strip, signature) in [
            (conifer.times(-1.0), Signature::Fall),
            (conifer, Signature::Rise),
            (birch.times(-1.0), Signature::PaleLine),
            (birch, Signature::DarkLine),
        ] {
            let maps = Maps::of_rings(&strip, &spacing(&strip), &rings);
            assert_eq!(maps.signature, signature);
            assert!(usual_rise(&maps.years, &rings, 0.0) > 0.05);
        }
    }
}
