//! Searching the wood between two rings for one more, as a person does: find it where it is clearest, and
//! carry it round. It may merge with either neighbour, since a ring can thin to nothing on one side.

use super::fit::Edge;
use super::maps::{Maps, PLAIN_SHARE};
use super::transects::{SECTORS, Strip, middle, on_rays};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::filters::{lerp, mean, resample_around, smooth_around, smooth_curve};
use crate::numeric::grid::Grid;
use crate::numeric::simd::{Level, larger};

/// A ray, and the radius at which a person says that the ring crosses it.
pub type Pin = (usize, f32);

/// A click may be this many pixels off the boundary that it means.
pub const AIM: f32 = 1.5;
/// Two boundaries that are closer than this, in pixels, look like one.
pub const RESOLVED: f32 = 1.5;
/// The cost of crossing the whole gap within one sector. It grows as the square, so a ring can taper away
/// over some tens of degrees for the evidence of a few sectors.
const CROSSING_COST: f32 = 130.0;
/// The cost of a sector at 45 degrees to the neighbours.
const SLOPE_COST: f32 = 1.5;
/// What it is worth to be where the ring is expected, and the share of the gap over which that fades.
const EXPECTED: f32 = 0.4;
const LEEWAY: f32 = 0.12;
/// The cost of each pixel by which a ring misses a pin: more than any evidence is worth.
const PINNED: f32 = 200.0;
/// The ring is first sought over about this many degrees.
const CLEAREST_DEGREES: f32 = 15.0;

/// How much each place between two rings looks like a boundary: a row a sector, from ring to ring.
pub struct Gap<'a> {
    strip: &'a Strip,
    inner: &'a [f32],
    outer: &'a [f32],
    evidence: Grid<f32>,
    pattern: Vec<f32>,
}

impl<'a> Gap<'a> {
    /// `contrast` and `pattern` are the rise and the width of the rings nearby, on any number of rays.
    pub fn new(
        maps: &'a Maps,
        [inner, outer]: [&'a [f32]; 2],
        contrast: &[f32],
        pattern: &[f32],
        edge: Edge,
    ) -> Self {
        let (strip, width) = (&maps.years, mean(outer) - mean(inner));
        let cells = ((1.3 * width) as usize).clamp(32, 96);
        let mut sums = sums_across(strip, [inner, outer], cells, true);
        let sector_length = strip.girth(0.5 * (mean(inner) + mean(outer))) / SECTORS as f32;
        smooth_around(&mut sums, |_| 0.8f32.hypot(0.25 * width / sector_length).min(4.0));

        // A gap may hold several rings, so no window reaches much further than one.
        let pixel = cells as f32 / width.max(RESOLVED);
        let ring = (mean(pattern) * pixel).clamp(0.2 * cells as f32, 0.6 * cells as f32);
        let windows = |at: usize| {
            let (room, before) = (at.min(cells - at), (at as f32).min(1.2 * ring));
            let side = ((0.4 * room as f32).min(0.3 * ring).max(pixel).round() as usize).clamp(1, room);
            let early = at - (0.85 * before).ceil() as usize;
            let after = ((cells - at) as f32).min(1.2 * ring);
            let late = at + (0.55 * after) as usize;
            [
                side,
                early,
                (at - (0.45 * before) as usize).max(early + 1),
                late,
                (at + (0.9 * after) as usize).max(late + 1),
            ]
        };
        let (widths, contrast) = (widths(inner, outer), resample_around(contrast, SECTORS));
        let mut evidence = Grid::filled(cells + 1, SECTORS, 0.0);
        // The windows are the same in every sector, so all sectors are done at once.
        let by_cell: Vec<[f32; SECTORS]> =
            (0..=cells).map(|at| std::array::from_fn(|sector| sums.row(sector)[at])).collect();
        let (widths, contrast) = (&widths[..SECTORS], &contrast[..SECTORS]);
        Level::best().run(
            #[inline(always)]
            || {
                for at in 1..cells {
                    let [side, from, to, late, end] = windows(at);
                    let [dark, light, early, late] =
                        [[at - side, at], [at, at + side], [from, to], [late, end]]
                            .map(|[from, to]| (&by_cell[from], &by_cell[to], 1.0 / (to - from) as f32));
                    let (room, mut marks) = (at.min(cells - at) as f32 / cells as f32, [0.0; SECTORS]);
                    for s in 0..SECTORS {
                        let level = |(from, to, share): (&[f32; SECTORS], &[f32; SECTORS], f32)| {
                            (to[s] - from[s]) * share
                        };
                        let (dark, light) = (level(dark), level(light));
                        let (rise, fall, next_fall) =
                            (light - dark, level(early) - dark, light - level(late));
                        let mark = match edge {
                            // Both years darken. On the flank of a neighbour's boundary, brightness only rises.
                            Edge::Rise => -larger(-rise, 2.0 * larger(-fall, -next_fall) - 0.25 * rise),
                            Edge::Clicked => rise,
                            Edge::Any => larger(rise, 0.0),
                        };
                        let apart = -larger(-larger(room * widths[s] - 0.5 * RESOLVED, 0.0), -1.0);
                        let half = 0.5 * contrast[s];
                        marks[s] = apart * larger(mark / (mark * mark + half * half).sqrt(), -0.35);
                    }
                    (0..SECTORS).for_each(|sector| evidence.row_mut(sector)[at] = marks[sector]);
                }
            },
        );
        if let Some(boundaries) = maps.boundaries.as_ref().filter(|_| edge != Edge::Any) {
            let mut counts = sums_across(boundaries, [inner, outer], cells, false);
            // A person may see a ring that the network does not.
            let plain = if edge == Edge::Clicked { 1.0 } else { PLAIN_SHARE };
            let reach = (0.08 * ring).max(1.5 * pixel);
            for (sector, marks) in evidence.data.chunks_exact_mut(cells + 1).enumerate() {
                let (counts, cell) = (counts.row_mut(sector), widths[sector] / cells as f32);
                without_flanks(counts, (1.0 / cell.max(1e-3)) as usize);
                for (at, mark) in marks.iter_mut().enumerate() {
                    let room = at.min(cells - at) as f32;
                    let side = reach.min(0.5 * room);
                    let [from, to] = [-side, side].map(|by| lerp(counts, at as f32 + by));
                    *mark =
                        plain * *mark + (room * cell - 0.5 * RESOLVED).clamp(0.0, 1.0) * (to - from).min(1.0);
                }
            }
        }
        Self { strip, inner, outer, evidence, pattern: resample_around(pattern, SECTORS) }
    }

    /// The likeliest ring.
    pub fn search(&self) -> Vec<f32> {
        let free = self.course(&[], &[]);
        let along: Vec<f32> =
            (0..SECTORS).map(|s| lerp(self.evidence.row(s), free[s] * self.last())).collect();
        let along = smooth_curve(&along, CLEAREST_DEGREES);
        let clearest = (0..SECTORS).max_by(|&a, &b| along[a].total_cmp(&along[b])).unwrap_or(0);
        self.radii(&self.course(&self.expected(clearest, free[clearest]), &[]))
    }

    /// The two courses of a wedging ring: it merges with the outer neighbour, or with the inner.
    pub fn either_side(&self, radii: &[f32]) -> [Vec<f32>; 2] {
        let (before, whole) = (widths(self.inner, radii), widths(self.inner, self.outer));
        let room: Vec<f32> =
            before.iter().zip(&whole).map(|(before, whole)| before.min(whole - before)).collect();
        let room = smooth_curve(&room, CLEAREST_DEGREES);
        let widest = (0..SECTORS).max_by(|&a, &b| room[a].total_cmp(&room[b])).unwrap_or(0);
        let expected = self.expected(widest, before[widest] / whole[widest].max(1e-3));
        [0, 1].map(|side| {
            self.radii(&self.course(&expected.iter().map(|both| [both[side]; 2]).collect::<Vec<_>>(), &[]))
        })
    }

    /// The evidence along a ring, where it is too far from both neighbours to borrow theirs.
    pub fn support(&self, radii: &[f32]) -> f32 {
        let (before, whole) = (widths(self.inner, radii), widths(self.inner, self.outer));
        let in_sector = |sector: usize| {
            let share = before[sector] / whole[sector].max(1e-3);
            let room = before[sector].min(whole[sector] - before[sector]);
            let is_clear = (0.15..0.85).contains(&share) && room > 2.0 * RESOLVED;
            if is_clear { lerp(self.evidence.row(sector), share * self.last()) } else { 0.0 }
        };
        (0..SECTORS).map(in_sector).sum()
    }

    /// The ring through some points. Each sector expects it where the nearest of them suggests.
    pub fn through(&self, pins: &[Pin]) -> Vec<f32> {
        let sector_of = |ray: usize| ray * SECTORS / self.inner.len();
        let share_of =
            |(ray, radius): Pin| (radius - self.inner[ray]) / (self.outer[ray] - self.inner[ray]).max(1e-3);
        let by_pin: Vec<_> = pins
            .iter()
            .map(|&pin| (sector_of(pin.0), self.expected(sector_of(pin.0), share_of(pin))))
            .collect();
        let nearest = |sector: usize| {
            let apart = |other: usize| sector.abs_diff(other).min(SECTORS - sector.abs_diff(other));
            by_pin
                .iter()
                .min_by_key(|(other, _)| apart(*other))
                .map_or([0.5; 2], |(_, expected)| expected[sector])
        };
        self.radii(&self.course(&(0..SECTORS).map(nearest).collect::<Vec<_>>(), pins))
    }

    /// The ring that keeps to `radii` wherever the wood does not show a better way.
    pub fn retrace(&self, radii: &[f32]) -> Vec<f32> {
        let (before, whole) = (widths(self.inner, radii), widths(self.inner, self.outer));
        self.radii(
            &self.course(
                &before.iter().zip(whole).map(|(a, b)| [a / b.max(1e-3); 2]).collect::<Vec<_>>(),
                &[],
            ),
        )
    }

    /// Where the gap narrows against its neighbours, one of its two rings is wedging out, and the other keeps
    /// its width. Which one is left to the evidence.
    fn expected(&self, seen_at: usize, seen: f32) -> Vec<[f32; 2]> {
        let whole = widths(self.inner, self.outer);
        let ratios = smooth_curve(
            &whole.iter().zip(&self.pattern).map(|(a, b)| a / b.max(1e-3)).collect::<Vec<_>>(),
            5.0,
        );
        let squeezes = ratios.iter().map(|ratio| (ratios[seen_at] / ratio.max(1e-3)).max(1.0));
        squeezes.map(|squeeze| [(seen * squeeze).min(1.0), 1.0 - ((1.0 - seen) * squeeze).min(1.0)]).collect()
    }

    fn last(&self) -> f32 {
        (self.evidence.width - 1) as f32
    }

    /// The best closed curve, as a share of the gap in each sector, given two shares at which it is expected.
    fn course(&self, expected: &[[f32; 2]], pins: &[Pin]) -> Vec<f32> {
        let (last, mut gain) = (self.last(), self.evidence.clone());
        for (row, [a, b]) in gain.data.chunks_exact_mut(self.evidence.width).zip(expected) {
            for (index, gain) in row.iter_mut().enumerate() {
                let share = index as i32 as f32 / last;
                let off = -larger(-(share - a).abs(), -(share - b).abs()) / (2.0 * LEEWAY);
                *gain += EXPECTED * larger(1.0 - off * off, 0.0).powi(2);
            }
        }
        for &(ray, radius) in pins {
            let cell = (self.outer[ray] - self.inner[ray]) / last;
            for (index, gain) in gain.row_mut(ray * SECTORS / self.inner.len()).iter_mut().enumerate() {
                let off = (self.inner[ray] + cell * index as f32 - radius).abs();
                *gain -= PINNED * (off - AIM.max(cell)).max(0.0) + 0.1 * off;
            }
        }
        // Near the pith a gap may be far wider than a clicked ring is long, so its slope is held too.
        let arc =
            pins.first().map_or(f32::INFINITY, |&(_, radius)| self.strip.girth(radius) / SECTORS as f32);
        let slope = (mean(self.outer) - mean(self.inner)) / arc;
        let cost = (CROSSING_COST + SLOPE_COST * slope * slope) / (last * last);
        let stiffness = Stiffness { max_step: 1 + gain.width / 16, cost };
        let path: Vec<f32> =
            best_closed_path(gain.view(), stiffness).iter().map(|&i| i as f32 / last).collect();
        smooth_curve(&path, 2.5)
    }

    fn radii(&self, shares: &[f32]) -> Vec<f32> {
        let shares = on_rays(shares, self.inner.len()).zip(self.inner.iter().zip(self.outer));
        shares.map(|(share, (inner, outer))| inner + share * (outer - inner)).collect()
    }
}

/// For each sector, the running sum of a strip from one curve to another: over pixels, or else `by_cell`.
fn sums_across(strip: &Strip, [inner, outer]: [&[f32]; 2], cells: usize, by_cell: bool) -> Grid<f32> {
    let (rays, mut sums, mut line) =
        (strip.rays(), Grid::filled(cells + 1, SECTORS, 0.0), vec![0.0; cells + 1]);
    Level::best().run(
        #[inline(always)]
        || {
            let every = strip.stride();
            for ray in (0..rays).step_by(every).filter(|&ray| !strip.is_empty(ray)) {
                let [from, to] = [inner, outer].map(|curve| curve[middle(ray, rays, curve.len())]);
                let cell = (to - from).max(RESOLVED) / cells as f32;
                line.iter_mut().enumerate().for_each(|(i, at)| *at = from + cell * i as i32 as f32);
                strip.ray(ray).integrals(&mut line);
                let (first, scale) =
                    (line[0], (every * SECTORS) as f32 / (rays as f32 * if by_cell { cell } else { 1.0 }));
                for (sum, value) in sums.row_mut(ray * SECTORS / rays).iter_mut().zip(&line) {
                    *sum += (value - first) * scale;
                }
            }
        },
    );
    sums
}

/// Levels both ends of a running count: a pixel, and on while it tails off. That much is the neighbours' own.
fn without_flanks(counts: &mut [f32], pixel: usize) {
    for _ in 0..2 {
        let (gain, half) = (|at: usize| (counts[at + 1] - counts[at]).abs(), counts.len() / 2 - 1);
        let end = (pixel.min(half)..half).find(|&at| gain(at + 1) > gain(at)).unwrap_or(half);
        let level = counts[end];
        counts[..end].fill(level);
        counts.reverse();
    }
}

fn widths(inner: &[f32], outer: &[f32]) -> Vec<f32> {
    let size = inner.len() / SECTORS;
    inner.chunks(size).zip(outer.chunks(size)).map(|(inner, outer)| mean(outer) - mean(inner)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::made::*;
    use super::*;

    #[test]
    fn a_wedging_ring_is_found_and_merges_with_its_neighbour() {
        let [inner, ring, outer] = [3, 4, 5].map(|ring| curve(wedging, ring));
        let found = Gap::new(&maps(wedging), [&inner, &outer], &[0.3], &[20.0], Edge::Rise).search();
        assert!(farthest(&found[..60], &ring) < 1.0 && farthest(&found[240..480], &ring[240..]) < 1.5);
    }

    #[test]
    fn a_ring_that_shows_in_one_sector_is_carried_round() {
        let bounds =
            |angle: f32| if angle < 1.2 { vec![60.0, 80.0, 100.0, 160.0] } else { vec![60.0, 100.0, 160.0] };
        let (inner, outer) = (circle(60.0), circle(100.0));
        let found = Gap::new(&maps(bounds), [&inner, &outer], &[0.3], &[20.0], Edge::Rise).search();
        assert!(farthest(&found[20..120], &circle(80.0)) < 1.0 && (mean(&found) - 80.0).abs() < 5.0);
    }
}
