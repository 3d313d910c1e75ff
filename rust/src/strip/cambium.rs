//! Where the wood ends: against the bark, or against the background where the bark is gone. Nothing else
//! decides that.

use super::transects::{SECTORS, Stretch, UNCUT, middle};
use super::view::{View, in_sector};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{for_rows, lerp, mean, position_of, quantile, resample_around, smooth_curve};
use crate::numeric::grid::Grid;

/// The powers to which the two maps count. They see much the same, and only the first sees colour.
const SHARES: [f32; 2] = [0.8, 0.5];
/// No one transect may weigh more than this, since a crack or a label can mislead the map there.
const LEAST_LOG_LIKELIHOOD: f32 = -9.0;
/// The cost of a step is low beside the outline, since bark is furrowed, and high beside the rings, to which
/// the cambium runs parallel.
pub const ALONG_THE_OUTLINE: f32 = 1.0;
pub const ALONG_THE_RINGS: f32 = 6.0;
/// The likelihood within this many columns is the cambium's own.
const OWN: usize = 3;
/// No ring is narrower on one side than this share of its widest, however a piece was broken.
const LEAST_RADIUS: f32 = 0.05;

pub struct Cambium {
    pub radii: Vec<f32>,
    /// On each ray, the chance by the map that the wood ends there.
    pub clarity: Vec<f32>,
    /// The chance, on the mean of the rays, that the wood ends further in.
    pub overshoot: f32,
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

impl CambiumMap {
    fn ends_in_bark(&self, row: usize, rows: usize) -> bool {
        self.wood[middle(row, rows, self.wood.len())][1] == UNCUT[1]
    }

    /// This map times the odds that the rings give, on the outer columns of their view. Those run parallel to
    /// the rings, as the cambium does.
    pub fn with_odds(&self, view: &View, log_odds: &Grid<f32>) -> Self {
        let row_of = |row| middle(row, SECTORS, self.radii.height);
        let start = |row: usize| position_of(view.radii.row(row), self.radii.row(row_of(row))[0]);
        let first =
            quantile((0..SECTORS).filter(|&row| self.ends_in_bark(row, SECTORS)).map(start), 0.5) as usize;
        let first = first.min(view.radii.width - 2);
        let radii =
            Grid::from_fn(view.radii.width - first, SECTORS, |at, row| view.radii.row(row)[first + at]);
        let mut log_likelihood = radii.clone();
        for_rows(
            &mut log_likelihood,
            || (),
            |row, values, ()| {
                let (places, own) = (self.radii.row(row_of(row)), self.log_likelihood.row(row_of(row)));
                let end = self.outline[middle(row, SECTORS, self.outline.len())] + 2.0;
                for (value, odds) in values.iter_mut().zip(in_sector(log_odds, row).skip(first)) {
                    let odds = if *value < end { odds.min(2.0) } else { -20.0 };
                    *value = SHARES[0] * lerp(own, position_of(places, *value)).max(-14.0) + SHARES[1] * odds;
                }
                let total = values.iter().map(|value| value.exp()).sum::<f32>().ln();
                values.iter_mut().for_each(|value| *value -= total);
            },
        );
        Self { radii, log_likelihood, outline: self.outline.clone(), wood: self.wood.clone() }
    }

    /// The likeliest smooth path, if a step of one column from one of 180 rows to the next has this cost.
    pub fn cambium(&self, step_cost: f32) -> Cambium {
        let (rays, rows) = (self.outline.len(), self.radii.height);
        let in_bark: Vec<usize> = (0..rows).filter(|&row| self.ends_in_bark(row, rows)).collect();
        if in_bark.is_empty() {
            return Cambium { radii: self.outline.clone(), clarity: vec![0.0; rays], overshoot: 0.0 };
        }
        let mut gain = Grid::filled(self.radii.width, rows, 0.0);
        for &row in &in_bark {
            let logs = gain.row_mut(row).iter_mut().zip(self.log_likelihood.row(row));
            logs.for_each(|(gain, log)| *gain = log.max(LEAST_LOG_LIKELIHOOD));
        }
        let cost = step_cost * (rows as f32 / SECTORS as f32).powi(2);
        let path = best_closed_path(gain.view(), Stiffness { max_step: 10, cost });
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
        let further_in = |&row: &usize| -> f32 {
            self.log_likelihood.row(row)[..path[row].saturating_sub(OWN)].iter().map(|log| log.exp()).sum()
        };
        let overshoot = mean(&in_bark.iter().map(further_in).collect::<Vec<_>>());
        Cambium { radii, clarity: on_rays(clarity, 1.5), overshoot }
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn the_cambium_follows_the_map_and_passes_a_sector_where_that_is_misled() {
        let mut map = cambium_map(&circle(171.0), &circle(160.0));
        (100..110).for_each(|row| map.log_likelihood.row_mut(row).reverse());
        let cambium = map.cambium(ALONG_THE_OUTLINE);
        assert!(farthest(&cambium.radii, &circle(160.0)) < 0.5);
        assert!(cambium.clarity[0] > 0.9 && cambium.clarity[105] < 0.2 && cambium.overshoot < 0.1);
    }

    #[test]
    fn a_rival_further_in_has_its_share_of_the_chance() {
        let [mut map, other] = [160.0, 150.0].map(|radius| cambium_map(&circle(171.0), &circle(radius)));
        let both = map.log_likelihood.data.iter_mut().zip(other.log_likelihood.data);
        both.for_each(|(outer, inner)| *outer = (0.6 * outer.exp() + 0.4 * inner.exp()).ln());
        assert!((map.cambium(ALONG_THE_OUTLINE).overshoot - 0.4).abs() < 0.05);
    }
}
