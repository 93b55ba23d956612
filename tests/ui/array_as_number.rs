use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 4];
        require(x <= 2);
    });
}
