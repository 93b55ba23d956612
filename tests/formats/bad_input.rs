//! Malformed files give an error with the cause and the line.

use qubo::ErrorKind;
use qubo::formats;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::fixtures::{
    FILES, OBJECTIVES, Scratch, assert_says, named_qubo, objectives, read, text_of,
};

#[test]
fn each_fault_is_named_with_its_line() {
    for (name, old, new, cause, line) in [
        ("a.qubo", "3 2 2", "3 2 3", "promises 3 couplers", 2),
        ("a.qubo", "3 2 2", "3 1 2", "promises 1 diagonal", 2),
        ("a.qubo", "0 3 2", "0 1000000000 2", "claims 1000000000", 2),
        (
            "a.qubo",
            "1 2 -0.5",
            "1 3 -0.5",
            "index 3 is out of range",
            6,
        ),
        ("a.qubo", "1 2 -0.5", "0 1 -0.5", "stands twice", 6),
        ("a.qubo", "1.5", "NaN", "`NaN` is not a finite", 3),
        ("a.qubo", "p qubo 0 3 2 2\n", "", "expected the header", 2),
        ("a.mqlib", "3 4", "3 4000000000000", "cut short", 1),
        ("a.mqlib", "3 4", "1000000000 4", "claims 1000000000", 1),
        ("a.mqlib", "1 1 1.5", "0 1 1.5", "numbered from 1", 2),
        ("a.mqlib", "2 3 -0.25", "2 3", "found 2", 5),
        ("a.coo", "1.5", "1e999", "not a finite", 2),
        ("a.coo", "0 0 1.5", "O 0 1.5", "found `O`", 2),
        ("a.coo", "1 2", "-1 2", "found `-1`", 5),
        ("a.coo", "BINARY", "INTEGER", "BINARY or SPIN", 1),
        ("a.csv", "0 0 0\n", "", "must be square", 1),
        ("a.csv", "0 0 0", "0 0", "has 2 entries", 3),
        ("a.csv", "0 0 0", "0,,0", "empty", 3),
        ("a.csv", "-2", "inf", "not a finite", 2),
        (
            "a.json",
            "\"num_variables\": 3",
            "\"num_variables\": 1000000000",
            "1000000000 are expected",
            2,
        ),
        ("a.json", "[0, 2]", "[0, 3]", "index 3", 4),
        ("a.json", "[1, 1]", "[1]", "has 1 entries", 4),
        ("a.json", "1.5", "NaN", "not finite", 3),
        ("a.json", "1.5", "-Infinity", "not finite", 3),
        ("a.json", "\"c\"", "\"a\"", "two variables", 2),
        (
            "a.json",
            "BinaryQuadraticModel",
            "SampleSet",
            "holds a SampleSet",
            1,
        ),
        ("b.json", "\"id\": 4", "\"id\": 5", "id 5", 2),
        ("a.lp", "End\n", "", "cut short", 6),
        ("a.lp", "1.5", "nan", "not a finite", 3),
        ("a.lp", "1.5", "1e999", "a finite number", 3),
        ("a.lp", " / 2", "", "`/ 2`", 4),
        ("a.lp", "- 2 b", "2 b", "expected `+`", 3),
        ("a.lp", " a b c", " a b", "`c` needs finite bounds", 3),
        ("a.lp", "Binary", " a + b <= 1\nBinary", "read_lp", 5),
        ("a.lp", "End", "SOS\n s1: S1:: a:1\nEnd", "not supported", 7),
    ] {
        let text = text_of(name).replacen(old, new, 1);
        assert_says(read(name, text), &[cause, &format!("{name}:{line}")]);
    }
}

#[test]
fn files_that_hold_no_problem_say_what_they_are() {
    assert_says(read("a.qubo", " \n"), &["empty"]);
    assert_says(read("a.qubo", b"\x1f\x8b\x08\0"), &["gzip"]);
    assert_says(read("a", [0; 100]), &["NUL"]);
    assert_says(read("a", "Dear reader,\nhello"), &["no known format"]);
    assert_says(
        read(
            "a.json",
            "{\"variable_labels\":".to_owned() + &"[".repeat(100_000),
        ),
        &["a.json:1"],
    );
    assert_says(
        read("a.coo", "0 0 1e308\n1 1 1e308\n"),
        &["scale them down"],
    );
    assert_says(
        formats::read(Scratch::new().path("absent")),
        &["cannot read", "absent"],
    );
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let scratch = Scratch::new();
    let sparse = std::fs::File::create(scratch.path("huge.coo")).unwrap();
    sparse.set_len((1 << 30) + 1).unwrap();
    assert_eq!(
        formats::read(scratch.path("huge.coo")).unwrap_err().kind(),
        ErrorKind::TooLarge
    );
}

#[test]
fn a_file_cut_short_is_never_taken_for_another_problem() {
    // COO has neither a count nor an end, and no format shows a cut within its last number.
    for (name, text) in FILES.into_iter().filter(|file| file.0 != "a.coo") {
        let whole_lines = text.match_indices('\n').map(|(end, _)| end);
        for end in whole_lines {
            if let Ok(instance) = read(name, &text[..end]) {
                assert_eq!(objectives(&instance), OBJECTIVES, "{}", &text[..end]);
            }
        }
    }
}

const MODEL: &str = "Maximize\n 3 x + y - [ x ^ 2 ] / 2\nSubject To\n c: 1 <= x + 2 y <= 5\n [ x * y ] <= 4\n\
    Bounds\n -1 <= x <= 4\n y free\nGeneral\n x y\nEnd\n";
const NAMED: &str = ",\"a\",b\na,1,2\nb,3,4\n";
const SAMPLES: &str = r#"{"num_rows": 1, "sample_data": {"data": [[2]]}, "sample_packed": true,
    "vectors": {"num_occurrences": {"data": [1]}}, "variable_labels": ["a", "b"], "variable_type": "BINARY"}"#;
const INSERTS: [&str; 22] = [
    "\n",
    " ",
    ",",
    ";",
    "\"",
    "-",
    "0",
    "9",
    ".",
    "e",
    "[",
    "]",
    ":",
    "=",
    "#",
    "\\* ",
    "é",
    "\u{2212}",
    "NaN",
    "1e308",
    "18446744073709551615",
    "\0",
];

#[test]
fn mutated_files_never_panic() {
    let scratch = Scratch::new();
    let qubo = named_qubo(&["a", "b"]);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |count: usize| random.next_u32() as usize % count;
    let others = [
        ("m.lp", MODEL),
        ("n.csv", NAMED),
        ("s.json", SAMPLES),
        ("g.gset", "3 2\n1 2 1\n2 3 -1\n"),
    ];
    let (mut accepted, mut refused) = (0, 0);
    for (name, text) in FILES.into_iter().chain(others) {
        for round in 0..1000 {
            let mut bytes = text.as_bytes().to_vec();
            for _ in 0..=below(3) {
                let start = below(bytes.len() + 1);
                let end = bytes.len().min(start + [0, 1, 5, 500][below(4)]);
                let insert = match below(3) {
                    0 => Vec::new(),
                    1 => vec![below(256) as u8],
                    _ => INSERTS[below(INSERTS.len())].into(),
                };
                bytes.splice(start..end, insert);
            }
            let path = scratch.file(if round % 2 == 0 { name } else { "plain" }, bytes);
            let result = match name {
                "m.lp" => formats::read_lp(&path).map(drop),
                "s.json" => formats::read_samples(&path, &qubo).map(drop),
                _ => formats::read(&path).map(drop),
            };
            match result {
                Ok(()) => accepted += 1,
                Err(error) => {
                    assert!(
                        error.to_string().contains(&*path.to_string_lossy()),
                        "{error}"
                    );
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} and {refused}");
}
