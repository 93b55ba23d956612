//! The iterations of the dual simplex: steepest-edge pricing and a bound-flipping ratio test with
//! Harris's tolerance (Koberstein, "The dual simplex method", 2005).

use super::factor::NOISE;
use super::simplex::{BasisStatus, DUAL_TOLERANCE, LpStatus, Simplex};
use crate::order::Order;
use crate::random::Random;
use crate::search::meter::Meter;

/// A bound may be missed by this much, relative to 1 plus its size, in scaled units.
const PRIMAL_TOLERANCE: f64 = 1e-9;

/// Where neither a pivot nor a proof is found, the tolerance grows as far as this.
const LOOSEST_TOLERANCE: f64 = 1e-5;

/// A smaller entry is never a pivot.
const LEAST_PIVOT: f64 = 1e-9;

/// The costs are perturbed after this many pivots in a row that leave the objective as it was.
const STALL: usize = 30;

/// The relative size of that perturbation.
const PERTURBATION: f64 = 1e-6;

/// The ratio test sorts its breakpoints once it has passed this many groups of them.
const UNSORTED_PASSES: usize = 6;

/// A nonbasic variable whose reduced cost reaches 0 as the dual step grows.
#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    variable: u32,
    /// The size of its entry in the pivot row.
    size: f64,
    step: f64,
    /// How much of the violation a flip to its other bound removes.
    relief: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    pub(super) multipliers: Vec<f64>,
    pub(super) column: Vec<f64>,
    /// By variable; all 0 between uses.
    dense: Vec<f64>,
    /// The nonbasic entries of the pivot row.
    entries: Vec<(u32, f64)>,
    breakpoints: Vec<Breakpoint>,
    flips: Vec<u32>,
    /// The reduced costs of the last proof, and the sizes of the terms that each is made of.
    pub(super) proof: Vec<(f64, f64)>,
}

impl Scratch {
    pub(super) fn resize(&mut self, rows: usize, variables: usize) {
        self.multipliers.resize(rows, 0.0);
        self.column.resize(rows, 0.0);
        self.dense.resize(variables, 0.0);
    }
}

impl Simplex {
    /// Pivots from a dual feasible basis until it is primal feasible too.
    pub(super) fn iterate(&mut self, cutoff: f64, meter: &mut Meter) -> LpStatus {
        let (mut tolerance, mut stalled) = (PRIMAL_TOLERANCE, 0);
        // Far more pivots than any program needs: only cycling gets here.
        for count in 1..1000 + 50 * self.bounds.len() {
            let Some((row, excess)) = self.leaving_row(tolerance) else {
                let is_sound = self.basis.values.iter().all(|value| value.is_finite());
                return if is_sound {
                    LpStatus::Optimal
                } else {
                    LpStatus::Failed
                };
            };
            // Every call makes some headway, however little work it is allowed.
            if meter.is_interrupted() || (count > 1 && meter.is_over()) {
                return LpStatus::Stopped;
            }
            if count > 1
                && cutoff.is_finite()
                && self.objective() > cutoff
                && self.proven_bound(meter) >= cutoff
            {
                return LpStatus::CutOff;
            }
            self.compute_pivot_row(row, excess.signum(), meter);
            let entering = self.ratio_test(excess.abs() - tolerance, meter);
            if entering.is_none() && self.proves_infeasibility(excess.signum(), meter) {
                return LpStatus::Infeasible;
            }
            match entering.filter(|&entering| self.pivot(row, excess, entering, meter)) {
                Some(entering) if entering.step > DUAL_TOLERANCE => stalled = 0,
                Some(_) => stalled += 1,
                None if self.basis.factor.updates > 0 => self.refresh(meter),
                None if tolerance < LOOSEST_TOLERANCE => tolerance *= 10.0,
                None => return LpStatus::Failed,
            }
            if stalled == STALL {
                self.perturb(count as u64);
                stalled = 0;
            }
            if self.basis.factor.is_stale(self.basis.basic.len()) {
                self.refresh(meter);
            }
        }
        LpStatus::Failed
    }

    fn refresh(&mut self, meter: &mut Meter) {
        self.factorise(meter);
        self.compute_reduced_costs(meter);
        self.place_nonbasic(true);
        self.compute_values(meter);
    }

    /// Moves each nonbasic cost a little towards dual feasibility, which breaks ties.
    fn perturb(&mut self, seed: u64) {
        let (basis, mut random) = (&mut self.basis, Random::seeded(seed));
        for (j, place) in basis.places.iter().enumerate() {
            let size = PERTURBATION * (1.0 + self.costs[j].abs()) * (0.5 + random.unit());
            let shift = match place {
                BasisStatus::Low => size,
                BasisStatus::High => -size,
                BasisStatus::Basic | BasisStatus::Zero => continue,
            };
            basis.costs[j] += shift;
            basis.reduced[j] += shift;
        }
        basis.is_shifted = true;
    }

    /// The row whose variable is furthest out of bounds for its weight, and by how much it is above.
    fn leaving_row(&self, tolerance: f64) -> Option<(usize, f64)> {
        let (mut best, mut most) = (None, 0.0);
        for (row, &j) in self.basis.basic.iter().enumerate() {
            let (value, bounds) = (self.basis.values[j as usize], self.bounds[j as usize]);
            let bound = match value {
                _ if value < bounds.low => bounds.low,
                _ if value > bounds.high => bounds.high,
                _ => continue,
            };
            let (excess, weight) = (value - bound, self.basis.weights[j as usize]);
            if excess.abs() > tolerance * (1.0 + bound.abs()) && excess * excess >= most * weight {
                (best, most) = (Some((row, excess)), excess * excess / weight);
            }
        }
        best
    }

    /// Finds the row's nonbasic entries, times `sign`, and the breakpoints among them.
    fn compute_pivot_row(&mut self, row: usize, sign: f64, meter: &mut Meter) {
        let (basis, scratch) = (&self.basis, &mut self.scratch);
        scratch.multipliers.fill(0.0);
        scratch.multipliers[row] = 1.0;
        meter.charge(basis.factor.solve_transposed(&mut scratch.multipliers));
        for multiplier in &mut scratch.multipliers {
            *multiplier = if multiplier.abs() > NOISE {
                *multiplier
            } else {
                0.0
            };
        }
        meter.charge(
            self.matrix
                .add_rows(&scratch.multipliers, &mut scratch.dense),
        );
        scratch.entries.clear();
        scratch.breakpoints.clear();
        for (j, entry) in scratch.dense.iter_mut().enumerate() {
            if *entry == 0.0 {
                continue;
            }
            let entry = sign * std::mem::take(entry);
            let size = match basis.places[j] {
                BasisStatus::Basic => continue,
                BasisStatus::Low => entry,
                BasisStatus::High => -entry,
                BasisStatus::Zero => entry.abs(),
            };
            scratch.entries.push((j as u32, entry));
            let width = self.bounds[j].width();
            if size > LEAST_PIVOT && width > 0.0 {
                scratch.breakpoints.push(Breakpoint {
                    variable: j as u32,
                    size,
                    step: basis.reduced[j] / entry,
                    relief: size * width,
                });
            }
        }
        meter.charge(scratch.dense.len() + 8 * scratch.entries.len() + 8 * basis.basic.len() + 100);
    }

    /// The variable to enter. Those whose breakpoints come before it are listed to be flipped.
    fn ratio_test(&mut self, mut violation: f64, meter: &mut Meter) -> Option<Breakpoint> {
        let (points, flips) = (&mut self.scratch.breakpoints, &mut self.scratch.flips);
        flips.clear();
        let mut previous: Option<(Breakpoint, usize)> = None;
        for pass in 0.. {
            meter.charge(5 * points.len());
            if pass == UNSORTED_PASSES && points.len() > 8 * UNSORTED_PASSES {
                meter.charge(60 * points.len());
                points.order_by(|a, b| b.step.total_cmp(&a.step));
                while let Some(point) = points.pop_if(|point| point.relief < violation) {
                    violation -= point.relief;
                    previous = Some((point, flips.len()));
                    flips.push(point.variable);
                }
            }
            let reach = |point: &Breakpoint| point.step + DUAL_TOLERANCE / 2.0 / point.size;
            let limit = points.iter().map(reach).fold(f64::INFINITY, f64::min);
            let group = points.iter().filter(|point| point.step <= limit);
            let best = *group.clone().max_by(|a, b| a.size.total_cmp(&b.size))?;
            violation -= group.clone().map(|point| point.relief).sum::<f64>();
            if violation <= 0.0 {
                // A shorter step is better than a pivot that costs five digits.
                let safer = previous.filter(|(point, _)| best.size < 1e-5 * point.size);
                let (entering, flipped) = safer.unwrap_or((best, flips.len()));
                flips.truncate(flipped);
                return Some(entering);
            }
            previous = Some((best, flips.len()));
            flips.extend(group.map(|point| point.variable));
            points.retain(|point| point.step > limit);
        }
        None
    }

    /// Exchanges the variable of `row` for `entering`, unless row and column disagree on the pivot.
    fn pivot(&mut self, row: usize, excess: f64, entering: Breakpoint, meter: &mut Meter) -> bool {
        let (basis, scratch) = (&mut self.basis, &mut self.scratch);
        let (leaving, j) = (basis.basic[row] as usize, entering.variable as usize);
        scratch.column.fill(0.0);
        self.matrix.add_column(j, 1.0, &mut scratch.column);
        meter.charge(basis.factor.solve(&mut scratch.column) + 8 * basis.basic.len());
        let pivot = scratch.column[row];
        if (pivot.abs() - entering.size).abs() > 1e-6 * entering.size {
            return false;
        }

        let step = entering.step.max(0.0);
        for &(other, entry) in &scratch.entries {
            basis.reduced[other as usize] -= step * entry;
        }
        if entering.step < 0.0 {
            basis.costs[j] -= basis.reduced[j];
            basis.is_shifted |= basis.reduced[j].abs() > 1e-13;
        }
        (basis.reduced[j], basis.reduced[leaving]) = (0.0, -step * excess.signum());

        let spare = &mut scratch.multipliers;
        let weight: f64 = spare.iter().map(|entry| entry * entry).sum();
        meter.charge(basis.factor.solve(spare));
        for (i, &entry) in scratch.column.iter().enumerate() {
            if entry != 0.0 {
                let (ratio, other) = (entry / pivot, &mut basis.weights[basis.basic[i] as usize]);
                *other = (*other + ratio * (ratio * weight - 2.0 * spare[i])).max(1e-4);
            }
        }
        basis.weights[j] = (weight / (pivot * pivot)).max(1e-4);

        if !scratch.flips.is_empty() {
            spare.fill(0.0);
            for flipped in scratch.flips.iter().map(|&flipped| flipped as usize) {
                let (place, value) = match basis.places[flipped] {
                    BasisStatus::Low => (BasisStatus::High, self.bounds[flipped].high),
                    _ => (BasisStatus::Low, self.bounds[flipped].low),
                };
                let change = value - std::mem::replace(&mut basis.values[flipped], value);
                basis.places[flipped] = place;
                meter.charge(self.matrix.add_column(flipped, change, spare));
            }
            meter.charge(basis.factor.solve(spare));
            (basis.basic.iter().zip(spare))
                .for_each(|(&k, fall)| basis.values[k as usize] -= *fall);
        }

        let (place, bound) = match excess > 0.0 {
            true => (BasisStatus::High, self.bounds[leaving].high),
            false => (BasisStatus::Low, self.bounds[leaving].low),
        };
        let change = (basis.values[leaving] - bound) / pivot;
        for (&k, entry) in basis.basic.iter().zip(&scratch.column) {
            basis.values[k as usize] -= change * entry;
        }
        basis.values[j] += change;
        (basis.places[leaving], basis.values[leaving]) = (place, bound);
        (basis.places[j], basis.basic[row]) = (BasisStatus::Basic, j as u32);
        basis.factor.update(row, &scratch.column);
        true
    }
}
