//! `minimize`, `maximize` and `require`.

use proc_macro2::{Ident, TokenStream};
use syn::{Expr, ExprCall};

use super::expander::Expander;
use super::kind::Kind;
use super::names::Guard;
use super::survey::{DIRECTIVES, Survey};
use super::term::Term;
use crate::check::{Claim, arity, misspelt_directive};
use crate::parse::{Attributes, Owner, bare, is_comparison, literal, name_of};
use crate::report::{nearest, place, text};

/// The functions that keep the order of their arguments.
const RISING: [&str; 9] = [
    "ln", "log2", "log10", "ln_1p", "sqrt", "exp", "tanh", "sigmoid", "softplus",
];

impl Expander<'_> {
    /// The name of the statement, unless the model has bound it to something of its own.
    pub(super) fn directive_name<'e>(&self, call: &'e ExprCall) -> Option<&'e Ident> {
        let name = name_of(&call.func)?;
        (DIRECTIVES.iter().any(|known| name == known) && self.names.get(name).is_none())
            .then_some(name)
    }

    /// The statement that `expr` is a misspelling of.
    pub(super) fn meant_directive<'e>(&self, expr: &'e Expr) -> Option<(&'e Ident, &'static str)> {
        let Expr::Call(call) = expr else {
            return None;
        };
        let name = name_of(&call.func).filter(|name| self.names.get(name).is_none())?;
        let meant = misspelt_directive(&name.to_string()).filter(|meant| name != meant)?;
        (call.args.len() == 1 && Survey::of(expr, &self.names).is_symbolic).then_some((name, meant))
    }

    pub(super) fn reject_misspelt_directive(&mut self, expr: &Expr) -> Option<Term<'static>> {
        let (name, meant) = self.meant_directive(expr)?;
        self.claims.guard(None);
        let message = format!("there is no statement `{name}`; did you mean `{meant}`?");
        Some(self.reject(name, message))
    }

    pub(super) fn directive(&mut self, name: &Ident, call: &ExprCall) -> Term<'static> {
        let is_requirement = name == "require";
        let owner = if is_requirement {
            Owner::Requirement
        } else {
            Owner::Objective
        };
        let mut attributes = Attributes::parse(&call.attrs, owner);
        self.errors.append(&mut attributes.errors);
        let (function, arguments) = (&call.func, &call.args);
        let arguments = super::term::parenthesized(&call.paren_token, quote::quote!(#arguments));
        let written = quote::quote!(#function #arguments);
        let is_named = is_requirement && call.args.len() > 1 && !self.is_test(&call.args[1]);
        if call.args.len() != 1 && !is_named {
            self.claims.guard(None);
            let message = if is_requirement {
                "`require` takes one condition, and then a name if you like; join several with `&&`"
                    .to_owned()
            } else {
                format!("`{name}` takes one term; add several up with `+`")
            };
            return self.reject(written, message);
        }
        let may_be_off = attributes
            .rusts
            .iter()
            .any(|attribute| attribute.path().is_ident("cfg"));
        let walk = |this: &mut Self| {
            if is_requirement {
                this.requirement(call, &attributes)
            } else {
                this.objective(name, &written, &call.args[0], &attributes)
            }
        };
        Term::new(
            if may_be_off {
                self.conditionally(walk)
            } else {
                walk(self)
            },
            Kind::Plain,
        )
    }

    fn is_test(&mut self, argument: &Expr) -> bool {
        matches!(bare(argument), Expr::Binary(binary) if is_comparison(&binary.op))
            || self.expr(argument).kind.is_symbolic()
    }

    fn requirement(&mut self, call: &ExprCall, attributes: &Attributes) -> TokenStream {
        let (rt, written) = (self.rt, &call.args[0]);
        let test = self.written_test(written);
        self.claims.guard(test.form().as_ref());
        let strength = match (attributes.get("weight"), attributes.get("soft")) {
            (Some(weight), _) => {
                let weight = self.setting(weight, "the weight", false);
                code!(Weighted(#weight))
            }
            (_, Some(cost)) => {
                let cost = self.setting(cost, "the cost", true);
                code!(Soft(#cost))
            }
            _ => code!(Hard),
        };
        if attributes.get("soft").is_none() && !self.context.is_repeated && test.kind.is_condition()
        {
            self.claim(Claim::CanHold, &test);
        }
        let name: Vec<_> = call.args.iter().skip(1).collect();
        let name = match name[..] {
            [] => code!(None),
            [text] if !matches!(bare(text), Expr::Lit(_)) => {
                code!(Some(::std::string::ToString::to_string(&(#text))))
            }
            _ => code!(Some(::std::format!(#(#name),*))),
        };
        let (condition, place) = (self.condition(&test), place(written));
        code!(#rt::constrain(#condition, #rt::Strength::#strength, ::core::option::Option::#name, #place))
    }

    fn setting(&mut self, written: &Expr, what: &str, may_be_zero: bool) -> TokenStream {
        match literal(written) {
            Some(value) if value < 0.0 || value == 0.0 && !may_be_zero => {
                let needed = if may_be_zero { "0 or more" } else { "positive" };
                self.reject(
                    written,
                    format!("{what} is {value}, but it must be {needed}"),
                )
                .tokens
            }
            _ => self.real(written, what),
        }
    }

    fn objective(
        &mut self,
        name: &Ident,
        whole: &TokenStream,
        written: &Expr,
        attributes: &Attributes,
    ) -> TokenStream {
        if self.is_function {
            let message = format!(
                "the objective is stated in the `qubo!` block; return the term, and `{name}` it there"
            );
            return self.reject(whole, message).tokens;
        } else if self
            .names
            .guards
            .iter()
            .any(|guard| matches!(guard, Guard::Symbolic))
        {
            let message = format!(
                "the objective cannot depend on an `if` on decision variables; write `{name}(if c {{ a }} else {{ b }})`"
            );
            self.reject(whole, message);
        } else if std::mem::replace(&mut self.has_objective, true) {
            self.reject(
                whole,
                "a model has one objective, and this is its second; add them up in one",
            );
        }
        let (term, place) = (self.wanted(written, &Kind::SCALAR), place(written));
        let tolerance = attributes.get("tolerance").map(|tolerance| {
            let value = self.setting(tolerance, "the tolerance", true);
            code!(scope.at(#place).tolerance(#value);)
        });
        let transform = attributes.get("transform").map(|function| {
            let function = self.transform(function, &place);
            code!(scope.at(#place).transform(#function);)
        });
        let term = self.unconditional_if_undecided(0, whole, term.tokens);
        code!({
            let objective = #term;
            scope.at(#place).#name(objective);
            #tolerance
            #transform
        })
    }

    fn transform(&mut self, function: &Expr, place: &TokenStream) -> TokenStream {
        let rt = self.rt;
        let own = name_of(function).is_some_and(|name| self.names.get(name).is_some());
        let name = text(function);
        if RISING.contains(&name.as_str()) && !own {
            return code!(|objective| #rt::quoted(objective.#function(), #place));
        }
        let remedy = match nearest(&name, RISING) {
            _ if own || name_of(bare(function)).is_none() => None,
            _ if arity(&name).is_some() => Some("does not keep the order of values, so it would move the optimum; use `ln`, `sqrt` or `exp`".to_owned()),
            Some(nearest) => Some(format!("is not a known transform; did you mean `{nearest}`?")),
            None if name == "log" => Some("is not a known transform; did you mean `ln`?".to_owned()),
            None => None,
        };
        match remedy {
            Some(remedy) => self.reject(function, format!("`{name}` {remedy}")).tokens,
            None => {
                self.callback(function, &[Kind::SCALAR], &Kind::SCALAR)
                    .tokens
            }
        }
    }
}
