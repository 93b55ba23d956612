//! Moving whole clusters of bits: coarsen, search, and refine.
//!
//! Bits that pull on each other are merged, level upon level, into a small structure of the same
//! kind. One flip there moves a region that single flips could only shift by way of a high barrier.

use super::anneal::Heat;
use super::landscape::Landscape;
use super::moves::Site;
use super::state::Point;
use super::walker::Walker;
use crate::qubo::{Bit, Constraint, Penalty, Polynomial, Square, Structure, TableBuilder};
use crate::random::Random;

/// Coarsening ends at about this many clusters.
const FEWEST: usize = 16;

/// With more couplings than this for each bit, there are no regions to speak of.
const MOST_NEIGHBOURS: usize = 64;

/// Sweeps on the coarsest level, and on each finer one.
const SEARCH_SWEEPS: usize = 40;
const REFINE_SWEEPS: usize = 10;

const UNASSIGNED: Bit = Bit::MAX;

/// Whether the landscape is all single bits, sparsely coupled and under linear forms.
pub(super) fn has_clusters(land: &Landscape) -> bool {
    let bits = land.structure.decision_bits;
    bits > FEWEST
        && land.variables.singles.len() == bits
        && land.structure.channels.is_empty()
        && (bits / 2..=bits * MOST_NEIGHBOURS).contains(&land.couplings.len())
        && land.forms.polynomials.iter().all(|form| form.degree() <= 1)
}

impl Walker<'_> {
    /// Runs cycles of coarsening and refining for about as long as `sweeps` sweeps would take.
    /// Cycles improve the best point so far, or, if `explores`, often begin afresh.
    pub(super) fn regroup(&mut self, heat: Heat, sweeps: usize, explores: bool) -> Point {
        let until = self
            .state
            .work
            .saturating_add(sweeps.saturating_mul(2 * self.state.land.size()));
        let masses = vec![1; self.state.land.structure.decision_bits];
        // Borders shift at temperatures near those of the couplings, however fine other terms are.
        let heat = Heat {
            cold: heat.cold.max(heat.hot / 30.0),
            ..heat
        };
        let (mut best, mut is_fresh) = (self.state.point(), explores);
        loop {
            let heat = heat.from(0.2 + 0.7 * self.random.unit());
            let fewest = FEWEST << self.random.below(4);
            let point = self.cycle(
                &masses,
                Cycle {
                    heat,
                    fewest,
                    is_fresh,
                },
            );
            if point.energy <= best.energy {
                best = point;
            }
            if self.state.work >= until || self.is_done() {
                return best;
            }
            is_fresh = explores && !self.random.one_in(3);
            self.state.load(best.bits.clone());
        }
    }

    /// `masses` counts the original bits in each bit of this level.
    fn cycle(&mut self, masses: &[usize], cycle: Cycle) -> Point {
        let land = self.state.land;
        let mut base = self.state.bits.current();
        let clusters = (masses.len() > cycle.fewest && !self.must_stop())
            .then(|| Clusters::gather(land, masses, &mut base, cycle.is_fresh, &mut self.random))
            .filter(|clusters| 10 * clusters.masses.len() < 9 * masses.len());
        let Some(clusters) = clusters.filter(|_| !self.must_stop()) else {
            let hot = Heat::measure(self).0.hot.max(cycle.heat.hot);
            self.anneal(Heat { hot, ..cycle.heat }, SEARCH_SWEEPS);
            return self.finish();
        };
        let structure = clusters.contract(land.structure, &base);
        let coarse = Landscape::loose(&structure);
        let sites = Site::all(&coarse.variables);
        let mut walker = self.fork(&coarse, &sites);
        let flips = walker.cycle(&clusters.masses, cycle).bits;
        self.state.work += walker.state.work + 20 * land.size();
        for (on, &cluster) in base.iter_mut().zip(&clusters.of_bit) {
            *on ^= flips[cluster as usize];
        }
        self.state.load(base);
        self.anneal(cycle.heat, REFINE_SWEEPS);
        self.finish()
    }
}

#[derive(Clone, Copy)]
struct Cycle {
    heat: Heat,
    fewest: usize,
    /// Whether clusters take their shape from the couplings alone, and not from the present point.
    is_fresh: bool,
}

struct Clusters {
    of_bit: Vec<Bit>,
    masses: Vec<usize>,
}

impl Clusters {
    /// Lets each bit join the neighbour that it would most like to flip together with. If
    /// `is_fresh`, any neighbour will do, and the bit first takes the value in `base` that suits it.
    fn gather(
        land: &Landscape,
        masses: &[usize],
        base: &mut [bool],
        is_fresh: bool,
        random: &mut Random,
    ) -> Self {
        let heaviest = masses.iter().sum::<usize>() / 4;
        let mut clusters = Self {
            of_bit: vec![UNASSIGNED; masses.len()],
            masses: Vec::new(),
        };
        let mut order: Vec<usize> = (0..masses.len()).collect();
        random.shuffle(&mut order);
        for bit in order {
            if clusters.of_bit[bit] != UNASSIGNED {
                continue;
            }
            let (mut partner, mut most) = (None, 0.0);
            let (columns, weights) = land.couplings.row(bit as Bit);
            for (&other, &weight) in columns.iter().zip(weights) {
                let other = other as usize;
                let bond = if base[bit] == base[other] {
                    -weight
                } else {
                    weight
                };
                let joined = clusters.masses.get(clusters.of_bit[other] as usize);
                let mass = *joined.unwrap_or(&masses[other]);
                let appeal =
                    if is_fresh { bond.abs() } else { bond } * (1.0 + random.unit()) / mass as f64;
                if appeal > most && mass + masses[bit] <= heaviest {
                    (partner, most) = (Some((other, bond)), appeal);
                }
            }
            let (host, bond) = partner.unwrap_or((bit, 0.0));
            base[bit] ^= bond < 0.0;
            if clusters.of_bit[host] == UNASSIGNED {
                clusters.of_bit[host] = clusters.masses.len() as Bit;
                clusters.masses.push(masses[host]);
            }
            if host != bit {
                clusters.of_bit[bit] = clusters.of_bit[host];
                clusters.masses[clusters.of_bit[host] as usize] += masses[bit];
            }
        }
        clusters
    }

    /// The structure with a bit for each cluster, which flips that cluster's bits of `base`.
    fn contract(&self, structure: &Structure, base: &[bool]) -> Structure {
        let sign = |bit: usize| if base[bit] { -1.0 } else { 1.0 };
        let mut table = TableBuilder::default();
        table.offset = structure.table.value(base);
        for (i, (&cluster, weight)) in self.of_bit.iter().zip(&structure.table.linear).enumerate() {
            table.add(cluster, cluster, sign(i) * weight);
        }
        for (i, j, weight) in structure.table.couplings() {
            let (a, b) = (self.of_bit[i], self.of_bit[j]);
            table.add(a, b, sign(i) * sign(j) * weight);
            table.add(a, a, sign(i) * f64::from(base[j]) * weight);
            table.add(b, b, sign(j) * f64::from(base[i]) * weight);
        }
        let contract = |form: &Polynomial| {
            let mut coarse = Polynomial::constant(form.value(base));
            for (coefficient, bits) in form.terms() {
                let bit = bits[0] as usize;
                coarse.push(sign(bit) * coefficient, &[self.of_bit[bit]]);
            }
            coarse.merge();
            coarse
        };
        let square = |square: &Square| Square {
            weight: square.weight,
            form: contract(&square.form),
        };
        let constraint = |constraint: &Constraint| widened(constraint, contract(&constraint.form));
        Structure {
            squares: structure.squares.iter().map(square).collect(),
            constraints: structure.constraints.iter().map(constraint).collect(),
            ..Structure::plain(table.finish(self.masses.len()))
        }
    }
}

/// The constraint on a coarser `form`, with room for a few of its largest steps. To hit a narrow
/// range with heavy clusters would cost much, and finer levels do it cheaply.
fn widened(constraint: &Constraint, mut form: Polynomial) -> Constraint {
    let largest = form
        .terms()
        .map(|(coefficient, _)| coefficient.abs())
        .fold(0.0, f64::max);
    let largest = if matches!(constraint.penalty, Penalty::Direct) {
        0.0
    } else {
        largest
    };
    let margin = ((3.0 * largest - constraint.top as f64) / 2.0)
        .max(0.0)
        .floor();
    form.constant += margin;
    Constraint {
        form,
        top: constraint.top + 2 * margin as u64,
        // The search charges for slack without ever spelling it.
        penalty: match constraint.penalty {
            Penalty::Direct => Penalty::Direct,
            _ => Penalty::Slack {
                first: 0,
                weights: Vec::new(),
            },
        },
        ..*constraint
    }
}
