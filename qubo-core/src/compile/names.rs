//! Readable names for bits: `side[3]` for a binary variable, `x=4` for a one-hot value, and `x.0`
//! for a digit.

use std::sync::{Arc, OnceLock};

use crate::compile::encode::{Legend, Spelling};
use crate::model::{Problem, VariableId};

pub(super) fn namer(
    problem: Arc<Problem>,
    legend: Arc<Legend>,
) -> Arc<dyn Fn(usize) -> Option<String> + Send + Sync> {
    let index = OnceLock::new();
    Arc::new(move |bit| {
        let (owners, names): &(_, Vec<_>) =
            index.get_or_init(|| (owners(&legend), problem.unique_names().collect()));
        let id = *owners.get(bit)?;
        let (variable, spelling) = (problem.variable(id), legend.layout.spelling(id));
        let name = names[id as usize].clone();
        let place = bit - spelling.bits().start;
        Some(match spelling {
            Spelling::Bit(_) => name,
            _ if spelling.one_hot().is_some() => {
                format!("{name}={}", variable.levels.value(place as u64))
            }
            _ => format!("{name}.{place}"),
        })
    })
}

fn owners(legend: &Legend) -> Vec<VariableId> {
    let spellings = (0..).zip(&legend.layout.spellings);
    spellings
        .flat_map(|(id, spelling)| spelling.bits().map(move |_| id))
        .collect()
}
