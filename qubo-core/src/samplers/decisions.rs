//! Samples a table that has structure, by stating it as a model again and searching that. Only the
//! decision bits move, and all others follow, so no penalty walls the search in.

use super::batches::Batches;
use super::samples::Samples;
use crate::error::{Result, Site};
use crate::model::{
    Affine, Binary, Declaration, Evaluation, Levels, Node, NodeId, Problem, Relation, Requirement,
    Unary,
};
use crate::qubo::{Code, Constraint, EncodedInteger, Group, Penalty, Polynomial, Qubo, Structure};
use crate::run::Run;
use crate::search::{self, Request};

/// The best that the whole portfolio finds, in up to `wanted` samples.
pub(super) fn search(qubo: &Qubo, run: &Run, wanted: usize) -> Result<Samples> {
    let (model, start) = (Decisions::new(qubo), run.controls.start.as_deref());
    let first = model.point(start.unwrap_or(&vec![false; qubo.num_bits()]));
    let request = Request {
        problem: &model.problem,
        starts: Vec::from_iter(start.map(|_| first.clone())),
        wanted,
    };
    // Where the constraints cannot all hold, the search may prove that and return no point.
    let ranked = search::search(request, run).map_or(Vec::new(), |outcome| outcome.ranked);
    let mut points: Vec<_> = ranked.into_iter().map(|best| best.point).collect();
    points.extend(points.is_empty().then_some(first));
    Ok(Samples::new(qubo, points.iter().map(|point| model.bits(point)))?.or_start(qubo, start))
}

/// One anneal of so many `sweeps` for each of the `batches`, from the bits that `start` gives it.
pub(super) fn anneal(
    qubo: &Qubo,
    run: &Run,
    batches: Batches,
    sweeps: usize,
    start: &(dyn Fn(usize) -> Option<Vec<bool>> + Sync),
) -> Samples {
    let model = Decisions::new(qubo);
    search::with_anneals(&model.problem, run, sweeps, &|anneal| {
        batches.run(qubo, run, |read, _| {
            let start = start(read).map(|bits| model.point(&bits));
            std::iter::once(model.bits(&anneal(read as u64, start.as_deref())))
        })
    })
}

/// A variable for each number, each position of a permutation, and each other decision bit.
struct Decisions<'a> {
    qubo: &'a Qubo,
    problem: Problem,
    /// Each bit of the structure as a term in those variables. Slack bits are not needed.
    bits: Vec<Affine>,
    /// The decision bits that are in no group. Their variables come last.
    singles: Vec<usize>,
}

impl<'a> Decisions<'a> {
    fn new(qubo: &'a Qubo) -> Self {
        let structure = qubo.structure();
        let mut model = Self {
            qubo,
            problem: Problem::default(),
            bits: vec![Affine::constant(0.0); structure.num_bits()],
            singles: Vec::new(),
        };
        structure
            .groups
            .iter()
            .for_each(|group| model.add_group(group));
        let mut is_single = vec![true; structure.decision_bits];
        (structure.groups.iter()).for_each(|group| is_single[group.bits()].fill(false));
        model.singles = (0..is_single.len()).filter(|&bit| is_single[bit]).collect();
        let variables = model.declare(model.singles.len(), 1, false);
        (model.singles.iter().zip(variables)).for_each(|(&bit, term)| model.bits[bit] = term);
        for channel in &structure.channels {
            let (form, divisor) = (model.term(&channel.form), channel.divisor as f64);
            let whole = model.operation(form.divided(divisor), |a| Node::Unary(Unary::Floor, a));
            let quotient = model.clamped(whole, channel.quotient.top());
            let rest = model.problem.graph.add(form, quotient.scaled(-divisor));
            let remainder = model.clamped(rest, channel.remainder.top());
            model.spell(&channel.quotient, quotient);
            model.spell(&channel.remainder, remainder);
            let residual = model.problem.graph.add(rest, remainder.scaled(-1.0));
            model.require(Relation::Eq, residual);
        }
        let cost = model.cost(structure);
        model.problem.objective.node = model.problem.graph.node(cost);
        model
    }

    fn declare(&mut self, count: usize, top: u64, is_permutation: bool) -> Vec<Affine> {
        let declaration = Declaration {
            shape: vec![count],
            is_permutation,
            ..Declaration::single("bits".to_owned(), Site::default())
        };
        let first = self
            .problem
            .declare(declaration, &Levels::grid(0.0, 1.0, top));
        let variables = self.problem.variables[first.index()..].iter();
        variables.map(|variable| variable.node.into()).collect()
    }

    fn add_group(&mut self, group: &Group) {
        match group {
            Group::Number(number) => {
                let level = self.declare(1, number.top(), false)[0];
                self.spell(number, level);
            }
            Group::Permutation(grid) => {
                let items = self.declare(grid.size, grid.size.saturating_sub(1) as u64, true);
                for (position, own) in items.into_iter().enumerate() {
                    for item in 0..grid.size {
                        self.bits[grid.bit(position, item)] =
                            self.truth(Relation::Eq, own.shifted(-(item as f64)));
                    }
                }
            }
        }
    }

    /// Sets the bits of `number` as [`Number::write`] does.
    fn spell(&mut self, number: &EncodedInteger, level: Affine) {
        let mut rest = level;
        for (place, bit) in number.bits().enumerate().rev() {
            self.bits[bit] = match &number.code {
                Code::OneHot { .. } => self.truth(Relation::Eq, level.shifted(-(place as f64))),
                Code::DomainWall { .. } => self.truth(Relation::Gt, level.shifted(-(place as f64))),
                Code::Weighted(weights) => {
                    let size = weights[place].unsigned_abs() as f64;
                    let counts = self.truth(Relation::Ge, rest.shifted(-size));
                    rest = self.problem.graph.add(rest, counts.scaled(-size));
                    if weights[place] > 0 {
                        counts
                    } else {
                        counts.scaled(-1.0).shifted(1.0)
                    }
                }
            };
        }
    }

    fn cost(&mut self, structure: &Structure) -> Affine {
        let table = &structure.table;
        let mut terms = vec![Affine::constant(table.offset), self.term(&structure.higher)];
        terms
            .extend((self.bits.iter().zip(&table.linear)).map(|(bit, &weight)| bit.scaled(weight)));
        for (i, j, weight) in table.couplings() {
            terms.push(
                self.problem
                    .graph
                    .mul(self.bits[i], self.bits[j])
                    .scaled(weight),
            );
        }
        for square in &structure.squares {
            let form = self.term(&square.form);
            terms.push(self.problem.graph.power(form, 2).scaled(square.weight));
        }
        for constraint in &structure.constraints {
            let form = self.term(&constraint.form);
            if constraint.is_proven && constraint.top == 0 {
                self.require(Relation::Eq, form);
            } else if constraint.is_proven {
                self.require(Relation::Ge, form);
                self.require(Relation::Le, form.shifted(-(constraint.top as f64)));
            } else {
                terms.push(self.excess(constraint, form).scaled(constraint.weight));
            }
        }
        self.problem.graph.sum(terms)
    }

    /// [`Constraint::excess`] of `form`.
    fn excess(&mut self, constraint: &Constraint, form: Affine) -> Affine {
        let within = self.clamped(form, constraint.top);
        let gap = self.problem.graph.add(form, within.scaled(-1.0));
        let distance = self.operation(gap, |a| Node::Unary(Unary::Abs, a));
        let factor = match constraint.penalty {
            Penalty::Direct => Affine::constant(1.0),
            Penalty::Squared => distance,
            Penalty::Slack { .. } => distance.shifted(1.0).scaled(0.5),
        };
        self.problem.graph.mul(distance, factor)
    }

    fn term(&mut self, polynomial: &Polynomial) -> Affine {
        let graph = &mut self.problem.graph;
        let mut terms = vec![Affine::constant(polynomial.constant)];
        for (coefficient, bits) in polynomial.terms() {
            let factors = bits.iter().map(|&bit| self.bits[bit.index()]);
            terms.push(factors.fold(Affine::constant(coefficient), |a, b| graph.mul(a, b)));
        }
        graph.sum(terms)
    }

    fn operation(&mut self, operand: Affine, node: impl FnOnce(NodeId) -> Node) -> Affine {
        let operand = self.problem.graph.node(operand);
        self.problem.graph.push(node(operand)).into()
    }

    fn clamped(&mut self, term: Affine, top: u64) -> Affine {
        let ends = [(Binary::Max, 0.0), (Binary::Min, top as f64)];
        ends.into_iter().fold(term, |term, (function, end)| {
            let end = self.problem.graph.node(Affine::constant(end));
            self.operation(term, |a| Node::Binary(function, a, end))
        })
    }

    fn truth(&mut self, relation: Relation, difference: Affine) -> Affine {
        let condition = self.operation(difference, |a| Node::Compare(relation, a));
        let [one, zero] = [1.0, 0.0].map(|value| self.problem.graph.node(Affine::constant(value)));
        self.operation(condition, |holds| Node::Select(holds, one, zero))
    }

    fn require(&mut self, relation: Relation, difference: Affine) {
        let condition = self
            .operation(difference, |a| Node::Compare(relation, a))
            .node;
        self.problem.requirements.push(Requirement {
            condition,
            weight: None,
            name: None,
            site: Site::default(),
        });
    }

    /// The point that `bits` stand for, or one nearby.
    fn point(&self, bits: &[bool]) -> Vec<f64> {
        let mut point = Vec::new();
        for group in &self.qubo.structure().groups {
            match group {
                Group::Number(number) => point.push(number.read(bits) as f64),
                Group::Permutation(grid) => {
                    point.extend(grid.read(bits).into_iter().map(|item| item as f64))
                }
            }
        }
        point.extend(self.singles.iter().map(|&bit| f64::from(bits[bit])));
        point
    }

    fn bits(&self, point: &[f64]) -> Vec<bool> {
        let evaluation = Evaluation::new(&self.problem, point);
        let decisions = self.bits[..self.qubo.structure().decision_bits].iter();
        let mut bits = decisions.map(|&bit| evaluation.affine(bit) > 0.5).collect();
        self.qubo.complete(&mut bits);
        bits
    }
}
