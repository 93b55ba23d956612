use qubo::qubo;

fn main() {
    let _ = qubo!({
        let a: bool;
        let n: Int<0, 8>;
        let k: Int<1, 5>;
        require(1 <= k <= 3);
        for i in 0..3 {
            require((k ^ 2) + a >= i);
        }
        minimize(k.cbrt() + missing * n);
    });
}
