//! dimod's binary quadratic model as JSON, in schema 3.0.0.

use std::io::{self, Write};

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use super::instance::{Instance, Style, Terms};
use super::json::{self, check_length, place};
use super::labels;
use crate::error::Result;
use crate::qubo::Qubo;

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "UPPERCASE")]
enum Vartype {
    Binary,
    Spin,
}

#[derive(Deserialize)]
struct SerializedBqm {
    num_variables: Option<usize>,
    num_interactions: Option<usize>,
    variable_labels: Vec<Value>,
    variable_type: Vartype,
    offset: f64,
    linear_biases: Vec<f64>,
    quadratic_biases: Vec<f64>,
    quadratic_head: Vec<usize>,
    quadratic_tail: Vec<usize>,
}

pub(super) fn parse(text: &str) -> Result<Instance> {
    json::check_type(text, "BinaryQuadraticModel")?;
    let model: SerializedBqm = json::parse(text)?;
    let bits = model.num_variables.unwrap_or(model.variable_labels.len());
    let couplings = model
        .num_interactions
        .unwrap_or(model.quadratic_biases.len());
    check_length(text, "variable_labels", model.variable_labels.len(), bits)?;
    check_length(text, "linear_biases", model.linear_biases.len(), bits)?;
    check_length(
        text,
        "quadratic_biases",
        model.quadratic_biases.len(),
        couplings,
    )?;
    for (key, ends) in [
        ("quadratic_head", &model.quadratic_head),
        ("quadratic_tail", &model.quadratic_tail),
    ] {
        check_length(text, key, ends.len(), couplings)?;
        if let Some(index) = ends.iter().find(|&&index| index >= bits) {
            let message = format!("index {index} in `{key}` is out of range for {bits} variables");
            return Err(place(text, key).error(message));
        }
    }
    let names: Vec<_> = model.variable_labels.iter().map(json::name).collect();
    labels::check_distinct(&names).map_err(|error| error.at(place(text, "variable_labels")))?;

    let spins = model.variable_type == Vartype::Spin;
    let mut terms = Terms::new(Style {
        spins,
        ..Style::default()
    });
    terms.add_constant(model.offset);
    for (bit, &weight) in model.linear_biases.iter().enumerate() {
        terms.add(bit, bit, weight);
    }
    let pairs = model.quadratic_head.iter().zip(&model.quadratic_tail);
    for ((&i, &j), &weight) in pairs.zip(&model.quadratic_biases) {
        terms.add_product(i, j, weight);
    }
    terms.finish(bits, names)
}

pub(super) fn write(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    let bits = qubo.num_bits();
    let couplings = || qubo.terms().filter(|(i, j, _)| i != j);
    let mut linear = vec![0.0; bits];
    for (i, _, weight) in qubo.terms().filter(|(i, j, _)| i == j) {
        linear[i] = weight;
    }
    let head = json!({
        "type": "BinaryQuadraticModel",
        "version": { "bqm_schema": "3.0.0" },
        "use_bytes": false,
        "index_type": "int32",
        "bias_type": "float64",
        "num_variables": bits,
        "num_interactions": couplings().count(),
        "variable_type": "BINARY",
        "offset": qubo.offset(),
        "info": {},
    })
    .to_string();
    // The object stays open, so that the long lists stream into it.
    out.write_all(&head.as_bytes()[..head.len() - 1])?;
    match labels::numeric(qubo) {
        Some(numbers) => write_list("variable_labels", numbers, out)?,
        None => write_list("variable_labels", (0..bits).map(|bit| qubo.name(bit)), out)?,
    }
    write_list("linear_biases", linear, out)?;
    write_list("quadratic_biases", couplings().map(|term| term.2), out)?;
    write_list("quadratic_head", couplings().map(|term| term.0), out)?;
    write_list("quadratic_tail", couplings().map(|term| term.1), out)?;
    writeln!(out, "}}")
}

fn write_list(
    key: &str,
    items: impl IntoIterator<Item: Serialize>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, ",\n\"{key}\":")?;
    Ok(serde_json::Serializer::new(out).collect_seq(items)?)
}
