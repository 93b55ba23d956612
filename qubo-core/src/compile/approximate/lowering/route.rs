//! Decides how each node is lowered: as a table, as a function, or operation by operation.

use super::state::{Lowering, Route};
use crate::compile::approximate::analysis::{Composition, Kinds, levels_of};
use crate::compile::approximate::settings::{
    EXACT_VALUES, FEW_VALUES, ROUND_ENTRIES, ROUND_PAIR, ROUND_TABLE, TANGLED_ROUNDS, TINY_TABLE,
};
use crate::limits;
use crate::model::{Encoding, Node, NodeId, Unary, VariableId, Wrapper};

/// The entries of the largest table over two variables, in a round with this many operations.
pub(crate) fn pair_limit(operations: usize) -> f64 {
    (ROUND_ENTRIES / operations as f64).clamp(ROUND_PAIR[0], ROUND_PAIR[1])
}

impl Lowering<'_> {
    /// The most values for which a function is tabulated without a look at any fit.
    pub(super) fn table_limit(&self) -> f64 {
        if self.purpose.is_round {
            (ROUND_ENTRIES / 8.0 / self.operations as f64).clamp(ROUND_TABLE[0], ROUND_TABLE[1])
        } else if self.is_requirement {
            (EXACT_VALUES / self.purpose.coarsening().powi(2)).max(TINY_TABLE)
        } else {
            (FEW_VALUES / self.purpose.coarsening()).max(TINY_TABLE)
        }
    }

    /// Whether a table over `variable` takes no more bits than it has anyway.
    pub(super) fn is_listed(&self, variable: VariableId) -> bool {
        let declaration = self.problem.declaration_of(variable);
        let levels = &self.problem.variable(variable).levels;
        levels.top() < 2
            || levels.step().is_none()
            || self.problem.variable(variable).is_domain_wall
            || declaration.is_permutation
            || matches!(
                declaration.encoding,
                Some(Encoding::OneHot | Encoding::DomainWall)
            )
            || self.tabulated.contains(&variable)
    }

    /// The route of a node that is not a sum.
    pub(super) fn route(&self, id: NodeId, wrapped: Option<NodeId>) -> Route {
        let support = &self.supports[id];
        if let Some(wrapped) = wrapped {
            return self.route_in_wrapper(id, wrapped);
        }
        if support.is_polynomial() {
            return Route::Polynomial;
        }
        if self.plain_indices(id).is_some() || self.factors_of_logarithm(id).is_some() {
            return Route::Operation;
        }
        if let Some(variables) = support.variables().filter(|list| list.len() != 1)
            && self.suits_table(id, variables)
        {
            return Route::Table(variables.into());
        }
        let composition = self.composition(id);
        if composition.kinds.is_empty() {
            return Route::Operation;
        }
        Route::Function(composition.argument)
    }

    fn route_in_wrapper(&self, id: NodeId, wrapped: NodeId) -> Route {
        let composition = self.compositions[id].deepest;
        let is_polynomial = self.supports[id].is_polynomial();
        if composition.argument == id {
            return if is_polynomial {
                Route::Polynomial
            } else {
                Route::Operation
            };
        }
        // A series is taken in polynomials, however many a term has.
        let is_series = matches!(self.wrapper(wrapped), Wrapper::Taylor { .. });
        if is_series && !self.supports[composition.argument].is_polynomial() {
            return Route::Operation;
        }
        Route::Function(composition.argument)
    }

    /// The deepest composition, unless its kinks are cheaper in sign bits than in a table.
    fn composition(&self, id: NodeId) -> Composition {
        let (deepest, smooth) = (self.compositions[id].deepest, self.compositions[id].smooth);
        if deepest.kinds.has(Kinds::CHOSEN) {
            return smooth;
        }
        let variable = self.as_variable(deepest.argument);
        let most = match variable {
            _ if !deepest.kinds.has(Kinds::KINK) => return deepest,
            Some(variable) if self.is_listed(variable) => return deepest,
            // Each `==` would take two sign bits with their offsets, where all can share a table.
            Some(_) if deepest.kinds.has(Kinds::EQUALITY) => (24.0 * self.equalities as f64)
                .max(self.table_limit().min(ROUND_TABLE[0]))
                .min(EXACT_VALUES),
            _ if deepest.kinds.has(Kinds::CURVE) => self.table_limit(),
            Some(_) if self.purpose.is_round => ROUND_TABLE[0],
            Some(_) => 24.0,
            None if deepest.kinds.has(Kinds::EQUALITY) => 12.0,
            None => self.longest_wall_for(deepest.argument).max(5.0),
        };
        if self.ranges.count(deepest.argument) <= most {
            deepest
        } else {
            smooth
        }
    }

    /// Whether one table over all of `variables` is the way to lower `id`.
    pub(super) fn suits_table(&self, id: NodeId, variables: &[VariableId]) -> bool {
        let (support, is_rough) = (&self.supports[id], self.compositions[id].is_rough);
        let levels = |&variable: &VariableId| levels_of(&self.problem, variable);
        let entries: f64 = variables.iter().map(levels).product();
        let is_round = self.purpose.is_round;
        let within = |most: f64| {
            entries <= limits::TABLE_ENTRIES as f64
                && variables
                    .iter()
                    .all(|v| levels(v) <= most || self.is_listed(*v))
        };
        match variables.len() {
            _ if support.kinds.has(Kinds::CHOSEN) => false,
            0 => true,
            1 if is_round => within(self.table_limit()),
            1 => within(FEW_VALUES / self.purpose.coarsening()),
            2 if is_round && (support.has_interval || support.kinds.has(Kinds::CURVE)) => {
                entries <= pair_limit(self.operations) || !support.has_interval && within(4.0)
            }
            2 if support.kinds.has(Kinds::EQUALITY) && !support.has_interval => within(FEW_VALUES),
            2 if self.purpose.coarseness > 0.0 => within(32.0 / self.purpose.coarsening()),
            2 if !is_round
                && self.compositions[id].is_tangled
                && entries <= pair_limit(self.operations.div_ceil(TANGLED_ROUNDS)) =>
            {
                true
            }
            2 if is_round || is_rough => within(32.0),
            2 => within(4.0),
            // A table over bits is a polynomial, and up to degree 4 it takes few more bits.
            _ if variables.iter().all(|v| levels(v) <= 2.0) => {
                is_rough || entries <= 16.0 && self.compositions[id].deepest.argument != id
            }
            _ => is_rough && entries <= self.table_limit(),
        }
    }

    /// The variables that index a table of data directly, if `id` is such a lookup.
    pub(super) fn plain_indices(&self, id: NodeId) -> Option<(VariableId, Option<VariableId>)> {
        let Node::Lookup(data, row, column) = self.problem.graph[id] else {
            return None;
        };
        let table = &self.problem.graph.data[data as usize];
        let plain = |index: NodeId, len: usize| {
            let variable = self.as_variable(index)?;
            let levels = &self.problem.variable(variable).levels;
            let fits =
                levels.low() == 0.0 && levels.step() == Some(1.0) && levels.top() < len as u64;
            fits.then_some(variable)
        };
        let column = column.map_or(Some(None), |index| plain(index, table.columns).map(Some))?;
        Some((plain(row, table.rows())?, column))
    }

    /// For the logarithm of a product or ratio of unrelated terms that are not negative: the
    /// constant factor, the two terms, and the power of the second.
    pub(super) fn factors_of_logarithm(&self, id: NodeId) -> Option<(f64, NodeId, NodeId, f64)> {
        let Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, operand) = self.problem.graph[id]
        else {
            return None;
        };
        let image = self.ranges.numbering.image(operand);
        let (a, b, power) = match self.problem.graph[image.node] {
            Node::Product(a, b) => (a, b, 1.0),
            Node::Quotient(a, b) => (a, b, -1.0),
            _ => return None,
        };
        let is_positive = image.scale > 0.0 && [a, b].iter().all(|&f| self.range(f).low >= 0.0);
        let is_mixed = self.compositions[image.node].deepest.argument == image.node;
        (is_positive && is_mixed && image.offset == 0.0).then_some((image.scale, a, b, power))
    }

    pub(super) fn wrapper(&self, wrapped: NodeId) -> Wrapper {
        match self.problem.graph[wrapped] {
            Node::Wrapped(wrapper, _) => self.problem.graph.wrappers[wrapper as usize],
            _ => Wrapper::Exact,
        }
    }
}
