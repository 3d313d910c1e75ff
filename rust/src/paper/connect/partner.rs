//! Choosing a chain's partner among those that a support sees: the paper's `get_closest_chain_logic`.

use super::criteria::{Join, Thresholds};
use crate::paper::web::{ChainId, End, Kind, Web, steps_in};

/// The chains with an endpoint that is visible from a support, on one side of it.
pub struct Candidates {
    support: ChainId,
    /// On each ray the support sees one chain, so no two of these ends share a ray.
    ends: Vec<(usize, End, ChainId)>,
}

impl Candidates {
    /// The candidates inward and outward of a support.
    pub fn around(web: &Web, support: ChainId) -> [Self; 2] {
        let mut sides = [(); 2].map(|()| Self { support, ends: Vec::new() });
        for (ray, _) in web.chain(support).nodes_by_ray() {
            for (side, neighbour) in sides.iter_mut().zip(web.neighbours(support, ray)) {
                let Some(id) = neighbour else { continue };
                let chain = web.chain(id);
                if chain.kind == Kind::Edge && !chain.is_closed() {
                    side.ends.extend(
                        End::BOTH.iter().filter(|&&end| chain.end_ray(end) == ray).map(|&end| (ray, end, id)),
                    );
                }
            }
        }
        sides
    }

    /// The candidates, longest first.
    pub fn chains(&self, web: &Web) -> Vec<ChainId> {
        let mut ids: Vec<ChainId> = self.ends.iter().map(|&(_, _, id)| id).collect();
        ids.sort_unstable_by_key(|&id| (std::cmp::Reverse(web.chain(id).len()), id));
        ids.dedup();
        ids
    }

    /// Follows a merge of `partner` into one end of `source`.
    pub fn record_merge(&mut self, source: ChainId, end: End, partner: ChainId) {
        self.ends.retain(|&(_, own_end, id)| {
            (id, own_end) != (source, end) && (id, own_end) != (partner, end.other())
        });
        self.ends.iter_mut().filter(|entry| entry.2 == partner).for_each(|entry| entry.2 = source);
    }

    pub fn join<'a>(&self, web: &'a Web, source: ChainId, end: End, partner: ChainId) -> Join<'a> {
        Join { support: web.chain(self.support), source: web.chain(source), end, partner: web.chain(partner) }
    }

    /// The best partner of one end of `source`, provided that `source` is its best partner in turn.
    pub fn mutual_partner(
        &self,
        web: &Web,
        source: ChainId,
        end: End,
        thresholds: &Thresholds,
    ) -> Option<ChainId> {
        if !self.ends.iter().any(|&(_, own_end, id)| (id, own_end) == (source, end)) {
            return None;
        }
        let partner = self.best_partner(web, source, end, thresholds)?;
        (self.best_partner(web, partner, end.other(), thresholds) == Some(source)).then_some(partner)
    }

    /// The nearest chain by angle that meets the criteria, unless one beside it matches better radially.
    fn best_partner(&self, web: &Web, source: ChainId, end: End, thresholds: &Thresholds) -> Option<ChainId> {
        let reach = steps_in(thresholds.neighbourhood, web.rays()).max(2.0);
        let mut nearby: Vec<(usize, ChainId)> = (self.ends.iter())
            .filter(|&&(_, facing, _)| facing != end)
            .map(|&(ray, _, id)| (web.chain(source).steps_to(end, ray), id))
            // Chains that share no ray cannot together have more nodes than there are rays.
            .filter(|&(steps, id)| (steps as f32) < reach && !web.intersect(source, id))
            .collect();
        nearby.sort_unstable();
        let goodness = |id: ChainId| {
            let join = self.join(web, source, end, id);
            join.similarity(thresholds)
                .filter(|_| !join.is_blocked(web, [source, id]))
                .map(|difference| (difference, id))
        };
        let mut rest = nearby.iter().map(|&(_, id)| id);
        let first = rest.find_map(goodness)?;
        let rivals = rest.filter(|&id| web.intersect(first.1, id)).filter_map(goodness);
        Some(rivals.fold(first, |best, rival| if rival.0 < best.0 { rival } else { best }).1)
    }
}
