//! What could make a QUBO's minimum differ from its model's.

use super::phrases::{cause, cited, grouped, source, statements};
use crate::compile::encode::ConstraintSource;
use crate::compile::pipeline::Compilation;
use crate::digits::number;
use crate::error::Quote;
use crate::model::EXACT;
use crate::qubo::CoefficientRange;

pub(super) fn warnings(
    compiled: &Compilation,
    range: Option<CoefficientRange>,
    ill_conditioned: Option<Quote>,
) -> Vec<String> {
    let legend = &compiled.legend;
    let weight = |index: usize| compiled.proven().structure().constraints[index].weight;
    let too_light = statements(compiled).into_iter().filter_map(|indices| {
        let light = indices
            .into_iter()
            .filter(|&index| weight(index) < legend.constraints[index].1);
        let index =
            light.max_by(|&a, &b| legend.constraints[a].1.total_cmp(&legend.constraints[b].1))?;
        let (origin, proven) = legend.constraints[index];
        Some(format!(
            "the weight {} of {} is below the proven {}, so the QUBO's minimum may break it",
            number(weight(index)),
            source(compiled, origin),
            number(proven)
        ))
    });
    let rounded = legend
        .inexact
        .iter()
        .map(|&index| source(compiled, ConstraintSource::Requirement(index)));
    let inexact = grouped(
        compiled
            .inexact_requirements
            .iter()
            .map(cited)
            .chain(rounded),
        String::clone,
    );
    let inexact = inexact.into_iter().map(|texts| {
        format!(
            "{} is approximated, so points near its boundary may be misjudged",
            texts[0]
        )
    });
    let is_too_wide = |range: &CoefficientRange| {
        // A penalty on the same bits may have swallowed the smallest cost.
        range.largest
            / range
                .smallest
                .min(compiled.proven().structure().table.smallest())
            > EXACT
    };
    // Past this ratio an `f64` drops the smallest coefficient when it is added to the largest.
    let too_wide = range.filter(is_too_wide).map(|range| {
        format!(
            "the coefficients span more than an `f64` holds exactly, so a solver that adds up \
             `terms()` loses the smallest; rescale {}",
            cause(compiled, range.cause)
        )
    });
    let ill_conditioned = ill_conditioned.map(|quote| {
        format!(
            "the terms of {} differ so much in size that the table may misjudge it; rescale them",
            cited(&quote)
        )
    });
    (too_light
        .chain(inexact)
        .chain(ill_conditioned)
        .chain(too_wide))
    .collect()
}
