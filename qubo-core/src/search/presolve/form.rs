//! Linear forms over columns, with what is known of their rounding error.

use smallvec::SmallVec;

use super::system::{ColumnId, Literal, relative_error};

/// Stands for the constant 1 among the terms of a stored form.
pub(super) const CONSTANT: ColumnId = ColumnId::MAX;

/// `Σ coefficient·column + constant`, with the columns ascending.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub(super) terms: SmallVec<[(ColumnId, f64); 4]>,
    pub(super) constant: f64,
    /// The sizes of terms that cancelled, whose rounding errors did not.
    pub(super) cancelled: f64,
    /// Whether it was computed from integers without error.
    pub(super) is_exact: bool,
}

impl Form {
    pub(super) fn new(terms: impl IntoIterator<Item = (ColumnId, f64)>, constant: f64) -> Self {
        Self {
            terms: terms.into_iter().collect(),
            constant,
            cancelled: 0.0,
            is_exact: true,
        }
        .merged()
    }

    pub(super) fn of_literal(literal: Literal) -> Self {
        let (scale, offset) = literal.affine();
        Self::new([(literal.column, scale)], offset)
    }

    /// `self + factor·other`, where the factor is 1 or −1.
    pub(super) fn plus(&self, factor: f64, other: &Self) -> Self {
        let others = other.terms.iter().map(|&(column, a)| (column, factor * a));
        Self {
            terms: self.terms.iter().copied().chain(others).collect(),
            constant: self.constant + factor * other.constant,
            cancelled: self.cancelled
                + other.cancelled
                + 2.0 * self.constant.abs().min(other.constant.abs()),
            is_exact: self.is_exact && other.is_exact,
        }
        .merged()
    }

    pub(super) fn merged(mut self) -> Self {
        self.terms.sort_unstable_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        if let Some(&(CONSTANT, constant)) = self.terms.last() {
            self.constant += constant;
        }
        self.terms
            .retain(|term| term.0 != CONSTANT && term.1 != 0.0);
        self
    }

    pub(super) fn error(&self) -> f64 {
        match self.is_exact {
            true => 0.0,
            false => relative_error(self.terms.len()) * (self.cancelled + self.constant.abs()),
        }
    }
}
