//! Files as other tools save them.

use crate::support::{Folder, assert_close, parse, program, score, text};

#[test]
fn each_file_has_the_optimum_that_its_writer_means() {
    let folder = Folder::new();
    for (file, optimum) in [
        ("triangle_blank.csv", -4.0),
        ("pd_blank.csv", -6.5),
        ("r.csv", -6.5),
        ("pd_named_cols.csv", -6.5),
        ("pd_from1_label.csv", -6.5),
        ("bqm_f32.json", -6.5),
        ("docplex_gen.lp", 3.0),
        ("pulp_gen.lp", 3.0),
        ("gurobi_start_end.lp", 3.0),
        ("biqmac.sparse", -3.0),
        ("qubist.qh", -6.0),
        ("mqlib_repeat.mqlib", 3.0),
        ("offset_all_readers_accept.lp", 0.5),
        ("pulp.mps", 158.0),
        ("plan.cqm", 158.0),
        ("tuples.bqm", -5.0),
        ("model.cqm", -6.5),
        ("scip_miqp.lp", 2.0),
    ] {
        assert_close(
            folder.solve(file)["objective"].as_f64().unwrap(),
            optimum,
            1e-6,
            file,
        );
    }
}

#[test]
fn what_was_assumed_is_printed_with_the_flag_that_changes_it() {
    let folder = Folder::new();
    folder.write("data.txt", text("biqmac.sparse"));
    let assumed = [
        "read as mqlib: maximize",
        "--format biqmac",
        "--format qubist",
    ];
    folder.run("solve data.txt").ends(0, &assumed);
    assert_eq!(folder.solve("data.txt --format biqmac")["objective"], -3.0);
    assert_eq!(folder.solve("data.txt --minimize")["objective"], -3.0);

    folder
        .run("solve d_spin_nohead.coo --format coo")
        .ends(0, &["2 bits", "--spin", "objective: 0"]);
    let spins = folder
        .run("solve d_spin_nohead.coo --spin")
        .ends(0, &["2 spins", "objective: -3"]);
    assert!(!spins.stderr.contains("note"));
    folder
        .run("solve bqm_f32.json --spin")
        .ends(1, &["drop --spin"]);
    folder
        .run("solve pulp.mps --maximize")
        .ends(1, &["drop --maximize"]);
}

#[test]
fn empty_cells_need_a_header_to_place_them() {
    for matrix in ["a,-1,2,-4\nb,,-3,1\nc,,,1\n", "-1,2,-4\n,-3,1\n,,1\n"] {
        let error = parse("m.csv", matrix).unwrap_err().to_string();
        assert!(
            error.contains("write 0 in empty cells") || error.contains("--format"),
            "{error}"
        );
    }
    let folder = Folder::new();
    for matrix in [
        "a;b;c\n-1;2;-4\n;-3;1\n;;1\n",
        "Title\n\n,a,b,c\na,-1,,\nb,2,-3,\nc,-4,1,1\n",
    ] {
        folder.write("m.csv", matrix);
        assert_eq!(folder.solve("m.csv")["objective"], -4.0, "{matrix}");
    }
}

#[test]
fn row_numbers_never_stand_in_for_a_missing_column() {
    let error = parse("m.csv", ",a,b,c\n1,5,0,0\n2,0,5,0\n3,0,0,5\n4,0,0,0\n").unwrap_err();
    assert!(
        error.to_string().contains("4 rows and 3 columns"),
        "{error}"
    );
}

#[test]
fn every_keyword_may_name_a_variable() {
    for word in [
        "gen", "bin", "end", "st", "min", "max", "bound", "sos", "general", "integer",
    ] {
        for indent in ["", " "] {
            let lp = format!(
                "Maximize\n{indent}{word}\n + 2 y\nSubject To\n c: y + {word} <= 3\n\
                 Bounds\n y <= 1.5\nGenerals\n{indent}{word}\n{indent}y\nEnd\n"
            );
            let program = program("m.lp", &lp);
            assert_eq!(program.names(), [word, "y"], "{lp}");
            assert_eq!(
                score(&program, &[(word, 2.0), ("y", 1.0)]),
                Some((4.0, 0.0))
            );
            assert_eq!(score(&program, &[(word, 1.5), ("y", 1.0)]), None);
        }
    }
    let unclear = "max\nobj: x + gen\nst\nc: x + gen <= 1\nbin\ngen\nx\nend\n";
    assert!(
        parse("m.lp", unclear)
            .unwrap_err()
            .to_string()
            .contains("may be a heading")
    );
}

#[test]
fn a_written_lp_file_has_no_bare_constant_and_no_keyword_as_a_name() {
    let folder = Folder::new();
    folder
        .run("convert offset.coo o.lp --format coo")
        .ends(0, &[]);
    assert_eq!(folder.read("o.lp"), text("offset_all_readers_accept.lp"));
    folder.run("convert name_int.json n.lp").ends(0, &[]);
    assert_eq!(folder.solve("n.lp")["assignment"]["_int"], 1);
}

#[test]
fn samples_of_a_cqm_solver_decode() {
    let run = Folder::new().run("decode cqm_model.json cqm_samples.json --json");
    assert!(!run.stderr.contains("warning"), "{run:?}");
    assert_eq!(run.json()["objective"], -17.5);
}
