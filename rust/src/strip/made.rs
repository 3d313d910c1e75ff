//! Drawn discs for the tests of each stage.

use std::f32::consts::TAU;

use super::cambium::CambiumMap;
use super::decide::Weights;
use super::maps::Maps;
use super::sheet::{FOR_TRACING, Sheet, column_depths};
use super::spacing::Spacing;
use super::transects::{Channel, Layout, SECTORS, Strip, UNCUT};
use crate::numeric::filters::position_of;
use crate::numeric::grid::Grid;

pub const PITH: [f32; 2] = [200.0, 200.0];
pub const RAYS: usize = 720;

/// Years that darken up to each of the radii that `bounds` gives for an angle, on white.
pub fn wood(bounds: impl Fn(f32) -> Vec<f32>) -> Grid<u8> {
    let on_rays: Vec<Vec<f32>> =
        (0..4 * RAYS).map(|ray| [vec![0.0], bounds(angle(ray) / 4.0)].concat()).collect();
    let grey = |x: f32, y: f32| {
        let bounds = &on_rays[(y.atan2(x).rem_euclid(TAU) / angle(1) * 4.0).round() as usize % (4 * RAYS)];
        let year = position_of(bounds, x.hypot(y));
        if year < (bounds.len() - 1) as f32 { 200.0 - 90.0 * year.fract().powi(2) } else { 255.0 }
    };
    Grid::from_fn(400, 400, |x, y| {
        let corners = [[-0.25, -0.25], [-0.25, 0.25], [0.25, -0.25], [0.25, 0.25]];
        (corners.map(|[dx, dy]| grey(x as f32 + dx - PITH[0], y as f32 + dy - PITH[1])).iter().sum::<f32>()
            / 4.0) as u8
    })
}

/// Rings every 20 pixels up to 160.
pub fn even(_: f32) -> Vec<f32> {
    (1..=8).map(|ring| 20.0 * ring as f32).collect()
}

pub fn angle(ray: usize) -> f32 {
    ray as f32 * TAU / RAYS as f32
}

pub fn circle(radius: f32) -> Vec<f32> {
    vec![radius; RAYS]
}

pub fn curve(bounds: impl Fn(f32) -> Vec<f32>, ring: usize) -> Vec<f32> {
    (0..RAYS).map(|ray| bounds(angle(ray))[ring]).collect()
}

pub fn channel(image: &Grid<u8>) -> Channel<'_> {
    Channel::of(image.view()).unwrap()
}

pub fn strip(image: &Grid<u8>) -> Strip {
    Strip::sample(channel(image), Layout::Fan { pith: PITH }, &circle(190.0))
}

/// A map that is sure of this cambium. Both curves have the same rays.
pub fn cambium_map(outline: &[f32], cambium: &[f32]) -> CambiumMap {
    let radii = Grid::from_fn(128, outline.len(), |column, ray| outline[ray] + 0.5 * (column as f32 - 120.0));
    let log_likelihood = Grid::from_fn(128, outline.len(), |column, ray| {
        -0.9 - 2.0 * (radii.row(ray)[column] - cambium[ray]).powi(2)
    });
    CambiumMap { radii, log_likelihood, outline: outline.to_vec(), wood: vec![UNCUT] }
}

pub fn spacing(strip: &Strip) -> Spacing {
    Spacing::estimate(strip, &circle(160.0), &circle(160.0))
}

/// A sheet of circles, up to a rim at 160.
pub fn sheet(strip: &Strip) -> Sheet {
    let depths = column_depths(strip, &spacing(strip), 160.0, FOR_TRACING);
    Sheet::new(strip.clone(), &circle(160.0), &circle(160.0), &depths)
}

/// What a network that makes no mistake would give a place, this far from the nearest boundary.
pub fn chance(off: impl Iterator<Item = f32>) -> f32 {
    off.map(|off| (-0.5 * off * off).exp()).fold(0.0, f32::max)
}

/// Its count of boundaries, if the last of the `bounds` is the cambium.
pub fn boundaries(strip: &Strip, bounds: impl Fn(f32) -> Vec<f32> + Sync) -> Strip {
    strip.mapped(SECTORS, |sector, values| {
        let bounds = bounds(angle(strip.ray_in(sector)));
        for (radius, value) in values.iter_mut().enumerate() {
            *value = chance(bounds.iter().rev().skip(1).map(|bound| bound - radius as f32)) / 2.507;
        }
    })
}

pub fn maps(bounds: impl Fn(f32) -> Vec<f32> + Sync + Copy) -> Maps {
    let strip = strip(&wood(bounds));
    Maps { boundaries: Some(boundaries(&strip, bounds)), ..Maps::of_steps(&strip, true) }
}

/// Accepts a curve that is, where it is clearest, half as marked as its neighbours.
pub fn weights() -> Weights {
    let unit = [("clearest", 2.0), ("bias", -1.0), ("weight", 8.0)].map(|(name, value)| (name.into(), value));
    Weights::new(&[unit.into()], 0.0)
}

pub fn farthest(found: &[f32], truth: &[f32]) -> f32 {
    found.iter().zip(truth).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

/// `even`, but for a fifth ring that grows only on a third of the way round.
pub fn wedging(angle: f32) -> Vec<f32> {
    let growth = 16.0 * (2.0 * angle.cos() - 0.4).clamp(0.0, 1.0);
    [20.0, 40.0, 60.0, 80.0, 80.0 + growth, 100.0 + growth, 120.0 + growth, 140.0 + growth].to_vec()
}
