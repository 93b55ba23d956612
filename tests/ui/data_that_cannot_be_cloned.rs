use qubo::qubo;

struct Catalog;

impl Catalog {
    fn name(&self, id: i64) -> String {
        id.to_string()
    }
}

fn main() {
    let catalog = Catalog;
    let _ = qubo!({
        let x: Int<0, 7>;
        minimize(x);
        catalog.name(x)
    });
}
