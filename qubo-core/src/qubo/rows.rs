//! The runs of couplings that make up each row of the flat table: stored ones, and tails of squares.

use std::ops::Range;

use super::layers::{Sink, visit};
use super::{Bit, Origin, Parabola, Quadratization, Structure, Table, TableBuilder};

/// The linear forms of all squares, end to end.
#[derive(Default)]
struct SquaredForms {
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
    forms: SquaredForms,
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

impl SquaredForms {
    /// The tails ordered by the bit that they follow, and where each bit's tails start.
    fn tails(&self, num_bits: usize) -> (Vec<Tail>, Vec<usize>) {
        if self.bits.is_empty() {
            return Default::default();
        }
        let mut starts = vec![0; num_bits + 2];
        for &bit in &self.bits {
            starts[bit.index() + 2] += 1;
        }
        for bit in 1..starts.len() {
            starts[bit] += starts[bit - 1];
        }
        let mut tails = vec![Tail::default(); self.bits.len()];
        let mut start = 0;
        for &(end, weight) in &self.spans {
            for place in start..end {
                let next = &mut starts[self.bits[place].index() + 1];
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
pub(super) type ScaledRun<'a> = (&'a [Bit], &'a [f64], f64);

/// The sources of every row.
pub(super) struct RowSources<'a> {
    table: &'a Table,
    /// Spans all bits; absent when `table` is all there is.
    added: Option<Table>,
    forms: SquaredForms,
    tails: Vec<Tail>,
    tail_starts: Vec<usize>,
}

impl<'a> RowSources<'a> {
    pub(super) fn new(structure: &'a Structure, quadratization: &Quadratization) -> Self {
        let num_bits = structure.num_bits() + quadratization.helpers.len();
        let mut collector = Collector::default();
        visit(structure, quadratization, &mut collector);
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
    pub(super) fn for_runs<'r>(&'r self, bit: usize, mut visit: impl FnMut(ScaledRun<'r>)) {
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
