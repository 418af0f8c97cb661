//! Facts about a tree description.

use std::collections::BTreeSet;

use super::definition::{Bounds, Parts};
use super::description::{Choice, Target};
use super::elementary::Role;
use super::tour::{Map, Step};
use super::{Link, TreeDescription};
use crate::base::{Error, Result};
use crate::sentence::{Claim, LocalTree, Subject};
use crate::store::{Lit, Store};

/// What a word has, as in `w3.cat`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Property {
    Category,
    Tree,
    Site,
}

pub(super) const PROPERTIES: [(&str, Property); 3] = [
    ("cat", Property::Category),
    ("tree", Property::Tree),
    ("site", Property::Site),
];

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Relation {
    Nodes(Vec<LocalTree>),
    /// The tree of one word attaches to that of another, or stacks on a modifier that does.
    Depends {
        dependent: usize,
        head: Option<usize>,
    },
    /// The tree of one word attaches to that of another, or to a tree that does, and so on.
    Dominates {
        above: usize,
        below: usize,
    },
}

impl TreeDescription {
    pub(super) fn read_condition(&mut self, text: &str, store: &mut Store) -> Result<Option<Lit>> {
        let relation = match self.domination(text)? {
            Some(relation) => relation,
            None => match self.description.sentence.claim(text)? {
                None => return Ok(None),
                Some(Claim::Node(mother)) => Relation::Nodes(vec![LocalTree {
                    mother,
                    daughters: None,
                }]),
                Some(Claim::Tree(nodes)) => Relation::Nodes(nodes),
                Some(Claim::Dependency { dependent, head }) => {
                    Relation::Depends { dependent, head }
                }
                Some(Claim::Feature {
                    subject,
                    path,
                    is_equal,
                    value,
                }) => {
                    let (word, property) = property(subject, path)?;
                    let value = value
                        .strip_prefix('"')
                        .and_then(|value| value.strip_suffix('"'))
                        .unwrap_or(value);
                    self.check_value(property, value)?;
                    let lits = self
                        .options(word, property)
                        .into_iter()
                        .filter(|(own, _)| own == value);
                    let lit = store.any(lits.flat_map(|(_, lits)| lits));
                    return Ok(Some(if is_equal { lit } else { !lit }));
                }
            },
        };
        if let Relation::Nodes(nodes) = &relation {
            let labels = &self.description.grammar.labels;
            nodes
                .iter()
                .filter_map(|node| node.mother.label.as_ref())
                .try_for_each(|label| known("label", label, labels))?;
        }
        Ok(Some(if self.description.has_failed() {
            Lit::FALSE
        } else {
            self.define(text, relation, store)
        }))
    }

    /// Reads `w1 dominates w3`.
    fn domination(&self, text: &str) -> Result<Option<Relation>> {
        let [above, "dominates", below] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return Ok(None);
        };
        if above.starts_with('(') || above.contains('[') {
            return Ok(None);
        }
        let word = |name: &str, start: usize| {
            let malformed =
                || Error::syntax("expected a word").with_hint("write it as in `w1 dominates w3`");
            let word = match self.description.sentence.path(&format!("{name}.")) {
                Ok(Some((Subject::Word(word), ""))) => Ok(word),
                other => Err(other.err().unwrap_or_else(malformed)),
            };
            word.map_err(|error| error.at(text, start..start + name.len()))
        };
        Ok(Some(Relation::Dominates {
            above: word(above, 0)?,
            below: word(below, text.len() - below.len())?,
        }))
    }

    /// Finds a value that no sentence could give the property. One that only this word lacks is a conflict instead.
    fn check_value(&self, property: Property, value: &str) -> Result<()> {
        let (grammar, words) = (&self.description.grammar, &self.description.sentence.words);
        match property {
            Property::Category => known("label", value, &grammar.labels),
            Property::Tree => known(
                "tree",
                value,
                &grammar.trees.iter().map(|tree| tree.name.clone()).collect(),
            ),
            Property::Site => {
                let mut sites = BTreeSet::from(["root".to_owned(), "later".to_owned()]);
                for (at, word) in words.iter().enumerate() {
                    for tree in grammar
                        .trees_of(word)
                        .into_iter()
                        .map(|(tree, _)| &grammar.trees[tree])
                    {
                        let is_site = |&node: &usize| {
                            !matches!(tree.nodes[node].role, Role::Foot | Role::Anchor)
                        };
                        sites.extend(
                            (0..tree.nodes.len())
                                .filter(is_site)
                                .map(|node| format!("w{at}.{}", tree.node_name(node))),
                        );
                    }
                }
                known("site", value, &sites)
            }
        }
    }

    /// The values that a property may have, each with the literals of which one holds when it does.
    /// A site in the tree of a later word is also `later`.
    pub(super) fn options(&self, word: usize, property: Property) -> Vec<(String, Vec<Lit>)> {
        if word >= self.words.len() {
            return Vec::new();
        }
        let description = &self.description;
        let by_tree = |name: fn(&Self, Choice) -> &String| {
            description
                .choices(word)
                .map(|choice| (name(self, choice).clone(), self.chosen(choice)))
                .collect()
        };
        let all: Vec<(String, Lit)> = match property {
            Property::Category => by_tree(|this, choice| &this.description.tree(choice).category),
            Property::Tree => by_tree(|this, choice| &this.description.tree(choice).name),
            Property::Site => {
                let own = self.links.iter().filter(|link| link.dependent.word == word);
                own.map(|link| (self.target_name(link.site), link.lit.clone()))
                    .chain([("later".into(), self.later(word))])
                    .collect()
            }
        };
        gathered(all)
    }

    pub(super) fn bounds(
        &self,
        relation: &Relation,
        parts: &mut Parts,
        store: &mut Store,
    ) -> Bounds {
        match *relation {
            Relation::Nodes(ref nodes) => self.node_bounds(nodes, parts, store),
            Relation::Depends { dependent, head } => {
                self.dependency_bounds(dependent, head, parts, store)
            }
            Relation::Dominates { above, below } => {
                self.domination_bounds(above, below, parts, store)
            }
        }
    }

    /// The links that pass a test, as steps from each word to its host.
    fn climb(&self, test: impl Fn(&Link) -> bool) -> Vec<(usize, usize, Lit)> {
        let step = |link: &Link| {
            Some((
                (link.dependent.word, link.host()?, link.lit.var),
                link.lit.clone(),
            ))
        };
        let steps = gathered(self.links.iter().filter(|link| test(link)).filter_map(step));
        steps
            .into_iter()
            .flat_map(|((from, to, _), lits)| lits.into_iter().map(move |lit| (from, to, lit)))
            .collect()
    }

    fn dependency_bounds(
        &self,
        dependent: usize,
        head: Option<usize>,
        parts: &mut Parts,
        store: &mut Store,
    ) -> Bounds {
        let stacking = self.climb(|link| self.is_stacked(link));
        let stacking = Map::new(
            stacking
                .into_iter()
                .map(|(from, to, lit)| Step {
                    from,
                    to,
                    when: vec![lit],
                })
                .collect(),
        );
        let last = self
            .links
            .iter()
            .filter(|link| link.host() == head && !self.is_stacked(link));
        let last = gathered(last.map(|link| (link.dependent.word, link.lit.clone())));
        // A modifier that waits may yet stack on a later one, whatever that attaches to.
        let is_open =
            |&word: &usize| !self.is_finished && head.is_some() && self.may_wait_to_adjoin(word);
        let open: Vec<usize> = stacking
            .beyond([dependent])
            .into_iter()
            .filter(is_open)
            .collect();
        let goals = last
            .iter()
            .map(|(word, _)| *word)
            .chain(open.iter().copied());
        let reached = parts.reach(store, &stacking, vec![(dependent, Lit::TRUE)], goals);
        let mut ways = Vec::new();
        for (word, lits) in last
            .into_iter()
            .filter(|(word, _)| reached.contains_key(word))
        {
            let attached = parts.any(store, lits);
            ways.push(parts.all(store, [reached[&word].clone(), attached]));
        }
        let sure = parts.any(store, ways);
        let mut ways = vec![sure.clone()];
        for word in &open {
            let auxiliary = parts.any(store, self.auxiliary(*word).collect());
            ways.push(parts.all(store, [reached[word].clone(), self.waits(*word), auxiliary]));
        }
        Bounds {
            sure,
            possible: parts.any(store, ways),
            is_final: open.is_empty(),
        }
    }

    fn domination_bounds(
        &self,
        above: usize,
        below: usize,
        parts: &mut Parts,
        store: &mut Store,
    ) -> Bounds {
        // A point is a word, and whether the climb has come to that word or only to whatever it attaches to.
        let mut steps: Vec<_> = (0..self.words.len())
            .map(|word| Step {
                from: (word, true),
                to: (word, false),
                when: vec![],
            })
            .collect();
        let mut step = |from, to, lit| {
            steps.push(Step {
                from: (from, false),
                to,
                when: vec![lit],
            })
        };
        self.climb(|_| true)
            .into_iter()
            .for_each(|(from, to, lit)| step(from, (to, true), lit));
        let mut unknown = Vec::new();
        for (word, under, var) in self.unders().filter(|_| !self.is_finished) {
            for (own, rank) in under.matches.iter().zip(1..) {
                match own.target {
                    _ if own.fills.is_none() && own.attaches.is_none() => {
                        unknown.push((word, var.is(rank)))
                    }
                    Target::Slot(host, _) => step(word, (host.word, true), var.is(rank)),
                    Target::Root(sister) => step(word, (sister.word, false), var.is(rank)),
                    _ => {}
                }
            }
        }
        let goals = unknown
            .iter()
            .map(|&(word, _)| (word, false))
            .chain([(above, true)]);
        let reached = parts.reach(
            store,
            &Map::new(steps),
            vec![((below, false), Lit::TRUE)],
            goals,
        );
        let sure = reached.get(&(above, true)).cloned().unwrap_or(Lit::FALSE);
        let mut ways = vec![sure.clone()];
        for (word, lit) in unknown {
            ways.extend(
                reached
                    .get(&(word, false))
                    .map(|come| parts.all(store, [come.clone(), lit])),
            );
        }
        Bounds {
            sure,
            possible: parts.any(store, ways),
            is_final: self.is_finished,
        }
    }

    /// The literals for the auxiliary trees of a word that can wait.
    pub(super) fn auxiliary(&self, word: usize) -> impl Iterator<Item = Lit> {
        let can_wait = |&choice: &Choice| {
            self.description.tree(choice).foot.is_some() && self.description.tree(choice).can_wait
        };
        self.description
            .choices(word)
            .filter(can_wait)
            .map(|choice| self.chosen(choice))
    }

    pub(super) fn may_wait_to_adjoin(&self, word: usize) -> bool {
        self.waits(word) != Lit::FALSE && self.auxiliary(word).next().is_some()
    }
}

/// Groups literals by their keys, in order of first mention, and joins neighbours on one variable.
pub(super) fn gathered<K: Clone + Eq + std::hash::Hash>(
    all: impl IntoIterator<Item = (K, Lit)>,
) -> Vec<(K, Vec<Lit>)> {
    let (mut groups, mut positions) = (Vec::<(K, Vec<Lit>)>::new(), hashbrown::HashMap::new());
    for (key, lit) in all {
        let at = *positions.entry(key.clone()).or_insert(groups.len());
        if at == groups.len() {
            groups.push((key, Vec::new()));
        }
        match groups[at].1.last_mut() {
            Some(last) if last.var == lit.var => last.set = &last.set | &lit.set,
            _ => groups[at].1.push(lit),
        }
    }
    groups
}

pub(super) fn property(subject: Subject, path: &str) -> Result<(usize, Property)> {
    match (subject, PROPERTIES.iter().find(|(name, _)| *name == path)) {
        (Subject::Word(word), Some(&(_, property))) => Ok((word, property)),
        (Subject::Word(_), None) => Err(Error::unknown(format!("a word has no `{path}`"))
            .with_hint("it has `cat`, `tree` and `site`")),
        (Subject::Node(_), _) => Err(Error::unknown("the nodes of this grammar have no features")
            .with_hint("ask about a word, as in `w3.cat`")),
    }
}

fn known(kind: &str, name: &str, names: &BTreeSet<String>) -> Result<()> {
    if names.contains(name) {
        return Ok(());
    }
    let examples: Vec<&str> = names.iter().take(8).map(String::as_str).collect();
    let hint = format!(
        "there are {}{}",
        examples.join(", "),
        if names.len() > examples.len() {
            ", …"
        } else {
            ""
        }
    );
    Err(Error::unknown(format!("there is no {kind} `{name}`"))
        .with_hint(hint)
        .suggesting(name, names))
}
