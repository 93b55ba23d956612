//! Tables that are coarsened to fit a device.

use qubo::{CompileOptions, Compiled, Error, ErrorKind, Model, qubo};

use crate::curve_models::{DESIGNED_ON, KEPT_ASIDE};
use crate::support::{Outcome, minima};

fn within<T>(model: &Model<T>, bits: usize) -> Result<Compiled<T>, Error> {
    model.compile(&CompileOptions::new().max_bits(bits))
}

/// Checks that the table's minimum is within its bound of `optimum`, and returns the bound.
#[track_caller]
fn check_minimum<T>(table: &Compiled<T>, optimum: f64) -> Result<f64, Error> {
    let bound = table.report().error_bound().expect("a proven bound");
    let (energy, minima) = minima(table.qubo());
    let point = table.decode(&minima[0])?;
    assert!(point.is_feasible() && (energy - point.objective()).abs() <= bound + 1e-9);
    assert!(
        (energy - optimum).abs() <= bound,
        "{energy} for {optimum}, bound {bound}"
    );
    Ok(bound)
}

#[test]
fn walls_shrink_to_fit_and_the_bound_grows() -> Outcome {
    for curve in [&DESIGNED_ON[0], &DESIGNED_ON[1], &KEPT_ASIDE[2]] {
        let (model, mut finer) = (curve.model()?, 0.0);
        for bits in [18, 12] {
            let table = within(&model, bits)?;
            assert!(
                (bits - 2..=bits).contains(&table.qubo().num_bits()),
                "{}",
                table.report()
            );
            let bound = check_minimum(&table, curve.optimum)?;
            assert!(bound > finer);
            finer = bound;
        }
    }
    Ok(())
}

#[test]
fn binary_codes_lose_bits_one_at_a_time_under_labels_of_their_own() -> Outcome {
    let model = qubo!({
        let x: [Real<-1.0, 1.0>; 3];
        minimize((x[0] - 0.3).powi(2) + (x[0] + x[1] - x[2]).powi(2) + x[2] * x[2]);
    })?;
    let table = within(&model, 14)?;
    assert_eq!(
        (table.qubo().num_bits(), table.qubo().name(0)),
        (14, "x[0]/31.0".into())
    );
    assert!(check_minimum(&table, 0.0)? < 0.05);
    Ok(())
}

#[test]
fn exact_table_of_whole_numbers_gives_way_to_a_fit() -> Outcome {
    let model = qubo!({
        let x: Int<1, 100>;
        minimize(x / 20 - ln(x));
    })?;
    assert_eq!(model.qubo()?.num_bits(), 99);
    assert!(check_minimum(&within(&model, 16)?, 1.0 - 20f64.ln())? < 1.0);
    Ok(())
}

#[test]
fn table_that_fits_is_left_alone() -> Outcome {
    let model = DESIGNED_ON[0].model()?;
    assert!(
        within(&model, 600)?
            .qubo()
            .terms()
            .eq(model.qubo()?.terms())
    );
    Ok(())
}

#[test]
fn impossible_limit_says_how_many_bits_are_needed() -> Outcome {
    let model = qubo!({
        let x: [Binary; 10];
        let y: Real<0.0, 1.0>;
        minimize(x.iter().sum() * y);
    })?;
    let error = within(&model, 11).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert!(
        error
            .to_string()
            .contains("needs 12 bits, but `max_bits` is 11"),
        "{error}"
    );
    assert_eq!(within(&model, 12)?.qubo().num_bits(), 12);
    Ok(())
}

#[test]
fn tolerance_of_the_user_outranks_the_limit() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 6.0>;
        #[tolerance(0.01)]
        minimize(sin(x));
    })?;
    let error = within(&model, 8).unwrap_err().to_string();
    assert!(error.contains("bits for its tolerance of 0.01"), "{error}");
    Ok(())
}
