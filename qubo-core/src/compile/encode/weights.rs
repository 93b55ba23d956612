//! Penalty weights and multipliers, each with the argument for why it is enough.
//!
//! Every argument shows that an assignment which incurs the penalty is worse than another one: a
//! repaired one (`repair`), or a known feasible one (`duality`).
//!
//! An equality `r = 0` also gets a multiplier term `λ·r`, which is 0 wherever it holds. That evens
//! out what missing it on either side could gain, so that the weight need only exceed the mean. The
//! term goes into the cost, and the later arguments are made about that Lagrangian.

use foldhash::HashMap;

use super::classes::Classes;
use super::cost::is_linear;
use super::duality::DualityGap;
use super::repair::{Readers, Repairs, Slopes, largest, permutation_slopes};
use super::sensitivity::{CostBounds, sensitivities_of_channels};
use super::walls;
use crate::compile::flip_bounds::FlipBounds;
use crate::qubo::{Bit, Code, Constraint, EncodedInteger, Group, Penalty, Polynomial, Structure};

/// A multiplier is left out if it is this many times the cost's smallest coefficient, whose last
/// digits it would round away.
const WIDEST_MULTIPLIER: f64 = (1 << 16) as f64;

/// A weight exceeds its bound by at least this share of the mean linear cost. That is the least by
/// which an infeasible point's energy is too high, and a device has to resolve it.
const MARGIN: f64 = 1.0 / 32.0;

/// A count's weight is at least this share of the barriers that other rows raise on its bits.
const BALANCE: f64 = 0.25;

/// A wall's weight is this many times the cost of a repair. With less, a second wall is so cheap
/// at the temperature where the first still crosses its barriers that reads freeze with several.
const WALL_STIFFNESS: f64 = 4.0;

/// Sets the weight of every group, channel and constraint, and returns the constraints' multipliers.
pub(super) fn derive(structure: &mut Structure, classes: &Classes) -> Vec<f64> {
    let has_penalty = |group: &Group| match group {
        Group::Number(number) => !matches!(number.code, Code::Weighted(_)),
        Group::Permutation(_) => true,
    };
    if structure.constraints.is_empty()
        && structure.channels.is_empty()
        && !structure.groups.iter().any(has_penalty)
    {
        return Vec::new();
    }
    let mut proofs = Proofs::new(structure, classes);
    let multipliers = proofs.weigh_constraints();
    proofs.wall_repairs = walls::repair_costs(proofs.structure);
    proofs.weigh_channels();
    proofs.weigh_groups();
    balance(structure);
    multipliers
}

struct Proofs<'a> {
    structure: &'a mut Structure,
    classes: &'a Classes,
    /// `on` holds wherever no one-hot number has two bits on.
    flips: FlipBounds,
    readers: Readers,
    /// By first bit. They are found once the cost has its multipliers.
    wall_repairs: HashMap<Bit, f64>,
    /// Found only where an argument needs them.
    bounds: Option<CostBounds>,
    /// The cost of a feasible point, or a bound above it.
    feasible: f64,
    /// Coefficients that cancel leave a bound this small, and rounding would drown its weight.
    noise: f64,
    margin: f64,
    /// Found only for a multiplier other than 0.
    smallest_cost: Option<f64>,
}

impl<'a> Proofs<'a> {
    fn new(structure: &'a mut Structure, classes: &'a Classes) -> Self {
        let mut flips = FlipBounds::without_couplings(structure);
        flips.add_couplings(&structure.table, |bit| classes.leader(bit));
        let linear = structure.table.linear.iter().map(|cost| cost.abs());
        let sizes = flips.on.iter().chain(&flips.off).map(|cost| cost.abs());
        Self {
            noise: 1e-13 * linear.clone().chain(sizes).fold(0.0, f64::max),
            margin: MARGIN * linear.sum::<f64>() / structure.num_bits().max(1) as f64,
            readers: Readers::new(structure),
            structure,
            classes,
            flips,
            wall_repairs: HashMap::default(),
            bounds: None,
            feasible: f64::INFINITY,
            smallest_cost: None,
        }
    }

    /// Bounds on the cost as it stands, over valid codewords.
    fn range(&mut self) -> (f64, f64) {
        let (structure, classes) = (&*self.structure, self.classes);
        (self
            .bounds
            .get_or_insert_with(|| CostBounds::new(structure, classes)))
        .range(structure, classes)
    }

    /// A weight above `bound`. Any beats a repair that is free; this one is in scale with the cost.
    fn above(&self, bound: f64) -> f64 {
        let size = self.noise / 1e-13;
        let in_scale = just_above(size).min(1.0).max(4.0 * self.noise);
        if bound <= self.noise {
            return in_scale;
        }
        // A gap between two costs allows for their rounding, so it is never quite 0.
        let is_allowance = bound <= 1e-11 * (size + self.structure.table.offset.abs());
        just_above(bound).max(if is_allowance { in_scale } else { 0.0 })
    }

    /// Takes the argument that asks least of each constraint.
    fn slopes(&mut self) -> Vec<Slopes> {
        let Repairs { mut single, joint } =
            Repairs::new(self.structure, self.classes, &self.flips, &self.readers);
        // One flip mends a whole unit of a packing or covering row, and no gap does much better.
        let is_settled = |(c, repair): (&Constraint, &Option<Slopes>)| {
            repair.is_some() && c.form.has_unit_coefficients() && !is_equality(c)
        };
        if self
            .structure
            .constraints
            .iter()
            .zip(&single)
            .all(is_settled)
        {
            return single.into_iter().flatten().collect();
        }
        let range = self.range();
        let nonlinear = self
            .bounds
            .as_ref()
            .map_or(0.0, CostBounds::least_nonlinear);
        let gap = DualityGap::new(self.structure, range, nonlinear);
        self.feasible = gap.feasible;
        let (structure, margin) = (&*self.structure, self.margin);
        let size = |k: usize, slopes: Slopes| match is_equality(&structure.constraints[k]) {
            true => slopes.high.midpoint(slopes.low),
            false => slopes.high.max(slopes.low),
        };
        let least = |k: usize, repair: Option<Slopes>| {
            let Slopes { high, low } = gap.slopes(structure, k);
            let by_gap = Slopes {
                high: high + margin,
                low: low + margin,
            };
            (repair.filter(|&slopes| size(k, slopes) <= size(k, by_gap))).unwrap_or(by_gap)
        };
        let mut slopes: Vec<_> = (single.drain(..).enumerate())
            .map(|(k, s)| least(k, s))
            .collect();
        let saving = joint
            .iter()
            .map(|&(k, joint)| size(k, slopes[k]) - size(k, joint));
        if saving.sum::<f64>() >= 0.0 {
            joint.into_iter().for_each(|(k, joint)| slopes[k] = joint);
        }
        slopes
    }

    fn weigh_constraints(&mut self) -> Vec<f64> {
        let slopes = self.slopes();
        let mut constraints = std::mem::take(&mut self.structure.constraints);
        let weigh = |(constraint, slopes): (&mut Constraint, Slopes)| {
            // A multiplier on auxiliary bits would pay them to be wrong at feasible points.
            let is_decided = |bit: &Bit| bit.index() < self.structure.decision_bits;
            let takes_multiplier = is_equality(constraint)
                && !constraint.is_given
                && constraint.form.bits().iter().all(is_decided);
            let multiplier = if takes_multiplier {
                self.multiplier(slopes)
            } else {
                0.0
            };
            self.add_to_cost(multiplier, &constraint.form);
            constraint.weight = self.above(slopes.beyond(multiplier));
            multiplier
        };
        let multipliers = constraints.iter_mut().zip(slopes).map(weigh).collect();
        self.structure.constraints = constraints;
        multipliers
    }

    /// A round multiplier that evens out `slopes`.
    fn multiplier(&mut self, Slopes { high, low }: Slopes) -> f64 {
        let (mean, ideal) = (high.midpoint(low), high.midpoint(-low));
        let grain = (mean.max(self.margin) / 8.0).log2().floor().exp2();
        let rounded = (ideal / grain).round() * grain;
        if !rounded.is_normal() {
            return 0.0;
        }
        let table = &self.structure.table;
        let smallest = *self.smallest_cost.get_or_insert_with(|| table.smallest());
        if rounded.abs() > WIDEST_MULTIPLIER * smallest {
            0.0
        } else {
            rounded
        }
    }

    fn add_to_cost(&mut self, multiplier: f64, form: &Polynomial) {
        if multiplier == 0.0 {
            return;
        }
        self.structure.table.offset += multiplier * form.constant;
        for (coefficient, bits) in form.terms() {
            let change = multiplier * coefficient;
            self.structure.table.linear[bits[0].index()] += change;
            self.flips.add(bits, change, change);
        }
    }

    /// At every feasible point the lowest energy must be the cost, and not only at the best. So a
    /// channel outweighs all that its bits could gain.
    fn weigh_channels(&mut self) {
        if self.structure.channels.is_empty() {
            return;
        }
        let (low, high) = self.range();
        let sensitivities = sensitivities_of_channels(self.structure, self.classes, &self.readers);
        let mut channels = std::mem::take(&mut self.structure.channels);
        for (channel, sensitivity) in channels.iter_mut().zip(sensitivities) {
            let gain = sensitivity.min(high - low);
            channel.weight = self.above(gain);
            for number in [&mut channel.quotient, &mut channel.remainder] {
                let repair = self.repair_of_number(number);
                number.penalty = repair.map_or(0.0, |r| self.above(r.beyond(0.0).max(0.0) + gain));
            }
        }
        self.structure.channels = channels;
    }

    fn weigh_groups(&mut self) {
        let mut groups = std::mem::take(&mut self.structure.groups);
        let is_read: Vec<bool> = groups
            .iter()
            .map(|g| self.readers.reads_any(g.bits()))
            .collect();
        // A repair may break whatever else reads the group. The repaired point still costs at least
        // the lower bound, so the weight also covers the gap from there to a feasible point.
        let gap = is_read.contains(&true).then(|| self.range());
        let gap = gap.map_or(0.0, |(low, high)| high.min(self.feasible) - low);
        for (group, is_read) in groups.iter_mut().zip(is_read) {
            let Some(repair) = self.repair_of_group(group) else {
                continue;
            };
            let is_wall =
                matches!(group, Group::Number(n) if !matches!(n.code, Code::OneHot { .. }));
            let multiplier = if is_wall {
                0.0
            } else {
                self.multiplier(repair)
            };
            if multiplier != 0.0 {
                (group.one_hot_forms().iter()).for_each(|line| self.add_to_cost(multiplier, line));
            }
            let repair = repair.beyond(multiplier).max(0.0);
            let mut bound = repair + if is_read { gap } else { 0.0 };
            if is_wall {
                bound = bound.max(WALL_STIFFNESS * repair);
            }
            *group.penalty_mut() = self.above(bound.max(self.margin));
        }
        self.structure.groups = groups;
    }

    /// The cost of repair for each time that the penalty is incurred. All spare bits of one-hot
    /// numbers are turned off first, as [`Proofs::flips`] assumes.
    fn repair_of_number(&self, number: &EncodedInteger) -> Option<Slopes> {
        let (on, off) = (
            &self.flips.on[number.bits()],
            &self.flips.off[number.bits()],
        );
        match number.code {
            Code::Weighted(_) => None,
            // With k bits on the penalty counts (k − 1)² and the repair turns off k − 1. With
            // none on it turns on the cheapest.
            Code::OneHot { .. } => Some(Slopes {
                high: largest(off.iter().copied()),
                low: on.iter().copied().fold(f64::INFINITY, f64::min),
            }),
            Code::DomainWall { .. } => {
                let cost = self.wall_repairs[&number.first];
                Some(Slopes {
                    high: cost,
                    low: cost,
                })
            }
        }
    }

    fn repair_of_group(&self, group: &Group) -> Option<Slopes> {
        let most = |costs: &[f64]| largest(costs[group.bits()].iter().copied());
        match group {
            Group::Number(number) => self.repair_of_number(number),
            Group::Permutation(_) => Some(permutation_slopes(
                most(&self.flips.off),
                most(&self.flips.on),
            )),
        }
    }
}

fn is_equality(constraint: &Constraint) -> bool {
    matches!(constraint.penalty, Penalty::Squared) && is_linear(&constraint.form)
}

/// A row with large coefficients freezes its bits at a temperature at which a one-hot row on the
/// same bits is still molten, so an annealer would almost never meet both. The one-hot row is
/// raised to match, which adds no coefficient as large as the other row's.
fn balance(structure: &mut Structure) {
    let is_heavy = |c: &&Constraint| is_linear(&c.form) && !c.form.has_unit_coefficients();
    let mut heavy = structure.constraints.iter().filter(is_heavy).peekable();
    if heavy.peek().is_none() {
        return;
    }
    let mut barriers = vec![0f64; structure.num_bits()];
    for constraint in heavy.filter(|c| !matches!(c.penalty, Penalty::Direct)) {
        for (a, bits) in constraint.form.terms() {
            let barrier = &mut barriers[bits[0].index()];
            *barrier = barrier.max(BALANCE * constraint.weight * a * a);
        }
    }
    let raise = |weight: &mut f64, barrier: f64| {
        if barrier > *weight {
            *weight = just_above(barrier);
        }
    };
    for constraint in &mut structure.constraints {
        if is_equality(constraint)
            && constraint.form.has_unit_coefficients()
            && !constraint.is_given
        {
            let bits = constraint.form.bits().iter();
            raise(
                &mut constraint.weight,
                largest(bits.map(|&bit| barriers[bit.index()])),
            );
        }
    }
}

/// A round number 3 to 12 percent above `bound`, or the next whole one above a small whole bound.
/// The gap keeps wrong assignments from tying with right ones, rounding errors included.
fn just_above(bound: f64) -> f64 {
    if bound <= 0.0 {
        return 1.0;
    }
    let grain = (bound / 16.0).log2().floor().exp2();
    let grain = if bound.fract() == 0.0 {
        grain.max(1.0)
    } else {
        grain
    };
    ((bound / grain).ceil() + 1.0) * grain
}
