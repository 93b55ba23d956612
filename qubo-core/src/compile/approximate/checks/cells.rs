//! Boxes of values for some variables, and how they are split.

use crate::model::{Interval, Problem, VariableId};

/// A range for each variable of a [`Space`].
pub(super) type Cell = Vec<Interval>;

#[derive(Clone, Copy)]
pub(super) struct Space<'a> {
    pub(super) problem: &'a Problem,
    /// The first `own` are those of the term in question and its guard.
    pub(super) variables: &'a [VariableId],
    pub(super) own: usize,
}

impl Space<'_> {
    /// Whether two places of one permutation hold the same item.
    pub(super) fn repeats_an_item(self, cell: &[Interval]) -> bool {
        let mut items = Vec::new();
        for (&variable, range) in self.variables.iter().zip(cell) {
            if self.problem.declaration_of(variable).is_permutation {
                let declaration = self.problem.variable(variable).declaration;
                items.extend(range.as_point().map(|item| (declaration, item as u64)));
            }
        }
        items.sort_unstable();
        items.windows(2).any(|pair| pair[0] == pair[1])
    }

    pub(super) fn nearest(self, variable: VariableId, value: f64) -> f64 {
        let levels = &self.problem.variable(variable).levels;
        match self.problem.declaration_of(variable).interval {
            Some(_) => value,
            None => levels.value(levels.nearest(value)),
        }
    }

    /// The halves of `cell` across its relatively widest variable; the term's own come first.
    pub(super) fn split(self, cell: &Cell, narrowest: f64) -> Option<[Cell; 2]> {
        let share = |place: usize| {
            let variable = self.variables[place];
            let (levels, range) = (&self.problem.variable(variable).levels, cell[place]);
            let share = range.width()
                / match self.problem.variable(variable).unbounded {
                    [false, false] => levels.high() - levels.low(),
                    _ => 1.0 + range.magnitude(),
                };
            let is_wide = match self.problem.declaration_of(variable).interval {
                Some(_) => share > narrowest && range.low.next_up() < range.high,
                None => levels.nearest(range.low) < levels.nearest(range.high),
            };
            is_wide.then_some((place, share))
        };
        let widest = |places: std::ops::Range<usize>| {
            places
                .rev()
                .filter_map(share)
                .max_by(|a, b| a.1.total_cmp(&b.1))
        };
        // A real variable could be split for long before any other gets its turn.
        let own = widest(0..self.own).filter(|&(_, share)| share > 1e-3);
        let (place, _) = own.or_else(|| widest(0..cell.len()))?;
        let (variable, range) = (self.variables[place], cell[place]);
        let levels = &self.problem.variable(variable).levels;
        let (below, above) = match self.problem.declaration_of(variable).interval {
            Some(_) => (range.middle(), range.middle()),
            None => {
                let level = levels
                    .nearest(range.low)
                    .midpoint(levels.nearest(range.high));
                (levels.value(level), levels.value(level + 1))
            }
        };
        let halves = [
            Interval::new(above, range.high),
            Interval::new(range.low, below),
        ];
        Some(halves.map(|half| {
            let mut cell = cell.clone();
            cell[place] = half;
            cell
        }))
    }
}
