//! What the JSON formats share.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::fault::{Line, excerpt};
use crate::error::{Error, Result};

/// Bytes shown before the place of an error, since JSON is often one long line.
const CONTEXT: usize = 30;

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        let mut line = Line::all(text)
            .take(error.line())
            .last()
            .unwrap_or_default();
        let from = |byte| {
            (byte..)
                .take(4)
                .find_map(|start| line.text.get(start..))
                .unwrap_or("")
        };
        let found = from(error.column().saturating_sub(1));
        line.text = from(error.column().saturating_sub(CONTEXT));
        if error.is_eof() {
            line.error("the JSON ends too soon; the file may be cut short")
        } else if found.starts_with("NaN") || found.starts_with("Infinity") {
            line.error("NaN and Infinity are not finite numbers")
        } else {
            let message = error.to_string();
            let cause = message
                .rsplit_once(" at line ")
                .map_or(&*message, |(cause, _)| cause);
            line.error(format!(
                "unexpected JSON in column {}: {}",
                error.column(),
                excerpt(cause)
            ))
        }
    })
}

/// The place where `key` stands.
pub(super) fn place<'a>(text: &'a str, key: &str) -> Line<'a> {
    let offset = text.find(&format!("\"{key}\"")).unwrap_or(0);
    Line {
        text: text[offset..].lines().next().unwrap_or(""),
        ..Line::around(text, offset)
    }
}

/// Checks that the list under `key` is as long as the file says elsewhere.
pub(super) fn check_length(text: &str, key: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(place(text, key).error(format!(
        "`{key}` has {found} entries where {expected} are expected"
    )))
}

/// Checks the `type` that dimod gives everything it saves.
pub(super) fn check_type(text: &str, expected: &str) -> Result<()> {
    #[derive(serde::Deserialize)]
    struct Typed {
        r#type: Option<String>,
    }
    let wrong = |found: String| -> Error {
        place(text, "type").error(format!(
            "expected a dimod {expected}, but the file holds a {found}"
        ))
    };
    // A subclass, such as `Float32BQM`, saves its own name.
    let is_subclass = |found: &str| expected == "BinaryQuadraticModel" && found.ends_with("BQM");
    match parse::<Typed>(text)?.r#type {
        Some(found) if found != expected && !is_subclass(&found) => Err(wrong(excerpt(&found))),
        _ => Ok(()),
    }
}

/// A dimod label as a name. Tuples, which JSON holds as lists, read as in Python.
pub fn name(label: &Value) -> String {
    match label {
        Value::String(name) => name.clone(),
        Value::Array(parts) => {
            let parts: Vec<_> = parts.iter().map(name).collect();
            format!("({})", parts.join(", "))
        }
        other => other.to_string(),
    }
}
