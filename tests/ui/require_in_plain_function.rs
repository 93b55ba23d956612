use qubo::*;

fn outer(x: Expr) {
    require(x.le(2));
}

fn main() {
    let _ = qubo!({
        fn inner(x: Expr) {
            require(x.le(1));
        }
        let x: Int<0, 3>;
        outer(x);
        inner(x);
    });
}
