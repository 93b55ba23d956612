//! The same function over spins, and as a matrix.

use nalgebra::DMatrix;

use super::{Qubo, Table};
use crate::error::{Error, Result};
use crate::limits;

/// `offset + Σ hᵢ·sᵢ + Σ Jᵢⱼ·sᵢ·sⱼ` over spins `s = 2x − 1`: a bit that is on is the spin +1.
#[derive(Clone, Debug, PartialEq)]
pub struct Ising(Table);

impl Ising {
    /// The number of spins.
    pub fn num_spins(&self) -> usize {
        self.0.num_bits()
    }

    /// The constant term.
    pub fn offset(&self) -> f64 {
        self.0.offset
    }

    /// The field `h` on each spin.
    pub fn fields(&self) -> &[f64] {
        &self.0.linear
    }

    /// The couplings `(i, j, J)` with `i < j` and `J != 0`, each once, ordered by `i` and then `j`.
    pub fn couplings(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.0.couplings()
    }

    /// The value at `spins`. It is an error unless there is a −1 or a +1 for every spin.
    pub fn energy(&self, spins: &[i8]) -> Result<f64> {
        let (given, wanted) = (spins.len(), self.num_spins());
        if given != wanted {
            return Err(Error::invalid(format!(
                "the assignment has {given} spins, but the model has {wanted}"
            )));
        }
        if let Some(place) = spins.iter().position(|spin| !matches!(spin, -1 | 1)) {
            return Err(Error::invalid(format!(
                "spin {place} is {}; it must be -1 or 1",
                spins[place]
            )));
        }
        let fields = (self.fields().iter().zip(spins)).map(|(h, &spin)| h * f64::from(spin));
        let couplings = (self.couplings()).map(|(i, j, w)| w * f64::from(spins[i] * spins[j]));
        Ok(self.offset() + fields.chain(couplings).sum::<f64>())
    }
}

impl Qubo {
    /// The Ising model with the same energies. It is an error if the terms are too many to store.
    ///
    /// ```
    /// # use qubo_core::Qubo;
    /// let qubo = Qubo::new(2, 0.0, [(0, 0, -2.0), (0, 1, 4.0)])?;
    /// let ising = qubo.to_ising()?;
    /// assert_eq!(ising.fields(), [0.0, 1.0]);
    /// assert_eq!(ising.energy(&[1, -1])?, qubo.energy(&[true, false]));
    /// # Ok::<(), qubo_core::Error>(())
    /// ```
    pub fn to_ising(&self) -> Result<Ising> {
        self.check_storable()?;
        let (mut offset, mut fields) = (self.offset(), vec![0.0; self.num_bits()]);
        let couplings = self.terms().filter_map(|(i, j, weight)| {
            let quarter = weight / 4.0;
            fields[i] += quarter;
            fields[j] += quarter;
            offset += if i == j { 2.0 * quarter } else { quarter };
            (i != j).then_some((i, j, quarter))
        });
        let mut table = Table::from_sorted(self.num_bits(), 0.0, couplings);
        (table.offset, table.linear) = (offset, fields);
        Ok(Ising(table))
    }

    /// The QUBO of `offset + Σ fields[i]·sᵢ + Σ J·sᵢ·sⱼ` over the `(i, j, J)` in `couplings`, where
    /// `s = 2x − 1`. Bad indices and numbers are errors as in [`Qubo::new`].
    pub fn from_ising(
        offset: f64,
        fields: &[f64],
        couplings: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        // Read as given first, so that an error quotes the caller's own numbers.
        let given = Self::new(fields.len(), offset, couplings)?;
        if let Some(spin) = fields.iter().position(|field| !field.is_finite()) {
            return Err(Error::invalid(format!(
                "the field on spin {spin} is {}; it must be a finite number",
                fields[spin]
            )));
        }
        let constant = given.terms().map(|term| term.2).sum::<f64>() - fields.iter().sum::<f64>();
        let linear = (fields.iter().enumerate()).map(|(i, field)| (i, i, 2.0 * field));
        // For i == j the three cancel, as they should: the square of a spin is constant.
        let quadratic = (given.terms())
            .flat_map(|(i, j, w)| [(i, j, 4.0 * w), (i, i, -2.0 * w), (j, j, -2.0 * w)]);
        Self::new(fields.len(), offset + constant, quadratic.chain(linear))
    }

    /// The upper-triangular matrix `Q` for which the energy is `xᵀQx` plus [`Qubo::offset`].
    /// It is an error if the matrix would be too large; [`Qubo::terms`] has no such limit.
    ///
    /// ```
    /// # use qubo_core::Qubo;
    /// let qubo = Qubo::new(2, 0.0, [(0, 0, -2.0), (1, 0, 4.0)])?;
    /// assert_eq!(qubo.to_matrix()?.as_slice(), [-2.0, 0.0, 4.0, 0.0]);
    /// # Ok::<(), qubo_core::Error>(())
    /// ```
    pub fn to_matrix(&self) -> Result<DMatrix<f64>> {
        let bits = self.num_bits();
        if bits.saturating_mul(bits) > limits::TERMS {
            return Err(Error::too_large(format!(
                "a dense matrix for {bits} bits is past the limit of {} bits; use `terms()`",
                limits::TERMS.isqrt()
            )));
        }
        let mut matrix = DMatrix::zeros(bits, bits);
        self.terms().for_each(|(i, j, w)| matrix[(i, j)] = w);
        Ok(matrix)
    }

    /// The function `xᵀQx` of a square matrix, which need not be symmetric or triangular.
    pub fn from_matrix(matrix: &DMatrix<f64>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(Error::invalid(format!(
                "the matrix has {rows} rows and {columns} columns; it must be square"
            )));
        }
        let entries = (0..columns).flat_map(|j| (0..rows).map(move |i| (i, j, matrix[(i, j)])));
        Self::new(rows, 0.0, entries)
    }
}
