use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Int<0, 3>; 3];
        let mut sorted = x.to_vec();
        sorted.sort();
        let least = (0..3).min_by_key(|&i| x[i]);
        minimize(sorted[0] + least);
    });
}
