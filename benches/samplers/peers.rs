//! Runs of the peers' annealers.

use crate::setup::Instance;
use crate::support::{Outcome, peer};

pub(crate) const PEERS: [&str; 2] = ["dwave-samplers", "openjij"];

pub(crate) struct PeerRun {
    pub(crate) seconds_per_read: f64,
    /// One for each read, in order.
    pub(crate) cuts: Vec<f64>,
}

impl PeerRun {
    /// Reads for `seconds`, or until the cut `goal` is found.
    pub(crate) fn new(
        name: &str,
        graph: &Instance,
        sweeps: usize,
        seconds: f64,
        seed: u64,
        goal: f64,
    ) -> Outcome<Self> {
        let path = graph.path.to_string_lossy();
        let numbers = [sweeps as f64, seconds, seed as f64, goal].map(|n| n.to_string());
        let mut arguments = vec![name, &path];
        arguments.extend(numbers.iter().map(String::as_str));
        let mut printed = peer("solve.py", &arguments)?;
        Ok(Self {
            seconds_per_read: serde_json::from_value(printed["seconds_per_read"].take())?,
            cuts: serde_json::from_value(printed["cuts"].take())?,
        })
    }

    /// The best cut among the reads that had ended after `seconds`; or −∞.
    pub(crate) fn best_after(&self, seconds: f64) -> f64 {
        let ended = self
            .cuts
            .iter()
            .take((seconds / self.seconds_per_read) as usize);
        ended.copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// When the first read with at least this cut ended; or ∞.
    pub(crate) fn seconds_to(&self, cut: f64) -> f64 {
        let read = self.cuts.iter().position(|&found| found >= cut);
        read.map_or(f64::INFINITY, |read| {
            (read + 1) as f64 * self.seconds_per_read
        })
    }
}
