//! A polynomial multiplied out over whole numbers: the levels of variables, and tests for one level.
//! Rounding its coefficients makes any polynomial whole-valued.

use std::collections::BTreeMap;

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Data, FlatSum, Node, NodeId, Problem, Ranges, VariableId};

/// A variable's level, or with a level given, 1 where the variable has it and 0 elsewhere.
pub(super) type Atom = (VariableId, Option<u32>);

/// Ascending.
pub(super) type VariableProduct = SmallVec<[Atom; 2]>;

/// Distinct monomials in order, so that the constant comes first.
pub(super) type Monomials = Vec<(VariableProduct, f64)>;

/// For some variables, smaller ones and their weights, which add up to its level.
pub(super) type Digits = HashMap<VariableId, Vec<(VariableId, f64)>>;

pub(super) fn multiply_out(
    problem: &Problem,
    ranges: &Ranges,
    root: NodeId,
    digits: &Digits,
) -> Result<Monomials> {
    let graph = &problem.graph;
    // Sums are flattened first. That passes over partial sums, whose chain would take quadratic
    // time, and over summands that cancel, which need not be polynomials.
    let (mut wanted, mut waiting) = (BTreeMap::new(), vec![root]);
    while let Some(id) = waiting.pop() {
        wanted.entry(id).or_insert_with(|| match graph[id] {
            Node::One | Node::Sum { .. } => {
                let sum = FlatSum::new(graph, id, |node| ranges.numbering.image(node).node);
                waiting.extend(sum.terms.iter().map(|term| term.0));
                Some(sum)
            }
            _ => {
                graph.for_operands(id, |operand| waiting.push(operand));
                None
            }
        });
    }
    let mut known = HashMap::<NodeId, Monomials>::default();
    let mut expander = MonomialExpander {
        problem,
        digits,
        work: 0,
    };
    for (id, sum) in wanted {
        let monomials = expander.expand(id, sum, &known)?;
        known.insert(id, monomials);
    }
    Ok(known.remove(&root).unwrap_or_default())
}

struct MonomialExpander<'a> {
    problem: &'a Problem,
    digits: &'a Digits,
    work: usize,
}

impl MonomialExpander<'_> {
    fn expand(
        &mut self,
        id: NodeId,
        sum: Option<FlatSum>,
        known: &HashMap<NodeId, Monomials>,
    ) -> Result<Monomials> {
        let graph = &self.problem.graph;
        let monomials = match graph[id] {
            Node::Variable(variable) => {
                let levels = &self.problem.variable(variable).levels;
                let test =
                    |(level, value)| (smallvec![(variable, Some(level))], value - levels.low());
                let mut monomials = match levels.step() {
                    _ if levels.top() == 0 => Vec::new(),
                    Some(step) => {
                        let whole = [(variable, 1.0)];
                        let digits = self.digits.get(&variable).map_or(&whole[..], Vec::as_slice);
                        digits
                            .iter()
                            .map(|&(digit, weight)| (smallvec![(digit, None)], weight * step))
                            .collect()
                    }
                    None => (0..).zip(levels.values()).map(test).collect(),
                };
                monomials.push((smallvec![], levels.low()));
                monomials
            }
            Node::Tabulated(data, row, column) => {
                self.table(&graph.data[data as usize], row, column)
            }
            Node::Product(a, b) => self.product(&known[&a], &known[&b])?,
            Node::Power(a, exponent) => {
                self.spend(products_of_levels(&known[&a], exponent))?;
                let mut power = known[&a].clone();
                for _ in 1..exponent {
                    power = merged(self.product(&power, &known[&a])?);
                }
                power
            }
            _ => {
                let sum = sum.ok_or_else(|| {
                    Error::invalid("terms in this cancel to within rounding error; remove them")
                })?;
                let mut monomials = vec![(smallvec![], sum.constant)];
                for (node, weight) in sum.terms {
                    self.spend(known[&node].len())?;
                    monomials.extend(known[&node].iter().map(|(m, c)| (m.clone(), c * weight)));
                }
                monomials
            }
        };
        self.spend(monomials.len())?;
        Ok(merged(monomials))
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work <= 2 * limits::TABLE_ENTRIES {
            return Ok(());
        }
        Err(Error::too_large(format!(
            "the argument of this term multiplies out to more than {} terms; lower its degree, or give its inner sums variables of their own with `require(total == ...)`",
            limits::TABLE_ENTRIES
        )))
    }

    fn table(&self, data: &Data, row: VariableId, column: Option<VariableId>) -> Monomials {
        let top = |variable| self.problem.variable(variable).levels.top() as u32;
        let mut monomials = Vec::new();
        for i in 0..=top(row) {
            for j in 0..=column.map_or(0, top) {
                let entry = data.values[i as usize * data.columns + j as usize];
                let tests = column.map(|column| (column, Some(j)));
                monomials.extend(self.term(&[(row, Some(i))], tests.as_slice(), entry));
            }
        }
        monomials
    }

    fn product(&mut self, a: &Monomials, b: &Monomials) -> Result<Monomials> {
        self.spend(a.len().saturating_mul(b.len()))?;
        let pairs = a
            .iter()
            .flat_map(|left| b.iter().map(move |right| (left, right)));
        Ok(pairs
            .filter_map(|((a, c), (b, d))| self.term(a, b, c * d))
            .collect())
    }

    /// The product of two monomials and a coefficient, unless it is always 0.
    fn term(&self, a: &[Atom], b: &[Atom], mut coefficient: f64) -> Option<(VariableProduct, f64)> {
        let mut atoms: VariableProduct = a.iter().chain(b).copied().collect();
        atoms.sort_unstable_by(|a, b| b.cmp(a));
        atoms.dedup_by(|next, kept| {
            let is_bit = || self.problem.variable(kept.0).levels.top() == 1;
            match (kept.1, next.1) {
                _ if kept.0 != next.0 => return false,
                (Some(level), Some(other)) => coefficient *= f64::from(level == other),
                (Some(level), None) => coefficient *= f64::from(level),
                (None, _) => return is_bit(),
            }
            true
        });
        atoms.reverse();
        (coefficient != 0.0).then_some((atoms, coefficient))
    }
}

/// A lower bound on the monomials in a power of `base`.
fn products_of_levels(base: &Monomials, exponent: u32) -> usize {
    let levels = base
        .iter()
        .filter(|term| matches!(term.0[..], [(_, None)]))
        .count();
    let factors = 0..(exponent as usize).min(levels / 2);
    factors.fold(1.0, |ways, k| ways * (levels - k) as f64 / (k + 1) as f64) as usize
}

fn merged(mut monomials: Monomials) -> Monomials {
    monomials.sort_by(|a, b| a.0.cmp(&b.0));
    monomials.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            let sum = kept.1 + next.1;
            let is_noise = sum.abs() <= (1e-14 * next.1.abs()).min(1e-3);
            kept.1 = if is_noise { 0.0 } else { sum };
        }
        is_same
    });
    monomials.retain(|term| term.1 != 0.0);
    monomials
}
