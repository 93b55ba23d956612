use qubo::qubo;

fn cost(amount: f64) -> f64 {
    amount.cbrt()
}

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(cost(x) + 1);
    });
}
