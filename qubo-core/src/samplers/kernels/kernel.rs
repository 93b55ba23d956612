//! The choice of lanes and layout for a table.

use fearless_simd::Level;

use super::dense::DenseCouplings;
use super::lane::{Lane, LaneFormat, Width};
use super::sparse::SweepRows;
use super::sweep::{Passes, Setting, Sweeper};
use crate::samplers::adjacency::Adjacency;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sparsity {
    Sparse,
    Dense,
}

impl Sparsity {
    /// The cost of a sweep, in the units of [`Adjacency::sweep_work`]. It is a function of the table
    /// alone, so that every machine makes the same choice.
    fn work(self, graph: &Adjacency, width: Width) -> usize {
        let (bits, parts) = (graph.num_bits(), width.bytes());
        match self {
            Self::Sparse => graph.sweep_work() * (parts + 1) / 2,
            Self::Dense => bits.saturating_mul(100 + bits * parts / 10),
        }
    }
}

/// A table in the narrowest lanes that hold it, laid out for the quicker kernel.
pub(in crate::samplers) struct Kernel {
    table: Box<dyn AnyTable>,
    exact: bool,
    work: usize,
}

impl Kernel {
    /// The lanes will tell energies `resolution` apart.
    pub(in crate::samplers) fn new(graph: &Adjacency, resolution: f64) -> Self {
        let format = LaneFormat::of(graph, resolution);
        let work = |layout: Sparsity| layout.work(graph, format.width);
        let dense = work(Sparsity::Dense) < work(Sparsity::Sparse);
        let layout = if dense {
            Sparsity::Dense
        } else {
            Sparsity::Sparse
        };
        Self::with(graph, format, layout, Level::new())
    }

    pub(super) fn with(
        graph: &Adjacency,
        format: LaneFormat,
        layout: Sparsity,
        level: Level,
    ) -> Self {
        let build = match format.width {
            Width::I8 => LaneTable::<i8, 1>::boxed,
            Width::I16 => LaneTable::<i16, 2>::boxed,
            Width::F32 => LaneTable::<f32, 4>::boxed,
            Width::F64 => LaneTable::<f64, 8>::boxed,
        };
        Self {
            table: build(graph, format.unit, layout, level),
            exact: format.exact,
            work: layout.work(graph, format.width),
        }
    }

    /// Whether the lanes hold the table without rounding.
    pub(in crate::samplers) fn is_exact(&self) -> bool {
        self.exact
    }

    /// The cost of one sweep, in the units of [`Adjacency::sweep_work`].
    pub(in crate::samplers) fn sweep_work(&self) -> usize {
        self.work
    }

    pub(in crate::samplers) fn sweeper(&self) -> Box<dyn Sweeper + '_> {
        self.table.sweeper()
    }
}

trait AnyTable: Send + Sync {
    fn sweeper(&self) -> Box<dyn Sweeper + '_>;
}

/// `PARTS` vectors make up the lanes.
struct LaneTable<T, const PARTS: usize> {
    setting: Setting<T>,
    couplings: Couplings<T>,
}

enum Couplings<T> {
    Sparse(SweepRows<T>),
    Dense(DenseCouplings<T>),
}

impl<T: Lane, const PARTS: usize> LaneTable<T, PARTS> {
    fn boxed(graph: &Adjacency, unit: f64, layout: Sparsity, level: Level) -> Box<dyn AnyTable> {
        let linear = graph.linear.iter().map(|c| T::nearest(c / unit)).collect();
        Box::new(Self {
            setting: Setting {
                linear,
                unit,
                level,
            },
            couplings: match layout {
                Sparsity::Sparse => Couplings::Sparse(SweepRows::new(graph, unit)),
                Sparsity::Dense => Couplings::Dense(DenseCouplings::new(graph, unit)),
            },
        })
    }
}

impl<T: Lane, const PARTS: usize> AnyTable for LaneTable<T, PARTS> {
    fn sweeper(&self) -> Box<dyn Sweeper + '_> {
        let setting = &self.setting;
        match &self.couplings {
            Couplings::Sparse(rows) => Box::new(Passes::<T, _, PARTS>::new(setting, rows)),
            Couplings::Dense(matrix) => {
                Box::new(Passes::<T, _, PARTS>::new(setting, matrix.fields()))
            }
        }
    }
}
