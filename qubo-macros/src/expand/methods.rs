//! Method calls on terms, and on what the macro knows nothing about.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Expr, ExprMethodCall};

use super::expander::Expander;
use super::indexing::Cell;
use super::kind::Kind;
use super::survey::{GROWING, root};
use super::term::{Term, parenthesized};
use crate::check::{arity, unknown_method};
use crate::parse::{UNFINISHED, bare, name_of};
use crate::report::{place, text};

impl Expander<'_> {
    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> Term<'static> {
        let name = call.method.to_string();
        if GROWING.contains(&name.as_str()) {
            return self.growth(call, &name);
        }
        if let Some(count) = self.symbolic_count(call) {
            return count;
        }
        let receiver = self.receiver(call, &name);
        if receiver.kind.is_symbolic() {
            return self.symbolic_method(call, &name, receiver);
        }
        if let Some(term) = self.iterator_method(call, &name, &receiver) {
            return term;
        }
        let mut arguments = self.arguments(call.args.iter(), &receiver.kind);
        let has_term = arguments.iter().any(|argument| argument.kind.is_scalar());
        let is_self = name_of(&call.receiver).is_some_and(|name| name == "self");
        if arity(&name) == Some(1 + arguments.len()) && !is_self {
            if has_term || receiver.kind.is_collection() {
                arguments.insert(0, receiver);
                return self.function(&call.method, &arguments, call);
            } else if receiver.kind == Kind::Unknown
                || arguments
                    .iter()
                    .any(|argument| argument.kind == Kind::Unknown)
            {
                return self.unknown_function(call, &receiver, &arguments);
            }
        }
        if has_term && name == "contains" {
            let message = "`contains` cannot test a decision variable; write `low <= x && x <= high`, \
                or `values.iter().any(|v| x == v)`";
            return self.reject(call, message);
        }
        let kind = match name.as_str() {
            "len" | "is_empty" | "is_some" | "is_none" | "contains_key" => Kind::Plain,
            _ => Kind::made_from(
                arguments
                    .iter()
                    .map(|argument| &argument.kind)
                    .chain([&receiver.kind]),
            ),
        };
        let arguments: Vec<_> = arguments
            .iter()
            .map(|argument| self.passed(argument))
            .collect();
        let call = Term::new(rebuilt(call, &receiver.tokens, &arguments), kind);
        if has_term { self.settled(call) } else { call }
    }

    /// An index whose value is a range looks like any other, until a slice's method follows it.
    fn receiver<'e>(&mut self, call: &'e ExprMethodCall, name: &str) -> Term<'e> {
        if name.ends_with("_mut") {
            return self.target(&call.receiver);
        }
        let receiver = self.expr(&call.receiver);
        let is_of_slices = matches!(name, "iter" | "windows" | "chunks" | "to_vec");
        match bare(&call.receiver) {
            Expr::Index(index)
                if is_of_slices && receiver.kind.is_scalar() && may_be_range(&index.index) =>
            {
                let (rt, base, range) = (self.rt, self.expr(&index.expr), self.expr(&index.index));
                let (range, place) = (range.argument(), place(index));
                Term::new(code!(#rt::slice(&#base, #range, #place)), base.kind)
            }
            _ => receiver,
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
        let is_relation = matches!(name, "eq" | "ne" | "lt" | "le" | "gt" | "ge");
        let result = match (name, &kind) {
            ("clone" | "to_owned" | "into", _) if call.args.is_empty() => {
                let copy = self.coerce(operands.remove(0), &kind);
                return Term::exact(copy.tokens, kind);
            }
            _ if arity(name).is_some() => return self.function(&call.method, &operands, call),
            ("select", Kind::Condition(_)) => Kind::SCALAR,
            (_, Kind::Scalar(_)) if is_relation => Kind::CONDITION,
            _ if name != UNFINISHED
                && operands[1..].iter().all(|operand| operand.kind.is_plain())
                && self.is_path_into_data(&call.receiver) =>
            {
                let arguments: Vec<_> = operands[1..].iter().map(Term::argument).collect();
                return self.path_of_steps(bare(&call.receiver), Cell::Method(call, &arguments));
            }
            _ => return self.reject_method(call, name, &operands[0]),
        };
        let receiver = self.coerce(operands.remove(0), &kind);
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
                code!(::core::iter::IntoIterator::into_iter(#argument).map(#rt::term))
            }
            _ if argument.is_exact => argument.tokens.clone(),
            _ => self.passed(argument),
        };
        let arguments: Vec<_> = arguments.iter().map(pass).collect();
        Term::new(rebuilt(call, &receiver.tokens, &arguments), Kind::Plain)
    }
}

/// Only a field or a call can give a range that the macro has not seen being made.
fn may_be_range(index: &Expr) -> bool {
    matches!(
        bare(index),
        Expr::Field(_) | Expr::MethodCall(_) | Expr::Call(_)
    )
}

/// The call as the user wrote it, with these parts.
pub(super) fn rebuilt(
    call: &ExprMethodCall,
    receiver: &TokenStream,
    arguments: &[TokenStream],
) -> TokenStream {
    let ExprMethodCall {
        dot_token,
        method,
        turbofish,
        ..
    } = call;
    let arguments = parenthesized(&call.paren_token, quote!(#(#arguments),*));
    quote!(#receiver #dot_token #method #turbofish #arguments)
}
