//! The constants of tuning. Changes to a weight are in natural logarithms.

/// The work of all pilot runs: about half a second.
pub(super) const WORK: f64 = 4e8;

/// A small table gains nothing from more runs than the most, and a large one needs the least.
pub(super) const PILOTS: std::ops::RangeInclusive<usize> = 48..=300;

/// The work of one run on a large table, which then cools faster than a sampler would.
pub(super) const PILOT_WORK: usize = 1 << 27;

/// The shares of the work by which the first two phases end.
pub(super) const CLIMB_ENDS: f64 = 0.35;
pub(super) const EXPLORATION_ENDS: f64 = 0.55;

/// Steps are noisy, so the result is the mean of the weights after this share of the work.
pub(super) const AVERAGING_BEGINS: f64 = 0.75;

/// The first weights as a share of a typical cost. Low ones let the multipliers settle first.
pub(super) const FIRST_WEIGHT: f64 = 0.06;

/// The rise in one step of a weight whose penalty every read incurs.
pub(super) const CLIMB: f64 = 0.3;

/// The share of that rise that a penalty earns by itself. The rest is shared by its class, so that
/// chance does not drive apart the weights of like rows.
pub(super) const OWN_CLIMB: f64 = 0.3;

/// Exploration scales all weights within this range. The score can peak at either end: low weights
/// favour points near the Lagrangian's minimum, and high ones let the others turn up.
pub(super) const EXPLORED: (f64, f64) = (-1.2, 1.4);

/// Runs whose scales are this close count towards each other's score.
pub(super) const BANDWIDTH: f64 = 0.2;

/// The method of multipliers takes steps of 1. At a low temperature those overshoot.
pub(super) const MULTIPLIER_RATE: f64 = 0.3;

/// The multipliers aim at this share of the residuals of the best reads. With all of it they
/// would settle on a runner-up, and hide a better point that is tighter.
pub(super) const ELITE_PULL: f64 = 0.5;

/// How far the two runs of a pair are from the weights, and the step towards the better one.
pub(super) const PERTURBATION: f64 = 0.2;
pub(super) const WEIGHT_RATE: f64 = 0.2;

/// The step of a weight whose penalty is incurred twice as often as its class's, and the pull back.
pub(super) const DEVIATION_RATE: f64 = 0.03;
pub(super) const DEVIATION_DECAY: f64 = 0.5;

/// The best weights are close to those at which an infeasible point takes over. This much above
/// them costs few hits, and leaves room for a device's noise and another sampler's schedule.
pub(super) const SAFETY: f64 = 0.1;

/// Beside each read of the best cost, the k-th best cost counts this over k, once in a batch.
/// That tells weights apart while the best is rare, and never pays for piling on a runner-up.
pub(super) const RUNNER_UP_REWARD: f64 = 0.1;

/// The most distinct costs that are ranked.
pub(super) const RANKED: usize = 32;

/// A weight keeps this many steps, so that sums of the table's terms stay exact where costs are.
pub(super) const WEIGHT_STEPS: f64 = 32.0;

/// A slack's heaviest bits are split into at most this many. More cost bits and gain little.
pub(super) const SLACK_PIECES: u64 = 8;
