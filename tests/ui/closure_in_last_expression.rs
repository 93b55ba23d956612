use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        let twice = |k: i32| k * x;
        minimize(twice(2));
        twice(2)
    });
}
