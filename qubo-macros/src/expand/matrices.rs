//! Linear algebra on arrays of variables, with nalgebra's operators and methods.

use proc_macro2::TokenStream;
use syn::{BinOp, Expr, ExprBinary, ExprIndex, ExprMethodCall};

use super::expander::Expander;
use super::kind::Kind;
use super::term::{Term, call_at, local, located, rebuilt};
use crate::parse::{bare, is_comparison};
use crate::report::{either, place};

/// The methods of a matrix of terms that give another.
const RESHAPING: [&str; 2] = ["transpose", "component_mul"];

/// Those that give a term.
const REDUCING: [&str; 6] = ["dot", "sum", "trace", "norm", "norm_squared", "to_scalar"];

impl Expander<'_> {
    /// `method(&term, place)`, for a method that makes a matrix.
    fn as_matrix(&self, term: &Term, method: TokenStream, place: &TokenStream) -> TokenStream {
        let written = term.written();
        let lent = located(&written, &code!(&(#term)));
        call_at(&written, method, code!(#lent, #place))
    }

    /// An operation on a matrix of terms, or the product of data and an array of terms.
    pub(super) fn matrix_operation(
        &mut self,
        binary: &ExprBinary,
        left: &Term,
        right: &Term,
    ) -> Option<Term<'static>> {
        let (rt, place) = (self.rt, place(binary));
        let is_data = (left.kind.is_plain() || left.kind == Kind::Unknown) && !left.is_literal();
        let first = if left.kind == Kind::Matrix || right.kind == Kind::Matrix {
            self.as_matrix(left, code!(#rt::Linear::matrix), &place)
        } else if is_data && right.kind.is_collection() && matches!(binary.op, BinOp::Mul(_)) {
            self.as_matrix(left, code!(#rt::Dense::dense), &place)
        } else {
            return None;
        };
        let second = self.as_matrix(right, code!(#rt::Linear::matrix), &place);
        let method = local(match binary.op {
            BinOp::Add(_) => "plus",
            BinOp::Sub(_) => "minus",
            BinOp::Mul(_) => "times",
            BinOp::Div(_) => "over",
            BinOp::Ne(_) => {
                return Some(Term::condition(
                    code!((!#first.everywhere(#second, #rt::Expr::eq))),
                    None,
                ));
            }
            operator if is_comparison(&operator) => {
                let relation = local(super::survey::relation(operator));
                return Some(Term::condition(
                    code!(#first.everywhere(#second, #rt::Expr::#relation)),
                    None,
                ));
            }
            _ => return None,
        });
        Some(Term::new(code!(#first.#method(#second)), Kind::Matrix))
    }

    /// A method of nalgebra's on a matrix of terms, or one that makes such a matrix.
    pub(super) fn matrix_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Option<Term<'static>> {
        let (rt, place) = (self.rt, place(call));
        let is_vector = |kind: &Kind| kind.is_collection() && kind.item().is_scalar();
        if receiver.kind != Kind::Matrix {
            if name == "transpose" && is_vector(&receiver.kind) {
                let matrix = self.as_matrix(receiver, code!(#rt::Linear::matrix), &place);
                return Some(Term::new(rebuilt(call, &matrix, &[]), Kind::Matrix));
            }
            let other = self.expr(
                call.args
                    .first()
                    .filter(|_| name == "dot" && call.args.len() == 1)?,
            );
            let data = match (
                is_vector(&receiver.kind),
                is_vector(&other.kind) || other.kind == Kind::Matrix,
            ) {
                (true, false) => code!(other),
                (false, true) => code!(*receiver),
                _ => return None,
            };
            let product = rebuilt(
                call,
                &code!(#rt::algebra(&#data).receiver(receiver, #place)),
                &[code!(other)],
            );
            return Some(Term::new(
                code!((match (&#receiver, #other) { (receiver, other) => #product })),
                Kind::Unknown,
            ));
        }
        let kind = match name {
            "clone" => Kind::Matrix,
            "iter" => Kind::sequence(Kind::SCALAR),
            _ if RESHAPING.contains(&name) => Kind::Matrix,
            _ if REDUCING.contains(&name) => Kind::SCALAR,
            _ if crate::check::arity(name).is_some() => return None,
            _ => {
                let known = either(RESHAPING.into_iter().chain(REDUCING).chain(["iter"]));
                let message = format!(
                    "`{name}` is not a method of matrices of terms; index the matrix, or use {known}"
                );
                return Some(self.reject(&call.method, message));
            }
        };
        let arguments: Vec<_> = call
            .args
            .iter()
            .map(|argument| self.expr(argument).tokens)
            .collect();
        Some(Term {
            is_exact: kind.is_scalar(),
            ..Term::new(rebuilt(call, &receiver.tokens, &arguments), kind)
        })
    }

    pub(super) fn matrix_entry(&mut self, matrix: &Term, written: &ExprIndex) -> Term<'static> {
        let mut position = |index: &Expr| {
            self.data(index, "an index into a matrix of terms")
                .argument()
        };
        let (row, column) = match bare(&written.index) {
            Expr::Tuple(pair) if pair.elems.len() == 2 => {
                let (row, column) = (position(&pair.elems[0]), position(&pair.elems[1]));
                (row, code!(Some(#column)))
            }
            index => (position(index), code!(None)),
        };
        let place = place(written);
        Term::opaque(code!(#matrix.entry(#row, ::core::option::Option::#column, #place)))
    }
}
