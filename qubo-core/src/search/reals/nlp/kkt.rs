//! The scaled Newton system of a program: `[H + Σ, Jᵀ; J, −D]`, with diagonal Σ and D.

use super::MOST_ENTRIES;
use super::ldl::Ldl;
use super::program::NonlinearProgram;
use crate::search::lists::Lists;
use crate::search::meter::Meter;

/// A solution is refined until its residual is this share of the right-hand side, or twice.
const RESIDUAL: f64 = 1e-10;
const REFINEMENTS: usize = 2;

/// The factors that bring steps, rows and the objective to a size of about 1.
#[derive(Clone)]
pub(super) struct Scales {
    /// The unit of each column; 0 holds it.
    pub(super) columns: Vec<f64>,
    pub(super) rows: Vec<f64>,
    pub(super) objective: f64,
}

pub(super) struct Kkt {
    /// The upper triangle by columns: the program's columns, and then its rows.
    upper: Lists<u32>,
    values: Vec<f64>,
    /// The diagonal of the Hessian, which `values` holds with Σ added.
    pub(super) hessian_diagonal: Vec<f64>,
    /// For each column, indices into `uses`.
    column_uses: Lists<u32>,
    /// A bend, and the place of the column in the gradient of its first operand.
    uses: Vec<(u32, u32)>,
    hessian_work: usize,
    ldl: Ldl,
}

impl Kkt {
    /// `None` if the system is too large, or the run is over.
    pub(super) fn new(program: &NonlinearProgram, meter: &mut Meter) -> Option<Self> {
        let (tape, width) = (&program.tape, program.columns.len());
        let (mut uses, mut by_column) = (Vec::new(), Vec::new());
        for (index, bend) in tape.bends.iter().enumerate() {
            for place in tape.supports.places(bend.by[0].index()) {
                by_column.push((tape.supports.items[place], uses.len() as u32));
                uses.push((index as u32, place as u32));
            }
        }
        let column_uses = Lists::of_pairs(width, &by_column);
        let (mut upper, mut seen, mut hessian_work) = (Lists::default(), vec![u32::MAX; width], 0);
        for column in 0..width as u32 {
            let mut work = 5;
            for &index in &column_uses[column as usize] {
                let others = tape.support(tape.bends[uses[index as usize].0 as usize].by[1]);
                work += 6 + others.len() / 2;
                for &other in others.iter().take_while(|&&other| other < column) {
                    if std::mem::replace(&mut seen[other as usize], column) != column {
                        upper.items.push(other);
                    }
                }
            }
            upper.items.push(column);
            upper.close_sorted();
            hessian_work += work;
            meter
                .spend(2 * work)
                .filter(|()| upper.items.len() < MOST_ENTRIES)?;
        }
        for (index, row) in (width as u32..).zip(&program.rows) {
            upper.items.extend(tape.support(row.slot));
            upper.items.push(index);
            upper.close_sorted();
        }
        Some(Self {
            ldl: Ldl::new(&upper, meter)?,
            values: vec![0.0; upper.items.len()],
            hessian_diagonal: vec![0.0; width],
            upper,
            column_uses,
            uses,
            hessian_work,
        })
    }

    /// Takes J from the tape, and sets H to 0.
    pub(super) fn set_jacobian(
        &mut self,
        program: &NonlinearProgram,
        scales: &Scales,
        meter: &mut Meter,
    ) {
        meter.charge(2 * self.values.len());
        self.values.fill(0.0);
        self.hessian_diagonal.fill(0.0);
        for (index, row) in program.rows.iter().enumerate() {
            let entries = &mut self.values[self.upper.places(program.columns.len() + index)];
            for (entry, (column, slope)) in entries.iter_mut().zip(program.tape.gradient(row.slot))
            {
                *entry = scales.rows[index] * slope * scales.columns[column];
            }
        }
    }

    /// Sets H to the Hessian of the Lagrangian with these multipliers of the first rows.
    pub(super) fn set_hessian(
        &mut self,
        program: &NonlinearProgram,
        scales: &Scales,
        multipliers: &[f64],
        meter: &mut Meter,
    ) {
        let tape = &program.tape;
        if tape.bends.is_empty() {
            return;
        }
        meter.charge(self.hessian_work);
        let rows = program.rows.iter().zip(&scales.rows).zip(multipliers);
        let weighted = rows.map(|((row, scale), multiplier)| (row.slot, scale * multiplier));
        let curvatures =
            tape.curvatures(&mut weighted.chain([(program.objective, scales.objective)]));
        let mut dense = vec![0.0; program.columns.len()];
        for column in 0..dense.len() {
            for &index in &self.column_uses[column] {
                let (bend, place) = self.uses[index as usize];
                let factor = curvatures[bend as usize] * tape.gradients[place as usize];
                let others = tape.gradient(tape.bends[bend as usize].by[1]);
                for (other, slope) in others.take_while(|term| term.0 <= column) {
                    dense[other] += factor * slope;
                }
            }
            let places = self.upper.places(column);
            for place in places.clone() {
                let other = self.upper.items[place] as usize;
                let entry = std::mem::take(&mut dense[other])
                    * scales.columns[other]
                    * scales.columns[column];
                self.values[place] = if entry.is_finite() { entry } else { 0.0 };
            }
            self.hessian_diagonal[column] = self.values[places.end - 1];
        }
    }

    /// Adds `Jᵀ·multipliers` to `sum`.
    pub(super) fn add_row_gradients(&self, multipliers: &[f64], sum: &mut [f64]) {
        for (index, multiplier) in (self.hessian_diagonal.len()..).zip(multipliers) {
            let places = self.upper.places(index);
            for place in places.start..places.end - 1 {
                sum[self.upper.items[place] as usize] += multiplier * self.values[place];
            }
        }
    }

    /// Factors the system with Σ and then D in `diagonal`. Says whether its solutions are minima,
    /// and not saddle points. `None` if the run is over.
    pub(super) fn factor(&mut self, diagonal: &[f64], meter: &mut Meter) -> Option<bool> {
        for (index, &entry) in diagonal.iter().enumerate() {
            let own = self.hessian_diagonal.get(index);
            self.values[self.upper.places(index).end - 1] = own.map_or(-entry, |own| own + entry);
        }
        self.ldl
            .factor(&self.values, self.hessian_diagonal.len(), meter)
    }

    pub(super) fn solve(&mut self, right: &[f64], meter: &mut Meter) -> Vec<f64> {
        let mut solution = right.to_vec();
        self.ldl.solve(&mut solution, meter);
        for _ in 0..REFINEMENTS {
            meter.charge(2 * self.values.len() + 6 * right.len());
            let mut residual = right.to_vec();
            for column in 0..right.len() {
                let places = self.upper.places(column);
                let mut sum = self.values[places.end - 1] * solution[column];
                for place in places.start..places.end - 1 {
                    let row = self.upper.items[place] as usize;
                    sum += self.values[place] * solution[row];
                    residual[row] -= self.values[place] * solution[column];
                }
                residual[column] -= sum;
            }
            if largest(&residual) <= RESIDUAL * largest(right) {
                break;
            }
            self.ldl.solve(&mut residual, meter);
            (solution.iter_mut().zip(residual)).for_each(|(value, change)| *value += change);
        }
        solution
    }
}

/// The largest absolute value.
pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| {
        if value.abs() > most {
            value.abs()
        } else {
            most
        }
    })
}
