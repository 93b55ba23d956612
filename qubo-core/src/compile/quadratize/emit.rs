//! Turns a cover into helper bits, terms and weights.
//!
//! **Why the weights suffice.** Take the last product bit. Being wrongly off can lower the energy
//! by no more than the terms that hold it can add, and being wrongly on by no more than they can
//! subtract. Its penalty charges just that, so the minimum over the bit is what its true value
//! gives. Put that value in: those terms then hold its factors, and the argument repeats for the
//! product before. A wrong helper may draw with the right one, but only at the true energy of the
//! structure's bits, so every minimum decodes to an optimum.
//!
//! The square of a tie or a constraint is never negative, whatever its product bits say. So such a
//! bit need only cost as much as the broken ties and the one constraint that it could hide.

use std::borrow::Cow;

use super::cover::{Cover, Goal};
use super::demand::Demand;
use super::identities::Writer;
use super::monomials::Factors;
use crate::qubo::{Bit, Helper, Origin, Parabola, Polynomial, Product, Structure};

/// What a wrong product bit could gain.
#[derive(Clone, Copy, Default)]
struct Stake {
    /// In the cost, by being off and by being on.
    off: f64,
    on: f64,
    /// By hiding all ties that it is part of, and the heaviest constraint.
    ties: f64,
    constraint: f64,
    /// The last penalty counted, so that each counts once.
    counted: Option<Origin>,
}

struct Stakes<'a> {
    cover: &'a Cover,
    stakes: Vec<Stake>,
}

impl Stakes<'_> {
    /// Notes that by being on, `factor` changes the cost by between `least` and `most`.
    #[inline]
    fn add(&mut self, factor: Bit, least: f64, most: f64) {
        if let Some(index) = self.cover.index(factor) {
            self.stakes[index].off += most.max(0.0);
            self.stakes[index].on -= least.min(0.0);
        }
    }

    /// Notes that a wrong `factor`, or a wrong factor of it, could hide the penalty `origin`.
    fn guard(&mut self, factor: Bit, origin: Origin, structure: &Structure) {
        let Some(index) = self.cover.index(factor) else {
            return;
        };
        let stake = &mut self.stakes[index];
        if stake.counted.replace(origin) == Some(origin) {
            return;
        }
        match origin {
            Origin::Tie(k) => stake.ties += structure.ties[k as usize].weight,
            Origin::Constraint(k) => {
                stake.constraint = stake
                    .constraint
                    .max(structure.constraints[k as usize].weight);
            }
            _ => {}
        }
        for factor in self.cover.products[index].into_iter().flatten() {
            self.guard(factor, origin, structure);
        }
    }

    fn add_parabola(&mut self, parabola: &Parabola<'_>, structure: &Structure) {
        let (low, high) = parabola.form.bounds();
        for (c, factor) in parabola.form.terms() {
            if parabola.origin == Origin::Cost {
                let rests = [low - c.min(0.0), high - c.max(0.0)];
                let [a, b] = rests.map(|rest| parabola.step(c, rest));
                self.add(factor[0], a.min(b), a.max(b));
            } else {
                self.guard(factor[0], parabola.origin, structure);
            }
        }
    }

    /// Passes each product's stake in the cost on to its factors.
    fn finish(mut self) -> Vec<Stake> {
        for (index, factors) in self.cover.products.iter().enumerate().rev() {
            let Stake { off, on, .. } = self.stakes[index];
            (factors.iter().flatten()).for_each(|&factor| self.add(factor, -on, off));
        }
        self.stakes
    }
}

/// Writes all that `demand` asks for in the way that `cover` chose.
pub(super) fn emit(demand: &Demand<'_>, cover: &Cover, structure: &Structure, out: &mut Writer) {
    let parabolas: Vec<_> = (demand.named.iter())
        .map(|parabola| with_names(parabola, demand, cover))
        .collect();
    let terms = || {
        let items = cover.items.iter();
        let items = items.filter(|item| item.goal != Goal::Name && !item.factors.is_empty());
        items.map(|item| (&demand.monomials[item.source as usize], &item.factors))
    };

    let stakes = vec![Stake::default(); cover.products.len()];
    let mut stakes = Stakes { cover, stakes };
    for (monomial, factors) in terms() {
        (factors.iter()).for_each(|&factor| stakes.add(factor, monomial.weight, monomial.weight));
    }
    (parabolas.iter()).for_each(|parabola| stakes.add_parabola(parabola, structure));
    let bits = emit_products(cover, &stakes.finish(), out);
    let bit = |factor: Bit| cover.index(factor).map_or(factor, |index| bits[index]);

    out.flattening.offset += demand.offset;
    out.flattening.terms.reserve(demand.monomials.len());
    for short in demand.monomials.iter().filter(|m| m.bits.len() <= 2) {
        out.term(short.weight, &short.bits, short.origin);
    }
    for (monomial, factors) in terms() {
        if let [a, b] = **factors {
            out.term(monomial.weight, &[bit(a), bit(b)], monomial.origin);
        } else {
            let factors: Factors = factors.iter().map(|&factor| bit(factor)).collect();
            out.term(monomial.weight, &factors, monomial.origin);
        }
    }
    for mut parabola in parabolas {
        // Products keep their order, so the form stays merged.
        parabola.form.to_mut().rename(bit);
        out.flattening.parabolas.push(parabola);
    }
    emit_blocks(demand, cover, out);
}

/// The parabola with each product in its form replaced by the factor that names it.
fn with_names(parabola: &Parabola<'_>, demand: &Demand<'_>, cover: &Cover) -> Parabola<'static> {
    let mut form = Polynomial::constant(parabola.form.constant);
    for (coefficient, bits) in parabola.form.terms() {
        let name = demand.name_numbers.get(bits);
        form.push(coefficient, name.map_or(bits, |&k| &cover.items[k].factors));
    }
    form.merge();
    Parabola {
        form: Cow::Owned(form),
        ..*parabola
    }
}

/// Returns the bit that each product was given.
fn emit_products(cover: &Cover, stakes: &[Stake], out: &mut Writer) -> Vec<Bit> {
    let mut bits = vec![0; cover.products.len()];
    for (index, (factors, stake)) in cover.products.iter().zip(stakes).enumerate() {
        let Some(factors) = factors else { continue };
        let hidden = stake.ties + stake.constraint;
        bits[index] = out.helper(Helper::Product(Product {
            factors: factors.map(|factor| cover.index(factor).map_or(factor, |k| bits[k])),
            wrongly_off: stake.off + hidden,
            wrongly_on: stake.on + hidden,
        }));
    }
    bits
}

fn emit_blocks(demand: &Demand<'_>, cover: &Cover, out: &mut Writer) {
    for block in &cover.blocks {
        let monomials = (block.monomials).map(|number| number.map(|k| &demand.monomials[k]));
        let weights = monomials.map(|monomial| monomial.map_or(0.0, |m| m.weight));
        let heaviest = (monomials.into_iter().flatten())
            .max_by(|a, b| a.weight.abs().total_cmp(&b.weight.abs()));
        let origin = heaviest.map_or(Origin::Cost, |monomial| monomial.origin);
        out.block(block.bits, weights, origin);
    }
}
