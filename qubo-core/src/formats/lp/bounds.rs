//! Finite bounds for every variable, from the constraints where the file gives none.

use super::syntax::{File, Variable};
use crate::error::Result;
use crate::formats::fault::excerpt;

/// Writers mark an absent bound with a huge one: dimod with 2⁵³ − 1, others with 1e20 or 1e30.
const HUGE: f64 = 1e15;

/// The longest chain of constraints along which a bound is passed on.
const PASSES: usize = 32;

/// A derived bound may miss a whole number by this much rounding error.
const ROUNDING: f64 = 1e-9;

pub(super) fn settle(file: &mut File) -> Result<()> {
    for _ in 0..PASSES {
        let mut changed = false;
        for row in file
            .constraints
            .iter()
            .filter(|row| row.sum.quadratic.is_empty())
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
    file.variables.iter_mut().try_for_each(check)
}

/// Fills in the absent bounds that follow from `Σ terms <= limit`, and tells whether there were any.
fn derive(
    terms: impl Iterator<Item = (usize, f64)>,
    limit: f64,
    variables: &mut [Variable],
) -> bool {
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

fn check(variable: &mut Variable) -> Result<()> {
    if variable.whole {
        variable.low = (variable.low - ROUNDING).ceil() + 0.0;
        variable.high = (variable.high + ROUNDING).floor();
    }
    let Variable {
        name,
        low,
        high,
        line,
        ..
    } = *variable;
    if low.abs().max(high.abs()) >= HUGE {
        let name = excerpt(name);
        return Err(line.error(format!(
            "`{name}` needs finite bounds; list it under `Binary`, or add a line such as `0 <= {name} <= 100` under `Bounds`"
        )));
    }
    if low > high {
        let name = excerpt(name);
        return Err(line.error(format!(
            "`{name}` has no value: it must be at least {low} and at most {high}"
        )));
    }
    Ok(())
}
