use qubo::qubo;

fn main() {
    let _ = qubo!({
        let n: Int<0, 8>;
        minimize(n + 9 / n);
    });
}
