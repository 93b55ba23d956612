//! A point of a landscape, on which moves are tried and then kept or undone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::forms::Role;
use super::landscape::Landscape;
use super::order::{Order, Shuffle};
use super::packed::Packed;
use super::variables::Spelling;
use crate::qubo::Bit;

/// An assignment with its energy.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) bits: Vec<bool>,
    pub(super) energy: f64,
    /// Whether it breaks only rules that may be broken.
    pub(super) is_feasible: bool,
}

/// During a trial `bits`, `values` and `levels` show the move, and all else what came before it.
pub(super) struct State<'a> {
    pub(super) land: &'a Landscape<'a>,
    pub(super) bits: Packed,
    /// What the table gains when each bit goes on.
    fields: Vec<f64>,
    /// See [`Forms::slopes`](super::forms::Forms::slopes).
    slopes: Vec<f64>,
    /// The value of each form.
    pub(super) values: Vec<f64>,
    pub(super) levels: Vec<u64>,
    pub(super) orders: Vec<Order>,
    /// What the search charges for a unit of each rule's shortfall. The QUBO's own weights are
    /// walls that no walk gets over, so these start low and adapt.
    pub(super) prices: Vec<f64>,
    pub(super) cost: f64,
    penalty: f64,
    pub(super) broken: usize,
    /// The lowest energy since the last load; `bits` has that point saved.
    pub(super) lowest: f64,
    /// The effort so far, in units of very roughly a nanosecond. Budgets count this, not time, so
    /// that answers repeat.
    pub(super) work: usize,
    pub(super) trial: Trial,
}

/// What is needed to judge a move and to undo it.
#[derive(Default)]
pub(super) struct Trial {
    flips: Vec<(Bit, f64)>,
    /// What the move adds to each bit.
    pub(super) shifts: Vec<i8>,
    table_rise: f64,
    /// The forms that changed and the dials that turned, with what they were before.
    pub(super) touched: Vec<(usize, f64)>,
    pub(super) turned: Vec<(usize, u64)>,
    is_touched: Vec<bool>,
    unsettled_ties: BinaryHeap<Reverse<usize>>,
    shuffle: Option<(usize, Shuffle)>,
}

impl<'a> State<'a> {
    pub(super) fn new(land: &'a Landscape<'a>, bits: Vec<bool>) -> Self {
        let forms = land.forms.roles.len();
        let mut state = Self {
            land,
            bits: Packed::default(),
            fields: Vec::new(),
            slopes: Vec::new(),
            values: Vec::new(),
            levels: Vec::new(),
            orders: Vec::new(),
            prices: vec![f64::INFINITY; forms],
            cost: 0.0,
            penalty: 0.0,
            broken: 0,
            lowest: 0.0,
            work: 0,
            trial: Trial {
                shifts: vec![0; land.structure.num_bits()],
                is_touched: vec![false; forms],
                ..Trial::default()
            },
        };
        state.load(bits);
        state
    }

    /// Goes to the valid point nearest to `bits`. All sums start afresh, free of rounding drift.
    pub(super) fn load(&mut self, mut bits: Vec<bool>) {
        let Landscape {
            structure,
            variables,
            couplings,
            forms,
            ..
        } = self.land;
        bits.resize(structure.num_bits(), false);
        structure.repair(&mut bits);
        for &(bit, on) in &variables.fixed {
            bits[bit as usize] = on;
        }
        for dial in &variables.dials[..variables.free_dials] {
            dial.write(dial.read(&bits), &mut bits);
        }
        self.orders = variables
            .grids
            .iter()
            .map(|grid| grid.read(&bits))
            .collect();
        for (grid, order) in variables.grids.iter().zip(&self.orders) {
            grid.write(&order.items, &mut bits);
        }
        structure.set_auxiliaries(&mut bits);
        self.levels = variables
            .dials
            .iter()
            .map(|dial| dial.read(&bits))
            .collect();
        self.values = forms
            .polynomials
            .iter()
            .map(|form| form.value(&bits))
            .collect();
        self.fields.clone_from(&structure.table.linear);
        for bit in (0..bits.len()).filter(|&bit| bits[bit]) {
            couplings.spread(bit as Bit, 1.0, &mut self.fields);
        }
        self.cost = structure.cost(&bits);
        (self.penalty, self.broken) = (0.0, 0);
        for (rule, &value) in forms.rules().zip(&self.values) {
            self.penalty += rule.penalty(value);
            self.broken += usize::from(rule.shortfall(value) != 0.0);
        }
        self.bits = Packed::new(&bits);
        self.slopes = forms.slopes(self.bits.words());
        self.lowest = self.energy();
        self.work += 3 * self.land.size();
    }

    #[inline]
    pub(super) fn energy(&self) -> f64 {
        self.cost + self.penalty
    }

    pub(super) fn point(&self) -> Point {
        let mut rules = self.land.forms.rules().zip(&self.values);
        Point {
            bits: self.bits.current(),
            energy: self.energy(),
            is_feasible: rules
                .all(|(rule, &value)| rule.may_break() || rule.shortfall(value) == 0.0),
        }
    }

    /// What flipping a single bit would add to cost and charges, and whether it would strain a
    /// form that a second change could relieve. `None` if a tie reads the bit: that takes a trial.
    #[inline]
    pub(super) fn peek(&mut self, bit: Bit) -> Option<(f64, bool)> {
        let (forms, ties) = (&self.land.forms, self.land.structure.channels.len());
        let touches = forms.touches(bit);
        if touches
            .first()
            .is_some_and(|touch| (touch.form as usize) < ties)
        {
            return None;
        }
        if self.slopes.is_empty() {
            self.work += 10 + forms.work(bit);
            let slopes = touches
                .iter()
                .map(|touch| forms.slope(touch, self.bits.words()));
            Some(self.judge(bit, slopes))
        } else {
            self.work += 10 + 3 * touches.len() / 2;
            Some(self.judge(bit, self.slopes[forms.span(bit)].iter().copied()))
        }
    }

    #[inline]
    fn judge(&self, bit: Bit, slopes: impl Iterator<Item = f64>) -> (f64, bool) {
        let (forms, direction) = (&self.land.forms, self.bits.direction(bit));
        let (mut rise, mut strains) = (direction * self.fields[bit as usize], forms.has_balances);
        for (touch, slope) in forms.touches(bit).iter().zip(slopes) {
            let (form, step) = (touch.form as usize, direction * slope);
            let (old, weight) = (self.values[form], forms.square_weights[form]);
            if weight != 0.0 {
                rise += weight * step * (2.0 * old + step);
            } else if step != 0.0 {
                let part = forms.roles[form].rise(old, old + step, self.prices[form]);
                rise += part;
                strains |= part > 0.0 && form < forms.num_rules;
            }
        }
        (rise, strains)
    }

    /// Adds a flip to the trial.
    pub(super) fn flip(&mut self, bit: Bit) {
        let (land, trial, direction) = (self.land, &mut self.trial, self.bits.direction(bit));
        let (pull, work) = land.couplings.pull(bit, &trial.flips, &trial.shifts);
        trial.table_rise += direction * (self.fields[bit as usize] + pull);
        let kept = self
            .slopes
            .get(land.forms.span(bit))
            .filter(|_| trial.flips.is_empty());
        for (index, touch) in land.forms.touches(bit).iter().enumerate() {
            let form = touch.form as usize;
            let slope = kept.map_or_else(
                || land.forms.slope(touch, self.bits.words()),
                |kept| kept[index],
            );
            if slope == 0.0 {
                continue;
            }
            if !std::mem::replace(&mut trial.is_touched[form], true) {
                trial.touched.push((form, self.values[form]));
            }
            self.values[form] += direction * slope;
            if form < land.structure.channels.len() {
                trial.unsettled_ties.push(Reverse(form));
            }
        }
        trial.flips.push((bit, direction));
        trial.shifts[bit as usize] += direction as i8;
        self.bits.toggle(bit);
        self.work += 15 + work + land.forms.work(bit);
    }

    /// Adds the turn of a dial to the trial.
    pub(super) fn turn(&mut self, dial: usize, level: u64) {
        let old = std::mem::replace(&mut self.levels[dial], level);
        if old == level {
            return;
        }
        self.trial.turned.push((dial, old));
        match &self.land.variables.dials[dial].spelling {
            Spelling::OneHot(bits) => {
                self.flip(bits[old as usize]);
                self.flip(bits[level as usize]);
            }
            Spelling::Wall(number) => {
                (old.min(level)..old.max(level)).for_each(|at| self.flip(number.first + at as Bit));
            }
            Spelling::Weighted(number, weights) => {
                let mut rest = level;
                for (place, &weight) in weights.iter().enumerate().rev() {
                    let (bit, counts) =
                        (number.first + place as Bit, weight.unsigned_abs() <= rest);
                    rest -= u64::from(counts) * weight.unsigned_abs();
                    if self.bits.get(bit) != (counts == (weight > 0)) {
                        self.flip(bit);
                    }
                }
                self.work += 3 * weights.len();
            }
        }
    }

    /// Adds a change of order to the trial, which can hold only one.
    pub(super) fn shuffle(&mut self, index: usize, shuffle: Shuffle) {
        let grid = &self.land.variables.grids[index];
        if let Some(chain) = &grid.chain {
            let (rise, work) = chain.rise(&self.orders[index].items, &shuffle);
            self.trial.table_rise += rise;
            self.work += work;
        }
        let first = grid.watched.partition_point(|&at| at < shuffle.start);
        for &position in grid.watched[first..]
            .iter()
            .take_while(|&&at| at < shuffle.end)
        {
            let items = &self.orders[index].items;
            let (old, new) = (items[position], items[shuffle.source(position)]);
            if old != new {
                self.flip(grid.bit(position, old));
                self.flip(grid.bit(position, new));
            }
            self.work += 2;
        }
        self.trial.shuffle = Some((index, shuffle));
    }

    /// Lets the ties follow, each after all that it reads.
    #[inline]
    fn settle(&mut self) {
        let mut settled = usize::MAX;
        while let Some(Reverse(tie)) = self.trial.unsettled_ties.pop() {
            if std::mem::replace(&mut settled, tie) != tie {
                let (quotient, remainder) =
                    self.land.structure.channels[tie].split(self.values[tie]);
                let first = self.land.variables.free_dials + 2 * tie;
                self.turn(first, quotient);
                self.turn(first + 1, remainder);
                self.work += 40;
            }
        }
    }

    /// What the trial adds to cost and charges.
    #[inline]
    pub(super) fn rise(&mut self) -> f64 {
        self.total(|role, old, new, price| role.rise(old, new, price))
    }

    /// What the trial adds to the cost alone.
    pub(super) fn cost_rise(&mut self) -> f64 {
        self.total(|role, old, new, _| role.cost(old, new))
    }

    #[inline]
    fn total(&mut self, part: impl Fn(&Role, f64, f64, f64) -> f64) -> f64 {
        self.settle();
        self.work += 25 + 5 * self.trial.touched.len();
        (self.trial.touched.iter()).fold(self.trial.table_rise, |sum, &(form, old)| {
            sum + part(
                &self.land.forms.roles[form],
                old,
                self.values[form],
                self.prices[form],
            )
        })
    }

    pub(super) fn undo(&mut self) {
        let trial = &mut self.trial;
        for (bit, _) in trial.flips.drain(..) {
            self.bits.toggle(bit);
            trial.shifts[bit as usize] = 0;
        }
        for (form, old) in trial.touched.drain(..) {
            (self.values[form], trial.is_touched[form]) = (old, false);
        }
        for (dial, old) in trial.turned.drain(..).rev() {
            self.levels[dial] = old;
        }
        trial.unsettled_ties.clear();
        (trial.table_rise, trial.shuffle) = (0.0, None);
    }

    pub(super) fn keep(&mut self) {
        self.settle();
        let (land, trial) = (self.land, &mut self.trial);
        for (bit, direction) in trial.flips.drain(..) {
            self.work += 8 + land.couplings.spread(bit, direction, &mut self.fields);
            self.work += land.forms.spread(bit, direction, &mut self.slopes);
            self.bits.confirm(bit);
            trial.shifts[bit as usize] = 0;
        }
        self.cost += std::mem::take(&mut trial.table_rise);
        for (form, old) in trial.touched.drain(..) {
            let (role, new) = (&land.forms.roles[form], self.values[form]);
            trial.is_touched[form] = false;
            self.cost += role.cost(old, new);
            if let Role::Rule(rule) = role {
                self.penalty += rule.penalty(new) - rule.penalty(old);
                self.broken += usize::from(rule.shortfall(new) != 0.0);
                self.broken -= usize::from(rule.shortfall(old) != 0.0);
            }
        }
        trial.turned.clear();
        if let Some((grid, shuffle)) = trial.shuffle.take() {
            self.reorder(grid, shuffle);
        }
        if self.broken == 0 {
            self.penalty = 0.0;
        }
        if self.energy() < self.lowest {
            self.lowest = self.energy();
            self.bits.save();
        }
    }

    /// Applies a shuffle to the order, and to the bits that the trial had no need to flip.
    fn reorder(&mut self, index: usize, shuffle: Shuffle) {
        let (grid, order) = (&self.land.variables.grids[index], &mut self.orders[index]);
        for position in shuffle.moved() {
            let cells =
                [position, shuffle.source(position)].map(|at| grid.bit(position, order.items[at]));
            if !self.bits.get(cells[1]) {
                for bit in cells {
                    self.bits.toggle(bit);
                    self.bits.confirm(bit);
                }
            }
            self.work += 8;
        }
        shuffle.apply(order);
    }
}
