//! `as`, which keeps a term's value wherever Rust would.

use quote::quote;
use syn::ExprCast;

use super::expander::Expander;
use super::kind::{Kind, Sort};
use super::term::{Term, call_at, located};
use crate::check::Claim;
use crate::report::{place, text};

impl Expander<'_> {
    pub(super) fn cast(&mut self, cast: &ExprCast) -> Term<'static> {
        let (rt, place) = (self.rt, place(cast));
        let (operand, keyword, target) = (self.expr(&cast.expr), cast.as_token, &cast.ty);
        let name = text(target);
        let sort = if name.starts_with('f') {
            Sort::Real
        } else {
            Sort::Integer
        };
        let undecided = |value| {
            code!((match #value {
                value => #rt::operands(&value, &()).mode().cast(value, #place, |value| value #keyword #target),
            }))
        };
        match &operand.kind {
            // Picked data is cast as it is, which also serves for an enum.
            Kind::Picked(_) if sort == Sort::Integer => {
                let picked = self.unsettled(&operand);
                let value = self.subject(&picked);
                self.runs_code();
                let entry = undecided(code!(::core::clone::Clone::clone(&#value)));
                Term::scalar(code!(#rt::term(#entry)), None, sort)
            }
            Kind::Scalar(..) | Kind::Picked(_) | Kind::Condition(_) | Kind::Matrix => {
                if operand.kind.sort() == Sort::Integer && name.starts_with('u') {
                    self.claim(Claim::Unsigned, &operand);
                }
                let is_kept =
                    operand.kind.is_scalar() && (sort == Sort::Real || operand.kind.sort() == sort);
                let number = match operand.kind {
                    Kind::Condition(_) => code!(#rt::term(&#operand)),
                    _ => self.number(&operand),
                };
                let written = quote!(#target);
                let typed = located(&written, &code!(::core::marker::PhantomData::<#target>));
                let tokens = call_at(
                    &written,
                    code!(#rt::Primitive::cast),
                    code!(#typed, #number, #place),
                );
                Term::scalar(tokens, operand.kind.form().filter(|_| is_kept), sort)
            }
            Kind::Unknown if super::kind::is_primitive(&name) && name != "char" => {
                Term::new(undecided(operand.argument()), Kind::Unknown)
            }
            _ => Term::new(quote!(#operand #keyword #target), Kind::Plain),
        }
    }
}
