//! Turns a cover into helper bits, terms and weights.
//!
//! **Why the weights suffice.** Take the last product bit. Being wrongly off can lower the energy
//! by no more than the terms that hold it can add, and being wrongly on by no more than they can
//! subtract. Its penalty charges just that, so the minimum over the bit is what its true value
//! gives. Put that value in: those terms then hold its factors, and the argument repeats for the
//! product before. A wrong helper may draw with the right one, but only at the true energy of the
//! structure's bits, so every minimum decodes to an optimum.
//!
//! The square of a channel or a constraint is never negative, whatever its product bits say. So such a
//! bit need only cost as much as the broken channels and the one constraint that it could hide.

use std::borrow::Cow;

use super::cover::{Cover, Goal};
use super::identities::Writer;
use super::monomials::Factors;
use super::targets::Targets;
use crate::qubo::{Bit, Helper, Origin, Parabola, Polynomial, ProductBit, Structure};

/// What a wrong product bit could gain.
#[derive(Clone, Copy, Default)]
struct Sensitivity {
    /// In the cost, by being off and by being on.
    off: f64,
    on: f64,
    /// By hiding all channels that it is part of, and the heaviest constraint.
    channels: f64,
    constraint: f64,
    /// The last penalty counted, so that each counts once.
    counted: Option<Origin>,
}

struct Sensitivities<'a> {
    cover: &'a Cover,
    sensitivities: Vec<Sensitivity>,
}

impl Sensitivities<'_> {
    /// Notes that by being on, `factor` changes the cost by between `least` and `most`.
    #[inline]
    fn add(&mut self, factor: Bit, least: f64, most: f64) {
        if let Some(index) = self.cover.index(factor) {
            self.sensitivities[index].off += most.max(0.0);
            self.sensitivities[index].on -= least.min(0.0);
        }
    }

    /// Notes that a wrong `factor`, or a wrong factor of it, could hide the penalty `origin`.
    fn guard(&mut self, factor: Bit, origin: Origin, structure: &Structure) {
        let Some(index) = self.cover.index(factor) else {
            return;
        };
        let sensitivity = &mut self.sensitivities[index];
        if sensitivity.counted.replace(origin) == Some(origin) {
            return;
        }
        match origin {
            Origin::Channel(k) => sensitivity.channels += structure.channels[k as usize].weight,
            Origin::Constraint(k) => {
                sensitivity.constraint = sensitivity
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

    /// Passes each product's sensitivity in the cost on to its factors.
    fn finish(mut self) -> Vec<Sensitivity> {
        for (index, factors) in self.cover.products.iter().enumerate().rev() {
            let Sensitivity { off, on, .. } = self.sensitivities[index];
            (factors.iter().flatten()).for_each(|&factor| self.add(factor, -on, off));
        }
        self.sensitivities
    }
}

/// Writes all that `targets` asks for in the way that `cover` chose.
pub(super) fn emit(targets: &Targets<'_>, cover: &Cover, structure: &Structure, out: &mut Writer) {
    let parabolas: Vec<_> = (targets.named.iter())
        .map(|parabola| with_names(parabola, targets, cover))
        .collect();
    let terms = || {
        let items = cover.items.iter();
        let items = items.filter(|item| item.goal != Goal::Name && !item.factors.is_empty());
        items.map(|item| (&targets.monomials[item.source as usize], &item.factors))
    };

    let sensitivities = vec![Sensitivity::default(); cover.products.len()];
    let mut sensitivities = Sensitivities {
        cover,
        sensitivities,
    };
    for (monomial, factors) in terms() {
        (factors.iter())
            .for_each(|&factor| sensitivities.add(factor, monomial.weight, monomial.weight));
    }
    (parabolas.iter()).for_each(|parabola| sensitivities.add_parabola(parabola, structure));
    let bits = emit_products(cover, &sensitivities.finish(), out);
    let bit = |factor: Bit| cover.index(factor).map_or(factor, |index| bits[index]);

    out.quadratization.offset += targets.offset;
    out.quadratization.terms.reserve(targets.monomials.len());
    for short in targets.monomials.iter().filter(|m| m.bits.len() <= 2) {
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
        out.quadratization.squares.push(parabola);
    }
    emit_blocks(targets, cover, out);
}

/// The parabola with each product in its form replaced by the factor that names it.
fn with_names(parabola: &Parabola<'_>, targets: &Targets<'_>, cover: &Cover) -> Parabola<'static> {
    let mut form = Polynomial::constant(parabola.form.constant);
    for (coefficient, bits) in parabola.form.terms() {
        let name = targets.name_numbers.get(bits);
        form.push(coefficient, name.map_or(bits, |&k| &cover.items[k].factors));
    }
    form.merge();
    Parabola {
        form: Cow::Owned(form),
        ..*parabola
    }
}

/// Returns the bit that each product was given.
fn emit_products(cover: &Cover, sensitivities: &[Sensitivity], out: &mut Writer) -> Vec<Bit> {
    let mut bits = vec![Bit::NONE; cover.products.len()];
    for (index, (factors, sensitivity)) in cover.products.iter().zip(sensitivities).enumerate() {
        let Some(factors) = factors else { continue };
        let hidden = sensitivity.channels + sensitivity.constraint;
        bits[index] = out.helper(Helper::Product(ProductBit {
            factors: factors.map(|factor| cover.index(factor).map_or(factor, |k| bits[k])),
            wrongly_off: sensitivity.off + hidden,
            wrongly_on: sensitivity.on + hidden,
        }));
    }
    bits
}

fn emit_blocks(targets: &Targets<'_>, cover: &Cover, out: &mut Writer) {
    for block in &cover.blocks {
        let monomials = (block.monomials).map(|number| number.map(|k| &targets.monomials[k]));
        let weights = monomials.map(|monomial| monomial.map_or(0.0, |m| m.weight));
        let heaviest = (monomials.into_iter().flatten())
            .max_by(|a, b| a.weight.abs().total_cmp(&b.weight.abs()));
        let origin = heaviest.map_or(Origin::Cost, |monomial| monomial.origin);
        out.block(block.bits, weights, origin);
    }
}
