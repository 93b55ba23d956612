use qubo::qubo;

fn main() {
    let _ = qubo!({
        let go: HashMap<&str, Binary>;
        let stop: HashMap<&str, Binary> = HashMap::new();
        maximize(go["a"] + stop["a"]);
    });
}
