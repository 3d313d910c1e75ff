//! Joining the arms of a piece. The two ends of a slab, or the corners of a picture, hold the same years
//! with no wood between them. Counting outward from where they part, their rings are matched one by one.

use super::sheet::Sheet;
use super::transects::Strip;
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{Blur, lerp};
use crate::numeric::grid::Grid;

/// An arm stands out by this many columns on both sides: about two rings.
const LEAST_LENGTH: f32 = 25.0;
/// An arm may be this share of the sheet ahead or behind, as the stem may have grown on one side.
const MOST_SHIFT: f32 = 0.2;
/// The bark is the same year on every arm, and counts about as much as a clear boundary.
const BARK: f32 = 3.0;
/// The cost of a shift by one column where the arms are still one piece of wood, and of changing the shift.
const JOINED: f32 = 1.0;
const STRETCHING: f32 = 0.03;

/// Some neighbouring rays, and the column up to which they are joined to the arm before.
struct Arm {
    rays: Vec<usize>,
    root: f32,
}

/// Splits the rays at each deep dip in how far the wood reaches.
fn arms(reach: &[f32]) -> Vec<Arm> {
    let count = reach.len();
    let start = (0..count).min_by(|&a, &b| reach[a].total_cmp(&reach[b])).unwrap_or(0);
    let at = |step: usize| reach[(start + step) % count];
    let (mut dips, mut peak, mut dip) = (vec![0], 0, 0);
    for step in 0..count {
        if at(peak) - at(dip) > LEAST_LENGTH && at(step) - at(dip) > LEAST_LENGTH {
            dips.push(dip);
            (peak, dip) = (step, step);
        } else if at(step) > at(peak) {
            (peak, dip) = (step, step);
        } else if at(step) < at(dip) {
            dip = step;
        }
    }
    dips.push(count);
    let arm = |ends: &[usize]| Arm {
        rays: (ends[0]..ends[1]).map(|step| (start + step) % count).collect(),
        root: at(ends[0]),
    };
    dips.windows(2).map(arm).collect()
}

/// The mean evidence of each column, on the wood of these rays.
fn profile(sheet: &Sheet, evidence: &Grid<f32>, rays: &[usize]) -> Vec<f32> {
    let (mut sums, mut counts) = (vec![0.0; sheet.columns()], vec![4.0; sheet.columns()]);
    let mut bark = sums.clone();
    for &ray in rays {
        let marks = evidence.row(ray * evidence.height / sheet.rays());
        for (column, &radius) in sheet.radii.row(ray).iter().enumerate() {
            if sheet.strip.has_wood(ray, radius, 0.0) && radius < sheet.limit[ray] {
                sums[column] += marks[column];
                counts[column] += 1.0;
            }
        }
        if sheet.strip.ends_in_bark(ray) {
            bark[sheet.column_at(ray, sheet.limit[ray]) as usize] += 1.0;
        }
    }
    let in_bark = bark.iter().sum::<f32>() + 4.0;
    Blur::new(1.5).apply(&mut bark);
    (0..sums.len()).map(|column| sums[column] / counts[column] + BARK * bark[column] / in_bark).collect()
}

/// Bends every arm so that its rings lie in the same columns as those of the longest.
pub fn join(sheet: &mut Sheet, boundaries: &Strip) {
    if sheet.strip.is_whole() {
        return;
    }
    let reach_of = |ray: usize| sheet.column_at(ray, sheet.strip.wood(ray)[1].min(sheet.limit[ray]).max(0.0));
    let reach: Vec<f32> = (0..sheet.rays()).map(reach_of).collect();
    let arms = arms(&reach);
    let count = arms.len();
    if count < 2 {
        return;
    }
    let size = |arm: usize| arms[arm].rays.iter().map(|&ray| reach[ray].powi(8)).sum::<f32>();
    let longest = (0..count).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
    let evidence = sheet.marks(boundaries);
    let standard = profile(sheet, &evidence, &arms[longest].rays);
    let mut shifts = Grid::filled(sheet.columns(), sheet.rays(), 0.0);
    // The arms that are done run from `first` to `last`. The next is the one joined to them by more wood.
    let (mut first, mut last) = (longest + count, longest + count);
    for _ in 1..count {
        let (before, after) = (arms[first % count].root, arms[(last + 1) % count].root);
        let (neighbour, arm) = if before > after { (first, first - 1) } else { (last, last + 1) };
        (first, last) = (first.min(arm), last.max(arm));
        let (rays, held) = (&arms[arm % count].rays, shifts.row(arms[neighbour % count].rays[0]));
        let moves = matched(&standard, &profile(sheet, &evidence, rays), &held[..before.max(after) as usize]);
        rays.iter().for_each(|&ray| shifts.row_mut(ray).copy_from_slice(&moves));
    }
    sheet.bend(|ray, moves| moves.copy_from_slice(shifts.row(ray)));
}

/// The shift of each column that lays a profile on the standard, keeping to the `held` shifts at first.
fn matched(standard: &[f32], own: &[f32], held: &[f32]) -> Vec<f32> {
    let (columns, most) = (standard.len(), (MOST_SHIFT * standard.len() as f32) as usize);
    // The blank rows at the end let the path come back to its start at little cost.
    let gain = Grid::from_fn(2 * most + 1, columns + 2 * most, |index, column| {
        let shift = index as f32 - most as f32;
        let own = lerp(own, column as f32 + shift);
        standard.get(column).map_or(0.0, |standard| -0.5 * (standard - own).powi(2))
            - held.get(column).map_or(0.0, |held| JOINED * (shift - held).abs())
    });
    let path = best_closed_path(gain.view(), Stiffness { max_step: 1, cost: STRETCHING });
    let mut moves: Vec<f32> = path[..columns].iter().map(|&index| index as f32 - most as f32).collect();
    Blur::new(4.0).apply(&mut moves);
    moves
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn the_two_ends_of_a_slab_get_their_years_in_the_same_columns() {
        let uneven = |angle: f32| {
            let lead = [0.0, 0.0, 5.0, 10.0, 14.0, 11.0, 6.0, 0.0];
            even(angle)
                .iter()
                .zip(lead)
                .map(|(radius, lead)| radius + lead * f32::from(angle.cos() < 0.0))
                .collect()
        };
        let stretches: Vec<[f32; 2]> =
            (0..RAYS).map(|ray| [0.0, 35.0 / angle(ray).sin().abs().max(0.1)]).collect();
        let strip = strip(&wood(uneven)).within(&stretches);
        let mut sheet = sheet(&strip);
        let apart = |sheet: &Sheet| (sheet.column_at(0, 100.0) - sheet.column_at(RAYS / 2, 114.0)).abs();
        assert!(apart(&sheet) > 6.0);
        join(&mut sheet, &boundaries(&strip, uneven));
        assert!(apart(&sheet) < 2.0, "{}", apart(&sheet));
    }
}
