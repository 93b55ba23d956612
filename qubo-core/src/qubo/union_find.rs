//! Which bits are connected.

use super::Bit;

/// Disjoint sets of bits. Each is named by its lowest bit.
pub(crate) struct UnionFind {
    parents: Vec<Bit>,
}

impl UnionFind {
    pub(crate) fn new(num_bits: usize) -> Self {
        Self {
            parents: (0..num_bits as Bit).collect(),
        }
    }

    /// The lowest bit that is connected to `bit`.
    #[inline]
    pub(crate) fn root(&mut self, mut bit: Bit) -> Bit {
        while self.parents[bit as usize] != bit {
            let grandparent = self.parents[self.parents[bit as usize] as usize];
            self.parents[bit as usize] = grandparent;
            bit = grandparent;
        }
        bit
    }

    /// Connects all of `bits`.
    pub(crate) fn join(&mut self, bits: impl IntoIterator<Item = Bit>) {
        let mut bits = bits.into_iter();
        let Some(first) = bits.next() else { return };
        let mut root = self.root(first);
        for bit in bits {
            let other = self.root(bit);
            self.parents[root.max(other) as usize] = root.min(other);
            root = root.min(other);
        }
    }
}
