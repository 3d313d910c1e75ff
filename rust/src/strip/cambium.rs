//! Where the wood ends: against the bark, or against the background where the bark is gone. Nothing else
//! decides that.

use super::transects::{Stretch, UNCUT};
use super::view::View;
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{for_rows, lerp, mean, position_of, quantile, resample_around, smooth_curve};
use crate::numeric::grid::Grid;

/// The rows of the map that the rings have added to.
const ROWS: usize = 180;
/// The powers to which the two maps count. They see much the same, and only the first sees colour.
const SHARES: [f32; 2] = [0.8, 0.5];
/// No one transect may weigh more than this, since a crack or a label can mislead the map there.
const LEAST_LOG_LIKELIHOOD: f32 = -9.0;
/// The cost of a step of one column, from one row to the next of 180. Bark is furrowed, so it is low.
const STEP_COST: f32 = 1.0;
/// The likelihood within this many columns is the cambium's own.
const OWN: usize = 3;
/// No ring is narrower on one side than this share of its widest, however a piece was broken.
const LEAST_RADIUS: f32 = 0.05;

pub struct Cambium {
    pub radii: Vec<f32>,
    /// On each ray, the chance by the map that the wood ends there.
    pub clarity: Vec<f32>,
    /// By how much its log likelihood, on the mean of the rays, is ahead of any other course's.
    pub lead: f32,
}

impl Cambium {
    /// A first guess at the shape of the rings.
    pub fn shape(&self, rays: usize) -> Vec<f32> {
        let least = LEAST_RADIUS * self.radii.iter().copied().fold(1.0, f32::max);
        let radii: Vec<f32> = self.radii.iter().map(|radius| radius.max(least)).collect();
        smooth_curve(&resample_around(&radii, rays), 3.0)
    }
}

/// How likely the wood is to end at each place in a band along the outline.
pub struct CambiumMap {
    /// These rise along each row. A row stands for the sector that begins at its share of a turn.
    pub radii: Grid<f32>,
    pub log_likelihood: Grid<f32>,
    /// Where each ray leaves the bark, or would if it were not cut.
    pub outline: Vec<f32>,
    pub wood: Vec<Stretch>,
}

/// The one of `count` places round the disc that lies in the middle of a row's sector.
fn middle(row: usize, rows: usize, count: usize) -> usize {
    (2 * row + 1) * count / (2 * rows)
}

impl CambiumMap {
    fn ends_in_bark(&self, row: usize, rows: usize) -> bool {
        self.wood[middle(row, rows, self.wood.len())][1] == UNCUT[1]
    }

    /// This map times the odds that the rings give, on the outer columns of their view. Those run parallel to
    /// the rings, as the cambium does.
    pub fn with_odds(&self, view: &View, log_odds: &Grid<f32>) -> Self {
        let [ray_of, row_of] = [&view.radii, &self.radii].map(|grid| |row| middle(row, ROWS, grid.height));
        let start = |row: usize| position_of(view.radii.row(ray_of(row)), self.radii.row(row_of(row))[0]);
        let first = quantile((0..ROWS).filter(|&row| self.ends_in_bark(row, ROWS)).map(start), 0.5) as usize;
        let first = first.min(view.radii.width - 2);
        let radii =
            Grid::from_fn(view.radii.width - first, ROWS, |at, row| view.radii.row(ray_of(row))[first + at]);
        let mut log_likelihood = radii.clone();
        for_rows(
            &mut log_likelihood,
            || (),
            |row, values, ()| {
                let (places, own) = (self.radii.row(row_of(row)), self.log_likelihood.row(row_of(row)));
                let end = self.outline[middle(row, ROWS, self.outline.len())] + 2.0;
                for (value, odds) in values.iter_mut().zip(view.on_ray(log_odds, ray_of(row)).skip(first)) {
                    let odds = if *value < end { odds.min(2.0) } else { -20.0 };
                    *value = SHARES[0] * lerp(own, position_of(places, *value)).max(-14.0) + SHARES[1] * odds;
                }
                let total = values.iter().map(|value| value.exp()).sum::<f32>().ln();
                values.iter_mut().for_each(|value| *value -= total);
            },
        );
        Self { radii, log_likelihood, outline: self.outline.clone(), wood: self.wood.clone() }
    }

    /// The likeliest smooth path that keeps `away` from another, and its mean log likelihood.
    fn path(&self, away: &[usize]) -> (Vec<usize>, f32) {
        let (mut gain, rows) = (self.log_likelihood.clone(), self.radii.height);
        for (row, gains) in gain.data.chunks_exact_mut(self.radii.width).enumerate() {
            if let Some(taken) = away.get(row) {
                gains
                    .iter_mut()
                    .take(taken + OWN + 1)
                    .skip(taken.saturating_sub(OWN))
                    .for_each(|gain| *gain = f32::MIN);
            }
            let counts = f32::from(self.ends_in_bark(row, rows));
            gains.iter_mut().for_each(|gain| *gain = counts * gain.max(LEAST_LOG_LIKELIHOOD));
        }
        let cost = STEP_COST * (rows as f32 / ROWS as f32).powi(2);
        let path = best_closed_path(gain.view(), Stiffness { max_step: 10, cost });
        let in_bark = (0..rows).filter(|&row| self.ends_in_bark(row, rows));
        let gains: Vec<f32> = in_bark.map(|row| gain.row(row)[path[row]]).collect();
        (path, mean(&gains))
    }

    pub fn cambium(&self) -> Cambium {
        let (rays, rows) = (self.outline.len(), self.radii.height);
        if !(0..rows).any(|row| self.ends_in_bark(row, rows)) {
            return Cambium { radii: self.outline.clone(), clarity: vec![0.0; rays], lead: 0.0 };
        }
        let (path, likelihood) = self.path(&[]);
        let settled = |row: usize| {
            let (radii, logs) = (self.radii.row(row), self.log_likelihood.row(row));
            let (radius, own) =
                (radii[path[row]], path[row].saturating_sub(OWN)..radii.len().min(path[row] + OWN + 1));
            let chances = own.map(|column| (logs[column].exp(), radii[column]));
            let (chance, moved) = chances.fold((0.0, 0.0), |(a, b), (p, at)| (a + p, b + p * (at - radius)));
            // Where the map sees nothing, the path stays as it is.
            (radius + f32::from(self.ends_in_bark(row, rows)) * moved / (chance + 0.05), chance)
        };
        let on_rays = |by_row: Vec<f32>, degrees: f32| {
            let mut values = smooth_curve(&resample_around(&by_row, rays), degrees);
            values.rotate_right(rays / (2 * rows));
            values
        };
        let (radii, clarity) = (0..rows).map(settled).unzip();
        let mut radii = on_rays(radii, 0.5);
        for (ray, radius) in radii.iter_mut().enumerate() {
            *radius =
                if self.ends_in_bark(ray, rays) { radius.min(self.outline[ray]) } else { *radius }.max(0.0);
        }
        Cambium { radii, clarity: on_rays(clarity, 1.5), lead: likelihood - self.path(&path).1 }
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;

    #[test]
    fn the_cambium_follows_the_map_and_passes_a_sector_where_that_is_misled() {
        let mut map = cambium_map(&circle(171.0), &circle(160.0));
        (100..110).for_each(|row| map.log_likelihood.row_mut(row).reverse());
        let cambium = map.cambium();
        assert!(farthest(&cambium.radii, &circle(160.0)) < 0.5);
        assert!(cambium.clarity[0] > 0.9 && cambium.clarity[105] < 0.2 && cambium.lead > 5.0);
    }

    #[test]
    fn a_cambium_with_a_rival_has_no_lead() {
        let [mut map, other] = [160.0, 150.0].map(|radius| cambium_map(&circle(171.0), &circle(radius)));
        map.log_likelihood.data.iter_mut().zip(other.log_likelihood.data).for_each(|(a, b)| *a = a.max(b));
        assert!(map.cambium().lead.abs() < 0.1);
    }
}
