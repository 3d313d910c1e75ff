//! The region between two consecutive rings, and interpolation within it.

use crate::paper::web::{Chain, End, Node};

#[derive(Clone, Copy)]
pub struct Region<'a> {
    pub inner: &'a Chain,
    pub outer: &'a Chain,
}

impl<'a> Region<'a> {
    fn limits(&self, ray: usize) -> [f32; 2] {
        [self.inner, self.outer].map(|ring| ring.radius(ray).unwrap_or(0.0))
    }

    pub fn contains(&self, chain: &Chain) -> bool {
        chain.nodes_by_ray().all(|(ray, node)| {
            let [inner, outer] = self.limits(ray);
            inner < node.radius && node.radius < outer
        })
    }

    /// Where a radius lies, from 0 at the inner ring to 1 at the outer.
    fn fraction(&self, ray: usize, radius: f32) -> f32 {
        let [inner, outer] = self.limits(ray);
        if outer > inner { (radius - inner) / (outer - inner) } else { 0.5 }
    }

    /// The ring nearer to one end of a chain.
    pub fn support_for(&self, chain: &Chain, end: End) -> &'a Chain {
        if self.fraction(chain.end_ray(end), chain.end_radius(end)) < 0.5 { self.inner } else { self.outer }
    }

    /// The nodes from one end of `source` to the facing end of `partner`, whose fraction changes linearly.
    pub fn gap(&self, source: &Chain, end: End, partner: &Chain) -> Vec<Node> {
        let fraction_at = |chain: &Chain, end| self.fraction(chain.end_ray(end), chain.end_radius(end));
        let (from, to) = (fraction_at(source, end), fraction_at(partner, end.other()));
        // A chain of one node that closes on itself goes the whole way round.
        let steps = Some(source.steps_to(end, partner.end_ray(end.other()))).filter(|&steps| steps > 0);
        let steps = steps.unwrap_or(source.rays());
        let node = |step: usize| {
            let [inner, outer] = self.limits(source.ray_beyond(end, step));
            Node::inferred(inner + (outer - inner) * (from + (to - from) * step as f32 / steps as f32))
        };
        (1..steps).map(node).collect()
    }
}
