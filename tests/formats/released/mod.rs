//! Sample sets that dimod saved for the tables of version 0.1. The `info` of each holds the values
//! that this version decoded from each row, and 1 if it found them feasible.

mod models;

use std::path::PathBuf;

use qubo::{CompileOptions, Error, Qubo, Solution, formats};
use serde_json::Value;

type Decoded = (Vec<f64>, u8);

fn saved(model: &str) -> impl Iterator<Item = PathBuf> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("formats/released");
    let paths =
        ["names", "lp", "indices"].map(|labels| folder.join(format!("{model}.{labels}.json")));
    paths.into_iter().filter(|path| path.exists())
}

fn sorted(mut points: Vec<Decoded>) -> Vec<Decoded> {
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    points.dedup();
    points
}

fn check(
    path: &PathBuf,
    qubo: &Qubo,
    decode: impl Fn(&[bool]) -> Result<Solution<Vec<f64>>, Error>,
) -> Result<(), Error> {
    let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let expected = sorted(serde_json::from_value(file["info"]["decoded"].clone()).unwrap());
    let mut found = Vec::new();
    for sample in &formats::read_samples(path, qubo)? {
        assert_eq!(qubo.energy(sample.bits()), sample.energy());
        let point = decode(sample.bits())?;
        found.push((point.to_vec(), point.is_feasible().into()));
    }
    assert_eq!(sorted(found), expected, "{path:?}");
    Ok(())
}

#[test]
fn samples_of_released_tables_decode_to_the_same_values() -> Result<(), Error> {
    let mut files = 0;
    for (name, model) in models::MODELS {
        let model = model()?;
        let smaller = CompileOptions::new().max_bits(model.qubo()?.num_bits() - 4);
        let smaller = model.compile(&smaller)?;
        for path in saved(name) {
            check(&path, model.qubo()?, |bits| model.decode(bits))?;
            check(&path, smaller.qubo(), |bits| smaller.decode(bits))?;
            files += 1;
        }
    }
    assert_eq!(files, 7);
    Ok(())
}

#[test]
fn helpers_are_set_anew() -> Result<(), Error> {
    let model = models::MODELS[2].1()?;
    let samples = formats::read_samples(saved("mixed").next().unwrap(), model.qubo()?)?;
    let best = model.decode(samples.best().bits())?;
    assert_eq!(samples.best().bits().len(), model.qubo()?.num_bits());
    assert!((samples.best().energy() - best.objective()).abs() < 1e-9);
    Ok(())
}

#[test]
fn samples_of_another_released_table_are_refused() -> Result<(), Error> {
    for (name, model) in models::MODELS {
        let model = model()?;
        let others = models::MODELS.iter().filter(|other| other.0 != name);
        // These two have the same decision bits, and so only their helpers differ.
        let is_twin = |other: &str| {
            [name, other]
                .iter()
                .all(|n| ["curve", "substituted"].contains(n))
        };
        for path in others
            .filter(|other| !is_twin(other.0))
            .flat_map(|other| saved(other.0))
        {
            let error = formats::read_samples(&path, model.qubo()?).unwrap_err();
            assert!(
                ["another model", "no bit named"]
                    .iter()
                    .any(|cause| error.to_string().contains(cause)),
                "{error}"
            );
        }
    }
    Ok(())
}
