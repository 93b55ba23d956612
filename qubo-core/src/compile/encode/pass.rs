//! The encoding pass, from a polynomial problem to a structure over bits.

use super::classes::Classes;
use super::cost::Cost;
use super::encoder::Encoder;
use super::expand::{Expander, overflow};
use super::layout::Layout;
use super::requirements::{ConstraintSource, Constraints};
use super::weights;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Definition, Problem, VariableId};
use crate::qubo::{Bit, Channel, Code, EncodedInteger, Structure};

#[derive(Debug)]
pub(crate) struct Encoded {
    pub(crate) structure: Structure,
    pub(crate) legend: Legend,
}

/// What the parts of a structure stand for in the problem. Channels match its definitions.
#[derive(Debug)]
pub(crate) struct Legend {
    pub(crate) layout: Layout,
    /// The first variable of each group.
    pub(crate) groups: Vec<VariableId>,
    /// For each constraint, its source and the weight that is proven to be enough.
    pub(crate) constraints: Vec<(ConstraintSource, f64)>,
    /// For each constraint, the multiple of its form that was added to the cost.
    pub(crate) multipliers: Vec<f64>,
    /// The requirements whose coefficients had to be rounded.
    pub(crate) inexact: Vec<usize>,
    /// Requirements that no assignment meets together. Their penalty is least where they come closest.
    pub(crate) impossible: Vec<usize>,
}

/// Refuses an encoding that cannot encode its domain.
pub(crate) fn check(problem: &Problem) -> Result<()> {
    for declaration in problem.declarations.iter().filter(|d| d.len() > 0) {
        if let Some(encoding) = &declaration.encoding {
            let levels = &problem.variable(declaration.first).levels;
            Encoder::new(Bit::FIRST, levels, encoding)
                .map_err(|error| error.at(declaration.site))?;
        }
    }
    Ok(())
}

/// Encodes a problem that [`approximate`](crate::compile::approximate) has made polynomial.
pub(crate) fn encode(problem: &Problem) -> Result<Encoded> {
    let layout = Layout::new(problem)?;
    let classes = Classes::new(&layout);
    let mut expander = Expander::new(problem, &layout, &classes);
    let cost = Cost::new(&mut expander)?;
    let channels = problem
        .definitions
        .iter()
        .map(|definition| channel(&mut expander, definition));
    let channels = channels.collect::<Result<_>>()?;
    let constraints = Constraints::new(&mut expander)?;
    drop(expander);

    let num_bits = layout.num_bits + constraints.slack_bits;
    if num_bits > limits::BITS {
        return Err(Error::too_large(format!(
            "with its slack the model needs {num_bits} bits, past the limit of {}; use fewer inequalities",
            limits::BITS
        )));
    }
    let (group_variables, groups) = layout.groups(problem).into_iter().unzip();
    let mut structure = Structure {
        table: cost.table.finish(num_bits),
        higher: cost.higher,
        squares: cost.squares,
        decision_bits: layout.decision_bits,
        groups,
        channels,
        constraints: constraints.constraints,
    };
    if !is_finite(&structure) {
        return Err(overflow().at(problem.quote(problem.objective.node, problem.objective.site)));
    }
    for (constraint, source) in structure.constraints.iter_mut().zip(&constraints.sources) {
        constraint.is_given = matches!(*source, ConstraintSource::Requirement(index) if problem.requirements[index].weight.is_some());
    }
    let multipliers = weights::derive(&mut structure, &classes);

    let proven = structure
        .constraints
        .iter()
        .map(|constraint| constraint.weight);
    let legend = Legend {
        layout,
        groups: group_variables,
        constraints: constraints.sources.into_iter().zip(proven).collect(),
        multipliers,
        inexact: constraints.inexact,
        impossible: constraints.impossible,
    };
    for (constraint, (source, proven)) in structure.constraints.iter_mut().zip(&legend.constraints)
    {
        if let ConstraintSource::Requirement(index) = *source {
            constraint.weight = problem.requirements[index].weight.unwrap_or(*proven);
            constraint.is_proven = constraint.weight >= *proven;
        }
    }
    Ok(Encoded { structure, legend })
}

fn channel(expander: &mut Expander, definition: &Definition) -> Result<Channel> {
    let quote = || expander.problem.quote(definition.form, definition.site);
    let number = |variable| match expander.layout.encoder(variable) {
        Encoder::Number(number) => number.clone(),
        other => {
            let bits = other.bits();
            // A number without bits still needs a place among the auxiliary bits.
            let first = Bit::new(bits.start.max(expander.layout.decision_bits));
            EncodedInteger {
                first,
                code: Code::Weighted(vec![1; bits.len()]),
                penalty: 0.0,
            }
        }
    };
    let (quotient, remainder, quote) = (
        number(definition.quotient),
        number(definition.remainder),
        quote(),
    );
    let exact = expander
        .expand(definition.form)
        .map_err(|error| error.at(quote))?;
    let mut form = crate::qubo::Polynomial::constant(exact.constant.round());
    exact
        .terms()
        .for_each(|(coefficient, bits)| form.push(coefficient.round(), bits));
    Ok(Channel {
        form,
        divisor: definition.divisor,
        quotient,
        remainder,
        weight: 0.0,
    })
}

fn is_finite(structure: &Structure) -> bool {
    let size = |(low, high): (f64, f64)| low.abs() + high.abs();
    let squares = structure
        .squares
        .iter()
        .map(|s| s.weight.abs() * size(s.form.bounds()).powi(2));
    let higher = structure.higher.terms().map(|term| term.0.abs());
    (structure.table.magnitude() + squares.chain(higher).sum::<f64>()).is_finite()
}
