//! The nodes that await propagation.

/// A set of nodes that gives up its lowest first: a bit for each, and a bit for each 64 of those.
#[derive(Clone)]
pub(super) struct Queue {
    words: Vec<u64>,
    groups: Vec<u64>,
    lowest_group: usize,
    len: usize,
}

impl Queue {
    /// An empty set of nodes below `count`.
    pub(super) fn new(count: usize) -> Self {
        Self {
            words: vec![0; count.div_ceil(64)],
            groups: vec![0; count.div_ceil(4096)],
            lowest_group: 0,
            len: 0,
        }
    }

    /// Returns whether `id` is new.
    #[inline(always)]
    pub(super) fn insert(&mut self, id: usize) -> bool {
        let (word, bit) = (&mut self.words[id / 64], 1 << (id % 64));
        if *word & bit != 0 {
            return false;
        }
        *word |= bit;
        self.groups[id / 4096] |= 1 << (id / 64 % 64);
        self.lowest_group = self.lowest_group.min(id / 4096);
        self.len += 1;
        true
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<usize> {
        self.len = self.len.checked_sub(1)?;
        while self.groups[self.lowest_group] == 0 {
            self.lowest_group += 1;
        }
        let group = &mut self.groups[self.lowest_group];
        let index = self.lowest_group * 64 + group.trailing_zeros() as usize;
        let word = &mut self.words[index];
        let id = index * 64 + word.trailing_zeros() as usize;
        *word &= *word - 1;
        *group &= *group - u64::from(*word == 0);
        Some(id)
    }
}
