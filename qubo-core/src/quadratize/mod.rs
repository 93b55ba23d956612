//! Any degree to degree two.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::error::Result;
use crate::qubo::{
    Bit, Flattening, Helper, Origin, Parabola, Polynomial, Product, Qubo, Structure, Term,
};

/// The QUBO whose first bits are those of `structure`.
///
/// Take any assignment of those bits, and the least energy over the new ones. It equals the cost
/// where no penalty is incurred. Elsewhere it is at least the cost, plus the groups' penalties,
/// plus the weight of each broken tie, plus the largest weight of a broken constraint.
pub(crate) fn quadratize(structure: Structure) -> Result<Qubo> {
    let mut names = Names {
        first: structure.num_bits() as Bit,
        ..Names::default()
    };
    let mut flattening = Flattening::default();
    let direct = (structure.direct_constraints()).map(|(c, origin)| (c.weight, &c.form, origin));
    for (scale, form, origin) in direct.chain([(1.0, &structure.higher, Origin::Cost)]) {
        for (coefficient, bits) in form.terms().filter(|term| term.1.len() > 2) {
            let weight = scale * coefficient;
            let (left, right) = bits.split_at(bits.len() / 2);
            let [i, j] = [left, right].map(|half| names.name(half, weight, weight));
            let term = Term {
                i,
                j,
                weight,
                origin,
            };
            flattening.terms.push(term);
        }
    }
    flattening.offset = structure.higher.constant;
    for parabola in structure.parabolas().filter(|p| p.form.degree() > 1) {
        let (low, high) = parabola.form.bounds();
        let mut form = Polynomial::constant(parabola.form.constant);
        for (c, bits) in parabola.form.terms() {
            let [a, b] = [low - c.min(0.0), high - c.max(0.0)].map(|rest| parabola.step(c, rest));
            form.push(c, &[names.name(bits, a.min(b), a.max(b))]);
        }
        form.merge();
        let form = Cow::Owned(form);
        flattening.parabolas.push(Parabola { form, ..parabola });
    }
    flattening.helpers = names.products.into_iter().map(Helper::Product).collect();
    Qubo::flattened(structure, flattening)
}

#[derive(Default)]
struct Names {
    first: Bit,
    products: Vec<Product>,
    known: HashMap<[Bit; 2], usize>,
}

impl Names {
    /// The bit for the product of `bits`, which by being on adds between `least` and `most`.
    fn name(&mut self, bits: &[Bit], least: f64, most: f64) -> Bit {
        if let [bit] = *bits {
            return bit;
        }
        let (left, right) = bits.split_at(bits.len() / 2);
        let factors = [left, right].map(|half| self.name(half, least, most));
        let index = *self.known.entry(factors).or_insert_with(|| {
            self.products.push(Product {
                factors,
                wrongly_off: 0.0,
                wrongly_on: 0.0,
            });
            self.products.len() - 1
        });
        self.products[index].wrongly_off += most.max(0.0);
        self.products[index].wrongly_on -= least.min(0.0);
        self.first + index as Bit
    }
}
