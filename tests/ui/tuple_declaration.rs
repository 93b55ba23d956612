use qubo::qubo;

fn main() {
    let _ = qubo!({
        let (x, y): (Int<0, 5>, Int<0, 5>);
        minimize(x + y);
    });
}
