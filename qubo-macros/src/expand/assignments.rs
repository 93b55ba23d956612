//! Assignments, through which a name that began as data comes to hold terms.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprAssign, ExprBinary, ExprMethodCall, UnOp};

use super::expander::Expander;
use super::kind::Kind;
use super::operators::bit_operator;
use super::survey::root;
use super::term::{Term, bracketed, call_at, local, parenthesized, rebuilt};
use crate::parse::{bare, name_of, place_root};
use crate::report::{place, text};

/// The methods of slices that keep the length, with their numbers of arguments.
const REARRANGING: [(&str, usize); 6] = [
    ("swap", 2),
    ("reverse", 0),
    ("rotate_left", 1),
    ("rotate_right", 1),
    ("fill", 1),
    ("copy_within", 2),
];

impl Expander<'_> {
    /// A place that is written to, which has to stay a place.
    pub(super) fn target(&mut self, expr: &Expr) -> Term<'static> {
        match bare(expr) {
            Expr::Index(index) => {
                let (base, position) = (self.target(&index.expr), self.expr(&index.index));
                if position.kind.is_symbolic() {
                    let message = "a decision variable can choose the place only for `+=` and `-=`, \
                        and only as the last index; loop over the places, and use `if`";
                    return self.reject(index, message);
                }
                let kind = if position.kind == Kind::Range {
                    base.kind.clone()
                } else {
                    base.kind.item()
                };
                let position = bracketed(&index.bracket_token, position.tokens);
                Term::new(quote!(#base #position), kind)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let (star, inner) = (unary.op, self.target(&unary.expr));
                Term::new(code!((#star #inner)), inner.kind)
            }
            Expr::Field(field) => {
                let (base, dot, member) =
                    (self.target(&field.base), field.dot_token, &field.member);
                Term::new(quote!(#base #dot #member), base.kind.field(member))
            }
            // The first value of a map's entry has the type of all the later ones.
            Expr::MethodCall(call) if call.method == "or_insert" && call.args.len() == 1 => {
                let entry = self.expr(&call.receiver);
                let wanted = self.facts.kind(super::kind::key(call));
                let first = self.wanted(&call.args[0], &wanted);
                let (method, first) =
                    (&call.method, parenthesized(&call.paren_token, first.tokens));
                Term::new(
                    quote!(#entry.#method #first),
                    Kind::made_from([&entry.kind]).join(&wanted),
                )
            }
            other => {
                let term = self.expr(other);
                Term::new(term.tokens, term.kind)
            }
        }
    }

    /// Learns that the place `expr` holds values of `kind`.
    pub(super) fn stores(&mut self, expr: &Expr, kind: &Kind) {
        if kind.is_plain() {
            return;
        }
        match bare(expr) {
            Expr::Index(index) if matches!(bare(&index.index), Expr::Range(_)) => {
                self.stores(&index.expr, kind)
            }
            Expr::Index(index) => self.stores(&index.expr, &Kind::sequence(kind.clone())),
            Expr::Unary(unary) => self.stores(&unary.expr, kind),
            Expr::Reference(reference) => self.stores(&reference.expr, kind),
            Expr::Tuple(tuple) => {
                for (position, item) in tuple.elems.iter().enumerate() {
                    match kind {
                        Kind::Tuple(kinds) if position < kinds.len() => {
                            self.stores(item, &kinds[position])
                        }
                        _ => self.stores(item, &Kind::Unknown),
                    }
                }
            }
            Expr::Field(field) => self.stores(&field.base, &Kind::Unknown),
            Expr::MethodCall(call) => {
                if call.method == "or_insert" {
                    self.facts.learn(super::kind::key(call), kind);
                }
                self.stores(&call.receiver, &Kind::Unknown);
            }
            other => {
                if let Some(binding) = name_of(other).and_then(|name| self.names.get(name)) {
                    self.facts.learn(binding.key, kind);
                    if let Some(owner) = binding.owner {
                        self.facts.learn(owner, &Kind::sequence(kind.clone()));
                    }
                }
            }
        }
    }

    /// The place that an assignment writes to.
    fn assigned(&mut self, place: &Expr) -> Term<'static> {
        self.scoped(|this| {
            this.context.is_target = true;
            this.target(place)
        })
    }

    /// The guards that were open where the place was made.
    fn depth_of(&self, place: &Expr) -> usize {
        root(place).map_or(0, |name| self.names.depth(name))
    }

    /// Whether an assignment has to be made conditional. Under a guard that may be plain data, that
    /// is only done for a place which holds terms anyway.
    fn is_guarded(&self, place: &Expr, target: &Term) -> bool {
        let depth = self.depth_of(place);
        self.is_symbolic_since(depth)
            || depth < self.names.guards.len() && target.kind.is_symbolic()
    }

    /// An assignment with Rust's own meaning.
    fn plain_assignment(
        &mut self,
        whole: &impl ToTokens,
        place: &Expr,
        tokens: TokenStream,
    ) -> Term<'static> {
        Term::new(
            self.unconditional(self.depth_of(place), whole, tokens),
            Kind::Plain,
        )
    }

    fn reject_if_variable(
        &mut self,
        whole: impl ToTokens,
        left: &Expr,
        right: &Expr,
    ) -> Option<Term<'static>> {
        self.names.get(root(left)?)?.declaration?;
        let (left, right) = (text(left), text(right));
        let message = format!(
            "`{left}` is a decision variable, so the solver chooses its value; to fix it, write \
             `require({left} == {right})`, and for a new term use `let`"
        );
        Some(self.reject(whole, message))
    }

    pub(super) fn assignment(&mut self, assignment: &ExprAssign) -> Term<'static> {
        let ExprAssign {
            left,
            eq_token,
            right,
            ..
        } = assignment;
        if let Some(rejected) = self.reject_if_variable(assignment, left, right) {
            return rejected;
        }
        if let Expr::Tuple(places) = bare(left)
            && !self.names.guards.is_empty()
        {
            let (places, parts) = (
                places.elems.iter(),
                (0..places.elems.len()).map(|at| local(&format!("part{at}"))),
            );
            let parts: Vec<_> = parts.collect();
            let apart = || code!({ let (#(#parts,)*) = #right; #(#places = #parts;)* });
            if let Some(apart) = self.facts.desugared(super::kind::key(assignment), apart) {
                return self.expr_of(&apart, &Kind::Plain);
            }
        }
        let target = self.assigned(left);
        let wanted = if target.kind == Kind::Unknown {
            &Kind::Plain
        } else {
            &target.kind
        };
        let value = self.wanted(right, wanted);
        if matches!(bare(left), Expr::Infer(_)) {
            return Term::new(quote!(#target #eq_token #value), Kind::Plain);
        } else if !self.is_guarded(left, &target) {
            self.stores(left, &value.kind);
            return self.plain_assignment(assignment, left, quote!(#target #eq_token #value));
        }
        let kind = match value.kind.lifted() {
            _ if super::term::is_bool_literal(right) => Kind::CONDITION,
            _ if value.is_literal() => Kind::SCALAR,
            kind => kind,
        };
        self.stores(left, &kind);
        let value = match kind {
            Kind::Scalar(..) | Kind::Condition(_) => self.coerce(value, &kind),
            _ => self.coerce(value, &Kind::PICKED),
        };
        self.guarded(&target, &value, &code!(value), assignment)
    }

    /// Sets `target` to `new`, which may use `value` and `*target`, wherever this is reached.
    fn guarded(
        &self,
        target: &Term,
        value: &Term,
        new: &TokenStream,
        whole: &impl ToTokens,
    ) -> Term<'static> {
        let (rt, place) = (self.rt, place(whole));
        let assign = call_at(
            &quote!(#whole),
            code!(#rt::assign),
            code!(#new, target, #place),
        );
        Term::new(
            code!((match (#value, &mut #target) { (value, target) => #assign })),
            Kind::Plain,
        )
    }

    pub(super) fn compound_assignment(&mut self, binary: &ExprBinary) -> Term<'static> {
        let ExprBinary {
            left,
            op: operator,
            right,
            ..
        } = binary;
        if let Some(rejected) = self.reject_if_variable(binary, left, right) {
            return rejected;
        }
        if let Some(scattered) = self.scattered(binary) {
            return scattered;
        }
        let (rt, target, value) = (self.rt, self.assigned(left), self.expr(right));
        let is_guarded = self.is_guarded(left, &target);
        if value.kind.is_plain() && !target.kind.is_symbolic() && !is_guarded {
            return self.plain_assignment(binary, left, quote!(#target #operator #value));
        }
        // A value that may be a term makes one of its place, so any guard can be honoured.
        let is_guarded = self.depth_of(left) < self.names.guards.len();
        let is_number = |term: &Term| matches!(term.kind, Kind::Scalar(..));
        let (simple, kind) = match operator {
            BinOp::AddAssign(_) => (code!(+), Kind::SCALAR),
            BinOp::SubAssign(_) => (code!(-), Kind::SCALAR),
            BinOp::MulAssign(_) => (code!(*), Kind::SCALAR),
            BinOp::DivAssign(_) => (code!(/), Kind::SCALAR),
            BinOp::RemAssign(_) => (code!(%), Kind::SCALAR),
            _ if is_number(&target) || is_number(&value) => {
                return self.reject(binary, bit_operator(binary));
            }
            BinOp::BitAndAssign(_) => (code!(&), Kind::CONDITION),
            BinOp::BitOrAssign(_) => (code!(|), Kind::CONDITION),
            _ => return self.reject(binary, bit_operator(binary)),
        };
        let value = self.coerce(value, &kind);
        self.stores(left, &kind.join(&value.kind));
        let new = match operator {
            BinOp::DivAssign(_) => code!(#rt::divide(*target, value)),
            _ => code!(::core::convert::identity(*target #simple value)),
        };
        // As for numbers, the value comes first, so that it may read the collection it is added to.
        let update = |value| {
            Term::new(
                code!((match #value { value => #target #operator value })),
                Kind::Plain,
            )
        };
        if !is_guarded && kind.is_scalar() && !matches!(operator, BinOp::DivAssign(_)) {
            return update(value.tokens);
        }
        let place = place(binary);
        // Gating what is added keeps a sum flat, where gating the result would nest it.
        if matches!(operator, BinOp::AddAssign(_) | BinOp::SubAssign(_)) {
            let gated = code!(#rt::gated(#value, #place));
            return update(gated);
        }
        if is_guarded {
            return self.guarded(&target, &value, &new, binary);
        }
        let tokens = code!((match (#value, &mut #target) {
            (value, target) => *target = #new,
        }));
        Term::new(tokens, Kind::Plain)
    }

    /// `load[machine] += size`, where `machine` is symbolic.
    fn scattered(&mut self, binary: &ExprBinary) -> Option<Term<'static>> {
        let sign = match binary.op {
            BinOp::AddAssign(_) => None,
            BinOp::SubAssign(_) => Some(code!(-)),
            _ => return None,
        };
        let Expr::Index(index) = bare(&binary.left) else {
            return None;
        };
        let position =
            Some(self.expr(&index.index)).filter(|position| position.kind.is_symbolic())?;
        self.stores(&binary.left, &Kind::SCALAR);
        self.as_integer(&position);
        let (rt, place, position) = (self.rt, place(index), self.number(&position));
        let (totals, amount) = (
            self.target(&index.expr),
            self.wanted(&binary.right, &Kind::SCALAR),
        );
        let amount = code!(#rt::gated(#sign #amount, #place));
        let tokens = code!(#rt::scatter(#position, #amount, &mut #totals, #place));
        Some(Term::new(tokens, Kind::Plain))
    }

    /// A method of slices that only moves or replaces items, made conditional like an assignment.
    /// Any other that changes its receiver under a guard is refused.
    pub(super) fn rearrangement(&mut self, call: &ExprMethodCall) -> Option<Term<'static>> {
        let (name, count) = (call.method.to_string(), call.args.len());
        let binding = self.names.get(place_root(&call.receiver)?)?;
        let is_list =
            binding.kind.is_collection() || binding.is_mutable && binding.kind == Kind::Plain;
        if !REARRANGING.contains(&(name.as_str(), count))
            || !is_list
            || binding.declaration.is_some()
            || !self.is_symbolic_since(binding.depth)
        {
            return None;
        }
        let items = self.target(&call.receiver);
        let item = items.kind.item().lifted();
        let argument = |argument| match name.as_str() {
            "fill" => self.wanted(argument, &item).tokens,
            _ => {
                self.data(argument, &format!("the argument of `{name}`"))
                    .tokens
            }
        };
        let values: Vec<_> = call.args.iter().map(argument).collect();
        self.stores(&call.receiver, &Kind::sequence(item));
        let names: Vec<_> = (0..count)
            .map(|at| local(&format!("argument{at}")).into_token_stream())
            .collect();
        let (rt, place, change) = (self.rt, place(call), rebuilt(call, &code!(items), &names));
        let arguments = code!(&mut #items[..], #place, |items| #change);
        let tokens = call_at(&quote!(#call), code!(#rt::rearrange), arguments);
        Some(Term::new(
            code!((match (#(#values,)*) { (#(#names,)*) => #tokens })),
            Kind::Plain,
        ))
    }
}
