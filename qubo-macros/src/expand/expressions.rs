//! The walk over expressions, and those that only hold others.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, ExprRange, ExprStruct, Member};

use super::expander::Expander;
use super::kind::{Kind, key};
use super::survey::{Survey, root};
use super::term::{Term, braced, bracketed, parenthesized};
use crate::parse::{bare, name_of, place_root};

impl Expander<'_> {
    pub(super) fn expr<'e>(&mut self, expr: &'e Expr) -> Term<'e> {
        self.wanted(expr, &Kind::Plain)
    }

    /// Rewrites `expr`, and makes its data symbolic wherever the `wanted` kind is.
    pub(super) fn wanted<'e>(&mut self, expr: &'e Expr, wanted: &Kind) -> Term<'e> {
        let is_built_from_parts = matches!(
            bare(expr),
            Expr::If(_)
                | Expr::Match(_)
                | Expr::Block(_)
                | Expr::Tuple(_)
                | Expr::Array(_)
                | Expr::Repeat(_)
                | Expr::Macro(_)
        );
        let hands_down = is_built_from_parts && !wanted.is_plain();
        let mut term = if !hands_down && Survey::of(expr, &self.names).is_plain_rust() {
            self.untouched(expr)
        } else {
            self.closing(expr, |this| this.rewrite(expr, wanted))
        };
        term.source = Some(expr);
        if wanted.is_collection() && term.kind.is_plain() && is_copied_data(expr) {
            let (rt, data) = (self.rt, term.argument());
            return Term::new(code!(#rt::lift(#data)), wanted.clone());
        }
        self.coerce(term, wanted)
    }

    /// The start of a chain of calls, fields and indices. A table that it opens stays open.
    pub(super) fn link<'e>(&mut self, expr: &'e Expr) -> Term<'e> {
        let is_chain = matches!(
            bare(expr),
            Expr::Index(_) | Expr::Field(_) | Expr::MethodCall(_) | Expr::Call(_)
        );
        if !is_chain || Survey::of(expr, &self.names).is_plain_rust() {
            return self.expr(expr);
        }
        Term {
            source: Some(expr),
            ..self.rewrite(bare(expr), &Kind::Plain)
        }
    }

    fn untouched(&self, expr: &Expr) -> Term<'static> {
        let kind = match (bare(expr), name_of(expr)) {
            (Expr::Range(_), _) => Kind::Range,
            (_, Some(name)) => self.names.kind(name),
            (Expr::MethodCall(call), _) if call.method == "clone" => {
                self.untouched(&call.receiver).kind
            }
            _ => Kind::Plain,
        };
        Term {
            is_untouched: true,
            ..Term::new(expr.to_token_stream(), kind)
        }
    }

    fn rewrite(&mut self, expr: &Expr, wanted: &Kind) -> Term<'static> {
        match expr {
            Expr::Path(path) => Term {
                is_untouched: path.attrs.is_empty(),
                ..match name_of(expr) {
                    Some(name) => Term::new(quote!(#name), self.names.kind(name)),
                    None => Term::new(quote!(#path), Kind::Plain),
                }
            },
            Expr::Paren(paren) => self.parentheses(&paren.expr, wanted),
            Expr::Group(group) => self.parentheses(&group.expr, wanted),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Unary(unary) => self.unary(unary),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Assign(assignment) => self.assignment(assignment),
            Expr::Index(_) | Expr::Field(_) => self.path_of_steps(expr),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Closure(closure) => self.named_closure(closure),
            Expr::If(branch) => self.branch(branch, wanted),
            Expr::Match(choice) => self.choice(choice, wanted),
            Expr::ForLoop(repeat) => self.for_loop(repeat),
            Expr::While(repeat) => self.while_loop(repeat),
            Expr::Loop(repeat) => {
                let (label, keyword) = (&repeat.label, repeat.loop_token);
                let body = self.looping(label.as_ref(), |this| {
                    this.block(&repeat.body, &Kind::Plain)
                });
                Term::new(quote!(#label #keyword #body), self.made_of(expr))
            }
            Expr::Block(block) => self.scoped(|this| {
                this.names.add_label(block.label.as_ref());
                let (label, inner) = (&block.label, this.block(&block.block, wanted));
                Term {
                    is_of_terms: inner.is_of_terms,
                    ..Term::new(quote!(#label #inner), inner.kind)
                }
            }),
            Expr::Unsafe(block) => {
                let (keyword, inner) = (block.unsafe_token, self.block(&block.block, wanted));
                Term::new(quote!(#keyword #inner), inner.kind)
            }
            Expr::Reference(reference) => self.reference(reference),
            Expr::Range(range) => self.range(range),
            Expr::Struct(record) => self.record(record),
            Expr::Macro(call) => self.macro_call(&call.mac, wanted),
            _ => self.container(expr, wanted),
        }
    }

    fn container(&mut self, expr: &Expr, wanted: &Kind) -> Term<'static> {
        match expr {
            Expr::Tuple(tuple) => {
                let items = tuple
                    .elems
                    .iter()
                    .enumerate()
                    .map(|(position, item)| match wanted {
                        Kind::Tuple(kinds) => {
                            self.wanted(item, kinds.get(position).unwrap_or(&Kind::Plain))
                        }
                        _ => self.expr(item),
                    });
                let items: Vec<_> = items.collect();
                let kind = Kind::tuple(items.iter().map(|item| item.kind.clone()));
                Term::new(parenthesized(&tuple.paren_token, quote!(#(#items,)*)), kind)
            }
            Expr::Array(array) => {
                let list = self.list(key(array), array.elems.iter(), None, wanted);
                Term::new(bracketed(&array.bracket_token, list.tokens), list.kind)
            }
            Expr::Repeat(repeat) => {
                let list = self.list(key(repeat), [&*repeat.expr], Some(&repeat.len), wanted);
                Term::new(bracketed(&repeat.bracket_token, list.tokens), list.kind)
            }
            Expr::Try(attempt) => {
                let (inner, mark) = (self.expr(&attempt.expr), attempt.question_token);
                let value = self.unconditional(self.context.closure_depth, expr, inner.tokens);
                Term::new(quote!(#value #mark), inner.kind.item())
            }
            Expr::Return(leave) => {
                let (keyword, closure) = (leave.return_token, self.context.closure);
                let wanted = closure.map_or(Kind::Plain, |closure| self.facts.kind(closure));
                let value = leave.expr.as_ref().map(|value| self.wanted(value, &wanted));
                if let Some((closure, value)) = closure.zip(value.as_ref()) {
                    self.facts.learn(closure, &value.kind);
                }
                let leave = quote!(#keyword #value);
                Term::new(
                    self.unconditional(self.context.closure_depth, expr, leave),
                    Kind::Plain,
                )
            }
            Expr::Break(leave) => {
                let (keyword, label) = (leave.break_token, &leave.label);
                let value = leave.expr.as_ref().map(|value| self.expr(value));
                self.jump(expr, label.as_ref(), quote!(#keyword #label #value))
            }
            Expr::Continue(leave) => self.jump(expr, leave.label.as_ref(), quote!(#leave)),
            _ => Term::new(expr.to_token_stream(), self.made_of(expr)),
        }
    }

    fn jump(
        &mut self,
        expr: &Expr,
        label: Option<&syn::Lifetime>,
        tokens: TokenStream,
    ) -> Term<'static> {
        let depth = match label {
            Some(label) => self
                .names
                .find(&label.to_string())
                .map_or(0, |label| label.depth),
            None => self.context.loop_depth,
        };
        Term::new(self.unconditional(depth, expr, tokens), Kind::Plain)
    }

    fn made_of(&self, expr: &Expr) -> Kind {
        if Survey::of(expr, &self.names).is_symbolic {
            Kind::Unknown
        } else {
            Kind::Plain
        }
    }

    /// The parentheses are the macro's, since the compiler would warn of the user's as needless.
    fn parentheses(&mut self, inner: &Expr, wanted: &Kind) -> Term<'static> {
        let inner = self.wanted(inner, wanted);
        Term {
            tokens: code!((#inner)),
            source: None,
            is_untouched: false,
            ..inner
        }
    }

    /// The items of an array or a `vec!`, which all take the kind of the most symbolic.
    pub(super) fn list<'e>(
        &mut self,
        key: super::kind::Key,
        items: impl IntoIterator<Item = &'e Expr>,
        length: Option<&Expr>,
        wanted: &Kind,
    ) -> Term<'static> {
        let mut wanted = self.facts.kind(key).join(&wanted.item());
        let items: Vec<_> = items
            .into_iter()
            .map(|item| self.wanted(item, &wanted))
            .collect();
        let kind = items
            .iter()
            .fold(Kind::Plain, |kind, item| kind.join(&item.kind));
        if items.len() > 1 {
            self.facts.learn(key, &kind);
        }
        wanted = Kind::sequence(kind);
        let length = length.map(|length| self.data(length, "the length of an array"));
        let length = length.map(|length| quote!(; #length));
        Term::new(quote!(#(#items),* #length), wanted)
    }

    fn reference(&mut self, reference: &syn::ExprReference) -> Term<'static> {
        let (and, mutability) = (reference.and_token, reference.mutability);
        if mutability.is_some() {
            let target = self.target(&reference.expr);
            let depth =
                place_root(&reference.expr).map_or(usize::MAX, |name| self.names.depth(name));
            let lent = self.unconditional(depth, reference, quote!(#and #mutability #target));
            return Term::new(lent, target.kind);
        }
        let inner = self.expr(&reference.expr);
        if inner.table.is_some() && inner.kind.is_picked() {
            return Term {
                source: None,
                ..inner
            };
        }
        let is_variables = root(&reference.expr)
            .and_then(|name| self.names.get(name))
            .is_some_and(|binding| binding.declaration.is_some());
        match inner.kind {
            // Declared arrays and their rows are references already.
            Kind::Array(_) | Kind::Map(_)
                if is_variables || matches!(bare(&reference.expr), Expr::Index(_)) =>
            {
                Term::new(inner.tokens, inner.kind)
            }
            _ => Term::new(quote!(#and #inner), inner.kind),
        }
    }

    fn range(&mut self, range: &ExprRange) -> Term<'static> {
        let mut end = |end: &Option<Box<Expr>>| {
            let end = self.data(end.as_ref()?, "the end of a range");
            Some(self.checked_arithmetic(&end))
        };
        let (start, limits, end) = (end(&range.start), range.limits, end(&range.end));
        Term::new(quote!(#start #limits #end), Kind::Range)
    }

    fn record(&mut self, record: &ExprStruct) -> Term<'static> {
        let (mut fields, mut kinds) = (TokenStream::new(), Vec::new());
        for field in &record.fields {
            let value = self.expr(&field.expr);
            let (attributes, member) = (&field.attrs, &field.member);
            let tokens = if value.kind.is_scalar() {
                self.passed(&value)
            } else {
                value.tokens
            };
            fields.extend(match (member, field.colon_token) {
                (Member::Named(_), None) if !value.kind.is_scalar() => quote!(#field,),
                _ => quote!(#(#attributes)* #member: #tokens,),
            });
            kinds.push((quote!(#member).to_string(), value.kind));
        }
        let (dots, rest) = (
            record.dot2_token,
            record.rest.as_ref().map(|rest| self.expr(rest)),
        );
        fields.extend(quote!(#dots #rest));
        let kind = match Kind::made_from(kinds.iter().map(|field| &field.1)) {
            Kind::Plain => Kind::made_from(rest.iter().map(|rest| &rest.kind)),
            _ => Kind::Record(kinds.into()),
        };
        let path = syn::ExprPath {
            attrs: Vec::new(),
            qself: record.qself.clone(),
            path: record.path.clone(),
        };
        let fields = braced(&record.brace_token, fields);
        Term::new(quote!(#path #fields), kind)
    }
}

/// Whether the expression is a whole collection of numbers, and not an empty one or an iterator.
fn is_copied_data(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::MethodCall(call) => call.method == "clone" || call.method == "to_vec",
        other => name_of(other).is_some_and(|name| name != "None"),
    }
}
