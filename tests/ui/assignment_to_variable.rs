use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 4];
        x[0] = 1;
        minimize(x.iter().sum());
    });
}
