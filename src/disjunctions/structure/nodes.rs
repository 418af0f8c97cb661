//! The nodes of the matrix and their variables.
//!
//! **Invariant.** A node's variable is [`ABSENT`](crate::store::ABSENT) exactly when its mother lacks the shape that
//! its arc needs, so `p.x = a` is one literal even where `p` is a structure in some readings only. A node that is a
//! structure or a list cell in the problem itself needs no variable, and most structures are such.
//!
//! A node that no description names is *leased*: facts or sharing brought it in, and it goes when they do.

use hashbrown::HashMap;

use super::atoms::{Shape, present};
use crate::base::{Error, deep, text};
use crate::disjunctions::notation::{Path, Step};
use crate::features::{Graph, Node, Symbols};
use crate::store::{FactKey, Lit, Origin, Set, Store, Var};

pub(crate) const ROOT: Node = Node(0);
pub(super) const FIRST: u32 = u32::MAX - 2;
pub(super) const REST: u32 = u32::MAX - 1;

#[derive(Clone)]
pub(crate) struct Nodes {
    pub graph: Graph,
    features: Symbols,
    /// The daughters of the root by feature, or else the root. Searching a million arcs would be most of a tell.
    outermost: Vec<Node>,
    sites: Vec<Site>,
    by_var: Vec<Node>,
    leases: HashMap<Node, Lease>,
    /// The leased nodes that each fact names.
    mentions: HashMap<FactKey, Vec<Node>>,
    free: Vec<Node>,
}

/// The arc by which a node was first named, and what stands for it in the store.
#[derive(Clone, Copy)]
struct Site {
    mother: Node,
    feature: u32,
    var: Option<Var>,
    shape: Option<Shape>,
}

#[derive(Clone, Copy)]
struct Lease {
    /// No fact of the solver's: it only owns the variable, so that the store can drop it.
    key: FactKey,
    mentions: u32,
}

impl Default for Nodes {
    fn default() -> Self {
        let mut graph = Graph::default();
        let sites = vec![Site {
            mother: graph.open(),
            feature: REST,
            var: None,
            shape: Some(Shape::Structure),
        }];
        let (features, outermost, by_var, leases, mentions, free) = Default::default();
        Self {
            graph,
            features,
            outermost,
            sites,
            by_var,
            leases,
            mentions,
            free,
        }
    }
}

/// Posts for `fact`, or for the problem itself, with `note`.
pub(super) fn posting<T>(
    store: &mut Store,
    fact: Option<FactKey>,
    note: u32,
    post: impl FnOnce(&mut Store) -> T,
) -> T {
    let before = store.origin;
    store.origin = Origin {
        fact,
        note,
        ..before
    };
    let posted = post(store);
    store.origin = before;
    posted
}

impl Nodes {
    #[inline]
    pub(crate) fn feature(&self, step: &Step) -> Option<u32> {
        match step {
            Step::Feature(name) => self.features.get(name),
            Step::First => Some(FIRST),
            Step::Rest => Some(REST),
        }
    }

    pub(super) fn intern(&mut self, step: &Step) -> u32 {
        match step {
            Step::Feature(name) => self.features.intern(name),
            Step::First => FIRST,
            Step::Rest => REST,
        }
    }

    pub(crate) fn step(&self, feature: u32) -> Step {
        match feature {
            FIRST => Step::First,
            REST => Step::Rest,
            _ => Step::Feature(self.features.text(feature).into()),
        }
    }

    #[inline]
    pub(crate) fn get(&self, node: Node, step: &Step) -> Option<Node> {
        let feature = self.feature(step)?;
        match self
            .outermost
            .get(feature as usize)
            .filter(|_| node == ROOT)
        {
            Some(&daughter) => (daughter != ROOT).then(|| self.graph.find(daughter)),
            None => self.graph.get(node, feature),
        }
    }

    pub(crate) fn find(&self, path: &Path) -> Option<Node> {
        path.0
            .iter()
            .try_fold(ROOT, |node, step| self.get(node, step))
    }

    pub(crate) fn arcs(&self, node: Node) -> impl Iterator<Item = (u32, Node)> {
        self.graph
            .arcs(node)
            .iter()
            .map(|&(feature, daughter)| (feature, self.graph.find(daughter)))
    }

    /// Every node once, mothers first.
    pub(super) fn all(&self) -> Vec<Node> {
        let (mut all, mut is_seen, mut next) = (vec![ROOT], vec![false; self.sites.len()], 0);
        while let Some(&node) = all.get(next) {
            let daughters = self.arcs(node).map(|(_, daughter)| daughter);
            all.extend(
                daughters
                    .filter(|daughter| !std::mem::replace(&mut is_seen[daughter.0 as usize], true)),
            );
            next += 1;
        }
        all
    }

    /// The arcs from `node` up to the root, each as a mother and a feature.
    pub(super) fn ancestry(&self, node: Node) -> impl Iterator<Item = (Node, u32)> {
        let site = |node: Node| (node != ROOT).then(|| self.sites[node.0 as usize]);
        std::iter::successors(site(node), move |below| site(below.mother))
            .map(|site| (self.graph.find(site.mother), site.feature))
    }

    pub(super) fn path(&self, node: Node) -> Path {
        let mut steps: Vec<Step> = self
            .ancestry(node)
            .map(|(_, feature)| self.step(feature))
            .collect();
        steps.reverse();
        Path(steps)
    }

    /// The path to one of the arcs of `mother`.
    pub(super) fn path_to(&self, mother: Node, feature: u32) -> Path {
        let mut path = self.path(mother);
        path.0.push(self.step(feature));
        path
    }

    pub(super) fn add(&mut self, mother: Node, feature: u32) -> Node {
        let node = self.graph.open();
        self.sites.push(Site {
            mother,
            feature,
            var: None,
            shape: None,
        });
        self.graph.insert(mother, feature, node);
        if mother == ROOT {
            self.outermost
                .resize(self.outermost.len().max(feature as usize + 1), ROOT);
            self.outermost[feature as usize] = node;
        }
        node
    }

    pub(super) fn add_leased(&mut self, mother: Node, feature: u32, store: &mut Store) -> Node {
        let node = match self.free.pop() {
            Some(node) => {
                self.sites[node.0 as usize] = Site {
                    mother,
                    feature,
                    var: None,
                    shape: None,
                };
                self.graph.insert(mother, feature, node);
                node
            }
            None => self.add(mother, feature),
        };
        self.leases.insert(
            node,
            Lease {
                key: store.new_fact(),
                mentions: 0,
            },
        );
        self.declare(node, store);
        node
    }

    /// Notes that a fact, or else the problem itself, names `node`. True if the node was leased.
    #[inline]
    pub(super) fn mention(&mut self, node: Node, fact: Option<FactKey>) -> bool {
        let Some(lease) = self.leases.get_mut(&node) else {
            return false;
        };
        match fact {
            Some(fact) => {
                lease.mentions += 1;
                self.mentions.entry(fact).or_default().push(node);
            }
            None => drop(self.leases.remove(&node)),
        }
        true
    }

    /// Takes back a fact's mentions, and gives the nodes concerned.
    pub(super) fn forget(&mut self, fact: FactKey) -> Vec<Node> {
        let nodes = self.mentions.remove(&fact).unwrap_or_default();
        for node in &nodes {
            self.leases
                .get_mut(node)
                .into_iter()
                .for_each(|lease| lease.mentions -= 1);
        }
        nodes
    }

    pub(super) fn is_leased(&self, node: Node) -> bool {
        self.leases.contains_key(&node)
    }

    /// Whether only sharing keeps `node` in being.
    pub(super) fn is_mirror(&self, node: Node) -> bool {
        self.leases
            .get(&node)
            .is_some_and(|lease| lease.mentions == 0)
    }

    /// How many nodes are leased, and how many are not.
    pub(super) fn census(&self) -> (usize, usize) {
        (
            self.leases.len(),
            self.sites.len() - self.leases.len() - self.free.len(),
        )
    }

    /// Drops a leased node, with its variable and every watcher on that.
    pub(super) fn remove(&mut self, node: Node, store: &mut Store) {
        let (site, Some(lease)) = (self.sites[node.0 as usize], self.leases.remove(&node)) else {
            return;
        };
        self.graph.remove(site.mother, site.feature);
        site.var
            .into_iter()
            .for_each(|var| self.by_var[var.index()] = ROOT);
        store.retract(lease.key);
        self.free.push(node);
    }

    /// What `node` is in every reading, whatever the facts, if it is a structure or a cell.
    #[inline]
    pub(super) fn shape(&self, node: Node) -> Option<Shape> {
        self.sites[node.0 as usize].shape
    }

    pub(super) fn set_shape(&mut self, node: Node, shape: Shape) {
        self.sites[node.0 as usize].shape = Some(shape);
    }

    pub(crate) fn var(&self, node: Node) -> Option<Var> {
        self.sites[node.0 as usize].var
    }

    pub(super) fn of_var(&self, var: Var) -> Option<Node> {
        self.by_var
            .get(var.index())
            .copied()
            .filter(|&node| node != ROOT)
    }

    /// What `node` may be, given what its variable may be.
    pub(super) fn values(&self, node: Node, of_var: impl FnOnce(Var) -> Set) -> Set {
        self.shape(node)
            .map_or_else(|| self.var(node).map_or_else(present, of_var), Shape::set)
    }

    /// The variable of `node`, declared now if it has none.
    #[inline]
    pub(super) fn declare(&mut self, node: Node, store: &mut Store) -> Var {
        let Site {
            mother,
            feature,
            var,
            ..
        } = self.sites[node.0 as usize];
        if let Some(var) = var {
            return var;
        }
        let shape = if feature < FIRST {
            Shape::Structure
        } else {
            Shape::Cell
        };
        let is_there = deep(|| self.among(self.graph.find(mother), shape.set(), store));
        let domain = if is_there == Lit::TRUE {
            present()
        } else {
            Set::ANY
        };
        let var = store.on_behalf_of(self.leases.get(&node).map(|lease| lease.key), |store| {
            store.value(domain)
        });
        if is_there != Lit::TRUE {
            posting(store, None, 0, |store| store.guard(var, [is_there]));
        }
        self.sites[node.0 as usize].var = Some(var);
        self.by_var
            .resize(self.by_var.len().max(var.index() + 1), ROOT);
        self.by_var[var.index()] = node;
        var
    }

    /// The literal that says `node` has one of `values`.
    #[inline]
    pub(super) fn among(&mut self, node: Node, values: Set, store: &mut Store) -> Lit {
        match self.shape(node) {
            Some(shape) if values.contains(shape as u32) => Lit::TRUE,
            Some(_) => Lit::FALSE,
            None => self.declare(node, store).among(values),
        }
    }

    /// The error for a path that the problem lacks.
    pub(super) fn unknown(&self, path: &Path) -> Error {
        let error = Error::unknown(format!("there is no path `{path}`"));
        let suggest = |right: Path| error.clone().with_hint(format!("did you mean `{right}`?"));
        let (mut node, mut mended) = (ROOT, Path::default());
        for step in &path.0 {
            let Some((step, next)) = self
                .get(node, step)
                .map(|next| (step.clone(), next))
                .or_else(|| self.near(node, step))
            else {
                let last = path
                    .0
                    .last()
                    .and_then(|step| self.feature(step))
                    .filter(|&feature| feature < FIRST);
                let has_last =
                    |&node: &Node| last.is_some_and(|last| self.graph.get(node, last).is_some());
                return match (self.all().into_iter().find(has_last), last) {
                    (Some(mother), Some(last)) => suggest(self.path_to(mother, last)),
                    _ => error.with_hint(self.inventory(node, &mended)),
                };
            };
            mended.0.push(step);
            node = next;
        }
        suggest(mended)
    }

    fn feature_names(&self, node: Node) -> impl Iterator<Item = &str> {
        self.arcs(node)
            .filter(|(feature, _)| *feature < FIRST)
            .map(|(feature, _)| self.features.text(feature))
    }

    /// The arc of `node` that is spelt most like `step`.
    fn near(&self, node: Node, step: &Step) -> Option<(Step, Node)> {
        let Step::Feature(wrong) = step else {
            return None;
        };
        let right = Step::Feature(text::closest(wrong, self.feature_names(node))?.into());
        self.get(node, &right).map(|daughter| (right, daughter))
    }

    fn inventory(&self, node: Node, path: &Path) -> String {
        const LISTED: usize = 8;
        let mut names: Vec<_> = self
            .feature_names(node)
            .take(LISTED + 1)
            .map(|name| format!("`{name}`"))
            .collect();
        names
            .iter_mut()
            .skip(LISTED)
            .for_each(|last| *last = "more".into());
        let subject = if node == ROOT {
            "the description".into()
        } else {
            format!("`{path}`")
        };
        if names.is_empty() {
            format!("{subject} has no features")
        } else {
            format!("{subject} has {}", text::list(&names, "and"))
        }
    }
}
