//! `Dimod`, on local samplers and mocks.

use std::time::Duration;

use qubo::samplers::{Dimod, Sampler};
use qubo::{Builder, Domain, Expr, Qubo};
use serde_json::json;

use crate::fixtures::{Scratch, assert_says, random_qubo};

fn two_bits() -> Qubo {
    Qubo::new(2, 0.0, [(0, 0, -1.0), (0, 1, 2.0)]).unwrap()
}

fn mock(class: &str) -> Dimod {
    Dimod::new(format!("tests.formats.mocks.{class}"))
}

/// Two cliques of four, joined by one edge.
fn assert_finds_the_ratio_cut(sampler: &Dimod) {
    let n = 8;
    let pairs = (0..n).flat_map(|u| (0..u).map(move |v| (u, v)));
    let edges: Vec<(usize, usize)> = pairs
        .filter(|&(u, v)| u / 4 == v / 4 || (u, v) == (4, 3))
        .collect();
    let builder = Builder::new();
    let side = builder.variables("side", &[n], Domain::binary());
    let cut: Expr = edges
        .iter()
        .map(|&(u, v)| (side[u] - side[v]).powi(2))
        .sum();
    let size: Expr = side.iter().sum();
    builder.require(size.ge(1) & size.le(n - 1));
    builder.minimize(cut / size + cut / (n - size));
    let model = builder.finish(|_| ()).unwrap();
    assert_eq!(model.solve_with(sampler).unwrap().objective(), 0.5);
}

#[test]
fn a_missing_python_and_a_bad_name_are_reported() {
    let sampler = Dimod::new("dimod.ExactSolver").python(Scratch::new().path("python"));
    assert_says(
        sampler.sample(&two_bits()),
        &["needs Python", "QUBO_PYTHON"],
    );
    for name in [
        "",
        "ExactSolver",
        "dimod.ExactSolver()",
        "dimod..ExactSolver",
    ] {
        assert_says(Dimod::new(name).sample(&two_bits()), &["not the full name"]);
    }
}

#[test]
#[ignore = "needs Python with dwave-samplers"]
fn solves_the_ratio_cut_through_dwave_samplers() {
    let sampler = Dimod::new("dwave.samplers.SimulatedAnnealingSampler");
    assert_finds_the_ratio_cut(&sampler.parameter("num_reads", 200));
}

#[test]
#[ignore = "needs Python with dwave-system"]
fn solves_the_ratio_cut_through_an_embedding_on_a_mock_annealer() {
    let sampler = Dimod::new("dwave.system.testing.MockDWaveSampler")
        .composite("dwave.system.EmbeddingComposite");
    assert_finds_the_ratio_cut(&sampler.parameter("num_reads", 1000));
}

#[test]
#[ignore = "needs Python with dimod"]
fn the_seed_reaches_the_sampler() {
    let qubo = random_qubo(30, 1.0, 1);
    let draw = |seed| {
        Dimod::new("dimod.RandomSampler")
            .seed(seed)
            .sample(&qubo)
            .unwrap()
    };
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}

#[test]
#[ignore = "needs Python with dimod"]
fn replies_are_matched_by_label_and_checked() {
    let reply = |sample| mock("Fixed").argument("sample", sample).sample(&two_bits());
    assert_eq!(
        reply(json!([[1, 0], [0, 1]])).unwrap().best().bits(),
        [true, false]
    );
    assert_says(reply(json!([[0, 1]])), &["1 variables", "2 bits"]);
    assert_says(reply(json!([[0, 1], ["z", 0]])), &["\"z\""]);
    assert_says(reply(json!([[0, 1], [1, -1]])), &["value -1"]);
    assert_says(
        Dimod::new("dimod.NullSampler").sample(&two_bits()),
        &["without a complete sample"],
    );
}

#[test]
#[ignore = "needs Python with dimod"]
fn failures_name_their_cause() {
    let fails = |sampler: Dimod, parts: &[&str]| assert_says(sampler.sample(&two_bits()), parts);
    let text = "'); \"$(quotes)\" {stay} text";
    fails(
        mock("Raises").parameter("text", text),
        &["RuntimeError", text],
    );
    fails(mock("Crashes"), &["gave no reply", "3", "out of qubits"]);
    fails(mock("Absent"), &["AttributeError", "Absent"]);
    fails(
        Dimod::new("absent_package.Sampler"),
        &["module `absent_package`"],
    );
    fails(Dimod::new("math.sqrt"), &["not a sampler class"]);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Python with dimod"]
fn a_hang_is_ended_with_all_its_processes() {
    let scratch = Scratch::new();
    let note = scratch.path("ids");
    let hangs = mock("Hangs").parameter("note", note.to_str());
    let hurried = hangs.clone().timeout(Duration::from_millis(20));
    assert_says(hurried.sample(&two_bits()), &["did not reply within"]);

    let watched = note.clone();
    let stopped = hangs.on_progress(move |_| match watched.exists() {
        true => std::ops::ControlFlow::Break(()),
        false => std::ops::ControlFlow::Continue(()),
    });
    assert_says(stopped.sample(&two_bits()), &["stopped before it replied"]);
    for id in std::fs::read_to_string(note).unwrap().split(' ') {
        let is_alive = || {
            std::fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|s| !s.contains(") Z"))
        };
        // A killed process takes a moment to go.
        let waits = (0..500).take_while(|_| is_alive());
        waits.for_each(|_| std::thread::sleep(Duration::from_millis(10)));
        assert!(!is_alive(), "process {id} is still there");
    }
}
