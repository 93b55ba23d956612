use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Real<0.0, 1.0, step = 0.0>;
        minimize(x);
    });
}
