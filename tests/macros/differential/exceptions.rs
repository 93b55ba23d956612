//! The exceptions that `docs/language.md` lists: where a model differs from the function.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Point, on_model, points};

/// The values of the model and of the function at x = 3.
macro_rules! at_three {
    ($names:tt $body:block) => {{
        let (model, function) = both!($names $body);
        let point: Point = points("x")[3];
        (on_model(&model.unwrap(), &point).0, function(&point, &Cell::new(true)))
    }};
}

#[test]
fn division_of_terms_is_real() {
    assert_eq!(at_three!([x y b size v p require] { x / 2 }), (1.5, 1.0));
}

#[test]
fn comparisons_allow_for_rounding() {
    let values = at_three!([x y b size v p require] { (x as f64 * 0.1 == 0.3) as i64 });
    assert_eq!(values, (1.0, 0.0));
}

#[test]
fn an_effect_that_no_borrow_shows_happens_once() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    fn log() {
        CALLS.fetch_add(1, Ordering::Relaxed);
    }
    at_three!([x y b size v p require] { if x < 1 { log(); } x });
    assert_eq!(CALLS.load(Ordering::Relaxed), 1);
}
