//! Small copies of part of a photo, at the speed of reading it once.

use rayon::prelude::*;

use crate::numeric::grid::{Grid, View};
use crate::numeric::simd::Level;

/// The largest factor at which the sum over a block still fits 32 bits.
pub const MAX_FACTOR: usize = 4096;

/// `columns` by `rows` square blocks of `factor` pixels a side, starting at pixel (`left`, `top`).
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    pub left: usize,
    pub top: usize,
    pub columns: usize,
    pub rows: usize,
    pub factor: usize,
}

impl Blocks {
    /// Whether there are any blocks, and all lie within a picture of this size.
    pub fn fit(&self, width: usize, height: usize) -> bool {
        let within = |start: usize, count: usize, limit: usize| {
            count > 0 && count.saturating_mul(self.factor).saturating_add(start) <= limit
        };
        (1..=MAX_FACTOR).contains(&self.factor)
            && within(self.left, self.columns, width)
            && within(self.top, self.rows, height)
    }
}

/// Returns the mean of each block, which must [`Blocks::fit`]. Rows hold `CHANNELS` values per pixel.
pub fn shrink<const CHANNELS: usize>(image: View<u8>, blocks: Blocks) -> Grid<u8> {
    shrink_at::<CHANNELS>(Level::best(), image, blocks)
}

fn shrink_at<const CHANNELS: usize>(level: Level, image: View<u8>, blocks: Blocks) -> Grid<u8> {
    let Blocks { left, top, columns, rows, factor } = blocks;
    let mut small = Grid::filled(columns * CHANNELS, rows, 0);
    let length = columns * factor * CHANNELS;
    small.data.par_chunks_mut(columns * CHANNELS).enumerate().with_min_len(16).for_each_init(
        || vec![0u32; length],
        |sums, (row, means)| {
            level.run(
                #[inline(always)]
                || {
                    let line = |y: usize| &image.row(top + row * factor + y)[left * CHANNELS..][..length];
                    if factor == 1 {
                        return means.copy_from_slice(line(0));
                    }
                    sums.iter_mut().zip(line(0)).for_each(|(sum, &value)| *sum = u32::from(value));
                    for y in 1..factor {
                        sums.iter_mut().zip(line(y)).for_each(|(sum, &value)| *sum += u32::from(value));
                    }
                    // The usual factors are spelt out, so that their loops are unrolled.
                    match factor {
                        2 => means_along::<CHANNELS>(sums, 2, means),
                        3 => means_along::<CHANNELS>(sums, 3, means),
                        _ => means_along::<CHANNELS>(sums, factor, means),
                    }
                },
            );
        },
    );
    small
}

#[inline(always)]
fn means_along<const CHANNELS: usize>(sums: &[u32], factor: usize, means: &mut [u8]) {
    let area = (factor * factor) as u32;
    let blocks = sums.as_chunks::<CHANNELS>().0.chunks_exact(factor);
    for (mean, block) in means.as_chunks_mut::<CHANNELS>().0.iter_mut().zip(blocks) {
        for channel in 0..CHANNELS {
            mean[channel] = ((block.iter().map(|pixel| pixel[channel]).sum::<u32>() + area / 2) / area) as u8;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn gives_the_mean_of_each_block_at_every_level() {
        let mut random = Random(1);
        for _ in 0..100 {
            let [left, top, columns, rows, factor] = [0, 0, 1, 1, 1].map(|least| least + random.below(9));
            let blocks = Blocks { left, top, columns, rows, factor };
            let (width, height) = (left + columns * factor + random.below(3), top + rows * factor);
            assert!(blocks.fit(width, height) && !blocks.fit(width, height - 1));
            let image = Grid::from_fn(width * 3, height, |_, _| random.below(256) as u8);
            for level in Level::available() {
                let small = shrink_at::<3>(level, image.view(), blocks);
                for (index, &mean) in small.data.iter().enumerate() {
                    let (x, y) = (left + index / 3 % columns * factor, top + index / 3 / columns * factor);
                    let value = |k: usize| image.row(y + k / factor)[(x + k % factor) * 3 + index % 3];
                    let sum: f32 = (0..factor * factor).map(|k| f32::from(value(k))).sum();
                    assert!((f32::from(mean) - sum / (factor * factor) as f32).abs() <= 0.501);
                }
            }
        }
    }

    #[test]
    fn absurd_blocks_do_not_fit() {
        let blocks = Blocks { left: 0, top: 0, columns: 1, rows: 1, factor: 1 };
        assert!(!Blocks { factor: 0, ..blocks }.fit(9, 9));
        assert!(!Blocks { columns: 0, ..blocks }.fit(9, 9));
        assert!(!Blocks { left: usize::MAX, ..blocks }.fit(9, 9));
        assert!(!Blocks { rows: usize::MAX, factor: 2, ..blocks }.fit(9, 9));
    }
}
