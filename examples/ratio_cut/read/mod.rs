//! Graph files: which format a file has, and a reader for each.

mod columns;
mod edge_list;
mod gml;
mod listing;
mod numbered;
mod pajek;
mod rows;
mod titles;
mod xml;

use std::path::Path;

use crate::graph::Graph;
use crate::text::{located, read_text};
use listing::Listing;

#[derive(clap::Args, Clone, Default)]
pub(crate) struct Reading {
    /// The file's format [default: told from its content and extension]
    #[arg(long)]
    pub(crate) format: Option<Format>,
    /// The columns of an edge list's two ends and perhaps its weight, by title or counted from 1
    #[arg(long, value_delimiter = ',', value_name = "FROM,TO[,WEIGHT]")]
    pub(crate) columns: Vec<String>,
    /// Ignore the weights
    #[arg(long)]
    pub(crate) unweighted: bool,
    /// Read the first line as column titles
    #[arg(long, conflicts_with = "no_header")]
    pub(crate) header: bool,
    /// Read the first line as an edge, even if it could be an `n m` header or column titles
    #[arg(long)]
    pub(crate) no_header: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Edges,
    Konect,
    Sif,
    Gml,
    #[value(alias = "gexf")]
    Graphml,
    Dimacs,
    Metis,
    Pajek,
    Mtx,
}

/// A line's number, or 0 for the whole file, and what there is to say about it.
pub(crate) type Remark = (usize, String);

#[derive(Debug)]
pub(crate) struct Parsed {
    pub(crate) graph: Graph,
    /// The format and the columns that were assumed.
    pub(crate) assumed: String,
    pub(crate) warnings: Vec<Remark>,
}

/// Reads the file, and prints what was assumed and any warnings.
pub(crate) fn file(path: &Path, reading: &Reading) -> Result<Graph, String> {
    let place = |remark| located(path, remark);
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let parsed = parse(&read_text(path)?, &extension.to_lowercase(), reading).map_err(place)?;
    eprintln!("{}", place((0, parsed.assumed)));
    for warning in parsed.warnings {
        eprintln!("warning: {}", place(warning));
    }
    Ok(parsed.graph)
}

pub(crate) fn parse(text: &str, extension: &str, reading: &Reading) -> Result<Parsed, Remark> {
    let is_table = !reading.columns.is_empty() || reading.header || reading.no_header;
    let format = match reading.format.or_else(|| by_signature(text)) {
        Some(format) => format,
        None if is_table => Format::Edges,
        None => by_shape(text, extension)?,
    };
    if !reading.columns.is_empty() && format != Format::Edges {
        let message = "--columns applies to edge lists alone; add --format edges if this is one";
        return Err((0, message.into()));
    }
    let mut listing = Listing::new(reading.unweighted);
    let assumed = match format {
        Format::Edges => edge_list::read(text, reading, &mut listing),
        Format::Konect => edge_list::konect(text, &mut listing),
        Format::Sif => edge_list::sif(text, &mut listing),
        Format::Gml => gml::read(text, &mut listing),
        Format::Graphml => xml::read(text, &mut listing),
        Format::Dimacs => numbered::dimacs(text, &mut listing),
        Format::Metis => numbered::metis(text, &mut listing).map_err(|(line, message)| {
            let advice = "if this is an edge list and no METIS file, pass --format edges";
            (line, format!("{message}; {advice}"))
        }),
        Format::Pajek => pajek::read(text, &mut listing),
        Format::Mtx => numbered::matrix_market(text, &mut listing),
    }?;
    listing.finish(&assumed)
}

/// The format that the file declares in its first lines.
fn by_signature(text: &str) -> Option<Format> {
    let head: Vec<String> = (lines(text).take(1000))
        .map(|(_, line)| line.to_lowercase())
        .collect();
    let words_after = |skipped: &'static [&str]| {
        let is_skipped = |line: &&String| skipped.iter().any(|mark| line.starts_with(mark));
        let rest = head.iter().skip_while(is_skipped);
        rest.flat_map(|line| line.split_whitespace()).take(4)
    };
    let first = head.first()?;
    let banner = first.trim_start_matches('%').split_whitespace().next();
    match banner.filter(|_| first.starts_with('%')) {
        Some("matrixmarket") => return Some(Format::Mtx),
        Some("sym" | "asym" | "bip") => return Some(Format::Konect),
        _ => {}
    }
    let problem: Vec<&str> = words_after(&["c", "#", "%"]).collect();
    let opening: String = words_after(&["#", "creator", "version"]).collect();
    let section = words_after(&["%", "#", "/*"]).next().unwrap_or_default();
    let is_count = |word: &str| word.parse::<usize>().is_ok();
    if ["<?xml", "<!--", "<graphml", "<gexf"]
        .iter()
        .any(|tag| first.starts_with(tag))
    {
        Some(Format::Graphml)
    } else if opening.starts_with("graph[") {
        Some(Format::Gml)
    } else if ["*vertices", "*network"].contains(&section) {
        Some(Format::Pajek)
    } else {
        matches!(problem[..], ["p", kind, n, m] if !is_count(kind) && is_count(n) && is_count(m))
            .then_some(Format::Dimacs)
    }
}

/// Tells apart the formats that are bare rows of words.
fn by_shape(text: &str, extension: &str) -> Result<Format, Remark> {
    let mut rows = lines(text).filter(|(_, line)| !line.starts_with('%'));
    let Some((line, first)) = rows.next() else {
        return Ok(Format::Edges);
    };
    let counts: Result<Vec<usize>, _> = first.split_whitespace().map(str::parse).collect();
    let counts = counts.unwrap_or_default();
    let widths: Vec<usize> = (rows.map(|(_, row)| row.split_whitespace().count())).collect();
    let could_be_edges = [2, 3].iter().any(|w| widths.iter().all(|width| width == w));
    match (extension, &counts[..]) {
        ("sif", _) => Ok(Format::Sif),
        ("gml", _) => Ok(Format::Gml),
        ("graphml" | "gexf", _) => Ok(Format::Graphml),
        (_, &[n, m]) if could_be_edges && m == widths.len() && n != m => Ok(Format::Edges),
        ("graph" | "metis", [_, _, ..]) => Ok(Format::Metis),
        (_, &[n, _, ..]) if n >= widths.len() && is_metis(text) => match could_be_edges {
            false => Ok(Format::Metis),
            true => Err((
                line,
                "the file is valid both as METIS and as an edge list; pass --format metis or --format edges".into(),
            )),
        },
        _ if edge_list::is_sif(text) => Ok(Format::Sif),
        _ => Ok(Format::Edges),
    }
}

fn is_metis(text: &str) -> bool {
    numbered::metis(text, &mut Listing::new(false)).is_ok()
}

/// The lines that hold anything, trimmed, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let trimmed = text.lines().map(trim);
    (1..).zip(trimmed).filter(|(_, line)| !line.is_empty())
}

/// Also drops invisible marks, such as the byte-order marks of files that were joined.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || ['\u{feff}', '\u{200b}'].contains(&c))
}

fn is_number(text: &str) -> bool {
    (text.replacen(',', ".", 1).parse()).is_ok_and(f64::is_finite)
}

fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}

fn expected(line: usize, what: &str, found: &str) -> Remark {
    (line, format!("expected {what}, found `{}`", excerpt(found)))
}

/// Checks a count in the header on `line` against what follows it.
fn check_count(line: usize, announced: usize, found: usize, what: &str) -> Result<(), Remark> {
    if announced == found {
        return Ok(());
    }
    let cause = if found < announced {
        "; the file may be truncated"
    } else {
        ""
    };
    let message = format!("this line announces {announced} {what}, but {found} follow{cause}");
    Err((line, message))
}
