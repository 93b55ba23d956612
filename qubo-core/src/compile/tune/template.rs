//! A QUBO whose penalty weights are left open.

use super::penalties::{PenaltyShape, PenaltyTerm, Weight, cost_squares, penalties};
use super::slack::{self, Slack};
use crate::compile::quadratize::quadratize_apart;
use crate::error::Result;
use crate::limits;
use crate::qubo::{Bit, Polynomial, Quadratization, Qubo, Square, Structure, TableBuilder};

/// It has the bits of a proven QUBO, and after them more for slack.
#[derive(Debug)]
pub(crate) struct Template {
    proven: Qubo,
    num_bits: usize,
    /// All that does not depend on a weight.
    cost: Pieces,
    pub(super) penalties: Vec<PenaltyTerm>,
    slacks: Vec<Slack>,
}

#[derive(Clone, Debug, Default)]
struct Pieces {
    table: TableBuilder,
    squares: Vec<Square>,
}

impl Pieces {
    /// Adds `scale` times a polynomial of degree two at most.
    fn add(&mut self, scale: f64, polynomial: &Polynomial) {
        self.table.offset += scale * polynomial.constant;
        for (coefficient, bits) in polynomial.terms() {
            (self.table).add(bits[0], bits[bits.len() - 1], scale * coefficient);
        }
    }

    /// Adds `weight·form² + multiplier·form`.
    fn add_square(&mut self, weight: f64, multiplier: f64, form: &Polynomial) {
        self.add(multiplier, form);
        let form = form.clone();
        self.squares.push(Square { weight, form });
    }

    fn add_penalty(&mut self, penalty: &PenaltyTerm, Weight { weight, multiplier }: Weight) {
        match penalty.shape {
            PenaltyShape::Equality => self.add_square(weight, multiplier, &penalty.form),
            PenaltyShape::TwoValued => self.add_square(weight / 2.0, -weight / 2.0, &penalty.form),
            PenaltyShape::Direct => self.add(weight, &penalty.form),
        }
    }
}

impl Template {
    /// Whether `qubo` has a penalty, and is small enough for pilot runs.
    pub(crate) fn suits(qubo: &Qubo) -> bool {
        !qubo.structure().is_plain() && qubo.most_couplings() <= limits::TUNED_COUPLINGS
    }

    /// Adds bits to those of `proven` only up to `most_bits`.
    pub(crate) fn new(proven: &Qubo, most_bits: Option<usize>) -> Result<Self> {
        let most_bits = most_bits.unwrap_or(usize::MAX);
        let apart = quadratize_apart(proven.structure().clone())?;
        let proven = if apart.num_bits() <= most_bits {
            apart.named_like(proven)
        } else {
            proven.clone()
        };
        let (table, quadratization) = (&proven.structure().table, proven.quadratization());
        let mut cost = Pieces::default();
        cost.table.offset = table.offset + quadratization.offset;
        Bit::all()
            .zip(&table.linear)
            .for_each(|(bit, &weight)| cost.table.add(bit, bit, weight));
        (table.couplings())
            .for_each(|(i, j, weight)| cost.table.add(Bit::new(i), Bit::new(j), weight));
        (quadratization.terms.iter()).for_each(|term| cost.table.add(term.i, term.j, term.weight));
        for square in cost_squares(&proven) {
            cost.add_square(square.weight, -square.weight * square.root, &square.form);
        }
        let mut penalties = penalties(&proven);
        for fixed in penalties.extract_if(.., |penalty| penalty.is_fixed) {
            let (weight, multiplier) = (fixed.proven, 0.0);
            cost.add_penalty(&fixed, Weight { weight, multiplier });
        }
        let (slacks, num_bits) = slack::rewrite(&proven, &mut penalties, most_bits);
        Ok(Self {
            proven,
            num_bits,
            cost,
            penalties,
            slacks,
        })
    }

    /// The QUBO that it was made from.
    pub(crate) fn proven(&self) -> &Qubo {
        &self.proven
    }

    /// The number of slack bits that it adds to each constraint, by the constraint's index.
    pub(crate) fn added_slack(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slacks.iter().map(|slack| slack.added(&self.proven))
    }

    /// Whether there is any weight to choose.
    pub(crate) fn has_penalties(&self) -> bool {
        !self.penalties.is_empty()
    }

    /// The table with one of `weights` for each penalty. It hides no constraint from a sampler.
    pub(super) fn fill(&self, weights: &[Weight]) -> Result<Qubo> {
        let mut pieces = self.cost.clone();
        for (penalty, &weight) in self.penalties.iter().zip(weights) {
            pieces.add_penalty(penalty, weight);
        }
        let structure = Structure {
            squares: pieces.squares,
            ..Structure::plain(pieces.table.finish(self.num_bits))
        };
        let qubo = Qubo::quadratized(structure, Quadratization::default())?;
        Ok(qubo.named_like(&self.proven))
    }

    /// Extends the decision bits at the start of `state` to all bits. If they are feasible, every
    /// penalty is then 0.
    pub(crate) fn complete(&self, state: &mut Vec<bool>) {
        self.proven.complete(state);
        state.resize(self.num_bits, false);
        (self.slacks.iter()).for_each(|slack| slack.write(&self.proven, state));
    }
}
