use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        let mut total = 0;
        while total < x {
            total += 1;
        }
        minimize(x);
    });
}
