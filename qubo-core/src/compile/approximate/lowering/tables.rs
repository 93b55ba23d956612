//! Exact tables: one entry for each value of an argument, or of several.

use super::kinks::exactly;
use super::state::{IntegerForm, Lowering, Value};
use crate::compile::approximate::analysis::levels_of;
use crate::compile::approximate::numerics::Region;
use crate::compile::approximate::settings::{COARSE_ENTRIES, JOINT_ENTRIES, JOINT_VALUES};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::model::{Affine, Data, Interval, Node, NodeId, VariableId};

/// A variable, and the value that an argument has at each of its levels.
pub(super) struct LookupAxis {
    pub(super) variable: VariableId,
    pub(super) points: Vec<f64>,
}

impl Lowering<'_> {
    pub(super) fn own_axis(&self, variable: VariableId) -> LookupAxis {
        let points = self.problem.variable(variable).levels.values().collect();
        LookupAxis { variable, points }
    }

    /// An axis with a level for every `width` points of `whole`, which stands for their middle.
    pub(super) fn defined_axis(&mut self, whole: IntegerForm, width: u64) -> LookupAxis {
        let ([variable, _], is_reversed) = self.selector(whole, width);
        let last = whole.span.count() - 1.0;
        let point = |part: u64| {
            whole
                .span
                .point(((part * width + width / 2) as f64).min(last))
        };
        let mut points: Vec<f64> = (0..=last as u64 / width).map(point).collect();
        if is_reversed {
            points.reverse();
        }
        LookupAxis { variable, points }
    }

    /// `id` as a table over all the variables that it depends on.
    pub(super) fn table_over(&mut self, id: NodeId, variables: &[VariableId]) -> Result<Value> {
        let arguments: Vec<NodeId> = variables.iter().map(|&v| self.variable(v).node).collect();
        let axes: Vec<LookupAxis> = variables.iter().map(|&v| self.own_axis(v)).collect();
        let entries = self.entries(&self.region(id, &arguments), &axes, Interval::WHOLE)?;
        Ok(self.noted_table(id, &axes, entries, 0.0))
    }

    /// The region's values at all joint levels of `axes`, the last running fastest.
    pub(super) fn values_over(
        &self,
        region: &Region,
        axes: &[LookupAxis],
        domain: Interval,
    ) -> Vec<f64> {
        let function = self.function(region, domain);
        let mut point = vec![0.0; axes.len()];
        let entry = |mut index: usize| {
            for (coordinate, axis) in point.iter_mut().zip(axes).rev() {
                *coordinate = domain.clamp(axis.points[index % axis.points.len()]);
                index /= axis.points.len();
            }
            function.at(&point)
        };
        let count = axes.iter().map(|axis| axis.points.len()).product();
        (0..count).map(entry).collect()
    }

    /// The same, with finite values where the region is undefined.
    pub(super) fn entries(
        &self,
        region: &Region,
        axes: &[LookupAxis],
        domain: Interval,
    ) -> Result<Vec<f64>> {
        let mut entries = self.values_over(region, axes, domain);
        if entries.iter().any(|entry| entry.is_infinite()) {
            self.refuse_overflow(region.root)?;
        }
        fill_gaps(&mut entries);
        Ok(entries)
    }

    /// Refuses a term that is infinite somewhere, unless no feasible point may be there.
    pub(super) fn refuse_overflow(&self, id: NodeId) -> Result<()> {
        let graph = &self.problem.graph;
        let has_call = || {
            graph
                .descendants([id], |_| true)
                .iter()
                .any(|&a| matches!(graph[a], Node::Apply(_)))
        };
        if self.purpose.is_round
            || self.compositions[id].is_partial
            || self.range(id).width().is_finite()
            || has_call()
        {
            return Ok(());
        }
        let message = "this is too large for an `f64` somewhere in its domain; scale its argument down, or narrow the domain";
        Err(Error::new(ErrorKind::Undefined, message))
    }

    pub(super) fn noted_table(
        &mut self,
        id: NodeId,
        axes: &[LookupAxis],
        entries: Vec<f64>,
        error: f64,
    ) -> Value {
        let (count, range) = (entries.len(), Interval::around(entries.iter().copied()));
        let variables: Vec<VariableId> = axes.iter().map(|axis| axis.variable).collect();
        let term = self.table(&variables, entries);
        self.note(id, error, || {
            format!("{}table of {count} values", exactly(error))
        });
        self.value_in(term, error, range.unwrap_or(Interval::WHOLE))
    }

    /// The polynomial with these finite `entries` at the joint levels of `variables`.
    pub(super) fn table(&mut self, variables: &[VariableId], mut entries: Vec<f64>) -> Affine {
        let levels = |this: &Self, variable| levels_of(&this.problem, variable) as usize;
        let mut variables = variables.to_vec();
        variables.retain(|&variable| levels(self, variable) > 1);
        if entries.iter().all(|&entry| entry == entries[0]) {
            return Affine::constant(entries[0]);
        }
        if variables.len() != 2 && variables.iter().all(|&v| levels(self, v) == 2) {
            return self.multilinear(&variables, entries);
        }
        // Entries of 0 are free, and on a narrow range small ones are more precise.
        let range = Interval::around(entries.iter().copied()).unwrap_or(Interval::WHOLE);
        let base = if entries.contains(&0.0) {
            0.0
        } else {
            range.clamp(0.0)
        };
        entries.iter_mut().for_each(|entry| *entry -= base);
        let column = (variables.len() > 1).then(|| variables.pop()).flatten();
        let row = self.joint_level(&variables);
        let data = self.problem.graph.store(Data {
            columns: column.map_or(1, |column| levels(self, column)),
            values: entries.into(),
        });
        self.tabulated.extend([row].into_iter().chain(column));
        Affine::from(self.problem.graph.push(Node::Tabulated(data, row, column))).shifted(base)
    }

    /// A variable that numbers the joint levels of `variables`.
    fn joint_level(&mut self, variables: &[VariableId]) -> VariableId {
        if let [only] = *variables {
            return only;
        }
        let (mut terms, mut stride) = (Vec::new(), 1.0);
        for &variable in variables.iter().rev() {
            let count = levels_of(&self.problem, variable);
            let level = match self.problem.variable(variable).levels.step() {
                Some(_) => self.level_of(variable),
                None => self.table(&[variable], (0..count as u32).map(f64::from).collect()),
            };
            terms.push(level.scaled(stride));
            stride *= count;
        }
        let form = self.problem.graph.sum(terms);
        self.divide(form, stride as u64 - 1, 1)[0]
    }

    /// The polynomial in variables of two levels, by Möbius inversion.
    fn multilinear(&mut self, variables: &[VariableId], mut entries: Vec<f64>) -> Affine {
        let noise = 1e-14
            * entries
                .iter()
                .fold(0.0, |size: f64, entry| size.max(entry.abs()));
        for bit in (0..variables.len()).map(|place| 1 << place) {
            for subset in (0..entries.len()).filter(|subset| subset & bit != 0) {
                entries[subset] -= entries[subset ^ bit];
            }
        }
        let mut products = vec![Affine::constant(1.0)];
        for &variable in variables.iter().rev() {
            let level = self.level_of(variable);
            for subset in 0..products.len() {
                products.push(self.problem.graph.mul(products[subset], level));
            }
        }
        let terms = products
            .into_iter()
            .zip(entries)
            .filter(|term| term.1.abs() > noise.min(1e-3));
        self.problem
            .graph
            .sum(terms.map(|(product, weight)| product.scaled(weight)))
    }

    /// A table of data whose indices are variables, which shares the data.
    pub(super) fn plain_lookup(&mut self, id: NodeId) -> Value {
        let (Node::Lookup(data, ..), Some((row, column))) =
            (self.problem.graph[id], self.plain_indices(id))
        else {
            return self.value(id.into(), 0.0);
        };
        let graph = &mut self.problem.graph;
        let finite = *self.finite_data.entry(data).or_insert_with(|| {
            let Data { columns, values } = &graph.data[data as usize];
            if values.iter().all(|value| value.is_finite()) {
                return data;
            }
            let (columns, mut values) = (*columns, values.to_vec());
            fill_gaps(&mut values);
            graph.store(Data {
                columns,
                values: values.into(),
            })
        });
        let term = graph.push(Node::Tabulated(finite, row, column));
        self.tabulated.extend([row].into_iter().chain(column));
        self.note(id, 0.0, || "exact table of data".into());
        self.value(term.into(), 0.0)
    }

    /// An operation that cannot be taken apart, as a table over its arguments. Where they are too
    /// fine the table is coarse, and nothing is known of its error.
    pub(super) fn joint_table(&mut self, region: &Region, arguments: &[Value]) -> Result<Value> {
        let mut wholes = Vec::new();
        for &argument in arguments {
            wholes.push(self.whole(argument, argument.range.width() / COARSE_ENTRIES, true)?);
        }
        let counts: Vec<f64> = wholes.iter().map(|whole| whole.span.count()).collect();
        let is_lookup = matches!(self.problem.graph[region.root], Node::Lookup(..));
        let entries = counts.iter().product::<f64>();
        let most = if is_lookup {
            limits::TABLE_ENTRIES as f64
        } else {
            JOINT_ENTRIES
        };
        let fits = fits_within(&counts, most);
        let side = COARSE_ENTRIES.powf(1.0 / counts.len() as f64).round();
        if !fits && (is_lookup || side < 4.0) {
            return Err(Error::too_large(format!(
                "the arguments of this term have {entries:.3e} joint values, too many for a table; give it fewer arguments, or give them fewer values"
            )));
        }
        let mut is_exact = true;
        let mut axes = Vec::new();
        for ((argument, whole), count) in arguments.iter().zip(wholes).zip(counts) {
            let width = if fits {
                1
            } else {
                (count / side).ceil() as u64
            };
            is_exact &= width == 1 && argument.error + whole.error == 0.0;
            let variable = self
                .as_variable(argument.term.node)
                .filter(|_| argument.term.scale == 1.0 && argument.term.offset == 0.0);
            axes.push(match variable {
                Some(v) if width == 1 && levels_of(&self.problem, v) <= 2.0 * count => {
                    self.own_axis(v)
                }
                _ => self.defined_axis(whole, width),
            });
        }
        let entries = self.entries(region, &axes, Interval::WHOLE)?;
        Ok(self.noted_table(
            region.root,
            &axes,
            entries,
            if is_exact { 0.0 } else { f64::INFINITY },
        ))
    }
}

/// Whether a function whose arguments have these numbers of values gets an exact table.
pub(crate) fn has_exact_table(counts: &[f64]) -> bool {
    fits_within(counts, JOINT_ENTRIES)
}

fn fits_within(counts: &[f64], most: f64) -> bool {
    let rows: f64 = counts.iter().rev().skip(1).product();
    let entries: f64 = counts.iter().product();
    entries <= most && rows.max(entries / rows) <= JOINT_VALUES
}

/// Gives the entries that no feasible point reads a value among the others.
fn fill_gaps(entries: &mut [f64]) {
    let range = Interval::around(entries.iter().copied()).unwrap_or(0.0.into());
    let smallest = entries
        .iter()
        .copied()
        .filter(|entry| entry.is_finite())
        .min_by(|a, b| a.abs().total_cmp(&b.abs()));
    for entry in entries.iter_mut().filter(|entry| !entry.is_finite()) {
        *entry = if entry.is_nan() {
            smallest.unwrap_or(0.0)
        } else {
            range.clamp(*entry)
        };
    }
}
