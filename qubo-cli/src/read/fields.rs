//! Numbers in the fields of the model formats, which know one notation only.

use qubo_core::formats::reader::{Line, excerpt};

use crate::Result;

/// A number that may be infinite, as a bound may. Fortran's `1.5D3` is one.
pub(super) fn bound(field: &str, line: Line) -> Result<f64> {
    let respelt = || field.replace(['d', 'D'], "e").replace('\u{2212}', "-");
    let value = field.parse().or_else(|_| respelt().parse()).ok();
    value.filter(|value: &f64| !value.is_nan()).ok_or_else(|| {
        let advice = match field.contains(',') {
            true => "; write a decimal point, and no thousands separator",
            false => "",
        };
        line.error(format!("`{}` is not a number{advice}", excerpt(field)))
    })
}

pub(super) fn finite(field: &str, line: Line) -> Result<f64> {
    let value = Some(bound(field, line)?).filter(|value| value.is_finite());
    value.ok_or_else(|| line.error(format!("`{}` is not a finite number", excerpt(field))))
}

pub(super) fn count(field: &str, line: Line) -> Result<usize> {
    field.parse().map_err(|_| {
        let field = excerpt(field);
        line.error(format!(
            "expected a whole number from 0 up, found `{field}`"
        ))
    })
}
