//! Decision variables.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::{Expr, Lit};

use super::expander::Expander;
use super::kind::{Kind, key};
use super::term::{local, typed_literal};
use crate::check::{self, Form, Values, Variable};
use crate::parse::{Attributes, Declaration, Domain, Encoding, Owner, bare, literal};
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
        let checked = domain.and_then(|domain| Ok((domain, check::domain(declaration, domain)?)));
        let is_permutation = matches!(declaration.domain, Ok(Domain::Permutation(_)));
        let depth = declaration.shape.len() + usize::from(is_permutation);
        let mut kind = Kind::Scalar(Some(Form::variable(number)));
        for _ in 0..depth {
            kind = Kind::Array(Rc::new(kind));
        }
        self.claims.variables.push(Variable {
            values: checked.as_ref().ok().and_then(|(_, values)| values.clone()),
            is_array: depth > 0,
            is_binary: matches!(declaration.domain, Ok(Domain::Binary)),
        });
        let (statements, mut value) = match checked {
            Ok((domain, values)) => {
                let reader = local(&format!("read{number}"));
                let encoding = attributes
                    .get("encoding")
                    .and_then(|written| self.encoding(written, domain, values.as_ref()));
                let (statements, read) =
                    self.variables(declaration, domain, encoding, &store, &reader);
                (statements, code!(#read(values, *item)))
            }
            Err(error) => {
                kind = Kind::Unknown;
                let stand_in = self.report(error);
                (code!(let #store = #stand_in;), code!(*item))
            }
        };
        for _ in 0..depth {
            value = code!(#rt::each(item, |item| #value));
        }
        self.names.add(name, key(declaration), kind, Some(number));
        let (lints, lend) = (&attributes.rusts, (depth > 0).then(|| code!(&)));
        let statements = code!(#statements #(#lints)* let #name = #lend #store;);
        let value = code!(match &#store { item => #value });
        (
            statements,
            Declared {
                name: name.clone(),
                value,
            },
        )
    }

    /// The statements that fill `store`, and the function that reads one of its variables.
    fn variables(
        &mut self,
        declaration: &Declaration,
        domain: &Domain,
        encoding: Option<TokenStream>,
        store: &Ident,
        reader: &Ident,
    ) -> (TokenStream, TokenStream) {
        let (rt, name) = (self.rt, declaration.name.unraw().to_string());
        let place = place(&declaration.statement);
        let mut shape: Vec<_> = (declaration.shape.iter())
            .map(|length| self.count(length, "the length of an array"))
            .collect();
        let (prepare, read) = self.domain(domain, reader);
        let mut variables = match domain {
            Domain::Permutation(size) => {
                shape.push(self.count(size, "the size of a permutation"));
                code!(scope.permutations(#name, &shape, #place))
            }
            _ if shape.is_empty() => code!(scope.at(#place).variable(#name, domain #encoding)),
            _ => code!(scope.at(#place).variables(#name, &shape, domain #encoding)),
        };
        let (depth, declare) = (
            shape.len(),
            std::mem::replace(&mut variables, code!(#store)),
        );
        for inner in (1..depth).rev() {
            variables = code!(#rt::rows(#variables, &shape[..=#inner]));
        }
        let shape = (depth > 0).then(|| code!(let shape = [#(#shape),*];));
        let statements = code! {
            #shape
            #prepare
            let #store = #declare;
            if scope.failed() {
                break 'model owner.abandon();
            }
            let #store = #variables;
        };
        (statements, read)
    }

    /// The statements that bind `domain`, and the function that reads a value of it.
    fn domain(&mut self, domain: &Domain, reader: &Ident) -> (TokenStream, TokenStream) {
        let rt = self.rt;
        let mut bounds = |ends: &[Expr; 2]| ends.each_ref().map(|end| self.real(end, "a bound"));
        let (constructor, read) = match domain {
            Domain::Binary => (code!(binary()), "bit"),
            Domain::Spin => (code!(spin()), "spin"),
            Domain::Int(ends) => {
                let [low, high] = bounds(ends);
                (code!(int(#low, #high)), "int")
            }
            Domain::Real(ends, step) => {
                let [low, high] = bounds(ends);
                match step.as_ref().map(|step| self.real(step, "a step")) {
                    Some(step) => (code!(grid(#low, #high, #step)), "real"),
                    None => (code!(real(#low, #high)), "real"),
                }
            }
            Domain::Permutation(_) => return (TokenStream::new(), code!(#rt::Values::index)),
            Domain::OneOf(values) => {
                match values.iter().map(typed_literal).collect::<Option<Vec<_>>>() {
                    Some(literals) => (
                        code!(one_of([#(#literals),*])),
                        if values.iter().any(is_float) {
                            "real"
                        } else {
                            "int"
                        },
                    ),
                    None => {
                        let list = match values.as_slice() {
                            [list] => self.lent(list, "the list of values"),
                            _ => {
                                let values: Vec<_> = values
                                    .iter()
                                    .map(|value| self.data(bare(value), "a listed value"))
                                    .collect();
                                code!(&[#(#values),*])
                            }
                        };
                        let prepare = code! {
                            let (domain, listed) = #rt::one_of(#list);
                            let #reader = listed.reader();
                        };
                        return (prepare, code!(#reader));
                    }
                }
            }
        };
        let read = local(read);
        (
            code!(let domain = #rt::Domain::#constructor;),
            code!(#rt::Values::#read),
        )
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

fn is_float(number: &Expr) -> bool {
    match bare(number) {
        Expr::Unary(negated) => is_float(&negated.expr),
        Expr::Lit(lit) => match &lit.lit {
            Lit::Int(int) => int.suffix().starts_with('f'),
            _ => true,
        },
        _ => false,
    }
}
