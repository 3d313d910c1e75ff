//! The sheet as the network sees it, and its answer on the strip again.

use super::sheet::Sheet;
use super::transects::{SECTORS, Strip};
use crate::numeric::filters::{for_rows, lerp, lerp_all, position_of, quantile};
use crate::numeric::grid::Grid;
use crate::numeric::simd::larger;

/// The network sees this many pixels beyond the outline, and at most this many columns beyond the first guess
/// at the cambium.
const BEYOND: f32 = 4.0;
const MOST_BARK: f32 = 200.0;
/// Its answer adds up to this much across one sure boundary.
const ONE_BOUNDARY: f32 = 2.507;
/// It spreads the cambium by a deviation of this many columns, and a boundary by one.
const SPREAD: f32 = 1.5;

/// A row for each sector, and finer columns than the sheet's, which go on to the outline.
pub struct View {
    /// The radius of each cell, on the ray in the middle of its sector.
    pub radii: Grid<f32>,
    /// Of each column: a share of the radius, or 1 where there is no pith.
    pub depths: Vec<f32>,
    pub brightness: Grid<f32>,
    /// How much the brightness differs from ray to ray.
    pub roughness: Grid<f32>,
    /// 1 on the sample, -1 just beyond its bark, and 0 where there is no picture.
    pub ground: Grid<f32>,
}

/// What the network makes of a view, with a row for any number of sectors.
pub struct Answer {
    /// The chance that a year ends in each cell.
    pub boundaries: Grid<f32>,
    /// The log odds that the wood does.
    pub cambium: Grid<f32>,
}

/// A plane of the network's answer in one sector. It has rows of its own, which go round too.
#[inline(always)]
pub fn in_sector(plane: &Grid<f32>, sector: usize) -> impl Iterator<Item = f32> {
    let at = (sector as f32 + 0.5) * plane.height as f32 / SECTORS as f32 + plane.height as f32 - 0.5;
    let [before, after] = [0, 1].map(|next| plane.row((at as usize + next) % plane.height));
    before.iter().zip(after).map(move |(a, b)| a + (b - a) * at.fract())
}

impl View {
    /// The sheet's columns started at the depths `coarse`, and the view's are to lie at `fine`.
    pub fn of(sheet: &Sheet, coarse: &[f32], fine: &[f32], outline: &[f32]) -> Self {
        let (strip, rays) = (&sheet.strip, sheet.rays());
        let places: Vec<f32> =
            fine.iter().take_while(|&&depth| depth < 1.0).map(|&at| position_of(coarse, at)).collect();
        let (inside, step) = (places.len(), fine[fine.len() - 1] - fine[fine.len() - 2]);
        let last = |ray: usize| lerp(sheet.radii.row(ray), places[inside - 1]).max(1.0);
        let end = |ray: usize| strip.wood(ray)[1].min(outline[ray] + BEYOND) / last(ray);
        // On a piece, the few rays that end in bark are those that must be seen to their end.
        let has_bark = (0..rays).any(|ray| strip.ends_in_bark(ray));
        let telling =
            (0..rays).filter(|&ray| if has_bark { strip.ends_in_bark(ray) } else { !strip.is_empty(ray) });
        let beyond = (quantile(telling.map(end), 0.9) - 1.0) / step;
        let columns = (inside + 4 + beyond.clamp(0.0, MOST_BARK) as usize).next_multiple_of(16);
        let radii_on = |ray: usize, row: &mut [f32]| {
            let (within, without) = row.split_at_mut(inside);
            within.copy_from_slice(&places);
            lerp_all(sheet.radii.row(ray), within);
            let last = last(ray);
            without.iter_mut().zip(1..).for_each(|(radius, i)| *radius = last * (1.0 + step * i as f32));
        };
        let mut radii = Grid::filled(columns, SECTORS, 0.0);
        for_rows(&mut radii, || (), |sector, row, ()| radii_on(strip.ray_in(sector), row));

        let (size, mut both) = (rays / SECTORS, Grid::filled(2 * columns, SECTORS, 0.0));
        for_rows(
            &mut both,
            || [(); 5].map(|()| vec![0.0; columns]),
            #[inline(always)]
            |sector, row, [places, cells, before, from, to]| {
                let (brightness, roughness) = row.split_at_mut(columns);
                let met: Vec<usize> =
                    (sector * size..(sector + 1) * size).filter(|&ray| !strip.is_empty(ray)).collect();
                let [share, rough_share] = [met.len(), met.len().max(2) - 1].map(|count| 1.0 / count as f32);
                for &ray in &met {
                    radii_on(ray, places);
                    strip.ray(ray).cells(places, [from, to], cells);
                    let rough_share = if ray == met[0] { 0.0 } else { rough_share };
                    for i in 0..columns {
                        brightness[i] += share * cells[i];
                        roughness[i] += rough_share * (cells[i] - before[i]).abs();
                    }
                    std::mem::swap(cells, before);
                }
            },
        );
        let [brightness, roughness] = [0, columns]
            .map(|first| Grid::from_fn(columns, SECTORS, |column, sector| both.row(sector)[first + column]));
        let ground = Grid::from_fn(columns, SECTORS, |column, sector| {
            let (ray, radius) = (strip.ray_in(sector), radii.row(sector)[column]);
            let seen = strip.has_wood(ray, radius, 0.0) && radius < outline[ray] + BEYOND;
            f32::from(seen) * if radius < outline[ray] { 1.0 } else { -1.0 }
        });
        let depth =
            |column: usize| fine[column.min(inside - 1)] + step * column.saturating_sub(inside - 1) as f32;
        let depths = (0..columns).map(|column| strip.depth(depth(column))).collect();
        Self { radii, depths, brightness, roughness, ground }
    }

    /// A strip of sectors, whose sum over a stretch is the number of boundaries that the network expects there.
    /// Up to the radii of the `bare` wood, which has no bark, what it took for the cambium ends a year too.
    pub fn boundaries(&self, strip: &Strip, answer: &Answer, bare: &[f32]) -> Strip {
        let mut ends = answer.cambium.clone();
        ends.data
            .iter_mut()
            .for_each(|odds| *odds = if *odds < -5.0 { 0.0 } else { 1.0 / (1.0 + (-*odds).exp()) });
        strip.mapped(
            SECTORS,
            #[inline(always)]
            |sector, values| {
                let (radii, bare, mut from) = (self.radii.row(sector), bare[strip.ray_in(sector)], 0.0);
                let chances = in_sector(&answer.boundaries, sector).zip(in_sector(&ends, sector));
                for (pair, (year, wood)) in radii.windows(2).zip(chances) {
                    let inside = (bare - pair[0] - 2.0 * SPREAD * (pair[1] - pair[0])).clamp(0.0, 1.0);
                    let chance = year + inside * wood / SPREAD;
                    // Pixel i reaches from i to i + 1 here.
                    let to = larger(0.5 * (pair[0] + pair[1]) + 0.5, from + 1e-3);
                    let density = chance / (ONE_BOUNDARY * (to - from));
                    for (pixel, value) in
                        values.iter_mut().enumerate().take(to as usize + 1).skip(from as usize)
                    {
                        *value += density * (to.min(pixel as f32 + 1.0) - larger(from, pixel as f32));
                    }
                    from = to;
                }
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::super::sheet::{FOR_THE_NETWORK, FOR_TRACING, column_depths};
    use super::*;

    #[test]
    fn the_view_reaches_the_outline_and_an_answer_comes_back_as_one_boundary_each() {
        let sheet = sheet(&strip(&wood(even)));
        let [coarse, fine] = [FOR_TRACING, FOR_THE_NETWORK]
            .map(|fineness| column_depths(&sheet.strip, &spacing(&sheet.strip), 160.0, fineness));
        let view = View::of(&sheet, &coarse, &fine, &circle(180.0));
        let column = |radius: f32| position_of(view.radii.row(0), radius);
        let at = |grid: &Grid<f32>, radius: f32| grid.row(7)[column(radius).round() as usize];
        assert!(at(&view.brightness, 102.0) > at(&view.brightness, 98.0) + 0.3);
        assert_eq!([170.0, 182.0, 190.0].map(|radius| at(&view.ground, radius)), [1.0, -1.0, 0.0]);

        let ends = [60.0, 100.0].map(column);
        let boundaries =
            Grid::from_fn(view.radii.width, 90, |x, _| chance(ends.iter().map(|end| end - x as f32)));
        let answer = Answer { boundaries, cambium: Grid::filled(view.radii.width, 90, 0.0) };
        let boundaries = view.boundaries(&sheet.strip, &answer, &circle(0.0));
        for (radius, count) in [(50.0, 0.0), (60.0, 0.5), (80.0, 1.0), (170.0, 2.0)] {
            assert!((boundaries.ray(75).integral(radius) - count).abs() < 0.05);
        }
    }
}
