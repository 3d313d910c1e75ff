//! Extending a chain by pieces of its neighbours: the paper's `split_and_connect_neighbouring_chains`.

use super::region::Region;
use crate::paper::connect::PASSES;
use crate::paper::connect::criteria::{Join, Thresholds, chord};
use crate::paper::web::{Chain, ChainId, End, Kind, Node, Web, steps_in};

const THRESHOLDS: Thresholds = Thresholds { derivative_from_centre: false, ..PASSES[8] };

struct Extension {
    end: End,
    /// The chain that is used up.
    donor: ChainId,
    /// The part of the donor that shares no ray with the chain to be extended.
    piece: Chain,
    radial_difference: f32,
}

/// Extends a chain for as long as one of its ends has a partner.
pub fn extend_chain(web: &mut Web, region: Region, id: ChainId) {
    loop {
        let options = End::BOTH.into_iter().filter_map(|end| nearest_extension(web, region, id, end));
        let Some(best) = options.min_by(|a, b| a.radial_difference.total_cmp(&b.radial_difference)) else {
            return;
        };
        let mut nodes = region.gap(web.chain(id), best.end, &best.piece);
        nodes.extend(best.piece.nodes_from(best.end.other()).map(|(_, node)| node));
        web.remove(best.donor);
        web.extend(id, best.end, &nodes);
    }
}

/// Of the pieces that meet the criteria, the one whose endpoint is nearest.
fn nearest_extension(web: &Web, region: Region, id: ChainId, end: End) -> Option<Extension> {
    let (source, rays) = (web.chain(id), web.rays());
    let radius = source.end_radius(end);
    let reach = steps_in(THRESHOLDS.neighbourhood, rays).max(1.0) as usize;
    let mut best: Option<(f32, Extension)> = None;
    for steps in 1..=reach.min(rays - source.len()) {
        let ray = source.ray_beyond(end, steps);
        let (below, above) = web.split_ray(ray, radius);
        for side in [&mut below.iter().rev() as &mut dyn Iterator<Item = _>, &mut above.iter()] {
            for crossing in side {
                let donor = web.chain(crossing.chain());
                if steps > 1 && donor.end_ray(end.other()) != ray {
                    continue;
                }
                let distance = chord(radius, crossing.radius, steps, rays);
                if best.as_ref().is_some_and(|(nearest, _)| distance >= *nearest) {
                    break;
                }
                // A chain that runs alongside for long belongs to another ring.
                if source.nodes_from(end).filter(|(ray, _)| donor.node(*ray).is_some()).nth(reach).is_some() {
                    continue;
                }
                let piece = cut(donor, source, end, steps);
                let join = Join { support: region.support_for(source, end), source, end, partner: &piece };
                if let Some(radial_difference) = join.similarity(&THRESHOLDS) {
                    best = Some((
                        distance,
                        Extension { end, donor: crossing.chain(), piece, radial_difference },
                    ));
                }
            }
        }
    }
    best.map(|(_, extension)| extension)
}

/// The donor's nodes from `steps` past one end of `source`, up to the other end of `source` at most.
fn cut(donor: &Chain, source: &Chain, end: End, steps: usize) -> Chain {
    let free = steps..=source.rays() - source.len();
    let mut nodes: Vec<Node> = free.map_while(|step| donor.node(source.ray_beyond(end, step))).collect();
    let mut first = source.ray_beyond(end, steps);
    if end == End::A {
        first = source.ray_beyond(end, steps + nodes.len() - 1);
        nodes.reverse();
    }
    Chain::new(Kind::Edge, source.rays(), first, nodes)
}
