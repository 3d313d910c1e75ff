//! Connecting chains: the paper's Algorithm 2, run nine times with ever looser thresholds.

pub mod criteria;
mod partner;

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Bound;

use criteria::{Join, Thresholds};
use partner::Candidates;

use crate::paper::web::{Chain, ChainId, Crossing, End, Node, Web};

/// A chain with nodes on this share of the rays is closed.
pub const NEARLY_WHOLE: f32 = 0.9;

const fn pass(
    radial: f32,
    distribution: f32,
    derivative: f32,
    degrees: f32,
    from_centre: bool,
) -> Thresholds {
    Thresholds {
        radial_tolerance: radial,
        distribution_size: distribution,
        regular_derivative: derivative,
        neighbourhood: degrees,
        derivative_from_centre: from_centre,
    }
}

/// The paper's table of connectivity parameters.
pub const PASSES: [Thresholds; 9] = [
    pass(0.1, 2.0, 1.5, 10.0, false),
    pass(0.2, 2.0, 1.5, 10.0, false),
    pass(0.1, 3.0, 1.5, 22.0, false),
    pass(0.2, 3.0, 1.5, 22.0, false),
    pass(0.1, 3.0, 1.5, 45.0, false),
    pass(0.2, 3.0, 1.5, 45.0, false),
    pass(0.1, 2.0, 2.0, 22.0, true),
    pass(0.2, 3.0, 2.0, 45.0, true),
    pass(0.2, 3.0, 2.0, 45.0, true),
];

/// Connects edge chains. The result includes the centre chain and the border, which joins in the last pass.
pub fn connect_chains(mut chains: Vec<Chain>, border: Chain) -> Vec<Chain> {
    let rays = border.rays();
    chains.push(Chain::centre(rays));
    let mut web = Web::new(rays, chains);
    let [early @ .., last] = &PASSES;
    early.iter().for_each(|thresholds| Pass::run(&mut web, thresholds));
    web.insert(border);
    Pass::run(&mut web, last);
    web.into_chains()
}

/// Orders chains from the longest to the shortest.
type Rank = (Reverse<usize>, ChainId);

struct Pass<'a> {
    web: &'a mut Web,
    thresholds: &'a Thresholds,
    /// Supports that have not been tried since their surroundings last changed.
    pending: BTreeSet<Rank>,
}

impl<'a> Pass<'a> {
    fn run(web: &'a mut Web, thresholds: &'a Thresholds) {
        let mut pass = Pass { web, thresholds, pending: BTreeSet::new() };
        pass.pending = pass.web.ids().map(|id| pass.rank(id)).collect();
        let mut cursor = Bound::Unbounded;
        while let Some(&rank) = pass.pending.range((cursor, Bound::Unbounded)).next().or(pass.pending.first())
        {
            pass.pending.remove(&rank);
            cursor = Bound::Excluded(rank);
            if rank != pass.rank(rank.1) {
                continue;
            }
            pass.close_if_nearly_whole(rank.1);
            // Work moves on to a chain that has outgrown its support, as it is the better guide.
            if let Some(longer) = pass.connect_around(rank.1).filter(|grown| *grown < rank) {
                cursor = Bound::Included(longer);
            }
        }
        let mut ranks: Vec<Rank> = pass.web.ids().map(|id| pass.rank(id)).collect();
        ranks.sort_unstable();
        ranks.into_iter().for_each(|(_, id)| pass.close_if_nearly_whole(id));
    }

    fn rank(&self, id: ChainId) -> Rank {
        (Reverse(self.web.chain(id).len()), id)
    }

    /// Joins what can be joined on both sides of a support, and returns the longest chain that grew.
    fn connect_around(&mut self, support: ChainId) -> Option<Rank> {
        let mut grown = Vec::new();
        for mut candidates in Candidates::around(self.web, support).into_iter().rev() {
            for source in candidates.chains(self.web) {
                while let Some((end, partner, gap)) = self.closest_join(&candidates, source) {
                    let junction = self.web.chain(source).end_ray(end);
                    self.web.merge(source, end, &gap, partner);
                    candidates.record_merge(source, end, partner);
                    self.revisit_around(source, end, junction, gap.len());
                    grown.push(source);
                }
            }
        }
        grown.into_iter().map(|id| self.rank(id)).min()
    }

    fn closest_join(&self, candidates: &Candidates, source: ChainId) -> Option<(End, ChainId, Vec<Node>)> {
        let options = End::BOTH.into_iter().filter_map(|end| {
            let partner = candidates.mutual_partner(self.web, source, end, self.thresholds)?;
            Some((partner, candidates.join(self.web, source, end, partner)))
        });
        let (partner, join) = options.min_by(|a, b| a.1.length().total_cmp(&b.1.length()))?;
        Some((join.end, partner, join.gap()?))
    }

    /// Queues a chain that grew past the ray `junction`, and the supports that see its new nodes or its ends.
    fn revisit_around(&mut self, id: ChainId, end: End, junction: usize, gap: usize) {
        let (chain, rays) = (self.web.chain(id), self.web.rays());
        let bridged =
            (0..gap + 2).map(|step| (junction + if end == End::A { 2 * rays - step } else { step }) % rays);
        let changed = bridged.chain(End::BOTH.map(|end| chain.end_ray(end)));
        let mut supports: Vec<ChainId> =
            changed.flat_map(|ray| self.web.neighbours(id, ray)).flatten().collect();
        supports.push(id);
        supports.sort_unstable();
        supports.dedup();
        for support in supports {
            self.pending.insert(self.rank(support));
        }
    }

    fn close_if_nearly_whole(&mut self, id: ChainId) {
        let chain = self.web.chain(id);
        if chain.is_closed() || !chain.covers(NEARLY_WHOLE) {
            return;
        }
        let closing = closing_join(self.web, id).filter(|join| !join.is_blocked(self.web, [id, id]));
        if let Some(gap) = closing.and_then(|join| join.gap()) {
            let junction = chain.end_ray(End::B);
            self.web.extend(id, End::B, &gap);
            self.revisit_around(id, End::B, junction, gap.len());
        }
    }
}

/// The join of an open chain to itself, along the nearest chain that spans its gap.
fn closing_join(web: &Web, id: ChainId) -> Option<Join<'_>> {
    let chain = web.chain(id);
    let radius = chain.end_radius(End::A);
    let (below, above) = web.split_ray(chain.end_ray(End::A), radius);
    let along =
        |support: ChainId| Join { support: web.chain(support), source: chain, end: End::B, partner: chain };
    let spans = |crossing: &&Crossing| crossing.chain() != id && along(crossing.chain()).gap().is_some();
    let nearest = [below.iter().rev().find(spans), above.iter().find(spans)].into_iter().flatten();
    nearest
        .min_by(|a, b| (a.radius - radius).abs().total_cmp(&(b.radius - radius).abs()))
        .map(|c| along(c.chain()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::web::Kind;
    use crate::paper::web::tests::{arc, assert_consistent, random_chains};
    use crate::testing::Random;

    fn wavy(first: usize, len: usize, base: f32) -> Chain {
        arc(first, len, |i| base + 3.0 * (4.0 * (first as f32 + i).to_radians()).sin())
    }

    fn lengths_after_first_pass(chains: Vec<Chain>) -> Vec<usize> {
        let mut web = Web::new(360, chains);
        Pass::run(&mut web, &PASSES[0]);
        web.into_chains().iter().map(Chain::len).collect()
    }

    #[test]
    fn broken_rings_close_and_take_their_shape_from_the_support() {
        let pieces = [(0, 360, 100.0), (340, 100, 120.0), (110, 90, 120.0), (205, 120, 120.0)];
        let border = Chain::from_radii(Kind::Border, 360, 0, std::iter::repeat_n(200.0, 360));
        let chains = connect_chains(pieces.map(|(first, len, base)| wavy(first, len, base)).to_vec(), border);
        assert!(chains.len() == 4 && chains.iter().all(Chain::is_closed));
        let whole = wavy(0, 360, 120.0);
        assert!(
            chains[1]
                .nodes_by_ray()
                .all(|(ray, node)| (node.radius - whole.radius(ray).unwrap()).abs() < 0.01)
        );
        assert_eq!(chains[1].nodes_by_ray().filter(|(_, node)| node.seen).count(), 310);
    }

    #[test]
    fn a_gap_as_wide_as_the_neighbourhood_is_left() {
        let with_gap_to = |ray| {
            lengths_after_first_pass(vec![wavy(0, 360, 100.0), wavy(0, 50, 120.0), wavy(ray, 40, 120.0)])
        };
        assert_eq!(with_gap_to(58), [360, 98]);
        assert_eq!(with_gap_to(59), [360, 50, 40]);
    }

    #[test]
    fn a_shadowed_endpoint_is_no_candidate() {
        let web = Web::new(
            360,
            vec![wavy(0, 360, 100.0), wavy(0, 50, 120.0), wavy(10, 20, 130.0), wavy(40, 20, 130.0)],
        );
        assert_eq!(Candidates::around(&web, 0)[1].chains(&web), [1, 3]);
    }

    #[test]
    fn the_radially_better_of_two_overlapping_partners_wins() {
        let loose = Thresholds { radial_tolerance: 0.3, regular_derivative: 99.0, ..PASSES[0] };
        let web = Web::new(
            360,
            vec![wavy(0, 360, 100.0), wavy(0, 50, 120.0), wavy(52, 30, 124.0), wavy(55, 30, 120.0)],
        );
        assert_eq!(Candidates::around(&web, 0)[1].mutual_partner(&web, 1, End::B, &loose), Some(3));
    }

    #[test]
    fn a_partner_that_prefers_another_is_refused() {
        let loose = Thresholds { radial_tolerance: 0.3, regular_derivative: 99.0, ..PASSES[0] };
        let web = Web::new(
            360,
            vec![wavy(0, 360, 100.0), wavy(0, 50, 120.0), wavy(20, 33, 124.0), wavy(55, 30, 120.0)],
        );
        let outward = &Candidates::around(&web, 0)[1];
        assert_eq!(outward.mutual_partner(&web, 2, End::B, &loose), None);
        assert_eq!(outward.mutual_partner(&web, 1, End::B, &loose), Some(3));
    }

    #[test]
    fn a_nearly_whole_chain_closes_unless_something_is_in_the_way() {
        let support = || wavy(0, 360, 100.0);
        assert_eq!(lengths_after_first_pass(vec![support(), wavy(0, 324, 120.0)]), [360, 360]);
        assert_eq!(lengths_after_first_pass(vec![support(), wavy(0, 323, 120.0)]), [360, 323]);
        assert_eq!(
            lengths_after_first_pass(vec![support(), wavy(0, 324, 120.0), wavy(340, 3, 121.0)]),
            [360, 324, 3]
        );
    }

    #[test]
    fn the_web_stays_consistent_on_random_chains() {
        let mut random = Random(8);
        for rays in [3, 17, 90, 360, 500] {
            let mut web = Web::new(rays, random_chains(&mut random, rays, 80));
            web.insert(Chain::centre(rays));
            PASSES.iter().for_each(|thresholds| Pass::run(&mut web, thresholds));
            assert_consistent(&web);
        }
    }
}
