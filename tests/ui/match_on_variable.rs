use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(match x {
            0 => 5,
            _ => 1,
        });
    });
}
