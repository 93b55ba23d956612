//! A QUBO's energy beside the objective, at every feasible point.

use qubo::{Error, Model, Solution};

use crate::support::{bits_of, energies};

/// Each feasible point of a model whose variables are all called `x` or `y`, with the lowest
/// energy over the helper bits.
pub(crate) fn profile<T>(model: &Model<T>) -> Result<Vec<(Solution<T>, f64)>, Error> {
    let qubo = model.qubo()?;
    let is_decision = |&bit: &usize| qubo.name(bit).starts_with(['x', 'y']);
    let points = 1 << (0..qubo.num_bits()).take_while(is_decision).count();
    let mut lowest = vec![f64::INFINITY; points];
    for (mask, energy) in energies(qubo).into_iter().enumerate() {
        lowest[mask % points] = lowest[mask % points].min(energy);
    }
    let mut profile = Vec::new();
    for (mask, energy) in lowest.into_iter().enumerate() {
        let solution = model.decode(&bits_of(mask, qubo.num_bits()))?;
        profile.extend(solution.is_feasible().then_some((solution, energy)));
    }
    assert!(!profile.is_empty());
    Ok(profile)
}

/// The true worst error of a model that minimises, after checking that its bound holds.
#[track_caller]
pub(crate) fn worst_error<T>(model: &Model<T>) -> Result<f64, Error> {
    let errors = profile(model)?.into_iter();
    let worst = errors.fold(0.0, |worst: f64, (point, energy)| {
        worst.max((energy - point.objective()).abs())
    });
    let bound = bound(model)?;
    assert!(
        worst <= bound + 1e-7,
        "the error {worst} is past its bound {bound}"
    );
    Ok(worst)
}

#[track_caller]
pub(crate) fn bound<T>(model: &Model<T>) -> Result<f64, Error> {
    Ok(model.report()?.error_bound().expect("a proven bound"))
}

/// Checks the energy against `expected` at every point of a model that decodes to one number.
#[track_caller]
pub(crate) fn assert_energy(
    model: &Model<f64>,
    expected: impl Fn(f64) -> f64,
) -> Result<(), Error> {
    for (x, energy) in profile(model)? {
        let (x, wanted) = (*x, expected(*x));
        assert!(
            (energy - wanted).abs() < 1e-6,
            "at {x} the energy is {energy}, and not {wanted}"
        );
    }
    Ok(())
}
