//! Metropolis sweeps over 64 reads at once.
//!
//! A bit's field is summed afresh at each visit, one masked addition to a link. With this many
//! lanes some lane flips nearly every time, so stored fields would save nothing. Without them the
//! state is one word to a bit, which stays in cache, and floats cannot drift.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, prelude::*};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::lane::{Format, Lane, Width};
use super::replicas::{LANES, Replicas};
use crate::qubo::Bit;
use crate::samplers::graph::Graph;

const VARIATES: usize = 2048;

/// Rows of thresholds when each lane has a temperature of its own.
const LADDER_ROWS: usize = 512;

/// Bits are reordered only within blocks, to keep whatever locality the table has.
const BLOCK: usize = 4096;

/// The quantiles of the exponential distribution, shuffled, with the first repeated at the end. A
/// flip is accepted if it costs no more than the temperature times one of them.
static EXPONENTIAL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let quantile = |k| -((k as f64 + 0.5) / VARIATES as f64).ln() as f32;
    let mut variates: Vec<f32> = (0..VARIATES).map(quantile).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for k in 1..VARIATES {
        variates.swap(k, random.next_u32() as usize % (k + 1));
    }
    variates.extend_from_within(..LANES);
    variates
});

/// Which flips a sweep accepts.
#[derive(Clone, Copy)]
pub(in crate::samplers) enum Heat<'a> {
    Uniform(f64),
    PerLane(&'a [f64; LANES]),
    /// Only those that gain.
    Quench,
}

/// A table in the narrowest lanes that hold it.
pub(in crate::samplers) struct Kernel {
    rows: Box<dyn AnyRows>,
    exact: bool,
}

impl Kernel {
    /// The lanes will tell energies `resolution` apart.
    pub(in crate::samplers) fn new(graph: &Graph, resolution: f64) -> Self {
        Self::with(graph, Format::of(graph, resolution), Level::new())
    }

    pub(super) fn with(graph: &Graph, format: Format, level: Level) -> Self {
        let rows: Box<dyn AnyRows> = match format.width {
            Width::I8 => Box::new(Rows::<i8, 1>::new(graph, format.unit, level)),
            Width::I16 => Box::new(Rows::<i16, 2>::new(graph, format.unit, level)),
            Width::F32 => Box::new(Rows::<f32, 4>::new(graph, format.unit, level)),
            Width::F64 => Box::new(Rows::<f64, 8>::new(graph, format.unit, level)),
        };
        Self {
            rows,
            exact: format.exact,
        }
    }

    /// Whether the lanes hold the table without rounding.
    pub(in crate::samplers) fn is_exact(&self) -> bool {
        self.exact
    }

    /// The cost of a sweep, relative to one in the narrowest lanes.
    pub(in crate::samplers) fn cost(&self) -> usize {
        self.rows.parts()
    }

    /// A sweeper that quenches until it is given another heat.
    pub(in crate::samplers) fn sweeper(&self) -> Box<dyn Sweeper + '_> {
        self.rows.sweeper()
    }

    /// Each lane's energy as the lanes see it, without the table's offset.
    pub(in crate::samplers) fn energies(&self, replicas: &Replicas) -> [f64; LANES] {
        self.rows.energies(&replicas.0)
    }
}

pub(in crate::samplers) trait Sweeper {
    fn set_heat(&mut self, heat: Heat);

    /// Offers each bit one flip in each lane, and returns how many were taken.
    fn sweep(&mut self, replicas: &mut Replicas, seed: u64) -> u64;
}

trait AnyRows: Send + Sync {
    fn parts(&self) -> usize;
    fn sweeper(&self) -> Box<dyn Sweeper + '_>;
    fn energies(&self, words: &[u64]) -> [f64; LANES];
}

/// The rows in the order of a sweep. `PARTS` vectors make up the lanes.
struct Rows<T, const PARTS: usize> {
    heads: Vec<Head<T>>,
    links: Vec<(Bit, T)>,
    unit: f64,
    level: Level,
}

struct Head<T> {
    bit: Bit,
    degree: u32,
    linear: T,
}

impl<T: Lane, const PARTS: usize> Rows<T, PARTS> {
    const PART: usize = LANES / PARTS;

    fn new(graph: &Graph, unit: f64, level: Level) -> Self {
        let mut order: Vec<usize> = (0..graph.num_bits()).collect();
        // Runs of equal degree make the length of the inner loop predictable.
        for block in order.chunks_mut(BLOCK) {
            block.sort_by_key(|&bit| graph.degree(bit));
        }
        let mut links = Vec::with_capacity(graph.num_links());
        let head = |bit| {
            links.extend((graph.links(bit)).map(|(j, w)| (j as Bit, T::nearest(w / unit))));
            Head {
                bit: bit as Bit,
                degree: graph.degree(bit) as u32,
                linear: T::nearest(graph.linear[bit] / unit),
            }
        };
        Self {
            heads: order.into_iter().map(head).collect(),
            links,
            unit,
            level,
        }
    }

    #[inline(always)]
    fn mask<S: Simd>(simd: S, word: u64, part: usize) -> <T::Vector<S> as SimdBase<S>>::Mask {
        SimdMask::from_bitmask(simd, word >> (part * Self::PART))
    }

    /// The field of `head` in every lane. Its links are taken off the front of `links`.
    #[inline(always)]
    fn field<S: Simd>(
        simd: S,
        head: &Head<T>,
        links: &mut &[(Bit, T)],
        words: &[u64],
    ) -> [T::Vector<S>; PARTS] {
        let row;
        (row, *links) = links.split_at(head.degree as usize);
        let mut field = [T::Vector::<S>::splat(simd, head.linear); PARTS];
        for &(column, weight) in row {
            let word = words[column as usize];
            for (part, sum) in field.iter_mut().enumerate() {
                *sum = Self::mask(simd, word, part).select(*sum + weight, *sum);
            }
        }
        field
    }

    #[inline(always)]
    fn sum_energies<S: Simd>(&self, simd: S, words: &[u64]) -> [f64; LANES] {
        let zero = T::Vector::<S>::splat(simd, T::default());
        let mut links = &self.links[..];
        let mut energies = [0.0; LANES];
        for block in self.heads.chunks(BLOCK) {
            let mut sums = [T::Sum::default(); LANES];
            for head in block {
                let field = Self::field(simd, head, &mut links, words);
                for (part, sums) in sums.chunks_exact_mut(Self::PART).enumerate() {
                    // The fields count each coupling twice, so the linear term is doubled too.
                    let on = Self::mask(simd, words[head.bit as usize], part);
                    for term in [field[part], zero + head.linear] {
                        let term = on.select(term, zero);
                        for (sum, &value) in sums.iter_mut().zip(term.as_slice()) {
                            *sum += value.into();
                        }
                    }
                }
            }
            for (energy, sum) in energies.iter_mut().zip(sums) {
                *energy += sum.into();
            }
        }
        energies.map(|twice| twice * 0.5 * self.unit)
    }
}

impl<T: Lane, const PARTS: usize> AnyRows for Rows<T, PARTS> {
    fn parts(&self) -> usize {
        PARTS
    }

    fn sweeper(&self) -> Box<dyn Sweeper + '_> {
        Box::new(Metropolis {
            rows: self,
            thresholds: vec![T::GAIN; VARIATES + LANES],
            starts: VARIATES - 1,
        })
    }

    fn energies(&self, words: &[u64]) -> [f64; LANES] {
        dispatch!(self.level, simd => self.sum_energies(simd, words))
    }
}

struct Metropolis<'a, T, const PARTS: usize> {
    rows: &'a Rows<T, PARTS>,
    /// Each visit reads one threshold to a lane, from a random start.
    thresholds: Vec<T>,
    /// A mask that turns a random number into a start.
    starts: usize,
}

impl<T: Lane, const PARTS: usize> Metropolis<'_, T, PARTS> {
    #[inline(always)]
    fn scale_variates(&mut self, temperature: f32) {
        for (threshold, variate) in self.thresholds.iter_mut().zip(EXPONENTIAL.iter()) {
            *threshold = T::at_most(temperature * variate);
        }
    }

    #[inline(always)]
    fn visit_all<S: Simd>(&self, simd: S, words: &mut [u64], mut random: u64) -> u64 {
        let zero = T::Vector::<S>::splat(simd, T::default());
        let mut links = &self.rows.links[..];
        let mut taken = 0;
        for head in &self.rows.heads {
            let field = Rows::<T, PARTS>::field(simd, head, &mut links, words);
            // Knuth's linear congruential generator, whose high bits are good enough to pick a start.
            random = random
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            let thresholds = &self.thresholds[(random >> 48) as usize & self.starts..][..LANES];
            let word = &mut words[head.bit as usize];
            let mut flips = 0;
            for (part, thresholds) in thresholds.chunks_exact(LANES / PARTS).enumerate() {
                let on = Rows::<T, PARTS>::mask(simd, *word, part);
                let cost = on.select(zero - field[part], field[part]);
                let accepted = cost.simd_le(T::Vector::<S>::from_slice(simd, thresholds));
                flips |= accepted.to_bitmask() << (part * LANES / PARTS);
            }
            *word ^= flips;
            taken += u64::from(flips.count_ones());
        }
        taken
    }
}

impl<T: Lane, const PARTS: usize> Sweeper for Metropolis<'_, T, PARTS> {
    fn set_heat(&mut self, heat: Heat) {
        let unit = self.rows.unit;
        self.starts = VARIATES - 1;
        match heat {
            Heat::Quench => self.thresholds.fill(T::GAIN),
            Heat::Uniform(temperature) => {
                dispatch!(self.rows.level, _ => self.scale_variates((temperature / unit) as f32));
            }
            Heat::PerLane(temperatures) => {
                // Every lane gets the same quantiles, each in another order.
                let variates = (0..LADDER_ROWS).map(|k| (k as f64 + 0.5) / LADDER_ROWS as f64);
                let variates: Vec<f64> = variates.map(|quantile| -quantile.ln()).collect();
                let threshold = |index: usize| {
                    let (row, lane) = (index / LANES, index % LANES);
                    let variate = variates[(row * (2 * lane + 1) + 37 * lane) % LADDER_ROWS];
                    T::at_most((temperatures[lane] / unit * variate) as f32)
                };
                self.thresholds = (0..LADDER_ROWS * LANES).map(threshold).collect();
                self.starts = (LADDER_ROWS - 1) * LANES;
            }
        }
    }

    fn sweep(&mut self, replicas: &mut Replicas, seed: u64) -> u64 {
        dispatch!(self.rows.level, simd => self.visit_all(simd, &mut replicas.0, seed))
    }
}
