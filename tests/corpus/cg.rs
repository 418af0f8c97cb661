use std::io::Read;

use covary::{FilterOptions, StreamFormat};

use crate::{Run, filtered, options, removes, toy};

const LA: &str = "\"<la>\"\n\t\"la\" det\n";
const A: &str = "\"<a>\"\n\t\"a\" n\n\t\"a\" v\n";
const A_AS_NOUN: &str = "\"<a>\"\n\t\"a\" n\n⟦\t\"a\" v\n⟧";

#[test]
fn a_reading_goes_with_its_sub_readings() {
    removes(&format!(
        "{LA}\"<a>\" static\n⟦  \"a\" v @X #1->2\n⟧  \"a\" n\n   \"b\" v\n⟦ \"c\" v⟧"
    ));
    let grammar = covary::Grammar::from_text("remove <v>", covary::Notation::Uqt).unwrap();
    let input = "\"<a>\"\n\t\"a\" n\ntext\n\t\t\"b\" v\n\t\t\t\"c\" x\n\t\"d\" n\n";
    assert_eq!(
        filtered(&grammar, input, FilterOptions::default()),
        "\"<a>\"\ntext\n\t\"d\" n\n"
    );
}

#[test]
fn text_leaves_the_cohort_open() {
    removes(&format!(
        "# x^2\n{LA}\n \" \"\n\"<a>\"\n\t\"a\" n\n^b/b<v>$\n\tno lemma\n \"\n;\t\"a\" v\n⟦\t\"a\" v\n⟧end"
    ));
}

#[test]
fn forms_and_lemmas_may_hold_quotes_and_spaces() {
    removes("\"<\">\"\n\t\"\"\" det\n\"<a> b>\"\n\t\"c\\\" v d\" n\n⟦\t\"\\\" v\n⟧\"<>\"\n");
}

#[test]
fn the_order_of_a_join_is_an_option() {
    let du = "\"<du>\"\n\t\"le\" det\n\t\t\"de\" pr\n";
    removes(&format!("{du}{A_AS_NOUN}"));
    let left_to_right = options(|options| options.format = Some(StreamFormat::CgLeftToRight));
    assert_eq!(
        filtered(&toy(), &format!("{du}{A}"), left_to_right),
        format!("{du}{A}")
    );
}

#[test]
fn commands_are_obeyed_and_kept() {
    removes(&format!(
        "{LA}<STREAMCMD:FLUSH>\n{A}{LA}\0{A}{LA}<STREAMCMD:SETVAR:x>\n{A_AS_NOUN}"
    ));
    removes(&format!(
        "<STREAMCMD:IGNORE>\n{LA}{A}<STREAMCMD:RESUME>\n{LA}{A_AS_NOUN}<STREAMCMD:EXIT>\n{LA}{A}"
    ));
}

#[test]
fn half_a_line_does_not_decide_the_format() {
    let input = "some text\n\"<a>\""
        .as_bytes()
        .chain("x ^la/la<det>$ ^a/a<n>/a<v>$".as_bytes());
    assert_eq!(
        Run::new(&toy(), input, FilterOptions::default()).text(),
        "some text\n\"<a>\"x ^la/la<det>$ ^a/a<n>$"
    );
}

#[test]
fn a_long_line_of_text_is_never_taken_for_words() {
    let long = "x\"<a>\" ".repeat(50_000);
    removes(&format!("{long}\n{LA}{long}\n{A}{LA}{A_AS_NOUN}"));
}

#[test]
fn a_broken_line_is_text_unless_the_stream_stops_in_it() {
    let input = format!("{LA}\"<a\n\t\"a\" n\n\t\"a\" v\n\"<b>\"\n\t\"b");
    let run = Run::new(&toy(), input.as_bytes(), FilterOptions::default());
    assert_eq!(run.text(), input.strip_suffix("\t\"b").unwrap());
    let sentences = toy().read_stream(input.as_bytes(), None).unwrap();
    assert_eq!(
        sentences
            .map(|sentence| sentence.is_ok())
            .collect::<Vec<_>>(),
        [true, false, true, false]
    );
    insta::assert_snapshot!(format!("{}\n{}", run.reports.join("\n"), run.error().unwrap()), @r#"
    warning: line 3, column 1: this line starts like a cohort but has no `>"`, so it is taken as text (hint: readings that follow it are left as they are)
    line 7, column 1: the stream ends before the `"` of this reading (hint: it may be cut short)
    "#);
}

#[test]
fn a_lemma_may_end_in_a_backslash() {
    for lemma in [r"\\", r"a\\\\", r"\"] {
        let line = |tag| format!("\t\"{lemma}\" {tag} \"<{lemma}>\"\n");
        removes(&format!("{LA}\"<{lemma}>\"\n{}⟦{}⟧", line("n"), line("v")));
    }
}

#[test]
fn text_that_looks_like_a_lexical_unit_does_not_hide_the_cohorts() {
    for text in [
        "# 2^n/3$",
        "# ^a/a<n>$",
        "<s id=\"^a/b$\">",
        "^a/b$",
        ": ^x/*x$",
    ] {
        let marked = format!("{text}\n{LA}{A_AS_NOUN}");
        removes(&marked);
        assert_eq!(
            StreamFormat::detect(marked.as_bytes()),
            Some(StreamFormat::Cg)
        );
    }
    removes("# ^la/la<det>$ ^a/a<n>⟦/a<v>⟧$\n");
}
