//! Points to descend from: anywhere in the bounds, or near a good one.

use super::analysis::{Analysis, Role};
use crate::model::{Candidate, Interval, VariableId};
use crate::random::Random;
use crate::search::meter::Meter;

/// People write `Real<0.0, 1e9>` for "positive". In a range wider than this, values are also
/// drawn near 0, within a radius of up to this.
const WIDE: f64 = 1e4;

/// A start is the best of up to this many draws, which cost far less than a descent.
const DRAWS: usize = 32;

/// A small move is from 1 down to 10⁻ᵈ of a variable's size, for this d.
const DECADES: f64 = 4.0;

impl Analysis<'_> {
    /// The middle of each range, or a value near 0 in a wide one.
    pub(super) fn centre(&self) -> Vec<f64> {
        let centre = |id: VariableId| {
            let (bounds, declaration) = (self.bounds[id.index()], self.problem.declaration_of(id));
            let value = match bounds.width() {
                _ if declaration.is_permutation => return declaration.place_of(id) as f64,
                width if width > WIDE => near(bounds, 0.0, 1.0).middle() + 0.1,
                _ => bounds.middle(),
            };
            self.problem.nearest_value(id, bounds.clamp(value))
        };
        VariableId::range(0..self.bounds.len())
            .map(centre)
            .collect()
    }

    /// `base` with new values for all variables that can be relaxed.
    pub(super) fn scatter(&self, base: &[f64], random: &mut Random, meter: &mut Meter) -> Vec<f64> {
        self.best_draw(base, random, meter, &|point, random| {
            let radius = radius(random);
            for id in (0..point.len()).filter(|&id| self.roles[id] != Role::Held) {
                point[id] = self.draw(id, near(self.bounds[id], 0.0, radius), random);
            }
        })
    }

    /// `base` with new values for a few of `variables`.
    pub(super) fn perturb(
        &self,
        base: &[f64],
        variables: &[usize],
        random: &mut Random,
        meter: &mut Meter,
    ) -> Vec<f64> {
        let count = if random.one_in(2) {
            1
        } else {
            random.any_size(variables.len() as u64)
        };
        let chosen: Vec<usize> = (0..count)
            .map(|_| variables[random.below(variables.len())])
            .collect();
        let is_small = random.one_in(4);
        self.best_draw(base, random, meter, &|point, random| {
            for &id in &chosen {
                let (bounds, declaration) = (
                    self.bounds[id],
                    self.problem.declaration_of(VariableId::new(id)),
                );
                if declaration.is_permutation {
                    point.swap(
                        id,
                        declaration.first.index() + random.below(declaration.len()),
                    );
                } else if is_small {
                    let size = base[id].abs().max(1.0).min(bounds.width());
                    let radius = size * 10f64.powf(-DECADES * random.unit());
                    point[id] = self.draw(
                        id,
                        Interval::from(base[id]).widened(radius).within(bounds),
                        random,
                    );
                } else {
                    point[id] = self.draw(id, near(bounds, base[id], radius(random)), random);
                }
            }
        })
    }

    fn draw(&self, id: usize, range: Interval, random: &mut Random) -> f64 {
        // The end levels of a discrete variable get as wide a share as the others.
        let levels = &self.problem.variable(VariableId::new(id)).levels;
        let step = levels
            .step()
            .filter(|_| self.roles[id] != Role::Real)
            .unwrap_or(0.0);
        let range = range.widened(step / 2.0);
        let value = self.bounds[id].clamp(range.low + random.unit() * range.width());
        self.problem.nearest_value(VariableId::new(id), value)
    }

    fn best_draw(
        &self,
        base: &[f64],
        random: &mut Random,
        meter: &mut Meter,
        change: &dyn Fn(&mut [f64], &mut Random),
    ) -> Vec<f64> {
        let draws = random.any_size(DRAWS as u64);
        let (mut best, mut last): (Option<Candidate>, _) = (None, base.to_vec());
        for _ in 0..draws {
            if meter.is_interrupted() {
                break;
            }
            last.copy_from_slice(base);
            change(&mut last, random);
            if let Some(new) = self.score(last.clone(), meter).filter(|_| last != base)
                && best.as_ref().is_none_or(|old| new.score < old.score)
            {
                best = Some(new);
            }
        }
        best.map_or(last, |best| best.point)
    }
}

/// Infinite at times, so that all of a finite range is tried.
fn radius(random: &mut Random) -> f64 {
    if random.one_in(3) {
        f64::INFINITY
    } else {
        WIDE.powf(random.unit())
    }
}

/// All of a narrow range, and the part of a wide one within `radius` of the nearest value to `centre`.
fn near(bounds: Interval, centre: f64, radius: f64) -> Interval {
    let centre = bounds.clamp(centre);
    let radius = match bounds.width() {
        width if width <= WIDE => return bounds,
        f64::INFINITY if radius.is_infinite() => 1.0 + centre.abs(),
        _ => radius,
    };
    Interval::from(centre).widened(radius).within(bounds)
}
