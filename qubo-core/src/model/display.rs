//! Whole models, points and terms as text for the user. Long lists are cut short.

use std::fmt;

use super::condition::Condition;
use super::expr::Expr;
use super::node::VariableId;
use super::open;
use super::problem::{Declaration, Problem, Requirement};
use crate::digits::number;

/// The most lines in a section, and the most values in a line.
const LINES: usize = 30;
const VALUES: usize = 40;

/// Writes the first `lines` indented, each after a line break, and counts the others.
pub(crate) fn write_lines(
    f: &mut fmt::Formatter<'_>,
    count: usize,
    lines: &mut dyn Iterator<Item = String>,
) -> fmt::Result {
    lines
        .take(LINES)
        .try_for_each(|line| write!(f, "\n  {line}"))?;
    if count > LINES {
        write!(f, "\n  and {} more", count - LINES)?;
    }
    Ok(())
}

fn joined(items: impl ExactSizeIterator<Item = String>) -> String {
    let rest = if items.len() > VALUES { ", ..." } else { "" };
    items.take(VALUES).collect::<Vec<_>>().join(", ") + rest
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sense = if self.objective.maximize {
            "maximize"
        } else {
            "minimize"
        };
        write!(f, "{sense} {}", self.formula(self.objective.node.into()))?;
        let line = |requirement: &Requirement| {
            let name = self.requirement_name(requirement);
            let name = name.map(|name| format!("{name}: ")).unwrap_or_default();
            name + &self.formula(requirement.condition.into())
        };
        if !self.requirements.is_empty() {
            write!(f, "\nsubject to")?;
            write_lines(
                f,
                self.requirements.len(),
                &mut self.requirements.iter().map(line),
            )?;
        }
        write!(f, "\nwhere")?;
        let declared = self.declarations.iter().filter(|d| d.len() > 0);
        let count = declared.clone().count();
        write_lines(f, count, &mut declared.map(|d| self.domain_line(d)))
    }
}

impl Problem {
    /// Writes a line for each declaration, with its values in `point`.
    pub(crate) fn write_point(&self, f: &mut fmt::Formatter<'_>, point: &[f64]) -> fmt::Result {
        let line = |d: &Declaration| {
            let mut budget = VALUES;
            format!(
                "{} = {}",
                d.name,
                self.nested(point, d.first, &d.shape, &mut budget)
            )
        };
        write_lines(
            f,
            self.declarations.len(),
            &mut self.declarations.iter().map(line),
        )
    }

    fn nested(
        &self,
        point: &[f64],
        first: VariableId,
        shape: &[usize],
        budget: &mut usize,
    ) -> String {
        let Some((&len, inner)) = shape.split_first() else {
            return self.shown(first, point[first.index()]);
        };
        let (stride, mut items) = (inner.iter().product::<usize>(), Vec::new());
        for place in 0..len {
            let Some(left) = budget.checked_sub(1) else {
                items.push("...".into());
                break;
            };
            *budget = left;
            items.push(self.nested(
                point,
                VariableId::new(first.index() + place * stride),
                inner,
                budget,
            ));
        }
        format!("[{}]", items.join(", "))
    }

    fn shown(&self, id: VariableId, value: f64) -> String {
        let is_rounded = self.declaration_of(id).interval.is_some() || value.is_infinite();
        if is_rounded {
            number(value)
        } else {
            self.value_name(id, value + 0.0)
        }
    }

    fn domain_line(&self, declaration: &Declaration) -> String {
        let (id, name) = (declaration.first, &declaration.name);
        if declaration.is_permutation {
            return format!("{name} is a permutation of 0..{}", declaration.len());
        }
        let (levels, bounds) = (&self.variable(id).levels, self.bounds(id));
        let [low, high] = [bounds.low, bounds.high].map(|end| self.shown(id, end));
        let level = |level| self.shown(id, levels.value(level));
        let is_long = levels.step().is_some() && levels.top() > 3 && declaration.labels.is_none();
        let domain = match declaration.interval {
            Some(_) => format!("[{low}, {high}]"),
            None if bounds.low.is_infinite() => format!("{{{low}, ..., {high}}}"),
            None if is_long => format!("{{{low}, {}, ..., {high}}}", level(1)),
            None => format!(
                "{{{}}}",
                joined((0..levels.top() as usize + 1).map(|k| level(k as u64)))
            ),
        };
        let shape: String = declaration
            .shape
            .iter()
            .map(|len| format!("[{len}]"))
            .collect();
        format!("{name}{shape} in {domain}")
    }
}

/// The term as a formula. It can be read only while its model is being built.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let formula = || open::edit(self.model, |_, problem| problem.formula(self.term));
        let text = self.as_constant().map(number).or_else(formula);
        f.pad(text.as_deref().unwrap_or("<a term of a finished model>"))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_constant() {
            Some(holds) => holds.fmt(f),
            None => self.0.fmt(f),
        }
    }
}
