//! The functions that a term may use, and what to say about the others.

use crate::report::nearest;

const UNARY: [&str; 16] = [
    "sqrt", "recip", "exp", "ln", "ln_1p", "log2", "log10", "sin", "cos", "tan", "tanh", "abs",
    "signum", "floor", "sigmoid", "softplus",
];

const BINARY: [&str; 5] = ["powi", "powf", "min", "max", "rem_euclid"];

/// The number of operands of a known function, its receiver included.
pub(crate) fn arity(name: &str) -> Option<usize> {
    match name {
        "clamp" => Some(3),
        _ if BINARY.contains(&name) => Some(2),
        _ => UNARY.contains(&name).then_some(1),
    }
}

/// The message for the method `name` on the term `receiver`, with these `arguments`.
pub(crate) fn unknown_method(name: &str, receiver: &str, arguments: &[String]) -> String {
    let known = UNARY.into_iter().chain(BINARY).chain(["clamp"]);
    let remedy = match name {
        "pow" => "write `powi` for a whole exponent, or `powf`".to_owned(),
        "square" | "squared" | "sqr" => "write `.powi(2)`".to_owned(),
        "log" => "write `ln`, `log2` or `log10`".to_owned(),
        "ceil" => format!("write `-(-{receiver}).floor()`"),
        "round" => format!("write `({receiver} + 0.5).floor()`"),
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
const OF_F64: [&str; 10] = [
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "atanh",
    "exp2",
    "cbrt",
    "div_euclid",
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
