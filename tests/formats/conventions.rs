//! What the numbers in each format mean.

use qubo::ErrorKind;
use qubo::formats::{self, Format};
use serde_json::json;

use crate::fixtures::{
    FILES, OBJECTIVES, Scratch, assert_says, named_qubo, names, objectives, read, text_of,
};

#[test]
fn every_format_states_the_same_objective() {
    for (name, text) in FILES {
        let instance = read(name, text).unwrap();
        assert_eq!(objectives(&instance), OBJECTIVES, "{name}");
        assert_eq!(instance.is_maximized(), name == "a.mqlib");
    }
}

#[test]
fn content_tells_the_format_without_an_extension() {
    for (name, text) in FILES {
        assert_eq!(
            objectives(&read("data.txt", text).unwrap()),
            OBJECTIVES,
            "{name}"
        );
    }
}

#[test]
fn ambiguous_files_name_both_readings() {
    let graph = "3 2\n1 2 1\n2 3 5\n";
    assert_eq!(read("G0", graph).unwrap_err().kind(), ErrorKind::Invalid);
    assert_says(read("G0", graph), &["`gset`", "`mqlib`"]);
    assert_says(read("q.txt", "0 0 1\n0 1 2\n1 1 3\n"), &["`csv`", "`coo`"]);
    assert_says(
        read("q.csv", "0,0,1\n0,1,2\n1,1,3\n1,2,4\n"),
        &["square", "`coo`"],
    );
    assert_says(
        read("q.csv", "row,col,w\n0,0,1\n0,1,2\n1,1,3\n"),
        &["`csv`", "`coo`"],
    );

    let at = |format, bits: [bool; 3]| formats::parse(graph, format).unwrap().objective(&bits);
    assert_eq!(at(Format::Gset, [false, true, true]), 1.0);
    assert_eq!(at(Format::Mqlib, [false, true, true]), 10.0);
}

#[test]
fn maximizing_negates_the_qubo_and_keeps_objective_and_names() {
    let instance = read("a.json", text_of("a.json")).unwrap();
    let instance = instance.maximize().unwrap().maximize().unwrap();
    assert_eq!(objectives(&instance), OBJECTIVES);
    assert_eq!(instance.qubo().energy(&[true, true, false]), -2.5);
    assert_eq!(names(instance.qubo()), ["a", "b", "c"]);
}

#[test]
fn assignments_use_the_labels_and_values_of_the_file() {
    let spins = read("s.coo", "# vartype=SPIN\n7 7 1\n7 1000000000000 -2\n").unwrap();
    assert_eq!(objectives(&spins), [-3.0, 3.0, 1.0, -1.0]);
    assert_eq!(
        spins.assignment(&[false, true]),
        [("7".into(), -1), ("1000000000000".into(), 1)]
    );
    let graph = read("g.gset", "2 1\n1 2 1\n").unwrap();
    assert_eq!(
        graph.assignment(&[false, true]),
        [("1".into(), 0), ("2".into(), 1)]
    );
}

#[test]
fn scale_covers_the_offset() {
    let qbsolv = read(
        "s.qubo",
        "c scale : 2\nc offset : 3\np qubo 0 1 1 0\n0 0 5\n",
    );
    assert_eq!(objectives(&qbsolv.unwrap()), [6.0, 16.0]);
    let bqpjson = text_of("b.json").replace("\"offset\": 0", "\"offset\": 4");
    assert_eq!(
        objectives(&read("b.json", bqpjson).unwrap()),
        OBJECTIVES.map(|value| value + 2.0)
    );
}

#[test]
fn matrices_may_name_their_rows_and_columns() {
    for (text, expected) in [
        ("a,b,c\n1.5,1,0\n2,-2,-0.5\n0,0,0\n", ["a", "b", "c"]),
        (",a,b,c\na,1.5,1,0\nb,2,-2,-0.5\nc,0,0,0\n", ["a", "b", "c"]),
        (
            "Q,a,b,c\na,1.5,1,0\nb,2,-2,-0.5\nc,0,0,0\n",
            ["a", "b", "c"],
        ),
        (
            "\"x[0,1]\",1.5,1,0\nb,2,-2,-0.5\nc,0,0,0\n",
            ["x[0,1]", "b", "c"],
        ),
        ("0,1,2\n1.5,1,0\n2,-2,-0.5\n0,0,0\n", ["0", "1", "2"]),
        (",0,1,2\n0,1.5,1,0\n1,2,-2,-0.5\n2,0,0,0\n", ["0", "1", "2"]),
    ] {
        let instance = read("m.csv", text).unwrap();
        assert_eq!(objectives(&instance), OBJECTIVES, "{text}");
        assert_eq!(names(instance.qubo()), expected);
    }
    assert_says(
        read("m.csv", ",a,b\nb,1,2\na,3,4\n"),
        &["same order", "m.csv:2"],
    );
}

fn sample_set(labels: serde_json::Value, row: serde_json::Value, packed: bool) -> String {
    let set = json!({
        "type": "SampleSet", "num_rows": 1, "sample_data": {"data": [row]}, "sample_packed": packed,
        "vectors": {"num_occurrences": {"data": [5]}}, "variable_labels": labels, "variable_type": "SPIN",
    });
    set.to_string()
}

#[test]
fn sample_sets_are_matched_by_label() {
    let qubo = named_qubo(&["x[0]", "x[1]", "y"]);
    let scratch = Scratch::new();
    let load = |text: String| formats::read_samples(scratch.file("s.json", text), &qubo);
    for labels in [
        json!(["y", "x[0]", "x[1]"]),
        json!(["y", "x(0)", "x(1)"]),
        json!([2, 0, 1]),
    ] {
        for (row, packed) in [(json!([0b011]), true), (json!([1, 1, -1]), false)] {
            let samples = load(sample_set(labels.clone(), row, packed)).unwrap();
            assert_eq!(samples.best().bits(), [true, false, true]);
            assert_eq!((samples.best().energy(), samples.best().count()), (4.5, 5));
        }
    }
    assert_says(
        load(sample_set(json!(["y", "x[0]", "z"]), json!([0]), true)),
        &["no bit named `z`"],
    );
    assert_says(
        load(sample_set(json!(["y"]), json!([0]), true)),
        &["1 variables", "3 bits"],
    );
    assert_says(
        load(sample_set(json!([0, 1, 2]), json!([1, 0, 1]), false)),
        &["sample 1"],
    );
    assert_says(
        load(text_of("a.json").into()),
        &["expected a dimod SampleSet"],
    );
}
