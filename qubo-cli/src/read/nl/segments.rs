//! The segments that follow the header, in any order.

use qubo_core::formats::reader::{Line, check_count, malformed};

use super::expression::Expression;
use super::header::Header;
use super::source::Source;
use super::{Function, NlFile};
use crate::Result;

/// The suffixes that declare special ordered sets. Others are advice, and may be ignored.
const SET_SUFFIXES: [&[u8]; 2] = [b"sosno", b"sos"];

/// The bit in a suffix's kind that marks real values.
const REAL_SUFFIX: usize = 4;

pub(super) fn read(header: Header, mut source: Source<'_>) -> Result<NlFile<'_>> {
    let functions = |count| vec![Function::default(); count];
    let mut file = NlFile {
        constraints: functions(header.constraints),
        logical_constraints: functions(header.logical_constraints),
        objectives: functions(header.objectives),
        definitions: Vec::new(),
        maximized: false,
        sides: Vec::new(),
        bounds: Vec::new(),
        start: Vec::new(),
        header,
    };
    while source.advance() {
        file.segment(&mut source)?;
    }
    file.check_complete()?;
    Ok(file)
}

impl<'a> NlFile<'a> {
    fn segment(&mut self, source: &mut Source<'a>) -> Result<()> {
        let Header {
            variables,
            constraints,
            objectives,
            ..
        } = self.header;
        let size = variables + self.header.definitions;
        match source.letter()? {
            'C' => {
                self.constraints[source.index(constraints, "constraints")?].read(source, size)?
            }
            'L' => {
                let index = source.index(self.logical_constraints.len(), "logical constraints")?;
                self.logical_constraints[index].read(source, size)?;
            }
            'O' => {
                let (index, sense) = (source.index(objectives, "objectives")?, source.count()?);
                self.maximized |= index == 0 && sense != 0;
                self.objectives[index].read(source, size)?;
            }
            'V' => {
                let index = source.index(size, "variables")?;
                if index < variables {
                    return Err(source.error("a shared subexpression has a variable's index"));
                }
                let (terms, _) = (source.count()?, source.count()?);
                let mut function = Function {
                    linear: pairs(source, terms, size)?,
                    ..Function::default()
                };
                function.read(source, size)?;
                self.definitions.push((index, function));
            }
            'J' => {
                let (index, terms) = (source.index(constraints, "constraints")?, source.count()?);
                self.constraints[index].linear = pairs(source, terms, variables)?;
            }
            'G' => {
                let (index, terms) = (source.index(objectives, "objectives")?, source.count()?);
                self.objectives[index].linear = pairs(source, terms, variables)?;
            }
            'r' => self.sides = ranges(source, constraints)?,
            'b' => self.bounds = ranges(source, variables)?,
            'x' => {
                let count = source.count()?;
                self.start = pairs(source, count, variables)?;
            }
            // Initial duals, and the lengths of the Jacobian's columns.
            'd' => {
                let count = source.count()?;
                pairs(source, count, usize::MAX)?;
            }
            'k' => {
                for _ in 0..source.count()? {
                    source.record()?.count()?;
                }
            }
            'S' => skip_suffix(source)?,
            letter => {
                let letter = letter.escape_default();
                return Err(source.error(format!("`{letter}` begins no segment of a .nl file")));
            }
        }
        Ok(())
    }

    /// The format has no end mark, so only the header's counts show that a file was cut.
    fn check_complete(&self) -> Result<()> {
        let header = &self.header;
        let check = |what, claimed: usize, found: usize| {
            check_count(Line::default(), what, claimed as u64, found as u64)
        };
        for (what, functions) in [
            ("constraints", &self.constraints),
            ("logical constraints", &self.logical_constraints),
            ("objectives", &self.objectives),
        ] {
            let found = functions.iter().filter(|f| f.nonlinear.is_some()).count();
            check(what, functions.len(), found)?;
        }
        check("bounds", header.variables, self.bounds.len())?;
        check("right-hand sides", header.constraints, self.sides.len())?;
        for (functions, claimed) in [&self.constraints, &self.objectives]
            .iter()
            .zip(header.nonzeros)
        {
            let found: usize = functions.iter().map(|f| f.linear.len()).sum();
            if found < claimed {
                return Err(malformed(format!(
                    "the header promises {claimed} nonzeros, but the file has {found}; it may be cut short"
                )));
            }
        }
        Ok(())
    }
}

impl<'a> Function<'a> {
    fn read(&mut self, source: &mut Source<'a>, size: usize) -> Result<()> {
        self.line = source.line();
        match self.nonlinear.replace(Expression::read(source, size)?) {
            Some(_) => Err(self.line.error("this segment stands twice")),
            None => Ok(()),
        }
    }
}

fn pairs(source: &mut Source, count: usize, size: usize) -> Result<Vec<(usize, f64)>> {
    let pair = |_| Ok((source.record()?.index(size, "variables")?, source.real()?));
    (0..count).map(pair).collect()
}

fn ranges<'a>(source: &mut Source<'a>, count: usize) -> Result<Vec<((f64, f64), Line<'a>)>> {
    let range = |_| {
        let range = match source.record()?.letter()? {
            '0' => (source.real()?, source.real()?),
            '1' => (f64::NEG_INFINITY, source.real()?),
            '2' => (source.real()?, f64::INFINITY),
            '3' => (f64::NEG_INFINITY, f64::INFINITY),
            '4' => source.real().map(|value| (value, value))?,
            '5' => {
                return Err(source.error(
                    "complementarity constraints are not supported; state them with a binary variable",
                ));
            }
            _ => return Err(source.error("expected a kind of bound from 0 to 4")),
        };
        Ok((range, source.line()))
    };
    (0..count).map(range).collect()
}

fn skip_suffix(source: &mut Source) -> Result<()> {
    let (kind, count, name) = (source.count()?, source.count()?, source.name()?);
    if SET_SUFFIXES.contains(&name) {
        return Err(source
            .error("special ordered sets are not supported; state them with binary variables"));
    }
    for _ in 0..count {
        source.record()?.count()?;
        match kind & REAL_SUFFIX {
            0 => source.signed(4)?,
            _ => source.real()?,
        };
    }
    Ok(())
}
