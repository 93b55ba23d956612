//! `#[each]` and `#[keyed]`: the loops around a declaration.

use proc_macro2::TokenStream;
use syn::Expr;

use super::expander::Expander;
use super::kind::Kind;
use super::term::{call_at, located};
use crate::parse::{Declaration, Family, place_root};
use crate::report::place;

impl Expander<'_> {
    /// The expression that runs `declare` for each item, with the local `name` set to the item's.
    pub(super) fn families(
        &mut self,
        families: &[Family],
        declaration: &Declaration,
        declare: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        self.scoped(|this| {
            let mut loops = |family: &Family| {
                let clauses = family.clauses.iter().map(|clause| {
                    let items = this.items(&clause.items);
                    this.names.bind(&clause.pattern, &Kind::Plain, this.facts);
                    (items, this.fresh("key"))
                });
                clauses.collect::<Vec<_>>()
            };
            let loops: Vec<_> = families.iter().map(&mut loops).collect();
            let levels = families.iter().zip(loops).rev();
            levels.fold(declare(this), |inner, (family, loops)| {
                this.family(family, &loops, declaration, &inner)
            })
        })
    }

    /// A collection that has a name stays the user's, since the model is sure to loop over it again.
    fn items(&mut self, written: &Expr) -> TokenStream {
        let (rt, items) = (self.rt, self.expr(written));
        if items.kind.is_symbolic() || items.kind.is_collection() {
            let message = "the items of a declaration must be known before solving; \
                loop over data, or over the positions: `i in 0..x.len()`";
            return self.reject(written, message).tokens;
        }
        match place_root(written) {
            Some(_) => items.through_place(code!(#rt::Items::listed)),
            None => items.tokens,
        }
    }

    fn family(
        &self,
        family: &Family,
        loops: &[(TokenStream, proc_macro2::Ident)],
        declaration: &Declaration,
        inner: &TokenStream,
    ) -> TokenStream {
        let (rt, place) = (self.rt, place(&declaration.statement));
        let keys: Vec<_> = loops.iter().map(|(_, key)| key).collect();
        let written = family.clauses.iter().map(|clause| &clause.items);
        let written = quote::quote!(#(#written)*);
        let mut body = if family.is_keyed {
            let key = code!((#(::core::clone::Clone::clone(&#keys)),*));
            let lent = located(&written, &code!(&key));
            let name = call_at(&written, code!(#rt::Key::name), code!(#lent, name));
            code! {
                let key = #key;
                let name: &str = &#name;
                members.push((key, #inner));
            }
        } else {
            code! {
                let name: &str = &#rt::element_name(name, members.len());
                members.push(#inner);
            }
        };
        for (clause, (items, key)) in family.clauses.iter().zip(loops).rev() {
            let pattern = &clause.pattern;
            let key = family
                .is_keyed
                .then(|| code!(let #key = #rt::kept(&item).copy(&item);));
            body = code!(for item in #items {
                #key
                #[allow(unused_variables)]
                let #pattern = item;
                #body
            });
        }
        let members = if family.is_keyed {
            let members = located(&written, &code!(members));
            call_at(
                &written,
                code!(#rt::Key::keyed),
                code!(#members, name, #place),
            )
        } else {
            code!(members)
        };
        code!({
            let mut members = ::std::vec::Vec::new();
            #body
            #members
        })
    }
}
