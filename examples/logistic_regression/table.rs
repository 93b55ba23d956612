//! Reads a CSV file of numeric features and one label, as people and spreadsheets save it.

use std::collections::BTreeMap;

const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
const MISSING: [&str; 9] = ["", "?", "na", "n/a", "#n/a", "nan", "null", "none", "-"];
const FEWEST_ROWS: usize = 4;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub(crate) features: Vec<Vec<f64>>,
    pub(crate) labels: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

struct Row {
    line: u64,
    cells: Vec<String>,
}

#[cfg(test)]
pub(crate) fn parse(text: &str, label: Option<&str>) -> Result<Table, String> {
    read(text, label).map(|(table, _)| table)
}

/// The table, and a sentence on the columns that were assumed.
pub(crate) fn read(text: &str, label: Option<&str>) -> Result<(Table, String), String> {
    let (mut rows, width) = SEPARATORS
        .iter()
        .rev()
        .map(|&separator| rows(text, separator))
        .max_by_key(|(rows, width)| {
            rows.iter()
                .filter(|row| *width > 1 && row.cells.len() == *width)
                .count()
        })
        .unwrap_or_default();
    if width < 2 {
        return Err(
            "no table was found; expected columns separated by commas, semicolons or tabs".into(),
        );
    }
    // Titles and a header come before the first row that holds numbers.
    let first = rows.iter().position(|row| is_data(row, width));
    let mut first = first.unwrap_or(rows.len());
    // Rows with too few numbers may stand between the header and that row.
    while first > 0 && rows[first - 1].cells.len() == width && is_flawed_data(&rows, first - 1) {
        first -= 1;
    }
    // pandas numbers the columns of a frame that has no titles.
    first += usize::from(rows.get(first).is_some_and(is_numbered_header));
    let header = rows
        .drain(..first)
        .next_back()
        .filter(|row| row.cells.len() == width);
    let used = |&column: &usize| {
        rows.iter()
            .any(|row| row.cells.get(column).is_some_and(|cell| !cell.is_empty()))
    };
    let mut columns: Vec<usize> = (0..width).filter(used).collect();
    let label = label_column(label, header.as_ref(), &columns)?;
    let mut table = Table::default();
    // pandas and R write row numbers under an empty title. Sorted rows would give the label away.
    let is_untitled = header
        .as_ref()
        .is_some_and(|header| header.cells[0].is_empty());
    columns.retain(|&column| column != label && !(column == 0 && is_untitled));
    if columns.is_empty() {
        return Err("there is no column of features beside the label".into());
    }
    check_decimal_marks(&rows, &columns)?;
    let name = |&column: &usize| match &header {
        Some(header) => format!("`{}`", header.cells[column]),
        None => format!("column {}", column + 1),
    };
    let features: Vec<String> = columns.iter().map(name).collect();
    let assumed = format!(
        "label in {}; features in {}",
        name(&label),
        features.join(", ")
    );
    let mut incomplete = Vec::new();
    for Row { line, cells } in &rows {
        if cells.len() != width {
            return Err(format!(
                "line {line} has {} columns, but most rows have {width}",
                cells.len()
            ));
        }
        if columns
            .iter()
            .map(|&column| &cells[column])
            .any(|cell| is_missing(cell))
            || ["", "?"].contains(&cells[label].as_str())
        {
            incomplete.push(*line);
            continue;
        }
        let feature = |&column: &usize| {
            number(&cells[column]).ok_or_else(|| {
                format!(
                    "line {line}, column {}: `{}` is not a number; if this column is the label, say so with --label",
                    column + 1,
                    cells[column]
                )
            })
        };
        table
            .features
            .push(columns.iter().map(feature).collect::<Result<_, _>>()?);
        table.labels.push(
            number(&cells[label]).map_or_else(|| cells[label].clone(), |value| value.to_string()),
        );
    }
    if let Some(first) = incomplete.first() {
        let count = incomplete.len();
        table.warnings.push(format!(
            "skipped {count} rows with missing values, the first on line {first}"
        ));
    }
    if table.labels.len() < FEWEST_ROWS {
        return Err(format!(
            "there are {} complete rows of numbers; at least {FEWEST_ROWS} are needed",
            table.labels.len()
        ));
    }
    Ok((table, assumed))
}

fn is_data(row: &Row, width: usize) -> bool {
    let values = row
        .cells
        .iter()
        .filter(|cell| number(cell).is_some() || *cell == "?");
    2 * values.count() >= width
}

/// Whether the row at `at` is data with missing or spoilt cells, and so no header.
fn is_flawed_data(rows: &[Row], at: usize) -> bool {
    let is_value = |(column, cell): (usize, &String)| {
        let recurs = |row: &Row| row.cells.get(column) == Some(cell);
        !cell.is_empty() && (number(cell).is_some() || rows[at + 1..].iter().any(recurs))
    };
    let mut cells = rows[at].cells.iter().enumerate();
    let is_under_titles = rows[..at].iter().any(|row| {
        row.cells.len() == rows[at].cells.len() && !row.cells[1..].contains(&String::new())
    });
    match is_under_titles {
        true => cells.any(is_value),
        false => cells.all(|cell| is_missing(cell.1) || is_value(cell)),
    }
}

fn is_numbered_header(row: &Row) -> bool {
    let titles = row.cells.iter().skip_while(|cell| cell.is_empty());
    titles.clone().count() > 2 && titles.zip(0..).all(|(title, n)| title.parse() == Ok(n))
}

/// The rows that hold anything, and their commonest width.
fn rows(text: &str, separator: u8) -> (Vec<Row>, usize) {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut widths = BTreeMap::<usize, usize>::new();
    let (mut line, mut counted) = (1, 0);
    for record in reader.records().flatten() {
        // The reader places a record before the blank lines that precede it.
        let from = record
            .position()
            .map_or(counted, |position| position.byte() as usize);
        let start = text.len() - text[from..].trim_start_matches(['\r', '\n']).len();
        line += text[counted..start].matches('\n').count() as u64;
        counted = start;
        let cells: Vec<String> = record
            .iter()
            .map(|cell| cell.trim().trim_matches('"').to_owned())
            .collect();
        if cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with("# ") {
            *widths.entry(cells.len()).or_default() += 1;
            rows.push(Row { line, cells });
        }
    }
    let width = widths
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .map_or(0, |(width, _)| width);
    (rows, width)
}

fn label_column(
    label: Option<&str>,
    header: Option<&Row>,
    columns: &[usize],
) -> Result<usize, String> {
    let Some(label) = label else {
        return columns
            .last()
            .copied()
            .ok_or_else(|| "no rows of numbers were found".into());
    };
    let named = header.and_then(|header| {
        header
            .cells
            .iter()
            .position(|name| name.eq_ignore_ascii_case(label))
    });
    let counted = || label.parse::<usize>().ok()?.checked_sub(1);
    named.or_else(counted).filter(|column| columns.contains(column)).ok_or_else(|| match header {
        Some(header) => format!("there is no column `{label}`; the columns are {}", header.cells.join(", ")),
        None => format!("there is no column `{label}`; the file has no header, so give a number from 1 to {}", columns.len()),
    })
}

/// A comma counts as a decimal mark, unless it may as well separate thousands.
fn check_decimal_marks(rows: &[Row], columns: &[usize]) -> Result<(), String> {
    let cells = || {
        rows.iter().flat_map(|row| {
            columns
                .iter()
                .filter_map(move |&c| Some((row.line, row.cells.get(c)?)))
        })
    };
    let groups_thousands = |cell: &str| {
        cell.split_once(',')
            .is_some_and(|(whole, rest)| rest.len() == 3 && whole.trim_start_matches('-') != "0")
    };
    let mut with_comma = cells().filter(|(_, cell)| cell.contains(',') && number(cell).is_some());
    let Some((line, cell)) = with_comma.clone().next() else {
        return Ok(());
    };
    if with_comma.all(|(_, cell)| groups_thousands(cell))
        || cells().any(|(_, cell)| cell.contains('.'))
    {
        return Err(format!(
            "line {line}: the comma in `{cell}` may be a decimal mark or separate thousands; save the numbers with decimal points and no grouping"
        ));
    }
    Ok(())
}

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

fn number(cell: &str) -> Option<f64> {
    let value: f64 = cell
        .replacen(',', ".", 1)
        .replace('\u{2212}', "-")
        .parse()
        .ok()?;
    value.is_finite().then_some(value)
}
