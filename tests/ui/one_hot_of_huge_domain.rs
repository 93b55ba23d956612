use qubo::qubo;

fn main() {
    let _ = qubo!({
        #[encoding(one_hot)]
        let k: Int<0, 1_000_000>;
        minimize(k);
    });
}
