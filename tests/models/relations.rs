//! The six comparisons, for random models and their plain twins.

use qubo::{Condition, Expr};

/// A comparison of two terms, and the same test of their difference.
type Relation = (fn(Expr, Expr) -> Condition, fn(f64) -> bool);

pub(crate) const RELATIONS: [Relation; 6] = [
    (Expr::eq, |gap| gap == 0.0),
    (Expr::ne, |gap| gap != 0.0),
    (Expr::lt, |gap| gap < 0.0),
    (Expr::le, |gap| gap <= 0.0),
    (Expr::gt, |gap| gap > 0.0),
    (Expr::ge, |gap| gap >= 0.0),
];
