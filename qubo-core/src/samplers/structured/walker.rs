//! One read: a state, its random stream, and its reasons to stop.

use super::directions::Direction;
use super::landscape::Landscape;
use super::moves::{Move, Site};
use super::repair::remedy;
use super::state::State;
use crate::random::Random;
use crate::run::Run;

/// The work between two looks at the clock.
const CHECK_EVERY: usize = 200_000;

/// The most remedies that one move takes on.
const LONGEST_CHAIN: usize = 6;

pub(super) struct Walker<'a> {
    pub(super) state: State<'a>,
    pub(super) random: Random,
    pub(super) sites: &'a [Site],
    pub(super) directions: &'a [Direction],
    run: Option<&'a Run<'a>>,
    next_check: usize,
    is_cut_short: bool,
}

impl<'a> Walker<'a> {
    /// Begins at `start`, or else at a random point.
    pub(super) fn new(
        land: &'a Landscape<'a>,
        sites: &'a [Site],
        run: Option<&'a Run<'a>>,
        mut random: Random,
        start: Option<Vec<bool>>,
    ) -> Self {
        let bits = start.unwrap_or_else(|| land.variables.random_point(&mut random));
        Self {
            state: State::new(land, bits),
            random,
            sites,
            directions: &[],
            run,
            next_check: 0,
            is_cut_short: false,
        }
    }

    /// A walker in the same run on another landscape, at the point where all bits are off.
    pub(super) fn fork<'b>(&mut self, land: &'b Landscape<'b>, sites: &'b [Site]) -> Walker<'b>
    where
        'a: 'b,
    {
        Walker::new(land, sites, self.run, self.random.fork(), Some(Vec::new()))
    }

    /// Whether the run is over.
    #[inline]
    pub(super) fn must_stop(&mut self) -> bool {
        if self.state.work >= self.next_check {
            self.next_check = self.state.work + CHECK_EVERY;
            self.is_cut_short = self.run.is_some_and(Run::is_over);
        }
        self.is_cut_short
    }

    /// Whether to stop, or else this read has found all that is asked for.
    pub(super) fn is_done(&mut self) -> bool {
        let lowest = self.state.lowest;
        self.must_stop()
            || self.state.land.is_floor(lowest)
            || self.run.is_some_and(|run| run.meets_target(lowest))
    }

    /// The Metropolis rule. At a temperature of 0 a level move is refused too, so descents end.
    #[inline]
    fn accepts(&mut self, rise: f64, temperature: f64) -> bool {
        rise < 0.0 || (temperature > 0.0 && self.random.accepts(rise, temperature))
    }

    fn accepts_trial(&mut self, temperature: f64) -> bool {
        let rise = self.state.rise();
        self.accepts(rise, temperature)
    }

    /// Makes the move if its rise is accepted, if need be together with some remedies.
    pub(super) fn attempt(&mut self, change: Move, temperature: f64) -> bool {
        let peeked = match change {
            Move::Flip(bit) => self.state.peek(bit),
            _ => None,
        };
        let mut is_accepted = false;
        if let Some((rise, strains)) = peeked {
            is_accepted = self.accepts(rise, temperature);
            if !(is_accepted || (strains && self.seeks_remedy())) {
                return false;
            }
        }
        change.try_on(&mut self.state);
        if peeked.is_none() {
            is_accepted = self.accepts_trial(temperature);
            if !(is_accepted || self.seeks_remedy()) {
                self.state.undo();
                return false;
            }
        }
        self.conclude(is_accepted, temperature)
    }

    /// The same for a multiple of a direction.
    pub(super) fn slide(&mut self, direction: &Direction, multiple: i64, temperature: f64) -> bool {
        direction.try_on(multiple, &mut self.state);
        let is_accepted = self.accepts_trial(temperature);
        self.conclude(is_accepted, temperature)
    }

    #[inline]
    fn seeks_remedy(&mut self) -> bool {
        let forms = &self.state.land.forms;
        !forms.roles.is_empty() && self.random.one_in(forms.remedy_odds)
    }

    /// Extends the trial until it is accepted, and keeps it; or gives up, and undoes it.
    fn conclude(&mut self, mut is_accepted: bool, temperature: f64) -> bool {
        for link in 0..LONGEST_CHAIN {
            if is_accepted || (link > 0 && self.random.one_in(2)) {
                break;
            }
            let Some(change) = remedy(&mut self.state, &mut self.random) else {
                break;
            };
            change.try_on(&mut self.state);
            is_accepted = self.accepts_trial(temperature);
        }
        if is_accepted {
            self.state.keep();
        } else {
            self.state.undo();
        }
        is_accepted
    }

    /// Offers every variable a move or a few, under the Metropolis rule.
    pub(super) fn sweep(&mut self, temperature: f64) {
        for &site in self.sites {
            for _ in 0..site.tries(&self.state.land.variables) {
                let change = site.propose(&self.state, &mut self.random);
                self.attempt(change, temperature);
            }
            if self.must_stop() {
                return;
            }
        }
        for direction in self.directions {
            for sign in [1, -1] {
                let multiple = sign * self.random.any_size(direction.reach) as i64;
                self.slide(direction, multiple, temperature);
            }
        }
    }

    /// Prices a typical step out of each rule at `energy`.
    pub(super) fn set_prices(&mut self, energy: f64) {
        for (price, stride) in self.state.prices.iter_mut().zip(&self.state.land.strides) {
            *price = energy / stride;
        }
    }

    /// A rate of adaptation up to `most`. A lone rule's price should settle at what the rule really
    /// costs, which takes small steps; among many, each is broken too briefly for those.
    pub(super) fn gentlest_rate(&self, most: f64) -> f64 {
        (0.005 * self.state.land.forms.num_rules as f64).min(most)
    }

    /// Raises the prices of broken rules by `rate` and lowers the others, though no further than
    /// `least` for a typical step. They balance where each rule is broken a `share` of the time.
    /// Returns whether any broken rule was still priced below the QUBO's own charge.
    pub(super) fn adapt_prices(&mut self, rate: f64, share: f64, least: f64) -> bool {
        let mut is_cheap = false;
        let State {
            land,
            prices,
            values,
            broken,
            work,
            ..
        } = &mut self.state;
        let relief = 1.0 / (1.0 + rate * if *broken == 0 { share.max(0.5) } else { share });
        for (form, rule) in land.forms.rules().enumerate() {
            let (price, value) = (&mut prices[form], values[form]);
            *price = match rule.shortfall(value).abs() {
                0.0 => (*price * relief).max(least / land.strides[form]),
                distance => {
                    let full = rule.penalty(value) / distance;
                    is_cheap |= *price < full;
                    (*price * (1.0 + rate)).min(price.max(full))
                }
            };
        }
        *work += 10 + 4 * land.forms.num_rules;
        is_cheap
    }
}
