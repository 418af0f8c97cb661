use std::cell::RefCell;
use std::io::{self, Read, Write};

use covary::{ErrorKind, FilterOptions, Grammar, Keep, Notation};

use crate::{Run, TOY, filtered, options, toy, uqt};

const APERTIUM: &str = "^la/la<det>$ ^a b/a<adj># b/a<v># b/a<n># b$";
const CG: &str = "\"<la>\"\n\t\"la\" det\n\"<a>\"\n\t\"a\" adj\n\t\"a\" v\r\n\t\"a\" n\n";

fn keeping(keep: Keep, input: &str) -> String {
    filtered(&toy(), input, options(|options| options.keep = keep))
}

#[test]
fn a_threshold_is_a_share_of_the_words_mass() {
    assert_eq!(
        keeping(Keep::AtLeast(0.2), APERTIUM),
        "^la/la<det>$ ^a b/a<adj># b/a<n># b$"
    );
    assert_eq!(
        keeping(Keep::AtLeast(0.21), APERTIUM),
        "^la/la<det>$ ^a b/a<n># b$"
    );
    assert_eq!(
        keeping(Keep::AtLeast(1.0), "^a/a<n>/a<adj>/a<v>$"),
        "^a/a<n>/a<v>$"
    );
    for share in [-0.1, 5.0, f64::NAN] {
        let run = Run::new(
            &toy(),
            APERTIUM.as_bytes(),
            options(|options| options.keep = Keep::AtLeast(share)),
        );
        assert_eq!(run.outcome.unwrap_err().kind(), ErrorKind::Invalid);
    }
}

#[test]
fn the_default_threshold_is_the_grammars() {
    let strict = Grammar::from_text(&format!("{TOY}threshold 0.3"), Notation::Uqt).unwrap();
    assert_eq!(
        filtered(&strict, APERTIUM, FilterOptions::default()),
        keeping(Keep::AtLeast(0.3), APERTIUM)
    );
    assert_eq!(
        keeping(Keep::Likely, APERTIUM),
        keeping(Keep::AtLeast(0.0), APERTIUM)
    );
}

#[test]
fn the_best_is_one_analysis_even_in_a_tie() {
    let best = keeping(Keep::Best, "^a/a<adj>/a<n>/a<v>/a<n>/a<v>$");
    assert!(["^a/a<n>$", "^a/a<v>$"].contains(&&*best), "{best}");
}

#[test]
fn annotations_are_masses_that_sum_to_one() {
    let annotate = options(|options| (options.keep, options.annotate) = (Keep::All, true));
    let annotated = |input| filtered(&toy(), input, annotate);
    assert_eq!(
        annotated(APERTIUM),
        "^la/la<det><P:1.0000>$ ^a b/a<adj><P:0.2000># b/a<v><P:0.0000># b/a<n><P:0.8000># b$"
    );
    assert!(
        annotated(CG)
            .ends_with("\t\"a\" adj <P:0.2000>\n\t\"a\" v <P:0.0000>\r\n\t\"a\" n <P:0.8000>\n")
    );
    assert_eq!(
        annotated("^a/a<n><x>/a<v>/a<x><n>$"),
        "^a/a<n><x><P:0.2500>/a<v><P:0.5000>/a<x><n><P:0.2500>$"
    );
}

#[test]
fn reasons_are_marked_as_cg_3_marks_them() {
    let reasons = options(|options| (options.keep, options.reasons) = (Keep::Best, true));
    let [apertium, cg] = [APERTIUM, CG].map(|input| filtered(&toy(), input, reasons));
    insta::assert_snapshot!(format!("{apertium}\n{}", cg.replace('\r', "")), @r#"
    ^la/la<det>$ ^a b/¬a<adj><REMOVE:mass=0.2000:line_7:prefer_0.25:Adj># b/¬a<v><REMOVE:line_5:remove_V_if_-1_Det_|___Det># b/a<n># b$
    "<la>"
    	"la" det
    "<a>"
    ;	"a" adj REMOVE:mass=0.2000:line_7:prefer_0.25:Adj
    ;	"a" v REMOVE:line_5:remove_V_if_-1_Det_|___Det
    	"a" n
    "#);
    assert_eq!(filtered(&toy(), &apertium, reasons), apertium);
    assert_eq!(filtered(&toy(), &cg, reasons), cg);
}

#[test]
fn surface_case_follows_cg_proc() {
    let input =
        "^L'/le<x>$ ^Du/de<pr>+le<x>$ ^DU/de<pr>+le<x>$ ^ÉTÉ À/être<x># à$ ^le/Le<x>$ ^Xy/*Xy$";
    assert_eq!(
        filtered(
            &toy(),
            input,
            options(|options| options.surface_case = true)
        ),
        "^L'/Le<x>$ ^Du/De<pr>+le<x>$ ^DU/DE<pr>+LE<x>$ ^ÉTÉ À/ÊTRE<x># À$ ^le/Le<x>$ ^Xy/*Xy$"
    );
}

#[test]
fn surface_case_skips_digits_tags_and_escapes() {
    let surface_case = options(|options| options.surface_case = true);
    for (form, analysis, cased) in [
        ("4G", "4g<x>", "4G<x>"),
        ("4G", "ab<x>", "ab<x>"),
        ("'T", "'t<x>", "'T<x>"),
        ("FUSS", "fuß<x>", "FUSS<x>"),
        ("Ab", "<px>b<x>", "<px>B<x>"),
        ("Ab", "<px>+b<x>", "<px>+b<x>"),
        ("AB", r"a\<b<x><@>n>", r"A\<B<x><@>n>"),
        ("AB字", "ab<x>", "Ab<x>"),
    ] {
        let output = filtered(&toy(), &format!("^{form}/{analysis}$"), surface_case);
        assert_eq!(output, format!("^{form}/{cased}$"));
    }
}

#[test]
fn a_sentence_past_a_limit_passes_through_and_the_rest_go_on() {
    let (pair, pruned) = ("^la/la<det>$ ^a/a<n>/a<v>$ ", "^la/la<det>$ ^a/a<n>$ ");
    let huge = format!("{pair}^{}/x<n>$", "x".repeat(200));
    let ambiguous = format!("{pair}^x/a/b/c/d/e/f/g/h/i/j/k$");
    for (excess, limit) in [
        (pair.repeat(30), "sentence-words"),
        (huge, "file-bytes"),
        (ambiguous, "chart-items"),
    ] {
        let mut grammar = toy();
        let mut limits = grammar.limits();
        (limits.sentence_words, limits.file_bytes, limits.chart_items) = (5, 100, 100);
        grammar.set_limits(limits);
        let stream = |pair| format!("{pair}^./.<sent>$\n{excess}^./.<sent>$ {pair}");
        let run = Run::new(&grammar, stream(pair).as_bytes(), FilterOptions::default());
        assert_eq!(run.text(), stream(pruned));
        assert_eq!(
            (run.reports.len(), run.outcome.unwrap().passed_over),
            (1, 1)
        );
        assert!(
            run.reports[0].starts_with("error: line 2, column 1") && run.reports[0].contains(limit)
        );
    }
}

#[test]
fn a_unit_that_never_ends_is_refused() {
    let mut grammar = toy();
    let mut limits = grammar.limits();
    limits.file_bytes = 1000;
    grammar.set_limits(limits);
    for start in ["^a/a<n>$ ^", "\"<a>\"\n\"<"] {
        let run = Run::new(
            &grammar,
            start.as_bytes().chain(io::repeat(b'x')),
            FilterOptions::default(),
        );
        assert_eq!(run.outcome.unwrap_err().kind(), ErrorKind::Limit);
    }
}

/// Sends a block only once the one before has been answered, and otherwise fails.
struct Client<'a> {
    exchanges: &'a [(&'a str, &'a str)],
    sent: usize,
    answers: &'a RefCell<Vec<u8>>,
}

impl Read for Client<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let due: String = self.exchanges[..self.sent]
            .iter()
            .map(|exchange| exchange.1)
            .collect();
        assert_eq!(str::from_utf8(&self.answers.borrow()), Ok(&*due));
        let Some((block, _)) = self.exchanges.get(self.sent) else {
            return Ok(0);
        };
        self.sent += 1;
        block.as_bytes().read(buffer)
    }
}

impl Write for Client<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.answers.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn each_block_is_answered_before_the_next_is_read() {
    let apertium = [
        ("\0", "\0"),
        ("a\0", "a\0"),
        ("^la/la<det>$^a/a<n>/a<v>$\0", "^la/la<det>$^a/a<n>$\0"),
        ("\0", "\0"),
    ];
    let flush = "\"<a>\"\n\t\"a\" n\n<STREAMCMD:FLUSH>\n";
    for exchanges in [
        &apertium[..],
        &[(flush, flush), ("\"<b>\"\n\0", "\"<b>\"\n\0")],
    ] {
        let answers = RefCell::default();
        let client = || Client {
            exchanges,
            sent: 0,
            answers: &answers,
        };
        toy()
            .filter(
                client(),
                client(),
                options(|options| options.null_flush = true),
                |_| {},
            )
            .unwrap();
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let outcome = toy().filter(
        APERTIUM.as_bytes(),
        &mut [0; 4][..],
        FilterOptions::default(),
        |_| {},
    );
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn ties_for_best_fall_alike_in_a_long_sentence_with_or_without_a_chunk_line() {
    let best = options(|options| options.keep = Keep::Best);
    let input = "^x/x<a>/x<b>$ ".repeat(70);
    let chosen = |rules| filtered(&uqt(rules), &input, best);
    assert_eq!(
        chosen("remove a if 1 a"),
        chosen("remove a if 1 a\nchunk _")
    );
}
