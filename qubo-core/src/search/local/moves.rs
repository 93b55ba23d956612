//! The moves that suit any model, and the choice among them.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::annealing::Neighbourhood;
use super::metropolis::Metropolis;
use super::path::Path;
use super::reorder::{Reorder, ReorderKind};
use crate::model::NodeId;
use crate::order::Order;
use crate::random::Random;
use crate::search::network::{Mark, NONE, Network, Op, State, UnknownId};

/// An ejection chain has at most this many links, and stops after each with these odds.
const CHAIN_LINKS: usize = 10;
const CHAIN_ODDS: usize = 3;
/// A link is the best of one of these numbers of candidates.
const CHAIN_WIDTHS: [usize; 4] = [1, 1, 3, 8];
/// Draws of a partner with another value, before a swap is given up.
const PARTNER_DRAWS: usize = 12;
/// Moves between two revisions of the odds, and how much of the statistics each leaves.
const REVISE_EVERY: usize = 2048;
const STATISTICS_KEPT: f64 = 0.8;
/// Each kind of move gets at least this share of the best kind's time.
const LEAST_SHARE: f64 = 0.08;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// One unknown takes another value.
    Jump,
    /// Two unknowns with one domain trade values, which keeps every count of values.
    Swap,
    /// A swap of two that weigh about as much in the sums that read them, so that full rows allow it.
    CloseSwap,
    /// A jump, followed by changes that mend what it breaks.
    Chain,
    /// A chain that begins at a violated row, or at a term that holds up the cost.
    Repair,
    Reorder(ReorderKind),
}

struct Arm {
    kind: Kind,
    tries: f64,
    gains: f64,
    work: f64,
    /// The sum of the odds of the arms up to this one.
    odds: f64,
}

pub(super) struct Moves<'a> {
    path: Option<&'a Path<'a>>,
    /// The unknowns outside permutations, and those inside.
    singles: Vec<UnknownId>,
    ordered: Vec<UnknownId>,
    /// For each unknown, its list of those with the same domain. The lightest come first.
    class_of: Vec<u32>,
    classes: Vec<Vec<UnknownId>>,
    /// For each unknown, the places in its class of those that weigh as much.
    equals: Vec<Range<u32>>,
    arms: Vec<Arm>,
    attempts: usize,
}

/// Gives `id` this value, or any other for NaN, and propagates. In a permutation that is a swap.
pub(super) fn jump(state: &mut State, id: UnknownId, value: f64, random: &mut Random) {
    let unknowns = &state.network.unknowns;
    let (unknown, old) = (&unknowns[id], state.value(id));
    match unknowns.permutations.get(unknown.permutation as usize) {
        None if value.is_nan() => state.assign(id, unknown.neighbour(old, random)),
        None => state.assign(id, value),
        Some(permutation) => {
            let positions = &permutation.positions;
            // Within a chain, the item may have left its committed position.
            let holder = (!value.is_nan()).then(|| state.position(unknown.permutation, value));
            let other = match holder.and_then(|place| positions.get(place as usize)) {
                Some(&other) if state.value(other) == value => Some(other),
                Some(_) => positions
                    .iter()
                    .copied()
                    .find(|&other| state.value(other) == value),
                None => None,
            };
            swap(
                state,
                id,
                other.unwrap_or_else(|| positions[random.below(positions.len())]),
            );
        }
    }
    state.propagate();
}

fn swap(state: &mut State, a: UnknownId, b: UnknownId) {
    let (first, second) = (state.value(a), state.value(b));
    state.assign(a, second);
    state.assign(b, first);
}

/// The unknowns that have changed since `mark`, with their values.
pub(super) fn changed(state: &State, mark: Mark) -> SmallVec<[(UnknownId, f64); 4]> {
    let unknown = |&(node, _): &(NodeId, f64)| match state.network.nodes.ops[node.index()] {
        Op::Value(id) => Some((id, state.values[node.index()])),
        _ => None,
    };
    state.changes(mark).iter().filter_map(unknown).collect()
}

/// Makes the [`changed`] values again.
pub(super) fn replay(state: &mut State, changes: &[(UnknownId, f64)]) {
    changes
        .iter()
        .for_each(|&(id, value)| state.assign(id, value));
    state.propagate();
}

impl<'a> Moves<'a> {
    pub(super) fn new(network: &Network, path: Option<&'a Path<'a>>) -> Self {
        Self::of(network, path, 0..network.unknowns.len())
    }

    /// Moves that begin at these unknowns only.
    pub(super) fn of(
        network: &Network,
        path: Option<&'a Path<'a>>,
        ids: impl Iterator<Item = UnknownId>,
    ) -> Self {
        let unknowns = &network.unknowns;
        let (singles, ordered): (Vec<_>, Vec<_>) =
            ids.partition(|&id| unknowns[id].permutation == NONE);
        let (mut class_of, mut classes) = (vec![NONE; unknowns.all.len()], Vec::<Vec<_>>::new());
        let mut known = HashMap::default();
        for &id in &singles {
            let levels = &unknowns[id].levels;
            let key = (
                levels.low().to_bits(),
                levels.high().to_bits(),
                levels.top(),
            );
            let class = *known.entry(key).or_insert(classes.len());
            classes.resize(classes.len().max(class + 1), Vec::new());
            classes[class].push(id);
            class_of[id as usize] = class as u32;
        }
        let equals = order_by_mass(network, &mut classes);
        let has_masses = equals.iter().any(|places| places.start > 0);
        let (has_singles, is_all) = (
            !singles.is_empty(),
            singles.len() + ordered.len() == unknowns.all.len(),
        );
        let is_constrained = network.is_constrained();
        let kinds = [
            (Kind::Jump, has_singles),
            (Kind::Swap, classes.len() < singles.len()),
            (Kind::CloseSwap, has_masses && is_constrained),
            (
                Kind::Chain,
                is_all && has_singles && unknowns.len() > 1 && is_constrained,
            ),
            (
                Kind::Repair,
                is_all && path.is_none() && (is_constrained || network.goals.len() > 1),
            ),
        ];
        let shapes = ReorderKind::ALL.map(|shape| (Kind::Reorder(shape), !ordered.is_empty()));
        let kinds = kinds.into_iter().chain(shapes).filter(|kind| kind.1);
        let arm = |((kind, _), count)| Arm {
            kind,
            tries: 1.0,
            gains: 1.0,
            work: 100.0,
            odds: f64::from(count),
        };
        Self {
            path,
            singles,
            ordered,
            class_of,
            classes,
            equals,
            arms: kinds.zip(1..).map(arm).collect(),
            attempts: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.arms.is_empty()
    }

    /// Swaps `id` with an unknown of its class, if one is found that it can trade values with.
    pub(super) fn swap_within_class(
        &self,
        state: &mut State,
        id: UnknownId,
        is_close: bool,
        random: &mut Random,
    ) -> bool {
        let Some(class) = self.classes.get(self.class_of[id as usize] as usize) else {
            return false;
        };
        let takes = |id, value: f64| state.network.unknowns[id].snapped(value, 0.0) == value;
        let own = state.value(id);
        let equals = &self.equals[id as usize];
        let mut draws = (0..PARTNER_DRAWS).filter_map(|_| {
            if !is_close {
                return Some(class[random.below(class.len())]);
            }
            let reach = random.any_size(class.len() as u64).max(equals.len() as u64);
            let distance = random.below(reach as usize);
            let place = match random.one_in(2) {
                true => equals.end as usize + distance,
                false => (equals.start as usize).checked_sub(distance + 1)?,
            };
            class.get(place).copied()
        });
        let fits = |&other: &UnknownId| {
            state.value(other) != own && takes(id, state.value(other)) && takes(other, own)
        };
        let Some(other) = draws.find(fits) else {
            return false;
        };
        swap(state, id, other);
        state.propagate();
        true
    }

    fn make(
        &self,
        kind: Kind,
        state: &mut State,
        judge: &mut Metropolis,
        random: &mut Random,
    ) -> bool {
        let (network, mark) = (state.network, state.mark());
        let pool = if matches!(kind, Kind::Reorder(_)) {
            &self.ordered
        } else {
            &self.singles
        };
        let id = if kind == Kind::Repair {
            0
        } else {
            pool[random.below(pool.len())]
        };
        match kind {
            Kind::Jump | Kind::Chain => jump(state, id, f64::NAN, random),
            Kind::Swap | Kind::CloseSwap => {
                if !self.swap_within_class(state, id, kind == Kind::CloseSwap, random) {
                    return false;
                }
            }
            Kind::Repair => {
                let suspect = match state.violated() {
                    [] => state.blame_cost(random),
                    rows => state.blame_row(rows[random.below(rows.len())], random),
                };
                let Some(suspect) = suspect else { return false };
                jump(state, suspect.unknown, suspect.value, random);
            }
            Kind::Reorder(shape) => {
                let path = self
                    .path
                    .filter(|path| path.permutation == network.unknowns[id].permutation);
                let Some(reorder) = Reorder::draw(state, id, shape, path, random) else {
                    return false;
                };
                let delta = path
                    .filter(|_| judge.smoothing == 0.0)
                    .and_then(|path| reorder.delta(state, path));
                if delta.is_some_and(|delta| judge.rules_out(delta)) {
                    return false;
                }
                reorder.apply(state);
            }
        }
        let is_accepted = match kind {
            Kind::Chain | Kind::Repair => chain(state, mark, judge, random),
            _ => judge.accepts(state, 0.0),
        };
        if !is_accepted {
            state.revert(mark);
        }
        is_accepted
    }

    /// Gives each kind time in proportion to its gains for the work.
    fn revise(&mut self) {
        let best = self
            .arms
            .iter()
            .map(|arm| arm.gains / arm.work)
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut odds = 0.0;
        for arm in &mut self.arms {
            odds += (arm.gains / arm.work / best).max(LEAST_SHARE) * arm.tries / arm.work;
            arm.odds = odds;
            arm.gains *= STATISTICS_KEPT;
            arm.tries = arm.tries * STATISTICS_KEPT + 1.0;
            arm.work = arm.work * STATISTICS_KEPT + 100.0;
        }
    }
}

/// Sorts each class by [`Network::mass`]. Returns for each unknown the places of its equals.
fn order_by_mass(network: &Network, classes: &mut [Vec<UnknownId>]) -> Vec<Range<u32>> {
    let masses = Vec::from_iter((0..network.unknowns.len()).map(|id| network.mass(id)));
    let mass = |id: &UnknownId| masses[*id as usize];
    let mut equals = vec![0..0; masses.len()];
    for class in classes {
        class.order_by(|a, b| mass(a).total_cmp(&mass(b)));
        let mut start = 0;
        for run in class.chunk_by(|a, b| mass(a) == mass(b)) {
            let places = start..start + run.len() as u32;
            start = places.end;
            (run.iter()).for_each(|&id| equals[id as usize] = places.clone());
        }
    }
    equals
}

/// Mends the rows that the changes since `start` have made worse, one at a time, until the judge
/// accepts the whole: an ejection chain (Glover 1996).
fn chain(state: &mut State, start: Mark, judge: &mut Metropolis, random: &mut Random) -> bool {
    let width = CHAIN_WIDTHS[random.below(CHAIN_WIDTHS.len())];
    let mut locked = changed(state, start);
    for link in 0..CHAIN_LINKS {
        if judge.accepts(state, 0.0) {
            return true;
        }
        if link > 0 && random.one_in(CHAIN_ODDS) {
            return false;
        }
        let (row, mark) = (worsened_row(state, start, random), state.mark());
        if row.is_none() && link > 0 {
            return false;
        }
        let mut best = None;
        for draw in 1..=width {
            let suspect = match row {
                Some(row) => state.blame_row(row, random),
                None => state.blame_cost(random),
            };
            let Some(suspect) =
                suspect.filter(|s| locked.iter().all(|change| change.0 != s.unknown))
            else {
                continue;
            };
            jump(state, suspect.unknown, suspect.value, random);
            let energy = judge.energy(state);
            if best.as_ref().is_none_or(|&(lowest, _)| energy < lowest) {
                best = Some((energy, changed(state, mark)));
                if draw == width {
                    break;
                }
            }
            state.revert(mark);
        }
        let Some((_, changes)) = best else {
            return false;
        };
        replay(state, &changes);
        locked.extend(changes);
    }
    judge.accepts(state, 0.0)
}

/// A random one of the rows that a change since `mark` has made worse, and that are still so.
fn worsened_row(state: &mut State, mark: Mark, random: &mut Random) -> Option<u32> {
    let (mut chosen, mut count) = (None, 0);
    for &(node, before) in state.changes(mark) {
        let row = state.network.row_of[node.index()];
        if row != NONE && state.violation(row) > state.row(row).violation(before) {
            count += 1;
            chosen = if random.one_in(count) {
                Some(row)
            } else {
                chosen
            };
        }
    }
    state.work += 2 * state.changes(mark).len() as u64;
    chosen
}

impl Neighbourhood for Moves<'_> {
    fn attempt(&mut self, state: &mut State, judge: &mut Metropolis, random: &mut Random) -> bool {
        let last = self.arms.len() - 1;
        let draw = random.unit() * self.arms[last].odds;
        let index = self.arms[..last]
            .iter()
            .filter(|arm| arm.odds <= draw)
            .count();
        let work = state.work;
        let is_accepted = self.make(self.arms[index].kind, state, judge, random);
        let arm = &mut self.arms[index];
        arm.tries += 1.0;
        arm.work += (state.work - work + 60) as f64;
        arm.gains += f64::from(is_accepted && judge.has_fallen(state));
        self.attempts += 1;
        if self.attempts.is_multiple_of(REVISE_EVERY) {
            self.revise();
        }
        is_accepted
    }
}
