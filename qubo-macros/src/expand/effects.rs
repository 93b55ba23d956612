//! Effects under a guard. The code there runs once, whatever the variables turn out to be, so what
//! cannot be made conditional is refused: jumps and `&mut` here, and calls by the type checker.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Expr, ExprMethodCall};

use super::expander::Expander;
use super::kind::Kind;
use super::names::Guard;
use super::survey::is_panic;
use super::term::{Term, call_at, delimited, ends, local, rebuilt, spread, through};
use crate::parse::{bare, place_root};

/// The methods by which `Cell` and its like write. No borrow shows those.
const INTERIOR: [&str; 20] = [
    "set",
    "replace",
    "replace_with",
    "take",
    "swap",
    "update",
    "borrow_mut",
    "write",
    "send",
    "store",
    "fetch_add",
    "fetch_sub",
    "fetch_and",
    "fetch_or",
    "fetch_xor",
    "fetch_min",
    "fetch_max",
    "fetch_update",
    "compare_exchange",
    "try_send",
];

/// The copy of a call that only the type checker sees.
#[derive(Default)]
struct Check {
    before: TokenStream,
    after: TokenStream,
}

impl Expander<'_> {
    /// Whether a guard that is sure to be symbolic has been opened since `depth`.
    pub(super) fn is_symbolic_since(&self, depth: usize) -> bool {
        (self.names.guards.iter().skip(depth)).any(|guard| matches!(guard, Guard::Symbolic))
    }

    /// The type of the guards that have been opened since `depth`, if there are any.
    fn guard_since(&self, depth: usize) -> Option<TokenStream> {
        let rt = self.rt;
        let types = self
            .names
            .guards
            .iter()
            .skip(depth)
            .map(|guard| match guard {
                Guard::Undecided(local) if !self.is_symbolic_since(depth) => code!(#local),
                _ => code!(#rt::SYMBOLIC),
            });
        types.reduce(|a, b| code!(#rt::both(#a, #b)))
    }

    /// The guard that code behind `test` is under, and the statement that gives its type. The
    /// statement reads the local `test`.
    pub(super) fn guard_on(&mut self, test: &Kind) -> (Option<Guard>, TokenStream) {
        match test {
            _ if test.is_plain() => (None, TokenStream::new()),
            Kind::Condition(_) => (Some(Guard::Symbolic), TokenStream::new()),
            _ => {
                let (rt, guard) = (self.rt, self.fresh("_guard"));
                (
                    Some(Guard::Undecided(guard.clone())),
                    code!(let #guard = #rt::guard_on(&test);),
                )
            }
        }
    }

    /// `effect`, which must not be under a guard that has been opened since `depth`.
    pub(super) fn unconditional(
        &mut self,
        depth: usize,
        written: &impl ToTokens,
        effect: TokenStream,
    ) -> TokenStream {
        if !self.is_symbolic_since(depth) {
            return self.unconditional_if_undecided(depth, written, effect);
        }
        let message = "this runs once, whatever the decision variables turn out to be, so it cannot \
            depend on them; put what is to be skipped under an `if`, and change things there with `=` or `+=`";
        self.reject(written, message).tokens
    }

    /// [`Self::unconditional`], for guards that may all be plain data.
    pub(super) fn unconditional_if_undecided(
        &self,
        depth: usize,
        written: &impl ToTokens,
        effect: TokenStream,
    ) -> TokenStream {
        let Some(guard) = self
            .guard_since(depth)
            .filter(|_| !self.is_symbolic_since(depth))
        else {
            return effect;
        };
        let rt = self.rt;
        let guard = code!(#rt::guard_value(#guard));
        let check = through(code!(#rt::Unconditional::check), &quote!(#written), &guard);
        let check = self.type_check(&code!(#check;));
        code!(({ #check #effect }))
    }

    /// The guards between a place of the user's and here, if it may be changed through a call.
    pub(super) fn outer_place(&self, place: &Expr) -> Option<TokenStream> {
        let name = place_root(place)?;
        let is_fixed = match self.names.get(name) {
            Some(binding) => {
                binding.declaration.is_some()
                    || binding.kind.is_symbolic()
                    || matches!(&binding.kind, Kind::Function(function) if !function.is_closure)
            }
            None => name.to_string().starts_with(char::is_uppercase),
        };
        self.guard_since(self.names.depth(name))
            .filter(|_| !is_fixed)
    }

    fn type_check(&self, statements: &TokenStream) -> TokenStream {
        let rt = self.rt;
        code! {
            #[allow(unreachable_code, unused, clippy::all, clippy::pedantic)]
            if #rt::TYPE_CHECK {
                #rt::never();
                #statements
            }
        }
    }

    /// `tokens`, which stand for `written`, behind a `ReadOnly` if that is a place from outside.
    fn read_only(
        &mut self,
        written: &Expr,
        tokens: &TokenStream,
        check: &mut Check,
    ) -> TokenStream {
        let Some(guard) = self.outer_place(written) else {
            return without_checks(tokens);
        };
        let (rt, open, place) = (self.rt, self.fresh("guard"), without_checks(tokens));
        check.before.extend(code!(let #open = #rt::open_guard();));
        check.after.extend(code!(#rt::same_type(&#open, &#guard);));
        let (written, span) = (quote!(#written), ends(&quote!(#written)));
        let lent = call_at(&written, code!(#rt::read_only), code!(&(#place), #open));
        let star = spread(code!(*), span);
        code!((#star #lent))
    }

    /// An argument is borrowed mutably without a `&mut` only if it is a name or a field.
    fn copied_arguments<'e>(
        &mut self,
        arguments: impl Iterator<Item = (Option<&'e Expr>, TokenStream)>,
        check: &mut Check,
    ) -> Vec<TokenStream> {
        let copy = |(written, tokens): (Option<&Expr>, TokenStream)| match written.map(bare) {
            Some(place @ (Expr::Path(_) | Expr::Field(_))) => self.read_only(place, &tokens, check),
            _ => without_checks(&tokens),
        };
        arguments.map(copy).collect()
    }

    /// `call` with its `copy` beside it. Each closure has a type of its own, so with one among the
    /// arguments the results cannot be tied to each other.
    fn beside(
        &self,
        call: &TokenStream,
        copy: &TokenStream,
        check: &Check,
        has_closure: bool,
    ) -> TokenStream {
        let (rt, Check { before, after }) = (self.rt, check);
        let copy = if has_closure {
            code!(#copy;)
        } else {
            code!(#rt::same_type(&result, &#copy);)
        };
        let check = self.type_check(&code!(#before #copy #after));
        code!((match #call { result => { #check result } }))
    }

    /// The call of a method, refused if it changes something from outside a guard.
    pub(super) fn checked_method(
        &mut self,
        call: &ExprMethodCall,
        receiver: &TokenStream,
        arguments: &[TokenStream],
    ) -> TokenStream {
        let (rt, real, mut check) = (
            self.rt,
            rebuilt(call, receiver, arguments),
            Check::default(),
        );
        // An entry that only a guarded assignment writes to keeps its first value elsewhere.
        if self.names.guards.is_empty() || self.context.is_target && call.method == "entry" {
            return real;
        }
        // In a table the receiver is an item of the data, which is only lent.
        let copy = match self
            .table
            .as_ref()
            .filter(|table| table.undecided.is_none())
        {
            Some(_) => without_checks(receiver),
            None => self.read_only(&call.receiver, receiver, &mut check),
        };
        if let Some(guard) = self
            .outer_place(&call.receiver)
            .filter(|_| INTERIOR.iter().any(|name| call.method == name))
        {
            let writes = code!(#rt::receiver(&#copy).writes_under(#guard));
            let writes = through(code!(#rt::Unconditional::check), &quote!(#call), &writes);
            check.after.extend(code!(#writes;));
        }
        let copied = self.copied_arguments(
            call.args.iter().map(Some).zip(arguments.iter().cloned()),
            &mut check,
        );
        if check.after.is_empty() {
            return real;
        }
        let has_closure = arguments.iter().any(has_closure);
        self.beside(&real, &rebuilt(call, &copy, &copied), &check, has_closure)
    }

    /// The call of a function, refused if it changes something from outside a guard.
    pub(super) fn checked_call(
        &mut self,
        function: &Term,
        arguments: &[(Option<&Expr>, TokenStream)],
        real: TokenStream,
    ) -> TokenStream {
        if self.names.guards.is_empty() {
            return real;
        }
        let (rt, mut check) = (self.rt, Check::default());
        let copied = self.copied_arguments(arguments.iter().cloned(), &mut check);
        let has_closure = copied.iter().any(has_closure);
        let mut callee = without_checks(&function.tokens);
        let outer = function
            .source
            .and_then(|written| self.outer_place(written));
        // Through the closure below, a closure among the arguments would lose its signature.
        if let Some(guard) =
            outer.filter(|_| !has_closure || matches!(function.kind, Kind::Function(_)))
        {
            let names: Vec<_> = (0..copied.len())
                .map(|at| local(&format!("argument{at}")))
                .collect();
            check.before.extend(code! {
                let mut function = #rt::read_only(&#callee, #rt::open_guard::<bool>());
                let mut call = |#(#names),*| { #rt::never(); (*function)(#(#names),*) };
            });
            let values = names.iter().map(|_| code!(#rt::any_value()));
            check
                .after
                .extend(self.pure(&function.written(), &code!(call(#(#values),*)), &guard));
            callee = code!(call);
        }
        if check.after.is_empty() {
            return real;
        }
        self.beside(&real, &code!(#callee(#(#copied),*)), &check, has_closure)
    }

    /// The statement that refuses a macro which changes something from outside a guard.
    pub(super) fn macro_check(&self, call: &syn::Macro) -> Option<TokenStream> {
        let depth = self.names.guards.len();
        let is_own = |name: &Ident| {
            self.names
                .get(name)
                .is_some_and(|own| own.is_mutable && own.depth == depth)
        };
        // A closure around it could not tell the guard's own variables from the others.
        let is_error = call
            .path
            .segments
            .last()
            .is_some_and(|last| last.ident == "compile_error");
        if is_panic(call)
            || is_error
            || any_token(
                &call.tokens,
                &|token| matches!(token, TokenTree::Ident(name) if is_own(name)),
            )
        {
            return None;
        }
        let guard = self.guard_since(0)?;
        Some(self.type_check(&self.pure(&quote!(#call), &quote!(#call), &guard)))
    }

    /// The statement that refuses `code` if it needs more than a shared borrow of what it uses.
    fn pure(&self, written: &TokenStream, code: &TokenStream, guard: &TokenStream) -> TokenStream {
        let (rt, ends) = (self.rt, ends(written));
        let body = delimited(
            proc_macro2::Delimiter::Brace,
            ends.1,
            code!(#rt::never(); #code;),
        );
        let bars = spread(code!(&||), (ends.0, ends.0));
        let check = call_at(written, code!(#rt::Pure::check), code!(#bars #body, #guard));
        code!(#check;)
    }
}

fn any_token(tokens: &TokenStream, test: &dyn Fn(&TokenTree) -> bool) -> bool {
    tokens.clone().into_iter().any(|token| match &token {
        TokenTree::Group(group) => any_token(&group.stream(), test),
        other => test(other),
    })
}

fn has_closure(tokens: &TokenStream) -> bool {
    any_token(
        tokens,
        &|token| matches!(token, TokenTree::Punct(bar) if bar.as_char() == '|'),
    )
}

/// A copy of generated code without the checks in it, which would double with each level of calls.
fn without_checks(tokens: &TokenStream) -> TokenStream {
    let mut is_check = false;
    let copy = |token: TokenTree| {
        let was_check = std::mem::replace(
            &mut is_check,
            matches!(&token, TokenTree::Ident(name) if name == "TYPE_CHECK"),
        );
        let TokenTree::Group(group) = &token else {
            return token;
        };
        let inner = if was_check {
            TokenStream::new()
        } else {
            without_checks(&group.stream())
        };
        let mut copy = Group::new(group.delimiter(), inner);
        copy.set_span(group.span());
        copy.into()
    };
    tokens.clone().into_iter().map(copy).collect()
}
