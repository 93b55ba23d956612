//! dimod's sample set as JSON.

use foldhash::{HashMap, HashSet};
use serde::Deserialize;
use serde_json::Value;

use super::fault::{excerpt, malformed};
use super::json::{self, check_length, place};
use super::{labels, lp};
use crate::error::{Error, Result};
use crate::qubo::{Qubo, Translation};
use crate::samplers::Samples;

/// Variables in each number of a packed sample, the first in the lowest bit.
const WORD: usize = 32;

#[derive(Deserialize)]
struct SampleSet {
    num_rows: usize,
    sample_data: Array<Vec<f64>>,
    /// Schemas before 3.1 lack this key, and always pack.
    sample_packed: Option<bool>,
    vectors: Vectors,
    variable_labels: Vec<Value>,
    /// Samplers of a CQM call their bits `INTEGER`.
    variable_type: String,
}

#[derive(Deserialize)]
struct Vectors {
    num_occurrences: Array<usize>,
}

#[derive(Deserialize)]
struct Array<T> {
    data: Vec<T>,
}

pub(super) fn parse(text: &str, qubo: &Qubo) -> Result<Samples> {
    json::check_type(text, "SampleSet")?;
    let mut set: SampleSet = json::parse(text)?;
    set.drop_constant(qubo);
    let names: Vec<_> = set.variable_labels.iter().map(json::name).collect();
    let at_labels = |error: Error| error.at(place(text, "variable_labels"));
    labels::check_distinct(&names).map_err(at_labels)?;
    let (rows, counts) = (&set.sample_data.data, &set.vectors.num_occurrences.data);
    check_length(text, "sample_data", rows.len(), set.num_rows)?;
    check_length(text, "num_occurrences", counts.len(), set.num_rows)?;
    if rows.is_empty() {
        return Err(place(text, "sample_data").error("the sample set holds no samples"));
    }
    let mut reads = Vec::new();
    for (row, number) in rows.iter().zip(1..) {
        let values = set.unpack(row).ok_or_else(|| {
            let message = format!("sample {number} does not give one valid value to each variable");
            place(text, "sample_data").error(message)
        })?;
        reads.push(values);
    }
    let reads = translate(&names, &reads, qubo).map_err(at_labels)?;
    Samples::counted(qubo, reads.into_iter().zip(counts.iter().copied()))
}

/// Assignments of `qubo`, from samples of it or of the table that version 0.1 made of its model.
fn translate(labels: &[String], samples: &[Vec<bool>], qubo: &Qubo) -> Result<Vec<Vec<bool>>> {
    let own = bits_of(labels, qubo).map(|bits| {
        let read = |sample: &Vec<bool>| {
            let mut read = vec![false; bits.len()];
            bits.iter()
                .zip(sample)
                .for_each(|(&bit, &on)| read[bit] = on);
            read
        };
        samples.iter().map(read).collect::<Vec<_>>()
    });
    let Some(released) = qubo.released() else {
        return own;
    };
    let is_invalid = |read: &&Vec<bool>| {
        let mut groups = qubo.structure().groups.iter();
        groups.any(|group| group.penalty_at(read) > 0.0)
    };
    let translation = match &own {
        // Both tables may have as many bits, and then only the codewords tell indices apart.
        Ok(reads)
            if released.suffix_len() > 0
                && 2 * reads.iter().filter(is_invalid).count() > reads.len() =>
        {
            released.by_indices(labels)
        }
        Ok(_) => None,
        Err(_) => (released.by_names(labels, &|names| names))
            .or_else(|| released.by_names(labels, &lp_names))
            .or_else(|| released.by_indices(labels)),
    };
    let translated = |translation: Translation| {
        let read = |sample: &Vec<bool>| {
            let [mut bits, suffix] = translation(sample);
            qubo.complete(&mut bits);
            [bits, suffix].concat()
        };
        Ok(samples.iter().map(read).collect())
    };
    translation.map_or(own, translated)
}

fn lp_names(names: Vec<String>) -> Vec<String> {
    Qubo::new(names.len(), 0.0, []).map_or(Vec::new(), |qubo| lp::names(&qubo.with_names(names)))
}

impl SampleSet {
    /// Leaves out the fixed variable that carries the offset in an LP file.
    fn drop_constant(&mut self, qubo: &Qubo) {
        if self.sample_packed != Some(false) {
            return;
        }
        let name = lp::constant_name(&lp::names(qubo));
        if let Some(place) = self.variable_labels.iter().position(|label| *label == name) {
            self.variable_labels.remove(place);
            for row in self
                .sample_data
                .data
                .iter_mut()
                .filter(|row| row.len() > place)
            {
                row.remove(place);
            }
        }
    }

    fn unpack(&self, row: &[f64]) -> Option<Vec<bool>> {
        let size = self.variable_labels.len();
        if self.sample_packed == Some(false) {
            let off = if self.variable_type == "SPIN" {
                -1.0
            } else {
                0.0
            };
            let valid = row.len() == size && row.iter().all(|&value| value == 1.0 || value == off);
            return valid.then(|| row.iter().map(|&value| value == 1.0).collect());
        }
        let valid = row.len() == size.div_ceil(WORD)
            && row.iter().all(|&word| f64::from(word as u32) == word);
        valid.then(|| {
            (0..size)
                .map(|k| row[k / WORD] as u32 >> (k % WORD) & 1 == 1)
                .collect()
        })
    }
}

/// The bit for each label. Depending on the format that carried the QUBO to dimod, the labels are
/// its names, its names as LP spells them, or its indices.
fn bits_of(labels: &[String], qubo: &Qubo) -> Result<Vec<usize>> {
    let (given, wanted) = (labels.len(), qubo.num_bits());
    if given != wanted {
        return Err(malformed(format!(
            "the sample set has {given} variables, but the QUBO has {wanted} bits; it belongs to another model"
        )));
    }
    let look_up = |names: Vec<String>| -> Result<Vec<usize>> {
        let bits: HashMap<_, _> = names.into_iter().zip(0..).collect();
        let mut taken = HashSet::default();
        let unknown =
            |label: &str| malformed(format!("the QUBO has no bit named `{}`", excerpt(label)));
        // Version 0.1 wrote some keywords into LP files without the prefix.
        let bit = |label: &String| bits.get(label).or_else(|| bits.get(&format!("_{label}")));
        (labels.iter())
            .map(|label| {
                bit(label)
                    .copied()
                    .filter(|&bit| taken.insert(bit))
                    .ok_or_else(|| unknown(label))
            })
            .collect()
    };
    look_up((0..wanted).map(|bit| qubo.name(bit)).collect()).or_else(|error| {
        look_up(lp::names(qubo))
            .or_else(|_| look_up((0..wanted).map(|bit| bit.to_string()).collect()))
            .map_err(|_| error)
    })
}
