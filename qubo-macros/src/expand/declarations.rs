//! Decision variables.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use syn::Expr;
use syn::ext::IdentExt;

use super::closures::witness;
use super::expander::Expander;
use super::kind::{Kind, Sort, key};
use super::term::{call_at, local, located, typed_literal};
use crate::check::{self, Form, Values, Variable};
use crate::parse::{Attributes, Declaration, Domain, Encoding, Owner, bare, is_float, literal};
use crate::report::place;

/// What the end of the model needs to know of a declaration.
pub(super) struct Declared {
    pub(super) name: Ident,
    /// The expression that decodes it from `values`.
    pub(super) value: TokenStream,
}

impl Expander<'_> {
    /// The statements that declare it. They leave the block `'model` if that fails, since what
    /// follows could not index a missing array.
    pub(super) fn declaration(&mut self, declaration: &Declaration) -> (TokenStream, Declared) {
        let (rt, name, number) = (self.rt, &declaration.name, self.claims.variables.len());
        let store = local(&format!("variables{number}"));
        let mut attributes = Attributes::parse(&declaration.attributes, Owner::Declaration);
        self.errors.append(&mut attributes.errors);
        if let Some(cfg) = attributes
            .rusts
            .iter()
            .find(|attribute| attribute.path().is_ident("cfg"))
        {
            self.reject(
                cfg,
                "a declaration cannot be switched off; declare an array, and let its length be 0",
            );
        }
        let domain = declaration.domain.as_ref().map_err(Clone::clone);
        let checked = domain.and_then(|domain| {
            check::indices(declaration, domain, |name| {
                !attributes.families.is_empty() || self.names.get(name).is_some()
            })?;
            Ok((domain, check::domain(declaration, domain)?))
        });
        let is_permutation = matches!(declaration.domain, Ok(Domain::Permutation(_)));
        let families = attributes.families.iter().map(|family| family.is_keyed);
        let arrays = declaration.shape.len() + usize::from(is_permutation);
        // For each level of nesting, outermost first, whether it is a map.
        let levels: Vec<_> = families.chain(std::iter::repeat_n(false, arrays)).collect();
        self.claims.variables.push(Variable {
            values: checked.as_ref().ok().and_then(|(_, values)| values.clone()),
            is_array: !levels.is_empty(),
            is_binary: matches!(declaration.domain, Ok(Domain::Binary)),
        });
        let (mut kind, mut value, mut statements) = match checked {
            Ok((domain, values)) => {
                let stem = name.unraw().to_string();
                let variables = self.families(&attributes.families, declaration, |this| {
                    let encoding = attributes.get("encoding");
                    let encoding = encoding
                        .and_then(|written| this.encoding(written, domain, values.as_ref()));
                    this.variables(declaration, domain, encoding)
                });
                let (kind, read) = element(domain, number, rt);
                (
                    kind,
                    read,
                    code!(let #store = { let name = #stem; #variables };),
                )
            }
            Err(error) => {
                let stand_in = self.report(error);
                (Kind::Unknown, code!(*item), code!(let #store = #stand_in;))
            }
        };
        let mut lent = store.clone();
        if kind.is_picked() {
            let witness = witness(number);
            lent = local(&format!("lent{number}"));
            statements.extend(code!(let (#lent, #witness) = #rt::lend(&#store);));
        }
        for &is_keyed in levels.iter().rev() {
            (kind, value) = match kind {
                Kind::Unknown => (kind, value),
                _ if is_keyed => (
                    Kind::Map(Rc::new(kind)),
                    code!(item.map_values(|item| #value)),
                ),
                _ => (
                    Kind::Array(Rc::new(kind)),
                    code!(#rt::each(item, |item| #value)),
                ),
            };
        }
        self.names.add(name, key(declaration), kind, Some(number));
        let (lints, lend) = (&attributes.rusts, (!levels.is_empty()).then(|| code!(&)));
        let statements = code!(#statements #(#lints)* let #name = #lend #lent;);
        let value = code!(match &#store { item => #value });
        (
            statements,
            Declared {
                name: name.clone(),
                value,
            },
        )
    }

    /// The block that declares the variables under the local `name`, and gives them.
    fn variables(
        &mut self,
        declaration: &Declaration,
        domain: &Domain,
        encoding: Option<TokenStream>,
    ) -> TokenStream {
        let (rt, place) = (self.rt, place(&declaration.statement));
        let mut shape: Vec<_> = (declaration.shape.iter())
            .map(|length| self.count(length, "the length of an array"))
            .collect();
        let prepare = self.domain(domain);
        let declare = match domain {
            Domain::Permutation(size) => {
                shape.push(self.count(size, "the size of a permutation"));
                code!(scope.permutations(name, &shape, #place))
            }
            _ if shape.is_empty() => code!(scope.at(#place).variable(name, domain #encoding)),
            _ => code!(scope.at(#place).variables(name, &shape, domain #encoding)),
        };
        let mut variables = match (is_list(domain), shape.is_empty()) {
            (true, true) => code!(stored(variables)),
            (true, false) => code!(#rt::each(&variables, |&variable| stored(variable))),
            (false, _) => code!(variables),
        };
        for inner in (1..shape.len()).rev() {
            variables = code!(#rt::rows(#variables, &shape[..=#inner]));
        }
        let shape = (!shape.is_empty()).then(|| code!(let shape = [#(#shape),*];));
        code!({
            #shape
            #prepare
            let variables = #declare;
            if scope.failed() {
                break 'model owner.abandon();
            }
            #variables
        })
    }

    /// The statements that bind `domain`, and for a list also `stored`.
    fn domain(&mut self, domain: &Domain) -> TokenStream {
        let rt = self.rt;
        let mut bounds = |ends: &[Expr; 2]| ends.each_ref().map(|end| self.real(end, "a bound"));
        let constructor = match domain {
            Domain::Binary => code!(binary()),
            Domain::Spin => code!(spin()),
            Domain::Int(ends) => {
                let [low, high] = bounds(ends);
                code!(int(#low, #high))
            }
            Domain::Real(ends, step) => {
                let [low, high] = bounds(ends);
                match step.as_ref().map(|step| self.real(step, "a step")) {
                    Some(step) => code!(grid(#low, #high, #step)),
                    None => code!(real(#low, #high)),
                }
            }
            Domain::Permutation(_) => return TokenStream::new(),
            Domain::OneOf(values) if is_list(domain) => return self.listed(values),
            Domain::OneOf(values) if values.iter().any(is_float) => {
                let values = values.iter().map(typed_literal);
                code!(one_of([#(#values),*]))
            }
            Domain::OneOf(values) => code!(one_of([#((#values) as i128),*])),
        };
        code!(let domain = #rt::Domain::#constructor;)
    }

    fn listed(&mut self, values: &[Expr]) -> TokenStream {
        let rt = self.rt;
        let items = match values {
            [list] if !matches!(bare(list), Expr::Lit(_) | Expr::Tuple(_)) => self
                .data(bare(list), "the list of values")
                .through_place(code!(#rt::Items::listed)),
            _ => {
                let values: Vec<_> = values
                    .iter()
                    .map(|value| self.data(bare(value), "a listed value"))
                    .collect();
                code!([#(::core::clone::Clone::clone(&(#values))),*])
            }
        };
        let written = quote::quote!(#(#values)*);
        let declare = call_at(
            &written,
            code!(#rt::one_of(&values).declare),
            located(&written, &code!(values)),
        );
        code! {
            let values = #rt::each(&#items, |item| #rt::kept(item).copy(item));
            let (domain, stored) = #declare;
        }
    }

    /// The call that sets the encoding of a domain.
    fn encoding(
        &mut self,
        written: &Expr,
        domain: &Domain,
        values: Option<&Values>,
    ) -> Option<TokenStream> {
        let rt = self.rt;
        let encoding = Encoding::parse(written)
            .map_err(|error| self.report(error))
            .ok()?;
        check::encoding(&encoding, domain, values)
            .map_err(|message| self.reject(written, message))
            .ok()?;
        let variant = match encoding {
            Encoding::Named(variant) => quote::ToTokens::into_token_stream(local(variant)),
            Encoding::Base(Expr::Array(weights))
                if weights.elems.iter().all(|weight| literal(weight).is_some()) =>
            {
                let weights = weights.elems.iter().map(typed_literal);
                code!(Base(#rt::reals::<&[f64]>(&&[#(#weights),*][..])))
            }
            Encoding::Base(weights) => {
                let weights = self.lent(weights, "the base");
                code!(Base(#rt::reals(#weights)))
            }
        };
        Some(code!(.encoding(#rt::Encoding::#variant)))
    }
}

/// Whether the values of the domain have a type that only the compiler knows.
fn is_list(domain: &Domain) -> bool {
    matches!(domain, Domain::OneOf(values) if !values.iter().all(|value| typed_literal(value).is_some()))
}

/// The kind of one variable of a declaration, and the expression that reads `item` from `values`.
fn element(domain: &Domain, number: usize, rt: &TokenStream) -> (Kind, TokenStream) {
    let (read, sort) = match domain {
        _ if is_list(domain) => {
            return (
                Kind::Picked(Some(number)),
                code!(#rt::Stored::read(values, item)),
            );
        }
        Domain::Binary => ("bit", Sort::Integer),
        Domain::Spin => ("spin", Sort::Integer),
        Domain::Permutation(_) => ("index", Sort::Integer),
        Domain::OneOf(values) if values.iter().any(is_float) => ("real", Sort::Real),
        Domain::Int(_) | Domain::OneOf(_) => ("int", Sort::Integer),
        Domain::Real(..) => ("real", Sort::Real),
    };
    let read = local(read);
    (
        Kind::Scalar(Some(Form::variable(number)), sort),
        code!(#rt::Values::#read(values, *item)),
    )
}
