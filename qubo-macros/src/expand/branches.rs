//! `if`, `match` and loops.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{BinOp, Expr, ExprForLoop, ExprIf, ExprMatch, ExprWhile, Pat};

use super::effects::Effects;
use super::expander::Expander;
use super::kind::{Key, Kind, key};
use super::survey::{root, tail, yields_value};
use super::term::{Term, braced, is_bool_literal};
use crate::parse::bare;
use crate::report::{place, text};

impl Expander<'_> {
    pub(super) fn branch(&mut self, branch: &ExprIf, wanted: &Kind) -> Term<'static> {
        let mut wanted = wanted.join(&self.facts.kind(key(branch)));
        if wanted == Kind::Unknown {
            wanted = Kind::Plain;
        }
        if has_let(&branch.cond) {
            let (test, then) = self.conditionally(|this| {
                (
                    this.steering(&branch.cond, "an `if let`"),
                    this.block(&branch.then_branch, &wanted),
                )
            });
            return self.plain_branch(branch, &test, &then, &wanted);
        }
        let mut test = self.written_test(&branch.cond);
        if !test.kind.is_plain() {
            self.claims.guard(test.form().as_ref());
            let effects = Effects::of_branches(branch, &self.names);
            let (irreversible, assigns) = (effects.irreversible, effects.assigns);
            if let (true, Some(step)) = (test.kind.is_condition(), &irreversible) {
                let message = format!(
                    "both branches of an `if` on decision variables are built, so this cannot depend on `{}`; \
                     let the `if` give a value instead: `if c {{ term }} else {{ 0 }}`",
                    text(&branch.cond)
                );
                test = self.reject(step, message);
            }
            if test.kind.is_condition() || irreversible.is_none() && !assigns {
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
            let tokens = code!((match #keyword #test { (#some(#then), #none) } else { (#none, #some(#other)) } {
                (then, other) => #rt::branches(true, &then, &other).mode().select(true, then, other),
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
        let rt = self.rt;
        let written_else = branch.else_branch.as_ref().map(|(_, other)| &**other);
        let has_value = tail(&branch.then_branch).is_some_and(yields_value);
        if has_value && written_else.is_none() && test.kind.is_condition() {
            let message = "this `if` gives a value only when its condition holds; add `else { 0 }`";
            return self.reject(branch, message);
        }
        self.names.depth += 1;
        let then = self.conditionally(|this| this.block(&branch.then_branch, wanted));
        let other = written_else.map(|other| self.conditionally(|this| this.wanted(other, wanted)));
        self.names.depth -= 1;

        let value = self.truth(test);
        let open = |outcome: bool, body: TokenStream| {
            code!(if #rt::may_be(test, #outcome) {
                let _branch = scope.branch(test, #outcome);
                ::core::option::Option::Some(#body)
            } else {
                ::core::option::Option::None
            })
        };
        let kind = other
            .iter()
            .fold(then.kind.clone(), |kind, other| kind.join(&other.kind));
        let then = open(true, then.tokens);
        let other = open(false, other.map_or_else(|| code!(()), |other| other.tokens));
        if !has_value || written_else.is_none() {
            let tokens =
                code!({ let test = #value; #[allow(unreachable_code)] let _ = (#then, #other); });
            return Term::new(tokens, Kind::Plain);
        }
        let Some(kind) = yielded(branch, &test.kind, kind) else {
            let message = "an `if` on decision variables gives one number or one condition; \
                write an `if` for each part";
            return self.reject(branch, message);
        };
        self.learn_result(key(branch), &kind);
        let select = match kind {
            Kind::Scalar(_) => {
                let place = place(branch);
                code!(#rt::quoted(#rt::select(test, then, other), #place))
            }
            Kind::Condition(_) => code!(#rt::select_condition(test, then, other)),
            _ => code!(#rt::branches(test, &then, &other).mode().select(test, then, other)),
        };
        let tokens = code!(({
            let test = #value;
            #[allow(unreachable_code)]
            let (then, other) = (#then, #other);
            #select
        }));
        Term {
            is_exact: kind.is_symbolic(),
            ..Term::new(tokens, kind)
        }
    }

    /// A condition that decides which code runs, and may bind names with `let`.
    fn steering(&mut self, test: &Expr, what: &str) -> TokenStream {
        match test {
            Expr::Let(binding) => {
                let value = self.expr(&binding.expr);
                let syn::ExprLet {
                    let_token,
                    pat,
                    eq_token,
                    ..
                } = binding;
                self.names.bind(pat, &value.kind, self.facts);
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

    pub(super) fn choice(&mut self, choice: &ExprMatch, wanted: &Kind) -> Term<'static> {
        let value = self.expr(&choice.expr);
        let has_symbolic_part = matches!(&value.kind, Kind::Tuple(parts) if parts.iter().any(Kind::is_symbolic))
            && matches!(bare(&choice.expr), Expr::Tuple(_));
        if value.kind.is_symbolic() || has_symbolic_part {
            let message = "`match` cannot branch on a decision variable; write \
                `if x == 0 { .. } else { .. }`, or index a table: `[3, 1, 4][x]`";
            let (keyword, scrutinee) = (choice.match_token, &choice.expr);
            return self.reject(quote!(#keyword #scrutinee), message);
        }
        let wanted = wanted.join(&self.facts.kind(key(choice)));
        let (mut arms, mut kind) = (TokenStream::new(), Kind::Plain);
        for arm in &choice.arms {
            let (attributes, arrow) = (&arm.attrs, arm.fat_arrow_token);
            let (pattern, body) = self.conditionally(|this| {
                this.names.bind(&arm.pat, &value.kind, this.facts);
                let pattern = match &arm.pat {
                    Pat::Guard(syn::PatGuard {
                        pat,
                        if_token,
                        guard,
                        ..
                    }) => {
                        let guard = this.steering(guard, "the guard of a `match`");
                        quote!(#pat #if_token #guard)
                    }
                    pattern => quote!(#pattern),
                };
                (pattern, this.wanted(&arm.body, &wanted))
            });
            kind = kind.join(&body.kind);
            arms.extend(quote!(#(#attributes)* #pattern #arrow #body,));
        }
        self.facts.learn(key(choice), &kind);
        let (keyword, arms) = (choice.match_token, braced(&choice.brace_token, arms));
        Term::new(quote!(#keyword #value #arms), kind)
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
        let body = self.repeatedly(|this| {
            let first = this.names.bindings.len();
            this.names.bind(pat, &items.kind.item(), this.facts);
            this.names.bindings[first..]
                .iter_mut()
                .for_each(|binding| binding.owner = owner);
            this.block(&repeat.body, &Kind::Plain)
        });
        Term::new(
            quote!(#label #for_token #pat #in_token #items #body),
            Kind::Plain,
        )
    }

    pub(super) fn while_loop(&mut self, repeat: &ExprWhile) -> Term<'static> {
        let (label, keyword) = (&repeat.label, repeat.while_token);
        let (test, body) = self.repeatedly(|this| {
            (
                this.steering(&repeat.cond, "`while`"),
                this.block(&repeat.body, &Kind::Plain),
            )
        });
        Term::new(quote!(#label #keyword #test #body), Kind::Plain)
    }
}

/// The kind of an `if` on a `test` that is not plain, whose `branches` give these values.
fn yielded(branch: &ExprIf, test: &Kind, branches: Kind) -> Option<Kind> {
    let other = branch.else_branch.iter().map(|(_, other)| &**other);
    let is_truth = other.chain(tail(&branch.then_branch)).any(is_bool_literal);
    match branches {
        kind if kind.is_symbolic() => Some(kind),
        Kind::Plain if !test.is_condition() => Some(Kind::Unknown),
        kind if !test.is_condition() => Some(kind),
        Kind::Plain | Kind::Unknown if is_truth => Some(Kind::CONDITION),
        Kind::Plain | Kind::Unknown => Some(Kind::SCALAR),
        _ => None,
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
