//! Batches of ever longer reads, until they agree or the budget is spent.

use std::time::Instant;

use super::anneal::{Heat, temper};
use super::backtrack::{Verdict, backtrack};
use super::directions::{Direction, directions};
use super::landscape::Landscape;
use super::moves::Site;
use super::pool::Pool;
use super::portfolio::{Method, Portfolio};
use super::state::{Point, State};
use super::walker::Walker;
use crate::order::Order;
use crate::random::Random;
use crate::run::Run;

/// The work that a run without a time limit may do.
const BUDGET: f64 = 1.5e9;

/// No answer at all is worse than a late one, so the budget grows by this while there is none.
const PATIENCE: f64 = 3.0;

/// The share of the budget for a run that is one of many small steps.
const BRIEF: f64 = 0.03;

/// With no feasible point after the first share of the budget, backtracking gets the second.
const BACKTRACK_AFTER: f64 = 0.02;
const BACKTRACK_FOR: f64 = 0.15;

/// Agreement counts only after this much work, which makes it hard to miss a narrow basin.
const LEAST_WORK: f64 = 2e6;

const FIRST_SWEEPS: usize = 12;
const READS_PER_BATCH: usize = 8;

/// So many reads at the best energy settle it, however small a share of all reads they are.
const ENOUGH_HITS: usize = 20;

const RUNGS: usize = 10;

struct Read {
    point: Point,
    work: usize,
    fruitful: Option<f64>,
}

pub(super) struct Campaign<'a> {
    land: &'a Landscape<'a>,
    run: &'a Run<'a>,
    sites: Vec<Site>,
    heat: Heat,
    /// The temperatures at which whole anneals came lowest, ascending.
    fruitful: Vec<f64>,
    directions: Vec<Direction>,
    pub(super) pool: Pool,
    /// Reads so far; each has its own random stream.
    reads: u64,
    work: f64,
    /// Reads that reached the best energy without starting from it.
    hits: usize,
    /// All reads that did not start from the best.
    attempts: usize,
}

impl<'a> Campaign<'a> {
    /// The landscape must have something to move.
    pub(super) fn new(land: &'a Landscape<'a>, run: &'a Run<'a>, start: Option<&[bool]>) -> Self {
        let sites = Site::all(&land.variables);
        let walker = |start| Walker::new(land, &sites, Some(run), Random(run.stream(0)), start);
        let mut pool = Pool::new(land.size());
        if let Some(start) = start {
            pool.add(walker(Some(start.to_vec())).finish());
        }
        let mut scout = walker(None);
        let (heat, minimum) = Heat::measure(&mut scout);
        let work = scout.state.work as f64;
        pool.add(minimum);
        let mut campaign = Self {
            land,
            run,
            sites,
            heat,
            fruitful: Vec::new(),
            directions: Vec::new(),
            pool,
            reads: 1,
            work,
            hits: 0,
            attempts: 0,
        };
        campaign.survey();
        campaign
    }

    /// Fits the directions to the best point.
    fn survey(&mut self) {
        if let Some(best) = self.pool.best()
            && self.land.variables.free_dials > 1
            && !self.run.is_over()
        {
            let mut state = State::new(self.land, best.bits.clone());
            self.directions = directions(&mut state);
            // Steps along a valley can be far gentler than any that the first measure saw.
            for direction in &self.directions {
                let bend = direction.bend(&mut state);
                if bend > 1e-14 * self.heat.hot {
                    self.heat.cold = self.heat.cold.min(bend / 6.0);
                }
            }
            self.work += state.work as f64;
        }
    }

    fn lowest(&self) -> f64 {
        self.pool.best().map_or(f64::INFINITY, |best| best.energy)
    }

    fn is_feasible(&self) -> bool {
        self.pool.best().is_some_and(|best| best.is_feasible)
    }

    /// Whether nothing lower is wanted or possible, or the run is over.
    pub(super) fn is_finished(&self) -> bool {
        let lowest = self.lowest();
        self.land.is_floor(lowest) || self.run.meets_target(lowest) || self.run.is_over()
    }

    /// Makes one read with each of `methods`, side by side.
    pub(super) fn batch(&mut self, methods: &[Method], sweeps: usize) -> Vec<Point> {
        let reads = self.run.map(methods.len(), |index| {
            (!self.run.is_over())
                .then(|| self.read(methods[index], sweeps, self.reads + index as u64))
        });
        self.reads += methods.len() as u64;
        let mut points = Vec::new();
        for read in reads.into_iter().flatten() {
            self.work += read.work as f64;
            self.fruitful.extend(read.fruitful);
            points.push(read.point);
        }
        self.fruitful.order_by(f64::total_cmp);
        points
    }

    fn read(&self, method: Method, sweeps: usize, number: u64) -> Read {
        let walker = |rung: usize, start| {
            let random = Random(self.run.stream(number * RUNGS as u64 + rung as u64));
            let mut walker = Walker::new(self.land, &self.sites, Some(self.run), random, start);
            walker.directions = &self.directions;
            walker
        };
        let best = self.pool.best().filter(|_| method.starts_from_best());
        let mut walkers = vec![walker(0, best.map(|best| best.bits.clone()))];
        let (mut lowest, mut fruitful) = (0, None);
        let near_fruitful = |walker: &mut Walker| {
            let middle = self
                .fruitful
                .get(self.fruitful.len() / 2)
                .unwrap_or(&self.heat.cold);
            self.heat.around(*middle, 0.1 + 0.4 * walker.random.unit())
        };
        match method {
            Method::Anneal => fruitful = Some(walkers[0].anneal(self.heat, sweeps)),
            Method::Quench | Method::Reheat => {
                let heat = near_fruitful(&mut walkers[0]);
                walkers[0].anneal(heat, sweeps);
            }

            Method::Breakout => walkers[0].break_out(self.heat, sweeps),
            Method::Tabu => walkers[0].tabu(self.heat, sweeps),
            Method::Cluster | Method::Recluster => {
                let best = walkers[0].regroup(self.heat, sweeps, method == Method::Cluster);
                walkers[0].state.load(best.bits);
            }
            Method::Temper => {
                walkers.extend((1..RUNGS).map(|rung| walker(rung, None)));
                lowest = temper(&mut walkers, self.heat, sweeps.div_ceil(RUNGS));
            }
        }
        let point = walkers[lowest].finish();
        self.run.record(point.energy, self.work / BUDGET);
        let work = walkers.iter().map(|walker| walker.state.work).sum();
        Read {
            point,
            work,
            fruitful,
        }
    }

    /// Makes ever longer reads. `share` is the part of the budget, or of the time left, to use.
    pub(super) fn escalate(&mut self, methods: &[Method], share: f64) {
        let began = Instant::now();
        let allowed = self.run.remaining().map(|time| time.as_secs_f64() * share);
        let may_end = allowed.is_none() || self.run.controls.may_end_early;
        let mut portfolio = Portfolio::new(methods);
        let (mut sweeps, width) = (FIRST_SWEEPS, self.width());
        let is_brief = self.run.controls.is_brief;
        let budget = BUDGET * share * if is_brief { BRIEF } else { 1.0 };
        // A sampler that is named for its method keeps to it.
        let mut may_backtrack = methods.len() > 1;
        self.run.record(self.lowest(), 0.0);
        while !self.is_finished() {
            let (work_before, time_before) = (self.work, began.elapsed());
            let methods = portfolio.pick(width);
            let points = self.batch(&methods, sweeps);
            let reads: Vec<_> = (methods.iter().zip(&points))
                .map(|(&method, point)| (method, point.energy))
                .collect();
            portfolio.learn(&reads, self.lowest());
            if self.absorb(&methods, points) && may_end {
                break;
            }
            if may_backtrack && !self.is_feasible() && self.work >= BACKTRACK_AFTER * budget {
                may_backtrack = false;
                if !self.seek_feasible(BACKTRACK_FOR * budget) && may_end {
                    break;
                }
            }
            // How many more batches like this one there is room for.
            let mut room = f64::INFINITY;
            if let Some(allowed) = allowed {
                let elapsed = began.elapsed();
                room = (allowed - elapsed.as_secs_f64()) / (elapsed - time_before).as_secs_f64();
            }
            if may_end {
                let budget = budget * if self.is_feasible() { 1.0 } else { PATIENCE };
                room = room.min((budget - self.work) / (self.work - work_before));
            }
            if room <= if may_end { 0.5 } else { 0.0 } {
                break;
            }
            let growth = if room < 4.0 { 0.9 * room } else { 2.0 };
            sweeps = ((sweeps as f64 * growth) as usize).max(FIRST_SWEEPS);
        }
    }

    /// Backtracks for up to `work`. Returns false if constraints that must hold provably cannot.
    fn seek_feasible(&mut self, work: f64) -> bool {
        let (structure, run) = (self.land.structure, self.run);
        match backtrack(structure, &|done| (done as f64) < work && !run.is_over()) {
            Verdict::Found(bits) => {
                let random = Random(run.stream(0));
                let point =
                    Walker::new(self.land, &self.sites, Some(run), random, Some(bits)).finish();
                run.record(point.energy, self.work / BUDGET);
                self.pool.add(point);
                true
            }
            Verdict::Impossible => !structure.constraints.iter().all(|c| c.is_proven),
            Verdict::Unknown => true,
        }
    }

    /// Reads in a batch. A large landscape gains more from a few long reads than from many short.
    fn width(&self) -> usize {
        let affordable = BUDGET / (4000.0 * self.land.size() as f64);
        let width = if affordable < READS_PER_BATCH as f64 {
            2
        } else {
            READS_PER_BATCH
        };
        match self.run.remaining() {
            Some(_) => width.next_multiple_of(self.run.threads()),
            None => width,
        }
    }

    /// Adds a batch to the pool, and returns whether the reads agree on the best.
    fn absorb(&mut self, methods: &[Method], points: Vec<Point>) -> bool {
        let before = self.lowest();
        let fresh: Vec<f64> = (points.iter().zip(methods))
            .filter(|&(_, &method)| !method.starts_from_best())
            .map(|(point, _)| point.energy)
            .collect();
        points.into_iter().for_each(|point| self.pool.add(point));
        let lowest = self.lowest();
        if lowest < before {
            self.survey();
        }
        let rounding = 1e-13 * lowest.abs() + 1e-4 * self.heat.cold;
        let is_best = |energy: f64| energy - lowest <= rounding;
        let hits = fresh.iter().filter(|&&energy| is_best(energy)).count();
        self.hits = hits + if is_best(before) { self.hits } else { 0 };
        self.attempts += fresh.len();
        let agree = self.hits >= ENOUGH_HITS || (self.hits >= 8 && 2 * hits > fresh.len());
        agree && self.work >= self.least_work(self.pool.count_up_to(lowest + rounding))
    }

    /// The work before which agreement on an energy that `ties` points share is not believed.
    fn least_work(&self, ties: usize) -> f64 {
        if !self.is_feasible() {
            // Reads readily agree on a broken point when those that break nothing are few.
            return (5e4 * self.land.size() as f64).max(25.0 * LEAST_WORK);
        }
        if ties <= 2 || 4 * self.hits >= 3 * self.attempts {
            return LEAST_WORK;
        }
        // Many basins share this energy, so reads meet it far more often than a lone lower one.
        // Among numbers, ties are more likely to be one level stretch.
        LEAST_WORK
            * if self.land.variables.free_dials > 0 {
                8.0
            } else {
                60.0
            }
    }
}
