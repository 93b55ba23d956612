//! Declarations. They are read from tokens, not as Rust types, so that a slip inside the angle
//! brackets gets a message about domains.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, Result, Token};

use super::repair::is_punct;
use super::syntax::literal;
use crate::report::{suggestion, text};

const DOMAINS: [&str; 6] = ["Binary", "Spin", "Int", "Real", "OneOf", "Permutation"];

pub(crate) fn is_domain_name(name: &Ident) -> bool {
    DOMAINS.iter().any(|domain| name == domain)
}

const KEYED: &str = "for variables by key, write `#[keyed(key in keys)] let x: Binary;`";

/// The message for a type such as `HashMap<K, Binary>`.
pub(crate) fn map_of_domains(written: &syn::Type) -> Option<String> {
    let written = text(written).replace(' ', "");
    let (name, _) = written
        .split_once('<')
        .filter(|(name, _)| name.ends_with("Map"))?;
    let holds_domain = [",Binary>", ",Int<", ",Real<", ",OneOf<"]
        .iter()
        .any(|end| written.contains(end));
    holds_domain.then(|| unknown(name))
}

/// `let name: Domain;`
pub(crate) struct Declaration {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) name: Ident,
    /// The lengths of the arrays around the domain, outermost first.
    pub(crate) shape: Vec<Expr>,
    pub(crate) domain: Result<Domain>,
    /// All of it, from `let` on.
    pub(crate) statement: TokenStream,
}

pub(crate) enum Domain {
    Binary,
    Spin,
    Int(Box<[Expr; 2]>),
    Real(Box<[Expr; 2]>, Option<Box<Expr>>),
    OneOf(Vec<Expr>),
    Permutation(Box<Expr>),
}

impl Declaration {
    /// Splits a declaration off the end of some statements, the last of which ends in `;`.
    pub(super) fn split_from(piece: TokenStream) -> (TokenStream, Option<Self>) {
        let tokens: Vec<_> = piece.into_iter().collect();
        let is_let = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "let");
        let mut start = tokens.iter().rposition(is_let).unwrap_or(0);
        while start >= 2 && is_punct(tokens.get(start - 2), '#') {
            start -= 2;
        }
        let declaration = Self::parse.parse2(tokens[start..].iter().cloned().collect());
        (tokens[..start].iter().cloned().collect(), declaration.ok())
    }

    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let statement = input.cursor().token_stream();
        input.parse::<Token![let]>()?;
        input.parse::<Option<Token![mut]>>()?;
        let name = input.parse()?;
        input.parse::<Token![:]>()?;
        let mut written: Vec<_> = input.parse::<TokenStream>()?.into_iter().collect();
        written.pop_if(|last| is_punct(Some(last), ';'));
        let mut shape = Vec::new();
        let domain = match split_outside_angles(&written, '=').as_slice() {
            [[]] => return Err(input.error("no type")),
            [_] => shaped(&written, &mut shape),
            [before, ..] if shaped(before, &mut shape).is_ok() && takes_arguments(before) => {
                let message = "a decision variable has no starting value, since the solver chooses it; \
                    remove the `= ..`, or fix it with `require`";
                Err(Error::new_spanned(
                    stream(&written[before.len()..]),
                    message,
                ))
            }
            _ => return Err(input.error("an ordinary `let`")),
        };
        Ok(Self {
            attributes,
            name,
            shape,
            domain,
            statement,
        })
    }
}

/// A type of the user's may be called `Spin`, but hardly `Int<0, 5>`.
fn takes_arguments(tokens: &[TokenTree]) -> bool {
    matches!(
        tokens,
        [TokenTree::Ident(_), _, TokenTree::Literal(_), _, _, ..]
    )
}

fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

fn split_outside_angles(tokens: &[TokenTree], separator: char) -> Vec<&[TokenTree]> {
    let mut depth = 0_usize;
    let is_separator = |token: &TokenTree| {
        let is = |character| is_punct(Some(token), character);
        depth = (depth + usize::from(is('<'))).saturating_sub(usize::from(is('>')));
        depth == 0 && is(separator)
    };
    tokens.split(is_separator).collect()
}

/// The domain inside any arrays, whose lengths are added to `shape`.
fn shaped(tokens: &[TokenTree], shape: &mut Vec<Expr>) -> Result<Domain> {
    let [TokenTree::Group(group)] = tokens else {
        return scalar(tokens);
    };
    let inner: Vec<_> = group.stream().into_iter().collect();
    if group.delimiter() == Delimiter::None {
        return shaped(&inner, shape);
    }
    let end = inner.iter().position(|token| is_punct(Some(token), ';'));
    match (group.delimiter(), end) {
        (Delimiter::Bracket, Some(end)) if end > 0 && end + 1 < inner.len() => {
            shape.push(syn::parse2(stream(&inner[end + 1..]))?);
            shaped(&inner[..end], shape)
        }
        (Delimiter::Bracket, _) => Err(Error::new_spanned(
            group,
            "an array of decision variables needs a domain and a length; write `[Binary; n]`",
        )),
        _ => scalar(tokens),
    }
}

fn scalar(tokens: &[TokenTree]) -> Result<Domain> {
    let fault = |message: String| Error::new_spanned(stream(tokens), message);
    let (name, arguments) = match tokens {
        [TokenTree::Ident(name)] => (name.to_string(), &[][..]),
        [TokenTree::Ident(name), open, arguments @ .., close]
            if is_punct(Some(open), '<') && is_punct(Some(close), '>') =>
        {
            (name.to_string(), arguments)
        }
        [TokenTree::Ident(name), ..] if is_domain_name(name) => {
            return Err(fault(usage(&name.to_string())));
        }
        _ => return Err(fault(unknown(&text(&stream(tokens))))),
    };
    if !DOMAINS.contains(&name.as_str()) {
        return Err(fault(unknown(&name)));
    }
    let (mut values, step) = split_arguments(arguments, &name)?;
    let pair = |values: Vec<Expr>| values.try_into().map_err(|_| fault(usage(&name)));
    match (name.as_str(), values.len()) {
        ("Binary", 0) => Ok(Domain::Binary),
        ("Spin", 0) => Ok(Domain::Spin),
        ("Int", _) => Ok(Domain::Int(pair(values)?)),
        ("Real", _) => Ok(Domain::Real(pair(values)?, step.map(Box::new))),
        ("OneOf", 1..) => Ok(Domain::OneOf(values)),
        ("Permutation", 1) => Ok(Domain::Permutation(Box::new(values.remove(0)))),
        _ => Err(fault(usage(&name))),
    }
}

/// The arguments in angle brackets, and apart from them the `step`.
fn split_arguments(tokens: &[TokenTree], domain: &str) -> Result<(Vec<Expr>, Option<Expr>)> {
    let (mut values, mut step) = (Vec::new(), None);
    for argument in split_outside_angles(tokens, ',') {
        match argument {
            [] => {}
            [TokenTree::Ident(key), equals, value @ ..] if is_punct(Some(equals), '=') => {
                let message = match (domain, key == "step") {
                    ("Real", true) if step.is_none() && !value.is_empty() => {
                        step = Some(bound(value, false)?);
                        continue;
                    }
                    ("Real", true) => "give `step` one value, as in `step = 0.25`".to_owned(),
                    ("Real", false) => {
                        format!("`Real` has no option `{key}`; it takes only `step`")
                    }
                    (_, true) => {
                        "only `Real` takes a step; write `Real<0, 10, step = 2>`".to_owned()
                    }
                    (_, false) => usage(domain),
                };
                return Err(Error::new_spanned(stream(argument), message));
            }
            value => values.push(bound(value, domain == "OneOf")?),
        }
    }
    Ok((values, step))
}

/// An argument that Rust allows between angle brackets.
fn bound(tokens: &[TokenTree], is_listed: bool) -> Result<Expr> {
    let tokens = stream(tokens);
    let expr: Expr = syn::parse2(tokens.clone())
        .map_err(|_| Error::new_spanned(&tokens, "expected a number, a name or `{ .. }` here"))?;
    match &expr {
        Expr::Path(_) | Expr::Block(_) | Expr::Group(_) | Expr::Macro(_) => Ok(expr),
        Expr::Lit(_) | Expr::Unary(_) if literal(&expr).is_some() => Ok(expr),
        Expr::Lit(_) | Expr::Tuple(_) if is_listed => Ok(expr),
        Expr::Lit(_) => Err(Error::new_spanned(
            expr,
            "a bound is a number; list other values in a `OneOf`",
        )),
        Expr::Range(_) => Err(Error::new_spanned(
            expr,
            "a domain takes its two ends, both included, and not a range; write `Int<0, 7>`",
        )),
        _ => {
            let message = format!(
                "a computed bound needs braces; write `{{ {} }}`",
                text(&tokens)
            );
            Err(Error::new_spanned(tokens, message))
        }
    }
}

fn usage(domain: &str) -> String {
    match domain {
        "Int" => "`Int` takes its lowest and its highest value; write `Int<0, 7>`".to_owned(),
        "Real" => "`Real` takes its two ends and, if you like, a step; \
            write `Real<0.0, 1.0>` or `Real<0.0, 1.0, step = 0.25>`"
            .to_owned(),
        "OneOf" => "`OneOf` needs at least one value; write `OneOf<2, 4, 6>`".to_owned(),
        "Permutation" => {
            "`Permutation` takes the number of items; write `Permutation<n>`".to_owned()
        }
        _ => format!("`{domain}` takes no arguments; for several of them, write `[{domain}; n]`"),
    }
}

fn unknown(name: &str) -> String {
    let is_integer = |bits: &str| bits == "size" || bits.parse::<u8>().is_ok();
    let remedy = match name {
        "bool" => "use `Binary`, which decodes to `bool`",
        "f32" | "f64" => "use `Real<0.0, 1.0>`, with the bounds that it should keep to",
        _ if name.strip_prefix(['i', 'u']).is_some_and(is_integer) => {
            "use `Int<0, 7>`, with the bounds that it should keep to"
        }
        _ if name.contains("Map") => KEYED,
        "Vec" => "write `[Binary; n]`, where `n` may be a run-time value",
        _ => {
            let meant = match name {
                "Bool" | "Boolean" | "Bit" | "Bin" => "Binary",
                "Integer" => "Int",
                "Float" | "Continuous" => "Real",
                other => other,
            };
            return format!("`{name}` is not a domain; {}", suggestion(meant, &DOMAINS));
        }
    };
    format!("`{name}` is a Rust type, but a decision variable needs a domain; {remedy}")
}
