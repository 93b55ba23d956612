//! Bad files give a quick error that names the cause.

use std::io::{Cursor, Write};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::support::{Folder, QUBO, Run, binary_nl, gzip, input, parse, text};

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let names = [
        "sections.mps",
        "small.qplib",
        "small.nl",
        "tuples.bqm",
        "model.cqm",
        "pulp_gen.lp",
    ];
    let binary = ("binary.nl", binary_nl(&text("small.nl"), false));
    names
        .map(|name| (name, input(name)))
        .into_iter()
        .chain([binary])
        .collect()
}

#[test]
fn each_fault_is_named_with_its_line() {
    let (mps, qplib, nl) = ("sections.mps", "small.qplib", "small.nl");
    for (name, old, new, cause, line) in [
        (mps, "QUADOBJ", "SOS", "section `SOS` is not supported", 38),
        (
            mps,
            "QUADOBJ",
            "CONES",
            "section `CONES` is not supported",
            38,
        ),
        (mps, "UP BND  x", "SC BND  x", "semi-continuous", 33),
        (mps, "UP BND  x", "UP BND  q", "no column `q`", 33),
        (mps, "UP BND  x", "UP OTHER  x", "second set", 33),
        (mps, "b  down", "b  dawn", "no row `dawn`", 17),
        (mps, "b  down", "b  above", "stands twice", 17),
        (mps, "-1.5", "-1,5", "decimal point", 19),
        (mps, "-1.5", "nan", "not a number", 19),
        (mps, "b  5", "b  -5", "`b` has no value", 32),
        (qplib, "2 1 4", "4 1 4", "index 4 is out of range", 9),
        (
            qplib,
            "2 # quadratic",
            "1 # quadratic",
            "expected a line of 1",
            9,
        ),
        (qplib, "QGQ", "QXQ", "no type", 3),
        (nl, "o44", "o64", "piecewise-linear", 28),
        (nl, "o44", "o99", "o99", 28),
        (nl, "v3", "v4", "index 4 is out of range", 26),
        (nl, "priority", "sosno", "ordered sets", 11),
        (nl, "\n1 3\n", "\n5 1 2\n", "complementarity", 34),
        (nl, " 0 0 0 1\n", " 0 1 0 1\n", "imported functions", 6),
        (nl, " 1 0 2 0 0", " 9 0 2 0 0", "contradict", 7),
    ] {
        let error = parse(name, text(name).replacen(old, new, 1))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(cause) && error.contains(&format!("{name}:{line}\n")),
            "{cause}: {error}"
        );
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for (name, bytes) in samples() {
        // No format shows a cut within its last number or comment.
        let last_line = bytes
            .trim_ascii_end()
            .iter()
            .rposition(|&byte| byte == b'\n');
        let end = if bytes.contains(&0) {
            bytes.len()
        } else {
            last_line.unwrap() + 2
        };
        for cut in 0..end {
            assert!(parse(name, &bytes[..cut]).is_err(), "{name} cut at {cut}");
        }
    }
    let folder = Folder::new();
    folder.write("m.mps.gz", &gzip(&input("pulp.mps"))[..200]);
    folder.run("solve m.mps.gz").ends(1, &["cut short"]);
}

const INSERTS: [&[u8]; 14] = [
    b"\n",
    b" ",
    b"-",
    b"0",
    b"9",
    b".",
    b"e",
    b"#",
    b"\no2\n",
    b"NaN",
    b"1e308",
    b"18446744073709551615",
    b"\xff\xff\xff\xff",
    b"\xc3\xa9",
];

#[test]
fn mutated_files_never_panic() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |count: usize| random.next_u32() as usize % count;
    for (name, original) in samples() {
        let mut accepted = 0;
        for round in 0..2000 {
            let mut bytes = original.clone();
            for _ in 0..=below(3) {
                let start = below(bytes.len() + 1);
                let insert = match below(3) {
                    0 => Vec::new(),
                    1 => vec![below(256) as u8],
                    _ => INSERTS[below(INSERTS.len())].to_vec(),
                };
                let length = [0, insert.len(), insert.len(), 5, 500][below(5)];
                bytes.splice(start..bytes.len().min(start + length), insert);
            }
            let name = if round % 2 == 0 { name } else { "plain" };
            match parse(name, bytes) {
                Ok(_) => accepted += 1,
                Err(error) => assert!(error.to_string().contains(name), "{error}"),
            }
        }
        assert!((10..1900).contains(&accepted), "{name}: {accepted}");
    }
}

/// Runs the command with 256 MiB of data and 20 s of CPU.
#[cfg(target_os = "linux")]
fn capped(folder: &Folder, arguments: &str) -> Run {
    let script = format!("ulimit -d 262144 && ulimit -t 20 && exec \"$0\" {arguments}");
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-c", &script, QUBO])
        .current_dir(folder.path(""));
    shell.output().unwrap().into()
}

/// The file with `old` overwritten by `new`, which is as long.
fn patched(mut bytes: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    let start = bytes
        .windows(old.len())
        .position(|window| window == old.as_bytes())
        .unwrap();
    bytes[start..start + old.len()].copy_from_slice(new.as_bytes());
    bytes
}

/// A CQM whose archive holds an entry that claims 2 GiB.
fn swollen_cqm() -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    zip.start_file("varinfo", stored).unwrap();
    zip.write_all(b"VTYP").unwrap();
    let mut archive = zip.finish().unwrap().into_inner();
    let directory = archive
        .windows(4)
        .position(|window| window == b"PK\x01\x02")
        .unwrap();
    archive[directory + 24..][..4].copy_from_slice(&(1u32 << 31).to_le_bytes());
    [&input("model.cqm")[..256], &archive].concat()
}

#[cfg(target_os = "linux")]
#[test]
fn limits_are_refused_under_a_cap_on_memory_and_time() {
    let (folder, nl) = (Folder::new(), text("small.nl"));
    let sizes = |line: &str| nl.replace(" 3 2 1 0 0", line);
    let nested = |depth| nl.replace("o44\n", &"o41\n".repeat(depth));
    let (billion, many) = ("claims 1000000000 variables", "claims 9000000 constraints");
    let cqm = patched(
        input("model.cqm"),
        r#""num_variables": 4, "num_weighted_"#,
        r#""num_variables": 1000000000, "abc_"#,
    );
    let bqm = patched(
        input("tuples.bqm"),
        r#"[4, 2], "type": "Binary"#,
        r#"[1000000000, 2], "t": ""#,
    );
    for (name, content, cause) in [
        ("a.nl", sizes(" 1000000000 2 1 0 0").into_bytes(), billion),
        (
            "b.nl",
            binary_nl(&sizes(" 1000000000 2 1 0 0"), false),
            billion,
        ),
        ("c.nl", sizes(" 3 9000000 1 0 0").into(), many),
        (
            "d.nl",
            nested(1_000_000).into(),
            "nested past the limit of 1000",
        ),
        (
            "e.nl",
            nl.replace("o0\n", "o54\n4000000000\n").into(),
            "expected a number",
        ),
        (
            "f.nl",
            nl.replace("J0 2", "J0 4000000000").into(),
            "whole number",
        ),
        (
            "a.qplib",
            text("small.qplib").replace("3 # v", "1000000000 #").into(),
            billion,
        ),
        (
            "b.qplib",
            text("small.qplib").replace("2 # c", "9000000 #").into(),
            many,
        ),
        ("a.bqm", bqm, billion),
        ("a.cqm", cqm, billion),
        ("b.cqm", swollen_cqm(), "unpacks to more than"),
        (
            "a.mps.gz",
            gzip(&[b' '; 1 << 20]).repeat(1025),
            "unpacks to more than",
        ),
    ] {
        folder.write(name, content);
        capped(&folder, &format!("convert {name} out.json")).ends(1, &[cause, name]);
        assert!(!folder.path("out.json").exists());
    }
    folder.write("deep.nl", nested(999));
    capped(&folder, "solve deep.nl --threads 1").ends(0, &["objective"]);
}
