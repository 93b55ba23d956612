//! The methods of iterators, slices and `Option`, through which kinds are followed.

use syn::{Expr, ExprMethodCall};

use super::expander::Expander;
use super::kind::{Kind, is_primitive, key};
use super::survey::is_untyped_total;
use super::term::{Term, call_at, local, located, rebuilt};
use crate::check::Form;
use crate::parse::{bare, name_of};
use crate::report::{place, text};

/// Methods that give the same items, some of them, or an `Option` of one.
#[rustfmt::skip]
const SAME_ITEMS: [&str; 26] = [
    "iter", "iter_mut", "into_iter", "copied", "cloned", "rev", "skip", "take", "step_by", "to_vec",
    "clone", "to_owned", "peekable", "by_ref", "cycle", "fuse", "as_slice", "as_ref", "first",
    "last", "next", "get", "nth", "pop", "drain", "collect",
];

/// The other methods that take no function and whose result is known.
#[rustfmt::skip]
const RESHAPING: [&str; 14] = [
    "enumerate", "zip", "chain", "flatten", "concat", "windows", "chunks", "chunks_exact",
    "split_at", "unwrap", "expect", "unwrap_or_default", "then_some", "unzip",
];

/// Methods that test each item in order to choose among them.
const CHOOSING: [&str; 6] = [
    "filter",
    "find",
    "take_while",
    "skip_while",
    "position",
    "retain",
];

impl Expander<'_> {
    /// `None` for a method that is not one of these, or that has other arguments than they do.
    pub(super) fn iterator_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Option<Term<'static>> {
        let arguments: Vec<_> = call.args.iter().collect();
        let is_function =
            |argument: &Expr| matches!(bare(argument), Expr::Closure(_) | Expr::Path(_));
        match (name, arguments.as_slice()) {
            ("sum" | "product", []) => self.total(call, name, receiver),
            ("count", []) => Some(Term::new(
                self.checked_method(call, &receiver.tokens, &[]),
                Kind::Plain,
            )),
            ("max" | "min", []) if receiver.kind.item().is_scalar() => {
                let (rt, place) = (self.rt, place(call));
                let function = local(if name == "max" { "largest" } else { "smallest" });
                Some(Term::new(
                    code!(#rt::#function(#receiver, #place)),
                    Kind::sequence(Kind::SCALAR),
                ))
            }
            ("fold", &[start, step]) if is_function(step) => {
                Some(self.fold(call, receiver, start, step))
            }
            ("unwrap_or", &[default]) if receiver.kind.item().is_scalar() => {
                let (rt, default) = (self.rt, self.wanted(default, &Kind::SCALAR));
                let tokens = rebuilt(call, &code!(#receiver.map(#rt::term)), &[default.tokens]);
                Some(Term::opaque(tokens))
            }
            ("map_or", &[default, function]) if is_function(function) => {
                let wanted = self.facts.kind(key(call));
                let default = self.wanted(default, &wanted);
                let function = self.callback(function, &[receiver.kind.item()], &wanted);
                let kind = default.kind.join(&function.kind);
                self.facts.learn(key(call), &kind);
                Some(Term::new(
                    rebuilt(call, &receiver.tokens, &[default.tokens, function.tokens]),
                    kind,
                ))
            }
            (_, &[function]) if is_function(function) => self
                .with_function(call, name, receiver, function)
                .or_else(|| self.adaptor(call, name, receiver)),
            _ => self.adaptor(call, name, receiver),
        }
    }

    fn total(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Option<Term<'static>> {
        let (rt, item) = (self.rt, receiver.kind.item());
        let message = match &item {
            Kind::Condition(form) if !self.is_negated_bit(form.as_ref()) => {
                "comparisons are true or false, and cannot be added up; \
                count them with `.filter(|v| c).count()`, or cast each: `(c) as i64`"
            }
            _ if item.is_symbolic() => {
                let (function, form) = (local(name), Form::operation(name, [item.form()]));
                let (items, sum) = (
                    located(&receiver.written(), &receiver.tokens),
                    code!(#rt::#function),
                );
                return Some(Term::scalar(
                    call_at(&receiver.written(), sum, items),
                    form,
                    item.sort(),
                ));
            }
            _ if item.is_collection() => {
                "the items here are whole rows, and not numbers; \
                add `.flatten()` before this, or add up each row in a `.map(..)`"
            }
            _ if is_untyped_total(call) || item == Kind::Unknown && has_number_turbofish(call) => {
                // A name is not moved, since its `sum` may be one that only borrows it.
                let (method, by_name) = (&call.method, name_of(&call.receiver));
                let tokens = match by_name {
                    Some(items) => code!(#rt::summands(&#items).total(#items.#method())),
                    None => code!((match #receiver {
                        items => #rt::summands(&items).total(items.#method()),
                    })),
                };
                return Some(Term::new(tokens, Kind::made_from([&item])));
            }
            _ => return None,
        };
        Some(self.reject(&call.method, message))
    }

    fn fold(
        &mut self,
        call: &ExprMethodCall,
        receiver: &Term,
        start: &Expr,
        step: &Expr,
    ) -> Term<'static> {
        let start = self.wanted(start, &self.facts.kind(key(call)));
        let kind = start.kind.join(&self.facts.kind(key(call)));
        let step = self.callback(step, &[kind.clone(), receiver.kind.item()], &kind);
        let kind = kind.join(&step.kind);
        self.facts.learn(key(call), &kind);
        Term::new(
            self.checked_method(call, &receiver.tokens, &[start.tokens, step.tokens]),
            kind,
        )
    }

    fn with_function(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
        function: &Expr,
    ) -> Option<Term<'static>> {
        let (rt, item) = (self.rt, receiver.kind.item());
        let mut source = receiver.tokens.clone();
        let (function, kind) = match name {
            "all" | "any" => return Some(self.quantifier(call, receiver, function)),
            _ if CHOOSING.contains(&name) => {
                return Some(self.choosing(call, name, receiver, function));
            }
            "reduce" => {
                if item.is_scalar() {
                    source = code!(#receiver.map(#rt::lift));
                }
                let item = item.join(&item);
                let function = self.callback(function, &[item.clone(), item.clone()], &item);
                (function.tokens, Kind::sequence(item))
            }
            "min_by_key"
            | "max_by_key"
            | "sort_by_key"
            | "sort_unstable_by_key"
            | "sort_by_cached_key" => {
                let key = self.callback(function, &[item], &Kind::Plain);
                if key.kind.is_symbolic() || matches!(key.kind, Kind::Tuple(_)) {
                    return Some(self.reject_ordering(call));
                }
                return None;
            }
            "map" | "then" | "flat_map" | "filter_map" | "and_then" | "for_each" | "inspect" => {
                let function = self.callback(function, &[item], &Kind::Plain);
                let kind = match name {
                    "map" | "then" => Kind::sequence(function.kind),
                    "for_each" => Kind::Plain,
                    "inspect" => receiver.kind.clone(),
                    _ => Kind::sequence(function.kind.item()),
                };
                (function.tokens, kind)
            }
            _ => return None,
        };
        let tokens = match name {
            "reduce" => rebuilt(call, &source, &[function]),
            _ => self.checked_method(call, &source, &[function]),
        };
        Some(Term::new(tokens, kind))
    }

    /// The methods that take no function.
    fn adaptor(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Option<Term<'static>> {
        if !SAME_ITEMS.contains(&name) && !RESHAPING.contains(&name) {
            return None;
        }
        let takes_items = matches!(name, "zip" | "chain" | "then_some")
            || !receiver.kind.is_collection() && name == "get";
        let arguments = call.args.iter().map(|argument| {
            if takes_items {
                self.expr(argument)
            } else {
                self.data(argument, &format!("the argument of `{name}`"))
            }
        });
        let arguments: Vec<_> = arguments.collect();
        let other = arguments.first().map_or(&Kind::Plain, |first| &first.kind);
        if name == "get" && other.is_scalar() {
            return None;
        }
        let kind = adapted(call, name, &receiver.kind, other);
        if let ("chain", [more], true) = (name, arguments.as_slice(), kind.item().is_scalar()) {
            // The two may hold terms, references to terms, or data.
            let rt = self.rt;
            let more = code!(::core::iter::IntoIterator::into_iter(#more).map(#rt::lift));
            return Some(Term::new(
                rebuilt(call, &code!(#receiver.map(#rt::lift)), &[more]),
                kind,
            ));
        }
        let arguments: Vec<_> = arguments
            .iter()
            .map(|argument| self.passed(argument))
            .collect();
        Some(Term::new(
            self.checked_method(call, &receiver.tokens, &arguments),
            kind,
        ))
    }

    /// A method that would have to know the order of terms.
    pub(super) fn reject_ordering(&mut self, call: &ExprMethodCall) -> Term<'static> {
        let remedy = if call.method.to_string().starts_with("sort") {
            "declare the order as `let p: Permutation<n>;` and `require(x[p[i]] <= x[p[i + 1]])`"
        } else {
            "for the value, write `.map(|v| term).min().unwrap()` or `max`; \
             for the position, declare `let k: Int<0, { n - 1 }>;` and require that `x[k]` is that value"
        };
        let message = format!(
            "`{}` runs before solving, when terms have no order; {remedy}",
            call.method
        );
        self.reject(&call.method, message)
    }
}

/// What the method `name` gives; `other` is its first argument.
fn adapted(call: &ExprMethodCall, name: &str, receiver: &Kind, other: &Kind) -> Kind {
    let item = receiver.item();
    let part = match receiver {
        Kind::Array(_) => receiver.clone(),
        _ => Kind::sequence(item.clone()),
    };
    let has_pairs = matches!(&item, Kind::Tuple(pair) if pair.len() == 2);
    match name {
        "get" if let Kind::Map(value) = receiver => Kind::sequence(Kind::clone(value)),
        "enumerate" => Kind::sequence(Kind::tuple([Kind::Plain, item])),
        "zip" => Kind::sequence(Kind::tuple([item, other.item()])),
        "chain" => Kind::sequence(item.join(&other.item())),
        "then_some" => Kind::sequence(other.clone()),
        "flatten" | "concat" => Kind::sequence(item.item()),
        "windows" | "chunks" | "chunks_exact" => Kind::sequence(part),
        "split_at" => Kind::tuple([part.clone(), part]),
        "unwrap" | "expect" | "unwrap_or_default" => item,
        "clone" | "to_owned" if !matches!(receiver, Kind::Array(_)) => receiver.clone(),
        // Pairs may be collected into a map, whose items are not what iterating gave.
        "collect" if has_pairs && !text(&call.turbofish).contains("Vec") => Kind::Unknown,
        _ if name == "unzip" || *receiver == Kind::Unknown || !other.is_plain() => {
            Kind::made_from([receiver, other])
        }
        "get" if *other == Kind::Range => Kind::sequence(part),
        _ => Kind::sequence(item),
    }
}

/// `.sum::<f64>()` is a habit from plain Rust, and the items decide what it really gives.
fn has_number_turbofish(call: &ExprMethodCall) -> bool {
    let first = call
        .turbofish
        .as_ref()
        .and_then(|arguments| arguments.args.first());
    first.is_some_and(|written| is_primitive(&text(written)))
}
