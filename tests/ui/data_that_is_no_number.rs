use qubo::qubo;

fn main() {
    let prices = ["3", "4"];
    let _ = qubo!({
        let a: Binary;
        let b: Binary;
        minimize(prices[0] * a + b);
    });
}
