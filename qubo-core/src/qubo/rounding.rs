//! Coefficients of a few bits, for hardware.

use std::ops::RangeInclusive;

use super::{Qubo, Structure, Table};
use crate::error::{Error, Result};

/// One bit is the sign, and an `f64` holds whole numbers of 53 more.
const PRECISIONS: RangeInclusive<u32> = 2..=54;

/// A QUBO with whole coefficients that stands in for another. See [`Qubo::rounded`].
#[derive(Clone, Debug)]
pub struct Rounded {
    qubo: Qubo,
    scale: f64,
    error_bound: f64,
}

impl Rounded {
    /// The QUBO with whole coefficients. Its offset is scaled, but not rounded.
    pub fn qubo(&self) -> &Qubo {
        &self.qubo
    }

    /// What one unit is worth: an energy of [`Rounded::qubo`] times this is near the original's.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The most by which such a scaled energy differs from the original's. A minimum of the rounded
    /// QUBO is within twice this of the original's minimum.
    pub fn error_bound(&self) -> f64 {
        self.error_bound
    }
}

impl Qubo {
    /// Scales and rounds the coefficients to signed integers of `precision` bits, from 2 to 54.
    /// Coefficients that fit once a common factor is taken out lose nothing.
    ///
    /// ```
    /// # use qubo_core::Qubo;
    /// let qubo = Qubo::new(2, 0.0, [(0, 0, -14.0), (0, 1, 6.25), (1, 1, 3.5)])?;
    /// let rounded = qubo.rounded(4)?;
    /// let terms: Vec<_> = rounded.qubo().terms().collect();
    /// assert_eq!(terms, [(0, 0, -7.0), (0, 1, 3.0), (1, 1, 2.0)]);
    /// assert_eq!((rounded.scale(), rounded.error_bound()), (2.0, 0.5));
    /// # Ok::<(), qubo_core::Error>(())
    /// ```
    pub fn rounded(&self, precision: u32) -> Result<Rounded> {
        if !PRECISIONS.contains(&precision) {
            return Err(Error::invalid(format!(
                "cannot round to coefficients of {precision} bits; choose from {} to {}",
                PRECISIONS.start(),
                PRECISIONS.end()
            )));
        }
        self.check_storable()?;
        let top = ((1u64 << (precision - 1)) - 1) as f64;
        let scale = self.unit(top);
        // An assignment can collect all the errors of one sign, and no more.
        let (mut above, mut below) = (0.0, 0.0);
        let terms = self.terms().map(|(i, j, weight)| {
            let whole = (weight / scale).round().clamp(-top, top);
            let error = whole.mul_add(scale, -weight);
            above += error.max(0.0);
            below -= error.min(0.0);
            (i, j, whole)
        });
        let table = Table::from_sorted(self.num_bits(), self.offset() / scale, terms);
        let qubo = Self::quadratized(Structure::plain(table), Default::default())?;
        Ok(Rounded {
            qubo: qubo.named_like(self),
            scale,
            error_bound: f64::max(above, below),
        })
    }

    /// The coefficients' greatest common divisor, if none is over `top` times that; otherwise the
    /// unit that makes the largest one `top`.
    fn unit(&self, top: f64) -> f64 {
        let largest = self.terms().fold(0.0, |most, term| term.2.abs().max(most));
        let finest = (largest / top).max(f64::MIN_POSITIVE);
        let mut divisor = 0.0;
        for (_, _, weight) in self.terms() {
            // Euclid's algorithm is exact on floats, since their remainder is.
            let mut other = weight.abs();
            while other != 0.0 {
                (divisor, other) = (other, divisor % other);
            }
            if divisor < finest {
                return finest;
            }
        }
        if divisor > 0.0 { divisor } else { 1.0 }
    }
}
