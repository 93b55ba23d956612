use qubo::qubo;

fn main() {
    let _ = qubo!({
        let a: Binary;
        let b: Binary;
        minimize(apply(|v| v * b, a));
    });
}
