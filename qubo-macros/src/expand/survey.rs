//! Quick looks at an expression that rewrite nothing.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, Stmt};

use super::names::Names;
use crate::parse::{bare, name_of};

pub(super) const DIRECTIVES: [&str; 3] = ["minimize", "maximize", "require"];

/// Methods that add to a collection.
pub(super) const GROWING: [&str; 6] = [
    "push",
    "push_back",
    "push_front",
    "extend",
    "insert",
    "append",
];

/// Why an expression may need rewriting. It goes by names alone, so it errs towards yes.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) is_symbolic: bool,
    pub(super) has_directive: bool,
    has_other_reason: bool,
}

impl Survey {
    pub(super) fn of(expr: &Expr, names: &Names) -> Self {
        let mut surveyor = Surveyor::new(names);
        surveyor.visit_expr(expr);
        surveyor.found
    }

    pub(super) fn of_macro(call: &syn::Macro, names: &Names) -> Self {
        let mut surveyor = Surveyor::new(names);
        surveyor.visit_macro(call);
        surveyor.found
    }

    pub(super) fn is_plain_rust(&self) -> bool {
        !(self.is_symbolic || self.has_directive || self.has_other_reason)
    }
}

struct Surveyor<'a> {
    names: &'a Names,
    found: Survey,
    in_range: bool,
}

impl<'a> Surveyor<'a> {
    fn new(names: &'a Names) -> Self {
        Self {
            names,
            found: Survey::default(),
            in_range: false,
        }
    }

    fn name(&mut self, name: &Ident) {
        let name = name.to_string();
        match self.names.find(&name) {
            Some(binding) => self.found.is_symbolic |= !binding.kind.is_plain(),
            None => self.found.has_directive |= DIRECTIVES.contains(&name.as_str()),
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => self.name(&name),
                TokenTree::Group(group) => self.tokens(group.stream()),
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Surveyor<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        self.found.has_other_reason |= match expr {
            Expr::MethodCall(call) => is_untyped_total(call),
            Expr::Binary(binary) if is_assignment(&binary.op) => self.names.depth > 0,
            Expr::Binary(binary) => self.in_range && can_fault(&binary.op),
            Expr::Assign(_) => self.names.depth > 0,
            Expr::Return(_) => true,
            _ => false,
        };
        let was_in_range = self.in_range;
        self.in_range |= matches!(expr, Expr::Range(_));
        visit::visit_expr(self, expr);
        self.in_range = was_in_range;
    }

    fn visit_path(&mut self, path: &syn::Path) {
        match path.get_ident() {
            Some(name) => self.name(name),
            None => visit::visit_path(self, path),
        }
        self.found.has_other_reason |= is_of_symbolic_type(path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.tokens(call.tokens.clone());
    }

    fn visit_local(&mut self, local: &syn::Local) {
        self.found.has_other_reason |= local.init.is_none();
        visit::visit_local(self, local);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {
        self.found.has_other_reason = true;
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}

fn is_of_symbolic_type(path: &syn::Path) -> bool {
    (path.segments.iter()).any(|segment| segment.ident == "Expr" || segment.ident == "Condition")
}

/// `.sum()` or `.product()` without a turbofish.
pub(super) fn is_untyped_total(call: &syn::ExprMethodCall) -> bool {
    (call.method == "sum" || call.method == "product")
        && call.turbofish.is_none()
        && call.args.is_empty()
        && !matches!(
            bare(&call.receiver),
            Expr::Index(_) | Expr::Field(_) | Expr::Unary(_)
        )
}

/// Whether the operator panics on some small integers.
pub(super) fn can_fault(operator: &BinOp) -> bool {
    matches!(operator, BinOp::Sub(_) | BinOp::Div(_) | BinOp::Rem(_))
}

pub(super) fn is_assignment(operator: &BinOp) -> bool {
    use BinOp::*;
    matches!(
        operator,
        AddAssign(_)
            | SubAssign(_)
            | MulAssign(_)
            | DivAssign(_)
            | RemAssign(_)
            | BitAndAssign(_)
            | BitOrAssign(_)
            | BitXorAssign(_)
            | ShlAssign(_)
            | ShrAssign(_)
    )
}

pub(super) fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(tail, None) => Some(tail),
        _ => None,
    }
}

fn is_named(call: &syn::Macro, names: &[&str]) -> bool {
    (call.path.segments.last()).is_some_and(|last| names.iter().any(|name| last.ident == name))
}

/// Whether the expression gives a value: it is no statement, and does not leave.
pub(super) fn yields_value(expr: &Expr) -> bool {
    const NO_VALUE: [&str; 10] = [
        "panic",
        "unreachable",
        "todo",
        "unimplemented",
        "bail",
        "println",
        "eprintln",
        "print",
        "assert",
        "assert_eq",
    ];
    let block_yields = |block: &Block| match block.stmts.last() {
        Some(Stmt::Macro(last)) => last.semi_token.is_none() && !is_named(&last.mac, &NO_VALUE),
        _ => tail(block).is_some_and(yields_value),
    };
    match bare(expr) {
        Expr::Block(block) => block.label.is_some() || block_yields(&block.block),
        Expr::If(branch) => (branch.else_branch.as_ref())
            .is_some_and(|(_, other)| block_yields(&branch.then_branch) || yields_value(other)),
        Expr::Match(choice) => choice.arms.iter().any(|arm| yields_value(&arm.body)),
        Expr::Call(call) => {
            !name_of(&call.func).is_some_and(|name| DIRECTIVES.iter().any(|known| name == known))
        }
        Expr::MethodCall(call) => call.method != "for_each" && call.method != "push",
        Expr::Macro(call) => !is_named(&call.mac, &NO_VALUE),
        Expr::Binary(binary) => !is_assignment(&binary.op),
        Expr::Tuple(tuple) => !tuple.elems.is_empty(),
        Expr::Assign(_) | Expr::ForLoop(_) | Expr::While(_) => false,
        Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => false,
        _ => true,
    }
}

/// The name at the root of a place, such as `load` in `load[j].total` or `load.entry(j)`.
pub(super) fn root(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Index(index) => root(&index.expr),
        Expr::Field(field) => root(&field.base),
        Expr::Unary(unary) => root(&unary.expr),
        Expr::Reference(reference) => root(&reference.expr),
        Expr::MethodCall(call) => root(&call.receiver),
        other => name_of(other),
    }
}
