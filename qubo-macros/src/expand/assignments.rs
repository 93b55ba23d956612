//! Assignments, through which a name that began as data comes to hold terms.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{BinOp, Expr, ExprAssign, ExprBinary, UnOp};

use super::expander::Expander;
use super::kind::Kind;
use super::operators::bit_operator;
use super::survey::root;
use super::term::{Term, bracketed, local, parenthesized};
use crate::parse::{bare, name_of};
use crate::report::{place, text};

impl Expander<'_> {
    /// A place that is written to, which has to stay a place.
    pub(super) fn target(&mut self, expr: &Expr) -> Term<'static> {
        match bare(expr) {
            Expr::Index(index) => {
                let (base, position) = (self.target(&index.expr), self.expr(&index.index));
                if position.kind.is_symbolic() {
                    let message = "a decision variable can choose the place only for `+=` and `-=`, \
                        and only as the last index; loop over the places, and use `if`";
                    return self.reject(index, message);
                }
                let kind = if position.kind == Kind::Range {
                    base.kind.clone()
                } else {
                    base.kind.item()
                };
                let position = bracketed(&index.bracket_token, position.tokens);
                Term::new(quote!(#base #position), kind)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let (star, inner) = (unary.op, self.target(&unary.expr));
                Term::new(code!((#star #inner)), inner.kind)
            }
            Expr::Field(field) => {
                let (base, dot, member) =
                    (self.target(&field.base), field.dot_token, &field.member);
                Term::new(quote!(#base #dot #member), base.kind.field(member))
            }
            // The first value of a map's entry has the type of all the later ones.
            Expr::MethodCall(call) if call.method == "or_insert" && call.args.len() == 1 => {
                let entry = self.expr(&call.receiver);
                let wanted = self.facts.kind(super::kind::key(call));
                let first = self.wanted(&call.args[0], &wanted);
                let (method, first) =
                    (&call.method, parenthesized(&call.paren_token, first.tokens));
                Term::new(
                    quote!(#entry.#method #first),
                    Kind::made_from([&entry.kind]).join(&wanted),
                )
            }
            other => {
                let term = self.expr(other);
                Term::new(term.tokens, term.kind)
            }
        }
    }

    /// Learns that the place `expr` holds values of `kind`.
    pub(super) fn stores(&mut self, expr: &Expr, kind: &Kind) {
        if kind.is_plain() {
            return;
        }
        match bare(expr) {
            Expr::Index(index) => self.stores(&index.expr, &Kind::sequence(kind.clone())),
            Expr::Unary(unary) => self.stores(&unary.expr, kind),
            Expr::Reference(reference) => self.stores(&reference.expr, kind),
            Expr::Tuple(tuple) => {
                for (position, item) in tuple.elems.iter().enumerate() {
                    match kind {
                        Kind::Tuple(kinds) if position < kinds.len() => {
                            self.stores(item, &kinds[position])
                        }
                        _ => self.stores(item, &Kind::Unknown),
                    }
                }
            }
            Expr::Field(field) => self.stores(&field.base, &Kind::Unknown),
            Expr::MethodCall(call) => {
                if call.method == "or_insert" {
                    self.facts.learn(super::kind::key(call), kind);
                }
                self.stores(&call.receiver, &Kind::Unknown);
            }
            other => {
                if let Some(binding) = name_of(other).and_then(|name| self.names.get(name)) {
                    self.facts.learn(binding.key, kind);
                    if let Some(owner) = binding.owner {
                        self.facts.learn(owner, &Kind::sequence(kind.clone()));
                    }
                }
            }
        }
    }

    /// Whether an `if` on decision variables stands between the place and its `let`.
    fn is_guarded(&self, place: &Expr) -> bool {
        let binding = root(place).and_then(|name| self.names.get(name));
        binding.map_or(0, |binding| binding.depth) < self.names.depth
    }

    fn reject_if_variable(
        &mut self,
        whole: impl quote::ToTokens,
        left: &Expr,
        right: &Expr,
    ) -> Option<Term<'static>> {
        self.names.get(root(left)?)?.declaration?;
        let (left, right) = (text(left), text(right));
        let message = format!(
            "`{left}` is a decision variable, so the solver chooses its value; to fix it, write \
             `require({left} == {right})`, and for a new term use `let`"
        );
        Some(self.reject(whole, message))
    }

    pub(super) fn assignment(&mut self, assignment: &ExprAssign) -> Term<'static> {
        let ExprAssign {
            left,
            eq_token,
            right,
            ..
        } = assignment;
        if let Some(rejected) = self.reject_if_variable(assignment, left, right) {
            return rejected;
        }
        let target = self.target(left);
        let wanted = if target.kind == Kind::Unknown {
            &Kind::Plain
        } else {
            &target.kind
        };
        let value = self.wanted(right, wanted);
        if !self.is_guarded(left) {
            self.stores(left, &value.kind);
            return Term::new(quote!(#target #eq_token #value), Kind::Plain);
        }
        let is_truth = value.kind.is_condition() || super::term::is_bool_literal(right);
        let kind = if is_truth {
            Kind::CONDITION
        } else {
            Kind::SCALAR
        };
        self.stores(left, &kind);
        let value = self.coerce(value, &kind);
        Self::guarded(&target, &value, &code!(value), &place(assignment))
    }

    /// Sets `target` to `new`, which may use `value` and `*target`, wherever this is reached.
    fn guarded(
        target: &Term,
        value: &Term,
        new: &TokenStream,
        place: &TokenStream,
    ) -> Term<'static> {
        let method = local(if value.kind.is_condition() {
            "assigned_condition"
        } else {
            "assigned"
        });
        let tokens = code!((match (#value, &mut #target) {
            (value, target) => *target = scope.#method(#new, *target, #place),
        }));
        Term::new(tokens, Kind::Plain)
    }

    pub(super) fn compound_assignment(&mut self, binary: &ExprBinary) -> Term<'static> {
        let ExprBinary {
            left,
            op: operator,
            right,
            ..
        } = binary;
        if let Some(rejected) = self.reject_if_variable(binary, left, right) {
            return rejected;
        }
        if let Some(scattered) = self.scattered(binary) {
            return scattered;
        }
        let (target, value) = (self.target(left), self.expr(right));
        let is_guarded = self.is_guarded(left);
        if value.kind.is_plain() && !target.kind.is_symbolic() && !is_guarded {
            return Term::new(quote!(#target #operator #value), Kind::Plain);
        }
        let (simple, kind) = match operator {
            BinOp::AddAssign(_) => (code!(+), Kind::SCALAR),
            BinOp::SubAssign(_) => (code!(-), Kind::SCALAR),
            BinOp::MulAssign(_) => (code!(*), Kind::SCALAR),
            BinOp::DivAssign(_) => (code!(/), Kind::SCALAR),
            BinOp::RemAssign(_) => (code!(%), Kind::SCALAR),
            _ if target.kind.is_scalar() || value.kind.is_scalar() => {
                return self.reject(binary, bit_operator(binary));
            }
            BinOp::BitAndAssign(_) => (code!(&), Kind::CONDITION),
            BinOp::BitOrAssign(_) => (code!(|), Kind::CONDITION),
            _ => return self.reject(binary, bit_operator(binary)),
        };
        self.stores(left, &kind);
        let value = self.coerce(value, &kind);
        // As for numbers, the value comes first, so that it may read the collection it is added to.
        let update = |value| {
            Term::new(
                code!((match #value { value => #target #operator value })),
                Kind::Plain,
            )
        };
        if !is_guarded && kind.is_scalar() {
            return update(value.tokens);
        }
        let place = place(binary);
        // Gating what is added keeps a sum flat, where gating the result would nest it.
        if matches!(operator, BinOp::AddAssign(_) | BinOp::SubAssign(_)) {
            let gated = code!(scope.assigned(#value, ::core::default::Default::default(), #place));
            return update(gated);
        }
        if is_guarded {
            return Self::guarded(&target, &value, &code!(*target #simple value), &place);
        }
        let tokens = code!((match (#value, &mut #target) {
            (value, target) => *target = ::core::convert::identity(*target #simple value),
        }));
        Term::new(tokens, Kind::Plain)
    }

    /// `load[machine] += size`, where `machine` is symbolic.
    fn scattered(&mut self, binary: &ExprBinary) -> Option<Term<'static>> {
        let sign = match binary.op {
            BinOp::AddAssign(_) => None,
            BinOp::SubAssign(_) => Some(code!(-)),
            _ => return None,
        };
        let Expr::Index(index) = bare(&binary.left) else {
            return None;
        };
        let position =
            Some(self.expr(&index.index)).filter(|position| position.kind.is_symbolic())?;
        self.stores(&binary.left, &Kind::SCALAR);
        let (rt, place, position) = (self.rt, place(index), self.number(&position));
        let (totals, amount) = (
            self.target(&index.expr),
            self.wanted(&binary.right, &Kind::SCALAR),
        );
        let amount =
            code!(scope.assigned(#sign #amount, ::core::default::Default::default(), #place));
        let tokens = code!(#rt::scatter(#position, #amount, &mut #totals, #place));
        Some(Term::new(tokens, Kind::Plain))
    }
}
