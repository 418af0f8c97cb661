//! The built-in grammar, on analysed text and on plain sentences.

use covary::{FilterOptions, Grammar, Keep, Solver};

use crate::{FRENCH_APERTIUM, FRENCH_CG, filtered, options};

fn french() -> Grammar {
    Grammar::load("french").unwrap()
}

fn analysed(line: usize) -> Solver {
    let sentence = FRENCH_APERTIUM.lines().nth(line).unwrap();
    french()
        .read_stream(sentence.as_bytes(), None)
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn it_has_no_mistakes() {
    assert_eq!(
        french()
            .check()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn homographs_are_told_apart() {
    let output = filtered(
        &french(),
        FRENCH_APERTIUM,
        options(|options| options.keep = Keep::Best),
    );
    for expected in [
        "^ferme/fermer<vblex><pri><p3><sg>$ ^la/le<det><def><f><sg>$ ^porte/porte<n><f><sg>$",
        "^la/le<prn><pro><p3><f><sg>$ ^porte/porter<vblex><pri><p3><sg>$",
        "^couvent/couver<vblex><pri><p3><pl>$ ^dans",
        "^couvent/couvent<n><m><sg>$^.",
        "^avions/avoir<vbhaver><pii><p1><pl>$ ^vu/voir<vblex><pp><m><sg>$ ^les/le<det><def><mf><pl>$ ^avions/avion<n>",
        "^l'/le<det><def><mf><sg>$ ^est/est<n><m><sg>$",
        "^du/de<pr>+le<det><def><m><sg>$ ^livre/livre<n><m><sg>$",
    ] {
        assert!(output.contains(expected), "no {expected} in\n{output}");
    }
}

#[test]
fn both_formats_give_the_same_masses() {
    let annotate = options(|options| options.annotate = true);
    let masses = |stream| {
        let output = filtered(&french(), stream, annotate);
        output
            .split("<P:")
            .skip(1)
            .map(|rest| rest[..6].to_owned())
            .collect::<Vec<_>>()
    };
    assert!(masses(FRENCH_APERTIUM).len() > 100);
    assert_eq!(masses(FRENCH_APERTIUM), masses(FRENCH_CG));
}

#[test]
fn sentences_come_with_their_text_and_line() {
    let last = |stream: &str| {
        french()
            .read_stream(stream.as_bytes(), None)
            .unwrap()
            .last()
            .unwrap()
            .unwrap()
    };
    assert_eq!(last(FRENCH_APERTIUM).line(), 12);
    assert_eq!(
        last(FRENCH_CG).text(),
        "Tous les enfants ont besoin d' une place au soleil ."
    );
    assert!(filtered(&french(), "", FilterOptions::default()).is_empty());
}

#[test]
fn syntax_prunes_morphology_and_the_reverse() {
    // Le boulanger ferme la porte de la ferme.
    let mut solver = analysed(0);
    assert_eq!(solver.values("w4.cat").unwrap(), ["N", "V"]);
    solver.tell("NP[3..5]").unwrap();
    assert_eq!(solver.values("w4.cat").unwrap(), ["N"]);
    assert_eq!(solver.values("w3.gender").unwrap(), ["f"]);

    let mut solver = analysed(0);
    let gender = solver.tell("w3.gender = m").unwrap();
    assert_eq!(solver.values("w3.cat").unwrap(), ["N"]);
    assert_eq!(solver.tell("NP[3..5]").unwrap_err().conflict(), [gender]);
}

#[test]
fn every_sentence_has_a_reading() {
    for sentence in french()
        .read_stream(FRENCH_APERTIUM.as_bytes(), None)
        .unwrap()
    {
        let sentence = sentence.unwrap();
        assert!(
            sentence.parse().unwrap().best().unwrap().next().is_some(),
            "{sentence:?}"
        );
    }
    for sentence in ["et", "donc que", "la le les", "xyz , Abc 12 %"] {
        assert!(
            french()
                .parse(sentence)
                .unwrap()
                .best()
                .unwrap()
                .next()
                .is_some(),
            "{sentence}"
        );
    }
}

#[test]
fn plain_sentences_get_the_expected_tree_first() {
    let sentences = [
        "Le chat mange la souris.",
        "Elle la porte",
        "la belle ferme la porte",
        "Marie a fermé la petite porte de l'école",
        "l'homme qui dort ne voit pas les oiseaux",
        "je pense qu'il veut manger une pomme rouge",
        "les poules du couvent couvent",
        "le chat et le chien dorment dans le jardin",
    ];
    let best = |sentence| {
        french()
            .parse(sentence)
            .unwrap()
            .best()
            .unwrap()
            .next()
            .unwrap()
            .to_string()
    };
    insta::assert_snapshot!(sentences.map(best).join("\n"), @r"
    (TOP (S (NP (Det Le) (N chat)) (VP (V mange) (NP (Det la) (N souris)))) (Punct .))
    (TOP (S (NP (Pro Elle)) (VP (Pro la) (V porte))))
    (TOP (S (NP (Det la) (N belle)) (VP (V ferme) (NP (Det la) (N porte)))))
    (TOP (S (NP (Name Marie)) (VP (V a) (VP (V fermé) (NP (Det la) (AP (Adj petite)) (N porte) (PP (Prep de) (NP (Det l') (N école))))))))
    (TOP (S (NP (Det l') (N homme) (RC (Rel qui) (VP (V dort)))) (VP (Adv ne) (V voit) (Adv pas) (NP (Det les) (N oiseaux)))))
    (TOP (S (NP (Pro je)) (VP (V pense) (CP (Sub qu') (S (NP (Pro il)) (VP (V veut) (VP (V manger) (NP (Det une) (N pomme) (AP (Adj rouge))))))))))
    (TOP (S (NP (Det les) (N poules) (PP (Prep+Det du) (NP (N couvent)))) (VP (V couvent))))
    (TOP (S (NP (NP (Det le) (N chat)) (Conj et) (NP (Det le) (N chien))) (VP (V dorment) (PP (Prep dans) (NP (Det le) (N jardin))))))
    ");
}
