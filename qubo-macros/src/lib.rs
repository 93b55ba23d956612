//! The `qubo!` macro.
