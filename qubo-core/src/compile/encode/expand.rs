//! A polynomial in variables, multiplied out into a polynomial in bits.

use foldhash::HashMap;

use super::classes::{ClassMonomial, Classes};
use super::encoder::Encoder;
use super::layout::Layout;
use super::pairs::Pairs;
use super::plain::PlainBits;
use super::{truth_table, walls};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{CompensatedSum, Data, EXACT, Node, NodeId, Problem, VariableId, is_integer};
use crate::qubo::{Bit, Polynomial};

/// Deeper operands are expanded first and remembered, which keeps the call stack short.
const DEPTH: usize = 48;

/// Results that took more steps than this are remembered. Repeating cheaper ones costs less than
/// storing them, and cannot add up to exponential time on shared nodes.
const WORTH_KEEPING: usize = 64;

/// Products with fewer pairs of terms than this are quick by any method.
const DENSE_PAIRS: usize = 32;

pub(super) struct Expander<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layout: &'a Layout,
    pub(super) classes: &'a Classes,
    pub(super) plain: PlainBits<'a>,
    known: HashMap<NodeId, Polynomial>,
    too_deep: Vec<NodeId>,
    steps: usize,
    /// The largest summand so far that may have been rounded, which later ones may cancel.
    pub(super) largest_inexact: f64,
}

impl<'a> Expander<'a> {
    pub(super) fn new(problem: &'a Problem, layout: &'a Layout, classes: &'a Classes) -> Self {
        Self {
            problem,
            layout,
            classes,
            plain: PlainBits::new(problem, layout),
            known: HashMap::default(),
            too_deep: Vec::new(),
            steps: 0,
            largest_inexact: 0.0,
        }
    }

    /// The merged polynomial that equals `root` wherever the bits encode values.
    pub(super) fn expand(&mut self, root: NodeId) -> Result<Polynomial> {
        let mut waiting = Vec::new();
        loop {
            let id = waiting.last().copied().unwrap_or(root);
            let polynomial = self.merged(id, 0)?;
            if !self.too_deep.is_empty() {
                waiting.append(&mut self.too_deep);
            } else if waiting.pop().is_some() {
                self.known.insert(id, polynomial);
            } else {
                return Ok(polynomial);
            }
        }
    }

    /// The expansion of `id`, which is meaningless if `too_deep` is not empty afterwards.
    fn merged(&mut self, id: NodeId, depth: usize) -> Result<Polynomial> {
        if let Some(known) = self.known.get(&id) {
            self.steps += known.len();
            return Ok(known.clone());
        }
        let mut sum = Polynomial::default();
        if depth == DEPTH {
            self.too_deep.push(id);
        }
        if !self.too_deep.is_empty() {
            return Ok(sum);
        }
        let steps_before = self.steps;
        match self.problem.graph[id] {
            Node::Product(a, b) => {
                let (a, b) = (self.merged(a, depth + 1)?, self.merged(b, depth + 1)?);
                sum = self.multiply(&a, &b)?;
            }
            Node::Power(base, exponent) => {
                let base = self.merged(base, depth + 1)?;
                sum = self.power(base, exponent)?;
            }
            _ => {
                let (mut outcome, mut constant) = (Ok(()), CompensatedSum::default());
                self.problem.graph.flatten(id, |term, weight| {
                    if outcome.is_ok() {
                        outcome = self.add(term, weight, &mut sum, depth);
                        let part = std::mem::take(&mut sum.constant);
                        constant.add(part);
                        let size = part.abs().max(weight.abs());
                        if size > self.largest_inexact
                            && !(size < EXACT && is_integer(weight) && is_integer(part))
                        {
                            self.largest_inexact = size;
                        }
                    }
                });
                outcome?;
                sum.constant = constant.value();
                sum.merge();
            }
        }
        if depth > 0 && self.too_deep.is_empty() && self.steps - steps_before > WORTH_KEEPING {
            self.known.insert(id, sum.clone());
        }
        Ok(sum)
    }

    /// Adds `weight` times a node that is not a sum.
    fn add(&mut self, id: NodeId, weight: f64, sum: &mut Polynomial, depth: usize) -> Result<()> {
        self.steps += 1;
        match self.problem.graph[id] {
            Node::One => sum.constant += weight,
            Node::Variable(variable) => {
                let levels = &self.problem.variable(variable).levels;
                self.layout
                    .encoder(variable)
                    .add_value(levels, weight, sum)?;
            }
            Node::Tabulated(data, row, column) => {
                self.add_table(
                    &self.problem.graph.data[data as usize],
                    row,
                    column,
                    weight,
                    sum,
                )?;
            }
            Node::Product(..) | Node::Power(..) => match self.plain.product(id) {
                Some(bits) => sum.push(weight, &bits),
                None => sum.add(weight, &self.merged(id, depth + 1)?),
            },
            _ => {
                return Err(Error::invalid(format!(
                    "`{}` is not a polynomial",
                    self.problem.print(id)
                )));
            }
        }
        check_size(sum.len())
    }

    /// The encoders of a table's variables, if it is over a wall and takes no product bits.
    fn wall_axes(&self, row: VariableId, column: Option<VariableId>) -> Option<[&'a Encoder; 2]> {
        let layout = self.layout;
        let axes = [
            layout.encoder(row),
            column.map_or(&Encoder::Absent, |id| layout.encoder(id)),
        ];
        (column != Some(row)
            && axes.iter().any(|a| a.is_wall())
            && axes.iter().all(|a| a.is_tabular()))
        .then_some(axes)
    }

    /// If `id` is a table over a wall whose entries are whole, not negative and somewhere 0: a
    /// polynomial for it that no assignment makes negative.
    pub(super) fn wall_penalty(&mut self, id: NodeId) -> Option<Polynomial> {
        let Node::Tabulated(data, row, column) = self.problem.graph[id] else {
            return None;
        };
        let (axes, data) = (
            self.wall_axes(row, column)?,
            &self.problem.graph.data[data as usize],
        );
        let is_count = |entry: &f64| *entry >= 0.0 && entry.fract() == 0.0;
        if !data.values.iter().all(is_count) || !data.values.contains(&0.0) {
            return None;
        }
        let mut form = Polynomial::default();
        walls::add_table(axes, |i, j| data.values[i * data.columns + j], &mut form);
        let walls = axes.into_iter().filter(|axis| axis.is_wall());
        walls::make_nonnegative(&mut form, walls.map(Encoder::bits));
        Some(form)
    }

    fn add_table(
        &mut self,
        data: &Data,
        row: VariableId,
        column: Option<VariableId>,
        weight: f64,
        sum: &mut Polynomial,
    ) -> Result<()> {
        let entry = |i: u64, j: u64| weight * data.values[i as usize * data.columns + j as usize];
        let (problem, layout) = (self.problem, self.layout);
        let add_function = |variable, function: &dyn Fn(u64) -> f64, sum: &mut Polynomial| {
            (layout.encoder(variable)).add_function(
                &problem.variable(variable).levels,
                function,
                sum,
            )
        };
        if let Some(encoders) = self.wall_axes(row, column) {
            walls::add_table(encoders, |i, j| entry(i as u64, j as u64), sum);
            return Ok(());
        }
        let Some(column) = column.filter(|&column| column != row) else {
            return add_function(row, &|i| entry(i, column.map_or(0, |_| i)), sum);
        };
        if let Some(pairs) = Pairs::new(problem, layout, row, column) {
            pairs.for_runs(data, |i, first, values| {
                for (j, value) in first.onward().zip(values).filter(|entry| *entry.1 != 0.0) {
                    sum.push(weight * value, &[i, j]);
                }
            });
            return Ok(());
        }
        for level in 0..=problem.variable(row).levels.top() {
            let (mut indicator, mut line) = (Polynomial::default(), Polynomial::default());
            add_function(row, &|i| f64::from(i == level), &mut indicator)?;
            add_function(column, &|j| entry(level, j), &mut line)?;
            sum.add(1.0, &self.multiply(&indicator, &line)?);
            check_size(sum.len())?;
        }
        Ok(())
    }

    pub(super) fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        let is_one_table = self.is_one_table(a, b);
        let pairs = if is_one_table {
            a.len()
        } else {
            a.len().saturating_mul(b.len())
        };
        if pairs > limits::PRODUCT_TERMS {
            return Err(Error::too_large(format!(
                "multiplying this out gives {pairs} terms, past the limit of {}; lower its degree, or give the inner sum a variable of its own with `require(total == ...)`",
                limits::PRODUCT_TERMS
            )));
        }
        self.steps += pairs;
        let all_free = |p: &Polynomial| p.bits().iter().all(|&bit| self.classes.is_free(bit));
        let may_be_dense = pairs > DENSE_PAIRS && all_free(a) && all_free(b);
        let mut product = match may_be_dense
            .then(|| truth_table::dense_product(a, b))
            .flatten()
        {
            Some(product) => product,
            None => self.sparse_product(a, b, is_one_table)?,
        };
        product.merge();
        Ok(product)
    }

    fn sparse_product(
        &self,
        a: &Polynomial,
        b: &Polynomial,
        is_one_table: bool,
    ) -> Result<Polynomial> {
        let mut product = Polynomial::constant(a.constant * b.constant);
        for (factor, other) in [(a, b), (b, a)] {
            factor
                .terms()
                .for_each(|(c, bits)| product.push(c * other.constant, bits));
        }
        if is_one_table {
            let entries: HashMap<&[Bit], f64> = b.terms().map(|(c, bits)| (bits, c)).collect();
            a.terms()
                .for_each(|(c, bits)| product.push(c * entries.get(bits).unwrap_or(&0.0), bits));
            return Ok(product);
        }
        let mut bits = ClassMonomial::new();
        for (c, left) in a.terms() {
            for (d, right) in b.terms() {
                if self.classes.multiply(left, right, &mut bits) {
                    check_degree(bits.len())?;
                    product.push(c * d, &bits);
                }
            }
        }
        Ok(product)
    }

    /// Whether both are linear in one one-hot number, so that only equal bits meet.
    fn is_one_table(&self, a: &Polynomial, b: &Polynomial) -> bool {
        let classes = self.classes;
        classes.exclude_each_other(a.bits())
            && classes.exclude_each_other(b.bits())
            && classes.leader(a.bits()[0]) == classes.leader(b.bits()[0])
    }

    pub(super) fn power(&mut self, base: Polynomial, exponent: u32) -> Result<Polynomial> {
        check_power(&base, exponent, self.classes)?;
        let mut power = base.clone();
        for place in (0..exponent.ilog2()).rev() {
            power = self.multiply(&power, &power)?;
            if exponent >> place & 1 == 1 {
                power = self.multiply(&power, &base)?;
            }
        }
        Ok(power)
    }
}

/// Refuses a power that is sure to be too large, before its smaller powers are built.
fn check_power(base: &Polynomial, exponent: u32, classes: &Classes) -> Result<()> {
    let free = base
        .terms()
        .filter(|(_, bits)| matches!(bits, &[bit] if classes.is_free(*bit)))
        .count();
    let degree = (exponent as usize).min(free / 2);
    let choices = (0..degree).fold(1.0, |ways, k| ways * (free - k) as f64 / (k + 1) as f64);
    check_size(choices as usize)
}

pub(super) fn check_size(terms: usize) -> Result<()> {
    if terms <= limits::TERMS {
        return Ok(());
    }
    Err(Error::too_large(format!(
        "this expands to more than {} terms; lower its degree, or use fewer variables or values",
        limits::TERMS
    )))
}

fn check_degree(degree: usize) -> Result<()> {
    if degree <= limits::DEGREE {
        return Ok(());
    }
    Err(Error::too_large(format!(
        "this multiplies more than {} bits together; state it as a condition on their sum",
        limits::DEGREE
    )))
}

pub(super) fn overflow() -> Error {
    Error::too_large(
        "this is too large for an `f64` somewhere in its domain; scale it down, or narrow the domain",
    )
}
