//! Short vectors of the whole-number lattice under a quadratic form (Lenstra, Lenstra and Lovász).

/// Two vectors trade places when that shortens the earlier one's square below this share.
const LOVASZ: f64 = 0.9;

/// Entries past this size mean that rounding has taken over.
const LARGEST_ENTRY: f64 = 1e12;

/// A basis with its Gram-Schmidt data.
pub(super) struct Lattice {
    pub(super) basis: Vec<Vec<f64>>,
    /// `shares[i][j]` is the part of orthogonal vector `j` in basis vector `i`, for `j < i`.
    shares: Vec<Vec<f64>>,
    /// The squared lengths of the orthogonal vectors.
    norms: Vec<f64>,
    pub(super) work: usize,
}

impl Lattice {
    /// The unit vectors under the form with the lower triangle `gram`, if that is positive definite.
    pub(super) fn new(gram: &[Vec<f64>]) -> Option<Self> {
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
            work: size.pow(3) / 4,
        })
    }

    /// Makes the basis short and nearly orthogonal, as far as a bounded effort allows.
    pub(super) fn reduce(&mut self) {
        let (size, mut k) = (self.norms.len(), 1);
        for _ in 0..16 * size * size {
            if k >= size || !(0..k).rev().all(|j| self.shorten(k, j)) {
                return;
            }
            let share = self.shares[k][k - 1];
            if self.norms[k] < (LOVASZ - share * share) * self.norms[k - 1] {
                self.swap(k);
                k = (k - 1).max(1);
            } else {
                k += 1;
            }
            self.work += 8 * size;
        }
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
        self.work += 2 * self.norms.len();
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
        self.shares[k][k - 1] = new_share;
        for row in &mut self.shares[k + 1..] {
            let old = row[k];
            row[k] = row[k - 1] - share * old;
            row[k - 1] = old + new_share * row[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Lattice;

    #[test]
    fn finds_the_floor_of_a_narrow_valley() {
        // 10⁶·(3x − 7y)² + x² + y² is least, off the origin, at ±(7, 3).
        let mut lattice = Lattice::new(&[vec![9e6 + 1.0], vec![-21e6, 49e6 + 1.0]]).unwrap();
        lattice.reduce();
        assert!(
            [[7.0, 3.0], [-7.0, -3.0]]
                .iter()
                .any(|v| lattice.basis[0] == v)
        );
    }
}
