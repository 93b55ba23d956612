//! The command and its readers. The ignored tests need the packages in
//! `benches/peers/requirements.txt` under `QUBO_PYTHON`, or the public data under `QUBO_DATA`.

mod bad_input;
mod models;
mod peers;
mod saved_files;
mod support;
mod verbs;
