//! The flat table, added up one row at a time.

use std::ops::Range;

use smallvec::SmallVec;

use super::Bit;
use super::rows::{RowSources, ScaledRun};

/// Scanning this many words of a bitmap costs about as much as sorting one entry into place.
const WORDS_PER_SORTED_ENTRY: usize = 16;

/// The most stretches into which the runs of a row are cut, before they are added up another way.
const STRETCHES: usize = 8;

/// Columns and their weights, kept apart so that a run is copied by vector instructions.
#[derive(Default)]
pub(super) struct RowEntries {
    columns: Vec<Bit>,
    weights: Vec<f64>,
}

impl RowEntries {
    #[inline]
    pub(super) fn iter_from(&self, start: usize) -> impl Iterator<Item = (Bit, f64)> {
        (self.columns[start..].iter().copied()).zip(self.weights[start..].iter().copied())
    }

    fn push(&mut self, column: Bit, weight: f64) {
        self.columns.push(column);
        self.weights.push(weight);
    }

    fn append(&mut self, (columns, weights, scale): ScaledRun<'_>) {
        self.columns.extend_from_slice(columns);
        if scale == 1.0 {
            self.weights.extend_from_slice(weights);
        } else {
            self.weights.extend(weights.iter().map(|w| scale * w));
        }
    }

    fn truncate(&mut self, len: usize) {
        self.columns.truncate(len);
        self.weights.truncate(len);
    }

    fn drop_zeros(&mut self) {
        if has_zero(&self.weights) {
            let mut weights = self.weights.iter();
            self.columns.retain(|_| weights.next() != Some(&0.0));
            self.weights.retain(|&weight| weight != 0.0);
        }
    }
}

/// Unlike `contains`, a count has no early exit, and so is vectorised.
fn has_zero(weights: &[f64]) -> bool {
    weights.iter().filter(|&&weight| weight == 0.0).count() > 0
}

/// One row of the flat table, with the scratch space for adding up its runs.
#[derive(Default)]
pub(super) struct MergedRow {
    /// The columns ascend from the diagonal. No weight is 0.
    pub(super) entries: RowEntries,
    unsorted: Vec<(Bit, f64)>,
    sums: Vec<f64>,
    touched: Vec<u64>,
}

impl MergedRow {
    pub(super) fn load(&mut self, rows: &RowSources<'_>, bit: usize) {
        self.entries.truncate(0);
        let linear = rows.linear(bit);
        if linear != 0.0 {
            self.entries.push(Bit::new(bit), linear);
        }
        self.add_couplings(rows, bit);
        self.entries.drop_zeros();
    }

    fn add_couplings(&mut self, rows: &RowSources<'_>, bit: usize) {
        let (mut count, mut last, mut in_order) = (0, Bit::FIRST, true);
        rows.for_runs(bit, |(columns, ..)| {
            in_order &= columns[0] > last;
            last = last.max(columns[columns.len() - 1]);
            count += columns.len();
        });
        if in_order {
            return rows.for_runs(bit, |run| self.entries.append(run));
        }
        if count >= STRETCHES * STRETCHES && self.splice(rows, bit) {
            return;
        }
        let words = bit / 64..last.index() / 64 + 1;
        if words.len() <= WORDS_PER_SORTED_ENTRY * count {
            self.sums.resize(rows.len(), 0.0);
            self.touched.resize(rows.len().div_ceil(64), 0);
            rows.for_runs(bit, |run| self.scatter(run));
            return self.gather(words);
        }
        self.sort(rows, bit);
    }

    /// Copies stretches from runs that seldom cross, such as those of a permutation. Returns false,
    /// having added nothing, if they cross often.
    fn splice(&mut self, rows: &RowSources<'_>, bit: usize) -> bool {
        let mut runs = SmallVec::<[ScaledRun<'_>; STRETCHES]>::new();
        rows.for_runs(bit, |run| runs.push(run));
        if runs.len() > STRETCHES / 2 {
            return false;
        }
        let before = self.entries.columns.len();
        for _ in 0..STRETCHES {
            runs.sort_by_key(|run| run.0[0]);
            let until = runs.get(1).map_or(Bit::NONE, |next| next.0[0]);
            let (columns, weights, scale) = runs[0];
            let end = columns.partition_point(|&column| column <= until);
            let mut start = 0;
            if self.entries.columns.last() == Some(&columns[0])
                && let Some(last) = self.entries.weights.last_mut()
            {
                (*last, start) = (*last + scale * weights[0], 1);
            }
            self.entries
                .append((&columns[start..end], &weights[start..end], scale));
            runs[0] = (&columns[end..], &weights[end..], scale);
            runs.retain(|run| !run.0.is_empty());
            if runs.is_empty() {
                return true;
            }
        }
        self.entries.truncate(before);
        false
    }

    fn sort(&mut self, rows: &RowSources<'_>, bit: usize) {
        self.unsorted.clear();
        rows.for_runs(bit, |(columns, weights, scale)| {
            let scaled = columns.iter().zip(weights).map(|(&j, w)| (j, scale * w));
            self.unsorted.extend(scaled);
        });
        self.unsorted.sort_by_key(|&(column, _)| column);
        for equal in self.unsorted.chunk_by(|a, b| a.0 == b.0) {
            let sum = equal.iter().map(|&(_, weight)| weight).sum();
            self.entries.push(equal[0].0, sum);
        }
    }

    fn scatter(&mut self, (columns, weights, scale): ScaledRun<'_>) {
        // The word stays in a register while consecutive columns fall into it.
        let (mut word, mut mask) = (columns[0].index() / 64, 0);
        for (&column, weight) in columns.iter().zip(weights) {
            let column = column.index();
            self.sums[column] += scale * weight;
            if column / 64 != word {
                self.touched[word] |= mask;
                (word, mask) = (column / 64, 0);
            }
            mask |= 1 << (column % 64);
        }
        self.touched[word] |= mask;
    }

    fn gather(&mut self, words: Range<usize>) {
        for word in words {
            let mut mask = std::mem::take(&mut self.touched[word]);
            while mask != 0 {
                let column = word * 64 + mask.trailing_zeros() as usize;
                let sum = std::mem::take(&mut self.sums[column]);
                self.entries.push(Bit::new(column), sum);
                mask &= mask - 1;
            }
        }
    }
}

/// The terms of all rows in turn.
pub(super) struct TermIter<'a> {
    /// Only this is lent to calls that are not inlined, so a caller's loop can keep the rest in
    /// registers.
    source: Box<(RowSources<'a>, MergedRow)>,
    /// How many rows have been loaded, and how many entries of the last one have been read.
    loaded: usize,
    read: usize,
}

impl<'a> TermIter<'a> {
    #[inline]
    pub(super) fn new(rows: RowSources<'a>) -> Self {
        Self {
            source: Box::new((rows, MergedRow::default())),
            loaded: 0,
            read: 0,
        }
    }

    #[inline(always)]
    fn load_next(&mut self) -> bool {
        let (rows, row) = &mut *self.source;
        let more = self.loaded < rows.len();
        if more {
            row.load(rows, self.loaded);
            (self.loaded, self.read) = (self.loaded + 1, 0);
        }
        more
    }
}

impl Iterator for TermIter<'_> {
    type Item = (usize, usize, f64);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let RowEntries { columns, weights } = &self.source.1.entries;
            if self.read < columns.len().min(weights.len()) {
                let term = (
                    self.loaded - 1,
                    columns[self.read].index(),
                    weights[self.read],
                );
                self.read += 1;
                return Some(term);
            }
            std::hint::cold_path();
            if !self.load_next() {
                return None;
            }
        }
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut total: B, mut add: F) -> B {
        loop {
            for (column, weight) in self.source.1.entries.iter_from(self.read) {
                total = add(total, (self.loaded - 1, column.index(), weight));
            }
            if !self.load_next() {
                return total;
            }
        }
    }
}
