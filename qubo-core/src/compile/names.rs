//! Readable names for bits: `side[3]` for a binary variable, `x=4` for a one-hot value, and `x.0`
//! for a digit.

use std::sync::{Arc, OnceLock};

use crate::compile::encode::{Encoder, Legend};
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
        let (variable, encoder) = (problem.variable(id), legend.layout.encoder(id));
        let name = names[id as usize].clone();
        let place = bit - encoder.bits().start;
        Some(match encoder {
            Encoder::Bit(_) => name,
            _ if encoder.one_hot().is_some() => {
                let value = variable.levels.value(place as u64);
                format!("{name}={}", problem.value_name(id, value))
            }
            _ => format!("{name}.{place}"),
        })
    })
}

fn owners(legend: &Legend) -> Vec<VariableId> {
    let encoders = (0..).zip(&legend.layout.encoders);
    encoders
        .flat_map(|(id, encoder)| encoder.bits().map(move |_| id))
        .collect()
}
