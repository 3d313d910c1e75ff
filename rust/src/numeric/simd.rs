//! Vector instructions chosen at run time.
//!
//! A kernel is written once, as plain loops marked `#[inline(always)]`, and compiled for each level.
//! Rust never fuses or reorders float operations, so every level gives the same bits.

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level(Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// SSE2 on x86-64 and NEON on 64-bit ARM.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Level {
    /// Every level that runs here, the widest last.
    pub fn available() -> impl Iterator<Item = Level> {
        [
            (Kind::Baseline, true),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (
                Kind::Avx512,
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl"),
            ),
        ]
        .into_iter()
        .filter_map(|(kind, present)| present.then_some(Level(kind)))
    }

    pub fn best() -> Level {
        Level::available().last().unwrap_or(Level(Kind::Baseline))
    }

    /// Runs `kernel`, a closure marked `#[inline(always)]`, compiled for this level.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        match self.0 {
            Kind::Baseline => kernel(),
            // SAFETY: a `Level` is only made after its features were detected.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { with_avx2(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => unsafe { with_avx512(kernel) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vl")]
fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Unlike `f32::max`, this is a single vector instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
