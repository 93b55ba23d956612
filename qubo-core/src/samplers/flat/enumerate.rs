//! The lowest states of a small table, by visiting all of them.
//!
//! The table is split into a coarse part, on a grid where every sum is exact, and the fine rest.
//! The coarse part alone rules out nearly every state; both together rank the others, with about
//! twice the digits of a float.

use super::descent::two_sum;
use crate::run::Run;
use crate::samplers::adjacency::Adjacency;

/// The first bits form a block, whose states are scanned as rows and columns of a table.
const SIDE_BITS: usize = 5;
const SIDE: usize = 1 << SIDE_BITS;
const BLOCK_BITS: usize = 2 * SIDE_BITS;

/// Each job walks this many further bits in Gray code, which takes about a millisecond.
const WALK_BITS: usize = 12;

/// Jobs between looks at the target. It is fixed, so that the answer does not depend on threads.
const WAVE: usize = 32;

/// An energy as a rounded value and the rest, and the state that has it.
type Ranked = ((f64, f64), u64);

/// The `count` lowest states, lowest first; or the lowest so far if the run ends or `enough` holds.
/// `enough` is told the best state and the share of the work done.
pub(in crate::samplers) fn lowest_states(
    graph: &Adjacency,
    count: usize,
    run: &Run,
    enough: impl Fn(&[bool], f64) -> bool,
) -> Vec<Vec<bool>> {
    let bits = graph.num_bits();
    let spell = |state: u64| (0..bits).map(|bit| state >> bit & 1 == 1).collect();
    let parts = DenseTables::new(graph);
    let jobs = 1usize << bits.saturating_sub(BLOCK_BITS + WALK_BITS);
    let mut lowest: Vec<Ranked> = Vec::new();
    for first in (0..jobs).step_by(WAVE) {
        let bar = lowest.get(count - 1).map(|&(energy, _)| energy);
        let found = run.map(WAVE.min(jobs), |index| match first + index {
            job if job > 0 && run.is_over() => Vec::new(),
            job => parts.walk(job as u64, count, bar),
        });
        lowest.extend(found.into_iter().flatten());
        keep_lowest(&mut lowest, count);
        let best: Vec<bool> = spell(lowest[0].1);
        if enough(&best, (first + WAVE.min(jobs)) as f64 / jobs as f64) || run.is_over() {
            break;
        }
    }
    lowest.into_iter().map(|(_, state)| spell(state)).collect()
}

fn keep_lowest(states: &mut Vec<Ranked>, count: usize) {
    states.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    states.truncate(count);
}

struct DenseTables {
    bits: usize,
    coarse: DenseTable,
    fine: DenseTable,
    /// The most that the fine part can take off an energy.
    slack: f64,
}

impl DenseTables {
    fn new(graph: &Adjacency) -> Self {
        let largest = graph.coefficients().fold(0.0, |most, c| c.abs().max(most));
        // A power of two, so scaling is exact. It leaves 2¹² of room for sums below 2⁵³.
        let exponent = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
        let scale = |c: f64| c / exponent.max(f64::MIN_POSITIVE) * (1u64 << 40) as f64;
        let integer = |c: f64| scale(c) as i64 as f64;
        let rest = |c: f64| scale(c) - integer(c);
        Self {
            bits: graph.num_bits(),
            coarse: DenseTable::new(graph, integer),
            fine: DenseTable::new(graph, rest),
            slack: graph.coefficients().map(|c| (-rest(c)).max(0.0)).sum(),
        }
    }

    /// The lowest states under `bar` among those whose last bits spell `job`.
    fn walk(&self, job: u64, count: usize, bar: Option<(f64, f64)>) -> Vec<Ranked> {
        let walked = self.bits.saturating_sub(BLOCK_BITS).min(WALK_BITS);
        let mut state = job << (BLOCK_BITS + WALK_BITS);
        let (mut coarse, mut fine) = (GrayWalk::new(&self.coarse), GrayWalk::new(&self.fine));
        let mut bar = bar.unwrap_or((f64::INFINITY, 0.0));
        let mut lowest = Vec::new();
        let rows = 1 << self.bits.saturating_sub(SIDE_BITS).min(SIDE_BITS);
        for step in 0..1u64 << walked {
            if step > 0 {
                state ^= 1 << (BLOCK_BITS + step.trailing_zeros() as usize);
            }
            coarse.move_to(state);
            for row in 0..rows {
                // Rounded up, as coarse energies are integers; a tie with the bar is no gain.
                let limit = bar.0
                    + if self.slack + bar.1 > 0.0 {
                        self.slack + 2.0
                    } else {
                        0.0
                    };
                if !coarse.any_below(row, limit) {
                    continue;
                }
                fine.move_to(state);
                for column in 0..1 << self.bits.min(SIDE_BITS) {
                    let energy = two_sum(coarse.energy(row, column), fine.energy(row, column));
                    if energy < bar {
                        lowest.push((energy, state | (row * SIDE + column) as u64));
                    }
                }
                if lowest.len() >= 2 * count {
                    keep_lowest(&mut lowest, count);
                    bar = lowest[count - 1].0;
                }
            }
        }
        keep_lowest(&mut lowest, count);
        lowest
    }
}

/// A dense table, padded to at least a block.
struct DenseTable {
    size: usize,
    /// Row `i` holds the couplings to earlier bits, and then the linear term of `i`.
    matrix: Vec<f64>,
    /// The energy of each state of the block on its own.
    block: Vec<f64>,
}

impl DenseTable {
    fn new(graph: &Adjacency, part_of: impl Fn(f64) -> f64) -> Self {
        let size = graph.num_bits().max(BLOCK_BITS);
        let mut matrix = vec![0.0; size * size];
        for i in 0..graph.num_bits() {
            matrix[i * size + i] = part_of(graph.linear[i]);
            for (j, weight) in graph.neighbours(i).filter(|&(j, _)| j < i) {
                matrix[i * size + j] = part_of(weight);
            }
        }
        let mut block = vec![0.0; SIDE * SIDE];
        for i in 0..graph.num_bits().min(BLOCK_BITS) {
            let (off, on) = block[..2 << i].split_at_mut(1 << i);
            subset_sums(matrix[i * size + i], &matrix[i * size..][..i], on);
            on.iter_mut().zip(off).for_each(|(on, off)| *on += *off);
        }
        Self {
            size,
            matrix,
            block,
        }
    }
}

/// Fills `sums` with `base` plus each subset of `terms`.
#[inline]
fn subset_sums(base: f64, terms: &[f64], sums: &mut [f64]) {
    sums[0] = base;
    for (place, term) in terms.iter().enumerate() {
        let (off, on) = sums[..2 << place].split_at_mut(1 << place);
        on.iter_mut()
            .zip(off)
            .for_each(|(on, off)| *on = *off + term);
    }
}

/// The sums for one setting of the bits past the block. Terms are only ever added to sums kept for
/// the later bits, never taken back, so no error builds up along the walk.
struct GrayWalk<'a> {
    part: &'a DenseTable,
    state: Option<u64>,
    /// Level `i` holds what the bits from `i` on add to each earlier field, and then their energy.
    levels: Vec<f64>,
    rows: [f64; SIDE],
    columns: [f64; SIDE],
}

impl<'a> GrayWalk<'a> {
    fn new(part: &'a DenseTable) -> Self {
        Self {
            part,
            state: None,
            levels: vec![0.0; (part.size + 1) * (part.size + 1)],
            rows: [0.0; SIDE],
            columns: [0.0; SIDE],
        }
    }

    fn move_to(&mut self, state: u64) {
        let DenseTable { size, matrix, .. } = self.part;
        let stale = match self.state.replace(state) {
            Some(old) if old == state => return,
            Some(old) => (old ^ state).ilog2() as usize + 1,
            None => *size,
        };
        let width = size + 1;
        for bit in (BLOCK_BITS..stale).rev() {
            let (level, later) = self.levels[bit * width..].split_at_mut(width);
            level[..bit].copy_from_slice(&later[..bit]);
            level[bit] = later[bit + 1];
            if state >> bit & 1 == 1 {
                let terms = &matrix[bit * size..][..=bit];
                level.iter_mut().zip(terms).for_each(|(sum, w)| *sum += w);
                level[bit] += later[bit];
            }
        }
        let level = &self.levels[BLOCK_BITS * width..];
        subset_sums(0.0, &level[..SIDE_BITS], &mut self.columns);
        subset_sums(
            level[BLOCK_BITS],
            &level[SIDE_BITS..BLOCK_BITS],
            &mut self.rows,
        );
    }

    #[inline]
    fn energy(&self, row: usize, column: usize) -> f64 {
        self.part.block[row * SIDE + column] + self.columns[column] + self.rows[row]
    }

    /// Free of branches, so that it vectorises.
    #[inline]
    fn any_below(&self, row: usize, limit: f64) -> bool {
        let limit = limit - self.rows[row];
        let block = self.part.block[row * SIDE..][..SIDE].iter();
        (block.zip(&self.columns)).fold(false, |any, (own, rest)| any | (own + rest < limit))
    }
}
