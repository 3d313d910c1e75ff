//! Blur, gradient and non-maximum suppression, fused over strips of rows.

use std::ops::Range;

use rayon::prelude::*;

use super::EdgePoint;
use super::blur::RowBlur;
use crate::numeric::gaussian::half_kernel;
use crate::numeric::grid::View;
use crate::numeric::simd::Level;

const STRIP_ROWS: usize = 192;
const MARGIN: usize = 2;
const BACKGROUND: u8 = 255;

/// The edge points of an image, in raster order of their pixels.
#[derive(Debug, Default, PartialEq)]
pub struct Maxima {
    pub points: Vec<EdgePoint>,
    /// The pixel column of each point.
    pub columns: Vec<u32>,
    /// The points of each pixel row that can have any.
    pub rows: Vec<Range<usize>>,
}

/// Finds the maxima of the gradient's modulus that reach `threshold`.
pub fn find(level: Level, image: View<u8>, sigma: f32, threshold: f32) -> Maxima {
    let mut all = Maxima::default();
    if image.width.min(image.height) <= 2 * MARGIN {
        return all;
    }
    let kernel = half_kernel(sigma);
    let end = image.height - MARGIN;
    let strips: Vec<Maxima> = (MARGIN..end)
        .into_par_iter()
        .step_by(STRIP_ROWS)
        .map(|top| {
            level.run(
                #[inline(always)]
                || find_in_strip(image, &kernel, top..end.min(top + STRIP_ROWS), threshold),
            )
        })
        .collect();
    for strip in strips {
        let offset = all.points.len();
        all.rows.extend(strip.rows.iter().map(|row| row.start + offset..row.end + offset));
        all.points.extend(strip.points);
        all.columns.extend(strip.columns);
    }
    all
}

/// The columns in which anything but plain background lies within `reach` of `rows`.
#[inline(always)]
fn busy_columns(image: View<u8>, rows: &Range<usize>, reach: usize) -> Option<Range<usize>> {
    let mut darkest = vec![BACKGROUND; image.width];
    for y in rows.start.saturating_sub(reach)..image.height.min(rows.end + reach) {
        for (darkest, &pixel) in darkest.iter_mut().zip(image.row(y)) {
            *darkest = pixel.min(*darkest);
        }
    }
    let first = darkest.iter().position(|&pixel| pixel != BACKGROUND)?;
    let last = darkest.iter().rposition(|&pixel| pixel != BACKGROUND)?;
    Some(first.saturating_sub(reach)..image.width.min(last + 1 + reach))
}

/// One row of the gradient. The first and last columns stay zero.
#[derive(Clone)]
struct GradientRow {
    x: Vec<f32>,
    y: Vec<f32>,
    modulus: Vec<f32>,
}

impl GradientRow {
    #[inline(always)]
    fn compute(&mut self, [above, row, below]: &[Vec<f32>; 3]) {
        let n = row.len() - 2;
        let (left, right, above, below) = (&row[..n], &row[2..][..n], &above[1..][..n], &below[1..][..n]);
        let (gx, gy, modulus) = (&mut self.x[1..][..n], &mut self.y[1..][..n], &mut self.modulus[1..][..n]);
        for i in 0..n {
            let (x, y) = (right[i] - left[i], below[i] - above[i]);
            (gx[i], gy[i], modulus[i]) = (x, y, (x * x + y * y).sqrt());
        }
    }
}

/// Flags the maxima of the middle row; `flags[i]` stands for column `i + MARGIN`.
#[inline(always)]
fn flag_maxima([above, row, below]: &[GradientRow; 3], threshold: f32, flags: &mut [u8]) {
    let n = flags.len();
    let (gx, gy, centre) = (&row.x[MARGIN..][..n], &row.y[MARGIN..][..n], &row.modulus[MARGIN..][..n]);
    let (left, right) = (&row.modulus[MARGIN - 1..][..n], &row.modulus[MARGIN + 1..][..n]);
    let (up, down) = (&above.modulus[MARGIN..][..n], &below.modulus[MARGIN..][..n]);
    for i in 0..n {
        let (along_x, peak) = (gx[i].abs() >= gy[i].abs(), centre[i]);
        let peaks_along_x = (peak > left[i]) & (peak >= right[i]);
        let peaks_along_y = (peak > up[i]) & (peak >= down[i]);
        flags[i] = u8::from((peak >= threshold) & ((along_x & peaks_along_x) | (!along_x & peaks_along_y)));
    }
}

/// Where the parabola through three equally spaced values peaks, relative to the middle one.
#[inline(always)]
pub fn peak_offset(a: f32, b: f32, c: f32) -> f32 {
    let curvature = (a - b) + (c - b);
    if curvature < 0.0 { 0.5 * (a - c) / curvature } else { 0.0 }
}

#[inline(always)]
fn find_in_strip(image: View<u8>, kernel: &[f32], rows: Range<usize>, threshold: f32) -> Maxima {
    let Some(columns) = busy_columns(image, &rows, kernel.len() + 2 * MARGIN) else {
        return Maxima { rows: vec![0..0; rows.len()], ..Maxima::default() };
    };
    let mut found = Maxima::default();
    let zeros = vec![0.0; columns.len()];
    let mut blur = RowBlur::new(image, kernel, columns.clone(), rows.start - MARGIN);
    let mut blurred = [(); 3].map(|()| zeros.clone());
    let mut gradient =
        [(); 3].map(|()| GradientRow { x: zeros.clone(), y: zeros.clone(), modulus: zeros.clone() });
    let inner_width = columns.len() - 2 * MARGIN;
    let mut flags = vec![0; inner_width.next_multiple_of(8)];

    for newest in rows.start - MARGIN..rows.end + MARGIN {
        blurred.rotate_left(1);
        blur.next_into(&mut blurred[2]);
        gradient.rotate_left(1);
        gradient[2].compute(&blurred);
        if newest < rows.start + MARGIN {
            continue;
        }
        flag_maxima(&gradient, threshold, &mut flags[..inner_width]);
        let [above, row, below] = &gradient;
        let first = found.points.len();
        for (group, bytes) in flags.as_chunks::<8>().0.iter().enumerate() {
            let mut bits = u64::from_le_bytes(*bytes);
            while bits != 0 {
                let i = MARGIN + 8 * group + bits.trailing_zeros() as usize / 8;
                bits &= bits - 1;
                let column = columns.start + i;
                let mut point =
                    EdgePoint { x: column as f32, y: (newest - MARGIN) as f32, gx: row.x[i], gy: row.y[i] };
                if point.gx.abs() >= point.gy.abs() {
                    point.x += peak_offset(row.modulus[i - 1], row.modulus[i], row.modulus[i + 1]);
                } else {
                    point.y += peak_offset(above.modulus[i], row.modulus[i], below.modulus[i]);
                }
                found.points.push(point);
                found.columns.push(column as u32);
            }
        }
        found.rows.push(first..found.points.len());
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::grid::Grid;
    use crate::paper::edges::blur::tests::blur_whole;
    use crate::testing::Random;

    fn naive(image: View<u8>, sigma: f32, threshold: f32) -> Vec<EdgePoint> {
        let blurred = blur_whole(image, sigma);
        let at = |x: usize, y: usize| blurred.row(y)[x];
        let point = |x: usize, y: usize| EdgePoint {
            x: x as f32,
            y: y as f32,
            gx: at(x + 1, y) - at(x - 1, y),
            gy: at(x, y + 1) - at(x, y - 1),
        };
        let mut points = Vec::new();
        for y in 2..image.height.saturating_sub(2) {
            for x in 2..image.width.saturating_sub(2) {
                let p = point(x, y);
                let (dx, dy) = if p.gx.abs() >= p.gy.abs() { (1, 0) } else { (0, 1) };
                let [a, b, c] = [point(x - dx, y - dy), p, point(x + dx, y + dy)].map(|p| p.modulus());
                if b > a && b >= c && b >= threshold {
                    let shift = peak_offset(a, b, c);
                    points.push(EdgePoint { x: p.x + shift * dx as f32, y: p.y + shift * dy as f32, ..p });
                }
            }
        }
        points
    }

    #[test]
    fn every_level_equals_the_naive_search() {
        let mut random = Random(4);
        for (width, height) in [(1, 1), (4, 9), (5, 5), (9, 40), (70, 30), (200, 450)] {
            for blank_share in [0, 3] {
                let blank = |x: usize, y: usize| x < width * blank_share / 8 || y < height * blank_share / 6;
                let image =
                    Grid::from_fn(
                        width,
                        height,
                        |x, y| if blank(x, y) { 255 } else { random.below(256) as u8 },
                    );
                let sigma = random.between(0.0, 2.5);
                for level in Level::available() {
                    assert_eq!(find(level, image.view(), sigma, 2.0).points, naive(image.view(), sigma, 2.0));
                }
            }
        }
    }

    #[test]
    fn an_empty_image_has_no_maxima() {
        assert_eq!(find(Level::best(), Grid::filled(0, 0, 0).view(), 1.0, 0.0), Maxima::default());
    }
}
