//! Steps of several numbers at once: along the valleys of the cost, and within its equations.
//!
//! Where numbers are strongly coupled, a step of any one of them climbs a wall. The steps that climb
//! least are the short vectors of the lattice of levels, with length measured by the curvature.

use std::collections::BTreeMap;

use super::forms::Role;
use super::lattice::Lattice;
use super::state::State;
use super::variables::Spelling;

/// The most dials that are looked at together.
const BLOCK: usize = 48;

/// One-hot dials with fewer levels are likely to be labels, which have no valleys.
const FEW_LEVELS: u64 = 16;

/// How much more it counts to leave a rule than to climb the cost.
const RULE_STIFFNESS: f64 = 1e3;

#[derive(PartialEq)]
pub(super) struct Direction {
    /// Dials, each with its step.
    pub(super) steps: Vec<(usize, i64)>,
    /// The largest multiple that fits within every dial's range; at least 1.
    pub(super) reach: u64,
}

impl Direction {
    /// The mean change of the cost over a step forwards and a step back.
    pub(super) fn bend(&self, state: &mut State) -> f64 {
        let rises = [1, -1].map(|multiple| {
            self.try_on(multiple, state);
            let rise = state.cost_rise();
            state.undo();
            rise
        });
        rises[0].midpoint(rises[1])
    }

    /// Adds a multiple of the steps to the state's trial. Dials stop at their ends.
    pub(super) fn try_on(&self, multiple: i64, state: &mut State) {
        for &(dial, step) in &self.steps {
            let level = state.levels[dial].saturating_add_signed(multiple * step);
            state.turn(dial, level.min(state.land.variables.dials[dial].top));
        }
    }
}

/// The directions that suit the surroundings of `state`.
pub(super) fn directions(state: &mut State) -> Vec<Direction> {
    let variables = &state.land.variables;
    let top = |dial: usize| variables.dials[dial].top;
    let is_number = |&dial: &usize| match variables.dials[dial].spelling {
        Spelling::OneHot(_) => top(dial) >= FEW_LEVELS,
        _ => top(dial) >= 3,
    };
    let numbers: Vec<usize> = (0..variables.free_dials).filter(is_number).collect();
    let mut found = Vec::new();
    for block in numbers.chunks(BLOCK) {
        let mut directions = within(block, state);
        // A dial at its end is likely to stay there, so the others need directions without it.
        let is_inside = |&dial: &usize| (1..top(dial)).contains(&state.levels[dial]);
        let inside: Vec<usize> = block.iter().copied().filter(is_inside).collect();
        if inside.len() < block.len() {
            let mut more = within(&inside, state);
            more.retain(|direction| !directions.contains(direction));
            directions.extend(more);
        }
        found.extend(directions);
    }
    found
}

fn within(dials: &[usize], state: &mut State) -> Vec<Direction> {
    if dials.len() < 2 {
        return Vec::new();
    }
    let land = state.land;
    let tops: Vec<u64> = dials
        .iter()
        .map(|&dial| land.variables.dials[dial].top)
        .collect();
    let probes: Vec<_> = dials
        .iter()
        .map(|&dial| (dial, probe_step(dial, state)))
        .collect();
    let mut gram = curvature(&probes, state);
    let steepest = (0..dials.len())
        .map(|a| gram[a][a].abs())
        .fold(0.0, f64::max);
    let scale = if steepest > 0.0 {
        steepest.recip()
    } else {
        0.0
    };
    gram.iter_mut().flatten().for_each(|entry| *entry *= scale);
    // A ridge keeps steps short of the dials' ranges, and grows until the form is definite.
    let ridges: Vec<f64> = (0..dials.len())
        .map(|a| {
            if scale > 0.0 {
                (gram[a][a].abs() / (tops[a] as f64).powi(2)).max(1e-10)
            } else {
                1.0
            }
        })
        .collect();
    stiffen(&mut gram, &probes, state);
    let lattice = (0..12).find_map(|attempt| {
        for (a, ridge) in ridges.iter().enumerate() {
            gram[a][a] += ridge * 8f64.powi(attempt);
        }
        Lattice::new(&gram)
    });
    let Some(mut lattice) = lattice else {
        return Vec::new();
    };
    lattice.reduce();
    state.work += lattice.work;
    let direction = |vector: &Vec<f64>| {
        let used = || (0..dials.len()).filter(|&a| vector[a] != 0.0);
        let reach = used()
            .map(|a| (tops[a] as f64 / vector[a].abs()) as u64)
            .min()?;
        let steps: Vec<_> = used().map(|a| (dials[a], vector[a] as i64)).collect();
        (reach > 0 && steps.len() > 1).then_some(Direction { steps, reach })
    };
    lattice.basis.iter().filter_map(direction).collect()
}

/// A step that the dial has room to take twice. Ties round, so a step of 1 may not show in them.
fn probe_step(dial: usize, state: &State) -> i64 {
    let top = state.land.variables.dials[dial].top;
    let size = if state.land.structure.channels.is_empty() {
        top >> 12
    } else {
        top >> 5
    }
    .max(1) as i64;
    if 2 * state.levels[dial] <= top {
        size
    } else {
        -size
    }
}

fn try_steps(steps: &[(usize, i64)], state: &mut State) -> f64 {
    for &(dial, step) in steps {
        state.turn(dial, state.levels[dial].saturating_add_signed(step));
    }
    state.cost_rise()
}

/// The lower triangle of the cost's second differences.
fn curvature(probes: &[(usize, i64)], state: &mut State) -> Vec<Vec<f64>> {
    let mut rise = |steps: &[(usize, i64)]| {
        let rise = try_steps(steps, state);
        state.undo();
        rise
    };
    let alone: Vec<f64> = probes.iter().map(|&probe| rise(&[probe])).collect();
    let mut entry = |a: usize, b: usize| {
        let bend = rise(&[probes[a], probes[b]]) - alone[a] - alone[b];
        let is_rounding = bend.abs() <= 1e-11 * (alone[a].abs() + alone[b].abs());
        if is_rounding {
            0.0
        } else {
            bend / (probes[a].1 as f64 * probes[b].1 as f64)
        }
    };
    (0..probes.len())
        .map(|a| (0..=a).map(|b| entry(a, b)).collect())
        .collect()
}

/// Adds a steep wall along each rule that a small step would break.
fn stiffen(gram: &mut [Vec<f64>], probes: &[(usize, i64)], state: &mut State) {
    let mut slopes: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
    for (a, &probe) in probes.iter().enumerate() {
        try_steps(&[probe], state);
        for &(form, old) in &state.trial.touched {
            slopes
                .entry(form)
                .or_default()
                .push((a, (state.values[form] - old) / probe.1 as f64));
        }
        state.undo();
    }
    for (form, slopes) in slopes {
        let Role::Rule(rule) = state.land.forms.roles[form] else {
            continue;
        };
        let steepest = slopes
            .iter()
            .map(|(_, slope)| slope.abs())
            .fold(0.0, f64::max);
        let breaks = |step: f64| rule.shortfall(state.values[form] + step) != 0.0;
        // An equation must hold to the unit; a bound need only be followed roughly.
        let unit = match (
            breaks(1.0) && breaks(-1.0),
            breaks(steepest) || breaks(-steepest),
        ) {
            (true, _) => (steepest / 1e3).max(1.0),
            (_, true) => steepest,
            _ => continue,
        };
        for (index, &(a, slope)) in slopes.iter().enumerate() {
            for &(b, other) in &slopes[..=index] {
                gram[a][b] += RULE_STIFFNESS * slope * other / (unit * unit);
            }
        }
    }
}
