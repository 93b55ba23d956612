//! What bringing a structure to degree two adds to it: helper bits, and the terms that use them.

use std::borrow::Cow;
use std::ops::Range;

use super::{Bit, Polynomial};

/// The part of a structure that a coefficient comes from. Indices are into the structure's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Cost,
    Group(u32),
    Channel(u32),
    Constraint(u32),
    /// The penalty that keeps a helper bit equal to the product that it stands for.
    Product,
}

/// `weight·xᵢ·xⱼ`, which is a linear term when `i == j`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuboTerm {
    pub(crate) i: Bit,
    pub(crate) j: Bit,
    pub(crate) weight: f64,
    pub(crate) origin: Origin,
}

/// `weight·form·(form − root)`.
#[derive(Clone, Debug)]
pub(crate) struct Parabola<'a> {
    pub(crate) weight: f64,
    pub(crate) form: Cow<'a, Polynomial>,
    pub(crate) root: f64,
    pub(crate) origin: Origin,
}

/// A bit that stands for the product of two earlier ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProductBit {
    pub(crate) factors: [Bit; 2],
    /// What it costs to be off while both factors are on.
    pub(crate) wrongly_off: f64,
    /// The least that it costs to be on while a factor is off.
    pub(crate) wrongly_on: f64,
}

/// A bit that is not in the structure, and how it follows from earlier bits.
#[derive(Clone, Debug)]
pub(crate) enum Helper {
    Product(ProductBit),
    /// On where the constant plus these of the quadratization's `slopes` is negative.
    Switch(f64, Range<usize>),
}

/// Stands in for the structure's terms of degree three and more, and for its squares of forms that
/// are not linear. The helpers follow the structure's bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quadratization {
    pub(crate) helpers: Vec<Helper>,
    pub(crate) slopes: Vec<(Bit, f64)>,
    pub(crate) offset: f64,
    pub(crate) terms: Vec<QuboTerm>,
    /// The structure's squares that are not multiplied out, with a helper for each product in them.
    pub(crate) squares: Vec<Parabola<'static>>,
    /// Those that stand for long positive terms.
    pub(crate) identities: Vec<Parabola<'static>>,
}

impl Parabola<'_> {
    pub(crate) fn at(&self, form_value: f64) -> f64 {
        self.weight * (form_value * (form_value - self.root))
    }

    /// What a bit adds by being on, if it has `coefficient` in the form and the `rest` is given.
    pub(crate) fn step(&self, coefficient: f64, rest: f64) -> f64 {
        self.weight * coefficient * (coefficient + 2.0 * rest - self.root)
    }
}

impl ProductBit {
    /// The penalty as terms, when the product is `bit`.
    pub(super) fn terms(&self, bit: Bit) -> [(Bit, Bit, f64); 4] {
        let [a, b] = self.factors;
        let both = self.wrongly_off + self.wrongly_on;
        [
            (a, b, self.wrongly_off),
            (a, bit, -both),
            (b, bit, -both),
            (bit, bit, both + self.wrongly_on),
        ]
    }

    fn penalty(&self, on: bool, state: &[bool]) -> f64 {
        let factors_on = self.factors.iter().filter(|&&bit| state[bit.index()]);
        match (on, factors_on.count()) {
            (false, 2) => self.wrongly_off,
            (true, 1) => self.wrongly_on,
            (true, 0) => self.wrongly_off + 2.0 * self.wrongly_on,
            _ => 0.0,
        }
    }
}

impl Quadratization {
    /// Their forms are linear.
    pub(super) fn parabolas(&self) -> impl Iterator<Item = &Parabola<'static>> {
        self.squares.iter().chain(&self.identities)
    }

    /// Sets the helpers, which are the last bits of `state`.
    pub(super) fn set_auxiliaries(&self, state: &mut [bool]) {
        for (bit, helper) in (state.len() - self.helpers.len()..).zip(&self.helpers) {
            state[bit] = match helper {
                Helper::Product(product) => product.factors.iter().all(|&f| state[f.index()]),
                Helper::Switch(constant, span) => {
                    let on = self.slopes[span.clone()]
                        .iter()
                        .filter(|s| state[s.0.index()]);
                    on.fold(*constant, |sum, (_, slope)| sum + slope) < 0.0
                }
            };
        }
    }

    /// The energy at `state` less the structure's. Taken piece by piece, so that a piece whose
    /// helpers are right adds exactly 0 however large it is.
    pub(super) fn deviation(&self, state: &[bool]) -> f64 {
        if self.helpers.is_empty() {
            return 0.0;
        }
        let mut right = state.to_vec();
        self.set_auxiliaries(&mut right);
        if right == state {
            return 0.0;
        }
        let on = |term: &QuboTerm, bits: &[bool]| bits[term.i.index()] && bits[term.j.index()];
        let terms = (self.terms.iter())
            .map(|term| term.weight * (f64::from(on(term, state)) - f64::from(on(term, &right))));
        let parabolas =
            (self.parabolas()).map(|p| p.at(p.form.value(state)) - p.at(p.form.value(&right)));
        let helper_bits = &state[state.len() - self.helpers.len()..];
        let products = (self.helpers.iter().zip(helper_bits)).map(|(helper, &on)| match helper {
            Helper::Product(product) => product.penalty(on, state),
            Helper::Switch(..) => 0.0,
        });
        terms.chain(parabolas).chain(products).sum()
    }
}
