//! The `qubo` command.

fn main() -> std::process::ExitCode {
    qubo_cli::main()
}
