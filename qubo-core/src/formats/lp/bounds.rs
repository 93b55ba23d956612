//! Bounds from the constraints, where an LP file gives none.
//!
//! They are derived here and not left to the compiler, because they fix the bits of the table, and
//! so the meaning of the sample sets that were saved for it.

use super::syntax::File;
use crate::error::Result;
use crate::formats::program::{Column, INFINITE_INTEGER as HUGE};

/// The longest chain of constraints along which a bound is passed on.
const PASSES: usize = 32;

pub(super) fn settle(file: &mut File) -> Result<()> {
    for _ in 0..PASSES {
        let mut changed = false;
        for row in file
            .constraints
            .iter()
            .filter(|row| row.sum.products.is_empty())
        {
            for (sign, limit) in [(1.0, row.high), (-1.0, -row.low)] {
                let terms = row
                    .sum
                    .linear
                    .iter()
                    .map(|&(index, weight)| (index, sign * weight));
                changed |= derive(terms, limit - sign * row.sum.constant, &mut file.variables);
            }
        }
        if !changed {
            break;
        }
    }
    for variable in &mut file.variables {
        *variable = variable.normalized()?;
    }
    Ok(())
}

/// Fills in the absent bounds that follow from `Σ terms <= limit`, and tells whether there were any.
fn derive(terms: impl Iterator<Item = (usize, f64)>, limit: f64, variables: &mut [Column]) -> bool {
    let least: Vec<_> = (terms.filter(|&(_, weight)| weight != 0.0))
        .map(|(index, weight)| {
            let end = if weight > 0.0 {
                variables[index].low
            } else {
                variables[index].high
            };
            (index, weight, (end.abs() < HUGE).then_some(weight * end))
        })
        .collect();
    let total: f64 = least.iter().filter_map(|term| term.2).sum();
    let open = least.iter().filter(|term| term.2.is_none()).count();
    let mut changed = false;
    for (index, weight, own) in least {
        let bound = (limit - (total - own.unwrap_or(0.0))) / weight;
        let variable = &mut variables[index];
        let end = if weight > 0.0 {
            &mut variable.high
        } else {
            &mut variable.low
        };
        if open == usize::from(own.is_none()) && end.abs() >= HUGE && bound.abs() < HUGE {
            *end = bound;
            changed = true;
        }
    }
    changed
}
