//! A state vector under QAOA's two operators.
//!
//! Each amplitude is stored times i for every qubit that is on. That changes no probability and
//! commutes with the cost, and it makes the mixer a real rotation. A layer visits the state block
//! by block, so that most qubits are mixed in cache, and needs no table of all energies: within a
//! block, the higher qubits only add a constant and a field on each lower one.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use fearless_simd::{Level, dispatch};
use nalgebra::Complex;
use rayon::prelude::*;

use super::rotations::{LANE_QUBITS, LANES, Octet, Phases, turn_across, turn_block, weigh};
use crate::error::{Error, Result};
use crate::limits;
use crate::qubo::Table;

const BLOCK_QUBITS: usize = 12;
const BLOCK_OCTETS: usize = 1 << (BLOCK_QUBITS - LANE_QUBITS);

/// The mixer is a cosine times `[[1, −tan], [tan, 1]]`. With this floor, the cosine's power for
/// all qubits stays within an `f64`, and no angle moves by more than it.
const LEAST_COSINE: f64 = 1e-11;

pub(super) struct Simulator<'a> {
    cost: CostHamiltonian<'a>,
    state: Vec<Octet>,
    threads: usize,
    level: Level,
}

/// The energies without their offset, split at the edge of a block.
struct CostHamiltonian<'a> {
    table: &'a Table,
    low_qubits: usize,
    /// The energies of the first block.
    low: Vec<[f64; LANES]>,
}

/// One layer, ready to be applied to any block.
struct Layer<'a> {
    cost: &'a CostHamiltonian<'a>,
    gamma: f64,
    tangent: f64,
    low_phases: Vec<Octet>,
    is_first: bool,
    level: Level,
}

pub(super) fn check_qubits(qubits: usize) -> Result<()> {
    if qubits > limits::QUBITS {
        return Err(Error::too_large(format!(
            "the QAOA simulator holds at most {} qubits, and this QUBO has {qubits}; wrap it in `Decompose`, or use another sampler",
            limits::QUBITS
        )));
    }
    Ok(())
}

impl<'a> Simulator<'a> {
    pub(super) fn new(table: &'a Table, threads: usize) -> Result<Self> {
        check_qubits(table.num_bits())?;
        // Idle qubits fill up the one vector of a tiny system.
        let qubits = table.num_bits().max(LANE_QUBITS);
        let octets = 1 << (qubits - LANE_QUBITS);
        let mut state = Vec::new();
        state.try_reserve_exact(octets).map_err(|_| {
            Error::too_large(format!(
                "there is not enough memory for the state of {qubits} qubits"
            ))
        })?;
        state.resize(octets, Octet::default());
        let cost = CostHamiltonian::new(table, qubits.min(BLOCK_QUBITS));
        Ok(Self {
            cost,
            state,
            threads,
            level: Level::new(),
        })
    }

    /// Prepares the state for these `(γ, β)`, of which there is at least one.
    pub(super) fn run(&mut self, angles: &[(f64, f64)]) {
        let qubits = self.state.len().ilog2() as i32 + LANE_QUBITS as i32;
        for (number, &(gamma, beta)) in angles.iter().enumerate() {
            let is_first = number == 0;
            let cosine = beta.cos().abs().max(LEAST_COSINE).copysign(beta.cos());
            let norm = if is_first {
                0.5f64.sqrt() * cosine
            } else {
                cosine
            }
            .powi(qubits);
            let low_phases = (self.cost.low.iter().enumerate()).map(|(octet, energies)| {
                Octet::from_fn(|lane| {
                    let turns = quarter_turns(is_first, octet * LANES + lane);
                    unit(turns - gamma * energies[lane]) * norm
                })
            });
            let layer = Layer {
                cost: &self.cost,
                gamma,
                tangent: beta.sin() / cosine,
                low_phases: low_phases.collect(),
                is_first,
                level: self.level,
            };
            layer.apply(&mut self.state, 0, self.threads);
        }
    }

    /// The mean energy of the state, without the offset.
    pub(super) fn expectation(&self) -> f64 {
        let of_block = |(number, block): (usize, &[Octet])| {
            let (constant, fields) = self.cost.above(number);
            let per_lane = subsets::<_, LANES>(0.0, &fields[..LANE_QUBITS], |a, b| a + b);
            let per_octet = subsets::<_, BLOCK_OCTETS>(
                constant,
                &fields[LANE_QUBITS..self.cost.low_qubits],
                |a, b| a + b,
            );
            dispatch!(self.level, simd => weigh(simd, block, &self.cost.low, &per_octet, per_lane))
        };
        let blocks = self.state.par_chunks(BLOCK_OCTETS).enumerate();
        let share = blocks.len().div_ceil(self.threads);
        // Adding in order keeps the sum the same on any number of threads.
        let sums: Vec<f64> = blocks.with_min_len(share).map(of_block).collect();
        sums.iter().sum()
    }

    /// The probability of each assignment. Bit `i` of its position is qubit `i`.
    pub(super) fn probabilities(&self) -> impl Iterator<Item = f64> {
        let qubits = self.cost.table.num_bits();
        // The idle qubits share each probability out evenly.
        let copies = f64::from(1 << LANE_QUBITS.saturating_sub(qubits));
        let all = self.state.iter().flat_map(Octet::probabilities);
        all.take(1 << qubits)
            .map(move |probability| probability * copies)
    }
}

impl<'a> CostHamiltonian<'a> {
    fn new(table: &'a Table, low_qubits: usize) -> Self {
        let mut low = vec![[0.0; LANES]; 1 << (low_qubits - LANE_QUBITS)];
        let energies = low.as_flattened_mut();
        // An assignment is the one without its lowest bit, plus that bit's row.
        for index in 1..energies.len() {
            let bit = index.trailing_zeros() as usize;
            let own = table
                .linear
                .get(bit)
                .map_or(0.0, |linear| linear + row_sum(table, bit, index));
            energies[index] = energies[index & (index - 1)] + own;
        }
        Self {
            table,
            low_qubits,
            low,
        }
    }

    /// The energy of the higher qubits in this block, and their field on each lower one.
    fn above(&self, block: usize) -> (f64, [f64; BLOCK_QUBITS]) {
        let (table, index) = (self.table, block << BLOCK_QUBITS);
        let on = (BLOCK_QUBITS..table.num_bits()).filter(|bit| index >> bit & 1 == 1);
        let constant = on
            .map(|bit| table.linear[bit] + row_sum(table, bit, index))
            .sum();
        (
            constant,
            from_fn(|bit| {
                if block == 0 {
                    0.0
                } else {
                    row_sum(table, bit, index)
                }
            }),
        )
    }
}

impl Layer<'_> {
    /// Applies the layer to the qubits within `part`, which begins at block `first`.
    fn apply(&self, part: &mut [Octet], first: usize, threads: usize) {
        let blocks = part.len() / BLOCK_OCTETS;
        if blocks <= 1 {
            return self.apply_to_block(part, first);
        }
        // The outermost split takes the odd qubits, so that the others mix three at a time.
        let ways = 2 << ((blocks.ilog2() - 1) % 3);
        let length = part.len() / ways;
        let inner =
            |(way, piece)| self.apply(piece, first + way * blocks / ways, threads.div_ceil(ways));
        if threads <= 1 {
            part.chunks_mut(length).enumerate().for_each(inner);
            return self.mix(part.chunks_mut(length).collect());
        }
        let pieces = part.par_chunks_mut(length).enumerate();
        pieces.with_min_len(ways.div_ceil(threads)).for_each(inner);

        let mut columns: Vec<Vec<&mut [Octet]>> =
            (0..threads.min(length)).map(|_| Vec::new()).collect();
        let width = length.div_ceil(columns.len());
        for piece in part.chunks_mut(length) {
            for (column, strip) in columns.iter_mut().zip(piece.chunks_mut(width)) {
                column.push(strip);
            }
        }
        columns.into_par_iter().for_each(|strips| self.mix(strips));
    }

    /// Applies the mixer to the qubits that tell the `strips` apart.
    fn mix(&self, strips: Vec<&mut [Octet]>) {
        dispatch!(self.level, simd => turn_across(simd, strips.into_iter(), self.tangent));
    }

    fn apply_to_block(&self, block: &mut [Octet], number: usize) {
        let (constant, fields) = self.cost.above(number);
        let factors = fields.map(|field| unit(-self.gamma * field));
        let shared = unit(quarter_turns(self.is_first, number) - self.gamma * constant);
        let per_lane = subsets::<_, LANES>(shared, &factors[..LANE_QUBITS], |a, b| a * b);
        let middle = &factors[LANE_QUBITS..self.cost.low_qubits];
        let phases = Phases {
            per_amplitude: &self.low_phases,
            per_octet: &subsets::<_, BLOCK_OCTETS>(unit(0.0), middle, |a, b| a * b),
            per_lane: Octet::from_fn(|lane| per_lane[lane]),
            replace: self.is_first,
        };
        dispatch!(self.level, simd => turn_block(simd, block, &phases, self.tangent));
    }
}

/// The couplings of `bit` to the later bits that are on in `index`.
fn row_sum(table: &Table, bit: usize, index: usize) -> f64 {
    let (columns, weights) = table.row(bit);
    (columns.iter().zip(weights))
        .map(|(&j, weight)| weight * (index >> j.index() & 1) as f64)
        .sum()
}

/// The phase with which the uniform start state is stored.
fn quarter_turns(is_first: bool, index: usize) -> f64 {
    if is_first {
        FRAC_PI_2 * f64::from(index.count_ones())
    } else {
        0.0
    }
}

fn unit(angle: f64) -> Complex<f64> {
    let (sine, cosine) = angle.sin_cos();
    Complex::new(cosine, sine)
}

/// At each position, `start` joined with the `items` that its bits select.
fn subsets<T: Copy, const N: usize>(start: T, items: &[T], join: impl Fn(T, T) -> T) -> [T; N] {
    let mut all = [start; N];
    for (bit, &item) in items.iter().enumerate() {
        let (without, with) = all.split_at_mut(1 << bit);
        for (joined, &earlier) in with.iter_mut().zip(&*without) {
            *joined = join(earlier, item);
        }
    }
    all
}
