use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 3];
        let first = x.iter().position(|v| v == 1);
        minimize(x.iter().filter(|v| **v == 1).enumerate().count() + first);
    });
}
