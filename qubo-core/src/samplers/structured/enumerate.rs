//! Visiting every point of a small landscape.

use super::landscape::Landscape;
use super::moves::Move;
use super::order::{Kind, Shuffle};
use super::state::{Point, State};
use crate::order::Order;
use crate::qubo::Bit;
use crate::run::Run;

/// The most work that a visit to all points may take: about what a search would need to be sure.
const MOST_WORK: f64 = 6e6;

/// How many local minima are returned.
const MINIMA: usize = 16;

/// Sums start afresh after this many times the work of doing so.
const REFRESH: usize = 24;

/// A variable, as a digit of which neighbouring values are one move apart.
enum Digit {
    Single(Bit),
    Dial(usize),
    /// The swaps that lead through all orders of a grid.
    Grid(usize, Vec<Shuffle>),
}

struct Counter {
    digits: Vec<Digit>,
    radices: Vec<usize>,
}

/// The lowest local minima, of which the first is the global one. `None` if there are too many
/// points. Only a run that ends early leaves some unvisited.
pub(super) fn enumerate(land: &Landscape, run: &Run) -> Option<Vec<Point>> {
    let counter = Counter::new(land)?;
    let mut origin = vec![false; land.structure.num_bits()];
    for dial in &land.variables.dials {
        dial.write(0, &mut origin);
    }
    let mut state = State::new(land, origin.clone());
    let energies = counter.visit(&mut state, run);
    let mut minima: Vec<usize> = (0..energies.len())
        .filter(|&index| counter.is_minimum(index, &energies))
        .collect();
    minima.order_by(|&a, &b| energies[a].total_cmp(&energies[b]));
    let point = |&index: &usize| {
        state.load(origin.clone());
        counter.go_to(index, &mut state);
        state.load(state.bits.current());
        state.point()
    };
    Some(minima.iter().take(MINIMA).map(point).collect())
}

impl Counter {
    fn new(land: &Landscape) -> Option<Self> {
        let variables = &land.variables;
        let dials = &variables.dials[..variables.free_dials];
        let radices: Vec<f64> = (variables.singles.iter().map(|_| 2.0))
            .chain(dials.iter().map(|dial| dial.top as f64 + 1.0))
            .chain((variables.grids.iter()).map(|grid| (1..=grid.size).map(|k| k as f64).product()))
            .collect();
        let bits = land.structure.num_bits().max(1);
        let step_work = 60 + 2 * land.size() / bits + 60 * land.structure.channels.len();
        let points: f64 = radices.iter().product();
        // A search could not do less than visit the levels of a lone dial either.
        if points * step_work as f64 > MOST_WORK * if radices.len() <= 1 { 4.0 } else { 1.0 }
            && points > 64.0
        {
            return None;
        }
        let grids = variables.grids.iter().enumerate();
        let digits = (variables.singles.iter().map(|&bit| Digit::Single(bit)))
            .chain((0..dials.len()).map(Digit::Dial))
            .chain(grids.map(|(index, grid)| Digit::Grid(index, heap_swaps(grid.size))))
            .collect();
        let radices = radices.into_iter().map(|radix| radix as usize).collect();
        Some(Self { digits, radices })
    }

    /// The move that takes a digit between the neighbouring values `from` and `to`.
    fn step(&self, digit: usize, from: usize, to: usize) -> Move {
        match self.digits[digit] {
            Digit::Single(bit) => Move::Flip(bit),
            Digit::Dial(dial) => Move::Turn {
                dial,
                level: to as u64,
            },
            Digit::Grid(grid, ref swaps) => Move::Shuffle {
                grid,
                shuffle: swaps[from.min(to)],
            },
        }
    }

    /// The energy of each point, found in the order of a reflected Gray code.
    fn visit(&self, state: &mut State, run: &Run) -> Vec<f64> {
        let mut energies = vec![f64::INFINITY; self.radices.iter().product()];
        let mut values = vec![0usize; self.digits.len()];
        let mut headings = vec![1isize; self.digits.len()];
        let (mut index, mut refreshed) = (0usize, state.work);
        loop {
            energies[index] = state.energy();
            let (mut digit, mut stride) = (0, 1);
            let to = loop {
                let Some(&radix) = self.radices.get(digit) else {
                    return energies;
                };
                match values[digit].checked_add_signed(headings[digit]) {
                    Some(to) if to < radix => break to,
                    _ => headings[digit] *= -1,
                }
                (digit, stride) = (digit + 1, stride * radix);
            };
            self.step(digit, values[digit], to).try_on(state);
            state.keep();
            index = index + to * stride - values[digit] * stride;
            values[digit] = to;
            if state.work > refreshed + REFRESH * state.land.size() {
                if run.is_over() {
                    return energies;
                }
                state.load(state.bits.current());
                refreshed = state.work;
            }
        }
    }

    /// Of a level stretch, only the first point counts.
    fn is_minimum(&self, index: usize, energies: &[f64]) -> bool {
        let (energy, mut stride) = (energies[index], 1);
        self.radices.iter().all(|&radix| {
            let value = index / stride % radix;
            let is_lowest = (value == 0 || energies[index - stride] > energy)
                && (value + 1 == radix || energies[index + stride] >= energy);
            stride *= radix;
            is_lowest
        })
    }

    /// Takes `state` from the point with index 0 to another.
    fn go_to(&self, mut index: usize, state: &mut State) {
        for (digit, &radix) in self.radices.iter().enumerate() {
            let value = index % radix;
            let first = match self.digits[digit] {
                Digit::Grid(..) => 0,
                _ => value.saturating_sub(1),
            };
            for from in first..value {
                self.step(digit, from, from + 1).try_on(state);
                state.keep();
            }
            index /= radix;
        }
    }
}

/// Heap's algorithm.
fn heap_swaps(size: usize) -> Vec<Shuffle> {
    let mut swaps = Vec::new();
    for last in 1..size {
        let shorter = swaps.clone();
        for round in 0..last {
            let other = if last % 2 == 1 { round } else { 0 };
            swaps.push(Shuffle::between(other, last, Kind::Swap));
            swaps.extend(&shorter);
        }
    }
    swaps
}
