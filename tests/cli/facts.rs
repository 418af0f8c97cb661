//! Facts on the command line, in files, and in the shell for people.

use crate::Folder;

#[test]
fn the_exit_status_tells_a_refusal_from_bad_input() {
    let folder = Folder::new();
    let solve = |fact| {
        folder.run(
            &[
                "solve",
                "mobile.cd",
                "--count",
                "--fact",
                "gender = fem",
                "--fact",
                fact,
            ],
            "",
        )
    };
    assert_eq!(
        [
            solve("head = adj").status,
            solve("head = noun").status,
            solve("haed = adj").status
        ],
        [0, 1, 2]
    );
    assert!(
        solve("head = noun")
            .err
            .contains("conflicts with fact 1 (`gender = fem`)")
    );
    assert!(solve("haed = adj").err.contains("did you mean `head`?"));
}

#[test]
fn a_replay_reports_each_fact_that_fails_and_tells_the_rest() {
    let folder = Folder::new().with("old.txt", "S[1..4]  # sure\nS[0..2]\n\nNP[0..1]\nS[1..3]\n");
    let run = folder.run(
        &[
            "parse",
            "binary.cfg",
            "a a a a a",
            "--facts",
            "old.txt",
            "--count",
        ],
        "",
    );
    assert_eq!((run.status, run.out.as_str()), (2, "2\n"));
    insta::assert_snapshot!(run.err);
}

#[test]
fn one_file_holds_the_decisions_about_several_sentences() {
    let folder = Folder::new();
    let script = "parse a a a\nS[0..2]\nsave bank.txt\nparse a a a a\nS[0..3]\nsave bank.txt\nparse a a a\nS[1..3]\nsave bank.txt\n";
    assert_eq!(folder.run(&["shell", "binary.cfg"], script).err, "");
    assert_eq!(
        folder.read("bank.txt"),
        "#> a a a a\nS[0..3]\n#> a a a\nS[1..3]\n"
    );
    let replay = |input| {
        folder.run(
            &["parse", "binary.cfg", "--facts", "bank.txt", "--count"],
            input,
        )
    };
    assert_eq!(replay("a a a\na a a a\na a a a a\n").out, "1\n2\n14\n");
    assert!(replay("a a a\na a").err.contains("about another sentence"));
}

#[test]
fn the_shell_tells_explains_and_undoes() {
    let script = "gender = fem\nwhy head = noun\nhead = noun\nretract 1\nundo\nfacts\nundo\nundo\ncuont\nvalues gender\nwaiting\n";
    let run = Folder::new().run(&["shell", "mobile.cd"], script);
    insta::assert_snapshot!(format!("{}\n{}", run.out, run.err));
}

#[test]
fn ask_goes_on_until_one_reading_is_left() {
    let run = Folder::new().run(
        &["shell", "binary.cfg", "a a a a"],
        "ask\nskip\nmaybe\nyes\nundo\nyes\nno\ncount\n",
    );
    insta::assert_snapshot!(run.out);
}

#[test]
fn a_mistyped_word_does_not_cost_the_sentence() {
    let run = Folder::new().run(
        &["shell", "english-tag"],
        "begin\npush John lfet\npush left\nfinish\n",
    );
    assert!(
        run.out.contains("\"lfet\" is left out") && run.out.contains("At the end: 1 reading"),
        "{}",
        run.out
    );
}

#[test]
fn a_unification_that_was_told_is_forced() {
    let folder = Folder::new().with("two.cd", "a = {x | y}\nb = {x | y}");
    let why = |facts: &[&str]| {
        folder
            .run(
                &[&["solve", "two.cd", "--why", "a = @b"], facts].concat(),
                "",
            )
            .out
    };
    assert!(why(&[]).starts_with("`a = @b` is still open"));
    assert!(why(&["--fact", "a = @b"]).starts_with("`a = @b` must hold, because of fact 1"));
}

#[test]
fn a_saved_fact_may_come_before_the_one_that_brings_its_name_in() {
    let folder = Folder::new()
        .with("open.cd", "size = _")
        .with("saved", "rank Z = 2\nsize = {Z: small | large}\n");
    let run = folder.run(&["solve", "open.cd", "--facts", "saved", "--count"], "");
    assert_eq!((run.status, &*run.out, &*run.err), (0, "1\n", ""));
}
