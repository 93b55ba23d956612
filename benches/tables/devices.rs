//! Proven beside tuned tables on quantum devices: the chance of the optimum under QAOA, and the
//! qubits of an embedding.

use qubo::samplers::Qaoa;
use qubo::{Compiled, Error, Model, Weights, qubo};

use crate::constrained::cases;
use crate::judge::{judge, options};
use crate::support::Outcome;

const BOTH: [Weights; 2] = [Weights::Proven, Weights::Tuned];
const LAYERS: usize = 4;

pub(crate) fn qaoa() -> Outcome<()> {
    println!("\nThe chance of the optimum under QAOA with {LAYERS} layers");
    println!(
        "{:<12} {:>7} {:>7} {:>7} {:>7} {:>7}",
        "model", "guess", "qubits", "proven", "qubits", "tuned"
    );
    print_chances("knapsack", &knapsack()?)?;
    print_chances("choose", &choose()?)?;
    print_chances("facility", &facility()?)
}

fn print_chances<T>(name: &str, model: &Model<T>) -> Outcome<()> {
    let optimum = model.solve()?.objective();
    let mut line = String::new();
    for weights in BOTH {
        let table = model.compile(&options(weights).max_bits(14))?;
        let optimal = optimal_decisions(&table, optimum)?;
        if line.is_empty() {
            let guess = optimal.iter().filter(|&&is| is).count() as f64 / optimal.len() as f64;
            line = format!("{name:<12} {:6.2}%", 100.0 * guess);
        }
        let chances = Qaoa::new()
            .layers(LAYERS)
            .circuit(table.qubo())?
            .probabilities()?;
        let hits = chances
            .iter()
            .zip(optimal.iter().cycle())
            .filter(|pair| *pair.1);
        let chance: f64 = hits.map(|pair| pair.0).sum();
        line += &format!(" {:7} {:6.2}%", table.qubo().num_bits(), 100.0 * chance);
    }
    println!("{line}");
    Ok(())
}

/// For each assignment of the decision bits, read as a number, whether it is an optimum.
fn optimal_decisions<T>(table: &Compiled<T>, optimum: f64) -> Outcome<Vec<bool>> {
    let is_optimal = |index: usize| {
        let bits: Vec<bool> = (0..table.qubo().num_bits())
            .map(|bit| index >> bit & 1 == 1)
            .collect();
        let point = table.decode(&bits)?;
        Ok(point.is_feasible() && point.objective() == optimum)
    };
    (0..1 << table.report().decision_bits())
        .map(is_optimal)
        .collect()
}

fn knapsack() -> Result<Model<impl Sized>, Error> {
    let (weight, value) = ([3, 4, 5, 6, 7, 8, 9, 2], [5, 4, 9, 7, 12, 9, 13, 3]);
    qubo!({
        let take: [Binary; 8];
        require((0..8).map(|i| weight[i] * take[i]).sum() <= 22);
        maximize((0..8).map(|i| value[i] * take[i]).sum());
    })
}

fn choose() -> Result<Model<impl Sized>, Error> {
    let pairs = (0..12).flat_map(|i| (0..i).map(move |j| (i, j)));
    qubo!({
        let hold: [Binary; 12];
        require(hold.iter().sum() == 4);
        let risk = pairs
            .map(|(i, j)| (i * j + i + j) % 7 * hold[i] * hold[j])
            .sum();
        minimize(risk - (0..12).map(|i| (5 * i % 12) * hold[i]).sum());
    })
}

fn facility() -> Result<Model<impl Sized>, Error> {
    let (rent, haul) = ([9, 7, 8], [[1, 6, 9], [7, 2, 6], [8, 7, 1]]);
    qubo!({
        let open: [Binary; 3];
        let serve: [[Binary; 3]; 3];
        let mut cost = (0..3).map(|site| rent[site] * open[site]).sum();
        for client in 0..3 {
            require(serve[client].iter().sum() == 1);
            for site in 0..3 {
                require(serve[client][site] <= open[site]);
                cost += haul[client][site] * serve[client][site];
            }
        }
        minimize(cost);
    })
}

pub(crate) fn zephyr() -> Outcome<()> {
    let mut cases = cases(&[])?;
    cases.dedup_by(|a, b| a.name == b.name);
    let tables = cases
        .iter()
        .flat_map(|case| BOTH.map(|w| case.program.model().compile(&options(w))));
    let tables = tables.collect::<Result<Vec<_>, _>>()?;
    let qubits = judge("embed", tables.iter().map(Compiled::qubo))?;
    println!(
        "\nBits, qubits on Zephyr and bits of precision for the first seed: proven, then tuned"
    );
    for (row, case) in cases.iter().enumerate() {
        let cells = [2 * row, 2 * row + 1].map(|k| {
            let (report, qubits) = (tables[k].report(), qubits[k].to_string());
            format!(
                "{:6} {qubits:>6} {:4}",
                report.num_bits(),
                report.precision_bits()
            )
        });
        println!("{:<16} {}", case.name, cells.join("   "));
    }
    Ok(())
}
