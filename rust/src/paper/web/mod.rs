//! The spider web: chains of nodes on rays from the pith.

mod chain;
mod intersection;
mod sampling;

pub use chain::{Chain, End, Kind, Node};
pub use sampling::sample_curves;

use intersection::IntersectionMatrix;

pub type ChainId = usize;

/// How many steps from ray to ray make up an angle.
pub fn steps_in(degrees: f32, rays: usize) -> f32 {
    degrees * rays as f32 / 360.0
}

/// A node as its ray lists it.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub radius: f32,
    chain: u32,
}

impl Crossing {
    pub fn chain(&self) -> ChainId {
        self.chain as ChainId
    }
}

/// An arena of chains with stable ids, indexed by ray. A chain that was removed stays behind empty.
pub struct Web {
    chains: Vec<Chain>,
    /// Each ray's nodes, sorted by radius.
    crossings: Vec<Vec<Crossing>>,
    intersections: IntersectionMatrix,
}

impl Web {
    pub fn new(rays: usize, chains: Vec<Chain>) -> Self {
        let mut crossings = vec![Vec::new(); rays];
        let mut intersections = IntersectionMatrix::new(rays);
        for (id, chain) in chains.iter().enumerate() {
            intersections.set(id, chain);
            for (ray, node) in chain.nodes_by_ray() {
                crossings[ray].push(Crossing { radius: node.radius, chain: id as u32 });
            }
        }
        crossings.iter_mut().for_each(|ray| ray.sort_by(|a, b| a.radius.total_cmp(&b.radius)));
        Self { chains, crossings, intersections }
    }

    pub fn rays(&self) -> usize {
        self.crossings.len()
    }

    pub fn chain(&self, id: ChainId) -> &Chain {
        &self.chains[id]
    }

    /// The chains that have not been removed or merged into another.
    pub fn ids(&self) -> impl Iterator<Item = ChainId> {
        (0..self.chains.len()).filter(|&id| !self.chains[id].is_empty())
    }

    pub fn into_chains(self) -> Vec<Chain> {
        self.chains.into_iter().filter(|chain| !chain.is_empty()).collect()
    }

    /// Whether some ray crosses both chains.
    pub fn intersect(&self, a: ChainId, b: ChainId) -> bool {
        self.intersections.get(a, b)
    }

    /// The nodes of a ray that lie below `radius`, and the rest.
    pub fn split_ray(&self, ray: usize, radius: f32) -> (&[Crossing], &[Crossing]) {
        let crossings = &self.crossings[ray];
        crossings.split_at(crossings.partition_point(|crossing| crossing.radius < radius))
    }

    /// Where a ray lists the node of a chain that crosses it at `radius`.
    fn position(&self, id: ChainId, ray: usize, radius: f32) -> usize {
        let (below, rest) = self.split_ray(ray, radius);
        below.len() + rest.iter().take_while(|crossing| crossing.chain() != id).count()
    }

    /// The nearest chains inward and outward of a chain, along one of its rays.
    pub fn neighbours(&self, id: ChainId, ray: usize) -> [Option<ChainId>; 2] {
        let Some(radius) = self.chains[id].radius(ray) else { return [None; 2] };
        let position = self.position(id, ray, radius);
        [position.wrapping_sub(1), position + 1].map(|at| self.crossings[ray].get(at).map(Crossing::chain))
    }

    fn list(&mut self, id: ChainId, ray: usize, radius: f32) {
        let position = self.split_ray(ray, radius).0.len();
        self.crossings[ray].insert(position, Crossing { radius, chain: id as u32 });
    }

    pub fn insert(&mut self, chain: Chain) -> ChainId {
        let id = self.chains.len();
        chain.nodes_by_ray().for_each(|(ray, node)| self.list(id, ray, node.radius));
        self.intersections.set(id, &chain);
        self.chains.push(chain);
        id
    }

    pub fn remove(&mut self, id: ChainId) -> Chain {
        let chain = self.chains[id].take();
        for (ray, node) in chain.nodes_by_ray() {
            let position = self.position(id, ray, node.radius);
            self.crossings[ray].remove(position);
        }
        self.intersections.set(id, &self.chains[id]);
        chain
    }

    /// Adds nodes, given in the order that they leave the chain, to one of its ends.
    pub fn extend(&mut self, id: ChainId, end: End, nodes: &[Node]) {
        for (step, node) in nodes.iter().enumerate() {
            self.list(id, self.chains[id].ray_beyond(end, step + 1), node.radius);
        }
        self.chains[id].extend(end, nodes);
        self.intersections.set(id, &self.chains[id]);
    }

    /// Adds the nodes of a gap to a chain, and then those of the partner beyond it, which ceases to exist.
    pub fn merge(&mut self, id: ChainId, end: End, gap: &[Node], partner: ChainId) {
        self.extend(id, end, gap);
        let absorbed = self.chains[partner].take();
        for (ray, node) in absorbed.nodes_by_ray() {
            let position = self.position(partner, ray, node.radius);
            self.crossings[ray][position].chain = id as u32;
        }
        self.chains[id]
            .extend(end, &absorbed.nodes_from(end.other()).map(|(_, node)| node).collect::<Vec<_>>());
        self.intersections.set(id, &self.chains[id]);
        self.intersections.set(partner, &self.chains[partner]);
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::testing::Random;

    /// A chain on 360 rays, with a radius for each step from its first ray.
    pub fn arc(first: usize, len: usize, radius: impl Fn(f32) -> f32) -> Chain {
        Chain::from_radii(Kind::Edge, 360, first, (0..len).map(|step| radius(step as f32)))
    }

    pub fn random_chains(random: &mut Random, rays: usize, count: usize) -> Vec<Chain> {
        let chain = |_| {
            let (base, slope) = (random.between(5.0, 100.0).round(), random.between(-0.01, 0.3));
            let longest = 1 + random.below(rays);
            let radii = (0..1 + random.below(longest)).map(|step| base + slope * step as f32);
            Chain::from_radii(Kind::Edge, rays, random.below(rays), radii)
        };
        (0..count).map(chain).collect()
    }

    pub fn assert_consistent(web: &Web) {
        for (ray, crossings) in web.crossings.iter().enumerate() {
            assert!(crossings.is_sorted_by(|a, b| a.radius <= b.radius));
            assert!(crossings.iter().all(|c| web.chain(c.chain()).radius(ray) == Some(c.radius)));
            assert_eq!(crossings.len(), web.ids().filter(|&id| web.chain(id).radius(ray).is_some()).count());
        }
        for (a, b) in web.ids().flat_map(|a| web.ids().map(move |b| (a, b))) {
            let shared = web.chain(a).nodes_by_ray().any(|(ray, _)| web.chain(b).radius(ray).is_some());
            assert_eq!(web.intersect(a, b), shared);
        }
    }

    #[test]
    fn neighbours_are_the_nearest_chains_on_the_ray() {
        let web = Web::new(360, vec![arc(350, 20, |_| 20.0), arc(0, 5, |_| 30.0), arc(0, 9, |_| 40.0)]);
        assert_eq!(web.neighbours(1, 2), [Some(0), Some(2)]);
        assert_eq!(web.neighbours(0, 7), [None, Some(2)]);
    }

    #[test]
    fn a_merge_across_ray_zero_updates_the_matrix() {
        let mut web = Web::new(360, vec![arc(2, 5, |_| 20.0), arc(350, 8, |_| 22.0), arc(359, 2, |_| 40.0)]);
        assert!(!web.intersect(0, 2));
        web.merge(0, End::A, &[Node::inferred(21.0); 4], 1);
        assert!(web.intersect(0, 2));
        assert_eq!((web.chain(0).end_ray(End::A), web.chain(0).len()), (350, 17));
        assert_consistent(&web);
    }

    #[test]
    fn index_and_matrix_equal_naive_ones_after_removals_and_insertions() {
        let mut random = Random(6);
        for rays in [3, 64, 65, 200] {
            let mut web = Web::new(rays, random_chains(&mut random, rays, 30));
            let moved = web.remove(7);
            web.remove(3);
            web.insert(moved);
            assert_consistent(&web);
        }
    }
}
