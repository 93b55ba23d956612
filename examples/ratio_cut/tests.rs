use clap::Parser;
use serde_json::{Value, json};

use crate::graph::Graph;
use crate::read::{self, Reading, Remark};
use crate::{Options, draw, ratio_cut, run};

fn output(arguments: &[&str]) -> Value {
    let mut out = Vec::new();
    run(
        &Options::parse_from([&["ratio_cut", "--json"], arguments].concat()),
        &mut out,
    )
    .unwrap();
    serde_json::from_slice(&out).unwrap()
}

fn parse(text: &str, reading: &Reading) -> Result<(Graph, Vec<Remark>), Remark> {
    read::parse(text, "", reading).map(|parsed| (parsed.graph, parsed.warnings))
}

fn graph(text: &str) -> Graph {
    parse(text, &Reading::default()).unwrap().0
}

#[test]
fn two_cliques_part_at_their_bridge() {
    let found = output(&[]);
    assert_eq!([&found["ratio_cut"], &found["cut"]], [0.5, 1.0]);
    assert_eq!(found["side"], json!(["0", "1", "2", "3"]));
}

#[test]
fn the_series_of_the_paper_prefer_a_large_cut() {
    let paper = &output(&["--paper"])["paper"];
    assert_eq!([&paper["ratio_cut"], &paper["cut"]], [4.5, 9.0]);
    assert!(paper["error_bound"].as_f64().unwrap() >= (4.5f64 / 0.5).ln() / 2.0);
}

#[test]
fn a_long_strip_is_cut_straight_across_the_middle() {
    let (width, n) = (4, 160);
    let along = (0..n - width).map(|u| (u, u + width, 1.0));
    let across = (0..n).filter(|u| u % width > 0).map(|u| (u - 1, u, 1.0));
    let model = ratio_cut(n, &along.chain(across).collect::<Vec<_>>()).unwrap();
    assert_eq!(model.solve().unwrap().objective(), 4.0 / 80.0 + 4.0 / 80.0);
}

#[test]
fn a_graph_in_two_pieces_needs_no_cut() {
    let ring =
        |first: usize, len: usize| (0..len).map(move |u| (first + u, first + (u + 1) % len, 1.0));
    let model = ratio_cut(50, &ring(0, 7).chain(ring(7, 43)).collect::<Vec<_>>()).unwrap();
    assert_eq!(model.solve().unwrap().objective(), 0.0);
}

#[test]
fn separators_comments_and_headers_change_nothing() {
    let clean = graph("a b 2\nb c 0.5\nc d 1\n");
    assert_eq!(clean.edges, [(0, 1, 2.0), (1, 2, 0.5), (2, 3, 1.0)]);
    for text in [
        "# a comment\n\n4 3\n a  b 2 # another\nb\tc\t0.5\n% and one more\nc d 1",
        "My graph\nSource,Target,Weight\na,b,2\n\"b\", c ,0.5\n,,\nc,d,1,\n",
        "a;b;2\nb;c;0,5\nc;d;1\n",
        "weight,note,to,from\n2,,b,a\n0.5,checked,c,b\n1,,d,c\n",
    ] {
        assert_eq!(graph(text), clean, "{text}");
    }
    assert_eq!(
        graph("New York\tSan José\n").names,
        ["New York", "San José"]
    );
}

#[test]
fn a_first_edge_is_not_taken_for_a_header() {
    assert_eq!(graph("1 2\n2 3\n1 3\n").edges.len(), 3);
    assert_eq!(graph("3 2\n1 2\n1 3\n").edges.len(), 2);
    let reading = Reading {
        no_header: true,
        ..Reading::default()
    };
    assert_eq!(parse("3 2\n1 2\n1 3\n", &reading).unwrap().0.edges.len(), 3);
    assert_eq!(graph("4 2\n1 2\n1 4\n").names, ["1", "2", "4", "3"]);
}

#[test]
fn a_reversed_edge_counts_once_with_a_warning() {
    let (graph, warnings) = parse("a b\nb c\nb a\n", &Reading::default()).unwrap();
    assert_eq!(graph.edges.len(), 2);
    assert!(matches!(&warnings[..], [(3, message)] if message.contains("counts once")));
}

#[test]
fn malformed_lines_are_named() {
    for (text, line, cause) in [
        ("a b\nc\n", 2, "two vertex names"),
        ("a b 1\n\nb c heavy\n", 3, "`heavy`"),
        ("a b NaN\n", 1, "`NaN`"),
        ("a b -1\n", 1, "0 or more"),
        ("a,,1\n", 1, "name is empty"),
        ("3 5\n1 2 1\n2 3 1\n", 1, "5 edges"),
        ("# nothing\n", 0, "two vertices"),
    ] {
        let error = parse(text, &Reading::default()).unwrap_err();
        assert!(error.0 == line && error.1.contains(cause), "{error:?}");
    }
}

#[test]
fn names_stay_text_in_the_picture() {
    let svg = draw::split(&graph("<b> R&D\n"), &[true, false], 2.0)
        .svg()
        .unwrap();
    assert!(
        svg.contains("&lt;b&gt;") && svg.contains("R&amp;D"),
        "{svg}"
    );
}

#[test]
#[ignore = "needs the public graphs in QUBO_DATA"]
fn real_graphs_reach_their_best_known_cuts() {
    let data = std::env::var("QUBO_DATA").unwrap();
    for (name, best) in [
        ("karate", 0.937931),
        ("dolphins", 0.432056),
        ("lesmis", 0.344776),
        ("polbooks", 0.723875),
        ("football", 2.117460),
    ] {
        let found = output(&[&format!("{data}/graphs/{name}.txt"), "--unweighted"]);
        assert!(
            (found["ratio_cut"].as_f64().unwrap() - best).abs() < 1e-6,
            "{name}: {found}"
        );
    }
}
