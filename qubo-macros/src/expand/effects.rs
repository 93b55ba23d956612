//! What code does besides giving a value. Under an `if` on decision variables both branches run, so
//! only an assignment, which can be made conditional, is allowed.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ExprClosure, ExprIf};

use super::kind::Kind;
use super::names::Names;
use super::survey::{GROWING, is_assignment, root};
use crate::parse::name_of;

pub(super) struct Effects<'a> {
    /// The first step that cannot be made to depend on a decision variable.
    pub(super) irreversible: Option<TokenStream>,
    pub(super) assigns: bool,
    names: &'a Names,
    loops: usize,
    closures: usize,
    /// The names that the code itself binds.
    own: Vec<Ident>,
}

impl<'a> Effects<'a> {
    fn new(names: &'a Names) -> Self {
        Self {
            irreversible: None,
            assigns: false,
            names,
            loops: 0,
            closures: 0,
            own: Vec::new(),
        }
    }

    pub(super) fn of_branches(branch: &ExprIf, names: &'a Names) -> Self {
        let mut effects = Self::new(names);
        effects.visit_block(&branch.then_branch);
        if let Some((_, other)) = &branch.else_branch {
            effects.visit_expr(other);
        }
        effects
    }

    /// Whether a call of the closure has any.
    pub(super) fn of_closure(closure: &ExprClosure, names: &'a Names) -> bool {
        let mut effects = Self::new(names);
        effects.visit_expr_closure(closure);
        effects.assigns || effects.irreversible.is_some()
    }

    fn is_outer(&self, place: &Expr) -> bool {
        root(place).is_none_or(|name| !self.own.contains(name))
    }

    fn is_irreversible(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Break(syn::ExprBreak { label, .. })
            | Expr::Continue(syn::ExprContinue { label, .. }) => {
                self.closures == 0 && (self.loops == 0 || label.is_some())
            }
            Expr::Return(_) => self.closures == 0,
            Expr::Reference(lent) => lent.mutability.is_some() && self.is_outer(&lent.expr),
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                (GROWING.contains(&name.as_str()) || name.ends_with("_mut"))
                    && self.is_outer(&call.receiver)
            }
            Expr::Call(call) => matches!(
                name_of(&call.func).map(|name| self.names.kind(name)),
                Some(Kind::Function(signature)) if signature.has_effects
            ),
            _ => false,
        }
    }
}

impl Visit<'_> for Effects<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        if self.irreversible.is_none() && self.is_irreversible(expr) {
            self.irreversible = Some(expr.to_token_stream());
        }
        self.assigns |= match expr {
            Expr::Assign(assignment) => self.is_outer(&assignment.left),
            Expr::Binary(binary) => is_assignment(&binary.op) && self.is_outer(&binary.left),
            _ => false,
        };
        let is_loop = matches!(expr, Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_));
        self.loops += usize::from(is_loop);
        match expr {
            // The `order = 2` of a wrapper is no assignment.
            Expr::Call(call) => (call.args.iter())
                .filter(|argument| !matches!(argument, Expr::Assign(_)))
                .for_each(|argument| self.visit_expr(argument)),
            _ => visit::visit_expr(self, expr),
        }
        self.loops -= usize::from(is_loop);
    }

    fn visit_expr_closure(&mut self, closure: &ExprClosure) {
        self.closures += 1;
        visit::visit_expr_closure(self, closure);
        self.closures -= 1;
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.own.push(pattern.ident.clone());
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}
