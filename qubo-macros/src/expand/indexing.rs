//! Indices and fields: variables picked by data, and anything picked by variables.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, ExprField, ExprIndex, Member};

use super::conversions::leave_term;
use super::expander::Expander;
use super::kind::Kind;
use super::survey::Survey;
use super::term::{Term, bracketed, call_at, located, or_skip};
use crate::parse::{bare, literal};
use crate::report::place;

impl Expander<'_> {
    /// A whole path of indices and fields at once, so that a fault anywhere in it can leave its term.
    pub(super) fn path_of_steps(&mut self, whole: &Expr) -> Term<'static> {
        let (start, steps) = split(whole);
        let base = self.link(start);
        let mut value = Term {
            source: None,
            is_untouched: false,
            ..base
        };
        // The same path with checked indices, for as long as it lies in a collection of terms.
        let mut checked = None;
        for step in steps.into_iter().rev() {
            value = match step {
                Expr::Index(index) => self.index(value, index, &mut checked),
                Expr::Field(field) => self.field(value, field, &mut checked),
                _ => value,
            };
        }
        match checked {
            Some(checked) if matches!(value.kind, Kind::Scalar(..)) && self.table.is_none() => {
                let rt = self.rt;
                Term::exact(code!(('term: { #rt::term(&#checked) })), value.kind)
            }
            _ => value,
        }
    }

    /// What a step is taken from: a picked value opens a table of its own.
    pub(super) fn opened<'e>(&mut self, mut base: Term<'e>, written: &Expr) -> Term<'e> {
        if base.kind.is_symbolic() {
            base = self.close(base, written);
        }
        if !base.kind.is_picked() {
            return base;
        }
        // A name is borrowed as it is, so that the entries may outlive this expression.
        let picked = base.table.unwrap_or(base.tokens);
        Term::new(self.subject(&picked), Kind::Unknown)
    }

    fn field(
        &mut self,
        base: Term<'static>,
        field: &ExprField,
        checked: &mut Option<TokenStream>,
    ) -> Term<'static> {
        let (dot, member) = (field.dot_token, &field.member);
        let base = if is_unfinished(member) {
            base
        } else {
            self.opened(base, &field.base)
        };
        let tokens = quote!(#base #dot #member);
        *checked = checked.take().map(|base| quote!(#base #dot #member));
        if let Some(table) = &mut self.table {
            table.is_lookup = false;
        }
        match member {
            Member::Named(name) if base.kind == Kind::Matrix && name == "x" => {
                let place = place(field);
                Term::opaque(code!(#base.entry(0, ::core::option::Option::None, #place)))
            }
            Member::Named(name) if base.kind.is_symbolic() => self.reject_field(name, &tokens),
            _ => Term::new(tokens, base.kind.field(member)),
        }
    }

    fn index(
        &mut self,
        base: Term<'static>,
        written: &ExprIndex,
        checked: &mut Option<TokenStream>,
    ) -> Term<'static> {
        let (rt, base) = (self.rt, self.opened(base, &written.expr));
        let earlier = checked.take();
        if let Some(table) = &mut self.table {
            table.is_lookup &= table.hoisted.len() == 2;
        }
        if base.kind.is_symbolic() {
            let message = "this is a single number, so it cannot be indexed; \
                an array is declared as `[Binary; n]`, and a table as `[[Binary; m]; n]`";
            return self.reject(&written.expr, message);
        } else if base.kind == Kind::Matrix {
            return self.matrix_entry(&base, written);
        } else if is_key(&written.index) && self.has_symbolic_part(&written.index) {
            let base = self.head(base);
            let key = self.key(&written.index);
            self.runs_code();
            return self.keyed(&base, written, &key);
        }
        let index = self.expr(&written.index);
        if index.kind.is_symbolic() {
            return self.picked(base, written, &index);
        }
        if let Some(table) = &mut self.table {
            table.is_lookup = false;
        }
        let kind = match (&base.kind, &index.kind) {
            (_, Kind::Range) => base.kind.clone(),
            (Kind::Plain, Kind::Unknown) => Kind::Unknown,
            _ => base.kind.item(),
        };
        match (&base.kind, &index.kind) {
            (Kind::Map(_), _) => self.keyed(&base, written, &index.tokens),
            (Kind::Array(_), _) => self.variables_at(&base, written, &index, kind),
            (_, Kind::Unknown) if !is_key(&written.index) => {
                let (index, place) = (index.argument(), place(written));
                let tokens = code!((*match (&#base, #index) {
                    (data, key) => #rt::operands(&key, &())
                        .mode()
                        .index(data, key, #place, |data, key| &(*data)[key]),
                }));
                Term::new(tokens, kind)
            }
            _ => {
                let key = self.checked_arithmetic(&index);
                if self.has_axis() {
                    return Term::new(
                        self.checked_index(written, &base, &key, &code!(break 'entry)),
                        kind,
                    );
                }
                *checked = Some(self.checked_index(
                    written,
                    &earlier.unwrap_or(base.tokens.clone()),
                    &key,
                    &leave_term(),
                ));
                let index = bracketed(&written.bracket_token, index.tokens);
                Term::new(quote!(#base #index), kind)
            }
        }
    }

    /// The data that a table begins with, which is computed once.
    fn head(&mut self, base: Term<'static>) -> Term<'static> {
        if self.table.is_some() {
            return base;
        }
        let name = self.axis(&base);
        Term::new(code!((*#name)), base.kind)
    }

    /// `base[index]`, for a symbolic index.
    fn picked(&mut self, base: Term<'static>, written: &ExprIndex, index: &Term) -> Term<'static> {
        let (rt, starts_lookup) = (self.rt, self.table.is_none() && base.kind.is_plain());
        let base = self.head(base);
        self.as_integer(index);
        let value = if index.kind.is_picked() {
            code!(#rt::lift(&#index))
        } else {
            self.number(index)
        };
        let (name, list) = (self.axis(&value), quote!(#written));
        let is_constant = starts_lookup && self.is_constant(&written.expr);
        if let Some(table) = &mut self.table {
            table.is_lookup |= starts_lookup;
            table.is_constant |= is_constant;
        }
        if matches!(base.kind, Kind::Map(_)) {
            let key = or_skip(code!(#rt::KeyPart::part(#name, &table)));
            return self.keyed(&base, written, &key);
        }
        let index = located(&list, &code!(#name));
        let key = or_skip(call_at(
            &list,
            code!(#rt::Subscript::key),
            code!(#index, data, &table),
        ));
        let item = self.checked_index(written, &code!(*data), &key, &code!(break 'entry));
        Term::new(code!((*match &#base { data => &#item })), base.kind.item())
    }

    fn has_symbolic_part(&mut self, key: &Expr) -> bool {
        match bare(key) {
            Expr::Reference(lent) => self.has_symbolic_part(&lent.expr),
            Expr::Tuple(parts) => parts.elems.iter().any(|part| self.has_symbolic_part(part)),
            part => Survey::of(part, &self.names).is_symbolic && self.expr(part).kind.is_scalar(),
        }
    }

    /// A key such as `&(a, b)`, with each symbolic part at its value for the current entry.
    fn key(&mut self, written: &Expr) -> TokenStream {
        let rt = self.rt;
        match bare(written) {
            Expr::Reference(lent) => {
                let inner = self.key(&lent.expr);
                code!(&#inner)
            }
            Expr::Tuple(parts) => {
                let parts: Vec<_> = parts.elems.iter().map(|part| self.key(part)).collect();
                code!((#(#parts,)*))
            }
            part => match self.expr(part) {
                term if term.kind.is_scalar() => {
                    self.as_integer(&term);
                    let value = self.unsettled(&term);
                    let (name, written) = (self.axis(&value), term.written());
                    let index = located(&written, &code!(#name));
                    or_skip(call_at(
                        &written,
                        code!(#rt::KeyPart::part),
                        code!(#index, &table),
                    ))
                }
                term => term.tokens,
            },
        }
    }

    /// `base[key]`, where a missing key is an error of the model.
    fn keyed(&mut self, base: &Term, written: &ExprIndex, key: &TokenStream) -> Term<'static> {
        let (rt, place) = (self.rt, place(written));
        let Kind::Map(value) = &base.kind else {
            let kind = if base.kind.is_plain() {
                Kind::Plain
            } else {
                Kind::Unknown
            };
            return Term::new(
                self.checked_index(written, base, key, &code!(break 'entry)),
                kind,
            );
        };
        let index = written.index.to_token_stream();
        let key = located(&index, &code!(&(#key)));
        let entry = call_at(
            &index,
            code!(#rt::KeyOf::entry),
            code!(&#base, #key, #place),
        );
        let function = if value.is_scalar() {
            code!(element)
        } else {
            code!(row)
        };
        let tokens = code!((match #entry {
            (variables, position) => #rt::#function(variables, position, #place),
        }));
        Term {
            is_exact: matches!(**value, Kind::Scalar(..)),
            ..Term::new(tokens, Kind::clone(value))
        }
    }

    /// The variable, the row or the slice at an index into declared variables.
    fn variables_at(
        &mut self,
        array: &Term,
        written: &ExprIndex,
        index: &Term,
        kind: Kind,
    ) -> Term<'static> {
        let (rt, place, is_exact) = (self.rt, place(written), matches!(kind, Kind::Scalar(..)));
        let (function, index) = match (&index.kind, literal(&written.index)) {
            (Kind::Range, _) => (code!(slice), index.argument()),
            (Kind::Unknown, _) if kind.is_scalar() => (code!(pick), self.number(index)),
            (_, number) => {
                let position = match number.filter(|number| number.fract() == 0.0) {
                    Some(whole) => (whole as i128).into_token_stream(),
                    None => self.converted(index, code!(#rt::Position::position)),
                };
                (
                    if kind.is_scalar() {
                        code!(element)
                    } else {
                        code!(row)
                    },
                    position,
                )
            }
        };
        // These give values, where the other steps give places.
        if self.has_axis() {
            self.runs_code();
        }
        Term {
            is_exact,
            ..Term::new(code!(#rt::#function(&#array, #index, #place)), kind)
        }
    }
}

/// The start of a path, and its steps from the last to the first.
fn split(path: &Expr) -> (&Expr, Vec<&Expr>) {
    let (mut start, mut steps) = (path, Vec::new());
    loop {
        let inner = match start {
            Expr::Index(index) => &index.expr,
            Expr::Field(field) => &field.base,
            _ => return (start, steps),
        };
        steps.push(start);
        start = inner;
    }
}

/// Whether the index has the look of a map's key.
fn is_key(index: &Expr) -> bool {
    matches!(bare(index), Expr::Reference(_) | Expr::Tuple(_))
}

fn is_unfinished(member: &Member) -> bool {
    matches!(member, Member::Named(name) if name == crate::parse::UNFINISHED)
}
