use covary::{ErrorKind, FilterOptions, Grammar, Notation};

use crate::{Run, filtered, removes, toy};

#[test]
fn only_the_analysis_goes_wherever_it_stands() {
    removes("^la/la<det>$ ^a⟦/a<v>⟧/a<n>$ ^la/la<det>$\t^b/b<n>⟦/b<v>⟧/b<adj>⟦/c<v>⟧$\n");
}

#[test]
fn blanks_are_opaque() {
    removes("[^x/x<n>/x<v>$ [ \\] \n]^la/la<det>$++ \\^ ] [[t:b:x]]^a/a<n>⟦/a<v>⟧$[[/]][]\\\\");
}

#[test]
fn escapes_hide_separators_and_are_no_part_of_the_lemma() {
    removes("^a\\/b/a\\/b<x>$ ^\\$\\^\\</\\$\\\\<v>⟦/\\<\\/<n>⟧$");
}

#[test]
fn joins_and_tails_are_read_in_either_place() {
    removes(
        "^du/de<pr>+le<det>$ ^a b/a<n># b⟦/a# b<v>⟧⟦/a<v># b⟧$ ^C++/C++<det>$ ^a/a<n>⟦/a<v><W:0.5>⟧$",
    );
    let grammar =
        Grammar::from_text("remove <v>[lemma=\"rendre# compte+te\"]", Notation::Uqt).unwrap();
    for analysis in ["rendre<v>+te<prn># compte", "rendre# compte<v>+te<prn>"] {
        assert_eq!(
            filtered(
                &grammar,
                &format!("^x/x<n>/{analysis}$"),
                FilterOptions::default()
            ),
            "^x/x<n>$"
        );
    }
}

#[test]
fn a_word_may_lack_its_form_or_its_analyses() {
    removes("^la<det>$ ^a/a<n>⟦/a<v>⟧$ ^xyz/*xyz$ ^$ ^a/$ ^b$ ^la/la<det>$ ^a//a<n>⟦/a<v>⟧$");
}

#[test]
fn analyses_that_a_traced_run_removed_are_not_live() {
    removes("^la/¬la<det><REMOVE:3>/la<n>$ ^a/a<v>$ ^la/la<det>/¬la<n>$ ^a/¬a<v>⟦/b<v>⟧/a<n>$");
}

#[test]
fn what_the_grammar_cannot_cover_is_left_alone() {
    removes("^la/la<det>$ ^a/a<v>/b<v>$^./.<sent>$ ^la/la<det>$ ^a/a<n>⟦/a<v>⟧$");
}

#[test]
fn a_sentence_ends_at_its_mark_or_a_nul_but_not_at_a_newline() {
    removes(
        "^la/la<det>$\0^a/a<n>/a<v>$ ^la/la<det>$\n\n^a/a<n>⟦/a<v>⟧$ ^;/;<det><sent>$ ^a/a<n>/a<v>$\0\0",
    );
}

#[test]
fn long_text_ends_a_sentence_and_passes_whole() {
    let long = "é ^ ".repeat(100_000);
    removes(&format!(
        "[{long}]^la/la<det>$[{long}]^a/a<n>/a<v>$ ^la/la<det>$ ^a/a<n>⟦/a<v>⟧$"
    ));
}

#[test]
fn a_fault_is_placed_and_all_before_it_is_written() {
    let faults = [
        "^b/b<n",
        "^b/b<n> ^c/c<n>$",
        "^b/b<n>\0",
        "[<p>",
        "[<p>\0]",
        "$",
        "\\",
        "^b/b<n/b<v>$ ^c/c<n>$",
    ];
    let errors = faults.map(|fault| {
        let input = format!("^./.<sent>$\n^./.<sent>$^là/la<det>$ ^a/a<n>/a<v>$ {fault}");
        let run = Run::new(&toy(), input.as_bytes(), FilterOptions::default());
        assert_eq!(run.text(), "^./.<sent>$\n^./.<sent>$^là/la<det>$ ^a/a<n>$ ");
        let error = run.outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Syntax);
        error.to_string().split(" (hint").next().unwrap().to_owned()
    });
    insta::assert_snapshot!(errors.join("\n"), @r"
    line 2, column 39: this lexical unit has no `$` before the end of the stream
    line 2, column 39: this lexical unit has no `$` before the next `^`
    line 2, column 39: this lexical unit has no `$` before the NUL that ends its block
    line 2, column 39: this superblank has no `]`
    line 2, column 39: this superblank has no `]`
    line 2, column 39: this `$` closes no lexical unit
    line 2, column 39: the stream ends after a backslash
    line 2, column 43: this tag has no `>`
    ");
}

#[test]
fn a_stream_cut_in_its_first_word_is_still_an_error() {
    for input in ["^la/la<de", "« ^la", "[<html>", "\"<la"] {
        let run = Run::new(&toy(), input.as_bytes(), FilterOptions::default());
        assert_eq!(
            run.outcome.map_err(|error| error.kind()),
            Err(ErrorKind::Syntax),
            "{input}"
        );
    }
}
