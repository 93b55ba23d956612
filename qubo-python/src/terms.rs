//! A quadratic function, as the bytes of NumPy arrays.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// Mirrors `Terms` in `_arrays.py`. Bytes cannot change, so they are safe to read without the GIL.
#[derive(FromPyObject)]
pub(crate) struct Terms {
    pub(crate) offset: f64,
    variables: PyBackedBytes,
    linear: PyBackedBytes,
    rows: PyBackedBytes,
    columns: PyBackedBytes,
    quadratic: PyBackedBytes,
}

impl Terms {
    pub(crate) fn linear(&self) -> impl Iterator<Item = (usize, f64)> {
        indices(&self.variables).zip(floats(&self.linear))
    }

    pub(crate) fn quadratic(&self) -> impl DoubleEndedIterator<Item = (usize, usize, f64)> {
        let pairs = indices(&self.rows).zip(indices(&self.columns));
        (pairs.zip(floats(&self.quadratic))).map(|((i, j), bias)| (i, j, bias))
    }
}

fn indices(bytes: &[u8]) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
    (bytes.as_chunks().0.iter()).map(|&index| u32::from_ne_bytes(index) as usize)
}

fn floats(bytes: &[u8]) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

/// A byte for each bit.
pub(crate) fn to_bits(bytes: &[u8]) -> Vec<bool> {
    bytes.iter().map(|&byte| byte != 0).collect()
}
