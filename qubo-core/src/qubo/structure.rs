//! What a flat table hides: the cost, the penalties, and which bits follow which.

use std::ops::Range;

use super::{Bit, Code, EncodedInteger, Polynomial, Table};

/// The energy of a QUBO before it is brought to degree two: a cost plus penalties.
///
/// A bit is *auxiliary* if it belongs to a [`Channel`] or is the slack of a [`Constraint`]. All others
/// are *decision bits*, each in a [`Group`] or on its own. Decision bits come first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Structure {
    /// The cost's terms of degree up to two, over all bits. They include the multiplier terms of
    /// equalities and one-hot groups, which are 0 wherever those hold.
    pub(crate) table: Table,
    /// The cost's terms of degree three and more.
    pub(crate) higher: Polynomial,
    /// The cost's squared sums.
    pub(crate) squares: Vec<Square>,
    pub(crate) decision_bits: usize,
    /// Ordered by their first bit.
    pub(crate) groups: Vec<Group>,
    /// Each reads decision bits and the bits of earlier channels.
    pub(crate) channels: Vec<Channel>,
    pub(crate) constraints: Vec<Constraint>,
}

/// `weight·form²`. The weight may be negative, and the form of any degree.
#[derive(Clone, Debug)]
pub(crate) struct Square {
    pub(crate) weight: f64,
    pub(crate) form: Polynomial,
}

/// Decision bits that change together.
#[derive(Clone, Debug)]
pub(crate) enum Group {
    Number(EncodedInteger),
    Permutation(Permutation),
}

/// `size²` bits, of which [`Permutation::bit`] says that a position holds an item. Each row and
/// each column costs `penalty·(Σx − 1)²`.
#[derive(Clone, Debug)]
pub(crate) struct Permutation {
    pub(crate) first: Bit,
    pub(crate) size: usize,
    pub(crate) penalty: f64,
}

/// A channelling constraint, which gives an integer-valued form bits of its own. It costs
/// `weight·(form − divisor·quotient − remainder)²`, where the remainder is below the divisor.
/// A form that leaves the range of these two numbers breaks the channel, as it would a constraint.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub(crate) form: Polynomial,
    pub(crate) divisor: u64,
    pub(crate) quotient: EncodedInteger,
    pub(crate) remainder: EncodedInteger,
    pub(crate) weight: f64,
}

/// Holds where the whole-valued `form` lies in `0..=top`, and otherwise costs at least `weight`.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) form: Polynomial,
    pub(crate) top: u64,
    pub(crate) penalty: Penalty,
    pub(crate) weight: f64,
    /// Whether the weight is known to be enough, so that a search need never break the constraint.
    pub(crate) is_proven: bool,
    /// Whether the user gave the weight. It is then never tuned, and gets no multiplier.
    pub(crate) is_given: bool,
}

/// The function of the bits that a constraint's weight multiplies.
#[derive(Clone, Debug)]
pub(crate) enum Penalty {
    /// The form itself, which no assignment makes negative. `top` is 0.
    Direct,
    /// `form²`. `top` is 0.
    Squared,
    /// `t·(t − 1)/2` with `t = form − Σ weights[k]·x[first + k]`. It vanishes at both 0 and 1, which
    /// saves the slack bit of weight 1: at-most-one and implications need none. The weights ascend.
    Slack { first: Bit, weights: Vec<u64> },
}

impl Group {
    pub(crate) fn bits(&self) -> Range<usize> {
        match self {
            Self::Number(number) => number.bits(),
            Self::Permutation(p) => p.first.index()..p.first.index() + p.size * p.size,
        }
    }

    pub(crate) fn penalty_mut(&mut self) -> &mut f64 {
        match self {
            Self::Number(number) => &mut number.penalty,
            Self::Permutation(p) => &mut p.penalty,
        }
    }

    /// The forms `Σx − 1` whose squares are its penalty; none for a weighted code or a domain wall.
    pub(crate) fn one_hot_forms(&self) -> Vec<Polynomial> {
        match self {
            Self::Permutation(p) => p.lines().collect(),
            Self::Number(number) if matches!(number.code, Code::OneHot { .. }) => {
                vec![Polynomial::one_hot(number.bits())]
            }
            Self::Number(_) => Vec::new(),
        }
    }

    pub(crate) fn penalty_at(&self, state: &[bool]) -> f64 {
        match self {
            Self::Number(number) => number.penalty * number.faults(state),
            Self::Permutation(p) => p.penalty * p.faults(state),
        }
    }
}

impl Permutation {
    pub(crate) fn bit(&self, position: usize, item: usize) -> usize {
        self.first.index() + position * self.size + item
    }

    /// The form `Σx − 1` of each row and each column.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Polynomial> {
        (0..self.size).flat_map(|k| {
            [
                Polynomial::one_hot((0..self.size).map(|item| self.bit(k, item))),
                Polynomial::one_hot((0..self.size).map(|position| self.bit(position, k))),
            ]
        })
    }

    /// How many times `state` incurs the penalty.
    pub(crate) fn faults(&self, state: &[bool]) -> f64 {
        let line = |bit: &dyn Fn(usize) -> usize| {
            ((0..self.size).filter(|&k| state[bit(k)]).count() as f64 - 1.0).powi(2)
        };
        (0..self.size)
            .map(|k| line(&|item| self.bit(k, item)) + line(&|position| self.bit(position, k)))
            .sum()
    }

    /// The item at each position. Positions that name no free item share out those left over.
    pub(crate) fn read(&self, state: &[bool]) -> Vec<usize> {
        let mut taken = vec![false; self.size];
        let mut claim = |wanted: &dyn Fn(usize) -> bool| {
            let item = (0..self.size).find(|&item| !taken[item] && wanted(item))?;
            taken[item] = true;
            Some(item)
        };
        let named: Vec<_> = (0..self.size)
            .map(|position| claim(&|item| state[self.bit(position, item)]))
            .collect();
        (named.into_iter())
            .filter_map(|item| item.or_else(|| claim(&|_| true)))
            .collect()
    }

    pub(crate) fn write(&self, items: &[usize], state: &mut [bool]) {
        state[self.bit(0, 0)..self.bit(self.size, 0)].fill(false);
        for (position, &item) in items.iter().enumerate() {
            state[self.bit(position, item)] = true;
        }
    }
}

impl Channel {
    /// The levels of quotient and remainder that come closest to the form's `value`.
    pub(crate) fn split(&self, value: f64) -> (u64, u64) {
        let value = value.max(0.0) as u64;
        let quotient = (value / self.divisor).min(self.quotient.top());
        let remainder = (value - quotient * self.divisor).min(self.remainder.top());
        (quotient, remainder)
    }

    /// The sum whose square is the penalty.
    pub(crate) fn residual(&self) -> Polynomial {
        let mut residual = self.form.clone();
        self.quotient
            .add_level(-(self.divisor as f64), &mut residual);
        self.remainder.add_level(-1.0, &mut residual);
        residual.merge();
        residual
    }

    fn penalty_at(&self, state: &[bool]) -> f64 {
        let numbers = [&self.quotient, &self.remainder];
        let faults: f64 = numbers.iter().map(|n| n.penalty * n.faults(state)).sum();
        self.weight * self.residual().value(state).powi(2) + faults
    }
}

impl Constraint {
    pub(crate) fn slack_bits(&self) -> Range<usize> {
        match &self.penalty {
            Penalty::Slack { first, weights } => first.index()..first.index() + weights.len(),
            _ => 0..0,
        }
    }

    /// Sets these weighted bits to the value of the form, or as near as they come.
    pub(crate) fn write_slack(
        &self,
        bits: impl DoubleEndedIterator<Item = (Bit, u64)>,
        state: &mut [bool],
    ) {
        let mut rest = self.form.value(state).max(0.0) as u64;
        for (bit, weight) in bits.rev() {
            let on = weight <= rest;
            state[bit.index()] = on;
            rest -= u64::from(on) * weight;
        }
    }

    pub(crate) fn holds(&self, state: &[bool]) -> bool {
        (0.0..=self.top as f64).contains(&self.form.value(state))
    }

    /// The multiple of `weight` that a `value` of the form costs when the slack follows it.
    #[inline]
    pub(crate) fn excess(&self, value: f64) -> f64 {
        let distance = (-value).max(value - self.top as f64).max(0.0);
        match self.penalty {
            Penalty::Direct => distance,
            Penalty::Squared => distance * distance,
            Penalty::Slack { .. } => distance * (distance + 1.0) / 2.0,
        }
    }

    fn penalty_at(&self, state: &[bool]) -> f64 {
        let value = self.form.value(state);
        let Penalty::Slack { first, weights } = &self.penalty else {
            return self.weight * self.excess(value);
        };
        let slack = weights.iter().zip(&state[first.index()..]);
        let rest = value - slack.map(|(&w, &on)| w * u64::from(on)).sum::<u64>() as f64;
        self.weight * (rest * (rest - 1.0) / 2.0)
    }
}

impl Structure {
    /// A structure that hides nothing.
    pub(crate) fn plain(table: Table) -> Self {
        Self {
            decision_bits: table.num_bits(),
            table,
            ..Self::default()
        }
    }

    pub(crate) fn num_bits(&self) -> usize {
        self.table.num_bits()
    }

    /// Whether the table is all there is.
    pub(crate) fn is_plain(&self) -> bool {
        self.higher.is_empty()
            && self.squares.is_empty()
            && self.groups.is_empty()
            && self.channels.is_empty()
            && self.constraints.is_empty()
    }

    pub(crate) fn cost(&self, state: &[bool]) -> f64 {
        let squares = self.squares.iter();
        let squares: f64 = squares
            .map(|s| s.weight * s.form.value(state).powi(2))
            .sum();
        self.table.value(state) + self.higher.value(state) + squares
    }

    /// The penalties, which are exactly 0 where every group, channel and constraint holds.
    pub(crate) fn penalty(&self, state: &[bool]) -> f64 {
        let groups = self.groups.iter().map(|group| group.penalty_at(state));
        let channels = self
            .channels
            .iter()
            .map(|channel| channel.penalty_at(state));
        let constraints = self.constraints.iter().map(|c| c.penalty_at(state));
        groups.chain(channels).chain(constraints).sum()
    }

    /// Whether every group is a valid codeword, and every channel and constraint holds.
    pub(crate) fn is_feasible(&self, state: &[bool]) -> bool {
        let is_valid = |group: &Group| match group {
            Group::Number(number) => number.faults(state) == 0.0,
            Group::Permutation(p) => p.faults(state) == 0.0,
        };
        let holds = |channel: &Channel| {
            let (quotient, remainder) =
                (channel.quotient.read(state), channel.remainder.read(state));
            channel.form.value(state) == (quotient * channel.divisor + remainder) as f64
        };
        self.groups.iter().all(is_valid)
            && self.channels.iter().all(holds)
            && self
                .constraints
                .iter()
                .all(|constraint| constraint.holds(state))
    }

    /// Makes every group encode a value, staying close to what it encoded.
    pub(crate) fn repair(&self, state: &mut [bool]) {
        for group in &self.groups {
            match group {
                Group::Number(number) => number.write(number.read(state), state),
                Group::Permutation(p) => p.write(&p.read(state), state),
            }
        }
    }

    /// Sets the auxiliary bits from the decision bits.
    pub(crate) fn set_auxiliaries(&self, state: &mut [bool]) {
        for channel in &self.channels {
            let (quotient, remainder) = channel.split(channel.form.value(state));
            channel.quotient.write(quotient, state);
            channel.remainder.write(remainder, state);
        }
        for constraint in &self.constraints {
            if let Penalty::Slack { weights, .. } = &constraint.penalty {
                let bits = Bit::range(constraint.slack_bits());
                constraint.write_slack(bits.zip(weights.iter().copied()), state);
            }
        }
    }
}
