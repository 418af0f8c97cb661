//! The examples of Blache's *Shared Trees*.

use covary::{Dominance, Grammar, NeutralProjection, QuasiTree, SharedTree, Solver};
use insta::assert_snapshot;

use crate::{grammar, meeting, paper, telescopes, trees};

fn shared(solver: &Solver) -> SharedTree {
    solver.shared_tree().unwrap().unwrap()
}

#[test]
fn ferme_is_a_verb_a_noun_or_an_adjective() {
    let solver = paper("ferme");
    assert_eq!(
        trees(&solver),
        ["(AP (Adj ferme))", "(NP (N ferme))", "(VP (V ferme))"]
    );
    assert_snapshot!(shared(&solver), @"{VP | NP | AP} ─ {V+ | N+ | Adj+} ·· w0 ferme");
}

#[test]
fn la_porte_projects_the_neutral_element_by_dominance_type() {
    let solver = paper("la porte");
    assert_eq!(
        trees(&solver),
        ["(NP (Det la) (N porte))", "(VP (NP (Pro la)) (V porte))"]
    );
    let tree = shared(&solver);
    let nodes: Vec<String> = tree.nodes().iter().map(ToString::to_string).collect();
    assert_eq!(nodes, ["{Pro | Det}", "{V | N}", "{NP | ⋈}", "{VP | NP}"]);
    assert_eq!(
        tree.nodes()[2].projections(),
        [NeutralProjection::ByDominanceType]
    );
    assert!(!tree.nodes()[3].is_exclusion());

    let goes_with = |value: usize| {
        let edges = tree.nodes()[0].values()[value].edges().iter();
        edges
            .map(|edge| (edge.node(), edge.value(), edge.dominance()))
            .collect::<Vec<_>>()
    };
    assert_eq!(goes_with(0), [(2, 0, Dominance::Primary)]);
    assert_eq!(goes_with(1), [(3, 1, Dominance::Secondary)]);
}

#[test]
fn la_belle_has_an_exclusion_node_and_is_never_pro_n() {
    let solver = paper("la belle");
    assert_eq!(
        trees(&solver),
        [
            "(NP (Det la) (AP (Adj belle)))",
            "(NP (Det la) (N belle))",
            "(NP (Pro la) (AP (Adj belle)))"
        ]
    );
    let tree = shared(&solver);
    assert!(
        tree.nodes()[2]
            .projections()
            .contains(&NeutralProjection::ByInclusion)
    );
    assert!(tree.nodes()[tree.roots()[0]].is_exclusion());
    // The root is NP whatever its daughters are, so it selects neither.
    assert_eq!(meeting(&solver, "rank n3 = 1"), 3);
}

#[test]
fn an_exclusion_node_explains_itself() {
    let mut solver = paper("la belle");
    solver.tell("w0.cat = Pro").unwrap();
    let why = solver.why("w1.cat = N").unwrap();
    assert_eq!(why.steps().last().unwrap().watcher(), "selection");
    assert_snapshot!(why, @r"
    `w1.cat = N` cannot hold, because of fact 1 (`w0.cat = Pro`).
      1. 'la' must be Pro: fact 1 (`w0.cat = Pro`)
      2. 'belle' must be Adj: an exclusion node has at most one primary daughter
    ");
}

#[test]
fn a_fact_about_a_node_travels_along_its_edges() {
    let mut solver = paper("la porte");
    solver.tell("rank n3 = 1").unwrap();
    let kinds = |fact| {
        solver
            .why(fact)
            .unwrap()
            .steps()
            .iter()
            .map(|step| step.watcher().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(kinds("w1.cat = N"), ["fact", "controlling"]);
    assert_eq!(kinds("rank n2 = 2").last().unwrap(), "controlled");
}

#[test]
fn coupables_is_an_epithet_or_an_attribute() {
    assert_snapshot!(shared(&paper("juger les enfants coupables")), @r"
    VP
    ├─ V+ ············ w0 juger
    └─ {NP | ⋈}
       ├─ Det ········ w1 les
       ├─ N+ ········· w2 enfants
       └─ AP ─ Adj+ ·· w3 coupables  -> {w0 juger | w2 enfants}
    ");
    assert_eq!(paper("juger les enfants coupables").count().unwrap(), 2);
}

#[test]
fn the_telescope_goes_with_the_man_or_with_the_sentence() {
    assert_eq!(
        trees(&paper(&telescopes(1))),
        [
            "(S (NP (Pro I)) (VP (V saw) (NP (Det a) (N man) (PP (Prep with) (NP (Det a) (N telescope))))))",
            "(S (NP (Pro I)) (VP (V saw) (NP (Det a) (N man))) (PP (Prep with) (NP (Det a) (N telescope))))",
        ]
    );
}

#[test]
fn k_telescopes_give_a_catalan_number_in_a_linear_tree() {
    let english = Grammar::load("english").unwrap();
    let catalan = |n: u64| (0..n).fold(1, |c, i| c * 2 * (2 * i + 1) / (i + 2));
    for k in [0, 1, 2, 3, 7, 20] {
        for solver in [
            paper(&telescopes(k)),
            english.parse(&telescopes(k)).unwrap(),
        ] {
            assert_eq!(
                solver.count().unwrap().to_string(),
                catalan(k as u64 + 1).to_string()
            );
            assert_eq!(shared(&solver).nodes().len(), 8 + 5 * k);
        }
    }
}

#[test]
fn a_shallow_grammar_gives_chunks_and_a_fine_one_a_tree() {
    let shallow = "
        word Det: a
        word N: man telescope
        word Prep: with
        project N -> NP
        project Prep -> PP
        attach Det before NP
        attach NP after PP as object
        need object: PP
    ";
    let parse = |more: &str| {
        grammar(&format!("{shallow}    {more}"))
            .parse("a man with a telescope")
            .unwrap()
    };
    let chunks = parse("chunk NP | PP");
    assert_eq!(
        trees(&chunks),
        ["(TOP (NP (Det a) (N man)) (PP (Prep with) (NP (Det a) (N telescope))))"]
    );
    assert_eq!(shared(&chunks).roots().len(), 2);
    assert_eq!(
        shared(&parse("root NP\n        attach PP after NP"))
            .roots()
            .len(),
        1
    );
}

#[test]
fn quasi_trees_written_out_fuse_as_those_of_a_grammar_do() {
    let la = QuasiTree::new("la")
        .root(["Pro", "NP"])
        .dependent(["Det"], "NP");
    let belle = QuasiTree::new("belle")
        .root(["N", "NP"])
        .dependent(["Adj", "AP"], "NP")
        .headless(["Adj", "AP"], "NP");
    let (built, parsed) = (
        Solver::fuse(&[la.clone(), belle]).unwrap(),
        paper("la belle"),
    );
    assert_eq!(trees(&built), trees(&parsed));
    assert_eq!(built.sketch().unwrap(), parsed.sketch().unwrap());

    for malformed in [
        QuasiTree::new("x"),
        QuasiTree::new("x").root([]),
        QuasiTree::new("x").root(["N", "N"]),
    ] {
        assert!(Solver::fuse(&[la.clone(), malformed]).is_err());
    }
    assert_eq!(Solver::fuse(&[]).unwrap().count().unwrap(), 0);
}
