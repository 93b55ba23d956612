//! Terms and requirements in one or two domain walls, as one exact table each.

use super::state::{Lowering, Value};
use crate::compile::approximate::analysis::Kinds;
use crate::compile::approximate::settings::{DISCRETE_WALL, KINKED_WALL, WALL_PER_BIT};
use crate::compile::approximate::walls::{Gathered, is_over_walls, suits_walls};
use crate::error::Result;
use crate::model::{Affine, Interval, Node, NodeId, ONE, Relation, Requirement, VariableId};

impl Lowering<'_> {
    /// The objective `root`, if some of its terms are over walls.
    pub(super) fn lower_over_walls(&mut self, root: NodeId, budget: f64) -> Result<Option<Value>> {
        if !self.problem.variables.iter().any(|v| v.is_domain_wall) {
            return Ok(None);
        }
        let Gathered { parts, mut rest } = Gathered::new(&self.problem, &self.supports, root);
        let mut values = Vec::new();
        for part in parts {
            if !is_over_walls(&self.problem, &part.variables) {
                rest.terms.extend(part.terms);
                continue;
            }
            self.purpose.check_time()?;
            let sum = self.problem.graph.weighted_sum(part.terms);
            self.analyse();
            let table = self.table_over(sum, &part.variables);
            values.push(table.map_err(|error| self.fault(sum, error))?);
        }
        if values.is_empty() {
            return Ok(None);
        }
        rest.terms.push((ONE, rest.constant));
        let rest = self.problem.graph.weighted_sum(rest.terms);
        self.analyse();
        values.push(self.lower(rest, budget)?);
        let parts = values.into_iter().map(|value| (value, 1.0));
        Ok(Some(self.sum(Affine::constant(0.0), parts)))
    }

    /// If `requirement` is over walls, a table that is 0 where it is met and positive elsewhere.
    /// That needs no slack, and has couplings only along the boundary.
    pub(super) fn violation_table(
        &mut self,
        requirement: &Requirement,
        is_curved: bool,
    ) -> Option<Affine> {
        let variables = self.supports[requirement.condition].variables()?.to_vec();
        if requirement.weight.is_some() || !is_over_walls(&self.problem, &variables) {
            return None;
        }
        let mut holds: Vec<bool> = (self.on_grid(requirement.condition, &variables).iter())
            .map(|&truth| truth == 1.0)
            .collect();
        let columns = self.problem.variable(*variables.last()?).levels.top() as usize + 1;
        if let (true, Node::Compare(Relation::Eq, difference)) =
            (is_curved, self.problem.graph[requirement.condition])
        {
            let is_real =
                [0, variables.len() - 1].map(|place| self.problem.is_real(variables[place]));
            let is_real = [is_real[0] && variables.len() == 2, is_real[1]];
            if add_crossings(
                &mut holds,
                &self.on_grid(difference, &variables),
                columns,
                is_real,
            ) {
                self.note_inexact(requirement);
            }
        }
        Some(self.table(&variables, distances(&holds, columns)))
    }

    /// The most values for which a kink of `argument` is a table over an auxiliary wall.
    pub(super) fn longest_wall_for(&self, argument: NodeId) -> f64 {
        let support = &self.supports[argument];
        if self.purpose.without_walls || !support.is_polynomial() || support.degree > 1.0 {
            return 0.0;
        }
        (WALL_PER_BIT * f64::from(support.size)).min(KINKED_WALL) / self.purpose.coarsening()
    }

    /// Makes `variable` a wall if it is auxiliary, and `id` is an ordered function of it with these
    /// `entries`. It can then follow its form one flip at a time.
    pub(super) fn prefer_wall(&mut self, variable: VariableId, id: NodeId, entries: &[f64]) {
        let is_auxiliary =
            (self.problem.definitions.first()).is_some_and(|first| variable >= first.quotient);
        let is_ordered = !self.supports[id]
            .kinds
            .has(Kinds::CHOSEN | Kinds::OPAQUE | Kinds::EQUALITY);
        self.problem.variables[variable.index()].is_domain_wall |= is_auxiliary
            && is_ordered
            && !self.purpose.without_walls
            && (3.0..=DISCRETE_WALL[0]).contains(&(entries.len() as f64))
            && [1.0, -1.0].iter().any(|&sign| suits_walls(entries, sign));
    }

    /// The value of `id` at each joint level of `variables`, the last running fastest.
    fn on_grid(&self, id: NodeId, variables: &[VariableId]) -> Vec<f64> {
        let arguments: Vec<NodeId> = variables.iter().map(|&v| self.variable(v).node).collect();
        let axes: Vec<_> = variables.iter().map(|&v| self.own_axis(v)).collect();
        self.values_over(&self.region(id, &arguments), &axes, Interval::WHOLE)
    }
}

/// Admits the cells beside each change of sign in `residuals` along an axis that `is_real`, and
/// tells whether there were any. With two such axes both cells are admitted, so that single steps
/// can follow the curve; with one, the nearer.
fn add_crossings(
    holds: &mut [bool],
    residuals: &[f64],
    columns: usize,
    is_real: [bool; 2],
) -> bool {
    let exact = holds.to_vec();
    for a in 0..residuals.len() {
        let below = (is_real[0] && a + columns < residuals.len()).then_some(a + columns);
        let beside = (is_real[1] && (a + 1) % columns != 0).then_some(a + 1);
        for b in below.into_iter().chain(beside) {
            let product = residuals[a] * residuals[b];
            if product < 0.0 && product.is_finite() && !exact[a] && !exact[b] {
                let is_nearer = residuals[a].abs() <= residuals[b].abs();
                holds[a] |= is_nearer || is_real == [true; 2];
                holds[b] |= !is_nearer || is_real == [true; 2];
            }
        }
    }
    holds != exact
}

/// For each cell of a table, the fewest steps to one that `holds`; 1 throughout if none does. A
/// constant penalty would not lead a sampler to a small feasible set.
fn distances(holds: &[bool], columns: usize) -> Vec<f64> {
    let mut distances: Vec<f64> = (holds.iter())
        .map(|&holds| if holds { 0.0 } else { f64::INFINITY })
        .collect();
    // A pass from each of two opposite corners finds all shortest paths.
    for _ in 0..2 {
        for cell in 0..distances.len() {
            let above = cell.checked_sub(columns);
            for neighbour in above
                .into_iter()
                .chain((cell % columns > 0).then(|| cell - 1))
            {
                distances[cell] = distances[cell].min(distances[neighbour] + 1.0);
            }
        }
        distances.reverse();
    }
    distances
        .into_iter()
        .map(|distance| if distance.is_finite() { distance } else { 1.0 })
        .collect()
}
