//! An LP file that is a QUBO as it stands.

use super::parser::parse;
use crate::error::Result;
use crate::formats::fault::excerpt;
use crate::formats::instance::{Instance, Style, Terms};

const REMEDY: &str = "so the file is a model and not a QUBO; read it with `read_lp`";

pub(in crate::formats) fn parse_qubo(text: &str) -> Result<Instance> {
    let file = parse(text)?;
    if let Some(constraint) = file.constraints.first() {
        return Err(constraint
            .line
            .error(format!("this is a constraint, {REMEDY}")));
    }
    // Each variable as a factor and a bit. A fixed one, which often carries the offset, has no bit.
    let mut names = Vec::new();
    let mut factors = Vec::new();
    for variable in &file.variables {
        if variable.is_fixed() {
            factors.push((variable.low, None));
        } else if variable.is_bit() {
            factors.push((1.0, Some(names.len())));
            names.push(variable.name.to_owned());
        } else {
            let name = excerpt(variable.name);
            let fault = match (variable.high - variable.low).is_finite() {
                true => "is not binary",
                false => "needs finite bounds and a place under `Binary`",
            };
            return Err((variable.line).error(format!("`{name}` {fault}, {REMEDY}")));
        }
    }

    let mut terms = Terms::new(Style {
        maximized: file.maximized,
        ..Style::default()
    });
    let sum = &file.objective;
    terms.add_constant(sum.constant);
    let linear = sum
        .linear
        .iter()
        .map(|&(i, weight)| (factors[i], (1.0, None), weight));
    let quadratic = sum
        .products
        .iter()
        .map(|&(i, j, weight)| (factors[i], factors[j], weight));
    for ((a, i), (b, j), weight) in linear.chain(quadratic) {
        match i.or(j).zip(j.or(i)) {
            Some((i, j)) => terms.add(i, j, a * b * weight),
            None => terms.add_constant(a * b * weight),
        }
    }
    terms.finish(names.len(), names)
}
