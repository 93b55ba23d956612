//! Terms whose method the user chose.

use foldhash::HashMap;

use super::fits::{LoweredArgument, padded};
use super::state::{Lowering, Value};
use crate::compile::approximate::methods::spline::Spline;
use crate::compile::approximate::methods::{chebyshev, fourier, lagrange, taylor};
use crate::compile::approximate::numerics::{Expansion, Piece, Region, Span};
use crate::digits::number;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Affine, Interval, Node, NodeId, ONE, Wrapper};

/// The points into which a spline inside another wrapper divides an argument without a congruence.
const SPLINE_POINTS: f64 = (1u64 << 30) as f64;

impl Lowering<'_> {
    /// Lowers the function `truth` by the method of `wrapped`.
    pub(super) fn lower_as_chosen(
        &mut self,
        wrapped: NodeId,
        truth: &Region,
        argument: LoweredArgument,
        budget: f64,
    ) -> Result<Value> {
        let (wrapper, (domain, value)) =
            (self.wrapper(wrapped), (self.domain(argument), argument.1));
        let root = self.without_wrappers(truth)?;
        let target = (root != truth.root).then(|| self.region(root, &[argument.0]));
        let target = target.as_ref().unwrap_or(truth);
        match wrapper {
            Wrapper::Exact => self.forced_table(wrapped, [target, truth], argument),
            Wrapper::Fourier { period, terms } => {
                let series = self.harmonics([target, truth], argument.0, domain, (period, terms));
                let series = self.region(series, &[argument.0]);
                let value = self.lower_function(wrapped, [&series, truth], argument, budget)?;
                if let Some(choice) = self.choices.last_mut() {
                    choice.method =
                        format!("Fourier series of {terms} terms, as a {}", choice.method);
                }
                Ok(value)
            }
            Wrapper::Spline { pieces, degree } => {
                let rounding = budget / 4.0 / self.slope(target, Span::continuous(domain));
                let whole = self.whole(
                    value,
                    rounding.min(domain.width() / 64.0 / pieces as f64),
                    false,
                )?;
                let width = (whole.span.count() as u64).div_ceil(pieces as u64);
                let spline = Spline::fit(self.function(target, domain), whole.span, width, degree);
                self.lower_spline(wrapped, [target, truth], argument, whole, &spline)
            }
            _ => {
                let span = self.span_of(value);
                let piece = self.one_piece(wrapper, [target, truth], argument.0, span, domain)?;
                let pieces = [(span, piece)];
                let error = self.error_of(truth, domain, &pieces, value.error);
                self.note(wrapped, error, || method(wrapper));
                Ok(self.polynomial(&pieces[0].1, value, error))
            }
        }
    }

    fn one_piece(
        &mut self,
        wrapper: Wrapper,
        [target, truth]: [&Region; 2],
        argument: NodeId,
        span: Span,
        domain: Interval,
    ) -> Result<Piece> {
        let function = self.function(target, domain);
        match wrapper {
            Wrapper::Taylor { order, at } => {
                let centres = self.centres(truth, argument, at);
                let function = self.function(target, domain);
                let piece = centres
                    .iter()
                    .find_map(|&centre| taylor::fit(function, centre, order));
                piece.ok_or_else(|| self.no_series(truth, argument, centres[0]))
            }
            Wrapper::Lagrange { degree } => Ok(lagrange::fit(function, span, degree)),
            Wrapper::Chebyshev { degree } => Ok(chebyshev::fit(function, span, degree, span.range)),
            _ => Err(Error::invalid("this method does not give one polynomial")),
        }
    }

    /// What `at` and `period` are measured in, as an image of `argument`: a single variable, or else
    /// the polynomial as it is written inside the function, but for a minus sign.
    fn frame(&self, region: &Region, argument: NodeId) -> Affine {
        let graph = &self.problem.graph;
        let mut inputs = region
            .inputs
            .iter()
            .filter(|input| input.image.node == argument);
        let Some(written) = inputs.next() else {
            return argument.into();
        };
        let (mut node, mut frame) = (written.node, written.image);
        while !self.substitutes.contains(&node)
            && let [(inner, scale)] | [(inner, scale), (ONE, _)] = *graph.summands(node)
        {
            let offset = graph
                .summands(node)
                .get(1)
                .map_or(0.0, |constant| constant.1);
            (node, frame) = (inner, frame.shifted(-offset).divided(scale));
        }
        match graph.summands(written.node) {
            _ if self.as_variable(node).is_some() || self.substitutes.contains(&node) => frame,
            _ if self.as_variable(argument).is_some() => argument.into(),
            [(_, -1.0)] => written.image.scaled(-1.0),
            _ => written.image,
        }
    }

    /// The values of `argument` about which to take a series, best first.
    fn centres(&mut self, region: &Region, argument: NodeId, at: Option<f64>) -> Vec<f64> {
        if let Some(at) = at {
            let frame = self.frame(region, argument);
            return vec![(at - frame.offset) / frame.scale];
        }
        let range = self.range(argument);
        self.follows_centre |= self.purpose.is_round;
        let Some(point) = self.purpose.centre else {
            return vec![range.middle()];
        };
        let nodes = self.problem.graph.descendants([argument], |_| true);
        let scratch = self.scratch.get_mut();
        scratch.update(&self.problem, point, nodes);
        let best = range.clamp(scratch.value(argument));
        vec![
            best,
            best + (range.middle() - best) / 8.0,
            range.low + 0.618 * range.width(),
        ]
    }

    fn no_series(&self, region: &Region, argument: NodeId, centre: f64) -> Error {
        let graph = &self.problem.graph;
        let is_opaque = |&id: &NodeId| matches!(graph[id], Node::Apply(_) | Node::Lookup(..));
        if region.nodes.iter().any(is_opaque) {
            let message = "a table of data or a function of your own has no Taylor series; use `chebyshev`, `spline` or no wrapper";
            return Error::invalid(message);
        }
        let frame = self.frame(region, argument);
        let place = number(frame.scale * centre + frame.offset);
        Error::new(
            ErrorKind::Undefined,
            format!(
                "this has no Taylor series where its argument is {place}; set `at` to a point where it is defined and smooth"
            ),
        )
    }

    /// The Fourier series of the target, as a node.
    fn harmonics(
        &mut self,
        [target, truth]: [&Region; 2],
        argument: NodeId,
        domain: Interval,
        (period, terms): (f64, usize),
    ) -> NodeId {
        let period = period / self.frame(truth, argument).scale.abs();
        // The series must not change as `solve` narrows a real interval.
        let declared = self
            .as_variable(argument)
            .and_then(|v| self.problem.declaration_of(v).interval);
        let domain = declared.map_or(domain, |(low, high)| Interval::new(low, high));
        let series = fourier::fit(
            self.function(target, domain),
            domain.middle(),
            period,
            terms,
        );
        let series = series.build(&mut self.problem.graph, argument.into());
        self.node(series)
    }

    /// A copy of the region's root in which each inner wrapper has done its work.
    fn without_wrappers(&mut self, region: &Region) -> Result<NodeId> {
        let mut copies = HashMap::<NodeId, NodeId>::default();
        for &id in region
            .nodes
            .iter()
            .filter(|&&id| region.input(id).is_none())
        {
            let copy = |id: NodeId| copies.get(&id).copied().unwrap_or(id);
            let copy = match self.problem.graph[id] {
                Node::Wrapped(_, inner) => {
                    self.analyse();
                    let stand_in = self.stand_in(id, [copy(inner), inner]);
                    stand_in.map_err(|error| self.fault(id, error))?
                }
                _ if copies.is_empty() => continue,
                _ => self.problem.graph.copy(id, copy),
            };
            copies.insert(id, copy);
        }
        self.analyse();
        Ok(copies.get(&region.root).copied().unwrap_or(region.root))
    }

    /// What the wrapper `wrapped` makes of the first of `roots`, which stands for the second.
    fn stand_in(&mut self, wrapped: NodeId, roots: [NodeId; 2]) -> Result<NodeId> {
        let wrapper = self.wrapper(wrapped);
        let argument = self
            .compositions
            .as_function(&self.ranges, roots[1])
            .argument;
        let domain = self.range(argument);
        if wrapper == Wrapper::Exact {
            return Ok(roots[0]);
        }
        let is_mixed = self.ranges.numbering.image(roots[1]).node == argument
            && !self.supports[argument].is_polynomial();
        if is_mixed || !domain.width().is_finite() {
            let message = "a wrapper inside another needs a function of one bounded argument; wrap each such function by itself";
            return Err(Error::invalid(message));
        }
        let [target, truth] = roots.map(|root| self.region(root, &[argument]));
        let mut span = self.span(argument, domain);
        let term = match wrapper {
            Wrapper::Fourier { period, terms } => {
                return Ok(self.harmonics([&target, &truth], argument, domain, (period, terms)));
            }
            Wrapper::Spline { pieces, degree } => {
                span.step = if span.step > 0.0 {
                    span.step
                } else {
                    domain.width() / SPLINE_POINTS
                };
                let width = (span.count() as u64).div_ceil(pieces as u64);
                let spline = Spline::fit(self.function(&target, domain), span, width, degree);
                spline.build(&mut self.problem.graph, argument.into())
            }
            _ => {
                let piece = self.one_piece(wrapper, [&target, &truth], argument, span, domain)?;
                piece.build(&mut self.problem.graph, argument.into())
            }
        };
        Ok(self.node(term))
    }

    /// The Taylor series of `id` in all the polynomials that it is a function of.
    pub(super) fn joint_series(&mut self, id: NodeId, wrapped: NodeId) -> Result<Value> {
        let wrapper = self.wrapper(wrapped);
        let Wrapper::Taylor { order, at } = wrapper else {
            return Err(Error::invalid("this method does not give a series"));
        };
        let arguments = self.polynomial_arguments(id);
        let truth = self.region(id, &arguments);
        let root = self.without_wrappers(&truth)?;
        let target = self.region(root, &arguments);
        let choices: Vec<_> = arguments
            .iter()
            .map(|&a| self.centres(&truth, a, at))
            .collect();
        let attempts = choices.iter().map(Vec::len).max().unwrap_or(1);
        let found = (0..attempts).find_map(|attempt| {
            let centres: Vec<f64> = choices.iter().map(|centres| centres[attempt]).collect();
            let argument = |id| {
                let input = target.input(id)?;
                Some((
                    input.image,
                    input.image.scale * centres[input.place] + input.image.offset,
                ))
            };
            let nodes = (&target.nodes[..], &[root][..]);
            let series = Expansion::of(&mut self.problem, &self.ranges, nodes, order, argument);
            self.analyse();
            Some((series?[0], centres))
        });
        let (term, centres) =
            found.ok_or_else(|| self.no_series(&truth, arguments[0], choices[0][0]))?;
        let series = self.node(term);
        let mut error = f64::INFINITY;
        if !self.purpose.is_round {
            let series = self.region(series, &arguments);
            let spans: Vec<Span> = arguments
                .iter()
                .map(|&a| self.span(a, self.range(a)))
                .collect();
            let functions =
                [&truth, &target, &series].map(|region| self.function(region, Interval::WHOLE));
            error = padded(taylor::joint_error(functions, &spans, &centres, order));
        }
        self.has_fits = true;
        self.note(wrapped, error, || method(wrapper));
        Ok(self.value(term, error))
    }

    /// The arguments of the largest polynomials in `root`, ascending.
    fn polynomial_arguments(&self, root: NodeId) -> Vec<NodeId> {
        let graph = &self.problem.graph;
        let is_polynomial = |id: NodeId| self.supports[id].is_polynomial();
        let polynomials = graph
            .descendants([root], |id| !is_polynomial(id))
            .into_iter()
            .filter(|&id| is_polynomial(id));
        let mut arguments: Vec<NodeId> = polynomials
            .map(|id| self.compositions.as_function(&self.ranges, id).argument)
            .collect();
        arguments.sort_unstable();
        arguments.dedup();
        arguments.retain(|&argument| self.constant(argument).is_none());
        arguments
    }
}

fn method(wrapper: Wrapper) -> String {
    match wrapper {
        Wrapper::Taylor { order, .. } => format!("Taylor series of order {order}"),
        Wrapper::Chebyshev { degree } => format!("Chebyshev fit of degree {degree}"),
        Wrapper::Lagrange { degree } => format!("Lagrange polynomial of degree {degree}"),
        _ => wrapper.name().into(),
    }
}
