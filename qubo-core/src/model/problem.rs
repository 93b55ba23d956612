//! A whole model: variables, an objective and requirements over one graph.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::domain::Encoding;
use super::graph::Graph;
use super::interval::Interval;
use super::levels::Levels;
use super::node::{Node, NodeId, ONE, VariableId};
use super::number::is_integer;
use super::operation::{Binary, Unary};
use super::value_numbering::FlatSum;
use crate::error::Site;

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) graph: Graph,
    pub(crate) declarations: Vec<Declaration>,
    /// The user's variables, then any that approximation defines.
    pub(crate) variables: Vec<Variable>,
    pub(crate) objective: Objective,
    pub(crate) requirements: Vec<Requirement>,
    /// Soft requirements. Their costs are part of the objective already.
    pub(crate) preferences: Vec<Requirement>,
    /// The names that the user gave to requirements and preferences.
    pub(crate) requirement_names: Vec<Arc<str>>,
    pub(crate) definitions: Vec<Definition>,
    /// The user's condition behind each one that approximation has restated.
    pub(crate) originals: HashMap<NodeId, NodeId>,
}

/// A run of variables with one name and one domain. Where a `let` gives each element a domain or a
/// key of its own, each is a declaration, and its name holds the index: `n[2]`.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) first: VariableId,
    /// The lengths of an array; empty for a single variable.
    pub(crate) shape: Vec<usize>,
    pub(crate) encoding: Option<Encoding>,
    /// The bounds of a real interval, on which the variables' levels are only a grid.
    pub(crate) interval: Option<(f64, f64)>,
    /// Whether the lower and the upper bound are infinite. The levels then stop far out.
    pub(crate) unbounded: [bool; 2],
    /// What each level stands for, if the user's values are no numbers.
    pub(crate) labels: Option<Arc<[String]>>,
    /// Whether the variables decode to an integer type.
    pub(crate) has_integer_type: bool,
    /// Whether the variables take each of `0..len` once between them.
    pub(crate) is_permutation: bool,
    pub(crate) site: Site,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) levels: Levels,
    /// Whether the domain goes on for ever below and above the levels.
    pub(crate) unbounded: [bool; 2],
    pub(crate) declaration: u32,
    /// The variable's one [`Node::Variable`].
    pub(crate) node: NodeId,
    /// Set if an equality fixes the variable to this polynomial in the free ones. It then has no
    /// bits, and nothing that is encoded mentions it.
    pub(crate) substitute: Option<NodeId>,
    /// Whether approximation has chosen a domain wall for its encoding.
    pub(crate) is_domain_wall: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub(crate) node: NodeId,
    pub(crate) maximize: bool,
    /// The objective under the user's `#[transform]`: what the QUBO's energy stands for.
    pub(crate) transformed: Option<NodeId>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) site: Site,
}

impl Default for Objective {
    fn default() -> Self {
        Self {
            node: ONE,
            maximize: false,
            transformed: None,
            tolerance: None,
            site: Site::default(),
        }
    }
}

impl Objective {
    /// The factor that makes it something to minimise.
    pub(crate) fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }
}

/// A condition that must hold. It is never an `And`: each side is a requirement of its own.
#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub(crate) condition: NodeId,
    /// The user's own penalty weight, or a preference's cost.
    pub(crate) weight: Option<f64>,
    /// An index into [`Problem::requirement_names`].
    pub(crate) name: Option<u32>,
    pub(crate) site: Site,
}

/// Two variables that follow a whole-valued polynomial: `form = divisor·quotient + remainder`.
/// Both count from 0, the remainder stays below the divisor, and either may have one level only.
/// Points where the form leaves their range must be infeasible.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) form: NodeId,
    pub(crate) divisor: u64,
    pub(crate) quotient: VariableId,
    pub(crate) remainder: VariableId,
    pub(crate) site: Site,
}

impl Variable {
    /// From the first level to the last, and on to infinity where there is no bound.
    pub(crate) fn span(&self) -> Interval {
        let [below, above] = self.unbounded;
        Interval::new(
            if below {
                f64::NEG_INFINITY
            } else {
                self.levels.low()
            },
            if above {
                f64::INFINITY
            } else {
                self.levels.high()
            },
        )
    }
}

impl Declaration {
    pub(crate) fn single(name: String, site: Site) -> Self {
        Self {
            name,
            first: VariableId::default(),
            shape: Vec::new(),
            encoding: None,
            interval: None,
            unbounded: [false; 2],
            labels: None,
            has_integer_type: true,
            is_permutation: false,
            site,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.shape.iter().product()
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = VariableId> + Clone + use<> {
        VariableId::range(self.first.index()..self.first.index() + self.len())
    }

    /// The place of one of its variables among them.
    pub(crate) fn place_of(&self, variable: VariableId) -> usize {
        variable.index() - self.first.index()
    }

    /// The name without any index, which the elements of one `let` share.
    pub(crate) fn stem(&self) -> &str {
        self.name.split('[').next().unwrap_or_default()
    }

    /// The name of one of its variables, such as `x[2][5]`.
    pub(crate) fn name_of(&self, variable: VariableId) -> String {
        let mut rest = self.place_of(variable);
        let mut indices = String::new();
        for len in self.shape.iter().rev() {
            indices.insert_str(0, &format!("[{}]", rest % len));
            rest /= len;
        }
        format!("{}{indices}", self.name)
    }
}

impl Problem {
    /// Adds the variables of `declaration`, and returns the first.
    pub(crate) fn declare(&mut self, mut declaration: Declaration, levels: &Levels) -> VariableId {
        let unbounded = declaration.unbounded;
        let first = VariableId::new(self.variables.len());
        declaration.first = first;
        for variable in declaration.variables() {
            self.variables.push(Variable {
                levels: levels.clone(),
                unbounded,
                declaration: self.declarations.len() as u32,
                node: self.graph.push(Node::Variable(variable)),
                substitute: None,
                is_domain_wall: false,
            });
        }
        self.declarations.push(declaration);
        first
    }

    /// Defines a quotient and a remainder of `form` with these top levels, and returns them. The
    /// form may use the variables of earlier definitions.
    pub(crate) fn define(
        &mut self,
        form: NodeId,
        divisor: u64,
        tops: [u64; 2],
        site: Site,
    ) -> [VariableId; 2] {
        let number = self.definitions.len();
        let [quotient, remainder] = [("piece", tops[0]), ("offset", tops[1])].map(|(role, top)| {
            let declaration = Declaration::single(format!("_{role}{number}"), site);
            self.declare(declaration, &Levels::grid(0.0, 1.0, top))
        });
        self.definitions.push(Definition {
            form,
            divisor,
            quotient,
            remainder,
            site,
        });
        [quotient, remainder]
    }

    /// Requires `condition`, which says part or all of what `original` does, and is printed as it.
    pub(crate) fn restate(&mut self, original: &Requirement, condition: NodeId) {
        if condition != original.condition {
            let first = self.originals.get(&original.condition).copied();
            (self.originals).insert(condition, first.unwrap_or(original.condition));
        }
        self.requirements.push(Requirement {
            condition,
            ..*original
        });
    }

    /// Rebuilds the objective, and all that the requirements consist of, on the `images` of some
    /// nodes. Each other node starts as its own image, and ends with what `rebuild` makes of it.
    pub(crate) fn replace(
        &mut self,
        images: &mut [NodeId],
        rebuild: &dyn Fn(&mut Graph, NodeId, &[NodeId]) -> NodeId,
    ) {
        let reached = self.graph.reached_from(self.roots());
        for id in (0..images.len()).filter(|&id| reached[id]) {
            if images[id] == NodeId::new(id) {
                images[id] = rebuild(&mut self.graph, NodeId::new(id), images);
            }
        }
        let objective = &mut self.objective;
        objective.node = images[objective.node.index()];
        objective.transformed = objective.transformed.map(|root| images[root.index()]);
    }

    /// Whether `root` would be of an integer type if the variables were plain numbers.
    pub(crate) fn has_integer_type(&self, root: NodeId) -> bool {
        let graph = &self.graph;
        let is_real =
            |id| matches!(graph[id], Node::Variable(v) if !self.declaration_of(v).has_integer_type);
        let mut has_type = true;
        graph.descendants([root], |id| {
            let (is_closed, opens) = match graph[id] {
                Node::Sum { .. } => (
                    graph.summands(id).iter().all(|term| is_integer(term.1)),
                    true,
                ),
                Node::Compare(..) => (true, false),
                Node::Lookup(data, ..) => {
                    let mut entries = graph.data[data as usize].values.iter();
                    (
                        entries.all(|&entry| is_integer(entry) || entry.is_nan()),
                        false,
                    )
                }
                // On integers this is what `div_euclid` makes.
                Node::Unary(Unary::Floor, _) => (
                    !graph.descendants([id], |_| true).into_iter().any(is_real),
                    false,
                ),
                Node::Unary(function, _) => (function == Unary::Abs, true),
                Node::Binary(Binary::Powf, ..) | Node::Quotient(..) => (false, false),
                Node::Apply(_) | Node::Curve(..) => (false, false),
                _ => (!is_real(id), true),
            };
            has_type &= is_closed;
            has_type && opens
        });
        has_type
    }

    /// The problem without the user's own penalty weights, if it has any.
    pub(crate) fn with_proven_weights(&self) -> Option<Self> {
        let has_weights = self.requirements.iter().any(|r| r.weight.is_some());
        let mut problem = has_weights.then(|| self.clone())?;
        (problem.requirements.iter_mut()).for_each(|requirement| requirement.weight = None);
        Some(problem)
    }

    /// The weight of each variable in `id` and its constant, if it is linear.
    pub(crate) fn linear(&self, id: NodeId) -> Option<(Vec<(VariableId, f64)>, f64)> {
        let sum = FlatSum::new(&self.graph, id, |node| node);
        let term = |(node, weight)| match self.graph[node] {
            Node::Variable(variable) => Some((variable, weight)),
            _ => None,
        };
        let terms = sum.terms.into_iter().map(term).collect::<Option<_>>()?;
        Some((terms, sum.constant))
    }

    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub(crate) fn declaration_of(&self, id: VariableId) -> &Declaration {
        &self.declarations[self.variable(id).declaration as usize]
    }

    pub(crate) fn name_of(&self, id: VariableId) -> String {
        self.declaration_of(id).name_of(id)
    }

    /// The names of all variables in order. Where declarations share a name, as in a loop or by
    /// shadowing, the second one's end in `#2`.
    pub(crate) fn unique_names(&self) -> impl Iterator<Item = String> {
        let mut seen = HashMap::<&str, usize>::default();
        let names = self.declarations.iter().flat_map(move |declaration| {
            let count = seen.entry(&declaration.name).or_default();
            *count += 1;
            let suffix = if *count > 1 {
                format!("#{count}")
            } else {
                String::new()
            };
            let ids = declaration.variables();
            ids.map(move |id| declaration.name_of(id) + &suffix)
        });
        // A declaration called `x[1]` can also clash with an element of an array `x`.
        let may_clash = self.declarations.iter().any(|d| d.name.contains('['));
        let mut taken = HashSet::default();
        names.map(move |name| {
            let (mut unique, mut count) = (name, 1);
            let len = unique.len();
            while may_clash && !taken.insert(unique.clone()) {
                count += 1;
                unique.replace_range(len.., &format!("#{count}"));
            }
            unique
        })
    }

    /// The label of a variable's `value`, or else the number.
    pub(crate) fn value_name(&self, id: VariableId, value: f64) -> String {
        let labels = self.declaration_of(id).labels.as_deref();
        let is_position = value >= 0.0 && value.fract() == 0.0;
        let label = labels.and_then(|labels| labels.get(value as usize));
        (label.filter(|_| is_position)).map_or_else(|| value.to_string(), String::clone)
    }

    pub(crate) fn requirement_name(&self, requirement: &Requirement) -> Option<&Arc<str>> {
        Some(&self.requirement_names[requirement.name? as usize])
    }

    /// The least and the greatest value of a variable. Either may be infinite.
    pub(crate) fn bounds(&self, id: VariableId) -> Interval {
        let variable = self.variable(id);
        match self.declaration_of(id).interval {
            Some((low, high)) if variable.levels.top() > 0 => Interval::new(low, high),
            _ => variable.span(),
        }
    }

    /// Whether a variable takes every value between its bounds.
    pub(crate) fn is_real(&self, id: VariableId) -> bool {
        self.declaration_of(id).interval.is_some() && self.variable(id).levels.top() > 0
    }

    /// A point of the domains: each variable as near to 0 as it can be, and permutations in order.
    pub(crate) fn first_point(&self) -> Vec<f64> {
        let value = |id| match self.declaration_of(id) {
            declaration if declaration.is_permutation => declaration.place_of(id) as f64,
            _ => self.nearest_value(id, 0.0),
        };
        VariableId::range(0..self.variables.len())
            .map(value)
            .collect()
    }

    /// The value in the variable's domain that is closest to `value`.
    pub(crate) fn nearest_value(&self, id: VariableId, value: f64) -> f64 {
        let levels = &self.variable(id).levels;
        match self.declaration_of(id).interval {
            Some((low, high)) => value.clamp(low, high),
            None => levels.value(levels.nearest(value)),
        }
    }

    /// The nodes that the objective, the requirements and the definitions consist of.
    pub(crate) fn roots(&self) -> impl Iterator<Item = NodeId> {
        let objective = [self.objective.node].into_iter();
        let conditions = self.requirements.iter().map(|r| r.condition);
        let forms = self.definitions.iter().map(|definition| definition.form);
        (objective.chain(self.objective.transformed))
            .chain(conditions)
            .chain(forms)
    }
}
