use std::path::Path;

use crate::cities::Cities;
use crate::{round_trip, tsplib};

fn shortest(cities: &Cities) -> f64 {
    round_trip(&cities.distance)
        .unwrap()
        .solve()
        .unwrap()
        .objective()
}

fn explicit(format: &str, numbers: &str) -> String {
    format!(
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF"
    )
}

#[test]
fn a_grid_is_toured_in_shortest_steps_alone() {
    assert_eq!(shortest(&Cities::grid(6, 5)), 300.0);
    assert_eq!(shortest(&Cities::grid(2, 1)), 20.0);
    assert_eq!(shortest(&Cities::grid(1, 1)), 0.0);
}

#[test]
fn every_layout_of_one_triangle_reads_the_same() {
    for text in [
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n3 0 4\n1 0 0\n2 3.0e0 0",
        &explicit("FULL_MATRIX", "99 3 4\n3 99 5\n4 5 99"),
        &explicit("UPPER_ROW", "3 4\n5"),
        &explicit("LOWER_DIAG_ROW", "0 3 0 4 5 0"),
        &explicit("LOWER_DIAG_COL", "0 3 4 0 5 0"),
    ] {
        let expected = [[0.0, 3.0, 4.0], [3.0, 0.0, 5.0], [4.0, 5.0, 0.0]];
        assert_eq!(tsplib::parse(text).unwrap().distance, expected, "{text}");
    }
}

#[test]
fn one_way_streets_are_taken_the_cheap_way() {
    let cities = tsplib::parse(&explicit("FULL_MATRIX", "0 9 1 1 0 9 9 1 0")).unwrap();
    assert_eq!(shortest(&cities), 3.0);
}

#[test]
fn malformed_lines_are_named() {
    for (text, line, cause) in [
        (&*explicit("UPPER_ROW", "3 4"), 4, "holds 2 numbers"),
        (&explicit("UPPER_ROW", "3 4 far"), 5, "`far`"),
        (&explicit("SPIRAL", "3 4 5"), 3, "`SPIRAL`"),
        ("DIMENSION: 99999999999", 1, "from 1 to 512"),
        ("TYPE: CVRP", 1, "TSP or ATSP"),
        ("", 0, "DIMENSION is missing"),
    ] {
        let error = tsplib::parse(text).unwrap_err();
        assert!(error.0 == line && error.1.contains(cause), "{error:?}");
    }
}

#[test]
#[ignore = "needs the TSPLIB files in QUBO_DATA"]
fn published_instances_reach_their_optima() {
    let data = std::env::var("QUBO_DATA").unwrap();
    for (name, optimum) in [("burma14", 3323.0), ("ulysses16", 6859.0), ("gr17", 2085.0)] {
        let cities = tsplib::read(Path::new(&format!("{data}/tsplib/{name}.tsp"))).unwrap();
        assert_eq!(shortest(&cities), optimum, "{name}");
    }
}
