//! Messages: how they are emitted, how they quote the user, and how they suggest a name.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// Characters of a term that a message quotes.
const QUOTED_LENGTH: usize = 160;

/// An expression that reports `error`. Its type is rustc's error type, which silences every error
/// that would follow from it.
pub(crate) fn stand_in(error: &syn::Error) -> TokenStream {
    let error = error.to_compile_error();
    quote!(({ #error }))
}

/// The tokens on one line, spaced as the user spaced them.
pub(crate) fn text(tokens: &impl ToTokens) -> String {
    let mut printer = Printer::default();
    printer.stream(tokens.to_token_stream());
    let mut text = printer.text;
    if let Some((end, _)) = text.char_indices().nth(QUOTED_LENGTH) {
        text.truncate(end);
        text.push_str(" ...");
    }
    text
}

/// The text, file and line of a term, as the generated code passes them on.
pub(crate) fn place(tokens: &impl ToTokens) -> TokenStream {
    let tokens = tokens.to_token_stream();
    let text = text(&tokens);
    let first = tokens.into_iter().next().map(|token| token.span());
    let (file, line) = match first.and_then(compiler_span) {
        Some(span) => (span.file(), u32::try_from(span.line()).unwrap_or(0)),
        None => (String::new(), 0),
    };
    quote!(&(#text, #file, #line))
}

/// Unit tests run outside the compiler, where spans have no position.
fn compiler_span(span: Span) -> Option<proc_macro::Span> {
    proc_macro::is_available().then(|| span.unwrap())
}

#[derive(Default)]
struct Printer {
    text: String,
    /// The line and column at which the last token ended.
    end: Option<(usize, usize)>,
}

impl Printer {
    fn stream(&mut self, tokens: TokenStream) {
        for token in tokens {
            if self.text.len() > 4 * QUOTED_LENGTH {
                return;
            }
            match token {
                TokenTree::Group(group) => {
                    let (open, close) = match group.delimiter() {
                        Delimiter::Parenthesis => ("(", ")"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::None => ("", ""),
                    };
                    self.word(open, group.span_open());
                    self.stream(group.stream());
                    self.word(close, group.span_close());
                }
                other => self.word(&other.to_string(), other.span()),
            }
        }
    }

    fn word(&mut self, word: &str, span: Span) {
        if word.is_empty() {
            return;
        }
        let span = compiler_span(span);
        let start = span.map(|span| (span.line(), span.column()));
        let hugs = matches!(word, "." | ")" | "]" | "," | ";") || self.text.ends_with(['(', '[']);
        if matches!(word, ")" | "]") && self.text.ends_with(',') && start != self.end {
            self.text.pop();
        }
        if !self.text.is_empty() && !hugs && (start.is_none() || start != self.end) {
            self.text.push(' ');
        }
        self.text.push_str(word);
        self.end = span.map(|span| (span.end().line(), span.end().column()));
    }
}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = name.len().div_ceil(4).min(3);
    let distances = known
        .into_iter()
        .map(|known| (distance(&name, &known.to_lowercase()), known));
    let (distance, known) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= allowed).then_some(known)
}

/// Insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`.
fn distance(a: &str, b: &str) -> usize {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
    for i in 0..=a.len() {
        for j in 0..=b.len() {
            if i == 0 || j == 0 {
                table[i][j] = i + j;
                continue;
            }
            let substituted = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let mut best = substituted.min(table[i - 1][j].min(table[i][j - 1]) + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(table[i - 2][j - 2] + 1);
            }
            table[i][j] = best;
        }
    }
    table[a.len()][b.len()]
}

/// "`a`, `b` or `c`".
pub(crate) fn either<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        return last;
    }
    format!("{} or {last}", names.join(", "))
}

/// The remedy for an unknown name: the nearest known one, or all of them.
pub(crate) fn suggestion(name: &str, known: &[&str]) -> String {
    match nearest(name, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("use {}", either(known.iter().copied())),
    }
}

/// The source of the top-level item around `name`: up to the `qubo!` that holds it, and from there.
/// It shows the locals that a macro cannot otherwise know of.
pub(crate) fn source_around(name: &proc_macro2::Ident) -> Option<[String; 2]> {
    let span = compiler_span(name.span())?;
    let source = std::fs::read_to_string(span.local_file()?).ok()?;
    let lines: Vec<_> = source.lines().collect();
    let (before, after) = lines.split_at_checked(span.line())?;
    // An editor may hold a newer text than the file does.
    before
        .last()
        .filter(|line| line.contains(&name.to_string()))?;
    let starts_item =
        |line: &&str| line.starts_with(char::is_alphabetic) && !line.starts_with("where");
    let before = before[before.iter().rposition(starts_item)?..].join("\n");
    let after = after[..after.iter().position(starts_item).unwrap_or(after.len())].join("\n");
    let (outside, inside) = before.split_at(before.rfind("qubo!")?);
    Some([outside.to_owned(), format!("{inside}\n{after}")])
}

/// The identifiers and keywords of some source.
pub(crate) fn words(source: &str) -> impl Iterator<Item = &str> {
    (source.split(|c: char| !c.is_alphanumeric() && c != '_')).filter(|word| !word.is_empty())
}
