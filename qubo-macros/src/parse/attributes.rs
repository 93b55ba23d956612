//! The attributes of declarations, requirements and objectives.

use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, Pat, Result, Token};

use super::syntax::{bare, name_of};
use crate::report::{nearest, suggestion, text};

/// Each attribute of the language, where it belongs, and an example.
const OURS: [(&str, Owner, &str); 7] = [
    ("each", Owner::Declaration, "#[each(item in &items)]"),
    ("keyed", Owner::Declaration, "#[keyed(key in keys)]"),
    ("encoding", Owner::Declaration, "#[encoding(one_hot)]"),
    ("weight", Owner::Requirement, "#[weight(10.0)]"),
    ("soft", Owner::Requirement, "#[soft(2.0)]"),
    ("tolerance", Owner::Objective, "#[tolerance(0.01)]"),
    ("transform", Owner::Objective, "#[transform(ln)]"),
];

/// The attributes that Rust itself allows on a statement.
const RUSTS: [&str; 8] = [
    "allow", "expect", "warn", "deny", "forbid", "cfg", "cfg_attr", "doc",
];

/// Each encoding, and its variant in the builder.
const ENCODINGS: [(&str, &str); 5] = [
    ("binary", "Binary"),
    ("one_hot", "OneHot"),
    ("unary", "Unary"),
    ("domain_wall", "DomainWall"),
    ("signed", "Signed"),
];

/// The kind of statement that attributes stand on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Declaration,
    Requirement,
    Objective,
    Other,
}

impl Owner {
    fn description(self) -> &'static str {
        match self {
            Self::Declaration => "the declaration of a decision variable",
            Self::Requirement => "a `require(..)`",
            Self::Objective => "`minimize(..)` or `maximize(..)`",
            Self::Other => "another statement",
        }
    }
}

/// The attributes of one statement.
#[derive(Default)]
pub(crate) struct Attributes<'a> {
    ours: Vec<(&'static str, Expr)>,
    /// Outermost first.
    pub(crate) families: Vec<Family>,
    /// Those that are left to the compiler.
    pub(crate) rusts: Vec<&'a Attribute>,
    pub(crate) errors: Vec<Error>,
}

impl<'a> Attributes<'a> {
    pub(crate) fn parse(attributes: &'a [Attribute], owner: Owner) -> Self {
        let mut parsed = Self::default();
        for attribute in attributes {
            match attribute.path().get_ident().map(ToString::to_string) {
                Some(name) if !RUSTS.contains(&name.as_str()) => {
                    if let Err(message) = parsed.add(attribute, &name, owner) {
                        parsed.errors.push(Error::new_spanned(attribute, message));
                    }
                }
                _ => parsed.rusts.push(attribute),
            }
        }
        parsed
    }

    /// The argument of the attribute `name`.
    pub(crate) fn get(&self, name: &str) -> Option<&Expr> {
        let found = self.ours.iter().find(|(known, _)| *known == name);
        found.map(|(_, argument)| argument)
    }

    fn add(
        &mut self,
        attribute: &Attribute,
        name: &str,
        owner: Owner,
    ) -> std::result::Result<(), String> {
        let Some(&(name, home, example)) = OURS.iter().find(|known| known.0 == name) else {
            let all = OURS.map(|known| known.0);
            let fitting = OURS.iter().filter(|known| known.1 == owner);
            let mut known: Vec<_> = fitting.map(|known| known.0).collect();
            if known.is_empty() || nearest(name, all).is_some() {
                known = all.to_vec();
            }
            let remedy = suggestion(name, &known);
            return Err(format!("there is no attribute `{name}`; {remedy}"));
        };
        if home != owner {
            let home = home.description();
            return Err(format!(
                "`{name}` has no meaning here; put it right before {home}"
            ));
        }
        if matches!(name, "each" | "keyed") {
            let clauses = attribute
                .parse_args_with(Punctuated::<Clause, Token![,]>::parse_separated_nonempty);
            let clauses = clauses.map_err(|_| {
                format!("`{name}` takes a pattern and a collection, as in `{example}`")
            })?;
            return self.add_family(name == "keyed", clauses.into_iter().collect());
        }
        if self.get(name).is_some() {
            return Err(format!("`{name}` is given twice; keep one"));
        }
        if owner == Owner::Requirement && !self.ours.is_empty() {
            return Err(
                "`weight` keeps a requirement hard and `soft` lets it break; keep one".into(),
            );
        }
        let argument = attribute
            .parse_args()
            .map_err(|_| format!("`{name}` takes one argument, as in `{example}`"))?;
        self.ours.push((name, argument));
        Ok(())
    }

    fn add_family(
        &mut self,
        is_keyed: bool,
        clauses: Vec<Clause>,
    ) -> std::result::Result<(), String> {
        if !is_keyed {
            let family = |clause| Family {
                is_keyed,
                clauses: vec![clause],
            };
            self.families.extend(clauses.into_iter().map(family));
        } else if self.families.is_empty() {
            self.families.push(Family { is_keyed, clauses });
        } else {
            return Err("`keyed` comes first, and once; for a pair as the key, write `#[keyed(a in rows, b in columns)]`".into());
        }
        Ok(())
    }
}

/// `#[each(..)]` or `#[keyed(..)]`: a declaration that is made once for each item.
pub(crate) struct Family {
    pub(crate) is_keyed: bool,
    /// The loops, outermost first. Several of them give a tuple as the key.
    pub(crate) clauses: Vec<Clause>,
}

/// `pattern in items`
pub(crate) struct Clause {
    pub(crate) pattern: Pat,
    pub(crate) items: Expr,
}

impl Parse for Clause {
    fn parse(input: ParseStream) -> Result<Self> {
        let pattern = Pat::parse_single(input)?;
        input.parse::<Token![in]>()?;
        Ok(Self {
            pattern,
            items: input.parse()?,
        })
    }
}

/// The argument of `#[encoding(..)]`.
pub(crate) enum Encoding<'a> {
    /// The name of a variant in the builder.
    Named(&'static str),
    Base(&'a Expr),
}

impl<'a> Encoding<'a> {
    pub(crate) fn parse(argument: &'a Expr) -> Result<Self> {
        if let Expr::Assign(pair) = argument
            && name_of(&pair.left).is_some_and(|name| name == "base")
        {
            return Ok(Self::Base(bare(&pair.right)));
        }
        let name = text(argument);
        if let Some((_, variant)) = ENCODINGS.iter().find(|known| known.0 == name) {
            return Ok(Self::Named(variant));
        }
        let mut known = ENCODINGS.map(|known| known.0).to_vec();
        known.push("base = [1, 3, 9]");
        let message = if name.starts_with("base") {
            "`base` takes the weight of each bit; write `base = [1, 3, 9]`".to_owned()
        } else {
            format!(
                "there is no encoding `{name}`; {}",
                suggestion(&name, &known)
            )
        };
        Err(Error::new_spanned(argument, message))
    }
}
