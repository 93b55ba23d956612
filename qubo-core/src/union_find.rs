//! Connected components of items that are numbered from 0, by union-find.

pub(crate) struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub(crate) fn new(len: usize) -> Self {
        Self {
            parents: (0..len as u32).collect(),
        }
    }

    /// The lowest item that is connected to `item`.
    #[inline]
    pub(crate) fn root(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            let grandparent = self.parents[self.parents[item] as usize];
            self.parents[item] = grandparent;
            item = grandparent as usize;
        }
        item
    }

    /// Connects all of `items`.
    pub(crate) fn join(&mut self, items: impl IntoIterator<Item = usize>) {
        let mut items = items.into_iter();
        let Some(first) = items.next() else { return };
        let mut root = self.root(first);
        for item in items {
            let other = self.root(item);
            self.parents[root.max(other)] = root.min(other) as u32;
            root = root.min(other);
        }
    }
}
