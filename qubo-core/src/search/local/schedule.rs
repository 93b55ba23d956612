//! Moves on the order in which events use each resource. Start times are computed, as the earliest
//! that the order allows, and a move reverses an arc on a critical path (van Laarhoven, Aarts and
//! Lenstra 1992).

use super::annealing::Neighbourhood;
use super::metropolis::Metropolis;
use super::moves::Moves;
use super::precedences::{Event, Precedences};
use crate::model::Interval;
use crate::random::Random;
use crate::search::lists::Lists;
use crate::search::network::{NONE, Network, State, UnknownId};

/// A critical path has so few arcs that one cheap move, made and undone, could meet the wanted rate
/// of acceptance at any temperature. These floors set the temperature in its place.
const FIRST_FLOOR: f64 = 0.5;
const LAST_FLOOR: f64 = 0.1;
/// One move in this many goes on to take its event past further ones.
const LONG_MOVE_ODDS: usize = 4;

/// One event's use of one resource, in that resource's sequence.
#[derive(Clone, Copy)]
struct ResourceUse {
    event: Event,
    duration: f64,
    previous: u32,
    next: u32,
}

pub(super) struct Schedule<'a> {
    precedences: &'a Precedences,
    /// The moves of the unknowns that are no start times.
    others: Moves<'a>,
    unknown_of: Vec<UnknownId>,
    event_of: Vec<Event>,
    windows: Vec<Interval>,
    /// The events that the network reads.
    watched: Vec<Event>,
    uses: Vec<ResourceUse>,
    uses_of: Lists<u32>,
    /// A topological order of the events, and the rank of each in it.
    order: Vec<Event>,
    rank: Vec<u32>,
    starts: Vec<f64>,
    /// How far the starts are past their windows, in all.
    lateness: f64,
    /// The earlier starts of the events that the present move has changed.
    trail: Vec<(Event, f64)>,
    is_delayed: Vec<bool>,
    scratch: Vec<u32>,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(precedences: &'a Precedences, network: &Network) -> Self {
        let by_variable = network.unknowns.by_variable(network.problem);
        let unknown_of: Vec<_> = precedences
            .variables
            .iter()
            .map(|&id| by_variable[id.index()])
            .collect();
        let mut event_of = vec![NONE; network.unknowns.all.len()];
        (0..)
            .zip(&unknown_of)
            .for_each(|(event, &id)| event_of[id as usize] = event);
        let users = precedences.resources.iter().flatten();
        let uses: Vec<_> = users
            .map(|&(event, duration)| ResourceUse {
                event,
                duration,
                previous: NONE,
                next: NONE,
            })
            .collect();
        let count = unknown_of.len();
        let is_read = |event: &Event| {
            let leaf = network.unknowns[unknown_of[*event as usize]].leaf.index();
            network.row_of[leaf] != NONE
                || !network.readers[leaf].is_empty()
                || !network.couplings[leaf].is_empty()
                || network.unknowns[unknown_of[*event as usize]].has_indicators()
        };
        let others = (0..network.unknowns.len()).filter(|&id| event_of[id as usize] == NONE);
        Self {
            precedences,
            others: Moves::of(network, None, others),
            windows: unknown_of
                .iter()
                .map(|&id| network.unknowns[id].range())
                .collect(),
            watched: (0..count as Event).filter(is_read).collect(),
            uses_of: Lists::grouped(count, &|add| {
                (0..)
                    .zip(&uses)
                    .for_each(|(id, u)| add(u.event as usize, id))
            }),
            unknown_of,
            event_of,
            uses,
            order: Vec::new(),
            rank: vec![0; count],
            starts: vec![0.0; count],
            lateness: 0.0,
            trail: Vec::new(),
            is_delayed: vec![false; count],
            scratch: Vec::new(),
        }
    }

    /// Visits each arc into `event`: where it comes from, its lag, and the use that it leaves.
    #[inline(always)]
    fn for_arcs(&self, event: Event, mut visit: impl FnMut(Event, f64, u32)) {
        for &(from, lag) in &self.precedences.before[event as usize] {
            visit(from, lag, NONE);
        }
        for &own in &self.uses_of[event as usize] {
            let previous = self.uses[own as usize].previous;
            if let Some(used) = self.uses.get(previous as usize) {
                visit(used.event, used.duration, previous);
            }
        }
    }

    /// Computes the starts from this rank on.
    fn time(&mut self, from: usize) {
        for rank in from..self.order.len() {
            let event = self.order[rank];
            let window = self.windows[event as usize];
            let mut start = window.low;
            self.for_arcs(event, |from, lag, _| {
                let ready = self.starts[from as usize] + lag;
                start = if ready > start { ready } else { start };
            });
            let old = std::mem::replace(&mut self.starts[event as usize], start);
            if old != start {
                self.trail.push((event, old));
                if start > window.high || old > window.high {
                    self.lateness += (start - window.high).max(0.0) - (old - window.high).max(0.0);
                }
            }
        }
        self.lateness = if self.lateness < 1e-9 {
            0.0
        } else {
            self.lateness
        };
    }

    /// A random use whose arc to the next one lies on a longest path to `event`.
    fn critical_use(&mut self, mut event: Event, random: &mut Random) -> Option<u32> {
        self.scratch.clear();
        loop {
            let (mut tight, mut count) = (None, 0);
            self.for_arcs(event, |from, lag, used| {
                if self.starts[from as usize] + lag == self.starts[event as usize] {
                    count += 1;
                    tight = if count == 1 || random.one_in(count) {
                        Some((from, used))
                    } else {
                        tight
                    };
                }
            });
            let Some((from, used)) = tight else { break };
            self.scratch.extend((used != NONE).then_some(used));
            event = from;
        }
        self.scratch
            .get(random.below(self.scratch.len().max(1)))
            .copied()
    }

    /// Puts the use after `first` before it, unless that closes a cycle. Returns the lowest rank
    /// that has changed.
    fn reverse(&mut self, first: u32) -> Option<usize> {
        let a = *self.uses.get(first as usize)?;
        let (second, b) = (a.next, *self.uses.get(a.next as usize)?);
        let [from, to] = [a, b].map(|used| self.rank[used.event as usize] as usize);
        // What depends on the first event has to move behind the second with it.
        self.scratch.clear();
        for rank in from..=to {
            let (event, mut is_delayed) = (self.order[rank], rank == from);
            self.for_arcs(event, |from, _, used| {
                is_delayed |= used != first && self.is_delayed[from as usize]
            });
            self.is_delayed[event as usize] = is_delayed;
            self.scratch.extend(is_delayed.then_some(event));
        }
        let is_cyclic = self.is_delayed[b.event as usize];
        if !is_cyclic {
            let mut next = from;
            for rank in from..=to {
                self.order[next] = self.order[rank];
                next += usize::from(!self.is_delayed[self.order[rank] as usize]);
            }
            self.order[next..=to].copy_from_slice(&self.scratch);
            (from..=to).for_each(|rank| self.rank[self.order[rank] as usize] = rank as u32);
            self.link(a.previous, second);
            self.link(second, first);
            self.link(first, b.next);
        }
        self.scratch
            .iter()
            .for_each(|&event| self.is_delayed[event as usize] = false);
        (!is_cyclic).then_some(from)
    }

    fn link(&mut self, first: u32, second: u32) {
        if let Some(used) = self.uses.get_mut(first as usize) {
            used.next = second;
        }
        if let Some(used) = self.uses.get_mut(second as usize) {
            used.previous = first;
        }
    }

    fn value(&self, event: Event) -> f64 {
        self.starts[event as usize].min(self.windows[event as usize].high)
    }

    /// An event that is too late, or that the network would like earlier.
    fn pressed_event(&self, state: &mut State, random: &mut Random) -> Event {
        let (count, first) = (self.starts.len(), random.below(self.starts.len()));
        let is_late = |&event: &usize| self.starts[event] > self.windows[event].high;
        if let Some(event) = (self.lateness > 0.0)
            .then(|| (first..count).chain(0..first).find(is_late))
            .flatten()
        {
            return event as Event;
        }
        let suspect = match state.violated() {
            [] => state.blame_cost(random),
            rows => state.blame_row(rows[random.below(rows.len())], random),
        };
        let event = suspect.map(|suspect| self.event_of[suspect.unknown as usize]);
        event
            .filter(|&event| event != NONE)
            .unwrap_or(first as Event)
    }
}

impl Neighbourhood for Schedule<'_> {
    fn adopt(&mut self, unknowns: &mut [f64]) {
        let priorities: Vec<f64> = self
            .unknown_of
            .iter()
            .map(|&id| unknowns[id as usize])
            .collect();
        self.order = self.precedences.order(&priorities);
        (0..)
            .zip(&self.order)
            .for_each(|(rank, &event)| self.rank[event as usize] = rank);
        let mut first = 0;
        for resource in &self.precedences.resources {
            let mut sequence: Vec<u32> = (first..).take(resource.len()).collect();
            sequence.sort_by_key(|&used| self.rank[self.uses[used as usize].event as usize]);
            let last = sequence.into_iter().fold(NONE, |previous, used| {
                self.link(previous, used);
                used
            });
            self.link(last, NONE);
            first += resource.len() as u32;
        }
        self.time(0);
        (0..)
            .zip(&self.unknown_of)
            .for_each(|(event, &id)| unknowns[id as usize] = self.value(event));
    }

    fn attempt(&mut self, state: &mut State, judge: &mut Metropolis, random: &mut Random) -> bool {
        if !self.others.is_empty() && self.lateness == 0.0 && random.one_in(2) {
            return self.others.attempt(state, judge, random);
        }
        let event = self.pressed_event(state, random);
        let Some(first) = self.critical_use(event, random) else {
            return false;
        };
        let (mark, lateness) = (state.mark(), self.lateness);
        let (second, is_forward) = (self.uses[first as usize].next, random.one_in(2));
        let length = if random.one_in(LONG_MOVE_ODDS) {
            2 + random.below(3)
        } else {
            1
        };
        let (mut from, mut passed) = (self.order.len(), 0);
        while passed < length
            && let Some(rank) = self.reverse(if is_forward {
                first
            } else {
                self.uses[second as usize].previous
            })
        {
            (from, passed) = (from.min(rank), passed + 1);
        }
        self.trail.clear();
        self.time(from);
        state.work += 300 + 8 * (self.order.len() - from) as u64;
        (self.watched.iter())
            .for_each(|&event| state.assign(self.unknown_of[event as usize], self.value(event)));
        state.propagate();
        if passed > 0 && judge.accepts(state, self.lateness) {
            (self.trail.iter()).for_each(|&(event, _)| {
                state.assign(self.unknown_of[event as usize], self.value(event))
            });
            state.propagate();
            return true;
        }
        state.revert(mark);
        self.trail
            .iter()
            .for_each(|&(event, start)| self.starts[event as usize] = start);
        for _ in 0..passed {
            self.reverse(if is_forward {
                self.uses[first as usize].previous
            } else {
                second
            });
        }
        self.lateness = lateness;
        false
    }

    fn floors(&self) -> [f64; 2] {
        [FIRST_FLOOR, LAST_FLOOR]
    }

    fn violation(&self) -> f64 {
        self.lateness
    }
}
