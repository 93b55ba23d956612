use qubo::qubo;

fn main() {
    let _ = qubo!({
        let a: bool;
        let k: i32;
        let x: [f64; 3];
        minimize(a + k + x[0]);
    });
}
