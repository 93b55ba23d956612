//! A graph with named vertices.

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Graph {
    pub(crate) names: Vec<String>,
    /// Each pair of distinct vertices stands at most once, with its weight.
    pub(crate) edges: Vec<(usize, usize, f64)>,
}

impl Graph {
    /// Two 4-cliques and a bridge.
    pub(crate) fn two_cliques() -> Self {
        let pairs = (0..8).flat_map(|u| (u + 1..8).map(move |v| (u, v, 1.0)));
        Self {
            names: (0..8).map(|vertex| vertex.to_string()).collect(),
            edges: pairs
                .filter(|&(u, v, _)| u / 4 == v / 4 || (u, v) == (3, 4))
                .collect(),
        }
    }

    /// The cut and the ratio cut of a split.
    pub(crate) fn score(&self, side: &[bool]) -> (f64, f64) {
        let crossing = self.edges.iter().filter(|&&(u, v, _)| side[u] != side[v]);
        let cut = crossing.fold(0.0, |sum, edge| sum + edge.2);
        let size = side.iter().filter(|&&on| on).count();
        (cut, cut / size as f64 + cut / (side.len() - size) as f64)
    }

    /// The names on each side: first the smaller side, or of equal ones that of the first vertex.
    pub(crate) fn sides(&self, side: &[bool]) -> [Vec<&str>; 2] {
        let mut sides = [side[0], !side[0]].map(|wanted| {
            let names = self.names.iter().zip(side).filter(|&(_, &on)| on == wanted);
            names.map(|(name, _)| name.as_str()).collect::<Vec<_>>()
        });
        sides.sort_by_key(Vec::len);
        sides
    }
}
