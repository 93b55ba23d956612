use std::path::Path;

use crate::graph::Graph;
use crate::read::{Format, Parsed, Reading, Remark, file, parse};

fn sample(name: &str) -> Result<Parsed, Remark> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/ratio_cut/samples");
    let text = crate::text::read_text(&folder.join(name)).unwrap();
    parse(&text, name.rsplit('.').next().unwrap(), &Reading::default())
}

fn read(text: &str) -> Result<Parsed, Remark> {
    parse(text, "", &Reading::default())
}

fn least_ratio_cut(graph: &Graph) -> f64 {
    let n = graph.names.len();
    let side = |set: u32| {
        (0..n)
            .map(|vertex| set >> vertex & 1 == 1)
            .collect::<Vec<_>>()
    };
    (1..(1 << n) - 1)
        .map(|set| graph.score(&side(set)).1)
        .fold(f64::MAX, f64::min)
}

/// The edges as `u-v:weight`, in one order.
fn edges(graph: &Graph) -> String {
    let edge = |&(u, v, weight): &(usize, usize, f64)| {
        let (u, v) = (&graph.names[u], &graph.names[v]);
        format!("{}-{}:{weight}", u.min(v), u.max(v))
    };
    let mut edges: Vec<String> = graph.edges.iter().map(edge).collect();
    edges.sort();
    edges.join(" ")
}

#[test]
fn two_cliques_read_the_same_from_every_tool() {
    for (name, assumed) in [
        ("uv.csv", "`u` and `v`"),
        ("r_v1v2.csv", "`V1` and `V2`"),
        ("snap_twitch.csv", "`numeric_id_1` and `numeric_id_2`"),
        ("title.txt", "an edge list"),
        ("pandas_index.csv", "`source` and `target`"),
        ("r_write_csv.csv", "`from` and `to`"),
        ("gephi_id.csv", "`Source` and `Target`"),
        ("gephi3.csv", "13 unweighted edges"),
        ("nx_default.edgelist", "13 unweighted edges"),
        ("nx_weight.edgelist", "13 weighted edges"),
        ("nx_two_attrs.edgelist", "13 weighted edges"),
        ("nx.graphml", "GraphML"),
        ("out.konect_w", "KONECT"),
        ("pajek_spaced.net", "Pajek"),
        ("cytoscape.sif", "SIF"),
        ("dimacs.col", "DIMACS"),
    ] {
        let parsed = sample(name).unwrap_or_else(|error| panic!("{name}: {error:?}"));
        assert_eq!(parsed.graph.edges.len(), 13, "{name}");
        assert_eq!(least_ratio_cut(&parsed.graph), 0.5, "{name}");
        assert!(parsed.assumed.contains(assumed), "{}", parsed.assumed);
        assert_eq!(parsed.warnings, [], "{name}");
    }
}

#[test]
fn other_samples_have_their_known_cuts() {
    for (name, vertices, cut) in [
        ("metis_ring.graph", 8, 1.0),
        ("metis_ladder.graph", 8, 1.0),
        ("hashtags.csv", 6, 2.0 / 3.0),
        ("out.konect_bip", 6, 0.75),
        ("nfd_once.csv", 6, 1.0 / 3.0),
    ] {
        let parsed = sample(name).unwrap();
        assert_eq!(parsed.graph.names.len(), vertices, "{name}");
        assert_eq!(least_ratio_cut(&parsed.graph), cut, "{name}");
        assert_eq!(parsed.warnings, [], "{name}");
    }
    let (line, message) = sample("cut_short.mtx").unwrap_err();
    assert!(line == 3 && message.contains("truncated"), "{message}");
}

const WEIGHTED: [&str; 19] = [
    "1 2 2\n1 3 0.5\n2 3 1\n3 4 3\n",
    "1 2 2,0\n1 3 0,5\n2 3 1\n3 4 3,0\n",
    "Who meets whom in May\n\n1 2 2\n1 3 0.5\n2 3 1\n3 4 3\n",
    "who;whom;Weight (kg)\n1;2;2\n1;3;0,5\n2;3;1\n3;4;3\n",
    ",0,1,2\n0,1,2,2\n1,1,3,0.5\n2,2,3,1\n3,3,4,3\n",
    "\"from\" \"to\" \"weight\"\n\"1\" 1 2 2\n\"2\" 1 3 0.5\n\"5\" 2 3 1\n\"7\" 3 4 3\n",
    "Source\tTarget\tLabel\tColour\tWeight\n1\t2\t\t#f00\t2\n1\t3\tx\t\t0.5\n2E+00\t3.0\t\t\t1\n3\t4\t\t\t3\n",
    "# FromNodeId\tToNodeId\tYear\tWeight\n1\t2\t1999\t2\n1\t3\t1999\t0.5\n2\t3\t1999\t1\n3\t4\t1999\t3\n",
    "1 2 {'a': {'weight': 9}, 'weight': np.int64(2)}\n1 3 {'b': 'x, y}', 'weight': 0.5}\n2 3 {}\n3 4 {'weight': 3}\n",
    "% asym posweighted\n1 2 2 99\n1 3 .5 99\n2 3 1 99\n3 4 3 99\n",
    "c roads\np sp 4 4\na 1 2 2\na 1 3 0.5\na 2 3 1\na 3 4 3\n",
    "% a comment\n4 4 011\n7 2 2 3 0.5\n7 1 2 3 1\n7 1 0.5 2 1 4 3\n7 3 3\n",
    "%%MatrixMarket matrix coordinate real symmetric\n4 4 5\n1 1 -7\n2 1 2\n3 1 5e-1\n3 2 1\n4 3 3\n",
    "*Network n\n*Vertices 4\n*Arcs\n1 2 2 c Red\n1 3 0.5\n*Edgeslist\n2 3\n*Edges\n3 4 3\n",
    "*vertices 4\n*matrix\n0 2 0.5 0\n0 0 1 0\n0 0 0 3\n0 0 0 0\n",
    "Creator \"x [\"\ngraph [ node [ id 0 label \"&#49;\" graphics [ id 9 ] ] node [ id 2 ] node [ id 3 ]\n# ]\nnode [ id 4 ]
     edge [ source 0 target 2 value 2 ] edge [ source 0 target 3 value 0.5 ] edge [ source 2 target 3 ] edge [ source 3 target 4 value 3 ] ]",
    r#"<graphml><key id="a" for="edge" attr.name="weight"><default>1</default></key><key id="b" for="edge" attr.name="weight"/>
     <graph><node id="1"/><node id="2"/><node id="3"/><node id="4"/><edge source="1" target="2"><data key="a">2</data></edge>
     <edge source="1" target="3"><data key="b">0.5</data></edge><edge source="2" target="3"/>
     <edge source="3" target="4"><data key="a"> 3 </data></edge></graph></graphml>"#,
    r#"<gexf><graph><nodes><node id="a" label="1"/><node id="2"/><node id="3"/><node id="4"/></nodes><edges><edge source="a" target="2" weight="2"/>
     <edge source="a" target="3" weight="0.5"/><edge source="2" target="3"/><edge source="3" target="4" weight="3"/></edges></graph></gexf>"#,
    ",,,\n,from,to,w\n,1,2,2\n,1,3,0.5\n,from,to,w\n,2,3,1\n,3,4,3\n",
];

#[test]
fn weights_arrive_in_every_format() {
    for text in WEIGHTED {
        let parsed = read(text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        assert_eq!(edges(&parsed.graph), "1-2:2 1-3:0.5 2-3:1 3-4:3", "{text}");
    }
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_sound_graph() {
    for text in WEIGHTED {
        for at in 0..text.len() {
            for patch in ["", "\n", "\"", "é"] {
                let damaged = [
                    format!("{}{patch}{}", &text[..at], &text[at + 1..]),
                    format!("{}{patch}", &text[..at]),
                ];
                for Parsed { graph, .. } in damaged.iter().flat_map(|text| read(text)) {
                    let is_sound = |&(u, v, weight): &(usize, usize, f64)| {
                        u != v && u.max(v) < graph.names.len() && weight >= 0.0
                    };
                    assert!(graph.edges.iter().all(is_sound), "{damaged:?}");
                }
            }
        }
    }
}

#[test]
fn a_column_is_a_weight_only_on_evidence() {
    let numbered_last = read("from,to,\na,b,0\nb,c,1\nc,d,2\nd,e,3\n").unwrap();
    assert_eq!(edges(&numbered_last.graph), "a-b:1 b-c:1 c-d:1 d-e:1");
    let text = "source,target,year\na,b,1999\nb,c,2004\n";
    let parsed = read(text).unwrap();
    assert_eq!(edges(&parsed.graph), "a-b:1 b-c:1");
    assert!(parsed.warnings[0].1.contains("--columns 1,2,3"));
    let columns = ["target", "1", "Year"].map(String::from).to_vec();
    let chosen = parse(
        text,
        "",
        &Reading {
            columns,
            ..Reading::default()
        },
    );
    assert_eq!(edges(&chosen.unwrap().graph), "a-b:1999 b-c:2004");
}

#[test]
fn titles_above_names_are_no_edge() {
    for titles in ["gene1,gene2", "u,v", "0,1", "Friends", "Person A,Person B"] {
        let parsed = read(&format!("{titles}\nx,y\ny,z\nz,x\n")).unwrap();
        assert_eq!(edges(&parsed.graph), "x-y:1 x-z:1 y-z:1", "{titles}");
    }
    assert_eq!(read("u v\nv w\nw u\n").unwrap().graph.edges.len(), 3);
    assert_eq!(read("v1 v2\nv3 v4\nv5 v6\n").unwrap().graph.edges.len(), 3);
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let ring = "4 4\n2 4\n1 3\n2 4\n1 3\n";
    for (text, flag) in [
        (ring, "--format metis"),
        ("person,friend\nx,y\ny,z\nz,x\n", "--header"),
        ("1 2 1082040961\n2 3 1082155839\n", "--unweighted"),
        ("0,1,2\n1,1,3\n2,3,2\n3,2,4\n4,4,1\n", "--columns 2,3"),
        ("day,who,whom\n1,2,3\n1,3,4\n2,2,4\n", "--columns"),
        ("a\tb\t1,500\nb\tc\t2\n", "thousands"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n", "adjacency matrix"),
    ] {
        let (_, message) = read(text).unwrap_err();
        assert!(message.contains(flag), "{text}: {message}");
    }
    let format = Some(Format::Metis);
    let settled = parse(
        ring,
        "",
        &Reading {
            format,
            ..Reading::default()
        },
    );
    assert_eq!(edges(&settled.unwrap().graph), "1-2:1 1-4:1 2-3:1 3-4:1");
    let warnings = read("a,b\n#c,a\nb,d\n").unwrap().warnings;
    assert!(matches!(&warnings[..], [(2, message)] if message.contains("double quotes")));
}

#[test]
fn faults_in_structured_files_name_their_line() {
    for (text, extension, line, cause) in [
        ("p edge 3 2\ne 1 2\n", "", 1, "truncated"),
        ("p edge 3 1\ne 1 4\n", "", 2, "from 1 to 3"),
        ("p edge 99999999999 0\n", "", 1, "too many"),
        ("3 2\n2\n1 3\n1\n", "graph", 3, "does not list"),
        ("% sym unweighted\n% 3 3 3\n1 2\n", "", 2, "truncated"),
        (
            "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]",
            "",
            3,
            "id of a node",
        ),
        ("graph [\nnode [ id 1 ]", "", 2, "truncated"),
        (
            "<graphml>\n<graph><node id='a'/>\n<node id='a'/></graph></graphml>",
            "",
            3,
            "twice",
        ),
        ("*Vertices 2\n*Edges\n1 3\n", "", 3, "from 1 to 2"),
    ] {
        let error = parse(text, extension, &Reading::default()).unwrap_err();
        assert!(
            error.0 == line && error.1.contains(cause),
            "{text}: {error:?}"
        );
    }
}

#[test]
#[ignore = "needs the public graphs in QUBO_DATA"]
fn published_gml_files_have_the_degrees_of_their_edge_lists() {
    let folder = Path::new(&std::env::var("QUBO_DATA").unwrap()).join("graphs");
    let degrees = |name: String| {
        let graph = file(&folder.join(name), &Reading::default()).unwrap();
        let mut degrees = vec![0; graph.names.len()];
        (graph.edges.iter().flat_map(|&(u, v, _)| [u, v])).for_each(|end| degrees[end] += 1);
        degrees.sort_unstable();
        degrees
    };
    for name in ["karate", "dolphins"] {
        assert_eq!(
            degrees(format!("{name}.gml")),
            degrees(format!("{name}.txt"))
        );
    }
}
