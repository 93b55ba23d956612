use qubo::qubo;

use crate::{assert_optimum, solved};

#[test]
fn each_domain_decodes_to_its_type() {
    let best = solved(qubo!({
        let b: Binary;
        let s: Spin;
        let k: Int<-3, 12>;
        let x: Real<0.0, 2.0, step = 0.25>;
        let whole: OneOf<2, 4, 6>;
        let part: OneOf<-0.5, 1>;
        minimize(s - b + k + (x - 0.7).powi(2) - whole + part);
    }));
    let found: (bool, i8, i64, f64, i64, f64) =
        (best.b, best.s, best.k, best.x, best.whole, best.part);
    assert_eq!(found, (true, -1, -3, 0.75, 6, -0.5));
}

#[test]
fn bounds_and_lists_may_be_run_time_values() {
    let (n, low, step) = (5_usize, -1.0_f32, 0.5);
    let (sizes, prices) = (vec![3_u8, 9, 4], [1.5, 0.25]);
    let best = solved(qubo!({
        let k: Int<0, { n - 1 }>;
        let x: Real<low, n, step = step>;
        let size: OneOf<sizes>;
        let price: OneOf<prices>;
        let either: OneOf<n, 2>;
        let odd: OneOf<{ (1..6).step_by(2) }>;
        maximize(k - x + size - price + either + odd);
    }));
    let found: (i64, f64, i64, f64, i64, i64) =
        (best.k, best.x, best.size, best.price, best.either, best.odd);
    assert_eq!(found, (4, -1.0, 9, 0.25, 5, 5));
    assert_eq!(sizes.len(), 3);
}

#[test]
fn bounds_may_be_wider_than_i32() {
    let best = solved(qubo!({
        let k: Int<5_000_000_000, 5_000_000_003>;
        minimize((k - 5_000_000_002).powi(2));
    }));
    assert_eq!(best.k, 5_000_000_002);
}

#[test]
fn arrays_decode_to_nested_vectors() {
    let (rows, columns) = (2, 3_i32);
    let best = solved(qubo!({
        let x: [[Int<0, 3>; columns]; rows];
        let none: [[Binary; 0]; 2];
        let mut error = 0;
        for i in 0..rows {
            for j in 0..columns {
                error += (x[i][j] - i - j).powi(2);
            }
        }
        minimize(error + none.iter().flatten().sum());
    }));
    assert_eq!(best.x, [[0, 1, 2], [1, 2, 3]]);
    assert_eq!(best.none, [[false; 0]; 2]);
}

#[test]
fn permutations_decode_to_indices() {
    let best = solved(qubo!({
        let p: [Permutation<3>; 2];
        require(p[0][0] == 2 && p[0][1] == 0);
        maximize(p[1][1] * 2 + p[1][2]);
    }));
    let orders: &Vec<Vec<usize>> = &best.p;
    assert_eq!(*orders, [[2, 0, 1], [0, 2, 1]]);
}

#[test]
fn encodings_set_the_number_of_bits() {
    macro_rules! bits {
        ($($encoding:tt)*) => {
            qubo!({
                #[encoding($($encoding)*)]
                let k: Int<0, 7>;
                minimize(k);
            }).unwrap().qubo().unwrap().num_bits()
        };
    }
    let weights = vec![1, 2, 2, 2];
    assert_eq!(
        [
            bits!(binary),
            bits!(one_hot),
            bits!(unary),
            bits!(domain_wall)
        ],
        [3, 8, 7, 7]
    );
    assert_eq!([bits!(base = [1, 2, 4]), bits!(base = weights)], [3, 4]);
}

#[test]
fn the_outer_parentheses_are_optional() {
    assert_optimum(
        qubo! { let a: Binary; let b: Binary; maximize(a + 2 * b) },
        3.0,
    );
}

#[test]
#[expect(clippy::needless_late_init, reason = "it is what is tested")]
fn a_let_that_is_assigned_later_is_no_declaration() {
    let is_large = true;
    let model = qubo!({
        let k: Int<0, 3>;
        let factor: f64;
        if is_large {
            factor = 10.0;
        } else {
            factor = 1.0;
        }
        maximize(factor * k);
    });
    assert_optimum(model, 30.0);
}
