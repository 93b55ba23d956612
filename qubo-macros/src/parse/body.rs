//! The block of a model: declarations among ordinary statements.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::visit::Visit;
use syn::{Block, Expr, Stmt};

use super::domain::Declaration;
use super::nesting;
use super::repair::{repair, repair_statements, split_statements};
use super::syntax::name_of;

pub(crate) struct Body {
    pub(crate) statements: Vec<Statement>,
    /// Whether something did not parse, and may have been meant as a declaration.
    pub(crate) is_damaged: bool,
}

pub(crate) enum Statement {
    Declaration(Box<Declaration>),
    Rust(Box<Stmt>),
}

/// Parses a model. What does not parse becomes a stand-in that reports it, so the only errors here
/// are those of the limits.
pub(crate) fn body(tokens: TokenStream) -> syn::Result<Body> {
    let tokens = without_braces(tokens);
    nesting::check(tokens.clone())?;
    let mut body = Body {
        statements: Vec::new(),
        is_damaged: false,
    };
    let mut plain_lets = Vec::new();
    for piece in split_statements(tokens) {
        let (before, declaration) = Declaration::split_from(piece.clone());
        match declaration {
            Some(declaration) => {
                body.push_rust(before);
                if declaration.domain.is_err() {
                    plain_lets.push((body.statements.len(), piece));
                }
                (body.statements).push(Statement::Declaration(Box::new(declaration)));
            }
            None => body.push_rust(piece),
        }
    }
    for (position, piece) in plain_lets {
        body.restore_if_assigned(position, piece);
    }
    Ok(body)
}

/// Parses a function marked `#[terms]`, and gives it with the path of the `qubo` crate.
pub(crate) fn function(
    options: TokenStream,
    item: TokenStream,
) -> syn::Result<(TokenStream, syn::ItemFn)> {
    let path = |input: syn::parse::ParseStream| {
        input.parse::<syn::Token![crate]>()?;
        input.parse::<syn::Token![=]>()?;
        input.parse::<syn::Path>()
    };
    let library = match path.parse2(options.clone()) {
        Ok(path) => quote::quote!(#path),
        Err(_) if options.is_empty() => quote::quote!(::qubo),
        Err(_) => {
            return Err(syn::Error::new_spanned(
                options,
                "`terms` takes no option but `crate = name`",
            ));
        }
    };
    nesting::check(item.clone())?;
    let message = "`terms` marks one function or method with a body; put it before each `fn`";
    let function =
        syn::parse2(item).map_err(|_| syn::Error::new(proc_macro2::Span::call_site(), message))?;
    Ok((library, function))
}

fn without_braces(tokens: TokenStream) -> TokenStream {
    let mut trees = tokens.clone().into_iter();
    match (trees.next(), trees.next()) {
        (Some(TokenTree::Group(group)), None) => match group.delimiter() {
            Delimiter::Brace => group.stream(),
            Delimiter::None => without_braces(group.stream()),
            _ => tokens,
        },
        _ => tokens,
    }
}

impl Body {
    fn push_rust(&mut self, tokens: TokenStream) {
        let statements = Block::parse_within.parse2(tokens.clone()).or_else(|_| {
            self.is_damaged = true;
            Block::parse_within.parse2(repair_statements(repair(tokens)))
        });
        let statements = statements.into_iter().flatten().map(Box::new);
        self.statements.extend(statements.map(Statement::Rust));
    }

    /// `let t: f64;` is plain Rust after all if `t` is given its value later.
    fn restore_if_assigned(&mut self, position: usize, piece: TokenStream) {
        let Statement::Declaration(declaration) = &self.statements[position] else {
            return;
        };
        let mut search = Assignments {
            name: &declaration.name,
            found: false,
        };
        for statement in &self.statements[position..] {
            if let Statement::Rust(statement) = statement {
                search.visit_stmt(statement);
            }
        }
        let statements = Block::parse_within.parse2(piece).ok();
        if let (true, Some(statement)) = (search.found, statements.and_then(|mut all| all.pop())) {
            self.statements[position] = Statement::Rust(Box::new(statement));
        }
    }
}

struct Assignments<'a> {
    name: &'a syn::Ident,
    found: bool,
}

impl Visit<'_> for Assignments<'_> {
    fn visit_expr_assign(&mut self, assignment: &syn::ExprAssign) {
        let is_named = |target: &Expr| name_of(target) == Some(self.name);
        self.found |= match &*assignment.left {
            Expr::Tuple(targets) => targets.elems.iter().any(is_named),
            target => is_named(target),
        };
        self.visit_expr(&assignment.right);
    }

    // An assignment yields nothing, so it is no operand and no argument.
    fn visit_expr_binary(&mut self, _: &syn::ExprBinary) {}
    fn visit_expr_call(&mut self, _: &syn::ExprCall) {}
}
