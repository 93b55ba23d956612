//! The words of an LP file.

use super::headings::{Headings, Section, code};
use crate::error::Result;
use crate::formats::fault::{Line, excerpt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RowSense {
    AtMost,
    Equal,
    AtLeast,
}

impl RowSense {
    /// The same comparison, read from right to left.
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::Equal => Self::Equal,
            Self::AtLeast => Self::AtMost,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Section(Section),
    /// A name with a colon after it.
    Label(&'a str),
    Name(&'a str),
    Number(f64),
    Relation(RowSense),
    Symbol(char),
    EndOfFile,
}

const SYMBOLS: &str = "+-*^[]/";

/// Hands out tokens one at a time.
pub(super) struct Tokens<'a> {
    lines: std::str::Lines<'a>,
    headings: Headings<'a>,
    rest: &'a str,
    /// The next token, and its line.
    pub(super) next: Token<'a>,
    pub(super) line: Line<'a>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self> {
        let mut tokens = Self {
            lines: text.lines(),
            headings: Headings::of(text),
            rest: "",
            next: Token::EndOfFile,
            line: Line::default(),
        };
        tokens.advance()?;
        Ok(tokens)
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            if !self.rest.is_empty() {
                self.next = self.token()?;
                return Ok(());
            }
            let Some(text) = self.lines.next() else {
                self.next = Token::EndOfFile;
                return Ok(());
            };
            self.line = Line {
                number: self.line.number + 1,
                text,
            };
            self.rest = code(text);
            if let Some((section, rest)) = self.headings.next(self.line)? {
                if section == Section::End {
                    Headings::check_end(self.line, self.lines.clone())?;
                }
                (self.next, self.rest) = (Token::Section(section), rest);
                return Ok(());
            }
        }
    }

    /// Takes the next token if it is `token`.
    pub(super) fn take(&mut self, token: Token) -> Result<bool> {
        let found = self.next == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Whether the line ends in one signed number, of which the next token is the start.
    pub(super) fn only_a_number_is_left(&self) -> bool {
        let rest = self.rest.trim();
        match self.next {
            Token::Number(_) => rest.is_empty(),
            Token::Symbol('+' | '-') => rest.parse::<f64>().is_ok(),
            _ => false,
        }
    }

    fn cut(&mut self, length: usize) -> &'a str {
        let (start, rest) = self.rest.split_at(length);
        self.rest = rest;
        start
    }

    fn token(&mut self) -> Result<Token<'a>> {
        let first = self.rest.chars().next().unwrap_or_default();
        if SYMBOLS.contains(first) || first == '\u{2212}' {
            self.cut(first.len_utf8());
            return Ok(Token::Symbol(if first.is_ascii() { first } else { '-' }));
        }
        if "<=>".contains(first) {
            let length = self
                .rest
                .find(|c| !"<=>".contains(c))
                .unwrap_or(self.rest.len());
            return match self.cut(length) {
                "<" | "<=" | "=<" => Ok(Token::Relation(RowSense::AtMost)),
                ">" | ">=" | "=>" => Ok(Token::Relation(RowSense::AtLeast)),
                "=" | "==" => Ok(Token::Relation(RowSense::Equal)),
                other => Err(self
                    .line
                    .error(format!("`{}` is not `<=`, `>=` or `=`", excerpt(other)))),
            };
        }
        let length = name_length(self.rest);
        if let Some(rest) = self.rest[length..].trim_start().strip_prefix(':') {
            let label = self.cut(length);
            self.rest = rest;
            return Ok(Token::Label(label));
        }
        if first.is_ascii_digit() || first == '.' {
            return self.number();
        }
        let name = self.cut(length);
        let is = |word| name.eq_ignore_ascii_case(word);
        if is("nan") {
            return Err(self.line.error("NaN is not a finite number"));
        }
        Ok(if is("inf") || is("infinity") {
            Token::Number(f64::INFINITY)
        } else {
            Token::Name(name)
        })
    }

    fn number(&mut self) -> Result<Token<'a>> {
        let end_of_digits = |from: usize| {
            let digits = self.rest[from..]
                .bytes()
                .take_while(|b| b.is_ascii_digit() || b".,".contains(b));
            from + digits.count()
        };
        let mantissa = end_of_digits(0);
        let length = match self.rest.as_bytes()[mantissa..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end_of_digits(mantissa + 1),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end_of_digits(mantissa + 2),
            _ => mantissa,
        };
        let number = self.cut(length);
        number.parse().map(Token::Number).map_err(|_| {
            let number = excerpt(number);
            (self.line).error(format!(
                "`{number}` is not a number; LP has a decimal point and no thousands separator"
            ))
        })
    }
}

/// The bytes in the name at the start of `text`. Some writers put indices in brackets: `x[1,2]`.
fn name_length(text: &str) -> usize {
    let mut depth = 0;
    let end = text.find(|c: char| match c {
        '[' => {
            depth += 1;
            false
        }
        ']' if depth > 0 => {
            depth -= 1;
            false
        }
        _ => c.is_whitespace() || (depth == 0 && "+-*^]<=>:".contains(c)),
    });
    end.unwrap_or(text.len())
}
