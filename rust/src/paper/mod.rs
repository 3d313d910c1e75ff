//! Lines 2 to 6 of the paper's Algorithm 1, one call each, so that the caller can look in between.
//!
//! | In the paper | File |
//! |---|---|
//! | Algorithm 1 | `python/cstrd/_rings/paper.py`; `mod.rs` |
//! | Background removal, pith | `python/cstrd/_locate/` |
//! | Preprocessing, the border | `python/cstrd/_rings/preprocessing.py` |
//! | Canny-Devernay edges | `edges/blur.rs`, `maxima.rs`, `link.rs` |
//! | Filtering the edges | `edges/filter.rs` |
//! | Sampling; chains and nodes | `web/sampling.rs`, `chain.rs` |
//! | Intersection matrix M; `SystemStatus` | `web/intersection.rs`, `mod.rs` |
//! | Connect chains (Algorithm 2), the nine passes, closing nearly whole chains | `connect/mod.rs` |
//! | Closest chain (Algorithm 3), the mutual check | `connect/partner.rs` |
//! | Connectivity goodness (Algorithm 4), the four criteria | `connect/criteria.rs` |
//! | Postprocessing | `complete/mod.rs` |
//! | Split and connect; completion between two rings | `complete/cut_and_join.rs`, `region.rs` |
//! | Labelme output | `python/cstrd/_formats/labelme.py` |
//! | The metric | `python/cstrd/_evaluation/metrics.py` |
//!
//! docs/method.md has the differences that matter most. These are the others.
//!
//! | Subject | The paper, or the authors' program | Here |
//! |---|---|---|
//! | Resize | Pillow's Lanczos, on colour | Lanczos with four lobes, on grey; by area first, when shrinking twofold or more |
//! | Coordinates | Scaled about the first pixel's centre | Scaled about the image's corner, and resampled on equal rays in the input |
//! | Linking edges | Among all maxima | Among those that reach `th_low` |
//! | Rays | Whole degrees | Any number. The 20 nodes at a chain's end become 20 degrees |
//! | M | A square matrix | A bit set of rays for each chain, whose AND is an entry |
//! | Order of supports | Every chain, until nothing changes | The same order, skipping those whose surroundings have not changed |
//! | Partners at both ends | The program favours end A | The closer one, as the paper says |
//! | Closing in postprocessing | The pseudo-code says 75% | 90%, and then the longest chain with 50%, as the program does |

mod complete;
mod connect;
mod edges;
mod web;

use crate::numeric::filters::directions;
use crate::numeric::grid::View;
use complete::complete_chains;
use connect::connect_chains;
use edges::{Curve, detect_edges, filter_by_angle};
use web::{Chain, Kind, Node, sample_curves};

/// The curves, and later the chains, of one image as they pass through the stages.
pub struct SpiderWeb {
    pith: [f32; 2],
    border: Chain,
    curves: Vec<Curve>,
    chains: Vec<Chain>,
}

impl SpiderWeb {
    /// `border` has the disc's radius on each ray, and so sets the number of rays.
    pub fn new(pith: [f32; 2], border: &[f32]) -> Self {
        let border = Chain::from_radii(Kind::Border, border.len(), 0, border.iter().copied());
        Self { pith, border, curves: Vec::new(), chains: Vec::new() }
    }

    pub fn rays(&self) -> usize {
        self.border.rays()
    }

    pub fn detect_edges(&mut self, image: View<u8>, sigma: f32, th_low: f32, th_high: f32) {
        self.curves = detect_edges(image, sigma, th_low, th_high);
    }

    pub fn filter_edges(&mut self, alpha: f32) {
        self.curves = filter_by_angle(&self.curves, self.pith, alpha);
    }

    pub fn sample_edges(&mut self, min_chain_length: usize) {
        let curves = std::mem::take(&mut self.curves);
        self.chains = sample_curves(&curves, self.pith, self.rays(), min_chain_length);
    }

    pub fn connect_chains(&mut self) {
        self.chains = connect_chains(std::mem::take(&mut self.chains), self.border.clone());
    }

    pub fn complete_chains(&mut self) {
        self.chains = complete_chains(std::mem::take(&mut self.chains));
    }

    fn edge_chains(&self) -> impl Iterator<Item = &Chain> {
        self.chains.iter().filter(|chain| chain.kind == Kind::Edge)
    }

    /// The present curves or chains as x, y points. A closed one repeats its first point.
    pub fn polylines(&self) -> Vec<Vec<[f32; 2]>> {
        let directions = directions(self.rays());
        let of_curves =
            self.curves.iter().map(|curve| curve.iter().map(|point| [point.x, point.y]).collect());
        let of_chains = self.edge_chains().map(|chain| {
            let nodes = chain.nodes_by_ray().chain(chain.nodes_by_ray().take(usize::from(chain.is_closed())));
            nodes
                .map(|(ray, node)| [0, 1].map(|axis| self.pith[axis] + node.radius * directions[ray][axis]))
                .collect()
        });
        of_curves.chain(of_chains).collect()
    }

    /// The closed chains from the pith outward, each as one node per ray. Where two cross, they trade nodes.
    pub fn rings(&self) -> Vec<Vec<Node>> {
        let closed: Vec<&Chain> = self.edge_chains().filter(|chain| chain.is_closed()).collect();
        let mut rings = vec![Vec::new(); closed.len()];
        for ray in 0..self.rays() {
            let mut nodes: Vec<Node> = closed.iter().filter_map(|chain| chain.node(ray)).collect();
            nodes.sort_by(|a, b| a.radius.total_cmp(&b.radius));
            rings.iter_mut().zip(nodes).for_each(|(ring, node)| ring.push(node));
        }
        rings
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::edges::EdgePoint;
    use crate::testing::Random;

    /// A wandering arc, or now and then a scribble that ignores the pith.
    fn random_curve(random: &mut Random) -> Curve {
        let (mut angle, mut radius) = (random.between(0.0, 7.0), random.between(0.0, 120.0));
        let (turn, jitter) = (random.between(-0.1, 0.1), random.unit().powi(8) * 30.0);
        let point = |_| {
            angle += turn + jitter * random.between(-0.1, 0.1);
            radius += (0.2 + jitter) * random.between(-1.0, 1.0);
            EdgePoint { x: radius * angle.cos(), y: radius * angle.sin(), gx: angle.cos(), gy: angle.sin() }
        };
        (0..(turn.abs() * 1500.0) as usize).map(point).collect()
    }

    #[test]
    fn random_curves_give_closed_and_ordered_rings() {
        let mut random = Random(9);
        let mut total = 0;
        for _ in 0..150 {
            let rays = 3 + (random.unit().powi(2) * 500.0) as usize;
            let border: Vec<f32> = (0..rays).map(|_| random.between(90.0, 110.0)).collect();
            let mut web = SpiderWeb::new([random.between(-3.0, 3.0), 0.0], &border);
            web.curves = (0..random.below(80)).map(|_| random_curve(&mut random)).collect();
            web.filter_edges(random.between(1.0, 180.0));
            web.sample_edges(1 + random.below(3));
            web.connect_chains();
            web.complete_chains();
            let rings = web.rings();
            assert!(
                rings.iter().all(|ring| ring.len() == rays && ring.iter().all(|node| node.radius >= 0.0))
            );
            assert!(rings.is_sorted_by(|a, b| a.iter().zip(b).all(|(a, b)| a.radius <= b.radius)));
            total += rings.len();
        }
        assert!(total > 150);
    }
}
