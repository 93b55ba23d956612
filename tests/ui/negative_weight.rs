use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        #[weight(-3)]
        require(x >= 2);
    });
}
