//! The state of one walk over a model. Its methods are spread over the sibling files by topic.

use std::fmt::Display;

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::Error;

use super::kind::{Key, Kind};
use super::names::{Facts, Names};
use super::term::Term;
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
        }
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
