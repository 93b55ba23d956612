//! Finds the disjunctive graph (Roy and Sussmann 1964) in a model: start times, the precedences
//! between them, and resources that either-or requirements make exclusive.

use std::collections::BTreeMap;

use crate::model::{Node, NodeId, Relation, VariableId};
use crate::search::lists::Lists;
use crate::search::network::{Comparisons, NONE};
use crate::search::worker::Task;

/// The index of a start time.
pub(super) type Event = u32;

pub(super) struct Precedences {
    /// The variable of each event.
    pub(super) variables: Vec<VariableId>,
    /// The requirements that every earliest schedule meets.
    pub(super) requirements: Vec<usize>,
    /// For each event, those that must come first, each with the least time between the two.
    pub(super) before: Lists<(Event, f64)>,
    pub(super) after: Lists<Event>,
    /// For each resource, the events that use it, each with the time for which it does.
    pub(super) resources: Vec<Vec<(Event, f64)>>,
}

/// `to >= from + lag`, with a lag of 0 or more.
#[derive(Clone, Copy)]
struct Arc {
    from: VariableId,
    to: VariableId,
    lag: f64,
}

impl Precedences {
    /// `None` unless there is an either-or requirement.
    pub(super) fn find(task: Task, comparisons: &Comparisons) -> Option<Self> {
        let problem = task.problem;
        let (mut requirements, mut lags) = (Vec::new(), BTreeMap::new());
        let conditions = problem.requirements.iter().map(|r| r.condition).enumerate();
        for (index, condition) in conditions.clone() {
            if let Node::Or(a, b) = problem.graph[condition]
                && let (Some(a), Some(b)) = (arc(task, a), arc(task, b))
                && (a.from, a.to) == (b.to, b.from)
            {
                requirements.push(index);
                for Arc { from, to, lag } in [a, b] {
                    let known = lags.entry((from, to)).or_insert(lag);
                    *known = lag.max(*known);
                }
            }
        }
        if lags.is_empty() {
            return None;
        }
        let is_short = |index: usize| {
            comparisons.0[index]
                .as_ref()
                .is_some_and(|c| c.sum.terms.len() == 2)
        };
        let arcs = conditions
            .filter(|c| is_short(c.0))
            .filter_map(|(index, c)| Some((index, arc(task, c)?)));
        let arcs: Vec<_> = arcs.collect();
        let ends = arcs.iter().flat_map(|(_, arc)| [arc.from, arc.to]);
        let mut variables: Vec<_> = lags.keys().map(|pair| pair.0).chain(ends).collect();
        variables.sort_unstable();
        variables.dedup();
        let mut event_of = vec![NONE; problem.variables.len()];
        (0..)
            .zip(&variables)
            .for_each(|(event, &id)| event_of[id.index()] = event);
        let event = |id: VariableId| event_of[id.index()];
        requirements.extend(arcs.iter().map(|arc| arc.0));
        let count = variables.len();
        let users = |clique: Vec<_>| {
            clique
                .into_iter()
                .map(|(id, duration)| (event(id), duration))
                .collect()
        };
        let resources = cliques(lags).into_iter().map(users).collect();
        let found = Self {
            before: Lists::grouped(count, &|add| {
                arcs.iter()
                    .for_each(|(_, arc)| add(event(arc.to) as usize, (event(arc.from), arc.lag)))
            }),
            after: Lists::grouped(count, &|add| {
                arcs.iter()
                    .for_each(|(_, arc)| add(event(arc.from) as usize, event(arc.to)))
            }),
            variables,
            requirements,
            resources,
        };
        (found.order(&vec![0.0; count]).len() == count).then_some(found)
    }

    /// The events in an order that keeps the precedences, and otherwise follows `priorities`. Those
    /// on a cycle are left out.
    pub(super) fn order(&self, priorities: &[f64]) -> Vec<Event> {
        let mut awaited: Vec<usize> = (0..priorities.len())
            .map(|e| self.before[e].len())
            .collect();
        let mut ranking: Vec<Event> = (0..priorities.len() as Event).collect();
        ranking.sort_by(|&a, &b| priorities[a as usize].total_cmp(&priorities[b as usize]));
        let (mut is_due, mut order, mut ready) =
            (vec![false; ranking.len()], Vec::new(), Vec::new());
        for event in ranking {
            is_due[event as usize] = true;
            ready.extend((awaited[event as usize] == 0).then_some(event));
            while let Some(event) = ready.pop() {
                order.push(event);
                for &next in &self.after[event as usize] {
                    awaited[next as usize] -= 1;
                    ready.extend(
                        (awaited[next as usize] == 0 && is_due[next as usize]).then_some(next),
                    );
                }
            }
        }
        order
    }
}

/// The precedence that `condition` states, if it is one between integers or between reals.
fn arc(
    Task {
        problem, domains, ..
    }: Task,
    condition: NodeId,
) -> Option<Arc> {
    let comparison =
        Comparisons::open(problem, condition).filter(|c| c.relation != Relation::Eq)?;
    let [(from, weight), (to, _)] = match comparison.sum.terms[..] {
        [a, b] if a.1 == -b.1 => {
            if a.1 > 0.0 {
                [a, b]
            } else {
                [b, a]
            }
        }
        _ => return None,
    };
    let (Node::Variable(from), Node::Variable(to)) = (problem.graph[from], problem.graph[to])
    else {
        return None;
    };
    let is_time = |id: VariableId| {
        let levels = &problem.variable(id).levels;
        let is_integer =
            levels.step() == Some(1.0) && levels.low().fract() == 0.0 && levels.top() > 1;
        (problem.is_real(id) || is_integer)
            && !problem.declaration_of(id).is_permutation
            && domains[id.index()].low.is_finite()
    };
    let lag = match (
        comparison.sum.constant / weight,
        comparison.relation,
        problem.is_real(to),
    ) {
        (lag, Relation::Le, true) => lag,
        (lag, Relation::Le, false) => lag.ceil(),
        (lag, _, false) => lag.floor() + 1.0,
        _ => return None,
    };
    let fits = is_time(from) && is_time(to) && (problem.is_real(to) || !problem.is_real(from));
    (fits && lag >= 0.0).then_some(Arc { from, to, lag })
}

/// Covers the either-or pairs greedily by cliques, within which each event has one lag to all others.
fn cliques(mut lags: BTreeMap<(VariableId, VariableId), f64>) -> Vec<Vec<(VariableId, f64)>> {
    let mut cliques = Vec::new();
    while let Some((&(first, _), &duration)) = lags.first_key_value() {
        let mut clique = vec![(first, duration)];
        for (&(_, next), _) in lags.range((first, VariableId::new(0))..=(first, VariableId::NONE)) {
            let own = lags[&(next, first)];
            let agrees = |&(member, lag): &(VariableId, f64)| {
                lags.get(&(member, next)) == Some(&lag) && lags.get(&(next, member)) == Some(&own)
            };
            if clique.iter().all(agrees) {
                clique.push((next, own));
            }
        }
        for (a, b) in clique
            .iter()
            .flat_map(|a| clique.iter().map(|b| (a.0, b.0)))
        {
            lags.remove(&(a, b));
        }
        cliques.push(clique);
    }
    cliques
}
