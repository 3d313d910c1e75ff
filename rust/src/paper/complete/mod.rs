//! The paper's postprocessing: completing the open chains between each two rings.

mod cut_and_join;
mod region;

use rayon::prelude::*;
use region::Region;

use crate::paper::connect::NEARLY_WHOLE;
use crate::paper::web::{Chain, ChainId, End, Kind, Web};

/// Half a ring is enough evidence for the whole, once nothing more can be joined to it.
const ENOUGH: f32 = 0.5;

/// Takes connected chains, the centre and the border among them, and returns the edge chains, with every one
/// closed that can be.
pub fn complete_chains(chains: Vec<Chain>) -> Vec<Chain> {
    let (mut rings, mut open): (Vec<_>, Vec<_>) = chains.into_iter().partition(Chain::is_closed);
    rings.sort_by(|a, b| a.mean_radius().total_cmp(&b.mean_radius()));
    let regions = rings.windows(2).map(|pair| Region { inner: &pair[0], outer: &pair[1] });
    let work: Vec<_> = regions.map(|region| (region, take_inside(region, &mut open))).collect();
    let completed: Vec<Chain> =
        work.into_par_iter().flat_map(|(region, chains)| complete_region(region, chains)).collect();
    rings.into_iter().filter(|ring| ring.kind == Kind::Edge).chain(completed).chain(open).collect()
}

fn take_inside(region: Region, chains: &mut Vec<Chain>) -> Vec<Chain> {
    chains.extract_if(.., |chain| region.contains(chain)).collect()
}

/// Closes one ring if it can, and then does the same on both sides of that ring.
fn complete_region(region: Region, mut chains: Vec<Chain>) -> Vec<Chain> {
    if chains.is_empty() {
        return chains;
    }
    chains.sort_by_key(|chain| std::cmp::Reverse(chain.len()));
    let mut web = Web::new(region.inner.rays(), chains);
    let Some(id) = chain_to_close(&mut web, region) else { return web.into_chains() };
    let mut ring = web.remove(id);
    if !ring.is_closed() {
        ring.extend(End::B, &region.gap(&ring, End::B, &ring));
    }
    let mut rest = web.into_chains();
    let (inward, outward) = (Region { outer: &ring, ..region }, Region { inner: &ring, ..region });
    let (inside, outside) = (take_inside(inward, &mut rest), take_inside(outward, &mut rest));
    let (inside, outside) =
        rayon::join(|| complete_region(inward, inside), || complete_region(outward, outside));
    [inside, vec![ring], outside, rest].concat()
}

/// Extends chains, longest first, until one is nearly whole. Failing that, the longest may still be enough.
fn chain_to_close(web: &mut Web, region: Region) -> Option<ChainId> {
    for id in web.ids().collect::<Vec<_>>() {
        if !web.chain(id).is_empty() {
            cut_and_join::extend_chain(web, region, id);
            if web.chain(id).covers(NEARLY_WHOLE) {
                return Some(id);
            }
        }
    }
    web.ids().max_by_key(|&id| web.chain(id).len()).filter(|&id| web.chain(id).covers(ENOUGH))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::web::tests::arc;

    fn outer_radius(ray: f32) -> f32 {
        200.0 + 20.0 * (2.0 * ray.to_radians()).sin()
    }

    /// An arc at a fixed fraction of the way from a circle to an oval.
    fn at_fraction(first: usize, len: usize, fraction: f32) -> Chain {
        arc(first, len, |i| 100.0 + fraction * (outer_radius(first as f32 + i) - 100.0))
    }

    fn new_rings(mut chains: Vec<Chain>) -> Vec<Chain> {
        chains.extend([at_fraction(0, 360, 0.0), at_fraction(0, 360, 1.0)]);
        complete_chains(chains).into_iter().filter(Chain::is_closed).skip(2).collect()
    }

    fn seen(ring: &Chain) -> usize {
        ring.nodes_by_ray().filter(|(_, node)| node.seen).count()
    }

    #[test]
    fn half_a_ring_is_completed_at_its_fraction() {
        let rings = new_rings(vec![at_fraction(300, 180, 0.3)]);
        let whole = at_fraction(0, 360, 0.3);
        assert!(
            rings[0]
                .nodes_by_ray()
                .all(|(ray, node)| (node.radius - whole.radius(ray).unwrap()).abs() < 0.01)
        );
        assert!(new_rings(vec![at_fraction(300, 179, 0.3)]).is_empty());
    }

    #[test]
    fn chains_that_overlap_a_little_are_cut_and_joined() {
        let rings = new_rings(vec![
            at_fraction(0, 170, 0.3),
            at_fraction(160, 110, 0.301),
            at_fraction(260, 110, 0.3),
        ]);
        assert_eq!(rings.iter().map(seen).collect::<Vec<_>>(), [360]);
    }

    #[test]
    fn chains_that_overlap_for_long_are_not_joined() {
        assert!(new_rings(vec![at_fraction(0, 170, 0.3), at_fraction(120, 160, 0.301)]).is_empty());
    }

    #[test]
    fn a_new_ring_splits_its_region_and_both_halves_are_completed() {
        let rings =
            new_rings(vec![at_fraction(0, 200, 0.2), at_fraction(0, 340, 0.5), at_fraction(0, 190, 0.8)]);
        assert_eq!(rings.iter().map(seen).collect::<Vec<_>>(), [200, 340, 190]);
    }

    #[test]
    fn a_chain_that_leaves_its_region_is_not_completed() {
        assert!(new_rings(vec![arc(0, 200, |i| 95.0 + 0.2 * i)]).is_empty());
    }
}
