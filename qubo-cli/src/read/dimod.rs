//! The binary files of dimod's `to_file()`: a BQM, and a CQM, which is a zip archive.

use std::io::{Cursor, Read};

use qubo_core::formats::reader::{
    Column, Line, ProgramBuilder, Quadratic, Style, Terms, check_claim, check_distinct, excerpt,
    label_name, malformed,
};
use qubo_core::formats::{Instance, Program};
use qubo_core::{Error, Expr};
use serde_json::Value;
use zip::ZipArchive;

use super::bytes::{Bytes, check_unpacked};
use crate::Result;

pub(super) const MAGIC: &[u8] = b"DIMOD";
pub(super) const BQM: &[u8] = b"DIMODBQM";
const CQM: &[u8] = b"DIMODCQM";
const EXPRESSION: &[u8] = b"DIMODEXPR";

/// The newest major version of both formats.
const VERSION: u8 = 2;

/// The codes of the types of variables.
const BINARY: u64 = 0;
const SPIN: u64 = 1;
const INTEGER: u64 = 2;
const REAL: u64 = 3;

fn damaged(part: &str) -> Error {
    malformed(format!("the file is damaged in {}", excerpt(part)))
}

/// The JSON object that follows the magic word and the version.
struct JsonHeader {
    version: u8,
    fields: Value,
    /// The length of the file.
    bytes: usize,
}

impl JsonHeader {
    fn read(source: &mut Bytes, magic: &[u8]) -> Result<Self> {
        let bytes = source.rest.len();
        if source.take(magic.len())? != magic {
            return Err(malformed(
                "of dimod's binary files only a BQM and a CQM are supported; convert the model to one",
            ));
        }
        let version = source.take(2)?[0];
        if version > VERSION {
            return Err(malformed(format!(
                "version {version} of dimod's format is not supported; save the model as JSON or LP"
            )));
        }
        let length = source.unsigned(4)? as usize;
        let fields = json(source.take(length)?, "its header")?;
        Ok(Self {
            version,
            fields,
            bytes,
        })
    }

    fn count(&self, pointer: &str) -> Result<usize> {
        let count = self.fields.pointer(pointer).and_then(Value::as_u64);
        Ok(count.ok_or_else(|| damaged("its header"))? as usize)
    }

    fn variables(&self, pointer: &str, bytes: usize) -> Result<usize> {
        check_claim(self.count(pointer)?, "variables", bytes, Line::default())
    }

    /// The bytes in a number of the NumPy type under `key`, which is of this `family`.
    fn width(&self, key: &str, family: &str) -> Result<usize> {
        let name = self.fields[key].as_str().unwrap_or("");
        match name.trim_start_matches('u').strip_prefix(family) {
            Some("32") => Ok(4),
            Some("64") => Ok(8),
            _ => Err(damaged("its header")),
        }
    }
}

fn json(bytes: &[u8], part: &str) -> Result<Value> {
    serde_json::from_slice(bytes).map_err(|_| damaged(part))
}

/// The content of the next section, whose length takes `width` bytes.
fn section<'a>(source: &mut Bytes<'a>, magic: &str, width: usize) -> Result<Bytes<'a>> {
    if source.take(magic.len())? != magic.as_bytes() {
        return Err(damaged(&format!("the section {magic}")));
    }
    let length = source.unsigned(width)? as usize;
    source.take(length).map(Bytes::little_endian)
}

/// The names of `size` variables: their `labels`, or else their indices.
fn names(labels: Option<Value>, size: usize) -> Result<Vec<String>> {
    match labels {
        None => Ok((0..size).map(|index| index.to_string()).collect()),
        Some(Value::Array(labels)) if labels.len() == size => {
            Ok(labels.iter().map(label_name).collect())
        }
        Some(_) => Err(damaged("the labels")),
    }
}

fn index(source: &mut Bytes, width: usize, size: usize) -> Result<usize> {
    match source.unsigned(width)? as usize {
        index if index < size => Ok(index),
        index => Err(malformed(format!(
            "index {index} is out of range for {size} variables"
        ))),
    }
}

pub(super) fn parse_bqm(bytes: &[u8]) -> Result<Instance> {
    let source = &mut Bytes::little_endian(bytes);
    let header = JsonHeader::read(source, BQM)?;
    let size = header.variables("/shape/0", header.bytes)?;
    let (bias, neighbour) = (
        header.width("dtype", "float")?,
        header.width("itype", "int")?,
    );
    let position = header.width("ntype", "int")?;
    let spins = match header.fields["vartype"].as_str() {
        Some("BINARY") => false,
        Some("SPIN") => true,
        _ => return Err(damaged("its header")),
    };
    let mut terms = Terms::new(Style {
        spins,
        ..Style::default()
    });
    terms.add_constant(source.float(bias)?);

    // Each variable has a list of its neighbours, so each coupling stands twice.
    let mut starts = Vec::new();
    for variable in 0..size {
        starts.push(source.unsigned(position)? as usize);
        terms.add(variable, variable, source.float(bias)?);
    }
    starts.push(header.count("/shape/1")?.saturating_mul(2));
    if starts[0] != 0 || !starts.is_sorted() {
        return Err(damaged("the lists of neighbours"));
    }
    for (variable, ends) in starts.windows(2).enumerate() {
        for _ in ends[0]..ends[1] {
            let (other, weight) = (index(source, neighbour, size)?, source.float(bias)?);
            if other < variable {
                terms.add_product(other, variable, weight);
            }
        }
    }
    let labels = match &header.fields["variables"] {
        Value::Bool(false) => None,
        Value::Bool(true) => Some(json(section(source, "VARS", 4)?.rest, "the labels")?),
        listed => Some(listed.clone()),
    };
    let names = names(labels, size)?;
    check_distinct(&names)?;
    terms.finish(size, names)
}

struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let unreadable = |error| malformed(format!("the archive is damaged or cut short: {error}"));
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let mut total = 0u64;
        for index in 0..zip.len() {
            total = total.saturating_add(zip.by_index_raw(index).map_err(unreadable)?.size());
        }
        check_unpacked(total)?;
        Ok(Self(zip))
    }

    fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    fn file(&mut self, name: &str) -> Result<Vec<u8>> {
        let file = self.0.by_name(name).map_err(|_| damaged(name))?;
        let (mut bytes, size) = (Vec::new(), file.size());
        // Reading on to the end checks the checksum, and a false size cannot pass the limit.
        match file.take(size + 1).read_to_end(&mut bytes) {
            Ok(read) if read as u64 == size => Ok(bytes),
            _ => Err(damaged(name)),
        }
    }

    fn number(&mut self, name: &str) -> Result<f64> {
        Bytes::little_endian(&self.file(name)?).float(8)
    }

    fn expression(&mut self, name: &str, program: &ProgramBuilder) -> Result<Expr> {
        let file = self.file(name)?;
        let source = &mut Bytes::little_endian(&file);
        let header = JsonHeader::read(source, EXPRESSION)?;
        let size = header.variables("/shape/0", header.bytes)?;
        let (bias, width) = (
            header.width("dtype", "float")?,
            header.width("itype", "int")?,
        );

        let mut indices = section(source, "INDX", 4)?;
        let variables = (0..size).map(|_| index(&mut indices, width, program.variables().len()));
        let variables = variables.collect::<Result<Vec<_>>>()?;
        let mut function = Quadratic {
            constant: section(source, "OFFS", 4)?.float(bias)?,
            ..Quadratic::default()
        };
        let mut linear = section(source, "LINB", 4)?;
        for &variable in &variables {
            function.linear.push((variable, linear.float(bias)?));
        }
        let products = &mut section(source, "QUAD", 8)?;
        for _ in 0..header.count("/shape/1")? {
            let (i, j) = (index(products, width, size)?, index(products, width, size)?);
            (function.products).push((variables[i], variables[j], products.float(bias)?));
        }
        Ok(program.expression(&function))
    }

    fn declare(&mut self, header: &JsonHeader, program: &mut ProgramBuilder) -> Result<()> {
        let file = self.file("varinfo")?;
        let size = header.variables("/num_variables", file.len())?;
        let records = &mut section(&mut Bytes::little_endian(&file), "VTYP", 4)?;
        let labels = match self.has("variable_labels.json") {
            true => Some(json(&self.file("variable_labels.json")?, "the labels")?),
            false => None,
        };
        for name in &names(labels, size)? {
            match (records.unsigned(1)?, records.float(8)?, records.float(8)?) {
                (SPIN, ..) => program.spin(name),
                (code @ (BINARY | INTEGER | REAL), low, high) => program.column(Column {
                    name,
                    low,
                    high,
                    integer: code != REAL,
                    line: Line::default(),
                })?,
                _ => return Err(damaged("varinfo")),
            }
        }
        Ok(())
    }

    /// Adds a hard constraint to the program, or gives the cost of a soft one.
    fn constraint(&mut self, label: &str, program: &ProgramBuilder) -> Result<Expr> {
        let part = |name| format!("constraints/{label}/{name}");
        let body = self.expression(&part("lhs"), program)?;
        let rhs = self.number(&part("rhs"))?;
        let (low, high) = match &self.file(&part("sense"))?[..] {
            b"<=" => (f64::NEG_INFINITY, rhs),
            b">=" => (rhs, f64::INFINITY),
            b"==" => (rhs, rhs),
            _ => return Err(damaged(&part("sense"))),
        };
        if !self.has(&part("weight")) {
            let name = label_name(&json(label.as_bytes(), label)?);
            program.row(&name, body, (low, high), Line::default())?;
            return Ok(Expr::default());
        }
        let violation = match (low == high, high == rhs) {
            (true, _) => (body - rhs).abs(),
            (false, true) => (body - rhs).max(0),
            (false, false) => (rhs - body).max(0),
        };
        let penalty = match &self.file(&part("penalty"))?[..] {
            b"linear" => violation,
            b"quadratic" if low == high => (body - rhs).powi(2),
            b"quadratic" => violation.powi(2),
            _ => return Err(damaged(&part("penalty"))),
        };
        Ok(self.number(&part("weight"))? * penalty)
    }
}

pub(super) fn parse_cqm(bytes: &[u8]) -> Result<Program> {
    let header = JsonHeader::read(&mut Bytes::little_endian(bytes), CQM)?;
    if header.version < VERSION {
        return Err(malformed(
            "version 1 of dimod's CQM format is not supported; load and save it with a current dimod",
        ));
    }
    let (mut archive, mut program) = (Archive::open(bytes)?, ProgramBuilder::default());
    archive.declare(&header, &mut program)?;
    let label = |name: &str| {
        Some(
            name.strip_prefix("constraints/")?
                .strip_suffix("/lhs")?
                .into(),
        )
    };
    let labels: Vec<String> = archive.0.file_names().filter_map(label).collect();
    let soft = labels
        .iter()
        .filter(|label| archive.has(&format!("constraints/{label}/weight")));
    if labels.len() != header.count("/num_constraints")?
        || soft.count() != header.count("/num_weighted_constraints")?
    {
        return Err(damaged("the list of constraints"));
    }
    let mut costs = vec![archive.expression("objective", &program)?];
    for label in &labels {
        costs.push(archive.constraint(label, &program)?);
    }
    program.finish(costs.into_iter().sum(), false)
}
