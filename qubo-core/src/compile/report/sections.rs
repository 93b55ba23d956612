//! The lines that describe a QUBO: its bits, variables, terms and requirements.

use foldhash::HashMap;

use super::penalties::{PenaltyTable, RequirementReport};
use super::phrases::{cause, cited, counted, grouped, source, span, statements};
use crate::compile::encode::Encoder;
use crate::compile::pipeline::Compilation;
use crate::compile::tune::Tuner;
use crate::digits::number;
use crate::model::{Declaration, Encoding, VariableId};
use crate::qubo::{Code, CoefficientRange, Origin};

pub(super) fn bits_by_role(compiled: &Compilation) -> String {
    let (layout, bits) = (&compiled.legend.layout, compiled.qubo.num_bits());
    let products = compiled.proven().quadratization().helpers.len();
    let roles = [
        (layout.decision_bits, "decision"),
        (layout.num_bits - layout.decision_bits, "for inner terms"),
        (bits - layout.num_bits - products, "slack"),
        (products, "for products"),
    ];
    let roles = roles.map(|(count, role)| format!("{count} {role}"));
    format!("{}: {}", counted(bits, "bit"), roles.join(", "))
}

/// What is known of the table's minimum.
pub(super) fn guarantee(compiled: &Compilation, is_proven: bool) -> String {
    match compiled.tuner.as_ref().map(Tuner::forecast) {
        None if is_proven => "weights: proven, so every minimum is feasible".into(),
        None => "weights: not all proven; see the warnings".into(),
        Some((feasible, best)) => format!(
            "weights: tuned and not proven; feasible points keep their energies, but the minimum may be infeasible\n\
             pilot reads: {:.0}% feasible, {:.0}% at the best point found",
            100.0 * feasible,
            100.0 * best
        ),
    }
}

pub(super) fn coefficients(compiled: &Compilation, range: CoefficientRange) -> String {
    let line = format!(
        "coefficients: {} to {}, a ratio of {}",
        number(range.smallest),
        number(range.largest),
        number(range.largest / range.smallest),
    );
    // A tuned table no longer knows where its terms come from.
    match compiled.tuner {
        Some(_) => line,
        None => format!(
            "{line}; the largest comes from {}",
            cause(compiled, range.cause)
        ),
    }
}

pub(super) fn variables(compiled: &Compilation, table: &PenaltyTable) -> Vec<String> {
    let (problem, legend) = (&compiled.problem, &compiled.legend);
    let groups: HashMap<_, _> = legend.groups.iter().zip((0..).map(Origin::Group)).collect();
    let first_defined = problem
        .definitions
        .first()
        .map_or(VariableId::NONE, |d| d.quotient);
    let line = |elements: Vec<&Declaration>| {
        let declaration = elements[0];
        let ids = (elements.iter()).flat_map(|d| d.variables());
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
            .filter_map(|id| groups.get(&id))
            .flat_map(|&origin| table.of(origin))
            .map(|pair| pair.0)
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
    let line = |choices: Vec<&crate::compile::approximate::Treatment>| {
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

pub(super) fn requirements(compiled: &Compilation, table: &PenaltyTable) -> Vec<RequirementReport> {
    let constraints = &compiled.proven().structure().constraints;
    let tuned = compiled.tuner.iter();
    let added: HashMap<_, _> = tuned
        .flat_map(|tuner| tuner.template().added_slack())
        .collect();
    let entry = |indices: Vec<usize>| {
        let slack =
            |index: &usize| constraints[*index].slack_bits().len() + added.get(index).unwrap_or(&0);
        let pairs = indices
            .iter()
            .flat_map(|&index| table.of(Origin::Constraint(index as u32)));
        let (weights, multipliers) = pairs.unzip();
        RequirementReport {
            text: source(compiled, compiled.legend.constraints[indices[0]].0),
            slack_bits: indices.iter().map(slack).sum(),
            weights,
            multipliers,
        }
    };
    statements(compiled).into_iter().map(entry).collect()
}
