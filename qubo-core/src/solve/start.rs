//! What `Solver::start` and `Solver::fix` make of their values.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::model::{Affine, Assignment, Node, Problem, Relation, Requirement, VariableId};

/// `problem`, with a requirement for each variable that has a value in `fixed`.
pub(super) fn with_fixed<'a>(problem: &'a Problem, fixed: &[Option<f64>]) -> Cow<'a, Problem> {
    let mut pinned = Cow::Borrowed(problem);
    for (id, value) in VariableId::all().zip(fixed) {
        let Some(value) = value else { continue };
        let pinned = pinned.to_mut();
        let difference = Affine::from(problem.variable(id).node).shifted(-value);
        let difference = pinned.graph.node(difference);
        pinned.requirements.push(Requirement {
            condition: pinned.graph.push(Node::Compare(Relation::Eq, difference)),
            weight: None,
            name: None,
            site: problem.declaration_of(id).site,
        });
    }
    pinned
}

/// A point of the domains that agrees with `fixed`, and with `start` as far as it can; `None` if
/// `start` is empty. Other variables are as near to 0 as they can be.
pub(super) fn completed(
    problem: &Problem,
    start: &Assignment,
    fixed: &[Option<f64>],
) -> Result<Option<Vec<f64>>> {
    let Some((first, _)) = start.iter().next() else {
        return Ok(None);
    };
    if let Some((name, value)) = start.iter().find(|pair| !pair.1.is_finite()) {
        return Err(Error::invalid(format!(
            "the start gives `{name}` the value {value}; give it a finite one, or leave it out"
        )));
    }
    let (given, _) = start.lookup(problem);
    if given.iter().all(Option::is_none) {
        return Err(Error::invalid(format!(
            "the start names no variable of this model, and begins with `{first}`; write names as `solution.assignment()` does"
        )));
    }
    let value = |id: usize| fixed[id].or(given[id]).unwrap_or(0.0);
    let ids = 0..given.len();
    let mut point: Vec<_> =
        (ids.map(|id| problem.nearest_value(VariableId::new(id), value(id)))).collect();
    for declaration in problem.declarations.iter().filter(|d| d.is_permutation) {
        let first = declaration.first.index();
        let mut open: Vec<usize> = (first..first + declaration.len()).collect();
        let mut taken = vec![false; open.len()];
        for claims in [fixed, &given] {
            open.retain(|&id| {
                claims[id].is_none() || std::mem::replace(&mut taken[point[id] as usize], true)
            });
        }
        let left = (0..taken.len()).filter(|&item| !taken[item]);
        for (id, item) in open.into_iter().zip(left) {
            point[id] = item as f64;
        }
    }
    Ok(Some(point))
}
