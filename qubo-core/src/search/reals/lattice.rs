//! The integer points that are closest to a target under a quadratic form: a basis is reduced
//! (Lenstra, Lenstra and Lovász 1982), and then enumerated (Schnorr and Euchner 1994).

use crate::order::Order;
use crate::search::meter::Meter;

/// The nodes of an enumeration, and how much farther than the closest so far a point may be.
const MOST_NODES: usize = 20_000;
const RADIUS: f64 = 4.0;

/// Two vectors trade places when that shortens the earlier one's square below this share.
const LOVASZ: f64 = 0.9;

/// Entries past this size mean that rounding has taken over.
const LARGEST_ENTRY: f64 = 1e12;

/// A basis with its Gram-Schmidt data.
pub(super) struct Lattice {
    basis: Vec<Vec<f64>>,
    /// `shares[i][j]` is the part of orthogonal vector `j` in basis vector `i`, for `j < i`.
    shares: Vec<Vec<f64>>,
    /// The squared lengths of the orthogonal vectors.
    norms: Vec<f64>,
    /// The target, in multiples of the basis vectors.
    target: Vec<f64>,
}

impl Lattice {
    /// The unit vectors under the form with the lower triangle `gram`, if that is positive definite.
    pub(super) fn new(gram: &[Vec<f64>], target: Vec<f64>) -> Option<Self> {
        let size = gram.len();
        let (mut shares, mut norms) = (vec![vec![0.0; size]; size], Vec::new());
        for i in 0..size {
            for j in 0..=i {
                let known: f64 = (0..j).map(|k| shares[i][k] * shares[j][k] * norms[k]).sum();
                let rest = gram[i][j] - known;
                if j < i {
                    shares[i][j] = rest / norms[j];
                } else {
                    norms.push((rest > 0.0 && rest.is_finite()).then_some(rest)?);
                }
            }
        }
        let unit = |i| (0..size).map(|j| f64::from(i == j)).collect();
        Some(Self {
            basis: (0..size).map(unit).collect(),
            shares,
            norms,
            target,
        })
    }

    /// Makes the basis short and nearly orthogonal, as far as a bounded effort allows.
    pub(super) fn reduce(&mut self, meter: &mut Meter) {
        let (size, mut k) = (self.norms.len(), 1);
        for _ in 0..16 * size * size {
            if k >= size
                || meter.spend(20 * size).is_none()
                || !(0..k).rev().all(|j| self.shorten(k, j))
            {
                return;
            }
            let share = self.shares[k][k - 1];
            if self.norms[k] < (LOVASZ - share * share) * self.norms[k - 1] {
                self.swap(k);
                k = (k - 1).max(1);
            } else {
                k += 1;
            }
        }
    }

    /// Up to `count` points near the target, the closest first.
    pub(super) fn close_points(&self, count: usize, meter: &mut Meter) -> Vec<Vec<f64>> {
        let size = self.norms.len();
        let (mut found, mut radius) = (Vec::new(), f64::INFINITY);
        // Each holds a distance so far, and the multiples of the last vectors, last first.
        let mut waiting = vec![(0.0, Vec::<f64>::new())];
        for _ in 0..MOST_NODES {
            let Some((distance, multiples)) = waiting.pop() else {
                break;
            };
            meter.charge(100 + 4 * size);
            if distance > radius {
                continue;
            }
            let Some(level) = (size - multiples.len()).checked_sub(1) else {
                radius = radius.min(RADIUS * distance);
                found.push((distance, multiples));
                continue;
            };
            let pull =
                |(j, multiple): (usize, &f64)| (self.target[j] - multiple) * self.shares[j][level];
            let centre =
                self.target[level] + (0..size).rev().zip(&multiples).map(pull).sum::<f64>();
            let (nearest, side) = (centre.round(), (centre - centre.round()).signum());
            for multiple in [nearest - side, nearest + side, nearest] {
                let distance = distance + self.norms[level] * (multiple - centre).powi(2);
                waiting.extend(
                    (distance <= radius)
                        .then(|| (distance, [&multiples[..], &[multiple]].concat())),
                );
            }
        }
        found.order_by(|a, b| a.0.total_cmp(&b.0));
        let point = |(_, multiples): &(f64, Vec<f64>)| {
            let entry = |a: usize| {
                self.basis
                    .iter()
                    .rev()
                    .zip(multiples)
                    .map(|(vector, m)| m * vector[a])
                    .sum()
            };
            (0..size).map(entry).collect()
        };
        found.iter().take(count).map(point).collect()
    }

    /// Takes a multiple of vector `j` from vector `k`. Returns whether the result can be trusted.
    fn shorten(&mut self, k: usize, j: usize) -> bool {
        let multiple = self.shares[k][j].round();
        if multiple == 0.0 {
            return true;
        }
        for (rows, len) in [(&mut self.basis, self.norms.len()), (&mut self.shares, j)] {
            let (earlier, later) = rows.split_at_mut(k);
            for (entry, other) in later[0].iter_mut().zip(&earlier[j][..len]) {
                *entry -= multiple * other;
            }
        }
        self.shares[k][j] -= multiple;
        self.target[j] += multiple * self.target[k];
        self.basis[k]
            .iter()
            .all(|entry| entry.abs() < LARGEST_ENTRY)
    }

    fn swap(&mut self, k: usize) {
        let share = self.shares[k][k - 1];
        let norm = self.norms[k] + share * share * self.norms[k - 1];
        let new_share = share * self.norms[k - 1] / norm;
        self.norms[k] *= self.norms[k - 1] / norm;
        self.norms[k - 1] = norm;
        self.basis.swap(k - 1, k);
        self.shares.swap(k - 1, k);
        self.target.swap(k - 1, k);
        self.shares[k][k - 1] = new_share;
        for row in &mut self.shares[k + 1..] {
            let old = row[k];
            row[k] = row[k - 1] - share * old;
            row[k - 1] = old + new_share * row[k];
        }
    }
}
