//! Rounds of ever longer anneals, whose results are merged into the best one.

use std::time::Instant;

use rand_xoshiro::rand_core::Rng;

use super::anneal::LaneAnnealer;
use super::enumerate::lowest_states;
use super::merge::Merger;
use crate::limits;
use crate::run::Run;
use crate::samplers::adjacency::Adjacency;
use crate::samplers::kernels::LANES;
use crate::samplers::samples::Read;

/// The work allowed without a time limit, in the units of [`Adjacency::sweep_work`]: about a second.
const BUDGET: f64 = 2e9;

/// Small tables get less, as they tend to come in great numbers.
const BUDGET_PER_BIT: f64 = 4e6;

/// A search with less work than this is not worth waking other threads for.
const SHARED_WORK: f64 = 4e6;

/// The independent results that are kept for merging.
const POOL: usize = 12;

const FIRST_SWEEPS: usize = 32;
const GROWTH: f64 = 0.5;

/// Up to this many bits, enumeration takes about a millisecond and is done at once.
const PROVEN_BITS: usize = 22;

/// Up to this many, it is the way to finish any table that is not easy.
const CHECKED_BITS: usize = 26;

/// A table is easy if this many jobs, with a quarter of their reads, end at the best energy.
const EASY_JOBS: usize = 3;

/// Otherwise it takes this many jobs, and a share of the budget: a table with many second-best
/// states, such as a subset sum, soon agrees on those.
const AGREEING_JOBS: usize = 6;
const LEAST_EFFORT: f64 = 1.0 / 16.0;

/// The best assignments found, best first. `enough` is told the best so far and the share of the
/// work that is done.
pub(in crate::samplers) fn search(
    graph: &Adjacency,
    start: Option<Vec<bool>>,
    run: &Run,
    enough: impl Fn(&[bool], f64) -> bool,
) -> Vec<Vec<bool>> {
    let bits = graph.num_bits();
    if bits <= PROVEN_BITS {
        return lowest_states(graph, POOL, run, enough);
    }
    let mut search = RoundSearch::new(graph, start, run);
    loop {
        let improved = search.round();
        let done = search.work / search.budget;
        run.advance(done);
        let reached = improved && enough(&search.best.bits, done);
        if reached || run.is_over() || (search.is_easy() && !run.fills_time()) {
            return search.results().collect();
        }
        let tired = !run.fills_time() && (search.has_converged() || search.is_spent());
        // Once a proof costs little more than the search so far, it is the better use of the time.
        let affordable = bits <= limits::EXACT_BITS && 4.0 * search.work >= 2f64.powi(bits as i32);
        if affordable || (tired && bits <= CHECKED_BITS) {
            let lowest = lowest_states(graph, 1, run, enough).swap_remove(0);
            search.offer(scored(graph, lowest));
            return search.results().collect();
        }
        if tired {
            return search.results().collect();
        }
    }
}

struct RoundSearch<'a> {
    annealer: LaneAnnealer<'a>,
    run: &'a Run<'a>,
    best: Read,
    /// The best results of fresh anneals, best first. They owe nothing to each other or to `best`.
    pool: Vec<Read>,
    jobs: u64,
    began: Instant,
    work: f64,
    budget: f64,
    /// The rounding error of a field.
    noise: f64,
    agreeing_reads: usize,
    agreeing_jobs: usize,
}

/// What one job found.
struct JobResult {
    /// A fresh anneal's lanes, merged, and how many of them had reached that energy alone.
    fresh: Read,
    reads: usize,
    merged: Read,
    work: usize,
}

impl<'a> RoundSearch<'a> {
    fn new(graph: &'a Adjacency, start: Option<Vec<bool>>, run: &'a Run) -> Self {
        Self {
            annealer: LaneAnnealer::new(graph),
            run,
            best: scored(
                graph,
                start.unwrap_or_else(|| vec![false; graph.num_bits()]),
            ),
            pool: Vec::new(),
            jobs: 0,
            began: Instant::now(),
            work: 0.0,
            budget: BUDGET.min(BUDGET_PER_BIT * graph.num_bits() as f64),
            noise: 1e-14 * graph.field_bound(),
            agreeing_reads: 0,
            agreeing_jobs: 0,
        }
    }

    fn is_easy(&self) -> bool {
        self.agreeing_jobs >= EASY_JOBS && 4 * self.agreeing_reads >= LANES * self.agreeing_jobs
    }

    fn has_converged(&self) -> bool {
        self.agreeing_jobs >= AGREEING_JOBS && self.work >= LEAST_EFFORT * self.budget
    }

    /// Whether one more job would overdraw the budget, which applies only without a time limit.
    fn is_spent(&self) -> bool {
        self.run.controls.time_limit.is_none()
            && self.work + self.work / self.jobs as f64 >= self.budget
    }

    /// Runs some jobs side by side, and returns whether the best is new.
    fn round(&mut self) -> bool {
        let first_work = (FIRST_SWEEPS * self.annealer.kernel.sweep_work()) as f64;
        // Without a time limit, the number of jobs must not depend on the number of threads.
        let jobs = match self.run.controls.time_limit {
            _ if self.work + first_work < SHARED_WORK => 1,
            Some(_) => self.run.threads(),
            None if 8.0 * first_work > self.budget => 1,
            None => 2,
        };
        let sweeps = self.next_sweeps(jobs);
        let outcomes = (self.run).map(jobs, |job| self.job(self.jobs + job as u64, sweeps));
        let before = (self.jobs > 0).then_some(self.best.energy);
        self.jobs += jobs as u64;
        outcomes
            .into_iter()
            .for_each(|outcome| self.absorb(outcome));
        before.is_none_or(|before| self.best.energy < before)
    }

    /// The right length is unknown, so each anneal takes a share of all the work before it.
    fn next_sweeps(&self, jobs: usize) -> usize {
        let sweeps_in = |work: f64| work / (jobs * self.annealer.kernel.sweep_work()) as f64;
        let work_left = match self.run.remaining() {
            Some(left) => self.work * left.div_duration_f64(self.began.elapsed()),
            None => self.budget - self.work,
        };
        // A job spends as much again on reheating, and again on merging.
        let most = sweeps_in(work_left) / 3.0;
        let mut share = GROWTH * sweeps_in(self.work);
        // When nothing can end the run early, quick results are of no use.
        if self.run.fills_time() && self.run.controls.target.is_none() {
            share = share.max(most / 4.0);
        }
        // Long anneals all fall into the widest valley. More of them find the deepest sooner.
        let long = self.annealer.graph.num_bits().max(1000) as f64 / 2.0;
        FIRST_SWEEPS + share.min((share * long).sqrt()).min(most) as usize
    }

    fn job(&self, number: u64, sweeps: usize) -> JobResult {
        let graph = self.annealer.graph;
        let mut merger = Merger::new(self.run, self.run.stream(number), sweeps);
        let minima = merger.anneal(&self.annealer, None, sweeps);
        let fresh = scored(graph, merger.merge_lanes(graph, &minima));
        let reached = fresh.energy - graph.offset + self.annealer.temperatures.cold / 100.0;
        let reads = (minima.energies.iter().filter(|&&energy| energy <= reached)).count();
        let mut merged = fresh.bits.clone();
        // A best that fresh anneals keep finding has nothing better nearby.
        if self.jobs > 1 && self.agreeing_jobs < 2 && !self.run.is_over() {
            let uniform = f64::from(merger.random.next_u32()) / f64::from(u32::MAX);
            let reheat = (&self.best.bits[..], 0.1 + 0.5 * uniform * uniform);
            let minima = merger.anneal(&self.annealer, Some(reheat), sweeps);
            merged = merger.merge_lanes(graph, &minima);
        }
        if self.jobs > 0 {
            let mut pool: Vec<&[bool]> = self.pool.iter().map(|read| &read.bits[..]).collect();
            pool.sort_by_cached_key(|_| merger.random.next_u32());
            let own = (merged != fresh.bits).then_some(&fresh.bits[..]);
            let others: Vec<&[bool]> = [&self.best.bits[..]]
                .into_iter()
                .chain(own)
                .chain(pool)
                .collect();
            merger.merge(graph, &mut merged, &others);
        }
        JobResult {
            fresh,
            reads,
            merged: scored(graph, merged),
            work: merger.work,
        }
    }

    /// Energies closer than this to the best count as equal to it.
    fn tolerance(&self) -> f64 {
        self.noise + 1e-14 * (self.best.energy - self.annealer.graph.offset).abs()
    }

    fn offer(&mut self, read: Read) {
        if read.energy < self.best.energy - self.tolerance() {
            (self.agreeing_reads, self.agreeing_jobs) = (0, 0);
        }
        // Taking an equal lets the best drift across a plateau.
        if read.energy <= self.best.energy {
            self.best = read;
        }
    }

    fn absorb(&mut self, outcome: JobResult) {
        self.work += outcome.work as f64;
        self.offer(outcome.fresh.clone());
        self.offer(outcome.merged);
        if outcome.fresh.energy <= self.best.energy + self.tolerance() {
            self.agreeing_reads += outcome.reads;
            self.agreeing_jobs += 1;
        }
        if self.pool.iter().all(|read| read.bits != outcome.fresh.bits) {
            let place = self
                .pool
                .partition_point(|read| read.energy < outcome.fresh.energy);
            self.pool.insert(place, outcome.fresh);
            self.pool.truncate(POOL);
        }
    }

    fn results(mut self) -> impl Iterator<Item = Vec<bool>> {
        self.pool.retain(|read| read.bits != self.best.bits);
        std::iter::once(self.best)
            .chain(self.pool)
            .map(|read| read.bits)
    }
}

fn scored(graph: &Adjacency, bits: Vec<bool>) -> Read {
    Read {
        energy: graph.energy(&bits),
        bits,
    }
}
