//! Pajek's `.net` files: `*Vertices n` with labels, and then sections of edges.

use super::listing::{Listing, numbered};
use super::rows::words;
use super::{Remark, expected, lines};

#[derive(Clone, Copy)]
enum Section {
    Labels,
    Pairs,
    /// A vertex and its neighbours on each line.
    Lists,
    /// With the row that comes next.
    Matrix(usize),
    /// Partitions, vectors and the like.
    Other,
}

pub(super) fn read(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let (mut section, mut vertices) = (Section::Other, 0..0);
    for (line, text) in lines(text).filter(|(_, line)| !line.starts_with(['%', '#', '/'])) {
        let fields = words(text);
        let field = |at: usize| fields.get(at).map_or("", String::as_str);
        if text.starts_with('*') {
            section = match &*field(0).to_lowercase() {
                "*vertices" if vertices.is_empty() => {
                    let count = field(1)
                        .parse()
                        .map_err(|_| expected(line, "`*Vertices COUNT`", text))?;
                    vertices = listing.add_numbered(line, "", count)?;
                    Section::Labels
                }
                "*edges" | "*arcs" => Section::Pairs,
                "*edgeslist" | "*arcslist" => Section::Lists,
                "*matrix" => Section::Matrix(0),
                "*network" if !vertices.is_empty() => {
                    return Err((line, "the file holds a second network; keep one".into()));
                }
                "*network" | "*vertices" | "*partition" | "*vector" | "*permutation"
                | "*cluster" => Section::Other,
                _ => return Err(expected(line, "a section such as `*Edges`", text)),
            };
            continue;
        }
        let vertex = |at: usize| numbered(line, field(at), &vertices);
        match section {
            Section::Labels if fields.len() > 1 => listing.rename(vertex(0)?, field(1)),
            Section::Pairs => {
                // Drawing options such as `c Red` may stand in the weight's place.
                let weight = Some(field(2))
                    .filter(|text| !text.starts_with(char::is_alphabetic) && !text.is_empty());
                listing.edge(line, [vertex(0)?, vertex(1)?], weight)?;
            }
            Section::Lists => {
                for at in 1..fields.len() {
                    listing.edge(line, [vertex(0)?, vertex(at)?], None)?;
                }
            }
            Section::Matrix(row) => {
                if fields.len() != vertices.len() || row >= vertices.len() {
                    return Err(expected(
                        line,
                        "a square matrix with a row for each vertex",
                        text,
                    ));
                }
                for column in vertices.clone().filter(|&at| field(at).parse() != Ok(0.0)) {
                    listing.edge(line, [row, column], Some(field(column)))?;
                }
                section = Section::Matrix(row + 1);
            }
            Section::Labels | Section::Other => {}
        }
    }
    match section {
        Section::Labels => Err((
            0,
            "no `*Edges` follow the vertices; the file may be truncated".into(),
        )),
        Section::Matrix(row) if row < vertices.len() => {
            Err((0, "the matrix lacks rows; the file may be truncated".into()))
        }
        _ => Ok("Pajek".into()),
    }
}
