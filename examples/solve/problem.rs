//! What a file holds, and its answer.

use std::error::Error;
use std::fmt;
use std::path::Path;

use qubo::ErrorKind;
use qubo::formats::{self, Format, Instance, Program};
use qubo::samplers::Sampler;
use serde_json::Value;

/// The largest set of vertices with no edge between them, on a path of five.
const BUILT_IN: &str = "
p qubo 0 5 5 4
0 0 -1
1 1 -1
2 2 -1
3 3 -1
4 4 -1
0 1 2
1 2 2
2 3 2
3 4 2
";

pub(crate) enum Problem {
    Qubo(Box<Instance>),
    Model(Box<Program>),
}

pub(crate) struct Answer {
    objective: f64,
    assignment: Vec<(String, f64)>,
}

impl Problem {
    pub(crate) fn load(
        file: Option<&Path>,
        format: Option<Format>,
        maximize: bool,
    ) -> Result<Self, Box<dyn Error>> {
        let instance = match file {
            None => formats::parse(BUILT_IN, Format::Qbsolv)?,
            Some(file) => match format.map_or_else(|| detect(file), Ok)? {
                Format::Lp => {
                    let program = formats::read_lp(file)?;
                    if maximize && !program.is_maximized() {
                        return Err(
                            "the LP file says `Minimize`; drop --maximize, or change the file"
                                .into(),
                        );
                    }
                    return Ok(Self::Model(Box::new(program)));
                }
                format => formats::read_as(file, format)?,
            },
        };
        let instance = if maximize {
            instance.maximize()?
        } else {
            instance
        };
        Ok(Self::Qubo(Box::new(instance)))
    }

    /// Writes the QUBO, and says what the file's next reader must know.
    pub(crate) fn write(&self, out: &Path) -> Result<String, qubo::Error> {
        let format = Format::from_extension(out)?;
        let (qubo, maximized) = match self {
            Self::Qubo(instance) => (instance.qubo(), instance.is_maximized()),
            Self::Model(program) => (program.model().qubo()?, program.is_maximized()),
        };
        formats::write_as(qubo, out, format)?;
        let mut summary = format!(
            "wrote {} bits to {} as {format}",
            qubo.num_bits(),
            out.display()
        );
        if maximized != matches!(format, Format::Gset | Format::Mqlib) {
            summary += "\nthe objective is negated there, since that format has the opposite sense";
        }
        if qubo.offset() != 0.0 && !format.has_offset() {
            summary += "\nthe constant term is in a comment, which other tools leave out of their energies";
        }
        Ok(summary)
    }

    pub(crate) fn solve(&self, sampler: &dyn Sampler) -> Result<Answer, qubo::Error> {
        let (objective, assignment) = match self {
            Self::Qubo(instance) => {
                let samples = sampler.sample(instance.qubo())?;
                let bits = samples.best().bits();
                let values = instance.assignment(bits).into_iter();
                (
                    instance.objective(bits),
                    values.map(|(name, value)| (name, value.into())).collect(),
                )
            }
            Self::Model(program) => {
                let best = program.model().solve_with(sampler)?;
                (best.objective(), best.to_vec())
            }
        };
        Ok(Answer {
            objective,
            assignment,
        })
    }
}

fn detect(file: &Path) -> Result<Format, String> {
    if file.exists() && !file.is_file() && !file.is_dir() {
        return Err("a pipe can be read only once; give its format with --format".into());
    }
    formats::detect(file).map_err(|error| match error.kind() {
        ErrorKind::Invalid => format!("{error}\nsay which with --format"),
        _ => error.to_string(),
    })
}

impl Answer {
    /// Built by hand, since a JSON map would sort the variables by name.
    pub(crate) fn to_json(&self) -> String {
        let entry =
            |(name, value): &(String, f64)| format!("{}:{value}", Value::from(name.as_str()));
        let entries: Vec<_> = self.assignment.iter().map(entry).collect();
        let objective = Value::from(self.objective);
        format!(
            "{{\"objective\":{objective},\"assignment\":{{{}}}}}",
            entries.join(",")
        )
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "objective: {}\nassignment:", self.objective)?;
        (self.assignment.iter())
            .try_for_each(|(name, value)| write!(f, " {}={value}", name.escape_debug()))
    }
}
