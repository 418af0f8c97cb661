//! Facts about a tree description.

use std::collections::BTreeSet;

use super::definition::{Bounds, Parts};
use super::description::{Choice, Target};
use super::elementary::Role;
use super::tour::{Map, Step};
use super::{Link, TreeDescription};
use crate::base::{Error, Result};
use crate::sentence::{Encoding, LocalTree, Subject, span_name};
use crate::store::{Lit, Store};

/// What a word has, as in `w3.cat`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WordPath {
    Category,
    Tree,
    Site,
}

/// In the order of [`WordPath`].
pub(super) const WORD_PATHS: [(&str, WordPath); 3] = [
    ("cat", WordPath::Category),
    ("tree", WordPath::Tree),
    ("site", WordPath::Site),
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

impl Relation {
    /// One spelling for all the ways to type it. A tree has no other than its `text`.
    pub(super) fn name(&self, text: &str) -> String {
        match self {
            Self::Nodes(nodes) => match &nodes[..] {
                [only] if only.daughters.is_none() => span_name(&only.mother),
                _ => text.to_owned(),
            },
            Self::Depends { dependent, head } => match head {
                Some(head) => format!("w{dependent} -> w{head}"),
                None => format!("w{dependent} -> root"),
            },
            Self::Dominates { above, below } => format!("w{above} dominates w{below}"),
        }
    }
}

/// Where a climb from word to host stands, with respect to one word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Climb {
    /// It goes on to whatever the word attaches to, and need not have come to the word itself.
    Leaving,
    At,
}

impl Encoding for TreeDescription {
    fn check_label(&self, label: &str) -> Result<()> {
        known("label", label, &self.description.grammar.labels)
    }

    fn tree_literal(
        &mut self,
        text: &str,
        nodes: Vec<LocalTree>,
        store: &mut Store,
    ) -> Result<Lit> {
        Ok(self.relation_literal(text, Relation::Nodes(nodes), store))
    }

    fn arc_literal(
        &mut self,
        text: &str,
        dependent: usize,
        head: Option<usize>,
        store: &mut Store,
    ) -> Result<Lit> {
        Ok(self.relation_literal(text, Relation::Depends { dependent, head }, store))
    }

    fn feature_literal(
        &self,
        subject: &Subject,
        path: &str,
        is_equal: bool,
        value: &str,
        store: &mut Store,
    ) -> Result<Lit> {
        let (word, property) = property(subject, path)?;
        self.check_value(property, value)?;
        let options = self.options(word, property).into_iter();
        let named = options.filter(|(name, _)| name == value);
        let lit = store.any(named.flat_map(|(_, lits)| lits));
        Ok(if is_equal { lit } else { !lit })
    }
}

impl TreeDescription {
    pub(super) fn read_condition(&mut self, text: &str, store: &mut Store) -> Result<Option<Lit>> {
        if let Some(relation) = self.domination(text)? {
            return Ok(Some(self.relation_literal(text, relation, store)));
        }
        if let Some(tree) = self.read_details(text)? {
            return self.detailed_literal(text, tree, store).map(Some);
        }
        match self.description.sentence.claim(text)? {
            Some(claim) => self.literal(text, claim, store).map(Some),
            None => Ok(None),
        }
    }

    pub(super) fn relation_literal(
        &mut self,
        text: &str,
        relation: Relation,
        store: &mut Store,
    ) -> Lit {
        if self.description.has_failed() {
            return Lit::FALSE;
        }
        self.define(text, relation, store)
    }

    /// Reads `w1 dominates w3`.
    pub(super) fn domination(&self, text: &str) -> Result<Option<Relation>> {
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

    /// A value that no sentence could give is an error. One that this word lacks is a conflict.
    pub(super) fn check_value(&self, property: WordPath, value: &str) -> Result<()> {
        let grammar = &self.description.grammar;
        match property {
            WordPath::Category => self.check_label(value),
            WordPath::Tree => {
                let names = grammar.trees.iter().map(|tree| tree.name.clone());
                known("tree", value, &names.collect())
            }
            WordPath::Site => {
                let mut sites = BTreeSet::from(["root".to_owned(), "later".to_owned()]);
                for (at, word) in self.description.sentence.words.iter().enumerate() {
                    for (tree, _) in grammar.trees_of(word) {
                        let tree = &grammar.trees[tree];
                        for node in 0..tree.nodes.len() {
                            if !matches!(tree.nodes[node].role, Role::Foot | Role::Anchor) {
                                sites.insert(format!("w{at}.{}", tree.node_name(node)));
                            }
                        }
                    }
                }
                known("site", value, &sites)
            }
        }
    }

    /// The values that a property may have, each with the literals of which one holds when it does.
    /// A site in the tree of a later word is also `later`.
    pub(super) fn options(&self, word: usize, property: WordPath) -> Vec<(String, Vec<Lit>)> {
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
            WordPath::Category => by_tree(|this, choice| &this.description.tree(choice).category),
            WordPath::Tree => by_tree(|this, choice| &this.description.tree(choice).name),
            WordPath::Site => {
                let links = self.links.iter().filter(|link| link.dependent.word == word);
                links
                    .map(|link| (self.target_name(link.site), link.lit.clone()))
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
    fn climb(&self, test: impl Fn(&Link) -> bool) -> Vec<Step<usize>> {
        let keyed = |link: &Link| {
            let key = (link.dependent.word, link.host()?, link.lit.var);
            Some((key, link.lit.clone()))
        };
        let links = self.links.iter().filter(|link| test(link));
        let mut steps = Vec::new();
        for ((from, to, _), lits) in gathered(links.filter_map(keyed)) {
            for lit in lits {
                let when = vec![lit];
                steps.push(Step { from, to, when });
            }
        }
        steps
    }

    fn dependency_bounds(
        &self,
        dependent: usize,
        head: Option<usize>,
        parts: &mut Parts,
        store: &mut Store,
    ) -> Bounds {
        let stacking = Map::new(self.climb(|link| self.is_stacked(link)));
        let is_last = |link: &&Link| link.host() == head && !self.is_stacked(link);
        let last = self.links.iter().filter(is_last);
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
        for (word, come) in &reached {
            parts.name(come, || {
                format!("a stack of modifiers from w{dependent} to w{word}")
            });
        }
        let mut ways = Vec::new();
        for (word, lits) in last {
            if let Some(come) = reached.get(&word) {
                let attached = parts.any(store, lits);
                ways.push(parts.all(store, [come.clone(), attached]));
            }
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
        use Climb::{At, Leaving};
        let step = |from, to, when| Step { from, to, when };
        let mut steps = Vec::new();
        for word in 0..self.words.len() {
            steps.push(step((word, At), (word, Leaving), Vec::new()));
        }
        for Step { from, to, when } in self.climb(|_| true) {
            steps.push(step((from, Leaving), (to, At), when));
        }
        let mut unknown = Vec::new();
        for (word, under, var) in self.unders().filter(|_| !self.is_finished) {
            for (way, rank) in under.matches.iter().zip(1..) {
                let to = match way.target {
                    _ if way.fills.is_none() && way.attaches.is_none() => {
                        unknown.push(((word, Leaving), var.is(rank)));
                        continue;
                    }
                    Target::Slot(host, _) => (host.word, At),
                    Target::Root(sister) => (sister.word, Leaving),
                    _ => continue,
                };
                steps.push(step((word, Leaving), to, vec![var.is(rank)]));
            }
        }
        let goals = unknown.iter().map(|(point, _)| *point).chain([(above, At)]);
        let seeds = vec![((below, Leaving), Lit::TRUE)];
        let reached = parts.reach(store, &Map::new(steps), seeds, goals);
        for ((word, _), come) in reached.iter().filter(|((_, climb), _)| *climb == At) {
            parts.name(come, || {
                format!("a chain of attachments from w{below} up to w{word}")
            });
        }
        let sure = reached.get(&(above, At)).cloned().unwrap_or(Lit::FALSE);
        let mut ways = vec![sure.clone()];
        for (point, lit) in unknown {
            if let Some(come) = reached.get(&point) {
                ways.push(parts.all(store, [come.clone(), lit]));
            }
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
    let mut groups: Vec<(K, Vec<Lit>)> = Vec::new();
    let mut positions = hashbrown::HashMap::new();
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

pub(super) fn property(subject: &Subject, path: &str) -> Result<(usize, WordPath)> {
    match (subject, WORD_PATHS.iter().find(|(name, _)| *name == path)) {
        (Subject::Word(word), Some(&(_, property))) => Ok((*word, property)),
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
    let mut hint = format!("there are {}", examples.join(", "));
    if names.len() > examples.len() {
        hint += ", …";
    }
    Err(Error::unknown(format!("there is no {kind} `{name}`"))
        .with_hint(hint)
        .suggesting(name, names))
}
