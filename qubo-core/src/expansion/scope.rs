//! One use of `qubo!`, and the statements that add to it.

use std::cell::RefCell;
use std::rc::Rc;

use super::guards::{GUARDS, Guard, reached};
use super::numbers::STORED;
use super::place::{BUILDER, Place, fail, site};
use super::reachable;
use crate::{Builder, Condition, Error, Expr, Model, Values, limits};

/// A check that a requirement further down the block may yet satisfy.
type Deferred = Box<dyn FnOnce()>;

thread_local! {
    static DEFERRED: RefCell<Vec<Deferred>> = const { RefCell::new(Vec::new()) };
}

/// Runs `check` under the current guards, once all requirements are known.
pub(super) fn defer(check: impl FnOnce(&[Guard]) + 'static) {
    let guards = GUARDS.with_borrow(Clone::clone);
    if BUILDER.with_borrow(Option::is_none) {
        return check(&guards);
    }
    DEFERRED.with_borrow_mut(|checks| checks.push(Box::new(move || check(&guards))));
}

/// One use of `qubo!`.
pub struct Scope {
    builder: Rc<Builder>,
    outer: Outer,
}

/// The state of a block around this one, set aside while this one runs.
struct Outer(Option<Rc<Builder>>, Vec<Guard>, Vec<Deferred>);

impl Drop for Outer {
    fn drop(&mut self) {
        BUILDER.set(self.0.take());
        GUARDS.set(std::mem::take(&mut self.1));
        DEFERRED.set(std::mem::take(&mut self.2));
        STORED.take();
        reachable::forget();
    }
}

impl Default for Scope {
    fn default() -> Self {
        let builder = Rc::new(Builder::new());
        STORED.take();
        let outer = Outer(
            BUILDER.replace(Some(builder.clone())),
            GUARDS.take(),
            DEFERRED.take(),
        );
        Self { builder, outer }
    }
}

impl Scope {
    /// The builder, set to quote `place`.
    pub fn at(&self, place: Place) -> &Builder {
        self.builder.at(site(place))
    }

    /// An array of permutations, row by row; the last of `shape` is their size.
    pub fn permutations(&self, name: &str, shape: &[usize], at: Place) -> Vec<Expr> {
        let Some((&size, outer)) = shape.split_last() else {
            return Vec::new();
        };
        let lengths = shape.iter().chain([&size]);
        if lengths.fold(1_usize, |bits, &length| bits.saturating_mul(length.max(1))) > limits::BITS
        {
            let error = Error::too_large(format!(
                "`{name}` takes the model past its limit of {} bits; make it smaller",
                limits::BITS
            ));
            self.builder.fail(error.at(site(at)));
            return Vec::new();
        }
        let mut names = vec![name.to_owned()];
        for &length in outer {
            let longer = |name| (0..length).map(move |index| format!("{name}[{index}]"));
            names = names.into_iter().flat_map(longer).collect();
        }
        let names = names.iter().take_while(|_| !self.failed());
        names
            .flat_map(|name| self.at(at).permutation(name, size))
            .collect()
    }

    /// Whether an error has been recorded.
    pub fn failed(&self) -> bool {
        self.builder.failed()
    }

    /// Ends a model that has failed, with its error.
    pub fn abandon<T>(self) -> Result<Model<T>, Error> {
        self.finish(|_| unreachable!("a model that has failed is never decoded"))
    }

    /// Ends the model.
    pub fn finish<T>(
        self,
        decode: impl Fn(&Values) -> T + Send + Sync + 'static,
    ) -> Result<Model<T>, Error> {
        DEFERRED.take().into_iter().for_each(|check| check());
        drop(self.outer);
        let builder = Rc::into_inner(self.builder);
        (builder.expect("no statement is running at the end of the block")).finish(decode)
    }
}

/// How hard a requirement is.
#[derive(Clone, Copy)]
pub enum Strength {
    /// It holds, with a derived penalty weight.
    Hard,
    /// It holds, with this penalty weight.
    Weighted(f64),
    /// Breaking it has this cost.
    Soft(f64),
}

/// Requires `condition` wherever the current statement is reached.
pub fn constrain(condition: Condition, strength: Strength, name: Option<String>, place: Place) {
    let Some(builder) = BUILDER.with_borrow(Clone::clone) else {
        return fail(
            place,
            format_args!(
                "no `qubo!` block is running on this thread, so this requirement has no model; \
                 call its function from the block"
            ),
        );
    };
    let condition = reached().map_or(condition, |reached| !reached | condition);
    if let Some(name) = name {
        builder.named(name);
    }
    match (builder.at(site(place)), strength) {
        (builder, Strength::Hard) => builder.require(condition),
        (builder, Strength::Weighted(weight)) => builder.require_weighted(condition, weight),
        (builder, Strength::Soft(cost)) => builder.prefer(condition, cost),
    }
}

/// Stands for a branch that would panic. The model fails unless no feasible point takes it.
pub fn never_taken(place: Place) {
    defer(move |guards| {
        if reachable::points(&[Expr::default()], guards, false).is_none_or(|all| !all.is_empty()) {
            fail(
                place,
                format_args!(
                    "the decision variables can reach a case that has no value here; give it one, \
                     or rule it out by their domains or a `require`"
                ),
            );
        }
    });
}

/// Cuts `items` into the rows of the last dimension of `shape`.
pub fn rows<T>(items: Vec<T>, shape: &[usize]) -> Vec<Vec<T>> {
    let Some((&width, outer)) = shape.split_last() else {
        return Vec::new();
    };
    let mut items = items.into_iter();
    (0..outer.iter().product())
        .map(|_| items.by_ref().take(width).collect())
        .collect()
}

/// The name of the variables at `position` of an `#[each]` declaration.
pub fn element_name(stem: &str, position: usize) -> String {
    format!("{stem}[{position}]")
}
