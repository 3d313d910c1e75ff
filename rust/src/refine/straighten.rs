//! Bending the sheet until the rings run straight. Neighbouring rings share their shape, so the slope that
//! several show together carries each of them through stain and rough wood.

use std::f32::consts::TAU;

use rayon::prelude::*;

use super::sheet::{BLOCK, Sheet, Smoothing, block_means};
use crate::numeric::filters::{column_means, for_rows, lerp, mean, smooth_around};
use crate::numeric::grid::Grid;

/// A stretch of one of the paper's chains that lies on an edge: the angle and radius of each node.
pub type Arc = Vec<[f32; 2]>;

/// Slopes are pooled over this many blocks across the rings: about one ring to each side.
const POOLED_BLOCKS: f32 = 1.7;
/// And along them over an arc of this many columns.
const POOLED_ARC: f32 = 4.0;
/// A chain within this many pixels of a cut may be that cut.
const CUT_BLUR: f32 = 4.0;
/// Where there is no wood, a slope is this many times as much in doubt as where there is.
const UNKNOWN: f32 = 6.0;

/// The ray, the column and the slope wherever an arc crosses a row of the sheet.
fn along_arc(sheet: &Sheet, arc: &Arc) -> Vec<(usize, f32, f32)> {
    let (rays, mut crossings) = (sheet.rays(), Vec::new());
    // Rows count on past the last one.
    let place = |&[angle, radius]: &[f32; 2]| {
        let row = angle / TAU * rays as f32;
        let column = |ray: usize| sheet.column_at(ray % rays, radius);
        [row, column(row as usize) * (1.0 - row.fract()) + column(row as usize + 1) * row.fract()]
    };
    let points: Vec<[f32; 2]> = arc.iter().map(place).collect();
    for pair in points.windows(2) {
        let ([row, column], [next_row, next_column]) = (pair[0], pair[1]);
        let slope = (next_column - column) / (next_row - row);
        for ray in row.ceil() as usize..next_row.ceil() as usize {
            let column = column + slope * (ray as f32 - row);
            if sheet.polar.has_wood(ray % rays, lerp(sheet.radii.row(ray % rays), column), CUT_BLUR) {
                crossings.push((ray % rays, column, slope));
            }
        }
    }
    crossings
}

/// Follows the chains. They were traced in the photo, so they hold where rings are too steep for the rays.
pub fn follow_chains(sheet: &mut Sheet, arcs: &[Arc]) {
    let (mut slopes, mut weights) = (sheet.blocks(), sheet.blocks());
    let crossings: Vec<_> = arcs.par_iter().map(|arc| along_arc(sheet, arc)).collect();
    for (arc, crossings) in arcs.iter().zip(crossings) {
        // Short chains are often noise or saw marks.
        let weight = ((arc[arc.len() - 1][0] - arc[0][0]).to_degrees() / 45.0).min(1.0).powi(2);
        for (ray, column, slope) in crossings {
            let block = (column as usize / BLOCK).min(slopes.width - 1);
            slopes.row_mut(ray)[block] += weight * slope;
            weights.row_mut(ray)[block] += weight;
        }
    }
    for field in [&mut slopes, &mut weights] {
        sheet.pool(field, POOLED_BLOCKS, 1.0, POOLED_ARC);
    }
    // Where there are no chains, the slope stays zero.
    weights.data.iter_mut().for_each(|weight| *weight += 0.03);
    slopes.data.iter_mut().zip(&weights.data).for_each(|(slope, weight)| *slope /= weight);
    weights.data.iter_mut().for_each(|weight| *weight = 1.0 / *weight);
    follow_slopes(sheet, slopes, weights);
}

/// Follows the grain of the evidence itself. Smoothing along the columns hides whatever is still far from
/// straight, such as saw marks, and so it grows from round to round.
pub fn follow_grain(sheet: &mut Sheet) {
    for degrees in [0.2, 0.33, 0.47, 0.6] {
        let evidence =
            sheet.evidence(Smoothing { degrees, arc: 6.0 * (1.0 + degrees), across: 1.8, saturation: 0.8 });
        let [across, mixed, along] = structure_tensor(sheet, &evidence);
        let usual = column_means(&across);
        let (mut slopes, mut doubts) = (sheet.blocks(), sheet.blocks());
        for (i, usual) in (0..across.data.len()).zip(usual.iter().cycle()) {
            let (across, mixed, along) = (across.data[i] + 1e-6, mixed.data[i], along.data[i]);
            slopes.data[i] = -mixed / (across + 0.1 * usual);
            doubts.data[i] = ((along - mixed * mixed / across).max(0.0) + 1e-6) / across;
        }
        follow_slopes(sheet, slopes, doubts);
    }
}

/// The local means of the products of the derivatives: across by across, across by along, along by along.
fn structure_tensor(sheet: &Sheet, evidence: &Grid<f32>) -> [Grid<f32>; 3] {
    let (rays, n) = (sheet.rays(), sheet.columns() - 2);
    let mut fields = Grid::filled(3 * sheet.columns() / BLOCK, rays, 0.0);
    for_rows(
        &mut fields,
        || vec![0.0; 3 * (n + 2)],
        #[inline(always)]
        |ray, blocks, products| {
            let (before, after) =
                (&evidence.row((ray + rays - 1) % rays)[1..][..n], &evidence.row((ray + 1) % rays)[1..][..n]);
            let (inner, outer) = (&evidence.row(ray)[..n], &evidence.row(ray)[2..][..n]);
            let (first, rest) = products.split_at_mut(n + 2);
            let (second, third) = rest.split_at_mut(n + 2);
            let (first, second, third) = (&mut first[1..][..n], &mut second[1..][..n], &mut third[1..][..n]);
            for i in 0..n {
                let (across, along) = (0.5 * (outer[i] - inner[i]), 0.5 * (after[i] - before[i]));
                (first[i], second[i], third[i]) = (across * across, across * along, along * along);
            }
            block_means(products, blocks);
        },
    );
    let width = fields.width / 3;
    std::array::from_fn(|part| {
        let data =
            (0..rays).map(|ray| &fields.row(ray)[part * width..][..width]).collect::<Vec<_>>().concat();
        let mut field = Grid { width, height: rays, data };
        sheet.pool(&mut field, POOLED_BLOCKS, 0.7, POOLED_ARC);
        field
    })
}

/// Adds up slopes, in columns per row, around the disc. A ring must come back to where it began, so whatever
/// is left over is taken off where the slopes are most in doubt.
fn follow_slopes(sheet: &mut Sheet, mut slopes: Grid<f32>, mut doubts: Grid<f32>) {
    smooth_around(&mut doubts, |_| sheet.rows_in(0, 3.6, 0.0));
    if !sheet.polar.is_whole() {
        let cover = sheet.cover();
        let known: Vec<f32> = doubts
            .data
            .iter()
            .zip(&cover.data)
            .filter(|(_, cover)| **cover > 0.0)
            .map(|(doubt, _)| *doubt)
            .collect();
        let unknown = UNKNOWN * mean(&known) + 1e-6;
        for (i, _) in cover.data.iter().enumerate().filter(|(_, cover)| **cover == 0.0) {
            (slopes.data[i], doubts.data[i]) = (0.0, unknown);
        }
    }
    let excess: Vec<f32> =
        column_means(&slopes).iter().zip(column_means(&doubts)).map(|(slope, doubt)| slope / doubt).collect();
    let mut totals = vec![0.0; slopes.width];
    for ray in 0..slopes.height {
        for (block, cell) in slopes.row_mut(ray).iter_mut().enumerate() {
            let slope = *cell - excess[block] * doubts.row(ray)[block];
            *cell = totals[block] + 0.5 * slope;
            totals[block] += slope;
        }
    }
    sheet.bend_gently(slopes);
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    fn wavy(angle: f32) -> Vec<f32> {
        even(angle).iter().map(|radius| radius * (1.0 + 0.04 * (3.0 * angle).sin())).collect()
    }

    /// How many columns the fifth ring wanders over.
    fn wander(sheet: &Sheet) -> f32 {
        let columns: Vec<f32> =
            curve(wavy, 4).iter().enumerate().map(|(ray, &radius)| sheet.column_at(ray, radius)).collect();
        farthest(&columns, &circle(crate::numeric::filters::mean(&columns)))
    }

    #[test]
    fn the_grain_and_the_chains_each_straighten_wavy_rings() {
        let polar = polar(&wood(wavy));
        let (mut by_grain, mut by_chains) = (sheet(&polar), sheet(&polar));
        let before = wander(&by_grain);
        follow_grain(&mut by_grain);
        let arc = |ring: usize| (0..RAYS).map(|ray| [angle(ray), wavy(angle(ray))[ring]]).collect();
        follow_chains(&mut by_chains, &(1..7).map(arc).collect::<Vec<Arc>>());
        assert!(wander(&by_grain) < 0.3 * before && wander(&by_chains) < 0.5 * before);
    }
}
