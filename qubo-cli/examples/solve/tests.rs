use clap::Parser;
use serde_json::{Value, json};

use crate::{Args, run};

fn parse(flags: &[&str]) -> Args {
    Args::try_parse_from([&["solve"], flags].concat()).unwrap()
}

fn output(flags: &[&str]) -> Result<String, String> {
    run(&parse(flags)).map_err(|error| error.to_string())
}

fn answer(flags: &[&str]) -> Value {
    serde_json::from_str(&output(&[flags, &["--json"]].concat()).unwrap()).unwrap()
}

#[test]
fn every_sampler_solves_the_built_in_qubo() {
    let expected =
        json!({"objective": -3.0, "assignment": {"0": 1, "1": 0, "2": 1, "3": 0, "4": 1}});
    for sampler in [
        "auto",
        "exact",
        "annealer",
        "tabu",
        "tempering",
        "bifurcation",
        "qaoa",
        "quantum-annealer",
        "decompose",
    ] {
        assert_eq!(answer(&["--sampler", sampler]), expected, "{sampler}");
    }
    assert_eq!(answer(&["--sampler", "exact", "--part", "3"]), expected);
    assert_eq!(answer(&["--maximize"])["objective"], 3.0);
}

#[test]
fn a_graph_needs_its_format_and_converts_with_its_sign_turned() {
    let folder = tempfile::tempdir().unwrap();
    let [graph, out] =
        ["triangle", "out.json"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&graph, "3 3\n1 2 1\n2 3 2\n1 3 4\n").unwrap();
    assert!(output(&[&graph]).unwrap_err().contains("--format"));
    assert_eq!(answer(&[&graph, "--format", "gset"])["objective"], 6.0);
    assert!(
        output(&[&graph, "--format", "gset", "--write", &out])
            .unwrap()
            .contains("negated")
    );
    assert_eq!(answer(&[&out])["objective"], -6.0);
    assert!(
        output(&[&out, "--write", &out])
            .unwrap_err()
            .contains("replace the input")
    );
}

#[test]
fn an_lp_file_is_solved_as_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("m.lp").display().to_string();
    std::fs::write(
        &file,
        "Minimize\n 3 x + 2 y\nSubject To\n x + y = 7\nBounds\n y <= 5\nGeneral\n x y\nEnd",
    )
    .unwrap();
    assert_eq!(
        answer(&[&file]),
        json!({"objective": 16.0, "assignment": {"x": 2, "y": 5}})
    );
    assert!(
        output(&[&file, "--maximize"])
            .unwrap_err()
            .contains("Minimize")
    );
}
