//! The user's own function, and the arguments on which it may be run.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::congruence::Congruence;
use super::evaluate::Evaluation;
use super::interval::Interval;
use super::levels::Levels;
use super::node::{Affine, NodeId};
use super::operation::rounding;
use super::problem::Problem;

/// A real argument that is past its range by up to this share of it counts as the range's end, so
/// that finite differences and nearly feasible iterates still get a value.
const REAL_MARGIN: f64 = 1e-3;

pub(crate) type Callback = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;

/// The user's own function, and its arguments.
#[derive(Clone)]
pub(crate) struct Call {
    /// Safe to run on any numbers: outside its domain it is NaN, and the user's code is not run.
    pub(crate) function: Callback,
    pub(crate) arguments: Vec<NodeId>,
    domain: Option<Arc<CallDomain>>,
}

/// A superset of the arguments that a call has at the feasible points where its value is used.
pub(crate) struct CallDomain {
    pub(crate) arguments: Vec<ArgumentDomain>,
    /// Pairs of arguments that are different positions of one permutation are never equal. Each
    /// entry is such an argument's place, and its declaration.
    pub(crate) positions: Vec<(usize, u32)>,
    /// A condition in a problem whose variables are the arguments.
    pub(crate) condition: Option<(Problem, NodeId)>,
}

pub(crate) struct ArgumentDomain {
    /// `None` if the call is never used.
    pub(crate) range: Option<Interval>,
    pub(crate) congruence: Option<Congruence>,
    /// For an image of a variable with uneven gaps, that variable's values and the map.
    pub(crate) listed: Option<(Levels, Affine)>,
}

impl Call {
    pub(crate) fn new(function: Callback, arguments: Vec<NodeId>) -> Self {
        Self {
            function,
            arguments,
            domain: None,
        }
    }

    /// Makes the call run `function`, but only within `domain`.
    pub(crate) fn restrict(&mut self, function: Callback, domain: CallDomain) {
        let domain = self.domain.insert(Arc::new(domain)).clone();
        self.function = Arc::new(move |arguments| {
            (domain.admit(arguments)).map_or(f64::NAN, |arguments| function(&arguments))
        });
    }

    /// Whether the user's function is run on `arguments`, and has no finite value there.
    pub(crate) fn fails_at(&self, arguments: &[f64]) -> bool {
        !(self.function)(arguments).is_finite()
            && (self.domain.as_ref()).is_none_or(|domain| domain.admit(arguments).is_some())
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Call").field(&self.arguments).finish()
    }
}

impl CallDomain {
    /// The member that `arguments` stand for, if any.
    fn admit(&self, arguments: &[f64]) -> Option<SmallVec<[f64; 4]>> {
        let pairs = self.arguments.iter().zip(arguments);
        let point: SmallVec<[f64; 4]> =
            (pairs.map(|(domain, &value)| domain.admit(value))).collect::<Option<_>>()?;
        let item = |&(place, permutation): &(usize, u32)| (permutation, point[place] as u64);
        let mut items: SmallVec<[_; 8]> = self.positions.iter().map(item).collect();
        items.sort_unstable();
        let holds =
            |(problem, root): &(Problem, NodeId)| Evaluation::new(problem, &point).holds(*root);
        let is_member = items.windows(2).all(|pair| pair[0] != pair[1])
            && self.condition.as_ref().is_none_or(holds);
        is_member.then_some(point)
    }
}

impl ArgumentDomain {
    /// Fits and rounded tables probe between the values of a discrete argument. They get the
    /// nearest value.
    fn admit(&self, value: f64) -> Option<f64> {
        let range = self.range?;
        let noise = rounding(value.abs());
        let Some(congruence) = self.congruence else {
            let margin = Some(REAL_MARGIN * range.width()).filter(|margin| margin.is_finite());
            let is_near = range.widened(noise + margin.unwrap_or(0.0)).contains(value);
            return (is_near && self.is_listed(value)).then(|| range.clamp(value));
        };
        let value = congruence.nearest(value);
        let is_inside = range
            .widened(noise + congruence.step * 1e-6)
            .contains(value);
        (is_inside && self.is_listed(value)).then_some(value)
    }

    fn is_listed(&self, value: f64) -> bool {
        self.listed.as_ref().is_none_or(|(levels, image)| {
            let nearest = levels.value(levels.nearest((value - image.offset) / image.scale));
            let (scaled, offset) = (image.scale * nearest, image.offset);
            (scaled + offset - value).abs() <= rounding(scaled.abs() + offset.abs())
        })
    }
}
