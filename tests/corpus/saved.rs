//! A stream that was saved another way gets the same decisions, and stays in that form.

use covary::{FilterOptions, Grammar, StreamFormat};

use crate::{FRENCH_APERTIUM, FRENCH_CG, Run, filtered, options, removes, toy};

type Save = fn(&str) -> Vec<u8>;

fn latin_1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|c| u8::try_from(c).unwrap_or(b'?'))
        .collect()
}

const WAYS: [(&str, Save); 9] = [
    ("byte order mark", |text| format!("\u{feff}{text}").into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("spaces for tabs", |text| text.replace('\t', "    ").into()),
    ("no-break spaces", |text| {
        text.replace("\" ", "\"\u{a0}")
            .replace("det ", "det\u{a0}")
            .into()
    }),
    ("decomposed", |text| {
        text.replace('é', "e\u{301}")
            .replace('ê', "e\u{302}")
            .replace('à', "a\u{300}")
            .into()
    }),
    ("Latin-1", latin_1),
    ("UTF-16 LE", |text| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    }),
    ("UTF-16 BE, unmarked", |text| {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    }),
];

#[test]
fn every_way_of_saving_gives_the_same_masses() {
    let french = Grammar::load("french").unwrap();
    let annotate = options(|options| options.annotate = true);
    for (clean, format) in [
        (FRENCH_APERTIUM, StreamFormat::Apertium),
        (FRENCH_CG, StreamFormat::Cg),
    ] {
        let expected = filtered(&french, clean, annotate);
        for (way, save) in WAYS {
            assert_eq!(StreamFormat::detect(&save(clean)), Some(format), "{way}");
            assert!(
                Run::new(&french, &save(clean)[..], annotate).output == save(&expected),
                "{way}"
            );
        }
    }
}

#[test]
fn accents_match_the_grammars_however_they_are_written() {
    removes("^x/e\u{301}te\u{301}<x>$ ^a⟦/a<n>⟧/a<v>$");
    let run = Run::new(
        &toy(),
        &latin_1("^x/été<x>$ ^a/a<n>/a<v>$")[..],
        options(|options| options.reasons = true),
    );
    assert!(
        run.output
            .starts_with(&latin_1("^x/été<x>$ ^a/¬a<n><REMOVE:"))
    );
}

#[test]
fn damaged_utf_16_is_written_up_to_the_damage() {
    let wide = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    for damage in [&b"x"[..], b"\x00\xDCx\0x\0"] {
        let input = [&wide("\u{feff}^la/la<det>$ ^𝒶/a<n>/a<v>$ ")[..], damage].concat();
        let run = Run::new(&toy(), &input[..], FilterOptions::default());
        assert_eq!(run.output, wide("\u{feff}^la/la<det>$ ^𝒶/a<n>$ "));
        assert!(
            run.error()
                .unwrap()
                .starts_with("line 1, column 28: the stream starts as UTF-16")
        );
    }
}
