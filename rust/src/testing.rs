//! Seeded random numbers for the property tests.

pub struct Random(pub u64);

impl Random {
    /// A number from 0 up to, but not including, 1.
    pub fn unit(&mut self) -> f32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 40) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.unit() * limit as f32) as usize
    }
}
