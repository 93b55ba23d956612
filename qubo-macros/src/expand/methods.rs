//! Method calls on terms, and on what the macro knows nothing about.

use proc_macro2::{Ident, TokenStream};
use syn::{Expr, ExprMethodCall};

use super::expander::Expander;
use super::kind::{Kind, key};
use super::survey::{GROWING, Survey, root};
use super::term::{Term, rebuilt};
use crate::check::{arity, is_typed, unknown_method};
use crate::parse::{UNFINISHED, bare, name_of};
use crate::report::{place, text};

impl Expander<'_> {
    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> Term<'static> {
        let name = call.method.to_string();
        if GROWING.contains(&name.as_str()) {
            return self.growth(call, &name);
        }
        if let Some(change) = self.rearrangement(call) {
            return change;
        }
        let receiver = self.receiver(call, &name);
        if receiver.kind.is_symbolic() {
            return self.symbolic_method(call, &name, receiver);
        }
        self.runs_code();
        match self.known_method(call, &name, &receiver) {
            Some(term) if is_parallel(call) && !term.kind.is_plain() && !is_adaptor(&term.kind) => {
                self.reject_parallel(call)
            }
            Some(term) => term,
            None => self.unknown_method(call, &name, receiver),
        }
    }

    /// The methods of collections, through which the macro follows terms.
    fn known_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Option<Term<'static>> {
        let holds_terms = receiver.kind.is_collection() && receiver.kind.item().is_symbolic();
        let kind = match (&receiver.kind, name) {
            (Kind::Filtered(_), _) => return Some(self.filtered_method(call, name, receiver)),
            (_, "contains") => return self.contains(call, receiver),
            (
                _,
                "sort" | "sort_unstable" | "sort_by" | "sort_unstable_by" | "min_by" | "max_by",
            ) if holds_terms => {
                return Some(self.reject_ordering(call));
            }
            (_, "for_each")
                if is_parallel(call)
                    && Survey::of(&call.args[call.args.len().checked_sub(1)?], &self.names)
                        .has_directive =>
            {
                return Some(self.reject_parallel(call));
            }
            (_, "par_iter" | "into_par_iter") => Kind::sequence(receiver.kind.item()),
            (Kind::Map(value), "values") => Kind::sequence(Kind::clone(value)),
            (Kind::Map(_), "keys") => Kind::Plain,
            _ => {
                let matrix = self.matrix_method(call, name, receiver);
                return matrix.or_else(|| self.iterator_method(call, name, receiver));
            }
        };
        Some(Term::new(rebuilt(call, &receiver.tokens, &[]), kind))
    }

    fn reject_parallel(&mut self, call: &ExprMethodCall) -> Term<'static> {
        let message = "terms belong to the thread that builds the model; use `iter()` or `into_iter()` here, \
            and compute data in parallel before the block";
        self.reject(call, message)
    }

    fn unknown_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: Term,
    ) -> Term<'static> {
        self.expect_table(key(call));
        let mut arguments = self.arguments(call.args.iter(), &receiver.kind);
        let has_term = arguments.iter().any(|argument| argument.kind.is_scalar());
        let is_self = name_of(&call.receiver).is_some_and(|name| name == "self");
        if arity(name) == Some(1 + arguments.len()) && !is_self {
            if has_term || receiver.kind.is_collection() || receiver.kind == Kind::Matrix {
                arguments.insert(0, receiver);
                return self.function(&call.method, &arguments, call);
            } else if arguments
                .iter()
                .chain([&receiver])
                .any(|operand| operand.kind == Kind::Unknown)
            {
                return self.unknown_function(call, &receiver, &arguments);
            }
        }
        let kind = match name {
            "len" | "is_empty" | "is_some" | "is_none" | "contains_key" => Kind::Plain,
            _ => Kind::made_from(
                arguments
                    .iter()
                    .map(|argument| &argument.kind)
                    .chain([&receiver.kind]),
            ),
        };
        let may_tabulate = (!receiver.kind.is_collection()).then_some(key(call));
        let arguments: Vec<_> = arguments
            .iter()
            .map(|argument| self.argument(may_tabulate, argument))
            .collect();
        let tokens = self.checked_method(call, &receiver.tokens, &arguments);
        self.called(Term::new(tokens, kind), has_term)
    }

    /// The receiver. Picked data stays in its table, unless the method is one of terms.
    fn receiver<'e>(&mut self, call: &'e ExprMethodCall, name: &str) -> Term<'e> {
        if name.ends_with("_mut") {
            return self.target(&call.receiver);
        }
        let is_lazy = self.names.is_lazy || self.is_quantifier(call);
        let was_lazy = std::mem::replace(&mut self.names.is_lazy, is_lazy);
        let mut receiver = self.link(&call.receiver);
        self.names.is_lazy = was_lazy;
        // An index whose value is a range looks like any other, until a slice's method follows it.
        let is_of_slices = matches!(name, "iter" | "windows" | "chunks" | "to_vec");
        if let Expr::Index(index) = bare(&call.receiver)
            && is_of_slices
            && may_be_range(&index.index)
            && receiver.kind.is_scalar()
            && self.table.is_none()
            && receiver.table.is_none()
        {
            let (rt, base, range) = (self.rt, self.expr(&index.expr), self.expr(&index.index));
            let (range, place) = (range.argument(), place(index));
            return Term::new(code!(#rt::slice(&#base, #range, #place)), base.kind);
        }
        let has_symbolic_argument = call
            .args
            .iter()
            .any(|argument| Survey::of(argument, &self.names).is_symbolic);
        let is_own = is_typed(name) && self.has_axis() && !has_symbolic_argument;
        let is_of_terms = arity(name) == Some(1 + call.args.len()) && !is_own
            || is_relation(name) && call.args.len() == 1
            || matches!(name, "into" | "select" | UNFINISHED)
            || matches!(name, "clone" | "to_owned") && receiver.kind.is_picked();
        // What borrows from the result of a call could not leave the loop around it.
        let borrows = is_of_slices || matches!(name, "values" | "keys") || name.starts_with("as_");
        if is_of_terms || borrows && !self.has_axis() {
            receiver = self.close(receiver, &call.receiver);
        }
        if is_of_terms {
            return receiver;
        }
        // A copy of a choice is the same choice, and it is the value that a method may consume.
        let is_copy = receiver.kind.is_picked()
            && matches!(bare(&call.receiver), Expr::MethodCall(copy) if copy.method == "clone");
        let value = self.opened(receiver, &call.receiver);
        if is_copy {
            Term::new(code!(#value.clone()), value.kind)
        } else {
            value
        }
    }

    fn symbolic_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: Term,
    ) -> Term<'static> {
        let mut operands = vec![receiver];
        operands.extend(call.args.iter().map(|argument| self.expr(argument)));
        let kind = operands[0].kind.clone();
        let result = match (name, &kind) {
            ("clone" | "to_owned" | "into", _) if call.args.is_empty() => {
                let copy = self.coerce(operands.remove(0), &kind);
                return Term {
                    is_exact: !kind.is_picked(),
                    ..Term::new(copy.tokens, kind)
                };
            }
            _ if arity(name).is_some() => return self.function(&call.method, &operands, call),
            ("select", Kind::Condition(_) | Kind::Picked(_)) => Kind::SCALAR,
            _ if kind.is_scalar() && is_relation(name) => Kind::CONDITION,
            _ => return self.reject_method(call, name, &operands[0]),
        };
        let wanted = if result.is_scalar() {
            Kind::CONDITION
        } else {
            Kind::SCALAR
        };
        let receiver = self.coerce(operands.remove(0), &wanted);
        let arguments: Vec<_> = operands
            .iter()
            .map(|operand| self.number(operand))
            .collect();
        Term::exact(rebuilt(call, &receiver.tokens, &arguments), result)
    }

    fn reject_method(
        &mut self,
        call: &ExprMethodCall,
        name: &str,
        receiver: &Term,
    ) -> Term<'static> {
        let written = text(&call.receiver);
        let message = match name {
            _ if receiver.kind.is_scalar() => {
                unknown_method(name, &written, &Vec::from_iter(call.args.iter().map(text)))
            }
            _ => format!(
                "`{name}` is not a method of conditions on decision variables; write `if {} {{ .. }} else {{ .. }}`",
                text(bare(&call.receiver))
            ),
        };
        self.reject_unfinished(
            &call.method,
            &message,
            &rebuilt(call, &receiver.tokens, &[]),
        )
    }

    pub(super) fn reject_field(&mut self, name: &Ident, access: &TokenStream) -> Term<'static> {
        let message = match name.to_string().as_str() {
            UNFINISHED => {
                "this is unfinished: the name of a method has to follow the `.`".to_owned()
            }
            name if arity(name).is_some() => format!("`{name}` is a method; write `{name}(..)`"),
            name => format!("a decision variable is a single number, and has no field `{name}`"),
        };
        self.reject_unfinished(name, &message, access)
    }

    /// An editor completes from the `unfinished` code, which the compiler would report again.
    fn reject_unfinished(
        &mut self,
        name: &Ident,
        message: &str,
        unfinished: &TokenStream,
    ) -> Term<'static> {
        let stand_in = self.reject(name, message);
        let tokens = code!(({
            #[allow(unexpected_cfgs)]
            let _ = || {
                #[cfg(rust_analyzer)]
                #unfinished;
            };
            #stand_in
        }));
        Term::new(tokens, Kind::Unknown)
    }

    /// A known function on operands that may be terms or may be data.
    fn unknown_function(
        &self,
        call: &ExprMethodCall,
        receiver: &Term,
        arguments: &[Term],
    ) -> Term<'static> {
        let (rt, place) = (self.rt, place(call));
        let tokens = match arguments {
            [argument] if argument.kind == Kind::Unknown => {
                let mode = self.mode(receiver);
                let result = rebuilt(
                    call,
                    &code!(mode.operand(left)),
                    &[code!(mode.operand(right))],
                );
                code!((match (#receiver, #argument) {
                    (left, right) => {
                        let mode = #mode;
                        mode.quoted(#result, #place)
                    }
                }))
            }
            _ => {
                let arguments: Vec<_> = arguments
                    .iter()
                    .map(|argument| argument.tokens.clone())
                    .collect();
                let result = rebuilt(call, &receiver.tokens, &arguments);
                code!((match #result {
                    result => #rt::operands(&result, &()).mode().quoted(result, #place),
                }))
            }
        };
        Term::new(tokens, Kind::Unknown)
    }

    /// `push` and its like, through which a collection comes to hold terms.
    fn growth(&mut self, call: &ExprMethodCall, name: &str) -> Term<'static> {
        let receiver = self.target(&call.receiver);
        let is_push = name.starts_with("push") && call.args.len() == 1;
        let item = Some(receiver.kind.item()).filter(|item| is_push && *item != Kind::Unknown);
        let wanted = item.unwrap_or(Kind::Plain);
        let arguments: Vec<_> = call
            .args
            .iter()
            .map(|argument| self.wanted(argument, &wanted))
            .collect();
        let kind = match (name, arguments.as_slice()) {
            (_, [item]) if is_push => Kind::sequence(item.kind.clone()),
            ("extend" | "append", [items]) => Kind::sequence(items.kind.item()),
            _ => Kind::made_from(arguments.iter().map(|argument| &argument.kind)),
        };
        if root(&call.receiver)
            .and_then(|name| self.names.get(name))
            .is_some_and(|binding| binding.declaration.is_some())
        {
            let message = "an array of decision variables keeps the length that it was declared with; \
                copy it with `.to_vec()` first";
            return self.reject(call, message);
        }
        self.stores(&call.receiver, &kind);
        let rt = self.rt;
        let pass = |argument: &Term| match &argument.kind {
            items if name == "extend" && items.item().is_scalar() => {
                code!(::core::iter::IntoIterator::into_iter(#argument).map(#rt::lift))
            }
            _ if argument.is_exact => argument.tokens.clone(),
            _ => self.passed(argument),
        };
        let arguments: Vec<_> = arguments.iter().map(pass).collect();
        Term::new(
            self.checked_method(call, &receiver.tokens, &arguments),
            Kind::Plain,
        )
    }
}

/// Only a field or a call can give a range that the macro has not seen being made.
fn may_be_range(index: &Expr) -> bool {
    matches!(
        bare(index),
        Expr::Field(_) | Expr::MethodCall(_) | Expr::Call(_)
    )
}

fn is_relation(name: &str) -> bool {
    matches!(name, "eq" | "ne" | "lt" | "le" | "gt" | "ge")
}

/// Whether the receiver is one of rayon's iterators.
fn is_parallel(mut call: &ExprMethodCall) -> bool {
    while let Expr::MethodCall(earlier) = bare(&call.receiver) {
        let name = earlier.method.to_string();
        if name == "collect" {
            break;
        } else if name.starts_with("par_") || name == "into_par_iter" {
            return true;
        }
        call = earlier;
    }
    false
}

fn is_adaptor(kind: &Kind) -> bool {
    !kind.is_symbolic() && !matches!(kind, Kind::Filtered(_))
}
