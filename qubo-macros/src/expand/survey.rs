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

    pub(super) fn of_block(block: &Block, names: &Names) -> Self {
        let mut surveyor = Surveyor::new(names);
        surveyor.visit_block(block);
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
            _ if self.names.is_guarded() && may_have_effect(expr) => true,
            Expr::MethodCall(call) => is_untyped_total(call),
            Expr::Binary(binary) => self.in_range && can_fault(&binary.op),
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
        self.found.has_other_reason |= self.names.is_guarded();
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

fn may_have_effect(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(binary) => is_assignment(&binary.op),
        Expr::Reference(reference) => reference.mutability.is_some(),
        Expr::Assign(_) | Expr::Call(_) | Expr::MethodCall(_) => true,
        Expr::Break(_) | Expr::Continue(_) | Expr::Try(_) => true,
        _ => false,
    }
}

/// Whether the block is nothing but a `panic!` or its like.
pub(super) fn is_panic_block(block: &Block) -> bool {
    match block.stmts.as_slice() {
        [Stmt::Macro(only)] => is_panic(&only.mac),
        [Stmt::Expr(only, _)] => is_panic_expr(only),
        _ => false,
    }
}

pub(super) fn is_panic_expr(expr: &Expr) -> bool {
    match expr {
        Expr::Macro(call) => is_panic(&call.mac),
        Expr::Block(inner) => is_panic_block(&inner.block),
        _ => false,
    }
}

pub(super) fn is_panic(call: &syn::Macro) -> bool {
    is_named(call, &["panic", "unreachable", "todo", "unimplemented"])
}

/// Whether the branches of an `if` have effects that only a plain `bool` can steer. Such an `if`
/// on a test of unknown type stays Rust's own, which also knows what is moved and initialised.
pub(super) fn needs_plain_test(branch: &syn::ExprIf, names: &Names) -> bool {
    let mut search = Steering {
        names,
        own: Vec::new(),
        inner: 0,
        found: false,
    };
    search.visit_block(&branch.then_branch);
    (branch.else_branch.iter()).for_each(|(_, other)| search.visit_expr(other));
    search.found
}

struct Steering<'a> {
    names: &'a Names,
    /// The names that the branches bind.
    own: Vec<Ident>,
    /// The loops and closures of the branches around the current expression.
    inner: usize,
    found: bool,
}

impl Visit<'_> for Steering<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        let is_outer = |place| root(place).is_none_or(|name| !self.own.contains(name));
        self.found |= match expr {
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => self.inner == 0,
            Expr::Macro(call) => is_panic(&call.mac),
            Expr::MethodCall(call) => {
                GROWING.iter().any(|name| call.method == name) && is_outer(&call.receiver)
            }
            Expr::Assign(assignment) => is_outer(&assignment.left),
            Expr::Binary(binary) if is_assignment(&binary.op) => {
                let kind = root(&binary.left).map(|name| self.names.kind(name));
                is_outer(&binary.left)
                    && !kind.is_some_and(|k| k.is_symbolic() || k.is_collection())
            }
            _ => false,
        };
        let is_inner = matches!(
            expr,
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) | Expr::Closure(_)
        );
        self.inner += usize::from(is_inner);
        match expr {
            // The `order = 2` of a wrapper is no assignment.
            Expr::Call(call) => (call.args.iter())
                .filter(|argument| !matches!(argument, Expr::Assign(_)))
                .for_each(|argument| self.visit_expr(argument)),
            _ => visit::visit_expr(self, expr),
        }
        self.inner -= usize::from(is_inner);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.own.push(pattern.ident.clone());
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

/// The method of `Expr` for a comparison.
pub(super) fn relation(operator: BinOp) -> &'static str {
    match operator {
        BinOp::Eq(_) => "eq",
        BinOp::Ne(_) => "ne",
        BinOp::Lt(_) => "lt",
        BinOp::Le(_) => "le",
        BinOp::Gt(_) => "gt",
        _ => "ge",
    }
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
