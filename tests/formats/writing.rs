//! What is written reads back, and a failure loses nothing.

use std::fs;

use qubo::formats::{self, Format};
use qubo::{ErrorKind, Qubo};

use crate::fixtures::{
    AWKWARD_NAMES, FORMATS, Scratch, assert_says, assignments, named_qubo, names, random_qubo,
};

fn round_trip(qubo: &Qubo, format: Format) -> Qubo {
    let scratch = Scratch::new();
    formats::write_as(qubo, scratch.path("q"), format).unwrap();
    formats::read_as(scratch.path("q"), format)
        .unwrap()
        .into_qubo()
}

#[test]
fn terms_and_offset_come_back_exactly() {
    for format in FORMATS.into_iter().filter(|&format| format != Format::Gset) {
        for (bits, scale) in [(1, 1.0), (2, 1.0), (4, 1e-40), (9, 1.0), (9, 1e40)] {
            let qubo = random_qubo(bits, scale, bits as u64);
            let back = round_trip(&qubo, format);
            assert_eq!(
                (back.num_bits(), back.offset()),
                (bits, qubo.offset()),
                "{format}"
            );
            assert!(back.terms().eq(qubo.terms()), "{format}");
        }
        if format != Format::Csv {
            assert_eq!(
                round_trip(&Qubo::new(0, 2.0, []).unwrap(), format).energy(&[]),
                2.0
            );
        }
    }
}

#[test]
fn a_graph_gains_a_vertex_only_for_linear_terms() {
    let qubo = random_qubo(6, 1.0, 1);
    let graph = round_trip(&qubo, Format::Gset);
    for bits in assignments(6) {
        let extended = [&bits[..], &[false]].concat();
        assert!((graph.energy(&extended) - qubo.energy(&bits)).abs() < 1e-12);
    }
    let cut = formats::parse("3 2\n1 2 1\n2 3 -4\n", Format::Gset)
        .unwrap()
        .into_qubo();
    let back = round_trip(&cut, Format::Gset);
    assert!(back.num_bits() == 3 && back.terms().eq(cut.terms()));
}

#[test]
fn names_stay_text() {
    let qubo = named_qubo(&AWKWARD_NAMES);
    assert_eq!(names(&round_trip(&qubo, Format::Dimod)), AWKWARD_NAMES);
    let lp = round_trip(&qubo, Format::Lp);
    assert!(lp.terms().eq(qubo.terms()));
    assert_eq!(names(&lp)[..4], ["side(3)", "side(3)#1", "_end", "_e1"]);
}

#[test]
fn the_extension_picks_the_format() {
    let (scratch, qubo) = (Scratch::new(), random_qubo(5, 1.0, 2));
    let extensions = [
        "JSON", "coo", "qubo", "bqpjson", "gset", "mqlib", "csv", "lp",
    ];
    for (extension, format) in extensions.into_iter().zip(FORMATS) {
        let path = scratch.path(&format!("q.{extension}"));
        formats::write(&qubo, &path).unwrap();
        assert_eq!(formats::detect(&path).unwrap(), format);
        assert_eq!(format.to_string().parse(), Ok(format));
    }
    assert_says(
        formats::write(&qubo, scratch.path("q.xlsx")),
        &["names no format", ".json"],
    );
}

#[test]
fn a_refused_write_leaves_the_old_file_and_nothing_else() {
    let scratch = Scratch::new();
    let path = scratch.file("q.csv", "old");
    let wide = Qubo::new(100_000, 0.0, []).unwrap();
    assert_eq!(
        formats::write(&wide, &path).unwrap_err().kind(),
        ErrorKind::TooLarge
    );
    assert_says(
        formats::write(&wide, scratch.path("absent/q.coo")),
        &["cannot write", "q.coo"],
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn replacing_keeps_links_and_permissions_and_spares_open_readers() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = Scratch::new();
    let (target, link) = (scratch.file("target", "old"), scratch.path("link"));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    let reader = fs::File::open(&target).unwrap();
    formats::write_text(&link, "new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), "new");
    assert_eq!(
        fs::metadata(&target).unwrap().permissions().mode() & 0o777,
        0o640
    );
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
}
