//! Propagation through the operations, forwards to the result and backwards to the arguments.

use smallvec::SmallVec;

use super::propagate::{Narrowed, Propagator};
use super::system::{ColumnId, Literal, Operator, System};
use crate::model::{Binary, Encloser, Interval, Node, NodeId, Unary, rounding};

/// A lookup with more entries in reach is left at the range of its table.
const SCANNED_ENTRIES: f64 = 4096.0;

/// Covers the rounding of a library function or of an inverse, relative to the result.
const MARGIN: f64 = 1e-13;

fn outward(range: Interval) -> Interval {
    let margin = |end: f64| MARGIN * end.abs();
    Interval::new(
        range.low - margin(range.low),
        range.high + margin(range.high),
    )
}

fn at_most(high: f64) -> Interval {
    Interval::new(f64::NEG_INFINITY, high)
}

fn at_least(low: f64) -> Interval {
    Interval::new(low, f64::INFINITY)
}

/// The range of an [`Operator::Node`] over its `arguments`, unless it may fail there.
pub(super) fn enclose(
    system: &System,
    (id, may_fail, slack): (NodeId, bool, f64),
    arguments: &[ColumnId],
    bounds: &[Interval],
) -> Option<Interval> {
    let graph = &system.problem.graph;
    let mut ranges = SmallVec::<[(NodeId, Interval); 4]>::new();
    graph.for_operands(id, |a| {
        ranges.push((a, bounds[arguments[ranges.len()] as usize]))
    });
    let (_, first) = ranges.first_mut()?;
    let slack = if slack > 0.0 {
        slack + rounding(first.magnitude().min(1e300))
    } else {
        0.0
    };
    match graph[id] {
        Node::Unary(Unary::Floor, _) => {
            return Some(Interval::new(
                first.low.floor(),
                (first.high + slack).floor(),
            ));
        }
        Node::Unary(Unary::Signum, _) | Node::Binary(Binary::Rem | Binary::RemEuclid, ..) => {
            *first = first.widened(2.0 * slack);
        }
        _ => {}
    }
    let of = |a: NodeId| {
        ranges
            .iter()
            .find(|known| known.0 == a)
            .map_or(Interval::WHOLE, |known| known.1)
    };
    let encloser = Encloser {
        graph,
        tables: &system.columns.entries,
    };
    let are_points = ranges.iter().all(|range| range.1.width() == 0.0);
    let is_lookup = matches!(graph[id], Node::Lookup(..));
    if may_fail && ((is_lookup && !are_points) || encloser.may_fail(id, of)) {
        return None;
    }
    let range = encloser.range(id, of);
    let is_rounded = matches!(
        graph[id],
        Node::Binary(Binary::Min | Binary::Max, ..) | Node::Unary(Unary::Abs | Unary::Signum, _)
    );
    let is_small_integer = |end: f64| end.fract() == 0.0 && end.abs() < 1e15;
    let is_sharp =
        are_points || is_rounded || (is_small_integer(range.low) && is_small_integer(range.high));
    let range = if is_sharp { range } else { outward(range) };
    (range.low < f64::INFINITY && range.high > f64::NEG_INFINITY).then_some(range)
}

impl Propagator {
    fn of(&self, column: ColumnId) -> Interval {
        self.bounds[column as usize]
    }

    pub(super) fn propagate_operation(&mut self, system: &System, index: usize) -> Narrowed {
        let operands = &system.operands[index];
        self.work += 40 + 3 * operands.len();
        match (system.operations[index].operator, operands) {
            (
                Operator::Node {
                    id,
                    may_fail,
                    slack,
                },
                &[result, ref arguments @ ..],
            ) => {
                self.work += 60;
                match enclose(system, (id, may_fail, slack), arguments, &self.bounds) {
                    Some(range) => self.narrow(system, result, range)?,
                    None => return Ok(()),
                }
                self.invert(system, id, self.of(result), arguments, slack)
            }
            (Operator::Product, &[result, a, b]) => {
                self.narrow(system, result, self.of(a) * self.of(b))?;
                self.divide(system, a, self.of(result), self.of(b))?;
                self.divide(system, b, self.of(result), self.of(a))
            }
            (Operator::Select(literal), &[result, a, b, _]) => {
                self.select(system, literal, [result, a, b])
            }
            (Operator::Lookup { table, indices }, _) => {
                self.look_up(system, table, &operands[..=indices as usize])
            }
            (Operator::OneHot, &[column, ..]) => self.channel(system, column),
            (Operator::Different(offset), &[a, b]) => {
                self.of(b)
                    .as_point()
                    .map_or(Ok(()), |b| self.exclude(system, a, b + offset))?;
                self.of(a)
                    .as_point()
                    .map_or(Ok(()), |a| self.exclude(system, b, a - offset))
            }
            (Operator::AllDifferent, _) => self.keep_apart(system, operands),
            _ => Ok(()),
        }
    }

    /// Narrows the factor `column` of a product.
    fn divide(
        &mut self,
        system: &System,
        column: ColumnId,
        product: Interval,
        other: Interval,
    ) -> Narrowed {
        // A product that underflows is 0 without a factor being so.
        match product.contains(0.0) && other.contains(0.0) {
            true => Ok(()),
            false => self.narrow(
                system,
                column,
                outward(product.widened(f64::MIN_POSITIVE) / other),
            ),
        }
    }

    /// Narrows the arguments of a node to where it can have a value in `result`.
    fn invert(
        &mut self,
        system: &System,
        id: NodeId,
        result: Interval,
        arguments: &[ColumnId],
        slack: f64,
    ) -> Narrowed {
        let (a, b) = (arguments[0], arguments[arguments.len() - 1]);
        let loose = outward(result.widened(f64::MIN_POSITIVE));
        let image = |inverse: &dyn Fn(f64) -> f64| {
            outward(Interval::new(inverse(loose.low), inverse(loose.high)))
        };
        let allowed = match system.problem.graph[id] {
            Node::Binary(function @ (Binary::Min | Binary::Max), ..) => {
                let (inside, reaching) = match function {
                    Binary::Max => (at_most(result.high), at_least(result.low)),
                    _ => (at_least(result.low), at_most(result.high)),
                };
                for (one, other) in [(a, b), (b, a)] {
                    let is_alone = self.of(other).meet(reaching).is_none();
                    self.narrow(system, one, if is_alone { result } else { inside })?;
                }
                return Ok(());
            }
            Node::Unary(Unary::Abs, _) => self.either_sign(a, result),
            Node::Power(_, exponent) => {
                let roots = image(&|y| y.abs().powf(f64::from(exponent).recip()).copysign(y));
                if exponent % 2 == 0 {
                    self.either_sign(a, roots)
                } else {
                    roots
                }
            }
            Node::Quotient(..) if !self.of(b).contains(0.0) => {
                self.divide(system, b, self.of(a), loose)?;
                outward(loose * self.of(b))
            }
            Node::Unary(Unary::Sqrt, _) => image(&|y| y.max(0.0).powi(2)).widened(slack),
            Node::Unary(Unary::Exp, _) => image(&f64::ln).widened(MARGIN),
            Node::Unary(Unary::Ln, _) => image(&f64::exp),
            _ => return Ok(()),
        };
        self.narrow(system, a, allowed)
    }

    /// Where `column` can be if its absolute value is within `sizes`.
    fn either_sign(&self, column: ColumnId, sizes: Interval) -> Interval {
        let (positive, negative) = (self.of(column).meet(sizes), self.of(column).meet(-sizes));
        (positive.into_iter().chain(negative).reduce(Interval::hull)).unwrap_or(sizes)
    }

    fn select(
        &mut self,
        system: &System,
        literal: Literal,
        [result, a, b]: [ColumnId; 3],
    ) -> Narrowed {
        for (side, taken) in [(a, literal), (b, !literal)] {
            if self.of(side).meet(self.of(result)).is_none() {
                self.assign(system, !taken)?;
            }
        }
        let Some(truth) = literal.truth(&self.bounds) else {
            return self.narrow(system, result, self.of(a).hull(self.of(b)));
        };
        let side = if truth { a } else { b };
        self.narrow(system, result, self.of(side))?;
        self.narrow(system, side, self.of(result))
    }

    /// Rules out one value of an integer, if it has a bit for it or a bound on it.
    fn exclude(&mut self, system: &System, column: ColumnId, value: f64) -> Narrowed {
        match self.of(column) {
            bounds if bounds.low == value => self.narrow(system, column, at_least(value + 1.0)),
            bounds if bounds.high == value => self.narrow(system, column, at_most(value - 1.0)),
            _ => match system.one_hot(column).and_then(|bits| bits.column(value)) {
                Some(bit) => self.narrow(system, bit, 0.0.into()),
                None => Ok(()),
            },
        }
    }

    /// The values that an integer with few of them can still take.
    fn values(&self, system: &System, column: ColumnId) -> SmallVec<[usize; 32]> {
        let (bounds, bits) = (self.of(column), system.one_hot(column));
        let bit = |value: usize| bits.and_then(|bits| bits.column(value as f64));
        let values = bounds.low as usize..=bounds.high as usize;
        values
            .filter(|&value| bit(value).is_none_or(|bit| self.of(bit).high > 0.0))
            .collect()
    }

    fn look_up(&mut self, system: &System, table: u32, operands: &[ColumnId]) -> Narrowed {
        let (table, result, indices) = (
            &system.columns.tables[table as usize],
            operands[0],
            &operands[1..],
        );
        let mut count = 1.0;
        for (&index, len) in indices.iter().zip([table.rows(), table.columns]) {
            self.narrow(system, index, Interval::new(0.0, len as f64 - 1.0))?;
            count *= self.of(index).width() + 1.0;
        }
        if count > SCANNED_ENTRIES {
            return Ok(());
        }
        let values = |place: usize| {
            indices
                .get(place)
                .map_or([0][..].into(), |&index| self.values(system, index))
        };
        let values = [values(0), values(1)];
        let mut supported = values
            .each_ref()
            .map(|values| SmallVec::<[bool; 32]>::from_elem(false, values.len()));
        let (allowed, mut low, mut high) = (self.of(result), f64::MAX, f64::MIN);
        for (i, row) in values[0].iter().enumerate() {
            for (j, column) in values[1].iter().enumerate() {
                let entry = table.values[row * table.columns + column];
                if allowed.contains(entry) {
                    (low, high) = (low.min(entry), high.max(entry));
                    (supported[0][i], supported[1][j]) = (true, true);
                }
            }
        }
        self.work += 100 + 3 * values[0].len() * values[1].len();
        self.narrow(system, result, Interval::new(low, high))?;
        for (place, &index) in indices.iter().enumerate() {
            let unsupported = values[place]
                .iter()
                .zip(&supported[place])
                .filter(|value| !value.1);
            for (&value, _) in unsupported.clone().chain(unsupported.rev()) {
                self.exclude(system, index, value as f64)?;
            }
        }
        Ok(())
    }

    /// Keeps an integer and its bits in step.
    fn channel(&mut self, system: &System, column: ColumnId) -> Narrowed {
        let Some(bits) = system.one_hot(column) else {
            return Ok(());
        };
        let mut possible = Interval::new(f64::MAX, f64::MIN);
        for (value, bit) in bits.values() {
            if self.of(bit).low == 1.0 {
                self.narrow(system, column, value.into())?;
            }
            if self.of(bit).high == 1.0 && self.of(column).contains(value) {
                possible = possible.hull(value.into());
            }
        }
        self.narrow(system, column, possible)?;
        let bounds = self.of(column);
        for (value, bit) in bits.values() {
            if !bounds.contains(value) || bounds.width() == 0.0 {
                self.narrow(system, bit, f64::from(bounds.contains(value)).into())?;
            }
        }
        Ok(())
    }

    /// Moves the bounds of each column off the values that others have taken.
    fn keep_apart(&mut self, system: &System, columns: &[ColumnId]) -> Narrowed {
        let mut taken = foldhash::HashMap::<i64, ColumnId>::default();
        taken.extend(
            columns
                .iter()
                .filter_map(|&column| Some((self.of(column).as_point()? as i64, column))),
        );
        self.work += 20 * columns.len();
        for &column in columns {
            for end in [
                |bounds: Interval| bounds.low,
                |bounds: Interval| bounds.high,
            ] {
                while taken
                    .get(&(end(self.of(column)) as i64))
                    .is_some_and(|&other| other != column)
                {
                    self.exclude(system, column, end(self.of(column)))?;
                }
            }
        }
        Ok(())
    }
}
