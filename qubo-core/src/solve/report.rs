//! How a model became its QUBO, in words.

use std::fmt;

use foldhash::HashMap;

use super::compile::Compiled;
use crate::digits::number;
use crate::encode::{Source, Spelling};
use crate::error::{Quote, Site};
use crate::model::{Declaration, Encoding, VariableId};
use crate::presolve;
use crate::qubo::{Code, CoefficientRange, Group, Origin, Penalty};

/// The most lines that a section prints.
const LINES: usize = 40;

/// Past this ratio an `f64` drops the smallest coefficient when it is added to the largest.
const EXACT_RATIO: f64 = (1u64 << 53) as f64;

/// How a model became its QUBO. Print it for the bits by role, the method for each term, the
/// penalty weights and the range of the coefficients.
#[derive(Clone, Debug)]
pub struct Report {
    headlines: Vec<String>,
    sections: Vec<(&'static str, Vec<String>)>,
    warnings: Vec<String>,
    error_bound: Option<f64>,
    coefficient_ratio: f64,
}

impl Report {
    /// The most by which, at a feasible point, the lowest energy over the helper bits differs from
    /// the objective. It is 0 for an exact QUBO, and `None` where no bound can be proven.
    pub fn error_bound(&self) -> Option<f64> {
        self.error_bound
    }

    /// The largest magnitude of a coefficient over the smallest; 1 without terms.
    pub fn coefficient_ratio(&self) -> f64 {
        self.coefficient_ratio
    }

    /// What could make the QUBO's minimum differ from the model's, beyond the error bound.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn new(compiled: &Compiled) -> Self {
        let range = compiled.qubo.coefficient_range();
        let bound = match compiled.error_bound {
            Some(0.0) => "0 (exact)".into(),
            Some(bound) => number(bound),
            None => "none can be proven".into(),
        };
        let (fixed, parts) = presolve::summary(compiled.qubo.structure());
        let headlines = [
            Some(bits_by_role(compiled)),
            Some(format!("error bound: {bound}")),
            range.map(|range| coefficients(compiled, range)),
            (fixed > 0 || parts > 1).then(|| {
                format!(
                    "presolve: `solve` fixes {} and samples {}",
                    counted(fixed, "bit"),
                    counted(parts, "independent part")
                )
            }),
        ];
        Self {
            headlines: headlines.into_iter().flatten().collect(),
            sections: vec![
                ("variables", variables(compiled)),
                ("terms", terms(compiled)),
                ("requirements", requirements(compiled)),
            ],
            warnings: warnings(compiled, range),
            error_bound: compiled.error_bound,
            coefficient_ratio: range.map_or(1.0, |range| range.largest / range.smallest),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.headlines.join("\n"))?;
        for (title, lines) in self.sections.iter().filter(|(_, lines)| !lines.is_empty()) {
            write!(f, "\n{title}:")?;
            lines
                .iter()
                .take(LINES)
                .try_for_each(|line| write!(f, "\n  {line}"))?;
            if lines.len() > LINES {
                write!(f, "\n  and {} more", lines.len() - LINES)?;
            }
        }
        self.warnings
            .iter()
            .try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn cited(quote: &Quote) -> String {
    format!("`{}` ({}:{})", quote.text, quote.file, quote.line)
}

/// One number, or the range of several.
fn span(values: impl Iterator<Item = f64> + Clone) -> String {
    let (low, high) = (
        values.clone().fold(f64::INFINITY, f64::min),
        values.fold(0.0, f64::max),
    );
    if low == high {
        number(low)
    } else {
        format!("{} to {}", number(low), number(high))
    }
}

/// The items with equal keys together, in the order in which the keys first come.
fn grouped<K: std::hash::Hash + Eq, T>(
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

fn bits_by_role(compiled: &Compiled) -> String {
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

fn coefficients(compiled: &Compiled, range: CoefficientRange) -> String {
    format!(
        "coefficients: {} to {}, a ratio of {}; the largest comes from {}",
        number(range.smallest),
        number(range.largest),
        number(range.largest / range.smallest),
        cause(compiled, range.cause)
    )
}

fn cause(compiled: &Compiled, origin: Origin) -> String {
    let problem = &compiled.problem;
    let objective = || cited(&problem.quote(problem.objective.node, problem.objective.site));
    match origin {
        Origin::Cost => objective(),
        Origin::Group(index) => encoding_of(compiled, compiled.legend.groups[index]),
        Origin::Tie(index) => {
            let definition = &problem.definitions[index];
            format!(
                "the bits for {}",
                cited(&problem.quote(definition.form, definition.site))
            )
        }
        Origin::Constraint(index) => source(compiled, compiled.legend.constraints[index].0),
        Origin::Product => format!(
            "the bits that stand for products, in the model with {}",
            objective()
        ),
    }
}

fn encoding_of(compiled: &Compiled, variable: VariableId) -> String {
    format!(
        "the encoding of `{}`",
        compiled.problem.declaration_of(variable).name
    )
}

fn source(compiled: &Compiled, source: Source) -> String {
    match source {
        Source::Domain(variable) => encoding_of(compiled, variable),
        Source::Requirement(index) => {
            let requirement = &compiled.problem.requirements[index];
            cited(
                &compiled
                    .problem
                    .quote(requirement.condition, requirement.site),
            )
        }
    }
}

fn variables(compiled: &Compiled) -> Vec<String> {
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
    let line = |declaration: &Declaration| {
        let ids = declaration.first..declaration.first + declaration.len() as VariableId;
        let bits = ids
            .clone()
            .map(|id| legend.layout.spelling(id).bits().len())
            .sum();
        let mut encodings: Vec<_> = ids.clone().map(|id| encoding_name(compiled, id)).collect();
        encodings.sort_unstable();
        encodings.dedup();
        let shape: String = declaration
            .shape
            .iter()
            .map(|len| format!("[{len}]"))
            .collect();
        let mut line = format!(
            "{}{shape}: {}, {}",
            declaration.name,
            encodings.join(" and "),
            counted(bits, "bit")
        );
        let weights = ids
            .filter_map(|id| penalties.get(&id).copied())
            .filter(|&weight| weight > 0.0);
        if weights.clone().next().is_some() {
            line += &format!(", weight {}", span(weights));
        }
        if let (Some(_), Some(step)) = (
            declaration.interval,
            problem.variable(declaration.first).levels.step(),
        ) {
            line += &format!(", default step {}", number(step));
        }
        line
    };
    let declared = problem
        .declarations
        .iter()
        .filter(|d| d.len() > 0 && d.first < first_defined);
    declared.map(line).collect()
}

fn encoding_name(compiled: &Compiled, id: VariableId) -> &'static str {
    let declaration = compiled.problem.declaration_of(id);
    match (compiled.legend.layout.spelling(id), &declaration.encoding) {
        _ if declaration.is_permutation => "permutation",
        _ if compiled.problem.variable(id).substitute.is_some() => "substituted",
        (Spelling::Absent, _) => "constant",
        (Spelling::Number(number), _) if matches!(number.code, Code::OneHot { .. }) => "one-hot",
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

fn terms(compiled: &Compiled) -> Vec<String> {
    let groups = grouped(compiled.choices.iter(), |c| {
        (
            without_indices(&c.term.text),
            &c.term.file,
            c.term.line,
            &c.method,
        )
    });
    let line = |choices: Vec<&crate::approximate::Choice>| {
        let variables = choices.iter().flat_map(|choice| &choice.variables);
        let bits = variables
            .map(|&id| compiled.legend.layout.spelling(id).bits().len())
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

fn site_of(compiled: &Compiled, source: Source) -> Site {
    match source {
        Source::Requirement(index) => compiled.problem.requirements[index].site,
        Source::Domain(variable) => compiled.problem.declaration_of(variable).site,
    }
}

/// The indices of the constraints, by the statement that they come from.
fn statements(compiled: &Compiled) -> Vec<Vec<usize>> {
    let constraints = &compiled.legend.constraints;
    grouped(0..constraints.len(), |&index| {
        site_of(compiled, constraints[index].0)
    })
}

fn requirements(compiled: &Compiled) -> Vec<String> {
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

fn warnings(compiled: &Compiled, range: Option<CoefficientRange>) -> Vec<String> {
    let legend = &compiled.legend;
    let weight = |index: usize| compiled.qubo.structure().constraints[index].weight;
    let too_light = statements(compiled).into_iter().filter_map(|indices| {
        let light = indices
            .into_iter()
            .filter(|&index| weight(index) < legend.constraints[index].1);
        let index =
            light.max_by(|&a, &b| legend.constraints[a].1.total_cmp(&legend.constraints[b].1))?;
        let (origin, proven) = legend.constraints[index];
        Some(format!(
            "the weight {} of {} is below the proven {}, so the QUBO's minimum may break it",
            number(weight(index)),
            source(compiled, origin),
            number(proven)
        ))
    });
    let rounded = legend
        .inexact
        .iter()
        .map(|&index| source(compiled, Source::Requirement(index)));
    let inexact = grouped(
        compiled
            .inexact_requirements
            .iter()
            .map(cited)
            .chain(rounded),
        String::clone,
    );
    let inexact = inexact.into_iter().map(|texts| {
        format!(
            "{} is approximated, so points near its boundary may be misjudged",
            texts[0]
        )
    });
    let too_wide = range.filter(|range| range.largest / range.smallest.min(smallest_cost(compiled)) > EXACT_RATIO).map(|range| {
        format!(
            "the coefficients span more than an `f64` holds exactly, so a solver that adds up `terms()` loses the smallest; rescale {}",
            cause(compiled, range.cause)
        )
    });
    too_light.chain(inexact).chain(too_wide).collect()
}

/// The smallest coefficient of the objective alone. A penalty on the same bits may have swallowed it.
fn smallest_cost(compiled: &Compiled) -> f64 {
    let table = &compiled.qubo.structure().table;
    let coefficients = table
        .linear
        .iter()
        .copied()
        .chain(table.couplings().map(|term| term.2));
    coefficients
        .filter(|&c| c != 0.0)
        .map(f64::abs)
        .fold(f64::INFINITY, f64::min)
}
