//! Indices and fields: variables picked by data, and anything picked by variables.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, ExprField, ExprIndex, ExprMethodCall, Member};

use super::expander::Expander;
use super::kind::Kind;
use super::methods::rebuilt;
use super::term::{Term, bracketed, call_at, located, through};
use crate::parse::{bare, literal, name_of};
use crate::report::place;

/// One step of a path such as `cities[p[t]].x`.
enum Step<'a> {
    Index(&'a ExprIndex, Term<'a>),
    Field(&'a ExprField),
}

/// What is taken from each item that a symbolic index may pick.
#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Number,
    /// 1 where a `bool` is true, and 0 where not.
    Flag,
    /// The result of this method, with these arguments.
    Method(&'a ExprMethodCall, &'a [TokenStream]),
}

impl Step<'_> {
    fn is_symbolic(&self) -> bool {
        matches!(self, Self::Index(_, index) if index.kind.is_symbolic())
    }
}

impl Expander<'_> {
    /// Whether `expr` is a path into plain data. If it is a term, a variable picks the item.
    pub(super) fn is_path_into_data(&mut self, expr: &Expr) -> bool {
        let (start, steps) = split(bare(expr));
        !steps.is_empty() && name_of(start).is_some() && self.expr(start).kind.is_plain()
    }

    /// A whole path of indices and fields at once, since the rest of it applies to every item that
    /// a symbolic index may pick.
    pub(super) fn path_of_steps(&mut self, whole: &Expr, cell: Cell) -> Term<'static> {
        let (start, written) = split(whole);
        let base = self.expr(start);
        let base = Term::new(base.tokens, base.kind);
        let steps = written.iter().rev().filter_map(|step| match step {
            Expr::Index(index) => Some(Step::Index(index, self.expr(&index.index))),
            Expr::Field(field) => Some(Step::Field(field)),
            _ => None,
        });
        let steps: Vec<_> = steps.collect();
        self.follow(base, &steps, whole, cell)
    }

    fn follow(
        &mut self,
        base: Term<'static>,
        steps: &[Step],
        whole: &Expr,
        cell: Cell,
    ) -> Term<'static> {
        let Some(first) = steps.iter().position(Step::is_symbolic) else {
            return self.known_steps(base, steps);
        };
        let (rt, place) = (self.rt, place(whole));
        let list = steps[..first]
            .iter()
            .fold(base, |base, step| self.step(base, step, None));
        let item = Term::new(code!((*item)), list.kind.item());
        let (list, index) = (
            self.list_argument(&list, &steps[first]),
            self.position(&steps[first]),
        );
        let rest = &steps[first + 1..];
        let tokens = match rest.iter().position(Step::is_symbolic) {
            Some(0) if rest.len() == 1 && item.kind.is_plain() && matches!(cell, Cell::Number) => {
                let column = self.position(&rest[0]);
                code!(#rt::table(#list, #index, #column, #place))
            }
            Some(second) if !rest[second + 1..].iter().any(Step::is_symbolic) => {
                let row = rest[..second]
                    .iter()
                    .fold(item, |base, step| self.step(base, step, None));
                let entry = Term::new(code!((*item)), row.kind.item());
                let cell = self.picked(entry, &rest[second + 1..], whole, cell);
                let column = self.position(&rest[second]);
                let row = self.list_argument(&row, &rest[second]);
                let rows = code!(#rt::each(#list, |item| #rt::each(#row, |item| #cell)));
                code!(#rt::lookup2(#rows, #index, #column, #place))
            }
            _ => {
                let cell = self.picked(item, rest, whole, cell);
                code!(#rt::lookup(#rt::each(#list, |item| #cell), #index, #place))
            }
        };
        Term::scalar(tokens, None)
    }

    fn list_argument(&self, list: &Term, step: &Step) -> TokenStream {
        let rt = self.rt;
        let written = match step {
            Step::Index(index, _) => &index.expr,
            Step::Field(field) => &field.base,
        };
        let written = quote!(#written);
        call_at(
            &written,
            code!(#rt::List::items),
            located(&written, &code!(&#list)),
        )
    }

    fn position(&mut self, step: &Step) -> TokenStream {
        match step {
            Step::Index(_, index) => self.number(index),
            Step::Field(_) => TokenStream::new(),
        }
    }

    /// What the rest of a path makes of one item, as an `Expr`.
    fn picked(
        &mut self,
        item: Term<'static>,
        rest: &[Step],
        whole: &Expr,
        cell: Cell,
    ) -> TokenStream {
        if rest.iter().any(Step::is_symbolic) {
            return self.follow(item, rest, whole, cell).tokens;
        }
        let (rt, mut may_leave) = (self.rt, false);
        let value = rest.iter().fold(item, |base, step| {
            self.step(base, step, Some(&mut may_leave))
        });
        let value = match cell {
            Cell::Number => through(code!(#rt::Term::term), &quote!(#whole), &code!(&#value)),
            Cell::Flag => {
                let truth = through(code!(#rt::Truth::truth), &quote!(#whole), &code!(&#value));
                code!(#rt::flag(#truth))
            }
            Cell::Method(call, arguments) => {
                let result = rebuilt(call, &value.tokens, arguments);
                through(code!(#rt::Term::term), &quote!(#call), &result)
            }
        };
        let label = may_leave.then(|| code!('term:));
        code!(#label { #value })
    }

    fn known_steps(&mut self, base: Term<'static>, steps: &[Step]) -> Term<'static> {
        let kind = steps
            .iter()
            .fold(base.kind.clone(), |kind, step| step_kind(&kind, step));
        let mut may_leave = false;
        let value = steps.iter().fold(base, |base, step| {
            self.step(base, step, kind.is_scalar().then_some(&mut may_leave))
        });
        if !may_leave {
            return value;
        }
        let rt = self.rt;
        Term::exact(code!(('term: { #rt::term(&#value) })), value.kind)
    }

    /// One step that is known before solving. With `may_leave`, data is checked and it is set.
    fn step(
        &mut self,
        base: Term<'static>,
        step: &Step,
        may_leave: Option<&mut bool>,
    ) -> Term<'static> {
        let (rt, kind) = (self.rt, step_kind(&base.kind, step));
        let (written, index) = match step {
            Step::Index(written, index) => (*written, index),
            Step::Field(ExprField {
                dot_token, member, ..
            }) => {
                let tokens = quote!(#base #dot_token #member);
                return match member {
                    Member::Named(name) if base.kind.is_symbolic() => {
                        self.reject_field(name, &tokens)
                    }
                    _ => Term::new(tokens, kind),
                };
            }
        };
        match (&base.kind, &index.kind, may_leave) {
            (Kind::Scalar(_), _, _) => {
                let message = "this is a single number, so it cannot be indexed; \
                    an array is declared as `[Binary; n]`, and a table as `[[Binary; m]; n]`";
                self.reject(&written.expr, message)
            }
            (Kind::Array(_), _, _) => Term {
                is_exact: kind.is_scalar(),
                ..Term::new(self.variables_at(&base, written, index), kind)
            },
            (Kind::Plain | Kind::Sequence(_) | Kind::Unknown, Kind::Unknown, _)
                if !is_key(&written.index) =>
            {
                let (index, place) = (index.argument(), place(written));
                let tokens = code!((*match (&#base, #index) {
                    (data, key) => #rt::operands(&key, &())
                        .mode()
                        .index(data, key, #place, |data, key| &(*data)[key]),
                }));
                Term::new(tokens, kind)
            }
            (_, _, Some(may_leave)) => {
                *may_leave = true;
                let key = self.checked_arithmetic(index);
                Term::new(self.checked_index(written, &base, &key), kind)
            }
            _ => {
                let index = bracketed(&written.bracket_token, index.tokens.clone());
                Term::new(quote!(#base #index), kind)
            }
        }
    }

    /// The variable, the row or the slice at an index into declared variables.
    fn variables_at(&mut self, array: &Term, written: &ExprIndex, index: &Term) -> TokenStream {
        let (rt, place, is_last) = (self.rt, place(written), array.kind.item().is_scalar());
        let (function, index) = match (&index.kind, literal(&written.index)) {
            (Kind::Range, _) => (code!(slice), index.argument()),
            (Kind::Unknown, _) if is_last => (code!(pick), self.number(index)),
            (_, number) => {
                let position = match number.filter(|number| number.fract() == 0.0) {
                    Some(whole) => (whole as i128).into_token_stream(),
                    None => self.converted(index, code!(#rt::Position::position)),
                };
                (if is_last { code!(element) } else { code!(row) }, position)
            }
        };
        code!(#rt::#function(&#array, #index, #place))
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

fn step_kind(base: &Kind, step: &Step) -> Kind {
    match step {
        Step::Field(field) => base.field(&field.member),
        Step::Index(_, index) => match (base, &index.kind) {
            (_, Kind::Range) => base.clone(),
            (Kind::Plain, Kind::Unknown) => Kind::Unknown,
            _ => base.item(),
        },
    }
}
