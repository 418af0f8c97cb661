use super::*;
use crate::base::{Limits, Result};

/// Reads a value, binds its variables as the structure `bindings` says, and writes what it comes
/// to.
fn evaluated(text: &str, bindings: &str, style: Style) -> Result<String> {
    let mut space = Workspace::new(Atoms::new(Logic::FirstOrder));
    let limits = Limits::default();
    let source = format!("[{text}] {bindings}");
    let mut reader = Reader::new(&source, 1, &mut space, &limits);
    let value = reader.value()?;
    assert!(reader.sees("]"), "{text} was not read to its end");
    let variables = reader.variables();
    let bindings = Reader::new(bindings, 0, &mut space, &limits).category()?;
    space.graph.unify(variables, bindings).unwrap();
    space.evaluate(&[value]);
    Ok(space.writer(style).value(value))
}

fn shown(text: &str, bindings: &str) -> String {
    evaluated(text, bindings, Style::Category).unwrap()
}

#[test]
fn values_are_written_as_they_are_read() {
    for text in [
        "sg",
        "'3'",
        "-3",
        "'None'",
        "None",
        r"'it\'s'",
        "NP[+WH,a=?x,b=?x]/VP[n=1]/PP",
        "[f=(1)[n=sg],g->(1)]",
        "(1)[next->(1)]",
        "[a,[b,c],x[]]",
        "(a,(),{b,c})",
        r"<\P Q.all x.(P(x) -> -Q(x,john))>",
        "<(a & b & (c | d) & (x = y))>",
    ] {
        assert_eq!(shown(text, "[]"), text);
    }
}

#[test]
fn other_spellings_come_to_the_same_values() {
    for (text, same) in [
        ("007", "7"),
        ("'sg'", "sg"),
        (r#"r'a\n'"#, r"'a\\n'"),
        (r#""""\x41\u00e9\101\q""""#, r"'AéA\\q'"),
        ("[f=True, g = 0, ]", "[+f,g=0]"),
        ("{b, a, b}", "{a,b}"),
        ("{/}", "{}"),
        (
            "<some x y.(not P(x) and x != y implies z)>",
            "<exists x y.((-P(x) & -(x = y)) -> z)>",
        ),
        (
            "<all x.man(x) & mortal(x)>",
            "<(all z1.man(z1) & mortal(x))>",
        ),
        (r"<\x.\y.see(x,y)(a)>", r"<\y.see(a,y)>"),
    ] {
        assert_eq!(shown(text, "[]"), same);
    }
}

#[test]
fn terms_are_filled_in_and_reduced_without_capture() {
    assert_eq!(
        shown("<?v(?s)>", r"[?v=<\x.walk(x)>, ?s=<john>]"),
        "<walk(john)>"
    );
    assert_eq!(
        shown("<app(?v, ?s)>", r"[?v=<\x.walk(x)>, ?s=john]"),
        "<walk(john)>"
    );
    assert_eq!(
        shown("<?v(x)>", r"[?v=<\y.all x.see(x,y)>]"),
        "<all z1.see(z1,x)>"
    );
    let (every, sees) = (r"\P.all x.(dog(x) -> P(x))", r"\y.exists x.see(y,x)");
    assert_eq!(
        shown("<?s(?v)>", &format!("[?s=<{every}>, ?v=<{sees}>]")),
        "<all x.(dog(x) -> exists z1.see(x,z1))>"
    );
    assert_eq!(
        shown("<?v(@x,?s)>", r"[?v=<\y x.feed(x,y)>, ?s=<@x>]"),
        "<feed(@x,@x2)>"
    );
}

#[test]
fn renaming_does_not_change_a_key() {
    let key = |text| evaluated(text, "[]", Style::Key).unwrap();
    assert_eq!(key(r"<\x y.see(x,y,@a)>"), key(r"<\y x.see(y,x,@b)>"));
    assert_ne!(key(r"<\x y.see(x,y)>"), key(r"<\x y.see(y,x)>"));
    assert_ne!(key("<see(x)>"), key("<see(y)>"));
}

#[test]
fn a_term_with_no_normal_form_stays_as_it_is() {
    assert_eq!(
        shown("<?f(?f)>", r"[?f=<\P.P(P)>]"),
        r"<^<\P.P(P)>(^<\P.P(P)>)>"
    );
}

#[test]
fn sums_are_spliced_once_their_parts_are_known() {
    assert_eq!(shown("(?a + W + ?b)", "[?a=(x, y), ?b='']"), "(x,y,W,'')");
    assert_eq!(shown("(?a, ?b)", "[?a=(x, y), ?b=z]"), "((x,y),z)");
    assert_eq!(shown("(?a + ?b)", "[?a=(x, y)]"), "((x,y)+?x)");
    assert_eq!(
        shown("{{<ewe>}+?b}", "[?b={<ram>, <ewe>}]"),
        "{<ewe>,<ram>}"
    );
    // The free variables of two rules are not the same, whatever their names.
    assert_eq!(shown("{{<p>}+?b}", "[?b={<q>, <p>}]"), "{<p>,<p2>,<q>}");
}

#[test]
fn malformed_values_say_what_is_wrong() {
    for (text, cause) in [
        ("[a=3sg]", "expected `,` or `]`"),
        ("[a=é]", "expected a value"),
        ("[a=?1]", "expected a value"),
        ("[a=1, a=2]", "the feature `a` is given twice"),
        ("[a->(1)]", "expected the label of a structure"),
        ("[a=(1)[], b=(1)[]]", "this label is already in use"),
        (
            "<p(x)>",
            "`p` stands for an individual, and takes no arguments",
        ),
        (r"<\dog.dog>", "expected a variable to bind"),
        ("<P(a & b)>", "expected `)` in this logic term"),
        ("<>", "expected an expression in this logic term"),
        (r"'\x4'", "this quoted value has a malformed escape"),
    ] {
        assert_eq!(
            evaluated(text, "[]", Style::Value).unwrap_err().message(),
            cause,
            "{text}"
        );
    }
}
