//! States a model step by step. The `qubo!` macro expands to calls of this.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use crate::compile::{approximate, encode};
use crate::error::{Error, Result, Site};
use crate::limits;
use crate::model::open::{self, OpenModel};
use crate::model::{
    Affine, Condition, Declaration, Domain, Expr, Levels, Node, NodeId, ONE, Problem, Requirement,
};
use crate::solve::{Model, Values};

/// States a model without the macro, for programs that learn its shape at run time.
///
/// No method fails: the first error is kept, and [`Builder::finish`] returns it.
///
/// ```
/// use qubo_core::{Builder, Domain};
///
/// let builder = Builder::new();
/// let x = builder.variable("x", Domain::int(1, 6));
/// let y = builder.variable("y", Domain::int(1, 6));
/// builder.require((x * y).eq(6));
/// builder.minimize(2 * x + y);
/// let model = builder.finish(move |values| (values.int(x), values.int(y)))?;
///
/// assert_eq!(*model.solve()?, (2, 3));
/// # Ok::<(), qubo_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    model: OpenModel,
    next_site: Cell<Option<Site>>,
    next_name: RefCell<Option<Arc<str>>>,
    has_objective: Cell<bool>,
    excludes_undefined: Cell<bool>,
    error: RefCell<Option<Error>>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// An empty model.
    pub fn new() -> Self {
        Self {
            model: OpenModel::new(),
            next_site: Cell::new(None),
            next_name: RefCell::new(None),
            has_objective: Cell::new(false),
            excludes_undefined: Cell::new(false),
            error: RefCell::new(None),
        }
    }

    /// Notes how the user wrote the next statement, so that errors and the report can quote it.
    pub fn at(&self, site: Site) -> &Self {
        self.next_site.set(Some(site));
        self
    }

    /// Names the next requirement or preference, for messages, violations and the report.
    pub fn named(&self, name: impl AsRef<str>) -> &Self {
        self.next_name.replace(Some(name.as_ref().into()));
        self
    }

    /// Declares a variable. For an array with a domain or a key for each element, declare each
    /// with its index in its name, as in `n[2]`; the report lists them together.
    #[track_caller]
    pub fn variable(&self, name: &str, domain: Domain) -> Expr {
        self.variables(name, &[], domain).pop().unwrap_or_default()
    }

    /// Declares an array of variables with these lengths, and returns them row by row.
    #[track_caller]
    pub fn variables(&self, name: &str, shape: &[usize], domain: Domain) -> Vec<Expr> {
        let site = self.site();
        // After a faulty domain the caller still gets variables to go on with.
        let levels = domain.levels(name).unwrap_or_else(|error| {
            self.fail(error.at(site));
            Levels::grid(0.0, 1.0, 1)
        });
        let declaration = Declaration {
            shape: shape.to_vec(),
            interval: domain.interval(),
            unbounded: domain.unbounded(),
            labels: domain.labels(),
            has_integer_type: domain.has_integer_type(),
            encoding: domain.encoding,
            ..Declaration::single(name.to_owned(), site)
        };
        self.declare(declaration, &levels)
    }

    /// Declares an ordering of `0..size`, and returns the item at each position.
    #[track_caller]
    pub fn permutation(&self, name: &str, size: usize) -> Vec<Expr> {
        let site = self.site();
        if size.saturating_mul(size) > limits::BITS {
            self.fail(too_many(name, "bits").at(site));
            return Vec::new();
        }
        let declaration = Declaration {
            shape: vec![size],
            is_permutation: true,
            ..Declaration::single(name.to_owned(), site)
        };
        self.declare(
            declaration,
            &Levels::grid(0.0, 1.0, size.saturating_sub(1) as u64),
        )
    }

    /// Asks for the lowest value of `objective`.
    #[track_caller]
    pub fn minimize(&self, objective: impl Into<Expr>) {
        self.set_objective(objective.into(), false);
    }

    /// Asks for the highest value of `objective`.
    #[track_caller]
    pub fn maximize(&self, objective: impl Into<Expr>) {
        self.set_objective(objective.into(), true);
    }

    /// Sets the largest approximation error allowed in [`Model::qubo`].
    #[track_caller]
    pub fn tolerance(&self, tolerance: f64) {
        let site = self.site();
        if tolerance >= 0.0 {
            self.edit(|problem| problem.objective.tolerance = Some(tolerance));
        } else {
            let message = format!("the tolerance is {tolerance}, but it must be 0 or more");
            self.fail(Error::invalid(message).at(site));
        }
    }

    /// Lowers an increasing function of the objective in its place. Call it after the objective.
    #[track_caller]
    pub fn transform(&self, map: impl FnOnce(Expr) -> Expr) {
        let site = self.site();
        if !self.has_objective.get() {
            let message = "there is no objective to transform; call `minimize` or `maximize` first";
            return self.fail(Error::invalid(message).at(site));
        }
        let objective = self.edit(|problem| problem.objective.node).unwrap_or(ONE);
        let transformed = self.node(map(self.expr(objective)), site);
        self.edit(|problem| problem.objective.transformed = Some(transformed));
    }

    /// Admits only points where `condition` holds. The penalty weight is derived.
    #[track_caller]
    pub fn require(&self, condition: impl Into<Condition>) {
        self.add_requirement(condition.into(), None, self.site());
    }

    /// As [`Builder::require`], with your own penalty weight.
    #[track_caller]
    pub fn require_weighted(&self, condition: impl Into<Condition>, weight: f64) {
        let site = self.site();
        if !(weight > 0.0 && weight.is_finite()) {
            let message = format!("the weight is {weight}, but it must be positive and finite");
            return self.fail(Error::invalid(message).at(site));
        }
        self.add_requirement(condition.into(), Some(weight), site);
    }

    /// Makes the objective worse by `cost` wherever `condition` does not hold.
    #[track_caller]
    pub fn prefer(&self, condition: impl Into<Condition>, cost: f64) {
        let site = self.site();
        if !(cost >= 0.0 && cost.is_finite()) {
            let message = format!("the cost is {cost}, but it must be finite and 0 or more");
            return self.fail(Error::invalid(message).at(site));
        }
        let preference = Requirement {
            condition: self.node(condition.into().0, site),
            weight: Some(cost),
            name: self.name(),
            site,
        };
        self.edit(|problem| problem.preferences.push(preference));
    }

    /// Makes a point infeasible where a division, logarithm, root or power is undefined, as in
    /// AMPL. Without this, [`Builder::finish`] refuses a model that has such a point.
    pub fn exclude_undefined(&self) {
        self.excludes_undefined.set(true);
    }

    /// The model, whose solutions are what `decode` makes of the variables' values.
    pub fn finish<T>(
        self,
        decode: impl Fn(&Values) -> T + Send + Sync + 'static,
    ) -> Result<Model<T>> {
        let mut problem = self.model.close().unwrap_or_default();
        if let Some(error) = self.error.take() {
            return Err(error);
        }
        add_preferences(&mut problem, self.has_objective.get())?;
        problem.check()?;
        encode::check(&problem)?;
        if self.excludes_undefined.get() {
            approximate::exclude_undefined(&mut problem)?;
        } else {
            approximate::check(&mut problem)?;
        }
        Ok(Model::new(
            self.model.id,
            problem,
            std::sync::Arc::new(decode),
        ))
    }

    /// Makes [`Builder::finish`] fail with `error`, unless an earlier one is waiting.
    pub(crate) fn fail(&self, error: Error) {
        self.error.borrow_mut().get_or_insert(error);
    }

    pub(crate) fn failed(&self) -> bool {
        self.error.borrow().is_some()
    }

    #[track_caller]
    fn site(&self) -> Site {
        self.next_site.take().unwrap_or(Site::caller())
    }

    fn name(&self) -> Option<u32> {
        let name = self.next_name.take()?;
        self.edit(|problem| {
            problem.requirement_names.push(name);
            problem.requirement_names.len() as u32 - 1
        })
    }

    fn edit<T>(&self, edit: impl FnOnce(&mut Problem) -> T) -> Option<T> {
        open::edit(self.model.id, |_, problem| edit(problem))
    }

    fn expr(&self, node: NodeId) -> Expr {
        Expr::new(self.model.id, node.into())
    }

    fn node(&self, expr: Expr, site: Site) -> NodeId {
        if expr.as_constant().is_none() && expr.model != self.model.id {
            let message = "this uses an expression from another model or another thread; \
                build each model from its own variables, on one thread";
            self.fail(Error::invalid(message).at(site));
            return ONE;
        }
        self.edit(|problem| problem.graph.node(expr.term))
            .unwrap_or(ONE)
    }

    fn declare(&self, declaration: Declaration, levels: &Levels) -> Vec<Expr> {
        let declared = self.edit(|problem| problem.variables.len()).unwrap_or(0);
        let count = (declaration.shape.iter()).fold(1usize, |n, &len| n.saturating_mul(len.max(1)));
        if count > limits::BITS - declared {
            self.fail(too_many(&declaration.name, "variables").at(declaration.site));
            return Vec::new();
        }
        let variables = self.edit(|problem| {
            let first = problem.declare(declaration, levels).index();
            let variables = problem.variables[first..].iter();
            variables.map(|variable| self.expr(variable.node)).collect()
        });
        variables.unwrap_or_default()
    }

    #[track_caller]
    fn set_objective(&self, objective: Expr, maximize: bool) {
        let site = self.site();
        if self.has_objective.replace(true) {
            let message = "a model has one objective, and this is its second; add them up in one";
            return self.fail(Error::invalid(message).at(site));
        }
        let node = self.node(objective, site);
        self.edit(|problem| {
            let objective = &mut problem.objective;
            (objective.node, objective.maximize, objective.site) = (node, maximize, site);
        });
    }

    fn add_requirement(&self, condition: Condition, weight: Option<f64>, site: Site) {
        let name = self.name();
        let root = match condition.as_constant() {
            Some(true) => return,
            Some(false) => self
                .edit(|problem| problem.graph.push(Node::NEVER))
                .unwrap_or(ONE),
            None => self.node(condition.0, site),
        };
        self.edit(|problem| {
            let conjuncts = problem.graph.conjuncts(root).into_iter();
            problem
                .requirements
                .extend(conjuncts.map(|condition| Requirement {
                    condition,
                    weight,
                    name,
                    site,
                }));
        });
    }
}

fn too_many(name: &str, what: &str) -> Error {
    let limit = limits::BITS;
    Error::too_large(format!(
        "`{name}` takes the model past its limit of {limit} {what}; make it smaller"
    ))
}

/// Charges the objective for each preference that does not hold.
fn add_preferences(problem: &mut Problem, has_objective: bool) -> Result<()> {
    let Problem {
        graph,
        objective,
        preferences,
        ..
    } = problem;
    if !has_objective {
        objective.node = graph.node(Affine::constant(0.0));
    }
    let Some(first) = preferences.first() else {
        return Ok(());
    };
    if objective.transformed.is_some() {
        let message = "a soft requirement adds a cost to the objective, which a transform would \
            distort; remove one of the two";
        return Err(Error::invalid(message).at(first.site));
    }
    let mut terms = vec![(objective.node, 1.0)];
    let free = graph.node(Affine::constant(0.0));
    for preference in preferences {
        let charged = graph.push(Node::Select(preference.condition, free, ONE));
        graph.sites.insert(charged, preference.site);
        terms.push((charged, objective.sign() * preference.weight.unwrap_or(0.0)));
    }
    objective.node = graph.weighted_sum(terms);
    Ok(())
}
