//! Refuses input that is nested deeply enough to overflow the stack of a recursive parser.
//!
//! This runs on tokens, before anything is parsed, so it estimates the depth from above.

use proc_macro2::{Delimiter, Punct, Spacing, Span, TokenStream, TokenTree};

use crate::limits;

/// Keywords whose operand is all that follows them.
const OPENING_KEYWORDS: [&str; 12] = [
    "return", "break", "yield", "become", "if", "match", "while", "for", "let", "dyn", "impl", "fn",
];

/// What is open at a token, since the start of its statement or argument.
#[derive(Clone, Copy, Default)]
struct Run {
    /// Closures, assignments and keywords, which last to the end.
    loose: usize,
    /// Prefix operators, calls and casts, which last to the next binary operator.
    tight: usize,
    /// `<` that may have opened generic arguments.
    angles: usize,
    /// Operators that bind less tightly than `*`.
    terms: usize,
    /// `*`, `/` and `%` since the last of those.
    factors: usize,
    after_operand: bool,
    in_parameters: bool,
}

impl Run {
    fn depth(&self) -> usize {
        self.loose + self.tight + self.angles
    }

    fn operator(&mut self, operator: &str) {
        let is_binary = std::mem::take(&mut self.after_operand);
        match operator {
            ";" => *self = Self::default(),
            "," | "=>" if !self.in_parameters => {
                let angles = if operator == "," { self.angles } else { 0 };
                *self = Self {
                    angles,
                    ..Self::default()
                };
            }
            "," | ":" | "::" | "#" | "'" | "." => {}
            "|" if self.in_parameters => self.in_parameters = false,
            "|" | "||" if !is_binary => {
                self.in_parameters = operator == "|";
                self.loose += 1;
            }
            "?" => (self.tight, self.after_operand) = (self.tight + 1, true),
            "<" | "<<" => self.angles += operator.len(),
            ">" | ">>" => {
                self.angles = self.angles.saturating_sub(operator.len());
                self.factors += 1;
            }
            "->" | "@" | ".." | "..=" => self.loose += 1,
            "==" | "!=" | "<=" | ">=" => self.tight = 0,
            _ if operator.ends_with('=') => self.loose += 1,
            _ if !is_binary => self.tight += operator.len(),
            "*" | "/" | "%" => (self.tight, self.factors) = (0, self.factors + 1),
            _ => {
                if matches!(operator, "&&" | "||") {
                    self.angles = 0;
                }
                // The first term of a chain lies below all of its operators.
                let below = if self.terms == 0 { self.factors } else { 0 };
                (self.tight, self.factors, self.terms) = (0, 0, self.terms + below + 1);
            }
        }
    }

    fn word(&mut self, word: &str, after_block: bool, after_dot: bool) {
        if after_block && !matches!(word, "else" | "as" | "in") {
            *self = Self::default();
        }
        let opens = OPENING_KEYWORDS.contains(&word);
        self.loose += usize::from(opens);
        self.tight += usize::from(after_dot || word == "as");
        self.after_operand = !opens && !matches!(word, "as" | "mut" | "const" | "move" | "in");
    }
}

/// Checks a model against the limits on nesting and on the length of a chain of operators.
pub(super) fn check(tokens: TokenStream) -> syn::Result<()> {
    measure(tokens, 0).map(drop)
}

/// The most operators that lie above any one token.
fn measure(tokens: TokenStream, depth: usize) -> syn::Result<usize> {
    let (mut run, mut longest, mut inner) = (Run::default(), 0, 0);
    let (mut after_block, mut after_dot) = (false, false);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let mut is_dot = false;
        match &token {
            TokenTree::Punct(first) => {
                let operator = operator(first, &mut tokens);
                if after_block && operator == "#" {
                    run = Run::default();
                }
                is_dot = operator == ".";
                run.operator(&operator);
            }
            TokenTree::Group(group) => {
                let is_block = group.delimiter() == Delimiter::Brace;
                run.tight += usize::from(run.after_operand && !is_block);
                run.after_operand = true;
                let depth = depth + run.depth() + 1;
                check_depth(depth, group.span_open())?;
                inner = inner.max(measure(group.stream(), depth)?);
            }
            word => run.word(&word.to_string(), after_block, after_dot),
        }
        check_depth(depth + run.depth(), token.span())?;
        longest = longest.max(run.terms + run.factors + inner);
        check_chain(longest, token.span())?;
        if matches!(&token, TokenTree::Punct(end) if matches!(end.as_char(), ';' | ',')) {
            inner = 0;
        }
        after_dot = is_dot;
        after_block =
            matches!(&token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
    }
    Ok(longest)
}

/// The whole operator that starts with `first`.
fn operator(
    first: &Punct,
    tokens: &mut std::iter::Peekable<impl Iterator<Item = TokenTree>>,
) -> String {
    const LONG: [&str; 21] = [
        "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "..", "..=", "<<", ">>", "+=", "-=",
        "*=", "/=", "%=", "&=", "|=", "^=",
    ];
    let (mut operator, mut spacing) = (first.to_string(), first.spacing());
    while let (Spacing::Joint, Some(TokenTree::Punct(next))) = (spacing, tokens.peek()) {
        let longer = format!("{operator}{next}");
        if !LONG.contains(&longer.as_str()) {
            break;
        }
        (operator, spacing) = (longer, next.spacing());
        tokens.next();
    }
    operator
}

fn check_depth(depth: usize, span: Span) -> syn::Result<()> {
    if depth <= limits::NESTING {
        return Ok(());
    }
    let limit = limits::NESTING;
    let message =
        format!("this is nested more than {limit} levels deep; name some inner parts with `let`");
    Err(syn::Error::new(span, message))
}

fn check_chain(operators: usize, span: Span) -> syn::Result<()> {
    if operators <= limits::CHAIN {
        return Ok(());
    }
    let limit = limits::CHAIN;
    let message = format!(
        "this chains more than {limit} operators; put the data in an array and use `.sum()`, or split it with `let`"
    );
    Err(syn::Error::new(span, message))
}
