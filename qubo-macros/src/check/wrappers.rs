//! The arguments of the wrappers that choose an approximation.

use syn::{Error, Expr, ExprCall};

use crate::limits;
use crate::parse::{bare, literal, name_of};
use crate::report::{suggestion, text};

/// One way to call a wrapper: its name, the builder's method, that method's arguments, an example.
type WrapperSignature = (
    &'static str,
    &'static str,
    &'static [&'static str],
    &'static str,
);

#[rustfmt::skip]
const SIGNATURES: [WrapperSignature; 8] = [
    ("taylor", "taylor", &["order", "at"], "taylor(e, order = 2)"),
    ("chebyshev", "chebyshev", &["degree"], "chebyshev(e, degree = 4)"),
    ("lagrange", "lagrange", &["degree"], "lagrange(e, degree = 3)"),
    ("lagrange", "lagrange_through", &["points"], "lagrange(x, points = data)"),
    ("spline", "spline", &["pieces", "degree"], "spline(e, pieces = 8, degree = 3)"),
    ("spline", "spline_through", &["points", "degree"], "spline(x, points = data, degree = 1)"),
    ("fourier", "fourier", &["period", "terms"], "fourier(e, period = 2.0, terms = 3)"),
    ("exact", "exact", &[], "exact(e)"),
];

pub(crate) fn is_wrapper(name: &str) -> bool {
    SIGNATURES.iter().any(|signature| signature.0 == name)
}

/// The message for a call with named settings that is of no wrapper.
pub(crate) fn unknown_wrapper(name: &str) -> String {
    let mut known = SIGNATURES.map(|signature| signature.0).to_vec();
    known.dedup();
    format!(
        "`{name}` is not a wrapper, so it takes no `name = value`; {}",
        suggestion(name, &known)
    )
}

/// A call of a wrapper with sound arguments.
pub(crate) struct Wrapper<'a> {
    /// The builder's method.
    pub(crate) method: &'static str,
    /// Its arguments, in order.
    pub(crate) settings: Vec<Setting<'a>>,
}

pub(crate) enum Setting<'a> {
    Count(&'static str, &'a Expr),
    Real(&'a Expr),
    Optional(Option<&'a Expr>),
    Points(&'a Expr),
}

impl<'a> Wrapper<'a> {
    /// Checks the arguments after the first.
    pub(crate) fn check(name: &str, call: &'a ExprCall) -> Result<Self, Vec<Error>> {
        let named: Vec<_> = call.args.iter().skip(1).map(named).collect();
        let has_points = named.iter().flatten().any(|(key, _)| key == "points");
        let candidates = || SIGNATURES.iter().filter(|signature| signature.0 == name);
        let fitting = candidates().find(|signature| signature.2.contains(&"points") == has_points);
        let &(_, method, keys, example) = fitting.or(candidates().next()).ok_or_else(Vec::new)?;

        let mut errors = Vec::new();
        let mut given: Vec<(&str, &Expr)> = Vec::new();
        for (argument, named) in call.args.iter().skip(1).zip(&named) {
            let message = match named {
                _ if keys.is_empty() => format!("`{name}` takes only the term; write `{example}`"),
                None => format!("the settings of `{name}` are named; write `{example}`"),
                Some((key, _)) if given.iter().any(|earlier| earlier.0 == key) => {
                    format!("`{key}` is given twice; keep one")
                }
                Some((key, value)) if keys.contains(&key.as_str()) => {
                    given.push((key, value));
                    continue;
                }
                Some((key, _)) => {
                    format!(
                        "this `{name}` has no setting `{key}`; {}",
                        suggestion(key, keys)
                    )
                }
            };
            errors.push(Error::new_spanned(argument, message));
        }
        // A setting that is misspelt is not missing as well.
        let may_be_missing = errors.is_empty();
        let mut settings = Vec::new();
        for &key in keys {
            let value = given
                .iter()
                .find(|given| given.0 == key)
                .map(|given| given.1);
            errors.extend(value.and_then(|value| absurd(key, value)));
            match (key, value) {
                ("at", value) => settings.push(Setting::Optional(value)),
                ("period", Some(value)) => settings.push(Setting::Real(value)),
                ("points", Some(value)) => settings.push(Setting::Points(value)),
                (_, Some(value)) => settings.push(Setting::Count(key, value)),
                (_, None) if may_be_missing => {
                    let message = format!("`{name}` needs `{key}`; write `{example}`");
                    errors.push(Error::new_spanned(call, message));
                }
                (_, None) => {}
            }
        }
        if errors.is_empty() {
            Ok(Self { method, settings })
        } else {
            Err(errors)
        }
    }
}

fn named(argument: &Expr) -> Option<(String, &Expr)> {
    match argument {
        Expr::Assign(pair) => Some((name_of(&pair.left)?.to_string(), &*pair.right)),
        _ => None,
    }
}

fn absurd(key: &str, written: &Expr) -> Option<Error> {
    let message = match (key, literal(written)) {
        ("points", _) => return absurd_points(bare(written)),
        ("at", _) | (_, None) => return None,
        ("period", Some(period)) if period > 0.0 => return None,
        ("period", _) => {
            "a period must be positive; give the length after which the term repeats".to_owned()
        }
        (_, Some(count)) => {
            let (least, most) = match key {
                "pieces" => (1.0, limits::PIECES),
                "terms" => (1.0, limits::HARMONICS),
                _ => (0.0, limits::DEGREE),
            };
            if count.fract() == 0.0 && (least..=most).contains(&count) {
                return None;
            }
            format!("`{key}` cannot be {count}; give a whole number from {least} to {most}")
        }
    };
    Some(Error::new_spanned(written, message))
}

fn absurd_points(written: &Expr) -> Option<Error> {
    let Expr::Array(points) = written else {
        return None;
    };
    if points.elems.len() < 2 {
        let message = "a curve needs at least two points; add some";
        return Some(Error::new_spanned(written, message));
    }
    let mut seen = Vec::new();
    points.elems.iter().find_map(|point| {
        let Expr::Tuple(pair) = point else {
            return None;
        };
        let x = pair.elems.first()?;
        let value = literal(x)?;
        let is_repeated = seen.contains(&value);
        seen.push(value);
        is_repeated.then(|| {
            let message = format!("two points have x = {}; keep one of them", text(x));
            Error::new_spanned(point, message)
        })
    })
}
