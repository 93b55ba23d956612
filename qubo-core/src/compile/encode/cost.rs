//! The objective in bits: a table, terms of higher degree, and long sums kept inside their squares.

use nalgebra::DMatrix;

use super::expand::{Expander, check_size};
use super::pairs::Pairs;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Data, Graph, Node, NodeId};
use crate::qubo::{Bit, Polynomial, RepeatedBlock, Square, TableBuilder};

/// A square of at most this many terms is cheaper multiplied out.
const SHORT_SUM: usize = 10;

/// A product of two sums that has more terms than this is kept as a difference of squares.
const LONG_PRODUCT: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Cost {
    pub(super) table: TableBuilder,
    pub(super) higher: Polynomial,
    pub(super) squares: Vec<Square>,
    last_pairs: Option<StoredPairs>,
}

struct StoredPairs {
    data: u32,
    pairs: Pairs,
    weight: f64,
    block: RepeatedBlock,
}

impl Cost {
    /// The objective of the expander's problem, negated if it is to be maximised.
    pub(super) fn new(expander: &mut Expander) -> Result<Self> {
        let problem = expander.problem;
        let objective = &problem.objective;
        let mut cost = Self::default();
        cost.reserve(expander)?;
        let mut outcome = Ok(());
        problem.graph.flatten(
            objective.node,
            #[inline(always)]
            |term, weight| {
                if let Some((i, j)) = expander.plain.pair(term) {
                    cost.table.add(i, j, objective.sign() * weight);
                } else {
                    cost.add_unless_failed(expander, term, objective.sign() * weight, &mut outcome);
                }
            },
        );
        outcome?;
        cost.higher.merge();
        cost.fold_crowded_squares(expander.layout.num_bits);
        Ok(cost)
    }

    /// Refuses tables over pairs of variables that are too large together, before any is stored.
    fn reserve(&mut self, expander: &Expander) -> Result<()> {
        let (graph, objective) = (&expander.problem.graph, &expander.problem.objective);
        if graph.data.is_empty() {
            return Ok(());
        }
        let count = |data: &Data| data.values.iter().filter(|&&v| v != 0.0).count();
        let mut entries = vec![None; graph.data.len()];
        let mut couplings = 0;
        graph.flatten(objective.node, |term, _| {
            if let Node::Tabulated(data, _, Some(_)) = graph[term] {
                couplings += *entries[data as usize]
                    .get_or_insert_with(|| count(&graph.data[data as usize]));
            }
        });
        check_size(couplings).map_err(|error| error.at(objective.site))?;
        self.table.reserve(couplings);
        Ok(())
    }

    /// Kept out of the loop over all terms, which then stays small.
    #[inline(never)]
    fn add_unless_failed(
        &mut self,
        expander: &mut Expander,
        id: NodeId,
        weight: f64,
        outcome: &mut Result<()>,
    ) {
        let problem = expander.problem;
        if outcome.is_ok()
            && let Err(error) = self.add(expander, id, weight)
        {
            *outcome = Err(error.at(problem.quote(id, problem.objective.site)));
        }
    }

    fn add(&mut self, expander: &mut Expander, id: NodeId, weight: f64) -> Result<()> {
        let graph = &expander.problem.graph;
        match graph[id] {
            Node::Product(a, b) => match expander.plain.product(id) {
                Some(bits) => self.add_term(weight, &bits),
                None => {
                    let (a, b) = (expander.expand(a)?, expander.expand(b)?);
                    self.add_product(expander, a, b, weight)?;
                }
            },
            Node::Power(base, exponent) if exponent % 2 == 0 => {
                let base = expander.expand(base)?;
                let form = expander.power(base, exponent / 2)?;
                self.add_square(expander, form, weight)?;
            }
            Node::Tabulated(data, row, Some(column))
                if let Some(pairs) = Pairs::new(expander.problem, expander.layout, row, column) =>
            {
                self.add_pairs(graph, data, pairs, weight);
            }
            _ => self.add_polynomial(&expander.expand(id)?, weight),
        }
        check_size(self.table.num_couplings() + self.higher.len())
    }

    /// A tour reads one table between each position and the next, so its weights are stored once.
    fn add_pairs(&mut self, graph: &Graph, data: u32, pairs: Pairs, weight: f64) {
        if let Some(last) = &self.last_pairs
            && (last.data, last.pairs.shape, last.weight) == (data, pairs.shape, weight)
        {
            let row_shift = pairs.earlier.index() as i32 - last.pairs.earlier.index() as i32;
            let column_shift = pairs.later.index() as i32 - last.pairs.later.index() as i32;
            return self.table.repeat(&last.block, row_shift, column_shift);
        }
        let block = self.table.block(|table| {
            pairs.for_runs(&graph.data[data as usize], |i, first, values| {
                table.add_run(i, first, values, weight);
            });
        });
        self.last_pairs = Some(StoredPairs {
            data,
            pairs,
            weight,
            block,
        });
    }

    fn add_polynomial(&mut self, polynomial: &Polynomial, weight: f64) {
        self.table.offset += weight * polynomial.constant;
        for (coefficient, bits) in polynomial.terms() {
            self.add_term(weight * coefficient, bits);
        }
    }

    fn add_term(&mut self, weight: f64, bits: &[Bit]) {
        match *bits {
            [i] => self.table.add(i, i, weight),
            [i, j] => self.table.add(i, j, weight),
            _ => self.higher.push(weight, bits),
        }
    }

    fn add_square(&mut self, expander: &mut Expander, form: Polynomial, weight: f64) -> Result<()> {
        if form.len() <= SHORT_SUM || expander.classes.exclude_each_other(form.bits()) {
            self.add_polynomial(&expander.multiply(&form, &form)?, weight);
        } else if !is_linear(&form) && form.len() > limits::SQUARED_PRODUCTS {
            return Err(Error::too_large(format!(
                "this squares a sum of {} products, past the limit of {}; lower its degree, or give the inner sum a variable of its own with `require(total == ...)`",
                form.len(),
                limits::SQUARED_PRODUCTS
            )));
        } else {
            self.squares.push(Square { weight, form });
        }
        Ok(())
    }

    fn add_product(
        &mut self,
        expander: &mut Expander,
        a: Polynomial,
        b: Polynomial,
        weight: f64,
    ) -> Result<()> {
        if let Some(ratio) = proportion(&a, &b).filter(|_| a.len() > SHORT_SUM) {
            // b = ratio·a + rest, as in `size * (n - size)`.
            self.add_polynomial(&a, weight * (b.constant - ratio * a.constant));
            return self.add_square(expander, a, weight * ratio);
        }
        if a.len().saturating_mul(b.len()) <= LONG_PRODUCT
            || a.len().min(b.len()) <= SHORT_SUM
            || !is_linear(&a)
            || !is_linear(&b)
        {
            self.add_polynomial(&expander.multiply(&a, &b)?, weight);
            return Ok(());
        }
        // 4ab = (a + b)² − (a − b)². A power of two brings both to one size without rounding.
        let size = |p: &Polynomial| p.bounds().1 - p.bounds().0;
        let balance = (size(&a) / size(&b)).log2().round().exp2();
        for sign in [1.0, -1.0] {
            let mut form = a.clone();
            form.add(sign * balance, &b);
            form.merge();
            self.add_square(expander, form, sign * weight / (4.0 * balance))?;
        }
        Ok(())
    }

    /// Many squares over few bits, as in a least-squares fit, are smaller as one dense table.
    fn fold_crowded_squares(&mut self, num_bits: usize) {
        let linear = || self.squares.iter().filter(|square| is_linear(&square.form));
        let mut support: Vec<Bit> = linear()
            .flat_map(|square| square.form.bits())
            .copied()
            .collect();
        let stored = support.len();
        support.sort_unstable();
        support.dedup();
        if stored <= support.len() * support.len() / 2 {
            return;
        }
        let mut place = vec![0; num_bits];
        (support.iter().enumerate()).for_each(|(k, &bit)| place[bit.index()] = k);
        let mut gram = DMatrix::<f64>::zeros(support.len(), support.len());
        let mut dense = nalgebra::DVector::zeros(support.len());
        for Square { weight, form } in self
            .squares
            .extract_if(.., |square| is_linear(&square.form))
        {
            self.table.offset += weight * form.constant * form.constant;
            dense.fill(0.0);
            for (coefficient, bits) in form.terms() {
                dense[place[bits[0].index()]] = coefficient;
                self.table
                    .add(bits[0], bits[0], 2.0 * weight * form.constant * coefficient);
            }
            gram.syger(weight, &dense, &dense, 1.0);
        }
        for (k, &i) in support.iter().enumerate() {
            for (l, &j) in support.iter().enumerate().skip(k) {
                self.table
                    .add(i, j, gram[(l, k)] * if k == l { 1.0 } else { 2.0 });
            }
        }
    }
}

pub(super) fn is_linear(polynomial: &Polynomial) -> bool {
    polynomial.bits().len() == polynomial.len()
}

/// The factor from the terms of `a` to those of `b`, constants aside, if there is one.
fn proportion(a: &Polynomial, b: &Polynomial) -> Option<f64> {
    let ratio = b.terms().next()?.0 / a.terms().next()?.0;
    let mut pairs = a.terms().zip(b.terms());
    (a.len() == b.len() && pairs.all(|(a, b)| a.1 == b.1 && a.0 * ratio == b.0)).then_some(ratio)
}
