use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        x >= 2;
        minimize(x);
    });
}
