//! The straightened sheet, averaged around the disc: the one profile on which rings are told from false ones.

use super::sheet::Sheet;
use super::straighten::{Arc, along_arc};
use crate::numeric::filters::{column_means, mean, share};
use crate::numeric::grid::Grid;

const SECTORS: usize = 36;
/// This many of the highest and of the lowest sectors are left out: knots, cracks and writing.
const TRIMMED: usize = 4;
/// A chain within this many columns of a curve confirms it.
const CONFIRMING: usize = 2;

/// Each vector has a value for each column.
pub struct Profile {
    pub rises: Vec<f32>,
    /// Log brightness, up to a constant.
    pub brightness: Vec<f32>,
    /// The mean radius, as a share of the rim's.
    pub depths: Vec<f32>,
    /// The share of the rays on which the column is still in wood.
    pub in_wood: Vec<f32>,
    /// The share of the rays on which one of the paper's chains runs along the column.
    pub chained: Vec<f32>,
}

impl Profile {
    pub fn new(sheet: &Sheet, arcs: &[Arc]) -> Self {
        let sectors = sheet.rises(0.0).row_means(SECTORS);
        let trimmed_mean = |column: usize| {
            let mut values: [f32; SECTORS] = std::array::from_fn(|sector| sectors.row(sector)[column]);
            values.sort_unstable_by(f32::total_cmp);
            values[TRIMMED..SECTORS - TRIMMED].iter().sum::<f32>() / (SECTORS - 2 * TRIMMED) as f32
        };
        let rises: Vec<f32> = (0..sheet.columns()).map(trimmed_mean).collect();
        let brightness = rises
            .iter()
            .scan(0.0, |sum, rise| Some(std::mem::replace(sum, *sum + rise) + 0.5 * rise))
            .collect();

        let radius = mean(&sheet.limit).max(1.0);
        let ends: Vec<f32> =
            (0..sheet.rays()).map(|ray| sheet.column_at(ray, sheet.limit[ray] - 1.0)).collect();
        let in_wood = |column: usize| share(ends.iter().map(|&end| end > column as f32));
        Self {
            rises,
            brightness,
            depths: column_means(&sheet.radii).iter().map(|mean| mean / radius).collect(),
            in_wood: (0..sheet.columns()).map(in_wood).collect(),
            chained: chained(sheet, arcs),
        }
    }
}

fn chained(sheet: &Sheet, arcs: &[Arc]) -> Vec<f32> {
    let mut marks = Grid::filled(sheet.columns(), sheet.rays(), 0.0);
    for arc in arcs {
        along_arc(sheet, arc, |ray, column, _| {
            let column = (column + 0.5) as usize;
            let near = marks
                .row_mut(ray)
                .iter_mut()
                .take(column + CONFIRMING + 1)
                .skip(column.saturating_sub(CONFIRMING));
            near.for_each(|mark| *mark = 1.0);
        });
    }
    column_means(&marks)
}
