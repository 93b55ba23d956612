//! The whole model: its statements in order, walked until nothing more is learnt.

use proc_macro2::{Span, TokenStream};
use syn::{Error, Expr, Stmt};

use super::calls::error_unless_own;
use super::expander::Expander;
use super::names::Facts;
use super::survey::{Survey, yields_value};
use crate::limits;
use crate::parse::{Body, Statement};

/// The expression that `qubo!` stands for; `library` is the path of the `qubo` crate.
pub(crate) fn model(library: &TokenStream, body: &Body) -> TokenStream {
    let (rt, mut facts) = (code!(__qubo), Facts::default());
    let mut passes = 0;
    loop {
        facts.have_grown = false;
        passes += 1;
        let mut expander = Expander::new(&rt, &mut facts);
        let model = expander.body(body);
        if !expander.facts.have_grown || passes == limits::PASSES {
            let errors = expander.errors();
            // An alias, unlike `$crate`, can be given the position of a term.
            return code!(({ use #library::expansion as #rt; #errors #model }));
        }
    }
}

impl Expander<'_> {
    fn body(&mut self, body: &Body) -> TokenStream {
        let rt = self.rt;
        for statement in &body.statements {
            if let Statement::Rust(statement) = statement {
                self.hoist(statement);
            }
        }
        let (mut statements, mut declared, mut last) = (TokenStream::new(), Vec::new(), None);
        for (position, statement) in body.statements.iter().enumerate() {
            match statement {
                Statement::Declaration(declaration) => {
                    let (tokens, variable) = self.declaration(declaration);
                    statements.extend(tokens);
                    declared.push(variable);
                }
                Statement::Rust(statement) => match &**statement {
                    Stmt::Expr(expr, None)
                        if position + 1 == body.statements.len() && self.is_result(expr) =>
                    {
                        last = Some(expr);
                    }
                    statement => statements.extend(self.statement(statement)),
                },
            }
        }
        if declared.is_empty() && !body.is_damaged && self.errors.is_empty() {
            let message = "this model has no decision variables, so there is nothing to solve; \
                declare one, as in `let x: Binary;`";
            return self.report(Error::new(Span::call_site(), message)).tokens;
        }
        if body.is_damaged {
            self.claims.guard(None);
        }
        let decoder = match last {
            Some(last) => self.decoder(last, &declared),
            None => self.default_decoder(&declared),
        };
        code!('model: {
            let owner = <#rt::Scope as ::core::default::Default>::default();
            let scope = &owner;
            #statements
            owner.finish(#decoder)
        })
    }

    fn errors(&self) -> TokenStream {
        let failures = self
            .claims
            .failures()
            .map(|(claimed, message)| match &claimed.function {
                Some(name) => error_unless_own(self.rt, name, &claimed.term, &message),
                None => Error::new_spanned(&claimed.term, message).into_compile_error(),
            });
        self.errors
            .iter()
            .map(Error::to_compile_error)
            .chain(failures)
            .collect()
    }

    /// Whether the last expression is what solutions decode to, and not one more statement.
    fn is_result(&self, last: &Expr) -> bool {
        yields_value(last)
            && !Survey::of(last, &self.names).has_directive
            && self.meant_directive(last).is_none()
    }
}
