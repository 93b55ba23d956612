//! Small questions about expressions.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, Lit, Stmt, Token, UnOp};

/// The expression without the parentheses and braces that only wrap it.
pub(crate) fn bare(mut expr: &Expr) -> &Expr {
    loop {
        expr = match expr {
            Expr::Paren(paren) => &paren.expr,
            Expr::Group(group) => &group.expr,
            Expr::Block(block) if block.label.is_none() => match block.block.stmts.as_slice() {
                [Stmt::Expr(inner, None)] if !matches!(inner, Expr::Assign(_)) => inner,
                _ => return expr,
            },
            _ => return expr,
        };
    }
}

/// The name, if the expression is nothing else.
pub(crate) fn name_of(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The value of a number that is written out, with or without a sign.
pub(crate) fn literal(expr: &Expr) -> Option<f64> {
    match bare(expr) {
        Expr::Lit(lit) => match &lit.lit {
            Lit::Int(int) => int.base10_digits().parse().ok(),
            Lit::Float(float) => float.base10_digits().parse().ok(),
            _ => None,
        },
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            literal(&unary.expr).map(|value| -value)
        }
        _ => None,
    }
}

pub(crate) fn is_comparison(operator: &BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

/// The arguments of a macro that takes expressions, as `vec!` and `format!` do.
pub(crate) struct MacroArguments {
    pub(crate) items: Punctuated<Expr, Token![,]>,
    /// The `n` of `vec![item; n]`.
    pub(crate) length: Option<Expr>,
}

impl Parse for MacroArguments {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut items = Punctuated::new();
        while !input.is_empty() {
            items.push_value(input.parse()?);
            if items.len() == 1 && input.parse::<Option<Token![;]>>()?.is_some() {
                let length = Some(input.parse()?);
                return Ok(Self { items, length });
            }
            if !input.is_empty() {
                items.push_punct(input.parse()?);
            }
        }
        Ok(Self {
            items,
            length: None,
        })
    }
}

impl ToTokens for MacroArguments {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.items.to_tokens(tokens);
        tokens.extend(self.length.as_ref().map(|length| quote!(; #length)));
    }
}

/// The name at the root of an expression that is nothing but a place, such as `load[j].total`.
pub(crate) fn place_root(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Index(index) => place_root(&index.expr),
        Expr::Field(field) => place_root(&field.base),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => place_root(&unary.expr),
        other => name_of(other),
    }
}

/// Whether the expression is a number that is written out with a point or a float's suffix.
pub(crate) fn is_float(number: &Expr) -> bool {
    match bare(number) {
        Expr::Unary(negated) => is_float(&negated.expr),
        Expr::Lit(lit) => match &lit.lit {
            Lit::Int(int) => int.suffix().starts_with('f'),
            other => matches!(other, Lit::Float(_)),
        },
        _ => false,
    }
}
