//! The known functions of terms, and the wrappers.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, ExprCall};

use super::expander::Expander;
use super::kind::{Kind, Sort, is_primitive};
use super::term::{Term, call_at, local, located, through};
use crate::check::{Claim, Form, Setting, Wrapper, arity, is_typed, unknown_method};
use crate::parse::literal;
use crate::report::{place, source_around, text, words};

impl Expander<'_> {
    /// `ln(x)`, `f64::max(x, y)` and their like, on arguments that are not all data.
    pub(super) fn known_call(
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
            (_, [items], None) if known == "all_different" && items.kind.item().is_picked() => {
                let rt = self.rt;
                let items = located(&items.written(), &items.argument());
                return Some(Term::condition(
                    call_at(&quote!(#whole), code!(#rt::distinct), items),
                    None,
                ));
            }
            (_, _, None) if is_typed(&known) => return None,
            (Some(1), [argument], None) => {
                return Some(self.shadowable_function(name, argument, whole));
            }
            (Some(_), ..) => return Some(self.function(name, arguments, whole)),
            (None, [first, ..], Some(owner))
                if is_primitive(owner)
                    && !matches!(owner, "bool" | "char" | "str" | "String")
                    && first.kind.is_symbolic() =>
            {
                match known.as_str() {
                    "from" => {
                        let (rt, sort) = (
                            self.rt,
                            if owner.starts_with('f') {
                                Sort::Real
                            } else {
                                first.sort()
                            },
                        );
                        let mut number = first.through(code!(#rt::Term::term));
                        if sort == Sort::Real {
                            number = code!((#number * 1.0));
                        }
                        return Some(Term::scalar(number, None, sort));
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

    /// The callee for a function that is ours only if the user has none of that name.
    pub(super) fn fallback(&self, name: &Ident) -> Option<Term<'static>> {
        let defines = |source: &String| {
            let words: Vec<_> = words(source).collect();
            words
                .windows(2)
                .any(|pair| matches!(pair[0], "fn" | "let" | "mut") && name == pair[1])
        };
        // The imports would hide a function or a closure that is local to the enclosing function.
        let is_ours = (name == "all_different" || is_typed(&name.to_string()))
            && !source_around(name).is_some_and(|source| source.iter().any(defines));
        let resolved = resolved(self.rt, name);
        is_ours.then(|| Term::new(code!((#resolved)), Kind::Plain))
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
            ("rem_euclid" | "div_euclid", _) => self.claim(Claim::NotZero, &operands[1]),
            ("pow" | "powi" | "powf", Some(exponent)) if exponent < 0.0 => {
                self.claim(Claim::NotZero, &operands[0])
            }
            _ => {}
        }
        let form = Form::operation(&known, operands.iter().map(Term::form));
        let numbers: Vec<_> = operands
            .iter()
            .map(|operand| self.number(operand))
            .collect();
        let (names, place): (Vec<_>, _) = (
            (0..numbers.len())
                .map(|at| local(&format!("operand{at}")))
                .collect(),
            place(&whole),
        );
        let (first, rest) = (&names[0], &names[1..]);
        let result = match known.as_str() {
            "pow" | "powi" | "powf" => code!(#rt::power(#first, #(#rest,)* #place)),
            _ => code!(#rt::quoted(#first.#name(#(#rest),*), #place)),
        };
        let joined = operands
            .iter()
            .map(Term::sort)
            .max()
            .unwrap_or(Sort::Unknown);
        let (is_closed, sort) = match known.as_str() {
            "abs" | "signum" | "min" | "max" | "clamp" | "pow" | "rem_euclid" => (true, joined),
            "div_euclid" => (true, joined.min(Sort::Integer)),
            "powi" => (false, joined),
            _ => (false, Sort::Real),
        };
        let tokens = if is_closed {
            code!(#rt::closed([#(#numbers),*], |[#(#names),*]| #result))
        } else {
            code!((match [#(#numbers),*] { [#(#names),*] => #result }))
        };
        Term::scalar(tokens, form, sort)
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
        Term::scalar(
            tokens,
            Form::operation("own", [argument.form()]),
            Sort::Real,
        )
    }

    pub(super) fn wrapper(&mut self, name: &str, call: &ExprCall) -> Term<'static> {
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
                return Term::opaque(term.tokens);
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
            Sort::Real,
        )
    }
}

/// The function `name` of the user's module, or else ours.
fn resolved(rt: &TokenStream, name: &Ident) -> TokenStream {
    code!({ use #rt::functions::*; { use self::*; #name } })
}

/// An expression whose type tells whose function `name` is.
fn owner(rt: &TokenStream, name: &Ident) -> TokenStream {
    let resolved = resolved(rt, name);
    code!((match &(#resolved) {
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
