use qubo::qubo;

fn main() {
    let weights = [1, 2, 3, 4];
    let _ = qubo!({
        let x: [Binary; 4];
        minimize((0..4).map(|i| wieghts[i] * x[i]).sum());
    });
}
