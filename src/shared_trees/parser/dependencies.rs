//! Dependencies as watchers: covariation within each quasi-tree, and selections between them.
//!
//! **Invariant.** Every watcher carries the note of the line or the law that it stands for, and none is posted that
//! could never remove anything.

use smallvec::SmallVec;

use super::class::Class;
use super::links::Links;
use super::{Entry, Fusion};
use crate::shared_trees::structure::{
    Attachment, Dominance, Law, NO_VALUE, Placed, Site, Uqt, Word,
};
use crate::store::{Lit, Set, Store, Var};

/// The variables of one sentence, while its watchers are posted.
pub(super) struct Dependencies<'a> {
    pub parser: &'a Fusion,
    pub classes: &'a [&'a Class],
    pub analyses: Vec<Var>,
    /// Empty, as `links` is, where phrases are left out. A word with no attachment has one unused rank.
    pub heads: Vec<Var>,
    pub links: Vec<Links>,
    /// Each with its word and its feature.
    features: Vec<(usize, u32, Var)>,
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
            .map(|own| store.rank(own.attachments.len().max(1) as u32))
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
        let feature = || {
            self.features
                .iter()
                .find(|own| own.2 == var)
                .map(|own| own.0)
        };
        self.analyses
            .binary_search(&var)
            .or_else(|_| self.heads.binary_search(&var))
            .ok()
            .or_else(feature)
    }

    /// Factors every word's analyses into a controlled disjunction for each feature.
    pub(super) fn post_features(&mut self, store: &mut Store) {
        for word in 0..self.links.len() {
            self.uqt(word)
                .features()
                .into_iter()
                .for_each(|feature| _ = self.declare_feature(word, feature, store));
        }
    }

    fn declare_feature(&mut self, word: usize, feature: u32, store: &mut Store) -> Var {
        let cells = || {
            self.uqt(word)
                .analyses
                .iter()
                .map(|analysis| analysis.cell(feature))
        };
        let domain = Set::union(cells());
        let var = store.value(domain.clone());
        if cells().any(|cell| cell != domain) {
            store.origin.note = Law::Feature.note();
            store.covary(self.analyses[word], var, cells());
        }
        self.features.push((word, feature, var));
        var
    }

    /// The literal for a feature having one of `values`. It needs no variable of its own if the analysis decides it.
    fn has(&mut self, word: usize, feature: u32, values: Set, store: &mut Store) -> Lit {
        let uqt = self.uqt(word);
        match self
            .features
            .iter()
            .find(|own| (own.0, own.1) == (word, feature))
        {
            Some(own) => own.2.among(values),
            None if uqt
                .analyses
                .iter()
                .all(|analysis| analysis.cell(feature).is_single()) =>
            {
                self.analyses[word]
                    .among(uqt.ranks(|analysis| analysis.cell(feature).intersects(&values)))
            }
            None => self.declare_feature(word, feature, store).among(values),
        }
    }

    pub(super) fn post_dependencies(&mut self, store: &mut Store) {
        let mut dependents = vec![Vec::new(); self.links.len()];
        for word in (0..self.links.len()).filter(|&word| !self.links[word].attachments.is_empty()) {
            self.post_spine(word, store);
            for head in self.heads_of(word) {
                dependents[head].push(word);
                self.post_hosts(word, head, store);
            }
        }
        for (head, dependents) in dependents.iter().enumerate() {
            dependents
                .iter()
                .for_each(|&word| self.post_agreement(word, head, store));
            self.post_valency(head, dependents, store);
        }
        for first in 0..self.links.len() {
            let meets = |&second: &usize| {
                self.links[first].meets(&self.links[second], self.parser.vocabulary.is_chunked)
            };
            (first + 1..self.links.len())
                .filter(meets)
                .for_each(|second| self.post_clashes(first, second, store));
        }
        self.suggest_order(store);
    }

    fn heads_of(&self, word: usize) -> Vec<usize> {
        let mut heads: Vec<usize> = self.links[word]
            .attachments
            .iter()
            .filter_map(Attachment::head)
            .collect();
        heads.dedup();
        heads
    }

    fn attached(&self, word: usize, test: impl Fn(&Attachment) -> bool) -> Lit {
        self.heads[word].among(Attachment::ranks(&self.links[word].attachments, test))
    }

    /// Covariation between the root of a quasi-tree and its foot.
    fn post_spine(&self, word: usize, store: &mut Store) {
        let Links {
            attachments,
            log_weights,
            ..
        } = &self.links[word];
        if attachments
            .iter()
            .any(|attachment| attachment.analyses != self.classes[word].every_analysis())
        {
            store.origin.note = Law::Spine.note();
            store.covary(
                self.heads[word],
                self.analyses[word],
                attachments.iter().map(|own| own.analyses.clone()),
            );
        }
        if log_weights.iter().any(|&weight| weight != 0.0) {
            store.weigh_by_logs(self.heads[word], log_weights.iter().copied());
        }
    }

    /// Each dependency selects those analyses of the head that it applies to.
    fn post_hosts(&self, word: usize, head: usize, store: &mut Store) {
        let Links {
            attachments, hosts, ..
        } = &self.links[word];
        let is_picky = |host: &Set| *host != self.classes[head].every_analysis();
        let ways = || {
            attachments
                .iter()
                .zip(hosts)
                .map(|(way, host)| (way.site.filter(|site| site.word == head), host))
        };
        let rules: Set = ways()
            .filter(|(_, host)| is_picky(host))
            .filter_map(|(site, _)| Some(site?.rule))
            .collect();
        for rule in rules.listed() {
            let cells = ways().map(|(site, host)| {
                if site.is_some_and(|site| site.rule == rule) {
                    host.clone()
                } else {
                    Set::ANY
                }
            });
            store.origin.note = self.parser.rules.dependencies[rule as usize].note;
            store.select_by_rank(self.heads[word], self.analyses[head], cells);
        }
    }

    /// Under a dependency, each value of the dependent's feature selects the same for the head, if that has any.
    fn post_agreement(&mut self, word: usize, head: usize, store: &mut Store) {
        let sites = self.links[word]
            .attachments
            .iter()
            .filter_map(|way| way.site)
            .filter(|site| site.word == head);
        let rules: Set = sites.map(|site| site.rule).collect();
        let (parser, classes) = (self.parser, self.classes);
        let values = |word: usize, feature| {
            let analyses = classes[word]
                .profiles
                .iter()
                .map(|profile| &profile.analysis);
            analyses
                .filter_map(|own| own.values(feature))
                .fold(Set::EMPTY, |all, own| &all | own)
        };
        for rule in rules.listed() {
            let dependency = &parser.rules.dependencies[rule as usize];
            for &feature in &dependency.agree {
                let theirs = values(head, feature);
                for value in values(word, feature)
                    .listed()
                    .filter(|&value| !theirs.is_subset(&Set::one(value)))
                {
                    let linked = self.attached(word, |way| {
                        way.site
                            .is_some_and(|site| site.word == head && site.rule == rule)
                    });
                    let own = self.has(word, feature, Set::one(value), store);
                    let same = self.has(
                        head,
                        feature,
                        [NO_VALUE, value].into_iter().collect(),
                        store,
                    );
                    store.origin.note = dependency.note;
                    store.select([linked, own], same);
                }
            }
        }
    }

    /// The daughters that the phrases of `head` must have.
    fn post_valency(&self, head: usize, dependents: &[usize], store: &mut Store) {
        let spines = &self.links[head].spines;
        let mut need = |level: u32, analyses: Lit, rules: &Set, note: u32| {
            let is_there =
                self.attached(head, |way| spines.uqt.level(way.top).spine.contains(level));
            let fills = |way: &Attachment| {
                way.is_in(head, level) && way.site.is_some_and(|site| rules.contains(site.rule))
            };
            if !is_there.set.is_empty() {
                store.origin.note = note;
                store.select(
                    dependents
                        .iter()
                        .map(|&word| !self.attached(word, fills))
                        .chain([analyses]),
                    !is_there,
                );
            }
        };
        for own in &spines.needs.list {
            let rule = &self.parser.rules.needs[own.rule as usize];
            need(
                own.level,
                self.analyses[head].among(own.analyses.clone()),
                &rule.rules,
                rule.note,
            );
        }
        for (level, _) in (0..)
            .zip(&spines.uqt.levels)
            .filter(|(_, level)| level.spine.listed().count() > 2)
        {
            need(level, Lit::TRUE, &Set::ANY, Law::Vacuous.note());
        }
    }

    /// One table for each reason why attachments of these two words exclude each other.
    fn post_clashes(&self, first: usize, second: usize, store: &mut Store) {
        let placed = |word: usize| {
            let uqt = self.uqt(word);
            self.links[word]
                .attachments
                .iter()
                .map(move |attachment| Placed {
                    word,
                    uqt,
                    attachment,
                })
        };
        let mut tables: SmallVec<[(u32, Vec<Set>); 3]> = SmallVec::new();
        for (row, one) in placed(first).enumerate() {
            for (rank, other) in (1..).zip(placed(second)) {
                let law = one
                    .clash(other, self.parser.vocabulary.is_chunked)
                    .map(Law::note);
                let Some(note) = law.or_else(|| self.rivalry(one, other)) else {
                    continue;
                };
                let table = tables
                    .iter()
                    .position(|table| table.0 == note)
                    .unwrap_or_else(|| {
                        tables.push((note, vec![Set::EMPTY; self.links[first].attachments.len()]));
                        tables.len() - 1
                    });
                let excluded = &mut tables[table].1[row];
                *excluded = &*excluded | &Set::one(rank);
            }
        }
        for (note, excluded) in tables {
            store.origin.note = note;
            store.select_by_rank(
                self.heads[first],
                self.heads[second],
                excluded.iter().map(|ranks| !ranks),
            );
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
            order
                .iter()
                .skip_while(|&&role| role != second)
                .any(|&role| role == first)
        };
        rules
            .orders
            .iter()
            .find(|(order, _)| reverses(order))
            .map(|(_, note)| *note)
    }

    /// Counting sweeps the sentence from the end where the open attachments start. Choosing the last of many words that
    /// attach leftward cuts the rest in two, where choosing the first would cut nothing.
    fn suggest_order(&self, store: &mut Store) {
        let rivals = |word: usize, is_left: bool| {
            self.heads_of(word)
                .into_iter()
                .filter(|&head| (head < word) == is_left)
                .count()
                .saturating_sub(1)
        };
        let [leftward, rightward] = [true, false].map(|is_left| {
            (0..self.links.len())
                .map(|word| rivals(word, is_left))
                .sum::<usize>()
        });
        let mut order: Vec<usize> = (0..self.links.len()).collect();
        if leftward >= rightward {
            order.reverse();
        }
        store.suggest_order(
            order
                .into_iter()
                .flat_map(|word| [self.heads[word], self.analyses[word]]),
        );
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
                .filter(|own| own.0 == at)
                .map(|own| (own.1, own.2))
                .collect(),
        };
        self.links.into_iter().enumerate().map(word).collect()
    }
}
