//! Staffs three shifts a day: rules that must hold, wishes that should, and a fair share for all.

#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/search.rs"]
mod search;

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Choice, Expr, Keyed, Model, qubo};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shift {
    Early,
    Late,
    Night,
    Off,
}

impl Shift {
    const ALL: [Self; 4] = [Self::Early, Self::Late, Self::Night, Self::Off];

    fn letter(self) -> &'static str {
        match self {
            Self::Early => "E",
            Self::Late => "L",
            Self::Night => "N",
            Self::Off => ".",
        }
    }
}

/// How many people work each shift.
const NEEDED: [(Shift, usize); 3] = [(Shift::Early, 2), (Shift::Late, 2), (Shift::Night, 1)];

/// The radio alphabet stands in for the staff list.
const NAMES: [&str; 8] = [
    "Alfa", "Bravo", "Charlie", "Delta", "Echo", "Foxtrot", "Golf", "Hotel",
];

/// Each is a person and a day that they would like off.
const WISHES: [(&str, usize); 6] = [
    ("Alfa", 5),
    ("Bravo", 5),
    ("Charlie", 5),
    ("Delta", 5),
    ("Alfa", 6),
    ("Echo", 2),
];

/// Each person's shift on each day.
type Roster = Keyed<String, Vec<Shift>>;

fn staff(people: usize) -> Vec<String> {
    let name = |at: usize| match (NAMES[at % NAMES.len()], at / NAMES.len()) {
        (name, 0) => name.to_owned(),
        (name, round) => format!("{name} {}", round + 1),
    };
    (0..people).map(name).collect()
}

#[qubo::terms]
fn keep_rest_rules(name: &str, days: &[Choice<Shift>]) {
    for pair in days.windows(2) {
        if pair[0] == Shift::Night {
            require(
                matches!(pair[1], Shift::Night | Shift::Off),
                "{name} rests after a night",
            );
        }
    }
    for run in days.windows(6) {
        require(run.contains(&Shift::Off), "{name} has a day off in six");
    }
}

#[qubo::terms]
fn count(days: &[Choice<Shift>], shift: Shift) -> Expr {
    days.iter().filter(|&&day| day == shift).count()
}

fn roster(staff: &[String], days: usize) -> Result<Model<Roster>, qubo::Error> {
    let fair_share = |a_day: usize| (a_day * days) as f64 / staff.len() as f64;
    let shifts_each = fair_share(NEEDED.iter().map(|(_, needed)| needed).sum());
    let nights = NEEDED.iter().filter(|(kind, _)| *kind == Shift::Night);
    let nights_each = fair_share(nights.map(|(_, needed)| needed).sum());
    qubo!({
        #[keyed(name in staff)]
        let shift: [OneOf<{ Shift::ALL }>; days];
        for day in 0..days {
            for (kind, needed) in NEEDED {
                let working = shift.values().filter(|row| row[day] == kind).count();
                require(working == needed, "{kind:?} shift of day {day}");
            }
        }
        for (name, day) in WISHES {
            #[soft(3)]
            require(shift[name][day] == Shift::Off, "{name} is off on day {day}");
        }
        let mut unfairness = 0;
        for (name, row) in shift {
            keep_rest_rules(name, row);
            unfairness += (days - count(row, Shift::Off) - shifts_each).powi(2);
            unfairness += (count(row, Shift::Night) - nights_each).powi(2);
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
    let model = roster(&staff(options.people.into()), options.days.into())?;
    let best = model.solve_with(&options.search.sampler())?;
    for (name, row) in best.iter() {
        let letters: Vec<_> = row.iter().map(|shift| shift.letter()).collect();
        writeln!(out, "{name:<10} {}", letters.join(" "))?;
    }
    for wish in best.unmet_preferences() {
        writeln!(out, "not granted: {}", wish.name().unwrap_or_default())?;
    }
    writeln!(out, "cost {:.2}", best.objective())?;
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}

#[cfg(test)]
mod tests {
    use super::Shift::{self, Early, Late, Night, Off};
    use super::{roster, staff};

    #[test]
    fn keeps_the_rules_and_is_as_fair_as_whole_numbers_allow() {
        let best = roster(&staff(8), 14).unwrap().solve().unwrap();
        for day in 0..14 {
            let working = |shift| best.values().filter(|row| row[day] == shift).count();
            assert_eq!(Shift::ALL.map(working), [2, 2, 1, 3]);
        }
        for row in best.values() {
            let is_too_soon = |pair: &[Shift]| matches!(pair, [Night, Early | Late]);
            assert!(!row.windows(2).any(is_too_soon));
            assert!(row.windows(6).all(|run| run.contains(&Off)));
        }
        // Four wish for day 5 and three can have it. Neither 70 shifts nor 14 nights divide by 8.
        let uneven = 6.0 * 0.25 * 0.25 + 2.0 * 0.75 * 0.75;
        assert_eq!(best.unmet_preferences().len(), 1);
        assert_eq!(best.objective(), 3.0 + 2.0 * uneven);
    }
}
