#![deny(deprecated)]

use qubo::qubo;

fn main() {
    let (w, n) = ([1; 8], 1);
    let _ = qubo!({
        let x: Int<0, 7>;
        require(x / 4 == 1);
        let half = x / 2;
        minimize(w[x / n] + x / 3 + (x / 2.5 == 2) as i64);
        (half, x / 2)
    });
}
