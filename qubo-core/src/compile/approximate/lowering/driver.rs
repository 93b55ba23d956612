//! Lowers a node after all that it needs, with a stack of its own, since graphs can be deep.

use super::plan::{Plan, Recipe};
use super::state::{Lowering, Value, WrappedNode};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Node, NodeId};

impl Lowering<'_> {
    /// A polynomial for `root`, with an error of about `budget` at most where that can be had.
    pub(crate) fn lower(&mut self, root: NodeId, budget: f64) -> Result<Value> {
        let mut stack: Vec<(WrappedNode, f64, Option<Plan>)> = vec![((root, None), budget, None)];
        while let Some((task, budget, plan)) = stack.pop() {
            if self.values.contains_key(&task) {
                continue;
            }
            let Some(plan) = plan else {
                let plan = self.plan(task, budget);
                let needs = plan.needs.iter().rev();
                let needs: Vec<_> = needs.map(|&(need, budget)| (need, budget, None)).collect();
                stack.push((task, budget, Some(plan)));
                stack.extend(needs);
                continue;
            };
            self.purpose.check_time()?;
            let value = self.finish(task, budget, plan);
            let value = value.map_err(|error| self.fault(task.1.unwrap_or(task.0), error))?;
            if self.problem.graph.overflowed {
                return Err(Error::too_large(format!(
                    "as a polynomial the model has more than {} operations; raise its `#[tolerance]`, or use fewer terms",
                    limits::TERMS
                ))
                .at(self.statement));
            }
            self.values.insert(task, self.tightened(task.0, value));
        }
        Ok(self.values[&(root, None)])
    }

    fn finish(&mut self, task: WrappedNode, budget: f64, plan: Plan) -> Result<Value> {
        let operands: Vec<Value> = plan.needs.iter().map(|need| self.values[&need.0]).collect();
        let id = task.0;
        match plan.recipe {
            Recipe::Polynomial => Ok(self.value(id.into(), 0.0)),
            Recipe::Sum(rest, weights) => Ok(self.sum(rest, operands.into_iter().zip(weights))),
            Recipe::Table(variables) => self.table_over(id, &variables),
            Recipe::Function(region) => {
                let argument = (plan.needs[0].0.0, operands[0]);
                match task.1 {
                    Some(wrapped) => self.lower_as_chosen(wrapped, &region, argument, budget),
                    None => self.lower_function(id, [&region; 2], argument, budget),
                }
            }
            Recipe::Joint(region) => self.joint_table(&region, &operands),
            Recipe::Series => self.joint_series(id, task.1.unwrap_or(id)),
            Recipe::Operation => {
                let own = budget / f64::from(self.supports[id].operations + 1.0);
                match (self.problem.graph[id], &operands[..]) {
                    (Node::Product(..), &[a, b]) => self.product(id, [a, b], own),
                    (Node::Power(_, exponent), &[a]) => self.power(id, a, exponent, own),
                    (Node::Select(..), &[condition, a, b]) => self.select(id, condition, [a, b]),
                    (_, &[operand]) => self.kink(id, operand, own),
                    _ => Ok(self.plain_lookup(id)),
                }
            }
        }
    }

    /// `value`, with what the true range of `id` adds to what is known of it.
    fn tightened(&self, id: NodeId, value: Value) -> Value {
        // Where a guarded term is undefined, its polynomial may be anywhere.
        if self.compositions[id].is_partial {
            return value;
        }
        let truth = self.range(id);
        let error = value.error.min((truth - value.range).magnitude());
        Value {
            term: value.term,
            // Only a bound of 0 says that a term is exact.
            error: if error > 0.0 { error } else { value.error },
            range: value.range.within(truth.widened(error)),
        }
    }
}
