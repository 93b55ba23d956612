//! A structure arranged for search. All reads of a run share it.

use super::couplings::Couplings;
use super::forms::Forms;
use super::variables::{Spelling, Variables};
use crate::qubo::{Bit, Constraint, Polynomial, Structure};

pub(super) struct Landscape<'a> {
    pub(super) structure: &'a Structure,
    pub(super) variables: Variables<'a>,
    /// The table's couplings, but for those that a grid covers.
    pub(super) couplings: Couplings,
    pub(super) forms: Forms<'a>,
    /// No point has a lower energy.
    pub(super) floor: f64,
    /// The size of a typical coefficient of each rule.
    pub(super) strides: Vec<f64>,
}

impl<'a> Landscape<'a> {
    /// The landscape whose moves keep the one-of-many constraints that are likely to hold at the
    /// minimum, and whether that is in doubt for any of them.
    pub(super) fn firm(structure: &'a Structure) -> (Self, bool) {
        let stakes = std::cell::LazyCell::new(|| Stakes::new(structure));
        let exceeds = |constraint: &Constraint, stakes: &[f64]| {
            (constraint.form.bits().iter()).all(|&bit| constraint.weight >= stakes[bit as usize])
        };
        let variables = Variables::new(structure, |c| c.is_proven || exceeds(c, &stakes.largest));
        let in_doubt = (structure.constraints.iter().zip(&variables.implied))
            .any(|(c, &implied)| implied && !c.is_proven && !exceeds(c, &stakes.total));
        (Self::over(structure, variables), in_doubt)
    }

    /// The landscape in which any constraint can be broken.
    pub(super) fn loose(structure: &'a Structure) -> Self {
        Self::over(structure, Variables::new(structure, |_| false))
    }

    fn over(structure: &'a Structure, mut variables: Variables<'a>) -> Self {
        let table = &structure.table;
        let has_grids = !variables.grids.is_empty();
        let pairs = (table.couplings()).filter(|&(i, j, _)| !(has_grids && variables.covers(i, j)));
        let couplings = Couplings::new(table.num_bits(), pairs);
        let forms = Forms::new(structure, &variables.implied);
        let matters = |&bit: &Bit| {
            table.linear[bit as usize] != 0.0
                || !couplings.row(bit).0.is_empty()
                || !forms.touches(bit).is_empty()
        };
        for grid in &mut variables.grids {
            grid.watched = (0..grid.size)
                .filter(|&position| grid.row(position).iter().any(matters))
                .collect();
        }
        let stride = |form: &&Polynomial| {
            let total: f64 = form.terms().map(|(coefficient, _)| coefficient.abs()).sum();
            (total / form.len() as f64).max(1.0)
        };
        Self {
            structure,
            floor: floor(structure, &variables),
            strides: forms.polynomials[..forms.num_rules]
                .iter()
                .map(stride)
                .collect(),
            variables,
            couplings,
            forms,
        }
    }

    /// The work of setting up a state, in the units of [`State::work`](super::state::State::work).
    pub(super) fn size(&self) -> usize {
        100 + 6 * self.structure.num_bits() + self.couplings.len() + 3 * self.forms.size()
    }

    /// Whether `energy` is the least there can be, but for rounding.
    #[inline]
    pub(super) fn is_floor(&self, energy: f64) -> bool {
        energy <= self.floor + 4.0 * f64::EPSILON * self.floor.abs()
    }
}

/// For each bit, the largest term of the cost that holds it, and a bound on what its flip can gain.
struct Stakes {
    largest: Vec<f64>,
    total: Vec<f64>,
}

impl Stakes {
    fn new(structure: &Structure) -> Self {
        let largest: Vec<f64> = structure.table.linear.iter().map(|w| w.abs()).collect();
        let total = largest.clone();
        let mut stakes = Self { largest, total };
        for (i, j, weight) in structure.table.couplings() {
            stakes.add(&[i as Bit, j as Bit], weight, weight);
        }
        for (coefficient, bits) in structure.higher.terms() {
            stakes.add(bits, coefficient, coefficient);
        }
        for square in &structure.squares {
            let (low, high) = square.form.bounds();
            for (coefficient, bits) in square.form.terms() {
                let scaled = square.weight * coefficient;
                stakes.add(bits, scaled * coefficient, 2.0 * scaled * high.max(-low));
            }
        }
        for tie in structure.channels.iter().rev() {
            let followers = tie.quotient.bits().chain(tie.remainder.bits());
            let gain = followers.map(|bit| stakes.total[bit]).sum();
            stakes.add(tie.form.bits(), 0.0, gain);
        }
        // One constraint may have to give way to a heavier one.
        let rules = (structure.channels.iter().map(|tie| (&tie.form, tie.weight)))
            .chain(structure.constraints.iter().map(|c| (&c.form, c.weight)));
        for (form, weight) in rules {
            for &bit in form.bits() {
                stakes.total[bit as usize] = stakes.total[bit as usize].max(weight);
            }
        }
        stakes
    }

    fn add(&mut self, bits: &[Bit], term: f64, gain: f64) {
        for &bit in bits {
            self.largest[bit as usize] = self.largest[bit as usize].max(term.abs());
            self.total[bit as usize] += gain.abs();
        }
    }
}

/// Takes every term at its lowest, and of a one-hot dial's linear terms the lowest alone.
fn floor(structure: &Structure, variables: &Variables) -> f64 {
    let table = &structure.table;
    let mut floor = table.offset + structure.higher.bounds().0;
    let mut linear = table.linear.clone();
    for &(bit, on) in &variables.fixed {
        floor += f64::from(on) * std::mem::take(&mut linear[bit as usize]);
    }
    for dial in &variables.dials {
        if let Spelling::OneHot(bits) = &dial.spelling {
            let terms = bits
                .iter()
                .map(|&bit| std::mem::take(&mut linear[bit as usize]));
            floor += terms.fold(f64::INFINITY, f64::min);
        }
    }
    let terms = linear
        .into_iter()
        .chain(table.couplings().map(|(.., weight)| weight));
    floor += terms.map(|weight| weight.min(0.0)).sum::<f64>();
    for square in structure
        .squares
        .iter()
        .filter(|square| square.weight < 0.0)
    {
        let (low, high) = square.form.bounds();
        floor += square.weight * high.max(-low).powi(2);
    }
    floor
}
