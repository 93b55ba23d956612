use qubo::qubo;

fn main() {
    let _ = qubo!({
        let way: OneOf<"north", "south">;
        minimize(2 * way);
    });
}
