//! The Graph Modelling Language (Himsolt 1996): nested lists of keys and values.

use super::listing::Listing;
use super::{Remark, expected, trim};

/// A `node [ ... ]` or an `edge [ ... ]`, without the lists inside it.
struct Item<'a> {
    line: usize,
    kind: &'a str,
    values: Vec<(&'a str, &'a str)>,
}

impl Item<'_> {
    fn get(&self, name: &str) -> Option<&str> {
        let found = self
            .values
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|&(_, value)| value)
    }
}

pub(super) fn read(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let items = items(text)?;
    let of_kind = |kind| {
        items
            .iter()
            .filter(move |item| item.kind.eq_ignore_ascii_case(kind))
    };
    for node in of_kind("node") {
        let id = node
            .get("id")
            .ok_or((node.line, "the node has no `id`".into()))?;
        let label = node.get("label").or(node.get("name")).map(unescape);
        listing.declare(node.line, id, label.as_deref())?;
    }
    let is_used = |key: &&str| of_kind("edge").any(|edge| edge.get(key).is_some());
    let weight = ["weight", "value"].into_iter().find(is_used);
    for edge in of_kind("edge") {
        let end = |key| listing.declared(edge.line, edge.get(key));
        let ends = [end("source")?, end("target")?];
        listing.edge(edge.line, ends, weight.and_then(|key| edge.get(key)))?;
    }
    Ok(weight.map_or("GML".into(), |key| format!("GML, with weights in `{key}`")))
}

/// The lists directly inside `graph [ ... ]`.
fn items(text: &str) -> Result<Vec<Item<'_>>, Remark> {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let (mut items, mut depth, mut graphs) = (Vec::<Item>::new(), 0usize, 0);
    while let Some(key) = tokens.next()? {
        let line = tokens.line;
        if key == "]" && depth > 0 {
            depth -= 1;
            continue;
        }
        let value = tokens.next()?.filter(|&value| value != "]");
        let Some(value) =
            value.filter(|_| key.starts_with(|c: char| c.is_alphabetic() || c == '_'))
        else {
            return Err(expected(line, "a key and its value", key));
        };
        match (value, depth) {
            ("[", 0) if graphs > 0 => {
                return Err((line, "the file holds a second graph; keep one".into()));
            }
            ("[", 0) => graphs += 1,
            ("[", 1) => items.push(Item {
                line,
                kind: key,
                values: Vec::new(),
            }),
            ("[", _) => {}
            (_, 2) => items
                .last_mut()
                .into_iter()
                .for_each(|item| item.values.push((key, value.trim_matches('"')))),
            _ => {}
        }
        depth += usize::from(value == "[");
    }
    match (depth, graphs) {
        (0, 1) => Ok(items),
        (0, _) => Err((
            0,
            "there is no `graph [`; if this is an edge list, pass --format edges".into(),
        )),
        _ => Err((
            tokens.line,
            "a `[` is never closed; the file may be truncated".into(),
        )),
    }
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    /// A bracket, a word, or a string with its quotes.
    fn next(&mut self) -> Result<Option<&'a str>, Remark> {
        loop {
            let Some(first) = self.rest.chars().next() else {
                return Ok(None);
            };
            let end_at =
                |is_end: fn(char) -> bool| self.rest.find(is_end).unwrap_or(self.rest.len());
            let length = match first {
                '"' => {
                    2 + self.rest[1..]
                        .find('"')
                        .ok_or((self.line, "a string is never closed".into()))?
                }
                '#' => end_at(|c| c == '\n'),
                _ => end_at(|c| c.is_whitespace() || "[]\"".contains(c)).max(first.len_utf8()),
            };
            let token;
            (token, self.rest) = self.rest.split_at(length);
            self.line += token.matches('\n').count();
            if first != '#' && !trim(token).is_empty() {
                return Ok(Some(token));
            }
        }
    }
}

/// Replaces the entities by which GML writes quotes and letters outside ASCII.
fn unescape(label: &str) -> String {
    let mut pieces = label.split('&');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let entity = piece.split_once(';').and_then(|(name, rest)| {
            let letter = match name {
                "amp" => '&',
                "quot" => '"',
                "lt" => '<',
                "gt" => '>',
                _ => char::from_u32(name.strip_prefix('#')?.parse().ok()?)?,
            };
            Some((letter, rest))
        });
        let (letter, rest) = entity.unwrap_or(('&', piece));
        text.push(letter);
        text.push_str(rest);
    }
    text
}
