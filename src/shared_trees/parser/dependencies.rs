//! Dependencies as watchers: covariation within each quasi-tree, and selections between them.
//!
//! **Invariant.** Every watcher carries the note of the line or the law that it stands for, and
//! none is posted that could never remove anything.

use smallvec::SmallVec;

use super::class::Class;
use super::links::Links;
use super::{Entry, Flaw, Fusion};
use crate::base::{Meter, Result};
use crate::shared_trees::structure::{
    Analysis, Attachment, Dominance, Law, NO_VALUE, Placed, Site, Uqt, Word, ranks_where,
};
use crate::store::{Lit, Set, Store, Var};

/// The variables of one sentence, while its watchers are posted.
pub(super) struct Dependencies<'a> {
    pub parser: &'a Fusion,
    pub classes: &'a [&'a Class],
    pub analyses: Vec<Var>,
    /// Empty, as `links` is, where phrases are left out. A word with no attachment has one unused
    /// rank.
    pub heads: Vec<Var>,
    pub links: Vec<Links>,
    features: Vec<FeatureVar>,
}

struct FeatureVar {
    word: usize,
    feature: u32,
    var: Var,
}

impl<'a> Dependencies<'a> {
    pub(super) fn new(
        parser: &'a Fusion,
        classes: &'a [&'a Class],
        links: Vec<Links>,
        store: &mut Store,
    ) -> Self {
        let analyses = classes
            .iter()
            .map(|class| store.rank(class.profiles.len() as u32))
            .collect();
        let heads = links
            .iter()
            .map(|links| store.rank(links.attachments.len().max(1) as u32))
            .collect();
        Self {
            parser,
            classes,
            analyses,
            heads,
            links,
            features: Vec::new(),
        }
    }

    fn uqt(&self, word: usize) -> &Uqt {
        &self.links[word].spines.uqt
    }

    /// The position of the word that a variable belongs to.
    pub(super) fn word_of(&self, var: Var) -> Option<usize> {
        let position = |vars: &[Var]| vars.binary_search(&var).ok();
        position(&self.analyses)
            .or_else(|| position(&self.heads))
            .or_else(|| Some(self.features.iter().find(|known| known.var == var)?.word))
    }

    /// Factors every word's analyses into a controlled disjunction for each feature.
    pub(super) fn post_features(&mut self, store: &mut Store) {
        for word in 0..self.links.len() {
            for feature in self.uqt(word).features() {
                self.declare_feature(word, feature, store);
            }
        }
    }

    fn declare_feature(&mut self, word: usize, feature: u32, store: &mut Store) -> Var {
        let analyses = &self.uqt(word).analyses;
        let cells = || analyses.iter().map(|analysis| analysis.cell(feature));
        let domain = Set::union(cells());
        let var = store.value(domain.clone());
        if cells().any(|cell| cell != domain) {
            store.origin.note = Law::Feature.note();
            store.covary(self.analyses[word], var, cells());
        }
        self.features.push(FeatureVar { word, feature, var });
        var
    }

    /// The literal for a feature having one of `values`. It needs no variable of its own if the
    /// analysis decides it.
    fn has(&mut self, word: usize, feature: u32, values: Set, store: &mut Store) -> Lit {
        let mut declared = self.features.iter();
        if let Some(known) = declared.find(|known| known.word == word && known.feature == feature) {
            return known.var.among(values);
        }
        let analyses = &self.uqt(word).analyses;
        let cell = |analysis: &Analysis| analysis.cell(feature);
        if analyses.iter().all(|analysis| cell(analysis).is_single()) {
            let ranks = ranks_where(analyses, |analysis| cell(analysis).intersects(&values));
            return self.analyses[word].among(ranks);
        }
        self.declare_feature(word, feature, store).among(values)
    }

    /// The work was paid for when the links were found, so only an interruption stops it.
    pub(super) fn post_dependencies(&mut self, store: &mut Store, meter: &Meter) -> Result<()> {
        let mut dependents = vec![Vec::new(); self.links.len()];
        for word in (0..self.links.len()).filter(|&word| !self.links[word].attachments.is_empty()) {
            self.post_pruned(word, store);
            self.post_spine(word, store);
            for head in self.heads_of(word) {
                dependents[head].push(word);
                self.post_hosts(word, head, store);
            }
        }
        for (head, dependents) in dependents.iter().enumerate() {
            meter.check()?;
            for &word in dependents {
                self.post_agreement(word, head, store);
            }
            self.post_valency(head, dependents, store);
        }
        for (first, links) in self.links.iter().enumerate() {
            meter.check()?;
            for second in first + 1..self.links.len() {
                if links.meets(&self.links[second], self.parser.vocabulary.is_chunked) {
                    self.post_clashes(first, second, store);
                }
            }
        }
        self.suggest_order(store);
        Ok(())
    }

    fn heads_of(&self, word: usize) -> Vec<usize> {
        let attachments = &self.links[word].attachments;
        let mut heads: Vec<usize> = attachments.iter().filter_map(Attachment::head).collect();
        heads.dedup();
        heads
    }

    fn attached(&self, word: usize, test: impl Fn(&Attachment) -> bool) -> Lit {
        self.heads[word].among(ranks_where(&self.links[word].attachments, test))
    }

    /// Rules out each analysis that never had an attachment. Covariation would too, but give no
    /// reason that a reader could use.
    pub(super) fn post_unlinked(&self, store: &mut Store) {
        store.origin.note = Law::Unlinked.note();
        for (word, links) in self.links.iter().enumerate() {
            let pruned = links.pruned.iter().map(|(way, _)| way);
            let ways = links.attachments.iter().chain(pruned);
            let linked = Set::union(ways.map(|way| way.analyses.clone()));
            if linked != self.classes[word].every_analysis() {
                store.require(self.analyses[word].among(linked));
            }
        }
    }

    /// Rules out each analysis whose attachments were all pruned, for the reason that they were.
    fn post_pruned(&self, word: usize, store: &mut Store) {
        let links = &self.links[word];
        if links.pruned.is_empty() {
            return;
        }
        let mut covered = Set::union(links.attachments.iter().map(|way| way.analyses.clone()));
        for (way, flaw) in &links.pruned {
            let lost = &way.analyses - &covered;
            if let Flaw::Incomplete { note, .. } = *flaw
                && !lost.is_empty()
            {
                covered = &covered | &lost;
                store.origin.note = note;
                store.require(!self.analyses[word].among(lost));
            }
        }
    }

    /// Covariation between the root of a quasi-tree and its foot.
    fn post_spine(&self, word: usize, store: &mut Store) {
        let links = &self.links[word];
        let every = self.classes[word].every_analysis();
        if links.attachments.iter().any(|way| way.analyses != every) {
            store.origin.note = Law::Spine.note();
            let cells = links.attachments.iter().map(|way| way.analyses.clone());
            store.covary(self.heads[word], self.analyses[word], cells);
        }
        if links.log_weights.iter().any(|&weight| weight != 0.0) {
            store.weigh_by_logs(self.heads[word], links.log_weights.iter().copied());
        }
    }

    /// Each dependency selects those analyses of the head that it applies to.
    fn post_hosts(&self, word: usize, head: usize, store: &mut Store) {
        let links = &self.links[word];
        let every = self.classes[head].every_analysis();
        let ways = links.attachments.iter().zip(&links.hosts);
        let selective = ways.clone().filter(|(_, host)| **host != every);
        let rules: Set = selective.filter_map(|(way, _)| way.rule_to(head)).collect();
        for rule in rules.listed() {
            let cells = ways.clone().map(|(way, host)| match way.rule_to(head) {
                Some(used) if used == rule => host.clone(),
                _ => Set::ANY,
            });
            store.origin.note = self.parser.rules.dependencies[rule as usize].note;
            store.select_by_rank(self.heads[word], self.analyses[head], cells);
        }
    }

    /// Under a dependency, each value of the dependent's feature selects the same for the head, if
    /// that has any.
    fn post_agreement(&mut self, word: usize, head: usize, store: &mut Store) {
        let ways = self.links[word].attachments.iter();
        let rules: Set = ways.filter_map(|way| way.rule_to(head)).collect();
        let classes = self.classes;
        let values = |word: usize, feature| {
            let profiles = classes[word].profiles.iter();
            let sets = profiles.filter_map(|profile| profile.analysis.values(feature));
            sets.fold(Set::EMPTY, |all, set| &all | set)
        };
        for rule in rules.listed() {
            let dependency = &self.parser.rules.dependencies[rule as usize];
            for &feature in &dependency.agree {
                let head_values = values(head, feature);
                for value in values(word, feature).listed() {
                    if head_values.is_subset(&Set::one(value)) {
                        continue;
                    }
                    let linked = self.attached(word, |way| way.rule_to(head) == Some(rule));
                    let has_value = self.has(word, feature, Set::one(value), store);
                    let agreeing = Set::from_iter([NO_VALUE, value]);
                    let head_agrees = self.has(head, feature, agreeing, store);
                    store.origin.note = dependency.note;
                    store.select([linked, has_value], head_agrees);
                }
            }
        }
    }

    /// The daughters that the phrases of `head` must have.
    fn post_valency(&self, head: usize, dependents: &[usize], store: &mut Store) {
        let spines = &self.links[head].spines;
        let mut need = |level: u32, analyses: Lit, rules: &Set, note: u32| {
            let is_there = self.attached(head, |way| spines.uqt.reaches(way.top, level));
            let fills = |way: &Attachment| {
                way.is_in(head, level) && way.site.is_some_and(|site| rules.contains(site.rule))
            };
            if !is_there.set.is_empty() {
                store.origin.note = note;
                let unfilled = dependents.iter().map(|&word| !self.attached(word, fills));
                store.select(unfilled.chain([analyses]), !is_there);
            }
        };
        for needy in &spines.needs.list {
            let line = &self.parser.rules.needs[needy.rule as usize];
            let analyses = self.analyses[head].among(needy.analyses.clone());
            need(needy.level, analyses, &line.rules, line.note);
        }
        for (index, level) in (0..).zip(&spines.uqt.levels) {
            if level.spine.listed().count() > 2 {
                need(index, Lit::TRUE, &Set::ANY, Law::Vacuous.note());
            }
        }
    }

    /// One table for each reason why attachments of these two words exclude each other.
    fn post_clashes(&self, first: usize, second: usize, store: &mut Store) {
        let placed = |word: usize| {
            let uqt = self.uqt(word);
            let attachments = self.links[word].attachments.iter();
            attachments.map(move |attachment| Placed {
                word,
                uqt,
                attachment,
            })
        };
        let is_chunked = self.parser.vocabulary.is_chunked;
        let mut tables: SmallVec<[(u32, Vec<Set>); 3]> = SmallVec::new();
        for (row, one) in placed(first).enumerate() {
            for (rank, other) in (1..).zip(placed(second)) {
                let law = one.clash(other, is_chunked).map(Law::note);
                let Some(note) = law.or_else(|| self.rivalry(one, other)) else {
                    continue;
                };
                let table = tables
                    .iter()
                    .take_while(|(known, _)| *known != note)
                    .count();
                if table == tables.len() {
                    tables.push((note, vec![Set::EMPTY; self.links[first].attachments.len()]));
                }
                let (_, excluded) = &mut tables[table];
                excluded[row] = &excluded[row] | &Set::one(rank);
            }
        }
        for (note, excluded) in tables {
            store.origin.note = note;
            let allowed = excluded.iter().map(|ranks| !ranks);
            store.select_by_rank(self.heads[first], self.heads[second], allowed);
        }
    }

    /// The line that keeps these two, left and right, from being daughters of one phrase.
    #[inline]
    fn rivalry(&self, left: Placed<'_>, right: Placed<'_>) -> Option<u32> {
        let (a, b) = (left.attachment.site?, right.attachment.site?);
        if (a.word, a.level) != (b.word, b.level) {
            return None;
        }
        let rules = &self.parser.rules;
        let farther: Option<Site> = if right.word < a.word {
            Some(a)
        } else {
            (a.word < left.word).then_some(b)
        };
        if let Some(conjunct) = farther.filter(|site| site.dominance == Dominance::Primary) {
            return Some(rules.dependencies[conjunct.rule as usize].note);
        }
        let (first, second) = (a.role?, b.role?);
        if first == second {
            return rules.once.get(&first).copied();
        }
        let reverses = |order: &[u32]| {
            let mut from_second = order.iter().skip_while(|&&role| role != second);
            from_second.any(|&role| role == first)
        };
        let (_, note) = rules.orders.iter().find(|(order, _)| reverses(order))?;
        Some(*note)
    }

    /// Counting sweeps the sentence from the end where the open attachments start. Choosing the
    /// last of many words that attach leftward cuts the rest in two, where choosing the first would
    /// cut nothing.
    fn suggest_order(&self, store: &mut Store) {
        let (mut leftward, mut rightward) = (0, 0);
        let mut order: Vec<usize> = (0..self.links.len()).collect();
        for &word in &order {
            let heads = self.heads_of(word);
            let on_left = heads.iter().filter(|&&head| head < word).count();
            leftward += on_left.saturating_sub(1);
            rightward += (heads.len() - on_left).saturating_sub(1);
        }
        if leftward >= rightward {
            order.reverse();
        }
        let vars = |word: usize| [self.heads[word], self.analyses[word]];
        store.suggest_order(order.into_iter().flat_map(vars));
    }

    pub(super) fn into_words(self, entries: &[&Entry]) -> Vec<Word> {
        let word = |(at, links): (usize, Links)| Word {
            uqt: links.spines.uqt.clone(),
            lemmas: entries[at].lemmas().map(Into::into).collect(),
            analysis: self.analyses[at],
            head: self.heads[at],
            attachments: links.attachments,
            features: self
                .features
                .iter()
                .filter(|known| known.word == at)
                .map(|known| (known.feature, known.var))
                .collect(),
        };
        self.links.into_iter().enumerate().map(word).collect()
    }
}
