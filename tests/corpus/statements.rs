//! What a grammar can say about an analyser's output: sentence ends, compounds, weights, static
//! tags and unknown words.

use covary::{FilterOptions, Keep};

use crate::{filtered, options, removes_by, uqt};

#[test]
fn delimiters_replace_the_usual_ends() {
    let grammar = "delimiter \"।\" | <stop>\nremove <v> if -1 edge";
    let (kept, first) = ("^a/a<n>/a<v>$", "^a/a<n>⟦/a<v>⟧$");
    removes_by(
        grammar,
        &format!("{first}^./.<sent>${kept}^।/*।${first}^;/;<stop>${first}^:/:<stop>/:<x>${kept}"),
    );
    removes_by(
        "delimiter can <stop>\ndelimiter \"$!\"\nremove <v> if -1 edge",
        "\"<:>\"\n\t\":\" stop\n\t\":\" x\n\"<a>\"\n\t\"a\" n\n⟦\t\"a\" v\n⟧\
         \"<$!>\"\n\"<a>\"\n\t\"a\" n\n⟦\t\"a\" v\n⟧",
    );
}

#[test]
fn a_test_can_look_at_one_part() {
    let analyses = [
        "sol<n><gen>+sken<n><nom>",
        "sol<n><nom>+sken<v>",
        "so<v>+ls<n><gen>+ken<n><nom>",
        "solsken<n><gen>",
    ];
    for (test, meeting) in [
        ("last(N)", "023"),
        ("last([case=gen])", "3"),
        ("first(<gen>) & !last(<gen>)", "0"),
        ("first([lemma=sol]) & last([lemma=sken])", "01"),
        ("part(2, N)", "02"),
        ("part(-3, _)", "2"),
        ("any(V)", "12"),
        ("any(N<gen>[lemma=ls])", "2"),
    ] {
        let mark = |(at, analysis): (usize, &&str)| match meeting.contains(&at.to_string()) {
            true => format!("⟦/{analysis}⟧"),
            false => format!("/{analysis}"),
        };
        let marked: String = analyses.iter().enumerate().map(mark).collect();
        let tags = "tag n = N\ntag v = V\ntag gen = [case=gen]\ntag nom = [case=nom]";
        removes_by(
            &format!("{tags}\nremove {test}"),
            &format!("^solsken{marked}$"),
        );
    }
}

#[test]
fn the_parts_of_a_listed_word_can_be_tested() {
    let grammar = uqt("word Prep+Det | <pr>+<n> | Det: du\nroot first(Prep | <pr>) & !last(<n>)");
    assert_eq!(
        grammar.parse("du").unwrap().values("w0.cat").unwrap(),
        ["Prep+Det"]
    );
}

#[test]
fn one_part_can_stand_for_a_compound() {
    removes_by(
        "compound last\nremove <Gen>",
        "\"<xy>\"\n\t\"y\" N Nom\n\t\t\"x\" N Gen\n⟦\t\"y\" N Gen\n\t\t\"x\" N Nom\n⟧",
    );
    let grammar = "tag n = N\ntag pr = Prep\ncompound last if <cmp>\n";
    removes_by(
        &format!("{grammar}select N[lemma=b] & first(<cmp>)\nremove Prep+N"),
        "^ab/a<n><cmp>+b<n>⟦/a<n><cmp>+b<v>⟧⟦/b<n>⟧$ ^c/c<n>⟦/c<pr>+d<n>⟧$",
    );
    let grammar = uqt(&format!("{grammar}project N -> NP"));
    let mut sentences = grammar
        .read_stream(&b"^ab/a<n><cmp>+b<n>$"[..], None)
        .unwrap();
    let solver = sentences.next().unwrap().unwrap().parse().unwrap();
    let tree = solver.readings().unwrap().next().unwrap().to_string();
    assert_eq!(tree, "(TOP (NP (N ab)))");
}

#[test]
fn an_analysers_weights_are_costs() {
    let annotate = options(|options| (options.keep, options.annotate) = (Keep::All, true));
    let first_mass = |grammar: &str, input: &str| {
        let output = filtered(&uqt(grammar), input, annotate);
        output.split("<P:").nth(1).unwrap()[..6].to_owned()
    };
    for input in [
        "^a/a<n><W:2.0>/a<v><W:3.0>$",
        "^a/a<n><<W:-1>>/a<v>$",
        "^a/a<n><W:5000>/a<v><W:5001>/a<x><W:inf>$",
        "\"<a>\"\n\t\"a\" n <W:1>\n\t\t\"b\" n <W:1>\n\t\"a\" v <W:2>\n",
    ] {
        assert_eq!(first_mass("weights <W>", input), "0.7311", "{input}");
        assert_eq!(
            first_mass("weights <W> scale 2", input),
            "0.8808",
            "{input}"
        );
    }
    let input = "^a/a<n><W:0><Wx:9>/a<v><W:nan>$";
    assert_eq!(first_mass("weights <W>\nprefer 3: <n>", input), "0.7500");
    assert_eq!(first_mass("tag n = N", "^a/a<n><W:9>/a<v><W:0>$"), "0.5000");
}

#[test]
fn static_tags_belong_to_every_analysis_but_give_no_category() {
    let grammar = "tag n = N\ntag q = Q\nremove <v> if -1 <q> & !Q";
    removes_by(
        grammar,
        "^a<q>/a<n>$ ^b/b<n>⟦/b<v>⟧$ ^a/a<n>$ ^b/b<n>/b<v>$",
    );
    removes_by(grammar, "\"<a>\" x q\n\"<b>\"\n\t\"b\" n\n⟦\t\"b\" v\n⟧");
}

#[test]
fn a_tag_may_hold_angle_brackets_and_slashes_in_both_formats() {
    for tag in ["<tv>", "@<SPRED", "@ADVL>", "@>A", "Sem/Plc", "#2->0"] {
        let grammar = format!("remove <\"{tag}\"> & <z>[lemma=a]");
        removes_by(
            &grammar,
            &format!("^a/a<n><z>⟦/a<n><{tag}><z>⟧⟦/a<z><{tag}>⟧$"),
        );
        removes_by(
            &grammar,
            &format!("\"<a>\"\n\t\"a\" n z\n⟦\t\"a\" n {tag} z\n⟧"),
        );
    }
    removes_by("remove <<tv>>", "\"<a>\"\n\t\"a\" tv\n⟦\t\"a\" <tv>\n⟧");
}

#[test]
fn hfsts_unknown_words_are_guessed() {
    let grammar = "tag n = N\nguess [shape=lower]: N\nremove <v> if 1 N<?>";
    for reading in ["\"zzz\" ?", "\"zzz\" ? <W:0.0>", "\"\" ? @X"] {
        let marked = format!("\"<a>\"\n\t\"a\" n\n⟦\t\"a\" v\n⟧: \n\"<zzz>\"\n\t{reading}\n");
        removes_by(grammar, &marked);
    }
    removes_by(grammar, "^a/a<n>⟦/a<v>⟧$ ^zzz/zzz<?>$");
    removes_by("guess _: N\nremove <v> if 1 N", "^a/a<n>/a<v>$ ^?/?<?>$");
}

#[test]
fn a_question_mark_is_a_plain_tag_where_it_is_mapped_or_leaves_a_choice() {
    let marked = "^a/a<n>⟦/a<v>⟧$ ^zzz/zzz<?>$";
    removes_by("tag ? = Odd\nguess _: N\nremove <v> if 1 Odd", marked);
    removes_by("tag ? = [known=no]\nremove <v> if 1 [known=no]", marked);
    removes_by("remove <@Y>", "^zzz/zzz<?><@X>⟦/zzz<?><@Y>⟧$");
}

#[test]
fn a_closing_angle_after_a_space_closes_no_tag_and_no_form() {
    removes_by("remove <v>", "^a/a<n>⟦/a<v> ->⟧$");
    removes_by("remove <v>", "\"<a>\"\n\t\"a\" n\n⟦\t\"5\\\" ->\" v\n⟧");
}

#[test]
fn rules_that_never_matched_are_listed() {
    let grammar = uqt(
        "remove <v> if -1 <det>\nremove <v> if -1 <dte>\nprefer 2: <det>\n\
                       remove <v> if *-1 <det> barrier _\nremove <v> if *-2 <det>\n\
                       prefer 2: <n> if not *-1 <det>",
    );
    let input = "^la/la<det>$ ^a/a<n>/a<v>$".as_bytes();
    let run = grammar.filter_with_unmatched(input, Vec::new(), FilterOptions::default(), |_| {});
    let lines: Vec<_> = run
        .unwrap()
        .1
        .iter()
        .map(|rule| rule[..6].to_owned())
        .collect();
    assert_eq!(lines, ["line 2", "line 5", "line 6"]);
}
