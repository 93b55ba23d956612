//! One QAOA evaluation beside Qiskit Aer: 20 qubits, 40 couplings, 3 layers, and the mean energy.

#[allow(dead_code, reason = "this benchmark has no settings and no data")]
mod support;

use std::process::ExitCode;
use std::time::Instant;

use qubo::Qubo;
use qubo::samplers::Circuit;
use serde_json::json;

use support::Outcome;

const QUBITS: usize = 20;
const ANGLES: [(f64, f64); 3] = [(0.2, -0.6), (0.5, -0.4), (0.7, -0.2)];
const REPEATS: usize = 9;

/// A field on every bit, and couplings one and seven places along a ring.
fn problem() -> Result<Qubo, qubo::Error> {
    let pairs = (0..QUBITS).flat_map(|i| [0, 1, 7].map(|step| (i, (i + step) % QUBITS)));
    Qubo::new(
        QUBITS,
        0.0,
        pairs.map(|(i, j)| (i, j, ((3 * i + 5 * j) as f64).cos())),
    )
}

/// The median seconds, and the mean energy.
fn ours(qubo: &Qubo) -> Result<(f64, f64), qubo::Error> {
    let (mut times, mut energy) = (Vec::new(), 0.0);
    for _ in 0..REPEATS {
        let began = Instant::now();
        energy = Circuit::new(qubo, &ANGLES)?.expectation()?;
        times.push(began.elapsed().as_secs_f64());
    }
    Ok((support::median(times), energy))
}

fn aer(qubo: &Qubo, threads: usize) -> Outcome<(f64, f64)> {
    let terms: Vec<_> = qubo.terms().collect();
    let job = json!({"qubits": QUBITS, "terms": terms, "angles": ANGLES, "threads": threads, "repeats": REPEATS});
    let reply = support::peer("qaoa.py", &[&job.to_string()])?;
    Ok(reply["seconds"]
        .as_f64()
        .zip(reply["energy"].as_f64())
        .ok_or("Aer gave no figures")?)
}

fn main() -> ExitCode {
    support::main(compare)
}

fn compare() -> Outcome<()> {
    let qubo = problem()?;
    let mut thread_counts = vec![1, rayon::current_num_threads()];
    thread_counts.dedup();
    println!("threads  ours (ms)  Aer (ms)  ratio");
    for threads in thread_counts {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?;
        let (seconds, energy) = pool.install(|| ours(&qubo))?;
        let (their_seconds, their_energy) = aer(&qubo, threads)?;
        if (energy - their_energy).abs() > 1e-9 {
            return Err(
                format!("the energies differ: {energy} here, {their_energy} in Aer").into(),
            );
        }
        let ratio = their_seconds / seconds;
        println!(
            "{threads:7} {:10.1} {:9.1} {ratio:6.1}",
            1e3 * seconds,
            1e3 * their_seconds
        );
    }
    Ok(())
}
