//! The words for the parts of a model, which the sections and the warnings share.

use foldhash::HashMap;

use crate::compile::encode::ConstraintSource;
use crate::compile::pipeline::Compilation;
use crate::digits::number;
use crate::error::{Quote, Site};
use crate::model::VariableId;
use crate::qubo::Origin;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn cited(quote: &Quote) -> String {
    // A model from a file knows the line, if the file has lines.
    match (quote.file.as_str(), quote.line) {
        ("", 0) => format!("`{}`", quote.text),
        ("", line) => format!("`{}` (line {line})", quote.text),
        (file, line) => format!("`{}` ({file}:{line})", quote.text),
    }
}

/// One number, or the range of several.
pub(super) fn span(values: impl Iterator<Item = f64> + Clone) -> String {
    let (low, high) = (
        values.clone().fold(f64::INFINITY, f64::min),
        values.fold(f64::NEG_INFINITY, f64::max),
    );
    if low == high {
        number(low)
    } else {
        format!("{} to {}", number(low), number(high))
    }
}

/// The items with equal keys together, in the order in which the keys first come.
pub(super) fn grouped<K: std::hash::Hash + Eq, T>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let (mut places, mut groups) = (HashMap::default(), Vec::<Vec<T>>::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

pub(super) fn cause(compiled: &Compilation, origin: Origin) -> String {
    let problem = &compiled.problem;
    let objective = || cited(&problem.quote(problem.objective.node, problem.objective.site));
    match origin {
        Origin::Cost => objective(),
        Origin::Group(index) => encoding_of(compiled, compiled.legend.groups[index as usize]),
        Origin::Channel(index) => {
            let definition = &problem.definitions[index as usize];
            format!(
                "the bits for {}",
                cited(&problem.quote(definition.form, definition.site))
            )
        }
        Origin::Constraint(index) => {
            source(compiled, compiled.legend.constraints[index as usize].0)
        }
        Origin::Product => format!(
            "the bits that stand for products, in the model with {}",
            objective()
        ),
    }
}

fn encoding_of(compiled: &Compilation, variable: VariableId) -> String {
    format!(
        "the encoding of `{}`",
        compiled.problem.declaration_of(variable).name
    )
}

pub(super) fn source(compiled: &Compilation, source: ConstraintSource) -> String {
    match source {
        ConstraintSource::Domain(variable) => encoding_of(compiled, variable),
        ConstraintSource::Requirement(index) => {
            let requirement = &compiled.problem.requirements[index];
            cited(&compiled.problem.quote_requirement(requirement))
        }
    }
}

fn site_of(compiled: &Compilation, source: ConstraintSource) -> Site {
    match source {
        ConstraintSource::Requirement(index) => compiled.problem.requirements[index].site,
        ConstraintSource::Domain(variable) => compiled.problem.declaration_of(variable).site,
    }
}

/// The indices of the constraints, by the statement that they come from.
pub(super) fn statements(compiled: &Compilation) -> Vec<Vec<usize>> {
    let constraints = &compiled.legend.constraints;
    grouped(0..constraints.len(), |&index| {
        site_of(compiled, constraints[index].0)
    })
}
