//! Every printed value and category reads back as itself.

use covary::{Grammar, Notation};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{count, count_with, readings};

/// Writes random values. Those of a rule with daughters use its variables.
struct Author {
    random: Rng,
    is_drt: bool,
    variables: &'static [&'static str],
}

impl Author {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn several(&mut self, mut one: impl FnMut(&mut Self) -> String) -> Vec<String> {
        (0..self.random.usize(..3)).map(|_| one(self)).collect()
    }

    fn term(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        let variable = self.pick(&["x", "x", "y", "z1", "e", "P"]);
        let function = self.pick(self.variables);
        match self.random.u8(..if depth == 0 { 3 } else { 12 }) {
            0 => self.pick(&["mara", "2", "né", "prop"]).into(),
            1 => variable.into(),
            2 => function.into(),
            3 => format!("-({})", self.term(below)),
            4 => {
                let binder = self.pick(&["\\", "\\", "all ", "exists ", "iota "]);
                format!("({binder}{variable}.({}))", self.term(below))
            }
            5 => format!("{function}({})", self.term(below)),
            6 => format!("see({},{})", self.term(below), self.term(below)),
            7 => format!("((\\R.(R({})))({}))", self.term(below), self.term(below)),
            8 | 9 if self.is_drt => {
                let referents = self.several(|author| author.pick(&["x", "y", "e"]).into());
                let conditions = self.several(|author| author.term(below));
                format!("DRS([{}],[{}])", referents.join(","), conditions.join(","))
            }
            10 if self.is_drt => format!("({} + {})", self.term(below), self.term(below)),
            _ => {
                let connective = self.pick(&["&", "|", "->", "<->", "=", "!="]);
                format!("(({}) {connective} {})", self.term(below), self.term(below))
            }
        }
    }

    fn value(&mut self, depth: u32) -> String {
        const ATOMS: &[&str] = &[
            "sg", "x", "all", "-3", "1", "True", "False", "None", "''", "'a b'", "'-'", "'٣'",
            "'_'", "'?v'", r"'\'>\n'",
        ];
        let below = depth.saturating_sub(1);
        let members = |author: &mut Self| author.several(|author| author.value(below));
        match self.random.u8(..if depth == 0 { 4 } else { 12 }) {
            0 | 1 => self.pick(ATOMS).into(),
            2 => self.pick(self.variables).into(),
            3..=7 => format!("<{}>", self.term(depth + 1)),
            8 => format!("({})", members(self).join(self.pick(&[",", "+"]))),
            9 => format!("{{{}}}", members(self).join(self.pick(&[",", "+"]))),
            10 => format!("[{},{}]", self.pick(self.variables), self.value(below)),
            _ => {
                let name = self.pick(&["", "NP", "संधि"]);
                format!(
                    "{name}[f={}]{}",
                    self.value(below),
                    self.pick(&["", "/PP[+g]"])
                )
            }
        }
    }

    fn grammar(&mut self) -> String {
        let mut rules = String::from("%start S\n");
        for word in ["a", "b"] {
            rules += &format!("A[v={}] -> '{word}'\n", self.value(2));
        }
        self.variables = &["?a", "?b"];
        rules += &format!("S[v={}] -> A[v=?a] A[v=?b]\n", self.value(2));
        if self.is_drt {
            rules += "A[v=<DRS([],[])>] -> 'c'";
        }
        rules
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn what_is_printed_holds_as_a_fact(seed: u64, is_drt: bool, sentence in prop::sample::select(&["a b", "a a"][..])) {
        let mut author = Author { random: Rng::with_seed(seed), is_drt, variables: &["Q", "?c"] };
        let rules = author.grammar();
        let solver = Grammar::from_text(&rules, Notation::Fcfg)?.parse(sentence)?;
        prop_assert_eq!(count(&solver), "1");
        let mut facts = readings(&solver);
        for path in ["S[0..2].v", "A[0..1].v"] {
            facts.push(format!("{path} = {}", solver.values(path)?.concat()));
        }
        for fact in facts {
            prop_assert_eq!(count_with(&solver, &fact), "1", "{}\nin\n{}", fact, rules);
        }
    }
}
