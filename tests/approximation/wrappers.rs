//! What each wrapper builds, against closed forms.

use qubo::qubo;

use crate::profile::{assert_energy, bound, profile, worst_error};
use crate::support::{Outcome, assert_close, assert_optimum};

#[test]
fn taylor_in_two_arguments() -> Outcome {
    let model = qubo!({
        let x: Real<-0.5, 0.25, step = 0.25>;
        let y: Real<-0.5, 0.25, step = 0.25>;
        minimize(taylor(exp(x) * sin(y) + x / (1 + y), order = 3, at = 0.0));
    })?;
    for (point, energy) in profile(&model)? {
        let (x, y) = (point.x, point.y);
        let first = y + x * y + x * x * y / 2.0 - y.powi(3) / 6.0;
        assert_close(energy, first + x * (1.0 - y + y * y));
    }
    assert!(bound(&model)? < 1.5 * worst_error(&model)?);
    Ok(())
}

#[test]
fn taylor_of_a_sum_is_centred_on_the_sum() -> Outcome {
    let model = qubo!({
        let x: [Int<1, 4>; 2];
        let size = x[0] + x[1];
        minimize(taylor(ln(size), order = 2, at = 8.0));
        size
    })?;
    assert_energy(&model, |t| 8f64.ln() - 1.5 + 2.0 * t / 8.0 - t * t / 128.0)
}

#[test]
fn free_centre_moves_and_a_fixed_one_stays() -> Outcome {
    let free = qubo!({
        let x: Int<0, 40>;
        minimize(taylor(exp(x / 10) - x / 5, order = 2));
    })?;
    assert_eq!(free.solve()?.x, 7);
    let fixed = qubo!({
        let x: Int<0, 40>;
        minimize(taylor(exp(x / 10) - x / 5, order = 2, at = 20.0));
    })?;
    // The parabola's vertex is at 20 − 10·(1 − 2/e²).
    let (_, minima) = crate::support::minima(fixed.qubo()?);
    assert_eq!(fixed.decode(&minima[0])?.x, 13);
    Ok(())
}

#[test]
fn chebyshev_is_near_minimax() -> Outcome {
    let model = qubo!({
        let x: Real<-1.0, 1.0>;
        minimize(chebyshev(x.powi(3), degree = 2));
    })?;
    // No parabola is closer to x³ than 1/4.
    assert!((0.249..0.3).contains(&worst_error(&model)?));
    Ok(())
}

#[test]
fn lagrange_meets_the_ends_and_the_middle() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 2.0, step = 0.25>;
        minimize(lagrange(2.0.powf(x), degree = 2));
        x
    })?;
    assert_energy(&model, |x| 1.0 + x / 2.0 + x * x / 2.0)
}

#[test]
fn splines_through_points() -> Outcome {
    let points = [(0.0, 0.0), (1.0, 1.0), (2.0, 0.0), (3.0, 1.0)];
    // At 0.5: the step, the chord, the parabola, and the natural cubic with a bend of −4 at 1.
    for (degree, half) in [(0, 0.0), (1, 0.5), (2, 0.75), (3, 0.75)] {
        let model = qubo!({
            let x: Real<0.0, 3.0, step = 0.5>;
            minimize(spline(x, points = points, degree = degree));
        })?;
        assert!(worst_error(&model)? < 1e-9);
        let values: Vec<_> = profile(&model)?
            .iter()
            .map(|p| (p.0.x, p.0.objective()))
            .collect();
        for (x, y) in points.into_iter().chain([(0.5, half)]) {
            assert!(
                values.iter().any(|v| v.0 == x && (v.1 - y).abs() < 1e-12),
                "{values:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn broken_line_on_a_long_range_is_exact_in_few_bits() -> Outcome {
    let model = qubo!({
        let x: Int<0, 63>;
        minimize(spline(
            x,
            points = [(0, 9), (10, 4), (37, 1), (63, 8)],
            degree = 1,
        ));
    })?;
    assert_optimum(&model, 1.0)
}

#[test]
fn exact_overrides_the_tolerance() -> Outcome {
    let model = qubo!({
        let x: Int<1, 500>;
        #[tolerance(10.0)]
        minimize(exact(ln(x)));
    })?;
    assert_eq!((model.qubo()?.num_bits(), bound(&model)?), (500, 0.0));
    Ok(())
}

#[test]
fn wrapper_fits_each_function_of_a_product() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 1.5, step = 0.1>;
        let y: Real<1.0, 2.5, step = 0.1>;
        minimize(chebyshev(exp(x) * ln(y), degree = 1));
    })?;
    assert_eq!(model.qubo()?.num_bits(), 8);
    assert!(worst_error(&model)? > 0.0);
    Ok(())
}

#[test]
fn wrapper_that_hides_the_feasible_points_is_named() -> Outcome {
    // The tangent at 2 lies above `ln`, and leaves out the points from 12 to 20.
    let model = qubo!({
        let x: Int<1, 20>;
        require(taylor(ln(x), order = 1, at = 2.0) <= 3 && x >= 12);
        minimize(x);
    });
    let message = match model.and_then(|model| model.solve()) {
        Ok(best) => format!("x = {}", best.x),
        Err(error) => error.to_string(),
    };
    assert!(message.contains("remove the wrapper"), "{message}");
    Ok(())
}
