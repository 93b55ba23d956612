//! Lines cut into fields, whatever separates them.

/// The titles that the columns of an edge's two ends go by.
const ENDS: [(&str, &str); 9] = [
    ("source", "target"),
    ("source", "dest"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
];

pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) fields: Vec<String>,
}

/// The lines that hold anything but a comment, cut into fields.
pub(crate) fn rows(text: &str) -> Vec<Row> {
    let is_comment = |line: &str| {
        ["#", "%", "//", "sep="]
            .iter()
            .any(|mark| line.starts_with(mark))
    };
    let lines: Vec<(usize, &str)> = ((1..).zip(text.lines()))
        .map(|(number, line)| (number, line.trim().trim_start_matches('\u{feff}')))
        .map(|(number, line)| (number, line.split(" # ").next().unwrap_or(line)))
        .filter(|(_, line)| !line.is_empty() && !is_comment(line))
        .collect();
    let is_usual = |&mark: &u8| {
        2 * lines
            .iter()
            .filter(|(_, line)| line.contains(char::from(mark)))
            .count()
            > lines.len()
    };
    let separator = b"\t;,|".iter().copied().find(is_usual);
    let mut rows = Vec::new();
    for &(line, text) in &lines {
        let mut fields = match separator.filter(|&mark| text.contains(char::from(mark))) {
            Some(mark) => split(text, mark),
            None => split(&text.replace('\t', " "), b' '),
        };
        if separator == Some(b'\t') || separator.is_none_or(|mark| !text.contains(char::from(mark)))
        {
            fields.retain(|field| !field.is_empty());
        }
        let comment = fields.iter().skip(2).position(|field| is_comment(field));
        fields.truncate(comment.map_or(usize::MAX, |at| at + 2));
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        if separator == Some(b';') {
            // Where semicolons separate, commas are decimal.
            fields
                .iter_mut()
                .skip(2)
                .for_each(|field| *field = field.replace(',', "."));
        }
        rows.extend((!fields.is_empty()).then_some(Row { line, fields }));
    }
    rows
}

/// Cuts a line at each separator outside double quotes, within which `""` stands for one.
fn split(line: &str, separator: u8) -> Vec<String> {
    let mut is_quoted = false;
    let is_cut = |letter: char| {
        is_quoted ^= letter == '"';
        letter == char::from(separator) && !is_quoted
    };
    let unquote = |field: &str| match field
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(inner) => inner.trim().replace("\"\"", "\""),
        None => field.to_owned(),
    };
    line.split(is_cut).map(str::trim).map(unquote).collect()
}

/// If a row near the top holds column titles, drops it with any captions above it, and leaves the
/// others their two ends and their weight, in that order.
pub(crate) fn select_by_titles(rows: &mut Vec<Row>) {
    let titles = (rows.iter().take(3).enumerate()).find_map(|(at, row)| Some((at, columns(row)?)));
    let Some((at, columns)) = titles else {
        return;
    };
    if rows[..at]
        .iter()
        .any(|row| row.fields.len() == rows[at].fields.len())
    {
        return;
    }
    let width = rows[at].fields.len();
    rows.drain(..=at);
    // A row with more fields than titles stays as it is, and is refused later.
    for row in rows.iter_mut().filter(|row| row.fields.len() <= width) {
        let field = |&column: &usize| row.fields.get(column).cloned().unwrap_or_default();
        row.fields = columns.iter().map(field).collect();
        row.fields
            .pop_if(|field| field.is_empty() && columns.len() == 3);
    }
}

fn columns(row: &Row) -> Option<Vec<usize>> {
    let plain = |field: &String| field.to_lowercase().replace([' ', '_', '-'], "");
    let titles: Vec<String> = row.fields.iter().map(plain).collect();
    let find = |name: &str| {
        let is_suffix = |rest: &str| ["", "s", "id", "node", "nodeid", "vertex"].contains(&rest);
        (titles.iter()).position(|title| title.strip_prefix(name).is_some_and(is_suffix))
    };
    let weight = find("weight").or(find("value"));
    let ends = ENDS
        .iter()
        .find_map(|(first, second)| Some([find(first)?, find(second)?]));
    let ends = ends.or((weight == Some(2)).then_some([0, 1]))?;
    let third = (0..3).find(|column| titles.len() == 3 && !ends.contains(column));
    Some(ends.into_iter().chain(weight.or(third)).collect())
}
