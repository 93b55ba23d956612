use qubo::qubo;

fn main() {
    let stock = [0_u32, 4, 2];
    let _ = qubo!({
        let k: Int<0, 2>;
        require(stock[k]);
    });
}
