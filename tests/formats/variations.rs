//! Files as people and spreadsheets save them.

use qubo::formats;

use crate::fixtures::{FILES, OBJECTIVES, Scratch, assert_says, objectives, read, text_of};

const TABLES: [&str; 4] = ["a.qubo", "a.coo", "a.mqlib", "a.csv"];

#[track_caller]
fn assert_clean(name: &str, content: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let instance = read(name, content).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(objectives(&instance), OBJECTIVES, "{shown}");
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, text) in FILES {
        for mark in ["", "\u{feff}"] {
            for end in ["\n", "\r\n", "\r", "\r\r\n", " \n\n"] {
                let text = mark.to_owned() + &text.replace('\n', end);
                assert_clean(name, &text);
                assert_clean(name, text.trim_end());
                for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                    assert_clean(
                        name,
                        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>(),
                    );
                }
            }
        }
    }
}

#[test]
fn separators_and_decimal_commas_change_nothing() {
    for name in TABLES {
        let text = text_of(name);
        for separator in [",", ", ", ",,", ";", "\t", "|", "   ", "\u{a0}"] {
            assert_clean(name, text.replace(' ', separator));
        }
        for separator in [" ", ";", "\t"] {
            assert_clean(name, text.replace('.', ",").replace(' ', separator));
        }
        let quote = |line: &str| format!("\"{}\",,\n", line.replace(' ', "\",\""));
        assert_clean(
            name,
            text.replace('.', ",")
                .lines()
                .map(quote)
                .collect::<String>(),
        );
        assert_clean(name, text.replace('-', "\u{2212}"));
    }
}

#[test]
fn titles_and_empty_rows_change_nothing() {
    for name in TABLES {
        let text = text_of(name);
        assert_clean(name, format!("Model for week 3\n\n{text}"));
        assert_clean(
            name,
            format!("sep=;\n{}", text.replace(' ', ";").replace('\n', "\n;;\n")),
        );
    }
    assert_clean(
        "terms.csv",
        "i,j,weight\n0,0,1.5\n1,1,-2\n0,1,3\n1,2,-0.5\n",
    );
}

#[test]
fn a_comma_that_may_group_thousands_is_reported() {
    assert_says(
        read("a.coo", "0 0 2\n0 1 1,234\n"),
        &["write 1.234 or 1234", "a.coo:2"],
    );
    assert_says(
        read("a.coo", "0 0 2.500\n0 1 1,5\n"),
        &["line 1 has a decimal point", "a.coo:2"],
    );
    assert_eq!(
        read("a.coo", "0 0 0,5\n0 0 1,250\n")
            .unwrap()
            .objective(&[true]),
        1.75
    );
    assert_says(
        read("a.lp", text_of("a.lp").replace('.', ",")),
        &["decimal point", "a.lp:3"],
    );
}

#[test]
fn a_legacy_code_page_matters_only_in_names() {
    assert_clean(
        "a.qubo",
        [b"c Gr\xf6\xdfe\n", text_of("a.qubo").as_bytes()].concat(),
    );
    assert_says(
        read("a.csv", b"gr\xf6\xdfe,b\n1,2\n3,4\n"),
        &["save the file as UTF-8", "a.csv:1"],
    );
    let scratch = Scratch::new();
    assert_says(
        formats::read_text(scratch.file("t", b"a\r\n\xe9")),
        &["UTF-8", "t:2"],
    );
}
