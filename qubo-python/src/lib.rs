//! The native half of `qubo_rs`: arrays in, arrays out. The Python half checks arguments, and
//! translates labels and dimod's types.

mod job;
mod program;
mod settings;
mod table;
mod terms;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::program::{Compiled, solve_program};
    #[pymodule_export]
    use crate::table::sample_table;
}
