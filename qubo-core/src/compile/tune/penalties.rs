//! The penalties of a QUBO, one by one.

use crate::qubo::{
    Bit, Code, EncodedInteger, Group, Helper, Origin, Parabola, Polynomial, ProductBit, Qubo,
};

/// A function of the bits that is 0 at every feasible point whose helper bits are set to match.
#[derive(Clone, Debug)]
pub(super) struct PenaltyTerm {
    pub(super) origin: Origin,
    pub(super) shape: PenaltyShape,
    pub(super) form: Polynomial,
    /// Its weight in the proven table.
    pub(super) proven: f64,
    /// Whether that weight stays: it is the user's, or part of the penalty is mixed with the cost.
    pub(super) is_fixed: bool,
}

/// What a weight μ and a multiplier λ make of a penalty's form f.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum PenaltyShape {
    /// `μ·f² + λ·f`, the augmented Lagrangian of `f = 0`. The form is linear.
    Equality,
    /// `μ·f·(f − 1)/2`, which allows both 0 and 1 and so has no multiplier. The form is linear.
    TwoValued,
    /// `μ·f`. The form is quadratic, and never negative.
    Direct,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Weight {
    pub(crate) weight: f64,
    pub(crate) multiplier: f64,
}

impl PenaltyTerm {
    fn new(origin: Origin, shape: PenaltyShape, mut form: Polynomial, proven: f64) -> Self {
        form.merge();
        Self {
            origin,
            shape,
            form,
            proven,
            is_fixed: false,
        }
    }

    fn of_parabola(parabola: &Parabola<'_>) -> Self {
        let (shape, weight) = match parabola.root {
            0.0 => (PenaltyShape::Equality, parabola.weight),
            _ => (PenaltyShape::TwoValued, 2.0 * parabola.weight),
        };
        Self::new(parabola.origin, shape, (*parabola.form).clone(), weight)
    }
}

/// Every penalty of `qubo`. With them, [`cost_squares`] and the quadratization's terms, its
/// structure's table adds up to the whole.
pub(super) fn penalties(qubo: &Qubo) -> Vec<PenaltyTerm> {
    let (structure, quadratization) = (qubo.structure(), qubo.quadratization());
    let mut all = Vec::new();
    for (index, group) in (0..).zip(&structure.groups) {
        add_group(group, Origin::Group(index), &mut all);
    }
    for (index, channel) in (0..).zip(&structure.channels) {
        add_number(&channel.quotient, Origin::Channel(index), &mut all);
        add_number(&channel.remainder, Origin::Channel(index), &mut all);
    }
    let linear = structure.parabolas().filter(|p| p.form.degree() <= 1);
    let squares = linear.chain(quadratization.squares.iter().cloned());
    all.extend(
        (squares.filter(|p| p.origin != Origin::Cost)).map(|p| PenaltyTerm::of_parabola(&p)),
    );
    for (constraint, origin) in structure.direct_constraints() {
        let mut short = Polynomial::constant(constraint.form.constant);
        (constraint.form.terms().filter(|term| term.1.len() <= 2))
            .for_each(|(coefficient, bits)| short.push(coefficient, bits));
        all.push(PenaltyTerm {
            is_fixed: short.len() < constraint.form.len(),
            ..PenaltyTerm::new(origin, PenaltyShape::Direct, short, constraint.weight)
        });
    }
    for (bit, helper) in Bit::new(structure.num_bits())
        .onward()
        .zip(&quadratization.helpers)
    {
        if let Helper::Product(product) = helper {
            add_product(product, bit, &mut all);
        }
    }
    for penalty in &mut all {
        if let Origin::Constraint(index) = penalty.origin {
            penalty.is_fixed |= structure.constraints[index as usize].is_given;
        }
        penalty.is_fixed |= penalty.form.is_empty();
    }
    all
}

/// The parabolas of `qubo` that are not among its [`penalties`].
pub(super) fn cost_squares(qubo: &Qubo) -> impl Iterator<Item = Parabola<'_>> {
    let quadratization = qubo.quadratization();
    let linear = (qubo.structure().parabolas()).filter(|p| p.form.degree() <= 1);
    let squares = linear.chain(quadratization.squares.iter().cloned());
    (squares.filter(|p| p.origin == Origin::Cost)).chain(quadratization.identities.iter().cloned())
}

fn add_group(group: &Group, origin: Origin, all: &mut Vec<PenaltyTerm>) {
    match group {
        Group::Number(number) => add_number(number, origin, all),
        Group::Permutation(p) => all.extend(
            (p.lines())
                .map(|line| PenaltyTerm::new(origin, PenaltyShape::Equality, line, p.penalty)),
        ),
    }
}

fn add_number(number: &EncodedInteger, origin: Origin, all: &mut Vec<PenaltyTerm>) {
    let (shape, form) = match number.code {
        Code::Weighted(_) => return,
        Code::OneHot { .. } => (PenaltyShape::Equality, Polynomial::one_hot(number.bits())),
        Code::DomainWall { .. } => (PenaltyShape::Direct, Polynomial::disorder(number.bits())),
    };
    all.push(PenaltyTerm::new(origin, shape, form, number.penalty));
}

/// A product bit y = ab has a penalty for each way of being wrong: `(a − y)(b − y)` for being off,
/// and `y(2 − a − b)` for being on.
fn add_product(product: &ProductBit, y: Bit, all: &mut Vec<PenaltyTerm>) {
    let [a, b] = product.factors;
    let (mut off, mut on) = (Polynomial::default(), Polynomial::default());
    off.push(1.0, &[a.min(b), a.max(b)]);
    for (form, own) in [(&mut off, 1.0), (&mut on, 2.0)] {
        form.push(own, &[y]);
        form.push(-1.0, &[a, y]);
        form.push(-1.0, &[b, y]);
    }
    for (form, weight) in [(off, product.wrongly_off), (on, product.wrongly_on)] {
        if weight > 0.0 {
            all.push(PenaltyTerm::new(
                Origin::Product,
                PenaltyShape::Direct,
                form,
                weight,
            ));
        }
    }
}
