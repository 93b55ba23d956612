//! The names that an expression takes from around it. What outlives the block gets copies of them.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lit};

use super::names::Names;
use super::term::local;
use crate::parse::{MacroArguments, name_of};

/// The macros of `std` whose arguments are expressions.
const TRANSPARENT: [&str; 10] = [
    "vec",
    "format",
    "print",
    "println",
    "eprintln",
    "panic",
    "assert",
    "assert_eq",
    "assert_ne",
    "dbg",
];

pub(super) struct Capture {
    /// The name under which the expression uses it.
    pub(super) name: Ident,
    /// The name, or the path of fields, that it has outside.
    pub(super) source: TokenStream,
    /// It goes into the result as it is, so a reference has to stay the reference that it is.
    pub(super) is_stored: bool,
}

/// Finds the captures of `expr`. A path of fields, such as `self.names`, is captured alone and gets
/// a name. With `through_pointer`, every use becomes `(*name)`.
pub(super) fn captures(expr: &mut Expr, names: &Names, through_pointer: bool) -> Vec<Capture> {
    let mut finder = Finder {
        names,
        through_pointer,
        own: Vec::new(),
        found: Vec::new(),
    };
    finder.stored(expr);
    finder.found
}

struct Finder<'a> {
    names: &'a Names,
    through_pointer: bool,
    /// The names that the expression has bound so far.
    own: Vec<Ident>,
    found: Vec<Capture>,
}

impl Finder<'_> {
    /// Constants and variants start with a capital, and need no copy.
    fn is_outer(&self, name: &Ident) -> bool {
        let is_local =
            self.names.get(name).is_some() || !name.to_string().starts_with(char::is_uppercase);
        is_local && !self.own.contains(name)
    }

    fn note(&mut self, source: TokenStream, name: Option<&Ident>) -> usize {
        let text = source.to_string();
        let known = self
            .found
            .iter()
            .position(|known| known.source.to_string() == text);
        known.unwrap_or_else(|| {
            let fresh = || local(&format!("data{}", self.found.len()));
            self.found.push(Capture {
                name: name.cloned().unwrap_or_else(fresh),
                source,
                is_stored: false,
            });
            self.found.len() - 1
        })
    }

    /// Captures `expr` if it is an outer name or a path of fields from one.
    fn capture(&mut self, expr: &mut Expr) -> Option<usize> {
        let mut root = &*expr;
        while let Expr::Field(field) = root {
            root = &field.base;
        }
        let Expr::Path(_) = root else {
            return None;
        };
        let name = name_of(root).filter(|name| self.is_outer(name))?;
        let is_whole = matches!(expr, Expr::Path(_));
        if !is_whole && !self.names.kind(name).is_plain() {
            return None;
        }
        let position = self.note(
            expr.to_token_stream(),
            (is_whole && name != "self").then_some(name),
        );
        let name = if is_whole && name != "self" {
            name
        } else {
            &self.found[position].name
        };
        *expr = Expr::Verbatim(if self.through_pointer {
            code!((*#name))
        } else {
            quote!(#name)
        });
        Some(position)
    }

    fn stored(&mut self, expr: &mut Expr) {
        match (self.capture(expr), expr) {
            (Some(position), _) => self.found[position].is_stored = true,
            (None, Expr::Tuple(tuple)) => tuple.elems.iter_mut().for_each(|item| self.stored(item)),
            (None, expr) => self.visit_expr_mut(expr),
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let bound = self.own.len();
        visit(self);
        self.own.truncate(bound);
    }

    /// The names in `{name}` and `{name:.2}`.
    fn format_string(&mut self, literal: &syn::LitStr) {
        for piece in literal.value().replace("{{", "").split('{').skip(1) {
            let word = piece.split(['}', ':']).next().unwrap_or_default();
            if let Ok(mut name) = syn::parse_str::<Ident>(word) {
                name.set_span(literal.span());
                if self.is_outer(&name) {
                    self.note(quote!(#name), Some(&name));
                }
            }
        }
    }

    /// In a macro of unknown grammar, only the model's own names can be told from other words.
    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Ident(name)
                    if self.names.get(&name).is_some() && self.is_outer(&name) =>
                {
                    self.note(quote!(#name), Some(&name));
                }
                _ => {}
            }
        }
    }
}

impl VisitMut for Finder<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.capture(expr).is_some() {
            return;
        }
        match expr {
            Expr::Call(call) => {
                if name_of(&call.func).is_none_or(|name| self.names.get(name).is_some()) {
                    self.visit_expr_mut(&mut call.func);
                }
                call.args
                    .iter_mut()
                    .for_each(|argument| self.visit_expr_mut(argument));
            }
            Expr::Let(binding) => {
                self.visit_expr_mut(&mut binding.expr);
                self.visit_pat_mut(&mut binding.pat);
            }
            Expr::ForLoop(repeat) => self.scoped(|this| {
                this.visit_expr_mut(&mut repeat.expr);
                this.visit_pat_mut(&mut repeat.pat);
                this.visit_block_mut(&mut repeat.body);
            }),
            Expr::Closure(_) | Expr::If(_) | Expr::While(_) => {
                self.scoped(|this| visit_mut::visit_expr_mut(this, expr));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.stored(&mut field.expr);
        if self.through_pointer {
            field.colon_token.get_or_insert_default();
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|this| visit_mut::visit_arm_mut(this, arm));
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let Some(init) = &mut local.init {
            self.visit_local_init_mut(init);
        }
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        self.own.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let is_transparent = TRANSPARENT.iter().any(|name| call.path.is_ident(name));
        let Some(mut arguments) = call
            .parse_body::<MacroArguments>()
            .ok()
            .filter(|_| is_transparent)
        else {
            return self.tokens(call.tokens.clone());
        };
        self.scoped(|this| {
            for argument in arguments
                .items
                .iter_mut()
                .rev()
                .chain(&mut arguments.length)
            {
                match argument {
                    Expr::Assign(named) => {
                        this.visit_expr_mut(&mut named.right);
                        this.own.extend(name_of(&named.left).cloned());
                    }
                    Expr::Lit(syn::ExprLit {
                        lit: Lit::Str(text),
                        ..
                    }) if !call.path.is_ident("vec") => {
                        this.format_string(text);
                    }
                    _ => this.visit_expr_mut(argument),
                }
            }
        });
        call.tokens = arguments.to_token_stream();
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
}
