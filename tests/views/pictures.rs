use covary::{Grammar, Solver};

use crate::{MOBILE, hostile_parse, solver};

const SENTENCE: &str = "I saw a man with a telescope";

/// The texts of a picture, in the order that they are drawn.
fn texts(svg: &str) -> Vec<&str> {
    svg.split("</text>")
        .filter_map(|before| Some(before[before.rfind("<text")?..].split_once('>')?.1))
        .collect()
}

#[test]
fn a_matrix_strikes_out_what_is_gone_and_a_reading_leaves_it_out() {
    let mut solver = solver(MOBILE);
    assert!(!solver.svg().unwrap().contains("class=\"gone\""));
    solver.tell("gender = fem").unwrap();
    let packed = solver.svg().unwrap();
    let struck: Vec<_> = packed
        .split("class=\"gone\"")
        .skip(1)
        .map(|rest| texts(rest)[1])
        .collect();
    assert_eq!(struck, ["noun", "det", "masc"]);
    let reading = solver.readings().unwrap().next().unwrap().svg().unwrap();
    assert_eq!(texts(&reading), ["head", "adj", "spr", "gender", "fem"]);
}

#[test]
fn a_shared_value_is_drawn_once_with_a_tag_even_in_a_cycle() {
    let svg = solver("a = [n: sg, self: @a]\nb = @a").svg().unwrap();
    assert_eq!(texts(&svg), ["a", "1", "n", "sg", "self", "1", "b", "1"]);
}

#[test]
fn each_parser_draws_its_own_kind() {
    let draw = |grammar| {
        Grammar::load(grammar)
            .unwrap()
            .parse(SENTENCE)
            .unwrap()
            .svg()
            .unwrap()
    };
    assert!(texts(&draw("english")).contains(&"⋈"));
    assert!(draw("english-tag").contains("class=\"dashed\""));
    let best = draw("examples/grammars/attachment.cfg");
    assert_eq!(
        texts(&best).iter().filter(|text| **text == "NP").count(),
        best.matches(">NP<").count()
    );
    assert!(texts(&best).ends_with(&["a", "5", "telescope", "6"]));
}

#[test]
fn a_word_stays_text() {
    let svg = hostile_parse().svg().unwrap();
    assert!(texts(&svg).contains(&"&lt;/script&gt;&lt;b&gt;&amp;&quot;\\u{1b}[2J"));
}

#[test]
fn a_huge_matrix_is_cut_and_nothing_is_an_error() {
    let svg = solver(
        &(0..5_000)
            .map(|at| format!("x{at} = a\n"))
            .collect::<String>(),
    )
    .svg()
    .unwrap();
    assert!(texts(&svg).last().unwrap().ends_with(" more"));
    assert!(Solver::new().svg().is_err());
}
