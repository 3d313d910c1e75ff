//! The paper's intersection matrix M, in which an entry says whether some ray crosses both chains.

use super::{Chain, ChainId, End};

/// M in factored form: a bit set of rays for each chain. An entry is the AND of two sets, a merge rewrites
/// only the sets of its two chains, and memory grows with the number of chains, not with its square.
pub struct IntersectionMatrix {
    rays: usize,
    words: usize,
    bits: Vec<u64>,
}

impl IntersectionMatrix {
    pub fn new(rays: usize) -> Self {
        Self { rays, words: rays.div_ceil(64), bits: Vec::new() }
    }

    /// Brings a chain's row and column up to date.
    pub fn set(&mut self, id: ChainId, chain: &Chain) {
        self.bits.resize(self.bits.len().max((id + 1) * self.words), 0);
        let (first, end) = (chain.end_ray(End::A), chain.end_ray(End::A) + chain.len());
        for (index, word) in self.bits[id * self.words..][..self.words].iter_mut().enumerate() {
            let rays_below = |limit: usize| !u64::MAX.unbounded_shl(limit.saturating_sub(64 * index) as u32);
            *word = rays_below(end.min(self.rays)) & !rays_below(first)
                | rays_below(end.saturating_sub(self.rays));
        }
    }

    pub fn get(&self, a: ChainId, b: ChainId) -> bool {
        let row = |id: ChainId| &self.bits[id * self.words..][..self.words];
        row(a).iter().zip(row(b)).any(|(a, b)| a & b != 0)
    }
}
