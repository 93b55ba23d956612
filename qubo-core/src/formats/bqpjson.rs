//! bqpjson: bits or spins with numeric ids, and a scale that covers the offset too.

use std::io::{self, Write};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::instance::{Instance, Style, Terms};
use super::json::{self, place};
use super::labels;
use crate::error::Result;
use crate::qubo::Qubo;

#[derive(Deserialize, Serialize)]
struct Bqp {
    variable_ids: Vec<u64>,
    variable_domain: VariableDomain,
    scale: f64,
    offset: f64,
    linear_terms: Vec<LinearTerm>,
    quadratic_terms: Vec<QuadraticTerm>,
}

/// A program with the keys that the schema demands and that mean nothing to a solver.
#[derive(Serialize)]
struct Document {
    version: &'static str,
    id: u64,
    metadata: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten)]
    program: Bqp,
}

#[derive(Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum VariableDomain {
    Boolean,
    Spin,
}

#[derive(Deserialize, Serialize)]
struct LinearTerm {
    id: u64,
    coeff: f64,
}

#[derive(Deserialize, Serialize)]
struct QuadraticTerm {
    id_tail: u64,
    id_head: u64,
    coeff: f64,
}

pub(super) fn parse(text: &str) -> Result<Instance> {
    let program: Bqp = json::parse(text)?;
    let names: Vec<_> = program.variable_ids.iter().map(u64::to_string).collect();
    labels::check_distinct(&names).map_err(|error| error.at(place(text, "variable_ids")))?;
    let bits: HashMap<u64, usize> = program.variable_ids.iter().copied().zip(0..).collect();
    let bit = |id: u64, key: &str| {
        let unknown =
            || place(text, key).error(format!("id {id} in `{key}` is not in `variable_ids`"));
        bits.get(&id).copied().ok_or_else(unknown)
    };

    let spins = program.variable_domain == VariableDomain::Spin;
    let mut terms = Terms::new(Style {
        spins,
        ..Style::default()
    });
    terms.add_constant(program.scale * program.offset);
    for term in &program.linear_terms {
        let i = bit(term.id, "linear_terms")?;
        terms.add(i, i, program.scale * term.coeff);
    }
    for term in &program.quadratic_terms {
        let [i, j] = [term.id_tail, term.id_head].map(|id| bit(id, "quadratic_terms"));
        terms.add_product(i?, j?, program.scale * term.coeff);
    }
    terms.finish(names.len(), names)
}

pub(super) fn write(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    let ids = labels::ids(qubo);
    let (mut linear_terms, mut quadratic_terms) = (Vec::new(), Vec::new());
    for (i, j, coeff) in qubo.terms() {
        if i == j {
            linear_terms.push(LinearTerm { id: ids[i], coeff });
        } else {
            quadratic_terms.push(QuadraticTerm {
                id_tail: ids[i],
                id_head: ids[j],
                coeff,
            });
        }
    }
    let document = Document {
        version: "1.0.0",
        id: 0,
        metadata: serde_json::Map::new(),
        program: Bqp {
            variable_ids: ids,
            variable_domain: VariableDomain::Boolean,
            scale: 1.0,
            offset: qubo.offset(),
            linear_terms,
            quadratic_terms,
        },
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}
