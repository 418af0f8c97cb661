//! Small random grammars, as data and as `.uqt` text.

use std::fmt::{self, Display, Write};

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

pub const CATEGORIES: &[&str] = &["A", "B", "C"];
pub const PHRASES: &[&str] = &["X", "Y", "Z"];
const LABELS: &[&str] = &["A", "B", "C", "X", "Y", "Z"];
pub const VALUES: &[&str] = &["m", "f"];
const ROLES: &[&str] = &["p", "q"];
pub const WORDS: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Analysis {
    pub category: &'static str,
    /// The values of the one feature, `g`. With none, the analysis lacks it.
    pub values: Vec<&'static str>,
    pub weight: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    /// With none, any word will do.
    pub labels: Vec<&'static str>,
    pub value: Option<&'static str>,
    pub is_negated: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attach {
    pub dependent: Test,
    pub is_before: bool,
    pub host: Test,
    pub role: &'static str,
    pub agrees: bool,
    pub within: Option<usize>,
    pub weight: f64,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub offset: isize,
    /// Empty, `can`, `cannot` or `only`.
    pub quantifier: &'static str,
    pub test: Test,
    pub agrees: Option<bool>,
}

#[derive(Clone, Debug)]
pub enum Action {
    Remove,
    Select,
    Prefer(f64),
}

#[derive(Clone, Debug)]
pub struct Model {
    pub lexicon: Vec<Vec<Analysis>>,
    /// Each with whether it is headless.
    pub projections: Vec<(Test, &'static str, bool)>,
    /// A label, the conjunction's category, and whether the conjuncts agree with it.
    pub coordination: Option<(&'static str, &'static str, bool)>,
    pub attachments: Vec<Attach>,
    pub once: Option<&'static str>,
    pub need: Option<(&'static str, Test)>,
    /// Whether `p` comes before `q`, if they have an order.
    pub order: Option<bool>,
    pub roots: Vec<(Test, f64)>,
    pub is_chunked: bool,
    pub rules: Vec<(Action, Test, Vec<Condition>)>,
}

fn weight() -> impl Strategy<Value = f64> {
    select(&[1.0, 1.0, 0.5, 3.0][..])
}

fn test(labels: &'static [&'static str], most: usize) -> impl Strategy<Value = Test> {
    (
        subsequence(labels, 0..=most),
        weighted(0.15, select(VALUES)),
        proptest::bool::weighted(0.1),
    )
        .prop_map(|(labels, value, is_negated)| Test {
            labels,
            value,
            is_negated,
        })
}

fn analyses() -> impl Strategy<Value = Vec<Analysis>> {
    let analysis = (select(CATEGORIES), subsequence(VALUES, 0..=2), weight());
    vec(
        analysis.prop_map(|(category, values, weight)| Analysis {
            category,
            values,
            weight,
        }),
        1..=2,
    )
}

fn attach() -> impl Strategy<Value = Attach> {
    let options = (
        select(ROLES),
        any::<bool>(),
        weighted(0.2, 1..3_usize),
        weight(),
    );
    (test(LABELS, 4), any::<bool>(), test(PHRASES, 2), options).prop_map(
        |(dependent, is_before, host, (role, agrees, within, weight))| Attach {
            dependent,
            is_before,
            host,
            role,
            agrees,
            within,
            weight,
        },
    )
}

fn rule() -> impl Strategy<Value = (Action, Test, Vec<Condition>)> {
    let quantifier = select(&["", "", "", "can", "cannot", "only"][..]);
    let condition = (
        -2..=2_isize,
        quantifier,
        test(CATEGORIES, 2),
        weighted(0.3, any::<bool>()),
    )
        .prop_map(|(offset, quantifier, test, agrees)| Condition {
            offset,
            quantifier,
            test,
            agrees,
        });
    let action = select(vec![
        Action::Remove,
        Action::Select,
        Action::Prefer(0.2),
        Action::Prefer(4.0),
    ]);
    (action, test(CATEGORIES, 2), vec(condition, 1..=2))
}

pub fn model() -> impl Strategy<Value = Model> {
    let projection = (
        prop_oneof![test(CATEGORIES, 2), test(LABELS, 3)],
        select(&["X", "X", "Y", "Z"][..]),
        proptest::bool::weighted(0.2),
    );
    let coordination = weighted(0.5, (select(PHRASES), select(CATEGORIES), any::<bool>()));
    let valency = (
        weighted(0.4, select(ROLES)),
        weighted(0.3, (select(ROLES), test(PHRASES, 1))),
        weighted(0.4, any::<bool>()),
    );
    let phrases = (
        vec(projection, 2..=3),
        coordination,
        vec(attach(), 2..=4),
        valency,
    );
    (
        vec(analyses(), WORDS),
        phrases,
        vec((test(PHRASES, 2), weight()), 1..=2),
        proptest::bool::weighted(0.3),
        vec(rule(), 0..=2),
    )
        .prop_map(
            |(
                lexicon,
                (projections, coordination, attachments, (once, need, order)),
                roots,
                is_chunked,
                rules,
            )| {
                let has = |role: &str| attachments.iter().any(|attach| attach.role == role);
                Model {
                    once: once.filter(|role| has(role)),
                    need: need.filter(|need| has(need.0)),
                    order: order.filter(|_| ROLES.iter().all(|role| has(role))),
                    lexicon,
                    projections,
                    coordination,
                    attachments,
                    roots,
                    is_chunked,
                    rules,
                }
            },
        )
}

impl Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labels = if self.labels.is_empty() {
            "_".into()
        } else {
            self.labels.join(" | ")
        };
        let value = self
            .value
            .map(|value| format!("[g={value}]"))
            .unwrap_or_default();
        write!(
            f,
            "{}({labels}){value}",
            if self.is_negated { "!" } else { "" }
        )
    }
}

fn only_if(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

impl Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // So that facts may name every label and value.
        writeln!(f, "word A[g=m|f] | B | C: spare")?;
        writeln!(f, "tag m = [g=m]\ntag f = [g=f]\ntag mf = [g=m|f]")?;
        PHRASES
            .iter()
            .try_for_each(|label| writeln!(f, "project \"never\" -> {label}"))?;
        for (word, analyses) in self.lexicon.iter().enumerate() {
            for (
                at,
                Analysis {
                    category,
                    values,
                    weight,
                },
            ) in analyses.iter().enumerate()
            {
                let feature = if values.is_empty() {
                    String::new()
                } else {
                    format!(", g={}", values.join("|"))
                };
                writeln!(
                    f,
                    "word {category}[lemma={at}{feature}] weight {weight}: t{word}"
                )?;
            }
        }
        for (test, label, is_headless) in &self.projections {
            writeln!(
                f,
                "project {test} -> {label}{}",
                only_if(*is_headless, " headless")
            )?;
        }
        if let Some((label, category, agrees)) = self.coordination {
            writeln!(
                f,
                "coordinate {label} with {category}{}",
                only_if(agrees, " agree g")
            )?;
        }
        for Attach {
            dependent,
            is_before,
            host,
            role,
            agrees,
            within,
            weight,
        } in &self.attachments
        {
            let (side, agree) = (
                if *is_before { "before" } else { "after" },
                only_if(*agrees, " agree g"),
            );
            let within = within
                .map(|words| format!(" within {words}"))
                .unwrap_or_default();
            writeln!(
                f,
                "attach {dependent} {side} {host} as {role}{agree}{within} weight {weight}"
            )?;
        }
        self.once
            .iter()
            .try_for_each(|role| writeln!(f, "once {role}"))?;
        self.need
            .iter()
            .try_for_each(|(role, test)| writeln!(f, "need {role}: {test}"))?;
        self.order.iter().try_for_each(|&is_plain| {
            writeln!(f, "order {}", if is_plain { "p q" } else { "q p" })
        })?;
        for (test, weight) in &self.roots {
            writeln!(
                f,
                "{} {test} weight {weight}",
                if self.is_chunked { "chunk" } else { "root" }
            )?;
        }
        for (action, test, conditions) in &self.rules {
            match action {
                Action::Remove => write!(f, "remove {test}"),
                Action::Select => write!(f, "select {test}"),
                Action::Prefer(weight) => write!(f, "prefer {weight}: {test}"),
            }?;
            for (
                at,
                Condition {
                    offset,
                    quantifier,
                    test,
                    agrees,
                },
            ) in conditions.iter().enumerate()
            {
                let agreement = agrees.map_or("", |agrees| {
                    if agrees {
                        " agreeing g"
                    } else {
                        " disagreeing g"
                    }
                });
                write!(
                    f,
                    " {} {offset} {quantifier} {test}{agreement}",
                    if at == 0 { "if" } else { "and" }
                )?;
            }
            f.write_char('\n')?;
        }
        Ok(())
    }
}
