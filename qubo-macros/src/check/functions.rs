//! The functions that a term may use, and what to say about the others.

use crate::report::nearest;

const UNARY: [&str; 16] = [
    "sqrt", "recip", "exp", "ln", "ln_1p", "log2", "log10", "sin", "cos", "tan", "tanh", "abs",
    "signum", "floor", "sigmoid", "softplus",
];

const BINARY: [&str; 5] = ["powi", "powf", "min", "max", "rem_euclid"];

/// The functions that only one type of number has. On picked data they are that type's own, and
/// as calls they give way to any function of the user's.
const TYPED: [(&str, usize); 5] = [
    ("round", 1),
    ("ceil", 1),
    ("pow", 2),
    ("hypot", 2),
    ("div_euclid", 2),
];

pub(crate) fn is_typed(name: &str) -> bool {
    TYPED.iter().any(|known| known.0 == name)
}

/// The number of operands of a known function, its receiver included.
pub(crate) fn arity(name: &str) -> Option<usize> {
    match name {
        "clamp" => Some(3),
        _ if BINARY.contains(&name) => Some(2),
        _ if UNARY.contains(&name) => Some(1),
        _ => TYPED
            .iter()
            .find(|known| known.0 == name)
            .map(|known| known.1),
    }
}

/// The message for the method `name` on the term `receiver`, with these `arguments`.
pub(crate) fn unknown_method(name: &str, receiver: &str, arguments: &[String]) -> String {
    let known = UNARY
        .into_iter()
        .chain(BINARY)
        .chain(["clamp"])
        .chain(TYPED.map(|known| known.0));
    let remedy = match name {
        "square" | "squared" | "sqr" => "write `.powi(2)`".to_owned(),
        "log" => "write `ln`, `log2` or `log10`".to_owned(),
        "abs_diff" => "write `(a - b).abs()`".to_owned(),
        "iter" | "len" | "sum" | "into_iter" => {
            return format!(
                "`{receiver}` is a single number, so it has no `{name}`; \
                 an array is declared as `[Binary; n]`"
            );
        }
        _ if super::wrappers::is_wrapper(name) => {
            format!("write it as a call: `{name}({receiver}, ..)`")
        }
        _ => match nearest(name, known).filter(|_| !OF_F64.contains(&name)) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None if arguments.is_empty() => {
                format!("bring it in with `apply(|v| v.{name}(), {receiver})`")
            }
            None => {
                let names = ('b'..='z').take(arguments.len()).map(String::from);
                let (names, rest) = (Vec::from_iter(names).join(", "), arguments.join(", "));
                format!(
                    "bring it in with `apply(|a, {names}| a.{name}({names}), ({receiver}, {rest}))`"
                )
            }
        },
    };
    format!("`{name}` is not a method of decision variables; {remedy}")
}

/// Methods of `f64` that are a slip away from a known one, and yet no slip.
const OF_F64: [&str; 9] = [
    "asin", "acos", "atan", "atan2", "sinh", "cosh", "atanh", "exp2", "cbrt",
];

/// The statement that a call of `name` was probably meant to be.
pub(crate) fn misspelt_directive(name: &str) -> Option<&'static str> {
    match name {
        "min" | "minimum" => Some("minimize"),
        "max" | "maximum" => Some("maximize"),
        "constraint" | "constrain" | "subject_to" => Some("require"),
        _ => nearest(name, ["minimize", "maximize", "require"]),
    }
}
