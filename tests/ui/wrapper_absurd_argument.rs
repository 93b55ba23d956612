use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(taylor(x.exp(), order = 1000) + fourier(x % 2, period = 0.0, terms = 3));
    });
}
