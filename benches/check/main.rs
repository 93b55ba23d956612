//! What a 50-line model adds to an incremental `cargo check`: a scratch crate is edited and checked
//! `QUBO_SEEDS` times, once with the model and once with an empty `main`.

#[path = "../support/mod.rs"]
#[allow(dead_code, reason = "this benchmark has no peer and no data")]
mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use support::{Outcome, median, setting};

const MODEL: &str = include_str!("model.rs");
const EMPTY: &str = "use qubo as _;\nfn main() {\n    let _ = 1234;\n}\n";

/// The number in both programs that each edit changes.
const EDITED: &str = "1234";

fn main() -> ExitCode {
    support::main(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("check");
        create_crate(&folder)?;
        let edits = setting("QUBO_SEEDS", 9)?;
        let without = seconds_per_edit(&folder, EMPTY, edits)?;
        let with = seconds_per_edit(&folder, MODEL, edits)?;
        println!("cargo check, median of {edits} edits");
        println!("  without a model  {without:.3} s");
        println!("  with the model   {with:.3} s");
        println!("  added            {:.3} s", with - without);
        Ok(())
    })
}

fn create_crate(folder: &Path) -> Outcome<()> {
    let library = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let manifest = format!(
        "[workspace]\n[package]\nname = \"scratch\"\nedition = \"2024\"\n\
         [dependencies]\nqubo = {{ path = {library:?} }}\n"
    );
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(library.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(())
}

fn seconds_per_edit(folder: &Path, program: &str, edits: usize) -> Outcome<f64> {
    let check = |edit: usize| -> Outcome<f64> {
        let edited = program.replace(EDITED, &(1000 + edit).to_string());
        fs::write(folder.join("src/main.rs"), edited)?;
        let start = Instant::now();
        let mut cargo = Command::new(env!("CARGO"));
        let output = cargo
            .args(["check", "--offline"])
            .current_dir(folder)
            .output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into_owned().into());
        }
        Ok(start.elapsed().as_secs_f64())
    };
    // The first check builds the dependencies and fills the incremental cache.
    check(0)?;
    Ok(median((1..=edits).map(check).collect::<Outcome<Vec<_>>>()?))
}
