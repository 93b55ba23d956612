use qubo::qubo;

fn main() {
    let _ = qubo!({
        let k: Int<0, 7> = 3;
        minimize(k);
    });
}
