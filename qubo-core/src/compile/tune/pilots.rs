//! The search for weights by pilot runs, in three phases. The multipliers move in all of them.

use std::time::Instant;

use super::observation::Observation;
use super::penalties::Weight;
use super::settings::{
    AVERAGING_BEGINS, BANDWIDTH, CLIMB_ENDS, DEVIATION_DECAY, DEVIATION_RATE, EXPLORATION_ENDS,
    EXPLORED, PERTURBATION, PILOT_WORK, PILOTS, SAFETY, WEIGHT_RATE, WORK,
};
use super::template::Template;
use super::tuner::Tuner;
use crate::error::Result;
use crate::samplers::pilot;

/// Finds the weights with which pilot runs most often end at the best feasible point among them.
pub(crate) fn tune(template: Template, seed: u64, deadline: Option<Instant>) -> Result<Tuner> {
    let mut pilots = Pilots {
        tuner: Tuner::new(template, seed),
        deadline,
        began: Instant::now(),
        work: 0,
        count: 0,
    };
    if pilots.tuner.template().has_penalties() {
        pilots.climb()?;
        pilots.explore()?;
        pilots.refine()?;
        pilots.tuner.scale(SAFETY);
        let seen = pilots.run(&pilots.tuner.weights.clone())?;
        let tuner = &mut pilots.tuner;
        tuner.forecast = (seen.feasible_share(), tuner.ranking.best_share(&seen.costs));
    }
    Ok(pilots.tuner)
}

struct Pilots {
    tuner: Tuner,
    deadline: Option<Instant>,
    began: Instant,
    work: usize,
    count: usize,
}

/// A run, with its place on a line along which the score changes smoothly.
struct Trial {
    place: f64,
    weights: Vec<Weight>,
    costs: Vec<f64>,
}

impl Pilots {
    /// The share of the budget that is spent.
    fn progress(&self) -> f64 {
        let share_of = |count: usize| self.count as f64 / count as f64;
        let spent = (self.work as f64 / WORK).max(share_of(*PILOTS.end()));
        spent
            .min(share_of(*PILOTS.start()))
            .max(self.share_of_time())
    }

    fn share_of_time(&self) -> f64 {
        self.deadline.map_or(0.0, |deadline| {
            let allowed = deadline.saturating_duration_since(self.began);
            self.began.elapsed().div_duration_f64(allowed).min(1.0)
        })
    }

    fn run(&mut self, weights: &[Weight]) -> Result<Observation> {
        let qubo = self.tuner.table_with(weights)?;
        // A unit of work takes about a nanosecond.
        let allowed = self.deadline.map_or(u128::MAX, |deadline| {
            deadline.saturating_duration_since(self.began).as_nanos() / *PILOTS.start() as u128
        });
        let most_work = allowed.min(PILOT_WORK as u128) as usize;
        let pilot = pilot(&*qubo.flat()?, most_work, &mut self.tuner.random);
        self.work += pilot.work;
        self.count += 1;
        Ok(self.tuner.observe(&pilot.reads))
    }

    /// Raises the weights of broken penalties until reads are feasible, and goes back to the best
    /// on the way. Without any feasible read it may use all of the budget.
    fn climb(&mut self) -> Result<()> {
        let mut trials: Vec<Trial> = Vec::new();
        loop {
            let weights = self.tuner.weights.clone();
            let seen = self.run(&weights)?;
            self.tuner.step_multipliers(&seen, 1.0);
            self.tuner.raise_broken(&seen);
            let is_settled = seen.feasible_share() > 0.75 && seen.broken.iter().all(|&b| b < 0.25);
            let has_time = self.progress()
                < if seen.feasible_share() > 0.1 {
                    CLIMB_ENDS
                } else {
                    1.0
                };
            trials.push(Trial {
                place: trials.len() as f64 * BANDWIDTH / 1.5,
                weights,
                costs: seen.costs,
            });
            if is_settled || !has_time || trials.len() > *PILOTS.end() / 3 {
                break;
            }
        }
        self.tuner.weights = trials.swap_remove(self.best_of(&trials)).weights;
        Ok(())
    }

    /// Scales all weights together, at random.
    fn explore(&mut self) -> Result<()> {
        let mut trials = Vec::new();
        while self.progress() < EXPLORATION_ENDS {
            let place = EXPLORED.0 + (EXPLORED.1 - EXPLORED.0) * self.tuner.random.unit();
            let weights = self.tuner.scaled(|_| place);
            let seen = self.run(&weights)?;
            self.tuner.step_multipliers(&seen, 1.0);
            trials.push(Trial {
                place,
                weights,
                costs: seen.costs,
            });
        }
        if !trials.is_empty() {
            self.tuner.scale(trials[self.best_of(&trials)].place);
        }
        Ok(())
    }

    /// The trial with the highest score, smoothed over its neighbours. Of equals, the last.
    fn best_of(&self, trials: &[Trial]) -> usize {
        let ranking = &self.tuner.ranking;
        let scores: Vec<f64> = trials
            .iter()
            .map(|trial| ranking.score(&trial.costs))
            .collect();
        let smoothed = |centre: &Trial| {
            let nearness =
                |trial: &Trial| (-((trial.place - centre.place) / BANDWIDTH).powi(2) / 2.0).exp();
            let total: f64 = trials
                .iter()
                .zip(&scores)
                .map(|(t, score)| nearness(t) * score)
                .sum();
            total / trials.iter().map(nearness).sum::<f64>()
        };
        let smoothed = trials.iter().map(smoothed).enumerate();
        smoothed
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |best| best.0)
    }

    /// Simultaneous perturbation (Spall's SPSA) of the scale of each class. Within a class, weight
    /// flows to the penalties that are incurred most.
    fn refine(&mut self) -> Result<()> {
        let mut deviations = vec![0.0; self.tuner.weights.len()];
        let (mut level, mut averaged) = (None, 0.0);
        let mut mean = self.tuner.weights.clone();
        while self.progress() < 1.0 {
            let sign = |_| {
                if self.tuner.random.one_in(2) {
                    1.0
                } else {
                    -1.0
                }
            };
            let signs: Vec<f64> = (0..self.tuner.num_classes).map(sign).collect();
            let up = self.run(&self.tuner.scaled(|class| PERTURBATION * signs[class]))?;
            let down = self.run(&self.tuner.scaled(|class| -PERTURBATION * signs[class]))?;

            let tuner = &mut self.tuner;
            let [high, low] = [&up, &down].map(|seen| tuner.ranking.score(&seen.costs));
            // The slope of the score's logarithm, against a level that one lucky read does not move.
            let usual =
                level.insert(0.8 * level.unwrap_or(high.midpoint(low)) + 0.1 * (high + low));
            let slope = (high - low) / (*usual + high.midpoint(low) + f64::MIN_POSITIVE);
            tuner.weights =
                tuner.scaled(|class| WEIGHT_RATE * slope.clamp(-1.0, 1.0) * signs[class]);
            for seen in [&up, &down] {
                tuner.step_multipliers(seen, 0.25);
                share_out(tuner, seen, &mut deviations);
            }
            if up.feasible_share() + down.feasible_share() == 0.0 {
                tuner.raise_broken(&up);
            }

            averaged = if self.progress() < AVERAGING_BEGINS {
                1.0
            } else {
                averaged + 1.0
            };
            for (mean, latest) in mean.iter_mut().zip(&self.tuner.weights) {
                mean.weight += (latest.weight - mean.weight) / averaged;
                mean.multiplier += (latest.multiplier - mean.multiplier) / averaged;
            }
        }
        self.tuner.weights = mean;
        Ok(())
    }
}

/// Moves each weight by how much more often than its class's mean its penalty was incurred.
fn share_out(tuner: &mut Tuner, seen: &Observation, deviations: &mut [f64]) {
    let mut totals = vec![(0.0, 0.0); tuner.num_classes];
    for (&class, broken) in tuner.classes.iter().zip(&seen.broken) {
        totals[class] = (totals[class].0 + broken, totals[class].1 + 1.0);
    }
    let one_read = 1.0 / seen.costs.len() as f64;
    for (k, deviation) in deviations.iter_mut().enumerate() {
        let (sum, count) = totals[tuner.classes[k]];
        let excess = (seen.broken[k] - sum / count) / (sum / count + one_read);
        let step = DEVIATION_RATE / 2.0 * (excess.min(3.0) - DEVIATION_DECAY * *deviation);
        *deviation += step;
        tuner.weights[k].weight *= step.exp();
    }
}
