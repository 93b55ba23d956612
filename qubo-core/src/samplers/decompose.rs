//! A large QUBO as a series of small ones.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::batches::require_some;
use super::graph::{Graph, direction};
use super::sampler::{Sampler, impl_sampler};
use super::samples::{Read, Samples};
use crate::error::Result;
use crate::qubo::Qubo;
use crate::random::Random;
use crate::run::Run;
use crate::run::{Controls, control_methods};

/// Random candidates for each place in a part, beside the neighbours of the bits in it.
const CANDIDATES: usize = 32;

/// One round in so many is built on although it came out worse, which leads out of a wrong valley.
const WANDER_ODDS: usize = 8;

/// Passes of single flips. Rounding error could keep an uncounted descent going for ever.
const DESCENT_PASSES: usize = 64;

/// Solves a large QUBO on a small device, after qbsolv: it holds most bits fixed, hands the rest to
/// the inner sampler, and keeps what is no worse.
///
/// A round goes on until parts stop helping. The next starts from a good point with some bits
/// scrambled, after a descent by single flips. Without a time limit, the search ends after
/// [`Decompose::patience`] rounds without progress. The time is checked between
/// calls of the inner sampler.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Decompose, Exact, Sampler};
///
/// let chain = (1..60).flat_map(|i| [(i, i, -1.0), (i - 1, i, 2.0)]);
/// let qubo = Qubo::new(60, 0.0, chain)?;
/// let samples = Decompose::new(Exact::new(), 12).sample(&qubo)?;
/// assert_eq!(samples.best().energy(), -30.0);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decompose<S> {
    controls: Controls,
    inner: S,
    size: usize,
    patience: usize,
}

impl<S: Sampler> Decompose<S> {
    /// Gives `inner` QUBOs of at most `size` bits.
    pub fn new(inner: S, size: usize) -> Self {
        Self {
            controls: Controls::default(),
            inner,
            size,
            patience: 100,
        }
    }

    /// Sets how many rounds in a row may fail before the search ends. The default is 100.
    #[must_use]
    pub fn patience(mut self, rounds: usize) -> Self {
        self.patience = rounds;
        self
    }

    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        require_some(self.size, "bits in a part")?;
        let mut random = Random(run.stream(0));
        if qubo.num_bits() <= self.size {
            let samples = self.ask(qubo, run, &mut random)?;
            return Ok(samples.or_start(qubo, run.controls.start.as_deref()));
        }
        let graph = Graph::new(&*qubo.flat()?);
        let start = run.controls.start.clone();
        let start =
            start.unwrap_or_else(|| kicked(qubo, &vec![false; qubo.num_bits()], 1.0, &mut random));
        let mut best = Read::new(qubo, start.clone());
        run.record(best.energy, 0.0);
        let timed = run.controls.time_limit.is_some() && !run.controls.may_end_early;
        let (mut base, mut next, mut failures) = (best.clone(), start, 0);
        while !run.meets_target(best.energy) {
            let found = Read::new(
                qubo,
                self.round(State::new(&graph, next), run, &mut random)?,
            );
            failures = if found.energy < best.energy {
                0
            } else {
                failures + 1
            };
            if found.energy <= best.energy {
                best = found.clone();
            }
            run.record(best.energy, failures as f64 / (self.patience as f64 + 1.0));
            if run.is_over() || (failures >= self.patience && !timed) {
                break;
            }
            if found.energy <= base.energy || random.one_in(WANDER_ODDS) {
                base = found;
            }
            next = kicked(qubo, &base.bits, random.unit(), &mut random);
        }
        Ok(Samples::scored(vec![best]))
    }

    /// Solves parts until enough of them in a row to cover the bits have brought nothing.
    fn round(&self, mut state: State, run: &Run, random: &mut Random) -> Result<Vec<bool>> {
        state.descend();
        let bits = state.bits.len();
        let enough = bits.div_ceil(self.size * CANDIDATES) + 2;
        let mut failures = 0;
        while failures < enough && !run.is_over() {
            let part = state.choose_part(self.size, random);
            let qubo = state.restricted_to(&part)?;
            let now: Vec<bool> = part.iter().map(|&bit| state.bits[bit]).collect();
            let samples = self.ask(&qubo, run, random)?;
            let found = samples.best().bits();
            let (before, after) = (qubo.energy(&now), qubo.energy(found));
            failures = if after < before - 1e-12 * before.abs() {
                0
            } else {
                failures + 1
            };
            if after <= before {
                let changed = part.iter().zip(found.iter().zip(now));
                changed
                    .filter(|&(_, (&new, old))| new != old)
                    .for_each(|(&bit, _)| state.flip(bit));
            }
        }
        state.descend();
        Ok(state.bits)
    }

    /// Calls the inner sampler with a fresh seed, within this run's threads and time.
    fn ask(&self, qubo: &Qubo, run: &Run, random: &mut Random) -> Result<Samples> {
        let own = self.inner.controls().cloned().unwrap_or_default();
        let controls = Controls {
            seed: own.seed ^ random.up_to(u64::MAX),
            threads: own.threads.or(run.controls.threads),
            time_limit: own
                .time_limit
                .map(|limit| limit.min(run.remaining().unwrap_or(limit))),
            observer: own.observer,
            ..Controls::default()
        };
        let samples = self.inner.sample_under(qubo, &controls)?;
        Samples::counted(
            qubo,
            samples
                .iter()
                .map(|sample| (sample.bits().to_vec(), sample.count())),
        )
    }
}

impl_sampler!(Decompose<S> where S);

/// `bits` with about `share` of them drawn afresh, and with the helpers following.
fn kicked(qubo: &Qubo, bits: &[bool], share: f64, random: &mut Random) -> Vec<bool> {
    let mut bits: Vec<bool> = bits
        .iter()
        .map(|&on| on ^ (random.unit() < share / 2.0))
        .collect();
    qubo.structure().repair(&mut bits);
    qubo.complete(&mut bits);
    bits
}

struct State<'a> {
    graph: &'a Graph,
    bits: Vec<bool>,
    fields: Vec<f64>,
}

/// A bit and the cost of flipping it. The cheapest is the greatest, and so leaves a heap first.
#[derive(PartialEq)]
struct Candidate(f64, usize);

impl Eq for Candidate {}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> State<'a> {
    fn new(graph: &'a Graph, bits: Vec<bool>) -> Self {
        Self {
            graph,
            fields: graph.fields(&bits),
            bits,
        }
    }

    fn cost(&self, bit: usize) -> f64 {
        direction(self.bits[bit]) * self.fields[bit]
    }

    fn flip(&mut self, bit: usize) {
        let change = direction(self.bits[bit]);
        self.bits[bit] ^= true;
        for (other, weight) in self.graph.links(bit) {
            self.fields[other] += change * weight;
        }
    }

    fn descend(&mut self) {
        for _ in 0..DESCENT_PASSES {
            // Fresh fields, since a large coupling that comes and goes wipes out a small one.
            self.fields = self.graph.fields(&self.bits);
            let mut moved = false;
            for bit in 0..self.bits.len() {
                if self.cost(bit) < 0.0 {
                    self.flip(bit);
                    moved = true;
                }
            }
            if !moved {
                break;
            }
        }
    }

    /// A random bit, and then always the one that is cheapest to flip once the earlier ones are
    /// flipped. Bits that can only move together so end up in the same part.
    fn choose_part(&self, size: usize, random: &mut Random) -> Vec<usize> {
        let bits = self.bits.len();
        let first = random.below(bits);
        let others = (1..bits.min(size * CANDIDATES)).map(|step| (first + step) % bits);
        let mut heap: BinaryHeap<_> = others.map(|bit| Candidate(self.cost(bit), bit)).collect();
        // The costs that the chosen bits have changed; NaN for the chosen bits themselves.
        let mut costs: HashMap<usize, f64> = HashMap::default();
        let (mut part, mut next) = (Vec::with_capacity(size), Some(first));
        while let Some(bit) = next.filter(|_| part.len() < size) {
            part.push(bit);
            costs.insert(bit, f64::NAN);
            for (other, weight) in self.graph.links(bit) {
                let cost = costs.entry(other).or_insert_with(|| self.cost(other));
                *cost += direction(self.bits[bit]) * direction(self.bits[other]) * weight;
                heap.extend((!cost.is_nan()).then_some(Candidate(*cost, other)));
            }
            let current =
                |entry: &Candidate| costs.get(&entry.1).is_none_or(|&cost| cost == entry.0);
            next = std::iter::from_fn(|| heap.pop())
                .find(current)
                .map(|entry| entry.1);
        }
        part.sort_unstable();
        part
    }

    /// The QUBO of the ascending bits in `part`, with all others held at their values.
    fn restricted_to(&self, part: &[usize]) -> Result<Qubo> {
        let mut terms = Vec::new();
        for (i, &bit) in part.iter().enumerate() {
            let mut linear = self.graph.linear[bit];
            for (other, weight) in self.graph.links(bit) {
                match part.binary_search(&other) {
                    Ok(j) if i < j => terms.push((i, j, weight)),
                    Err(_) if self.bits[other] => linear += weight,
                    _ => {}
                }
            }
            terms.push((i, i, linear));
        }
        Qubo::new(part.len(), 0.0, terms)
    }
}
