//! Blocks, `let`, and the attributes on statements.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Block, Expr, Item, Local, Pat, ReturnType, Stmt, Type};

use super::expander::Expander;
use super::kind::{Kind, Signature, key};
use super::survey::Survey;
use super::term::{Term, braced};
use crate::parse::{Attributes, Owner, is_domain_name, map_of_domains};
use crate::report::text;

impl Expander<'_> {
    pub(super) fn block(&mut self, block: &Block, wanted: &Kind) -> Term<'static> {
        self.scoped(|this| {
            block
                .stmts
                .iter()
                .for_each(|statement| this.hoist(statement));
            let (mut tokens, mut kind, mut is_of_terms) = (TokenStream::new(), Kind::Plain, false);
            for (position, statement) in block.stmts.iter().enumerate() {
                match statement {
                    Stmt::Expr(tail, None) if position + 1 == block.stmts.len() => {
                        let attributes = this.attributes_of(tail);
                        let value = this.wanted(tail, wanted);
                        tokens.extend(quote!(#attributes #value));
                        (kind, is_of_terms) = (value.kind, value.is_of_terms);
                    }
                    Stmt::Macro(tail)
                        if tail.semi_token.is_none() && position + 1 == block.stmts.len() =>
                    {
                        let value = this.macro_call(&tail.mac, wanted);
                        tokens.extend(value.tokens);
                        kind = value.kind;
                    }
                    _ => tokens.extend(this.statement(statement)),
                }
            }
            Term {
                is_of_terms,
                ..Term::new(braced(&block.brace_token, tokens), kind)
            }
        })
    }

    /// Binds the name of a function, which is in scope in all of its block.
    pub(super) fn hoist(&mut self, statement: &Stmt) {
        let Stmt::Item(Item::Fn(function)) = statement else {
            return;
        };
        let result = match &function.sig.output {
            ReturnType::Type(_, written) => Kind::of_type(written),
            ReturnType::Default => None,
        };
        let kind = result.map_or(Kind::Plain, |result| {
            let (key, parameters) = (key(function), Vec::new());
            Kind::Function(Rc::new(Signature {
                key,
                parameters,
                result,
                is_closure: false,
            }))
        });
        self.names
            .add(&function.sig.ident, key(function), kind, None);
    }

    pub(super) fn statement(&mut self, statement: &Stmt) -> TokenStream {
        match statement {
            Stmt::Local(local) => self.local(local),
            Stmt::Item(Item::Fn(function))
                if function.attrs.is_empty() && self.states(function) =>
            {
                let message = "a plain function cannot `require`; put `#[qubo::terms]` before it";
                let (stand_in, signature) =
                    (self.reject(&function.sig.ident, message), &function.sig);
                code!(#[allow(unused_variables)] #signature { #stand_in })
            }
            Stmt::Item(item) => item.to_token_stream(),
            Stmt::Macro(call) => {
                let (attributes, end) = (self.attributes(&call.attrs), call.semi_token);
                let call = self.macro_call(&call.mac, &Kind::Plain);
                quote!(#attributes #call #end)
            }
            Stmt::Expr(expr, end) => {
                let attributes = self.attributes_of(expr);
                let term = self.effect(expr);
                let end = end.map_or_else(|| code!(;), |end| quote!(#end));
                quote!(#attributes #term #end)
            }
        }
    }

    /// Whether the function calls `require`, and takes terms to call it on.
    fn states(&self, function: &syn::ItemFn) -> bool {
        let holds_terms = |input: &syn::FnArg| matches!(input, syn::FnArg::Typed(typed) if Kind::of_type(&typed.ty).is_some_and(|kind| !kind.is_plain()));
        function.sig.inputs.iter().any(holds_terms)
            && Survey::of_block(&function.block, &self.names).has_directive
    }

    /// An expression whose value is dropped.
    fn effect<'e>(&mut self, expr: &'e Expr) -> Term<'e> {
        if let Some(rejected) = self.reject_misspelt_directive(expr) {
            return rejected;
        }
        let term = self.expr(expr);
        let message = match term.kind {
            Kind::Condition(_) => format!("this condition has no effect; write `require({})`", text(expr)),
            Kind::Scalar(..) if !matches!(expr, Expr::Call(_)) => {
                "this term has no effect; pass it to `minimize` or `maximize`, or name it with `let`".to_owned()
            }
            _ => return term,
        };
        self.reject(expr, message)
    }

    /// Checks the attributes of a statement that takes none of ours, and gives those of Rust.
    fn attributes(&mut self, attributes: &[Attribute]) -> TokenStream {
        let Attributes { rusts, errors, .. } = Attributes::parse(attributes, Owner::Other);
        self.errors.extend(errors);
        quote!(#(#rusts)*)
    }

    fn attributes_of(&mut self, expr: &Expr) -> TokenStream {
        let attributes = match expr {
            Expr::Call(call) if self.directive_name(call).is_some() => {
                let rusts = Attributes::parse(&call.attrs, Owner::Other).rusts;
                return quote!(#(#rusts)*);
            }
            Expr::Binary(binary) if super::survey::is_assignment(&binary.op) => {
                return self.attributes_of(&binary.left);
            }
            Expr::Assign(assignment) => return self.attributes_of(&assignment.left),
            Expr::Call(inner) => &inner.attrs,
            Expr::MethodCall(inner) => &inner.attrs,
            Expr::Path(inner) => &inner.attrs,
            Expr::Index(inner) => &inner.attrs,
            Expr::Block(inner) => &inner.attrs,
            Expr::If(inner) => &inner.attrs,
            Expr::Match(inner) => &inner.attrs,
            Expr::ForLoop(inner) => &inner.attrs,
            Expr::While(inner) => &inner.attrs,
            Expr::Loop(inner) => &inner.attrs,
            _ => return TokenStream::new(),
        };
        self.attributes(attributes)
    }

    fn local(&mut self, local: &Local) -> TokenStream {
        let Local {
            let_token,
            pat,
            semi_token,
            ..
        } = local;
        let (name, written_type) = match pat {
            Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            _ => (pat, None),
        };
        let Some(init) = &local.init else {
            if let Some(Type::Tuple(tuple)) = written_type
                && tuple.elems.iter().any(is_domain)
            {
                let message = "decision variables are declared one to a `let`; \
                    write `let x: Binary; let y: Binary;`, or an array such as `[Binary; 2]`";
                let stand_in = self.reject(pat, message);
                self.names.bind(name, &Kind::Unknown, self.facts);
                return quote!(#let_token #name = #stand_in;);
            }
            if written_type.is_some_and(is_domain) {
                let message = "decision variables are declared at the top level of the model; \
                    for one in each round of a loop, declare an array there and index it here";
                let stand_in = self.reject(pat, message);
                self.names.bind(name, &Kind::Unknown, self.facts);
                return quote!(#let_token #name = #stand_in;);
            }
            self.names.bind(pat, &Kind::Plain, self.facts);
            let attributes = self.attributes(&local.attrs);
            return quote!(#attributes #let_token #pat #semi_token);
        };
        let attributes = self.attributes(&local.attrs);
        if let Some(message) = written_type.and_then(map_of_domains) {
            let stand_in = self.reject(pat, message);
            self.names.bind(name, &Kind::Unknown, self.facts);
            return quote!(#let_token #name = #stand_in;);
        }
        let wanted = self.facts.wanted_by(pat);
        let mut value = match &*init.expr {
            Expr::Closure(closure) => self.named_closure(closure),
            value => self.wanted(value, &wanted),
        };
        if value.kind.is_picked()
            && init.diverge.is_none()
            && let Some((names, parts)) = self.parts(name, &init.expr)
        {
            value = self.expr_of(&parts, &Kind::Plain);
            for (position, name) in names.iter().enumerate() {
                let kind = value.kind.field(&syn::Member::from(position));
                self.names.bind(name, &kind, self.facts);
            }
            return quote!(#attributes #let_token (#(#names,)*) = #value #semi_token);
        }
        if value.kind.is_symbolic() && init.diverge.is_some() {
            let message = "`let .. else` leaves before solving, so it cannot test a decision variable; \
                write `if let`, or a `match` that gives a value";
            value = self.reject(&init.expr, message);
        }
        let otherwise = init.diverge.as_ref().map(|(keyword, block)| {
            let block = self.conditionally(|this| this.expr(block));
            quote!(#keyword #block)
        });
        // `let total: f64 = x.iter().sum();` is a habit from plain Rust, and means the term.
        let promises_data = written_type.and_then(Kind::of_type) == Some(Kind::Plain);
        let is_symbolic =
            value.kind.is_symbolic() || value.kind.is_collection() || wanted.is_symbolic();
        let (rt, equals) = (self.rt, init.eq_token);
        let pattern = match written_type {
            Some(written) if promises_data && is_symbolic => {
                self.names.bind(name, &value.kind, self.facts);
                let lifted = lifted_type(written, rt);
                quote!(#name: #lifted)
            }
            _ => {
                self.names.bind_to(pat, &init.expr, &value.kind, self.facts);
                quote!(#pat)
            }
        };
        quote!(#attributes #let_token #pattern #equals #value #otherwise #semi_token)
    }
}

/// The type with its numbers and `bool`s left to inference.
fn lifted_type(written: &Type, rt: &TokenStream) -> Type {
    struct Lifter<'a>(&'a TokenStream);
    impl syn::visit_mut::VisitMut for Lifter<'_> {
        fn visit_type_mut(&mut self, written: &mut Type) {
            let rt = self.0;
            let name = match written {
                Type::Path(path) => path.path.get_ident().map(ToString::to_string),
                _ => None,
            };
            match name.as_deref() {
                Some("bool") => *written = Type::Verbatim(code!(#rt::Condition)),
                Some(name) if super::kind::is_primitive(name) => {
                    *written = Type::Verbatim(code!(_))
                }
                _ => syn::visit_mut::visit_type_mut(self, written),
            }
        }
    }
    let mut lifted = written.clone();
    syn::visit_mut::VisitMut::visit_type_mut(&mut Lifter(rt), &mut lifted);
    lifted
}

fn is_domain(written: &Type) -> bool {
    match written {
        Type::Array(array) => is_domain(&array.elem),
        Type::Path(path) => {
            path.path.segments.len() == 1 && is_domain_name(&path.path.segments[0].ident)
        }
        _ => false,
    }
}
