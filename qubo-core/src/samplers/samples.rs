//! What every sampler returns.

use crate::error::{Error, ErrorKind, Result};
use crate::order::Order;
use crate::qubo::Qubo;

/// One assignment of a QUBO's bits.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    bits: Vec<bool>,
    energy: f64,
    count: usize,
}

impl Sample {
    /// The value of each bit.
    pub fn bits(&self) -> &[bool] {
        &self.bits
    }

    /// The QUBO's value at these bits.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// How many reads ended here.
    pub fn count(&self) -> usize {
        self.count
    }
}

/// An assignment that a search ended at.
#[derive(Clone, Debug)]
pub(crate) struct Read {
    pub(crate) bits: Vec<bool>,
    pub(crate) energy: f64,
}

impl Read {
    pub(crate) fn new(qubo: &Qubo, bits: Vec<bool>) -> Self {
        Self {
            energy: qubo.energy(&bits),
            bits,
        }
    }
}

/// The distinct assignments that a sampler found, lowest energy first. There is at least one.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    samples: Vec<Sample>,
    calls: usize,
}

impl Samples {
    /// Scores `reads` on `qubo`, and counts repeats. It is an error if there is no read, or if one
    /// has the wrong number of bits.
    pub fn new(qubo: &Qubo, reads: impl IntoIterator<Item = Vec<bool>>) -> Result<Self> {
        Self::counted(qubo, reads.into_iter().map(|bits| (bits, 1)))
    }

    pub(crate) fn counted(
        qubo: &Qubo,
        reads: impl IntoIterator<Item = (Vec<bool>, usize)>,
    ) -> Result<Self> {
        let fault = |message: String| Err(Error::new(ErrorKind::Sampler, message));
        let mut reads: Vec<_> = reads.into_iter().collect();
        if reads.is_empty() {
            return fault("the sampler returned no samples".into());
        }
        if let Some((bits, _)) = reads
            .iter()
            .find(|(bits, _)| qubo.split_suffix(bits).0.len() != qubo.num_bits())
        {
            let (given, wanted) = (bits.len(), qubo.num_bits());
            return fault(format!(
                "a sample has {given} bits, but the QUBO has {wanted}"
            ));
        }
        reads.sort_unstable();
        let mut samples: Vec<Sample> = Vec::new();
        for (bits, count) in reads {
            match samples.last_mut() {
                Some(last) if last.bits == bits => last.count = last.count.saturating_add(count),
                _ => samples.push(Sample {
                    energy: qubo.energy(&bits),
                    bits,
                    count,
                }),
            }
        }
        samples.order_by(|a, b| a.energy.total_cmp(&b.energy));
        Ok(Self { samples, calls: 1 })
    }

    /// From reads whose energies are those of [`Qubo::energy`]. There must be at least one. Among
    /// equal energies the earlier read stays first, as it may be lower by less than a float shows.
    pub(crate) fn scored(mut reads: Vec<Read>) -> Self {
        reads.order_by(|a, b| a.energy.total_cmp(&b.energy));
        let mut samples: Vec<Sample> = Vec::with_capacity(reads.len());
        let mut order: Vec<usize> = (0..reads.len()).collect();
        order.order_by_key(|&index| &reads[index].bits);
        let mut counts = vec![0; reads.len()];
        for equal in order.chunk_by(|&a, &b| reads[a].bits == reads[b].bits) {
            counts[equal[0]] = equal.len();
        }
        for (Read { bits, energy }, count) in reads.into_iter().zip(counts) {
            if count > 0 {
                samples.push(Sample {
                    bits,
                    energy,
                    count,
                });
            }
        }
        Self { samples, calls: 1 }
    }

    /// Adds the `start` point, if there is one and it beats every sample.
    pub(crate) fn or_start(mut self, qubo: &Qubo, start: Option<&[bool]>) -> Self {
        let start = start.map(|bits| Read::new(qubo, bits.to_vec()));
        if let Some(Read { bits, energy }) = start.filter(|read| read.energy < self.best().energy) {
            self.samples.insert(
                0,
                Sample {
                    bits,
                    energy,
                    count: 1,
                },
            );
        }
        self
    }

    /// The sample with the lowest energy.
    pub fn best(&self) -> &Sample {
        &self.samples[0]
    }

    /// How many calls of a device these samples took: 1, unless one sampler wraps another.
    pub fn calls(&self) -> usize {
        self.calls
    }

    /// Declares that a wrapping sampler called its inner one this often, so that a solve can count
    /// those calls against its `max_calls`.
    #[must_use]
    pub fn with_calls(mut self, calls: usize) -> Self {
        self.calls = calls;
        self
    }
}

impl std::ops::Deref for Samples {
    type Target = [Sample];

    fn deref(&self) -> &[Sample] {
        &self.samples
    }
}

impl<'a> IntoIterator for &'a Samples {
    type Item = &'a Sample;
    type IntoIter = std::slice::Iter<'a, Sample>;

    fn into_iter(self) -> Self::IntoIter {
        self.samples.iter()
    }
}
