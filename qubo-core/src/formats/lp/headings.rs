//! The headings of an LP file, and the variables that are spelt like them.

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::formats::fault::{Line, excerpt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Binary,
    General,
    /// Semi-continuous variables, ordered sets and the like, which may only be empty.
    Unsupported,
    End,
}

/// Longer spellings stand before those that they begin with.
const KEYWORDS: [(Section, &[&str]); 8] = [
    (
        Section::Minimize,
        &["minimize", "minimise", "minimum", "min"],
    ),
    (
        Section::Maximize,
        &["maximize", "maximise", "maximum", "max"],
    ),
    (
        Section::Constraints,
        &["subject to", "such that", "s.t.", "st.", "st"],
    ),
    (
        Section::Unsupported,
        &[
            "semi-continuous",
            "semis",
            "semi",
            "sos",
            "general constraints",
            "lazy constraints",
            "user cuts",
            "pwlobj",
        ],
    ),
    (Section::Bounds, &["bounds", "bound"]),
    (Section::Binary, &["binaries", "binary", "bin"]),
    (
        Section::General,
        &["generals", "general", "gen", "integers", "integer"],
    ),
    (Section::End, &["end"]),
];

/// The keyword that `text` begins with, and what follows it.
pub(super) fn section(text: &str) -> Option<(Section, &str)> {
    if !text.trim_start().starts_with(char::is_alphabetic) {
        return None;
    }
    let after = |keyword: &str| {
        keyword.split(' ').try_fold(text, |rest, word| {
            let (start, rest) = rest.trim_start().split_at_checked(word.len())?;
            let ends = rest.chars().next().is_none_or(char::is_whitespace);
            (ends && start.eq_ignore_ascii_case(word)).then_some(rest)
        })
    };
    let (section, rest) = KEYWORDS.iter().find_map(|(section, spellings)| {
        Some((
            *section,
            spellings.iter().find_map(|keyword| after(keyword))?,
        ))
    })?;
    // `bin <= 3` bounds a variable, and `max : x` labels a row.
    (!rest
        .trim_start()
        .starts_with(['<', '>', '=', ':', '*', '^']))
    .then_some((section, rest))
}

/// Whether `text` has the headings of an LP file.
pub(in crate::formats) fn has_sections(text: &str) -> bool {
    let mut found = text.lines().filter_map(section).map(|(section, _)| section);
    found.any(|section| {
        matches!(
            section,
            Section::Constraints | Section::Bounds | Section::End
        )
    })
}

/// A line without its comment, which a backslash begins.
pub(super) fn code(line: &str) -> &str {
    line.split('\\').next().unwrap_or(line)
}

fn indentation(code: &str) -> usize {
    code.len() - code.trim_start().len()
}

/// Tells headings from variables such as `gen` and `end`, which writers do not escape.
pub(super) struct Headings<'a> {
    /// The keywords that the file uses as variables.
    variables: HashSet<&'a str>,
    /// The first heading, whose capitals and indentation the others share.
    first: Option<&'a str>,
    has_constraints: bool,
    last_line: usize,
}

impl<'a> Headings<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let (mut variables, mut last_line) = (HashSet::default(), 0);
        let mut indented = HashMap::<&str, usize>::default();
        for line in Line::all(text) {
            let code = code(line.text);
            let words = code.split(|c: char| c.is_whitespace() || "+-*^<=>".contains(c));
            for word in words.filter(|word| !word.is_empty()) {
                last_line = line.number;
                let Some((kind, _)) = section(word) else {
                    continue;
                };
                let start = word.as_ptr().addr() - code.as_ptr().addr();
                let after = code[start + word.len()..].trim_start();
                // These headings may have a signed term on their line.
                let takes_terms =
                    !matches!(kind, Section::Binary | Section::General | Section::End);
                let is_operand = after.starts_with(['<', '>', '=', '*', '^'])
                    || !takes_terms && after.starts_with(['+', '-']);
                let repeats = indented.entry(word).or_default();
                *repeats += usize::from(start > 0);
                if start > indentation(code) || is_operand || *repeats > 1 {
                    variables.insert(word);
                }
            }
        }
        Self {
            variables,
            first: None,
            has_constraints: false,
            last_line,
        }
    }

    /// The section that the next line opens, and the rest of that line.
    pub(super) fn next(&mut self, line: Line<'a>) -> Result<Option<(Section, &'a str)>> {
        let code = code(line.text);
        let Some((kind, rest)) = section(code) else {
            return Ok(None);
        };
        let word = code[..code.len() - rest.len()].trim();
        let first = self.first.replace(self.first.unwrap_or(code));
        if let Some(first) = first
            && self.variables.contains(word)
            && !(kind == Section::End && line.number == self.last_line)
        {
            let is_capital = |text: &str| text.trim_start().starts_with(char::is_uppercase);
            if indentation(code) > indentation(first) || is_capital(word) != is_capital(first) {
                return Ok(None);
            }
            if kind != Section::Constraints || self.has_constraints {
                return Err(line.error(format!(
                    "`{}` may be a heading or the variable of that name; indent the variable, or rename it",
                    excerpt(word)
                )));
            }
        }
        self.has_constraints |= kind == Section::Constraints;
        Ok(Some((kind, rest)))
    }

    /// Fails if a heading follows `End`, which must then have been a variable.
    pub(super) fn check_end(end: Line, mut later: std::str::Lines) -> Result<()> {
        match later.any(|line| section(code(line)).is_some()) {
            true => {
                Err(end.error("the file goes on after `End`; if this is a variable, rename it"))
            }
            false => Ok(()),
        }
    }
}
