//! Iterated tabu search: kick the best state, walk from there by the cheapest flip that is not
//! barred, and return to the best state met.

use std::ops::Range;

use rand_xoshiro::rand_core::Rng;

use super::descent::descend;
use crate::run::{Pace, Run};
use crate::samplers::adjacency::{Adjacency, direction};
use crate::samplers::kernels::{Replicas, Scanner};

/// A move scans all bits in play, so a larger table is searched in windows of this many.
const WINDOW: usize = 2048;

/// A walk makes this many moves for each bit in its window.
const MOVES_PER_BIT: usize = 20;

/// More than the longest time for which a bit is barred.
const CALENDAR: usize = WINDOW / 2;

/// A table made ready for tabu search.
pub(in crate::samplers) struct TabuTable<'a> {
    graph: &'a Adjacency,
    /// All rows in full, if that makes a flip quicker.
    matrix: Option<Vec<f64>>,
    /// Gains below this may be rounding error.
    noise: f64,
}

impl<'a> TabuTable<'a> {
    pub(in crate::samplers) fn new(graph: &'a Adjacency) -> Self {
        let bits = graph.num_bits();
        let matrix = (bits.saturating_mul(bits) < 4 * graph.num_entries()).then(|| {
            let mut matrix = vec![0.0; bits * bits];
            for (bit, row) in matrix.chunks_exact_mut(bits).enumerate() {
                graph.neighbours(bit).for_each(|(other, w)| row[other] = w);
            }
            matrix
        });
        Self {
            graph,
            matrix,
            noise: 1e-13 * graph.field_bound(),
        }
    }

    /// The best state met in `moves` moves. `enough` is told the state after a walk that gained.
    pub(in crate::samplers) fn search(
        &self,
        moves: usize,
        random: &mut impl Rng,
        run: &Run,
        enough: impl Fn(&[bool]) -> bool,
    ) -> Vec<bool> {
        let bits = self.graph.num_bits();
        let mut state = Replicas::new(bits, run.controls.start.as_deref(), random).read(0);
        descend(self.graph, &mut state);
        let windows = bits.div_ceil(WINDOW);
        let mut clock = Pace::new(run, moves, 64 + bits.min(WINDOW) / 2).peekable();
        let mut gained = true;
        for window in (0..windows).cycle() {
            if clock.peek().is_none()
                || (window == 0 && std::mem::take(&mut gained) && enough(&state))
            {
                break;
            }
            let span = window * bits / windows..(window + 1) * bits / windows;
            let length = MOVES_PER_BIT * span.len();
            let mut walk = TabuWalk::new(self, span, &mut state);
            walk.kick(random);
            for (time, _) in clock.by_ref().take(length).enumerate() {
                walk.step(time, random);
            }
            gained |= walk.gained;
        }
        descend(self.graph, &mut state);
        state
    }
}

/// Places count from the start of the window.
struct TabuWalk<'a> {
    tabu: &'a TabuTable<'a>,
    scanner: Scanner,
    window: Range<usize>,
    /// Holds the best state met. The current one differs from it by the flips in `trail`.
    best: &'a mut [bool],
    trail: Vec<usize>,
    /// The current energy, less that of `best`.
    excess: f64,
    /// Whether `best` has improved.
    gained: bool,
    costs: Vec<f64>,
    directions: Vec<f64>,
    /// Infinite while a place is barred.
    penalties: Vec<f64>,
    /// The places that are freed at each time.
    calendar: Vec<Vec<usize>>,
}

impl<'a> TabuWalk<'a> {
    fn new(tabu: &'a TabuTable, window: Range<usize>, state: &'a mut [bool]) -> Self {
        let padded = Scanner::padded(window.len());
        let cost = |bit: usize| direction(state[bit]) * tabu.graph.field(bit, state);
        let mut costs: Vec<f64> = window.clone().map(cost).collect();
        costs.resize(padded, f64::INFINITY);
        Self {
            tabu,
            scanner: Scanner::new(),
            directions: window.clone().map(|bit| direction(state[bit])).collect(),
            calendar: vec![Vec::new(); CALENDAR.min(window.len() + 16).next_power_of_two()],
            window,
            best: state,
            trail: Vec::new(),
            excess: 0.0,
            gained: false,
            costs,
            penalties: vec![0.0; padded],
        }
    }

    fn kick(&mut self, random: &mut impl Rng) {
        let len = self.window.len();
        for _ in 0..below(len / 3 + 1, random) {
            self.flip(below(len, random));
        }
    }

    fn step(&mut self, time: usize, random: &mut impl Rng) {
        let (len, last_day) = (self.window.len(), self.calendar.len() - 1);
        for place in self.calendar[time & last_day].drain(..) {
            self.penalties[place] = 0.0;
        }
        // A barred flip is allowed if it sets a record.
        let record = -self.excess - self.tabu.noise;
        let from = below(len, random);
        if let Some(place) = (self.scanner).cheapest(&self.costs, &self.penalties, record, from) {
            self.flip(place);
            self.penalties[place] = f64::INFINITY;
            // No one tenure suits all tables, so short and long ones take turns.
            let longest = (len >> (2 + (time >> 8) % 4)) + len.min(20) / 2;
            let tenure = 2 + below(longest + 1, random);
            self.calendar[(time + tenure) & last_day].push(place);
        }
    }

    fn flip(&mut self, place: usize) {
        let (graph, first) = (self.tabu.graph, self.window.start);
        let step = self.directions[place];
        self.excess += self.costs[place];
        (self.costs[place], self.directions[place]) = (-self.costs[place], -step);
        if let Some(matrix) = &self.tabu.matrix {
            let row = &matrix[(first + place) * graph.num_bits()..][self.window.clone()];
            (self.scanner).add_row(&mut self.costs, step, &self.directions, row);
        } else {
            for (other, weight) in graph.neighbours(first + place) {
                if let Some(direction) = self.directions.get(other.wrapping_sub(first)) {
                    self.costs[other - first] += step * direction * weight;
                }
            }
        }
        self.trail.push(first + place);
        if self.excess <= 0.0 {
            self.gained |= self.excess < -self.tabu.noise;
            self.excess = 0.0;
            self.trail.drain(..).for_each(|bit| self.best[bit] ^= true);
        }
    }
}

fn below(limit: usize, random: &mut impl Rng) -> usize {
    ((u64::from(random.next_u32()) * limit as u64) >> 32) as usize
}
