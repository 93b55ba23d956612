use qubo::qubo;

fn main() {
    let _ = qubo!({
        let k: Int<7, 0>;
        minimize(k);
    });
}
