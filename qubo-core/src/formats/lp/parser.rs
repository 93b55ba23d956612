//! The grammar of an LP file.

use foldhash::HashMap;

use super::bounds;
use super::headings::Section;
use super::syntax::{File, LpRow};
use super::tokens::{RowSense, Token, Tokens};
use crate::error::{Error, Result};
use crate::formats::fault::excerpt;
use crate::formats::program::{Column, Quadratic};

/// Reads the file, and fills in the bounds that its constraints imply.
pub(super) fn parse(text: &str) -> Result<File<'_>> {
    let mut parser = Parser {
        tokens: Tokens::new(text)?,
        file: File::default(),
        indices: HashMap::default(),
        binaries: Vec::new(),
    };
    parser.sections()?;
    let mut file = parser.file;
    for index in parser.binaries {
        let variable = &mut file.variables[index];
        (variable.low, variable.high) = (variable.low.max(0.0), variable.high.min(1.0));
    }
    bounds::settle(&mut file)?;
    Ok(file)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    file: File<'a>,
    indices: HashMap<&'a str, usize>,
    binaries: Vec<usize>,
}

impl<'a> Parser<'a> {
    fn sections(&mut self) -> Result<()> {
        self.file.maximized = self.tokens.take(Token::Section(Section::Maximize))?;
        if self.file.maximized || self.tokens.take(Token::Section(Section::Minimize))? {
            self.label()?;
            self.file.objective = self.sum(true)?;
        } else if self.tokens.next != Token::Section(Section::Constraints) {
            return Err(self.expected("`Minimize` or `Maximize`"));
        }
        loop {
            let section = match self.tokens.next {
                Token::Section(Section::End) => return Ok(()),
                Token::Section(Section::Minimize | Section::Maximize) => {
                    return Err(self.tokens.line.error("the file has a second objective"));
                }
                Token::Section(section) => section,
                Token::EndOfFile => return Err(self.expected("`End`")),
                _ => return Err(self.expected("`+`, `-` or a section such as `Subject To`")),
            };
            let heading = self.tokens.line;
            self.tokens.advance()?;
            while !matches!(self.tokens.next, Token::Section(_) | Token::EndOfFile) {
                match section {
                    Section::Constraints => self.constraint()?,
                    Section::Bounds => self.bound()?,
                    Section::Binary | Section::General => {
                        let index = self.variable()?;
                        self.file.variables[index].integer = true;
                        self.binaries
                            .extend((section == Section::Binary).then_some(index));
                    }
                    _ => {
                        return Err(heading.error(
                            "this section is not supported; state it as ordinary constraints",
                        ));
                    }
                }
            }
        }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.tokens.next {
            Token::EndOfFile => "the end of the file; it may be cut short".into(),
            Token::Section(_) => "a new section".into(),
            Token::Label(name) => format!("`{}:`", excerpt(name)),
            Token::Name(name) => format!("`{}`", excerpt(name)),
            Token::Number(number) => format!("`{number:?}`"),
            Token::Relation(_) => "a comparison".into(),
            Token::Symbol(symbol) => format!("`{symbol}`"),
        };
        self.tokens
            .line
            .error(format!("expected {what}, found {found}"))
    }

    fn symbol(&mut self, symbol: char) -> Result<bool> {
        self.tokens.take(Token::Symbol(symbol))
    }

    /// The name of the row ahead; empty if it has none.
    fn label(&mut self) -> Result<&'a str> {
        match self.tokens.next {
            Token::Label(name) => self.tokens.advance().map(|()| name),
            _ => Ok(""),
        }
    }

    fn relation(&mut self) -> Result<Option<RowSense>> {
        let Token::Relation(relation) = self.tokens.next else {
            return Ok(None);
        };
        self.tokens.advance().map(|()| Some(relation))
    }

    fn variable(&mut self) -> Result<usize> {
        let Token::Name(name) = self.tokens.next else {
            return Err(self.expected("a variable"));
        };
        let index = *self.indices.entry(name).or_insert_with(|| {
            (self.file.variables).push(Column::new(name, self.tokens.line));
            self.file.variables.len() - 1
        });
        self.tokens.advance().map(|()| index)
    }

    /// The product of the signs ahead, if there are any.
    fn sign(&mut self) -> Result<Option<f64>> {
        let mut sign = None;
        while let Token::Symbol(symbol @ ('+' | '-')) = self.tokens.next {
            sign = Some(sign.unwrap_or(1.0) * if symbol == '-' { -1.0 } else { 1.0 });
            self.tokens.advance()?;
        }
        Ok(sign)
    }

    /// A signed number, which may be infinite.
    fn limit(&mut self) -> Result<f64> {
        let sign = self.sign()?.unwrap_or(1.0);
        let Token::Number(number) = self.tokens.next else {
            return Err(self.expected("a number"));
        };
        self.tokens.advance().map(|()| sign * number)
    }

    fn coefficient(&mut self) -> Result<Option<f64>> {
        match self.tokens.next {
            Token::Number(f64::INFINITY) => Err(self.expected("a finite number")),
            Token::Number(number) => self.tokens.advance().map(|()| Some(number)),
            _ => Ok(None),
        }
    }

    /// The sign of the next term, or `None` at the end of a sum. Only the `first` may go without.
    fn term_sign(&mut self, first: &mut bool) -> Result<Option<f64>> {
        let begins = matches!(
            self.tokens.next,
            Token::Number(_) | Token::Name(_) | Token::Symbol('[')
        );
        let unsigned = std::mem::take(first) && begins;
        Ok(self.sign()?.or(unsigned.then_some(1.0)))
    }

    fn sum(&mut self, is_objective: bool) -> Result<Quadratic> {
        let (mut sum, mut first) = (Quadratic::default(), true);
        while let Some(sign) = self.term_sign(&mut first)? {
            if self.symbol('[')? {
                self.products(sign, is_objective, &mut sum)?;
                continue;
            }
            match (self.coefficient()?, self.tokens.next) {
                (number, Token::Name(_)) => sum
                    .linear
                    .push((self.variable()?, sign * number.unwrap_or(1.0))),
                (Some(number), _) => sum.constant += sign * number,
                (None, _) => return Err(self.expected("a number or a variable")),
            }
        }
        Ok(sum)
    }

    /// The terms after `[`. In the objective they stand doubled, with `/ 2` behind the bracket.
    fn products(&mut self, outer_sign: f64, is_objective: bool, sum: &mut Quadratic) -> Result<()> {
        let (start, mut first) = (sum.products.len(), true);
        while let Some(sign) = self.term_sign(&mut first)? {
            let weight = outer_sign * sign * self.coefficient()?.unwrap_or(1.0);
            let i = self.variable()?;
            let j = if self.symbol('*')? {
                self.variable()?
            } else if self.symbol('^')? && self.tokens.take(Token::Number(2.0))? {
                i
            } else {
                return Err(self.expected("`* variable` or `^ 2`"));
            };
            sum.products.push((i, j, weight));
        }
        if !self.symbol(']')? {
            return Err(self.expected("`+`, `-` or `]`"));
        }
        let divided = self.symbol('/')?;
        if (divided || is_objective) && !(divided && self.tokens.take(Token::Number(2.0))?) {
            return Err(self.expected("`/ 2` after the bracket"));
        }
        if divided {
            sum.products[start..]
                .iter_mut()
                .for_each(|term| term.2 /= 2.0);
        }
        Ok(())
    }

    fn constraint(&mut self) -> Result<()> {
        let line = self.tokens.line;
        let name = self.label()?;
        let mut range = (f64::NEG_INFINITY, f64::INFINITY);
        let mut sum = self.sum(false)?;
        let mut relation = self.relation()?;
        if let Some(left) = relation.filter(|_| self.opens_range(&sum)) {
            restrict(&mut range, left.reversed(), sum.constant);
            sum = self.sum(false)?;
            relation = self.relation()?;
        }
        let relation = relation.ok_or_else(|| self.expected("`+`, `-`, `<=`, `>=` or `=`"))?;
        let end = self.tokens.line.number;
        restrict(&mut range, relation, self.limit()?);
        // Whatever follows on this line would be misread as the start of the next constraint.
        if self.tokens.line.number == end
            && !matches!(self.tokens.next, Token::Label(_) | Token::EndOfFile)
        {
            return Err((self.tokens.line).error("a constraint must end in one number; move variables to the left, and use no indicator `->`"));
        }
        let (low, high) = range;
        self.file.constraints.push(LpRow {
            name,
            sum,
            low,
            high,
            line,
        });
        Ok(())
    }

    /// Whether `sum` is the number on the left of a range such as `2 <= x + y <= 5`.
    fn opens_range(&self, sum: &Quadratic) -> bool {
        sum.linear.is_empty() && sum.products.is_empty() && !self.tokens.only_a_number_is_left()
    }

    fn bound(&mut self) -> Result<()> {
        let line = self.tokens.line;
        let mut sides = Vec::new();
        if !matches!(self.tokens.next, Token::Name(_)) {
            let limit = self.limit()?;
            let relation = self.relation()?.ok_or_else(|| self.expected("`<=`"))?;
            sides.push((relation.reversed(), limit));
        }
        let index = self.variable()?;
        if let Some(relation) = self.relation()? {
            sides.push((relation, self.limit()?));
        } else if matches!(self.tokens.next, Token::Name(word) if word.eq_ignore_ascii_case("free"))
        {
            self.tokens.advance()?;
            sides.extend([
                (RowSense::AtLeast, f64::NEG_INFINITY),
                (RowSense::AtMost, f64::INFINITY),
            ]);
        } else if sides.is_empty() {
            return Err(self.expected("`<=`, `>=`, `=` or `free`"));
        }
        let variable = &mut self.file.variables[index];
        let mut range = (variable.low, variable.high);
        for (relation, limit) in sides {
            restrict(&mut range, relation, limit);
        }
        (variable.low, variable.high, variable.line) = (range.0, range.1, line);
        Ok(())
    }
}

fn restrict((low, high): &mut (f64, f64), relation: RowSense, limit: f64) {
    match relation {
        RowSense::AtMost => *high = limit,
        RowSense::AtLeast => *low = limit,
        RowSense::Equal => (*low, *high) = (limit, limit),
    }
}
