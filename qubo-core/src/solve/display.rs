//! Models and solutions as text.

use std::fmt;

use super::model::Model;
use super::solution::{Solution, Status, Violation};
use crate::digits::number;
use crate::model::write_lines;

/// The objective, the requirements and the domains, cut short where they are long.
impl<T> fmt::Display for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.problem(), f)
    }
}

/// The status, the objective, the variables and the requirements that do not hold.
impl<T> fmt::Display for Solution<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = match self.status() {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
        };
        write!(f, "{status}, objective {}", number(self.objective()))?;
        if let Some(bound) = self.bound().filter(|_| self.status() != Status::Optimal) {
            write!(f, ", bound {}", number(bound))?;
        }
        self.point.problem.write_point(f, &self.point.values)?;
        for (title, unmet) in [
            ("breaks", self.violations()),
            ("pays for", self.unmet_preferences()),
        ] {
            if !unmet.is_empty() {
                write!(f, "\n{title}")?;
                write_lines(f, unmet.len(), &mut unmet.iter().map(Violation::to_string))?;
            }
        }
        Ok(())
    }
}
