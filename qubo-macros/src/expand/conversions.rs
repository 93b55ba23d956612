//! Terms in the place where a number, a condition or plain data is expected.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprBinary, UnOp};

use super::expander::Expander;
use super::kind::{Kind, Sort};
use super::names::Mark;
use super::survey::{can_fault, is_assignment, yields_value};
use super::term::{Term, through, typed_literal};
use crate::check::Form;
use crate::parse::{bare, is_comparison, is_float, literal};
use crate::report::{place, text};

/// Levels of plain arithmetic and indexing that are checked for what would panic.
const CHECKED_DEPTH: usize = 16;

impl Expander<'_> {
    /// Tokens of type `Expr`.
    pub(super) fn number(&mut self, term: &Term) -> TokenStream {
        let rt = self.rt;
        if let Some(number) = term.source.and_then(typed_literal) {
            let is_float = term.source.is_some_and(is_float);
            return if is_float {
                code!(#rt::term(#number))
            } else {
                code!(#rt::integer(#number))
            };
        }
        let written = || text(&term.written());
        let message = match &term.kind {
            Kind::Scalar(..) if term.is_exact => return term.tokens.clone(),
            Kind::Scalar(..) => return code!(#rt::term(#term)),
            Kind::Matrix => return code!(#term.to_scalar()),
            Kind::Condition(form) if self.is_negated_bit(form.as_ref()) => {
                return code!(#rt::term(&#term));
            }
            Kind::Condition(form) if form.is_some() || term.source.is_some_and(is_test) => format!(
                "a comparison is true or false, and not a number; write `({}) as i64`",
                written()
            ),
            Kind::Filtered(_) => {
                "this is a sequence of terms, and not a single number; add them up with `.sum()`".into()
            }
            kind if kind.is_collection() => match term.source.map(bare) {
                Some(Expr::MethodCall(call)) if gives_option(&call.method) => format!(
                    "`{}` gives an `Option`, which is `None` if there are no items; add `.unwrap()` or `.unwrap_or(0)`",
                    call.method
                ),
                Some(Expr::MethodCall(_)) => {
                    "this is a sequence of terms, and not a single number; add them up with `.sum()`".into()
                }
                _ => format!(
                    "`{0}` is an array, and not a single number; pick one with `{0}[i]`, or add them up with `{0}.iter().sum()`",
                    written()
                ),
            },
            _ => return self.converted(term, code!(#rt::Term::term)),
        };
        self.reject(term.written(), message).tokens
    }

    /// Whether a condition is `!x` for a `Binary` x.
    pub(super) fn is_negated_bit(&self, form: Option<&Form>) -> bool {
        form.and_then(Form::as_negated_bit)
            .is_some_and(|at| self.claims.variables[at].is_binary)
    }

    /// Notes that `term` is used where Rust would have an integer, for the warning about `/`.
    pub(super) fn as_integer(&mut self, term: &Term) {
        if let Sort::Quotient(division) = term.kind.sort() {
            self.facts.mark(Mark::Truncating, division);
        }
    }

    /// A `Binary` counts as the condition that it is 1, and so does a `bool` that a variable picks
    /// from a table. Any other term is a mistake here.
    pub(super) fn test<'e>(&mut self, term: Term<'e>) -> Term<'e> {
        let (rt, source) = (self.rt, term.source);
        if term.kind.is_picked() || term.kind == Kind::Unknown && term.is_of_terms {
            return Term {
                source,
                ..Term::condition(self.condition(&term), None)
            };
        }
        let Kind::Scalar(form, _) = &term.kind else {
            return term;
        };
        // A function cannot see the domains of its parameters.
        if self.is_function && form.is_none() {
            let (number, place) = (self.number(&term), place(&term.written()));
            return Term {
                source,
                ..Term::condition(code!(#rt::bit(#number, #place)), None)
            };
        }
        let declaration = form.as_ref().and_then(Form::as_variable);
        if !declaration.is_some_and(|at| self.claims.variables[at].is_binary) {
            let written = text(&term.written());
            let message = format!(
                "`{written}` is a number, and a condition is needed here; compare it, as in `{written} >= 1`"
            );
            return self.reject(term.written(), message);
        }
        let number = self.number(&term);
        let form = Form::operation("==", [form.clone(), Some(Form::number(Some(1.0)))]);
        Term {
            source: term.source,
            ..Term::condition(code!(#number.eq(1_f64)), form)
        }
    }

    /// A condition as the user wrote it, where `=` is a slip for `==`.
    pub(super) fn written_test<'e>(&mut self, expr: &'e Expr) -> Term<'e> {
        if let Expr::Assign(assignment) = bare(expr) {
            let (left, right) = (text(&assignment.left), text(&assignment.right));
            let message = format!("`=` assigns, and `==` compares; write `{left} == {right}`");
            return self.reject(assignment, message);
        }
        let term = self.expr(expr);
        if term.kind.is_collection() {
            let message = "this is a sequence, and a single condition is needed here; \
                use a `for` loop, or `.all(|v| ..)`";
            return self.reject(bare(expr), message);
        }
        self.test(term)
    }

    /// Tokens of type `Condition`, from the result of [`Self::test`].
    pub(super) fn condition(&self, term: &Term) -> TokenStream {
        if term.is_exact && term.kind.is_condition() {
            return term.tokens.clone();
        }
        let (rt, value) = (self.rt, self.truth(term));
        code!(#rt::Condition::from(#value))
    }

    /// Tokens of type `bool` or `Condition`.
    pub(super) fn truth(&self, term: &Term) -> TokenStream {
        let rt = self.rt;
        if term.is_exact {
            return term.tokens.clone();
        }
        term.through(code!(#rt::Truth::truth))
    }

    /// Tokens of type `bool`.
    pub(super) fn decided(&self, term: &Term) -> TokenStream {
        if term.kind.is_plain() {
            return term.tokens.clone();
        }
        let rt = self.rt;
        term.through(code!(#rt::Decided::decided))
    }

    /// Converts the term, if a term or a condition is `wanted`.
    pub(super) fn coerce<'e>(&mut self, term: Term<'e>, wanted: &Kind) -> Term<'e> {
        let source = term.source;
        let converted = match wanted {
            _ if source.is_some_and(|source| !yields_value(source)) => return term,
            Kind::Scalar(..) => Term::scalar(self.number(&term), term.kind.form(), term.sort()),
            Kind::Picked(_) if term.is_literal() => Term::new(self.number(&term), wanted.clone()),
            Kind::Picked(_) if !term.is_exact => {
                let (rt, kind) = (self.rt, term.kind.join(wanted));
                Term::new(term.through(code!(#rt::Lift::lift)), kind)
            }
            // What is computed from variables and stored beside a number is a term.
            Kind::Unknown if source.and_then(literal).is_some() => Term::opaque(self.number(&term)),
            Kind::Condition(_) => {
                let test = self.test(term);
                Term::condition(self.condition(&test), test.kind.form())
            }
            _ => return term,
        };
        Term {
            source,
            ..converted
        }
    }

    /// Something that has to be known before solving; `what` names it for the message.
    pub(super) fn data<'e>(&mut self, expr: &'e Expr, what: &str) -> Term<'e> {
        let term = self.expr(expr);
        if !term.kind.is_symbolic() {
            return term;
        }
        let message = format!(
            "{what} must be known before solving, but `{}` depends on a decision variable; \
             use its largest value here, and limit it with `require` or `if`",
            text(bare(expr))
        );
        self.reject(bare(expr), message)
    }

    /// Tokens of type `f64`, for a setting.
    pub(super) fn real(&mut self, expr: &Expr, what: &str) -> TokenStream {
        let (rt, term) = (self.rt, self.data(expr, what));
        self.converted(&term, code!(#rt::Known::real))
    }

    /// Tokens of type `usize`, for a length or a setting.
    pub(super) fn count(&mut self, expr: &Expr, what: &str) -> TokenStream {
        let (rt, value, place) = (self.rt, self.real(expr, what), place(bare(expr)));
        code!(#rt::count(#value, #what, #place))
    }

    /// [`Term::through`], where what would panic in plain data is reported and gives the default.
    pub(super) fn converted(&mut self, term: &Term, method: TokenStream) -> TokenStream {
        let Some(source) = term.source.filter(|_| term.kind.is_plain()) else {
            return term.through(method);
        };
        if let Some(literal) = typed_literal(source) {
            return through(method, &term.written(), &literal);
        }
        let mut may_leave = Some(false);
        let Some(checked) = self.checked(source, &mut may_leave, CHECKED_DEPTH) else {
            return term.through(method);
        };
        let value = through(method, &term.written(), &checked);
        if may_leave == Some(true) {
            code!(('term: { #value }))
        } else {
            value
        }
    }

    /// A plain term with its integer arithmetic checked.
    pub(super) fn checked_arithmetic(&mut self, term: &Term) -> TokenStream {
        let source = term.source.filter(|_| term.kind.is_plain());
        let checked = source.and_then(|source| self.checked(source, &mut None, CHECKED_DEPTH));
        checked.unwrap_or_else(|| term.tokens.clone())
    }

    /// Plain data with checks added, if it needs any. Indices are checked only if `may_leave` is
    /// there, and it is then set: a failed check leaves the block `'term`.
    fn checked(
        &mut self,
        expr: &Expr,
        may_leave: &mut Option<bool>,
        depth: usize,
    ) -> Option<TokenStream> {
        let depth = depth.checked_sub(1)?;
        let mut inner = |this: &mut Self, expr: &Expr| this.checked(expr, may_leave, depth);
        Some(match bare(expr) {
            Expr::Binary(binary) if !is_arithmetic(&binary.op) => return None,
            Expr::Binary(binary) => {
                let (left, right) = (inner(self, &binary.left), inner(self, &binary.right));
                if !may_fault(binary) && left.is_none() && right.is_none() {
                    return None;
                }
                let left = self.or_plain(left, &binary.left);
                let right = self.or_plain(right, &binary.right);
                self.checked_operation(binary, &left, &right)
            }
            Expr::Index(index) => {
                let (data, key) = (inner(self, &index.expr), inner(self, &index.index));
                *may_leave.as_mut()? = true;
                let (data, key) = (
                    self.or_plain(data, &index.expr),
                    self.or_plain(key, &index.index),
                );
                self.checked_index(index, &data, &key, &leave_term())
            }
            Expr::Unary(unary) if !matches!(unary.op, UnOp::Not(_)) => {
                let (operator, operand) = (unary.op, inner(self, &unary.expr)?);
                code!((#operator #operand))
            }
            Expr::Cast(cast) => {
                let (operand, keyword, target) =
                    (inner(self, &cast.expr)?, cast.as_token, &cast.ty);
                code!((#operand #keyword #target))
            }
            Expr::Field(field) => {
                let (base, dot, member) =
                    (inner(self, &field.base)?, field.dot_token, &field.member);
                quote!(#base #dot #member)
            }
            _ => return None,
        })
    }

    fn checked_operation(
        &self,
        binary: &ExprBinary,
        left: &TokenStream,
        right: &TokenStream,
    ) -> TokenStream {
        let (rt, operator) = (self.rt, binary.op);
        let check = match operator {
            _ if !may_fault(binary) => return code!((#left #operator #right)),
            BinOp::Sub(_) => code!(subtrahend),
            _ => code!(divisor),
        };
        let place = place(binary);
        code!((match (#left, #right) {
            (left, right) => {
                let right = #rt::arithmetic(&left, &right).#check(&left, right, #place);
                left #operator right
            }
        }))
    }

    fn or_plain(&mut self, checked: Option<TokenStream>, expr: &Expr) -> TokenStream {
        checked.unwrap_or_else(|| {
            let term = self.expr(bare(expr));
            match bare(expr) {
                Expr::Path(_) | Expr::Lit(_) | Expr::Field(_) | Expr::MethodCall(_) => term.tokens,
                _ => code!((#term)),
            }
        })
    }

    /// The place `data[key]`, which does `leave` if there is no such item.
    pub(super) fn checked_index(
        &self,
        index: &syn::ExprIndex,
        data: &impl ToTokens,
        key: &impl ToTokens,
        leave: &TokenStream,
    ) -> TokenStream {
        let (rt, place) = (self.rt, place(index));
        // Located at the user's index, where the compiler reports one of the wrong type.
        let at = |span| proc_macro2::Span::mixed_site().located_at(span);
        let own_key = proc_macro2::Ident::new("key", at(syn::spanned::Spanned::span(&index.index)));
        let item = quote::quote_spanned!(at(index.bracket_token.span.join())=> (*data)[#own_key]);
        code!((*match (&#data, #key) {
            (data, key) => {
                if !#rt::access(data, &key).has(data, &key, #place) {
                    #leave;
                }
                &#item
            }
        }))
    }
}

fn may_fault(binary: &ExprBinary) -> bool {
    match (binary.op, literal(&binary.right)) {
        (BinOp::Sub(_), Some(_)) => literal(&binary.left).is_none(),
        (operator, divisor) => can_fault(&operator) && divisor.is_none_or(|divisor| divisor == 0.0),
    }
}

fn is_arithmetic(operator: &BinOp) -> bool {
    !(is_comparison(operator)
        || is_assignment(operator)
        || matches!(operator, BinOp::And(_) | BinOp::Or(_)))
}

fn gives_option(method: &syn::Ident) -> bool {
    ["max", "min", "reduce", "first", "last", "next", "get"]
        .iter()
        .any(|name| method == name)
}

/// Leaves a term whose data is faulty.
pub(super) fn leave_term() -> TokenStream {
    code!(break 'term ::core::default::Default::default())
}

fn is_test(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Binary(binary) if !is_arithmetic(&binary.op))
}
