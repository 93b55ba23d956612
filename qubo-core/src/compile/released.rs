//! Reads samples that were saved against the tables of version 0.1, which had no automatic domain
//! walls and kept the default grids whole.

use std::sync::Arc;

use super::encode::{Legend, Reading, substitute};
use crate::model::{Problem, VariableId};
use crate::qubo::ReleasedTable;
#[cfg(feature = "formats")]
use {
    super::approximate::{Purpose, approximate},
    super::encode::{Encoded, Layout, encode},
    super::names::bit_name,
    super::quadratize::quadratize,
    crate::model::Variable,
    crate::qubo::Translation,
    foldhash::HashMap,
};

/// How the names of helper bits start.
#[cfg(feature = "formats")]
const HELPERS: [&str; 3] = ["helper#", "_piece", "_offset"];

/// A table's encodings beside the declared domains.
#[derive(Debug)]
pub(super) struct Codebook {
    /// The problem as it was declared, and as it was encoded.
    pub(super) declared: Arc<Problem>,
    pub(super) encoded: Arc<Problem>,
    pub(super) legend: Arc<Legend>,
}

impl Codebook {
    pub(super) fn is_coarsened(&self, id: VariableId) -> bool {
        let declared = self.declared.variables.get(id.index());
        declared.is_some_and(|variable| variable.levels != self.encoded.variable(id).levels)
    }

    /// The variables in a suffix. Each has this many binary digits of its declared level, and then
    /// a bit that is on if its codeword was invalid.
    fn carried(&self) -> impl Iterator<Item = (VariableId, usize)> {
        let digits = |id| self.declared.variable(id).levels.top().ilog2() as usize + 1;
        VariableId::range(0..self.declared.variables.len())
            .filter(|&id| self.encoded.variable(id).is_domain_wall || self.is_coarsened(id))
            .map(move |id| (id, digits(id)))
    }

    /// Puts the values that `suffix` carries into `reading`.
    pub(super) fn read_suffix(&self, mut suffix: &[bool], reading: &mut Reading) {
        for (id, digits) in self.carried() {
            let levels = &self.declared.variable(id).levels;
            let level =
                (suffix[..digits].iter().rev()).fold(0, |level, &on| 2 * level + u64::from(on));
            reading.point[id.index()] = levels.value(level.min(levels.top()));
            reading.invalid.extend(suffix[digits].then_some(id));
            suffix = &suffix[digits + 1..];
        }
        substitute(&self.encoded, &mut reading.point);
    }
}

impl ReleasedTable for Codebook {
    fn suffix_len(&self) -> usize {
        self.carried().map(|(_, digits)| digits + 1).sum()
    }

    #[cfg(feature = "formats")]
    fn by_names(
        &self,
        labels: &[String],
        spell: &dyn Fn(Vec<String>) -> Vec<String>,
    ) -> Option<Translation<'_>> {
        let places: HashMap<&str, usize> = labels.iter().map(String::as_str).zip(0..).collect();
        let problem = self.released_problem();
        let names: Vec<String> = problem.unique_names().collect();
        // The labels themselves tell which variables were one-hot.
        let lowest =
            |(name, variable): (&String, &Variable)| format!("{name}={}", variable.levels.low());
        let lowest = spell(names.iter().zip(&problem.variables).map(lowest).collect());
        let is_one_hot: Vec<bool> = lowest
            .iter()
            .map(|name| places.contains_key(&name[..]))
            .collect();
        let layout = Layout::with_tables(&problem, &is_one_hot).ok()?;
        let mut wanted = Vec::new();
        for (id, encoder) in VariableId::all().zip(&layout.encoders) {
            let name = |place| bit_name(&problem, &layout, (id, &names[id.index()]), place);
            wanted.extend((0..encoder.bits().len()).map(name));
        }
        let place = |name: &String| places.get(&name[..]).copied();
        let columns: Vec<usize> = spell(wanted).iter().map(place).collect::<Option<_>>()?;
        let is_helper = |label: &&String| HELPERS.iter().any(|start| label.starts_with(start));
        let is_whole = columns.len() + labels.iter().filter(is_helper).count() >= labels.len();
        is_whole.then(|| self.translation(problem, layout, columns))
    }

    #[cfg(feature = "formats")]
    fn by_indices(&self, labels: &[String]) -> Option<Translation<'_>> {
        let mut columns = vec![0; labels.len()];
        for (place, label) in labels.iter().enumerate() {
            *columns.get_mut(label.parse::<usize>().ok()?)? = place;
        }
        // Indices tell nothing, so that table is built again.
        let purpose = Purpose {
            without_walls: true,
            ..Purpose::default()
        };
        let problem = approximate(&self.declared, purpose)
            .ok()?
            .problem
            .into_owned();
        let Encoded { structure, legend } = encode(&problem).ok()?;
        columns.truncate(legend.layout.decision_bits);
        let is_whole = quadratize(structure).ok()?.num_bits() == labels.len();
        is_whole.then(|| self.translation(problem, legend.layout, columns))
    }
}

#[cfg(feature = "formats")]
impl Codebook {
    /// The user's variables on their declared grids, with those that an equality fixes left out.
    fn released_problem(&self) -> Problem {
        let mut problem = Problem::clone(&self.encoded);
        problem.definitions.clear();
        problem
            .declarations
            .truncate(self.declared.declarations.len());
        problem.variables.truncate(self.declared.variables.len());
        for (variable, declared) in problem.variables.iter_mut().zip(&self.declared.variables) {
            (variable.levels, variable.is_domain_wall) = (declared.levels.clone(), false);
        }
        problem
    }

    /// `columns` has the place in a sample of each decision bit of `layout`.
    fn translation(
        &self,
        problem: Problem,
        layout: Layout,
        columns: Vec<usize>,
    ) -> Translation<'_> {
        Box::new(move |sample| {
            let old: Vec<bool> = columns.iter().map(|&column| sample[column]).collect();
            let (mut bits, mut suffix, mut is_lost) = (Vec::new(), Vec::new(), false);
            let mut carried = self.carried().peekable();
            for id in VariableId::range(0..self.declared.variables.len()) {
                let (from, to) = (layout.encoder(id), self.legend.layout.encoder(id));
                let digits = carried.next_if(|next| next.0 == id).map(|next| next.1);
                if digits.is_none() && from.is_like(to) {
                    bits.extend(&old[from.bits()]);
                    continue;
                }
                let [declared, encoded] = [&problem, &self.encoded].map(|p| &p.variable(id).levels);
                let (level, is_valid) = from.read(declared, &old);
                let nearest = encoded.nearest(declared.value(level));
                bits.resize(bits.len() + to.bits().len(), false);
                to.write(nearest, &mut bits);
                if let Some(digits) = digits {
                    is_lost |= !is_valid || encoded.value(nearest) != declared.value(level);
                    suffix.extend(
                        (0..digits)
                            .map(|digit| level >> digit & 1 == 1)
                            .chain([!is_valid]),
                    );
                }
            }
            [bits, if is_lost { suffix } else { Vec::new() }]
        })
    }
}
