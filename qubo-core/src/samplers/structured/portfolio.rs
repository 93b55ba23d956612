//! The kinds of read, and which of them to make next.

use super::clusters::has_clusters;
use super::landscape::Landscape;

/// From this many rules on, meeting them all can be the hard part.
const MANY_RULES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Anneal,
    /// Annealing only near the temperature at which whole anneals came lowest.
    Quench,
    /// The same, from the best point so far.
    Reheat,
    Tabu,
    Temper,
    /// A cold walk that only the rising prices of broken rules keep going.
    Breakout,
    /// Moves of clusters, from scratch.
    Cluster,
    /// The same, from the best point so far.
    Recluster,
}

impl Method {
    pub(super) fn starts_from_best(self) -> bool {
        matches!(self, Self::Reheat | Self::Recluster)
    }
}

/// The methods that may suit a landscape, in the order in which to try them.
pub(super) fn repertoire(land: &Landscape) -> Vec<Method> {
    use Method::{Anneal, Breakout, Cluster, Quench, Recluster, Reheat, Tabu};
    let mut methods = if has_clusters(land) {
        vec![
            Cluster, Anneal, Recluster, Cluster, Quench, Tabu, Cluster, Reheat,
        ]
    } else {
        vec![Anneal, Quench, Reheat, Quench, Anneal, Tabu, Quench, Tabu]
    };
    if land.forms.num_rules >= MANY_RULES {
        methods[3] = Breakout;
        methods.swap(1, 3);
    }
    methods
}

/// Gives half of all reads to the method that has done best, and the others to each in turn.
pub(super) struct Portfolio<'a> {
    turns: &'a [Method],
    next: usize,
    /// For each method tried, the share of rival reads that it has beaten of late.
    merits: Vec<(Method, f64)>,
}

impl<'a> Portfolio<'a> {
    pub(super) fn new(turns: &'a [Method]) -> Self {
        Self {
            turns,
            next: 0,
            merits: Vec::new(),
        }
    }

    pub(super) fn pick(&mut self, count: usize) -> Vec<Method> {
        let leader = self.merits.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let mut methods = leader.map_or(Vec::new(), |&(leader, _)| vec![leader; count / 2]);
        while methods.len() < count {
            methods.push(self.turns[self.next]);
            self.next = (self.next + 1) % self.turns.len();
        }
        methods
    }

    /// Takes in a batch's energies. `record` is the best before it: to keep that is no merit.
    pub(super) fn learn(&mut self, reads: &[(Method, f64)], record: f64) {
        for &(method, energy) in reads {
            let (mut wins, mut matches) = (0.0, 0.0);
            for &(rival, other) in reads {
                if rival != method && !rival.starts_from_best() {
                    wins += (f64::from(energy < other) + f64::from(energy <= other)) / 2.0;
                    matches += 1.0;
                }
            }
            let merit = match method.starts_from_best() {
                true => f64::from(energy < record),
                false if matches > 0.0 => wins / matches,
                false => continue,
            };
            match self.merits.iter_mut().find(|(known, _)| *known == method) {
                Some((_, mean)) => *mean += (merit - *mean) / 4.0,
                None => self.merits.push((method, merit.midpoint(0.5))),
            }
        }
    }
}
