//! The figures that decide between one lowering and another.

/// The default tolerance, as a share of the objective's range.
pub(super) const DEFAULT_TOLERANCE: f64 = 1e-3;

/// Errors are budgeted from estimates. Where the proven bound misses, the budget is cut by this
/// factor, at most this many times.
pub(super) const CUT: f64 = 4.0;
pub(super) const RETRIES: usize = 4;

/// The default tolerance is only an aim, and is given up once lowering has added this many nodes.
pub(super) const RETRIED_NODES: usize = 1 << 16;

/// A function of an argument with more values than this is not tabulated without need.
pub(super) const FEW_VALUES: f64 = 128.0;

/// The entries that all tables of a round may have between them, and the bounds on one table's
/// share: over one argument, and over two variables.
pub(super) const ROUND_ENTRIES: f64 = (1 << 20) as f64;
pub(super) const ROUND_TABLE: [f64; 2] = [300.0, 8192.0];
pub(super) const ROUND_PAIR: [f64; 2] = [1024.0, 70_000.0];

/// The self-contained QUBO is built once, and may have the tables of this many rounds.
pub(super) const TANGLED_ROUNDS: usize = 16;

/// The values up to which a requirement, or an `==` on a variable, is tabulated.
pub(super) const EXACT_VALUES: f64 = 4096.0;

/// A table with up to this many values takes about as few bits as any fit.
pub(super) const TINY_TABLE: f64 = 4.0;

/// The most pieces of an automatic spline: in a round, and by default. A user's tolerance may take
/// as many as a variable can list.
pub(super) const ROUND_PIECES: u64 = 256;
pub(super) const DEFAULT_PIECES: u64 = 4096;

/// The entries of a table over arguments that are too fine to tabulate exactly.
pub(super) const COARSE_ENTRIES: f64 = 4096.0;

/// The values of one such argument that are tabulated exactly, and the entries of the whole.
pub(super) const JOINT_VALUES: f64 = 4096.0;
pub(super) const JOINT_ENTRIES: f64 = (1 << 17) as f64;

/// A product with more terms than this has its factors given bits of their own: if its degree is
/// above 2, and in any case.
pub(super) const LONG_HIGH_PRODUCT: f32 = 4096.0;
pub(super) const LONG_PRODUCT: f32 = (1 << 18) as f32;

/// A factor of a higher degree than this is given bits of its own, so that chains stay flat.
pub(super) const HIGH_DEGREE: f32 = 4.0;

/// A factor with up to this many terms is not shortened by that.
pub(super) const SHORT_FACTOR: f32 = 24.0;

/// The error allowed in a side of a comparison, as a share of its range: over discrete variables, and
/// over real ones, whose grid has steps four times that.
pub(super) const SIDE_ERROR: [f64; 2] = [1e-4, 1e-3];

/// More conditions than this are counted, and not multiplied.
pub(super) const MULTIPLIED_CONDITIONS: usize = 3;

/// The highest degrees that are tried for one polynomial, and for the pieces of a spline.
pub(super) const POLYNOMIAL_DEGREE: usize = 6;
pub(super) const SPLINE_DEGREE: usize = 2;

/// Terms are lowered faithfully up to this size, and up to this many operations: over real
/// intervals, and over grids, where that may well be exact.
pub(super) const FAITHFUL_SIZE: f32 = 20_000.0;
pub(super) const FAITHFUL_OPERATIONS: [f32; 2] = [12.0, 64.0];

/// The most values of a wall: by default, and for a discrete variable under a `#[tolerance]`, which
/// can be spent on a fit. A wall that is longer crosses its range too slowly for 1,000 sweeps.
pub(super) const DISCRETE_WALL: [f64; 2] = [512.0, 128.0];

/// The most values of a discrete wall that only kinks call for. Sign bits lower those exactly too.
pub(super) const KINKED_WALL: f64 = 56.0;

/// A polynomial in variables with up to this many values needs few product bits, and gets no walls.
pub(super) const SMALL_POLYNOMIAL: f64 = 16.0;

/// Nor does one of up to this degree in discrete variables with up to this many values, unless the
/// table is for an annealer. Its few product bits keep the proven table within reach of exact solvers.
pub(super) const COMPACT_POLYNOMIAL: (u8, f64) = (4, 64.0);

/// A wall with up to this many values has about as many bits as a spline would take.
pub(super) const SHORT_WALL: f64 = 32.0;

/// The bits of longer walls that may lie in squared sums. Their couplings grow as the square.
pub(super) const COUPLED_WALL_BITS: f64 = 1024.0;

/// The entries of all tables over two walls: those of 16 pairs of real variables, which take a few
/// tenths of a second.
pub(super) const TABULATED_ENTRIES: f64 = (1 << 20) as f64;

/// The range of a wall's table, over the gap between its better entries. Five digits of an `f64`
/// are then left for those.
pub(super) const WALL_DYNAMIC_RANGE: f64 = 1e11;

/// An auxiliary variable is a wall if it has at most this many values for each bit that it follows,
/// as a count has. With larger coefficients one flip would send the wall a long way.
pub(super) const WALL_PER_BIT: f64 = 2.0;

/// The share of the tolerance that goes to coarser grids. The rest is left for fits.
pub(super) const GRID_SHARE: f64 = 0.5;

/// The most steps of the default grid between two knots, so that even a straight stretch keeps some.
pub(super) const WIDEST_GAP: f64 = 15.0;

/// The fewest steps to which `max_bits` cuts a real variable: those of two bits.
pub(super) const FEWEST_STEPS: u64 = 3;

/// The most by which a curved equality may be missed, as a share of its range. This caps the band
/// where a slope has no bound, as that of a root at 0.
pub(super) const WIDEST_BAND: f64 = 1.0 / 32.0;

/// A product of more factors than the first figure, with more terms than the second, is not multiplied
/// out. Reducing the degree of so many terms would take more bits than any device has.
pub(super) const LONG_CHAIN: u8 = 5;
pub(super) const MULTIPLIED_TERMS: f64 = (1 << 20) as f64;
