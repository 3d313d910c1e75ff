//! Linking edge points into curves, and hysteresis.

use rayon::prelude::*;

use super::maxima::Maxima;
use super::{Curve, EdgePoint};

const NONE: u32 = u32::MAX;
const FORWARD: usize = 0;
const BACKWARD: usize = 1;
/// Points link within a window of this many pixels to each side.
const REACH: usize = 2;
const STRIP_ROWS: usize = 96;

/// The linked point in each direction.
type Links = [u32; 2];

/// Links the points, all of which reach the low threshold, and keeps the curves that reach `th_high`.
pub fn curves(maxima: &Maxima, th_high: f32) -> Vec<Curve> {
    let points = &maxima.points;
    let links = settle(points, &nearest_neighbours(maxima));
    let mut visited = vec![false; points.len()];
    let mut curves = Vec::new();
    for seed in 0..points.len() {
        if visited[seed] || links[seed] == [NONE; 2] || points[seed].modulus() < th_high {
            continue;
        }
        let mut curve = vec![points[seed]];
        for direction in [BACKWARD, FORWARD] {
            let mut at = links[seed][direction];
            while at != NONE && !visited[at as usize] {
                visited[at as usize] = true;
                curve.push(points[at as usize]);
                at = links[at as usize][direction];
            }
            if direction == BACKWARD {
                curve.reverse();
            }
        }
        visited[seed] = true;
        curves.push(curve);
    }
    curves
}

fn squared_distance(a: &EdgePoint, b: &EdgePoint) -> f32 {
    (a.x - b.x).powi(2) + (a.y - b.y).powi(2)
}

/// For each point, the nearest ones ahead and behind along the edge.
fn nearest_neighbours(maxima: &Maxima) -> Vec<Links> {
    let Maxima { points, columns, rows } = maxima;
    let in_strip = |top: usize| {
        // A pair is weighed once, from its earlier point, so the rows just above the strip take part too.
        let (above, bottom) = (top.saturating_sub(REACH), rows.len().min(top + STRIP_ROWS));
        let first = rows[above].start;
        // The distance's bits and then the index, so that the least is the nearest, and of equals the first.
        let mut nearest = vec![[u64::MAX; 2]; rows[(bottom + REACH).min(rows.len()) - 1].end - first];
        let mut weigh = |from: usize, to: usize| {
            let (a, b) = (&points[from], &points[to]);
            let [along_a, along_b] = [a, b].map(|p| p.gy * (b.x - a.x) - p.gx * (b.y - a.y));
            let distance = u64::from(squared_distance(a, b).to_bits()) << 32;
            let key = if along_a * along_b > 0.0 { distance } else { u64::MAX };
            let way = if along_a > 0.0 { FORWARD } else { BACKWARD };
            for (own, way, other) in [(from, way, to), (to, 1 - way, from)] {
                nearest[own - first][way] = nearest[own - first][way].min(key | other as u64);
            }
        };
        for y in above..bottom {
            for other_row in &rows[y..rows.len().min(y + REACH + 1)] {
                let mut left = other_row.start;
                for from in rows[y].clone() {
                    while left < other_row.end
                        && (left <= from || columns[left] + (REACH as u32) < columns[from])
                    {
                        left += 1;
                    }
                    let near =
                        (left..other_row.end).take_while(|&to| columns[to] <= columns[from] + REACH as u32);
                    near.for_each(|to| weigh(from, to));
                }
            }
        }
        (rows[top].start..rows[bottom - 1].end).map(move |point| nearest[point - first].map(|key| key as u32))
    };
    (0..rows.len()).into_par_iter().step_by(STRIP_ROWS).flat_map_iter(in_strip).collect()
}

/// Makes the links mutual. A link displaces a rival into the same point only if it is shorter.
fn settle(points: &[EdgePoint], wishes: &[Links]) -> Vec<Links> {
    let mut links = vec![[NONE; 2]; points.len()];
    for (from, wish) in wishes.iter().enumerate() {
        for (way, back) in [(FORWARD, BACKWARD), (BACKWARD, FORWARD)] {
            if wish[way] == NONE || wish[way] == links[from][way] {
                continue;
            }
            let to = wish[way] as usize;
            let rival = links[to][back];
            if rival != NONE {
                let distance = |source: usize| squared_distance(&points[source], &points[to]);
                if distance(rival as usize) <= distance(from) {
                    continue;
                }
                links[rival as usize][way] = NONE;
            }
            let former = std::mem::replace(&mut links[from][way], to as u32);
            if former != NONE {
                links[former as usize][back] = NONE;
            }
            links[to][back] = from as u32;
        }
    }
    links
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;
    use crate::numeric::simd::Level;
    use crate::testing::Random;

    #[test]
    fn the_windowed_search_equals_trying_every_pair() {
        let mut random = Random(5);
        let image = Grid::from_fn(60, 50, |_, _| random.below(256) as u8);
        let maxima = crate::paper::edges::maxima::find(Level::best(), image.view(), 0.8, 0.0);
        let row_of = |i: usize| maxima.rows.iter().position(|row| row.contains(&i)).unwrap();
        let found = nearest_neighbours(&maxima);
        assert!(found.len() > 300);
        for (i, a) in maxima.points.iter().enumerate() {
            let expected = [1.0, -1.0].map(|sign: f32| {
                let linkable = maxima.points.iter().enumerate().filter(|&(j, b)| {
                    let near = maxima.columns[i].abs_diff(maxima.columns[j]) <= 2
                        && row_of(i).abs_diff(row_of(j)) <= 2;
                    near && [a, b].iter().all(|p| sign * (p.gy * (b.x - a.x) - p.gx * (b.y - a.y)) > 0.0)
                });
                let nearest =
                    linkable.min_by(|p, q| squared_distance(a, p.1).total_cmp(&squared_distance(a, q.1)));
                nearest.map_or(NONE, |(j, _)| j as u32)
            });
            assert_eq!(found[i], expected);
        }
    }

    #[test]
    fn the_shorter_of_two_rival_links_wins() {
        let points = [0.0, 1.5, 2.0].map(|x| EdgePoint { x, y: 0.0, gx: 0.0, gy: 1.0 });
        let links = settle(&points, &[[2, NONE], [2, NONE], [NONE, NONE]]);
        assert_eq!(links, [[NONE, NONE], [2, NONE], [NONE, 1]]);
    }
}
