use qubo::qubo;

use crate::assert_refused;

#[test]
fn an_index_past_the_variables_quotes_term_file_and_line() {
    let n = 3;
    let line = line!() + 3;
    let model = qubo!({
        let x: [Binary; n];
        minimize((0..n).map(|i| x[i] * x[i + 1]).sum());
    });
    let place = format!("{}:{line}", file!());
    assert_refused(model, &["index 3 is out of range", "| x[i + 1]", &place]);
}

#[test]
fn rows_and_slices_are_checked_too() {
    let (row, end) = (-1, 4);
    let model = qubo!({
        let x: [[Binary; 2]; 2];
        minimize(x[row].iter().reduce(|a, b| a * b).unwrap());
    });
    assert_refused(model, &["index -1", "| x[row]"]);
    let model = qubo!({
        let x: [Binary; 3];
        minimize(x[1..end].iter().sum());
    });
    assert_refused(model, &["1..4", "| x[1..end]"]);
}

#[test]
fn an_index_past_the_data_of_a_term_is_an_error() {
    let (ragged, order) = (vec![vec![1.0, 2.0], vec![3.0]], [0]);
    let model = qubo!({
        let x: [Binary; 2];
        minimize((0..2).map(|i| 2.0 * ragged[i][1] * x[i]).sum());
    });
    assert_refused(model, &["index 1 is out of range", "| ragged[i][1]"]);
    let model = qubo!({
        let x: [Binary; 2];
        minimize((0..2).map(|i| x[order[i]]).sum());
    });
    assert_refused(model, &["| order[i]"]);
}

#[test]
fn a_missing_key_is_an_error() {
    let prices = std::collections::HashMap::from([("tea", 2)]);
    let model = qubo!({
        let x: Binary;
        minimize(prices["rice"] * x);
    });
    assert_refused(model, &["no entry", "| prices[\"rice\"]"]);
}

#[test]
fn unsigned_data_does_not_wrap_around() {
    let n = std::hint::black_box(0_usize);
    let in_bound = qubo!({
        let k: Int<0, { n - 1 }>;
        minimize(k);
    });
    assert_refused(in_bound, &["0 - 1 is negative", "| n - 1"]);
    let in_range = qubo!({
        let x: [Binary; n];
        minimize((0..n - 1).map(|i| x[i] * x[i + 1]).sum());
    });
    assert_refused(in_range, &["0 - 1 is negative"]);
    let in_index = qubo!({
        let x: [Binary; 2];
        minimize(x[1 % n]);
    });
    assert_refused(in_index, &["divides an integer by 0", "| 1 % n"]);
}

#[test]
fn lengths_are_checked_before_anything_is_indexed() {
    for (n, part) in [(-2_i64, "is -2"), (1 << 40, "limit")] {
        let model = qubo!({
            let x: [[Binary; n]; 2];
            let first = x.first().unwrap().first().unwrap();
            minimize(first);
        });
        assert_refused(model, &[part]);
    }
}

#[test]
fn an_undefined_term_with_a_run_time_bound_is_quoted() {
    let low = 0;
    let model = qubo!({
        let n: Int<low, 8>;
        minimize(n + 9 / n);
    });
    assert_refused(model, &["can be 0", "| 9 / n"]);
}

#[test]
fn an_inner_model_keeps_its_errors_to_itself() {
    let past = 2;
    let outer = qubo!({
        let a: [Binary; 2];
        let faulty = a[past];
        assert!(qubo! { let b: Binary; minimize(b) }.is_ok());
        minimize(faulty);
    });
    assert_refused(outer, &["| a[past]"]);
}
