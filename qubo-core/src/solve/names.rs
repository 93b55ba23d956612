//! Readable names for bits: `side[3]` for a binary variable, `x=4` for a one-hot value, and `x.0`
//! for a digit.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::encode::{Legend, Spelling};
use crate::model::{Problem, VariableId};

pub(super) fn namer(
    problem: Arc<Problem>,
    legend: Arc<Legend>,
) -> Arc<dyn Fn(usize) -> Option<String> + Send + Sync> {
    let index = OnceLock::new();
    Arc::new(move |bit| {
        let (owners, namesakes) = index.get_or_init(|| (owners(&legend), namesakes(&problem)));
        let id = *owners.get(bit)?;
        let (variable, spelling) = (problem.variable(id), legend.layout.spelling(id));
        let mut name = problem.name_of(id);
        if let earlier @ 1.. = namesakes[variable.declaration as usize] {
            name += &format!("#{}", earlier + 1);
        }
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

/// For each declaration, how many earlier ones have its name, as in a loop or by shadowing.
fn namesakes(problem: &Problem) -> Vec<usize> {
    let mut seen = HashMap::<&str, usize>::default();
    let count = |declaration| {
        let declaration: &crate::model::Declaration = declaration;
        let count = seen.entry(&declaration.name).or_default();
        *count += 1;
        *count - 1
    };
    problem.declarations.iter().map(count).collect()
}
