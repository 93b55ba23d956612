//! An objective made of fractions, brought to one positive denominator.

use crate::compile::approximate::can_multiply_out;
use crate::model::{Affine, FlatSum, Graph, Node, NodeId, ONE, Problem, Ranges};

/// More distinct divisors than this raise the degree too far; they are approximated one by one.
const MOST_DIVISORS: usize = 3;
const DEEPEST: usize = 16;

/// The cost of a problem as `numerator / denominator`, in a copy of its graph.
pub(super) struct Fraction {
    pub(super) problem: Problem,
    pub(super) numerator: Affine,
    /// Positive at every feasible point.
    pub(super) denominator: Affine,
}

/// A polynomial over a product of polynomials.
struct RationalFunction {
    numerator: Affine,
    /// Ascending; a divisor may repeat.
    divisors: Vec<NodeId>,
}

impl Fraction {
    /// `None` unless the objective is a ratio of polynomials whose denominator has a known sign, and
    /// which a table over one variable or one sum would not state more cheaply.
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let (graph, objective) = (&problem.graph, &problem.objective);
        let is_quotient = |(_, node)| matches!(node, Node::Quotient(..));
        if objective.transformed.is_some() || !graph.non_polynomial().any(is_quotient) {
            return None;
        }
        let mut copy = problem.clone();
        let mut rewriter = Rewriter {
            is_polynomial: polynomial_nodes(graph),
            graph: &mut copy.graph,
            divides_variables: false,
        };
        let RationalFunction {
            numerator,
            divisors,
        } = rewriter.part(objective.node, DEEPEST)?;
        let denominator = rewriter.product(&divisors);
        let reached = graph.reached_from(divisors.iter().copied());
        let variables = problem
            .variables
            .iter()
            .filter(|v| reached[v.node.index()])
            .count();
        if !rewriter.divides_variables || variables < 2 {
            return None;
        }
        // One denominator can raise the degree past the limits, where a fit of each reciprocal does not.
        if !can_multiply_out(&copy, [numerator.node, denominator.node].into_iter()) {
            return None;
        }
        let ranges = Ranges::new(problem);
        let sign = divisors.iter().try_fold(1.0, |sign, &divisor| {
            let range = ranges.of(divisor);
            (range.low > 0.0 || range.high < 0.0).then_some(sign * range.low.signum())
        })?;
        Some(Self {
            problem: copy,
            numerator: numerator.scaled(sign * objective.sign()),
            denominator: denominator.scaled(sign),
        })
    }
}

/// Tables count too, since they are polynomials in one-hot bits.
fn polynomial_nodes(graph: &Graph) -> Vec<bool> {
    let mut is_polynomial = vec![false; graph.len()];
    for (id, node) in graph.nodes() {
        let mut is = node.is_polynomial() || matches!(node, Node::Lookup(..));
        graph.for_operands(id, |operand| is &= is_polynomial[operand.index()]);
        is_polynomial[id.index()] = is;
    }
    is_polynomial
}

struct Rewriter<'a> {
    graph: &'a mut Graph,
    is_polynomial: Vec<bool>,
    /// Whether a divided term depends on variables.
    divides_variables: bool,
}

impl Rewriter<'_> {
    fn part(&mut self, id: NodeId, depth: usize) -> Option<RationalFunction> {
        if self.is_polynomial[id.index()] {
            return Some(RationalFunction {
                numerator: id.into(),
                divisors: Vec::new(),
            });
        }
        let depth = depth.checked_sub(1)?;
        let (numerator, mut divisors) = match self.graph[id] {
            Node::Sum { .. } => return self.sum(id, depth),
            Node::Quotient(a, b) if self.is_polynomial[b.index()] => {
                self.divides_variables |= !matches!(self.graph.summands(a), [(ONE, _)]);
                let RationalFunction {
                    numerator,
                    mut divisors,
                } = self.part(a, depth)?;
                divisors.push(b);
                (numerator, divisors)
            }
            Node::Product(a, b) => {
                self.divides_variables = true;
                let (a, b) = (self.part(a, depth)?, self.part(b, depth)?);
                (
                    self.graph.mul(a.numerator, b.numerator),
                    [a.divisors, b.divisors].concat(),
                )
            }
            _ => return None,
        };
        divisors.sort_unstable();
        (divisors.len() <= MOST_DIVISORS).then_some(RationalFunction {
            numerator,
            divisors,
        })
    }

    fn sum(&mut self, id: NodeId, depth: usize) -> Option<RationalFunction> {
        let mut terms = Vec::new();
        self.graph
            .flatten(id, |term, weight| terms.push((term, weight)));
        let mut parts: Vec<RationalFunction> = Vec::new();
        let mut common = Vec::new();
        for (term, weight) in terms {
            let RationalFunction {
                numerator,
                divisors,
            } = self.part(term, depth)?;
            common.extend(without(&divisors, &common));
            if common.len() > MOST_DIVISORS {
                return None;
            }
            let numerator = numerator.scaled(weight);
            match parts.iter_mut().find(|part| part.divisors == divisors) {
                Some(part) => part.numerator = self.graph.add(part.numerator, numerator),
                None => parts.push(RationalFunction {
                    numerator,
                    divisors,
                }),
            }
        }
        // A shared numerator is factored out, so that cut/a + cut/b becomes cut·(b + a), where
        // b + a may well be constant, and not two products of a higher degree.
        let mut cofactors: Vec<(Affine, Affine)> = Vec::new();
        for RationalFunction {
            numerator,
            divisors,
        } in parts
        {
            let is_multiple = numerator.offset == 0.0;
            let (shared, scale) = if is_multiple {
                (numerator.node.into(), numerator.scale)
            } else {
                (numerator, 1.0)
            };
            let cofactor = self.product(&without(&common, &divisors)).scaled(scale);
            match cofactors.iter_mut().find(|known| known.0 == shared) {
                Some(known) => known.1 = self.graph.add(known.1, cofactor),
                None => cofactors.push((shared, cofactor)),
            }
        }
        let numerator =
            cofactors
                .into_iter()
                .fold(Affine::constant(0.0), |sum, (shared, cofactor)| {
                    let cofactor = self.folded(cofactor);
                    let product = self.graph.mul(shared, cofactor);
                    self.graph.add(sum, product)
                });
        common.sort_unstable();
        Some(RationalFunction {
            numerator,
            divisors: common,
        })
    }

    /// `term`, or the constant that is left of it if its summands cancel.
    fn folded(&self, term: Affine) -> Affine {
        let sum = FlatSum::new(self.graph, term.node, |node| node);
        if sum.terms.iter().any(|summand| summand.1 != 0.0) {
            return term;
        }
        Affine::constant(term.scale * sum.constant + term.offset)
    }

    fn product(&mut self, factors: &[NodeId]) -> Affine {
        let one = Affine::constant(1.0);
        factors.iter().fold(one, |product, &factor| {
            self.graph.mul(product, factor.into())
        })
    }
}

/// `factors` less one occurrence of each of `removed`.
fn without(factors: &[NodeId], removed: &[NodeId]) -> Vec<NodeId> {
    let mut rest = factors.to_vec();
    for factor in removed {
        if let Some(place) = rest.iter().position(|other| other == factor) {
            rest.remove(place);
        }
    }
    rest
}
