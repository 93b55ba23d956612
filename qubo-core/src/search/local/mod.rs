//! Constraint-based local search on the [`Network`].
//!
//! [`annealing`] and [`weighting`] suit any model. The others use structure that they find in the
//! network, whatever problem it came from: a sum along a permutation ([`path`], [`tour`]),
//! either-or precedences ([`schedule`]), sparsely coupled bits ([`multilevel`]), linear rows
//! over bits ([`flips`]), or a few free bits ([`tabu`]).

mod allowance;
mod annealing;
mod flips;
mod metropolis;
mod moves;
mod multilevel;
mod path;
mod precedences;
mod record;
mod reorder;
mod schedule;
mod tabu;
mod tour;
mod weighting;

use self::annealing::Annealing;
use self::flips::Flips;
use self::moves::Moves;
use self::multilevel::Multilevel;
use self::path::Path;
use self::precedences::Precedences;
use self::schedule::Schedule;
use self::tabu::TabuSearch;
use self::tour::TourSearch;
use self::weighting::Weighting;
use super::network::{Comparisons, Network, State};
use super::worker::{Task, Worker};
use crate::model::ONE;
use crate::random::Random;

/// The share of a method that is kept only in case the better suited one overlooks something.
const BACKUP_SHARE: f64 = 0.08;
/// Moves take real variables in crude steps, so other workers should have most of the time.
const REALS_SHARE: f64 = 0.25;
/// Where scores can be kept, weighting makes several times the progress of annealing.
const FLIPS_SHARE: f64 = 3.0;
/// Random streams from this number on are those of the local search.
const FIRST_STREAM: u64 = 1 << 32;

/// What the workers share.
pub(super) struct LocalSearch<'a> {
    task: Task<'a>,
    network: Network<'a>,
    path: Option<Path<'a>>,
    /// With a network that leaves these precedences out.
    schedule: Option<(Precedences, Network<'a>)>,
}

impl<'a> LocalSearch<'a> {
    /// `None` if the run ends first.
    pub(super) fn new(task: Task<'a>) -> Option<Self> {
        let comparisons = Comparisons::new(task.problem);
        let network = Network::new(task, &comparisons, &[], &[])?;
        let schedule = Precedences::find(task, &comparisons).and_then(|found| {
            let network = Network::new(task, &comparisons, &found.variables, &found.requirements)?;
            Some((found, network))
        });
        let path = Path::find(&network);
        Some(Self {
            task,
            network,
            path,
            schedule,
        })
    }

    pub(super) fn workers(&self) -> Vec<Box<dyn Worker + '_>> {
        let (task, network, path) = (self.task, &self.network, self.path.as_ref());
        let unknowns = &network.unknowns.all;
        let reals = unknowns.iter().filter(|unknown| unknown.is_real).count();
        if reals == unknowns.len() && reals > 0 && self.schedule.is_none() {
            return Vec::new();
        }
        // Without a time limit the workers must not depend on the threads.
        let copies = if task.run.fills_time() {
            task.run.threads()
        } else {
            1
        };
        let mut streams = (FIRST_STREAM..).map(|number| Random(task.run.stream(number)));
        let mut random = || streams.next().unwrap_or_else(|| Random::seeded(0));
        let mut workers: Vec<Box<dyn Worker + '_>> = Vec::new();
        let mut share = if reals > 0 { REALS_SHARE } else { 1.0 };
        if let Some(path) = path.filter(|path| path.is_all(network)) {
            let tour = |_| Box::new(TourSearch::new(task, network, path, random())) as _;
            return (0..copies).map(tour).collect();
        }
        if let Some((precedences, network)) = &self.schedule {
            for _ in 0..copies {
                let moves = Box::new(Schedule::new(precedences, network));
                workers.push(Box::new(Annealing::new(
                    task,
                    network,
                    moves,
                    random(),
                    1.0,
                )));
            }
            share = BACKUP_SHARE;
        }
        if Multilevel::suits(network) {
            workers.push(Box::new(Multilevel::new(task, network, random())));
        }
        if TabuSearch::suits(network) {
            let tabu = |_| Box::new(TabuSearch::new(task, network, random())) as Box<dyn Worker>;
            workers.extend((0..copies).map(tabu));
        }
        let has_cost = network.cost.node != ONE;
        let (annealers, annealing_share) = if has_cost {
            (copies, share)
        } else {
            (1, share / 4.0)
        };
        for _ in 0..annealers {
            let moves = Box::new(Moves::new(network, path));
            workers.push(Box::new(Annealing::new(
                task,
                network,
                moves,
                random(),
                annealing_share,
            )));
        }
        if network.is_constrained() || network.goals.len() > 1 {
            let share = if path.is_some() { BACKUP_SHARE } else { share };
            for _ in 0..if has_cost { copies.div_ceil(2) } else { copies } {
                let mut random = random();
                workers.push(
                    match Flips::new(task, network, random.fork(), FLIPS_SHARE) {
                        Some(flips) => Box::new(flips),
                        None => Box::new(Weighting::new(task, network, path, random, share)),
                    },
                );
            }
        }
        workers
    }

    /// The best point of one anneal of so many `sweeps`. Each `read` has a random stream of its own.
    pub(super) fn anneal(&self, sweeps: usize, start: Option<&[f64]>, read: u64) -> Vec<f64> {
        let moves = Box::new(Moves::new(&self.network, self.path.as_ref()));
        let random = Random(self.task.run.stream(FIRST_STREAM + read));
        Annealing::new(self.task, &self.network, moves, random, 1.0).once(sweeps, start)
    }
}

/// The point of the problem at these values of the unknowns.
fn point_at(network: &Network, unknowns: &[f64]) -> Vec<f64> {
    State::new(network, unknowns).point()
}
