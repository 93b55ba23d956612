//! Public benchmark files, against their best-known values.

use std::path::{Path, PathBuf};

use qubo::formats::{self, Format};
use qubo::samplers::{Annealer, Auto, Decompose, Sampler};

use crate::fixtures::{assignments, names};

fn data() -> PathBuf {
    std::env::var_os("QUBO_DATA")
        .expect("QUBO_DATA names the data folder")
        .into()
}

/// The files in these folders, each with whether it is maximised and its best-known value.
fn best_known(folders: &[&str]) -> Vec<(PathBuf, bool, f64)> {
    let rows = csv::Reader::from_path(data().join("best_known.csv"))
        .unwrap()
        .into_records();
    let rows = rows
        .map(Result::unwrap)
        .filter(|row| folders.iter().any(|f| row[0].starts_with(f)));
    let known: Vec<_> = rows
        .map(|row| {
            (
                data().join(&row[0]),
                &row[1] == "max",
                row[2].parse().unwrap(),
            )
        })
        .collect();
    assert!(!known.is_empty());
    known
}

fn best_of(path: &Path, maximized: bool, sampler: &impl Sampler) -> f64 {
    let instance = formats::read(path).unwrap();
    let instance = if maximized {
        instance.maximize().unwrap()
    } else {
        instance
    };
    instance.objective(sampler.sample(instance.qubo()).unwrap().best().bits())
}

#[test]
#[ignore = "needs QUBO_DATA"]
fn files_reach_their_best_known_values() {
    for (path, maximized, value) in best_known(&["formats/", "orlib/"]) {
        let found = if formats::detect(&path).unwrap() == Format::Lp {
            let program = formats::read_lp(&path).unwrap();
            assert_eq!(program.is_maximized(), maximized);
            program.model().solve().unwrap().objective()
        } else {
            best_of(&path, maximized, &Auto::new())
        };
        assert!((found - value).abs() < 1e-9, "{}: {found}", path.display());
    }
}

#[test]
#[ignore = "needs QUBO_DATA"]
fn parts_of_50_bits_reach_the_best_known_values() {
    for (path, maximized, value) in best_known(&["orlib/bqp500_1", "orlib/bqp1000_1"]) {
        for seed in 0..5 {
            let sampler = Decompose::new(Annealer::new().sweeps(100), 50).seed(seed);
            assert_eq!(best_of(&path, maximized, &sampler), value, "seed {seed}");
        }
    }
}

#[test]
#[ignore = "needs QUBO_DATA"]
fn bqpjson_agrees_with_its_own_exports_and_stated_energies() {
    let read = |name: &str| formats::read(data().join("formats/bqpjson").join(name)).unwrap();
    for name in ["000b", "000s", "001b", "001s", "002s"] {
        let (json, export) = (read(&format!("{name}.json")), read(&format!("{name}.qubo")));
        let ids = names(json.qubo());
        for pattern in assignments(7) {
            let exported: Vec<_> = pattern
                .into_iter()
                .cycle()
                .take(export.qubo().num_bits())
                .collect();
            let bits: Vec<_> = ids
                .iter()
                .map(|id| exported[id.parse::<usize>().unwrap()])
                .collect();
            assert!(
                (json.objective(&bits) - export.objective(&exported)).abs() < 1e-9,
                "{name}"
            );
        }
    }
    for (bits, stated) in [([false, true, false], 6.291), ([true, false, true], 9.531)] {
        assert!((read("002s.json").objective(&bits) - stated).abs() < 1e-9);
    }
}
