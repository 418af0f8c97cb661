//! The meaning of a description, the plain way: expand every disjunction, then unify. It shares no
//! code with covary.

use std::collections::BTreeMap;
use std::fmt;

pub type Path = Vec<&'static str>;
/// The alternative of each present name, from 0. An anonymous disjunction goes by its address.
type Ranks = BTreeMap<String, usize>;

pub const ATOMS: [&str; 3] = ["a", "b", "c"];
/// The empty list and the two kinds of node with arcs, as atoms that no test can spell.
const NIL: &str = "<>";
const STRUCTURE: &str = "[]";
const CELL: &str = "<,>";

#[derive(Clone, Debug)]
pub enum Value {
    Any,
    Atom(&'static str),
    Among(Vec<&'static str>),
    Except(&'static str),
    Features(Vec<(&'static str, Value)>),
    List(Vec<Value>),
    Share(Path),
    Choice(Option<&'static str>, Vec<Value>),
}

#[derive(Clone, Debug)]
pub enum Test {
    Atom(Path, bool, &'static str),
    Rank(&'static str, bool, usize),
}

#[derive(Clone, Debug)]
pub enum Line {
    Unify(Path, Value),
    /// The last test is the conclusion.
    Rule(Vec<Test>),
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => write!(f, "_"),
            Self::Atom(atom) => write!(f, "{atom}"),
            Self::Among(atoms) => write!(f, "({})", joined(atoms, " | ")),
            Self::Except(atom) => write!(f, "!{atom}"),
            Self::Features(arcs) => {
                write!(
                    f,
                    "[{}]",
                    joined(
                        arcs.iter().map(|(name, value)| format!("{name}: {value}")),
                        ", "
                    )
                )
            }
            Self::List(items) => write!(f, "<{}>", joined(items, ", ")),
            Self::Share(path) => write!(f, "@{}", path.join(".")),
            Self::Choice(name, values) => {
                write!(
                    f,
                    "{{{}{}}}",
                    joined(name.map(|name| format!("{name}: ")), ""),
                    joined(values, " | ")
                )
            }
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |is_equal: &bool| if *is_equal { "=" } else { "!=" };
        match self {
            Self::Atom(path, is_equal, atom) => {
                write!(f, "{} {} {atom}", path.join("."), sign(is_equal))
            }
            Self::Rank(name, is_equal, rank) => {
                write!(f, "rank {name} {} {}", sign(is_equal), rank + 1)
            }
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unify(path, value) => write!(f, "{} = {value}", path.join(".")),
            Self::Rule(tests) => match &tests[..] {
                [conditions @ .., then] if !conditions.is_empty() => {
                    write!(f, "if {} then {then}", joined(conditions, " and "))
                }
                _ => write!(f, "{}", joined(tests, "")),
            },
        }
    }
}

impl Value {
    fn name(&self) -> String {
        if let Self::Choice(Some(name), _) = self {
            name.to_string()
        } else {
            format!("{self:p}")
        }
    }

    /// A name that is present under `ranks` and has no rank yet, with its arity.
    fn undecided(&self, ranks: &Ranks) -> Option<(String, usize)> {
        match self {
            Self::Features(arcs) => arcs.iter().find_map(|(_, value)| value.undecided(ranks)),
            Self::List(items) => items.iter().find_map(|item| item.undecided(ranks)),
            Self::Choice(_, values) => match ranks.get(&self.name()) {
                Some(&rank) => values[rank].undecided(ranks),
                None => Some((self.name(), values.len())),
            },
            _ => None,
        }
    }
}

/// A graph under destructive unification. Node 0 is the root.
#[derive(Clone, Default)]
struct Graph {
    nodes: Vec<Node>,
    /// What must not come to hold: an atom at a path from a node.
    denied: Vec<(usize, Path, &'static str)>,
    /// Nodes that must still take one of some atoms.
    pending: Vec<(usize, Vec<&'static str>)>,
}

#[derive(Clone, Default)]
struct Node {
    same_as: Option<usize>,
    atom: Option<&'static str>,
    arcs: BTreeMap<&'static str, usize>,
}

impl Graph {
    fn find(&self, node: usize) -> usize {
        self.nodes[node]
            .same_as
            .map_or(node, |next| self.find(next))
    }

    fn bind(&mut self, node: usize, atom: &'static str) -> Option<usize> {
        let node = self.find(node);
        (*self.nodes[node].atom.get_or_insert(atom) == atom).then_some(node)
    }

    fn daughter(
        &mut self,
        node: usize,
        kind: &'static str,
        feature: &'static str,
    ) -> Option<usize> {
        let (node, new) = (self.bind(node, kind)?, self.nodes.len());
        self.nodes.push(Node::default());
        Some(*self.nodes[node].arcs.entry(feature).or_insert(new))
    }

    fn walk(&mut self, path: &Path) -> Option<usize> {
        path.iter()
            .try_fold(0, |node, feature| self.daughter(node, STRUCTURE, feature))
    }

    fn unify(&mut self, a: usize, b: usize) -> Option<()> {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return Some(());
        }
        let Node { atom, arcs, .. } = std::mem::replace(
            &mut self.nodes[b],
            Node {
                same_as: Some(a),
                ..Node::default()
            },
        );
        let Some(atom) = atom else { return Some(()) };
        self.bind(a, atom)?;
        arcs.into_iter().try_for_each(|(feature, theirs)| {
            let a = self.find(a);
            let ours = *self.nodes[a].arcs.entry(feature).or_insert(theirs);
            self.unify(ours, theirs)
        })
    }

    fn put(&mut self, node: usize, value: &Value, ranks: &Ranks) -> Option<()> {
        match value {
            Value::Any => {}
            Value::Atom(atom) => _ = self.bind(node, atom)?,
            Value::Among(atoms) => self.pending.push((node, atoms.clone())),
            Value::Except(atom) => self.denied.push((node, Vec::new(), atom)),
            Value::Features(arcs) => {
                self.bind(node, STRUCTURE)?;
                for (feature, value) in arcs {
                    let daughter = self.daughter(node, STRUCTURE, feature)?;
                    self.put(daughter, value, ranks)?;
                }
            }
            Value::List(items) => {
                let end = items.iter().try_fold(node, |cell, item| {
                    let first = self.daughter(cell, CELL, "first")?;
                    self.put(first, item, ranks)?;
                    self.daughter(cell, CELL, "rest")
                })?;
                self.bind(end, NIL)?;
            }
            Value::Share(path) => self
                .walk(path)
                .and_then(|target| self.unify(node, target))?,
            Value::Choice(_, values) => self.put(node, &values[ranks[&value.name()]], ranks)?,
        }
        Some(())
    }

    fn with(&self, test: &Test, holds: bool, ranks: &Ranks) -> Option<Self> {
        let mut graph = self.clone();
        match test {
            Test::Atom(path, is_equal, atom) if *is_equal == holds => {
                _ = graph.walk(path).and_then(|node| graph.bind(node, atom))?
            }
            Test::Atom(path, _, atom) => graph.denied.push((0, path.clone(), atom)),
            Test::Rank(name, is_equal, rank) => {
                ((ranks.get(*name) == Some(rank)) == (*is_equal == holds)).then_some(())?
            }
        }
        Some(graph)
    }

    /// Whether some values meet the rules too. Whatever is still open can be an atom that nothing
    /// mentions.
    fn satisfies(mut self, rules: &[&Vec<Test>], ranks: &Ranks) -> bool {
        let holds = |(node, path, atom): &(usize, Path, &str)| {
            let end = path.iter().try_fold(*node, |node, feature| {
                self.nodes[self.find(node)].arcs.get(feature).copied()
            });
            end.is_some_and(|end| self.nodes[self.find(end)].atom == Some(*atom))
        };
        if self.denied.iter().any(holds) {
            return false;
        }
        if let Some((node, atoms)) = self.pending.pop() {
            let tried = |atom: &&'static str| {
                let mut graph = self.clone();
                graph.bind(node, atom).is_some() && graph.satisfies(rules, ranks)
            };
            return atoms.iter().any(tried);
        }
        let Some((tests, rest)) = rules.split_first() else {
            return true;
        };
        let mut ways = tests
            .iter()
            .enumerate()
            .filter_map(|(at, test)| self.with(test, at + 1 == tests.len(), ranks));
        ways.any(|graph| graph.satisfies(rest, ranks))
    }
}

/// The readings of some lines.
pub struct Expansion<'a> {
    rules: Vec<&'a Vec<Test>>,
    readings: Vec<(Ranks, Graph)>,
}

impl<'a> Expansion<'a> {
    pub fn new(lines: &[&'a Line]) -> Self {
        let rules: Vec<_> = lines
            .iter()
            .filter_map(|line| {
                if let Line::Rule(tests) = line {
                    Some(tests)
                } else {
                    None
                }
            })
            .collect();
        let unified = || {
            lines.iter().filter_map(|line| {
                if let Line::Unify(path, value) = line {
                    Some((path, value))
                } else {
                    None
                }
            })
        };
        let (mut partial, mut readings) = (vec![Ranks::new()], Vec::new());
        while let Some(ranks) = partial.pop() {
            if let Some((name, arity)) = unified().find_map(|(_, value)| value.undecided(&ranks)) {
                partial.extend((0..arity).map(|rank| {
                    ranks
                        .clone()
                        .into_iter()
                        .chain([(name.clone(), rank)])
                        .collect()
                }));
                continue;
            }
            let mut graph = Graph {
                nodes: vec![Node::default()],
                ..Graph::default()
            };
            let built = unified().try_for_each(|(path, value)| {
                graph
                    .walk(path)
                    .and_then(|node| graph.put(node, value, &ranks))
            });
            if built.is_some() && graph.clone().satisfies(&rules, &ranks) {
                readings.push((ranks, graph));
            }
        }
        Self { rules, readings }
    }

    pub fn count(&self) -> u64 {
        self.readings.len() as u64
    }

    pub fn values(&self, path: &Path) -> Vec<&'static str> {
        let mut values = Vec::new();
        for (ranks, graph) in &self.readings {
            let may_be = |atom: &&'static str| {
                graph
                    .with(&Test::Atom(path.clone(), true, atom), true, ranks)
                    .is_some_and(|graph| graph.satisfies(&self.rules, ranks))
            };
            if may_be(&"unmentioned") {
                values.push("_")
            } else {
                values.extend(ATOMS.into_iter().filter(may_be))
            }
        }
        values.sort_unstable();
        values.dedup();
        values
    }
}
