//! QUBO.

pub use qubo_core::*;

#[doc(hidden)]
pub use qubo_macros::model as __model;

/// States a model.
#[macro_export]
macro_rules! qubo {
    ($($body:tt)*) => {
        $crate::__model!($crate $($body)*)
    };
}
