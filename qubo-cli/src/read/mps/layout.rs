//! The lines of an MPS file: headings, and fields in the free or the fixed layout.

use std::ops::Range;

use qubo_core::formats::reader::Line;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// One triangle of Q in ½xᵀQx.
    Triangle,
    /// All of Q in ½xᵀQx.
    Matrix,
    /// All of Q in a constraint's xᵀQx.
    RowMatrix,
    Indicators,
    Unsupported,
    End,
}

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Free,
    /// Fields stand in fixed columns, and names may hold spaces.
    Fixed,
}

const FIXED_FIELDS: [Range<usize>; 6] = [1..4, 4..14, 14..24, 24..39, 39..49, 49..usize::MAX];

impl Layout {
    /// The fields that are not blank.
    pub(super) fn fields(self, line: &str) -> Vec<&str> {
        let cut = |field: &Range<usize>| line.get(field.start..field.end.min(line.len()));
        match self {
            Self::Free => line.split_whitespace().collect(),
            Self::Fixed => (FIXED_FIELDS.iter().filter_map(cut).map(str::trim))
                .filter(|field| !field.is_empty())
                .collect(),
        }
    }
}

/// The lines that are neither blank nor comments.
pub(super) fn records(text: &str) -> impl Iterator<Item = Line<'_>> {
    Line::all(text).filter(|line| !line.text.starts_with('*') && !line.text.trim().is_empty())
}

/// The section that `line` opens, and the rest of the line.
pub(super) fn heading(line: &str) -> Option<(Section, &str)> {
    let text = line.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let rest = rest.trim_start();
    if line.starts_with(char::is_whitespace) && !rest.is_empty() {
        return None;
    }
    let section = match word.to_ascii_uppercase().as_str() {
        "NAME" => return Some((Section::Name, rest)),
        "CSECTION" => return Some((Section::Unsupported, rest)),
        "OBJSENSE" | "OBJSENS" => Section::Sense,
        "OBJNAME" => Section::ObjectiveName,
        "ROWS" | "LAZYCONS" => Section::Rows,
        "COLUMNS" => Section::Columns,
        "RHS" => Section::Rhs,
        "RANGES" => Section::Ranges,
        "BOUNDS" => Section::Bounds,
        "QUADOBJ" | "QSECTION" => Section::Triangle,
        "QMATRIX" => Section::Matrix,
        "QCMATRIX" => Section::RowMatrix,
        "INDICATORS" => Section::Indicators,
        "SOS" | "SETS" | "GENCONS" | "PWLOBJ" | "PWLNAM" | "USERCUTS" | "SCENARIOS" => {
            Section::Unsupported
        }
        "ENDATA" => Section::End,
        _ => return None,
    };
    // The free layout need not indent an entry, and its set is often called `RHS`.
    (!rest.contains(char::is_whitespace)).then_some((section, rest))
}
