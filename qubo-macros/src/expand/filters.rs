//! The methods that test each item: `filter`, `any`, `all` and `contains`.

use std::rc::Rc;

use proc_macro2::TokenStream;
use syn::{Expr, ExprMethodCall};

use super::expander::Expander;
use super::kind::{Kind, Sort, key};
use super::names::{Guard, Mark};
use super::survey::Survey;
use super::term::{Term, call_at, local, located, rebuilt};
use crate::check::Form;
use crate::parse::bare;
use crate::report::place;

impl Expander<'_> {
    /// The predicate of a method, as a function to `bool` or `Condition`.
    pub(super) fn predicate(&mut self, function: &Expr, item: Kind) -> Term<'static> {
        let wanted = self.facts.kind(key(function));
        let predicate = self.callback(function, &[item], &wanted);
        if predicate.kind.is_symbolic() || predicate.is_of_terms {
            self.facts.learn(key(function), &Kind::CONDITION);
        } else if predicate.kind == Kind::Unknown {
            self.facts.mark(Mark::Undecided, key(function));
        }
        predicate
    }

    /// Whether the call is an `any` or an `all` on decision variables.
    pub(super) fn is_quantifier(&self, call: &ExprMethodCall) -> bool {
        (call.method == "any" || call.method == "all")
            && call
                .args
                .first()
                .is_some_and(|test| self.facts.kind(key(test)).is_condition())
    }

    /// Rust stops at the first item that settles the answer, so the predicate is under a guard.
    pub(super) fn quantifier(
        &mut self,
        call: &ExprMethodCall,
        receiver: &Term,
        function: &Expr,
    ) -> Term<'static> {
        let (rt, name, marker) = (self.rt, &call.method, self.fresh("_guard"));
        let guard = match self.is_quantifier(call) {
            true => Some(Guard::Symbolic),
            false => self
                .facts
                .has(Mark::Undecided, key(function))
                .then(|| Guard::Undecided(marker.clone())),
        };
        let predicate = self.under(guard, |this| this.predicate(function, receiver.kind.item()));
        if predicate.kind.is_plain() {
            return Term::new(
                self.checked_method(call, &receiver.tokens, &[predicate.tokens]),
                Kind::Plain,
            );
        }
        let tokens = code!(#rt::#name(#receiver.map(#predicate).map(#rt::truth)));
        if predicate.kind != Kind::Unknown {
            return Term::condition(
                tokens,
                Form::operation(&name.to_string(), [predicate.kind.form()]),
            );
        }
        let tokens = code!(({
            let #marker = #rt::open_guard();
            let test = #tokens;
            #rt::same_type(&#marker, &#rt::guard_on(&test));
            test
        }));
        Term::new(tokens, Kind::Unknown)
    }

    /// `filter`, `find` and the other methods that choose among the items.
    pub(super) fn choosing(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
        function: &Expr,
    ) -> Term<'static> {
        let (rt, item) = (self.rt, receiver.kind.item());
        let closure = if let Expr::Closure(closure) = bare(function) {
            key(closure)
        } else {
            0
        };
        let outer = std::mem::replace(&mut self.plain_predicate, closure);
        let predicate = self.predicate(function, item.clone());
        self.plain_predicate = outer;
        if predicate.kind.is_symbolic() && name == "filter" {
            let tokens = rebuilt(call, &code!(#rt::filtered(#receiver)), &[predicate.tokens]);
            return Term::new(tokens, Kind::Filtered(Rc::new(item)));
        } else if predicate.kind.is_symbolic() {
            let message = format!(
                "`{name}` runs before solving, so it cannot test a decision variable; use `filter` \
                 and then `sum` or `count`, or declare the position and `require` what holds there"
            );
            return self.reject(function, message);
        }
        let kind = if name == "position" {
            Kind::Plain
        } else {
            Kind::sequence(item)
        };
        Term::new(
            self.checked_method(call, &receiver.tokens, &[predicate.tokens]),
            kind,
        )
    }

    /// A method after a `filter` on decision variables. Its function is under the filter's guard.
    pub(super) fn filtered_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Term<'static> {
        let (rt, place, item) = (self.rt, place(call), receiver.kind.item());
        let filtered = |item| Kind::Filtered(Rc::new(item));
        let total = |function: &str, items: TokenStream, neutral: u8, sort| {
            let function = local(function);
            Term::scalar(
                code!(#rt::#function(#items.or(#neutral, #place))),
                None,
                sort,
            )
        };
        let arguments: Vec<_> = call.args.iter().collect();
        self.under(Some(Guard::Symbolic), |this| match (name, arguments.as_slice()) {
            ("copied" | "cloned", []) => Term::new(code!(#receiver.cloned()), filtered(item)),
            ("count", []) => total("sum", code!(#receiver.map(|_| 1_u8)), 0, Sort::Integer),
            ("sum" | "product", []) => {
                total(name, code!(#receiver.map(#rt::term)), u8::from(name == "product"), item.sort())
            }
            ("filter", [test]) => {
                let test = this.callback(test, std::slice::from_ref(&item), &Kind::CONDITION);
                Term::new(rebuilt(call, &receiver.tokens, &[test.tokens]), filtered(item))
            }
            ("map" | "for_each", [function]) => {
                let function = this.callback(function, &[item], &Kind::Plain);
                let kind = if name == "map" { filtered(function.kind) } else { Kind::Plain };
                Term::new(rebuilt(call, &receiver.tokens, &[function.tokens]), kind)
            }
            ("any" | "all", [test]) => {
                let (test, neutral) = (this.callback(test, &[item], &Kind::CONDITION), name == "all");
                let quantifier = &call.method;
                Term::condition(code!(#rt::#quantifier(#receiver.map(#test).or(#neutral, #place))), None)
            }
            _ => {
                let message = format!(
                    "`{name}` needs to know which items there are, but a decision variable filters them; \
                     keep every item with `.map(|v| if c {{ term }} else {{ 0 }})`, or go on with \
                     `map`, `sum`, `product`, `count`, `any` or `all`"
                );
                this.reject(&call.method, message)
            }
        })
    }

    /// `items.contains(&value)`, if either side is symbolic.
    pub(super) fn contains(
        &mut self,
        call: &ExprMethodCall,
        receiver: &Term,
    ) -> Option<Term<'static>> {
        let (rt, written) = (self.rt, call.args.first().filter(|_| call.args.len() == 1)?);
        let is_symbolic = Survey::of(written, &self.names).is_symbolic;
        let value = match bare(written) {
            Expr::Reference(lent) => &*lent.expr,
            other => other,
        };
        let term = (is_symbolic || receiver.kind.is_collection()).then(|| self.expr(value))?;
        let is_number = matches!(term.kind, Kind::Scalar(..))
            || term.kind.is_picked() && receiver.kind == Kind::Range;
        if is_number && !receiver.kind.is_collection() {
            let (items, number) = (receiver.written(), self.number(&term));
            let lent = located(&items, &code!(&#receiver));
            return Some(Term::condition(
                call_at(&items, code!(#rt::Container::holds), code!(#lent, #number)),
                None,
            ));
        } else if !receiver.kind.is_collection() && !term.kind.is_picked() {
            return None;
        }
        // The items may be choices, which only `==` knows how to compare.
        let item = local("item");
        let test = self
            .facts
            .desugared(key(call), || code!(|#item| #item == *(#written)))?;
        let test = self.callback(&test, &[receiver.kind.item()], &Kind::CONDITION);
        Some(Term::condition(
            code!(#rt::any(#receiver.iter().map(#test))),
            None,
        ))
    }
}
