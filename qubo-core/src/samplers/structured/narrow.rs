//! Striking out the levels of one-hot dials that a constraint rules out on its own.
//!
//! A search would have to learn the price of each such constraint, and until then would find that
//! breaking one is the easy way out of many others.

use super::variables::{Owner, Spelling, Variables};
use crate::qubo::{Constraint, Structure};

/// A dial that is left with one level may narrow others in the next pass, up to this many.
const MOST_PASSES: usize = 32;

impl Variables<'_> {
    /// Marks the constraints that this makes needless as implied.
    pub(super) fn narrow(&mut self, structure: &Structure) {
        // For each bit its value, once that is settled.
        let mut settled = vec![None; self.owners.len()];
        for _ in 0..MOST_PASSES {
            let before = self.fixed.len();
            for (index, constraint) in structure.constraints.iter().enumerate() {
                if constraint.is_proven && !self.implied[index] {
                    self.implied[index] = self.enforce(constraint, &mut settled).is_some();
                }
            }
            if self.fixed.len() == before {
                break;
            }
        }
        for &(bit, _) in &self.fixed {
            self.owners[bit as usize] = Owner::None;
        }
        for mut dial in std::mem::take(&mut self.dials) {
            if let Spelling::OneHot(bits) = &mut dial.spelling {
                bits.retain(|&bit| settled[bit as usize].is_none());
                dial.top = (bits.len() as u64).saturating_sub(1);
            }
            if dial.top > 0 {
                self.add_dial(dial);
            }
        }
    }

    /// `None` unless the constraint depends on one dial at most, and some level of it will do.
    fn enforce(&mut self, constraint: &Constraint, settled: &mut [Option<bool>]) -> Option<()> {
        let (mut constant, mut only_dial, mut gains) = (constraint.form.constant, None, Vec::new());
        for (coefficient, bits) in constraint.form.terms() {
            if bits.iter().any(|&bit| settled[bit as usize] == Some(false)) {
                continue;
            }
            let mut open = bits.iter().filter(|&&bit| settled[bit as usize].is_none());
            let Some(&bit) = open.next() else {
                constant += coefficient;
                continue;
            };
            let Owner::Dial { dial, place } = self.owners[bit as usize] else {
                return None;
            };
            if open.next().is_some() || *only_dial.get_or_insert(dial) != dial {
                return None;
            }
            gains.resize(gains.len().max(place as usize + 1), 0.0);
            gains[place as usize] += coefficient;
        }
        let holds =
            |place: usize| constraint.excess(constant + gains.get(place).unwrap_or(&0.0)) == 0.0;
        let Some(dial) = only_dial else {
            return holds(0).then_some(());
        };
        let Spelling::OneHot(bits) = &self.dials[dial as usize].spelling else {
            return None;
        };
        let (allowed, barred): (Vec<usize>, Vec<usize>) = (0..bits.len())
            .filter(|&place| settled[bits[place] as usize].is_none())
            .partition(|&place| holds(place));
        let first = bits[*allowed.first()?];
        let forced = (allowed.len() == 1).then_some((first, true));
        let off = barred.into_iter().map(|place| (bits[place], false));
        for (bit, on) in off.chain(forced) {
            settled[bit as usize] = Some(on);
            self.fixed.push((bit, on));
        }
        Some(())
    }
}
