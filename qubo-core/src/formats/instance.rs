//! A problem as a file states it.

use crate::error::{Error, Result};
use crate::limits;
use crate::qubo::{Bit, Quadratization, Qubo, Structure, TableBuilder};

/// A QUBO from a file, with the file's own sense, values and numbering.
#[derive(Clone, Debug)]
pub struct Instance {
    qubo: Qubo,
    style: Style,
}

/// How a file speaks of its variables and its objective.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Whether the objective is maximised.
    pub maximized: bool,
    /// Whether the variables are −1 or +1.
    pub spins: bool,
    /// Whether the first variable is labelled 1.
    pub counts_from_one: bool,
}

impl Instance {
    /// The function to minimise: the file's objective, negated if that is maximised.
    pub fn qubo(&self) -> &Qubo {
        &self.qubo
    }

    /// Keeps only [`Instance::qubo`].
    pub fn into_qubo(self) -> Qubo {
        self.qubo
    }

    /// Whether the file's objective is to be maximised.
    pub fn is_maximized(&self) -> bool {
        self.style.maximized
    }

    /// Whether the file's variables are spins, −1 or +1.
    pub fn has_spins(&self) -> bool {
        self.style.spins
    }

    /// Maximises the file's objective, for the formats that cannot say so themselves.
    pub fn maximize(self) -> Result<Self> {
        self.with_sense(true)
    }

    /// Minimises the file's objective, also where its format stands for a maximum.
    pub fn minimize(self) -> Result<Self> {
        self.with_sense(false)
    }

    /// Takes the numbers of a file that was read as bits for the fields and couplings of spins.
    pub fn over_spins(self) -> Result<Self> {
        if self.style.spins {
            return Ok(self);
        }
        let style = Style {
            spins: true,
            ..self.style
        };
        self.restated(style, Terms::add)
    }

    fn with_sense(self, maximized: bool) -> Result<Self> {
        if self.style.maximized == maximized {
            return Ok(self);
        }
        let style = Style {
            maximized,
            ..self.style
        };
        self.restated(style, Terms::add_bits)
    }

    /// Hands the objective's terms to `add`, for an instance of another style.
    fn restated(self, style: Style, add: fn(&mut Terms, usize, usize, f64)) -> Result<Self> {
        let qubo = &self.qubo;
        let sign = if self.style.maximized { -1.0 } else { 1.0 };
        let mut terms = Terms::new(style);
        terms.add_constant(sign * qubo.offset());
        for (i, j, weight) in qubo.terms() {
            add(&mut terms, i, j, sign * weight);
        }
        let named = (0..qubo.num_bits()).rfind(|&bit| qubo.name(bit) != bit.to_string());
        let names = (0..named.map_or(0, |last| last + 1)).map(|bit| qubo.name(bit));
        terms.finish(qubo.num_bits(), names.collect())
    }

    /// The file's objective at `bits`.
    pub fn objective(&self, bits: &[bool]) -> f64 {
        let energy = self.qubo.energy(bits);
        if self.style.maximized {
            0.0 - energy
        } else {
            energy
        }
    }

    /// Each variable's label in the file and its value at `bits`: 0 or 1, or −1 or +1 for a spin.
    pub fn assignment(&self, bits: &[bool]) -> Vec<(String, i8)> {
        let label = |bit: usize| match self.style.counts_from_one {
            true => (bit + 1).to_string(),
            false => self.qubo.name(bit),
        };
        let off = -i8::from(self.style.spins);
        (bits.iter().enumerate())
            .map(|(bit, &on)| (label(bit), if on { 1 } else { off }))
            .collect()
    }
}

/// Collects the terms of a file's objective.
pub struct Terms {
    table: TableBuilder,
    style: Style,
}

impl Terms {
    /// An objective of 0.
    pub fn new(style: Style) -> Self {
        Self {
            table: TableBuilder::default(),
            style,
        }
    }

    fn signed(&self, weight: f64) -> f64 {
        if self.style.maximized {
            -weight
        } else {
            weight
        }
    }

    /// Adds a constant.
    pub fn add_constant(&mut self, constant: f64) {
        self.table.offset += self.signed(constant);
    }

    fn add_bits(&mut self, i: usize, j: usize, weight: f64) {
        let weight = self.signed(weight);
        self.table.add(Bit::new(i), Bit::new(j), weight);
    }

    /// Adds `weight` times the variables `i` and `j`, or times `i` alone when they are the same.
    pub fn add(&mut self, i: usize, j: usize, weight: f64) {
        // A spin is 2x − 1.
        if !self.style.spins {
            self.add_bits(i, j, weight);
        } else if i == j {
            self.add_bits(i, i, 2.0 * weight);
            self.add_constant(-weight);
        } else {
            self.add_bits(i, j, 4.0 * weight);
            self.add_bits(i, i, -2.0 * weight);
            self.add_bits(j, j, -2.0 * weight);
            self.add_constant(weight);
        }
    }

    /// Adds `weight` times the product of two variables. A spin times itself is 1.
    pub fn add_product(&mut self, i: usize, j: usize, weight: f64) {
        if self.style.spins && i == j {
            self.add_constant(weight);
        } else {
            self.add(i, j, weight);
        }
    }

    /// The instance on `num_bits` bits, of which the first have these `names`.
    pub fn finish(self, num_bits: usize, names: Vec<String>) -> Result<Instance> {
        if num_bits > limits::BITS || self.table.num_couplings() > limits::TERMS {
            return Err(Error::too_large(format!(
                "the file is past the limit of {} variables or {} terms",
                limits::BITS,
                limits::TERMS
            )));
        }
        let structure = Structure::plain(self.table.finish(num_bits));
        let qubo = Qubo::quadratized(structure, Quadratization::default())?.with_names(names);
        Ok(Instance {
            qubo,
            style: self.style,
        })
    }
}
