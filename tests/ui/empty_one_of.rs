use qubo::qubo;

fn main() {
    let _ = qubo!({
        let v: OneOf<>;
        minimize(v);
    });
}
