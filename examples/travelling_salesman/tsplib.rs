//! The TSPLIB format (Reinelt 1991).

use std::collections::HashMap;
use std::path::Path;

use crate::cities::Cities;
use crate::text::{located, read_text};

/// A tour of n cities takes n³ terms, and a QUBO holds 2²⁷.
const MOST_CITIES: usize = 512;

/// A line's number, or 0 for the whole file, and what is wrong with it.
type Fault = (usize, String);

type Metric = fn(&[f64], &[f64]) -> f64;

/// A keyword's line, the text after it, and the numbers on the lines below.
#[derive(Default)]
struct Entry {
    line: usize,
    value: String,
    numbers: Vec<(usize, f64)>,
}

struct File(HashMap<String, Entry>);

pub(crate) fn read(path: &Path) -> Result<Cities, String> {
    let place = |fault| located(path, fault);
    let file = File::new(&read_text(path)?).map_err(place)?;
    let cities = cities(&file).map_err(place)?;
    let distances = &file.entry("EDGE_WEIGHT_TYPE").map_err(place)?.value;
    let count = cities.distance.len();
    eprintln!(
        "{}: read as TSPLIB: {count} cities, {distances} distances",
        path.display()
    );
    Ok(cities)
}

#[cfg(test)]
#[allow(dead_code, reason = "the benchmarks read only files")]
pub(crate) fn parse(text: &str) -> Result<Cities, Fault> {
    cities(&File::new(text)?)
}

fn cities(file: &File) -> Result<Cities, Fault> {
    if let Some(kind) = file
        .0
        .get("TYPE")
        .filter(|kind| !["TSP", "ATSP"].contains(&&*kind.value))
    {
        return Err((
            kind.line,
            format!(
                "type `{}` is no round trip; expected TSP or ATSP",
                kind.value
            ),
        ));
    }
    if let Some(fixed) = file.0.get("FIXED_EDGES_SECTION") {
        return Err((fixed.line, "fixed edges are not supported".into()));
    }
    let dimension = file.entry("DIMENSION")?;
    let n = (dimension.value.parse().ok())
        .filter(|n| (1..=MOST_CITIES).contains(n))
        .ok_or((
            dimension.line,
            format!(
                "expected a DIMENSION from 1 to {MOST_CITIES}, found `{}`",
                dimension.value
            ),
        ))?;
    let kind = file.entry("EDGE_WEIGHT_TYPE")?;
    let shown = (file.0.contains_key("DISPLAY_DATA_SECTION"))
        .then(|| file.points("DISPLAY_DATA_SECTION", n, 2))
        .transpose()?
        .map(|points| points.iter().map(|point| (point[0], point[1])).collect());
    if kind.value == "EXPLICIT" {
        return Ok(Cities {
            distance: file.matrix(n)?,
            places: shown,
        });
    }
    let metric = metric(&kind.value).ok_or((
        kind.line,
        format!("unknown EDGE_WEIGHT_TYPE `{}`", kind.value),
    ))?;
    let points = file.points(
        "NODE_COORD_SECTION",
        n,
        if kind.value.ends_with("3D") { 3 } else { 2 },
    )?;
    let between = |a: usize, b: usize| {
        if a == b {
            0.0
        } else {
            metric(&points[a], &points[b])
        }
    };
    // Latitude comes first, and belongs on the upright axis.
    let place = |p: &Vec<f64>| {
        if kind.value == "GEO" {
            (radians(p[1]), radians(p[0]))
        } else {
            (p[0], p[1])
        }
    };
    Ok(Cities {
        distance: (0..n)
            .map(|a| (0..n).map(|b| between(a, b)).collect())
            .collect(),
        places: shown.or_else(|| Some(points.iter().map(place).collect())),
    })
}

impl File {
    fn new(text: &str) -> Result<Self, Fault> {
        let (mut entries, mut section) = (HashMap::<String, Entry>::new(), None);
        for (line, text) in (1..).zip(text.lines().map(str::trim)) {
            let mut words = text
                .split(|c: char| c == ':' || c.is_whitespace())
                .filter(|word| !word.is_empty());
            if text.starts_with(char::is_alphabetic) {
                let keyword = words.next().unwrap_or_default().to_uppercase();
                if keyword == "EOF" {
                    break;
                }
                section = keyword.ends_with("_SECTION").then(|| keyword.clone());
                let value = words.next().unwrap_or_default().to_uppercase();
                let entry = Entry {
                    line,
                    value,
                    numbers: Vec::new(),
                };
                if entries.insert(keyword.clone(), entry).is_some()
                    && (section.is_some() || keyword == "DIMENSION")
                {
                    return Err((line, format!("{keyword} stands twice")));
                }
            } else if !text.is_empty() && !text.starts_with('#') {
                let entry = (section.as_ref().and_then(|name| entries.get_mut(name))).ok_or((
                    line,
                    "expected a keyword, such as DIMENSION or NODE_COORD_SECTION".into(),
                ))?;
                for word in words {
                    let number = word.parse().ok().filter(|number: &f64| number.is_finite());
                    entry.numbers.push((
                        line,
                        number.ok_or_else(|| (line, format!("`{word}` is not a number")))?,
                    ));
                }
            }
        }
        Ok(Self(entries))
    }

    fn entry(&self, keyword: &str) -> Result<&Entry, Fault> {
        (self.0.get(keyword)).ok_or((0, format!("{keyword} is missing; is this a TSPLIB file?")))
    }

    fn numbers(&self, section: &str, count: usize) -> Result<&[(usize, f64)], Fault> {
        let entry = self.entry(section)?;
        match entry.numbers.len() {
            found if found == count => Ok(&entry.numbers),
            found => Err((
                entry.line,
                format!("{section} holds {found} numbers, but DIMENSION calls for {count}"),
            )),
        }
    }

    /// The coordinates of each city, in the order of their numbers.
    fn points(&self, section: &str, n: usize, axes: usize) -> Result<Vec<Vec<f64>>, Fault> {
        let mut points = vec![Vec::new(); n];
        for row in self.numbers(section, n * (axes + 1))?.chunks(axes + 1) {
            let (line, city) = row[0];
            let point = (points.get_mut((city as usize).wrapping_sub(1)))
                .filter(|point| point.is_empty() && city.fract() == 0.0)
                .ok_or_else(|| {
                    (
                        line,
                        format!("expected a new city from 1 to {n}, found {city}"),
                    )
                })?;
            point.extend(row[1..].iter().map(|&(_, coordinate)| coordinate));
        }
        Ok(points)
    }

    fn matrix(&self, n: usize) -> Result<Vec<Vec<f64>>, Fault> {
        let format = self.entry("EDGE_WEIGHT_FORMAT")?;
        // One triangle by columns lists the same pairs as the other by rows.
        let is_listed: fn(usize, usize) -> bool = match &*format.value {
            "FULL_MATRIX" => |_, _| true,
            "UPPER_ROW" | "LOWER_COL" => |row, column| row < column,
            "LOWER_ROW" | "UPPER_COL" => |row, column| row > column,
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, column| row <= column,
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, column| row >= column,
            other => return Err((format.line, format!("unknown EDGE_WEIGHT_FORMAT `{other}`"))),
        };
        let cells = (0..n * n)
            .map(|at| (at / n, at % n))
            .filter(|&(a, b)| is_listed(a, b));
        let numbers = self.numbers("EDGE_WEIGHT_SECTION", cells.clone().count())?;
        let mut distance = vec![vec![0.0; n]; n];
        for ((a, b), &(_, number)) in cells.zip(numbers).filter(|&((a, b), _)| a != b) {
            distance[a][b] = number;
            if !is_listed(b, a) {
                distance[b][a] = number;
            }
        }
        Ok(distance)
    }
}

fn metric(name: &str) -> Option<Metric> {
    fn gaps(a: &[f64], b: &[f64]) -> impl Iterator<Item = f64> {
        a.iter().zip(b).map(|(a, b)| (a - b).abs())
    }
    fn square(a: &[f64], b: &[f64]) -> f64 {
        gaps(a, b).map(|gap| gap * gap).sum()
    }
    Some(match name {
        "EUC_2D" | "EUC_3D" => |a, b| square(a, b).sqrt().round(),
        "CEIL_2D" => |a, b| square(a, b).sqrt().ceil(),
        "ATT" => |a, b| (square(a, b) / 10.0).sqrt().ceil(),
        "MAN_2D" | "MAN_3D" => |a, b| gaps(a, b).sum::<f64>().round(),
        "MAX_2D" | "MAX_3D" => |a, b| gaps(a, b).fold(0.0, f64::max).round(),
        "GEO" => great_circle,
        _ => return None,
    })
}

/// From degrees, with minutes after the point.
#[expect(
    clippy::approx_constant,
    reason = "the published optima use this value of π"
)]
fn radians(angle: f64) -> f64 {
    3.141592 * (angle.trunc() + angle.fract() * 5.0 / 3.0) / 180.0
}

fn great_circle(a: &[f64], b: &[f64]) -> f64 {
    const EARTH_RADIUS: f64 = 6378.388;
    let (north_a, north_b) = (radians(a[0]), radians(b[0]));
    let east = (radians(a[1]) - radians(b[1])).cos();
    let cosine =
        ((1.0 + east) * (north_a - north_b).cos() - (1.0 - east) * (north_a + north_b).cos()) / 2.0;
    (EARTH_RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0).floor()
}
