use qubo::qubo;

fn main() {
    let _ = qubo!({
        let k: Int<-1, 2>;
        minimize(k as usize);
    });
}
