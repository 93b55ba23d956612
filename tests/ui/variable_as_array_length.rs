use qubo::qubo;

fn main() {
    let _ = qubo!({
        let n: Int<1, 4>;
        let x: [Binary; n];
        minimize(x.iter().sum());
    });
}
