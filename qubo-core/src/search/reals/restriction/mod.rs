//! The smooth program that is left of a model within a region.
//!
//! | in the model | in the program |
//! |---|---|
//! | a held variable, and all that depends on such alone | a constant |
//! | a free discrete variable | a column between its bounds |
//! | `abs`, `max` or `min` where it is convex | a column above or below its operands (an epigraph) |
//! | a comparison of an open variable | a column from 0 to 1, tied to it by big-M rows |
//! | any other comparison, kink or jump | the piece that the start lies in, and rows that fence it |

mod demands;
mod logic;
mod terms;

use super::analysis::Analysis;
use super::nlp::NonlinearProgram;
use crate::model::{Affine, Interval, NodeId};
use crate::search::meter::Meter;

/// One smooth piece of a node: the sign of a comparison's difference or of a kink's, the whole part
/// of a `floor` or of a remainder's quotient, or the index of a spline's segment.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SmoothPiece {
    pub(super) node: NodeId,
    pub(super) index: f64,
}

#[derive(Clone, Copy)]
pub(super) struct SmoothRegion<'a> {
    /// For each variable. A single point holds it.
    pub(super) bounds: &'a [Interval],
    /// For each variable, whether the conditions on it are relaxed; empty if none are.
    pub(super) open: &'a [bool],
    pub(super) start: &'a [f64],
    /// Pieces that are taken in place of the start's.
    pub(super) pieces: &'a [SmoothPiece],
    /// Whether rows keep the point within its pieces. If not, kinks are followed as they come.
    pub(super) is_fenced: bool,
}

/// The edge of a piece, where `term` is 0, and the piece beyond it.
pub(super) struct Fence {
    pub(super) term: Affine,
    pub(super) beyond: SmoothPiece,
}

/// A relaxed comparison, and the column of its truth.
pub(super) struct Indicator {
    pub(super) node: NodeId,
    pub(super) column: usize,
}

pub(super) struct Restriction<'a> {
    pub(super) program: NonlinearProgram<'a>,
    /// The variable behind each of the first columns.
    pub(super) variables: Vec<usize>,
    pub(super) indicators: Vec<Indicator>,
    pub(super) fences: Vec<Fence>,
    /// Whether the program is true to the model only within some pieces.
    pub(super) is_piecewise: bool,
    /// The start within its bounds, from which the variables without a column keep their values.
    base: Vec<f64>,
}

impl<'a> Restriction<'a> {
    /// `None` if the region plainly has no feasible point, or the run is over.
    pub(super) fn new(
        analysis: &Analysis<'a>,
        region: SmoothRegion,
        meter: &mut Meter,
    ) -> Option<Self> {
        meter.spend(3 * analysis.work)?;
        let starts = region.bounds.iter().zip(region.start);
        let base: Vec<f64> = starts.map(|(bounds, &value)| bounds.clamp(value)).collect();
        let demands = demands::Demands::new(analysis, region, &base)?;
        let mut restriction = Self {
            program: NonlinearProgram::new(&analysis.problem.graph),
            variables: Vec::new(),
            indicators: Vec::new(),
            fences: Vec::new(),
            is_piecewise: demands.is_piecewise,
            base,
        };
        terms::record(&mut restriction, analysis, region, &demands, meter)?;
        restriction.program.presolve(meter)?;
        Some(restriction)
    }

    /// The model's point for these values of the columns.
    pub(super) fn point(&self, x: &[f64]) -> Vec<f64> {
        let mut point = self.base.clone();
        (self.variables.iter().zip(x))
            .for_each(|(&variable, &value)| point[variable] = value + 0.0);
        point
    }
}
