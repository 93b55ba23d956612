//! Packs the most profit into a knapsack of limited capacity.

#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/search.rs"]
mod search;

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Model, qubo};
use serde_json::json;

struct Item {
    weight: u32,
    profit: u32,
}

struct Packing {
    take: Vec<bool>,
    weight: f64,
}

fn knapsack(items: &[Item], capacity: u32) -> Result<Model<Packing>, qubo::Error> {
    qubo!({
        let take: [Binary; items.len()];
        let weight = (0..items.len()).map(|i| items[i].weight * take[i]).sum();
        require(weight <= capacity);
        maximize((0..items.len()).map(|i| items[i].profit * take[i]).sum());
        Packing { take, weight }
    })
}

/// Packs a knapsack. Item i, counted from 0, weighs 10 + 37i mod 41 and is worth its weight plus
/// 53i mod 29.
#[derive(Parser)]
struct Options {
    /// How many items there are
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    items: u32,
    /// The weight that the knapsack holds
    #[arg(long, default_value_t = 1000)]
    capacity: u32,
    #[command(flatten)]
    search: search::Search,
    /// Print `profit`, `weight` and `items` as JSON
    #[arg(long)]
    json: bool,
}

fn items(count: u32) -> Vec<Item> {
    let item = |i| {
        let weight = 10 + 37 * i % 41;
        let profit = weight + 53 * i % 29;
        Item { weight, profit }
    };
    (0..count).map(item).collect()
}

fn run(options: &Options, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let model = knapsack(&items(options.items), options.capacity)?;
    let best = model.solve_with(&options.search.sampler())?;
    let taken: Vec<usize> = (0..best.take.len()).filter(|&i| best.take[i]).collect();
    let (profit, weight) = (best.objective(), best.weight);
    if options.json {
        writeln!(
            out,
            "{}",
            json!({ "profit": profit, "weight": weight, "items": taken })
        )?;
    } else {
        writeln!(out, "items   {taken:?}")?;
        writeln!(
            out,
            "weight  {weight} of {}\nprofit  {profit}",
            options.capacity
        )?;
    }
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}

#[cfg(test)]
mod tests {
    use super::{Item, items, knapsack};

    fn by_dynamic_programming(items: &[Item], capacity: u32) -> u32 {
        let mut best = vec![0; capacity as usize + 1];
        for item in items {
            for room in (item.weight as usize..best.len()).rev() {
                best[room] = best[room].max(best[room - item.weight as usize] + item.profit);
            }
        }
        best[capacity as usize]
    }

    #[test]
    fn agrees_with_dynamic_programming() {
        assert_eq!(by_dynamic_programming(&items(100), 1000), 1856);
        for (count, capacity) in [(100, 1000), (40, 333), (12, 0), (5, 9999)] {
            let items = items(count);
            let best = knapsack(&items, capacity).unwrap().solve().unwrap();
            assert_eq!(
                best.objective(),
                f64::from(by_dynamic_programming(&items, capacity))
            );
            assert!(best.weight <= f64::from(capacity));
        }
    }
}
