use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: [Binary; 4];
        let mut total = 0;
        for v in x {
            if v == 1 {
                break;
            }
            total += v;
        }
        minimize(total);
    });
}
