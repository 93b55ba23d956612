//! Calls: of the known functions, of wrappers, and of the user's own functions.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, ExprCall};

use super::expander::Expander;
use super::kind::{Kind, Signature, is_primitive};
use super::survey::Survey;
use super::term::{Term, call_at, local, located, parenthesized, through};
use crate::check::{
    Claim, Form, Setting, Wrapper, arity, is_wrapper, unknown_method, unknown_wrapper,
};
use crate::parse::{bare, literal, name_of};
use crate::report::{place, text};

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
        let arguments = self.arguments(call.args.iter(), &Kind::Plain);
        self.call_with(&call.func, arguments, call, Some(&call.paren_token))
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
            Expr::Reference(lent) if lent.mutability.is_some() => {
                self.stores(&lent.expr, &given);
                term
            }
            _ => term,
        };
        written.zip(others).filter_map(complete).collect()
    }

    pub(super) fn call_with(
        &mut self,
        function: &Expr,
        arguments: Vec<Term>,
        whole: &dyn ToTokens,
        parens: Option<&syn::token::Paren>,
    ) -> Term<'static> {
        let (owner, name) = self.free_path(function).unzip();
        let owner = owner.flatten().map(ToString::to_string);
        let owner = owner.as_deref();
        if let Some(known) = name.and_then(|name| self.known_call(owner, name, &arguments, whole)) {
            return known;
        }
        let callee = self.expr(function);
        let takes_term = arguments.iter().any(|argument| argument.kind.is_scalar());
        let kind = result(owner, name, &callee.kind, &arguments);
        let passed = match &callee.kind {
            Kind::Function(signature) => self.own_arguments(signature, arguments),
            _ => arguments
                .iter()
                .map(|argument| self.passed(argument))
                .collect(),
        };
        let passed = quote!(#(#passed),*);
        let passed = parens.map_or_else(
            || code!((#passed)),
            |parens| parenthesized(parens, passed.clone()),
        );
        let call = Term::new(quote!(#callee #passed), kind);
        if takes_term { self.settled(call) } else { call }
    }

    /// `ln(x)`, `f64::max(x, y)` and their like, on arguments that are not all data.
    fn known_call(
        &mut self,
        owner: Option<&str>,
        name: &Ident,
        arguments: &[Term],
        whole: &dyn ToTokens,
    ) -> Option<Term<'static>> {
        let is_of_numbers =
            owner.is_none_or(|owner| matches!(owner, "Expr" | "cmp") || is_primitive(owner));
        if !is_of_numbers || arguments.iter().all(|argument| argument.kind.is_plain()) {
            return None;
        }
        let known = name.to_string();
        let message = match (arity(&known), arguments, owner) {
            (Some(1), [argument], None) => {
                return Some(self.shadowable_function(name, argument, whole));
            }
            (Some(_), ..) => return Some(self.function(name, arguments, whole)),
            (None, [first, ..], Some(owner)) if is_primitive(owner) && first.kind.is_scalar() => {
                match known.as_str() {
                    "from" => {
                        "a decision variable mixes with every type of number; remove the conversion"
                            .to_owned()
                    }
                    _ => {
                        let rest = arguments[1..].iter().map(|other| text(&other.written()));
                        unknown_method(&known, &text(&first.written()), &Vec::from_iter(rest))
                    }
                }
            }
            _ => return None,
        };
        Some(self.reject(whole, message))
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

    fn own_arguments(&mut self, signature: &Signature, arguments: Vec<Term>) -> Vec<TokenStream> {
        let pass = |(position, argument): (usize, Term)| match signature.parameters.get(position) {
            Some(&Some(parameter)) => {
                self.facts.learn(parameter, &argument.kind);
                let wanted = self.facts.kind(parameter);
                if wanted.is_symbolic() {
                    self.coerce(argument, &wanted).tokens
                } else {
                    argument.tokens
                }
            }
            _ => self.passed(&argument),
        };
        arguments.into_iter().enumerate().map(pass).collect()
    }

    /// An argument for a parameter whose type only the compiler knows.
    pub(super) fn passed(&self, argument: &Term) -> TokenStream {
        let is_lent = matches!(argument.source.map(bare), Some(Expr::Reference(_)));
        if !argument.kind.is_scalar() || is_lent {
            return argument.tokens.clone();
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

    /// A known function, written as a method or as a call.
    pub(super) fn function(
        &mut self,
        name: &Ident,
        operands: &[Term],
        whole: &dyn ToTokens,
    ) -> Term<'static> {
        let (rt, known) = (self.rt, name.to_string());
        if let Some(message) = misuse(&known, operands) {
            return self.reject(whole, message);
        }
        if let Some(claim) = Claim::of_function(&known) {
            self.claim(claim, &operands[0]);
        }
        let exponent = operands
            .get(1)
            .and_then(|exponent| literal(exponent.source?));
        match (known.as_str(), exponent) {
            ("rem_euclid", _) => self.claim(Claim::NotZero, &operands[1]),
            ("powi" | "powf", Some(exponent)) if exponent < 0.0 => {
                self.claim(Claim::NotZero, &operands[0])
            }
            _ => {}
        }
        let form = Form::operation(&known, operands.iter().map(Term::form));
        let numbers: Vec<_> = operands
            .iter()
            .map(|operand| self.number(operand))
            .collect();
        let (first, rest, place) = (&numbers[0], &numbers[1..], place(&whole));
        let tokens = match known.as_str() {
            "powi" | "powf" => code!(#rt::power(#first, #(#rest,)* #place)),
            _ => code!(#rt::quoted(#first.#name(#(#rest),*), #place)),
        };
        Term::scalar(tokens, form)
    }

    /// `ln(x)` and its like, for which the user's module may have a function of its own.
    fn shadowable_function(
        &mut self,
        name: &Ident,
        argument: &Term,
        whole: &dyn ToTokens,
    ) -> Term<'static> {
        if let Some(claim) = Claim::of_function(&name.to_string()) {
            self.claim_unless_own(claim, argument, Some(name));
        }
        let (rt, number, place) = (self.rt, self.number(argument), place(&whole));
        let owner = owner(rt, name);
        let tokens = code!(#rt::quoted(#owner.call(#rt::Expr::#name, #number), #place));
        Term::scalar(tokens, Form::operation("own", [argument.form()]))
    }

    fn wrapper(&mut self, name: &str, call: &ExprCall) -> Term<'static> {
        let (rt, place) = (self.rt, place(call));
        let Some(written) = call
            .args
            .first()
            .filter(|first| !matches!(first, Expr::Assign(_)))
        else {
            return self.reject(
                call,
                format!("the term comes first in `{name}`, and its settings follow"),
            );
        };
        let term = self.wanted(written, &Kind::SCALAR);
        let wrapper = match Wrapper::check(name, call) {
            Ok(wrapper) => wrapper,
            Err(errors) => {
                errors
                    .into_iter()
                    .for_each(|error| drop(self.report(error)));
                return Term::scalar(term.tokens, None);
            }
        };
        let settings = wrapper.settings.iter().map(|setting| match *setting {
            Setting::Count(key, value) => self.count(value, &format!("`{key}`")),
            Setting::Real(value) => self.real(value, "the period"),
            Setting::Optional(None) => code!(::core::option::Option::None),
            Setting::Optional(Some(value)) => {
                let value = self.real(value, "the centre");
                code!(::core::option::Option::Some(#value))
            }
            Setting::Points(value) => {
                let points = self.lent(value, "the points");
                code!(#rt::points(#points))
            }
        });
        let (settings, method): (Vec<_>, _) = (settings.collect(), local(wrapper.method));
        let form = Form::operation("wrapped", [term.form()]);
        Term::scalar(
            code!(#rt::quoted(#term.#method(#(#settings),*), #place)),
            form,
        )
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

/// An expression whose type tells whose function `name` is.
fn owner(rt: &TokenStream, name: &Ident) -> TokenStream {
    code!((match { use #rt::functions::*; { use self::*; &#name } } {
        function => #rt::function(function).owner(function),
    }))
}

/// An error about a call of `name`, which the compiler reports unless the function is the user's.
pub(super) fn error_unless_own(
    rt: &TokenStream,
    name: &Ident,
    term: &TokenStream,
    message: &str,
) -> TokenStream {
    let message = message.replace('{', "{{").replace('}', "}}");
    let owner = owner(rt, name);
    let call = through(code!(DefinedEverywhere::check), term, &owner);
    code!({
        #[diagnostic::on_unimplemented(message = #message, label = "out of range")]
        trait DefinedEverywhere {
            fn check(&self) {}
        }
        #[diagnostic::do_not_recommend]
        impl<F> DefinedEverywhere for #rt::Own<'_, F> {}
        #call;
    })
}

fn misuse(name: &str, operands: &[Term]) -> Option<String> {
    let number = |position: usize| literal(operands.get(position)?.source?);
    if arity(name) != Some(operands.len()) {
        let usage = match (name, arity(name)) {
            ("min" | "max", _) => {
                format!("`a.{name}(b)`, or `terms.iter().{name}().unwrap()` for many")
            }
            ("clamp", _) => "`x.clamp(low, high)`".to_owned(),
            (_, Some(2)) => format!("`x.{name}(2)`"),
            _ => format!("`x.{name}()` or `{name}(x)`"),
        };
        return Some(format!(
            "`{name}` has the wrong number of arguments here; write {usage}"
        ));
    }
    match (name, number(1), number(2)) {
        ("powi", Some(exponent), _) if exponent.fract() != 0.0 => Some(format!(
            "`powi` takes a whole exponent; write `powf({exponent})`"
        )),
        ("clamp", Some(low), Some(high)) if low > high => Some(format!(
            "the lower bound {low} of this `clamp` is above its upper bound {high}; put the lower bound first"
        )),
        _ => None,
    }
}
