//! What `check` finds in a feature grammar.

use super::{ATTACHMENTS, PASTURE, grammar};

#[test]
fn sound_grammars_have_no_findings() {
    for text in [PASTURE, ATTACHMENTS] {
        assert_eq!(
            grammar(text)
                .check()
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>(),
            [""; 0]
        );
    }
}

#[test]
fn each_kind_of_mistake_is_found() {
    let text = "S[SEM=<?vp(?subj)>] -> NP[SEM=?subject] VP[SEM=?vp]
VP -> V[+TRANS] NP | V[FORM=ing] | Verb | V [FORM=fin]
V[+trans, FORM=fin] -> 'sees' | 'sees'
NP -> 'Mara'
Adv -> 'now'";
    insta::assert_snapshot!(
        grammar(text)
            .check()
            .iter()
            .map(|finding| format!("{finding}\n"))
            .collect::<String>()
    );
}
