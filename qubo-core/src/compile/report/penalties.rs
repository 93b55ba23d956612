//! The weights and multipliers of a table, proven or tuned.

use std::fmt;

use foldhash::HashMap;

use super::phrases::{counted, span};
use crate::compile::pipeline::Compilation;
use crate::qubo::{Group, Origin};

/// The penalties that one `require` statement became. A loop gives it several constraints.
#[derive(Clone, Debug, PartialEq)]
pub struct RequirementReport {
    pub(super) text: String,
    pub(super) slack_bits: usize,
    pub(super) weights: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
}

impl RequirementReport {
    /// The requirement as you wrote it, with its file and line.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The slack bits of all of its constraints.
    pub fn slack_bits(&self) -> usize {
        self.slack_bits
    }

    /// The weight of each constraint's penalty.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The multiplier of each constraint's linear term, or 0.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }
}

impl fmt::Display for RequirementReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}, {}, weight {}",
            self.text,
            counted(self.weights.len(), "constraint"),
            counted(self.slack_bits, "slack bit"),
            span(self.weights.iter().copied())
        )?;
        if self.multipliers.iter().any(|&multiplier| multiplier != 0.0) {
            write!(f, ", multiplier {}", span(self.multipliers.iter().copied()))?;
        }
        Ok(())
    }
}

pub(super) struct PenaltyTable<'a> {
    compiled: &'a Compilation,
    tuned: HashMap<Origin, Vec<(f64, f64)>>,
}

impl<'a> PenaltyTable<'a> {
    pub(super) fn new(compiled: &'a Compilation) -> Self {
        let mut tuned = HashMap::<_, Vec<_>>::default();
        for (origin, own) in compiled.tuner.iter().flat_map(|tuner| tuner.weights()) {
            tuned
                .entry(origin)
                .or_default()
                .push((own.weight, own.multiplier));
        }
        Self { compiled, tuned }
    }

    /// The weight and the multiplier of each penalty of a group or a constraint.
    pub(super) fn of(&self, origin: Origin) -> Vec<(f64, f64)> {
        let structure = self.compiled.proven().structure();
        let (weight, multiplier) = match origin {
            Origin::Constraint(k) => (
                structure.constraints[k as usize].weight,
                self.compiled.legend.multipliers[k as usize],
            ),
            Origin::Group(k) => match &structure.groups[k as usize] {
                Group::Number(number) => (number.penalty, 0.0),
                Group::Permutation(permutation) => (permutation.penalty, 0.0),
            },
            _ => return Vec::new(),
        };
        // The proven multiplier is part of the cost that tuning starts from.
        match self.tuned.get(&origin) {
            Some(tuned) => tuned
                .iter()
                .map(|own| (own.0, own.1 + multiplier))
                .collect(),
            None => vec![(weight, multiplier)],
        }
    }
}
