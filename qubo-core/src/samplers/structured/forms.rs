//! The polynomials whose values a state keeps, and how each bit bears on them.

use std::ops::Range;

use crate::qubo::{Bit, Channel, Constraint, Polynomial, Structure};

/// What the energy does with a form's value.
#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Cost,
    Square(f64),
    Rule(Rule<'a>),
}

/// A form that must lie in a range.
#[derive(Clone, Copy)]
pub(super) struct Rule<'a> {
    top: f64,
    source: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Channel(&'a Channel),
    Constraint(&'a Constraint),
}

impl Rule<'_> {
    /// The least change to `value` that meets the rule.
    #[inline]
    pub(super) fn shortfall(&self, value: f64) -> f64 {
        match self.source {
            Source::Channel(tie) if tie.remainder.code.num_bits() == 0 && tie.divisor > 1 => {
                (tie.split(value).0 * tie.divisor) as f64 - value
            }
            _ => value.max(0.0).min(self.top) - value,
        }
    }

    /// Whether the weight is so low that the minimum may break the rule.
    pub(super) fn may_break(&self) -> bool {
        matches!(self.source, Source::Constraint(constraint) if !constraint.is_proven)
    }

    pub(super) fn weight(&self) -> f64 {
        match self.source {
            Source::Channel(tie) => tie.weight,
            Source::Constraint(constraint) => constraint.weight,
        }
    }

    /// What the QUBO charges at `value`.
    #[inline]
    pub(super) fn penalty(&self, value: f64) -> f64 {
        match self.source {
            Source::Channel(tie) => tie.weight * self.shortfall(value).powi(2),
            Source::Constraint(constraint) => constraint.weight * constraint.excess(value),
        }
    }

    /// What the search charges: `price` for each unit of shortfall, but no more than the QUBO.
    #[inline]
    pub(super) fn charge(&self, value: f64, price: f64) -> f64 {
        match self.shortfall(value).abs() {
            0.0 => 0.0,
            distance => (price * distance).min(self.penalty(value)),
        }
    }
}

impl Role<'_> {
    /// What the cost gains when the form goes from `old` to `new`.
    #[inline]
    pub(super) fn cost(&self, old: f64, new: f64) -> f64 {
        match *self {
            Self::Cost => new - old,
            Self::Square(weight) => weight * (new - old) * (new + old),
            Self::Rule(_) => 0.0,
        }
    }

    /// The same for the cost and the charge together.
    #[inline]
    pub(super) fn rise(&self, old: f64, new: f64, price: f64) -> f64 {
        match self {
            Self::Rule(rule) => rule.charge(new, price) - rule.charge(old, price),
            _ => self.cost(old, new),
        }
    }

    /// The change that would suit the form best, or 0 if it has no preferred value.
    #[inline]
    pub(super) fn shortfall(&self, value: f64) -> f64 {
        match self {
            Self::Rule(rule) => rule.shortfall(value),
            Self::Square(weight) if *weight > 0.0 => -value,
            _ => 0.0,
        }
    }
}

/// All terms of one form that hold one bit.
#[derive(Clone, Default)]
pub(super) struct Touch {
    pub(super) form: u32,
    pub(super) linear: f64,
    factors: Range<usize>,
}

/// The other bits of a product that lie in one word. The last of a product has its coefficient,
/// and those before it have 0.
#[derive(Clone, Copy, Default)]
struct Factor {
    mask: u64,
    coefficient: f64,
    word: u32,
    is_last: bool,
}

/// Ties come first and in their order, then constraints, then the cost's forms.
pub(super) struct Forms<'a> {
    pub(super) roles: Vec<Role<'a>>,
    pub(super) polynomials: Vec<&'a Polynomial>,
    pub(super) num_rules: usize,
    /// The decision bits of each form.
    members: Vec<Bit>,
    member_starts: Vec<usize>,
    touches: Vec<Touch>,
    touch_starts: Vec<usize>,
    factors: Vec<Factor>,
    /// If there are products, and all are pairs: for each factor, the touch of the other bit. A
    /// state then keeps every slope up to date, which is quicker than summing it on each look.
    partners: Vec<usize>,
    /// Each form's weight as a square, or else 0.
    pub(super) square_weights: Vec<f64>,
    /// Whether there is a square that an exchange of two bits would tend to keep small.
    pub(super) has_balances: bool,
    /// One in this many refused moves looks for a remedy. The more forms a bit is in, the likelier
    /// it is that mending one strains another.
    pub(super) remedy_odds: usize,
}

impl<'a> Forms<'a> {
    /// Leaves out the constraints that are `implied` by the way in which variables move.
    pub(super) fn new(structure: &'a Structure, implied: &[bool]) -> Self {
        let rule = |top, source| Role::Rule(Rule { top, source });
        let ties = structure.channels.iter().map(|tie| {
            let top = tie.quotient.top() as f64 * tie.divisor as f64 + tie.remainder.top() as f64;
            (rule(top, Source::Channel(tie)), &tie.form)
        });
        let constraints = (structure.constraints.iter().zip(implied))
            .filter(|&(_, &implied)| !implied)
            .map(|(c, _)| (rule(c.top as f64, Source::Constraint(c)), &c.form));
        let squares = (structure.squares.iter()).map(|s| (Role::Square(s.weight), &s.form));
        let higher = (!structure.higher.is_empty()).then_some((Role::Cost, &structure.higher));
        let (roles, polynomials): (Vec<_>, Vec<_>) =
            ties.chain(constraints).chain(squares).chain(higher).unzip();
        let square_weight = |role: &Role| match *role {
            Role::Square(weight) => weight,
            _ => 0.0,
        };
        let mut forms = Self {
            square_weights: roles.iter().map(square_weight).collect(),
            has_balances: (structure.squares.iter())
                .any(|s| s.weight > 0.0 && s.form.degree() == 1),
            partners: Vec::new(),
            remedy_odds: 1,
            num_rules: roles.partition_point(|role| matches!(role, Role::Rule(_))),
            roles,
            polynomials,
            members: Vec::new(),
            member_starts: vec![0],
            touches: Vec::new(),
            touch_starts: vec![0; structure.num_bits() + 1],
            factors: Vec::new(),
        };
        forms.index(structure.decision_bits);
        let touched = forms
            .touch_starts
            .windows(2)
            .filter(|span| span[0] < span[1])
            .count();
        let forms_per_bit = forms.touches.len() / touched.max(1);
        forms.remedy_odds = match forms.num_rules {
            0 => forms_per_bit.clamp(1, 16),
            _ => (forms_per_bit / 2).clamp(1, 8),
        };
        if forms.polynomials.iter().map(|form| form.degree()).max() == Some(2) {
            forms.partners = forms.find_partners();
        }
        forms
    }

    /// Counts each bit's touches and factors in one pass over the terms, and files them in a second.
    fn index(&mut self, decision_bits: usize) {
        let num_bits = self.touch_starts.len() - 1;
        let mut next_factor = vec![0; num_bits + 1];
        let mut last_form = vec![usize::MAX; num_bits];
        for (form, polynomial) in self.polynomials.iter().enumerate() {
            for (_, bits) in polynomial.terms() {
                for &bit in bits {
                    let at = bit as usize;
                    next_factor[at + 1] += masks(bits, bit).count();
                    if std::mem::replace(&mut last_form[at], form) != form {
                        self.touch_starts[at + 1] += 1;
                        self.members.extend((at < decision_bits).then_some(bit));
                    }
                }
            }
            self.member_starts.push(self.members.len());
        }
        for bit in 0..num_bits {
            next_factor[bit + 1] += next_factor[bit];
            self.touch_starts[bit + 1] += self.touch_starts[bit];
        }
        self.touches = vec![Touch::default(); self.touch_starts[num_bits]];
        self.factors = vec![Factor::default(); next_factor[num_bits]];
        self.file(next_factor);
    }

    fn file(&mut self, mut next_factor: Vec<usize>) {
        let mut next_touch = self.touch_starts.clone();
        let mut last_form = vec![usize::MAX; next_touch.len()];
        for (form, polynomial) in self.polynomials.iter().enumerate() {
            for (coefficient, bits) in polynomial.terms() {
                for &bit in bits {
                    let (at, next) = (bit as usize, &mut next_factor[bit as usize]);
                    if std::mem::replace(&mut last_form[at], form) != form {
                        self.touches[next_touch[at]].form = form as u32;
                        self.touches[next_touch[at]].factors = *next..*next;
                        next_touch[at] += 1;
                    }
                    let touch = &mut self.touches[next_touch[at] - 1];
                    if bits.len() == 1 {
                        touch.linear += coefficient;
                        continue;
                    }
                    for (word, mask) in masks(bits, bit) {
                        (self.factors[*next].word, self.factors[*next].mask) = (word, mask);
                        *next += 1;
                    }
                    self.factors[*next - 1].coefficient = coefficient;
                    self.factors[*next - 1].is_last = true;
                    touch.factors.end = *next;
                }
            }
        }
    }

    fn find_partners(&self) -> Vec<usize> {
        let mut partners = Vec::with_capacity(self.factors.len());
        for touch in &self.touches {
            partners.extend(self.factors[touch.factors.clone()].iter().map(|factor| {
                let other = 64 * factor.word + factor.mask.trailing_zeros();
                self.span(other).start
                    + self.touches(other).partition_point(|t| t.form < touch.form)
            }));
        }
        partners
    }

    /// The slope of every touch, if a state is to keep them; or else none.
    pub(super) fn slopes(&self, words: &[u64]) -> Vec<f64> {
        let kept = if self.partners.is_empty() {
            &[]
        } else {
            &self.touches[..]
        };
        kept.iter().map(|touch| self.slope(touch, words)).collect()
    }

    /// Brings `slopes` up to date with a flip, and returns the work.
    #[inline]
    pub(super) fn spread(&self, bit: Bit, direction: f64, slopes: &mut [f64]) -> usize {
        if slopes.is_empty() {
            return 0;
        }
        let span = self.factor_span(bit);
        for (factor, &partner) in self.factors[span.clone()]
            .iter()
            .zip(&self.partners[span.clone()])
        {
            slopes[partner] += direction * factor.coefficient;
        }
        span.len()
    }

    /// Where the bit's touches lie among all touches.
    #[inline]
    pub(super) fn span(&self, bit: Bit) -> Range<usize> {
        self.touch_starts[bit as usize]..self.touch_starts[bit as usize + 1]
    }

    #[inline]
    fn factor_span(&self, bit: Bit) -> Range<usize> {
        let touches = self.touches(bit);
        (touches.first().zip(touches.last())).map_or(0..0, |(a, z)| a.factors.start..z.factors.end)
    }

    /// The number of entries that a pass over all bits reads.
    pub(super) fn size(&self) -> usize {
        self.touches.len() + self.factors.len()
    }

    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule<'a>> {
        self.roles.iter().map_while(|role| match role {
            Role::Rule(rule) => Some(rule),
            _ => None,
        })
    }

    #[inline]
    pub(super) fn members(&self, form: usize) -> &[Bit] {
        &self.members[self.member_starts[form]..self.member_starts[form + 1]]
    }

    /// Ordered by form.
    #[inline]
    pub(super) fn touches(&self, bit: Bit) -> &[Touch] {
        &self.touches[self.span(bit)]
    }

    /// What the form gains when the touching bit goes on, with the others as in `words`.
    #[inline]
    pub(super) fn slope(&self, touch: &Touch, words: &[u64]) -> f64 {
        let (mut slope, mut all_on) = (touch.linear, true);
        if touch.factors.is_empty() {
            return slope;
        }
        for factor in &self.factors[touch.factors.clone()] {
            all_on &= words[factor.word as usize] & factor.mask == factor.mask;
            // Masking the coefficient avoids a branch that no predictor could learn.
            slope +=
                f64::from_bits(factor.coefficient.to_bits() & u64::from(all_on).wrapping_neg());
            all_on |= factor.is_last;
        }
        slope
    }

    pub(super) fn slope_in(&self, form: usize, bit: Bit, words: &[u64]) -> f64 {
        let touches = self.touches(bit);
        let found = touches.binary_search_by_key(&(form as u32), |touch| touch.form);
        found.map_or(0.0, |index| self.slope(&touches[index], words))
    }

    /// The work that products add to reading one slope of a bit, on average.
    pub(super) fn slope_work(&self, bit: Bit) -> usize {
        2 * self.factor_span(bit).len() / self.span(bit).len().max(1)
    }

    /// The work of reading all slopes of a bit.
    #[inline]
    pub(super) fn work(&self, bit: Bit) -> usize {
        4 * self.span(bit).len() + 2 * self.factor_span(bit).len()
    }
}

/// The words and masks of a product's bits, but for one.
fn masks(bits: &[Bit], without: Bit) -> impl Iterator<Item = (u32, u64)> {
    bits.chunk_by(|a, b| a / 64 == b / 64)
        .map(move |chunk| {
            let others = chunk.iter().filter(|&&bit| bit != without);
            (
                chunk[0] / 64,
                others.fold(0, |mask, bit| mask | 1 << (bit % 64)),
            )
        })
        .filter(|&(_, mask)| mask != 0)
}
