//! Large-neighbourhood search: fixes most integers at the best point's values, or without one at
//! the LP's, and gives the rest to a small tree. By reduced costs this is RINS (Danna, Rothberg and
//! Le Pape, 2005) or RENS (Berthold, 2014), widened to a core of the size that can be solved.

use std::sync::Arc;

use super::branching::History;
use super::harvest::{Harvest, Resolution};
use super::root::Root;
use super::tree::{Strategy, Tree};
use crate::error::Result;
use crate::model::{Candidate, Interval, VariableId};
use crate::order::Order;
use crate::random::Random;
use crate::search::lists::Lists;
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnId, OBJECTIVE, Propagator, System};
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// The work of a small tree: this, and so much for each entry of its system.
const LEAST_WORK: f64 = 1e7;
const WORK_PER_ENTRY: f64 = 2e3;

/// A core is much the same each time, so one long search of it beats many short ones.
const CORE_WORK: f64 = 1.5e8;

/// That work grows by this share with each failure in a row.
const GROWTH: f64 = 0.03;

/// The factor by which a neighbourhood grows once it is solved, and shrinks if it is not.
const RESIZING: f64 = 1.15;

/// The failures in a row after which the search has converged.
const PATIENCE: u32 = 50;

/// The stream of random numbers, apart from those of other workers.
const STREAM: u64 = 0x4C4E53;

/// Which columns are freed first.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Focus {
    /// Those that the LP wants elsewhere, then those with small reduced costs.
    ReducedCost,
    /// Those that the LP leaves in doubt, with the others at its values and not the best point's.
    Core,
    /// Those that constraints connect to a random one.
    Connected,
    Random,
    /// All, in a dive.
    Dive,
}

#[derive(Clone, Copy, Debug)]
struct DestroyOperator {
    focus: Focus,
    /// Whether columns at their lower bound stay free, so that what is removed can go anywhere.
    keeps_only_support: bool,
    /// The share of the columns that it frees.
    size: f64,
    successes: f64,
    work: f64,
}

/// A small tree at work.
struct Attempt<'a> {
    neighbourhood: usize,
    tree: Tree<'a>,
    allowance: u64,
    has_improved: bool,
}

/// What all attempts are made from.
struct Workshop {
    root: Root,
    propagator: Propagator,
    /// The rows of each column.
    rows: Lists<u32>,
}

pub(super) struct NeighbourhoodSearch<'a> {
    task: Task<'a>,
    system: Arc<System<'a>>,
    random: Random,
    harvest: Harvest,
    neighbourhoods: Vec<DestroyOperator>,
    workshop: Option<Workshop>,
    attempt: Option<Attempt<'a>>,
    /// The pseudocosts, which each tree hands on to the next.
    history: Option<History>,
    failures: u32,
}

impl<'a> NeighbourhoodSearch<'a> {
    pub(super) fn new(task: Task<'a>, system: Arc<System<'a>>) -> Self {
        let kinds = [
            (Focus::Dive, false),
            (Focus::Core, false),
            (Focus::ReducedCost, false),
            (Focus::ReducedCost, true),
            (Focus::Connected, false),
            (Focus::Connected, true),
            (Focus::Random, true),
        ];
        let neighbourhood = |(focus, keeps_only_support)| DestroyOperator {
            focus,
            keeps_only_support,
            size: if keeps_only_support { 0.25 } else { 0.15 },
            // Where there is an LP, its neighbourhoods are the likeliest to pay.
            successes: if matches!(focus, Focus::Core | Focus::ReducedCost) && !keeps_only_support {
                3.0
            } else {
                1.0
            },
            work: 0.0,
        };
        Self {
            task,
            system,
            random: Random(task.run.stream(STREAM)),
            harvest: Harvest::new(1),
            neighbourhoods: kinds.map(neighbourhood).to_vec(),
            workshop: None,
            attempt: None,
            history: None,
            failures: 0,
        }
    }

    /// Sets up the neighbourhood that has taken the least work for its successes. The first is a
    /// dive on the whole system, which also yields the LP's solution.
    fn prepare(&mut self, centre: Option<&Candidate>, meter: &mut Meter) -> Option<Attempt<'a>> {
        let price = |index: &usize| {
            self.neighbourhoods[*index].work / self.neighbourhoods[*index].successes
        };
        let index = (0..self.neighbourhoods.len()).min_by(|a, b| price(a).total_cmp(&price(b)))?;
        let (neighbourhood, began) = (self.neighbourhoods[index], meter.spent());
        let centre = centre.filter(|_| neighbourhood.focus != Focus::Core);
        let system = match self.workshop.take() {
            None => Some(self.system.clone()),
            Some(mut workshop) => {
                let system = self.restrict(&mut workshop, neighbourhood, centre, meter);
                self.workshop = Some(workshop);
                system.map(Arc::new)
            }
        };
        let strategy = match neighbourhood.focus {
            Focus::Dive => Strategy::Dive(self.random.fork()),
            // Cuts cost a small tree more than they save.
            _ => Strategy::Relax { cut_rounds: 0 },
        };
        let tree = system.map(|system| Tree::new(system, strategy, meter));
        self.neighbourhoods[index].work += (meter.spent() - began) as f64;
        let Some(mut tree) = tree else {
            self.learn(index, true, false);
            return None;
        };
        if let Some(history) = self.history.take() {
            tree.history = history;
            tree.history.trial_work = 0;
        }
        let least = if neighbourhood.focus == Focus::Core {
            CORE_WORK
        } else {
            LEAST_WORK
        };
        let allowance = least + WORK_PER_ENTRY * tree.system.terms.total() as f64;
        let allowance = (allowance * (1.0 + GROWTH * f64::from(self.failures))) as u64;
        Some(Attempt {
            neighbourhood: index,
            tree,
            allowance,
            has_improved: false,
        })
    }

    /// The system with columns fixed at the centre, unless it plainly has no better point.
    fn restrict(
        &mut self,
        workshop: &mut Workshop,
        neighbourhood: DestroyOperator,
        centre: Option<&Candidate>,
        meter: &mut Meter,
    ) -> Option<System<'a>> {
        let fixings = self.fixings(workshop, neighbourhood, centre, meter);
        let (system, propagator) = (&*self.system, &mut workshop.propagator);
        propagator.undo(0);
        propagator.limit_cost(system, f64::INFINITY);
        let is_feasible = centre.is_some_and(|centre| centre.score.is_feasible());
        for (column, value) in fixings {
            let mark = propagator.mark();
            let fixed = propagator.narrow(system, column, value.into());
            // Values of an infeasible centre that clash with earlier ones are left free.
            if !is_feasible && fixed.and(propagator.propagate(system, meter)).is_err() {
                propagator.undo(mark);
            }
        }
        let ceiling = Resolution::new(system).ceiling(self.harvest.cutoff());
        propagator.limit_cost(system, ceiling);
        let fixed = workshop.root.fix(system, propagator, ceiling);
        fixed.and(propagator.propagate(system, meter)).ok()?;
        Some(system.restricted(propagator.bounds(), meter))
    }

    /// The columns to fix and their values, the surest first.
    fn fixings(
        &mut self,
        workshop: &Workshop,
        neighbourhood: DestroyOperator,
        centre: Option<&Candidate>,
        meter: &mut Meter,
    ) -> Vec<(ColumnId, f64)> {
        let system = &*self.system;
        let mut values: Vec<f64> = system
            .bounds
            .iter()
            .map(|bounds| bounds.clamp(0.0))
            .collect();
        (workshop.root.solution.iter())
            .for_each(|priced| values[priced.column as usize] = priced.value.round());
        for (id, &value) in VariableId::all().zip(centre.map_or(&[][..], |centre| &centre.point)) {
            values[id.index()] = system.column_value(id, value);
        }
        // The lower its rank, the sooner a column is freed.
        let mut ranks: Vec<f64> = values.iter().map(|_| self.random.unit()).collect();
        match neighbourhood.focus {
            Focus::Dive => return Vec::new(),
            Focus::Random => {}
            Focus::Connected => self.rank_by_distance(&workshop.rows, &mut ranks),
            Focus::ReducedCost | Focus::Core => {
                for priced in &workshop.root.solution {
                    let (column, noise) = (priced.column as usize, ranks[priced.column as usize]);
                    let differs = (priced.value - values[column]).abs() > 0.01;
                    ranks[column] = if differs {
                        -noise
                    } else {
                        (priced.rate.abs() + 1e-9) * (0.3 + noise)
                    };
                }
            }
        }
        let system = &*self.system;
        let is_variable = |&column: &ColumnId| (column as usize) < system.problem.variables.len();
        let mut columns: Vec<ColumnId> = system
            .open_decisions(&system.bounds)
            .filter(is_variable)
            .collect();
        // Wide integers beside many bits are mostly amounts and times, which follow from the bits.
        let is_bit = |column: &ColumnId| system.bounds[*column as usize].width() == 1.0;
        if 2 * columns.iter().copied().filter(is_bit).count() >= columns.len()
            && !self.random.one_in(4)
        {
            columns.retain(is_bit);
        }
        if neighbourhood.keeps_only_support {
            columns.retain(|&column| values[column as usize] > system.bounds[column as usize].low);
        }
        columns.order_by(|&a, &b| ranks[b as usize].total_cmp(&ranks[a as usize]));
        meter.charge(100 * columns.len() + 5 * system.size());
        columns.truncate(((1.0 - neighbourhood.size) * columns.len() as f64) as usize);
        columns
            .into_iter()
            .map(|column| (column, values[column as usize]))
            .collect()
    }

    /// Ranks the columns in the order in which a random growth along the rows reaches them.
    fn rank_by_distance(&mut self, rows: &Lists<u32>, ranks: &mut [f64]) {
        let (system, mut reached) = (&*self.system, 0.0);
        let mut is_listed = vec![false; system.rows.len()];
        let mut frontier = vec![
            self.random
                .below(system.rows.len())
                .max(1)
                .min(system.rows.len() - 1),
        ];
        while !frontier.is_empty() {
            let row = frontier.swap_remove(self.random.below(frontier.len()));
            let guard = system.rows[row].guard.map(|guard| guard.column);
            for column in system.terms[row]
                .iter()
                .map(|term| term.0)
                .chain(guard)
                .map(|column| column as usize)
            {
                if ranks[column] >= 0.0 {
                    ranks[column] += reached - 1e9;
                    let next = rows[column].iter().map(|&row| row as usize);
                    frontier
                        .extend(next.filter(|&row| !std::mem::replace(&mut is_listed[row], true)));
                }
            }
            reached += 1.0;
        }
    }

    fn learn(&mut self, index: usize, was_solved: bool, has_improved: bool) {
        let neighbourhood = &mut self.neighbourhoods[index];
        let factor = if was_solved {
            RESIZING
        } else {
            RESIZING.recip()
        };
        neighbourhood.size = Interval::new(1e-4, 0.95).clamp(neighbourhood.size * factor);
        neighbourhood.successes += f64::from(has_improved);
        self.failures = if has_improved { 0 } else { self.failures + 1 };
    }

    fn set_up(&mut self, root: Root, meter: &mut Meter) {
        let system = &*self.system;
        let rows = Lists::grouped(system.bounds.len(), &|add| {
            for (index, row) in system.rows.iter().enumerate().skip(OBJECTIVE + 1) {
                let columns = system.terms[index].iter().map(|term| term.0);
                (columns.chain(row.guard.map(|guard| guard.column)))
                    .for_each(|column| add(column as usize, index as u32));
            }
        });
        self.workshop = Some(Workshop {
            root,
            propagator: Propagator::new(system, meter),
            rows,
        });
    }
}

impl Worker for NeighbourhoodSearch<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        let run = self.task.run;
        let is_over = || run.is_over();
        let meter = &mut Meter::new(turn.work, &is_over);
        let shared = turn.incumbent.filter(|point| point.score.is_feasible());
        self.harvest
            .begin_turn(shared.map_or(f64::INFINITY, |point| point.score.cost));
        while !meter.is_over() {
            let Some(mut attempt) = self.attempt.take() else {
                let centre = turn.incumbent.into_iter().chain(self.harvest.best());
                let centre = centre.min_by(|a, b| a.score.rank(b.score)).cloned();
                let centre =
                    centre.filter(|centre| centre.score.is_feasible() || self.random.one_in(3));
                self.attempt = self.prepare(centre.as_ref(), meter);
                continue;
            };
            let (tree, cutoff) = (&mut attempt.tree, self.harvest.cutoff());
            tree.step(&mut self.harvest, meter)?;
            attempt.has_improved |= self.harvest.cutoff() < cutoff;
            if self.workshop.is_none() && tree.root.mark.is_none() {
                // The first LP is solved whatever it takes, since all neighbourhoods need it.
                attempt.allowance = attempt.allowance.max(3 * tree.work);
            }
            if !tree.is_finished() && tree.work < attempt.allowance {
                self.attempt = Some(attempt);
                continue;
            }
            self.neighbourhoods[attempt.neighbourhood].work += tree.work as f64;
            self.learn(
                attempt.neighbourhood,
                tree.is_finished(),
                attempt.has_improved,
            );
            self.history = Some(attempt.tree.history);
            if self.workshop.is_none() {
                self.set_up(attempt.tree.root, meter);
            }
        }
        Ok(Findings {
            points: self.harvest.take_points(),
            bound: None,
            outlook: if self.failures < PATIENCE {
                Outlook::Promising
            } else {
                Outlook::Converged
            },
        })
    }
}
