//! What the model formats mean, against values worked out by hand.

use std::f64::consts::E;

use crate::support::{Folder, assert_close, binary_nl, program, score, text};

const POINT: [(&str, f64); 5] = [("a", 1.0), ("b", 2.0), ("x", 2.0), ("y", 1.0), ("z", 0.0)];

/// a + 2b − 1.5x + 10w + 4 − x² + xy − 2y² at `POINT`, where w is ½.
const GAIN: f64 = 7.0;

fn moved(name: &str, value: f64) -> [(&'static str, f64); 5] {
    POINT.map(|(other, old)| (other, if other == name { value } else { old }))
}

#[test]
fn mps_ranges_bounds_and_constant_mean_what_highs_takes_them_for() {
    let model = program("m.mps", text("sections.mps"));
    assert!(model.is_maximized());
    assert_eq!(score(&model, &POINT), Some((GAIN, 0.0)));
    // The rows are 1 ≤ a + x ≤ 6, 1 ≤ b + y ≤ 4, 2 ≤ a + y ≤ 4 and 1 ≤ b + z ≤ 3.
    for (name, value, violation) in [
        ("x", 8.0, Some(3.0)),
        ("y", -3.0, Some(2.0 + 4.0)),
        ("y", 5.0, Some(3.0 + 2.0)),
        ("z", -9.0, Some(8.0)),
        ("z", 4.0, Some(3.0)),
        ("z", 4.5, None),
        ("a", 2.0, None),
        ("b", 0.5, None),
    ] {
        assert_eq!(
            score(&model, &moved(name, value)).map(|s| s.1),
            violation,
            "{name}"
        );
    }
}

#[test]
fn mps_dialects_read_alike() {
    let mps = text("sections.mps");
    let unindented: Vec<_> = mps.lines().map(str::trim).collect();
    for dialect in [
        unindented.join("\r\n"),
        mps.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        mps.replace("OBJSENSE\n    MAX", "*SENSE:Maximize"),
        mps.replace("QUADOBJ", "QMATRIX\n    y  x  1"),
        mps.replace("QUADOBJ", "QSECTION gain"),
        mps.replace("    RHS ", " ").replace("BND", ""),
        mps.replace("ROWS", "OBJNAME gain\nROWS\n N  first"),
        mps.replace("-1.5", "-0.15D1").replace("  ", "\t"),
    ] {
        let model = program("data", &dialect);
        assert!(model.is_maximized(), "{dialect}");
        assert_eq!(score(&model, &POINT), Some((GAIN, 0.0)), "{dialect}");
    }
}

#[test]
fn mps_takes_spaces_in_fixed_names_and_quadratic_and_conditional_rows() {
    let fixed = "NAME\nROWS\n N  the cost\n L  a row\nCOLUMNS\n    my x      the cost  2              a row     3\n\
        RHS\n              a row     4\nENDATA\n";
    assert_eq!(
        score(&program("m.mps", fixed), &[("my x", 2.0)]),
        Some((4.0, 2.0))
    );

    let with = |section| {
        program(
            "m.mps",
            text("sections.mps").replace("ENDATA", &format!("{section}\nENDATA")),
        )
    };
    let quadratic = with("QCMATRIX below\n x y 1.5\n y x 1.5");
    assert_eq!(score(&quadratic, &POINT), Some((GAIN, 3.0)));
    let violated = |value| score(&with(value), &moved("x", 8.0)).unwrap().1 > 0.0;
    assert!(violated("INDICATORS\n IF below a 1") && !violated("INDICATORS\n IF below a 0"));
}

#[test]
fn qplib_halves_each_entry_of_its_triangle() {
    let model = program("data", text("small.qplib"));
    let at = |x1, x2, size| score(&model, &[("x1", x1), ("x2", x2), ("size", size)]);
    assert_eq!(at(2.0, 1.0, 3.0), Some((9.0, 0.0)));
    assert_eq!(at(5.0, 0.0, 0.0), Some((26.0, 2.0 + 1.0)));
    assert_eq!((at(1.0, 2.0, 1.0), at(0.5, 1.0, 1.0)), (None, None));
}

#[test]
fn nl_reads_alike_as_text_and_in_both_byte_orders() {
    let nl = text("small.nl");
    for bytes in [
        binary_nl(&nl, false),
        binary_nl(&nl, true),
        nl.replace('\n', "\r\n").into(),
    ] {
        let model = program("data", bytes);
        let at = |x0, x1, x2| score(&model, &[("x0", x0), ("x1", x1), ("x2", x2)]);
        let (objective, violation) = at(4.0, 1.0, 1.0).unwrap();
        assert_close(objective, 9.0 + E - 3.0, 1e-12, "objective");
        assert_eq!((violation, at(0.5, 1.0, 1.0)), (2.0, None));
    }
}

#[test]
fn nl_operators_have_their_values() {
    // x0 is 4 and x1 is 3.
    let truth = |holds: bool| f64::from(holds);
    for (expression, value) in [
        ("o4 v0 v1", 1.0),
        ("o6 v1 v0", 0.0),
        ("o11 3 v0 v1 n7", 3.0),
        ("o12 2 v0 v1", 4.0),
        ("o55 o16 v0 n3", -1.0),
        ("o48 v1 n-4", 3f64.atan2(-4.0)),
        ("o77 v1", 9.0),
        ("o78 n2 v1", 8.0),
        ("o35 o22 v0 v1 s5 l-6", -6.0),
        ("o59 3 o23 v1 v0 o24 v0 n4 o30 v1 n3", 2.0),
        ("o60 3 n4 v0 v1", 1.0),
        ("o62 n3 v0", truth(4 >= 3)),
        ("o63 n3 v0", truth(4 <= 3)),
        ("o67 n3 v0", truth(4 < 3)),
        ("o68 n3 v0", truth(4 > 3)),
        ("o20 o29 v1 v0 o34 o28 v1 v0", 1.0),
        ("o70 2 o29 v0 v1 o29 v1 v0", 0.0),
        ("o72 o29 v1 v0 n0 n1", 1.0),
        ("o73 o29 v1 v0 o24 v0 v1", 1.0),
        ("o74 3 v0 v1 n4", 0.0),
    ] {
        let steps = expression.replace(' ', "\n");
        let model = program(
            "m.nl",
            text("small.nl").replace("o0\no5\nv3\nn2\no44\nv1", &steps),
        );
        let (objective, _) = score(&model, &[("x0", 4.0), ("x1", 3.0), ("x2", 0.0)]).unwrap();
        assert_close(objective, value, 1e-12, expression);
    }
}

#[test]
fn nl_takes_its_names_from_the_files_beside_it() {
    let folder = Folder::new();
    folder.write("small.col", "width\r\nheight\r\nopen['a b']\r\n");
    let expected = serde_json::json!({"width": 2, "height": 1, "open['a b']": 1});
    assert_eq!(folder.solve("small.nl")["assignment"], expected);
    folder.write("small.col", "width\n");
    folder
        .run("solve small.nl")
        .ends(1, &["small.col", "another model"]);
}
