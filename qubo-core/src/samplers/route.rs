//! The choice between searching a QUBO's structure and its flat table.

use crate::qubo::Qubo;

/// Past this many couplings, expanding the squares costs more than vector lanes gain.
const EXPANDED_COUPLINGS: usize = 1 << 20;

/// Whether single flips on the flat table, which run in vector lanes, are the better search.
///
/// They are unless they are walled in: by a group, a channel, a constraint or a helper bit, or by
/// squared sums that charge more for one flip than a typical coupling does.
pub(super) fn prefers_flat(qubo: &Qubo) -> bool {
    let structure = qubo.structure();
    if structure.is_plain() {
        return true;
    }
    let only_linear_squares = structure.higher.is_empty()
        && structure.groups.is_empty()
        && structure.channels.is_empty()
        && structure.constraints.is_empty()
        && structure.squares.iter().all(|s| s.form.degree() <= 1);
    if !only_linear_squares || qubo.most_couplings() > EXPANDED_COUPLINGS {
        return false;
    }
    let mut walls = vec![0.0; structure.num_bits()];
    for square in &structure.squares {
        for (coefficient, bits) in square.form.terms() {
            walls[bits[0].index()] += square.weight.abs() * coefficient * coefficient;
        }
    }
    let table = &structure.table;
    let total: f64 = table.couplings().map(|(_, _, weight)| weight.abs()).sum();
    // Two couplings to a bit is the least at which they, and not the squares, shape the search.
    let typical = total / table.num_couplings().max(2 * walls.len()) as f64;
    walls.iter().all(|&wall| wall <= typical / 2.0)
}
