//! Our reading of files beside that of HiGHS, SCIP, Pyomo and dimod, and ours in theirs.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use qubo_cli::read::Problem;
use serde_json::{Value, from_value};

use crate::support::{Folder, HERE, QUBO, Run, assert_close, parse, program, score};

fn peer(command: &str, arguments: &[impl AsRef<OsStr>]) -> Value {
    let python = std::env::var_os("QUBO_PYTHON").unwrap_or_else(|| "python3".into());
    let mut script = Command::new(python);
    script
        .arg(Path::new(HERE).join("peer.py"))
        .arg(command)
        .args(arguments);
    let run = Run::from(script.output().unwrap()).ends(0, &[]);
    serde_json::from_str(run.stdout.lines().last().unwrap()).unwrap()
}

fn library(name: &str) -> Vec<PathBuf> {
    let data = PathBuf::from(std::env::var_os("QUBO_DATA").expect("QUBO_DATA is not set"));
    let files = std::fs::read_dir(data.join("libraries").join(name)).unwrap();
    files.map(|entry| entry.unwrap().path()).collect()
}

type Point = BTreeMap<String, f64>;

/// A peer's points, each with its objective and its sum of violations; and values that it puts
/// outside their variables' domains.
type Reading = (Vec<(Point, f64, f64)>, Vec<(String, f64)>);

fn assert_same_readings(readings: Value, files: usize) {
    let readings: BTreeMap<String, Reading> = from_value(readings).unwrap();
    assert_eq!(readings.len(), files);
    for (path, (points, outside)) in readings {
        assert!(points.len() >= 5, "{path}");
        let program = program(&path, std::fs::read(&path).unwrap());
        let ours = |point: &Point| {
            let pairs: Vec<_> = point
                .iter()
                .map(|(name, &value)| (&name[..], value))
                .collect();
            score(&program, &pairs)
        };
        for (point, objective, violation) in &points {
            let found = ours(point).unwrap_or_else(|| panic!("{path}: {point:?} is refused"));
            assert_close(found.0, *objective, 1e-8, &format!("objective of {path}"));
            assert_close(found.1, *violation, 1e-8, &format!("violation of {path}"));
        }
        for (name, value) in outside {
            let mut point = points[0].0.clone();
            point.insert(name.clone(), value);
            assert_eq!(ours(&point), None, "{path}: {name} = {value}");
        }
    }
}

#[test]
#[ignore = "needs the public data, and Python with highspy"]
fn highs_agrees_on_each_mps_file_at_random_points() {
    let mut files = library("miplib");
    files
        .extend(["sections.mps", "pulp.mps"].map(|name| Path::new(HERE).join("inputs").join(name)));
    assert_same_readings(peer("highs_points", &files), files.len());
}

#[test]
#[ignore = "needs the public data, and Python with pyscipopt"]
fn scip_agrees_on_each_nl_file_at_random_points() {
    let files = library("minlplib");
    assert_same_readings(peer("scip_points", &files), files.len());
}

#[test]
#[ignore = "needs Python with pyomo"]
fn pyomo_agrees_on_every_function_that_it_writes() {
    assert_same_readings(peer("pyomo_points", &[Folder::new().path("")]), 1);
}

#[test]
#[ignore = "needs Python with dimod"]
fn the_binary_files_of_dimod_load_with_equal_energies() {
    let folder = Folder::new();
    assert_same_readings(peer("cqm_points", &[folder.path("")]), 2);
    let files: BTreeMap<String, Vec<(Vec<bool>, f64)>> =
        from_value(peer("bqm_energies", &[folder.path("")])).unwrap();
    assert_eq!(files.len(), 8);
    for (path, samples) in files {
        let Problem::Table(table) = parse(&path, std::fs::read(&path).unwrap()).unwrap() else {
            panic!("{path} was read as a model");
        };
        for (bits, energy) in samples {
            assert_close(table.objective(&bits), energy, 1e-5, &path);
        }
    }
}

#[test]
#[ignore = "needs Python with pyomo and pyscipopt"]
fn pyomo_solves_a_mixed_integer_nonlinear_model_through_the_command() {
    let answer = peer("pyomo_solve", &[Path::new(QUBO), &Folder::new().path("")]);
    let number = |key: &str| answer[key].as_f64().unwrap();
    assert_close(number("ours"), number("scip"), 1e-5, "objective");
    assert!(
        number("violation") < 1e-6 && answer["without_solution"] == "infeasible",
        "{answer}"
    );
}

#[test]
#[ignore = "needs Python with dimod, highspy and pyscipopt"]
fn our_lp_files_have_the_same_minimum_in_highs_scip_and_dimod() {
    let folder = Folder::new();
    let (mut files, mut minima) = (Vec::new(), Vec::new());
    for (source, minimum) in [
        ("offset.coo", 0.5),
        ("offset_negative.coo", -4.5),
        ("name_int.json", -7.0),
        ("cqm_model.json", -17.5),
        ("docplex_gen.lp", -3.0),
    ] {
        folder
            .run(&format!("convert {source} {source}.lp"))
            .ends(0, &[]);
        files.push(folder.path(&format!("{source}.lp")));
        minima.push(minimum);
    }
    let found: Vec<BTreeMap<String, f64>> = from_value(peer("lp_minima", &files)).unwrap();
    assert!(found.len() == minima.len() && found.iter().all(|readers| readers.len() == 3));
    for (readers, minimum) in found.iter().zip(minima) {
        readers
            .iter()
            .for_each(|(reader, &value)| assert_close(value, minimum, 1e-6, reader));
    }
    let decoded = folder
        .run("decode offset.coo offset.coo.lp.samples --json")
        .ends(0, &[]);
    assert_eq!(decoded.json()["objective"], 0.5);
}
