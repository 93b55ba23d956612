//! Staffs three shifts a day: rules that must hold, wishes that should, and a fair share for all.

#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/search.rs"]
mod search;

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Model, qubo};

/// The early, late and night shifts are numbered from 0, and this many people work each.
const NEEDED: [usize; 3] = [2, 2, 1];
const NIGHT: usize = 2;
const OFF: usize = 3;

/// Each is a person and a day that they would like off.
const WISHES: [(usize, usize); 6] = [(0, 5), (1, 5), (2, 5), (3, 5), (0, 6), (4, 2)];

/// Each person's shift on each day.
type Roster = Vec<Vec<i64>>;

fn roster(people: usize, days: usize) -> Result<Model<Roster>, qubo::Error> {
    qubo!({
        let shift: [[Int<0, OFF>; days]; people];
        for day in 0..days {
            for (kind, needed) in NEEDED.into_iter().enumerate() {
                require(shift.iter().filter(|row| row[day] == kind).count() == needed);
            }
        }
        for &(person, day) in &WISHES {
            #[soft(3)]
            require(shift[person][day] == OFF);
        }
        let fair_share = |a_day: usize| (a_day * days) as f64 / people as f64;
        let mut unfairness = 0;
        for row in shift {
            for pair in row.windows(2) {
                if pair[0] == NIGHT {
                    require(pair[1] >= NIGHT);
                }
            }
            for run in row.windows(6) {
                require(run.iter().any(|&kind| kind == OFF));
            }
            let shifts = row.iter().filter(|&&kind| kind != OFF).count();
            let nights = row.iter().filter(|&&kind| kind == NIGHT).count();
            unfairness += (shifts - fair_share(NEEDED.iter().sum())).powi(2);
            unfairness += (nights - fair_share(NEEDED[NIGHT])).powi(2);
        }
        minimize(unfairness);
        shift
    })
}

/// Plans early (E), late (L) and night (N) shifts. Only a night or a day off follows a night, and
/// nobody works six days in a row.
#[derive(Parser)]
struct Options {
    /// How many people there are
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u8).range(5..))]
    people: u8,
    /// How many days to plan
    #[arg(long, default_value_t = 14, value_parser = clap::value_parser!(u8).range(7..))]
    days: u8,
    #[command(flatten)]
    search: search::Search,
}

fn run(options: &Options, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let model = roster(options.people.into(), options.days.into())?;
    let best = model.solve_with(&options.search.sampler())?;
    for (person, row) in best.iter().enumerate() {
        let letter = |&kind: &i64| ["E", "L", "N", "."][kind as usize];
        let letters: Vec<_> = row.iter().map(letter).collect();
        writeln!(out, "person {person:<3} {}", letters.join(" "))?;
    }
    for wish in best.unmet_preferences() {
        writeln!(out, "not granted: {wish}")?;
    }
    writeln!(out, "cost {:.2}", best.objective())?;
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}

#[cfg(test)]
mod tests {
    use super::roster;

    #[test]
    fn keeps_the_rules_and_is_as_fair_as_whole_numbers_allow() {
        let best = roster(8, 14).unwrap().solve().unwrap();
        for day in 0..14 {
            let mut shifts: Vec<i64> = best.iter().map(|row| row[day]).collect();
            shifts.sort_unstable();
            assert_eq!(shifts, [0, 0, 1, 1, 2, 3, 3, 3]);
        }
        for row in best.iter() {
            assert!(row.windows(2).all(|pair| pair[0] != 2 || pair[1] >= 2));
            assert!(row.windows(6).all(|run| run.contains(&3)));
        }
        // Four wish for day 5 and three can have it. Neither 70 shifts nor 14 nights divide by 8.
        let uneven = 6.0 * 0.25 * 0.25 + 2.0 * 0.75 * 0.75;
        assert_eq!(best.unmet_preferences().len(), 1);
        assert_eq!(best.objective(), 3.0 + 2.0 * uneven);
    }
}
