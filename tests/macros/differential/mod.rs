//! Each program is compiled twice, as a model and as a function on plain numbers, and the two are
//! compared at every point. `ui/refused_programs.rs` holds those that only the function accepts.

#![allow(unused, clippy::all, reason = "the programs are written to be odd")]

use std::cell::Cell;

use qubo::{Assignment, Error, Model};

/// The variables that every program sees, under the names that it lists.
#[derive(Clone, Copy, Debug)]
struct Point {
    x: i64,
    y: i64,
    b: bool,
    size: Size,
    v: [i64; 3],
    p: [usize; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd)]
enum Size {
    S,
    M,
    L,
}

impl Size {
    const ALL: [Self; 3] = [Self::S, Self::M, Self::L];

    fn price(self) -> i64 {
        [2, 7, 11][self as usize]
    }

    fn is_big(&self) -> bool {
        *self != Self::S
    }

    fn name(&self) -> &'static str {
        ["small", "medium", "large"][*self as usize]
    }
}

/// The value of a program, and whether its requirements hold.
type Outcome = (f64, bool);

/// Writes a test for each program. `y` goes below 0, and `b` is a `bool` in the function.
macro_rules! programs {
    ($names:tt $($name:ident $body:block)*) => {$(
        #[test]
        fn $name() {
            let (model, function) = both!($names $body);
            super::assert_agree(stringify!($body), model, function);
        }
    )*};
}

macro_rules! both {
    ([$x:ident $y:ident $b:ident $size:ident $v:ident $p:ident $require:ident] $body:block) => {{
        let model = qubo::qubo!({
            let $x: Int<0, 3>;
            let $y: Int<-2, 2>;
            let $b: Binary;
            let $size: OneOf<{ super::Size::ALL }>;
            let $v: [Int<0, 2>; 3];
            let $p: Permutation<3>;
            minimize($body);
            0_u8
        });
        let function = |point: &super::Point, holds: &std::cell::Cell<bool>| {
            let super::Point {
                x: $x,
                y: $y,
                b: $b,
                size: $size,
                ..
            } = *point;
            let ($v, $p) = (&point.v.to_vec(), &point.p.to_vec());
            let $require = |condition: bool| holds.set(holds.get() && condition);
            ($body) as f64
        };
        (model, function)
    }};
}

mod control;
mod data;
mod exceptions;

/// Every value of the variables that `source` mentions.
fn points(source: &str) -> Vec<Point> {
    let mentions = |name| {
        source
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| word == name)
    };
    let mut points = vec![Point {
        x: 0,
        y: 0,
        b: false,
        size: Size::S,
        v: [0; 3],
        p: [0, 1, 2],
    }];
    let mut vary = |name, count: usize, set: fn(&mut Point, usize)| {
        if mentions(name) {
            let copies = points
                .iter()
                .flat_map(|&point| (0..count).map(move |at| (point, at)));
            points = copies
                .map(|(mut point, at)| {
                    set(&mut point, at);
                    point
                })
                .collect();
        }
    };
    vary("x", 4, |point, at| point.x = at as i64);
    vary("y", 5, |point, at| point.y = at as i64 - 2);
    vary("b", 2, |point, at| point.b = at == 1);
    vary("size", 3, |point, at| point.size = Size::ALL[at]);
    vary("v", 27, |point, at| {
        point.v = [1, 3, 9].map(|unit| (at / unit % 3) as i64)
    });
    vary("p", 6, |point, at| {
        point.p.rotate_left(at % 3);
        point.p[1..].rotate_left(at / 3);
    });
    points
}

fn on_model(model: &Model<u8>, point: &Point) -> Outcome {
    let singles = [
        ("x", point.x),
        ("y", point.y),
        ("b", point.b.into()),
        ("size", point.size as i64),
    ];
    let items = (0..3).flat_map(|at| {
        [
            (format!("v[{at}]"), point.v[at]),
            (format!("p[{at}]"), point.p[at] as i64),
        ]
    });
    let pairs = singles
        .into_iter()
        .map(|(name, value)| (name.to_owned(), value))
        .chain(items);
    let assignment: Assignment = pairs.map(|(name, value)| (name, value as f64)).collect();
    let solution = model.evaluate(&assignment).unwrap();
    (solution.objective(), solution.is_feasible())
}

/// A program that unwraps is not run at the points that the model excludes.
fn assert_agree(
    source: &str,
    model: Result<Model<u8>, Error>,
    function: fn(&Point, &Cell<bool>) -> f64,
) {
    let model = model.unwrap();
    let mut feasible = 0;
    for point in points(source) {
        let (found, is_feasible) = on_model(&model, &point);
        if !is_feasible && source.contains("unwrap") {
            continue;
        }
        let holds = Cell::new(true);
        let expected = function(&point, &holds);
        assert_eq!(is_feasible, holds.get(), "feasibility at {point:?}");
        assert!(
            !is_feasible || (found - expected).abs() < 1e-9,
            "{found} is not {expected} at {point:?}"
        );
        feasible += usize::from(is_feasible);
    }
    assert!(feasible > 0, "the program compares nothing");
}
