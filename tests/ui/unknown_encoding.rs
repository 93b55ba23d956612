use qubo::qubo;

fn main() {
    let _ = qubo!({
        #[encoding(onehot)]
        let x: Int<0, 7>;
        minimize(x);
    });
}
