//! Conditions as rows: those that must hold, and the relaxations of those that are open.

use super::Indicator;
use super::terms::{Recorder, STRICT_MARGIN, complement};
use crate::model::{Affine, Interval, Node, NodeId, Relation};
use crate::search::reals::analysis::is_connective;

/// A wider range is no use as a big M: its row would be noise.
const LARGEST_BIG_M: f64 = 1e9;

const UNIT: Interval = Interval::new(0.0, 1.0);

impl Recorder<'_, '_> {
    /// The linear relaxation of `a && b`.
    pub(super) fn conjunction(&mut self, a: Affine, b: Affine) -> Affine {
        if a.as_constant().or(b.as_constant()).is_some() {
            return self.product(a, b);
        }
        let both = self.column(UNIT, self.value(a).min(self.value(b)), true);
        self.at_most_zero(&[both, a.scaled(-1.0)]);
        self.at_most_zero(&[both, b.scaled(-1.0)]);
        self.at_most_zero(&[a, b, both.scaled(-1.0).shifted(-1.0)]);
        both
    }

    pub(super) fn indicator(
        &mut self,
        id: NodeId,
        relation: Relation,
        difference: NodeId,
    ) -> Affine {
        let column = self.out.program.columns.len();
        self.out.indicators.push(Indicator { node: id, column });
        let holds = self.column(UNIT, self.demands.values.value(id), true);
        let (term, range) = (self.image(difference), self.analysis.ranges.of(difference));
        for (truth, relation, off) in [
            (true, relation, complement(holds)),
            (false, relation.negated(), holds),
        ] {
            let signs: &[f64] = match relation {
                _ if !self.analysis.polarities[id.index()].rewards(truth) => &[],
                Relation::Le | Relation::Lt => &[1.0],
                Relation::Ge | Relation::Gt => &[-1.0],
                Relation::Eq => &[1.0, -1.0],
                Relation::Ne => &[],
            };
            for &sign in signs {
                let big = (range * sign).high;
                if big <= LARGEST_BIG_M {
                    self.at_most_zero(&[term.scaled(sign), off.scaled(-big)]);
                }
            }
        }
        holds
    }

    pub(super) fn require(&mut self, id: NodeId, node: Node, truth: bool) {
        let Node::Compare(relation, difference) = node else {
            if !is_connective(node) {
                let miss = self.literal(id, !truth);
                self.out.program.add_row(miss, true);
            }
            return;
        };
        let term = self.image(difference);
        let relation = if truth { relation } else { relation.negated() };
        let range = self.analysis.ranges.of(difference);
        let sign = match relation {
            Relation::Le | Relation::Lt => -1.0,
            Relation::Ge | Relation::Gt => 1.0,
            Relation::Eq => 0.0,
            Relation::Ne if self.value(term) == 0.0 => self.piece(id, range.middle().signum()),
            Relation::Ne => self.piece(id, self.value(term).signum()),
        };
        let sign = if sign.is_nan() { 1.0 } else { sign };
        // Whole numbers that differ do so by their step.
        let step = self
            .analysis
            .ranges
            .congruence(difference)
            .filter(|c| c.is_integer());
        let margin = match relation {
            Relation::Le | Relation::Ge | Relation::Eq => 0.0,
            _ => step.map_or(STRICT_MARGIN * (1.0 + term.offset.abs()), |_| 1.0),
        };
        match relation {
            Relation::Eq => self.out.program.add_row(term, true),
            _ => self
                .out
                .program
                .add_row(term.scaled(-sign).shifted(margin), false),
        }
        if self.demands.of(id).is_fence {
            match relation {
                Relation::Eq => [-1.0, 1.0]
                    .into_iter()
                    .for_each(|side| self.note_fence(id, term, side)),
                Relation::Ne => self.note_fence(id, term, 0.0),
                _ => self.note_fence(id, term, -sign),
            }
        }
    }
}
