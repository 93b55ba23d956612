//! Files and the Python bridge. The ignored tests need the packages in
//! `benches/peers/requirements.txt` under `QUBO_PYTHON`, or the public data under `QUBO_DATA`.

mod bad_input;
mod conventions;
mod dimod_sampler;
mod fixtures;
mod lp;
mod peers;
mod public_data;
mod released;
mod variations;
mod writing;
