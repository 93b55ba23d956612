//! Which bits belong to which variable.

use super::encoder::Encoder;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Encoding, Evaluation, Node, Problem, VariableId};
use crate::qubo::{Bit, Code, Group, Permutation};

/// The bits of the user's variables, and after them those of the defined ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) encoders: Vec<Encoder>,
    pub(crate) decision_bits: usize,
    pub(crate) num_bits: usize,
}

/// What some bits say about the user's variables.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    /// A value for each variable, from its domain.
    pub(crate) point: Vec<f64>,
    /// The variables whose bits encode no value, and which were given a nearby one.
    pub(crate) invalid: Vec<VariableId>,
}

impl Layout {
    pub(super) fn new(problem: &Problem) -> Result<Self> {
        Self::with_tables(problem, &tabulated_variables(problem))
    }

    /// The layout where tables read the variables that are `tabulated`.
    pub(crate) fn with_tables(problem: &Problem, tabulated: &[bool]) -> Result<Self> {
        let first_defined = problem.definitions.first().map(|d| d.quotient);
        let mut layout = Self::default();
        layout.encoders.reserve_exact(problem.variables.len());
        for (id, variable) in VariableId::all().zip(&problem.variables) {
            let declaration = problem.declaration_of(id);
            let (first, levels) = (Bit::new(layout.num_bits), &variable.levels);
            // A table is linear in one-hot bits, and arithmetic is smallest in binary ones.
            let is_table = tabulated[id.index()] || levels.step().is_none();
            let default = if variable.is_domain_wall {
                &Encoding::DomainWall
            } else if is_table && levels.top() > 1 {
                &Encoding::OneHot
            } else {
                &Encoding::Binary
            };
            let encoder = if variable.substitute.is_some() {
                Encoder::Absent
            } else if declaration.is_permutation {
                Encoder::number(
                    first,
                    Code::OneHot {
                        levels: declaration.len() as u32,
                    },
                )
            } else {
                let encoding = declaration.encoding.as_ref().unwrap_or(default);
                Encoder::new(first, levels, encoding).map_err(|error| error.at(declaration.site))?
            };
            layout.num_bits += encoder.bits().len();
            if layout.num_bits > limits::BITS {
                let message = format!(
                    "`{}` takes the model past its limit of {} bits; use fewer variables, or the `binary` encoding",
                    declaration.name,
                    limits::BITS
                );
                return Err(Error::too_large(message).at(declaration.site));
            }
            if first_defined.is_none_or(|defined| id < defined) {
                layout.decision_bits = layout.num_bits;
            }
            layout.encoders.push(encoder);
        }
        Ok(layout)
    }

    pub(crate) fn encoder(&self, variable: VariableId) -> &Encoder {
        &self.encoders[variable.index()]
    }

    /// The groups of decision bits, each with its first variable. Their penalties are still 0.
    pub(super) fn groups(&self, problem: &Problem) -> Vec<(VariableId, Group)> {
        let group = |(id, encoder): (VariableId, &Encoder)| {
            let Encoder::Number(number) = encoder else {
                return None;
            };
            let declaration = problem.declaration_of(id);
            if !declaration.is_permutation {
                return Some((id, Group::Number(number.clone())));
            }
            let (first, size) = (number.first, declaration.len());
            (id == declaration.first).then_some((
                id,
                Group::Permutation(Permutation {
                    first,
                    size,
                    penalty: 0.0,
                }),
            ))
        };
        let decisions = |(_, encoder): &(_, &Encoder)| encoder.bits().start < self.decision_bits;
        VariableId::all()
            .zip(&self.encoders)
            .filter(decisions)
            .filter_map(group)
            .collect()
    }

    /// Reads the decision bits at the start of `state`. Defined variables read as 0.
    pub(crate) fn read(&self, problem: &Problem, state: &[bool]) -> Reading {
        let mut point = vec![0.0; problem.variables.len()];
        let mut invalid = Vec::new();
        for declaration in &problem.declarations {
            let (first, bits) = (declaration.first, |id| self.encoder(id).bits());
            if declaration.len() == 0 || bits(first).end > self.decision_bits {
                continue;
            }
            if declaration.is_permutation {
                let (size, penalty) = (declaration.len(), 0.0);
                let permutation = Permutation {
                    first: Bit::new(bits(first).start),
                    size,
                    penalty,
                };
                invalid.extend((permutation.faults(state) > 0.0).then_some(first));
                for (value, item) in point[first.index()..]
                    .iter_mut()
                    .zip(permutation.read(state))
                {
                    *value = item as f64;
                }
                continue;
            }
            for id in declaration.variables() {
                let levels = &problem.variable(id).levels;
                let (level, valid) = self.encoder(id).read(levels, state);
                point[id.index()] = levels.value(level);
                invalid.extend((!valid).then_some(id));
            }
        }
        substitute(problem, &mut point);
        Reading { point, invalid }
    }

    /// The decision bits that come closest to `point`.
    pub(crate) fn write(&self, problem: &Problem, point: &[f64]) -> Vec<bool> {
        let mut state = vec![false; self.decision_bits];
        for ((encoder, variable), &value) in self.encoders.iter().zip(&problem.variables).zip(point)
        {
            encoder.write(variable.levels.nearest(value), &mut state);
        }
        state
    }
}

fn tabulated_variables(problem: &Problem) -> Vec<bool> {
    let mut tabulated = vec![false; problem.variables.len()];
    if problem.graph.data.is_empty() {
        return tabulated;
    }
    let reached = problem.graph.reached_from(problem.roots());
    for (id, node) in problem.graph.nodes() {
        if let (Node::Tabulated(_, row, column), true) = (node, reached[id.index()]) {
            tabulated[row.index()] = true;
            tabulated[column.unwrap_or(row).index()] = true;
        }
    }
    tabulated
}

/// Fills in the variables that an equality fixes, keeping each within its domain.
pub(crate) fn substitute(problem: &Problem, point: &mut [f64]) {
    let mut evaluation = None;
    for (id, variable) in VariableId::all().zip(&problem.variables) {
        if let Some(node) = variable.substitute {
            let value = evaluation
                .get_or_insert_with(|| Evaluation::new(problem, point))
                .value(node);
            point[id.index()] = problem.nearest_value(id, value);
        }
    }
}
