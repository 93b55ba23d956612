//! Smooth functions of some columns, recorded for evaluation and automatic differentiation.
//!
//! Every step has a sparse gradient, which is computed forwards. A reverse sweep gives each step's
//! adjoint, and the Hessian is the sum over steps of adjoint · second derivative · ∇a ∇bᵀ.

use std::ops::Range;

use smallvec::SmallVec;

use super::MOST_ENTRIES;
use super::calculus::TapeOperation;
use crate::model::{Affine, Graph, NodeId, ONE};
use crate::search::lists::Lists;

/// The index of a step. As in the model's graph, [`ONE`] is the constant, so [`Affine`] serves.
pub(crate) type Slot = NodeId;

struct Step {
    operation: TapeOperation,
    operands: Range<usize>,
    bends: Range<usize>,
    is_linear: bool,
}

/// One product of the chain rule, by places in `gradients` and in `partials`.
struct Link {
    to: u32,
    from: u32,
    partial: u32,
}

/// A second derivative of `step` by two of its operands.
pub(super) struct Bend {
    step: Slot,
    pub(super) by: [Slot; 2],
}

pub(crate) struct Tape<'a> {
    graph: &'a Graph,
    steps: Vec<Step>,
    operands: Vec<Slot>,
    /// The derivative of a step by each of its operands: for a sum, its weights.
    partials: Vec<f64>,
    values: Vec<f64>,
    /// The columns that each step depends on, and the derivatives by them.
    pub(super) supports: Lists<u32>,
    pub(super) gradients: Vec<f64>,
    links: Vec<Link>,
    pub(super) bends: Vec<Bend>,
    second_partials: Vec<f64>,
    /// For each column, its place in the support that was laid out last.
    places: Vec<u32>,
    value_work: usize,
}

impl<'a> Tape<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let mut tape = Self {
            graph,
            steps: Vec::new(),
            operands: Vec::new(),
            partials: Vec::new(),
            values: Vec::new(),
            supports: Lists::default(),
            gradients: Vec::new(),
            links: Vec::new(),
            bends: Vec::new(),
            second_partials: Vec::new(),
            places: Vec::new(),
            value_work: 0,
        };
        tape.push(TapeOperation::Sum(1.0), &[]);
        tape
    }

    /// Adds the next column, which has `value` for now.
    pub(super) fn column(&mut self, value: f64) -> Slot {
        let column = self.places.len() as u32;
        self.places.push(0);
        self.supports.items.push(column);
        let slot = self.push(TapeOperation::Column(column), &[]);
        self.values[slot.index()] = value;
        self.gradients[self.supports.places(slot.index()).start] = 1.0;
        slot
    }

    pub(crate) fn sum(&mut self, terms: &[Affine]) -> Affine {
        let offset = terms.iter().map(|term| term.offset).sum();
        let varying = terms.iter().filter(|term| term.node != ONE);
        let weighted: SmallVec<[_; 8]> = varying.map(|term| (term.node, term.scale)).collect();
        let (node, scale) = match weighted[..] {
            [] => return Affine::constant(offset),
            [only] => only,
            _ => (self.push(TapeOperation::Sum(0.0), &weighted), 1.0),
        };
        Affine {
            node,
            scale,
            offset,
        }
    }

    pub(crate) fn apply(&mut self, operation: TapeOperation, operands: &[Affine]) -> Affine {
        let slots: SmallVec<[_; 2]> = operands
            .iter()
            .map(|&term| (self.slot(term), 0.0))
            .collect();
        self.push(operation, &slots).into()
    }

    /// A step that stands for `term`.
    pub(crate) fn slot(&mut self, term: Affine) -> Slot {
        match (term.node, term.scale, term.offset) {
            (ONE, _, offset) => self.push(TapeOperation::Sum(offset), &[]),
            (slot, 1.0, 0.0) => slot,
            (slot, scale, offset) => self.push(TapeOperation::Sum(offset), &[(slot, scale)]),
        }
    }

    fn push(&mut self, operation: TapeOperation, operands: &[(Slot, f64)]) -> Slot {
        let (slot, first) = (self.steps.len(), self.operands.len());
        let is_linear = matches!(operation, TapeOperation::Column(_) | TapeOperation::Sum(_))
            && operands.iter().all(|operand| self.is_linear(operand.0));
        self.lay_out_support(operands);
        for &(operand, weight) in operands {
            let partial = self.operands.len() as u32;
            for from in self.supports.places(operand.index()) {
                let to = self.places[self.supports.items[from] as usize];
                if is_linear {
                    self.gradients[to as usize] += weight * self.gradients[from];
                } else {
                    let from = from as u32;
                    self.links.push(Link { to, from, partial });
                }
            }
            self.operands.push(operand);
            self.partials.push(weight);
        }
        let first_bend = self.bends.len();
        let arity = if matches!(operation, TapeOperation::Sum(_)) {
            0
        } else {
            operands.len()
        };
        for i in 0..arity {
            let row = (0..arity).filter(|&j| operation.bends(i, j, arity));
            self.bends.extend(row.map(|j| Bend {
                step: Slot::new(slot),
                by: [operands[i].0, operands[j].0],
            }));
        }
        self.second_partials.resize(self.bends.len(), 0.0);
        self.value_work += operation.cost(operands.len());
        self.steps.push(Step {
            operation,
            operands: first..self.operands.len(),
            bends: first_bend..self.bends.len(),
            is_linear,
        });
        self.values.push(self.compute(&self.steps[slot]));
        Slot::new(slot)
    }

    fn lay_out_support(&mut self, operands: &[(Slot, f64)]) {
        let start = self.gradients.len();
        for &(operand, _) in operands {
            for from in self.supports.places(operand.index()) {
                let column = self.supports.items[from];
                if (self.places[column as usize] as usize) < start.max(1) {
                    self.places[column as usize] = u32::MAX;
                    self.supports.items.push(column);
                }
            }
        }
        self.supports.close_sorted();
        for place in start..self.supports.items.len() {
            self.places[self.supports.items[place] as usize] = place as u32;
        }
        self.gradients.resize(self.supports.items.len(), 0.0);
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.gradients.len() + self.links.len() > MOST_ENTRIES
    }

    pub(crate) fn is_linear(&self, slot: Slot) -> bool {
        self.steps[slot.index()].is_linear
    }

    pub(crate) fn support(&self, slot: Slot) -> &[u32] {
        &self.supports[slot.index()]
    }

    /// The derivatives by the columns of the support. A linear step always has them.
    pub(super) fn gradient(&self, slot: Slot) -> impl Iterator<Item = (usize, f64)> + Clone {
        let columns = self.support(slot).iter().map(|&column| column as usize);
        columns.zip(
            self.gradients[self.supports.places(slot.index())]
                .iter()
                .copied(),
        )
    }

    pub(super) fn value(&self, slot: Slot) -> f64 {
        self.values[slot.index()]
    }

    pub(crate) fn affine(&self, term: Affine) -> f64 {
        term.scale * self.value(term.node) + term.offset
    }

    /// The work of [`Tape::evaluate`].
    pub(crate) fn value_work(&self) -> usize {
        self.value_work
    }

    /// The work of [`Tape::differentiate`] and [`Tape::curvatures`].
    pub(super) fn derivative_work(&self) -> usize {
        3 * self.value_work + 2 * self.links.len()
    }

    pub(super) fn evaluate(&mut self, x: &[f64]) {
        for (slot, step) in self.steps.iter().enumerate() {
            self.values[slot] = match step.operation {
                TapeOperation::Column(column) => x[column as usize],
                _ => self.compute(step),
            };
        }
    }

    #[inline]
    fn compute(&self, step: &Step) -> f64 {
        let operands = &self.operands[step.operands.clone()];
        match (&step.operation, operands) {
            (&TapeOperation::Sum(constant), _) => {
                let terms = operands.iter().zip(&self.partials[step.operands.clone()]);
                terms.fold(constant, |sum, (&slot, weight)| {
                    sum + weight * self.value(slot)
                })
            }
            (operation, &[a]) => operation.value(self.graph, &[self.value(a)]),
            (operation, &[a, b]) => operation.value(self.graph, &[self.value(a), self.value(b)]),
            (operation, _) => {
                let x: SmallVec<[f64; 8]> = operands.iter().map(|&a| self.value(a)).collect();
                operation.value(self.graph, &x)
            }
        }
    }

    /// Computes every gradient at the point that was evaluated last.
    pub(super) fn differentiate(&mut self) {
        let mut x = Vec::new();
        for (slot, step) in self
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| !step.is_linear)
        {
            self.gradients[self.supports.places(slot)].fill(0.0);
            if !matches!(step.operation, TapeOperation::Sum(_)) {
                x.clear();
                x.extend(
                    self.operands[step.operands.clone()]
                        .iter()
                        .map(|&a| self.values[a.index()]),
                );
                let first = &mut self.partials[step.operands.clone()];
                let second = &mut self.second_partials[step.bends.clone()];
                step.operation
                    .derive(self.graph, &x, self.values[slot], first, second);
            }
        }
        for link in &self.links {
            self.gradients[link.to as usize] +=
                self.partials[link.partial as usize] * self.gradients[link.from as usize];
        }
    }

    /// The factor of each bend in the Hessian of `Σ weight·step`.
    pub(super) fn curvatures(&self, weighted: &mut dyn Iterator<Item = (Slot, f64)>) -> Vec<f64> {
        let mut adjoints = vec![0.0; self.steps.len()];
        weighted.for_each(|(slot, weight)| adjoints[slot.index()] += weight);
        for (slot, step) in self
            .steps
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, step)| !step.is_linear)
        {
            for place in step.operands.clone() {
                adjoints[self.operands[place].index()] += adjoints[slot] * self.partials[place];
            }
        }
        let bends = self.bends.iter().zip(&self.second_partials);
        bends
            .map(|(bend, second)| adjoints[bend.step.index()] * second)
            .collect()
    }
}
