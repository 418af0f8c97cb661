//! One problem for each front end.

use covary::{Commitment, Description, Grammar, Notation, Result, Solver};

type Reload = Box<dyn Fn(&Solver) -> Result<Solver>>;

pub struct Problem {
    start: Box<dyn Fn() -> Result<Solver>>,
    /// A description to set beside it.
    beside: Option<Description>,
    pub has_heads: bool,
    /// Facts of forms that are not made at random.
    pub extra: &'static [&'static str],
    /// A fact with one of these words may bind an open value, so that it and its negation both
    /// hold.
    pub open: &'static [&'static str],
    /// Loads what the solver writes of itself.
    pub reload: Option<Reload>,
}

impl Problem {
    fn new(start: impl Fn() -> Result<Solver> + 'static) -> Self {
        Self {
            start: Box::new(start),
            beside: None,
            has_heads: false,
            extra: &[],
            open: &[],
            reload: None,
        }
    }

    pub fn start(&self) -> Solver {
        let mut solver = (self.start)().unwrap();
        if let Some(description) = &self.beside {
            solver.add(description).unwrap();
        }
        solver
    }

    pub fn is_alone(&self) -> bool {
        self.beside.is_none()
    }

    /// The same with a description, and rules that tie it to the parse.
    pub fn beside(self) -> Self {
        let solver = self.start();
        let questions = solver.questions(2).unwrap();
        let [first, second] = [0, 1].map(|at| questions[at].fact());
        let text = format!(
            "genre = {{G: news * 3 | fiction | verse}}
             tone = {{dry | warm}}
             if {first} then genre = news
             if genre = verse and {second} then tone = warm"
        );
        Self {
            beside: Some(Description::from_text(&text).unwrap()),
            reload: None,
            ..self
        }
    }
}

fn description(text: &str, extra: &'static [&'static str]) -> Problem {
    let description = Description::from_text(text).unwrap();
    let reload = |solver: &Solver| Description::from_text(&solver.residue()?)?.solver();
    Problem {
        extra,
        reload: Some(Box::new(reload)),
        ..Problem::new(move || description.solver())
    }
}

fn chart(text: &str, notation: Notation, sentence: &'static str) -> Problem {
    let grammar = Grammar::from_text(text, notation).unwrap();
    let reload = move |solver: &Solver| {
        Grammar::from_text(&solver.specialised_grammar()?, notation)?.parse(sentence)
    };
    Problem {
        reload: Some(Box::new(reload)),
        ..Problem::new(move || grammar.parse(sentence))
    }
}

fn with_heads(grammar: Result<Grammar>, sentence: &'static str) -> Problem {
    let grammar = grammar.unwrap();
    Problem {
        has_heads: true,
        open: &["gender", "number", "person"],
        ..Problem::new(move || grammar.parse(sentence))
    }
}

pub fn nested() -> Problem {
    let text = "frame = {F: steel * 2 | alloy | carbon}
                gears = {F: {S: one | three} | eleven | {R: eleven | twelve}}
                brake = {B: rim | disc * 3 | disc}
                rack = {B: <pannier> | <> | <basket>}
                if frame = carbon then brake = disc
                if gears = one and brake = disc then rank B = 3
                prefer 2: gears = eleven";
    description(
        text,
        &[
            "rack = <>",
            "gears = (one | twelve)",
            "rank S = 2",
            "rank R != 1",
        ],
    )
}

pub fn entries() -> Problem {
    let text = "entry plug = [pins: {P: two | three | three}, volts: {P: low | low | high}]
                entry socket = [pins: {two | three}, volts: {V: low | high * 2}]
                a = plug()
                b = socket()
                c = socket()
                a.volts = @b.volts";
    description(
        text,
        &[
            "a.pins = @b.pins",
            "b.volts = @a.volts",
            "c = @b",
            "c = [pins: two]",
        ],
    )
}

pub fn cfg() -> Problem {
    let text = include_str!("../../examples/grammars/attachment.cfg");
    chart(
        text,
        Notation::Cfg,
        "we saw her wave from the hill near a pond",
    )
}

pub fn cyclic() -> Problem {
    let text = "T -> T | T T | L O\nL -> 'x' | M\nM -> L | 'x' | 'y'\nO -> | 'y'\n";
    chart(text, Notation::Cfg, "x y x")
}

const HARBOUR: &str = include_str!("../../examples/grammars/harbour.pcfg");

pub fn pcfg() -> Problem {
    let sentence = "the tug tows the barge and the ferry from the lock to the quay";
    chart(HARBOUR, Notation::Pcfg, sentence)
}

pub fn lattice() -> Problem {
    let grammar = Grammar::from_text(HARBOUR, Notation::Pcfg).unwrap();
    let lattice =
        "the pilot lights|guides[3] the ship|sheep[0.1] signals|to the|a quay near a crane";
    Problem::new(move || grammar.parse_lattice(&lattice.parse()?))
}

pub fn fcfg() -> Problem {
    let text = "%start S
        S -> NP[NUM=?n] VP[NUM=?n]
        NP[NUM=?n, SEM=?s] -> N[NUM=?n, SEM=?s]
        NP[NUM=?n, SEM=<?p(?s)>] -> NP[NUM=?n, SEM=?s] PP[SEM=?p]
        VP[NUM=?n] -> V[NUM=?n] NP | VP[NUM=?n] PP
        PP[SEM=<near(?s)>] -> 'near' NP[SEM=?s]
        N[NUM=sg, SEM=<deer>] -> 'deer'
        N[NUM=pl, SEM=<deer>] -> 'deer'
        N[NUM=pl, SEM=<shore>] -> 'banks'
        N[NUM=pl, SEM=<lender>] -> 'banks'
        N[SEM=<moss>] -> 'moss'
        V[NUM=?n] -> 'ate'";
    Problem {
        extra: &[
            "w0.NUM = sg",
            "w4.SEM = <shore>",
            "NP[2..5].SEM = <near(lender,moss)>",
        ],
        ..chart(text, Notation::Fcfg, "deer ate moss near banks near deer")
    }
}

pub fn uqt() -> Problem {
    let text = include_str!("../../examples/papers/shared-trees.uqt");
    let sentence = "I saw la belle with a telescope with la porte";
    with_heads(Grammar::from_text(text, Notation::Uqt), sentence)
}

pub fn english() -> Problem {
    with_heads(
        Grammar::load("english"),
        "I saw her duck in the garden with a telescope",
    )
}

pub fn french() -> Problem {
    with_heads(Grammar::load("french"), "la belle porte le voile")
}

const ATTACHMENTS: &str = "Mary saw a man in the park with a telescope";

pub fn tag() -> Problem {
    Problem {
        extra: &["w3 dominates w9", "w1 dominates w4"],
        ..with_heads(Grammar::load("english-tag"), ATTACHMENTS)
    }
}

pub fn word_by_word() -> Problem {
    let grammar = Grammar::load("english-tag").unwrap();
    let start = move || {
        let mut solver = grammar.begin(Commitment::Reduced)?;
        for word in ATTACHMENTS.split(' ') {
            solver.push_word(word)?;
        }
        solver.finish()?;
        Ok(solver)
    };
    Problem {
        has_heads: true,
        ..Problem::new(start)
    }
}
