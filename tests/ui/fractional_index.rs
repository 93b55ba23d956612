use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 4];
        minimize(x[1.5]);
    });
}
