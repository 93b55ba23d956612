//! Weights from repairs: flips that mend a constraint, hurt no other penalty, and cost less than
//! they save. Every minimum of the table then meets the constraint, whatever the other weights.

use std::ops::Range;

use super::assignment_rows::AssignmentRows;
use super::classes::Classes;
use super::cost::is_linear;
use crate::compile::flip_bounds::FlipBounds;
use crate::order::Order;
use crate::qubo::{Bit, Constraint, Structure};

/// What a penalty has to exceed for each unit by which its form is too high, and too low.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slopes {
    pub(super) high: f64,
    pub(super) low: f64,
}

impl Slopes {
    /// What is left for the weight to exceed, beside a multiplier term.
    pub(super) fn beyond(self, multiplier: f64) -> f64 {
        (self.high - multiplier).max(self.low + multiplier)
    }
}

/// How the constraints and channels read one bit.
#[derive(Clone, Copy, Default)]
struct BitUses {
    constraints: u32,
    in_channel: bool,
    /// Whether turning the bit on, or off, can raise a penalty.
    on_hurts: bool,
    off_hurts: bool,
}

pub(super) struct Readers(Vec<BitUses>);

impl Readers {
    pub(super) fn new(structure: &Structure) -> Self {
        let mut readers = vec![BitUses::default(); structure.num_bits()];
        for constraint in &structure.constraints {
            let (rise_hurts, fall_hurts) = sides(constraint);
            for (coefficient, bits) in constraint.form.terms() {
                for &bit in bits {
                    let (on, off) = if coefficient > 0.0 {
                        (rise_hurts, fall_hurts)
                    } else {
                        (fall_hurts, rise_hurts)
                    };
                    let reader = &mut readers[bit.index()];
                    reader.constraints = reader.constraints.saturating_add(1);
                    reader.on_hurts |= on;
                    reader.off_hurts |= off;
                }
            }
        }
        let channelled = structure.channels.iter().flat_map(|c| c.form.bits());
        channelled.for_each(|&bit| readers[bit.index()].in_channel = true);
        Self(readers)
    }

    pub(super) fn reads_any(&self, bits: Range<usize>) -> bool {
        (self.0[bits].iter()).any(|reader| reader.in_channel || reader.constraints > 0)
    }

    /// The number of constraint terms that hold `bit`.
    pub(super) fn constraints(&self, bit: Bit) -> u32 {
        self.0[bit.index()].constraints
    }
}

/// The slopes that repairs prove.
pub(super) struct Repairs {
    /// For each constraint, by one flip at a time.
    pub(super) single: Vec<Option<Slopes>>,
    /// For one-hot rows and the rows of permutations. These hold only if all of them are used.
    pub(super) joint: Vec<(usize, Slopes)>,
}

impl Repairs {
    pub(super) fn new(
        structure: &Structure,
        classes: &Classes,
        flips: &FlipBounds,
        readers: &Readers,
    ) -> Self {
        let can_flip = |&bit: &Bit| {
            classes.is_free(bit)
                && !readers.0[bit.index()].in_channel
                && bit.index() < structure.decision_bits
        };
        let is_repairable =
            |c: &Constraint| is_linear(&c.form) && c.form.bits().iter().all(can_flip);
        let single = (structure.constraints.iter()).map(|constraint| {
            (is_repairable(constraint) && has_harmless_flip(constraint, readers))
                .then(|| cheapest_flip(constraint, flips))
        });
        Self {
            single: single.collect(),
            joint: AssignmentRows::new(structure, readers, &is_repairable).slopes(flips),
        }
    }
}

/// Whether a flip can always bring the broken `constraint` closer and hurt no other. One can if
/// every bit hurts in one direction only, as in packing and covering, or if the constraint counts
/// bits that it alone reads.
fn has_harmless_flip(constraint: &Constraint, readers: &Readers) -> bool {
    let mut readers = (constraint.form.bits().iter()).map(|&bit| readers.0[bit.index()]);
    readers.clone().all(|r| !(r.on_hurts && r.off_hurts))
        || constraint.form.has_unit_coefficients() && readers.all(|r| r.constraints == 1)
}

/// A linear form is out of bounds only if enough of its bits push it that way, and the repair takes
/// back the cheapest of those. At worst they are the dearest that suffice.
pub(super) fn cheapest_flip(constraint: &Constraint, flips: &FlipBounds) -> Slopes {
    let (least, most) = constraint.form.bounds();
    let worst = |direction: f64, mut allowance: f64| {
        if allowance >= most - least {
            return f64::NEG_INFINITY;
        }
        let undo = |(coefficient, bits): (f64, &[Bit])| {
            let pushes_when_on = direction * coefficient > 0.0;
            let costs = if pushes_when_on {
                &flips.off
            } else {
                &flips.on
            };
            (costs[bits[0].index()], coefficient.abs())
        };
        let mut pushes: smallvec::SmallVec<[_; 8]> = constraint.form.terms().map(undo).collect();
        if let [a, b] = &mut pushes[..] {
            // Conflicts between two bits come by the million.
            (*a, *b) = if a.0 < b.0 { (*b, *a) } else { (*a, *b) };
        } else {
            pushes.order_by(|a, b| b.0.total_cmp(&a.0));
        }
        let last = pushes.iter().find(|(_, size)| {
            allowance -= size;
            allowance < 0.0
        });
        last.map_or(f64::NEG_INFINITY, |push| push.0)
    };
    Slopes {
        high: worst(1.0, constraint.top as f64 - least),
        low: worst(-1.0, most),
    }
}

/// Whether a rise, and a fall, of the form can raise the penalty.
fn sides(constraint: &Constraint) -> (bool, bool) {
    let (low, high) = constraint.form.bounds();
    let is_linear = is_linear(&constraint.form);
    (
        !is_linear || high > constraint.top as f64,
        !is_linear || low < 0.0,
    )
}

/// The slopes for each row and each column of a permutation, if turning one of its bits off costs
/// at most `off`, and turning one on in an empty row and column at most `on`.
///
/// Keep a largest matching among the bits that are on; say it leaves m rows empty and e bits over.
/// By König's theorem the squares add up to P >= 2m, and by the row and column totals P >= 2(e − m).
/// The repair costs e·off + m·on = (e − m)·off + m·(off + on). A multiplier of off/2 pays the first
/// part exactly, and a weight of (off + on)/2 the second.
pub(super) fn permutation_slopes(off: f64, on: f64) -> Slopes {
    Slopes {
        high: off + on / 2.0,
        low: on / 2.0,
    }
}

pub(super) fn largest(costs: impl IntoIterator<Item = f64>) -> f64 {
    costs.into_iter().fold(f64::NEG_INFINITY, f64::max)
}
