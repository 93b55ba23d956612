//! The models behind the sample sets in this folder.

use qubo::{Error, Model, qubo};

/// A model that decodes to the values of all its variables.
type Listed = Result<Model<Vec<f64>>, Error>;

type Named = (&'static str, fn() -> Listed);

pub(crate) const MODELS: [Named; 4] = [
    ("curve", curve),
    ("distance", distance),
    ("mixed", mixed),
    ("substituted", substituted),
];

/// A binary code on the whole grid, with the helper bits of a spline.
fn curve() -> Listed {
    qubo!({
        let x: Real<0.0, 1.0>;
        minimize((6 * x - 2).powi(2) * sin(12 * x - 4));
        vec![x]
    })
}

/// A one-hot code for a real variable and for one with negative values.
fn distance() -> Listed {
    qubo!({
        let x: Real<-1.0, 1.0>;
        let e: Int<-3, 3>;
        minimize(sqrt((x - 0.3).powi(2) + e * e));
        vec![x, e as f64]
    })
}

/// Codes that stay, between ones that change.
fn mixed() -> Listed {
    let price = [4, 2, 7, 1];
    qubo!({
        let open: Binary;
        let n: Int<1, 8>;
        let p: Permutation<3>;
        #[encoding(domain_wall)]
        let w: Int<0, 4>;
        let k: Int<0, 3>;
        let m: Int<0, 40>;
        require(n + w + open <= 9);
        minimize(n + 9 / n + price[k] + p[0] - w + 2 * open + abs(m - 17));
        vec![
            f64::from(open),
            n as f64,
            p[0] as f64,
            p[1] as f64,
            w as f64,
            k as f64,
            m as f64,
        ]
    })
}

/// A variable without bits, which follows one whose grid changes.
fn substituted() -> Listed {
    qubo!({
        let x: Real<0.5, 3.5>;
        let y: Real<0.5, 3.5>;
        require(x + y == 4);
        minimize(x * ln(x) + 2 * y * ln(y));
        vec![x, y]
    })
}
