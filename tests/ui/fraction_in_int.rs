use qubo::qubo;

fn main() {
    let _ = qubo!({
        let k: Int<0, 2.5>;
        minimize(k);
    });
}
