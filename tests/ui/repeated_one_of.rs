use qubo::qubo;

fn main() {
    let _ = qubo!({
        let v: OneOf<2, 4, 2>;
        minimize(v);
    });
}
