//! Running the command in a folder of its own, and reading files in the test's process.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use flate2::Compression;
use flate2::write::GzEncoder;
use qubo_cli::read::{self, Problem};
use qubo_core::formats::Program;
use qubo_core::{Error, Violation};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const QUBO: &str = env!("CARGO_BIN_EXE_qubo");
pub(crate) const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command");

/// The least of `small.nl`, at x = (2, 1, 1).
pub(crate) const SMALL_NL_OPTIMUM: f64 = 1.0 + std::f64::consts::E - 3.0;

pub(crate) fn input(name: &str) -> Vec<u8> {
    fs::read(Path::new(HERE).join("inputs").join(name)).unwrap()
}

pub(crate) fn text(name: &str) -> String {
    String::from_utf8(input(name)).unwrap()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A folder with a copy of the inputs, which is removed with this value.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(Path::new(HERE).join("inputs")).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments, which are separated by spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(QUBO);
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub(crate) fn solve(&self, arguments: &str) -> Value {
        self.run(&format!("solve {arguments} --json"))
            .ends(0, &[])
            .json()
    }
}

#[derive(Debug)]
pub(crate) struct Run {
    code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    /// Asserts the exit code, and that each of `parts` was printed.
    #[track_caller]
    pub(crate) fn ends(self, code: i32, parts: &[&str]) -> Self {
        let printed = |part: &&str| self.stdout.contains(part) || self.stderr.contains(part);
        assert!(
            self.code == Some(code) && parts.iter().all(printed),
            "{parts:?}: {self:#?}"
        );
        self
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub(crate) fn parse(name: &str, content: impl AsRef<[u8]>) -> Result<Problem, Error> {
    Ok(read::parse(content.as_ref(), name.as_ref(), None)?.problem)
}

#[track_caller]
pub(crate) fn program(name: &str, content: impl AsRef<[u8]>) -> Program {
    match parse(name, content).unwrap() {
        Problem::Model(program) => *program,
        Problem::Table(_) => panic!("{name} was read as a table"),
    }
}

/// The objective and the sum of the violations; `None` outside the domains.
pub(crate) fn score(program: &Program, point: &[(&str, f64)]) -> Option<(f64, f64)> {
    let solution = program
        .model()
        .evaluate(&point.iter().copied().collect())
        .ok()?;
    let violation = solution.violations().iter().map(Violation::amount).sum();
    Some((solution.objective(), violation))
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    let is_close = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(is_close, "{what}: {found} where {expected} is expected");
}

/// The binary form of a text `.nl` file that has the segments of `small.nl`.
pub(crate) fn binary_nl(text: &str, big_endian: bool) -> Vec<u8> {
    let arithmetic = if big_endian { " 0 0 2 1" } else { " 0 0 1 1" };
    let mut lines: Vec<_> = text.lines().collect();
    (lines[0], lines[5]) = ("b3 1 1 0", arithmetic);
    let mut bytes = (lines[..10].join("\n") + "\n").into_bytes();
    let mut segment = ' ';
    for line in &lines[10..] {
        let letter = line.chars().next().unwrap();
        segment = if letter.is_alphabetic() {
            letter
        } else {
            segment
        };
        let is_range = "rb".contains(segment);
        let has_letter = letter.is_alphabetic() || is_range;
        bytes.extend(has_letter.then_some(letter as u8));
        for (place, field) in line[usize::from(has_letter)..]
            .split_whitespace()
            .enumerate()
        {
            let is_real = is_range || letter == 'n' || !has_letter && place == 1 && segment != 'S';
            let (mut number, name) = match field.parse::<f64>() {
                Ok(value) if is_real => (value.to_le_bytes().to_vec(), ""),
                Ok(value) => ((value as i32).to_le_bytes().to_vec(), ""),
                Err(_) => ((field.len() as i32).to_le_bytes().to_vec(), field),
            };
            if big_endian {
                number.reverse();
            }
            bytes.extend(number.into_iter().chain(name.bytes()));
        }
    }
    bytes
}
