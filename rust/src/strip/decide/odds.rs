//! From a curve's cues to the odds that it is a boundary.

use std::collections::HashMap;

use crate::strip::cues::Cues;

/// A network with one hidden layer, as `training/` fits it.
pub struct Weights {
    units: Vec<Unit>,
    offset: f32,
}

struct Unit {
    of_cues: [f32; Cues::NAMES.len()],
    bias: f32,
    weight: f32,
}

impl Weights {
    /// Each unit has a weight under the name of each cue that it uses, a `bias`, and its own `weight`.
    pub fn new(units: &[HashMap<String, f32>], offset: f32) -> Self {
        let unit = |named: &HashMap<String, f32>| {
            let of = |name: &str| named.get(name).copied().unwrap_or(0.0);
            Unit { of_cues: Cues::NAMES.map(of), bias: of("bias"), weight: of("weight") }
        };
        Self { units: units.iter().map(unit).collect(), offset }
    }

    pub fn log_odds(&self, cues: &Cues) -> f32 {
        let values = cues.values();
        let term = |unit: &Unit| {
            let sum =
                unit.bias + unit.of_cues.iter().zip(values).map(|(weight, cue)| weight * cue).sum::<f32>();
            unit.weight * sum / (1.0 + sum * sum).sqrt()
        };
        self.offset + self.units.iter().map(term).sum::<f32>()
    }
}
