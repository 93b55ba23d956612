//! Mends a statement that does not parse, so that the rest of it is still checked and completed.

use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use quote::quote;
use syn::parse::Parser;
use syn::{Block, Error};

use super::syntax::MacroArguments;
use crate::report::{stand_in, text};

/// The name that is put after a `.` which nothing follows.
pub(crate) const UNFINISHED: &str = "__unfinished";

/// Replaces the innermost parts that do not parse with stand-ins that report them.
pub(super) fn repair(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut repaired = TokenStream::new();
    for (position, token) in tokens.iter().enumerate() {
        let before = position.checked_sub(1).map(|before| &tokens[before]);
        match token {
            TokenTree::Group(group) if !is_punct(before, '!') && !is_punct(before, '#') => {
                repaired.extend([TokenTree::Group(repair_group(group, before))]);
            }
            TokenTree::Punct(dot) if dot.as_char() == '.' && !is_punct(before, '.') => {
                repaired.extend([token.clone()]);
                let next = tokens.get(position + 1);
                if next.is_none() || is_punct(next, ';') || is_punct(next, ',') {
                    repaired.extend([TokenTree::Ident(Ident::new(UNFINISHED, dot.span()))]);
                }
            }
            _ => repaired.extend([token.clone()]),
        }
    }
    repaired
}

fn repair_group(group: &Group, before: Option<&TokenTree>) -> Group {
    let mut inner = repair(group.stream());
    let is_directive = matches!(before, Some(TokenTree::Ident(name))
        if name == "require" || name == "minimize" || name == "maximize");
    if group.delimiter() == Delimiter::Parenthesis && is_directive {
        if let Err(error) = syn::parse2::<MacroArguments>(inner.clone()) {
            inner = stand_in(&explain(error, &inner));
        }
    } else if group.delimiter() == Delimiter::Brace && has_semicolon(&inner) {
        inner = repair_statements(inner);
    }
    let mut repaired = Group::new(group.delimiter(), inner);
    repaired.set_span(group.span());
    repaired
}

fn has_semicolon(tokens: &TokenStream) -> bool {
    (tokens.clone().into_iter()).any(|token| is_punct(Some(&token), ';'))
}

/// The tokens up to and with each `;`, and those after the last.
pub(super) fn split_statements(tokens: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let pieces = tokens.split_inclusive(|token| is_punct(Some(token), ';'));
    pieces
        .map(|piece| piece.iter().cloned().collect())
        .collect()
}

/// Replaces each statement that does not parse. A `let` keeps its name, so that no use of it fails.
pub(super) fn repair_statements(tokens: TokenStream) -> TokenStream {
    let repair_one = |piece: TokenStream| {
        let Err(error) = Block::parse_within.parse2(piece.clone()) else {
            return piece;
        };
        let stand_in = stand_in(&explain(error, &piece));
        let words = piece.into_iter().map_while(|token| match token {
            TokenTree::Ident(word) => Some(word),
            _ => None,
        });
        match words.collect::<Vec<_>>().as_slice() {
            [first, .., name]
                if first == "let" && syn::parse2::<syn::Ident>(quote!(#name)).is_ok() =>
            {
                quote!(let mut #name = #stand_in;)
            }
            _ => quote!(#stand_in;),
        }
    };
    split_statements(tokens)
        .into_iter()
        .map(repair_one)
        .collect()
}

/// Puts a syntax error into the words of the model's language, where it is a known slip.
fn explain(error: Error, tokens: &TokenStream) -> Error {
    let message = error.to_string();
    if message.starts_with("unexpected end of input") {
        return Error::new_spanned(tokens, format!("this is unfinished: {message}"));
    }
    if message == "expected `;`" && !has_semicolon(tokens) {
        return Error::new_spanned(tokens, "a `;` is missing after this");
    }
    if !message.contains("cannot be chained") {
        return error;
    }
    let remedy = "comparisons cannot be chained; join two of them with `&&`";
    match unchained(tokens) {
        Some(joined) => Error::new_spanned(tokens, format!("{remedy}: `{joined}`")),
        None => Error::new(error.span(), format!("{remedy}: `1 <= x && x <= 5`")),
    }
}

/// `a <= b && b <= c`, if the tokens are `a <= b <= c` and nothing else.
fn unchained(tokens: &TokenStream) -> Option<String> {
    let (mut operands, mut operators) = (vec![TokenStream::new()], Vec::new());
    let mut tokens = tokens.clone().into_iter().peekable();
    while let Some(token) = tokens.next() {
        match &token {
            TokenTree::Punct(first) if matches!(first.as_char(), '<' | '>' | '=') => {
                let is_long = first.spacing() == Spacing::Joint
                    && tokens.next_if(|next| is_punct(Some(next), '=')).is_some();
                operators.push(format!("{first}{}", if is_long { "=" } else { "" }));
                operands.push(TokenStream::new());
            }
            TokenTree::Punct(other) if matches!(other.as_char(), '&' | '|' | ';') => return None,
            _ => operands.last_mut()?.extend([token]),
        }
    }
    let operands: Vec<_> = operands.iter().map(text).collect();
    match (operands.as_slice(), operators.as_slice()) {
        ([a, b, c], [first, second]) if !a.starts_with("if ") => {
            Some(format!("{a} {first} {b} && {b} {second} {c}"))
        }
        _ => None,
    }
}

pub(super) fn is_punct(token: Option<&TokenTree>, character: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == character)
}
