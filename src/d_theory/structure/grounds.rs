//! Why the grammar alone settles a condition, where the store never had the other case.
//!
//! The parser drops the trees that do not fit the words before them, and lists only the matches
//! that it finds, so neither leaves a reason in the store. This finds those reasons again.

use super::conditions::{Relation, WordPath, property};
use super::definition::Parts;
use super::description::{Choice, Target};
use super::elementary::{ElementaryTree, Slot, TreeId};
use super::spans::has_shape;
use super::{Link, TreeDescription};
use crate::base::text;
use crate::d_theory::parser::{Misfit, misfit};
use crate::sentence::{Claim, LocalTree, against_all, distinct, shape_name, unquoted};
use crate::store::{Lit, Store};

/// Long lists of trees or sites are cut to this many.
const LISTED: usize = 5;

fn brief<S: AsRef<str> + PartialEq>(items: impl IntoIterator<Item = S>, last: &str) -> String {
    let items = distinct(items);
    let shown = items.iter().take(LISTED);
    let mut shown: Vec<String> = shown.map(|item| item.as_ref().to_owned()).collect();
    if items.len() > LISTED {
        shown.push(format!("{} more", items.len() - LISTED));
    }
    text::list(&shown, last)
}

impl TreeDescription {
    pub(super) fn grounds_for(&self, text: &str, holds: bool, store: &Store) -> Option<String> {
        if self.description.has_failed() {
            return None;
        }
        let relation = match self.domination(text).ok()? {
            Some(relation) => relation,
            None => match self.claim_without_details(text, holds)? {
                Claim::Node(mother) => {
                    let daughters = None;
                    Relation::Nodes(vec![LocalTree { mother, daughters }])
                }
                Claim::Tree(nodes) => Relation::Nodes(nodes),
                Claim::Dependency { dependent, head } => Relation::Depends { dependent, head },
                Claim::Feature {
                    subject,
                    path,
                    is_equal,
                    value,
                } => {
                    let (word, property) = property(&subject, path).ok()?;
                    return self.excluded(word, property, unquoted(value), is_equal != holds);
                }
            },
        };
        let scratch = &mut store.clone();
        match relation {
            Relation::Depends { dependent, head } if holds => self.only_head(dependent, head),
            Relation::Dominates { above, below } if holds => self.only_head(below, Some(above)),
            Relation::Nodes(nodes) if holds => match &nodes[..] {
                [only] => self.lone_word(only),
                _ => None,
            },
            // The lowest fault is the one to mend first.
            Relation::Nodes(nodes) => nodes.into_iter().rev().find_map(|node| {
                let alone = Relation::Nodes(vec![node.clone()]);
                let is_missing = self.was_never_offered(&alone, scratch);
                self.missing_node(&node, is_missing)
            }),
            _ if !self.was_never_offered(&relation, scratch) => None,
            Relation::Depends { dependent, head } => {
                let stacked = head.and_then(|host| self.only_stacked(dependent, host));
                stacked.or_else(|| self.unattached(dependent, head, None))
            }
            Relation::Dominates { above, below } if above == below => {
                Some("No word dominates itself.".into())
            }
            Relation::Dominates { above, below } => {
                let (above, sites) = (self.word_name(above), self.sites_of(below));
                Some(format!(
                    "No chain of attachments leads up to {above}. {sites}"
                ))
            }
        }
    }

    /// A tree fails if it does without its details, but need not hold if it does.
    fn claim_without_details<'a>(&self, text: &'a str, holds: bool) -> Option<Claim<'a>> {
        match self.read_details(text).ok()? {
            Some(_) if holds => None,
            Some(tree) => Some(Claim::Tree(tree.into_iter().map(|it| it.0).collect())),
            None => self.description.sentence.claim(text).ok()?,
        }
    }

    fn was_never_offered(&self, relation: &Relation, scratch: &mut Store) -> bool {
        let bounds = self.bounds(relation, &mut Parts::default(), scratch);
        bounds.possible == Lit::FALSE
    }

    /// The trees that the lexicon gives a word, whether they fit or not.
    fn listed(&self, word: usize) -> Vec<(TreeId, &ElementaryTree)> {
        let grammar = &self.description.grammar;
        let trees = grammar.trees_of(&self.description.sentence.words[word]);
        let with_tree = |(id, _): (TreeId, f64)| (id, &grammar.trees[id]);
        trees.into_iter().map(with_tree).collect()
    }

    /// Why the parser dropped one of a word's trees, if it did.
    fn dropped(&self, word: usize, id: TreeId) -> Option<String> {
        let is_kept = |choice: Choice| self.description.tree_id(choice) == id;
        if self.description.choices(word).any(is_kept) {
            return None;
        }
        let tree = &self.description.grammar.trees[id];
        let root = &tree.root().label;
        let cause = match misfit(&self.description.prefix(word), id) {
            Misfit::Unfilled(node) => {
                format!("nothing before it can fill its {}", tree.node_name(node))
            }
            Misfit::Unexpected if tree.foot.is_some() => {
                format!("no {root} that it could adjoin at is open or can follow")
            }
            Misfit::Unexpected => format!("there is no place for such a tree of {root}"),
        };
        let (name, word) = (&tree.name, self.word_name(word));
        Some(format!("The tree {name} of {word} does not fit: {cause}."))
    }

    /// Why a word's property cannot be `value`, or unless `is_equal` anything else.
    fn excluded(
        &self,
        word: usize,
        property: WordPath,
        value: &str,
        is_equal: bool,
    ) -> Option<String> {
        let (noun, name_of): (_, fn(&ElementaryTree) -> &str) = match property {
            WordPath::Category => ("category", |tree| &tree.category),
            WordPath::Tree => ("tree", |tree| &tree.name),
            WordPath::Site => return self.excluded_site(word, value, is_equal),
        };
        let listed = self.listed(word);
        let is_wanted =
            |(_, tree): &&(TreeId, &ElementaryTree)| (name_of(tree) == value) == is_equal;
        if listed.iter().any(|it| is_wanted(&it)) {
            let wanted = listed.iter().filter(is_wanted);
            return against_all(wanted.map(|&(id, _)| self.dropped(word, id)));
        }
        let names = brief(listed.iter().map(|(_, tree)| name_of(tree)), "or");
        let word = self.word_name(word);
        Some(format!("The lexicon gives {word} no {noun} but {names}."))
    }

    fn links_of(&self, word: usize) -> impl Iterator<Item = &Link> {
        let links = self.links.iter();
        links.filter(move |link| link.dependent.word == word)
    }

    fn may_yet_wait(&self, word: usize) -> bool {
        !self.is_finished && !self.later(word).set.is_empty()
    }

    /// All the sites that a word was offered, as a sentence.
    fn sites_of(&self, word: usize) -> String {
        let sites = self.links_of(word).map(|link| self.target_name(link.site));
        let later = self.may_yet_wait(word).then(|| "a later word".into());
        let (word, sites) = (self.word_name(word), brief(sites.chain(later), "or"));
        format!("Among these words, the trees of {word} fit only at {sites}.")
    }

    fn only_head(&self, word: usize, head: Option<usize>) -> Option<String> {
        let is_direct = |link: &Link| link.host() == head && !self.is_stacked(link);
        let is_only = self.links_of(word).all(is_direct) && !self.may_yet_wait(word);
        is_only.then(|| self.sites_of(word))
    }

    /// Why a word that may adjoin to the tree of `host` does not depend on it.
    fn only_stacked(&self, word: usize, host: usize) -> Option<String> {
        let onto_host = || self.links_of(word).filter(|link| link.host() == Some(host));
        let site = self.target_name(onto_host().next()?.site);
        let (word, host) = (self.word_name(word), self.word_name(host));
        onto_host().all(|link| self.is_stacked(link)).then(|| {
            format!(
                "At {site}, {word} would adjoin at the root of an auxiliary tree, and so depend on \
                 what {host} modifies. It fits nowhere else in that word's trees."
            )
        })
    }

    /// Why a node over one word is certain: each of its trees has it.
    fn lone_word(&self, node: &LocalTree) -> Option<String> {
        let span = &node.mother.span;
        if span.len() != 1 {
            return None;
        }
        let has_it = |choice| {
            let tree = self.description.tree(choice);
            let mother = tree.trunk.get(1);
            mother
                .is_some_and(|&at| tree.nodes[at].daughters.len() == 1 && has_shape(tree, at, node))
        };
        let word = self.word_name(span.start);
        let label = node.mother.label.as_deref().unwrap_or("a node");
        let is_certain = self.description.choices(span.start).all(has_it);
        is_certain.then(|| format!("Every tree of {word} that fits has it alone under {label}."))
    }

    fn excluded_site(&self, word: usize, value: &str, is_equal: bool) -> Option<String> {
        if value == "later" {
            let site = self.description.entries[word].site();
            let waiting = self.later(word).set.listed().count();
            let is_settled = waiting == if is_equal { 0 } else { site.matches.len() };
            return is_settled.then(|| self.sites_of(word));
        }
        let is_wanted = |link: &Link| (self.target_name(link.site) == value) == is_equal;
        if self.links_of(word).any(is_wanted) || (!is_equal && self.may_yet_wait(word)) {
            return None;
        }
        match value.split_once('.') {
            _ if !is_equal => Some(self.sites_of(word)),
            Some((host, node)) => {
                let host = host.strip_prefix('w')?.parse().ok()?;
                self.unattached(word, Some(host), Some(node))
            }
            None => self.unattached(word, None, None),
        }
    }

    /// Why no reading attaches a word to `host`, or to that node of it, given that none does.
    fn unattached(&self, word: usize, host: Option<usize>, node: Option<&str>) -> Option<String> {
        let grammar = &self.description.grammar;
        let (trees, name) = (self.listed(word), self.word_name(word));
        let Some(host) = host else {
            let start = self.description.socket(Target::Start)?;
            let roots = trees.iter().filter(|(id, _)| start.takes(*id));
            let unplaced = |&(id, tree): &(TreeId, &ElementaryTree)| {
                let dropped = self.dropped(word, id);
                Some(dropped.unwrap_or_else(|| self.out_of_reach(word, tree, "root")))
            };
            let label = &grammar.start.label;
            let lack = || format!("No tree of {name} is an initial {label} that `start` admits.");
            return Some(against_all(roots.map(unplaced)).unwrap_or_else(lack));
        };
        if host == word {
            return Some("No word attaches to itself.".into());
        }
        // Each pair of trees that could be joined so, the pairs that the parser kept first.
        let mut ways = Vec::new();
        let mut sites = Vec::new();
        for (host_id, host_tree) in self.listed(host) {
            let is_meant = |slot: &&Slot| {
                (slot.point < host_tree.anchor_point()) == (word < host)
                    && node.is_none_or(|node| host_tree.node_name(slot.node) == node)
                    && (node.is_some() || !host_tree.is_stacking_site(slot.node))
            };
            for slot in host_tree.slots.iter().filter(is_meant) {
                let site = format!("w{host}.{}", host_tree.node_name(slot.node));
                let socket = &grammar.sockets[slot.socket];
                for &(id, tree) in trees.iter().filter(|(id, _)| socket.takes(*id)) {
                    let dropped = self.dropped(word, id);
                    let dropped = dropped.or_else(|| self.dropped(host, host_id));
                    let is_dropped = dropped.is_some();
                    let grounds = dropped.unwrap_or_else(|| self.out_of_reach(word, tree, &site));
                    ways.push((is_dropped, grounds));
                }
                sites.extend((!socket.fits.is_empty()).then_some(site));
            }
        }
        ways.sort_by_key(|(is_dropped, _)| *is_dropped);
        let grounds = against_all(ways.into_iter().map(|(_, grounds)| Some(grounds)));
        let side = if word < host { "left" } else { "right" };
        let host = self.word_name(host);
        let names = brief(trees.iter().map(|(_, tree)| &tree.name), "and");
        Some(grounds.unwrap_or_else(|| match node {
            _ if !sites.is_empty() => {
                let sites = brief(sites, "or");
                format!("No tree of {name} ({names}) may attach at {sites} from the {side}.")
            }
            Some(node) => format!("No tree of {host} takes anything at {node} from the {side}."),
            None => format!("No tree of {host} takes a dependent from the {side}."),
        }))
    }

    fn out_of_reach(&self, word: usize, tree: &ElementaryTree, site: &str) -> String {
        format!(
            "The tree {} of {} could attach at {site}, but the other words would then leave a \
             tree unattached or an obligatory node empty.",
            tree.name,
            self.word_name(word)
        )
    }

    /// Why a word does not stand under the label that `node` puts above it.
    fn missing_category(&self, node: &LocalTree) -> Option<String> {
        let label = node
            .mother
            .label
            .as_deref()
            .filter(|_| node.is_preterminal())?;
        self.excluded(node.mother.span.start, WordPath::Category, label, true)
    }

    /// Why no reading has a node: no tree that fits has its shape, or it `is_missing` all the same.
    fn missing_node(&self, node: &LocalTree, is_missing: bool) -> Option<String> {
        if !is_missing && !self.is_finished {
            return None;
        }
        let span = &node.mother.span;
        let words = self.description.sentence.quote(span.clone());
        let verdict = format!("No reading has {}, over {words}.", shape_name(node));
        // A node covers its own tree's anchor exactly when it is on the trunk.
        let may_be = |tree: &ElementaryTree, at: usize, word: usize| {
            has_shape(tree, at, node) && tree.trunk.contains(&at) == span.contains(&word)
        };
        let mut owners = Vec::new();
        for word in 0..self.words.len() {
            for (id, tree) in self.listed(word) {
                if (0..tree.nodes.len()).any(|at| may_be(tree, at, word)) {
                    owners.push((word, id));
                }
            }
        }
        let trees = &self.description.grammar.trees;
        let grounds = if let Some(lexicon) =
            self.missing_category(node).filter(|_| owners.is_empty())
        {
            lexicon
        } else if owners.is_empty() {
            let has =
                |tree: &&ElementaryTree| (0..tree.nodes.len()).any(|at| has_shape(tree, at, node));
            match brief(trees.iter().filter(has).map(|tree| &tree.name), "and") {
                names if names.is_empty() => "No tree of the grammar has such a node.".into(),
                names => format!("Such a node is in {names}, and no word there anchors one."),
            }
        } else if let Some(dropped) = against_all(owners.iter().map(|it| self.dropped(it.0, it.1)))
        {
            dropped
        } else if is_missing {
            owners.retain(|&(word, id)| self.dropped(word, id).is_none());
            let name = |&(word, id): &(usize, TreeId)| {
                format!("{} of {}", trees[id].name, self.word_name(word))
            };
            let names = brief(owners.iter().map(name), "and");
            format!("Such a node is in {names}, but no attachments give it exactly these words.")
        } else {
            return None;
        };
        Some(format!("{verdict}\n{grounds}"))
    }
}
