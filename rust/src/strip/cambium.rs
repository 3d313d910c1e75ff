//! Where the wood ends: against the bark, or against the background where the bark is gone. Nothing else
//! decides that.

use super::transects::{Stretch, UNCUT};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{lerp, position_of, resample_around, smooth_curve};
use crate::numeric::grid::Grid;

/// The search moves in steps of this share of the band's depth.
const STEPS: usize = 240;
/// No one transect may weigh more than this, since a crack or a label can mislead the map there.
const LEAST_LOG_LIKELIHOOD: f32 = -9.0;
/// Bark is furrowed, so the cambium's distance from the outline may change quickly.
const STIFFNESS: Stiffness = Stiffness { max_step: 10, cost: 1.2 };
/// The log prior, from one side of the band to the other, that draws a path to the outermost edge.
const OUTWARD: f32 = 25.0;
/// The log prior of that edge, on each transect.
const NO_INNER_BARK: f32 = 1.0;
/// The likelihood within this many steps is the cambium's own.
const OWN: isize = 3;
/// No ring is narrower on one side than this share of its widest, however a piece was broken.
const LEAST_RADIUS: f32 = 0.05;

pub struct Cambium {
    pub radii: Vec<f32>,
    /// On each ray, the chance by the map that the wood ends there.
    pub clarity: Vec<f32>,
}

impl Cambium {
    /// A first guess at the shape of the rings.
    pub fn shape(&self, rays: usize) -> Vec<f32> {
        let least = LEAST_RADIUS * self.radii.iter().copied().fold(1.0, f32::max);
        let radii: Vec<f32> = self.radii.iter().map(|radius| radius.max(least)).collect();
        smooth_curve(&resample_around(&radii, rays), 1.5)
    }
}

/// How likely the wood is to end at each place in a band along the outline.
pub struct CambiumMap {
    /// These rise along each row.
    pub radii: Grid<f32>,
    pub log_likelihood: Grid<f32>,
    /// Where each ray leaves the bark, or would if it were not cut.
    pub outline: Vec<f32>,
    pub wood: Vec<Stretch>,
}

impl CambiumMap {
    fn step(&self) -> f32 {
        (self.radii.row(0)[self.radii.width - 1] - self.radii.row(0)[0]) / STEPS as f32
    }

    fn ends_in_bark(&self, row: usize) -> bool {
        self.wood[row * self.wood.len() / self.radii.height][1] == UNCUT[1]
    }

    fn at(&self, row: usize, radius: f32) -> f32 {
        lerp(self.log_likelihood.row(row), position_of(self.radii.row(row), radius))
    }

    /// The likeliest smooth path through the band, given a log prior for each step of each row.
    fn path(&self, prior: impl Fn(usize, usize) -> f32) -> Vec<usize> {
        let gain = Grid::from_fn(STEPS, self.radii.height, |step, row| {
            let likelihood = self.at(row, self.radius(step, row)).max(LEAST_LOG_LIKELIHOOD);
            f32::from(self.ends_in_bark(row)) * (likelihood + prior(step, row))
        });
        best_closed_path(gain.view(), STIFFNESS)
    }

    fn radius(&self, step: usize, row: usize) -> f32 {
        self.radii.row(row)[0] + step as f32 * self.step()
    }

    /// Wood with faint rings passes for pale inner bark in places. So the outermost edge that the map allows is
    /// found first, and the cambium leaves it only where the map is sure of bark within it.
    pub fn cambium(&self, is_disc: bool) -> Cambium {
        let rays = self.outline.len();
        if !(0..self.radii.height).any(|row| self.ends_in_bark(row)) {
            return Cambium { radii: self.outline.clone(), clarity: vec![0.0; rays] };
        }
        // A core shows one place only, and its map was made for that.
        let prior = if is_disc { NO_INNER_BARK } else { 0.0 };
        let outermost = self.path(|step, _| OUTWARD * step as f32 / STEPS as f32);
        let path = self.path(|step, row| prior * f32::from(step.abs_diff(outermost[row]) <= OWN as usize));
        let settled = |row: usize| {
            let (radius, radii) = (self.radius(path[row], row), self.radii.row(row));
            let column = position_of(radii, radius).round() as isize;
            let own = (column - OWN..=column + OWN).filter_map(|column| usize::try_from(column).ok());
            let chances = own.filter_map(|i| Some((self.log_likelihood.row(row).get(i)?.exp(), radii[i])));
            let (chance, moved) = chances.fold((0.0, 0.0), |(a, b), (p, at)| (a + p, b + p * (at - radius)));
            // Where the map sees nothing, the path stays as it is.
            (radius + f32::from(self.ends_in_bark(row)) * moved / (chance + 0.05), chance)
        };
        let (radii, clarity): (Vec<f32>, Vec<f32>) = (0..path.len()).map(settled).unzip();
        let mut radii = smooth_curve(&resample_around(&radii, rays), 0.5);
        for (ray, radius) in radii.iter_mut().enumerate() {
            let in_bark = self.ends_in_bark(ray * path.len() / rays);
            *radius = if in_bark { radius.min(self.outline[ray]) } else { *radius }.max(0.0);
        }
        Cambium { radii, clarity: smooth_curve(&resample_around(&clarity, rays), 1.5) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;

    #[test]
    fn the_cambium_follows_the_map_and_passes_a_sector_where_that_is_misled() {
        let mut map = cambium_map(&circle(171.0), &circle(160.0));
        (100..110).for_each(|row| map.log_likelihood.row_mut(row).reverse());
        let cambium = map.cambium(true);
        assert!(farthest(&cambium.radii, &circle(160.0)) < 0.5);
        assert!(cambium.clarity[0] > 0.9 && cambium.clarity[105] < 0.2);
    }
}
