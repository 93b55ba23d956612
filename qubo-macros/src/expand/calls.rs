//! Calls of the user's own functions, and of those that the macro knows nothing about.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, ExprCall};

use super::expander::Expander;
use super::kind::{Key, Kind, key};
use super::survey::Survey;
use super::term::{Term, call_at, located, parenthesized};
use crate::check::{is_wrapper, unknown_wrapper};
use crate::parse::{bare, name_of};

impl Expander<'_> {
    pub(super) fn call(&mut self, call: &ExprCall) -> Term<'static> {
        if let Some(name) = self.directive_name(call) {
            return self.directive(name, call);
        }
        let name = name_of(&call.func).filter(|name| self.names.get(name).is_none());
        let name = name.map(ToString::to_string).unwrap_or_default();
        let is_symbolic = |argument| Survey::of(argument, &self.names).is_symbolic;
        if (name == "apply" || is_wrapper(&name)) && call.args.iter().any(is_symbolic) {
            return if name == "apply" {
                self.apply(call)
            } else {
                self.wrapper(&name, call)
            };
        }
        let has_setting = |argument: &Expr| matches!(argument, Expr::Assign(_));
        if !name.is_empty()
            && call.args.iter().any(has_setting)
            && call.args.iter().any(is_symbolic)
        {
            return self.reject(&call.func, unknown_wrapper(&name));
        }
        self.expect_table(key(call));
        let arguments = self.arguments(call.args.iter(), &Kind::Plain);
        self.call_with(
            key(call),
            &call.func,
            arguments,
            call,
            Some(&call.paren_token),
        )
    }

    /// The arguments of a function that the macro knows nothing about, which may pass symbolic
    /// values to its closures and store them in what it borrows.
    pub(super) fn arguments<'e>(
        &mut self,
        written: impl Iterator<Item = &'e Expr> + Clone,
        receiver: &Kind,
    ) -> Vec<Term<'e>> {
        let is_closure = |argument: &Expr| matches!(bare(argument), Expr::Closure(_));
        let others: Vec<_> = (written.clone())
            .map(|argument| (!is_closure(argument)).then(|| self.expr(argument)))
            .collect();
        let given = Kind::made_from(
            others
                .iter()
                .flatten()
                .map(|term| &term.kind)
                .chain([receiver]),
        );
        let complete = |(argument, term): (&'e Expr, Option<Term<'e>>)| match bare(argument) {
            Expr::Closure(closure) => {
                let kinds = vec![given.clone(); closure.inputs.len()];
                let closure = self.callback(argument, &kinds, &Kind::Plain);
                Some(Term::new(closure.tokens, Kind::made_from([&closure.kind])))
            }
            // A closure of the model's that is handed on has to be checked as if it were called.
            Expr::Path(_) if self.outer_place(argument).is_some() => {
                match term.as_ref().map(|term| &term.kind) {
                    Some(Kind::Function(signature)) => {
                        let kinds = vec![given.clone(); signature.parameters.len()];
                        let closure = self.callback(argument, &kinds, &Kind::Plain);
                        Some(Term::new(closure.tokens, Kind::made_from([&closure.kind])))
                    }
                    _ => term,
                }
            }
            Expr::Reference(lent) if lent.mutability.is_some() => {
                self.stores(&lent.expr, &given);
                term
            }
            _ => term,
        };
        written.zip(others).filter_map(complete).collect()
    }

    pub(super) fn call_with<'e>(
        &mut self,
        call: Key,
        function: &Expr,
        arguments: Vec<Term<'e>>,
        whole: &dyn ToTokens,
        parens: Option<&syn::token::Paren>,
    ) -> Term<'static> {
        let (owner, name) = self.free_path(function).unzip();
        let owner = owner.flatten().map(ToString::to_string);
        let owner = owner.as_deref();
        if let Some(known) = name.and_then(|name| self.known_call(owner, name, &arguments, whole)) {
            return known;
        }
        let is_symbolic = !arguments.iter().all(|argument| argument.kind.is_plain());
        let fallback = name
            .filter(|_| owner.is_none() && is_symbolic)
            .and_then(|name| self.fallback(name));
        let callee = fallback.unwrap_or_else(|| self.expr(function));
        let takes_term = arguments.iter().any(|argument| argument.kind.is_symbolic())
            || name.is_some_and(|name| name == "all_different") && is_symbolic;
        let kind = result(owner, name, &callee.kind, &arguments);
        // A constructor, or a function that gives terms in bulk, is sure to take them as they are.
        let may_tabulate = (kind.is_plain() || kind == Kind::Unknown || kind.is_symbolic())
            && !matches!(owner, Some("Expr" | "Condition"))
            && !name.is_some_and(|name| name.to_string().starts_with(char::is_uppercase));
        let mut pass = |(position, argument): (usize, Term<'e>)| {
            let source = argument.source.filter(|_| !argument.kind.is_symbolic());
            let tokens = match &callee.kind {
                Kind::Function(signature)
                    if let Some(&Some(parameter)) = signature.parameters.get(position) =>
                {
                    self.untyped_argument(parameter, argument)
                }
                _ => self.argument(may_tabulate.then_some(call), &argument),
            };
            (source, tokens)
        };
        let arguments: Vec<_> = arguments.into_iter().enumerate().map(&mut pass).collect();
        let passed = arguments.iter().map(|argument| &argument.1);
        let passed = quote!(#(#passed),*);
        let passed = parens.map_or_else(
            || code!((#passed)),
            |parens| parenthesized(parens, passed.clone()),
        );
        let tokens = self.checked_call(&callee, &arguments, quote!(#callee #passed));
        self.called(Term::new(tokens, kind), takes_term)
    }

    /// The result of a function of the user's.
    pub(super) fn called(&mut self, call: Term<'static>, takes_term: bool) -> Term<'static> {
        self.runs_code();
        if !takes_term || self.table.is_some() {
            return call;
        }
        Term {
            is_of_terms: true,
            ..self.settled(call)
        }
    }

    /// An argument of a function of the user's, which may `require` something of it.
    pub(super) fn argument(&mut self, call: Option<Key>, argument: &Term) -> TokenStream {
        if !argument.kind.is_plain() && call.is_some() {
            self.claims.guard(argument.form().as_ref());
        }
        let tabulated = call.and_then(|call| self.tabulated_argument(call, argument));
        tabulated.unwrap_or_else(|| self.passed(argument))
    }

    /// A function of terms that gives a float is a mistake, reported at its argument. Making a term
    /// of the result keeps errors from following.
    pub(super) fn settled(&self, call: Term<'static>) -> Term<'static> {
        let rt = self.rt;
        if call.kind != Kind::Unknown {
            return call;
        }
        let tokens = code!((match #call { result => #rt::returned(&result).settle(result) }));
        Term::new(tokens, call.kind)
    }

    /// The last two names of a path that the model has not bound.
    fn free_path<'e>(&self, function: &'e Expr) -> Option<(Option<&'e Ident>, &'e Ident)> {
        let Expr::Path(path) = function else {
            return None;
        };
        let mut names = path
            .path
            .segments
            .iter()
            .rev()
            .map(|segment| &segment.ident);
        let (name, owner) = (names.next()?, names.next());
        (owner.is_some() || self.names.get(name).is_none()).then_some((owner, name))
    }

    /// An argument for a parameter of a closure that learns its type from its calls.
    fn untyped_argument(&mut self, parameter: Key, argument: Term) -> TokenStream {
        self.facts.learn(parameter, &argument.kind);
        let wanted = self.facts.kind(parameter);
        if wanted.is_symbolic() {
            self.coerce(argument, &wanted).tokens
        } else {
            argument.tokens
        }
    }

    /// An argument for a parameter whose type only the compiler knows.
    pub(super) fn passed(&self, argument: &Term) -> TokenStream {
        let is_lent = matches!(argument.source.map(bare), Some(Expr::Reference(_)));
        if !argument.kind.is_scalar() || is_lent {
            return argument.tokens.clone();
        } else if argument.kind.is_picked() {
            let rt = self.rt;
            return code!(#rt::lift(&#argument));
        }
        let (rt, value, written) = (self.rt, argument.argument(), argument.written());
        let value = located(&written, &code!(parameter.prepare(#value)));
        let value = call_at(
            &written,
            code!(#rt::Argument::pass),
            code!(&parameter, #value),
        );
        code!({
            let parameter = #rt::parameter();
            if false { parameter.witness() } else { #value }
        })
    }

    /// A reference to a collection of data.
    pub(super) fn lent(&mut self, written: &Expr, what: &str) -> TokenStream {
        let data = self.data(bare(written), what);
        located(&data.written(), &code!(&(#data)))
    }
}

/// What a call of `callee`, whose path ends in `owner::name`, gives.
fn result(owner: Option<&str>, name: Option<&Ident>, callee: &Kind, arguments: &[Term]) -> Kind {
    let name = name.map(ToString::to_string).unwrap_or_default();
    match (callee, owner, name.as_str(), arguments) {
        (Kind::Function(signature), ..) => signature.result.clone(),
        (_, Some("Expr"), "from" | "default", _) => Kind::SCALAR,
        (_, Some("Condition"), "from", _) => Kind::CONDITION,
        (_, Some("Expr" | "Condition"), ..) => Kind::Unknown,
        (_, None, "Some", [item]) | (_, Some("iter"), "once", [item]) => {
            Kind::sequence(item.kind.clone())
        }
        _ => Kind::made_from(
            arguments
                .iter()
                .map(|argument| &argument.kind)
                .chain([callee]),
        ),
    }
}
