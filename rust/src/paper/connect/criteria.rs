//! The paper's connectivity goodness: the four criteria for joining two chains.

use crate::paper::web::{Chain, ChainId, End, Kind, Node, Web, steps_in};

/// How much of each chain's end the criteria look at: the paper's 20 nodes at 360 rays.
const END_DEGREES: f32 = 20.0;
/// Half the width of the overlap test's band, as a share of the distance to the support.
const BAND: f32 = 0.1;
const BAND_AROUND_CENTRE: f32 = 0.05;

/// One column of the paper's table of connectivity parameters.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    pub radial_tolerance: f32,
    pub distribution_size: f32,
    pub regular_derivative: f32,
    /// The widest gap that may be bridged, in degrees.
    pub neighbourhood: f32,
    pub derivative_from_centre: bool,
}

/// A proposed join of one end of `source` to the facing end of `partner`, along `support`.
#[derive(Clone, Copy)]
pub struct Join<'a> {
    pub support: &'a Chain,
    pub source: &'a Chain,
    pub end: End,
    pub partner: &'a Chain,
}

/// Distances from the nodes at one end of a chain to the support.
struct Distances {
    at_endpoint: f32,
    mean: f32,
    deviation: f32,
}

fn end_length(chain: &Chain) -> usize {
    (steps_in(END_DEGREES, chain.rays()).round() as usize).max(2)
}

impl Distances {
    fn new(chain: &Chain, end: End, support: &Chain) -> Option<Self> {
        let nodes = chain.nodes_from(end).take(end_length(chain));
        let mut distances = nodes.map_while(|(ray, node)| Some((node.radius - support.radius(ray)?).abs()));
        let at_endpoint = distances.next()?;
        // Sums are taken about the first value, which keeps the variance precise in f32.
        let (count, sum, squares) = distances
            .map(|distance| distance - at_endpoint)
            .fold((1.0, 0.0, 0.0), |(count, sum, squares), d| (count + 1.0, sum + d, squares + d * d));
        let shift: f32 = sum / count;
        let deviation = (squares / count - shift * shift).max(0.0).sqrt();
        (count >= 2.0).then_some(Self { at_endpoint, mean: at_endpoint + shift, deviation })
    }

    /// The paper's RadialTol.
    fn within_tolerance(&self, other: &Self, tolerance: f32) -> bool {
        (other.at_endpoint - self.at_endpoint).abs() <= tolerance * self.at_endpoint
    }

    /// The paper's SimilarRadialDist.
    fn ranges_overlap(&self, other: &Self, size: f32) -> bool {
        (self.mean - other.mean).abs() <= size * (self.deviation + other.deviation)
    }
}

/// The largest central difference in a run of radii, one-sided at its extremes.
fn steepest(radii: &[f32]) -> f32 {
    let central = radii.windows(3).map(|three| (three[2] - three[0]).abs() / 2.0);
    let extremes =
        [radii.first_chunk(), radii.last_chunk()].into_iter().flatten().map(|[a, b]| (a - b).abs());
    central.chain(extremes).fold(0.0, f32::max)
}

impl Join<'_> {
    /// Steps from endpoint to endpoint: one more than the gap has nodes.
    pub fn steps(&self) -> usize {
        self.source.steps_to(self.end, self.partner.end_ray(self.end.other()))
    }

    pub fn endpoint_radii(&self) -> [f32; 2] {
        [self.source.end_radius(self.end), self.partner.end_radius(self.end.other())]
    }

    /// The straight distance between the two endpoints.
    pub fn length(&self) -> f32 {
        let [from, to] = self.endpoint_radii();
        chord(from, to, self.steps(), self.source.rays())
    }

    /// The support's radius on each ray from endpoint to endpoint, if it spans them all.
    fn support_radii(&self) -> Option<Vec<f32>> {
        (0..=self.steps()).map(|step| self.support.radius(self.source.ray_beyond(self.end, step))).collect()
    }

    /// Radii from endpoint to endpoint whose distance to `base` changes linearly.
    fn interpolate_along(&self, base: &[f32]) -> Vec<f32> {
        let ([from, to], steps) = (self.endpoint_radii(), base.len() - 1);
        let (start, finish) = (from - base[0], to - base[steps]);
        base.iter()
            .enumerate()
            .map(|(i, base)| base + start + (finish - start) * i as f32 / steps as f32)
            .collect()
    }

    /// The nodes that fill the gap, if the support spans it.
    pub fn gap(&self) -> Option<Vec<Node>> {
        let radii = self.interpolate_along(&self.support_radii()?);
        Some(radii[1..radii.len() - 1].iter().copied().map(Node::inferred).collect())
    }

    /// The paper's RegularDeriv.
    fn is_regular(&self, bridge: &[f32], tolerance: f32) -> bool {
        let end_of = |chain: &Chain, end| -> Vec<f32> {
            chain.nodes_from(end).take(end_length(chain)).map(|(_, node)| node.radius).collect()
        };
        let (mut joined, far) = (end_of(self.source, self.end), end_of(self.partner, self.end.other()));
        let limit = tolerance * steepest(&joined).max(steepest(&far));
        joined.reverse();
        joined.extend(&bridge[1..bridge.len() - 1]);
        joined.extend(far);
        steepest(&joined) <= limit
    }

    /// Applies RegularDeriv and (SimilarRadialDist or RadialTol). If they hold, returns how much the two
    /// ends differ in their mean distance to the support.
    pub fn similarity(&self, thresholds: &Thresholds) -> Option<f32> {
        let near = Distances::new(self.source, self.end, self.support)?;
        let far = Distances::new(self.partner, self.end.other(), self.support)?;
        if !near.within_tolerance(&far, thresholds.radial_tolerance)
            && !near.ranges_overlap(&far, thresholds.distribution_size)
        {
            return None;
        }
        let mut base = self.support_radii()?;
        if thresholds.derivative_from_centre {
            base.fill(0.0);
        }
        let regular = self.is_regular(&self.interpolate_along(&base), thresholds.regular_derivative);
        regular.then_some((near.mean - far.mean).abs())
    }

    /// The paper's ExistChainOverlapping: whether a chain other than the `joined` ones has a node in the band
    /// around the gap, or crosses it.
    pub fn is_blocked(&self, web: &Web, joined: [ChainId; 2]) -> bool {
        let Some(base) = self.support_radii() else { return true };
        let share = if self.support.kind == Kind::Centre { BAND_AROUND_CENTRE } else { BAND };
        let bridge = self.interpolate_along(&base);
        (0..bridge.len()).any(|step| {
            let half_width = share * (bridge[step] - base[step]).abs();
            let (below, rest) =
                web.split_ray(self.source.ray_beyond(self.end, step), bridge[step] - half_width);
            let inner = below.iter().rev().find(|crossing| !joined.contains(&crossing.chain()));
            let outer = rest.iter().find(|crossing| !joined.contains(&crossing.chain()));
            let above_on_next_ray = |id: ChainId| {
                let own = bridge.get(step + 1)?;
                Some(web.chain(id).radius(self.source.ray_beyond(self.end, step + 1))? > *own)
            };
            outer.is_some_and(|c| {
                c.radius <= bridge[step] + half_width || above_on_next_ray(c.chain()) == Some(false)
            }) || inner.is_some_and(|c| above_on_next_ray(c.chain()) == Some(true))
        })
    }
}

/// The straight distance between nodes at two radii that are `steps` rays apart.
pub fn chord(from: f32, to: f32, steps: usize, rays: usize) -> f32 {
    let half_angle = std::f32::consts::PI * steps as f32 / rays as f32;
    ((from - to).powi(2) + 4.0 * from * to * half_angle.sin().powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::web::tests::arc;

    const STRICT: Thresholds = crate::paper::connect::PASSES[0];

    fn joins(support: &Chain, source: &Chain, partner: &Chain, thresholds: Thresholds) -> bool {
        Join { support, source, end: End::B, partner }.similarity(&thresholds).is_some()
    }

    fn only_radial(radial_tolerance: f32) -> Thresholds {
        Thresholds { radial_tolerance, distribution_size: 0.0, regular_derivative: 1e9, ..STRICT }
    }

    #[test]
    fn radial_tolerance_is_a_share_of_the_distance_to_the_support() {
        let (support, source) = (arc(0, 90, |_| 100.0), arc(0, 30, |i| 120.0 + 0.001 * i));
        let partner = |radius: f32| arc(35, 30, move |_| radius);
        assert!(joins(&support, &source, &partner(121.9), only_radial(0.1)));
        assert!(!joins(&support, &source, &partner(122.2), only_radial(0.1)));
        assert!(!joins(&support, &source, &partner(117.9), only_radial(0.1)));
        assert!(joins(&support, &source, &partner(123.9), only_radial(0.2)));
    }

    #[test]
    fn similar_distributions_make_up_for_the_tolerance() {
        // Both ends have a deviation of 1, and their means are 5 apart.
        let wobble = |i: f32| if i % 2.0 == 0.0 { 1.0 } else { -1.0 };
        let support = arc(0, 90, |_| 100.0);
        let (source, partner) = (arc(0, 30, |i| 120.0 + wobble(i)), arc(35, 30, |i| 125.0 + wobble(i)));
        let sized = |distribution_size| Thresholds { distribution_size, ..only_radial(0.1) };
        assert!(!joins(&support, &source, &partner, sized(2.0)));
        assert!(joins(&support, &source, &partner, sized(3.0)));
    }

    #[test]
    fn a_gap_much_steeper_than_the_ends_is_irregular() {
        let (centre, source) = (Chain::centre(360), arc(0, 30, |i| 100.0 + 0.1 * i));
        let partner = |jump: f32| arc(34, 30, move |i| 102.9 + jump + 0.1 * i);
        assert!(joins(&centre, &source, &partner(0.7), STRICT));
        assert!(!joins(&centre, &source, &partner(0.8), STRICT));
    }

    #[test]
    fn derivative_from_centre_ignores_a_bump_in_the_support() {
        let support = arc(0, 90, |i| if i == 32.0 { 105.0 } else { 100.0 });
        let (source, partner) = (arc(0, 30, |i| 120.0 + 0.1 * i), arc(35, 30, |i| 123.5 + 0.1 * i));
        assert!(!joins(&support, &source, &partner, STRICT));
        assert!(joins(&support, &source, &partner, Thresholds { derivative_from_centre: true, ..STRICT }));
        let gap = Join { support: &support, source: &source, end: End::B, partner: &partner }.gap().unwrap();
        assert!((gap[2].radius - 128.2).abs() < 1e-3 && gap.len() == 5);
    }

    #[test]
    fn the_support_must_span_the_gap_and_two_nodes_of_each_end() {
        let (source, partner) = (arc(0, 30, |_| 120.0), arc(35, 30, |_| 120.0));
        assert!(joins(&arc(28, 9, |_| 100.0), &source, &partner, STRICT));
        assert!(!joins(&arc(29, 8, |_| 100.0), &source, &partner, STRICT));
        assert!(!joins(&arc(34, 358, |_| 100.0), &source, &partner, STRICT));
    }

    #[test]
    fn a_chain_in_the_band_or_across_it_blocks_the_join() {
        let blocked = |support: Chain, other: Chain| {
            let web = Web::new(360, vec![support, arc(0, 30, |_| 120.0), arc(39, 30, |_| 120.0), other]);
            Join { support: web.chain(0), source: web.chain(1), end: End::B, partner: web.chain(2) }
                .is_blocked(&web, [1, 2])
        };
        let support = || arc(0, 90, |_| 100.0);
        assert!(blocked(support(), arc(32, 3, |_| 121.9)));
        assert!(!blocked(support(), arc(32, 3, |_| 122.1)));
        assert!(blocked(support(), arc(32, 2, |i| 115.0 + 10.0 * i)));
        assert!(blocked(support(), arc(32, 2, |i| 125.0 - 10.0 * i)));
        assert!(blocked(Chain::centre(360), arc(32, 3, |_| 114.1)));
        assert!(!blocked(Chain::centre(360), arc(32, 3, |_| 113.9)));
    }
}
