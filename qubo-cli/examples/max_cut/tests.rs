use clap::Parser;
use serde_json::{Value, json};

use crate::{Args, run};

fn solve(arguments: &[&str]) -> Result<Value, qubo_core::Error> {
    let args = Args::parse_from([&["max_cut", "--json"], arguments].concat());
    Ok(serde_json::from_str(&run(&args)?).unwrap())
}

fn solve_file(text: &str) -> Result<Value, qubo_core::Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    solve(&[file.path().to_str().unwrap()])
}

#[test]
fn every_sampler_cuts_twelve_edges_of_the_petersen_graph() {
    for name in [
        "auto",
        "annealer",
        "tabu",
        "tempering",
        "bifurcation",
        "exact",
    ] {
        assert_eq!(solve(&["--sampler", name]).unwrap()["cut"], 12.0);
    }
}

#[test]
fn negative_edges_stay_uncut() {
    let answer = solve_file("3 3\r\n1 2 2.5\r\n2 3 1\r\n1 3 -1\r\n").unwrap();
    assert_eq!(answer["cut"], 3.5);
    assert_eq!(answer["side"], json!([2]));
}

#[test]
fn a_malformed_edge_is_reported_with_its_line() {
    let error = solve_file("3 2\n1 2 1\n2 x 1\n").unwrap_err().to_string();
    assert!(error.contains(":3"), "{error}");
}
