use qubo::qubo;

fn main() {
    let cap = [3, 5];
    let _ = qubo!({
        let n: [Int<0, { cap[i] }>; cap.len()];
        maximize(n.iter().sum());
    });
}
