//! Bending the sheet until the rings run straight. Neighbouring rings share their shape, so the slope that
//! several show together carries each of them through stain and rough wood.

use super::sheet::{BLOCK, Sheet, Smoothing, block_means};
use crate::numeric::filters::{column_means, for_rows, mean, smooth_around};
use crate::numeric::grid::Grid;

/// Slopes are pooled over this many blocks across the rings: one or two rings to each side.
const POOLED_BLOCKS: f32 = 2.5;
/// And along them over an arc of this many columns.
const POOLED_ARC: f32 = 6.0;
/// A steep slope is undone only in part, and what is left makes the curves slip by a year. So the rounds go on
/// until the mean slope is below this many columns a row. Most discs need three or four. Rows without wood count
/// as straight, since a ring drifts little along a short arc, and more rounds would only follow a core's noise.
const STRAIGHT: f32 = 0.02;
const MOST_ROUNDS: usize = 8;
/// Where there is no wood, a slope is this many times as much in doubt as where there is.
const UNKNOWN: f32 = 6.0;

/// Follows the grain of the evidence itself. Smoothing along the columns hides whatever is still far from
/// straight, such as saw marks, and so it grows from round to round.
pub fn follow_grain(sheet: &mut Sheet) {
    for round in 0..MOST_ROUNDS {
        let degrees = 0.2 + 0.1 * round as f32;
        let smoothing = Smoothing { degrees, arc: 4.0 * (1.0 + degrees), across: 1.8 };
        let evidence = sheet.evidence(&sheet.strip, smoothing);
        let [across, mixed, along] = structure_tensor(sheet, &evidence);
        let usual = column_means(&across);
        let (mut slopes, mut doubts) = (sheet.blocks(), sheet.blocks());
        for (i, usual) in (0..across.data.len()).zip(usual.iter().cycle()) {
            let (across, mixed, along) = (across.data[i] + 1e-6, mixed.data[i], along.data[i]);
            // What no slope explains, such as vessels or saw marks.
            let noise = (along - mixed * mixed / across).max(0.0);
            slopes.data[i] = -mixed / (across + 0.1 * usual);
            doubts.data[i] = (noise + 1e-6) / across;
        }
        let left = mean(&slopes.data.iter().map(|slope| slope.abs()).collect::<Vec<_>>());
        follow_slopes(sheet, slopes, doubts);
        if left < STRAIGHT {
            return;
        }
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
    if !sheet.strip.is_whole() {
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
    fn the_grain_straightens_wavy_rings() {
        let strip = strip(&wood(wavy));
        let mut sheet = sheet(&strip);
        let before = wander(&sheet);
        follow_grain(&mut sheet);
        assert!(wander(&sheet) < 0.3 * before);
    }
}
