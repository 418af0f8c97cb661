//! Conditions that search along the sentence, against trying every reading.

use std::fmt;

use covary::{Keep, Limits};

use crate::{Run, filtered, options, removes_by, uqt};

const TAGS: [&str; 3] = ["a", "b", "c"];
const GENDERS: [&str; 2] = ["m", "f"];

#[derive(Clone, Copy, PartialEq)]
struct Analysis {
    tag: &'static str,
    gender: &'static str,
}

/// A quantifier, a tag or `edge`, and an agreement. The first and the last may be empty.
struct Test([&'static str; 3]);

struct Condition {
    is_negated: bool,
    is_far: bool,
    offset: isize,
    goal: Test,
    barrier: Option<Test>,
}

struct Rule {
    /// 0 removes.
    weight: f64,
    tag: &'static str,
    conditions: Vec<Condition>,
}

/// One reading of a sentence.
struct Reading<'a> {
    words: &'a [Vec<Analysis>],
    chosen: Vec<Analysis>,
}

impl Test {
    fn random(random: &mut fastrand::Rng) -> Self {
        let mut pick = |items: &[&'static str]| items[random.usize(..items.len())];
        Self([
            pick(&["", "", "", "", "can", "only", "cannot"]),
            pick(&["a", "b", "c", "a", "b", "c", "edge"]),
            pick(&["", "", "", "agreeing g", "disagreeing g"]),
        ])
    }

    fn holds(&self, reading: &Reading<'_>, place: isize, target: Analysis) -> bool {
        let [quantifier, tag, agreement] = self.0;
        let meets = |other: &Analysis| {
            let agrees = other.gender == target.gender;
            other.tag == tag && (agreement.is_empty() || agrees == (agreement == "agreeing g"))
        };
        let Some(word) = reading.words.get(place as usize) else {
            return (tag == "edge" && agreement != "disagreeing g") != (quantifier == "cannot");
        };
        match quantifier {
            "can" => word.iter().any(meets),
            "only" => word.iter().all(meets),
            "cannot" => !word.iter().any(meets),
            _ => meets(&reading.chosen[place as usize]),
        }
    }
}

impl Condition {
    fn random(random: &mut fastrand::Rng) -> Self {
        let is_far = random.u8(..4) > 0;
        Self {
            is_negated: random.u8(..3) == 0,
            is_far,
            offset: [-2, -1, -1, 1, 1, 2, 0][random.usize(..7 - usize::from(is_far))],
            goal: Test::random(random),
            barrier: (is_far && random.bool()).then(|| Test::random(random)),
        }
    }

    fn holds(&self, reading: &Reading<'_>, at: usize) -> bool {
        let mut place = at as isize + self.offset;
        loop {
            let holds = |test: &Test| test.holds(reading, place, reading.chosen[at]);
            if holds(&self.goal) {
                return !self.is_negated;
            }
            let is_edge = reading.words.get(place as usize).is_none();
            if is_edge || !self.is_far || self.barrier.as_ref().is_some_and(holds) {
                return self.is_negated;
            }
            place += self.offset.signum();
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.weight {
            0.0 => write!(f, "remove {}", self.tag)?,
            weight => write!(f, "prefer {weight}: {}", self.tag)?,
        }
        for (condition, joiner) in self.conditions.iter().zip(["if", "and"]) {
            let not = if condition.is_negated { "not " } else { "" };
            let star = if condition.is_far { "*" } else { "" };
            write!(
                f,
                " {joiner} {not}{star}{} {}",
                condition.offset,
                condition.goal.0.join(" ")
            )?;
            if let Some(barrier) = &condition.barrier {
                write!(f, " barrier {}", barrier.0.join(" "))?;
            }
        }
        writeln!(f)
    }
}

impl Reading<'_> {
    fn weight(&self, rules: &[Rule]) -> f64 {
        let at_word = |(at, analysis): (usize, &Analysis)| {
            let applies = |rule: &&Rule| {
                rule.tag == analysis.tag && rule.conditions.iter().all(|it| it.holds(self, at))
            };
            rules
                .iter()
                .filter(applies)
                .map(|rule| rule.weight)
                .product::<f64>()
        };
        self.chosen.iter().enumerate().map(at_word).product()
    }
}

/// Each reading that the rules allow, with its weight.
fn enumerate(words: &[Vec<Analysis>], rules: &[Rule]) -> Vec<(Vec<Analysis>, f64)> {
    let mut readings = vec![Vec::new()];
    for word in words {
        let longer = |start: &Vec<Analysis>, next: &Analysis| [start, &[*next][..]].concat();
        let starts = readings.iter();
        readings = starts
            .flat_map(|start| word.iter().map(|next| longer(start, next)))
            .collect();
    }
    let weigh = |chosen| {
        let reading = Reading { words, chosen };
        let weight = reading.weight(rules);
        (weight > 0.0).then_some((reading.chosen, weight))
    };
    readings.into_iter().filter_map(weigh).collect()
}

fn random_word(random: &mut fastrand::Rng) -> Vec<Analysis> {
    let mut all: Vec<Analysis> = TAGS
        .into_iter()
        .flat_map(|tag| GENDERS.map(|gender| Analysis { tag, gender }))
        .collect();
    random.shuffle(&mut all);
    all.truncate(random.usize(1..4));
    all
}

fn random_rule(random: &mut fastrand::Rng) -> Rule {
    Rule {
        weight: [0.0, 0.0, 0.3, 4.0][random.usize(..4)],
        tag: TAGS[random.usize(..3)],
        conditions: (0..random.usize(1..3))
            .map(|_| Condition::random(random))
            .collect(),
    }
}

fn stream(words: &[Vec<Analysis>]) -> String {
    let field = |Analysis { tag, gender }: &Analysis| format!("/x<{tag}><{gender}>");
    let unit = |word: &Vec<Analysis>| format!("^x{}$ ", word.iter().map(field).collect::<String>());
    words.iter().map(unit).collect()
}

fn masses(annotated: &str) -> Vec<f64> {
    let after_tags = annotated.split("<P:").skip(1);
    after_tags.map(|rest| rest[..6].parse().unwrap()).collect()
}

#[test]
fn counts_and_masses_are_those_of_enumeration() {
    let mut narrowed = 0;
    for seed in 0..500 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let words: Vec<_> = (0..random.usize(1..8))
            .map(|_| random_word(random))
            .collect();
        let rules: Vec<_> = (0..random.usize(1..4))
            .map(|_| random_rule(random))
            .collect();
        let lines: String = rules.iter().map(Rule::to_string).collect();
        let grammar = uqt(&format!("tag m = [g=m]\ntag f = [g=f]\n{lines}"));
        let input = stream(&words);
        let readings = enumerate(&words, &rules);
        narrowed += usize::from(readings.len() < words.iter().map(Vec::len).product());

        let mut sentences = grammar.read_stream(input.as_bytes(), None).unwrap();
        let count = sentences
            .next()
            .unwrap()
            .unwrap()
            .parse()
            .unwrap()
            .count()
            .unwrap();
        assert_eq!(
            count.to_string(),
            readings.len().to_string(),
            "{lines}{input}"
        );

        let mut annotate = options(|options| options.keep = Keep::All);
        (annotate.annotate, annotate.reasons) = (true, true);
        let found = masses(&filtered(&grammar, &input, annotate));
        if readings.is_empty() {
            continue;
        }
        let total: f64 = readings.iter().map(|(_, weight)| weight).sum();
        let mut found = found.into_iter();
        for (at, word) in words.iter().enumerate() {
            for analysis in word {
                let having = readings
                    .iter()
                    .filter(|(chosen, _)| chosen[at] == *analysis);
                let mass = having.map(|(_, weight)| weight).sum::<f64>() / total;
                assert!(
                    (found.next().unwrap() - mass).abs() < 1e-4,
                    "{lines}{input}"
                );
            }
        }
    }
    assert!(narrowed > 100, "only {narrowed} cases removed anything");
}

#[test]
fn a_scan_goes_any_distance_and_stops_at_its_barrier() {
    let gap = "^x/x<adv>$ ".repeat(30);
    let (kept, pruned) = ("^a/a<n>/a<v>$ ", "^a/a<n>⟦/a<v>⟧$ ");
    for offset in ["*-1", "-1*"] {
        removes_by(
            &format!("remove v if {offset} det barrier cm"),
            &format!("{kept}^la/la<det>$ {gap}{pruned}^,/,<cm>$ {gap}{kept}"),
        );
    }
}

#[test]
fn a_long_ambiguous_sentence_is_counted_whichever_way_the_scans_go() {
    let rules = [
        "prefer 2: a if *1 b barrier c",
        "prefer 3: b if not *-1 a barrier c",
        "remove c if *1 a barrier c and 1 b",
    ];
    for (length, scans) in [(64, 3), (100, 1)] {
        let grammar = uqt(&rules[..scans].join("\n"));
        let input = "^x/x<a>/x<b>/x<c>/x<d>$ ".repeat(length);
        filtered(
            &grammar,
            &input,
            options(|options| options.keep = Keep::Best),
        );
        let mut sentences = grammar.read_stream(input.as_bytes(), None).unwrap();
        let count = sentences
            .next()
            .unwrap()
            .unwrap()
            .parse()
            .unwrap()
            .count()
            .unwrap();
        assert!(count.to_string().len() > length / 2);
    }
}

#[test]
fn a_sentence_with_too_many_open_scans_is_copied_and_the_next_is_filtered() {
    let rule = |at| {
        format!(
            "remove t{at} if *-1 t{} barrier t{}\n",
            (at + 1) % 8,
            (at + 3) % 8
        )
    };
    let rules: String = (0..8).map(rule).collect();
    let mut limits = Limits::default();
    limits.counting_steps = 20_000;
    let mut grammar = uqt(&rules);
    grammar.set_limits(limits);
    let analyses: String = (0..8).map(|at| format!("/x<t{at}>")).collect();
    let dense = format!("^x{analyses}$ ").repeat(50);
    let input = format!("{dense}^./.<sent>$ ^x/x<t1>$ ^x/x<t0>/x<n>$");
    let run = Run::new(&grammar, input.as_bytes(), options(|_| {}));
    assert_eq!(run.text(), input.replace("/x<t0>/x<n>", "/x<n>"));
    assert_eq!(run.reports.len(), 1);
    assert!(
        run.reports[0].contains("counting-steps"),
        "{:?}",
        run.reports
    );
}

#[test]
fn reasons_name_the_rule_that_scanned() {
    let reasons = options(|options| (options.keep, options.reasons) = (Keep::Best, true));
    let input = "^x/x<a>/x<d>$ ^x/x<b>/x<d>/x<e>$ ^y/y<c>$";
    let marked = |rules| filtered(&uqt(rules), input, reasons);
    let hard = marked("remove e if *-1 a\nremove c if *-1 a");
    assert!(hard.contains("¬x<a><REMOVE:line_2:"), "{hard}");
    let soft = marked("prefer 0.1: c if *-1 a");
    assert!(soft.contains("¬x<a><REMOVE:mass=0.0909:line_1:"), "{soft}");
}

#[test]
fn a_scan_that_leaves_no_reading_frees_only_the_words_that_it_links() {
    removes_by(
        "remove c if *-1 a | b barrier z\nremove v if -1 z",
        "^x/x<a>/x<b>$ ^x/x<d>/x<a>$ ^y/y<c>$ ^z/z<z>$ ^a/a<n>⟦/a<v>⟧$ \
         ^./.<sent>$ ^x⟦/x<a>⟧/x<d>$ ^y/y<c>$",
    );
}

#[test]
fn facts_go_through_a_scan_in_both_directions_and_come_back() {
    let grammar = uqt("word D | P: le\nword A | X: beau\nword N | V: porte\n\
                       remove V if *-1 D barrier X");
    let mut solver = grammar.parse("le beau beau porte").unwrap();
    let verb = solver.tell("w3.cat = V").unwrap();
    solver.tell("w1.cat = A").unwrap();
    solver.tell("w2.cat = A").unwrap();
    assert_eq!(solver.values("w0.cat").unwrap(), ["P"]);
    let why = solver.why("w0.cat = D").unwrap().to_string();
    assert!(why.contains("line 4: remove V if *-1 D barrier X"), "{why}");
    solver.retract(verb).unwrap();
    assert_eq!(solver.count().unwrap(), 3);
}
