//! The state of one walk over a model. Its methods are spread over the sibling files by topic.

use std::fmt::Display;
use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::Error;

use super::kind::{Key, Kind};
use super::names::{Facts, Guard, Names};
use super::term::{Term, local};
use super::writes::Writes;
use crate::check::{Claim, Claimed, Claims};
use crate::report::stand_in;

pub(super) struct Expander<'a> {
    /// The path of the module that generated code calls.
    pub(super) rt: &'a TokenStream,
    pub(super) facts: &'a mut Facts,
    pub(super) names: Names,
    pub(super) claims: Claims,
    pub(super) errors: Vec<Error>,
    pub(super) context: Context,
    /// Whether an objective has been stated on the way here, whichever branches were taken.
    pub(super) has_objective: bool,
    /// Whether this is the body of a `#[terms]` function, and not a model.
    pub(super) is_function: bool,
    /// The table that the chain of calls and indices being rewritten has opened.
    pub(super) table: Option<OpenTable>,
    /// The text and the key of each `/` between integer terms.
    pub(super) quotients: Vec<(String, Key)>,
    /// The closure that has to give a `bool`, if only its type tells what it gives.
    pub(super) plain_predicate: Key,
    /// What the block may change, and how many names its own statements have bound. A function has
    /// neither, since its caller may change anything between two calls.
    pub(super) top_level: Option<(Rc<Writes>, usize)>,
    /// Whether the user's code has been run for each value of a variable.
    pub(super) has_tabulated: bool,
    locals: usize,
}

/// An expression that is to run for each value of some decision variables. See `tables.rs`.
pub(super) struct OpenTable {
    /// What is computed once, before the loop, with the name that it gets.
    pub(super) hoisted: Vec<(Ident, TokenStream)>,
    /// The statements that come before the loop.
    pub(super) setup: TokenStream,
    /// The local that has the type of the guard on the entries.
    pub(super) guard: Ident,
    /// The locals whose types tell whether an argument opens an axis; nothing if one is sure to.
    pub(super) undecided: Option<Vec<Ident>>,
    /// The guards that were open before it.
    pub(super) depth: usize,
    /// Whether an entry is the result of the user's code, and not a place in the data.
    pub(super) runs_code: bool,
    /// Whether an entry is just `data[a]` or `data[a][b]`.
    pub(super) is_lookup: bool,
    /// Whether that data stays the same for as long as the block runs.
    pub(super) is_constant: bool,
}

/// What surrounds the expression being rewritten.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// It lies in a branch, which may guard it.
    pub(super) is_conditional: bool,
    /// It lies in a loop or a closure, which may run any number of times.
    pub(super) is_repeated: bool,
    /// The closure that a `return` leaves.
    pub(super) closure: Option<Key>,
    /// The guards that were open where that closure begins.
    pub(super) closure_depth: usize,
    /// The guards that were open where the innermost loop begins.
    pub(super) loop_depth: usize,
    /// It is the place that an assignment writes to.
    pub(super) is_target: bool,
}

impl<'a> Expander<'a> {
    pub(super) fn new(rt: &'a TokenStream, facts: &'a mut Facts) -> Self {
        Self {
            rt,
            facts,
            names: Names::default(),
            claims: Claims::default(),
            errors: Vec::new(),
            context: Context::default(),
            has_objective: false,
            is_function: false,
            table: None,
            quotients: Vec::new(),
            plain_predicate: 0,
            top_level: None,
            has_tabulated: false,
            locals: 0,
        }
    }

    /// Whether `place` holds the same data wherever and whenever the block reads it.
    pub(super) fn is_constant(&self, place: &syn::Expr) -> bool {
        let (Some((writes, bound)), Some(name)) =
            (&self.top_level, crate::parse::place_root(place))
        else {
            return false;
        };
        writes.spare(place)
            && !self
                .names
                .bindings
                .iter()
                .skip(*bound)
                .any(|inner| name == &inner.name)
    }

    /// A generated name that no other part of the model has.
    pub(super) fn fresh(&mut self, stem: &str) -> Ident {
        self.locals += 1;
        local(&format!("{stem}{}", self.locals))
    }

    /// Runs `walk` on code under `guard`, if there is one.
    pub(super) fn under<T>(
        &mut self,
        guard: Option<Guard>,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let depth = self.names.guards.len();
        self.names.guards.extend(guard);
        let result = self.conditionally(walk);
        self.names.guards.truncate(depth);
        result
    }

    /// Reports a mistake in `written`, and gives a stand-in for it.
    pub(super) fn reject(
        &mut self,
        written: impl ToTokens,
        message: impl Display,
    ) -> Term<'static> {
        self.report(Error::new_spanned(written, message))
    }

    /// The error is also emitted apart, in case its stand-in is dropped with a faulty parent. The
    /// compiler shows identical errors once.
    pub(super) fn report(&mut self, error: Error) -> Term<'static> {
        let term = Term::new(stand_in(&error), Kind::Unknown);
        self.errors.push(error);
        term
    }

    /// Runs `walk` in a scope of its own.
    pub(super) fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let (bound, context) = (self.names.bindings.len(), self.context);
        let result = walk(self);
        self.names.bindings.truncate(bound);
        self.context = context;
        result
    }

    /// Runs `walk` on code that may be skipped.
    pub(super) fn conditionally<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let had_objective = self.has_objective;
        let result = self.scoped(|this| {
            this.context.is_conditional = true;
            walk(this)
        });
        self.has_objective = had_objective;
        result
    }

    /// Runs `walk` on code that may run any number of times.
    pub(super) fn repeatedly<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let had_objective = self.has_objective;
        let result = self.scoped(|this| {
            this.context.is_repeated = true;
            walk(this)
        });
        self.has_objective = had_objective;
        result
    }

    /// Notes what `term` needs in order to be defined, unless a branch may see to that.
    pub(super) fn claim(&mut self, claim: Claim, term: &Term) {
        self.claim_unless_own(claim, term, None);
    }

    /// [`Self::claim`] for the argument of a `function` that may be the user's own.
    pub(super) fn claim_unless_own(&mut self, claim: Claim, term: &Term, function: Option<&Ident>) {
        if let (false, Some(form), Some(_)) =
            (self.context.is_conditional, term.form(), term.source)
        {
            let (term, function) = (term.written(), function.cloned());
            self.claims.add(Claimed {
                claim,
                form,
                term,
                function,
            });
        }
    }
}
