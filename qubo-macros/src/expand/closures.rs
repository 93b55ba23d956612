//! Closures, whose parameters take their kinds from where they are used.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, ExprClosure, Pat, ReturnType};

use super::expander::Expander;
use super::kind::{Kind, Signature, key};
use super::names::{Guard, Mark};
use super::term::{Term, local};
use crate::parse::bare;

impl Expander<'_> {
    /// A closure that is stored and called by name. Its calls reveal its parameters.
    pub(super) fn named_closure(&mut self, closure: &ExprClosure) -> Term<'static> {
        let rt = self.rt;
        let is_typed = |input: &Pat| matches!(input, Pat::Type(_));
        let parameters: Vec<_> = (closure.inputs.iter())
            .map(|input| (!is_typed(input)).then(|| key(input)))
            .collect();
        let signature = |result| {
            let (key, parameters) = (key(closure), parameters.clone());
            Kind::Function(Rc::new(Signature {
                key,
                parameters,
                result,
                is_closure: true,
            }))
        };
        if self.facts.has(Mark::Owning, key(closure)) {
            return Term::new(self.owning_closure(closure), signature(Kind::Plain));
        }
        let kinds: Vec<_> = closure
            .inputs
            .iter()
            .map(|input| self.facts.kind(key(input)))
            .collect();
        let mut types = TokenStream::new();
        let declared = self.claims.variables.len();
        let mut typed = |(input, kind): (&Pat, &Kind)| match (input, kind, kind.item()) {
            // Only the declaration knows the type of a variable over a list.
            (Pat::Ident(name), Kind::Picked(Some(at)), _) if *at < declared => {
                let (name, witness) = (&name.ident, witness(*at));
                types.extend(code!(#rt::have_type(::core::slice::from_ref(&#name), #witness);));
                quote!(#input)
            }
            (Pat::Ident(name), Kind::Array(_), Kind::Picked(Some(at))) if at < declared => {
                let (name, witness) = (&name.ident, witness(at));
                types.extend(code!(#rt::have_type(#name, #witness);));
                code!(#input: &[_])
            }
            (_, Kind::Condition(_), _) => code!(#input: #rt::Condition),
            (_, Kind::Array(_), item) if item.is_scalar() => code!(#input: &[#rt::Expr]),
            _ if kind.is_scalar() => code!(#input: #rt::Expr),
            _ => quote!(#input),
        };
        let inputs: Vec<_> = closure.inputs.iter().zip(&kinds).map(&mut typed).collect();
        let closure = self.closure(closure, &quote!(#(#inputs),*), &types, &kinds, &Kind::Plain);
        Term::new(closure.tokens, signature(closure.kind))
    }

    /// A function that is handed to a method and called with these kinds. The kind of the term is
    /// that of its result.
    pub(super) fn callback(
        &mut self,
        function: &Expr,
        kinds: &[Kind],
        wanted: &Kind,
    ) -> Term<'static> {
        if std::mem::take(&mut self.names.is_lazy) {
            let function = self.under(Some(Guard::Symbolic), |this| {
                this.callback(function, kinds, wanted)
            });
            self.names.is_lazy = true;
            return function;
        }
        if let Expr::Closure(closure) = bare(function) {
            let inputs = &closure.inputs;
            return self.closure(
                closure,
                &quote!(#inputs),
                &TokenStream::new(),
                kinds,
                wanted,
            );
        }
        let is_checked = self.outer_place(function).is_some() || !kinds.iter().all(Kind::is_plain);
        if matches!(bare(function), Expr::Path(_)) && is_checked {
            let span =
                proc_macro2::Span::mixed_site().located_at(syn::spanned::Spanned::span(function));
            let names: Vec<_> = (0..kinds.len())
                .map(|position| {
                    let mut name = local(&format!("item{position}"));
                    name.set_span(span);
                    name
                })
                .collect();
            let arguments = names
                .iter()
                .zip(kinds)
                .map(|(name, kind)| Term::new(quote!(#name), kind.clone()));
            let call = self.closing(function, |this| {
                this.expect_table(key(function));
                this.call_with(
                    key(function),
                    bare(function),
                    arguments.collect(),
                    function,
                    None,
                )
            });
            let call = self.coerce(call, wanted);
            return Term {
                is_of_terms: call.is_of_terms,
                ..Term::new(code!(|#(#names),*| #call), call.kind)
            };
        }
        let function = self.expr(function);
        let kind = match &function.kind {
            Kind::Function(signature) => signature.result.clone(),
            other => Kind::made_from(kinds.iter().chain([other])),
        };
        Term::new(function.tokens, kind)
    }

    fn closure(
        &mut self,
        closure: &ExprClosure,
        inputs: &TokenStream,
        prologue: &TokenStream,
        kinds: &[Kind],
        wanted: &Kind,
    ) -> Term<'static> {
        let promised = match &closure.output {
            ReturnType::Type(_, written) => Kind::of_type(written).filter(Kind::is_symbolic),
            ReturnType::Default => None,
        };
        let returned = self.facts.kind(key(closure));
        let wanted = wanted
            .join(&returned)
            .join(&promised.unwrap_or(Kind::Plain));
        let mut body = self.repeatedly(|this| {
            this.context.closure = Some(key(closure));
            this.context.closure_depth = this.names.guards.len();
            this.context.is_target = false;
            for (position, input) in closure.inputs.iter().enumerate() {
                let kind = kinds.get(position).unwrap_or(&Kind::Plain);
                this.names.bind(input, kind, this.facts);
            }
            this.wanted(&closure.body, &wanted)
        });
        if body.kind == Kind::Unknown && self.plain_predicate == key(closure) {
            (body.tokens, body.is_untouched) = (self.decided(&body), false);
        }
        if !prologue.is_empty() {
            (body.tokens, body.is_untouched) = (code!({ #prologue #body }), false);
        }
        if has_return(&closure.body) {
            self.facts.learn(key(closure), &body.kind);
        }
        let ExprClosure {
            lifetimes,
            asyncness,
            capture,
            inputs_begin,
            inputs_end,
            output,
            ..
        } = closure;
        let tokens = match output {
            ReturnType::Default => body.tokens,
            // As with `let total: f64`, a type of number stands for the term.
            ReturnType::Type(_, written)
                if body.kind.is_symbolic() && Kind::of_type(written) == Some(Kind::Plain) =>
            {
                body.tokens
            }
            ReturnType::Type(..) if body.is_untouched => quote!(#output #body),
            ReturnType::Type(..) => code!(#output { #body }),
        };
        let kind = if returned.is_plain() {
            body.kind
        } else {
            body.kind.join(&returned)
        };
        let tokens =
            quote!(#lifetimes #asyncness #capture #inputs_begin #inputs #inputs_end #tokens);
        Term {
            is_of_terms: body.is_of_terms,
            ..Term::new(tokens, kind)
        }
    }
}

/// The local whose type is that of the variables of this declaration.
pub(super) fn witness(declaration: usize) -> proc_macro2::Ident {
    local(&format!("_witness{declaration}"))
}

fn has_return(body: &Expr) -> bool {
    struct Search(bool);
    impl syn::visit::Visit<'_> for Search {
        fn visit_expr_return(&mut self, _: &syn::ExprReturn) {
            self.0 = true;
        }

        fn visit_expr_closure(&mut self, _: &ExprClosure) {}
    }
    let mut search = Search(false);
    syn::visit::Visit::visit_expr(&mut search, body);
    search.0
}
