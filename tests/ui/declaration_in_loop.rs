use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        for i in 0..3 {
            let slack: Int<0, 3>;
            require(x + slack >= i);
        }
    });
}
