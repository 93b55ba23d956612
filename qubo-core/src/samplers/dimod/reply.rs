//! What the bridge replies, checked and put into words.

use std::path::Path;

use serde::Deserialize;

/// The modules that samplers come from, with their packages on PyPI.
const PACKAGES: [(&str, &str); 9] = [
    ("dwave.system", "dwave-system"),
    ("dwave.samplers", "dwave-samplers"),
    ("dwave.preprocessing", "dwave-preprocessing"),
    ("dimod", "dimod"),
    ("hybrid", "dwave-hybrid"),
    ("neal", "dwave-neal"),
    ("minorminer", "minorminer"),
    ("openjij", "openjij"),
    ("distributed", "distributed"),
];

/// Assignments of the bits, each with its number of reads.
pub(super) type Reads = Vec<(Vec<bool>, usize)>;

#[derive(Deserialize)]
pub(super) struct Reply {
    pub(super) outcome: CallResult,
    pub(super) warnings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum CallResult {
    Samples(ReturnedSamples),
    Missing(String),
    /// In seconds.
    LeastTime(f64),
    Exception(String),
}

#[derive(Deserialize)]
pub(super) struct ReturnedSamples {
    labels: Vec<String>,
    rows: Vec<Vec<f32>>,
    counts: Vec<usize>,
}

/// The end of a sentence about a sampler, made of these `classes`, that lacks `module`.
pub(super) fn missing(module: &str, classes: &[&String], python: &Path) -> String {
    let is_within =
        |name: &str, parent: &str| format!("{name}.").starts_with(&format!("{parent}."));
    // Python names only the first part that is missing, which may be `dwave`.
    let mut wanted = classes
        .iter()
        .map(|class| class.as_str())
        .filter(|class| is_within(class, module))
        .chain([module]);
    let known = wanted.find_map(|name| PACKAGES.iter().find(|(parent, _)| is_within(name, parent)));
    let python = python.display();
    let advice = known.map_or(
        "check the name, or install its package with pip".into(),
        |(_, package)| format!("run `{python} -m pip install {package}`"),
    );
    format!("needs the module `{module}`, which `{python}` does not have; {advice}")
}

/// The end of a sentence about a sampler that raised `exception` on a table of this size.
pub(super) fn raised(exception: &str, bits: usize, couplings: usize) -> String {
    let says = |words| exception.to_lowercase().contains(words);
    let advice = if says("no embedding") || says("cannot embed") {
        format!(
            "; a table of {bits} bits and {couplings} couplings does not fit the device. Wrap the sampler in `Decompose`, compile with a lower `max_bits`, or use a hybrid solver"
        )
    } else if says("binaryquadraticmodelstructureerror") {
        "; the device has a fixed graph, so add `.composite(\"dwave.system.EmbeddingComposite\")`"
            .into()
    } else {
        String::new()
    };
    format!("raised {exception}{advice}")
}

impl ReturnedSamples {
    /// The reads in the order of the bits, which dimod does not keep.
    pub(super) fn reads(self, bits: usize) -> Result<Reads, String> {
        if self.labels.len() != bits {
            return Err(format!(
                "replied with {} variables, but the QUBO has {bits} bits",
                self.labels.len()
            ));
        }
        let mut columns = vec![None; bits];
        for (column, label) in self.labels.iter().enumerate() {
            match label
                .parse()
                .ok()
                .and_then(|bit: usize| columns.get_mut(bit))
            {
                Some(place @ None) => *place = Some(column),
                _ => {
                    return Err(format!(
                        "replied with the variable {label:?}, which is no bit of the QUBO"
                    ));
                }
            }
        }
        if let Some(value) = self
            .rows
            .iter()
            .flatten()
            .find(|&&value| value != 0.0 && value != 1.0)
        {
            return Err(format!(
                "replied with the value {value}, where a bit is 0 or 1"
            ));
        }
        if self.rows.is_empty() || self.rows.iter().any(|row| row.len() != bits) {
            return Err("replied without a complete sample".into());
        }
        let ordered = |row: &Vec<f32>| {
            columns
                .iter()
                .flatten()
                .map(|&column| row[column] == 1.0)
                .collect()
        };
        Ok(self.rows.iter().map(ordered).zip(self.counts).collect())
    }
}
