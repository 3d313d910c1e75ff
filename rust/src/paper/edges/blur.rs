//! Separable Gaussian blur, one row at a time so that the work stays in the cache.

use std::ops::Range;

use crate::numeric::gaussian::{convolve, mirror};
use crate::numeric::grid::View;

/// Blurs successive rows of an image, within a range of columns.
pub struct RowBlur<'a> {
    image: View<'a, u8>,
    kernel: &'a [f32],
    columns: Range<usize>,
    /// The next row to be returned.
    row: usize,
    /// The rows around it, already blurred along x.
    window: Vec<Vec<f32>>,
    padded: Vec<f32>,
}

impl<'a> RowBlur<'a> {
    #[inline(always)]
    pub fn new(image: View<'a, u8>, kernel: &'a [f32], columns: Range<usize>, row: usize) -> Self {
        let radius = kernel.len() - 1;
        let window = vec![vec![0.0; columns.len()]; 2 * radius + 1];
        let padded = vec![0.0; columns.len() + 2 * radius];
        let mut blur = Self { image, kernel, columns, row, window, padded };
        for offset in 0..2 * radius {
            blur.slide_in((row + offset) as isize - radius as isize);
        }
        blur
    }

    #[inline(always)]
    fn slide_in(&mut self, y: isize) {
        let radius = self.kernel.len() - 1;
        let source = self.image.row(mirror(y, self.image.height));
        let len = self.columns.len();
        for (value, &pixel) in self.padded[radius..].iter_mut().zip(&source[self.columns.clone()]) {
            *value = f32::from(pixel);
        }
        for i in (0..radius).chain(radius + len..2 * radius + len) {
            let x = (self.columns.start + i) as isize - radius as isize;
            self.padded[i] = f32::from(source[mirror(x, source.len())]);
        }
        self.window.rotate_left(1);
        let padded = &self.padded;
        convolve(
            self.kernel,
            |k| (&padded[radius - k..], &padded[radius + k..]),
            &mut self.window[2 * radius],
        );
    }

    #[inline(always)]
    pub fn next_into(&mut self, out: &mut [f32]) {
        let radius = self.kernel.len() - 1;
        self.slide_in((self.row + radius) as isize);
        self.row += 1;
        convolve(self.kernel, |k| (&self.window[radius - k], &self.window[radius + k]), out);
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::numeric::gaussian::half_kernel;
    use crate::numeric::grid::Grid;
    use crate::testing::Random;

    pub fn blur_whole(image: View<u8>, sigma: f32) -> Grid<f32> {
        let kernel = half_kernel(sigma);
        let mut blur = RowBlur::new(image, &kernel, 0..image.width, 0);
        let mut blurred = Grid::filled(image.width, image.height, 0.0);
        (0..image.height).for_each(|y| blur.next_into(blurred.row_mut(y)));
        blurred
    }

    #[test]
    fn mirror_repeats_the_edge_pixel() {
        assert_eq!([-4, -2, -1, 0, 2, 3, 4, 6].map(|i| mirror(i, 3)), [2, 1, 0, 0, 2, 2, 1, 0]);
    }

    #[test]
    fn equals_a_naive_two_dimensional_gaussian() {
        let mut random = Random(3);
        for _ in 0..30 {
            let (width, height, sigma) =
                (1 + random.below(150), 1 + random.below(12), random.between(0.3, 3.0));
            let image = Grid::from_fn(width, height, |_, _| random.below(256) as u8);
            let blurred = blur_whole(image.view(), sigma);
            let radius = (3.717 * sigma).ceil() as isize;
            for (i, fast) in blurred.data.iter().enumerate() {
                let (mut sum, mut total) = (0.0, 0.0);
                for (dx, dy) in (-radius..=radius).flat_map(|dx| (-radius..=radius).map(move |dy| (dx, dy))) {
                    let weight = (-0.5 * (dx * dx + dy * dy) as f64 / f64::from(sigma * sigma)).exp();
                    let (x, y) =
                        (mirror((i % width) as isize + dx, width), mirror((i / width) as isize + dy, height));
                    sum += weight * f64::from(image.row(y)[x]);
                    total += weight;
                }
                assert!((f64::from(*fast) - sum / total).abs() < 1e-3);
            }
        }
    }
}
