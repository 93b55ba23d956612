//! Tables over domain walls, and the weight that keeps a wall's bits in order.

use std::ops::Range;

use foldhash::HashMap;

use super::encoder::Encoder;
use crate::compile::flip_bounds::FlipBounds;
use crate::qubo::{Bit, Code, EncodedInteger, Group, Polynomial, Structure};

/// Differences below this share of a table's largest entry, and below the second figure, are
/// rounding errors. As coefficients they would stretch an annealer's schedule for nothing.
const NOISE: [f64; 2] = [4e-15, 1e-7];

/// The steps that one wall's bound may take. Past that, each coupling is bounded by itself.
const WORK: usize = 1 << 25;

/// Adds the function with these `entries` of two variables' levels to `sum`. Each variable must
/// have a bit for each step or each level. Along a wall the coefficients are differences.
pub(super) fn add_table(
    [row, column]: [&Encoder; 2],
    entry: impl Fn(usize, usize) -> f64,
    sum: &mut Polynomial,
) {
    // The bit that each level multiplies. The lowest level of a wall has none.
    let bits = |encoder: &Encoder| -> Vec<Option<Bit>> {
        let lowest = encoder.one_hot().is_none().then_some(None);
        (lowest.into_iter())
            .chain(encoder.bits().map(|bit| Some(Bit::new(bit))))
            .collect()
    };
    let (rows, columns) = (bits(row), bits(column));
    let size =
        (0..rows.len() * columns.len()).map(|k| entry(k / columns.len(), k % columns.len()).abs());
    let noise = (NOISE[0] * size.fold(0.0, f64::max)).min(NOISE[1]);
    let along_row = |i: usize, j: usize| match columns[0] {
        None if j > 0 => entry(i, j) - entry(i, j - 1),
        _ => entry(i, j),
    };
    for (i, &a) in rows.iter().enumerate() {
        for (j, &b) in columns.iter().enumerate() {
            let coefficient = match rows[0] {
                None if i > 0 => along_row(i, j) - along_row(i - 1, j),
                _ => along_row(i, j),
            };
            match (a, b) {
                (None, None) => sum.constant += coefficient,
                _ if coefficient.abs() <= noise => {}
                (Some(a), Some(b)) => sum.push(coefficient, &[a.min(b), a.max(b)]),
                (Some(bit), None) | (None, Some(bit)) => sum.push(coefficient, &[bit]),
            }
        }
    }
}

/// Makes a whole-valued quadratic `form`, which is not negative while these `walls` are valid, so
/// at every assignment. Its values at valid ones stay.
pub(super) fn make_nonnegative(form: &mut Polynomial, walls: impl Iterator<Item = Range<usize>>) {
    let mut penalties = Polynomial::default();
    for bits in walls {
        let mut wall = WallTerms::new(bits.clone());
        form.terms()
            .for_each(|(coefficient, term)| wall.add(coefficient, term));
        penalties.add(wall.repair_cost().max(0.0), &Polynomial::disorder(bits));
    }
    form.add(1.0, &penalties);
    form.merge();
}

/// For each wall of `structure`, by its first bit, the most that mending one fault adds to the cost.
pub(super) fn repair_costs(structure: &Structure) -> HashMap<Bit, f64> {
    let grouped = structure.groups.iter().filter_map(|group| match group {
        Group::Number(number) => Some(number),
        Group::Permutation(_) => None,
    });
    let auxiliary = structure
        .channels
        .iter()
        .flat_map(|c| [&c.quotient, &c.remainder]);
    let is_wall = |number: &&EncodedInteger| matches!(number.code, Code::DomainWall { .. });
    let numbers: Vec<&EncodedInteger> = grouped.chain(auxiliary).filter(is_wall).collect();
    if numbers.is_empty() {
        return HashMap::default();
    }
    let flips = FlipBounds::without_couplings(structure);
    let (mut walls, mut owners) = (Vec::new(), vec![None; structure.num_bits()]);
    for bits in numbers.iter().map(|number| number.bits()) {
        owners[bits.clone()].fill(Some(walls.len()));
        walls.push(WallTerms::with_bounds(
            bits.clone(),
            &flips.on[bits.clone()],
            &flips.off[bits],
        ));
    }
    for (i, j, coupling) in structure.table.couplings() {
        let second = owners[j].filter(|_| owners[j] != owners[i]);
        for wall in owners[i].into_iter().chain(second) {
            walls[wall].add(coupling, &[Bit::new(i), Bit::new(j)]);
        }
    }
    let costs = walls.into_iter().map(WallTerms::repair_cost);
    numbers
        .iter()
        .map(|number| number.first)
        .zip(costs)
        .collect()
}

/// The terms of a function that hold the bits of one wall.
struct WallTerms {
    bits: Range<usize>,
    /// The most that turning each bit on, and off, adds through terms other than `couplings`.
    on: Vec<f64>,
    off: Vec<f64>,
    /// The place in the wall, the other bit, and the coefficient.
    couplings: Vec<(u32, Bit, f64)>,
}

impl WallTerms {
    fn new(bits: Range<usize>) -> Self {
        Self::with_bounds(bits.clone(), &vec![0.0; bits.len()], &vec![0.0; bits.len()])
    }

    fn with_bounds(bits: Range<usize>, on: &[f64], off: &[f64]) -> Self {
        Self {
            bits,
            on: on.to_vec(),
            off: off.to_vec(),
            couplings: Vec::new(),
        }
    }

    /// Takes in a term of one or two bits.
    fn add(&mut self, coefficient: f64, term: &[Bit]) {
        let bits = self.bits.clone();
        let place = |bit: Bit| {
            bits.contains(&bit.index())
                .then(|| bit.index() - bits.start)
        };
        match (place(term[0]), term.get(1).map(|&bit| place(bit))) {
            (Some(k), None) => {
                self.on[k] += coefficient;
                self.off[k] -= coefficient;
            }
            (Some(k), Some(None)) => self.couplings.push((k as u32, term[1], coefficient)),
            (None, Some(Some(k))) => self.couplings.push((k as u32, term[0], coefficient)),
            (Some(k), Some(Some(l))) => [k, l].into_iter().for_each(|k| self.bound(k, coefficient)),
            (None, _) => {}
        }
    }

    fn bound(&mut self, place: usize, coupling: f64) {
        self.on[place] += coupling.max(0.0);
        self.off[place] -= coupling.min(0.0);
    }

    /// The most that it can cost to mend one 1 after a 0, whatever all other bits are.
    ///
    /// Turning on the run of 0s before that place mends it, and so does turning off the run of 1s
    /// after it. For a function of the wall alone, the cheaper of the two costs at most the height
    /// of its highest barrier.
    fn repair_cost(mut self) -> f64 {
        let len = self.bits.len();
        let mut places = HashMap::<Bit, usize>::default();
        for &(_, other, _) in &self.couplings {
            let next = places.len();
            places.entry(other).or_insert(next);
        }
        if places.is_empty() || places.len().saturating_mul(len * len / 2) > WORK {
            for (place, _, coupling) in std::mem::take(&mut self.couplings) {
                self.bound(place as usize, coupling);
            }
            let mut clearing = dearest_runs(self.off.iter().rev());
            clearing.reverse();
            return dearest_repair(&dearest_runs(self.on.iter()), &clearing);
        }
        // Row k holds, for each other bit, the sum of its couplings to the first k bits.
        let width = places.len();
        let mut sums = vec![0.0; (len + 1) * width];
        for &(place, other, coupling) in &self.couplings {
            sums[(place as usize + 1) * width + places[&other]] += coupling;
        }
        (width..sums.len()).for_each(|k| sums[k] += sums[k - width]);
        let rows: Vec<&[f64]> = sums.chunks(width).collect();
        let totals: Vec<f64> = rows.iter().map(|row| row.iter().sum()).collect();
        let mut filling = vec![f64::NEG_INFINITY; len];
        let mut clearing = filling.clone();
        for first in 0..len {
            let (mut on, mut off) = (0.0, 0.0);
            for last in first..len {
                (on, off) = (on + self.on[last], off + self.off[last]);
                let spread = distance(rows[first], rows[last + 1]);
                let total = totals[last + 1] - totals[first];
                filling[last] = filling[last].max(on + spread.midpoint(total));
                clearing[first] = clearing[first].max(off + spread.midpoint(-total));
            }
        }
        dearest_repair(&filling, &clearing)
    }
}

/// The sum of absolute differences, in four lanes that need not wait for each other.
fn distance(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        lanes = [0, 1, 2, 3].map(|k| lanes[k] + (a[k] - b[k]).abs());
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).abs());
    rest.chain(lanes).sum()
}

/// For each place, the largest sum of a run of `costs` that ends there.
fn dearest_runs<'a>(costs: impl Iterator<Item = &'a f64>) -> Vec<f64> {
    let extend = |run: &mut f64, cost: &f64| {
        *run = run.max(0.0) + cost;
        Some(*run)
    };
    costs.scan(0.0, extend).collect()
}

/// From the dearest run of 0s that ends at each place, and the dearest run of 1s that starts there.
fn dearest_repair(filling: &[f64], clearing: &[f64]) -> f64 {
    let repairs = filling
        .iter()
        .zip(&clearing[1..])
        .map(|(fill, clear)| fill.min(*clear));
    repairs.fold(f64::NEG_INFINITY, f64::max)
}
