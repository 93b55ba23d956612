use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<1, 5>;
        let y: Int<3, 9>;
        minimize(1 / (x - y));
    });
}
