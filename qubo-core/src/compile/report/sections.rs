//! The lines that describe a QUBO: its bits, variables, terms and requirements.

use foldhash::HashMap;

use super::phrases::{cause, cited, counted, grouped, source, span, statements};
use crate::compile::encode::Encoder;
use crate::compile::pipeline::Compilation;
use crate::digits::number;
use crate::model::{Declaration, Encoding, VariableId};
use crate::qubo::{Code, CoefficientRange, Group, Penalty};

pub(super) fn bits_by_role(compiled: &Compilation) -> String {
    let (layout, qubo) = (&compiled.legend.layout, &compiled.qubo);
    let roles = [
        (layout.decision_bits, "decision"),
        (layout.num_bits - layout.decision_bits, "for inner terms"),
        (qubo.structure().num_bits() - layout.num_bits, "slack"),
        (
            qubo.num_bits() - qubo.structure().num_bits(),
            "for products",
        ),
    ];
    let roles = roles.map(|(count, role)| format!("{count} {role}"));
    format!("{}: {}", counted(qubo.num_bits(), "bit"), roles.join(", "))
}

pub(super) fn coefficients(compiled: &Compilation, range: CoefficientRange) -> String {
    format!(
        "coefficients: {} to {}, a ratio of {}; the largest comes from {}",
        number(range.smallest),
        number(range.largest),
        number(range.largest / range.smallest),
        cause(compiled, range.cause)
    )
}

pub(super) fn variables(compiled: &Compilation) -> Vec<String> {
    let (problem, legend) = (&compiled.problem, &compiled.legend);
    let penalty = |group: &Group| match group {
        Group::Number(number) => number.penalty,
        Group::Permutation(permutation) => permutation.penalty,
    };
    let penalties: HashMap<_, _> = legend
        .groups
        .iter()
        .zip(compiled.qubo.structure().groups.iter().map(penalty))
        .collect();
    let first_defined = problem
        .definitions
        .first()
        .map_or(VariableId::MAX, |d| d.quotient);
    let line = |elements: Vec<&Declaration>| {
        let declaration = elements[0];
        let ids = (elements.iter()).flat_map(|d| d.first..d.first + d.len() as VariableId);
        let bits = ids
            .clone()
            .map(|id| legend.layout.encoder(id).bits().len())
            .sum();
        let mut encodings: Vec<_> = ids.clone().map(|id| encoding_name(compiled, id)).collect();
        encodings.sort_unstable();
        encodings.dedup();
        let shape: String = declaration
            .shape
            .iter()
            .map(|len| format!("[{len}]"))
            .collect();
        let name = match elements.len() {
            1 => format!("{}{shape}", declaration.name),
            count => format!("{}[{count} elements]", declaration.stem()),
        };
        let mut line = format!(
            "{name}: {}, {}",
            encodings.join(" and "),
            counted(bits, "bit")
        );
        let weights = ids
            .filter_map(|id| penalties.get(&id).copied())
            .filter(|&weight| weight > 0.0);
        if weights.clone().next().is_some() {
            line += &format!(", weight {}", span(weights));
        }
        let reals = elements.iter().filter(|d| d.interval.is_some());
        let steps = reals.filter_map(|d| problem.variable(d.first).levels.step());
        if steps.clone().next().is_some() {
            line += &format!(", default step {}", span(steps));
        }
        line
    };
    let declared = problem
        .declarations
        .iter()
        .filter(|d| d.len() > 0 && d.first < first_defined);
    let statements = grouped(declared, |&d| {
        let is_element = d.name.contains('[');
        (d.site, d.stem(), (!is_element).then_some(d.first))
    });
    statements.into_iter().map(line).collect()
}

fn encoding_name(compiled: &Compilation, id: VariableId) -> &'static str {
    let declaration = compiled.problem.declaration_of(id);
    match (compiled.legend.layout.encoder(id), &declaration.encoding) {
        _ if declaration.is_permutation => "permutation",
        _ if compiled.problem.variable(id).substitute.is_some() => "substituted",
        (Encoder::Absent, _) => "constant",
        (Encoder::Number(number), _) if matches!(number.code, Code::OneHot { .. }) => "one-hot",
        _ if compiled.problem.variable(id).is_domain_wall => "domain-wall",
        (_, Some(Encoding::DomainWall)) => "domain-wall",
        (_, Some(Encoding::Unary)) => "unary",
        (_, Some(Encoding::Signed)) => "signed",
        (_, Some(Encoding::Base(_))) => "base",
        _ => "binary",
    }
}

/// What the terms that one loop writes out have in common.
fn without_indices(text: &str) -> String {
    let mut is_index = false;
    let is_kept = |&c: &char| {
        is_index = c == '[' || is_index && c.is_ascii_digit();
        !is_index
    };
    text.chars().filter(is_kept).collect()
}

pub(super) fn terms(compiled: &Compilation) -> Vec<String> {
    let groups = grouped(compiled.choices.iter(), |c| {
        (
            without_indices(&c.term.text),
            &c.term.file,
            c.term.line,
            &c.method,
        )
    });
    let line = |choices: Vec<&crate::compile::approximate::Choice>| {
        let variables = choices.iter().flat_map(|choice| &choice.variables);
        let bits = variables
            .map(|&id| compiled.legend.layout.encoder(id).bits().len())
            .sum();
        let error = choices
            .iter()
            .try_fold(0f64, |largest, choice| Some(largest.max(choice.error?)));
        let error = error.map_or("not proven".into(), number);
        let times = if choices.len() > 1 {
            format!(", {} times", choices.len())
        } else {
            String::new()
        };
        format!(
            "{}{times}: {}, {}, error {error}",
            cited(&choices[0].term),
            choices[0].method,
            counted(bits, "extra bit")
        )
    };
    groups.into_iter().map(line).collect()
}

pub(super) fn requirements(compiled: &Compilation) -> Vec<String> {
    let line = |indices: Vec<usize>| {
        let constraints = indices
            .iter()
            .map(|&index| &compiled.qubo.structure().constraints[index]);
        let slack = constraints
            .clone()
            .map(|constraint| match &constraint.penalty {
                Penalty::Slack { weights, .. } => weights.len(),
                _ => 0,
            });
        format!(
            "{}: {}, {}, weight {}",
            source(compiled, compiled.legend.constraints[indices[0]].0),
            counted(indices.len(), "constraint"),
            counted(slack.sum(), "slack bit"),
            span(constraints.map(|constraint| constraint.weight))
        )
    };
    statements(compiled).into_iter().map(line).collect()
}
