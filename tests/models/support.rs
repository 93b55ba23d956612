//! Ground truth by plain enumeration.

use qubo::{Error, Model, Qubo};

pub(crate) type Outcome = Result<(), Error>;

pub(crate) fn bits_of(mask: usize, width: usize) -> Vec<bool> {
    (0..width).map(|bit| mask >> bit & 1 == 1).collect()
}

/// The energy of every assignment, added up from `terms()` as another solver would.
pub(crate) fn energies(qubo: &Qubo) -> Vec<f64> {
    let width = qubo.num_bits();
    assert!(width <= 24, "{width} bits are too many to enumerate");
    let mut energies = vec![0.0; 1 << width];
    energies[0] = qubo.offset();
    for (i, j, weight) in qubo.terms() {
        energies[1 << i | 1 << j] += weight;
    }
    for bit in 0..width {
        for block in energies.chunks_mut(2 << bit) {
            let (off, on) = block.split_at_mut(1 << bit);
            on.iter_mut().zip(off).for_each(|(on, off)| *on += *off);
        }
    }
    energies
}

/// The lowest energy, and every assignment that has it.
pub(crate) fn minima(qubo: &Qubo) -> (f64, Vec<Vec<bool>>) {
    let energies = energies(qubo);
    let lowest = energies.iter().copied().fold(f64::INFINITY, f64::min);
    let masks = (0..energies.len()).filter(|&mask| is_close(energies[mask], lowest));
    (
        lowest,
        masks.map(|mask| bits_of(mask, qubo.num_bits())).collect(),
    )
}

pub(crate) fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-7 * (1.0 + b.abs())
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64) {
    assert!(
        is_close(found, expected),
        "found {found}, expected {expected}"
    );
}

/// Checks `solve()`, and that every minimum of the table decodes to an optimum.
#[track_caller]
pub(crate) fn assert_optimum<T>(model: &Model<T>, optimum: f64) -> Outcome {
    assert_close(model.solve()?.objective(), optimum);
    assert_eq!(model.report()?.error_bound(), Some(0.0));
    let (energy, minima) = minima(model.qubo()?);
    assert_close(energy.abs(), optimum.abs());
    for bits in minima {
        let solution = model.decode(&bits)?;
        assert!(
            solution.is_feasible(),
            "a minimum breaks {:?}",
            solution.violations()
        );
        assert_close(solution.objective(), optimum);
    }
    Ok(())
}
