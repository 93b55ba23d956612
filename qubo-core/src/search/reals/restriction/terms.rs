//! Records the nodes that a program needs on its tape, with their rows.

use smallvec::SmallVec;

use super::demands::Demands;
use super::{Fence, Restriction, SmoothPiece, SmoothRegion};
use crate::model::{Affine, Binary, Interval, Node, NodeId, Unary};
use crate::search::meter::Meter;
use crate::search::reals::analysis::{Analysis, Polarity, Role};
use crate::search::reals::nlp::{NlpColumn, TapeOperation};

/// An operand that depends on more columns gets one of its own, which keeps the Hessian sparse.
const WIDEST_OPERAND: usize = 200;

/// The room that a strict inequality keeps, relative to its constant and 1.
pub(super) const STRICT_MARGIN: f64 = 1e-9;

pub(super) struct Recorder<'a, 'b> {
    pub(super) out: &'b mut Restriction<'a>,
    pub(super) analysis: &'b Analysis<'a>,
    pub(super) demands: &'b Demands,
    is_fenced: bool,
    /// What stands for each node so far. A sum is recorded once something other than a sum reads it.
    images: Vec<Option<Affine>>,
}

pub(super) fn record<'a>(
    out: &mut Restriction<'a>,
    analysis: &Analysis<'a>,
    region: SmoothRegion,
    demands: &Demands,
    meter: &mut Meter,
) -> Option<()> {
    let problem = analysis.problem;
    let mut images = vec![None; problem.graph.len()];
    for (index, variable) in problem.variables.iter().enumerate() {
        let demand = demands.of(variable.node);
        if demand.varies && demand.needs_value {
            let is_discrete = analysis.roles[index] != Role::Real;
            out.variables.push(index);
            images[variable.node.index()] = Some(out.program.add_column(NlpColumn {
                bounds: region.bounds[index],
                start: out.base[index],
                is_integer: is_discrete
                    && variable.levels.step() == Some(1.0)
                    && variable.levels.low().fract() == 0.0,
            }));
        }
    }
    let mut recorder = Recorder {
        out,
        analysis,
        demands,
        is_fenced: region.is_fenced,
        images,
    };
    let mut recorded = 0;
    for (id, node) in problem.graph.nodes() {
        let demand = demands.of(id);
        if demand.varies
            && demand.needs_value
            && !matches!(node, Node::Sum { .. } | Node::Variable(_))
        {
            recorder.images[id.index()] = Some(recorder.translate(id, node));
        }
        for truth in [false, true]
            .into_iter()
            .filter(|&truth| demand.must_be[usize::from(truth)])
        {
            recorder.require(id, node, truth);
        }
        let tape = &recorder.out.program.tape;
        let work = tape.value_work() - std::mem::replace(&mut recorded, tape.value_work());
        meter.spend(20 * work).filter(|()| !tape.is_too_large())?;
    }
    for clause in &demands.clauses {
        let mut terms: Vec<_> = clause
            .iter()
            .map(|&(id, truth)| recorder.literal(id, truth).scaled(-1.0))
            .collect();
        terms.push(Affine::constant(1.0));
        recorder.at_most_zero(&terms);
    }
    let objective = recorder
        .image(problem.objective.node)
        .scaled(problem.objective.sign());
    out.program.objective = out.program.tape.slot(objective);
    Some(())
}

pub(super) fn complement(truth: Affine) -> Affine {
    truth.scaled(-1.0).shifted(1.0)
}

impl Recorder<'_, '_> {
    pub(super) fn image(&mut self, id: NodeId) -> Affine {
        if let Some(image) = self.images[id.index()] {
            return image;
        }
        let (graph, demands) = (&self.analysis.problem.graph, self.demands);
        let constant = |id| Affine::constant(demands.values.value(id));
        if !demands.of(id).varies || !matches!(graph[id], Node::Sum { .. }) {
            return constant(id);
        }
        let mut terms = SmallVec::<[Affine; 8]>::new();
        let opens =
            |inner: NodeId| demands.of(inner).varies && self.images[inner.index()].is_none();
        graph.flatten_where(id, opens, |node, weight| {
            terms.push(
                self.images[node.index()]
                    .unwrap_or_else(|| constant(node))
                    .scaled(weight),
            );
        });
        let image = self.sum(&terms);
        self.images[id.index()] = Some(image);
        image
    }

    pub(super) fn literal(&mut self, id: NodeId, truth: bool) -> Affine {
        if truth {
            self.image(id)
        } else {
            complement(self.image(id))
        }
    }

    fn sum(&mut self, terms: &[Affine]) -> Affine {
        self.out.program.tape.sum(terms)
    }

    pub(super) fn value(&self, term: Affine) -> f64 {
        self.out.program.tape.affine(term)
    }

    pub(super) fn column(&mut self, bounds: Interval, start: f64, is_integer: bool) -> Affine {
        self.out.program.add_column(NlpColumn {
            bounds,
            start,
            is_integer,
        })
    }

    pub(super) fn at_most_zero(&mut self, terms: &[Affine]) {
        let sum = self.sum(terms);
        self.out.program.add_row(sum, false);
    }

    fn apply(&mut self, operation: TapeOperation, operands: &[Affine]) -> Affine {
        let mut operands = SmallVec::<[Affine; 2]>::from_slice(operands);
        for operand in &mut operands {
            if self.out.program.tape.support(operand.node).len() > WIDEST_OPERAND {
                let own = self.column(Interval::WHOLE, self.value(*operand), false);
                let difference = self.sum(&[*operand, own.scaled(-1.0)]);
                self.out.program.add_row(difference, true);
                *operand = own;
            }
        }
        self.out.program.tape.apply(operation, &operands)
    }

    pub(super) fn product(&mut self, a: Affine, b: Affine) -> Affine {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.scaled(factor),
            (_, Some(factor)) => a.scaled(factor),
            _ => self.apply(TapeOperation::Product, &[a, b]),
        }
    }

    fn translate(&mut self, id: NodeId, node: Node) -> Affine {
        let graph = &self.analysis.problem.graph;
        if let Node::Select(condition, a, b) = node
            && let Some(truth) = self.demands.branch(condition, a, b)
        {
            return self.image(if truth { a } else { b });
        }
        if let Some(literal) = self.analysis.literals.get(&id) {
            return self
                .image(literal.node)
                .scaled(literal.scale)
                .shifted(literal.offset);
        }
        let mut x = SmallVec::<[Affine; 3]>::new();
        graph.for_operands(id, |operand| x.push(self.image(operand)));
        let here = self.demands.values.value(id);
        match node {
            Node::Compare(relation, difference) => self.indicator(id, relation, difference),
            Node::Not(_) => complement(x[0]),
            Node::And(..) => self.conjunction(x[0], x[1]),
            Node::Or(..) => complement(self.conjunction(complement(x[0]), complement(x[1]))),
            Node::Select(..) => {
                let difference = self.sum(&[x[1], x[2].scaled(-1.0)]);
                let share = self.product(x[0], difference);
                self.sum(&[x[2], share])
            }
            Node::Wrapped(..) => x[0],
            Node::Product(..) => self.product(x[0], x[1]),
            Node::Quotient(..) => match x[1].as_constant() {
                Some(divisor) => x[0].divided(divisor),
                None => self.apply(TapeOperation::Quotient, &x),
            },
            Node::Power(_, exponent) => self.apply(TapeOperation::Power(exponent.into()), &x),
            Node::Binary(Binary::Powf, ..) => match x[1].as_constant() {
                Some(exponent) => self.apply(TapeOperation::Power(exponent), &x[..1]),
                None => self.apply(TapeOperation::Powf, &x),
            },
            Node::Unary(Unary::Abs, _) => self.maximum(id, Polarity::LOW, x[0], x[0].scaled(-1.0)),
            Node::Binary(Binary::Max, ..) => self.maximum(id, Polarity::LOW, x[0], x[1]),
            Node::Binary(Binary::Min, ..) => self
                .maximum(id, Polarity::HIGH, x[0].scaled(-1.0), x[1].scaled(-1.0))
                .scaled(-1.0),
            Node::Unary(Unary::Floor, _) => {
                self.fence_between(id, here, x[0], Interval::new(here, here + 1.0), 1.0);
                Affine::constant(here)
            }
            Node::Unary(Unary::Signum, _) => {
                self.fence(
                    id,
                    x[0].scaled(-here).shifted(STRICT_MARGIN * here.abs()),
                    -here,
                );
                Affine::constant(here)
            }
            Node::Binary(function @ (Binary::Rem | Binary::RemEuclid), ..) => {
                self.remainder(id, function, x[0], x[1])
            }
            Node::Unary(function, _) => self.apply(TapeOperation::Unary(function), &x),
            Node::Curve(curve, _) => self.curve(id, curve, x[0]),
            Node::Apply(call) => {
                let arguments = graph.calls[call as usize].arguments.iter().zip(&x);
                let range = |(&argument, image): (&NodeId, &Affine)| {
                    image
                        .as_constant()
                        .map_or(self.analysis.ranges.of(argument), Interval::from)
                };
                self.apply(
                    TapeOperation::Call(call, arguments.map(range).collect()),
                    &x,
                )
            }
            // An index varies only by way of jumps, which are fenced.
            _ => Affine::constant(here),
        }
    }

    /// The piece of `id` that the region chose, or else that of the start.
    pub(super) fn piece(&self, id: NodeId, at_start: f64) -> f64 {
        self.demands.pieces.get(&id).copied().unwrap_or(at_start)
    }

    /// Keeps `term` at most 0, past which `node` is in the piece `beyond`.
    fn fence(&mut self, node: NodeId, term: Affine, beyond: f64) {
        self.out.is_piecewise = true;
        if self.is_fenced {
            self.out.program.add_row(term, false);
            self.note_fence(node, term, beyond);
        }
    }

    pub(super) fn note_fence(&mut self, node: NodeId, term: Affine, index: f64) {
        self.out.fences.push(Fence {
            term,
            beyond: SmoothPiece { node, index },
        });
    }

    /// Keeps `term` in `range`, short of its upper end. The piece above is `index + step`.
    fn fence_between(
        &mut self,
        node: NodeId,
        index: f64,
        term: Affine,
        range: Interval,
        step: f64,
    ) {
        if range.low.is_finite() {
            self.fence(node, term.scaled(-1.0).shifted(range.low), index - step);
        }
        if range.high.is_finite() {
            self.fence(
                node,
                term.shifted(STRICT_MARGIN * (1.0 + range.high.abs()) - range.high),
                index + step,
            );
        }
    }

    /// The larger of `a` and `b`, which is convex if `id` has the polarity `convex`.
    fn maximum(&mut self, id: NodeId, convex: Polarity, a: Affine, b: Affine) -> Affine {
        if self.analysis.polarities[id.index()] == convex {
            let is_abs = matches!(self.analysis.problem.graph[id], Node::Unary(..));
            let bounds = Interval::new(if is_abs { 0.0 } else { f64::NEG_INFINITY }, f64::INFINITY);
            let top = self.column(bounds, self.value(a).max(self.value(b)), false);
            [a, b]
                .into_iter()
                .for_each(|term| self.at_most_zero(&[term, top.scaled(-1.0)]));
            return top;
        }
        self.out.is_piecewise = true;
        if !self.is_fenced || self.demands.of(id).is_open {
            return self.apply(TapeOperation::Max, &[a, b]);
        }
        let difference = self.sum(&[a, b.scaled(-1.0)]);
        let sign = self.piece(id, self.value(difference).signum());
        self.fence(id, difference.scaled(-sign), -sign);
        if sign > 0.0 { a } else { b }
    }

    fn remainder(&mut self, id: NodeId, function: Binary, a: Affine, b: Affine) -> Affine {
        let (dividend, divisor) = (self.value(a), self.value(b));
        let whole = self.piece(
            id,
            ((dividend - function.value(dividend, divisor)) / divisor).round(),
        );
        let rest = self.sum(&[a, b.scaled(-whole)]);
        if b.as_constant().is_some() {
            let sign = if function == Binary::Rem {
                dividend.signum()
            } else {
                1.0
            };
            let range = Interval::new(0.0, divisor.abs());
            self.fence_between(id, whole, rest.scaled(sign), range, sign * divisor.signum());
        }
        rest
    }

    /// A spline of steps or straight segments has pieces; any other curve is smooth.
    fn curve(&mut self, id: NodeId, curve: u32, x: Affine) -> Affine {
        let pieces = self.analysis.problem.graph.curves[curve as usize].pieces();
        let is_broken = pieces.len() > 1 && pieces[0].nodes.len() <= 2;
        self.out.is_piecewise |= is_broken;
        if !is_broken || !self.is_fenced {
            return self.apply(TapeOperation::Curve(curve), &[x]);
        }
        let at_start = pieces[1..].partition_point(|piece| piece.nodes[0] <= self.value(x));
        let index = self.piece(id, at_start as f64) as usize;
        let piece = &pieces[index];
        let low = if index == 0 {
            f64::NEG_INFINITY
        } else {
            piece.nodes[0]
        };
        let high = pieces
            .get(index + 1)
            .map_or(f64::INFINITY, |next| next.nodes[0]);
        self.fence_between(id, index as f64, x, Interval::new(low, high), 1.0);
        let slope = piece.coefficients.get(1).copied().unwrap_or(0.0);
        x.shifted(-piece.nodes[0])
            .scaled(slope)
            .shifted(piece.coefficients[0])
    }
}
