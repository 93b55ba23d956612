//! The symbolic number, and its arithmetic.

use std::iter::{Product, Sum};
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

use super::graph::Graph;
use super::node::{Affine, Node, NodeId, ONE};
use super::noise::cancelling_sum;
use super::number::Number;
use super::open::{self, ModelId};
use super::operation::Binary;
use crate::error::{Error, Site};

/// A term carries a constant beside its node, and adds it last. That changes the order of the
/// user's operations, so a constant larger than this goes into the graph where it was written:
/// `m * (1 - b)` is then 0 at `b = 1`, whatever `m` is.
const LARGE_OFFSET: f64 = 1024.0;

#[inline(always)]
fn is_large(offset: f64) -> bool {
    offset.abs() > LARGE_OFFSET
}

/// A number that depends on decision variables.
///
/// It is `Copy`, mixes with plain numbers, and divides as a real number. Write functions over it to
/// share parts of a model:
///
/// ```
/// use qubo_core::{Builder, Domain, Expr};
///
/// fn distance_squared(x: Expr, target: f64) -> Expr {
///     (x - target).powi(2)
/// }
///
/// let builder = Builder::new();
/// let x = builder.variable("x", Domain::int(0, 9));
/// builder.minimize(distance_squared(x, 6.2));
/// let model = builder.finish(move |values| values.int(x))?;
/// assert_eq!(*model.solve()?, 6);
/// # Ok::<(), qubo_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub(crate) model: ModelId,
    pub(crate) term: Affine,
    /// It is a constant that the macro made of an integer, and that has met no term or float since.
    /// The macro's `/` divides two of these as integers.
    pub(crate) is_integer_data: bool,
}

impl Expr {
    const STRAY: Self = Self {
        model: ModelId::STRAY,
        term: Affine {
            node: NodeId::NONE,
            scale: 1.0,
            offset: 0.0,
        },
        is_integer_data: false,
    };

    #[inline]
    pub(crate) fn new(model: ModelId, term: Affine) -> Self {
        Self {
            model,
            term,
            is_integer_data: false,
        }
    }

    #[inline]
    pub(crate) fn integer_data_if(self, is_integer_data: bool) -> Self {
        Self {
            is_integer_data,
            ..self
        }
    }

    #[inline]
    pub(crate) fn as_constant(self) -> Option<f64> {
        self.term.as_constant()
    }

    /// The expression that `build` adds to the graph of `model`.
    #[inline]
    pub(crate) fn build<T: Into<Affine>>(
        model: ModelId,
        build: impl FnOnce(&mut Graph) -> T,
    ) -> Self {
        let built = open::edit(model, |model, problem| {
            Self::new(model, build(&mut problem.graph).into())
        });
        built.unwrap_or(Self::STRAY)
    }

    /// A node over `operands`, placed at the caller's line until the macro quotes it.
    #[track_caller]
    pub(crate) fn operation<const N: usize>(
        operands: [Self; N],
        node: impl FnOnce(&mut Graph, [NodeId; N]) -> Node,
    ) -> Self {
        let site = Site::caller();
        let model = (operands.iter()).fold(ModelId::ANY, |model, e| model.join(e.model));
        Self::build(model, |graph| {
            let operands = operands.map(|operand| graph.node(operand.term));
            let node = node(graph, operands);
            let id = graph.push(node);
            graph.sites.insert(id, site);
            id
        })
    }

    /// Stands in for a term that cannot be built, and makes the model fail with `error`.
    #[track_caller]
    pub(crate) fn fault(self, error: Error) -> Self {
        Self::operation([self], |graph, _| graph.fault(error))
    }

    /// Notes how the user wrote this term, so that errors and the report can quote it.
    #[must_use]
    pub fn quoted(self, site: Site) -> Self {
        if self.as_constant().is_none() {
            open::edit(self.model, |_, problem| {
                // Polynomial nodes have no entry, and the innermost quote is the most exact.
                let known = problem.graph.sites.get_mut(&self.term.node);
                if let Some(known) = known.filter(|known| known.text.is_empty()) {
                    *known = site;
                }
            });
        }
        self
    }

    #[inline]
    fn with(self, term: Affine) -> Self {
        Self::new(self.model, term)
    }

    /// The same value as one node. An infinite offset stays, since it decides a comparison.
    #[inline(always)]
    fn as_node(self) -> Self {
        // The term is passed in pieces, so that the common path can keep it in registers.
        #[cold]
        #[inline(never)]
        fn push(model: ModelId, node: NodeId, scale: f64, offset: f64) -> Option<NodeId> {
            if node == ONE || !offset.is_finite() {
                return None;
            }
            let term = Affine {
                node,
                scale,
                offset,
            };
            open::edit(model, |_, problem| problem.graph.node(term))
        }
        let Affine {
            node,
            scale,
            offset,
        } = self.term;
        match push(self.model, node, scale, offset) {
            Some(node) => self.with(node.into()),
            None => self,
        }
    }

    #[inline(always)]
    fn with_small_offset(self) -> Self {
        if is_large(self.term.offset) {
            self.as_node()
        } else {
            self
        }
    }

    /// The image under a `linear` map.
    #[inline(always)]
    fn mapped(self, linear: impl Fn(Affine) -> Affine) -> Self {
        let image = linear(self.term);
        if is_large(self.term.offset) || is_large(image.offset) {
            return self.with(linear(self.as_node().term));
        }
        self.with(image)
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        // Offsets that all but cancel would no longer show how large their rounding error is.
        let (first, second) = (self.term.offset, other.term.offset);
        let rest = cancelling_sum(first, second).abs();
        let (a, b) = if rest > 0.0 && rest * LARGE_OFFSET < first.abs() {
            (self.as_node(), other.as_node())
        } else {
            (self.with_small_offset(), other.with_small_offset())
        };
        match (a.as_constant(), b.as_constant()) {
            (_, Some(shift)) => a.with(a.term.shifted(shift)),
            (Some(shift), _) => b.with(b.term.shifted(shift)),
            _ => Self::build(a.model.join(b.model), |graph| graph.add(a.term, b.term)),
        }
    }

    #[inline]
    fn minus(self, other: Self) -> Self {
        self.plus(-other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (_, Some(factor)) => self.mapped(|term| term.scaled(factor)),
            (Some(factor), _) => other.mapped(|term| term.scaled(factor)),
            _ => self
                .plain_product(other)
                .unwrap_or_else(|| self.general_product(other)),
        }
    }

    /// The commonest product in large models, taken apart so that it stays in registers.
    #[inline(always)]
    fn plain_product(self, other: Self) -> Option<Self> {
        #[inline(never)]
        fn push(model: ModelId, a: NodeId, b: NodeId) -> Option<NodeId> {
            open::edit(model, |_, problem| problem.graph.push(Node::Product(a, b)))
        }
        let (a, b) = (self.term, other.term);
        if a.offset != 0.0 || b.offset != 0.0 || a.node == b.node || self.model != other.model {
            return None;
        }
        let product = Affine::from(push(self.model, a.node, b.node)?);
        Some(self.with(product.scaled(a.scale * b.scale)))
    }

    #[inline(never)]
    fn general_product(self, other: Self) -> Self {
        Self::build(self.model.join(other.model), |graph| {
            graph.mul(self.term, other.term)
        })
    }

    #[track_caller]
    fn over(self, divisor: Self) -> Self {
        match divisor.as_constant() {
            Some(0.0) => self.fault(Error::new(
                crate::ErrorKind::Undefined,
                "the divisor is 0, so this division is undefined; check the data that it comes from",
            )),
            Some(divisor) => self.mapped(|term| term.divided(divisor)),
            None => Self::operation([self, divisor], |_, [a, b]| Node::Quotient(a, b)),
        }
    }

    #[track_caller]
    fn modulo(self, divisor: Self) -> Self {
        self.binary(Binary::Rem, divisor)
    }

    #[track_caller]
    pub(super) fn binary(self, function: Binary, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(x), Some(y)) => function.value(x, y).into(),
            _ => Self::operation([self, other], |_, [a, b]| Node::Binary(function, a, b)),
        }
    }
}

impl Default for Expr {
    fn default() -> Self {
        0.into()
    }
}

impl<T: Number> From<T> for Expr {
    #[inline]
    fn from(number: T) -> Self {
        Self::new(ModelId::ANY, Affine::constant(number.to_f64()))
    }
}

impl From<&Expr> for Expr {
    #[inline]
    fn from(expr: &Expr) -> Self {
        *expr
    }
}

impl From<&&Expr> for Expr {
    #[inline]
    fn from(expr: &&Expr) -> Self {
        **expr
    }
}

impl Neg for Expr {
    type Output = Expr;

    #[inline]
    fn neg(self) -> Expr {
        self.with(self.term.scaled(-1.0))
            .integer_data_if(self.is_integer_data)
    }
}

impl Neg for &Expr {
    type Output = Expr;

    #[inline]
    fn neg(self) -> Expr {
        -*self
    }
}

macro_rules! operator {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, $with:ident) => {
        impl<T: Into<Expr>> $assign_trait<T> for Expr {
            #[inline]
            #[track_caller]
            fn $assign(&mut self, other: T) {
                *self = $trait::$method(*self, other);
            }
        }
        operator!(@impl $trait $method $with, <T> Expr, T);
        operator!(@impl $trait $method $with, <T> &Expr, T);
        // With `f32` here too, `(1.0 - x).powi(2)` could not infer the type of its literal.
        operator!(@left $trait $method $with: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f64);
        operator!(@impl $trait $method $with, <> &f32, Expr);
        operator!(@impl $trait $method $with, <> &f32, &Expr);
    };
    (@left $trait:ident $method:ident $with:ident: $($number:ty)*) => {$(
        operator!(@impl $trait $method $with, <> $number, Expr);
        operator!(@impl $trait $method $with, <> $number, &Expr);
        operator!(@impl $trait $method $with, <> &$number, Expr);
        operator!(@impl $trait $method $with, <> &$number, &Expr);
    )*};
    (@impl $trait:ident $method:ident $with:ident, <$($generic:ident)?> $left:ty, $right:ty) => {
        impl<$($generic: Into<Expr>)?> $trait<$right> for $left {
            type Output = Expr;

            // A call would pass both terms through memory, which doubles the time to state a product.
            #[cfg_attr(not(debug_assertions), inline(always))]
            #[cfg_attr(debug_assertions, inline)]
            #[track_caller]
            fn $method(self, other: $right) -> Expr {
                let (a, b): (Expr, Expr) = (self.into(), other.into());
                let is_closed = !matches!(stringify!($method).as_bytes(), b"div");
                a.$with(b).integer_data_if(is_closed && a.is_integer_data && b.is_integer_data)
            }
        }
    };
}
operator!(Add add, AddAssign add_assign, plus);
operator!(Sub sub, SubAssign sub_assign, minus);
operator!(Mul mul, MulAssign mul_assign, times);
operator!(Div div, DivAssign div_assign, over);
operator!(Rem rem, RemAssign rem_assign, modulo);

/// Summands wait outside the graph, which the iterator may be adding to, in batches of this size.
const BATCH: usize = 1024;

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        let mut batch = smallvec::SmallVec::<[(NodeId, f64); 16]>::new();
        let (mut model, mut offset) = (ModelId::ANY, 0f64);
        terms.for_each(|term| {
            let Expr {
                model: owner, term, ..
            } = term.into().with_small_offset();
            if term.node != ONE {
                if batch.is_empty() && is_large(offset) && offset.is_finite() {
                    batch.push((ONE, std::mem::take(&mut offset)));
                }
                model = model.join(owner);
                batch.push((term.node, term.scale));
                offset += term.offset;
            } else if is_large(term.offset) && term.offset.is_finite() && !batch.is_empty() {
                batch.push((ONE, term.offset));
            } else {
                offset += term.offset;
            }
            if batch.len() >= BATCH {
                let partial = Self::build(model, |graph| graph.weighted_sum(batch.iter().copied()));
                model = partial.model;
                batch.clear();
                batch.push((partial.term.node, 1.0));
            }
        });
        let sum = match batch[..] {
            [] => Self::default(),
            [(node, scale)] => Self::new(model, Affine::from(node).scaled(scale)),
            _ => Self::build(model, |graph| graph.weighted_sum(batch)),
        };
        sum + offset
    }
}

impl<T: Into<Expr>> Product<T> for Expr {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.fold(1.into(), |product: Self, factor| product * factor)
    }
}
