//! A large QUBO as a series of small ones.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::adjacency::{Adjacency, direction};
use super::batches::require_some;
use super::flat::descent::descend;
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

/// Solves a large QUBO on a small device, after qbsolv: it holds most bits fixed, hands the rest to
/// the inner sampler, and keeps what is no worse.
///
/// A round goes on until parts stop helping. The next starts from a good point with some bits
/// scrambled, after a descent by single flips. Without a time limit, the search ends after
/// [`Decompose::patience`] rounds without progress. The time is checked between calls of the inner
/// sampler. If a call after the first fails, the search ends with the best so far and a warning on
/// standard error.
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
    max_calls: Option<usize>,
}

impl<S: Sampler> Decompose<S> {
    /// Gives `inner` QUBOs of at most `size` bits.
    pub fn new(inner: S, size: usize) -> Self {
        Self {
            controls: Controls::default(),
            inner,
            size,
            patience: 100,
            max_calls: None,
        }
    }

    /// Sets how many rounds in a row may fail before the search ends. The default is 100.
    #[must_use]
    pub fn patience(mut self, rounds: usize) -> Self {
        self.patience = rounds;
        self
    }

    /// Calls the inner sampler at most this often. A solve's own `max_calls` applies as well.
    #[must_use]
    pub fn max_calls(mut self, calls: usize) -> Self {
        self.max_calls = Some(calls);
        self
    }

    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        require_some(self.size, "bits in a part")?;
        let caps = self.max_calls.into_iter().chain(run.controls.max_calls);
        let mut search = Decomposition {
            inner: &self.inner,
            size: self.size,
            run,
            random: Random(run.stream(0)),
            calls: 0,
            max_calls: caps.min().unwrap_or(usize::MAX),
        };
        require_some(search.max_calls, "calls")?;
        let samples = if qubo.num_bits() <= self.size {
            (search.ask(qubo)?).or_start(qubo, run.controls.start.as_deref())
        } else {
            Samples::scored(vec![search.iterate(qubo, self.patience)?])
        };
        Ok(samples.with_calls(search.calls))
    }
}

impl_sampler!(Decompose<S> where S);

struct Decomposition<'a> {
    inner: &'a dyn Sampler,
    size: usize,
    run: &'a Run<'a>,
    random: Random,
    calls: usize,
    max_calls: usize,
}

impl Decomposition<'_> {
    fn is_over(&self) -> bool {
        self.calls >= self.max_calls || self.run.is_over()
    }

    /// Iterated local search, with [`Decomposition::round`] as the local search.
    fn iterate(&mut self, qubo: &Qubo, patience: usize) -> Result<Read> {
        let (run, graph) = (self.run, Adjacency::new(&*qubo.flat()?));
        let start = (run.controls.start.clone())
            .unwrap_or_else(|| kicked(qubo, &vec![false; qubo.num_bits()], 1.0, &mut self.random));
        let mut best = Read::new(qubo, start.clone());
        run.record(best.energy, 0.0);
        let (mut base, mut next, mut failures) = (best.clone(), start, 0);
        while !run.meets_target(best.energy) {
            let found = Read::new(qubo, self.round(&graph, next)?);
            failures = if found.energy < best.energy {
                0
            } else {
                failures + 1
            };
            if found.energy <= best.energy {
                best = found.clone();
            }
            run.record(best.energy, failures as f64 / (patience as f64 + 1.0));
            if self.is_over() || (failures >= patience && !run.fills_time()) {
                break;
            }
            if found.energy <= base.energy || self.random.one_in(WANDER_ODDS) {
                base = found;
            }
            next = kicked(qubo, &base.bits, self.random.unit(), &mut self.random);
        }
        Ok(best)
    }

    /// Solves parts until enough of them in a row to cover the bits have brought nothing.
    fn round(&mut self, graph: &Adjacency, mut bits: Vec<bool>) -> Result<Vec<bool>> {
        descend(graph, &mut bits);
        let enough = bits.len().div_ceil(self.size * CANDIDATES) + 2;
        let mut state = Incumbent::new(graph, bits);
        let mut failures = 0;
        while failures < enough && !self.is_over() {
            let part = state.choose_part(self.size, &mut self.random);
            let qubo = state.restricted_to(&part)?;
            let now: Vec<bool> = part.iter().map(|&bit| state.bits[bit]).collect();
            let samples = match self.ask(&qubo) {
                // The earlier calls may have cost money, so their result is kept.
                Err(error) if self.calls > 0 => {
                    let calls = self.calls;
                    eprintln!("warning: `Decompose` stops after {calls} calls: {error}");
                    self.max_calls = calls;
                    break;
                }
                samples => samples?,
            };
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
        descend(graph, &mut state.bits);
        Ok(state.bits)
    }

    /// Calls the inner sampler with a fresh seed, within this run's threads, time and calls.
    fn ask(&mut self, qubo: &Qubo) -> Result<Samples> {
        // Every assignment of a table without terms is a minimum.
        if qubo.terms().next().is_none() {
            return Samples::new(qubo, [vec![false; qubo.num_bits()]]);
        }
        let own = self.inner.controls().cloned().unwrap_or_default();
        let left = self.run.remaining();
        let controls = Controls {
            seed: own.seed ^ self.random.up_to(u64::MAX),
            threads: own.threads.or(self.run.controls.threads),
            time_limit: own.time_limit.map(|limit| limit.min(left.unwrap_or(limit))),
            max_calls: (self.max_calls < usize::MAX).then(|| self.max_calls - self.calls),
            time_left: self.run.controls.time_left.or(left),
            observer: own.observer,
            ..Controls::default()
        };
        let samples = self.inner.sample_under(qubo, &controls)?;
        let reads = samples
            .iter()
            .map(|read| (read.bits().to_vec(), read.count()));
        let checked = Samples::counted(qubo, reads)?;
        self.calls += samples.calls();
        Ok(checked)
    }
}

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

struct Incumbent<'a> {
    graph: &'a Adjacency,
    bits: Vec<bool>,
    fields: Vec<f64>,
}

/// A bit and the cost of flipping it. The cheapest is the greatest, and so leaves a heap first.
#[derive(PartialEq)]
struct FlipCost(f64, usize);

impl Eq for FlipCost {}

impl Ord for FlipCost {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for FlipCost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Incumbent<'a> {
    fn new(graph: &'a Adjacency, bits: Vec<bool>) -> Self {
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
        for (other, weight) in self.graph.neighbours(bit) {
            self.fields[other] += change * weight;
        }
    }

    /// A random bit, and then always the one that is cheapest to flip once the earlier ones are
    /// flipped. Bits that can only move together so end up in the same part.
    fn choose_part(&self, size: usize, random: &mut Random) -> Vec<usize> {
        let bits = self.bits.len();
        let first = random.below(bits);
        let others = (1..bits.min(size * CANDIDATES)).map(|step| (first + step) % bits);
        let mut heap: BinaryHeap<_> = others.map(|bit| FlipCost(self.cost(bit), bit)).collect();
        // The costs that the chosen bits have changed; NaN for the chosen bits themselves.
        let mut costs: HashMap<usize, f64> = HashMap::default();
        let (mut part, mut next) = (Vec::with_capacity(size), Some(first));
        while let Some(bit) = next.filter(|_| part.len() < size) {
            part.push(bit);
            costs.insert(bit, f64::NAN);
            for (other, weight) in self.graph.neighbours(bit) {
                let cost = costs.entry(other).or_insert_with(|| self.cost(other));
                *cost += direction(self.bits[bit]) * direction(self.bits[other]) * weight;
                heap.extend((!cost.is_nan()).then_some(FlipCost(*cost, other)));
            }
            let current =
                |entry: &FlipCost| costs.get(&entry.1).is_none_or(|&cost| cost == entry.0);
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
            for (other, weight) in self.graph.neighbours(bit) {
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
