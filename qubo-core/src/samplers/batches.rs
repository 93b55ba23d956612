//! Independent batches of reads, shared among threads so that the answer does not depend on them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::samples::{Read, Samples};
use crate::error::{Error, Result};
use crate::limits;
use crate::order::Order;
use crate::qubo::Qubo;
use crate::run::Run;

/// How many reads a sampler makes.
#[derive(Clone, Copy)]
pub(super) struct Batches {
    reads: usize,
    per_batch: usize,
    /// Whether to go on until the time limit, keeping the best `reads`.
    open_ended: bool,
}

impl Batches {
    /// The `asked` number of reads; or else `default` of them, and more if there is time.
    pub(super) fn new(
        qubo: &Qubo,
        run: &Run,
        asked: Option<usize>,
        default: usize,
        per_batch: usize,
    ) -> Result<Self> {
        let bits = qubo.num_bits();
        let most = limits::SAMPLED_BITS / bits.max(64);
        let reads = asked.unwrap_or(default.min(most));
        require_some(reads, "reads")?;
        if reads > most {
            return Err(Error::too_large(format!(
                "{reads} reads of {bits} bits are too many to keep; ask for at most {most}"
            )));
        }
        Ok(Self {
            reads,
            per_batch,
            open_ended: run.fills_time() && asked.is_none() && bits > 0,
        })
    }

    /// Calls `batch` with each batch's number and the reads wanted of it. It gives at least one,
    /// the most promising first, as the rest are dropped once the run is over.
    pub(super) fn run<I: Iterator<Item = Vec<bool>>>(
        self,
        qubo: &Qubo,
        run: &Run,
        batch: impl Fn(usize, usize) -> I + Sync,
    ) -> Samples {
        let planned = self.reads.div_ceil(self.per_batch);
        run.plan_schedules(planned);
        // Batches past the first that meets the target do not count, even if they finish sooner.
        let end = AtomicUsize::new(if self.open_ended { usize::MAX } else { planned });
        let next = AtomicUsize::new(0);
        let kept = Mutex::new(Vec::new());
        let start = (run.controls.start.clone()).map(|bits| Read::new(qubo, bits));
        if let Some(start) = &start {
            run.record(start.energy, 0.0);
            if run.meets_target(start.energy) {
                return Samples::scored(vec![start.clone()]);
            }
        }
        run.map(run.threads().min(end.load(Relaxed)), |_| {
            loop {
                let number = next.fetch_add(1, Relaxed);
                if number >= end.load(Relaxed) || (number > 0 && run.is_over()) {
                    break;
                }
                let mut reads = Vec::new();
                for bits in batch(number, self.size_of(number)) {
                    let read = Read::new(qubo, bits);
                    run.record(read.energy, number as f64 / planned as f64);
                    if run.meets_target(read.energy) {
                        end.fetch_min(number + 1, Relaxed);
                    }
                    reads.push((number, read));
                    if run.is_over() {
                        break;
                    }
                }
                if let Ok(mut kept) = kept.lock() {
                    self.keep(&mut kept, reads);
                }
            }
        });
        let mut kept = kept.into_inner().unwrap_or_default();
        kept.retain(|&(number, _)| number < end.load(Relaxed));
        kept.order_by_key(|&(number, _)| number);
        let mut reads: Vec<Read> = kept.into_iter().map(|(_, read)| read).collect();
        let unbeaten = start.filter(|start| reads.iter().all(|read| start.energy < read.energy));
        reads.extend(unbeaten);
        Samples::scored(reads)
    }

    fn size_of(&self, batch: usize) -> usize {
        let made = if self.open_ended { 0 } else { batch };
        (self.reads - made * self.per_batch).min(self.per_batch)
    }

    fn keep(&self, kept: &mut Vec<(usize, Read)>, reads: Vec<(usize, Read)>) {
        kept.extend(reads);
        if kept.len() > self.reads {
            kept.order_by(|a, b| a.1.energy.total_cmp(&b.1.energy).then(a.0.cmp(&b.0)));
            kept.truncate(self.reads);
        }
    }
}

pub(super) fn require_some(count: usize, what: &str) -> Result<()> {
    if count == 0 {
        return Err(Error::invalid(format!(
            "the number of {what} is 0; ask for at least 1"
        )));
    }
    Ok(())
}

/// Gives a sampler with a `reads` field its setter.
macro_rules! reads_method {
    () => {
        /// Sets the number of reads. Without it, a time limit is filled with reads and the best kept.
        #[must_use]
        pub fn reads(mut self, reads: usize) -> Self {
            self.reads = Some(reads);
            self
        }
    };
}
pub(super) use reads_method;
