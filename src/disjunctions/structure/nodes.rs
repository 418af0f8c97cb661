//! The nodes of the matrix and their variables.
//!
//! **Invariant.** A node's variable is [`ABSENT`](crate::store::ABSENT) exactly when its mother
//! lacks the shape that its arc needs, so `p.x = a` is one literal even where `p` is a structure in
//! some readings only. A node that is a structure or a list cell in the problem itself needs no
//! variable, and most structures are such.
//!
//! A node that no description names is *leased*: facts or sharing brought it in, and it goes when
//! they do.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::atoms::{NodeShape, present};
use crate::base::{Error, deep, text};
use crate::disjunctions::notation::{Path, Step};
use crate::features::{Graph, Node, Symbols};
use crate::store::{FactKey, Lit, Set, Store, Var};

pub(crate) const ROOT: Node = Node(0);
pub(super) const FIRST: ArcLabel = ArcLabel(u32::MAX - 2);
pub(super) const REST: ArcLabel = ArcLabel(u32::MAX - 1);

/// The label of an arc: a feature's name, or the [`FIRST`] or [`REST`] of a list cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ArcLabel(u32);

impl ArcLabel {
    /// What a node must be to have this arc.
    pub(super) fn shape(self) -> NodeShape {
        if self < FIRST {
            NodeShape::Structure
        } else {
            NodeShape::Cell
        }
    }
}

#[derive(Clone)]
pub(crate) struct Nodes {
    pub graph: Graph,
    features: Symbols,
    /// The daughters of the root by feature, or else the root. Searching a million arcs would be
    /// most of a tell.
    outermost: Vec<Node>,
    sites: Vec<NodeSite>,
    by_var: Vec<Node>,
    leases: HashMap<Node, Lease>,
    /// The leased nodes that each fact names.
    mentions: HashMap<FactKey, Vec<Node>>,
    /// How many leased daughters each node has, if any.
    leased_daughters: HashMap<Node, usize>,
    free: Vec<Node>,
}

/// The arc by which a node was first named, and what stands for it in the store.
#[derive(Clone, Copy)]
struct NodeSite {
    mother: Node,
    feature: ArcLabel,
    var: Option<Var>,
    shape: Option<NodeShape>,
}

#[derive(Clone)]
struct Lease {
    /// A key that the solver never sees. It owns the variable, so that the store can drop that.
    key: FactKey,
    /// The facts that name the node, and would create it if it were not there.
    founders: BTreeSet<FactKey>,
    /// Those that name it, and would be errors without it.
    users: BTreeSet<FactKey>,
}

impl NodeSite {
    fn new(mother: Node, feature: ArcLabel) -> Self {
        Self {
            mother,
            feature,
            var: None,
            shape: None,
        }
    }
}

impl Default for Nodes {
    fn default() -> Self {
        let mut graph = Graph::default();
        let mut root = NodeSite::new(graph.open(), REST);
        root.shape = Some(NodeShape::Structure);
        Self {
            graph,
            features: Symbols::default(),
            outermost: Vec::new(),
            sites: vec![root],
            by_var: Vec::new(),
            leases: HashMap::new(),
            mentions: HashMap::new(),
            leased_daughters: HashMap::new(),
            free: Vec::new(),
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
    store.origin.fact = fact;
    store.origin.note = note;
    let posted = post(store);
    store.origin = before;
    posted
}

impl Nodes {
    #[inline]
    pub(crate) fn feature(&self, step: &Step) -> Option<ArcLabel> {
        match step {
            Step::Feature(name) => self.features.get(name).map(ArcLabel),
            Step::First => Some(FIRST),
            Step::Rest => Some(REST),
        }
    }

    pub(super) fn intern(&mut self, step: &Step) -> ArcLabel {
        match step {
            Step::Feature(name) => ArcLabel(self.features.intern(name)),
            Step::First => FIRST,
            Step::Rest => REST,
        }
    }

    pub(crate) fn step(&self, feature: ArcLabel) -> Step {
        match feature {
            FIRST => Step::First,
            REST => Step::Rest,
            _ => Step::Feature(self.features.text(feature.0).into()),
        }
    }

    #[inline]
    pub(crate) fn get(&self, node: Node, step: &Step) -> Option<Node> {
        let feature = self.feature(step)?;
        match self.outermost.get(feature.0 as usize) {
            Some(&daughter) if node == ROOT => {
                (daughter != ROOT).then(|| self.graph.find(daughter))
            }
            _ => self.daughter(node, feature),
        }
    }

    #[inline]
    pub(crate) fn daughter(&self, mother: Node, feature: ArcLabel) -> Option<Node> {
        self.graph.get(mother, feature.0)
    }

    pub(crate) fn find(&self, path: &Path) -> Option<Node> {
        let mut steps = path.0.iter();
        steps.try_fold(ROOT, |node, step| self.get(node, step))
    }

    pub(crate) fn arcs(&self, node: Node) -> impl Iterator<Item = (ArcLabel, Node)> {
        let arcs = self.graph.arcs(node).iter();
        arcs.map(|&(feature, daughter)| (ArcLabel(feature), self.graph.find(daughter)))
    }

    /// Every node once, mothers first.
    pub(super) fn all(&self) -> Vec<Node> {
        let mut all = vec![ROOT];
        let mut seen = FixedBitSet::with_capacity(self.sites.len());
        let mut next = 0;
        while let Some(&node) = all.get(next) {
            for (_, daughter) in self.arcs(node) {
                if !seen.put(daughter.0 as usize) {
                    all.push(daughter);
                }
            }
            next += 1;
        }
        all
    }

    /// The arcs from `node` up to the root, each as a mother and a feature.
    pub(super) fn ancestry(&self, node: Node) -> impl Iterator<Item = (Node, ArcLabel)> {
        let site = |node: Node| (node != ROOT).then(|| self.sites[node.0 as usize]);
        std::iter::successors(site(node), move |below| site(below.mother))
            .map(|site| (self.graph.find(site.mother), site.feature))
    }

    pub(super) fn path(&self, node: Node) -> Path {
        let upwards = self.ancestry(node).map(|(_, feature)| self.step(feature));
        let mut steps: Vec<Step> = upwards.collect();
        steps.reverse();
        Path(steps)
    }

    /// The path to one of the arcs of `mother`.
    pub(super) fn path_to(&self, mother: Node, feature: ArcLabel) -> Path {
        let mut path = self.path(mother);
        path.0.push(self.step(feature));
        path
    }

    pub(super) fn add(&mut self, mother: Node, feature: ArcLabel) -> Node {
        let node = self.graph.open();
        self.sites.push(NodeSite::new(mother, feature));
        self.attach(node);
        node
    }

    /// Gives a node the arc that its site names.
    #[inline]
    fn attach(&mut self, node: Node) {
        let NodeSite {
            mother, feature, ..
        } = self.sites[node.0 as usize];
        self.graph.insert(mother, feature.0, node);
        if mother == ROOT {
            let slot = feature.0 as usize;
            self.outermost
                .resize(self.outermost.len().max(slot + 1), ROOT);
            self.outermost[slot] = node;
        }
    }

    pub(super) fn add_leased(
        &mut self,
        mother: Node,
        feature: ArcLabel,
        store: &mut Store,
    ) -> Node {
        let node = match self.free.pop() {
            Some(node) => {
                self.sites[node.0 as usize] = NodeSite::new(mother, feature);
                self.attach(node);
                node
            }
            None => self.add(mother, feature),
        };
        let key = store.new_fact();
        let lease = Lease {
            key,
            founders: BTreeSet::new(),
            users: BTreeSet::new(),
        };
        self.leases.insert(node, lease);
        *self.leased_daughters.entry(mother).or_default() += 1;
        self.declare(node, store);
        node
    }

    /// Notes that a fact, or else the problem itself, names `node`, and whether it could create it.
    #[inline]
    pub(super) fn mention(&mut self, node: Node, fact: Option<FactKey>, may_create: bool) {
        let Some(lease) = self.leases.get_mut(&node) else {
            return;
        };
        let Some(fact) = fact else {
            self.end_lease(node);
            return;
        };
        // Only a fact's first mention could find the node missing.
        if lease.founders.contains(&fact) || lease.users.contains(&fact) {
            return;
        }
        if may_create {
            lease.founders.insert(fact);
        } else {
            lease.users.insert(fact);
        }
        self.mentions.entry(fact).or_default().push(node);
    }

    pub(super) fn is_mentioned_by(&self, fact: FactKey) -> bool {
        self.mentions.contains_key(&fact)
    }

    /// Whether a description or a live fact creates `node` itself.
    pub(super) fn is_founded(&self, node: Node) -> bool {
        let lease = self.leases.get(&node);
        lease.is_none_or(|lease| !lease.founders.is_empty())
    }

    /// The facts that name a leased node, and could not create it.
    pub(super) fn users(&self, node: Node) -> impl Iterator<Item = FactKey> {
        let lease = self.leases.get(&node).into_iter();
        lease.flat_map(|lease| &lease.users).copied()
    }

    fn end_lease(&mut self, node: Node) -> Option<Lease> {
        let lease = self.leases.remove(&node)?;
        let mother = self.sites[node.0 as usize].mother;
        if let Some(daughters) = self.leased_daughters.get_mut(&mother) {
            *daughters -= 1;
        }
        Some(lease)
    }

    /// Whether no description gives `node` an arc.
    pub(super) fn is_bare(&self, node: Node) -> bool {
        self.graph.arcs(node).len() == self.leased_daughters.get(&node).copied().unwrap_or(0)
    }

    /// Takes back a fact's mentions, and gives the nodes concerned.
    pub(super) fn forget(&mut self, fact: FactKey) -> Vec<Node> {
        let nodes = self.mentions.remove(&fact).unwrap_or_default();
        for node in &nodes {
            if let Some(lease) = self.leases.get_mut(node) {
                lease.founders.remove(&fact);
                lease.users.remove(&fact);
            }
        }
        nodes
    }

    pub(super) fn is_leased(&self, node: Node) -> bool {
        self.leases.contains_key(&node)
    }

    /// Whether only sharing keeps `node` in being.
    pub(super) fn is_mirror(&self, node: Node) -> bool {
        !self.is_founded(node) && self.users(node).next().is_none()
    }

    /// How many nodes are leased, and how many are not.
    pub(super) fn census(&self) -> (usize, usize) {
        let leased = self.leases.len();
        (leased, self.sites.len() - leased - self.free.len())
    }

    /// Drops a leased node, with its variable and every watcher on that.
    pub(super) fn remove(&mut self, node: Node, store: &mut Store) {
        let Some(lease) = self.end_lease(node) else {
            return;
        };
        let site = self.sites[node.0 as usize];
        self.graph.remove(site.mother, site.feature.0);
        if site.mother == ROOT {
            self.outermost[site.feature.0 as usize] = ROOT;
        }
        if let Some(var) = site.var {
            self.by_var[var.index()] = ROOT;
        }
        store.retract(lease.key);
        self.free.push(node);
    }

    /// What `node` is in every reading, whatever the facts, if it is a structure or a cell.
    #[inline]
    pub(super) fn shape(&self, node: Node) -> Option<NodeShape> {
        self.sites[node.0 as usize].shape
    }

    pub(super) fn set_shape(&mut self, node: Node, shape: NodeShape) {
        self.sites[node.0 as usize].shape = Some(shape);
    }

    pub(crate) fn var(&self, node: Node) -> Option<Var> {
        self.sites[node.0 as usize].var
    }

    pub(super) fn of_var(&self, var: Var) -> Option<Node> {
        let node = *self.by_var.get(var.index())?;
        (node != ROOT).then_some(node)
    }

    /// What `node` may be, given what its variable may be.
    pub(super) fn values(&self, node: Node, of_var: impl FnOnce(Var) -> Set) -> Set {
        self.shape(node).map_or_else(
            || self.var(node).map_or_else(present, of_var),
            NodeShape::set,
        )
    }

    /// The variable of `node`, declared now if it has none.
    #[inline]
    pub(super) fn declare(&mut self, node: Node, store: &mut Store) -> Var {
        let site = self.sites[node.0 as usize];
        if let Some(var) = site.var {
            return var;
        }
        let mother = self.graph.find(site.mother);
        let is_there = deep(|| self.among(mother, site.feature.shape().set(), store));
        let domain = if is_there == Lit::TRUE {
            present()
        } else {
            Set::ANY
        };
        let owner = self.leases.get(&node).map(|lease| lease.key);
        let var = store.on_behalf_of(owner, |store| store.value(domain));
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
        let suggest = |right: Path| format!("did you mean `{right}`?");
        let mut node = ROOT;
        let mut mended = Path::default();
        for step in &path.0 {
            let exact = self.get(node, step).map(|next| (step.clone(), next));
            let Some((step, next)) = exact.or_else(|| self.near(node, step)) else {
                let elsewhere = self.with_same_end(path).map(suggest);
                return error.with_hint(elsewhere.unwrap_or_else(|| self.inventory(node, &mended)));
            };
            mended.0.push(step);
            node = next;
        }
        error.with_hint(suggest(mended))
    }

    /// The shortest path that ends in the same feature as `path`.
    fn with_same_end(&self, path: &Path) -> Option<Path> {
        let last = ArcLabel(self.features.get(path.0.last()?.name()?)?);
        let has_last = |&node: &Node| self.daughter(node, last).is_some();
        Some(self.path_to(self.all().into_iter().find(has_last)?, last))
    }

    fn feature_names(&self, node: Node) -> impl Iterator<Item = &str> {
        self.arcs(node)
            .filter(|(feature, _)| *feature < FIRST)
            .map(|(feature, _)| self.features.text(feature.0))
    }

    /// The arc of `node` that is spelt most like `step`.
    fn near(&self, node: Node, step: &Step) -> Option<(Step, Node)> {
        let right = Step::Feature(text::closest(step.name()?, self.feature_names(node))?.into());
        self.get(node, &right).map(|daughter| (right, daughter))
    }

    fn inventory(&self, node: Node, path: &Path) -> String {
        const LISTED: usize = 8;
        let names = self.feature_names(node).take(LISTED + 1);
        let mut names: Vec<_> = names.map(|name| format!("`{name}`")).collect();
        if let Some(last) = names.get_mut(LISTED) {
            *last = "more".into();
        }
        let subject = match node {
            ROOT => "the description".into(),
            _ => format!("`{path}`"),
        };
        if names.is_empty() {
            format!("{subject} has no features")
        } else {
            format!("{subject} has {}", text::list(&names, "and"))
        }
    }
}
