//! The Metropolis rule, at a temperature that follows a wanted rate of acceptance (after Lam and
//! Delosme 1988). That needs no knowledge of the cost's scale.

use crate::random::Random;
use crate::search::network::State;

/// An accepted uphill move lowers the temperature by a gain, and a rejected one raises it by that
/// times the wanted rate, so the two balance at that rate. The gain is this over the root of the
/// number accepted so far, as in stochastic approximation, but no less than [`LEAST_GAIN`].
const GAIN: f64 = 0.4;
const LEAST_GAIN: f64 = 0.003;
/// The mean of the uphill deltas is taken over about this many.
const DELTAS_AVERAGED: f64 = 2000.0;

/// Judges one move after another.
pub(super) struct Metropolis {
    pub(super) temperature: f64,
    /// The weight of the penalty against the cost.
    pub(super) pressure: f64,
    /// The weight of the network's smoothing term.
    pub(super) smoothing: f64,
    /// The wanted share of accepted moves among those that raise the cost and not the penalty.
    /// At 0, no move that raises the energy is accepted.
    pub(super) rate: f64,
    /// The least temperature, as a share of the mean uphill delta.
    pub(super) floor: f64,
    gain: f64,
    accepted: f64,
    uphill: f64,
    mean_delta: f64,
    /// The objective and the penalty before the move, and the energy that it may reach.
    objective: f64,
    penalty: f64,
    limit: f64,
    /// How far the move raises the objective, if it does so without raising the penalty; else 0.
    delta: f64,
}

impl Metropolis {
    pub(super) fn new(temperature: f64, pressure: f64, smoothing: f64) -> Self {
        Self {
            temperature,
            pressure,
            smoothing,
            rate: 0.0,
            floor: 0.0,
            gain: GAIN,
            accepted: 1.0,
            uphill: 0.0,
            mean_delta: 0.0,
            objective: 0.0,
            penalty: 0.0,
            limit: 0.0,
            delta: 0.0,
        }
    }

    #[inline]
    pub(super) fn objective(&self, state: &State) -> f64 {
        if self.smoothing == 0.0 {
            return state.cost();
        }
        let slope = state.of(state.network.smoothing);
        state.cost()
            + if slope.is_finite() {
                self.smoothing * slope
            } else {
                0.0
            }
    }

    #[inline]
    pub(super) fn energy(&self, state: &State) -> f64 {
        self.objective(state) + self.pressure * state.penalty()
    }

    /// Draws how far the next move may raise the energy. `outside` is a violation that the network
    /// does not see.
    #[inline]
    pub(super) fn prepare(&mut self, state: &State, outside: f64, random: &mut Random) {
        (self.objective, self.penalty) = (self.objective(state), state.penalty() + outside);
        let allowance = if self.rate > 0.0 {
            -((1.0 - random.unit()) as f32).ln()
        } else {
            0.0
        };
        self.limit =
            self.objective + self.pressure * self.penalty + self.temperature * f64::from(allowance);
        self.delta = 0.0;
    }

    /// Whether a move that changes the cost by `delta` is refused even if it ends all violations.
    #[inline]
    pub(super) fn rules_out(&mut self, delta: f64) -> bool {
        self.delta = delta;
        self.objective + delta > self.limit
    }

    #[inline]
    pub(super) fn accepts(&mut self, state: &State, outside: f64) -> bool {
        let (objective, penalty) = (self.objective(state), state.penalty() + outside);
        let noise = 1e-13 * objective.abs();
        // A move that pays for itself by mending a row is taken at any temperature.
        let saving = self.pressure * (self.penalty - penalty);
        let is_uphill = saving >= 0.0 && objective > self.objective + noise + saving;
        self.delta = if is_uphill {
            objective - self.objective
        } else {
            0.0
        };
        objective + self.pressure * penalty <= self.limit + noise
    }

    /// Whether the move that led to `state` has lowered the energy.
    #[inline]
    pub(super) fn has_fallen(&self, state: &State) -> bool {
        self.energy(state) < self.objective + self.pressure * self.penalty - 1e-9 * self.temperature
    }

    /// Steers the temperature by the fate of the move.
    #[inline]
    pub(super) fn learn(&mut self, is_accepted: bool) {
        if self.delta <= 0.0 {
            return;
        }
        if is_accepted {
            self.temperature *= 1.0 - self.gain;
            self.accepted += 1.0;
            self.gain = (GAIN / self.accepted.sqrt()).max(LEAST_GAIN);
        } else {
            self.temperature *= 1.0 + self.gain * self.rate;
        }
        if self.floor > 0.0 {
            self.uphill = (self.uphill + 1.0).min(DELTAS_AVERAGED);
            self.mean_delta += (self.delta - self.mean_delta) / self.uphill;
            self.temperature = self.temperature.max(self.floor * self.mean_delta);
        }
    }
}
