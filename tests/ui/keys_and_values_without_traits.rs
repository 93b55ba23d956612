use qubo::qubo;

#[derive(Clone)]
struct Site(u8);

fn main() {
    let sites = [Site(1), Site(2)];
    let _ = qubo!({
        #[keyed(site in &sites)]
        let open: Binary;
        let best: OneOf<sites>;
    });
}
