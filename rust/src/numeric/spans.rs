//! The pixels of a polygon: those whose centres lie inside it or on its edge.

/// Calls `visit` with a row and some of its columns, in a picture of this width and height. Spans may overlap.
pub fn for_spans(
    polygon: &[[f64; 2]],
    [width, height]: [usize; 2],
    mut visit: impl FnMut(usize, std::ops::Range<usize>),
) {
    // A side counts with its upper end only, so that crossings pair up. The second pass takes the lower ends,
    // which adds the polygon's bottom edge.
    let passes: [fn(f64) -> f64; 2] = [f64::ceil, |y| y.floor() + 1.0];
    let has_vertex_on_a_row = polygon.iter().any(|[_, y]| y.fract() == 0.0);
    for first_row in &passes[..1 + usize::from(has_vertex_on_a_row)] {
        let mut crossings = Vec::new();
        for (&[x, y], &[next_x, next_y]) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [first, stop] = [y.min(next_y), y.max(next_y)].map(|y| height.min(first_row(y) as usize));
            crossings
                .extend((first..stop).map(|row| (row, x + (row as f64 - y) * (next_x - x) / (next_y - y))));
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &[(row, left), (_, right)] in crossings.as_chunks().0 {
            let stop = width.min((right.floor() + 1.0) as usize);
            visit(row, stop.min(left.ceil() as usize)..stop);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;

    fn painted(polygon: &[[f64; 2]]) -> Vec<u8> {
        let mut canvas = Grid::filled(4, 3, 0);
        for_spans(polygon, [4, 3], |row, columns| canvas.row_mut(row)[columns].fill(1));
        canvas.data
    }

    #[test]
    fn edges_count_and_the_picture_clips() {
        assert_eq!(painted(&[[0.0, 0.0], [2.0, 2.0], [0.0, 2.0]]), [1, 0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 0]);
        let beyond = [[2.5, -9.0], [1e30, -9.0], [1e30, 1.5], [2.5, 1.5]];
        assert_eq!(painted(&beyond), [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0]);
        assert_eq!(painted(&[]), [0; 12]);
    }
}
