use qubo::qubo;

fn main() {
    let _ = qubo!({
        let a: Binary;
        let b: Binary;
        require(a + b >= 3);
    });
}
