use qubo::qubo;

fn main() {
    let _ = qubo!({
        #[encoding(base = [1, 3])]
        let k: Int<0, 4>;
        minimize(k);
    });
}
