//! The ten lines of counts that begin a `.nl` file.

use std::ops::Range;

use qubo_core::formats::reader::check_claim;

use super::source::Text;
use crate::Result;
use crate::read::fields;

const LINES: usize = 10;

/// The code of IEEE numbers with the most significant byte first.
const BIG_ENDIAN: usize = 2;

#[derive(Debug)]
pub(crate) struct Header {
    /// The options on the first line, which a `.sol` file repeats.
    pub(crate) options: Vec<usize>,
    pub(crate) variables: usize,
    pub(crate) constraints: usize,
    pub(super) objectives: usize,
    pub(super) logical_constraints: usize,
    /// Shared subexpressions, which are numbered on from the variables.
    pub(super) definitions: usize,
    /// Entries of the `J` and the `G` segments.
    pub(super) nonzeros: [usize; 2],
    pub(super) big_endian: bool,
    pub(super) binaries: Range<usize>,
    integers: [Range<usize>; 4],
}

/// The next line's counts, of which the first `required` must be there.
fn counts<const N: usize>(text: &mut Text, required: usize) -> Result<[usize; N]> {
    let mut fields = text.record()?.split_whitespace();
    let mut counts = [0; N];
    for (place, count) in counts.iter_mut().enumerate() {
        match fields.next() {
            Some(field) => *count = fields::count(field, text.line)?,
            None if place < required => {
                let message = format!("this line of the header needs {required} counts");
                return Err(text.line.error(message));
            }
            None => {}
        }
    }
    Ok(counts)
}

/// The bytes that the header takes.
pub(super) fn length(file: &[u8]) -> usize {
    let lines = file.split_inclusive(|&byte| byte == b'\n');
    lines.take(LINES).map(<[u8]>::len).sum()
}

impl Header {
    pub(crate) fn of(file: &[u8]) -> Result<Self> {
        let head = String::from_utf8_lossy(&file[..length(file)]);
        Self::read(&mut Text::new(&head), file.len())
    }

    /// Reads the header of a file of this many `bytes`.
    pub(super) fn read(text: &mut Text, bytes: usize) -> Result<Self> {
        let Some(first) = text.record()?.strip_prefix(['g', 'b']) else {
            return Err(text.line.error("a .nl file begins with `g` or `b`"));
        };
        let mut options = first.split_whitespace().map_while(|word| word.parse().ok());
        let count = options.next().unwrap_or(0);
        let options = options.take(count).collect();

        let [
            variables,
            constraints,
            objectives,
            _,
            _,
            logical_constraints,
        ] = counts(text, 3)?;
        check_claim(variables, "variables", bytes, text.line)?;
        check_claim(constraints, "constraints", bytes, text.line)?;
        check_claim(objectives, "objectives", bytes, text.line)?;
        check_claim(logical_constraints, "logical constraints", bytes, text.line)?;
        counts::<2>(text, 2)?;
        counts::<2>(text, 2)?;
        let [in_constraints, in_objectives, in_both] = counts(text, 3)?;
        let [_, functions, arithmetic] = counts(text, 2)?;
        if functions > 0 {
            return Err(text
                .line
                .error("imported functions are not supported; write them out in the model"));
        }

        // The nonlinear variables come first, in three groups that each end in their integers. The
        // linear ones end in the binaries and then the other integers.
        let [binary, integer, of_both, of_constraints, of_objectives] = counts(text, 5)?;
        let last = |count: usize, end: usize| -> Result<Range<usize>> {
            let start = end.checked_sub(count).filter(|_| end <= variables);
            let fault = "the header's counts of variables contradict each other";
            Ok(start.ok_or_else(|| text.line.error(fault))?..end)
        };
        let binaries = last(binary, last(integer, variables)?.start)?;
        let integers = [
            last(of_both, in_both)?,
            last(of_constraints, in_constraints)?,
            last(of_objectives, in_objectives)?,
            binaries.start..variables,
        ];
        let nonzeros = counts(text, 2)?;
        counts::<2>(text, 2)?;
        let definitions = (counts::<5>(text, 5)?.into_iter()).fold(0, usize::saturating_add);
        Ok(Self {
            options,
            variables,
            constraints,
            objectives,
            logical_constraints,
            definitions: check_claim(definitions, "shared subexpressions", bytes, text.line)?,
            nonzeros,
            big_endian: arithmetic == BIG_ENDIAN,
            binaries,
            integers,
        })
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.integers.iter().any(|range| range.contains(&variable))
    }
}
