//! The flat table, produced one row at a time from a table and unexpanded squares.

use std::ops::Range;

use smallvec::SmallVec;

use super::layers::{Sink, visit};
use super::{Bit, Flattening, Origin, Parabola, Structure, Table, TableBuilder};

/// Scanning this many words of a bitmap costs about as much as sorting one entry into place.
const WORDS_PER_SORTED_ENTRY: usize = 16;

/// The most stretches into which the runs of a row are cut, before they are added up another way.
const STRETCHES: usize = 8;

/// The linear forms of all squares, end to end.
#[derive(Default)]
struct Forms {
    bits: Vec<Bit>,
    coefficients: Vec<f64>,
    /// Where each form ends, and twice its weight.
    spans: Vec<(usize, f64)>,
}

/// The bits of a form that come after some bit, and the factor that couples them to it.
#[derive(Clone, Default)]
struct Tail {
    span: Range<usize>,
    scale: f64,
}

#[derive(Default)]
struct Collector {
    added: TableBuilder,
    forms: Forms,
}

impl Sink for Collector {
    fn constant(&mut self, _: f64) {}

    fn term(&mut self, i: Bit, j: Bit, weight: f64, _: Origin) {
        self.added.add(i, j, weight);
    }

    fn parabola(&mut self, parabola: &Parabola<'_>) {
        let form = &parabola.form;
        for (coefficient, bits) in form.terms() {
            let linear = parabola.step(coefficient, form.constant);
            self.added.add(bits[0], bits[0], linear);
            self.forms.bits.push(bits[0]);
            self.forms.coefficients.push(coefficient);
        }
        let end = self.forms.bits.len();
        self.forms.spans.push((end, 2.0 * parabola.weight));
    }
}

impl Forms {
    /// The tails ordered by the bit that they follow, and where each bit's tails start.
    fn tails(&self, num_bits: usize) -> (Vec<Tail>, Vec<usize>) {
        if self.bits.is_empty() {
            return Default::default();
        }
        let mut starts = vec![0; num_bits + 2];
        for &bit in &self.bits {
            starts[bit as usize + 2] += 1;
        }
        for bit in 1..starts.len() {
            starts[bit] += starts[bit - 1];
        }
        let mut tails = vec![Tail::default(); self.bits.len()];
        let mut start = 0;
        for &(end, weight) in &self.spans {
            for place in start..end {
                let next = &mut starts[self.bits[place] as usize + 1];
                tails[*next] = Tail {
                    span: place + 1..end,
                    scale: weight * self.coefficients[place],
                };
                *next += 1;
            }
            start = end;
        }
        (tails, starts)
    }
}

/// A sorted run of couplings, each to be multiplied by the scale.
pub(super) type Run<'a> = (&'a [Bit], &'a [f64], f64);

/// The sources of every row.
pub(super) struct Rows<'a> {
    table: &'a Table,
    /// Spans all bits; absent when `table` is all there is.
    added: Option<Table>,
    forms: Forms,
    tails: Vec<Tail>,
    tail_starts: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(structure: &'a Structure, flattening: &Flattening) -> Self {
        let num_bits = structure.num_bits() + flattening.helpers.len();
        let mut collector = Collector::default();
        visit(structure, flattening, &mut collector);
        let Collector { added, forms } = collector;
        let (tails, tail_starts) = forms.tails(num_bits);
        Self {
            table: &structure.table,
            added: (!structure.is_plain()).then(|| added.finish(num_bits)),
            forms,
            tails,
            tail_starts,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.added.as_ref().unwrap_or(self.table).num_bits()
    }

    pub(super) fn linear(&self, bit: usize) -> f64 {
        let own = self.table.linear.get(bit).copied().unwrap_or(0.0);
        (self.added.as_ref()).map_or(own, |added| own + added.linear[bit])
    }

    /// Visits the runs, none of them empty, that add up to the couplings of `bit` to later bits.
    #[inline]
    pub(super) fn for_runs<'r>(&'r self, bit: usize, mut visit: impl FnMut(Run<'r>)) {
        let own = (bit < self.table.num_bits()).then_some(self.table);
        for table in [own, self.added.as_ref()] {
            if let Some((columns @ [_, ..], weights)) = table.map(|table| table.row(bit)) {
                visit((columns, weights, 1.0));
            }
        }
        if let Some(&[start, end]) = self.tail_starts.get(bit..bit + 2) {
            for Tail { span, scale } in self.tails[start..end].iter().filter(|t| !t.span.is_empty())
            {
                let coefficients = &self.forms.coefficients[span.clone()];
                visit((&self.forms.bits[span.clone()], coefficients, *scale));
            }
        }
    }
}

/// One row of the flat table, with the scratch space for adding up its runs.
#[derive(Default)]
pub(super) struct Row {
    /// The columns ascend from the diagonal. Weights may be 0.
    pub(super) entries: Vec<(Bit, f64)>,
    sums: Vec<f64>,
    touched: Vec<u64>,
}

impl Row {
    pub(super) fn load(&mut self, rows: &Rows<'_>, bit: usize) {
        self.entries.clear();
        self.entries.push((bit as Bit, rows.linear(bit)));
        let (mut count, mut last, mut in_order) = (0, 0, true);
        rows.for_runs(bit, |(columns, ..)| {
            in_order &= columns[0] > last;
            last = last.max(columns[columns.len() - 1]);
            count += columns.len();
        });
        if !in_order && count >= STRETCHES * STRETCHES && self.splice(rows, bit) {
            return;
        }
        let words = bit / 64..last as usize / 64 + 1;
        if !in_order && words.len() <= WORDS_PER_SORTED_ENTRY * count {
            self.sums.resize(rows.len(), 0.0);
            self.touched.resize(rows.len().div_ceil(64), 0);
            rows.for_runs(bit, |run| self.scatter(run));
            return self.gather(words);
        }
        rows.for_runs(bit, |run| self.append(run));
        if !in_order {
            self.sort();
        }
    }

    #[inline]
    fn append(&mut self, (columns, weights, scale): Run<'_>) {
        let scaled = columns.iter().zip(weights).map(|(&j, w)| (j, scale * w));
        self.entries.extend(scaled);
    }

    /// Copies stretches from runs that seldom cross, such as those of a permutation. Returns false,
    /// having added nothing, if they cross often.
    fn splice(&mut self, rows: &Rows<'_>, bit: usize) -> bool {
        let mut runs = SmallVec::<[Run<'_>; STRETCHES]>::new();
        rows.for_runs(bit, |run| runs.push(run));
        if runs.len() > STRETCHES / 2 {
            return false;
        }
        for _ in 0..STRETCHES {
            runs.sort_by_key(|run| run.0[0]);
            let until = runs.get(1).map_or(Bit::MAX, |next| next.0[0]);
            let (columns, weights, scale) = runs[0];
            let end = columns.partition_point(|&column| column <= until);
            let mut start = 0;
            if let Some(last) = self.entries.last_mut().filter(|last| last.0 == columns[0]) {
                (last.1, start) = (last.1 + scale * weights[0], 1);
            }
            self.append((&columns[start..end], &weights[start..end], scale));
            runs[0] = (&columns[end..], &weights[end..], scale);
            runs.retain(|run| !run.0.is_empty());
            if runs.is_empty() {
                return true;
            }
        }
        self.entries.truncate(1);
        false
    }

    fn sort(&mut self) {
        self.entries.sort_by_key(|&(column, _)| column);
        self.entries.dedup_by(|next, kept| {
            let repeats = next.0 == kept.0;
            if repeats {
                kept.1 += next.1;
            }
            repeats
        });
    }

    fn scatter(&mut self, (columns, weights, scale): Run<'_>) {
        // The word stays in a register while consecutive columns fall into it.
        let (mut word, mut mask) = (columns[0] as usize / 64, 0);
        for (&column, weight) in columns.iter().zip(weights) {
            let column = column as usize;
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
                self.entries.push((column as Bit, sum));
                mask &= mask - 1;
            }
        }
    }
}

/// The terms of all rows in turn. Only the boxed part is lent to calls that are not inlined, so a
/// caller's loop can keep the rest in registers.
pub(super) struct Terms<'a> {
    source: Box<(Rows<'a>, Row)>,
    /// How many rows have been loaded, and how many entries of the last one have been read.
    loaded: usize,
    read: usize,
}

impl<'a> Terms<'a> {
    #[inline]
    pub(super) fn new(rows: Rows<'a>) -> Self {
        Self {
            source: Box::new((rows, Row::default())),
            loaded: 0,
            read: 0,
        }
    }

    #[inline]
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

impl Iterator for Terms<'_> {
    type Item = (usize, usize, f64);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(&(column, weight)) = self.source.1.entries.get(self.read) {
                self.read += 1;
                if weight != 0.0 {
                    return Some((self.loaded - 1, column as usize, weight));
                }
            } else if !self.load_next() {
                return None;
            }
        }
    }
}
