use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(chebyshev(x.exp(), degre = 4) + taylor(x.exp(), 2));
    });
}
