//! One small problem in every format, and the means to compare QUBOs.

use std::path::PathBuf;

use qubo::formats::{self, Format, Instance};
use qubo::{Error, Qubo};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use tempfile::TempDir;

/// Each file's objective is `1.5a − 2b + 3ab − 0.5bc`.
pub(crate) const FILES: [(&str, &str); 7] = [
    (
        "a.qubo",
        "c small\np qubo 0 3 2 2\n0 0 1.5\n1 1 -2\n0 1 3\n1 2 -0.5\n",
    ),
    (
        "a.coo",
        "# vartype=BINARY\n0 0 1.5\n1 1 -2\n0 1 3\n1 2 -0.5\n",
    ),
    ("a.mqlib", "3 4\n1 1 1.5\n2 2 -2\n1 2 1.5\n2 3 -0.25\n"),
    ("a.csv", "1.5 1 0\n2 -2 -0.5\n0 0 0\n"),
    (
        "a.lp",
        "\\ small\nMinimize\n obj: 1.5 a - 2 b + [ 6 a * b - b * c ] / 2\nSubject To\nBinary\n a b c\nEnd\n",
    ),
    (
        "a.json",
        r#"{"type": "BinaryQuadraticModel", "num_variables": 3, "num_interactions": 2,
"variable_labels": ["a", "b", "c"], "variable_type": "BINARY", "offset": 0.0,
"linear_biases": [1.5, -2, 0], "quadratic_biases": [3, -0.5],
"quadratic_head": [0, 2], "quadratic_tail": [1, 1]}
"#,
    ),
    (
        "b.json",
        r#"{"variable_ids": [2, 4, 9], "variable_domain": "boolean", "scale": 0.5, "offset": 0,
"linear_terms": [{"id": 2, "coeff": 3}, {"id": 4, "coeff": -4}],
"quadratic_terms": [{"id_tail": 2, "id_head": 4, "coeff": 6},
{"id_tail": 4, "id_head": 9, "coeff": -1}]}
"#,
    ),
];

/// Counting through the assignments, with `a` the lowest bit.
pub(crate) const OBJECTIVES: [f64; 8] = [0.0, 1.5, -2.0, 2.5, 0.0, 1.5, -2.5, 2.0];

pub(crate) const FORMATS: [Format; 8] = [
    Format::Dimod,
    Format::Coo,
    Format::Qbsolv,
    Format::Bqpjson,
    Format::Gset,
    Format::Mqlib,
    Format::Csv,
    Format::Lp,
];

pub(crate) fn text_of(name: &str) -> &'static str {
    FILES.iter().find(|file| file.0 == name).unwrap().1
}

/// A folder that is removed with this value.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

pub(crate) fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Instance, Error> {
    formats::read(Scratch::new().file(name, content))
}

pub(crate) fn assignments(bits: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1usize << bits).map(move |index| (0..bits).map(|bit| index >> bit & 1 == 1).collect())
}

pub(crate) fn objectives(instance: &Instance) -> Vec<f64> {
    let all = assignments(instance.qubo().num_bits());
    all.map(|bits| instance.objective(&bits)).collect()
}

pub(crate) fn names(qubo: &Qubo) -> Vec<String> {
    (0..qubo.num_bits()).map(|bit| qubo.name(bit)).collect()
}

/// A QUBO with an offset, with coefficients around `scale`, and with a last bit in no term.
pub(crate) fn random_qubo(bits: usize, scale: f64, seed: u64) -> Qubo {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut weight = || scale * (f64::from(random.next_u32()) / 2f64.powi(31) - 1.0);
    let offset = weight();
    let pairs = (0..bits - 1).flat_map(|i| (i..bits - 1).map(move |j| (i, j)));
    let terms = pairs
        .map(|(i, j)| (i, j, weight()))
        .filter(|term| term.2.abs() > 0.3 * scale);
    Qubo::new(bits, offset, terms).unwrap()
}

/// A QUBO whose bits have these names, and in which bit `i` costs `i + 1`.
pub(crate) fn named_qubo(names: &[&str]) -> Qubo {
    let model = serde_json::json!({
        "variable_labels": names, "variable_type": "BINARY", "offset": 0.5,
        "linear_biases": (1..=names.len()).collect::<Vec<_>>(),
        "quadratic_biases": [-7], "quadratic_head": [0], "quadratic_tail": [1],
    });
    formats::parse(&model.to_string(), Format::Dimod)
        .unwrap()
        .into_qubo()
}

/// Names that mean something else in some format.
pub(crate) const AWKWARD_NAMES: [&str; 14] = [
    "side[3]", "side(3)", "end", "e1", "info", "7", "a b", "a_b", "x\"\\\ny", "größe", "", "st",
    "free", "a:<=+",
];

#[track_caller]
pub(crate) fn assert_says<T: std::fmt::Debug>(result: Result<T, Error>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    for part in parts {
        assert!(message.contains(part), "expected {part:?} in: {message}");
    }
}
