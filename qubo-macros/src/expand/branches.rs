//! `if` and loops.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{BinOp, Expr, ExprForLoop, ExprIf, ExprWhile};

use super::expander::Expander;
use super::kind::{Key, Kind, key};
use super::names::Guard;
use super::survey::{is_panic_block, is_panic_expr, needs_plain_test, root, tail, yields_value};
use super::term::{Term, is_bool_literal, through};
use crate::parse::{bare, literal};
use crate::report::place;

impl Expander<'_> {
    pub(super) fn branch(&mut self, branch: &ExprIf, wanted: &Kind) -> Term<'static> {
        let mut wanted = wanted.join(&self.facts.kind(key(branch)));
        if wanted == Kind::Unknown {
            wanted = Kind::Plain;
        }
        if has_let(&branch.cond) {
            if let Some(choice) = self.symbolic_if_let(branch, &wanted) {
                return choice;
            }
            let (test, then) = self.conditionally(|this| {
                (
                    this.steering(&branch.cond, "an `if let`"),
                    this.block(&branch.then_branch, &wanted),
                )
            });
            return self.plain_branch(branch, &test, &then, &wanted);
        }
        let test = self.written_test(&branch.cond);
        if !test.kind.is_plain() {
            self.claims.guard(test.form().as_ref());
            if test.kind.is_condition() || !needs_plain_test(branch, &self.names) {
                return self.symbolic_branch(branch, &test, &wanted);
            }
        }
        let then = self.conditionally(|this| this.block(&branch.then_branch, &wanted));
        self.plain_branch(branch, &self.decided(&test), &then, &wanted)
    }

    fn plain_branch(
        &mut self,
        branch: &ExprIf,
        test: &TokenStream,
        then: &Term,
        wanted: &Kind,
    ) -> Term<'static> {
        let (rt, keyword) = (self.rt, branch.if_token);
        let Some((else_keyword, written)) = &branch.else_branch else {
            return Term::new(quote!(#keyword #test #then), Kind::Plain);
        };
        let other = self.conditionally(|this| this.wanted(written, wanted));
        let kind = then.kind.join(&other.kind);
        self.learn_result(key(branch), &kind);
        let both_yield =
            tail(&branch.then_branch).is_some_and(yields_value) && yields_value(written);
        if kind == Kind::Unknown && both_yield && (then.kind.is_plain() || other.kind.is_plain()) {
            let (some, none) = (
                code!(::core::option::Option::Some),
                code!(::core::option::Option::None),
            );
            let place = place(branch);
            let tokens = code!((match #keyword #test { (#some(#then), #none) } else { (#none, #some(#other)) } {
                (then, other) => #rt::branches(true, &then, &other).mode().select(true, then, other, #place),
            }));
            return Term::new(tokens, kind);
        }
        let other = if other.is_untouched {
            other.tokens
        } else {
            code!({ #other })
        };
        Term::new(quote!(#keyword #test #then #else_keyword #other), kind)
    }

    /// Branches are converted to a common kind on the next pass.
    fn learn_result(&mut self, key: Key, kind: &Kind) {
        if *kind != Kind::Unknown {
            self.facts.learn(key, kind);
        }
    }

    /// An `if` whose condition is, or may be, symbolic: each branch is built if it can be taken.
    fn symbolic_branch(&mut self, branch: &ExprIf, test: &Term, wanted: &Kind) -> Term<'static> {
        let (rt, place) = (self.rt, place(branch));
        let written_else = branch.else_branch.as_ref().map(|(_, other)| &**other);
        let (guard, guard_type) = self.guard_on(&test.kind);
        let then = self.under(guard.clone(), |this| {
            this.block(&branch.then_branch, wanted)
        });
        let other = written_else.map(|other| self.under(guard, |this| this.wanted(other, wanted)));
        let is_number = tail(&branch.then_branch).and_then(literal).is_some()
            || matches!(then.kind, Kind::Scalar(..) | Kind::Condition(_));
        if other.is_none() && is_number && test.kind.is_condition() {
            let message = "this `if` gives a value only when its condition holds; add `else { 0 }`";
            return self.reject(branch, message);
        }
        let has_value = written_else.is_some_and(|other| {
            tail(&branch.then_branch).is_some_and(yields_value)
                || is_panic_block(&branch.then_branch) && yields_value(other)
        });
        let joined = other
            .iter()
            .fold(then.kind.clone(), |kind, other| kind.join(&other.kind));
        let kind = if has_value {
            yielded(branch, &test.kind, &joined)
        } else {
            Kind::Plain
        };
        let is_lifted = has_value && (test.kind.is_condition() || kind.is_symbolic());
        if has_value {
            self.learn_result(key(branch), if kind.is_picked() { &joined } else { &kind });
        }
        let open = |outcome: bool, body: &Term, written: TokenStream, panics: bool| {
            let some = |value| code!(::core::option::Option::Some(#value));
            // In parentheses of ours, the user's braces are not called needless.
            let body = code!((#body));
            let value = match kind {
                _ if panics && test.kind.is_condition() => {
                    code!({ #rt::never_taken(#place); ::core::option::Option::None })
                }
                Kind::Scalar(..) => some(through(code!(#rt::Term::term), &written, &body)),
                _ if is_lifted => some(through(code!(#rt::Lift::lift), &written, &body)),
                _ => some(body),
            };
            code!(if #rt::may_be(test, #outcome) {
                let _branch = #rt::branch(test, #outcome);
                #value
            } else {
                ::core::option::Option::None
            })
        };
        let block = &branch.then_branch;
        let then = open(true, &then, quote!(#block), is_panic_block(block));
        let other = match other.zip(written_else) {
            Some((other, written)) => open(false, &other, quote!(#written), is_panic_expr(written)),
            None => code!(::core::option::Option::None),
        };
        let (none, select) = (code!(::core::option::Option), quote!(#branch));
        let (types, result) = match (has_value, is_lifted) {
            (false, _) => (
                code!(: (#none<()>, #none<()>)),
                code!(let _ = (then, other);),
            ),
            (_, true) => (
                code!(),
                super::term::call_at(
                    &select,
                    code!(#rt::select),
                    code!(test, then, other, #place),
                ),
            ),
            _ => (
                code!(),
                code!(#rt::branches(test, &then, &other).mode().select(test, then, other, #place)),
            ),
        };
        let value = self.truth(test);
        let tokens = code!(({
            let test = #value;
            #guard_type
            #[allow(unreachable_code)]
            let (then, other) #types = (#then, #other);
            #result
        }));
        Term {
            is_exact: kind.is_symbolic() && !kind.is_picked(),
            ..Term::new(tokens, kind)
        }
    }

    /// A condition that decides which code runs, and may bind names with `let`.
    pub(super) fn steering(&mut self, test: &Expr, what: &str) -> TokenStream {
        match test {
            Expr::Let(binding) => {
                let value = self.expr(&binding.expr);
                let syn::ExprLet {
                    let_token,
                    pat,
                    eq_token,
                    ..
                } = binding;
                self.names
                    .bind_to(pat, &binding.expr, &value.kind, self.facts);
                quote!(#let_token #pat #eq_token #value)
            }
            Expr::Binary(both) if has_let(test) => {
                let left = self.steering(&both.left, what);
                let (and, right) = (both.op, self.steering(&both.right, what));
                quote!(#left #and #right)
            }
            _ => {
                let term = self.expr(test);
                if !term.kind.is_symbolic() {
                    return self.decided(&term);
                }
                let message = format!(
                    "{what} runs before solving, so it cannot depend on a decision variable; \
                     use `for` over a fixed range, and a plain `if` inside it"
                );
                self.reject(test, message).tokens
            }
        }
    }

    /// Runs `walk` on the body of a loop.
    pub(super) fn looping<T>(
        &mut self,
        label: Option<&syn::Label>,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.repeatedly(|this| {
            this.context.loop_depth = this.names.guards.len();
            this.names.add_label(label);
            walk(this)
        })
    }

    pub(super) fn for_loop(&mut self, repeat: &ExprForLoop) -> Term<'static> {
        let ExprForLoop {
            label,
            for_token,
            pat,
            in_token,
            ..
        } = repeat;
        let mut items = self.expr(&repeat.expr);
        if items.kind.is_symbolic() {
            let message = "this is a single value, so there is nothing to loop over; \
                an array is declared as `[Binary; n]`";
            items = self.reject(&repeat.expr, message);
        }
        let owner = lent_for_writing(&repeat.expr).and_then(root);
        let owner = owner
            .and_then(|name| self.names.get(name))
            .map(|binding| binding.key);
        let is_filtered = matches!(items.kind, Kind::Filtered(_));
        let body = self.looping(label.as_ref(), |this| {
            let first = this.names.bindings.len();
            this.names
                .bind_to(pat, &repeat.expr, &items.kind.item(), this.facts);
            this.names.bindings[first..]
                .iter_mut()
                .for_each(|binding| binding.owner = owner);
            let guard = is_filtered.then_some(Guard::Symbolic);
            match guard {
                Some(_) => this.under(guard, |this| this.block(&repeat.body, &Kind::Plain)),
                None => this.block(&repeat.body, &Kind::Plain),
            }
        });
        let rt = self.rt;
        let tokens = if is_filtered {
            code!(#label #for_token (is_kept, #pat) #in_token #items.guarded() {
                let _branch = #rt::branch(is_kept, true);
                #body
            })
        } else {
            quote!(#label #for_token #pat #in_token #items #body)
        };
        Term::new(tokens, Kind::Plain)
    }

    pub(super) fn while_loop(&mut self, repeat: &ExprWhile) -> Term<'static> {
        let (label, keyword) = (&repeat.label, repeat.while_token);
        let (test, body) = self.looping(label.as_ref(), |this| {
            (
                this.steering(&repeat.cond, "`while`"),
                this.block(&repeat.body, &Kind::Plain),
            )
        });
        Term::new(quote!(#label #keyword #test #body), Kind::Plain)
    }
}

/// The kind of an `if` on a `test` that is not plain, whose `branches` give these values.
fn yielded(branch: &ExprIf, test: &Kind, branches: &Kind) -> Kind {
    let other = branch.else_branch.iter().map(|(_, other)| &**other);
    let tails: Vec<_> = other.chain(tail(&branch.then_branch)).collect();
    match branches {
        Kind::Scalar(..) | Kind::Condition(_) => branches.clone(),
        Kind::Plain if !test.is_condition() => Kind::Unknown,
        _ if !test.is_condition() => branches.clone(),
        _ if tails.iter().any(|tail| is_bool_literal(tail)) => Kind::CONDITION,
        _ if tails.iter().any(|tail| literal(tail).is_some()) => Kind::SCALAR,
        _ => branches.lifted(),
    }
}

fn has_let(mut test: &Expr) -> bool {
    while let Expr::Binary(both) = test
        && matches!(both.op, BinOp::And(_))
    {
        if matches!(*both.right, Expr::Let(_)) {
            return true;
        }
        test = &both.left;
    }
    matches!(test, Expr::Let(_))
}

/// The collection in `&mut items` or `items.iter_mut().enumerate()`.
fn lent_for_writing(items: &Expr) -> Option<&Expr> {
    match bare(items) {
        Expr::Reference(reference) => reference.mutability.and(Some(&*reference.expr)),
        Expr::MethodCall(call) if call.method == "iter_mut" => Some(&call.receiver),
        Expr::MethodCall(call) => {
            lent_for_writing(&call.receiver).or_else(|| lent_for_writing(call.args.first()?))
        }
        _ => None,
    }
}
