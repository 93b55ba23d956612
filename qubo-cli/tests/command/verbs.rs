//! The verbs of the command, and the AMPL protocol.

use std::fs::File;

use qubo_core::formats;
use qubo_core::samplers::{Exact, Sampler};
use serde_json::{Value, json};

use crate::support::{Folder, Run, SMALL_NL_OPTIMUM, assert_close, gzip, input, text};

#[test]
fn solve_prints_status_bound_and_gap() {
    let folder = Folder::new();
    let lines = "objective: -6.5\nstatus: optimal\nbound: -6.5\ngap: 0.0000%\nassignment: V1=0 V2=1 V3=1 V4=1\n";
    assert_eq!(folder.run("solve r.csv --sampler exact").stdout, lines);
    let answer = folder.solve("r.csv --sampler annealer");
    let keys = ["status", "bound", "format", "sense"].map(|key| answer[key].clone());
    assert_eq!(json!(keys), json!(["feasible", null, "csv", "minimize"]));
}

#[test]
fn a_target_ends_the_search_in_the_sense_of_the_file() {
    let folder = Folder::new();
    // The largest cut of this ring has all 600 of its weight. Only the target ends these runs in time.
    let edges = (1..=300).map(|v| format!("{v} {} {}\n", v % 300 + 1, 1 + v % 3));
    folder.write("ring", format!("300 300\n{}", edges.collect::<String>()));
    let flags = "--time-limit 1000000 --target";
    let cut = folder.solve(&format!(
        "ring --format gset --sampler annealer {flags} 560"
    ));
    assert!(cut["objective"].as_f64().unwrap() >= 560.0, "{cut}");
    let best = folder.solve(&format!("small.nl {flags} {}", SMALL_NL_OPTIMUM + 1e-6));
    assert_close(
        best["objective"].as_f64().unwrap(),
        SMALL_NL_OPTIMUM,
        2e-6,
        "small.nl",
    );
    folder
        .run("solve small.nl --target nan")
        .ends(2, &["finite number"]);
}

#[test]
fn standard_input_may_be_gzipped_and_in_any_format() {
    let folder = Folder::new();
    for (name, optimum) in [
        ("small.nl", SMALL_NL_OPTIMUM),
        ("docplex_gen.lp", 3.0),
        ("tuples.bqm", -5.0),
    ] {
        folder.write("packed", gzip(&input(name)));
        let packed = File::open(folder.path("packed")).unwrap();
        let run = Run::from(
            folder
                .command("solve - --json")
                .stdin(packed)
                .output()
                .unwrap(),
        );
        assert_close(
            run.json()["objective"].as_f64().unwrap(),
            optimum,
            1e-9,
            name,
        );
    }
    folder.write("b.sparse.gz", gzip(&input("biqmac.sparse")));
    assert_eq!(folder.solve("b.sparse.gz")["format"], "biqmac");
}

#[test]
fn exit_codes_tell_the_outcomes_apart() {
    let folder = Folder::new();
    folder.write(
        "none.lp",
        "Minimize\n a\nSubject To\n a + b >= 3\nBinary\n a b\nEnd",
    );
    assert_eq!(
        folder.run("solve none.lp --json").ends(3, &[]).json()["status"],
        "infeasible"
    );
    folder
        .run("solve absent.mps")
        .ends(1, &["cannot read", "absent.mps"]);
    folder
        .run("solve r.csv --time-limit 0")
        .ends(2, &["above 0"]);
}

#[test]
fn a_start_leads_one_small_step_to_the_ground_state_of_a_chain() {
    let folder = Folder::new();
    let chain: String = (1..200).map(|i| format!("{} {i} -1\n", i - 1)).collect();
    folder.write("chain.coo", chain);
    let step = "chain.coo --spin --sampler exact --part 2 --max-calls 1";
    assert_ne!(folder.solve(step)["objective"], -199.0);
    let lines: String = (0..200)
        .map(|i| format!("{i}{}1\n", [" ", "=", ","][i % 3]))
        .collect();
    folder.write("s.sol", format!("# start\n{lines}"));
    let answer = folder.solve(&format!("{step} --start s.sol"));
    assert_eq!(answer["objective"], -199.0);
    folder.write("s.json", answer.to_string());
    assert_eq!(
        folder.solve(&format!("{step} --start s.json"))["objective"],
        -199.0
    );
    folder
        .run("solve small.nl --start s.sol")
        .ends(1, &["names no variable"]);
}

/// Saves the lowest assignments of the table in `name` as dimod would.
fn sample(folder: &Folder, name: &str, keep: usize) {
    let qubo = formats::read(folder.path(name)).unwrap().into_qubo();
    let samples = Exact::new().keep(keep).sample(&qubo).unwrap();
    let row = |bits: &[bool]| {
        bits.iter()
            .rev()
            .map(|&on| u8::from(on))
            .collect::<Vec<_>>()
    };
    let rows: Vec<_> = samples.iter().map(|sample| row(sample.bits())).collect();
    let energies: Vec<_> = samples.iter().map(|sample| sample.energy()).collect();
    let labels: Vec<_> = (0..qubo.num_bits())
        .rev()
        .map(|bit| qubo.name(bit))
        .collect();
    let set = json!({
        "type": "SampleSet", "num_rows": rows.len(), "sample_data": {"data": rows},
        "sample_packed": false, "variable_labels": labels, "variable_type": "BINARY",
        "vectors": {"num_occurrences": {"data": vec![1; rows.len()]}, "energy": {"data": energies}},
    });
    folder.write("samples.json", set.to_string());
}

const PLAN: &str =
    "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n x + 2 y <= 6\nGeneral\n x y\nEnd";

#[test]
fn samples_of_a_converted_model_decode_to_its_variables() {
    let folder = Folder::new();
    folder.write("plan.lp", PLAN);
    for flags in ["", " --tuned"] {
        folder
            .run(&format!("convert plan.lp table.json{flags}"))
            .ends(0, &["negated", "error bound: 0"]);
        sample(&folder, "table.json", 200);
        let run = folder
            .run(&format!("decode plan.lp samples.json --json{flags}"))
            .ends(0, &[]);
        assert!(!run.stderr.contains("warning"), "{run:?}");
        let answer = run.json();
        assert_eq!(
            (&answer["objective"], &answer["assignment"]),
            (&json!(20.0), &json!({"x": 4, "y": 0}))
        );
    }
    folder
        .run("decode docplex_gen.lp samples.json")
        .ends(1, &["another model"]);
    folder.write("dearer.lp", PLAN.replace("5 x", "50 x"));
    folder
        .run("decode dearer.lp samples.json --tuned")
        .ends(0, &["not those of this table"]);
}

#[test]
fn report_and_convert_agree_on_the_bits() {
    let folder = Folder::new();
    folder
        .run("report small.nl")
        .ends(0, &["bits", "error bound"]);
    folder.run("convert small.nl t.qubo").ends(0, &[]);
    let bits =
        |file| -> Value { folder.run(&format!("report {file} --json")).json()["bits"].clone() };
    assert!(bits("small.nl").is_u64() && bits("small.nl") == bits("t.qubo"));
}

#[test]
fn a_refused_conversion_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("out.json", "old");
    folder.write(
        "open.lp",
        "Minimize\n [ 2 x ^ 2 ] / 2 - 3 x\nBounds\n x free\nEnd",
    );
    folder
        .run("convert open.lp out.json")
        .ends(1, &["`x`", "finite bounds"]);
    folder
        .run("convert small.nl out.json --max-bits 1")
        .ends(1, &["bits"]);
    folder
        .run("convert r.csv r.csv")
        .ends(1, &["replace the input"]);
    folder
        .run("convert small.nl out.json --max-terms 5")
        .ends(1, &["more than 5 terms", "--max-bits"]);
    assert_eq!(folder.read("out.json"), "old");
}

#[test]
fn the_ampl_protocol_writes_a_solution_file() {
    let folder = Folder::new();
    let mut command = folder.command("small -AMPL threads=1 wantsol=1");
    Run::from(
        command
            .env("qubo_options", "seed 3 threads=2")
            .output()
            .unwrap(),
    )
    .ends(0, &[]);
    let solution = folder.read("small.sol");
    assert!(
        solution.contains("\n\nOptions\n3\n1\n1\n0\n2\n0\n3\n3\n2.0\n1.0\n1.0\nobjno 0 "),
        "{solution}"
    );

    folder.write("no.way.nl", text("small.nl").replace("r\n2 2", "r\n2 26"));
    folder.run("no.way.nl -AMPL").ends(0, &["infeasible"]);
    assert!(folder.read("no.way.sol").ends_with("3\n0\nobjno 0 200\n"));
    folder
        .run("small -AMPL speed=11")
        .ends(1, &["speed", "time_limit"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_ends_a_long_search_with_an_answer() {
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    let mut command = folder.command("solve r.csv --sampler annealer --threads 1 --time-limit 600");
    let child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let id = child.id().to_string();
    // The handler's thread starts once the handler is in place.
    let threads = || {
        std::fs::read_dir(format!("/proc/{id}/task"))
            .unwrap()
            .count()
    };
    for _ in (0..3000).take_while(|_| threads() < 2) {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    Command::new("sh")
        .args(["-c", "kill -INT $0", &id])
        .status()
        .unwrap();
    Run::from(child.wait_with_output().unwrap()).ends(0, &["interrupted", "objective: "]);
}
