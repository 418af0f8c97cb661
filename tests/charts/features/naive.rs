//! The oracle: random feature grammars, every derivation of their backbones, and plain unification.
//! Of the rules that come out alike over the same daughters, only the first makes a derivation.

use std::collections::BTreeMap;
use std::fmt;

use fastrand::Rng;

/// A daughter has a later label than its mother, unless a sister of it covers a word. Only the last
/// can be empty.
pub const LABELS: [&str; 4] = ["S", "A", "B", "E"];
const EMPTY: usize = 3;
pub const FEATURES: [&str; 3] = ["f", "g", "h"];
const SLASH: &str = "~";
const MOST_DERIVATIONS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Atom(&'static str),
    Variable(usize),
    Structure(Vec<(&'static str, Value)>),
    Pair(usize, usize),
}

#[derive(Clone, Debug, PartialEq)]
struct Category {
    label: usize,
    features: Value,
    gap: Option<Value>,
}

#[derive(Clone, Debug, PartialEq)]
struct Rule {
    mother: Category,
    /// Categories, or else words.
    daughters: Vec<Result<Category, &'static str>>,
}

#[derive(Clone, Debug)]
pub struct Rules(Vec<Rule>);

fn structure(random: &mut Rng, depth: usize, variables: u32) -> Value {
    let mut features = Vec::new();
    for feature in FEATURES {
        features.push(match random.u32(..100) {
            _ if random.u32(..100) < 40 + 10 * depth as u32 => continue,
            roll if roll < variables => (feature, Value::Variable(random.usize(..3))),
            _ if depth < 2 && random.u32(..5) < 2 => {
                (feature, structure(random, depth + 1, variables))
            }
            _ => (feature, Value::Atom(["a", "a", "b"][random.usize(..3)])),
        });
    }
    Value::Structure(features)
}

fn category(random: &mut Rng, label: usize, variables: u32) -> Category {
    let gap = (label != 0 && random.u32(..16) == 0).then(|| structure(random, 1, variables));
    Category {
        label,
        features: structure(random, 0, variables),
        gap,
    }
}

impl Value {
    fn replace(&mut self, variable: usize, value: &Self) {
        match self {
            Self::Variable(found) if *found == variable => *self = value.clone(),
            Self::Structure(features) => {
                for (_, inner) in features {
                    inner.replace(variable, value);
                }
            }
            _ => {}
        }
    }

    /// Adds the variables that are new, in the order in which NLTK unifies them.
    fn list_variables(&self, listed: &mut Vec<usize>) {
        match self {
            Self::Variable(variable) if !listed.contains(variable) => listed.push(*variable),
            Self::Structure(features) => {
                for (_, inner) in features {
                    inner.list_variables(listed);
                }
            }
            _ => {}
        }
    }
}

impl Rule {
    /// A copy in which one variable has become something else, perhaps only in the mother.
    fn twin(&self, random: &mut Rng) -> Self {
        let variable = random.usize(..3);
        let value = match random.u32(..5) {
            0 | 1 => Value::Atom("a"),
            2 | 3 => Value::Variable(random.usize(..3)),
            _ => structure(random, 2, 30),
        };
        let mut twin = self.clone();
        twin.mother.features.replace(variable, &value);
        if random.u32(..4) > 0 {
            for daughter in twin.daughters.iter_mut().flatten() {
                daughter.features.replace(variable, &value);
            }
        }
        twin
    }

    /// Its labels and words.
    fn backbone(&self) -> (usize, Vec<Option<usize>>) {
        let daughters = self.daughters.iter();
        let labels = daughters.map(|daughter| Some(daughter.as_ref().ok()?.label));
        (self.mother.label, labels.collect())
    }
}

impl Rules {
    pub fn random(random: &mut Rng) -> Self {
        let mut rules = Vec::new();
        for label in [0, 0, 0, 1, 1, 2, 1, 1, 2, 2, 0, EMPTY, EMPTY] {
            let shape: Vec<Option<usize>> = match random.u32(..6) {
                _ if label == EMPTY => vec![],
                _ if rules.len() >= 6 => vec![None],
                0 if label < 2 => vec![Some(random.usize(label + 1..EMPTY))],
                1 => vec![Some(random.usize(..EMPTY)), Some(EMPTY), None],
                2 => vec![
                    Some(EMPTY),
                    Some(random.usize(1..EMPTY)),
                    Some(random.usize(..EMPTY)),
                    Some(EMPTY),
                ],
                _ => vec![Some(random.usize(..EMPTY)), Some(random.usize(..EMPTY))],
            };
            let mut mother = category(random, label, if shape.len() > 1 { 65 } else { 35 });
            if let Value::Structure(features) = &mut mother.features
                && features.iter().all(|(feature, _)| *feature != "h")
                && random.u32(..6) == 0
            {
                features.push(("h", Value::Pair(random.usize(..3), random.usize(..3))));
            }
            let daughter =
                |label: Option<usize>| label.map(|label| category(random, label, 80)).ok_or("w");
            let rule = Rule {
                mother,
                daughters: shape.into_iter().map(daughter).collect(),
            };
            rules.extend(Some(rule).filter(|rule| !rules.contains(rule)));
        }
        for _ in 0..2 {
            let twin = rules[random.usize(..6)].twin(random);
            if !rules.contains(&twin) {
                rules.insert(random.usize(..rules.len()), twin);
            }
        }
        Self(rules)
    }

    /// What comes of `words` times the word `w`. `None` if the derivations are too many.
    pub fn parse(&self, words: usize) -> Option<Outcome> {
        let mut outcome = Outcome::default();
        for derivation in self.derive(0, 0, words)? {
            let mut reading = Reading::default();
            if reading.build(self, &derivation).is_none() {
                outcome.failed += 1;
            } else if self.has_earlier_twin(&derivation) {
                outcome.merged += 1;
            } else {
                outcome.readings.push(reading);
            }
        }
        Some(outcome)
    }

    /// Whether an earlier rule comes out like one that `derivation` uses, over the same daughters.
    fn has_earlier_twin(&self, derivation: &Derivation) -> bool {
        let Derivation {
            rule, daughters, ..
        } = derivation;
        let edge = |rule: &Rule| Reading::default().edge(self, rule, daughters);
        let used = &self.0[*rule];
        let mut earlier = self.0[..*rule].iter();
        earlier.any(|rule| rule.backbone() == used.backbone() && edge(rule) == edge(used))
            || daughters
                .iter()
                .any(|daughter| self.has_earlier_twin(daughter))
    }

    fn derive(&self, label: usize, start: usize, end: usize) -> Option<Vec<Derivation>> {
        let mut all = Vec::new();
        for (rule, written) in self
            .0
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.mother.label == label)
        {
            let sequences = self.sequences(&written.daughters, start, end)?;
            all.extend(sequences.into_iter().map(|daughters| Derivation {
                rule,
                span: (start, end),
                daughters,
            }));
        }
        Some(all).filter(|all| all.len() <= MOST_DERIVATIONS)
    }

    fn sequences(
        &self,
        daughters: &[Result<Category, &str>],
        start: usize,
        end: usize,
    ) -> Option<Vec<Vec<Derivation>>> {
        let Some((first, rest)) = daughters.split_first() else {
            return Some(vec![vec![]; usize::from(start == end)]);
        };
        let is_solid = |daughter: &Result<Category, &str>| {
            !daughter
                .as_ref()
                .is_ok_and(|category| category.label == EMPTY)
        };
        let (mut all, needed) = (
            Vec::new(),
            rest.iter().filter(|daughter| is_solid(daughter)).count(),
        );
        for middle in
            (start + usize::from(is_solid(first))..=end).filter(|middle| middle + needed <= end)
        {
            let heads = match first {
                Ok(category) => self
                    .derive(category.label, start, middle)?
                    .into_iter()
                    .map(|head| vec![head])
                    .collect(),
                Err(_) => vec![vec![]; usize::from(middle == start + 1)],
            };
            for tail in if heads.is_empty() {
                Vec::new()
            } else {
                self.sequences(rest, middle, end)?
            } {
                all.extend(heads.iter().map(|head| [&head[..], &tail].concat()));
                Some(()).filter(|()| all.len() <= MOST_DERIVATIONS)?;
            }
        }
        Some(all)
    }
}

#[derive(Default)]
pub struct Outcome {
    pub readings: Vec<Reading>,
    /// How many derivations have a clash.
    pub failed: usize,
    /// How many come out like one of the readings.
    pub merged: usize,
}

#[derive(Clone)]
struct Derivation {
    rule: usize,
    span: (usize, usize),
    daughters: Vec<Derivation>,
}

#[derive(Clone, Debug, PartialEq)]
enum Node {
    Open,
    Atom(&'static str),
    Structure(BTreeMap<&'static str, usize>),
    Pair(usize, usize),
    Forward(usize),
}

#[derive(Default)]
pub struct Reading {
    nodes: Vec<Node>,
    /// Each as a fact names it, with its category.
    pub constituents: Vec<(String, usize)>,
}

impl Reading {
    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn find(&self, node: usize) -> usize {
        if let Node::Forward(next) = self.nodes[node] {
            self.find(next)
        } else {
            node
        }
    }

    fn value(&mut self, value: &Value, gap: Option<&Value>, variables: &[usize]) -> usize {
        match value {
            Value::Atom(atom) => self.add(Node::Atom(atom)),
            Value::Variable(variable) => variables[*variable],
            Value::Pair(a, b) => self.add(Node::Pair(variables[*a], variables[*b])),
            Value::Structure(features) => {
                let slash = self.value(gap.unwrap_or(&Value::Atom("none")), None, variables);
                let arcs = features
                    .iter()
                    .map(|(feature, value)| (*feature, self.value(value, None, variables)));
                let arcs = arcs.chain([(SLASH, slash)]).collect();
                self.add(Node::Structure(arcs))
            }
        }
    }

    fn category(&mut self, category: &Category, variables: &[usize]) -> usize {
        self.value(&category.features, category.gap.as_ref(), variables)
    }

    /// The variables of `rule`, as its daughters bind them.
    fn bind(&mut self, rules: &Rules, rule: &Rule, daughters: &[Derivation]) -> Option<[usize; 3]> {
        let variables = [(); 3].map(|()| self.add(Node::Open));
        for (wanted, daughter) in rule.daughters.iter().flatten().zip(daughters) {
            let wanted = self.category(wanted, &variables);
            let found = self.build(rules, daughter)?;
            self.unify(wanted, found)?;
        }
        Some(variables)
    }

    fn build(&mut self, rules: &Rules, derivation: &Derivation) -> Option<usize> {
        let rule = &rules.0[derivation.rule];
        let variables = self.bind(rules, rule, &derivation.daughters)?;
        let mother = self.category(&rule.mother, &variables);
        let (start, end) = derivation.span;
        let name = format!("{}[{start}..{end}]", LABELS[rule.mother.label]);
        self.constituents.push((name, mother));
        Some(mother)
    }

    /// What NLTK's chart knows a complete edge by: the rule as written, with its variables
    /// replaced.
    fn edge(&mut self, rules: &Rules, rule: &Rule, daughters: &[Derivation]) -> Option<String> {
        let variables = self.bind(rules, rule, daughters)?;
        let mut order = Vec::new();
        for daughter in rule.daughters.iter().flatten() {
            for value in daughter.gap.iter().chain([&daughter.features]) {
                value.list_variables(&mut order);
            }
        }
        // Variables that have been made one take the name of the last.
        let mut names = BTreeMap::new();
        for variable in (0..3).chain(order) {
            let node = self.find(variables[variable]);
            if self.nodes[node] == Node::Open {
                names.insert(node, format!("?v{variable}"));
            }
        }
        let mut text = String::new();
        for written in rule.daughters.iter().flatten().chain([&rule.mother]) {
            let category = self.category(written, &variables);
            text += &self.spell(category, &mut names, &mut Vec::new());
        }
        Some(text)
    }

    /// A value with all its sharing. `names` are those of open nodes, and `met` are the structures
    /// so far.
    fn spell(
        &self,
        node: usize,
        names: &mut BTreeMap<usize, String>,
        met: &mut Vec<usize>,
    ) -> String {
        let node = self.find(node);
        if let Some(number) = met.iter().position(|&other| other == node) {
            return format!("->{number}");
        }
        match &self.nodes[node] {
            Node::Atom(atom) => atom.to_string(),
            Node::Pair(a, b) => {
                // A pair has no identity, but it may hold itself.
                met.push(node);
                let at = met.len() - 1;
                let parts = [a, b].map(|part| self.spell(*part, names, met));
                met.remove(at);
                format!("({})", parts.join(","))
            }
            Node::Structure(arcs) => {
                met.push(node);
                let entries: Vec<_> = arcs
                    .iter()
                    .map(|(feature, value)| format!("{feature}={}", self.spell(*value, names, met)))
                    .collect();
                format!("[{}]", entries.join(","))
            }
            Node::Open | Node::Forward(_) => {
                let numbered = names.values().filter(|name| name.starts_with('#'));
                let fresh = format!("#{}", numbered.count());
                names.entry(node).or_insert(fresh).clone()
            }
        }
    }

    fn unify(&mut self, a: usize, b: usize) -> Option<()> {
        let (a, b) = (self.find(a), self.find(b));
        match (self.nodes[a].clone(), self.nodes[b].clone()) {
            _ if a == b => {}
            (Node::Open, _) => self.nodes[a] = Node::Forward(b),
            (Node::Structure(one), Node::Structure(other)) => {
                self.nodes[a] =
                    Node::Structure(other.clone().into_iter().chain(one.clone()).collect());
                self.nodes[b] = Node::Forward(a);
                for (feature, value) in other {
                    if let Some(&known) = one.get(feature) {
                        self.unify(known, value)?;
                    }
                }
            }
            (_, other) if other == Node::Open || self.is_same(a, b, 0) => {
                self.nodes[b] = Node::Forward(a)
            }
            _ => return None,
        }
        Some(())
    }

    fn is_same(&self, a: usize, b: usize, depth: usize) -> bool {
        let same = |a: &usize, b: &usize| self.is_same(*a, *b, depth + 1);
        match (&self.nodes[self.find(a)], &self.nodes[self.find(b)]) {
            _ if self.find(a) == self.find(b) || depth > 12 => true,
            (Node::Atom(a), Node::Atom(b)) => a == b,
            (Node::Pair(a, b), Node::Pair(c, d)) => same(a, c) && same(b, d),
            (Node::Structure(a), Node::Structure(b)) => {
                let fixed =
                    |arcs: &BTreeMap<&'static str, usize>| arcs.keys().copied().collect::<Vec<_>>();
                fixed(a) == fixed(b) && a.values().zip(b.values()).all(|(a, b)| same(a, b))
            }
            _ => false,
        }
    }

    /// The values that the constituents called `name` have at `path`. `None` if one is cyclic.
    pub fn values(&self, name: &str, path: &[&str]) -> Option<Vec<String>> {
        let follow = |&(_, category): &(String, usize)| {
            path.iter().try_fold(Some(category), |node, feature| {
                match node.map(|node| &self.nodes[self.find(node)]) {
                    None | Some(Node::Open) => Some(None),
                    Some(Node::Structure(arcs)) => Some(arcs.get(feature).copied()),
                    Some(_) => None,
                }
            })
        };
        let found = self
            .constituents
            .iter()
            .filter(|(other, _)| other == name)
            .filter_map(follow);
        found
            .map(|node| node.map_or(Some("_".into()), |node| self.text(node, 0)))
            .collect()
    }

    fn text(&self, node: usize, depth: usize) -> Option<String> {
        Some(match &self.nodes[self.find(node)] {
            _ if depth > 12 => return None,
            Node::Atom(atom) => atom.to_string(),
            Node::Pair(a, b) => format!(
                "({},{})",
                self.text(*a, depth + 1)?,
                self.text(*b, depth + 1)?
            ),
            Node::Structure(arcs) => {
                let fixed = arcs.iter().filter(|(feature, value)| {
                    **feature != SLASH && self.nodes[self.find(**value)] != Node::Open
                });
                let entries = fixed.map(|(feature, value)| {
                    Some(format!("{feature}={}", self.text(*value, depth + 1)?))
                });
                format!("[{}]", entries.collect::<Option<Vec<_>>>()?.join(","))
            }
            _ => "_".into(),
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => f.write_str(atom),
            Self::Variable(variable) => write!(f, "?v{variable}"),
            Self::Pair(a, b) => write!(f, "(?v{a}, ?v{b})"),
            Self::Structure(features) => {
                let entries: Vec<_> = features
                    .iter()
                    .map(|(feature, value)| format!("{feature}={value}"))
                    .collect();
                write!(f, "[{}]", entries.join(", "))
            }
        }
    }
}

impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", LABELS[self.label], self.features)?;
        self.gap.iter().try_for_each(|gap| write!(f, "/G{gap}"))
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The unused rule makes every feature one that facts may name.
        writeln!(f, "%start S\nUnused[f=a, g=a, h=a] -> 'unused'")?;
        self.0.iter().try_for_each(|Rule { mother, daughters }| {
            let daughter = |daughter: &Result<Category, &str>| {
                daughter
                    .as_ref()
                    .map_or_else(|word| format!("'{word}'"), Category::to_string)
            };
            writeln!(
                f,
                "{mother} -> {}",
                daughters.iter().map(daughter).collect::<Vec<_>>().join(" ")
            )
        })
    }
}
