//! Many sentences in one run.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::Value;

use crate::{Folder, words};

#[test]
fn parallel_answers_keep_their_order() {
    let lengths = || (0..120).map(|at| if at % 7 == 0 { 20 } else { 1 + at % 5 });
    let input: String = lengths().map(|length| words(length) + "\n").collect();
    let wanted: String = lengths()
        .map(|length| {
            format!(
                "{}\n",
                [1, 1, 2, 5, 14].get(length - 1).unwrap_or(&1_767_263_190)
            )
        })
        .collect();
    let run = Folder::new().run(&["parse", "binary.cfg", "--count", "--jobs", "4"], input);
    assert_eq!((run.status, run.out, run.err), (0, wanted, String::new()));
}

#[test]
fn a_sentence_with_no_reading_prints_zero_and_says_why() {
    let run = Folder::new().run(&["parse", "binary.cfg", "--count"], "a a\n\na A\na a a");
    assert_eq!((run.status, run.out.as_str()), (0, "1\n0\n2\n"));
    assert!(
        run.err.contains("standard input:3") && run.err.contains("another letter case"),
        "{}",
        run.err
    );
}

#[test]
fn sentences_may_be_saved_in_any_usual_way() {
    let wide: Vec<u8> = "\u{feff}é é é\r\né\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let folder = Folder::new().with("accent.cfg", "S -> S S | 'é'");
    for input in [
        &wide[..],
        b"\xe9 \xe9\t\xe9\r\n\r\n\xe9",
        "\u{feff}e\u{301} é é\ré".as_bytes(),
    ] {
        assert_eq!(
            folder.run(&["parse", "accent.cfg", "--count"], input).out,
            "2\n1\n"
        );
    }
}

#[test]
fn json_gives_one_line_for_each_sentence_whatever_becomes_of_it() {
    let run = Folder::new().run(
        &["parse", "binary.cfg", "--json", "--max-sentence-words", "3"],
        "a a a\nb\na a a a\n",
    );
    let lines: Vec<Value> = run
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        lines
            .iter()
            .map(|line| line["count"].as_str())
            .collect::<Vec<_>>(),
        [Some("2"), Some("0"), None]
    );
    assert_eq!(lines[0]["questions"][0]["count"], "1");
    assert_eq!(lines[2]["errors"][0]["kind"], "limit");
}

#[test]
fn an_answer_comes_before_the_input_ends() {
    let folder = Folder::new();
    let mut child = folder
        .command(&["parse", "binary.cfg", "--count"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "a a a a").unwrap();
    assert_eq!(
        BufReader::new(child.stdout.as_mut().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap(),
        "5"
    );
    assert!(child.wait().unwrap().success());
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new().with("odd.cfg", "S -> S S | '\u{1b}[2J\u{9b}'");
    let sentence = "\u{1b}[2J\u{9b} ".repeat(3);
    for flags in [
        &[][..],
        &["--json"],
        &["--readings", "2"],
        &["--fact", "X\u{7}[0..9]"],
        &["--why", "S[0..2]"],
    ] {
        let run = folder.run(&[&["parse", "odd.cfg", &sentence], flags].concat(), "");
        assert!(
            run.out.contains("[2J")
                && !(run.out + &run.err).contains(|c: char| c.is_control() && c != '\n'),
            "{flags:?}"
        );
    }
}

#[test]
fn a_stream_is_recognised_after_any_amount_of_markup() {
    let input = "<p>\n".repeat(5_000)
        + "\"<la>\"\n\t\"le\" det def f sg\n\"<porte>\"\n\t\"porte\" n f sg\n";
    let run = Folder::new().run(&["parse", "french", "--best", "1"], input);
    assert_eq!(run.out.trim(), "(TOP (NP (Det la) (N porte)))");
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new().with("in.txt", "a a\n");
    assert_eq!(
        folder
            .run(
                &[
                    "parse",
                    "binary.cfg",
                    "--input",
                    "in.txt",
                    "--trace",
                    "./in.txt"
                ],
                ""
            )
            .status,
        2
    );
    assert_eq!(
        folder
            .run(&["solve", "mobile.cd", "--svg", "mobile.cd"], "")
            .status,
        2
    );
    assert_eq!(
        [folder.read("in.txt"), folder.read("mobile.cd")],
        ["a a\n", crate::MOBILE]
    );
}

#[test]
fn readings_are_full_only_when_asked() {
    const SHEEP: &str = "S -> N[n=?n]\nN[n=sg] -> 'sheep'\nN[n=pl] -> 'sheep'";
    let grammar = covary::Grammar::from_text(SHEEP, covary::Notation::Fcfg).unwrap();
    let readings: Vec<_> = grammar.parse("sheep").unwrap().best().unwrap().collect();
    let folder = Folder::new().with("sheep.fcfg", SHEEP);
    let run = |flags: &[&str]| {
        folder
            .run(
                &[&["parse", "sheep.fcfg", "sheep", "--best", "2"], flags].concat(),
                "",
            )
            .out
    };
    assert_eq!(run(&[]), format!("{}\n{}\n", readings[0], readings[1]));
    assert_eq!(
        run(&["--full"]),
        format!("{}\n{}\n", readings[0].full(), readings[1].full())
    );
    let reply: serde_json::Value = serde_json::from_str(&run(&["--full", "--json"])).unwrap();
    assert_eq!(reply["best"][1]["reading"], readings[1].full());
}

#[test]
fn weights_need_not_sum_to_one_under_a_flag() {
    let folder = Folder::new().with(
        "counts.pcfg",
        "S -> A [1] | B [3]\nA -> 'a' [2]\nB -> 'a' [2]",
    );
    let arguments = ["parse", "counts.pcfg", "a", "--unnormalised"];
    assert!(
        folder
            .run(&arguments[..3], "")
            .err
            .contains("--unnormalised")
    );
    assert!(
        folder
            .run(&arguments, "")
            .out
            .contains("Best reading (75%)")
    );
}
