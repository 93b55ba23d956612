//! Plain Rust on data that decision variables pick, such as `city[p[t]].distance(&city[p[t + 1]])`.
//!
//! A symbolic index, or a picked value as a receiver or an argument, opens a table. The rest of the
//! chain is rewritten as if the value were plain, and when the chain ends it is put in a loop over
//! all values. The type of the entries then decides whether the result is a term or a condition.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::Expr;

use super::expander::{Expander, OpenTable};
use super::kind::{Key, Kind, Sort};
use super::names::{Guard, Mark};
use super::term::{Term, call_at, located, or_skip};
use crate::parse::bare;
use crate::report::place;

impl Expander<'_> {
    /// Runs `walk` on an expression of its own, and ends the table that it opens.
    pub(super) fn closing<'e>(
        &mut self,
        written: &impl ToTokens,
        walk: impl FnOnce(&mut Self) -> Term<'e>,
    ) -> Term<'e> {
        let outer = self.table.take();
        let term = walk(self);
        let term = self.close(term, written);
        self.table = outer;
        term
    }

    /// The open table, or a new one.
    fn open(&mut self) -> &mut OpenTable {
        let table = self.table.take().unwrap_or_else(|| {
            let (guard, depth) = (self.fresh("_guard"), self.names.guards.len());
            self.names.guards.push(Guard::Undecided(guard.clone()));
            OpenTable {
                hoisted: Vec::new(),
                setup: TokenStream::new(),
                guard,
                undecided: Some(Vec::new()),
                depth,
                runs_code: false,
                is_lookup: false,
                is_constant: false,
            }
        });
        self.table.insert(table)
    }

    /// Opens the table for a call ahead of its arguments, if an earlier pass has seen that it needs one.
    pub(super) fn expect_table(&mut self, call: Key) {
        if self.facts.has(Mark::Tabulated, call) {
            self.open();
        }
    }

    /// Whether the current chain is sure to run for each value of a variable.
    pub(super) fn has_axis(&self) -> bool {
        self.table
            .as_ref()
            .is_some_and(|table| table.undecided.is_none())
    }

    /// Notes that the entries come from the user's code.
    pub(super) fn runs_code(&mut self) {
        if let Some(table) = &mut self.table {
            (table.runs_code, table.is_lookup) = (true, false);
        }
    }

    /// A name for a reference to `value`, which is computed before the loop.
    pub(super) fn hoisted(&mut self, value: &impl ToTokens) -> Ident {
        let name = self.fresh("hoisted");
        self.open().hoisted.push((name.clone(), code!(&#value)));
        name
    }

    /// [`Self::hoisted`] for a value that is sure to open an axis.
    pub(super) fn axis(&mut self, value: &impl ToTokens) -> Ident {
        let name = self.hoisted(value);
        let table = self.open();
        table.undecided = None;
        let depth = table.depth;
        self.names.guards[depth] = Guard::Symbolic;
        name
    }

    /// The place that holds the plain value of `picked` for the current entry.
    pub(super) fn subject(&mut self, picked: &impl ToTokens) -> TokenStream {
        let (rt, name) = (self.rt, self.axis(picked));
        let value = or_skip(code!(#rt::subject(#name).open(#name, &table)));
        code!((*#value))
    }

    /// The table behind a picked value if there is one, and else the value without its references.
    pub(super) fn unsettled(&mut self, term: &Term) -> TokenStream {
        let rt = self.rt;
        match &term.table {
            Some(table) if term.kind.is_picked() => table.clone(),
            _ if term.is_exact => term.tokens.clone(),
            _ => code!(#rt::lift(&#term)),
        }
    }

    /// The argument for a parameter that may take the plain value, for each of which the call is
    /// then made. Nothing if the argument is neither picked nor an integer variable.
    pub(super) fn tabulated_argument(&mut self, call: Key, argument: &Term) -> Option<TokenStream> {
        let is_variable = matches!(&argument.kind, Kind::Scalar(Some(form), Sort::Integer) if form.as_variable().is_some())
            && !matches!(argument.source.map(bare), Some(Expr::Reference(_)));
        if !is_variable && !argument.kind.is_picked() {
            return None;
        }
        self.facts.mark(Mark::Tabulated, call);
        let (rt, value) = (self.rt, self.unsettled(argument));
        let [name, slot, spare, guard] = [
            self.hoisted(&value),
            self.fresh("slot"),
            self.fresh("spare"),
            self.fresh("guard"),
        ];
        let table = self.open();
        table
            .undecided
            .iter_mut()
            .for_each(|guards| guards.push(guard.clone()));
        table.setup.extend(code! {
            let (#slot, #guard) = (#rt::slot(#name), #rt::open_guard());
            let #spare = ::core::cell::OnceCell::new();
        });
        self.runs_code();
        let written = argument.written();
        let given = located(&written, &code!((#name, &#spare, &table, #guard)));
        let value = or_skip(call_at(&written, code!(#slot.pass), given));
        Some(code!(if false { #slot.witness() } else { #value }))
    }

    /// Ends the open table, if there is one, with `entry` as what the loop computes.
    pub(super) fn close<'e>(&mut self, entry: Term<'e>, written: &impl ToTokens) -> Term<'e> {
        let Some(table) = self.table.take() else {
            return entry;
        };
        self.names.guards.truncate(table.depth);
        let (rt, place, guard) = (self.rt, place(written), &table.guard);
        let (names, values): (Vec<_>, Vec<_>) = table.hoisted.iter().cloned().unzip();
        let around = |body: TokenStream| {
            code!(({
                let #guard = #rt::open_guard();
                match (#(#values,)*) { (#(#names,)*) => #body }
            }))
        };
        let picked = self.filling(&table, &entry, &place);
        let mut settled =
            code!((match #picked { table => #rt::outcome(#guard, &table).settle(table) }));
        self.has_tabulated |= table.runs_code;
        if let ([data, indices @ ..], true) = (names.as_slice(), table.is_lookup) {
            let (indices, is_constant) = (code!((#(#indices,)*)), table.is_constant);
            settled = code!(match #rt::numbers(#data, &#indices).lookup(#data, #indices, (#is_constant, #place)) {
                ::core::option::Option::Some(term) => term,
                ::core::option::Option::None => #settled,
            });
        }
        let source = entry.source;
        if table.undecided.is_some() {
            let kind = if entry.kind.is_plain() {
                Kind::Unknown
            } else {
                entry.kind
            };
            return Term {
                source,
                is_of_terms: true,
                ..self.settled(Term::new(around(settled), kind))
            };
        }
        let kind = match &entry.kind {
            Kind::Scalar(form, sort) => Kind::Scalar(
                form.clone().filter(|form| form.as_variable().is_some()),
                *sort,
            ),
            symbolic if symbolic.is_symbolic() => symbolic.join(symbolic),
            _ => Kind::PICKED,
        };
        let is_exact = !kind.is_picked();
        Term {
            source,
            is_exact,
            table: Some(around(picked)),
            ..Term::new(around(settled), kind)
        }
    }

    /// The block that fills the table, and gives it.
    fn filling(&self, table: &OpenTable, entry: &Term, place: &TokenStream) -> TokenStream {
        let (
            rt,
            OpenTable {
                setup,
                guard,
                runs_code,
                ..
            },
        ) = (self.rt, table);
        let types = table.undecided.iter().flatten().map(|guard| code!(#guard));
        let known = types
            .reduce(|a, b| code!(#rt::both(#a, #b)))
            .unwrap_or_else(|| match table.undecided {
                Some(_) => code!(#rt::open_guard::<bool>()),
                None => code!(#rt::SYMBOLIC),
            });
        let is_place = !runs_code && !entry.is_exact && table.undecided.is_none();
        let entry = if is_place {
            code!(&#entry)
        } else {
            code!(#rt::View(#entry))
        };
        code!({
            #setup
            let table = #rt::LookupTable::new(#runs_code, #place);
            let mut entries = ::std::vec::Vec::new();
            #[allow(unreachable_code, unused_labels)]
            loop {
                'entry: { table.record(&mut entries, #entry); }
                #rt::same_type(&#guard, &#known);
                if !table.advance() {
                    break;
                }
                #rt::again(#guard);
            }
            #rt::picked(table, entries)
        })
    }
}
