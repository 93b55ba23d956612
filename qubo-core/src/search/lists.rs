//! Many short lists in one allocation.

/// Takes an item, after the number of its list.
type ListSink<'a, T> = &'a mut dyn FnMut(usize, T);

/// A list of lists, as in a compressed sparse matrix.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    pub(super) starts: Vec<u32>,
    pub(super) items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

impl Lists<u32> {
    /// `count` lists. Each pair puts its second number in the list of its first.
    pub(crate) fn of_pairs(count: usize, pairs: &[(u32, u32)]) -> Self {
        Self::grouped(count, &|put| {
            pairs.iter().for_each(|pair| put(pair.0 as usize, pair.1))
        })
    }

    /// Sorts the items that were added since the last list ended, and makes them a list.
    pub(crate) fn close_sorted(&mut self) {
        let start = self.starts[self.len()] as usize;
        self.items[start..].sort_unstable();
        self.starts.push(self.items.len() as u32);
    }

    /// Where a list lies among all items.
    #[inline]
    pub(crate) fn places(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }
}

impl<T: Copy + Default> Lists<T> {
    /// `count` lists of the items that `fill` hands over, each with its list. It is called twice.
    pub(crate) fn grouped(count: usize, fill: &dyn Fn(ListSink<T>)) -> Self {
        let mut starts = vec![0u32; count + 2];
        fill(&mut |list, _| starts[list + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        fill(&mut |list, item| {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }
}

impl<T> Lists<T> {
    pub(crate) fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all lists.
    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }
}
