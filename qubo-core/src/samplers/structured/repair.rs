//! Second changes that make up for the first: an exchange under a count, a step back along a sum.

use super::moves::Move;
use super::state::State;
use super::variables::{Owner, Spelling};
use crate::qubo::Bit;
use crate::random::Random;

/// How many bits of a form are looked at for a remedy.
const PROBES: usize = 16;

/// A move of a variable that the trial has left alone, which relieves a form that it has strained.
pub(super) fn remedy(state: &mut State, random: &mut Random) -> Option<Move> {
    let form = strained_form(state, random)?;
    let forms = &state.land.forms;
    let (role, value, members) = (&forms.roles[form], state.values[form], forms.members(form));
    let shortfall = role.shortfall(value);
    let (mut best, mut least) = (None, shortfall.abs());
    let first = random.below(members.len().max(1));
    for probe in first..first + members.len().min(PROBES) {
        let index = if members.len() > PROBES {
            random.below(members.len())
        } else {
            probe
                - if probe < members.len() {
                    0
                } else {
                    members.len()
                }
        };
        state.work += 14 + 3 * forms.slope_work(members[index]);
        let Some((change, gain)) = offer(state, form, members[index], shortfall, random) else {
            continue;
        };
        let left = role.shortfall(value + gain).abs();
        if left < least {
            (best, least) = (Some(change), left);
            // Taking the first fair remedy, and not the best, keeps the choice varied.
            if left <= shortfall.abs() / 4.0 {
                break;
            }
        }
    }
    best
}

/// One of the forms that the trial has taken further from where they should be.
fn strained_form(state: &State, random: &mut Random) -> Option<usize> {
    let touched = &state.trial.touched;
    let (before, after) = touched.split_at(random.below(touched.len().max(1)));
    let is_strained = |&&(form, old): &&(usize, f64)| {
        let role = &state.land.forms.roles[form];
        role.shortfall(state.values[form]).abs() > role.shortfall(old).abs()
    };
    Some(after.iter().chain(before).find(is_strained)?.0)
}

/// The move by which the owner of `bit` would add about `wanted` to the form, and what it adds.
fn offer(
    state: &State,
    form: usize,
    bit: Bit,
    wanted: f64,
    random: &mut Random,
) -> Option<(Move, f64)> {
    let land = state.land;
    let slope = |bit: Bit| land.forms.slope_in(form, bit, state.bits.words());
    let (dial, place) = match land.variables.owners[bit as usize] {
        Owner::Single if state.trial.shifts[bit as usize] == 0 => {
            return Some((Move::Flip(bit), state.bits.direction(bit) * slope(bit)));
        }
        Owner::Dial { dial, place } => (dial as usize, place as usize),
        _ => return None,
    };
    if state.trial.turned.iter().any(|&(turned, _)| turned == dial) {
        return None;
    }
    let (shape, old) = (&land.variables.dials[dial], state.levels[dial]);
    let reach = |per_level: f64| {
        let level = (old as f64 + (wanted / per_level).round()).clamp(0.0, shape.top as f64);
        (per_level != 0.0).then_some(level as u64)
    };
    let along = |per_level: f64| {
        reach(per_level).map(|level| (level, (level as f64 - old as f64) * per_level))
    };
    let (level, gain) = match &shape.spelling {
        Spelling::Weighted(_, weights) => along(slope(bit) / weights[place] as f64)?,
        Spelling::Wall(_) => along(slope(bit))?,
        Spelling::OneHot(bits) => {
            let held = slope(bits[old as usize]);
            let at = |level: u64| (level, slope(bits[level as usize]) - held);
            // To leave its level, a dial mostly takes the one that the first dial left: a swap.
            let direct = at(match state.trial.turned.first() {
                _ if place as u64 != old => place as u64,
                Some(&(_, left)) if left <= shape.top && !random.one_in(4) => left,
                _ => random.up_to(shape.top),
            });
            if direct.1 == wanted || direct.1 == 0.0 {
                direct
            } else {
                let secant = at(reach(direct.1 / (direct.0 as f64 - old as f64))?);
                if (wanted - secant.1).abs() < (wanted - direct.1).abs() {
                    secant
                } else {
                    direct
                }
            }
        }
    };
    Some((Move::Turn { dial, level }, gain))
}
