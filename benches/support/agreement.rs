//! Agreement networks: each word is one disjunction of analyses, the words of a phrase agree, and
//! selection rules link neighbouring phrases.

use std::fmt::{self, Write};
use std::io::BufReader;
use std::path::Path;

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Feature {
    Case,
    Gender,
    Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Atom {
    Nom,
    Acc,
    Dat,
    Gen,
    Masc,
    Fem,
    Neut,
    Sg,
    Pl,
}

pub const FEATURES: [(Feature, &[Atom]); 3] = [
    (Feature::Case, &[Atom::Nom, Atom::Acc, Atom::Dat, Atom::Gen]),
    (Feature::Gender, &[Atom::Masc, Atom::Fem, Atom::Neut]),
    (Feature::Number, &[Atom::Sg, Atom::Pl]),
];

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum Relation {
    #[serde(rename = "=")]
    Is,
    #[serde(rename = "!=")]
    IsNot,
}

/// A word's feature has, or lacks, a value.
#[derive(Clone, Copy, Deserialize)]
pub struct Test(pub u32, pub Feature, pub Relation, pub Atom);

#[derive(Default, Deserialize)]
pub struct Network {
    pub words: Vec<Box<[[Atom; 3]]>>,
    /// A word, an earlier word, and the feature that they share. Sorted by the first word.
    pub equalities: Vec<(u32, u32, Feature)>,
    pub rules: Vec<(Test, Test)>,
    pub facts: Vec<Test>,
}

impl Network {
    /// Reads `network.json` from a folder. A number, or nothing, generates a network of that many
    /// words.
    pub fn from_argument(argument: Option<&String>) -> Self {
        let folder = argument.map_or("100000", String::as_str);
        if let Some(words) = folder.parse().ok().filter(|_| !Path::new(folder).is_dir()) {
            return Self::generate(words);
        }
        let file = std::fs::File::open(Path::new(folder).join("network.json"))
            .expect("the folder should hold network.json");
        serde_json::from_reader(BufReader::new(file))
            .expect("network.json should describe a network")
    }

    /// Sentences of six phrases. One hidden analysis of each phrase meets all the rules and facts.
    fn generate(words: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let analysis = |random: &mut fastrand::Rng| {
            FEATURES.map(|(_, atoms)| atoms[random.usize(..atoms.len())])
        };
        let true_test = |random: &mut fastrand::Rng, word: u32, hidden: [Atom; 3]| {
            let (feature, atoms) = FEATURES[random.usize(..3)];
            let atom = atoms[random.usize(..atoms.len())];
            Test(
                word,
                feature,
                if hidden[feature as usize] == atom {
                    Relation::Is
                } else {
                    Relation::IsNot
                },
                atom,
            )
        };
        let mut network = Self::default();
        for phrase in 0.. {
            let first = network.words.len();
            if first == words {
                break;
            }
            let common = [(); 3].map(|()| analysis(&mut random));
            for word in first as u32..words.min(first + random.usize(2..=5)) as u32 {
                let mut analyses: Vec<_> = (0..random.usize(..6))
                    .map(|_| analysis(&mut random))
                    .chain(common)
                    .collect();
                analyses.sort_by_key(|analysis| analysis.map(|atom| atom as u8));
                analyses.dedup();
                network.words.push(analyses.into());
                network.equalities.extend(
                    FEATURES
                        .iter()
                        .filter(|_| word > first as u32)
                        .map(|(feature, _)| (word, word - 1, *feature)),
                );
                network.facts.push(true_test(&mut random, word, common[0]));
            }
            if phrase % 6 > 0 {
                let (feature, before) = (FEATURES[random.usize(..3)].0, &network.words[first - 1]);
                let condition = Test(
                    first as u32 - 1,
                    feature,
                    Relation::Is,
                    before[random.usize(..before.len())][feature as usize],
                );
                network
                    .rules
                    .push((condition, true_test(&mut random, first as u32, common[0])));
            }
        }
        random.shuffle(&mut network.facts);
        network
    }

    /// The network in the `.cd` notation.
    pub fn description(&self) -> String {
        let mut text = String::new();
        for (word, analyses) in self.words.iter().enumerate() {
            let entries = FEATURES.map(|(feature, _)| {
                let atoms: Vec<_> = analyses
                    .iter()
                    .map(|analysis| lower(analysis[feature as usize]))
                    .collect();
                format!("{}: {{W{word}: {}}}", lower(feature), atoms.join(" | "))
            });
            _ = writeln!(text, "w{word} = [{}]", entries.join(", "));
        }
        self.equalities
            .iter()
            .for_each(|(a, b, feature)| _ = writeln!(text, "w{a}.{0} = @w{b}.{0}", lower(feature)));
        self.rules
            .iter()
            .for_each(|(condition, then)| _ = writeln!(text, "if {condition} then {then}"));
        text
    }
}

fn lower(name: impl fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(word, feature, relation, atom) = self;
        write!(
            f,
            "w{word}.{} {} {}",
            lower(feature),
            if *relation == Relation::Is { "=" } else { "!=" },
            lower(atom)
        )
    }
}
