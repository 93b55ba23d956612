//! A bit for each value of a small integer, so that its domain can have holes, and the rows over
//! such bits that `!=` and permutations come to.

use foldhash::HashSet;

use super::form::Form;
use super::survey::Pull;
use super::system::{ColumnId, ColumnKind, OneHot, Operator, column_of};
use super::translate::Translator;
use crate::model::{Interval, Relation};
use crate::search::lists::Lists;

/// An integer with more values keeps to its bounds.
const MOST_VALUES: f64 = 64.0;

/// The bits in all. A model that needs more is beyond a tree search anyway.
const MOST_BITS: usize = 20_000;

/// With more `!=` than this, each acts on bounds alone.
const MOST_DIFFERENCES: usize = 8_000;

impl Translator<'_> {
    /// The bits of an integer column, which are made at the first call if they can be afforded.
    pub(super) fn one_hot(&mut self, column: ColumnId) -> Option<OneHot> {
        let bounds = self.system.bounds[column as usize];
        let (known, len) = (self.system.one_hot(column), bounds.width() + 1.0);
        let is_small = self.system.kind(column) == ColumnKind::Integer
            && len <= MOST_VALUES
            && bounds.magnitude() < 1e9;
        if known.is_some() || !is_small || self.one_hot_columns >= MOST_BITS {
            return known;
        }
        let bits = OneHot {
            first: self.system.bounds.len() as ColumnId,
            len: len as u32,
            lowest: bounds.low,
        };
        let mut operands = vec![column];
        operands.extend(
            (0..bits.len).map(|_| self.add_column(ColumnKind::Integer, Interval::new(0.0, 1.0))),
        );
        self.add_operation(Operator::OneHot, Pull::BOTH, &operands);
        self.columns().one_hots.insert(column, bits);
        self.one_hot_columns += bits.len as usize;
        Some(bits)
    }

    /// Translates the permutations, and the requirements that two columns differ.
    pub(super) fn separate_columns(&mut self) {
        for declaration in &self.system.problem.declarations {
            if declaration.is_permutation {
                let columns: Vec<ColumnId> = declaration.variables().map(column_of).collect();
                self.add_all_different(&columns);
            }
        }
        let differences = std::mem::take(&mut self.differences);
        let are_few = differences.len() <= MOST_DIFFERENCES;
        let edges = differences
            .iter()
            .filter(|edge| are_few && edge.2 == 0.0)
            .map(|edge| (edge.0, edge.1));
        let neighbours = Lists::grouped(self.system.bounds.len(), &|add| {
            edges.clone().for_each(|(a, b)| {
                [(a, b), (b, a)]
                    .into_iter()
                    .for_each(|(a, b)| add(a as usize, b))
            });
        });
        let (edges, mut covered): (HashSet<_>, _) = (edges.collect(), HashSet::default());
        for &(a, b, offset, origin) in &differences {
            self.origin = origin;
            match are_few
                .then(|| self.one_hot(a).zip(self.one_hot(b)))
                .flatten()
            {
                None => self.add_operation(Operator::Different(offset), Pull::BOTH, &[a, b]),
                Some((left, right)) if offset != 0.0 => {
                    for (value, bit) in left.values() {
                        if let Some(other) = right.column(value - offset) {
                            self.add_row(
                                Form::new([(bit, 1.0), (other, 1.0)], -1.0),
                                Relation::Le,
                                None,
                            );
                        }
                    }
                }
                Some(_) if covered.contains(&(a, b)) => {}
                Some(_) => {
                    let clique = grow_clique([a, b], &neighbours[a as usize], &edges);
                    covered.extend(
                        clique
                            .iter()
                            .flat_map(|&a| clique.iter().map(move |&b| (a, b))),
                    );
                    self.add_all_different(&clique);
                }
            }
        }
    }

    /// Each value is taken at most once, and exactly once if there are no more values than columns.
    fn add_all_different(&mut self, columns: &[ColumnId]) {
        let bits: Option<Vec<OneHot>> =
            columns.iter().map(|&column| self.one_hot(column)).collect();
        let Some(bits) = bits else {
            return self.add_operation(Operator::AllDifferent, Pull::BOTH, columns);
        };
        let values = bits
            .iter()
            .flat_map(|bits| bits.values().map(|(value, _)| value as i64));
        let values: std::collections::BTreeSet<i64> = values.collect();
        let relation = if values.len() <= columns.len() {
            Relation::Eq
        } else {
            Relation::Le
        };
        if values.len() < columns.len() {
            self.add_row(Form::new([], 1.0), Relation::Le, None);
        }
        for value in values {
            let takers = bits.iter().filter_map(|bits| bits.column(value as f64));
            self.add_row(
                Form::new(takers.map(|bit| (bit, 1.0)), -1.0),
                relation,
                None,
            );
        }
    }
}

/// A maximal clique around an edge, from the `candidates` in their order. Edges ascend.
fn grow_clique(
    edge: [ColumnId; 2],
    candidates: &[ColumnId],
    edges: &HashSet<(ColumnId, ColumnId)>,
) -> Vec<ColumnId> {
    let mut clique = edge.to_vec();
    for &next in candidates {
        if clique
            .iter()
            .all(|&member| edges.contains(&(member.min(next), member.max(next))))
        {
            clique.push(next);
        }
    }
    clique
}
