use qubo::qubo;

fn main() {
    let n = 5;
    let _ = qubo!({
        let k: Int<0, n - 1>;
        minimize(k);
    });
}
