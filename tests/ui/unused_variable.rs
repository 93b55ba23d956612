#![deny(unused_variables)]

use qubo::qubo;

fn main() {
    let _ = qubo!({
        let a: Binary;
        let b: Binary;
        minimize(a);
    });
}
