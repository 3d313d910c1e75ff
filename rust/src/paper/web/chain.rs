//! A chain: one node on each of a run of consecutive rays.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The artificial chain at the pith.
    Centre,
    /// The artificial chain around the disc.
    Border,
    Edge,
}

/// A is the end at a chain's first ray, and B at its last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    A,
    B,
}

impl End {
    pub const BOTH: [End; 2] = [End::A, End::B];

    pub fn other(self) -> End {
        if self == End::A { End::B } else { End::A }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub radius: f32,
    /// False for a node that was interpolated.
    pub seen: bool,
}

impl Node {
    pub fn inferred(radius: f32) -> Self {
        Self { radius: radius.max(0.0), seen: false }
    }
}

/// A chain may wrap past the last ray. With a node on every ray it is closed: a ring.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    pub kind: Kind,
    rays: usize,
    first: usize,
    nodes: Vec<Node>,
}

impl Chain {
    pub fn new(kind: Kind, rays: usize, first: usize, nodes: Vec<Node>) -> Self {
        debug_assert!(first < rays && nodes.len() <= rays);
        Self { kind, rays, first, nodes }
    }

    pub fn from_radii(kind: Kind, rays: usize, first: usize, radii: impl Iterator<Item = f32>) -> Self {
        Self::new(kind, rays, first, radii.map(|radius| Node { radius, seen: true }).collect())
    }

    pub fn centre(rays: usize) -> Self {
        Self::from_radii(Kind::Centre, rays, 0, std::iter::repeat_n(0.0, rays))
    }

    pub fn rays(&self) -> usize {
        self.rays
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn is_closed(&self) -> bool {
        self.len() == self.rays
    }

    /// Whether the chain has nodes on at least this share of the rays.
    pub fn covers(&self, share: f32) -> bool {
        self.len() as f32 >= share * self.rays as f32
    }

    pub fn mean_radius(&self) -> f32 {
        self.nodes.iter().map(|node| node.radius).sum::<f32>() / self.len() as f32
    }

    /// Reduces a ray number below twice the number of rays; cheaper than a division.
    fn wrap(&self, ray: usize) -> usize {
        if ray >= self.rays { ray - self.rays } else { ray }
    }

    pub fn node(&self, ray: usize) -> Option<Node> {
        self.nodes.get(self.wrap(ray + self.rays - self.first)).copied()
    }

    pub fn radius(&self, ray: usize) -> Option<f32> {
        self.node(ray).map(|node| node.radius)
    }

    pub fn end_ray(&self, end: End) -> usize {
        if end == End::A { self.first } else { self.wrap(self.first + self.len() - 1) }
    }

    pub fn end_radius(&self, end: End) -> f32 {
        self.nodes[if end == End::A { 0 } else { self.len() - 1 }].radius
    }

    /// The ray that lies `steps` (a full turn at most) past one end.
    pub fn ray_beyond(&self, end: End, steps: usize) -> usize {
        self.wrap(self.end_ray(end) + if end == End::A { self.rays - steps } else { steps })
    }

    /// How many steps past one end a ray lies.
    pub fn steps_to(&self, end: End, ray: usize) -> usize {
        let own = self.end_ray(end);
        self.wrap(if end == End::A { own + self.rays - ray } else { ray + self.rays - own })
    }

    /// The nodes with their rays, going into the chain from one end.
    pub fn nodes_from(&self, end: End) -> impl Iterator<Item = (usize, Node)> + Clone {
        (0..self.len()).map(move |step| {
            let index = if end == End::A { step } else { self.len() - 1 - step };
            (self.wrap(self.first + index), self.nodes[index])
        })
    }

    pub fn nodes_by_ray(&self) -> impl Iterator<Item = (usize, Node)> {
        self.nodes_from(End::A)
    }

    /// Adds nodes, given in the order that they leave the chain, to one end.
    pub fn extend(&mut self, end: End, nodes: &[Node]) {
        if end == End::A {
            self.first = self.ray_beyond(End::A, nodes.len());
            self.nodes.splice(0..0, nodes.iter().rev().copied());
        } else {
            self.nodes.extend(nodes);
        }
    }

    /// Moves the nodes out, leaving the chain empty.
    pub fn take(&mut self) -> Chain {
        Chain { nodes: std::mem::take(&mut self.nodes), ..*self }
    }
}
