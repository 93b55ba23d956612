//! The public face of a QUBO.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::layers::Totals;
use super::precision::binary_unit;
use super::range::{CoefficientRange, coefficient_range};
use super::released::ReleasedTable;
use super::rows::RowSources;
use super::terms::TermIter;
use super::{Bit, Quadratization, Structure, Table, TableBuilder};
use crate::error::{Error, Result};
use crate::limits;

type Namer = Arc<dyn Fn(usize) -> Option<String> + Send + Sync>;

/// A quadratic function of bits, to be minimised.
///
/// ```
/// # use qubo_core::Qubo;
/// let qubo = Qubo::new(2, 1.0, [(0, 0, -2.0), (1, 1, -1.0), (1, 0, 4.0)])?;
/// assert_eq!(qubo.energy(&[true, false]), -1.0);
/// assert_eq!(qubo.terms().nth(1), Some((0, 1, 4.0)));
/// # Ok::<(), qubo_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Qubo {
    structure: Structure,
    quadratization: Quadratization,
    totals: Totals,
    namer: Option<Namer>,
    released: Option<Arc<dyn ReleasedTable>>,
}

impl Qubo {
    /// The function `offset + Σ w·xᵢ·xⱼ` over the `(i, j, w)` in `terms`. Repeated pairs add up, in
    /// either order, and `i == j` makes a linear term.
    ///
    /// It is an error if an index is not below `num_bits`, or if a number is not finite.
    pub fn new(
        num_bits: usize,
        offset: f64,
        terms: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        check_bits(num_bits)?;
        if !offset.is_finite() {
            return Err(Error::invalid(format!(
                "the offset is {offset}; it must be a finite number"
            )));
        }
        let mut table = TableBuilder::default();
        table.offset = offset;
        for (i, j, weight) in terms {
            check_term(num_bits, i, j, weight)?;
            if table.num_couplings() >= limits::TERMS {
                return Err(too_many_terms());
            }
            table.add(Bit::new(i), Bit::new(j), weight);
        }
        let structure = Structure::plain(table.finish(num_bits));
        Self::quadratized(structure, Quadratization::default())
    }

    /// It is an error if there are too many bits, or if an energy could overflow.
    pub(crate) fn quadratized(
        structure: Structure,
        quadratization: Quadratization,
    ) -> Result<Self> {
        let qubo = Self {
            totals: Totals::of(&structure, &quadratization),
            structure,
            quadratization,
            namer: None,
            released: None,
        };
        check_bits(qubo.num_bits())?;
        if !qubo.totals.magnitude.is_finite() {
            return Err(Error::too_large(
                "the QUBO's coefficients add up to more than an `f64` holds; scale them down",
            ));
        }
        Ok(qubo)
    }

    /// Names the first `names.len()` bits.
    #[cfg(any(test, feature = "formats"))]
    pub(crate) fn with_names(self, names: Vec<String>) -> Self {
        self.with_namer(Arc::new(move |bit| names.get(bit).cloned()))
    }

    /// Names those of the structure's bits for which `namer` has a name, when one is asked for.
    pub(crate) fn with_namer(self, namer: Namer) -> Self {
        let namer = Some(namer);
        Self { namer, ..self }
    }

    /// Lets sample sets that were saved against the model's `released` table be read.
    pub(crate) fn succeeding(self, released: Arc<dyn ReleasedTable>) -> Self {
        let released = Some(released);
        Self { released, ..self }
    }

    #[cfg(feature = "formats")]
    pub(crate) fn released(&self) -> Option<&dyn ReleasedTable> {
        self.released.as_deref()
    }

    /// The table's own bits, and the suffix that a sample of the released table may have.
    pub(crate) fn split_suffix<'a>(&self, bits: &'a [bool]) -> (&'a [bool], &'a [bool]) {
        let is_suffix =
            |len| (self.released.as_ref()).is_some_and(|table| table.suffix_len() == len);
        (bits.split_at_checked(self.num_bits()))
            .filter(|(_, suffix)| suffix.is_empty() || is_suffix(suffix.len()))
            .unwrap_or((bits, &[]))
    }

    /// Takes over the names of `other`, which has the same bits.
    pub(crate) fn named_like(mut self, other: &Self) -> Self {
        self.released.clone_from(&other.released);
        if let Some(namer) = other.namer.clone() {
            let bits = (other.structure.decision_bits, other.structure.num_bits());
            self.namer = Some(Arc::new(move |bit| Some(name(&namer, bits, bit))));
        }
        self
    }

    /// A name for the bit that no other bit has, such as `side[3]` or `helper#17`. In a QUBO
    /// without names it is the index.
    pub fn name(&self, bit: usize) -> String {
        let bits = (self.structure.decision_bits, self.structure.num_bits());
        (self.namer.as_ref()).map_or_else(|| bit.to_string(), |namer| name(namer, bits, bit))
    }

    /// The number of bits, helpers included.
    pub fn num_bits(&self) -> usize {
        self.structure.num_bits() + self.quadratization.helpers.len()
    }

    /// The constant term.
    pub fn offset(&self) -> f64 {
        self.totals.offset
    }

    /// The terms `(i, j, w)` with `i <= j` and `w != 0`, each once, ordered by `i` and then `j`.
    ///
    /// They are made one row at a time, so a squared sum of n bits takes memory for n terms only.
    /// `for_each` and `fold` walk a large table faster than a `for` loop.
    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        TermIter::new(RowSources::new(&self.structure, &self.quadratization))
    }

    /// The value at `bits`: the offset plus the terms. A penalty that holds adds exactly 0, however
    /// large it is, so this can be more accurate than adding up [`Qubo::terms`].
    ///
    /// A slice of the wrong length is no assignment, and its energy is infinite.
    /// [`Qubo::try_energy`] returns an error instead.
    pub fn energy(&self, bits: &[bool]) -> f64 {
        self.try_energy(bits).unwrap_or(f64::INFINITY)
    }

    /// As [`Qubo::energy`], but it is an error unless there are [`Qubo::num_bits`] bits.
    pub fn try_energy(&self, bits: &[bool]) -> Result<f64> {
        let bits = self.split_suffix(bits).0;
        let (given, wanted) = (bits.len(), self.num_bits());
        if given != wanted {
            return Err(Error::invalid(format!(
                "the assignment has {given} bits, but the QUBO has {wanted}"
            )));
        }
        let penalty = self.structure.penalty(bits) + self.quadratization.deviation(bits);
        Ok(self.structure.cost(bits) + penalty)
    }

    pub(crate) fn structure(&self) -> &Structure {
        &self.structure
    }

    pub(crate) fn quadratization(&self) -> &Quadratization {
        &self.quadratization
    }

    /// An upper bound on the number of couplings, known without walking them.
    pub(crate) fn most_couplings(&self) -> usize {
        self.totals.couplings
    }

    /// All of [`Qubo::terms`] and the offset in one table; an error when that is past the limit.
    pub(crate) fn flat(&self) -> Result<Cow<'_, Table>> {
        if self.structure.is_plain() {
            return Ok(Cow::Borrowed(&self.structure.table));
        }
        self.check_storable()?;
        let table = Table::from_sorted(self.num_bits(), self.offset(), self.terms());
        Ok(Cow::Owned(table))
    }

    /// It is an error if the terms are too many to hold in memory.
    pub(crate) fn check_storable(&self) -> Result<()> {
        // Squares may overlap, so between the two bounds only counting can tell.
        let fits = self.totals.couplings <= limits::TERMS
            || self.totals.widest <= limits::TERMS && self.terms().nth(limits::TERMS).is_none();
        if fits { Ok(()) } else { Err(too_many_terms()) }
    }

    /// Extends the decision bits at the start of `state` to all bits, so that the energy is the
    /// structure's. Where no penalty is incurred, no other choice of the helpers does better.
    pub(crate) fn complete(&self, state: &mut Vec<bool>) {
        state.resize(self.num_bits(), false);
        self.structure.set_auxiliaries(state);
        self.quadratization.set_auxiliaries(state);
    }

    /// A bound on the size of any energy, and a power of two that divides all that goes into one.
    pub(crate) fn magnitude_and_unit(&self) -> (f64, f64) {
        (
            self.totals.magnitude,
            binary_unit(&self.structure, &self.quadratization),
        )
    }

    /// Whether sums of its terms in an `f64` still show the smallest to several digits.
    pub(crate) fn is_well_scaled(&self) -> bool {
        let smallest =
            |range: CoefficientRange| range.smallest.min(self.structure.table.smallest());
        (self.coefficient_range())
            .is_none_or(|range| self.totals.magnitude < 1e12 * smallest(range))
    }

    /// The range of the coefficients' magnitudes; `None` without terms.
    pub(crate) fn coefficient_range(&self) -> Option<CoefficientRange> {
        coefficient_range(&self.structure, &self.quadratization, self.totals.couplings)
    }
}

impl fmt::Debug for Qubo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Qubo")
            .field("num_bits", &self.num_bits())
            .field("offset", &self.offset())
            .finish_non_exhaustive()
    }
}

fn name(namer: &Namer, (decision_bits, structure_bits): (usize, usize), bit: usize) -> String {
    match (bit < structure_bits).then(|| namer(bit)).flatten() {
        Some(name) => name,
        None if bit < decision_bits => bit.to_string(),
        // No Rust identifier holds a `#`.
        None => format!("helper#{bit}"),
    }
}

fn check_bits(num_bits: usize) -> Result<()> {
    if num_bits > limits::BITS {
        return Err(Error::too_large(format!(
            "the QUBO has {num_bits} bits, but the limit is {}",
            limits::BITS
        )));
    }
    Ok(())
}

fn check_term(num_bits: usize, i: usize, j: usize, weight: f64) -> Result<()> {
    if i.max(j) >= num_bits {
        return Err(Error::invalid(format!(
            "the term ({i}, {j}, {weight}) uses bit {}, but the QUBO has {num_bits} bits, \
             counted from 0",
            i.max(j)
        )));
    }
    if !weight.is_finite() {
        return Err(Error::invalid(format!(
            "the coefficient of the term ({i}, {j}) is {weight}; it must be a finite number"
        )));
    }
    Ok(())
}

fn too_many_terms() -> Error {
    Error::too_large(format!(
        "the QUBO has more than {} terms, the limit for a table held in memory",
        limits::TERMS
    ))
}
