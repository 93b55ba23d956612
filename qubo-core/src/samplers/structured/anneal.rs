//! Simulated annealing and parallel tempering, at temperatures measured on the landscape.

use super::forms::Rule;
use super::repair::remedy;
use super::state::Point;
use super::walker::Walker;
use crate::order::Order;

/// The moves that are sampled to measure a scale.
const SAMPLES: usize = 200;

/// The range of temperatures in which a landscape freezes.
#[derive(Clone, Copy)]
pub(super) struct Heat {
    pub(super) hot: f64,
    pub(super) cold: f64,
}

impl Heat {
    /// Measures moves at the walker's random point, and at the local minimum where it leaves it.
    pub(super) fn measure(walker: &mut Walker) -> (Self, Point) {
        let rough = cost_changes(walker);
        let mean = average(&rough);
        if mean > 0.0 {
            walker.set_prices(mean);
            walker.descend();
        }
        let minimum = walker.finish();
        let mut fine = cost_changes(walker);
        // What lies this far below the mean is rounding.
        fine.retain(|&change| change > mean * 1e-14);
        fine.order_by(f64::total_cmp);
        let weights = walker.state.land.forms.rules().map(Rule::weight);
        let lightest = weights.filter(|&weight| weight > 0.0).reduce(f64::min);
        let heat = match fine
            .get(fine.len() / 32)
            .copied()
            .or((mean > 0.0).then_some(mean))
        {
            Some(small) => {
                // Where bits hold each other in place, a minimum is steeper than a random point.
                let hot = mean.max(average(&fine)) / 2.0;
                let cold = (small / 6.0).min(hot / 8.0);
                let cold = lightest.map_or(cold, |weight| cold.min(weight / 8.0));
                Self { hot, cold }
            }
            None => {
                let hot = lightest.unwrap_or(1.0) / 4.0;
                let cold = hot / 16.0;
                Self { hot, cold }
            }
        };
        (heat, minimum)
    }

    /// The temperature at `progress`, from 0 (hot) to 1 (cold).
    pub(super) fn at(self, progress: f64) -> f64 {
        self.hot * (self.cold / self.hot).powf(progress)
    }

    /// The part of the range around a temperature: `above` it and a little below, as shares of the whole.
    pub(super) fn around(self, temperature: f64, above: f64) -> Self {
        let range = self.hot / self.cold;
        Self {
            hot: (temperature * range.powf(above)).min(self.hot),
            cold: (temperature / range.powf(0.1)).max(self.cold),
        }
    }

    /// The range from `progress` on.
    pub(super) fn from(self, progress: f64) -> Self {
        let hot = self.at(progress);
        Self { hot, ..self }
    }
}

fn average(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The sizes of some random moves' changes to the cost, but for those of 0.
fn cost_changes(walker: &mut Walker) -> Vec<f64> {
    let mut changes = Vec::new();
    for _ in 0..SAMPLES {
        if walker.must_stop() {
            break;
        }
        let Walker {
            state,
            random,
            sites,
            ..
        } = walker;
        let site = sites[random.below(sites.len())];
        site.propose(state, random).try_on(state);
        changes.push(state.cost_rise().abs());
        if let Some(change) = remedy(state, random) {
            change.try_on(state);
            changes.push(state.cost_rise().abs());
        }
        state.undo();
    }
    changes.retain(|&change| change > 0.0);
    changes
}

impl Walker<'_> {
    /// Cools over `sweeps` sweeps, while rules are held ever more firmly. Returns the temperature
    /// at which it came lowest.
    pub(super) fn anneal(&mut self, heat: Heat, sweeps: usize) -> f64 {
        let mut fruitful = heat.cold;
        self.set_prices(2.0 * heat.hot);
        let rate = (15.0 / sweeps as f64).clamp(self.gentlest_rate(0.02), 0.5);
        for sweep in 0..sweeps {
            if self.is_done() {
                break;
            }
            let progress = (sweep + 1) as f64 / sweeps as f64;
            let lowest = self.state.lowest;
            self.sweep_at(heat, progress, rate);
            if self.state.lowest < lowest - 1e-4 * heat.cold {
                fruitful = heat.at(progress);
            }
        }
        fruitful
    }

    /// Stays cold, and leaves each local minimum by making the rules that it breaks dear.
    pub(super) fn break_out(&mut self, heat: Heat, sweeps: usize) {
        let least = 6.0 * heat.cold;
        self.set_prices(least);
        for _ in 0..sweeps {
            if self.is_done() {
                break;
            }
            self.sweep(heat.cold);
            self.adapt_prices(0.3, 0.03, least);
        }
    }

    fn sweep_at(&mut self, heat: Heat, progress: f64, rate: f64) {
        let temperature = heat.at(progress);
        self.sweep(temperature);
        self.state.work += 30;
        let rules = self.state.land.forms.num_rules;
        if rules > 0 {
            // In the end all rules must hold at once, so the more there are, the less each may fail.
            let share = 0.5 * (rules as f64).powf(-progress);
            self.adapt_prices(rate, share, temperature / 2.0);
        }
    }
}

/// Runs one walker at each rung of a ladder of temperatures, and lets neighbours trade places.
/// Returns the index of the one that came lowest.
pub(super) fn temper(walkers: &mut [Walker], heat: Heat, sweeps: usize) -> usize {
    let rungs = walkers.len();
    let progress = |rung: usize| (rung + 1) as f64 / rungs as f64;
    let mut holders: Vec<usize> = (0..rungs).collect();
    for (rung, walker) in walkers.iter_mut().enumerate() {
        walker.set_prices(2.0 * heat.at(progress(rung)));
    }
    for sweep in 0..sweeps {
        if walkers.iter_mut().any(Walker::is_done) {
            break;
        }
        for (rung, &holder) in holders.iter().enumerate() {
            walkers[holder].sweep_at(heat, progress(rung), 0.1);
        }
        for rung in (sweep % 2..rungs - 1).step_by(2) {
            let [warm, cool] = [rung, rung + 1].map(|rung| {
                let coldness = heat.at(progress(rung)).recip();
                (coldness, charged_cost(&walkers[holders[rung]]))
            });
            if walkers[0]
                .random
                .accepts((cool.0 - warm.0) * (warm.1 - cool.1), 1.0)
            {
                holders.swap(rung, rung + 1);
            }
        }
    }
    let lowest = |index: &usize| walkers[*index].state.lowest;
    (0..rungs)
        .min_by(|a, b| lowest(a).total_cmp(&lowest(b)))
        .unwrap_or(0)
}

fn charged_cost(walker: &Walker) -> f64 {
    let state = &walker.state;
    let rules = state
        .land
        .forms
        .rules()
        .zip(&state.values)
        .zip(&state.prices);
    rules.fold(state.cost, |sum, ((rule, &value), &price)| {
        sum + rule.charge(value, price)
    })
}
