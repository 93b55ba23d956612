//! Other macros in the block. Their arguments are tokens, so most of them are left as they are.

use proc_macro2::Delimiter;
use quote::quote;
use syn::Macro;

use super::expander::Expander;
use super::kind::{Kind, key};
use super::survey::Survey;
use super::term::{Term, delimited};
use crate::report::text;

impl Expander<'_> {
    pub(super) fn macro_call(&mut self, call: &Macro, wanted: &Kind) -> Term<'static> {
        let name = call.path.segments.last().map(|last| last.ident.to_string());
        let name = name.unwrap_or_default();
        let is_symbolic = Survey::of_macro(call, &self.names).is_symbolic;
        let is_understood = matches!(name.as_str(), "vec" | "assert" | "debug_assert");
        match (
            name.as_str(),
            self.facts.arguments(call).filter(|_| is_understood),
        ) {
            ("vec", Some(arguments)) => {
                let list = self.list(
                    key(call),
                    &arguments.items,
                    arguments.length.as_ref(),
                    wanted,
                );
                let (path, bang, span) =
                    (&call.path, call.bang_token, call.delimiter.span().join());
                let items = delimited(Delimiter::Bracket, span, list.tokens);
                return Term::new(quote!(#path #bang #items), list.kind);
            }
            (_, Some(arguments)) => {
                if let Some(test) = arguments
                    .items
                    .first()
                    .filter(|test| self.expr(test).kind.is_symbolic())
                {
                    let message = format!(
                        "`{name}!` runs before solving, when variables have no values; write `require({})`",
                        text(test)
                    );
                    return self.reject(call, message);
                }
            }
            ("matches", _) if is_symbolic => {
                if let Some(test) = self.matches(call) {
                    return test;
                }
            }
            _ => {}
        }
        let is_unknown =
            name == "compile_error" || is_symbolic && !is_understood && name != "format";
        let kind = if is_unknown {
            Kind::Unknown
        } else {
            Kind::Plain
        };
        match self.macro_check(call) {
            Some(check) => Term::new(code!({ #check #call }), kind),
            None => Term::new(quote!(#call), kind),
        }
    }
}
