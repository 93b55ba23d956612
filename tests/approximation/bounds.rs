//! The bound holds, is close to the true error, and meets the tolerance.

use qubo::{Builder, Domain, Error, Expr, Model, qubo};

use crate::profile::{bound, worst_error};
use crate::support::Outcome;

type Term = fn(Expr) -> Expr;

const TERMS: [Term; 9] = [
    |x| x.ln(),
    |x| x.exp(),
    |x| (x * 3).sin() * x,
    |x| (x - 0.25).sqrt(),
    |x| 1 / x + x.tanh(),
    |x| (x * 4 - 5).sigmoid(),
    |x| (x * -2 + 3).softplus().powf(1.5),
    |x| x.powf(x) + (x / 2).tan().log2(),
    |x| (x.cos() + 2).log10() + x.ln_1p(),
];

fn model(
    top: u64,
    tolerance: Option<f64>,
    term: impl Fn(Expr) -> Expr,
) -> Result<Model<()>, Error> {
    let builder = Builder::new();
    builder.minimize(term(
        builder.variable("x", Domain::grid(0.25, 2.25, 2.0 / top as f64)),
    ));
    tolerance
        .into_iter()
        .for_each(|tolerance| builder.tolerance(tolerance));
    builder.finish(|_| ())
}

#[track_caller]
fn assert_tight(model: &Model<()>) -> Outcome {
    let (worst, bound) = (worst_error(model)?, bound(model)?);
    assert!(
        bound <= 3.0 * worst + 1e-7,
        "the bound {bound} is far above the error {worst}"
    );
    Ok(())
}

#[test]
fn bound_of_each_wrapper_is_within_three_times_the_error() -> Outcome {
    let wrappers: [(u64, Term); 5] = [
        (1023, |e| e.taylor(2, None)),
        (15, |e| e.taylor(4, Some(1.0))),
        (1023, |e| e.chebyshev(2)),
        (31, |e| e.lagrange(3)),
        (63, |e| e.spline(4, 1)),
    ];
    for term in TERMS {
        for (top, wrap) in wrappers {
            assert_tight(&model(top, None, |x| wrap(term(x)))?)?;
        }
    }
    Ok(())
}

#[test]
fn automatic_fit_meets_the_tolerance_with_a_tight_bound() -> Outcome {
    for term in TERMS {
        let model = model(255, Some(0.25), term)?;
        assert!(bound(&model)? <= 0.25);
        assert_tight(&model)?;
    }
    Ok(())
}

#[test]
fn bound_on_a_grid_too_fine_to_enumerate_is_tight() -> Outcome {
    let model = model(1 << 24, None, |x| x.exp().taylor(2, Some(1.0)))?;
    let worst = 2.25f64.exp() - 1f64.exp() * (1.0 + 1.25 + 1.25 * 1.25 / 2.0);
    assert!((worst..1.25 * worst).contains(&bound(&model)?));
    Ok(())
}

#[test]
fn tighter_tolerance_takes_more_bits() -> Outcome {
    let mut bits = Vec::new();
    for tolerance in [1e-1, 1e-3, 1e-6, 0.0] {
        let model = model(4095, Some(tolerance), |x| (x * 5).sin())?;
        assert!(bound(&model)? <= tolerance);
        bits.push(model.qubo()?.num_bits());
    }
    assert!(
        bits.is_sorted() && bits[2] < 400 && bits[3] >= 4096,
        "{bits:?}"
    );
    Ok(())
}

#[test]
fn default_tolerance_is_a_small_share_of_the_range() -> Outcome {
    let model = qubo!({
        let x: [Real<-1.0, 1.0>; 3];
        minimize(sin(1.7 * x[0] + x[1]) * exp(x[2]) + sqrt(2 + x[0] * x[1]));
    })?;
    assert!(bound(&model)? < 0.01, "{}", model.report()?);
    Ok(())
}

#[test]
fn distance_in_the_plane_is_one_table() -> Outcome {
    let model = qubo!({
        let x: [Real<-1.0, 1.0>; 2];
        minimize(sqrt((x[0] - 0.3).powi(2) + x[1].powi(2)) + cos(x[0]));
    })?;
    let report = model.report()?.to_string();
    assert!(report.contains("0 for inner terms, 0 slack, 0 for products"));
    assert!(model.qubo()?.num_bits() < 200 && bound(&model)? < 1e-3);
    Ok(())
}

#[test]
fn long_variables_with_irrational_weights_are_rounded_finely() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 1_000_000>; 2];
        minimize(abs(std::f64::consts::PI * x[0]
            - std::f64::consts::E * x[1]
            - 1));
    })?;
    assert!(bound(&model)? < 1e-3 * 3.2e6);
    Ok(())
}

#[test]
fn report_names_each_method() -> Outcome {
    let model = qubo!({
        let x: [Int<1, 60>; 3];
        minimize(ln(x[0]) + abs(x[1] - x[2]) + chebyshev(sqrt(x[2]), degree = 2));
    })?;
    let report = model.report()?.to_string();
    for phrase in [
        "ln(x[0])",
        "exact table of 60 values",
        "exact sign bit with an offset, 7 extra bits",
        "Chebyshev fit of degree 2",
    ] {
        assert!(report.contains(phrase), "{report}");
    }
    Ok(())
}
