//! The figures that decide between one lowering and another.

/// The most values of a wall: by default, and for a discrete variable under a `#[tolerance]`, which
/// can be spent on a fit. A wall that is longer crosses its range too slowly for 1,000 sweeps.
pub(super) const DISCRETE_WALL: [f64; 2] = [512.0, 128.0];

/// The most values of a discrete wall that only kinks call for. Sign bits lower those exactly too.
pub(super) const KINKED_WALL: f64 = 56.0;

/// A polynomial in variables with up to this many values needs few product bits, and gets no walls.
pub(super) const SMALL_POLYNOMIAL: f64 = 16.0;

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

/// A product of more sums than the first figure, with more terms than the second, is not multiplied
/// out. Reducing the degree of so many terms would take more bits than any device has.
pub(super) const LONG_CHAIN: u8 = 5;
pub(super) const MULTIPLIED_TERMS: f64 = (1 << 16) as f64;
