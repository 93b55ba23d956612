use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 3>;
        minimize(match x {
            Some(v) => v,
            None => 0,
        });
    });
}
