use qubo::qubo;

fn main() {
    let _ = qubo!({
        let x: Real<-1.0, 1.0>;
        minimize(x.sqrt());
    });
}
