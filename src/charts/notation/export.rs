//! Writing a forest as a grammar: Dymetman's grammar specialised to one input.

use std::fmt::Write;

use hashbrown::HashMap;

use super::{cfg, printed};
use crate::base::{Error, Result};
use crate::charts::parser::context_free::terminal;
use crate::charts::structure::feature_forest::FeatureForest;
use crate::charts::structure::forest::{Alternative, Daughter, Forest, Packed};
use crate::solver::Solver;

/// A long rule can split in exponentially many ways. If spelling them out would add more rules than
/// this, parts keep symbols of their own.
const MOST_EXPANSIONS: f64 = 100_000.0;

impl Solver {
    /// The grammar specialised to this sentence or lattice and narrowed by the live facts, in the
    /// notation of the grammar that parsed it. covary and NLTK both load it, and it gives exactly
    /// the readings that are left. Labels that NLTK prints but cannot read, such as `PRP$`, stay as
    /// they are, for covary alone to load.
    ///
    /// Each label carries its span, as in `NP<2-7>`, or `NP_2_7` in an `.fcfg`. In a `.pcfg`, each
    /// reading keeps its [`probability`](crate::Reading::probability).
    ///
    /// # Errors
    /// If there is no reading, unless an NLTK grammar made the problem, and as for
    /// [`count`](Self::count).
    pub fn specialised_grammar(&self) -> Result<String> {
        if let Some(forest) = self.structure::<Forest>() {
            return Ok(write(forest, &self.narrowed(forest)?));
        }
        if let Some(features) = self.structure::<FeatureForest>() {
            return features.specialise(&self.narrowed(features.forest())?, self.budget());
        }
        Err(Error::invalid("this problem has no specialised grammar")
            .with_hint("parse a sentence with a .cfg, .pcfg or .fcfg grammar"))
    }

    /// The forest to export, which has a tree.
    pub(crate) fn narrowed(&self, forest: &Forest) -> Result<Packed> {
        let narrowed = self.survey(|survey| forest.narrowed(survey, self.budget()))??;
        if narrowed.is_empty() {
            let error = Error::invalid("there is no reading, and so no grammar to write");
            return Err(match self.diagnosis() {
                Some(hint) => error.with_hint(hint),
                None => error,
            });
        }
        Ok(narrowed)
    }
}

/// A right side in which parts are spelt out.
#[derive(Clone)]
struct RightSide {
    daughters: Vec<Daughter>,
    probability: f64,
}

fn write(forest: &Forest, narrowed: &Packed) -> String {
    let mut expansions: Vec<Vec<RightSide>> = Vec::new();
    let is_affordable = added_rules(narrowed) <= MOST_EXPANSIONS;
    let is_spelt_out = |node: u32| is_affordable && narrowed.node(node).is_part;
    for node in narrowed.ids() {
        let expand = |alternative: &Alternative| {
            let mut ways = vec![RightSide {
                daughters: Vec::new(),
                probability: alternative.weight,
            }];
            for &daughter in narrowed.daughters(alternative) {
                match daughter.node().filter(|&part| is_spelt_out(part)) {
                    Some(part) => ways = concatenations(&ways, &expansions[part as usize]),
                    None => {
                        for way in &mut ways {
                            way.daughters.push(daughter);
                        }
                    }
                }
            }
            ways
        };
        let ways = narrowed.alternatives(node).iter().flat_map(expand);
        expansions.push(ways.collect());
    }

    let symbols = symbols(forest, narrowed);
    let start = &symbols[symbols.len() - 1];
    let (mut text, quoted): (_, fn(&str) -> String) = if is_plain(forest, &symbols) {
        (format!("%start {start}\n"), terminal)
    } else {
        let written = narrowed.ids().filter(|&node| !is_spelt_out(node));
        let rules: usize = written.map(|node| expansions[node as usize].len()).sum();
        (printed::header(rules, start), printed::word)
    };
    for node in narrowed.ids().rev().filter(|&node| !is_spelt_out(node)) {
        for side in &expansions[node as usize] {
            _ = write!(text, "{} ->", symbols[node as usize]);
            for daughter in &side.daughters {
                _ = match *daughter {
                    Daughter::Node(node) => write!(text, " {}", symbols[node as usize]),
                    Daughter::Word(word) => {
                        write!(text, " {}", quoted(&forest.lattice().word(word).text))
                    }
                };
            }
            if forest.parse().is_probabilistic {
                _ = write!(text, " [{}]", side.probability.min(1.0));
            }
            text.push('\n');
        }
    }
    text
}

/// Whether NLTK's own notation can say it all. It has no escapes, and few signs in a label.
fn is_plain(forest: &Forest, symbols: &[String]) -> bool {
    let needs_escape =
        |word: &str| word.contains('\n') || (word.contains('\'') && word.contains('"'));
    let mut words = forest.lattice().words().iter();
    symbols.iter().all(|symbol| cfg::is_plain_label(symbol))
        && !words.any(|word| needs_escape(&word.text))
}

/// How many more right sides there are with the parts spelt out.
fn added_rules(forest: &Packed) -> f64 {
    let mut ways = Vec::new();
    let mut added = 0.0;
    for node in forest.ids() {
        let spellings = |alternative| {
            forest
                .daughter_nodes(alternative)
                .filter(|&node| forest.node(node).is_part)
                .map(|part| ways[part as usize])
                .product::<f64>()
        };
        let spelt: f64 = forest.alternatives(node).iter().map(spellings).sum();
        added += spelt - forest.alternatives(node).len() as f64;
        ways.push(spelt);
    }
    added
}

fn concatenations(firsts: &[RightSide], seconds: &[RightSide]) -> Vec<RightSide> {
    let join = |first: &RightSide, second: &RightSide| RightSide {
        daughters: [&first.daughters[..], &second.daughters].concat(),
        probability: first.probability * second.probability,
    };
    firsts
        .iter()
        .flat_map(|first| seconds.iter().map(move |second| join(first, second)))
        .collect()
}

/// A symbol for each node: `NP<2-7>`, then `NP<2-7-2>` and so on for its copies, and `NP<2-5-part>`
/// for a part.
fn symbols(forest: &Forest, narrowed: &Packed) -> Vec<String> {
    let mut copies = HashMap::new();
    let mut symbols = vec![String::new(); narrowed.ids().count()];
    for (symbol, node) in symbols.iter_mut().rev().zip(narrowed.ids().rev()) {
        let node = narrowed.node(node);
        let copy = copies
            .entry((node.label, node.span(), node.is_part))
            .or_insert(0);
        *copy += 1;
        let label = forest.parse().labels.text(node.label);
        let part = if node.is_part { "-part" } else { "" };
        *symbol = format!("{label}<{}-{}{part}", node.start, node.end);
        if *copy > 1 {
            _ = write!(symbol, "-{copy}");
        }
        symbol.push('>');
    }
    symbols
}
