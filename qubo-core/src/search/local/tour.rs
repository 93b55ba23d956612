//! Chained Lin–Kernighan search (Martin, Otto and Felten 1991), for a model that is nothing but a
//! symmetric [`Path`]. It holds the cycle itself, on which a 2-opt move is far cheaper than a
//! change of every position between its ends.

use smallvec::SmallVec;

use super::allowance::WORK_PER_CHECK;
use super::path::{END, Path};
use super::point_at;
use super::record::improves;
use crate::error::Result;
use crate::random::Random;
use crate::search::network::{NONE, Network};
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// How many alternatives a chain of 2-opt moves tries at each depth.
const BREADTH: [usize; 8] = [5, 3, 2, 1, 1, 1, 1, 1];
/// A kick swaps two neighbouring stretches of up to this length, so that it can be mended locally.
const KICK_REACH: usize = 30;
/// A kick that lengthens the tour is accepted at this temperature, in mean steps, for 100 items.
/// It falls with the size, since a longer tour has more places to go wrong.
const TEMPERATURE: f64 = 0.2;
/// The search has converged after this many kicks for each item without a better tour.
const IDLE_KICKS: usize = 30;

pub(super) struct TourSearch<'a> {
    task: Task<'a>,
    network: &'a Network<'a>,
    path: &'a Path<'a>,
    random: Random,
    /// The items in a cycle, and the place of each. An open path has one more, for its two ends.
    order: Vec<u32>,
    place: Vec<u32>,
    ends: u32,
    ends_neighbours: Vec<(u32, f64)>,
    /// The cost of `order`, and the lowest that it has had.
    cost: f64,
    lowest: f64,
    mean_step: f64,
    /// The 2-opt moves since the last kick, and the items to look at.
    journal: Vec<[u32; 4]>,
    waiting: Vec<u32>,
    is_waiting: Vec<bool>,
    idle_kicks: usize,
    work: u64,
}

impl<'a> TourSearch<'a> {
    pub(super) fn new(
        task: Task<'a>,
        network: &'a Network<'a>,
        path: &'a Path<'a>,
        random: Random,
    ) -> Self {
        let ends = path.items.last().map_or(0, |last| last + 1);
        Self {
            task,
            network,
            path,
            random,
            order: Vec::new(),
            place: vec![NONE; ends as usize + 1],
            ends,
            ends_neighbours: if path.is_closed() {
                Vec::new()
            } else {
                path.nearest(END)
            },
            cost: f64::INFINITY,
            lowest: f64::INFINITY,
            mean_step: 0.0,
            journal: Vec::new(),
            waiting: Vec::new(),
            is_waiting: vec![false; ends as usize + 1],
            idle_kicks: 0,
            work: 0,
        }
    }

    #[inline]
    fn leg(&self, a: u32, b: u32) -> f64 {
        let item = |item| if item == self.ends { END } else { item };
        self.path.leg(item(a), item(b))
    }

    #[inline]
    fn beside(&self, item: u32, is_forward: bool) -> u32 {
        let (place, last) = (self.place[item as usize] as usize, self.order.len() - 1);
        self.order[match is_forward {
            true if place == last => 0,
            true => place + 1,
            false if place == 0 => last,
            false => place - 1,
        }]
    }

    /// Replaces the edges a–b and c–d, which point the same way, by a–c and b–d.
    fn exchange(&mut self, [a, b, c, _]: [u32; 4]) {
        let (from, to) = if self.beside(a, true) == b {
            (b, c)
        } else {
            (c, b)
        };
        let len = self.order.len();
        let [mut from, mut to] = [from, to].map(|item| self.place[item as usize] as usize);
        let mut inner = (to + len - from) % len + 1;
        if 2 * inner > len {
            (from, to, inner) = ((to + 1) % len, (from + len - 1) % len, len - inner);
        }
        self.work += 20 + inner as u64;
        for _ in 0..inner / 2 {
            let (left, right) = (self.order[from], self.order[to]);
            (self.order[from], self.order[to]) = (right, left);
            (self.place[right as usize], self.place[left as usize]) = (from as u32, to as u32);
            from = if from + 1 == len { 0 } else { from + 1 };
            to = if to == 0 { len - 1 } else { to - 1 };
        }
    }

    fn make(&mut self, edges: [u32; 4]) {
        self.exchange(edges);
        self.journal.push(edges);
    }

    fn undo_to(&mut self, len: usize) {
        while self.journal.len() > len
            && let Some([a, b, c, d]) = self.journal.pop()
        {
            self.exchange([a, c, b, d]);
        }
    }

    /// Extends a chain that began at `start` in the journal. Without the edge from `first` to
    /// `last` it has saved `gain`. Returns the saving of a closed tour, or undoes its moves.
    fn deepen(&mut self, [first, last]: [u32; 2], gain: f64, start: usize) -> Option<f64> {
        let depth = self.journal.len() - start;
        let is_forward = self.beside(first, true) == last;
        let neighbours = if last == self.ends {
            &self.ends_neighbours
        } else {
            self.path.neighbours(last)
        };
        let to_ends = (!self.path.is_closed() && last != self.ends)
            .then(|| (self.ends, self.leg(last, self.ends)));
        let mut options = SmallVec::<[(f64, u32, u32); 12]>::new();
        for &(joined, cost) in neighbours
            .iter()
            .chain(&to_ends)
            .filter(|near| near.1 < gain)
        {
            let freed = self.beside(joined, !is_forward);
            let was_added = |edges: &[u32; 4]| {
                [[joined, freed], [freed, joined]].contains(&[edges[1], edges[3]])
            };
            if joined != first && freed != last && !self.journal[start..].iter().any(was_added) {
                let gain = gain - cost + self.leg(joined, freed);
                options.insert(
                    options.partition_point(|known| known.0 >= gain),
                    (gain, joined, freed),
                );
            }
        }
        self.work += 40 + 20 * options.len() as u64;
        for &(gain, joined, freed) in options.iter().take(BREADTH[depth]) {
            let saving = gain - self.leg(freed, first);
            let is_saving = saving > 1e-9 * gain.abs().max(self.mean_step);
            if !is_saving && depth + 1 == BREADTH.len() {
                continue;
            }
            self.make([first, last, freed, joined]);
            let found = if is_saving {
                Some(saving)
            } else {
                self.deepen([first, freed], gain, start)
            };
            if found.is_some() {
                return found;
            }
            self.undo_to(start + depth);
        }
        None
    }

    /// Has the ends of the journal's moves from `start` on looked at again.
    fn wake(&mut self, start: usize) {
        for &item in self.journal[start..].as_flattened() {
            if !std::mem::replace(&mut self.is_waiting[item as usize], true) {
                self.waiting.push(item);
            }
        }
    }

    fn descend(&mut self) {
        let mut check = self.work + WORK_PER_CHECK;
        while let Some(first) = self.waiting.pop() {
            self.is_waiting[first as usize] = false;
            let start = self.journal.len();
            let saving = [true, false].into_iter().find_map(|is_forward| {
                let last = self.beside(first, is_forward);
                self.deepen([first, last], self.leg(first, last), start)
            });
            self.cost -= saving.unwrap_or(0.0);
            self.wake(start);
            if self.work > check {
                check = self.work + WORK_PER_CHECK;
                if self.task.run.is_over() {
                    return;
                }
            }
        }
    }

    /// A double bridge, a descent, and the Metropolis rule on the two together.
    fn kick(&mut self) {
        let (len, before) = (self.order.len(), self.cost);
        let reach = KICK_REACH.min((len - 2) / 2);
        let start = self.random.below(len);
        let [one, two] = [(); 2].map(|()| 1 + self.random.below(reach));
        let [a, b, c, d, e, f] =
            [0, 1, one, one + 1, one + two, one + two + 1].map(|k| self.order[(start + k) % len]);
        self.journal.clear();
        self.cost += self.leg(a, d) + self.leg(e, b) + self.leg(c, f)
            - self.leg(a, b)
            - self.leg(c, d)
            - self.leg(e, f);
        [[a, b, e, f], [a, e, d, c], [e, c, b, f]]
            .into_iter()
            .for_each(|edges| self.make(edges));
        self.wake(0);
        self.descend();
        let temperature = TEMPERATURE * self.mean_step * (100.0 / len as f64).sqrt();
        if !self.random.accepts(self.cost - before, temperature) {
            self.undo_to(0);
            self.cost = before;
        }
        self.idle_kicks += 1;
    }

    fn load(&mut self, mut order: Vec<u32>, cost: f64) {
        order.extend((!self.path.is_closed()).then_some(self.ends));
        (0..)
            .zip(&order)
            .for_each(|(place, &item)| self.place[item as usize] = place);
        (self.order, self.cost) = (order, cost);
        let steps = self
            .order
            .iter()
            .map(|&item| self.leg(item, self.beside(item, true)).abs());
        self.mean_step = steps.sum::<f64>() / self.order.len() as f64;
    }

    /// Starts from a nearest-neighbour tour.
    fn construct(&mut self) {
        let mut order = self.path.items.clone();
        let start = self.random.below(order.len());
        order.swap(0, start);
        for next in 1..order.len() {
            let cost = |place: &usize| self.leg(order[next - 1], order[*place]);
            let nearest = (next..order.len()).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            order.swap(next, nearest.unwrap_or(next));
        }
        self.load(order, 0.0);
        self.cost =
            crate::search::network::State::new(self.network, &self.unknowns(&self.order)).cost();
        self.waiting = self.order.clone();
        self.descend();
    }

    fn unknowns(&self, order: &[u32]) -> Vec<f64> {
        let (before, after) = order.split_at(
            order
                .iter()
                .position(|&item| item == self.ends)
                .unwrap_or(0),
        );
        let items = after
            .iter()
            .chain(before)
            .filter(|&&item| item != self.ends);
        items.map(|&item| item.into()).collect()
    }
}

impl Worker for TourSearch<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        let (end, mut best) = (self.work + turn.work, None);
        if self.order.is_empty() {
            self.construct();
        }
        if let Some(incumbent) = turn.incumbent.filter(|best| {
            best.score.is_feasible() && improves(best.score.cost, self.lowest.min(self.cost))
        }) {
            let items = self.network.unknowns_at(&incumbent.point).into_iter();
            self.load(
                items.map(|item| item as u32).collect(),
                incumbent.score.cost,
            );
        }
        loop {
            if improves(self.cost, self.lowest) {
                (self.lowest, self.idle_kicks) = (self.cost, 0);
                best = Some(self.order.clone());
            }
            if self.work >= end || self.idle_kicks.is_multiple_of(16) && self.task.run.is_over() {
                break;
            }
            self.kick();
        }
        let is_settled = self.idle_kicks > IDLE_KICKS * self.order.len();
        Ok(Findings {
            points: Vec::from_iter(
                best.map(|order| point_at(self.network, &self.unknowns(&order))),
            ),
            bound: None,
            outlook: if is_settled {
                Outlook::Converged
            } else {
                Outlook::Promising
            },
        })
    }
}
