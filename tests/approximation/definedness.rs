//! Terms that can be undefined are refused, and terms that cannot are not.

use qubo::{Builder, Condition, Domain, Error, ErrorKind, Expr};

type Term = fn(Expr, Expr) -> Expr;
type Requirement = fn(Expr, Expr) -> Condition;

const ANY: Requirement = |_, _| true.into();

fn build(domain: Domain, requirement: Requirement, term: Term) -> Result<(), Error> {
    let builder = Builder::new();
    let (x, y) = (
        builder.variable("x", domain.clone()),
        builder.variable("y", domain),
    );
    builder.require(requirement(x, y));
    builder.minimize(term(x, y));
    builder.finish(|_| ()).map(drop)
}

#[test]
fn undefined_terms_are_refused_with_a_remedy() {
    let (whole, real) = (Domain::int(0, 8), Domain::real(-1, 2));
    let cases: [(&Domain, Requirement, Term, &str); 13] = [
        (
            &whole,
            ANY,
            |x, _| x + 9 / x,
            "`x` can be 0 here, so this division is undefined; declare `Int<1, 8>` or add `require(x >= 1)`",
        ),
        (&whole, ANY, |x, y| 1 / (x - y), "add `require(x - y != 0)`"),
        (&whole, |_, y| y.ge(1), |x, _| x.ln(), "logarithm"),
        (&whole, |x, _| x.ln().ge(0), |x, _| x, "logarithm"),
        (&whole, ANY, |x, y| x % y, "remainder"),
        (&whole, ANY, |x, _| 1 / (0.1 * x - 0.3), "division"),
        (
            &whole,
            ANY,
            |x, _| Expr::lookup(&[1, 2, 3], x),
            "from 0 to 2",
        ),
        (
            &whole,
            ANY,
            |x, _| Expr::lookup(&[1; 9], x / 2),
            "whole numbers",
        ),
        (
            &whole,
            |x, _| x.le(2),
            |x, _| Expr::lookup(&[1.0, f64::NAN, 3.0], x),
            "at 1 is NaN",
        ),
        (&real, ANY, |x, _| 1 / (x - 0.123), "division"),
        (
            &real,
            ANY,
            |x, y| (x * x + y * y - 0.01).sqrt(),
            "can be negative",
        ),
        (&real, ANY, |x, _| x.tan(), "tangent"),
        (
            &real,
            ANY,
            |x, _| x.ge(0).select(x.ln(), 0),
            "require(x > 0)",
        ),
    ];
    for (domain, requirement, term, phrase) in cases {
        let error = build(domain.clone(), requirement, term).expect_err(phrase);
        assert_eq!(error.kind(), ErrorKind::Undefined);
        let message = error.to_string();
        assert!(
            message.contains(phrase) && message.contains("definedness.rs:"),
            "{message}"
        );
    }
}

#[test]
fn guarded_and_narrowed_terms_are_accepted() {
    let (whole, real) = (Domain::int(-4, 4), Domain::real(-1, 2));
    let cases: [(&Domain, Requirement, Term); 14] = [
        (&real, ANY, |x, _| {
            Expr::lookup(&[1, 2], x.floor().rem_euclid(2))
        }),
        (&whole, |x, _| x.ne(0), |x, _| 1 / x),
        (&whole, ANY, |x, _| 1 / (2 * x - 1)),
        (&whole, |x, y| (x + y).ge(7), |x, _| x.ln()),
        (&whole, |x, y| (x * y).ge(1), |x, _| 1 / x),
        (&whole, |x, _| x.le(0) | x.ln().ge(1), |x, _| x),
        (&whole, |x, y| x.ne(0) | y.ne(0), |x, y| 1 / (x * x + y * y)),
        (&whole, ANY, |x, _| {
            x.ge(0).select(Expr::lookup(&[1, 2, 3, 4, 5], x), 0)
        }),
        (&real, |x, y| x.ne(y), |x, y| 1 / (y - x).powi(2)),
        (&real, |x, y| (x + y).gt(1), |x, y| (x * 2 + y * 2 - 2).ln()),
        (&real, ANY, |x, _| x.eq(0).select(1, x.sin() / x)),
        (&real, ANY, |x, y| {
            (x.gt(0) & y.gt(0)).select((x * y).ln(), 0)
        }),
        (&real, ANY, |x, _| 1 / (x * x - x + 1)),
        (&real, ANY, |x, y| (x * x - x * y + y * y).sqrt()),
    ];
    for (index, (domain, requirement, term)) in cases.into_iter().enumerate() {
        assert_eq!(
            build(domain.clone(), requirement, term),
            Ok(()),
            "case {index}"
        );
    }
}
