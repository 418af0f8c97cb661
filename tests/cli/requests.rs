//! `covary shell --json`.

use serde_json::{Value, json};

use crate::{Folder, MOBILE};

fn replies(folder: &Folder, lines: &[String]) -> Vec<Value> {
    let run = folder.run(&["shell", "--json"], lines.join("\n"));
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    run.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn session() -> Vec<String> {
    let requests = [
        json!({"op": "load", "text": MOBILE}),
        json!({"op": "tell", "fact": "gender = fem", "source": "tagger"}),
        json!({"op": "changes"}),
        json!({"op": "tell", "fact": "head = noun"}),
        json!({"op": "why", "fact": "head = adj"}),
        json!({"op": "values", "path": "head"}),
        json!({"op": "facts"}),
        json!({"op": "parse", "grammar": "binary.cfg", "sentence": "a a a"}),
        json!({"op": "tell", "fact": "prefer 3: S[0..2]"}),
        json!({"op": "retract", "id": 1}),
        json!({"op": "count"}),
        json!({"op": "readings", "limit": 5}),
        json!({"op": "questions", "limit": 5}),
        json!({"op": "retract", "id": 2}),
        json!({"op": "tell", "fact": "if not [0..2] and w0.cat = S then (S (S a) (S ... a a))"}),
        json!({"op": "parse", "grammar": "english", "sentence": "I saw a man with a telescope"}),
        json!({"op": "why", "fact": "w4 -> w1"}),
        json!({"op": "tell", "fact": "NP[\"a man with a telescope\"]"}),
    ];
    requests.map(|request| request.to_string()).into()
}

#[test]
fn replies_keep_their_fields() {
    let replies = replies(&Folder::new(), &session()[..14]);
    insta::assert_snapshot!(
        replies
            .iter()
            .map(|reply| format!("{reply}\n"))
            .collect::<String>()
    );
}

#[test]
fn a_bad_request_is_placed_and_changes_nothing() {
    let bad = [
        r#"{"op":"count""#,
        "[]",
        r#"{"op":"cont"}"#,
        r#"{"op":"tell"}"#,
        r#"{"op":"retract","id":"1"}"#,
        "",
    ];
    let others = [
        r#"{"op":"load","text":"x = {a"}"#,
        r#"{"op":"parse","grammar":"none.cfg","sentence":"a"}"#,
        r#"{"op":"count"}"#,
    ];
    let replies = replies(
        &Folder::new(),
        &[
            &session()[..2],
            &bad.map(String::from),
            &others.map(String::from),
        ]
        .concat(),
    );
    for (reply, line) in replies[2..2 + bad.len()].iter().zip(3..) {
        assert_eq!(
            (&reply["error"]["kind"], &reply["error"]["line"]),
            (&json!("syntax"), &json!(line)),
            "{reply}"
        );
    }
    assert_eq!(replies[9]["error"]["file"], "none.cfg");
    assert_eq!(replies[10]["count"], "1");
}

#[test]
fn an_edited_grammar_is_read_again() {
    use std::io::{BufRead, BufReader, Write};
    let folder = Folder::new();
    let pipe = std::process::Stdio::piped;
    let mut child = folder
        .command(&["shell", "--json", "binary.cfg"])
        .stdin(pipe())
        .stdout(pipe())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut parses = || {
        writeln!(
            child.stdin.as_mut().unwrap(),
            r#"{{"op":"parse","sentence":"b"}}"#
        )
        .unwrap();
        lines
            .next()
            .unwrap()
            .unwrap()
            .contains(r#""diagnosis":null"#)
    };
    assert!(!parses());
    let _folder = folder.with("binary.cfg", "S -> S S | 'b'\n");
    assert!(parses());
    assert!(child.wait().unwrap().success());
}

/// Set `FUZZ_ROUNDS` for a longer run.
#[test]
fn every_damaged_request_gets_exactly_one_reply() {
    let (session, mut random) = (session(), fastrand::Rng::with_seed(8));
    let splices = [
        "\\\"",
        "[",
        "]",
        "{",
        "(",
        ")",
        "..",
        "é",
        "\\u0000",
        "\\n",
        "99999999999999999999",
        " and ",
        " not ",
        "-",
        "@",
        "=",
        ":",
        ".",
    ];
    let mut lines = Vec::new();
    for _ in 0..std::env::var("FUZZ_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap()) {
        for request in &session {
            let mut chars: Vec<char> = request.chars().collect();
            for _ in 0..random.usize(..3) {
                let at = random.usize(1..chars.len());
                let splice = if random.bool() {
                    splices[random.usize(..splices.len())]
                } else {
                    ""
                };
                chars.splice(
                    at..(at + random.usize(..3)).min(chars.len() - 1),
                    splice.chars(),
                );
            }
            lines.push(chars.into_iter().collect());
        }
    }
    let replies = replies(&Folder::new(), &lines);
    assert_eq!(replies.len(), lines.len());
    let failed = replies
        .iter()
        .filter(|reply| reply["error"]["message"].is_string())
        .count();
    assert!(
        failed > lines.len() / 4 && failed < lines.len() * 9 / 10,
        "{failed} of {} failed",
        lines.len()
    );
}

#[test]
fn a_word_stands_even_if_its_readings_cannot_be_counted() {
    let sentence = "Mary saw a man".to_owned() + &" in the park".repeat(4);
    let mut lines = vec![json!({"op": "begin", "grammar": "english-tag"})];
    lines.extend(
        sentence
            .split(' ')
            .map(|word| json!({"op": "push", "word": word})),
    );
    lines.push(json!({"op": "tell", "fact": "w15.cat = N"}));
    let lines: Vec<String> = lines.iter().map(Value::to_string).collect();
    let arguments = ["shell", "--json", "--max-counting-steps", "50"];
    let out = Folder::new().run(&arguments, lines.join("\n")).out;
    let replies: Vec<Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    assert!(replies.iter().all(|reply| reply["ok"] == true), "{out}");
    assert!(replies[4]["count"].is_string() && replies[16]["count"].is_null());
    assert_eq!(replies[16]["uncounted"]["kind"], "limit");
}

#[test]
fn a_sentence_may_be_a_stream_but_only_of_one_sentence() {
    let stream = "^le/le<det><def><m><sg>$ ^chat/chat<n><m><sg>$";
    let requests = [
        json!({"op": "parse", "grammar": "french", "sentence": stream}),
        json!({"op": "parse", "sentence": format!("{stream}^./.<sent>$ {stream}")}),
        json!({"op": "best", "limit": 1}),
    ];
    let replies = replies(&Folder::new(), &requests.map(|request| request.to_string()));
    assert_eq!(replies[1]["error"]["kind"], "invalid");
    assert_eq!(
        replies[2]["best"][0]["reading"],
        "(TOP (NP (Det le) (N chat)))"
    );
}

#[test]
fn a_retraction_reports_the_facts_that_go_with_it() {
    let requests = [
        json!({"op": "load", "text": "size = _"}),
        json!({"op": "tell", "fact": "size = {Z: small | large}"}),
        json!({"op": "tell", "fact": "rank Z = 2"}),
        json!({"op": "retract", "id": 1}),
        json!({"op": "retract", "id": 2}),
    ];
    let replies = replies(&Folder::new(), &requests.map(|request| request.to_string()));
    assert_eq!(replies[3]["also_retracted"][0]["id"], 2);
    assert_eq!(replies[4]["error"]["kind"], "stale");
}

#[test]
fn the_shell_takes_the_flags_for_loading_but_no_grammar_from_its_input() {
    let folder = Folder::new().with("scores", "S -> 'a' [3] | A [1]\nA -> 'a' [1]");
    let requests = [
        json!({"op": "parse", "grammar": "-", "sentence": "a"}),
        json!({"op": "best", "limit": 1}),
    ];
    let arguments = [
        "shell",
        "--json",
        "--notation",
        "pcfg",
        "--unnormalised",
        "scores",
        "a",
    ];
    let out = folder
        .run(&arguments, requests.map(|it| it.to_string()).join("\n"))
        .out;
    let replies: Vec<Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(replies[0]["error"]["kind"], "invalid");
    assert_eq!(replies[1]["best"][0]["probability"], 0.75);
}

#[test]
fn steps_go_through_the_words_of_a_sentence_as_typed() {
    let arguments = [
        "parse",
        "english-tag",
        "“Mary saw a man.”",
        "--steps",
        "--json",
    ];
    let reply: Value = Folder::new().run(&arguments, "").out.parse().unwrap();
    assert_eq!(
        (&reply["steps"][0]["word"], &reply["count"]),
        (&json!("Mary"), &json!("1"))
    );
}

#[test]
fn facts_told_together_are_all_accepted_or_none() {
    let requests = [
        json!({"op": "load", "text": MOBILE}),
        json!({"op": "tell", "facts": ["gender = fem", "head = noun"]}),
        json!({"op": "tell", "facts": ["gender = fem", "head = adj"], "source": "tagger"}),
        json!({"op": "retract", "id": 1}),
        json!({"op": "facts"}),
    ];
    let replies = replies(&Folder::new(), &requests.map(|request| request.to_string()));
    assert_eq!(
        (&replies[1]["error"]["kind"], &replies[2]["ids"]),
        (&json!("conflict"), &json!([1, 2]))
    );
    assert_eq!(
        replies[4]["facts"],
        json!([{"id": 2, "fact": "head = adj", "source": "tagger", "exact": true}])
    );
}
