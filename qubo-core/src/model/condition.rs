//! The symbolic truth value.

use std::ops::{BitAnd, BitOr, Not};

use super::expr::Expr;
use super::node::{Node, NodeId};
use super::number::is_integer;
use super::operation::{Relation, rounding};

/// A truth value that depends on decision variables: a comparison such as [`Expr::le`], or several
/// joined by `&`, `|` and `!`. Comparisons allow for rounding error, so `0.1 + 0.2 <= 0.3` holds.
#[derive(Clone, Copy, Debug)]
pub struct Condition(pub(crate) Expr);

impl Condition {
    pub(crate) fn as_constant(self) -> Option<bool> {
        self.0.as_constant().map(|value| value == 1.0)
    }

    /// `then` where this holds, and `otherwise` elsewhere.
    #[track_caller]
    pub fn select(self, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        let (then, otherwise) = (then.into(), otherwise.into());
        match self.as_constant() {
            Some(true) => then,
            Some(false) => otherwise,
            None => Expr::operation([self.0, then, otherwise], |_, [condition, a, b]| {
                Node::Select(condition, a, b)
            }),
        }
    }

    fn join(self, other: Self, node: fn(NodeId, NodeId) -> Node, neutral: bool) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(known), _) if known == neutral => other,
            (_, Some(known)) if known == neutral => self,
            (None, None) => Self(Expr::build(self.0.model.join(other.0.model), |graph| {
                graph.push(node(self.0.term.node, other.0.term.node))
            })),
            _ => (!neutral).into(),
        }
    }
}

/// The condition that no two of `terms` are equal.
///
/// ```
/// use qubo_core::{Builder, Domain, all_different};
///
/// let builder = Builder::new();
/// let x = builder.variables("x", &[3], Domain::int(1, 5));
/// builder.require(all_different(&x));
/// builder.minimize(x[0] + 2 * x[1] + 3 * x[2]);
/// assert_eq!(builder.finish(|_| ())?.solve()?.objective(), 10.0);
/// # Ok::<(), qubo_core::Error>(())
/// ```
pub fn all_different(terms: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    fn pairwise(terms: &[Expr]) -> Condition {
        let mut all = Condition::from(true);
        for (place, first) in terms.iter().enumerate() {
            all = (terms[place + 1..].iter()).fold(all, |all, second| all & first.ne(second));
        }
        all
    }
    pairwise(&terms.into_iter().map(Into::into).collect::<Vec<_>>())
}

impl From<bool> for Condition {
    fn from(holds: bool) -> Self {
        Self(u8::from(holds).into())
    }
}

impl<T: Into<Condition>> BitAnd<T> for Condition {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        self.join(other.into(), Node::And, true)
    }
}

impl<T: Into<Condition>> BitOr<T> for Condition {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        self.join(other.into(), Node::Or, false)
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        if let Some(known) = self.as_constant() {
            return (!known).into();
        }
        let id = self.0.term.node;
        Self(Expr::build(self.0.model, |graph| match graph[id] {
            Node::Not(inner) => inner,
            Node::Compare(relation, difference) => {
                graph.push(Node::Compare(relation.negated(), difference))
            }
            _ => graph.push(Node::Not(id)),
        }))
    }
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident $relation:ident,)*) => {$(
        $(#[$doc])*
        pub fn $name(self, other: impl Into<Expr>) -> Condition {
            self.compare(Relation::$relation, other.into())
        }
    )*};
}

impl Expr {
    comparisons! {
        /// `self == other`.
        eq Eq,
        /// `self != other`.
        ne Ne,
        /// `self < other`.
        lt Lt,
        /// `self <= other`.
        le Le,
        /// `self > other`.
        gt Gt,
        /// `self >= other`.
        ge Ge,
    }

    fn compare(self, relation: Relation, other: Self) -> Condition {
        let difference = self - other;
        let offset = difference.term.offset;
        if offset.is_infinite() && difference.term.scale.is_finite() {
            return relation.holds(offset, 0.0).into();
        }
        // A NaN goes into the graph, where the model's check finds it.
        if difference
            .as_constant()
            .is_some_and(|value| !value.is_nan())
        {
            let magnitude = self.term.offset.abs() + other.term.offset.abs();
            let magnitude = if is_integer(offset) { 0.0 } else { magnitude };
            return relation.holds(offset, rounding(magnitude)).into();
        }
        Condition(Self::build(difference.model, |graph| {
            let difference = graph.node(difference.term);
            graph.push(Node::Compare(relation, difference))
        }))
    }
}
