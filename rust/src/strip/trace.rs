//! Tracing every closed curve that could be a ring, strongest first, each between those found before.

use super::maps::PLAIN_SHARE;
use super::sheet::{BLOCK, Sheet, Smoothing};
use super::transects::{SECTORS, Strip, on_rays};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{blur_rows, column_means, lerp, lerp_all, mean, position_of, smooth_curve};
use crate::numeric::grid::Grid;
use crate::numeric::simd::{Level, larger};

/// The search moves in half columns.
const FINE: f32 = 2.0;
/// Evidence within this many columns of a curve belongs to that curve.
const CLAIMED: f32 = 3.0;
/// A band wider than this many columns is searched only around its strongest column.
const WINDOW: f32 = 40.0;
/// A curve with fewer sectors on the wood is judged as if the rest were blank.
const SHORTEST_ARC: usize = 8;

/// What one search looks for.
#[derive(Clone, Copy)]
pub struct Aim {
    /// High enough that a jump to the next ring loses more than it can gain.
    step_cost: f32,
    least_visibility: f32,
}

/// The clear curves that will guide the sheet: they are free to bend.
pub const GUIDES: Aim = Aim { step_cost: 0.25, least_visibility: 0.45 };

/// Every curve that could be a ring, on a sheet that is already straight.
pub const CANDIDATES: Aim = Aim { step_cost: 0.4, least_visibility: 0.2 };

/// A closed curve on the sheet.
pub struct Candidate {
    /// Its column in each sector.
    path: Vec<f32>,
    /// The mean evidence along its part on the wood, less the cost of its bends.
    pub visibility: f32,
    /// The evidence along it, in each sector.
    pub evidence: Vec<f32>,
}

impl Candidate {
    pub fn mean_column(&self) -> f32 {
        mean(&self.path)
    }

    pub fn radii(&self, sheet: &Sheet) -> Vec<f32> {
        let columns = on_rays(&self.path, sheet.rays());
        columns.enumerate().map(|(ray, column)| lerp(sheet.radii.row(ray), column)).collect()
    }
}

/// The network's marks, and some of the plain rise of the `years`.
pub fn evidence(sheet: &Sheet, boundaries: &Strip, years: &Strip) -> Grid<f32> {
    let mut marks = sheet.marks(boundaries);
    let rises = sheet.evidence(years, Smoothing { degrees: 0.5, arc: 4.0, across: 1.3 }).row_means(SECTORS);
    marks.data.iter_mut().zip(&rises.data).for_each(|(mark, rise)| *mark = 0.8 * *mark + PLAIN_SHARE * rise);
    marks
}

/// Returns the curves, from the pith outward.
pub fn trace(sheet: &Sheet, evidence: &Grid<f32>, aim: Aim) -> Vec<Candidate> {
    let search = Search { sheet, straight: column_means(evidence), sectors: evidence, aim };
    search.between(&[0.0; SECTORS], &[(sheet.columns() - 1) as f32; SECTORS])
}

/// The radii of the pith, of each curve and of the wood's end, none of which crosses another.
pub fn in_order(sheet: &Sheet, candidates: &[Candidate]) -> Vec<Vec<f32>> {
    let mut curves = vec![vec![0.0; sheet.rays()]];
    for curve in candidates {
        let (radii, inner) = (curve.radii(sheet), &curves[curves.len() - 1]);
        curves.push((0..radii.len()).map(|ray| radii[ray].max(inner[ray]).min(sheet.limit[ray])).collect());
    }
    curves.push(sheet.limit.clone());
    curves
}

struct Search<'a> {
    sheet: &'a Sheet,
    sectors: &'a Grid<f32>,
    /// The mean evidence of each column.
    straight: Vec<f32>,
    aim: Aim,
}

impl Search<'_> {
    fn between(&self, inner: &[f32], outer: &[f32]) -> Vec<Candidate> {
        let (from, to) = (mean(inner), mean(outer));
        if to - from < 2.0 * CLAIMED + 1.0 {
            return Vec::new();
        }
        let mut window = [0.0, to - from];
        let wide = to - from > 1.5 * WINDOW;
        if wide {
            let columns = (from + 2.0 * CLAIMED) as usize..(to - 2.0 * CLAIMED) as usize;
            let seed = columns.max_by(|&a, &b| self.straight[a].total_cmp(&self.straight[b])).unwrap_or(0)
                as f32
                - from;
            window = [(seed - WINDOW / 2.0).max(0.0), (seed + WINDOW / 2.0).min(to - from)];
        }
        let best = self.best_curve(inner, outer, window);
        if best.visibility < self.aim.least_visibility {
            return Vec::new();
        }
        let (mut found, outside) =
            rayon::join(|| self.between(inner, &best.path), || self.between(&best.path, outer));
        found.push(best);
        found.extend(outside);
        found
    }

    /// Searches by fractional position between two curves, so that the result takes after both.
    fn best_curve(&self, inner: &[f32], outer: &[f32], [first, last]: [f32; 2]) -> Candidate {
        let (from, width) = (mean(inner), mean(outer) - mean(inner));
        let column = |sector: usize, step: f32| {
            inner[sector] + (outer[sector] - inner[sector]) * (first + step / FINE) / width
        };
        let mut gain = Grid::filled(((last - first) * FINE) as usize + 1, SECTORS, 0.0);
        let mut intrusions = vec![0.0; gain.width];
        Level::best().run(
            #[inline(always)]
            || {
                for sector in 0..SECTORS {
                    let (row, low, high) = (gain.row_mut(sector), inner[sector], outer[sector]);
                    let (start, stride) = (column(sector, 0.0), (high - low) / (FINE * width));
                    for (step, (at, intrusion)) in row.iter_mut().zip(&mut intrusions).enumerate() {
                        *at = start + stride * step as i32 as f32;
                        *intrusion = 1.0 + larger(low - *at, *at - high) / CLAIMED;
                    }
                    lerp_all(self.sectors.row(sector), row);
                    for (gain, &intrusion) in row.iter_mut().zip(&intrusions) {
                        *gain = if intrusion > 0.0 { -larger(-*gain, 0.0) - 0.3 * intrusion } else { *gain };
                    }
                }
            },
        );
        // Near the pith a sector is short, and the same step is a sharper bend.
        let aspect = lerp(&self.sheet.aspect, from + 0.5 * (first + last)) * 360.0 / self.sheet.rays() as f32;
        let cost = self.aim.step_cost * (1.0 + aspect * aspect);
        let steps = best_closed_path(gain.view(), Stiffness { max_step: 4, cost });
        let net = |sector: usize| {
            gain.row(sector)[steps[sector]]
                - cost * steps[sector].abs_diff(steps[(sector + 1) % SECTORS]).pow(2) as f32
        };
        let smooth = smooth_curve(&steps.iter().map(|&step| step as f32).collect::<Vec<_>>(), 1.4);
        let path: Vec<f32> = smooth.iter().enumerate().map(|(sector, &step)| column(sector, step)).collect();
        let on_wood = |&sector: &usize| {
            let ray = self.sheet.strip.ray_in(sector);
            self.sheet.strip.has_wood(ray, lerp(self.sheet.radii.row(ray), path[sector]), 0.0)
        };
        let arc: Vec<usize> = (0..SECTORS).filter(on_wood).collect();
        Candidate {
            evidence: (0..SECTORS).map(|sector| gain.row(sector)[steps[sector]]).collect(),
            visibility: arc.iter().map(|&sector| net(sector)).sum::<f32>()
                / arc.len().max(SHORTEST_ARC) as f32,
            path,
        }
    }
}

/// Bends the sheet after what neighbouring curves agree on, so that they outvote one that went astray.
pub fn follow_consensus(sheet: &mut Sheet, curves: &[Candidate]) {
    let means: Vec<f32> = std::iter::once(0.0).chain(curves.iter().map(Candidate::mean_column)).collect();
    if curves.is_empty() {
        return;
    }
    let (mut shifts, rays) = (sheet.blocks(), sheet.rays());
    let paths: Vec<Vec<f32>> = curves.iter().map(|curve| on_rays(&curve.path, rays).collect()).collect();
    let place = |block: usize| position_of(&means, (block as f32 + 0.5) * BLOCK as f32 - 0.5);
    let (places, mut departures): (Vec<f32>, _) = ((0..shifts.width).map(place).collect(), means.clone());
    for (ray, row) in shifts.data.chunks_exact_mut(places.len()).enumerate() {
        (1..means.len()).for_each(|i| departures[i] = paths[i - 1][ray] - means[i]);
        row.copy_from_slice(&places);
        lerp_all(&departures, row);
    }
    blur_rows(&mut shifts, 1.0);
    sheet.bend_gently(shifts);
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn every_boundary_is_traced_in_order_and_nothing_in_blank_wood() {
        let strip = strip(&wood(even));
        let sheet = sheet(&strip);
        let curves = trace(&sheet, &evidence(&sheet, &boundaries(&strip, even), &strip), GUIDES);
        let traced =
            |radius: f32| curves.iter().any(|curve| farthest(&curve.radii(&sheet), &circle(radius)) < 1.5);
        assert!(even(0.0)[..7].iter().all(|&radius| traced(radius)));
        assert!(curves.is_sorted_by_key(Candidate::mean_column));
        let blank = super::super::made::strip(&Grid::filled(400, 400, 180));
        let sheet = super::super::made::sheet(&blank);
        assert!(
            trace(&sheet, &evidence(&sheet, &boundaries(&blank, |_| Vec::new()), &blank), GUIDES).is_empty()
        );
    }
}
