//! Conditions that search along the sentence, as `*-1 Det barrier N` does.
//!
//! A search succeeds from a word if that word meets the goal, or if it is no barrier and the search
//! succeeds from the next. So one chain of guards along the sentence serves every place where the
//! rule applies, and a link is made only at a word whose choice of analysis matters.
//!
//! **Invariant.** The analyses decide every link, so a chain adds no reading. Counting takes each
//! link with its word, and so carries one bit for each chain past a cut in the sentence.

use hashbrown::HashMap;

use super::class::Class;
use super::dependencies::Dependencies;
use super::patterns::Passes;
use super::rules::{Scan, Search, Selection};
use super::windows::Case;
use crate::shared_trees::structure::Analysis;
use crate::store::{Lit, Set, Store, Var};

/// Counting cuts a long sentence in the middle, and must then guess the links on both sides of each
/// piece. With more chains than this it is cheaper to go from one end.
const FEW_CHAINS: usize = 2;

/// What a search does at one word, by the word's ranks. With any other rank it fails.
struct Turn {
    succeeds: Set,
    goes_on: Set,
}

/// A sentence as the searches of one case of a rule see it.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    words: &'a [&'a Class],
    edge: &'a Passes,
    /// The rule's own word.
    at: usize,
    /// That word's analysis, which the case fixes wherever agreement needs it.
    target: &'a Analysis,
}

/// How a scan comes out when every word has a given analysis.
pub(super) struct Walk {
    /// The words that it looked at, in that order.
    pub path: Vec<usize>,
    pub holds: bool,
}

/// Whether a search succeeds from some word.
#[derive(Clone)]
enum Outcome {
    Known(bool),
    If(Lit),
    /// It depends on a loose word.
    Loose,
}

/// What makes two searches come out alike from the same word.
#[derive(PartialEq, Eq, Hash)]
struct ChainKey<'a> {
    search: &'a Search,
    /// A hard rule has chains to itself, so that what they remove cites it. The others share.
    note: u32,
    /// The target's values for each feature that is to agree.
    values: Vec<Option<&'a Set>>,
}

/// The chains of one sentence, made as far as its rules ask for them.
pub(super) struct Chains<'a> {
    vars: &'a Dependencies<'a>,
    loose: &'a [bool],
    outcomes: HashMap<ChainKey<'a>, Vec<Option<Outcome>>>,
    /// The variable of each link, after its word.
    links: Vec<(usize, Var)>,
    /// How many more of the links follow from the word on their right than from that on their left.
    rightward: isize,
}

impl<'a> Ground<'a> {
    pub(super) fn new(words: &'a [&'a Class], edge: &'a Passes, at: usize, case: &Case) -> Self {
        let fixed = case.iter().find(|(word, _)| *word == at);
        let rank = fixed.and_then(|(_, ranks)| ranks.single()).unwrap_or(1);
        let target = &words[at].profiles[rank as usize - 1].analysis;
        Self {
            words,
            edge,
            at,
            target,
        }
    }

    /// The words that a search would come to from `offset` places after `word` on.
    fn route(self, search: &Search, word: usize, offset: isize) -> impl Iterator<Item = usize> {
        let length = self.words.len();
        let step = move |word: usize, by| word.checked_add_signed(by).filter(|&to| to < length);
        std::iter::successors(step(word, offset), move |&word| {
            step(word, search.direction)
        })
    }

    fn turn(self, search: &Search, word: usize) -> Turn {
        let word = self.words[word];
        let succeeds = search.goal.ranks(word, self.target);
        let mut goes_on = &word.every_analysis() - &succeeds;
        if let Some(barrier) = &search.barrier {
            goes_on = &goes_on - &barrier.ranks(word, self.target);
        }
        Turn { succeeds, goes_on }
    }

    /// Whether some choice of analyses meets the scan.
    pub(super) fn allows(self, scan: &Scan) -> bool {
        for word in self.route(&scan.search, self.at, scan.offset) {
            let turn = self.turn(&scan.search, word);
            let may_fail = &turn.succeeds | &turn.goes_on != self.words[word].every_analysis();
            let may_succeed = !turn.succeeds.is_empty();
            if (scan.succeeds && may_succeed) || (!scan.succeeds && may_fail) {
                return true;
            }
            if turn.goes_on.is_empty() {
                return false;
            }
        }
        scan.search.goal.holds_at(self.edge) == scan.succeeds
    }

    /// Follows a scan where each word has its rank in `ranks`.
    pub(super) fn walk(self, scan: &Scan, ranks: &[u32]) -> Walk {
        self.walk_from(scan, self.at, scan.offset, ranks)
    }

    fn walk_from(self, scan: &Scan, word: usize, offset: isize, ranks: &[u32]) -> Walk {
        let mut path = Vec::new();
        let mut succeeds = scan.search.goal.holds_at(self.edge);
        for word in self.route(&scan.search, word, offset) {
            path.push(word);
            let turn = self.turn(&scan.search, word);
            if !turn.goes_on.contains(ranks[word]) {
                succeeds = turn.succeeds.contains(ranks[word]);
                break;
            }
        }
        Walk {
            path,
            holds: succeeds == scan.succeeds,
        }
    }

    /// The ranks of `word` with which a scan holds, when the others keep those of its `walk`.
    pub(super) fn ranks_meeting(self, scan: &Scan, walk: &Walk, word: usize, ranks: &[u32]) -> Set {
        let all = self.words[word].every_analysis();
        let all_if = |holds, set: Set| if holds { set } else { Set::EMPTY };
        let (Some(&first), Some(&last)) = (walk.path.first(), walk.path.last()) else {
            return all_if(walk.holds, all);
        };
        if word < first.min(last) || word > first.max(last) {
            return all_if(walk.holds, all);
        }
        let holds_beyond = if word == last {
            self.walk_from(scan, word, scan.search.direction, ranks)
                .holds
        } else {
            walk.holds
        };
        let Turn { succeeds, goes_on } = self.turn(&scan.search, word);
        let holds_here = if scan.succeeds {
            succeeds
        } else {
            &(&all - &succeeds) - &goes_on
        };
        &holds_here | &all_if(holds_beyond, goes_on)
    }
}

impl<'a> Chains<'a> {
    pub(super) fn new(vars: &'a Dependencies<'a>, loose: &'a [bool]) -> Self {
        Self {
            vars,
            loose,
            outcomes: HashMap::new(),
            links: Vec::new(),
            rightward: 0,
        }
    }

    /// What must hold for the scans of a rule to be met in this case. `None` if they cannot be, or
    /// if the rule is hard and they depend on a loose word.
    pub(super) fn literals(
        &mut self,
        rule: &'a Selection,
        at: usize,
        case: &Case,
        store: &mut Store,
    ) -> Option<Vec<Lit>> {
        let ground = Ground::new(self.vars.classes, &self.vars.parser.windows.edge, at, case);
        let mut lits = Vec::new();
        for scan in &rule.scans {
            match self.outcome(rule, scan, ground, store) {
                Outcome::Known(succeeds) if succeeds == scan.succeeds => {}
                Outcome::Known(_) | Outcome::Loose => return None,
                Outcome::If(lit) => lits.push(if scan.succeeds { lit } else { !lit }),
            }
        }
        Some(lits)
    }

    fn outcome(
        &mut self,
        rule: &Selection,
        scan: &'a Scan,
        ground: Ground<'a>,
        store: &mut Store,
    ) -> Outcome {
        let search = &scan.search;
        let is_hard = rule.log_weight.is_none();
        let agreements = search
            .conditions()
            .flat_map(|condition| &condition.agreement);
        let features = agreements.flat_map(|agreement| &agreement.features);
        let key = ChainKey {
            search,
            note: if is_hard { rule.note } else { 0 },
            values: features
                .map(|&feature| ground.target.values(feature))
                .collect(),
        };
        store.origin.note = key.note;
        let outcomes = self
            .outcomes
            .entry(key)
            .or_insert_with(|| vec![None; ground.words.len()]);

        // Go out as far as the answer is new, and then make the links on the way back.
        let mut turns = Vec::new();
        let mut outcome = Outcome::Known(search.goal.holds_at(ground.edge));
        for word in ground.route(search, ground.at, scan.offset) {
            if let Some(known) = &outcomes[word] {
                outcome = known.clone();
                break;
            }
            let turn = ground.turn(search, word);
            let is_last = turn.goes_on.is_empty();
            turns.push((word, turn));
            if is_last {
                break;
            }
        }
        for (word, turn) in turns.into_iter().rev() {
            let all = ground.words[word].every_analysis();
            if turn.goes_on != all {
                let declared = store.variables().len();
                let is_loose = is_hard && self.loose.get(word) == Some(&true);
                let var = Some(self.vars.analyses[word]).filter(|_| !is_loose);
                outcome = turn.link(var, &all, outcome, store);
                let new = declared as u32..store.variables().len() as u32;
                self.rightward += search.direction * new.len() as isize;
                self.links.extend(new.map(|index| (word, Var(index))));
            }
            outcomes[word] = Some(outcome.clone());
        }
        outcome
    }

    /// Where counting goes from one end of the sentence, puts each link after its word. Left to the
    /// last, the links would keep apart every choice made before them.
    pub(super) fn suggest_order(&self, store: &mut Store) {
        if self.links.is_empty() {
            return;
        }
        let Dependencies {
            analyses,
            heads,
            links,
            ..
        } = self.vars;
        let mut ways = links.iter().flat_map(|links| &links.attachments);
        let is_from_an_end =
            store.priority(analyses[0]).is_some() || self.outcomes.len() > FEW_CHAINS;
        if is_from_an_end && ways.all(|way| way.site.is_none()) {
            // No attachment cares, so go the way in which most links are known and not guessed.
            let mut words: Vec<usize> = (0..analyses.len()).collect();
            if self.rightward > 0 {
                words.reverse();
            }
            let vars = |word: usize| heads.get(word).copied().into_iter().chain([analyses[word]]);
            store.suggest_order(words.into_iter().flat_map(vars));
        }
        let of_words = analyses.iter().chain(heads).map(|&var| (var, var));
        let of_links = self
            .links
            .iter()
            .map(|&(word, link)| (analyses[word], link));
        let mut order: Vec<(u32, Var)> = of_words
            .chain(of_links)
            .filter_map(|(leader, var)| Some((store.priority(leader)?, var)))
            .collect();
        order.sort_unstable();
        store.suggest_order(order.into_iter().map(|(_, var)| var));
    }
}

impl Turn {
    /// The outcome from this word, given that from the next. A loose word has no `var`.
    fn link(self, var: Option<Var>, all: &Set, beyond: Outcome, store: &mut Store) -> Outcome {
        let unless_barred = &self.succeeds | &self.goes_on;
        let ranks = match (beyond, var) {
            (Outcome::Known(true), _) => unless_barred,
            (Outcome::Known(false), _) => self.succeeds,
            (Outcome::If(beyond), Some(var)) => {
                let here_or_beyond = store.any([var.among(self.succeeds), beyond]);
                if unless_barred == *all {
                    return Outcome::If(here_or_beyond);
                }
                return Outcome::If(store.all([var.among(unless_barred), here_or_beyond]));
            }
            _ => return Outcome::Loose,
        };
        if ranks.is_empty() || ranks == *all {
            return Outcome::Known(!ranks.is_empty());
        }
        var.map_or(Outcome::Loose, |var| Outcome::If(var.among(ranks)))
    }
}
