//! What a solution decodes to: the last expression, or a struct with a field for each variable.

use proc_macro2::TokenStream;
use syn::Expr;

use super::capture::captures;
use super::declarations::Declared;
use super::expander::Expander;
use super::kind::{Kind, Sort};
use super::names::Mark;
use super::term::{local, through};
use crate::parse::{bare, is_float};
use crate::report::text;

impl Expander<'_> {
    /// The closure that decodes a solution into the default struct.
    pub(super) fn default_decoder(&mut self, declared: &[Declared]) -> TokenStream {
        let mut fields: Vec<&Declared> = Vec::new();
        for variable in declared {
            if fields.iter().any(|earlier| earlier.name == variable.name) {
                let message = format!(
                    "`{}` is declared twice, and a solution has one field for each name; rename one of them",
                    variable.name
                );
                self.reject(&variable.name, message);
            } else {
                fields.push(variable);
            }
        }
        let names: Vec<_> = fields.iter().map(|field| &field.name).collect();
        let types: Vec<_> = (0..fields.len())
            .map(|position| local(&format!("T{position}")))
            .collect();
        let values = fields.iter().map(|field| &field.value);
        code!(move |values| {
            #[derive(::core::fmt::Debug, ::core::clone::Clone, ::core::cmp::PartialEq)]
            struct Variables<#(#types),*> {
                #(pub #names: #types),*
            }
            Variables { #(#names: #values),* }
        })
    }

    /// The closure that evaluates `last` on a solution.
    pub(super) fn decoder(&mut self, last: &Expr, declared: &[Declared]) -> TokenStream {
        let (rt, divisions, mut last) = (self.rt, divisions(last), last.clone());
        // Here `/` is Rust's own, so the same quotient would have two values.
        for (text, key) in &self.quotients {
            if divisions.contains(text) {
                self.facts.mark(Mark::Truncating, *key);
            }
        }
        let (mut outside, mut inside) = (TokenStream::new(), TokenStream::new());
        for capture in captures(&mut last, &self.names, false) {
            let name = &capture.name;
            let binding = self.names.get(name);
            if let Some(Sort::Quotient(key)) = binding.map(|binding| binding.kind.sort())
                && !divisions.is_empty()
            {
                self.facts.mark(Mark::Truncating, key);
            }
            let value = match binding.map(|binding| (binding.declaration, &binding.kind)) {
                Some((Some(number), _)) => {
                    outside.extend(code!(let _ = &#name;));
                    declared[number].value.clone()
                }
                Some((_, kind @ Kind::Function(_))) if !kind.is_plain() => {
                    let message = format!(
                        "`{name}` builds terms, so it cannot be called once the model is built; \
                         call it in a `let` above, and use that name here"
                    );
                    self.reject(name, message).tokens
                }
                Some((_, kind)) if !kind.is_plain() => {
                    let reader = through(code!(#rt::Decode::reader), &code!(#name), &code!(&#name));
                    outside.extend(code!(let #name = #reader;));
                    code!(#name(values))
                }
                _ => {
                    outside.extend(self.copy(&capture));
                    code!(#name.get())
                }
            };
            inside.extend(code!(let #name = #value;));
        }
        code!({
            #outside
            move |values| {
                let _ = values;
                #inside
                #last
            }
        })
    }
}

/// The text of each division in `last` that may be one of integers.
fn divisions(last: &Expr) -> Vec<String> {
    struct Search(Vec<String>);
    impl syn::visit::Visit<'_> for Search {
        fn visit_expr_binary(&mut self, binary: &syn::ExprBinary) {
            let is_real = |side| is_float(side) || matches!(bare(side), Expr::Cast(_));
            if matches!(binary.op, syn::BinOp::Div(_))
                && !is_real(&binary.left)
                && !is_real(&binary.right)
            {
                self.0.push(text(binary));
            }
            syn::visit::visit_expr_binary(self, binary);
        }
    }
    let mut search = Search(Vec::new());
    syn::visit::Visit::visit_expr(&mut search, last);
    search.0
}
