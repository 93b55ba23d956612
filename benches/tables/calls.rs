//! Whole solves with a sampler that sees only `terms()`, and few calls of it.

use std::cell::Cell;

use qubo::samplers::{Controls, Dimod, Sampler, Samples};
use qubo::{Error, Model, Qubo, qubo};

use crate::constrained::cases;
use crate::support::{Outcome, data};

const CALLS: usize = 20;
const READS: usize = 50;

/// The graphs, with the best ratio cuts known.
const GRAPHS: [(&str, f64); 3] = [
    ("karate", 0.937931),
    ("dolphins", 0.432056),
    ("polbooks", 0.723875),
];

/// dwave-samplers' annealer, and how often it was called.
struct Counted(Dimod, Cell<usize>);

impl Sampler for Counted {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        self.sample_under(qubo, &Controls::default())
    }

    fn sample_under(&self, qubo: &Qubo, controls: &Controls) -> Result<Samples, Error> {
        self.1.set(self.1.get() + 1);
        self.0.sample_under(qubo, controls)
    }
}

/// Prints how the solve went, and returns whether it reached `optimum`.
fn solves<T>(name: &str, model: &Model<T>, optimum: f64) -> bool {
    let annealer =
        Dimod::new("dwave.samplers.SimulatedAnnealingSampler").parameter("num_reads", READS);
    let sampler = Counted(annealer, Cell::new(0));
    let solver = model.solver().sampler(&sampler).seed(1);
    let found = solver
        .max_calls(CALLS)
        .classical(false)
        .solve()
        .map(|best| best.objective());
    let text = found
        .as_ref()
        .map_or_else(Error::to_string, |value| format!("{value:.6}"));
    println!(
        "{name:<16} {:2} calls: {text} for {optimum}",
        sampler.1.get()
    );
    found.is_ok_and(|value| value <= optimum + 1e-6)
}

pub(crate) fn constrained() -> Outcome<()> {
    println!("\nAt most {CALLS} calls of {READS} reads, and no classical step");
    let cases = cases(&[])?;
    let solved =
        (cases.iter()).filter(|case| solves(&case.name, case.program.model(), case.optimum));
    println!("{} of {} solved", solved.count(), cases.len());
    Ok(())
}

pub(crate) fn ratio_cuts() -> Outcome<()> {
    println!("\nRatio cuts, with at most {CALLS} calls of {READS} reads and no classical step");
    for (name, best) in GRAPHS {
        let text = std::fs::read_to_string(data(&format!("graphs/{name}.txt"))?)?;
        let ends: Vec<usize> = text
            .split_whitespace()
            .map(str::parse)
            .collect::<Result<_, _>>()?;
        let edges: Vec<_> = ends
            .chunks_exact(2)
            .map(|pair| (pair[0] - 1, pair[1] - 1))
            .collect();
        solves(
            name,
            &ratio_cut(ends.iter().copied().max().unwrap_or(0), &edges)?,
            best,
        );
    }
    Ok(())
}

fn ratio_cut(n: usize, edges: &[(usize, usize)]) -> Result<Model<impl Sized + use<>>, Error> {
    qubo!({
        let side: [Binary; n];
        let cut = edges
            .iter()
            .map(|&(u, v)| (side[u] - side[v]).powi(2))
            .sum();
        let size = side.iter().sum();
        require(size >= 1 && size <= n - 1);
        minimize(cut / size + cut / (n - size));
    })
}
