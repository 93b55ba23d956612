//! The data that the block provably leaves as it is.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;
use syn::visit::{self, Visit};

use super::survey::is_assignment;
use crate::check::arity;
use crate::parse::{bare, name_of};

/// Methods of `std` that only read their receiver.
const READING: [&str; 7] = ["len", "is_empty", "iter", "first", "last", "get", "clone"];

/// The paths, such as `self.dist`, that stand anywhere but in a read. It errs towards listing one.
#[derive(Default)]
pub(super) struct Writes {
    paths: Vec<Vec<String>>,
    /// A `ref mut` can write to whatever it matches.
    has_ref_mut: bool,
}

impl Writes {
    /// Whether `place` is a name with fields and indices, and nothing writes to it.
    pub(super) fn spare(&self, place: &Expr) -> bool {
        let overlaps = |a: &[String], b: &[String]| a.iter().zip(b).all(|(a, b)| a == b);
        let is_spared = |path: Vec<_>| !self.paths.iter().any(|written| overlaps(written, &path));
        !self.has_ref_mut && path(place).is_some_and(is_spared)
    }

    /// Visits only the indices in a place.
    fn read(&mut self, place: &Expr) {
        match bare(place) {
            Expr::Index(index) => {
                self.read(&index.expr);
                self.read(&index.index);
            }
            Expr::Field(field) => self.read(&field.base),
            Expr::Unary(unary) => self.read(&unary.expr),
            Expr::Path(_) => {}
            other => self.visit_expr(other),
        }
    }

    fn write(&mut self, place: &Expr) {
        match bare(place) {
            Expr::Tuple(places) => places.elems.iter().for_each(|place| self.write(place)),
            Expr::Array(places) => places.elems.iter().for_each(|place| self.write(place)),
            _ => {
                self.paths.extend(path(place));
                self.read(place);
            }
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => self.paths.push(vec![name.to_string()]),
                TokenTree::Group(group) => self.tokens(group.stream()),
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Writes {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Assign(assignment) => {
                self.write(&assignment.left);
                self.visit_expr(&assignment.right);
            }
            Expr::Binary(_) => {
                // A loop, since a written-out sum can be thousands of operands deep.
                let mut left = expr;
                while let Expr::Binary(binary) = left {
                    self.read(&binary.right);
                    left = &binary.left;
                    if is_assignment(&binary.op) {
                        return self.write(left);
                    }
                }
                self.read(left);
            }
            Expr::Reference(lent) if lent.mutability.is_some() => self.write(&lent.expr),
            Expr::Reference(lent) => self.read(&lent.expr),
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                if READING.contains(&name.as_str()) || arity(&name).is_some() {
                    self.read(&call.receiver);
                } else {
                    self.write(&call.receiver);
                }
                call.args
                    .iter()
                    .for_each(|argument| self.visit_expr(argument));
            }
            Expr::Index(_) => self.read(expr),
            // It may be a `&mut` that is handed on.
            Expr::Path(_) | Expr::Field(_) => self.write(expr),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.tokens(call.tokens.clone());
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.has_ref_mut |= pattern.by_ref.is_some() && pattern.mutability.is_some();
        visit::visit_pat_ident(self, pattern);
    }
}

/// The name and the fields of a place, as far as its first index.
fn path(place: &Expr) -> Option<Vec<String>> {
    fn steps(place: &Expr, path: &mut Vec<String>) -> Option<bool> {
        match bare(place) {
            Expr::Index(index) => steps(&index.expr, path).map(|_| false),
            Expr::Unary(unary) => steps(&unary.expr, path),
            Expr::Field(field) => {
                let goes_on = steps(&field.base, path)?;
                path.extend(goes_on.then(|| field.member.to_token_stream().to_string()));
                Some(goes_on)
            }
            other => {
                path.push(name_of(other)?.to_string());
                Some(true)
            }
        }
    }
    let mut path = Vec::new();
    steps(place, &mut path).map(|_| path)
}
