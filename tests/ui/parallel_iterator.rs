use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 3];
        minimize((0..3).into_par_iter().map(|i| x[i]).sum());
    });
}
