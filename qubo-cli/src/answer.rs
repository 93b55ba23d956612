//! An answer in the file's own names, as text and as JSON.

use std::fmt::Write;

use qubo_core::formats::Instance;
use qubo_core::{Solution, Status};
use serde_json::Value;

use crate::read::Input;

/// The best point found for a file.
#[derive(Debug)]
pub struct Answer {
    pub(crate) objective: f64,
    pub(crate) status: Status,
    pub(crate) bound: Option<f64>,
    pub(crate) assignment: Vec<(String, f64)>,
    /// Further keys of the JSON.
    pub(crate) details: Vec<(&'static str, Value)>,
}

impl Answer {
    pub(crate) fn of_solution(solution: Solution<Vec<(String, f64)>>, input: &Input) -> Self {
        Self {
            objective: solution.objective(),
            status: solution.status(),
            bound: solution.bound(),
            assignment: solution.into_inner(),
            details: reading(input),
        }
    }

    pub(crate) fn of_bits(
        table: &Instance,
        bits: &[bool],
        is_optimal: bool,
        input: &Input,
    ) -> Self {
        let objective = table.objective(bits);
        let values = table.assignment(bits).into_iter();
        Self {
            objective,
            status: if is_optimal {
                Status::Optimal
            } else {
                Status::Feasible
            },
            bound: is_optimal.then_some(objective),
            assignment: values.map(|(name, value)| (name, value.into())).collect(),
            details: reading(input),
        }
    }

    /// The objective and the assignment alone.
    pub fn brief(&self, json: bool) -> String {
        match json {
            true => self.json(Vec::new()),
            false => self.text(""),
        }
    }

    /// With the status, the bound and the gap.
    pub(crate) fn full(&self, json: bool) -> String {
        let status = match self.status {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            _ => "infeasible",
        };
        if json {
            let mut fields = vec![
                ("status", status.into()),
                ("bound", self.bound.into()),
                ("gap", self.gap().into()),
            ];
            fields.extend(self.details.iter().cloned());
            return self.json(fields);
        }
        let bound = self.bound.map_or("none".into(), |bound| bound.to_string());
        let gap = self
            .gap()
            .map_or("none".into(), |gap| format!("{:.4}%", 100.0 * gap));
        self.text(&format!("status: {status}\nbound: {bound}\ngap: {gap}\n"))
    }

    /// The distance to the bound, as a share of the objective.
    fn gap(&self) -> Option<f64> {
        match (self.objective - self.bound?).abs() {
            0.0 => Some(0.0),
            distance => Some(distance / self.objective.abs()).filter(|gap| gap.is_finite()),
        }
    }

    fn text(&self, lines: &str) -> String {
        let mut text = format!("objective: {}\n{lines}assignment:", self.objective);
        for (name, value) in &self.assignment {
            let _ = write!(text, " {}={}", name.escape_debug(), value + 0.0);
        }
        text
    }

    /// Built by hand, since a JSON map would sort the variables by name.
    fn json(&self, fields: Vec<(&str, Value)>) -> String {
        let mut text = format!("{{\"objective\":{}", Value::from(self.objective));
        for (key, value) in fields {
            let _ = write!(text, ",\"{key}\":{value}");
        }
        let entries = self.assignment.iter();
        let entries: Vec<_> = entries
            .map(|(name, value)| format!("{}:{}", Value::from(name.as_str()), value + 0.0))
            .collect();
        format!("{text},\"assignment\":{{{}}}}}", entries.join(","))
    }
}

fn reading(input: &Input) -> Vec<(&'static str, Value)> {
    vec![
        ("format", input.format.to_string().into()),
        ("sense", input.problem.sense().into()),
    ]
}

/// What `--json` prints where there is no feasible point to give.
pub(crate) fn none_as_json(is_proven: bool) -> String {
    let status = if is_proven { "infeasible" } else { "unknown" };
    format!(r#"{{"objective":null,"status":"{status}","bound":null,"gap":null,"assignment":null}}"#)
}
