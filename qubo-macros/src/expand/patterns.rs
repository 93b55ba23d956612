//! `match`, `matches!`, `if let` and destructuring, on data and on decision variables.
//!
//! A match on picked data is a table with the arms as its entries. One on terms becomes a chain of
//! `if`s, which is then rewritten like any other.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::parse::ParseStream;
use syn::{Expr, ExprIf, ExprMatch, Lit, Macro, Pat, RangeLimits, Token};

use super::expander::Expander;
use super::kind::{Kind, key};
use super::term::{Term, braced, local};
use crate::parse::{bare, place_root};

impl Expander<'_> {
    /// Rewrites an expression that the macro has made up.
    pub(super) fn expr_of(&mut self, expr: &Expr, wanted: &Kind) -> Term<'static> {
        let term = self.wanted(expr, wanted);
        Term {
            source: None,
            is_untouched: false,
            tokens: code!((#term)),
            ..term
        }
    }

    pub(super) fn choice(&mut self, choice: &ExprMatch, wanted: &Kind) -> Term<'static> {
        let value = self.expr(&choice.expr);
        let is_structural = choice.arms.iter().any(|arm| is_structural(&arm.pat));
        if value.kind.is_picked() && (is_structural || value.table.is_some() && !has_guard(choice))
        {
            let picked = self.unsettled(&value);
            let mut subject = self.subject(&picked);
            if matches!(bare(&choice.expr), Expr::Reference(_)) {
                subject = code!(&#subject);
            }
            self.runs_code();
            return self.arms(choice, &Term::new(subject, Kind::Plain), wanted);
        }
        let has_symbolic_part = matches!(&value.kind, Kind::Tuple(parts) if parts.iter().any(Kind::is_symbolic))
            && matches!(bare(&choice.expr), Expr::Tuple(_));
        if !value.kind.is_symbolic() && !has_symbolic_part {
            return self.arms(choice, &value, wanted);
        }
        let chain = self.facts.desugared(key(choice), || chain(choice));
        match chain.filter(|_| has_symbolic_part || !is_structural) {
            Some(chain) => self.expr_of(&chain, wanted),
            None => {
                let message = "a term is a number, so its patterns are numbers, ranges, constants and `_`; \
                    to choose among other values, declare a `OneOf` of them";
                let (keyword, scrutinee) = (choice.match_token, &choice.expr);
                self.reject(quote!(#keyword #scrutinee), message)
            }
        }
    }

    /// Rust's own `match`.
    fn arms(&mut self, choice: &ExprMatch, value: &Term, wanted: &Kind) -> Term<'static> {
        let wanted = wanted.join(&self.facts.kind(key(choice)));
        let (mut arms, mut kind) = (TokenStream::new(), Kind::Plain);
        for arm in &choice.arms {
            let (attributes, arrow) = (&arm.attrs, arm.fat_arrow_token);
            let (pattern, body) = self.conditionally(|this| {
                this.names
                    .bind_to(&arm.pat, &choice.expr, &value.kind, this.facts);
                let pattern = match &arm.pat {
                    Pat::Guard(syn::PatGuard {
                        pat,
                        if_token,
                        guard,
                        ..
                    }) => {
                        let guard = this.steering(guard, "the guard of a `match` on data");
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

    /// `matches!(value, pattern)`, as the `match` that it stands for.
    pub(super) fn matches(&mut self, call: &Macro) -> Option<Term<'static>> {
        let arguments = |input: ParseStream| {
            let (value, _): (Expr, Token![,]) = (input.parse()?, input.parse()?);
            let mut pattern: Vec<_> = input.parse::<TokenStream>()?.into_iter().collect();
            pattern.pop_if(|last| last.to_string() == ",");
            Ok(code!(match #value { #(#pattern)* => true, _ => false }))
        };
        let choice = self.facts.desugared(key(call), || {
            call.parse_body_with(arguments).unwrap_or_default()
        })?;
        let term = self.expr_of(&choice, &Kind::Plain);
        (!term.kind.is_plain()).then(|| self.test(term))
    }

    /// `if let pattern = value`, if a decision variable decides it.
    pub(super) fn symbolic_if_let(
        &mut self,
        branch: &ExprIf,
        wanted: &Kind,
    ) -> Option<Term<'static>> {
        let Expr::Let(syn::ExprLet { pat, expr, .. }) = &*branch.cond else {
            return None;
        };
        let (then, other) = (
            &branch.then_branch,
            branch.else_branch.iter().map(|(_, other)| other),
        );
        self.expr(expr).kind.is_symbolic().then_some(())?;
        let choice = self.facts.desugared(
            key(branch),
            || code!(match #expr { #pat => #then, _ => { #((#other))* } }),
        )?;
        Some(self.expr_of(&choice, wanted))
    }

    /// For `let (x, y) = points[k];`, the patterns of the parts and a tuple of their values.
    pub(super) fn parts<'p>(
        &mut self,
        pattern: &'p Pat,
        value: &Expr,
    ) -> Option<(Vec<&'p Pat>, Rc<Expr>)> {
        let (patterns, members): (Vec<_>, Vec<_>) = match pattern {
            Pat::Reference(inner) => return self.parts(&inner.pat, value),
            Pat::Tuple(tuple) => tuple.elems.iter().zip((0..).map(syn::Member::from)).unzip(),
            Pat::TupleStruct(tuple) => tuple.elems.iter().zip((0..).map(syn::Member::from)).unzip(),
            Pat::Struct(record) => record
                .fields
                .iter()
                .map(|field| (&*field.pat, field.member.clone()))
                .unzip(),
            _ => return None,
        };
        if patterns.iter().any(|part| matches!(part, Pat::Rest(_))) {
            return None;
        }
        let place = if let Expr::Reference(lent) = bare(value) {
            &lent.expr
        } else {
            value
        };
        // The parts of a place may borrow from it, and reading it again has no effect.
        let parts = self
            .facts
            .desugared(key(pattern), || match place_root(place) {
                Some(_) => code!((#((#place).#members,)*)),
                None => code!({ let whole = #value; (#(whole.#members,)*) }),
            })?;
        Some((patterns, parts))
    }
}

fn has_guard(choice: &ExprMatch) -> bool {
    choice
        .arms
        .iter()
        .any(|arm| matches!(arm.pat, Pat::Guard(_)))
}

/// Constants are in capitals, and a single one is more likely a variant, as in `Size::S`.
fn is_constant(name: &Ident) -> bool {
    let name = name.to_string();
    name.len() > 1 && !name.contains(char::is_lowercase)
}

/// Whether the pattern matches something other than a number or a `bool`.
fn is_structural(pattern: &Pat) -> bool {
    match pattern {
        Pat::Guard(inner) => is_structural(&inner.pat),
        Pat::Paren(inner) => is_structural(&inner.pat),
        Pat::Reference(inner) => is_structural(&inner.pat),
        Pat::Or(any) => any.cases.iter().any(is_structural),
        Pat::Ident(name) => match &name.subpat {
            Some((_, inner)) => is_structural(inner),
            None => {
                name.ident.to_string().starts_with(char::is_uppercase)
                    && name.ident.to_string().contains(char::is_lowercase)
            }
        },
        Pat::Path(path) => !path
            .path
            .segments
            .last()
            .is_some_and(|last| is_constant(&last.ident)),
        Pat::Lit(lit) => !matches!(lit.lit, Lit::Int(_) | Lit::Float(_) | Lit::Bool(_)),
        Pat::Range(_) | Pat::Wild(_) => false,
        _ => true,
    }
}

/// The match as a chain of `if`s. Where no arm is sure to match, it ends as if by `unreachable!()`.
fn chain(choice: &ExprMatch) -> TokenStream {
    let values: Vec<_> = match bare(&choice.expr) {
        Expr::Tuple(tuple) => tuple.elems.iter().collect(),
        value => vec![value],
    };
    let names: Vec<_> = (0..values.len())
        .map(|at| local(&format!("subject{at}")))
        .collect();
    let subjects: Vec<_> = names.iter().map(|name| quote!(#name)).collect();
    let is_bool =
        |arm: &syn::Arm| matches!(&arm.pat, Pat::Lit(lit) if matches!(lit.lit, Lit::Bool(_)));
    let is_two_way = choice.arms.len() == 2 && choice.arms.iter().all(is_bool);
    let mut chain = quote::quote_spanned!(choice.match_token.span=> { unreachable!() });
    for (position, arm) in choice.arms.iter().enumerate().rev() {
        let (pattern, guard) = match &arm.pat {
            Pat::Guard(guarded) => (&*guarded.pat, Some(&guarded.guard)),
            pattern => (pattern, None),
        };
        let (mut bindings, body) = (TokenStream::new(), &arm.body);
        let mut test = test(pattern, &subjects, &mut bindings);
        if let Some(guard) = guard {
            let guard = code!({ #bindings #guard });
            test = Some(test.map_or(guard.clone(), |test| code!((#test) && #guard)));
        }
        let block = if super::survey::is_panic_expr(body) {
            code!({ #body })
        } else {
            code!({ #bindings (#body) })
        };
        chain = match test.filter(|_| !is_two_way || position == 0) {
            Some(test) => {
                let keyword = Token![if](choice.match_token.span);
                code!(#keyword (#test) #block else #chain)
            }
            None => block,
        };
    }
    code!({ #(let #names = &(#values);)* #chain })
}

/// The condition that `subjects` match the pattern, unless they always do. Its names go to `bindings`.
fn test(
    pattern: &Pat,
    subjects: &[TokenStream],
    bindings: &mut TokenStream,
) -> Option<TokenStream> {
    let subject = match (pattern, subjects) {
        (Pat::Wild(_) | Pat::Rest(_), _) => return None,
        (Pat::Paren(inner), _) => return test(&inner.pat, subjects, bindings),
        (Pat::Reference(inner), _) => return test(&inner.pat, subjects, bindings),
        (Pat::Or(any), _) if any.cases.iter().all(|case| !binds(case)) => {
            let cases: Option<Vec<_>> = any
                .cases
                .iter()
                .map(|case| test(case, subjects, bindings))
                .collect();
            return cases.map(|cases| code!(#((#cases))||*));
        }
        (Pat::Tuple(tuple), [_, _, ..]) => {
            // What follows a `..` counts from the end.
            let rest = tuple
                .elems
                .iter()
                .position(|part| matches!(part, Pat::Rest(_)));
            let skipped = subjects.len().saturating_sub(tuple.elems.len());
            let mut part = |(at, part): (usize, &Pat)| {
                let at = if rest.is_some_and(|rest| at > rest) {
                    at + skipped
                } else {
                    at
                };
                test(part, subjects.get(at..=at).unwrap_or_default(), bindings)
            };
            let parts: Vec<_> = tuple
                .elems
                .iter()
                .enumerate()
                .filter_map(&mut part)
                .collect();
            return (!parts.is_empty()).then(|| code!(#((#parts))&&*));
        }
        (_, [subject]) => code!((*#subject)),
        _ => return Some(unsupported(pattern)),
    };
    match pattern {
        Pat::Ident(name) if binds(pattern) => {
            let (mutability, own) = (name.mutability, &name.ident);
            bindings.extend(code!(#[allow(unused_variables)] let #mutability #own = #subject;));
            test(&name.subpat.as_ref()?.1, subjects, bindings)
        }
        _ if binds(pattern) => Some(unsupported(pattern)),
        _ if is_structural(pattern) => Some(code!(match #subject { #pattern => true, _ => false })),
        Pat::Lit(syn::ExprLit {
            lit: Lit::Bool(value),
            ..
        }) => Some(if value.value {
            subject
        } else {
            code!(!#subject)
        }),
        Pat::Range(range) => {
            let below = if matches!(range.limits, RangeLimits::Closed(_)) {
                code!(<=)
            } else {
                code!(<)
            };
            let low = range.start.iter().map(|low| code!(#subject >= #low));
            let sides = low.chain(range.end.iter().map(|high| code!(#subject #below #high)));
            Some(code!(#(#sides)&&*))
        }
        value => Some(code!(#subject == #value)),
    }
}

fn binds(pattern: &Pat) -> bool {
    struct Search(bool);
    impl syn::visit::Visit<'_> for Search {
        fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
            self.0 |= !name.ident.to_string().starts_with(char::is_uppercase);
        }
    }
    let mut search = Search(false);
    syn::visit::Visit::visit_pat(&mut search, pattern);
    search.0
}

fn unsupported(pattern: &Pat) -> TokenStream {
    let message =
        "in a `match` on terms, a name stands for one whole value; match each value on its own";
    crate::report::stand_in(&syn::Error::new_spanned(pattern, message))
}
