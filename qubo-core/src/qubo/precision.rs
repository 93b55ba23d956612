//! Whether the sums that make up a table are exact in an `f64`.

use super::layers::{Sink, visit};
use super::{Bit, Origin, Parabola, Quadratization, Structure};
use crate::model::lowest_bit;

/// A power of two that divides every contribution to the flat table.
pub(super) fn binary_unit(structure: &Structure, quadratization: &Quadratization) -> f64 {
    let table = &structure.table;
    let mut unit = BinaryUnit(lowest_bit(table.offset));
    table
        .linear
        .iter()
        .for_each(|&weight| unit.constant(weight));
    table.couplings().for_each(|term| unit.constant(term.2));
    visit(structure, quadratization, &mut unit);
    unit.0
}

struct BinaryUnit(f64);

impl Sink for BinaryUnit {
    fn constant(&mut self, value: f64) {
        self.0 = self.0.min(lowest_bit(value));
    }

    fn term(&mut self, _: Bit, _: Bit, weight: f64, _: Origin) {
        self.constant(weight);
    }

    fn parabola(&mut self, parabola: &Parabola<'_>) {
        let form = &parabola.form;
        let numbers = form
            .terms()
            .map(|term| term.0)
            .chain([form.constant, parabola.root]);
        let unit = numbers.map(lowest_bit).fold(f64::INFINITY, f64::min);
        self.0 = self.0.min(lowest_bit(parabola.weight) * unit * unit);
    }
}
