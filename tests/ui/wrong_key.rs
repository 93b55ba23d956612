use qubo::qubo;

fn main() {
    let _ = qubo!({
        #[keyed(name in ["a", "b"])]
        let x: Binary;
        minimize(x[0]);
    });
}
