//! Binary and unary operators.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};

use super::expander::Expander;
use super::kind::{Kind, Sort, key};
use super::names::Mark;
use super::survey::{is_assignment, relation};
use super::term::{Term, is_bool_literal, local};
use crate::check::{Claim, Form};
use crate::parse::{is_comparison, is_float, literal};
use crate::report::{place, text};

/// Operators in a chain from which it is written as statements, since the compiler recurses on
/// nested expressions.
const LONG_CHAIN: usize = 16;

impl Expander<'_> {
    /// Walks a chain such as `a + b + c` from the left, in a loop.
    pub(super) fn binary(&mut self, last: &ExprBinary) -> Term<'static> {
        if is_assignment(&last.op) {
            return self.compound_assignment(last);
        }
        let mut chain = vec![last];
        while let Expr::Binary(earlier) = &*chain[chain.len() - 1].left {
            chain.push(earlier);
        }
        let is_long = chain.len() >= LONG_CHAIN;
        let mut statements = TokenStream::new();
        let mut left = self.expr(&chain[chain.len() - 1].left);
        let mut stored = None;
        for (position, &binary) in chain.iter().enumerate().rev() {
            left = self.operation(binary, left);
            left.source = position.checked_sub(1).map(|outer| &*chain[outer].left);
            if is_long && !left.kind.is_plain() {
                let kind = Some(std::mem::discriminant(&left.kind)).filter(|_| left.is_exact);
                let declare = (kind.is_none() || kind != stored).then(|| code!(let mut));
                // Without the call, Clippy would ask the user to write `+=`.
                statements.extend(code!(#declare chain = ::core::convert::identity(#left);));
                (left.tokens, stored) = (code!(chain), kind);
            }
        }
        let tokens = if statements.is_empty() {
            left.tokens
        } else {
            code!(({ #statements chain }))
        };
        Term {
            is_exact: left.is_exact,
            ..Term::new(tokens, left.kind)
        }
    }

    fn operation<'e>(&mut self, binary: &'e ExprBinary, left: Term<'e>) -> Term<'e> {
        let operator = binary.op;
        if matches!(operator, BinOp::And(_) | BinOp::Or(_)) {
            return self.logic(binary, left);
        }
        if let (BinOp::Mul(_), Expr::Unary(star)) = (operator, &*binary.right)
            && matches!(star.op, UnOp::Deref(_))
            && let Some(exponent) = literal(&star.expr)
            && !left.kind.is_plain()
        {
            let method = if exponent.fract() == 0.0 {
                "powi"
            } else {
                "powf"
            };
            return self.reject(
                binary,
                format!("`**` is not a power in Rust; write `.{method}({exponent})`"),
            );
        }
        let right = self.expr(&binary.right);
        if let Some(result) = self.matrix_operation(binary, &left, &right) {
            return result;
        }
        let is_sure = |term: &Term| term.kind.is_symbolic() || term.kind.is_collection();
        let is_symbolic = is_sure(&left) || is_sure(&right);
        match operator {
            _ if left.kind.is_plain() && right.kind.is_plain() => {
                Term::new(quote!(#left #operator #right), Kind::Plain)
            }
            _ if is_comparison(&operator) && is_symbolic => self.comparison(binary, left, right),
            _ if is_comparison(&operator) => self.unknown_comparison(operator, &left, &right),
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => {
                if is_symbolic {
                    self.arithmetic(binary, &left, &right)
                } else {
                    self.unknown_arithmetic(binary, &left, &right)
                }
            }
            _ if is_symbolic => self.bitwise(binary, &left, &right),
            _ => Term::new(quote!(#left #operator #right), Kind::Unknown),
        }
    }

    fn arithmetic(&mut self, binary: &ExprBinary, left: &Term, right: &Term) -> Term<'static> {
        let (rt, operator) = (self.rt, binary.op);
        let form = form(operator, left, right);
        let (a, b) = (self.number(left), self.number(right));
        let mut sort = left.sort().max(right.sort());
        let mut result = code!((#a #operator #b));
        if matches!(operator, BinOp::Div(_)) {
            result = code!(#rt::divide(#a, #b));
            if matches!(sort, Sort::Integer) {
                sort = Sort::Quotient(key(binary));
                result = self.quotient(binary, right, result);
            }
        }
        let is_polynomial = match operator {
            BinOp::Div(_) => literal(&binary.right).is_some_and(|divisor| divisor != 0.0),
            _ => !matches!(operator, BinOp::Rem(_)),
        };
        if is_polynomial {
            return Term::scalar(result, form, sort);
        }
        self.claim(Claim::NotZero, right);
        let place = place(binary);
        Term::scalar(code!(#rt::quoted(#result, #place)), form, sort)
    }

    /// A `/` of integer terms, with a warning if its `result` goes on to be used as an integer.
    fn quotient(
        &mut self,
        binary: &ExprBinary,
        divisor: &Term,
        result: TokenStream,
    ) -> TokenStream {
        self.quotients.push((text(binary), key(binary)));
        if !self.facts.has(Mark::Truncating, key(binary)) {
            return result;
        }
        let rt = self.rt;
        let divisor = if divisor.kind.is_plain() && !divisor.is_literal() {
            divisor.tokens.clone()
        } else {
            code!(1_i64)
        };
        let warn =
            proc_macro2::Ident::new("real_division", syn::spanned::Spanned::span(&binary.op));
        code!(({
            #[allow(unreachable_code)]
            if #rt::TYPE_CHECK {
                #rt::never();
                #rt::divisor(&(#divisor)).#warn();
            }
            #result
        }))
    }

    fn unknown_arithmetic(
        &mut self,
        binary: &ExprBinary,
        left: &Term,
        right: &Term,
    ) -> Term<'static> {
        let (operator, mode) = (binary.op, self.mode(left));
        let mut result = match operator {
            BinOp::Div(_) => code!(mode.divide(left, right)),
            _ => code!(mode.operand(left) #operator mode.operand(right)),
        };
        if matches!(operator, BinOp::Div(_) | BinOp::Rem(_)) {
            let place = place(binary);
            result = code!(mode.quoted(#result, #place));
        }
        let tokens = code!((match (#left, #right) {
            (left, right) => {
                let mode = #mode;
                #result
            }
        }));
        Term::new(tokens, Kind::Unknown)
    }

    fn unknown_comparison(&self, operator: BinOp, left: &Term, right: &Term) -> Term<'static> {
        let (mode, method) = (
            self.mode(left),
            local(&format!("is_{}", relation(operator))),
        );
        let tokens = code!((match (&(#left), &(#right)) {
            (left, right) => #mode.#method(left, right),
        }));
        Term::new(tokens, Kind::Unknown)
    }

    /// The probe on the locals `left` and `right`. The side that may be symbolic is asked first,
    /// because a type that is still open counts as symbolic.
    pub(super) fn mode(&self, left: &Term) -> TokenStream {
        let rt = self.rt;
        if left.kind.is_plain() {
            code!(#rt::operands(&right, &left).mode())
        } else {
            code!(#rt::operands(&left, &right).mode())
        }
    }

    fn comparison(&mut self, binary: &ExprBinary, left: Term, right: Term) -> Term<'static> {
        let is_truth =
            |term: &Term| term.kind.is_condition() || term.source.is_some_and(is_bool_literal);
        let may_be_truth = |term: &Term| term.source.and_then(literal).is_none();
        let is_equality = matches!(binary.op, BinOp::Eq(_) | BinOp::Ne(_));
        if is_equality
            && (is_truth(&left) || is_truth(&right))
            && may_be_truth(&left)
            && may_be_truth(&right)
        {
            let (left, right) = (self.test(left), self.test(right));
            return self.equivalence(&left, &right, matches!(binary.op, BinOp::Eq(_)));
        }
        let is_number = |term: &Term| {
            matches!(term.kind, Kind::Scalar(..)) || term.is_literal() || term.kind.is_collection()
        };
        if (left.kind.is_picked() || right.kind.is_picked())
            && !is_number(&left)
            && !is_number(&right)
        {
            return self.closing(binary, |this| {
                this.picked_comparison(binary.op, &left, &right)
            });
        }
        if is_equality && !is_float(&binary.left) && !is_float(&binary.right) {
            self.as_integer(&left);
            self.as_integer(&right);
        }
        let (a, b, method) = (
            self.number(&left),
            self.number(&right),
            local(relation(binary.op)),
        );
        Term::condition(code!(#a.#method(#b)), form(binary.op, &left, &right))
    }

    /// A comparison for each value of what is picked. A term is the same for every entry.
    fn picked_comparison(&mut self, operator: BinOp, left: &Term, right: &Term) -> Term<'static> {
        let rt = self.rt;
        let [a, b] = [left, right].map(|side| {
            let value = if side.kind.is_picked() {
                self.subject(&code!(#rt::lift(&#side)))
            } else {
                let name = self.hoisted(&code!((#side)));
                code!((*#name))
            };
            code!(match &#value { side => #rt::referent(side).peel(side) })
        });
        let (mode, method) = (
            self.mode(left),
            local(&format!("is_{}", relation(operator))),
        );
        let entry = code!((match (#a, #b) { (left, right) => #mode.#method(left, right) }));
        Term::condition(entry, None)
    }

    fn equivalence(&self, left: &Term, right: &Term, is_same: bool) -> Term<'static> {
        let (rt, a, b) = (self.rt, self.condition(left), self.condition(right));
        let not = (!is_same).then(|| code!(!));
        let form = Form::operation(
            if is_same { "==" } else { "!=" },
            [left.form(), right.form()],
        );
        Term::condition(code!(#rt::same(#not #a, #b)), form)
    }

    /// `&&` and `||`, which skip their right side as Rust does whenever the left is a `bool`.
    fn logic<'e>(&mut self, binary: &'e ExprBinary, left: Term<'e>) -> Term<'e> {
        let (rt, operator) = (self.rt, binary.op);
        let left = self.test(left);
        let (guard, guard_type) = self.guard_on(&left.kind);
        let right = self.under(guard, |this| this.written_test(&binary.right));
        if left.kind.is_plain() && right.kind.is_plain() {
            return Term::new(quote!(#left #operator #right), Kind::Plain);
        }
        let is_and = matches!(operator, BinOp::And(_));
        let (join, a, b) = (
            local(if is_and { "and" } else { "or" }),
            self.truth(&left),
            self.truth(&right),
        );
        let tokens = code!((match #a {
            test => #rt::#join(test, if #rt::may_be(test, #is_and) {
                #guard_type
                let _branch = #rt::branch(test, #is_and);
                ::core::option::Option::Some(#b)
            } else {
                ::core::option::Option::None
            }),
        }));
        if left.kind.is_condition() || right.kind.is_condition() {
            return Term::condition(tokens, form(operator, &left, &right));
        }
        Term::new(tokens, Kind::Unknown)
    }

    fn bitwise(&mut self, binary: &ExprBinary, left: &Term, right: &Term) -> Term<'static> {
        let operator = binary.op;
        let is_shift = matches!(operator, BinOp::Shl(_) | BinOp::Shr(_));
        let is_number =
            |term: &Term| matches!(term.kind, Kind::Scalar(..)) || term.kind.is_collection();
        if !is_shift && !is_number(left) && !is_number(right) {
            if matches!(operator, BinOp::BitXor(_)) {
                return self.equivalence(left, right, false);
            }
            let (a, b) = (self.condition(left), self.condition(right));
            let name = if matches!(operator, BinOp::BitAnd(_)) {
                "&&"
            } else {
                "||"
            };
            let form = Form::operation(name, [left.form(), right.form()]);
            return Term::condition(code!((#a #operator #b)), form);
        }
        let message = bit_operator(binary);
        self.reject(binary, message)
    }

    pub(super) fn unary(&mut self, unary: &ExprUnary) -> Term<'static> {
        let (rt, operator, operand) = (self.rt, unary.op, self.expr(&unary.expr));
        match (operator, &operand.kind) {
            (UnOp::Deref(_), Kind::Scalar(form, sort)) => {
                Term::scalar(code!(#rt::term(&#operand)), form.clone(), *sort)
            }
            (UnOp::Deref(_), Kind::Picked(_) | Kind::Condition(_)) => Term {
                table: operand.table.clone(),
                ..Term::new(code!(#rt::lift(&#operand)), operand.kind)
            },
            (UnOp::Neg(_), Kind::Matrix) => Term::new(code!(#operand.times(-1)), Kind::Matrix),
            (UnOp::Neg(_), kind) if kind.is_symbolic() || kind.is_collection() => {
                let (number, form) = (
                    self.number(&operand),
                    Form::operation("-", [operand.form()]),
                );
                Term::scalar(code!((-#number)), form, operand.sort())
            }
            (UnOp::Not(_), kind) if kind.is_symbolic() || operand.is_of_terms => {
                let test = self.test(operand);
                let condition = self.condition(&test);
                Term::condition(code!((!#condition)), Form::operation("!", [test.form()]))
            }
            _ => Term::new(quote!(#operator #operand), operand.kind),
        }
    }
}

fn form(operator: BinOp, left: &Term, right: &Term) -> Option<Form> {
    let name = operator.to_token_stream().to_string().replace(' ', "");
    Form::operation(&name, [left.form(), right.form()])
}

/// The message for a bit operator on a term.
pub(super) fn bit_operator(binary: &ExprBinary) -> String {
    match binary.op {
        BinOp::BitXor(_) | BinOp::BitXorAssign(_) => {
            // `^` binds less tightly than `+`, so its operands may be more than the user meant.
            let is_simple = |side: &Expr| !matches!(side, Expr::Binary(_) | Expr::Unary(_));
            let example = match (&*binary.left, literal(&binary.right)) {
                (base, Some(exponent)) if is_simple(base) => format!("{}.powi({exponent})", text(base)),
                _ => "x.powi(2)".to_owned(),
            };
            format!(
                "`^` is not a power in Rust; write `{example}`, or `a != b` for the exclusive or of two bits"
            )
        }
        BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => "`&` does not work on decision variables; \
            write `a * b` for the product of two bits, or `&&` between conditions"
            .to_owned(),
        BinOp::BitOr(_) | BinOp::BitOrAssign(_) => "`|` does not work on decision variables; \
            write `a.max(b)` for the larger of two bits, or `||` between conditions"
            .to_owned(),
        _ => "decision variables cannot be shifted; multiply or divide by a power of two, as in `x * 4`"
            .to_owned(),
    }
}
