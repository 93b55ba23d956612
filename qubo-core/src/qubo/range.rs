//! The smallest and the largest coefficient, and what causes the largest.

use foldhash::HashMap;

use super::layers::{Sink, visit};
use super::rows::{RowSources, ScaledRun};
use super::terms::MergedRow;
use super::{Bit, Origin, Parabola, Quadratization, Structure};

/// The most entries that are added up to find the range exactly.
const EXACT_WORK: usize = 1 << 26;

/// Past [`EXACT_WORK`], the most couplings that are looked up in one row.
const SAMPLED_PER_ROW: usize = 16;

/// Magnitudes of the coefficients other than 0; the offset is not among them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoefficientRange {
    pub(crate) smallest: f64,
    pub(crate) largest: f64,
    /// What contributes most to the largest coefficient.
    pub(crate) cause: Origin,
}

struct Extremes {
    smallest: f64,
    largest: f64,
    largest_at: (Bit, Bit),
}

impl Extremes {
    fn note(&mut self, i: Bit, j: Bit, weight: f64) {
        if weight.abs() > self.largest {
            (self.largest, self.largest_at) = (weight.abs(), (i, j));
        }
        if weight != 0.0 {
            self.smallest = self.smallest.min(weight.abs());
        }
    }
}

/// `None` without terms. Where wide squares make the table too large to walk, the range is that of
/// a sample: every linear term, and the couplings that are extreme within some square or table.
pub(super) fn coefficient_range(
    structure: &Structure,
    quadratization: &Quadratization,
    couplings: usize,
) -> Option<CoefficientRange> {
    let rows = RowSources::new(structure, quadratization);
    let mut extremes = Extremes {
        smallest: f64::INFINITY,
        largest: 0.0,
        largest_at: (Bit::FIRST, Bit::FIRST),
    };
    if couplings <= EXACT_WORK + structure.table.num_couplings() {
        let mut row = MergedRow::default();
        for bit in 0..rows.len() {
            row.load(&rows, bit);
            (row.entries.iter_from(0))
                .for_each(|(j, weight)| extremes.note(Bit::new(bit), j, weight));
        }
    } else {
        sample(&rows, &mut extremes);
    }
    (extremes.largest > 0.0).then(|| CoefficientRange {
        smallest: extremes.smallest,
        largest: extremes.largest,
        cause: cause(structure, quadratization, extremes.largest_at),
    })
}

/// How many entries of a run have been scanned, and the column and size of its two extremes.
type Scanned = (usize, [(Bit, f64); 2]);

fn sample(rows: &RowSources<'_>, extremes: &mut Extremes) {
    // The tails of one form end at the same address and grow as the walk goes backwards, so the
    // extremes of each are found by scanning only its new entries.
    let mut known: HashMap<*const f64, Scanned> = HashMap::default();
    let mut columns = Vec::new();
    for bit in (0..rows.len()).rev() {
        extremes.note(Bit::new(bit), Bit::new(bit), rows.linear(bit));
        let mut runs = Vec::new();
        rows.for_runs(bit, |run| runs.push(run));
        columns.clear();
        for &(bits, weights, _) in &runs {
            let first = (bits[0], weights[0].abs());
            let end = weights.as_ptr_range().end;
            let (seen, [low, high]) = known.entry(end).or_insert((0, [first; 2]));
            for (&j, weight) in bits.iter().zip(weights).take(bits.len() - *seen) {
                if weight.abs() < low.1 {
                    *low = (j, weight.abs());
                } else if weight.abs() > high.1 {
                    *high = (j, weight.abs());
                }
            }
            *seen = bits.len();
            columns.extend([low.0, high.0]);
        }
        for &j in columns.iter().take(SAMPLED_PER_ROW) {
            let at =
                |run: &ScaledRun<'_>| run.0.binary_search(&j).map_or(0.0, |k| run.2 * run.1[k]);
            extremes.note(Bit::new(bit), j, runs.iter().map(at).sum());
        }
    }
}

/// Adds up, by origin, the contributions to the coefficient of one pair of bits.
struct Shares {
    pair: (Bit, Bit),
    shares: Vec<(Origin, f64)>,
}

impl Sink for Shares {
    fn constant(&mut self, _: f64) {}

    fn term(&mut self, i: Bit, j: Bit, weight: f64, origin: Origin) {
        if (i.min(j), i.max(j)) == self.pair {
            self.shares.push((origin, weight));
        }
    }

    fn parabola(&mut self, parabola: &Parabola<'_>) {
        let (form, (i, j)) = (&parabola.form, self.pair);
        let coefficient = |bit| Some(form.term(form.bits().binary_search(&bit).ok()?).0);
        if let (Some(a), Some(b)) = (coefficient(i), coefficient(j)) {
            let share = if i == j {
                parabola.step(a, form.constant)
            } else {
                2.0 * parabola.weight * a * b
            };
            self.shares.push((parabola.origin, share));
        }
    }
}

fn cause(structure: &Structure, quadratization: &Quadratization, pair: (Bit, Bit)) -> Origin {
    let own = structure.table.get(pair.0.index(), pair.1.index());
    let shares = vec![(Origin::Cost, own)];
    let mut sink = Shares { pair, shares };
    visit(structure, quadratization, &mut sink);
    let mut totals: HashMap<Origin, f64> = HashMap::default();
    for &(origin, share) in &sink.shares {
        *totals.entry(origin).or_default() += share;
    }
    // Walking the list and not the map settles a draw the same way in every run.
    let origins = sink.shares.iter().rev().map(|&(origin, _)| origin);
    origins
        .max_by(|a, b| totals[a].abs().total_cmp(&totals[b].abs()))
        .unwrap_or(Origin::Cost)
}
