//! The requirements that compare a sum with 0, opened up for finding structure in them.

use crate::model::{FlatSum, Node, NodeId, Problem, Relation, VariableId};

/// Opening ends after this many terms for each node of the graph, since requirements on every
/// prefix of a long sum would take quadratic time.
const TERMS_PER_NODE: usize = 8;
const FREE_TERMS: usize = 1 << 20;

/// `sum relation 0`, where the relation is `==`, `<=` or `<`.
pub(in crate::search) struct Comparison {
    pub(in crate::search) relation: Relation,
    pub(in crate::search) sum: FlatSum,
}

/// For each requirement, its comparison if it is one.
pub(in crate::search) struct Comparisons(pub(in crate::search) Vec<Option<Comparison>>);

impl Comparisons {
    pub(in crate::search) fn new(problem: &Problem) -> Self {
        let mut allowed = FREE_TERMS + TERMS_PER_NODE * problem.graph.len();
        let comparisons = problem.requirements.iter().map(|requirement| {
            let comparison =
                (allowed > 0).then(|| Self::open(problem, requirement.condition))??;
            allowed = allowed.saturating_sub(comparison.sum.terms.len());
            Some(comparison)
        });
        Self(comparisons.collect())
    }

    pub(in crate::search) fn open(problem: &Problem, condition: NodeId) -> Option<Comparison> {
        let Node::Compare(mut relation, difference) = problem.graph[condition] else {
            return None;
        };
        let mut sum =
            (relation != Relation::Ne).then(|| FlatSum::new(&problem.graph, difference, |n| n))?;
        if matches!(relation, Relation::Ge | Relation::Gt) {
            relation = relation.mirrored();
            sum.constant = -sum.constant;
            sum.terms.iter_mut().for_each(|term| term.1 = -term.1);
        }
        Some(Comparison { relation, sum })
    }

    /// The comparisons, each with the index of its requirement.
    pub(in crate::search) fn iter(&self) -> impl Iterator<Item = (usize, &Comparison)> {
        let indexed = self.0.iter().enumerate();
        indexed.filter_map(|(index, comparison)| Some((index, comparison.as_ref()?)))
    }
}

/// The summands of `sum` that are variables, with their weights.
pub(super) fn variables_in<'a>(
    problem: &'a Problem,
    sum: &'a FlatSum,
) -> impl Iterator<Item = (VariableId, f64)> + 'a {
    sum.terms
        .iter()
        .filter_map(|&(node, weight)| match problem.graph[node] {
            Node::Variable(variable) => Some((variable, weight)),
            _ => None,
        })
}
