//! Text as people save and paste it.

use covary::{Grammar, Notation};

use crate::{Folder, MOBILE};

/// One small grammar for `Zoë` in each notation.
const GRAMMARS: [(&str, &str); 5] = [
    ("cfg", "S -> 'Zoë' | '[1]'\n"),
    ("pcfg", "S -> 'Zoë' [0.5] | '[x]' [0.5]\n"),
    ("fcfg", "S -> N[n=sg]\nN[n=sg] -> 'Zoë'\n"),
    ("uqt", "word N: Zoë\nproject N -> NP\nroot NP\n"),
    ("tag", "tree s = (S <>)\nwords Zoë = s\n"),
];

#[test]
fn windows_1252_is_read_as_such() {
    let folder = Folder::new()
        .with("egg.cfg", b"S -> 'l\x92\x9cuf' '\x80'\n")
        .with("egg.facts", b"w0.word = l\x92\x9cuf\n");
    let arguments = ["parse", "egg.cfg", "--facts", "egg.facts", "--best", "1"];
    for input in ["l’œuf €\n".as_bytes(), b"l\x92\x9cuf \x80\n"] {
        let run = folder.run(&arguments, input);
        assert_eq!((&*run.out, &*run.err), ("(S l’œuf €)\n\n", ""));
    }
}

#[test]
fn a_stray_byte_gets_a_warning_in_every_kind_of_file() {
    let spoilt = |text: &str| [b"\n# na\xefve\n", text.as_bytes()].concat();
    let expect = |folder: &Folder, arguments: &[&str], name: &str, out: &str| {
        let run = folder.run(arguments, "");
        assert_eq!((run.status, &*run.out), (0, out), "{}", run.err);
        assert_eq!(run.err.matches(&format!("{name}:2:5")).count(), 1);
    };
    for (extension, text) in GRAMMARS {
        let name = &format!("g.{extension}");
        let folder = Folder::new().with(name, spoilt(text));
        expect(&folder, &["parse", name, "Zoë", "--count"], name, "1\n");
        expect(
            &folder,
            &["check", name],
            name,
            &format!("{name}: 1 warning\n"),
        );
    }
    let folder = Folder::new()
        .with("x.cd", spoilt("x = {é | e}"))
        .with("x.facts", spoilt("x = é"));
    expect(&folder, &["check", "x.cd"], "x.cd", "x.cd: 1 warning\n");
    for name in ["x.cd", "x.facts"] {
        expect(
            &folder,
            &["solve", "x.cd", "--facts", "x.facts", "--count"],
            name,
            "1\n",
        );
    }
}

#[test]
fn a_stray_byte_in_a_batch_is_reported_even_if_it_comes_first() {
    let folder = Folder::new().with("g.cfg", "S -> 'Zoë' | S S");
    let input = [b"Zo\xeb\n", "Zoë\nZoë ".as_bytes(), b"Zo\xeb\n"].concat();
    let run = folder.run(&["parse", "g.cfg", "--count"], input);
    assert_eq!(run.out, "1\n1\n1\n");
    assert!(run.err.contains("input:1:3") && run.err.contains("input:3:7"));
}

#[test]
fn a_grammar_loads_by_its_content_or_a_flag() {
    for (extension, text) in GRAMMARS {
        let text = format!("# notes -> [more]\n\n{text}");
        let twice = &format!("g.{extension}.txt");
        let folder = Folder::new().with("g.txt", &text).with(twice, &text);
        let misnamed = if extension == "tag" { "g.cfg" } else { "g.tag" };
        let folder = folder.with(misnamed, &text);
        for how in [
            &["g.txt"][..],
            &[twice],
            &["-"],
            &[misnamed, "--notation", extension],
        ] {
            let run = folder.run(&[&["parse"], how, &["Zoë", "--count"]].concat(), &text);
            assert_eq!((&*run.out, &*run.err), ("1\n", ""), "{extension} {how:?}");
        }
    }
    let folder = Folder::new()
        .with("m.txt", MOBILE)
        .with("prose.txt", "the dog barks.");
    assert_eq!(folder.run(&["check", "m.txt"], "").status, 0);
    assert!(
        folder
            .run(&["parse", "prose.txt", "a"], "")
            .err
            .contains("does not begin as a grammar")
    );
    assert!(folder.run(&["parse", "-"], "S -> 'a'").err.contains("both"));
    let twice = folder.run(&["parse", "-", "a", "--facts", "-"], "S -> 'a'");
    assert!(twice.err.contains("both"));
}

#[test]
fn an_arrow_may_be_printed() {
    for (extension, text) in GRAMMARS {
        let folder = Folder::new().with("g.txt", text.replace("->", "→"));
        let run = folder.run(&["parse", "g.txt", "Zoë", "--count"], "");
        assert_eq!(run.out, "1\n", "{extension}: {}", run.err);
    }
    let mut solver = Grammar::load("english")
        .unwrap()
        .parse("she saw a dog with a hat")
        .unwrap();
    solver.tell("w4→w3").unwrap();
    assert!(!solver.tell("w4 → w1").unwrap_err().conflict().is_empty());
    assert!(
        solver
            .tell("w4 ⇒ w1")
            .unwrap_err()
            .hint()
            .unwrap()
            .contains("->")
    );
}

#[test]
fn curly_quotes_are_named_as_the_cause() {
    let folder = Folder::new();
    for (name, text) in [
        ("g.cfg", "S -> ‘a’"),
        ("g.cfg", "S -> 'a’"),
        ("g.pcfg", "S -> “a” [1]"),
        ("g.fcfg", "S -> “a”"),
        ("g.fcfg", "S[f=‘x’] -> 'a'"),
        ("g.uqt", "word N: a\nremove “a”"),
        ("g.tag", "tree s = (S <> (P “up”))"),
        ("x.cd", "x = “a b”"),
        ("x.cd", "x = „a“"),
    ] {
        let run = Folder::new().with(name, text).run(&["check", name], "");
        assert!(
            run.status == 2 && run.err.contains("curly"),
            "{text}: {}",
            run.err
        );
    }
    for fact in ["S[“a a”]", "w0.word != “a”", "w0.cat = ‘S’"] {
        let run = folder.run(&["parse", "binary.cfg", "a a", "--fact", fact], "");
        assert!(run.status == 2 && run.err.contains("curly"), "{fact}");
    }
}

#[test]
fn curly_quotes_that_are_part_of_a_word_stay_so_with_a_warning() {
    for (notation, text) in [
        (Notation::Uqt, GRAMMARS[3].1),
        (Notation::Tag, GRAMMARS[4].1),
    ] {
        let load = |word| Grammar::from_text(&text.replace("Zoë", word), notation).unwrap();
        let grammar = load("“Zoë”");
        assert_eq!(grammar.parse_words(&["“Zoë”"]).unwrap().count().unwrap(), 1);
        assert!(grammar.check()[0].to_string().contains("curly"));
        assert!(load("\"“Zoë”\" “ ” l’eau").warnings().is_empty());
    }
}
