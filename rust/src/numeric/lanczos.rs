//! Resizing by Lanczos' filter of four lobes.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::filters::Span;
use super::grid::{Grid, View};
use super::simd::Level;

const TAPS: usize = 8;
/// So many rows are filtered along x together, one in each lane of a vector.
const LANES: usize = 8;

/// For each new pixel, the first old one, counted from `TAPS` before the picture, and the weights.
fn taps(old: usize, new: usize) -> Vec<(usize, [f32; TAPS])> {
    let sinc = |x: f64| if x.abs() < 1e-9 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let of_pixel = |index: usize| {
        let centre = (index as f64 + 0.5) * old as f64 / new as f64 - 0.5;
        let first = centre.floor() - 3.0;
        let weights: [f64; TAPS] = std::array::from_fn(|i| {
            sinc(first + i as f64 - centre) * sinc((first + i as f64 - centre) / 4.0)
        });
        ((first + TAPS as f64) as usize, weights.map(|weight| (weight / weights.iter().sum::<f64>()) as f32))
    };
    (0..new).map(of_pixel).collect()
}

/// Neither picture may be empty. The outermost pixels go on beyond the frame.
pub fn resize(image: View<u8>, width: usize, height: usize) -> Grid<u8> {
    let (across, down) = (taps(image.width, width), taps(image.height, height));
    let mut resized = Grid::filled(width, height, 0);
    let padded = image.width + 2 * TAPS;
    resized.data.par_chunks_mut(LANES * width).zip(down.par_chunks(LANES)).with_min_len(8).for_each_init(
        || (vec![0f32; image.width], vec![[0f32; LANES]; padded], vec![[0u8; LANES]; width]),
        |(line, columns, done), (rows, down)| {
            Level::best().run(
                #[inline(always)]
                || {
                    for (lane, (first, weights)) in down.iter().enumerate() {
                        let sources: [&[u8]; TAPS] = std::array::from_fn(|i| {
                            &image.row((first + i).saturating_sub(TAPS).min(image.height - 1))[..line.len()]
                        });
                        for (x, value) in line.iter_mut().enumerate() {
                            let mut sum = 0.0;
                            for i in 0..TAPS {
                                sum += weights[i] * f32::from(sources[i][x]);
                            }
                            *value = sum;
                        }
                        columns[TAPS..]
                            .iter_mut()
                            .zip(line.iter())
                            .for_each(|(column, value)| column[lane] = *value);
                    }
                    let (left, right) = (columns[TAPS], columns[padded - TAPS - 1]);
                    columns[..TAPS].fill(left);
                    columns[padded - TAPS..].fill(right);
                    for (pixels, (first, weights)) in done.iter_mut().zip(&across) {
                        let mut sums = [0.5; LANES];
                        for (column, weight) in columns[*first..][..TAPS].iter().zip(weights) {
                            (0..LANES).for_each(|lane| sums[lane] += weight * column[lane]);
                        }
                        (0..LANES).for_each(|lane| pixels[lane] = Span::of(257).split(sums[lane]).0 as u8);
                    }
                    for (lane, row) in rows.chunks_exact_mut(width).enumerate() {
                        row.iter_mut().zip(done.iter()).for_each(|(pixel, lanes)| *pixel = lanes[lane]);
                    }
                },
            );
        },
    );
    resized
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_same_size_changes_nothing_and_a_flat_picture_stays_flat() {
        let mut random = Random(1);
        for _ in 0..50 {
            let [width, height, new_width, new_height] = [(); 4].map(|()| 1 + random.below(30));
            let noise = Grid::from_fn(width, height, |_, _| random.below(256) as u8);
            assert_eq!(resize(noise.view(), width, height), noise);
            let flat = resize(Grid::filled(width, height, 255).view(), new_width, new_height);
            assert_eq!(flat, Grid::filled(new_width, new_height, 255));
        }
    }
}
