use qubo::qubo;

fn main() {
    let _ = qubo!({
        let a: Binray;
        let k: Integer<0, 5>;
        minimize(a + k);
    });
}
