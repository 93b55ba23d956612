use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(x.sqr() + x.tnah() + x.cosh() + x.atan2(x - 2));
    });
}
