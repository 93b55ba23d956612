//! Expressions as text, for messages and reports.

use std::path::Path;

use super::node::{Affine, Node, NodeId, ONE};
use super::operation::Binary;
use super::problem::{Problem, Requirement};
use crate::digits::number;
use crate::error::{Quote, Site};
use crate::order::Order;

/// Deeper terms and longer sums are cut short with an ellipsis.
const DEPTH: usize = 6;
const SUMMANDS: usize = 6;
const LENGTH: usize = 160;

/// A formula that the user asked to see has this many summands in its outer sums, and this length.
const FORMULA_SUMMANDS: usize = 16;
const FORMULA_LENGTH: usize = 480;

fn shortened(text: String, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

/// Whether a helper of the macro made the term, so that its site is none of the user's.
fn is_in_expansion(site: &Site) -> bool {
    let sources = Path::new(file!()).ancestors().nth(2);
    sources.is_some_and(|sources| Path::new(site.file).starts_with(sources.join("expansion")))
}

impl Problem {
    /// The user's own text for `id` where it is known, and otherwise a short rendering.
    pub(crate) fn print(&self, id: NodeId) -> String {
        match self.graph.sites.get(&id) {
            Some(site) if !site.text.is_empty() => site.text.to_owned(),
            _ => self.render(id),
        }
    }

    /// A short rendering of `id`, with the indices and data of this instance filled in.
    pub(crate) fn render(&self, id: NodeId) -> String {
        let text = self.term(self.originals.get(&id).copied().unwrap_or(id), DEPTH);
        shortened(text, LENGTH)
    }

    /// A longer rendering than a message has room for.
    pub(super) fn formula(&self, term: Affine) -> String {
        let text = if term == term.node.into() {
            self.term(term.node, DEPTH + 2)
        } else {
            self.sum(&self.terms(term), DEPTH + 1)
        };
        shortened(text, FORMULA_LENGTH)
    }

    /// Where `id` was written, or failing that, the `statement` that holds it.
    pub(crate) fn quote(&self, id: NodeId, statement: Site) -> Quote {
        let site = self
            .graph
            .sites
            .get(&id)
            .filter(|site| !is_in_expansion(site));
        let mut quote = Quote::from(site.copied().unwrap_or(statement));
        if quote.text.is_empty() {
            quote.text = self.render(id);
        }
        quote
    }

    /// Where `requirement` was written, after its name if it has one.
    pub(crate) fn quote_requirement(&self, requirement: &Requirement) -> Quote {
        let mut quote = self.quote(requirement.condition, requirement.site);
        if let Some(name) = self.requirement_name(requirement) {
            quote.text = format!("{name}: {}", quote.text);
        }
        quote
    }

    fn term(&self, id: NodeId, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return "...".into();
        };
        let plain = |id| self.term(id, depth);
        let tight = |id| self.operand(id, depth);
        match self.graph[id] {
            Node::One => "1".into(),
            node if node == Node::NEVER => "false".into(),
            Node::Variable(variable) => self.name_of(variable),
            Node::Sum { .. } => self.sum(&self.terms(id.into()), depth),
            Node::Product(a, b) => format!("{} * {}", tight(a), tight(b)),
            Node::Power(a, exponent) => format!("powi({}, {exponent})", plain(a)),
            Node::Quotient(a, b) if matches!(self.graph[b], Node::Product(..)) => {
                format!("{} / ({})", tight(a), plain(b))
            }
            Node::Quotient(a, b) => format!("{} / {}", tight(a), tight(b)),
            Node::Unary(function, a) => format!("{}({})", function.name(), plain(a)),
            Node::Binary(Binary::Rem, a, b) => format!("{} % {}", tight(a), tight(b)),
            Node::Binary(function, a, b) => {
                format!("{}({}, {})", function.name(), plain(a), plain(b))
            }
            Node::Compare(relation, a) => {
                let mut terms = self.terms(a.into());
                let constant = terms
                    .pop_if(|term| term.0 == ONE)
                    .map_or(0.0, |term| term.1);
                let left = self.sum(&terms, depth);
                let right = match terms[..] {
                    [(node, 1.0)]
                        if let Node::Variable(v) = self.graph[node]
                            && self.declaration_of(v).labels.is_some() =>
                    {
                        self.value_name(v, 0.0 - constant)
                    }
                    _ => number(0.0 - constant),
                };
                format!("{left} {} {right}", relation.symbol())
            }
            Node::And(a, b) => format!("{} && {}", tight(a), tight(b)),
            Node::Or(a, b) => format!("{} || {}", plain(a), plain(b)),
            Node::Not(a) => format!("!({})", plain(a)),
            Node::Select(condition, a, b) => {
                format!(
                    "if {} {{ {} }} else {{ {} }}",
                    plain(condition),
                    plain(a),
                    plain(b)
                )
            }
            Node::Lookup(_, row, None) => format!("data[{}]", plain(row)),
            Node::Lookup(_, row, Some(column)) => {
                format!("data[{}][{}]", plain(row), plain(column))
            }
            Node::Tabulated(_, row, column) => {
                let names: Vec<_> = [row]
                    .into_iter()
                    .chain(column)
                    .map(|v| self.name_of(v))
                    .collect();
                format!("table({})", names.join(", "))
            }
            Node::Apply(call) => {
                let arguments = self.graph.calls[call as usize]
                    .arguments
                    .iter()
                    .take(SUMMANDS);
                let arguments: Vec<_> = arguments.map(|&a| plain(a)).collect();
                format!("apply(f, {})", arguments.join(", "))
            }
            Node::Curve(_, a) => format!("curve({})", plain(a)),
            Node::Wrapped(wrapper, a) => {
                format!(
                    "{}({})",
                    self.graph.wrappers[wrapper as usize].name(),
                    plain(a)
                )
            }
            Node::Fault => "?".into(),
        }
    }

    fn operand(&self, id: NodeId, depth: usize) -> String {
        let loose = match self.graph[id] {
            Node::Sum { .. } => !matches!(self.graph.summands(id), [] | [(ONE, _)]),
            Node::Or(..) | Node::Select(..) => true,
            _ => false,
        };
        let text = self.term(id, depth);
        if loose { format!("({text})") } else { text }
    }

    /// The summands of `term` in the order of their making, with the constant last.
    fn terms(&self, term: Affine) -> Vec<(NodeId, f64)> {
        let (mut terms, mut constant) = (Vec::new(), term.offset);
        self.graph.flatten(term.node, |node, weight| match node {
            ONE => constant += term.scale * weight,
            _ => terms.push((node, term.scale * weight)),
        });
        terms.order_by_key(|&(node, _)| node);
        terms.extend((constant != 0.0).then_some((ONE, constant)));
        terms
    }

    fn sum(&self, terms: &[(NodeId, f64)], depth: usize) -> String {
        let most = if depth >= DEPTH {
            FORMULA_SUMMANDS
        } else {
            SUMMANDS
        };
        let mut text = String::new();
        for (place, &(node, weight)) in terms.iter().enumerate() {
            if place + 1 >= most && place + 1 < terms.len() {
                text += if place + 1 == most { " + ..." } else { "" };
                continue;
            }
            text += match (place, weight < 0.0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            text += &match (node, weight.abs()) {
                (ONE, size) => number(size),
                (_, 1.0) => self.operand(node, depth),
                (_, size) => format!("{} * {}", number(size), self.operand(node, depth)),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }
}
