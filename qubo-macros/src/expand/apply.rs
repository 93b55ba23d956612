//! `apply`, which brings a function of plain numbers into a term.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, ExprCall, ExprClosure};

use super::capture::{Capture, captures};
use super::expander::Expander;
use super::kind::{Kind, Sort};
use super::names::Mark;
use super::term::{Term, call_at, local, located};
use crate::limits;
use crate::parse::{bare, name_of};
use crate::report::place;

impl Expander<'_> {
    pub(super) fn apply(&mut self, call: &ExprCall) -> Term<'static> {
        let (rt, usage) = (
            self.rt,
            "write `apply(f, x)`, or `apply(f, (x, y))` for several",
        );
        let (Some(function), Some(written), 2) =
            (call.args.get(0), call.args.get(1), call.args.len())
        else {
            return self.reject(
                call,
                format!("`apply` takes a function and its argument; {usage}"),
            );
        };
        let (name, count, arguments) = match bare(written) {
            Expr::Tuple(tuple) => {
                let (count, limit) = (tuple.elems.len(), limits::APPLY_ARGUMENTS);
                if !(1..=limit).contains(&count) {
                    let message = format!(
                        "a tuple in `apply` has 1 to {limit} terms; pass an array, and let the function take `&[f64]`"
                    );
                    return self.reject(tuple, message);
                }
                let terms: Vec<_> = tuple
                    .elems
                    .iter()
                    .map(|item| self.wanted(item, &Kind::SCALAR))
                    .collect();
                (format!("apply{count}"), count, code!(&[#(#terms),*]))
            }
            _ => match self.expr(written) {
                terms if terms.kind.is_collection() => {
                    ("apply_slice".to_owned(), 1, code!(&#terms))
                }
                term => {
                    let term = self.number(&term);
                    ("apply1".to_owned(), 1, code!(&[#term]))
                }
            },
        };
        let function = match bare(function) {
            Expr::Closure(closure) if closure.inputs.len() != count => {
                let message = format!(
                    "this function has {} parameters, but it is applied to {count}; {usage}",
                    closure.inputs.len()
                );
                return self.reject(closure, message);
            }
            Expr::Closure(closure) => self.owning_closure(closure),
            function => match self.named_function(function) {
                Some(function) => function,
                None => {
                    return self.reject(
                        function,
                        format!("the function comes first in `apply`; {usage}"),
                    );
                }
            },
        };
        let (name, place) = (local(&name), place(call));
        Term::scalar(
            code!(#rt::quoted(#rt::#name(#function, #arguments), #place)),
            None,
            Sort::Real,
        )
    }

    fn named_function(&mut self, written: &Expr) -> Option<TokenStream> {
        let function = self.expr(written);
        if function.kind.is_symbolic() || function.kind.is_collection() {
            return None;
        }
        if let Kind::Function(signature) = &function.kind {
            self.facts.mark(Mark::Owning, signature.key);
        }
        let is_used_again = self.context.is_repeated || matches!(function.kind, Kind::Function(_));
        if is_used_again && name_of(written).is_some() {
            return Some(code!(::core::clone::Clone::clone(&#function)));
        }
        Some(function.tokens)
    }

    /// A closure of plain numbers that outlives the block, with a copy of all that it uses.
    pub(super) fn owning_closure(&mut self, closure: &ExprClosure) -> TokenStream {
        let mut owned = Expr::Closure(closure.clone());
        let (mut copies, mut views) = (TokenStream::new(), TokenStream::new());
        for capture in captures(&mut owned, &self.names, true) {
            let name = &capture.name;
            if !self.names.kind(name).is_plain() {
                let message = format!(
                    "`{name}` depends on a decision variable, so the function has to take it as a \
                     parameter; write `apply(|a, b| .., (x, {name}))`"
                );
                return self.reject(name, message).tokens;
            }
            copies.extend(self.copy(&capture));
            views.extend(code!(let #name = #name.view();));
        }
        let Expr::Closure(ExprClosure {
            inputs_begin,
            inputs,
            inputs_end,
            output,
            body,
            ..
        }) = owned
        else {
            return quote!(#closure);
        };
        code!({
            #copies
            move #inputs_begin #inputs #inputs_end #output { #views #body }
        })
    }

    /// Shadows plain data with a copy that borrows nothing.
    pub(super) fn copy(&mut self, capture: &Capture) -> TokenStream {
        let (rt, Capture { name, source, .. }) = (self.rt, capture);
        if let Kind::Function(signature) = self.names.kind(name) {
            self.facts.mark(Mark::Owning, signature.key);
        }
        let keep =
            |data: TokenStream| call_at(source, code!(#rt::Keep::keep), located(source, &data));
        if capture.is_stored {
            let copy = keep(code!(&#source));
            return code!(let #name = #copy;);
        }
        let copy = keep(code!(&*probe.source(data)));
        code!(let #name = match &#source {
            data => {
                let probe = #rt::captured(data);
                probe.present(#copy)
            }
        };)
    }
}
