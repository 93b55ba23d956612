//! Everything that a QUBO adds to its structure's table, as terms and as squares of linear forms.

use std::borrow::Cow;

use super::{
    Bit, Code, Constraint, EncodedInteger, Group, Helper, Origin, Parabola, Penalty, Polynomial,
    Quadratization, Structure,
};

/// Receives the pieces of the energy.
pub(super) trait Sink {
    fn constant(&mut self, value: f64);

    /// A term with `i` and `j` in either order.
    fn term(&mut self, i: Bit, j: Bit, weight: f64, origin: Origin);

    /// A parabola of a linear form whose bits ascend.
    fn parabola(&mut self, parabola: &Parabola<'_>);
}

/// Hands `sink` all of the energy except `structure.table`.
pub(super) fn visit(structure: &Structure, quadratization: &Quadratization, sink: &mut impl Sink) {
    for parabola in structure.parabolas().filter(|p| p.form.degree() <= 1) {
        visit_parabola(parabola, sink);
    }
    for (index, group) in (0..).zip(&structure.groups) {
        visit_group(group, Origin::Group(index), sink);
    }
    for (index, channel) in (0..).zip(&structure.channels) {
        visit_number(&channel.quotient, Origin::Channel(index), sink);
        visit_number(&channel.remainder, Origin::Channel(index), sink);
    }
    for (constraint, origin) in structure.direct_constraints() {
        sink.constant(constraint.weight * constraint.form.constant);
        for (coefficient, bits) in constraint.form.terms().filter(|term| term.1.len() <= 2) {
            let weight = constraint.weight * coefficient;
            sink.term(bits[0], bits[bits.len() - 1], weight, origin);
        }
    }
    visit_quadratization(quadratization, Bit::new(structure.num_bits()), sink);
}

fn visit_quadratization(quadratization: &Quadratization, first_helper: Bit, sink: &mut impl Sink) {
    sink.constant(quadratization.offset);
    for term in &quadratization.terms {
        sink.term(term.i, term.j, term.weight, term.origin);
    }
    for parabola in quadratization.parabolas() {
        sink.parabola(parabola);
    }
    for (bit, helper) in first_helper.onward().zip(&quadratization.helpers) {
        if let Helper::Product(product) = helper {
            for (i, j, weight) in product.terms(bit) {
                sink.term(i, j, weight, Origin::Product);
            }
        }
    }
}

fn visit_parabola(mut parabola: Parabola<'_>, sink: &mut impl Sink) {
    if !parabola.form.bits().is_sorted_by(|a, b| a < b) {
        parabola.form.to_mut().merge();
    }
    sink.parabola(&parabola);
}

fn visit_group(group: &Group, origin: Origin, sink: &mut impl Sink) {
    match group {
        Group::Number(number) => visit_number(number, origin, sink),
        Group::Permutation(p) => {
            (p.lines())
                .for_each(|line| sink.parabola(&square(p.penalty, Cow::Owned(line), origin)));
        }
    }
}

fn visit_number(number: &EncodedInteger, origin: Origin, sink: &mut impl Sink) {
    match number.code {
        Code::Weighted(_) => {}
        Code::OneHot { .. } => {
            let form = Cow::Owned(Polynomial::one_hot(number.bits()));
            sink.parabola(&square(number.penalty, form, origin));
        }
        Code::DomainWall { .. } => {
            for (sign, bits) in Polynomial::disorder(number.bits()).terms() {
                sink.term(bits[0], bits[bits.len() - 1], sign * number.penalty, origin);
            }
        }
    }
}

fn square(weight: f64, form: Cow<'_, Polynomial>, origin: Origin) -> Parabola<'_> {
    Parabola {
        weight,
        form,
        root: 0.0,
        origin,
    }
}

fn constraint_parabola(constraint: &Constraint, origin: Origin) -> Option<Parabola<'_>> {
    let mut form = Cow::Borrowed(&constraint.form);
    match &constraint.penalty {
        Penalty::Direct => None,
        Penalty::Squared => Some(square(constraint.weight, form, origin)),
        Penalty::Slack { first, weights } => {
            for (bit, &weight) in first.onward().zip(weights) {
                form.to_mut().push(-(weight as f64), &[bit]);
            }
            Some(Parabola {
                root: 1.0,
                ..square(constraint.weight / 2.0, form, origin)
            })
        }
    }
}

impl Structure {
    /// The squares in the cost, the channels and the constraints, with forms of any degree.
    pub(crate) fn parabolas(&self) -> impl Iterator<Item = Parabola<'_>> {
        let squares =
            (self.squares.iter()).map(|s| square(s.weight, Cow::Borrowed(&s.form), Origin::Cost));
        let channels = ((0..).zip(&self.channels)).map(|(k, channel)| {
            square(
                channel.weight,
                Cow::Owned(channel.residual()),
                Origin::Channel(k),
            )
        });
        let constraints = ((0..).zip(&self.constraints))
            .filter_map(|(k, constraint)| constraint_parabola(constraint, Origin::Constraint(k)));
        squares.chain(channels).chain(constraints)
    }

    /// The constraints that are not among the [`Structure::parabolas`].
    pub(crate) fn direct_constraints(&self) -> impl Iterator<Item = (&Constraint, Origin)> {
        ((0..).zip(&self.constraints))
            .filter(|(_, constraint)| matches!(constraint.penalty, Penalty::Direct))
            .map(|(index, constraint)| (constraint, Origin::Constraint(index)))
    }
}

/// Totals over all pieces, found without expanding any.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub(super) offset: f64,
    /// No coefficient and no energy is larger in magnitude.
    pub(super) magnitude: f64,
    /// An upper bound on the number of couplings.
    pub(super) couplings: usize,
    /// The couplings of the widest square.
    pub(super) widest: usize,
}

impl Totals {
    pub(super) fn of(structure: &Structure, quadratization: &Quadratization) -> Self {
        let table = &structure.table;
        let mut totals = Self {
            offset: table.offset,
            magnitude: table.magnitude(),
            couplings: table.num_couplings(),
            widest: 0,
        };
        visit(structure, quadratization, &mut totals);
        totals
    }
}

impl Sink for Totals {
    fn constant(&mut self, value: f64) {
        self.offset += value;
        self.magnitude += value.abs();
    }

    fn term(&mut self, i: Bit, j: Bit, weight: f64, _: Origin) {
        self.magnitude += weight.abs();
        self.couplings += usize::from(i != j);
    }

    fn parabola(&mut self, parabola: &Parabola<'_>) {
        let form = &parabola.form;
        let (low, high) = form.bounds();
        let reach = high - low + form.constant.abs() + parabola.root;
        let pairs = form.len() * form.len().saturating_sub(1) / 2;
        self.offset += parabola.at(form.constant);
        self.magnitude += parabola.weight.abs() * (reach * reach);
        self.couplings = self.couplings.saturating_add(pairs);
        self.widest = self.widest.max(pairs);
    }
}
