use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(x.sqr() + x.tnah() + x.cosh() + x.hypot(x - 2));
    });
}
