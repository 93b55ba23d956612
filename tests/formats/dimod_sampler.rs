//! `Dimod`, on local samplers and mocks.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use qubo::samplers::{Dimod, Sampler};
use qubo::{Builder, Domain, Expr, Qubo};
use serde_json::json;

use crate::fixtures::{Scratch, assert_says, random_qubo};

fn two_bits() -> Qubo {
    Qubo::new(2, 0.0, [(0, 0, -1.0), (0, 1, 2.0)]).unwrap()
}

fn mock(class: &str) -> Dimod {
    Dimod::new(format!("formats.mocks.{class}"))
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

#[test]
#[ignore = "needs Python with dimod"]
fn controls_and_booleans_arrive_and_warnings_come_back() {
    let plain = mock("Reports");
    plain.sample(&two_bits()).unwrap();
    let limit = Duration::from_secs(300);
    let steered = plain
        .time_limit(limit)
        .start(&[false, true])
        .parameter("flag", false);
    steered.sample(&two_bits()).unwrap();
    let own = steered.parameter("time_limit", 700);
    own.sample(&two_bits()).unwrap();
    assert_eq!(
        own.warnings(),
        [
            "UserWarning: call 1: None None None",
            "UserWarning: device: running hot",
            "UserWarning: call 2: 300 {0: 0, 1: 1} False",
            "UserWarning: call 3: 700 {0: 0, 1: 1} False",
        ]
    );
    let misspelt = Dimod::new("dimod.ExactSolver").parameter("num_raeds", 1);
    misspelt.sample(&two_bits()).unwrap();
    assert!(misspelt.warnings()[0].contains("num_raeds"));
}

#[test]
#[ignore = "needs Python with dwave-system"]
fn the_leap_recipe_of_the_manual_runs_on_the_mock_solver() {
    let leap = Dimod::new("formats.leap.LeapHybridSampler");
    let builder = Builder::new();
    let k = builder.variable("k", Domain::int(0, 7));
    // The mock makes one descent from a random point, so there must be one local minimum.
    builder.minimize((k - 7).powi(2));
    let model = builder.finish(|_| ()).unwrap();
    let solver = model.solver().sampler(&leap).max_calls(1).classical(false);
    let best = solver.time_limit(Duration::from_secs(30)).solve().unwrap();
    assert_eq!(best.objective(), 0.0);

    // The mock refuses less than 1 s for a small table, and less than 40 s for 10,000 bits.
    let hurried = leap.time_limit(Duration::from_millis(1));
    assert_eq!(hurried.sample(&two_bits()).unwrap().best().bits().len(), 2);
    let large = Qubo::new(10_000, 0.0, [(0, 0, 1.0)]).unwrap();
    assert_says(hurried.sample(&large), &["at least 40 s", "time limit"]);
}

#[test]
#[ignore = "needs Python with dwave-system"]
fn a_table_that_does_not_fit_gets_its_size_and_a_remedy() {
    let device = Dimod::new("dwave.system.testing.MockDWaveSampler")
        .argument("topology_type", "chimera")
        .argument("topology_shape", json!([1, 1, 4]));
    let pairs = (0..9).flat_map(|i| (0..i).map(move |j| (i, j, 1.0)));
    let clique = Qubo::new(9, 0.0, pairs).unwrap();
    assert_says(
        device.sample(&clique),
        &["fixed graph", "EmbeddingComposite"],
    );
    assert_says(
        (device.composite("dwave.system.EmbeddingComposite")).sample(&clique),
        &["no embedding found", "9 bits and 36 couplings", "Decompose"],
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs Python"]
fn a_missing_part_of_ocean_gets_the_pip_command() {
    let scratch = Scratch::new();
    let venv = scratch.path("venv");
    let made = Command::new(std::env::var("QUBO_PYTHON").unwrap())
        .args(["-m", "venv", "--without-pip"])
        .arg(&venv)
        .status();
    assert!(made.unwrap().success());
    let sampler =
        Dimod::new("dwave.system.testing.MockDWaveSampler").python(venv.join("bin/python"));
    assert_says(sampler.sample(&two_bits()), &["pip install dwave-system"]);
    // With another of Ocean's packages installed, `dwave` itself exists.
    let library = std::fs::read_dir(venv.join("lib"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    std::fs::create_dir_all(library.path().join("site-packages/dwave/samplers")).unwrap();
    assert_says(sampler.sample(&two_bits()), &["pip install dwave-system"]);
}

#[test]
#[ignore = "needs Python with dimod"]
fn the_answer_of_an_earlier_round_outlives_a_failure() {
    assert_finds_the_ratio_cut(&mock("FailsLater"));
}

#[test]
#[ignore = "needs Python with qubo_rs and distributed"]
fn a_dask_cluster_solves_a_model_although_a_worker_is_killed() {
    // The script ends its cluster when its input closes, so also if this test fails.
    let mut script = Command::new(std::env::var("QUBO_PYTHON").unwrap())
        .arg(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../qubo-python/tests/cluster.py"
        ))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(script.stdout.take().unwrap()).lines();
    let address = lines.next().unwrap().unwrap();
    assert!(address.starts_with("tcp://127.0.0.1:"), "{address}");

    // Half of 40 items at most, where each pair that is taken costs 1.
    let builder = Builder::new();
    let take = builder.variables("take", &[40], Domain::binary());
    let count: Expr = take.iter().sum();
    let value: Expr = (take.iter().zip(1..)).map(|(&x, worth)| worth * x).sum();
    builder.require(count.le(20));
    builder.maximize(value - count * (count - 1) / 2);
    let model = builder.finish(|_| ()).unwrap();
    let cluster = Dimod::new("qubo_rs.Distributed").argument("address", address);
    let cluster = cluster.parameter("time_limit", 4);
    let solver = model.solver().sampler(&cluster).max_calls(1);
    assert_eq!(
        solver.solve().unwrap().objective(),
        f64::from((21..=40).sum::<i32>() - 190)
    );
    assert_eq!(lines.next().unwrap().unwrap(), "killed");
    assert!(script.wait().unwrap().success());
}
