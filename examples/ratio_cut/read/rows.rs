//! Lines cut into fields, whatever separates them.

use super::{is_number, trim};

const COMMENT_MARKS: [&str; 5] = ["#", "%", "//", "sep=", "```"];

pub(super) struct Row {
    pub(super) line: usize,
    pub(super) fields: Vec<String>,
    /// The `weight` among the attributes that networkx writes after an edge.
    pub(super) attribute: Option<String>,
}

impl Row {
    /// Empty past the end of the row.
    pub(super) fn field(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", String::as_str)
    }
}

pub(super) struct Table {
    pub(super) rows: Vec<Row>,
    pub(super) comments: Vec<Row>,
    /// A space stands for any run of white space.
    pub(super) separator: char,
}

impl Table {
    pub(super) fn new(text: &str) -> Self {
        let mut lines = Vec::new();
        for (number, line) in (1..)
            .zip(text.lines())
            .filter(|(_, line)| !trim(line).is_empty())
        {
            let line = match is_comment(line) {
                true => line,
                false => &line[..find_outside_quotes(line, " # ").unwrap_or(line.len())],
            };
            let (line, attribute) = split_attributes(line);
            lines.push((number, line, attribute));
        }
        // A name may begin with `#`, so only a space after it makes a line a comment for certain.
        let may_be_data = |line: &&str| !is_comment(line) || is_hashtag(trim(line));
        let data: Vec<&str> = lines
            .iter()
            .map(|line| line.1)
            .filter(may_be_data)
            .collect();
        let separator = separator(&data);
        // Tabs that line text up come in runs of any length; those between cells do not.
        let mut tabs =
            (data.iter().map(|line| line.matches('\t').count())).filter(|&tabs| tabs > 0);
        let is_aligned =
            separator == '\t' && tabs.next().is_some_and(|n| tabs.any(|other| other != n));
        let has_hashtags = (data.iter()).any(|line| {
            line.contains('#')
                && (cut(line, separator, true).get(1)).is_some_and(|name| is_hashtag(name))
        });
        let (mut rows, mut comments) = (Vec::new(), Vec::new());
        for (line, text, attribute) in lines {
            let fields = cut(text, separator, is_aligned);
            let is_data = !is_comment(text) || (has_hashtags && is_hashtag(trim(text)));
            let list = if is_data { &mut rows } else { &mut comments };
            list.extend((!fields.is_empty()).then_some(Row {
                line,
                fields,
                attribute,
            }));
        }
        // A spreadsheet's table may begin in any column.
        let margin = |row: &Row| {
            row.fields
                .iter()
                .take_while(|field| field.is_empty())
                .count()
        };
        let margin = (rows.iter().filter(|row| row.fields.len() > 1).map(margin)).min();
        for row in rows.iter_mut().filter(|row| row.fields.len() > 1) {
            row.fields.drain(..margin.unwrap_or(0));
        }
        Self {
            rows,
            comments,
            separator,
        }
    }
}

pub(super) fn is_comment(text: &str) -> bool {
    let text = trim(text);
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
}

fn is_hashtag(text: &str) -> bool {
    (text.strip_prefix('#')).is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
}

/// The mark that most lines hold, unless white space explains them better.
fn separator(lines: &[&str]) -> char {
    let most = |test: &dyn Fn(&str) -> bool| {
        2 * lines.iter().filter(|line| test(line)).count() > lines.len()
    };
    let is_usual = |mark: &char| {
        most(&|line| find_outside_quotes(trim(line), mark.encode_utf8(&mut [0; 4])).is_some())
    };
    let has_decimal_comma = |line: &str| matches!(&words(line)[..], [u, v, weight] if !(u.clone() + v).contains(',') && is_number(weight));
    let mixes_blanks =
        |line: &str| trim(line).contains(' ') && line.split_whitespace().all(is_number);
    match ['\t', ';', ',', '|'].into_iter().find(is_usual) {
        Some('\t') if most(&mixes_blanks) => ' ',
        Some(',') if most(&has_decimal_comma) => ' ',
        mark => mark.unwrap_or(' '),
    }
}

/// A line's fields, without empty ones at the end. A line that lacks the separator is cut at blanks.
fn cut(line: &str, separator: char, skips_empty: bool) -> Vec<String> {
    if separator == ' ' || !line.contains(separator) {
        return words(line);
    }
    let mut fields = split(line, |c| c == separator);
    if skips_empty {
        fields.retain(|field| !field.is_empty());
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

/// The words of a line. Double quotes hold several together.
pub(super) fn words(line: &str) -> Vec<String> {
    let mut words = split(line, char::is_whitespace);
    words.retain(|word| !word.is_empty());
    words
}

/// Cuts a line at each separator outside double quotes, within which `""` stands for one.
fn split(line: &str, is_separator: impl Fn(char) -> bool) -> Vec<String> {
    let mut is_quoted = false;
    let is_cut = |letter: char| {
        is_quoted ^= letter == '"';
        is_separator(letter) && !is_quoted
    };
    let unquote = |field: &str| match field
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(inner) => trim(inner).replace("\"\"", "\""),
        None => field.to_owned(),
    };
    line.split(is_cut).map(trim).map(unquote).collect()
}

fn find_outside_quotes(line: &str, mark: &str) -> Option<usize> {
    let mut places = line.match_indices(mark).map(|(place, _)| place);
    // A row has few fields, so the cap only keeps a damaged one from taking quadratic time.
    (places.by_ref().take(64)).find(|&place| line[..place].matches('"').count().is_multiple_of(2))
}

/// Takes a Python dictionary off the end of a line, and gives the value of its `weight`.
fn split_attributes(line: &str) -> (&str, Option<String>) {
    let opening = ["{}", "{'"].iter().filter_map(|mark| line.find(mark)).min();
    let Some(opening) = opening.filter(|_| trim(line).ends_with('}')) else {
        return (line, None);
    };
    let (mut depth, mut quote) = (0, None);
    let ends_entry = |letter: char| {
        match (quote, letter) {
            (None, '\'' | '"') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            (None, '{' | '[' | '(') => depth += 1,
            (None, '}' | ']' | ')') => depth -= 1,
            _ => {}
        }
        quote.is_none() && (depth < 0 || (depth == 0 && letter == ','))
    };
    let weight = line[opening + 1..].split(ends_entry).find_map(|entry| {
        let (name, value) = entry.split_once(':')?;
        // NumPy prints its numbers as `np.float64(2.5)`.
        let value = value.rsplit('(').next()?.trim_matches([' ', ')', '\'']);
        (name.trim().eq_ignore_ascii_case("'weight'")).then(|| value.to_owned())
    });
    (&line[..opening], weight)
}
