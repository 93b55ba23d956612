use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        require(x >= 1);
        let x: Int<0, 7>;
        minimize(x);
    });
}
