use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 4];
        minimize(x.iter().filter(|v| **v == 1).sum());
    });
}
