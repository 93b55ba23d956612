//! The ways in, for the samplers.

use super::campaign::Campaign;
use super::enumerate::enumerate;
use super::landscape::Landscape;
use super::moves::Site;
use super::portfolio::{Method, repertoire};
use super::state::State;
use super::walker::Walker;
use crate::error::Result;
use crate::order::Order;
use crate::qubo::Qubo;
use crate::random::Random;
use crate::run::Run;
use crate::samplers::Samples;

const DEFAULT_READS: usize = 64;

/// Reads between two looks at the target.
const READS_PER_CHECK: usize = 32;

/// Decision bits, each with the number of reads that ended there.
type Reads = Vec<(Vec<bool>, usize)>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Strategy {
    /// So many reads of so many sweeps; without a number, as many as the time limit allows.
    Anneal {
        sweeps: usize,
        reads: Option<usize>,
    },
    Tabu,
    Tempering,
    Auto,
}

/// Samples `qubo` by moving its decision bits.
pub(crate) fn search(qubo: &Qubo, run: &Run, strategy: Strategy) -> Result<Samples> {
    let start = run.controls.start.as_deref();
    let (firm, in_doubt) = Landscape::firm(qubo.structure());
    let mut reads = explore(
        &firm,
        run,
        strategy,
        start,
        if in_doubt { 0.8 } else { 1.0 },
    );
    if in_doubt && !run.is_over() {
        // It may pay to break a constraint that the moves have kept so far.
        let loose = Landscape::loose(qubo.structure());
        let best = reads.first().map(|(bits, _)| bits.clone());
        let share = if run.remaining().is_some() { 1.0 } else { 0.1 };
        match strategy {
            Strategy::Anneal { .. } => {
                reads
                    .iter_mut()
                    .for_each(|(bits, _)| descend(&loose, Some(run), bits));
            }
            _ => reads.extend(explore(&loose, run, strategy, best.as_deref(), share)),
        }
    }
    reads.iter_mut().for_each(|(bits, _)| qubo.complete(bits));
    let samples = Samples::counted(qubo, reads.iter().cloned())?;
    match start.filter(|start| qubo.energy(start) < samples.best().energy()) {
        Some(start) => Samples::counted(qubo, reads.into_iter().chain([(start.to_vec(), 1)])),
        None => Ok(samples),
    }
}

/// Takes `bits` down to a local minimum, with every helper bit at its best.
pub(crate) fn polish(qubo: &Qubo, bits: &mut Vec<bool>) {
    let mut polished = bits.clone();
    descend(&Landscape::firm(qubo.structure()).0, None, &mut polished);
    qubo.complete(&mut polished);
    if bits.len() != polished.len() || qubo.energy(&polished) <= qubo.energy(bits) {
        *bits = polished;
    }
}

fn descend(land: &Landscape, run: Option<&Run>, bits: &mut Vec<bool>) {
    let (sites, random) = (Site::all(&land.variables), Random::seeded(0));
    *bits = Walker::new(land, &sites, run, random, Some(std::mem::take(bits)))
        .finish()
        .bits;
}

/// The reads on one landscape, the best first.
fn explore(
    land: &Landscape,
    run: &Run,
    strategy: Strategy,
    start: Option<&[bool]>,
    share: f64,
) -> Reads {
    let variables = &land.variables;
    if variables.singles.len() + variables.free_dials + variables.grids.len() == 0 {
        return vec![(State::new(land, Vec::new()).point().bits, 1)];
    }
    if matches!(strategy, Strategy::Auto)
        && let Some(mut points) = enumerate(land, run)
    {
        points.order_by(|a, b| a.energy.total_cmp(&b.energy));
        run.record(points[0].energy, share);
        // Where coefficients differ by more than an `f64` resolves, the energies tie but moves tell.
        descend(land, Some(run), &mut points[0].bits);
        return points.into_iter().map(|point| (point.bits, 1)).collect();
    }
    let mut campaign = Campaign::new(land, run, start);
    match strategy {
        Strategy::Anneal { sweeps, reads } if reads.is_some() || run.remaining().is_none() => {
            let reads = reads.unwrap_or(DEFAULT_READS);
            return anneal(campaign, run, sweeps, reads, start.is_some());
        }
        Strategy::Anneal { sweeps, .. } => {
            let until = run.remaining().map(|time| time.mul_f64(1.0 - share));
            while !campaign.is_finished() && run.remaining() > until {
                let points = campaign.batch(&vec![Method::Anneal; 2 * run.threads()], sweeps);
                points
                    .into_iter()
                    .for_each(|point| campaign.pool.add(point));
            }
        }
        Strategy::Tabu => campaign.escalate(&[Method::Tabu], share),
        Strategy::Tempering => campaign.escalate(&[Method::Temper], share),
        Strategy::Auto => campaign.escalate(&repertoire(land), share),
    }
    campaign.pool.into_reads().collect()
}

/// Exactly `count` reads, unless the run ends or meets its target first.
fn anneal(
    mut campaign: Campaign,
    run: &Run,
    sweeps: usize,
    count: usize,
    has_start: bool,
) -> Reads {
    let mut points = Vec::new();
    while points.len() < count && !run.is_over() {
        let mut methods = vec![Method::Anneal; READS_PER_CHECK.min(count - points.len())];
        if has_start && points.is_empty() {
            methods[0] = Method::Reheat;
        }
        let batch = campaign.batch(&methods, sweeps);
        let lowest = batch
            .iter()
            .map(|point| point.energy)
            .fold(f64::INFINITY, f64::min);
        points.extend(batch);
        run.record(lowest, points.len() as f64 / count as f64);
        if run.meets_target(lowest) {
            break;
        }
    }
    if points.is_empty() {
        return campaign.pool.into_reads().collect();
    }
    points.into_iter().map(|point| (point.bits, 1)).collect()
}
