use qubo::qubo;

fn main() {
    let _ = qubo!({
        let k: Int;
        minimize(k);
    });
}
