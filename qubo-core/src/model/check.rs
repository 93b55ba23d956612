//! The checks on a finished model that need no ranges.

use super::node::{Node, NodeId};
use super::problem::Problem;
use crate::error::{Error, Quote, Result, Site};
use crate::limits;

impl Problem {
    /// Refuses a model that is too large, has a faulty term, or holds a NaN or an infinity.
    pub(crate) fn check(&self) -> Result<()> {
        let graph = &self.graph;
        if graph.overflowed {
            return Err(Error::too_large(format!(
                "the model has more than {} operations; split it, or keep long sums inside their squares",
                limits::TERMS
            )));
        }
        if let Some(fault) = &graph.fault
            && let Some((id, _)) = graph.nodes().find(|&(_, node)| node == Node::Fault)
        {
            return Err(fault.clone().at(self.locate(id)));
        }
        if !graph.is_finite() {
            let used = graph.reached_from(self.roots());
            if let Some(id) = graph.find_non_finite(|id| used[id.index()]) {
                return Err(Error::invalid(format!(
                    "`{}` has a coefficient that is NaN or infinite; check the data that it comes from",
                    self.render(id)
                ))
                .at(self.locate(id)));
            }
        }
        Ok(())
    }

    /// Where `id` was written, or else the first statement that depends on it.
    pub(crate) fn locate(&self, id: NodeId) -> Quote {
        self.quote(id, self.statement_of(id))
    }

    fn statement_of(&self, id: NodeId) -> Site {
        let mut depends = vec![false; self.graph.len()];
        depends[id.index()] = true;
        for later in id.index()..self.graph.len() {
            (self.graph).for_operands(NodeId::new(later), |a| depends[later] |= depends[a.index()]);
        }
        let mut statements = self.requirements.iter().chain(&self.preferences);
        let statement = statements.find(|r| depends[r.condition.index()]);
        statement.map_or(self.objective.site, |r| r.site)
    }
}
