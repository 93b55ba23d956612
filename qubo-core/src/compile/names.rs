//! Readable names for bits: `side[3]` for a binary variable, `x=4` for a one-hot value, `x>=4` for a
//! step of an automatic domain wall, and `x.0` for a digit.
//!
//! Saved samples hold these names, so a name keeps its meaning for good. A digit on a grid that
//! `max_bits` has cut to 31 steps is therefore `x/31.0`.

use std::sync::{Arc, OnceLock};

use super::encode::{Encoder, Layout};
use super::released::Codebook;
use crate::model::{Problem, VariableId};

pub(super) fn namer(codebook: Arc<Codebook>) -> Arc<dyn Fn(usize) -> Option<String> + Send + Sync> {
    let index = OnceLock::new();
    Arc::new(move |bit| {
        let (problem, layout) = (&*codebook.encoded, &codebook.legend.layout);
        let (owners, names): &(_, Vec<_>) =
            index.get_or_init(|| (owners(layout), problem.unique_names().collect()));
        let id = *owners.get(bit)?;
        let (variable, encoder, name) =
            (problem.variable(id), layout.encoder(id), &names[id.index()]);
        let place = bit - encoder.bits().start;
        if codebook.is_coarsened(id) && !variable.is_domain_wall && encoder.one_hot().is_none() {
            return Some(format!("{name}/{}.{place}", variable.levels.top()));
        }
        Some(bit_name(problem, layout, (id, name), place))
    })
}

/// The name of the bit at this `place` among those of a variable.
pub(super) fn bit_name(
    problem: &Problem,
    layout: &Layout,
    (id, name): (VariableId, &str),
    place: usize,
) -> String {
    let variable = problem.variable(id);
    let value = |level: usize| problem.value_name(id, variable.levels.value(level as u64));
    match layout.encoder(id) {
        Encoder::Bit(_) => name.into(),
        encoder if encoder.one_hot().is_some() => format!("{name}={}", value(place)),
        _ if variable.is_domain_wall => format!("{name}>={}", value(place + 1)),
        _ => format!("{name}.{place}"),
    }
}

fn owners(layout: &Layout) -> Vec<VariableId> {
    let encoders = VariableId::all().zip(&layout.encoders);
    encoders
        .flat_map(|(id, encoder)| encoder.bits().map(move |_| id))
        .collect()
}
