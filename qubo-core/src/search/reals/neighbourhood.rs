//! Chooses the decisions to reconsider around a good point: large-neighbourhood search.

use super::analysis::{Analysis, Role};
use super::tree::NlpTree;
use crate::model::{Node, VariableId};
use crate::random::Random;
use crate::search::meter::Meter;

/// The number of open decisions starts here, and changes by this factor after each tree.
const FIRST_SIZE: f64 = 10.0;
const GROWTH: f64 = 1.15;

/// The graph's nodes that may be visited, per node, to find the variables of the requirements.
const VISITS: usize = 20;

pub(super) struct Neighbourhoods {
    size: f64,
    /// The variables of each requirement, and the requirements of each variable.
    members: Vec<Vec<VariableId>>,
    memberships: Vec<Vec<u32>>,
}

impl Neighbourhoods {
    pub(super) fn new(analysis: &Analysis, meter: &mut Meter) -> Self {
        let (problem, graph) = (analysis.problem, &analysis.problem.graph);
        let (mut members, mut memberships) =
            (Vec::new(), vec![Vec::new(); problem.variables.len()]);
        let mut visits = VISITS * graph.len();
        for requirement in problem
            .requirements
            .iter()
            .filter(|_| !analysis.decisions.is_empty())
        {
            let nodes = graph.descendants([requirement.condition], |_| true);
            let mut variables = Vec::new();
            for &id in &nodes {
                if let Node::Variable(variable) = graph[id] {
                    variables.push(variable);
                    memberships[variable.index()].push(members.len() as u32);
                }
            }
            members.push(variables);
            visits = visits.saturating_sub(nodes.len());
            if meter.spend(40 * nodes.len()).is_none() || visits == 0 {
                break;
            }
        }
        Self {
            size: FIRST_SIZE,
            members,
            memberships,
        }
    }

    /// Grows after a tree that was searched to its end, and shrinks after one that was not.
    pub(super) fn adapt(&mut self, was_exhausted: bool, decisions: usize) {
        let size = if was_exhausted {
            self.size * GROWTH
        } else {
            self.size / GROWTH
        };
        self.size = size.min(decisions as f64).max(2.0);
    }

    /// A tree over some decisions, with the others as in `centre`. Those on which a `relaxed`
    /// optimum disagrees with it are promising (RINS: Danna, Rothberg and Le Pape 2005).
    pub(super) fn around(
        &self,
        analysis: &Analysis,
        centre: Vec<f64>,
        relaxed: Option<&[f64]>,
        random: &mut Random,
    ) -> NlpTree {
        let mut order = analysis.decisions.clone();
        let size = (self.size.round() as usize).min(order.len());
        match (random.below(4), relaxed) {
            // Neighbours in an array are often neighbours in time or space.
            (0, _) => {
                let run = random.any_size(size as u64) as usize;
                let mut runs: Vec<&[VariableId]> = analysis.decisions.chunks(run).collect();
                random.shuffle(&mut runs);
                order = runs.concat();
            }
            (1, Some(relaxed)) => {
                random.shuffle(&mut order);
                let differs =
                    |&id: &VariableId| (relaxed[id.index()] - centre[id.index()]).abs() > 0.05;
                let (first, rest): (Vec<_>, Vec<_>) = order.iter().copied().partition(differs);
                order = [first, rest].concat();
            }
            _ => {
                random.shuffle(&mut order);
                order = [self.connected(analysis, order[0], size, random), order].concat();
            }
        }
        let (mut bounds, mut open) = (analysis.holding(&centre), vec![false; centre.len()]);
        let mut left = size;
        for id in order.into_iter().map(|id| id.index()) {
            if left > 0 && !std::mem::replace(&mut open[id], true) {
                (bounds[id], left) = (analysis.bounds[id], left - 1);
            }
        }
        NlpTree::new(bounds, open, centre)
    }

    /// Up to `size` decisions that requirements connect with `seed`.
    fn connected(
        &self,
        analysis: &Analysis,
        seed: VariableId,
        size: usize,
        random: &mut Random,
    ) -> Vec<VariableId> {
        let mut is_seen = vec![false; self.memberships.len()];
        let mut is_used = vec![false; self.members.len()];
        let (mut found, mut frontier) = (Vec::new(), self.memberships[seed.index()].clone());
        while found.len() < size && !frontier.is_empty() {
            let requirement = frontier.swap_remove(random.below(frontier.len())) as usize;
            if std::mem::replace(&mut is_used[requirement], true) {
                continue;
            }
            let mut members = self.members[requirement].clone();
            random.shuffle(&mut members);
            // One long requirement must not fill the neighbourhood alone.
            for id in members.into_iter().take(size.div_ceil(2) + 1) {
                if !std::mem::replace(&mut is_seen[id.index()], true)
                    && analysis.roles[id.index()] != Role::Held
                {
                    frontier.extend(&self.memberships[id.index()]);
                    found.extend(analysis.decisions.binary_search(&id).is_ok().then_some(id));
                }
            }
        }
        found
    }
}
