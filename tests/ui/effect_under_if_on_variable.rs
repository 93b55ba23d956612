use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Int<0, 7>;
        let mut cost = 0;
        let mut charge = |amount: i32| cost += amount;
        if x > 3 {
            charge(5);
        }
        minimize(cost - x);
    });
}
