//! The ideas of the paper, one by one.

use covary::Solver;

use crate::{count, english, grammar, prefix, referent};

const SMALL: &str = r#"
    tree name     = (NP (N <>))
    tree hit      = (S NP! (VP (V <>) NP!))
    tree left     = (S NP! (VP (V <>)))
    tree said     = (S NP! (VP (V <>) S!))
    tree thinks   = (S NP! (VP (V <>) S*))
    tree after    = (VP VP* (Adv <>))
    tree before   = (VP (Adv <>) VP*)
    tree first    = (S (Adv <>) S*)
    words John Mary = name
    words hit = hit
    words left = left
    words said = said
    words thinks = thinks
    words know = hit said
    words wash = hit left
    words today = after
    words never = before
    words perhaps = first
"#;

fn sketch(solver: &Solver) -> String {
    solver.sketch().unwrap().unwrap()
}

fn small(sentence: &str) -> Solver {
    grammar(SMALL).parse(sentence).unwrap()
}

/// The sites of one word, with their cases.
fn sites(solver: &Solver, word: usize) -> String {
    sketch(solver)
        .lines()
        .nth(word)
        .unwrap()
        .rsplit_once(" at ")
        .unwrap()
        .1
        .to_owned()
}

#[test]
fn the_right_expectation_list_goes_up_the_trunk() {
    let solver = prefix(
        &grammar(
            r#"tree hit = (S "John" (VP (V <>) NP!))
        tree name = (NP "Mary")
        tree on-vp = (VP VP* "today")
        tree on-s = (S S* "too")
        words hit = hit"#,
        ),
        "John hit",
    );
    insta::assert_snapshot!(solver.expectations().unwrap().join("\n"), @r#"
    NP of w1 "hit" (obligatory substitution)
    VP of w1 "hit" (optional lowering)
    S of w1 "hit" (optional lowering)
    "#);
}

#[test]
fn case_1a_a_substitution_node_takes_the_root_before_it() {
    // The root is under the start's substitution node (1a-i), and then under a foot (1a-ii).
    assert_eq!(sites(&small("John left"), 0), "w1.NP0 (1a)");
    assert_eq!(sites(&small("perhaps John left"), 1), "w2.NP0 (1a)");
}

#[test]
fn case_1b_a_foot_takes_a_lowering_node() {
    // The node is under its top quasi-node (1b-ii), and then under a foot (1b-i).
    assert_eq!(sites(&small("John left today"), 2), "w1.VP (1b)");
    assert_eq!(
        sites(&small("John never left today"), 3),
        "w2.VP (1b) | w1.VP (1b)"
    );
    assert_eq!(count(&small("John never left today")), 2);
}

#[test]
fn case_2a_a_bottom_quasi_node_goes_under_a_foot() {
    assert_eq!(sites(&small("John never left"), 1), "w2.VP (2a)");
}

#[test]
fn case_2b_a_root_is_only_dominated() {
    assert_eq!(sites(&small("John hit Mary"), 2), "w1.NP1 (2b)");
    assert_eq!(sites(&small("perhaps John left"), 0), "w2.S (2b)");
    assert_eq!(
        sites(&prefix(&grammar(SMALL), "John know Mary"), 2),
        "w1.NP1 (2b) | later (3)"
    );
}

#[test]
fn case_3_unrelated_trees_wait_under_a_common_node() {
    let mut solver = prefix(&english(), "who does John");
    solver.tell("w1.tree = inverted").unwrap();
    insta::assert_snapshot!(referent(&solver), @"(S ... (WHNP (WPro who)) (S (Aux does) (S ...)) (NP (PN John)))");
    solver.push_word("annoy").unwrap();
    insta::assert_snapshot!(sketch(&solver), @"
    w0  (WHNP (WPro who))                      at w3.WHNP0 (1a)
    w1  (S (Aux does) S*)                      at w3.S-2 (2a)
    w2  (NP (PN John))                         at w3.NP0 (1a)
    w3  (S WHNP↓ (S NP↓ (VP (V annoy) (NP))))  at root (2b)
    ");
}

#[test]
fn an_ambiguous_attachment_is_one_rank_variable_lowest_site_first() {
    let solver = english().parse("John said Mary left today").unwrap();
    insta::assert_snapshot!(sketch(&solver), @"
    w0  (NP (PN John))            at w1.NP0 (1a)
    w1  (S NP↓ (VP (V said) S↓))  at root (2b)
    w2  (NP (PN Mary))            at w3.NP0 (1a)
    w3  (S NP↓ (VP (V left)))     at w1.S0 (2b)
    w4  (VP VP* (Adv today))      at w3.VP (1b) | w1.VP (1b)
    ");
    let mut high = solver.clone();
    high.tell("rank w4.site != 1").unwrap();
    assert_eq!(high.values("w4.site").unwrap(), ["w1.VP"]);
}

#[test]
fn the_newest_link_is_made_shortest_first() {
    // Both adverbs cannot be on "left" itself. The newer one is as low as it can be, which is on
    // the older.
    let mut solver = small("John said Mary left today today");
    let site = |solver: &Solver, path| {
        solver
            .standard_referent()
            .unwrap()
            .unwrap()
            .value(path)
            .unwrap()
    };
    assert_eq!(
        [site(&solver, "w4.site"), site(&solver, "w5.site")],
        ["w3.VP", "w4.VP"]
    );
    solver.tell("not VP[3..6]").unwrap();
    assert_eq!(
        [site(&solver, "w4.site"), site(&solver, "w5.site")],
        ["w1.VP", "w4.VP"]
    );
}

#[test]
fn an_elementary_representation_covers_labels_and_optional_structure() {
    let last = |text| {
        sketch(&prefix(&grammar(SMALL), text))
            .lines()
            .last()
            .unwrap()
            .to_owned()
    };
    insta::assert_snapshot!(last("John know"), @"w1  (S NP↓ (VP (V know) NP↓|S↓))  at root (2b)");
    insta::assert_snapshot!(last("John wash"), @"w1  (S NP↓ (VP (V wash) NP↓?))  at root (2b)");
    insta::assert_snapshot!(sketch(&english().parse("fruit flies like an orange").unwrap()), @"
    w0  (N|NP (N fruit) N*?)                   at w1.NP0 (1a) | w1.N (2a)
    w1  (S? NP↓ (NP|VP (N|V flies)))           at root (2b) | w2.NP0 (1a)
    w2  (VP|S VP*|NP↓ (PP|VP (P|V like) NP↓))  at w1.VP (1b) | root (2b)
    w3  (Det an)                               at w4.Det0 (1a)
    w4  (NP Det↓ (N orange))                   at w2.NP0 (2b) | w2.NP1 (2b)
    ");
}

const WRAPPING: &str = r#"
    tree last = (S@NA "a" (S "b" "c") "d")
    tree more = (S@NA "a" (S "b" S* "c") "d")
"#;

#[test]
fn a_to_the_n_b_to_the_n_c_to_the_n_d_to_the_n() {
    let grammar = grammar(WRAPPING);
    let string = |counts: [usize; 4]| {
        ["a ", "b ", "c ", "d "]
            .iter()
            .zip(counts)
            .map(|(word, n)| word.repeat(n))
            .collect::<String>()
    };
    for code in 0..256 {
        let counts = [0, 2, 4, 6].map(|shift| code >> shift & 3);
        let is_in = counts[0] > 0 && counts == [counts[0]; 4];
        assert_eq!(
            count(&grammar.parse(&string(counts)).unwrap()),
            u64::from(is_in),
            "{counts:?}"
        );
    }
    assert_eq!(count(&grammar.parse(&string([8; 4])).unwrap()), 1);
    for wrong in [
        "a b a b c d c d",
        "a a b b c d c d",
        "a a b c b c d d",
        "a a b b d c c d",
    ] {
        assert_eq!(count(&grammar.parse(wrong).unwrap()), 0, "{wrong}");
    }
    assert_eq!(
        referent(&grammar.parse(&string([2; 4])).unwrap()),
        "(S a (S a (S b (S b c) c) d) d)"
    );
    insta::assert_snapshot!(grammar.parse("a a b b c d c d").unwrap().diagnosis().unwrap(), @r#"the sentence fails at word 5, "d": expected "d" or "c""#);
    insta::assert_snapshot!(grammar.parse("a a b b c c d").unwrap().diagnosis().unwrap(), @r#"the sentence ends too soon: expected "d""#);
}

#[test]
fn the_copy_language_has_crossed_dependencies() {
    let grammar = grammar(
        r#"tree end = (S@NA (S (M "m")))
           tree a = (S@NA "a" (S S* "a"))
           tree b = (S@NA "b" (S S* "b"))"#,
    );
    let counts = ["a b b m a b b", "a b b m b b a", "a b m a"]
        .map(|text| count(&grammar.parse(text).unwrap()));
    assert_eq!(counts, [1, 0, 0]);
}

#[test]
fn ambiguous_wrapping_is_counted_without_listing_the_readings() {
    // A determiner and a prepositional phrase may each adjoin to the other, across the noun.
    let mut grammar = grammar(
        r#"start NP
           tree noun = (NP "man")
           tree determiner = (NP "a" NP*)
           tree phrase = (NP NP* (PP "with" NP!))"#,
    );
    let mut limits = grammar.limits();
    limits.counting_steps = 400_000;
    grammar.set_limits(limits);
    // The generalised Catalan number, C(3k + 1, k) / (k + 1) for k = 9.
    assert_eq!(
        count(
            &grammar
                .parse(&format!("a man{}", " with a man".repeat(9)))
                .unwrap()
        ),
        690_690
    );
}
