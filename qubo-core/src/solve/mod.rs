//! The short list of passes, the refinement loop, and decoding.

mod values;

pub use values::Values;

use crate::model::Problem;
use crate::model::open::ModelId;

type Decoder<T> = Box<dyn Fn(&Values) -> T + Send + Sync>;

/// A model.
pub struct Model<T> {
    id: ModelId,
    problem: Problem,
    decode: Decoder<T>,
}

impl<T> Model<T> {
    pub(crate) fn new(id: ModelId, problem: Problem, decode: Decoder<T>) -> Self {
        Self {
            id,
            problem,
            decode,
        }
    }
}
