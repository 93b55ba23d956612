//! The fields of a `.nl` file, which are the same in its text and its binary form.

use std::iter::Zip;
use std::ops::RangeFrom;
use std::str::Lines;

use qubo_core::Error;
use qubo_core::formats::reader::Line;

use crate::Result;
use crate::read::bytes::Bytes;
use crate::read::fields;

pub(super) enum Source<'a> {
    Text(Text<'a>),
    Binary(Bytes<'a>),
}

pub(super) struct Text<'a> {
    lines: Zip<Lines<'a>, RangeFrom<usize>>,
    pub(super) line: Line<'a>,
    rest: &'a str,
}

impl<'a> Text<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            lines: text.lines().zip(1..),
            line: Line::default(),
            rest: "",
        }
    }

    /// Moves to the next line that has more than a comment, and tells whether there is one.
    fn advance(&mut self) -> bool {
        self.rest = "";
        for (text, number) in self.lines.by_ref() {
            self.line = Line { number, text };
            self.rest = text.split('#').next().unwrap_or(text).trim();
            if !self.rest.is_empty() {
                return true;
            }
        }
        false
    }

    /// The next line, without its comment.
    pub(super) fn record(&mut self) -> Result<&'a str> {
        match self.advance() {
            true => Ok(self.rest),
            false => Err(self
                .line
                .error("the file ends too soon; it may be cut short")),
        }
    }

    fn field(&mut self) -> Result<&'a str> {
        let rest = self.rest.trim_start();
        let (field, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        self.rest = rest;
        match field {
            "" => Err(self
                .line
                .error("this line lacks a field; the file may be cut short")),
            _ => Ok(field),
        }
    }
}

impl<'a> Source<'a> {
    pub(super) fn line(&self) -> Line<'a> {
        match self {
            Self::Text(text) => text.line,
            Self::Binary(_) => Line::default(),
        }
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.line().error(message)
    }

    /// Begins the next record, and tells whether there is one.
    pub(super) fn advance(&mut self) -> bool {
        match self {
            Self::Text(text) => text.advance(),
            Self::Binary(bytes) => !bytes.rest.is_empty(),
        }
    }

    /// Begins the next record, which must be there.
    pub(super) fn record(&mut self) -> Result<&mut Self> {
        if let Self::Text(text) = self {
            text.record()?;
        }
        Ok(self)
    }

    /// The character that a record begins with.
    pub(super) fn letter(&mut self) -> Result<char> {
        match self {
            Self::Text(text) => {
                let mut chars = text.rest.chars();
                let letter = chars.next().unwrap_or_default();
                text.rest = chars.as_str();
                Ok(letter)
            }
            Self::Binary(bytes) => Ok(bytes.take(1)?[0].into()),
        }
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        match self {
            Self::Text(text) => fields::count(text.field()?, text.line),
            Self::Binary(bytes) => Ok(bytes.unsigned(4)? as usize),
        }
    }

    /// The index of one of `size` things.
    pub(super) fn index(&mut self, size: usize, things: &str) -> Result<usize> {
        match self.count()? {
            index if index < size => Ok(index),
            index => Err(self.error(format!(
                "index {index} is out of range; the header gives {size} {things}"
            ))),
        }
    }

    /// A number that may be infinite.
    pub(super) fn real(&mut self) -> Result<f64> {
        match self {
            Self::Text(text) => fields::bound(text.field()?, text.line),
            Self::Binary(bytes) => bytes.float(8),
        }
    }

    /// A whole number with a sign, of 2 or 4 bytes in the binary form.
    pub(super) fn signed(&mut self, width: usize) -> Result<f64> {
        match self {
            Self::Text(_) => self.real(),
            Self::Binary(bytes) if width == 2 => Ok((bytes.unsigned(2)? as i16).into()),
            Self::Binary(bytes) => Ok((bytes.unsigned(4)? as i32).into()),
        }
    }

    pub(super) fn name(&mut self) -> Result<&'a [u8]> {
        match self {
            Self::Text(text) => Ok(text.field()?.as_bytes()),
            Self::Binary(bytes) => {
                let length = bytes.unsigned(4)?;
                bytes.take(length as usize)
            }
        }
    }
}
