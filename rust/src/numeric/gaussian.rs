//! The Gaussian kernel, and convolving a line with it.

/// The centre weight and one wing of a Gaussian, cut where it falls to a thousandth.
pub fn half_kernel(sigma: f32) -> Vec<f32> {
    let radius = (3.717 * sigma).ceil() as usize;
    let wing = (1..=radius).map(|i| (-0.5 * (i as f64 / f64::from(sigma)).powi(2)).exp());
    let weights: Vec<f64> = std::iter::once(1.0).chain(wing).collect();
    let sum = 2.0 * weights.iter().sum::<f64>() - 1.0;
    weights.iter().map(|weight| (weight / sum) as f32).collect()
}

/// Reflects an index into `0..len`, repeating the edge pixel.
#[inline(always)]
pub fn mirror(index: isize, len: usize) -> usize {
    let reflected = index.max(-1 - index) as usize;
    let folded = if reflected < 2 * len { reflected } else { reflected % (2 * len) };
    folded.min(2 * len - 1 - folded)
}

/// Sets `out[i]` to the kernel's weighted sum of the pairs of slices that `tap` gives for each distance.
#[inline(always)]
pub fn convolve<'a>(kernel: &[f32], tap: impl Fn(usize) -> (&'a [f32], &'a [f32]), out: &mut [f32]) {
    match out.len() {
        64.. => convolve_blocks::<64>(kernel, tap, out),
        16.. => convolve_blocks::<16>(kernel, tap, out),
        _ => convolve_blocks::<1>(kernel, tap, out),
    }
}

/// Sums `BLOCK` values at a time in registers.
#[inline(always)]
fn convolve_blocks<'a, const BLOCK: usize>(
    kernel: &[f32],
    tap: impl Fn(usize) -> (&'a [f32], &'a [f32]),
    out: &mut [f32],
) {
    for start in (0..out.len()).step_by(BLOCK) {
        // The last block steps back over the one before it, which spares a slow remainder loop.
        let start = start.min(out.len() - BLOCK);
        let centre = &tap(0).0[start..][..BLOCK];
        let mut sums = [0.0; BLOCK];
        for i in 0..BLOCK {
            sums[i] = kernel[0] * centre[i];
        }
        for (k, weight) in kernel.iter().enumerate().skip(1) {
            let (before, after) = tap(k);
            let (before, after) = (&before[start..][..BLOCK], &after[start..][..BLOCK]);
            for i in 0..BLOCK {
                sums[i] += weight * (before[i] + after[i]);
            }
        }
        out[start..][..BLOCK].copy_from_slice(&sums);
    }
}
