//! The builder, with the `if`s on decision variables that are open around the current statement.

use std::cell::RefCell;

use super::place::{PENDING, Place, quoted, site};
use super::truth::{Logic, select_condition};
use crate::{Builder, Condition, Error, Expr, Model, Values, limits};

/// One use of `qubo!`.
#[derive(Default)]
pub struct Scope {
    builder: Builder,
    /// Each open `if`, and whether its first branch is the one being built.
    open: RefCell<Vec<(Condition, bool)>>,
    _outer: OuterError,
}

/// The pending error of a model around this one, set aside while this one is built.
struct OuterError(Option<Error>);

impl Default for OuterError {
    fn default() -> Self {
        Self(PENDING.take())
    }
}

impl Drop for OuterError {
    fn drop(&mut self) {
        PENDING.set(self.0.take());
    }
}

/// Closes a branch when dropped.
pub struct Branch<'a>(Option<&'a Scope>);

impl Drop for Branch<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(scope) = self.0 {
            scope.open.borrow_mut().pop();
        }
    }
}

impl Scope {
    /// The builder, set to quote `place`.
    pub fn at(&self, place: Place) -> &Builder {
        self.collected().at(site(place))
    }

    /// The builder, which has been told of any pending error.
    fn collected(&self) -> &Builder {
        if let Some(error) = PENDING.take() {
            self.builder.fail(error);
        }
        &self.builder
    }

    /// Opens the branch in which `test` has the value `outcome`.
    #[inline]
    pub fn branch(&self, test: impl Logic, outcome: bool) -> Branch<'_> {
        if test.decided().is_some() {
            return Branch(None);
        }
        self.open.borrow_mut().push((test.into(), outcome));
        Branch(Some(self))
    }

    /// The condition under which the current statement is reached, unless it always is.
    fn reached(&self) -> Option<Condition> {
        let open = self.open.borrow();
        let tests = open
            .iter()
            .map(|&(test, holds)| if holds { test } else { !test });
        tests.reduce(|a, b| a & b)
    }

    /// `condition`, wherever the current statement is reached.
    pub fn implied(&self, condition: Condition) -> Condition {
        self.reached()
            .map_or(condition, |reached| !reached | condition)
    }

    /// `new` wherever the current statement is reached, and `old` elsewhere.
    pub fn assigned(&self, new: Expr, old: Expr, place: Place) -> Expr {
        self.reached()
            .map_or(new, |reached| quoted(reached.select(new, old), place))
    }

    /// [`Scope::assigned`] for conditions.
    pub fn assigned_condition(&self, new: Condition, old: Condition, _: Place) -> Condition {
        self.reached().map_or(new, |reached| {
            select_condition(reached, Some(new), Some(old))
        })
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
            self.collected().fail(error.at(site(at)));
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
        self.collected().failed()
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
        self.collected();
        self.builder.finish(decode)
    }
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
