//! The whole model: its statements in order, walked until nothing more is learnt.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use syn::visit::Visit;
use syn::{Error, Expr, FnArg, ItemFn, ReturnType, Stmt};

use super::expander::Expander;
use super::functions::error_unless_own;
use super::kind::{Kind, key};
use super::names::Facts;
use super::survey::{Survey, yields_value};
use super::writes::Writes;
use crate::limits;
use crate::parse::{Body, Statement, bare};
use crate::report::text;

/// The expression that `qubo!` stands for; `library` is the path of the `qubo` crate.
pub(crate) fn model(library: &TokenStream, body: &Body) -> TokenStream {
    let block = expansion(library, |expander| expander.body(body));
    code!((#block))
}

/// A function marked `#[terms]`, with its body read as the block of a model is.
pub(crate) fn function(library: &TokenStream, function: &ItemFn) -> TokenStream {
    let body = expansion(library, |expander| expander.function_body(function));
    let ItemFn {
        attrs, vis, sig, ..
    } = function;
    quote::quote!(#(#attrs)* #vis #sig #body)
}

fn expansion(library: &TokenStream, walk: impl Fn(&mut Expander) -> TokenStream) -> TokenStream {
    let (rt, mut facts) = (code!(__qubo), Facts::default());
    let mut passes = 0;
    loop {
        facts.have_grown = false;
        passes += 1;
        let mut expander = Expander::new(&rt, &mut facts);
        let tokens = walk(&mut expander);
        if !expander.facts.have_grown || passes == limits::PASSES {
            let errors = expander.errors();
            // An alias, unlike `$crate`, can be given the position of a term.
            return code!({ #[allow(unused_imports)] use #library::expansion as #rt; #errors #tokens });
        }
    }
}

impl Expander<'_> {
    /// A parameter whose type the macro does not know may hold terms, as `self` may.
    fn function_body(&mut self, function: &ItemFn) -> TokenStream {
        self.is_function = true;
        for input in &function.sig.inputs {
            match input {
                FnArg::Receiver(receiver) => {
                    let name = Ident::new("self", receiver.self_token.span);
                    self.names.add(&name, key(receiver), Kind::Unknown, None);
                }
                FnArg::Typed(typed) => {
                    let kind = Kind::of_type(&typed.ty).unwrap_or(Kind::Unknown);
                    self.names.bind(&typed.pat, &kind, self.facts);
                }
            }
        }
        let result = match &function.sig.output {
            ReturnType::Type(_, written) => {
                Kind::of_type(written).filter(|kind| *kind != Kind::Unknown)
            }
            ReturnType::Default => None,
        };
        self.facts
            .learn(key(function), &result.unwrap_or(Kind::Plain));
        self.context.closure = Some(key(function));
        let body = self.block(&function.block, &self.facts.kind(key(function)));
        code!((#body))
    }

    fn body(&mut self, body: &Body) -> TokenStream {
        let rt = self.rt;
        let mut writes = Writes::default();
        for (position, statement) in body.statements.iter().enumerate() {
            if let Statement::Rust(statement) = statement {
                self.hoist(statement);
                // The last expression works on copies, after the block.
                if !matches!(&**statement, Stmt::Expr(last, None) if position + 1 == body.statements.len() && self.is_result(last))
                {
                    writes.visit_stmt(statement);
                }
            }
        }
        let writes = Rc::new(writes);
        // Each declaration with the requirements that are moved up to it, and the statements after it.
        let (mut statements, mut declared, mut last) = (
            vec![[TokenStream::new(), TokenStream::new()]],
            Vec::new(),
            None,
        );
        for (position, statement) in body.statements.iter().enumerate() {
            self.top_level = Some((writes.clone(), self.names.bindings.len()));
            match statement {
                Statement::Declaration(declaration) => {
                    let (tokens, variable) = self.declaration(declaration);
                    statements.push([tokens, TokenStream::new()]);
                    declared.push(variable);
                }
                Statement::Rust(statement) => match &**statement {
                    Stmt::Expr(expr, None)
                        if position + 1 == body.statements.len() && self.is_result(expr) =>
                    {
                        last = Some(expr);
                    }
                    statement => match self
                        .simple_requirement(statement)
                        .filter(|_| self.has_tabulated)
                    {
                        Some(declaration) => {
                            statements[declaration + 1][0].extend(self.statement(statement))
                        }
                        None => statements[declared.len()][1].extend(self.statement(statement)),
                    },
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
        let statements = statements.into_iter().flatten();
        code!('model: {
            let owner = <#rt::Scope as ::core::default::Default>::default();
            let scope = &owner;
            #(#statements)*
            owner.finish(#decoder)
        })
    }

    /// The last declaration that a `require` needs, if it needs nothing else of the block. It can
    /// then be stated there, so that the user's code further up is not run on what it excludes.
    fn simple_requirement(&self, statement: &Stmt) -> Option<usize> {
        let Stmt::Expr(Expr::Call(call), _) = statement else {
            return None;
        };
        self.directive_name(call)
            .filter(|&name| name == "require" && call.attrs.is_empty())?;
        let (mut waiting, mut needed): (Vec<_>, _) = (call.args.iter().collect(), None);
        while let Some(expr) = waiting.pop() {
            match bare(expr) {
                Expr::Lit(lit) if !text(lit).contains('{') => {}
                Expr::Unary(unary) => waiting.push(&unary.expr),
                Expr::Binary(binary) => waiting.extend([&*binary.left, &binary.right]),
                Expr::Index(index) => waiting.extend([&*index.expr, &index.index]),
                Expr::Path(path) => match path.path.get_ident().map(|name| self.names.get(name)) {
                    Some(Some(binding)) => needed = needed.max(Some(binding.declaration?)),
                    Some(None) if !self.is_constant(expr) => return None,
                    _ => {}
                },
                _ => return None,
            }
        }
        needed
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
