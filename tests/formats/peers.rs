//! Our files in dimod, HiGHS and Qiskit, and theirs here.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use qubo::formats::{self, Format};
use qubo::samplers::{Circuit, Samples};
use qubo::{Builder, Domain, Qubo};
use serde_json::{Value, from_value};

use crate::fixtures::{AWKWARD_NAMES, Scratch, named_qubo, random_qubo};

fn peer(command: &str, path: &Path) -> Value {
    let python = std::env::var_os("QUBO_PYTHON").unwrap_or_else(|| "python3".into());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/formats/peer.py");
    let output = Command::new(python)
        .args([script, command])
        .arg(path)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Compares the `energies` that dimod gave its samples of the file with ours.
fn assert_same_energies(path: &Path, qubo: &Qubo, lost_offset: f64, energies: &[f64]) {
    let scale = energies
        .iter()
        .fold(0.0, |most, energy| energy.abs().max(most));
    for ending in ["packed", "plain"] {
        let samples = formats::read_samples(format!("{}.{ending}", path.display()), qubo).unwrap();
        let ours: Vec<_> = samples
            .iter()
            .flat_map(|s| vec![s.energy() - lost_offset; s.count()])
            .collect();
        assert_eq!(ours.len(), energies.len());
        let close = ours
            .iter()
            .zip(energies)
            .all(|(a, b)| (a - b).abs() <= 1e-12 * scale);
        assert!(close, "{}: {ours:?} against {energies:?}", path.display());
    }
}

#[test]
#[ignore = "needs Python with dimod"]
fn dimod_loads_our_files() {
    let scratch = Scratch::new();
    let qubos = [
        random_qubo(40, 1.0, 1),
        random_qubo(8, 1e-7, 2),
        random_qubo(8, 1e17, 3),
        named_qubo(&AWKWARD_NAMES),
    ];
    let mut files = Vec::new();
    for (number, qubo) in qubos.iter().enumerate() {
        for extension in ["json", "coo", "lp", "csv"] {
            let name = format!("{number}.{extension}");
            formats::write(qubo, scratch.path(&name)).unwrap();
            files.push((name, qubo));
        }
    }
    let energies: BTreeMap<String, Vec<f64>> =
        from_value(peer("score", &scratch.path(""))).unwrap();
    for (name, qubo) in files {
        let kept = Format::from_extension(&name).unwrap().has_offset();
        let lost = if kept { 0.0 } else { qubo.offset() };
        assert_same_energies(&scratch.path(&name), qubo, lost, &energies[&name]);
    }
}

#[test]
#[ignore = "needs Python with dimod"]
fn we_load_the_files_of_dimod() {
    let scratch = Scratch::new();
    let energies: BTreeMap<String, Vec<f64>> = from_value(peer("save", &scratch.path(""))).unwrap();
    assert_eq!(energies.len(), 5);
    for (name, energies) in energies {
        let instance = formats::read(scratch.path(&name)).unwrap();
        assert_same_energies(&scratch.path(&name), instance.qubo(), 0.0, &energies);
    }
    let optimum = peer("constrained", &scratch.path("model.lp"));
    let program = formats::read_lp(scratch.path("model.lp")).unwrap();
    assert_eq!(program.model().solve().unwrap().objective(), optimum);
}

#[test]
#[ignore = "needs Python with dimod"]
fn a_sample_set_decodes_through_the_model() {
    let builder = Builder::new();
    let k = builder.variables("k", &[2], Domain::int(0, 3));
    builder.minimize((k[0] - 2).powi(2) + 3 * k[1] * k[0] - k[1]);
    let model = builder
        .finish(move |values| [values.int(k[0]), values.int(k[1])])
        .unwrap();
    let (scratch, qubo) = (Scratch::new(), model.qubo().unwrap());
    formats::write(qubo, scratch.path("model.json")).unwrap();
    let energies = peer("score", &scratch.path(""));
    let samples = formats::read_samples(scratch.path("model.json.packed"), qubo).unwrap();
    let best = model.decode(samples.best().bits()).unwrap();
    let by_hand = (best[0] - 2).pow(2) + 3 * best[1] * best[0] - best[1];
    assert_eq!(by_hand as f64, energies["model.json"][0]);
}

#[test]
#[ignore = "needs Python with highspy"]
fn highs_loads_our_lp() {
    let (scratch, qubo) = (Scratch::new(), named_qubo(&AWKWARD_NAMES));
    formats::write(&qubo, scratch.path("q.lp")).unwrap();
    // The last variable is fixed at 1, and carries the offset.
    let linear: Vec<_> = (1..=14).map(f64::from).chain([0.5]).collect();
    let expected = serde_json::json!({"offset": 0.0, "linear": linear, "couplings": [-7.0]});
    assert_eq!(peer("highs", &scratch.path("q.lp")), expected);
}

#[test]
#[ignore = "needs Python with qiskit"]
fn qiskit_gives_our_circuit_the_same_probabilities() {
    let (scratch, qubo) = (Scratch::new(), random_qubo(14, 2.0, 4));
    let circuit = Circuit::new(&qubo, &[(0.3, -0.7), (1e-7, 0.4), (0.9, -0.2)]).unwrap();
    let path = scratch.file("circuit.qasm", circuit.to_qasm());
    let theirs: BTreeMap<String, f64> = from_value(peer("probabilities", &path)).unwrap();
    let ours = circuit.probabilities().unwrap();
    assert_eq!(theirs.len(), ours.len());
    for (key, probability) in theirs {
        let samples = Samples::from_counts(&qubo, [(&key, 1)]).unwrap();
        let index = samples
            .best()
            .bits()
            .iter()
            .rfold(0, |index, &on| 2 * index + usize::from(on));
        assert!((ours[index] - probability).abs() < 1e-12, "{key}");
    }
}
