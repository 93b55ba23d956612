use qubo::qubo;

fn main() {
    let _ = qubo!({
        minimize(3);
    });
}
