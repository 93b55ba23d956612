use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(tailor(x.exp(), order = 2));
    });
}
