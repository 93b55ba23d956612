//! Arithmetic on truncated Taylor series.
//!
//! With intervals for terms it gives the derivatives of a function of one number, and bounds them
//! on a range. With polynomials for terms it gives the series in several arguments, one degree to
//! a term.

use smallvec::{SmallVec, smallvec};

use super::derivatives::{Coefficients, Rule};
use crate::model::{Affine, Encloser, Graph, Interval, NodeId, ONE, Problem, Ranges, Unary};

/// A value, and the terms of degree 1, 2 and so on.
#[derive(Clone, Debug)]
pub(crate) struct Series<T> {
    pub(crate) value: Interval,
    pub(crate) terms: SmallVec<[T; 3]>,
}

/// The kind of thing that the terms of a series are.
pub(super) trait Algebra {
    type Term: Copy;
    const ZERO: Self::Term;

    fn encloser(&self) -> Encloser<'_>;
    fn weighted_sum(&mut self, parts: &[(Self::Term, Interval)]) -> Self::Term;
    fn product(&mut self, a: Self::Term, b: Self::Term) -> Self::Term;
    fn unknown(&mut self) -> Self::Term;
}

impl Algebra for Encloser<'_> {
    type Term = Interval;
    const ZERO: Interval = Interval::new(0.0, 0.0);

    fn encloser(&self) -> Encloser<'_> {
        *self
    }

    fn weighted_sum(&mut self, parts: &[(Interval, Interval)]) -> Interval {
        Interval::weighted_sum(parts.iter().map(|&(term, weight)| (term * weight, 1.0)))
    }

    fn product(&mut self, a: Interval, b: Interval) -> Interval {
        if a == b { a.powi(2) } else { a * b }
    }

    fn unknown(&mut self) -> Interval {
        Interval::WHOLE
    }
}

/// Builds series in several arguments into a graph.
pub(crate) struct Expansion<'a> {
    graph: &'a mut Graph,
    ranges: &'a Ranges,
    is_defined: bool,
}

impl<'a> Expansion<'a> {
    /// The series of each of `roots`, or nothing if one has none. `nodes` are the ascending nodes
    /// below them, and `argument` gives the polynomial and its centre for those where they end.
    pub(crate) fn of(
        problem: &'a mut Problem,
        ranges: &'a Ranges,
        (nodes, roots): (&[NodeId], &[NodeId]),
        order: usize,
        argument: impl Fn(NodeId) -> Option<(Affine, f64)>,
    ) -> Option<Vec<Affine>> {
        let mut expansion = Self {
            graph: &mut problem.graph,
            ranges,
            is_defined: true,
        };
        let input = |id| {
            let (term, centre) = argument(id)?;
            Some(Series::linear::<Self>(
                centre.into(),
                term.shifted(-centre),
                order,
            ))
        };
        let all = expand(&mut expansion, nodes, order, input);
        let mut total = |root: &NodeId| {
            let series = &all[nodes.binary_search(root).ok()?];
            let value = series.value.as_point().filter(|value| value.is_finite())?;
            Some(
                expansion
                    .graph
                    .sum(series.terms.iter().copied())
                    .shifted(value),
            )
        };
        let totals = roots.iter().map(&mut total).collect();
        if expansion.is_defined { totals } else { None }
    }
}

impl Algebra for Expansion<'_> {
    type Term = Affine;
    const ZERO: Affine = Affine::constant(0.0);

    fn encloser(&self) -> Encloser<'_> {
        self.ranges.encloser(self.graph)
    }

    fn weighted_sum(&mut self, parts: &[(Affine, Interval)]) -> Affine {
        let (mut summands, mut offset) = (SmallVec::<[(NodeId, f64); 16]>::new(), 0.0);
        for &(term, weight) in parts.iter().filter(|part| part.0.node != ONE) {
            self.is_defined &= weight.width() == 0.0;
            summands.push((term.node, term.scale * weight.low));
            offset += term.offset * weight.low;
        }
        // The offset goes into the node, so that all multiples of the sum share it.
        match summands[..] {
            [] => Self::ZERO,
            [(node, scale)] if offset == 0.0 => Affine::from(node).scaled(scale),
            _ => self
                .graph
                .weighted_sum(summands.into_iter().chain([(ONE, offset)]))
                .into(),
        }
    }

    fn product(&mut self, a: Affine, b: Affine) -> Affine {
        self.graph.mul(a, b)
    }

    fn unknown(&mut self) -> Affine {
        self.is_defined = false;
        Self::ZERO
    }
}

impl<T: Copy> Series<T> {
    pub(super) fn linear<A: Algebra<Term = T>>(value: Interval, slope: T, order: usize) -> Self {
        let terms = (0..order).map(|k| if k == 0 { slope } else { A::ZERO });
        Self {
            value,
            terms: terms.collect(),
        }
    }
}

type SeriesTerms<A> = SmallVec<[<A as Algebra>::Term; 3]>;
type SeriesParts<A> = SmallVec<[(<A as Algebra>::Term, Interval); 16]>;

/// The series of each of the ascending `nodes`, starting from those that `input` gives.
pub(super) fn expand<A: Algebra>(
    algebra: &mut A,
    nodes: &[NodeId],
    order: usize,
    input: impl Fn(NodeId) -> Option<Series<A::Term>>,
) -> Vec<Series<A::Term>> {
    let mut all: Vec<Series<A::Term>> = Vec::with_capacity(nodes.len());
    for &id in nodes {
        let of = |a: NodeId| &all[nodes.partition_point(|&node| node < a)];
        let series = input(id).unwrap_or_else(|| step(algebra, id, order, of));
        all.push(series);
    }
    all
}

fn step<'s, A: Algebra<Term: 's>>(
    algebra: &mut A,
    id: NodeId,
    order: usize,
    of: impl Fn(NodeId) -> &'s Series<A::Term>,
) -> Series<A::Term> {
    let encloser = algebra.encloser();
    let value = encloser.range(id, |a| of(a).value);
    let terms = match Rule::new(encloser, id, order, value, |a| of(a).value) {
        Rule::Sum => {
            let summands = encloser.graph.summands(id).iter();
            let summands: SmallVec<[_; 16]> = summands.map(|&(a, w)| (of(a), w)).collect();
            combine(algebra, &summands, order)
        }
        Rule::Follow(a, factor) => combine(algebra, &[(of(a), factor)], order),
        Rule::Flat => smallvec![A::ZERO; order],
        Rule::Product(a, b) => multiply(algebra, of(a), of(b)),
        Rule::Compose(outer, a) => compose(algebra, &outer, &of(a).terms),
        Rule::Ratio(a, outer, b) => {
            let inverse = Series {
                value: of(b).value.recip(),
                terms: compose(algebra, &outer, &of(b).terms),
            };
            multiply(algebra, of(a), &inverse)
        }
        Rule::Power(a, b, outer) => {
            let logarithm = Series {
                value: of(a).value.unary(Unary::Ln),
                terms: compose(algebra, &outer[0], &of(a).terms),
            };
            let exponent = multiply(algebra, of(b), &logarithm);
            compose(algebra, &outer[1], &exponent)
        }
        Rule::Unknown => (0..order).map(|_| algebra.unknown()).collect(),
    };
    Series { value, terms }
}

fn combine<A: Algebra>(
    algebra: &mut A,
    summands: &[(&Series<A::Term>, f64)],
    order: usize,
) -> SeriesTerms<A> {
    let term = |k: usize| {
        let parts: SeriesParts<A> = summands
            .iter()
            .map(|&(a, w)| (a.terms[k], w.into()))
            .collect();
        algebra.weighted_sum(&parts)
    };
    (0..order).map(term).collect()
}

/// The products of a term of `a` and one of `b` that have the degree `k + 1`.
fn cross_terms<A: Algebra>(
    algebra: &mut A,
    a: &[A::Term],
    b: &[A::Term],
    k: usize,
) -> SeriesParts<A> {
    (0..k)
        .map(|j| (algebra.product(a[j], b[k - 1 - j]), 1.0.into()))
        .collect()
}

fn multiply<A: Algebra>(
    algebra: &mut A,
    a: &Series<A::Term>,
    b: &Series<A::Term>,
) -> SeriesTerms<A> {
    let term = |k: usize| {
        let mut parts = cross_terms(algebra, &a.terms, &b.terms, k);
        parts.extend([(a.terms[k], b.value), (b.terms[k], a.value)]);
        algebra.weighted_sum(&parts)
    };
    (0..a.terms.len()).map(term).collect()
}

/// `Σ outerⱼ·innerʲ⁺¹`, for an inner series without a constant.
fn compose<A: Algebra>(algebra: &mut A, outer: &Coefficients, inner: &[A::Term]) -> SeriesTerms<A> {
    let order = inner.len();
    let mut powers: SmallVec<[SeriesTerms<A>; 3]> = smallvec![inner.into()];
    for j in 1..order {
        let term = |k: usize| {
            if k < j {
                return A::ZERO;
            }
            let parts = cross_terms(algebra, &powers[j - 1], inner, k);
            algebra.weighted_sum(&parts)
        };
        let power = (0..order).map(term).collect();
        powers.push(power);
    }
    let term = |k: usize| {
        let parts: SeriesParts<A> = (0..=k).map(|j| (powers[j][k], outer[j])).collect();
        algebra.weighted_sum(&parts)
    };
    (0..order).map(term).collect()
}
