//! Why the grammar alone settles a condition, where the store never had the other case.
//!
//! **Invariant.** Each answer is a proof by itself: it covers every way in which the lexicon and
//! the labels of the lines would allow that case. Where one of those is in the store, there is no
//! answer, and the reasons on record speak.

use std::ops::Range;

use super::conditions::{Property, head_name};
use super::{Attachment, NO_VALUE, Phrase, SharedParse, ranks_where};
use crate::base::text;
use crate::sentence::{
    Claim, Constituent, LocalTree, Subject, against_all, distinct, shape_name, unquoted,
};
use crate::shared_trees::parser::{Flaw, Offer};
use crate::store::Set;

impl SharedParse {
    pub(super) fn grounds_for(&self, condition: &str, holds: bool) -> Option<String> {
        if self.words.is_empty() {
            return None;
        }
        let claim = match self.read_details(condition).ok()? {
            Some(tree) if !holds => Claim::Tree(tree.into_iter().map(|(node, _)| node).collect()),
            Some(_) => return None,
            None => self.sentence.claim(condition).ok()??,
        };
        match claim {
            Claim::Dependency { dependent, head } => {
                self.excluded(dependent, Property::Head, &head_name(head), !holds)
            }
            Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            } => {
                let property = self.property(path).ok()?;
                let of = |word| self.excluded(word, property, unquoted(value), is_equal != holds);
                match subject {
                    Subject::Word(word) => of(word),
                    Subject::Node(_) if holds => None,
                    Subject::Node(node) => self.missing_node(&node).or_else(|| {
                        let anchors = self.phrases_for(&node).into_iter();
                        let anchors = anchors.filter(|&phrase| self.may_cover(phrase, &node.span));
                        against_all(anchors.map(|phrase| of(phrase.word)))
                    }),
                }
            }
            Claim::Node(node) if holds => self.certain_node(&node),
            Claim::Node(node) => self.missing_node(&node),
            Claim::Tree(nodes) if holds => match &nodes[..] {
                [only] if only.daughters.is_none() || only.is_preterminal() => {
                    self.certain_node(&only.mother)
                }
                _ => None,
            },
            // The lowest fault is the one to mend first.
            Claim::Tree(nodes) => nodes.iter().rev().find_map(|node| {
                let grounds = self.missing_shape(node)?;
                let words = self.sentence.quote(node.mother.span.clone());
                let shape = shape_name(node);
                Some(format!("No reading has {shape}, over {words}.\n{grounds}"))
            }),
        }
    }

    /// Why a word's property cannot be `value`, or unless `is_equal` anything else.
    fn excluded(
        &self,
        at: usize,
        property: Property,
        value: &str,
        is_equal: bool,
    ) -> Option<String> {
        let word = &self.words[at];
        let name = self.mention(at);
        if let Property::Head | Property::Role = property {
            let has_value = |way: &Attachment| match property {
                Property::Head => head_name(way.head()) == value,
                _ => self.role_of(way) == Some(value),
            };
            let test = |way: &Attachment| has_value(way) == is_equal;
            if !is_equal {
                let noun = self.property_name(property);
                let misses = self.unplaced(at, test, String::new)?;
                let verdict = format!("No line gives {name} another {noun} here.\n{misses}");
                return Some(verdict.trim_end().into());
            }
            return self.unplaced(at, test, || match property {
                Property::Head => self.unlinked(at, value),
                _ => format!("No line gives {name} the role {value} here."),
            });
        }
        let has_value = self.has_by_analysis(at, property, value);
        let analyses = match property {
            Property::Feature(feature) => {
                let wanted = if is_equal { has_value } else { !&has_value };
                ranks_where(&word.uqt.analyses, |it| {
                    it.cell(feature).intersects(&wanted)
                })
            }
            _ if is_equal => has_value,
            _ => &Set::ranks(word.lemmas.len() as u32) - &has_value,
        };
        if analyses.is_empty() {
            return Some(self.lexicon_gives(at, property));
        }
        let names = analyses
            .listed()
            .filter_map(|it| self.analysis_name(at, it));
        let names = text::list(&distinct(names), "or");
        let lack = || format!("As {names}, no line attaches {name} here or makes it a root.");
        self.unplaced(at, |way| way.analyses.intersects(&analyses), lack)
    }

    /// The ranks of the analyses that have a category or a lemma, or the number of a feature's
    /// value.
    fn has_by_analysis(&self, word: usize, property: Property, value: &str) -> Set {
        let mut alternatives = self.alternatives(word, property).into_iter();
        let found = alternatives.find(|(name, _)| name == value);
        found.map_or(Set::EMPTY, |(_, lit)| lit.set)
    }

    fn lexicon_gives(&self, at: usize, property: Property) -> String {
        let (noun, values) = match property {
            Property::Feature(feature) => {
                let uqt = &self.words[at].uqt;
                let values = uqt.values(feature, &Set::ranks(uqt.analyses.len() as u32));
                let feature = &self.vocabulary.features[feature as usize];
                (&*feature.name, feature.value_names(&values))
            }
            _ => {
                let values = self.alternatives(at, property).into_iter();
                let is_lemma = property == Property::Lemma;
                let noun = if is_lemma { "lemma" } else { "category" };
                (noun, values.map(|(value, _)| value).collect())
            }
        };
        let word = self.mention(at);
        match &values[..] {
            [] => format!("The lexicon gives {word} no {noun}."),
            _ => {
                let values = text::list(&values, "or");
                format!("The lexicon gives {word} no {noun} but {values}.")
            }
        }
    }

    /// Says that no line has the labels to give a word this head.
    fn unlinked(&self, word: usize, head: &str) -> String {
        let labels = |word: usize, is_phrase: bool| {
            let levels = self.words[word].uqt.levels.iter();
            let levels = levels.filter(|level| !is_phrase || level.below.is_some());
            text::list(&distinct(levels.map(|level| &*level.label)), "or")
        };
        let dependent = format!("{} as {}", self.mention(word), labels(word, false));
        let Some(head) = (0..self.words.len()).find(|&at| head_name(Some(at)) == head) else {
            return format!("No `{}` line takes {dependent}.", self.root_keyword());
        };
        let name = self.mention(head);
        match labels(head, true) {
            _ if head == word => "No word depends on itself.".into(),
            phrases if phrases.is_empty() => {
                format!("No `project` line gives {name} a phrase for a word to attach to.")
            }
            phrases => format!("No `attach` line puts {dependent} in the {phrases} of {name}."),
        }
    }

    fn root_keyword(&self) -> &str {
        if self.vocabulary.is_chunked {
            "chunk"
        } else {
            "root"
        }
    }

    /// Why a word has no attachment that passes `test`: their flaws, or the `lack` of any.
    fn unplaced(
        &self,
        word: usize,
        test: impl Fn(&Attachment) -> bool,
        lack: impl FnOnce() -> String,
    ) -> Option<String> {
        let mut offers = self.offers.of(word, &self.words[word].attachments);
        offers.retain(|offer| test(&offer.attachment));
        offers.sort_by_key(|offer| offer.flaw);
        let Some(nearest) = offers.first() else {
            return Some(lack());
        };
        // A line for the other side is worth a mention only if there is nothing nearer.
        if nearest.flaw? != Flaw::Side {
            offers.retain(|offer| offer.flaw != Some(Flaw::Side));
        }
        against_all(offers.iter().map(|offer| self.flaw_in_prose(word, offer)))
    }

    fn flaw_in_prose(&self, word: usize, offer: &Offer) -> Option<String> {
        let way = &offer.attachment;
        let cite = |note| format!("“{}”", self.vocabulary.reason(note).unwrap_or_default());
        let name = self.mention(word);
        let obstacle = match offer.flaw? {
            Flaw::Incomplete { word, level, note } => {
                let label = &self.level(Phrase { word, level }).label;
                let anchor = self.mention(word);
                format!(
                    "that fails at the {label} of {anchor}, given {}",
                    cite(note)
                )
            }
            Flaw::Disagreement(at) => {
                let feature = &self.vocabulary.features[at as usize];
                let values = |word: usize, analyses: &Set| {
                    let values = &self.words[word].uqt.values(at, analyses) - &Set::one(NO_VALUE);
                    text::list(&feature.value_names(&values), "or")
                };
                let head = way.head()?;
                format!(
                    "the {} of {name} is {} and that of {} is {}",
                    feature.name,
                    values(word, &way.analyses),
                    self.mention(head),
                    values(head, &offer.hosts)
                )
            }
            Flaw::Gap => "not all the words between them can attach there".into(),
            Flaw::Distance => format!("they are {} words apart", word.abs_diff(way.head()?)),
            Flaw::Side => "it stands on the wrong side for that".into(),
        };
        let line = way.site.map(|site| cite(self.offers.note_of(site.rule)));
        let line = line.unwrap_or_else(|| format!("A `{}` line", self.root_keyword()));
        let place = self.way_name(word, way);
        Some(format!(
            "{line} would let {name} be {place}, but {obstacle}."
        ))
    }

    fn may_cover(&self, phrase: Phrase, span: &Range<usize>) -> bool {
        let needs = self.covers(phrase, span);
        needs.iter().all(|lit| !lit.set.is_empty())
    }

    fn certain_node(&self, node: &Constituent) -> Option<String> {
        if self.is_top(node) {
            return Some("Under `chunk` lines, every reading has TOP over all its words.".into());
        }
        let as_category = || match &node.label {
            _ if node.span.len() != 1 => None,
            Some(label) => self.excluded(node.span.start, Property::Category, label, false),
            None => Some("Every word has a category, and that is a node.".into()),
        };
        as_category().or_else(|| {
            let mut phrases = self.phrases_for(node).into_iter();
            let phrase = phrases.find(|&phrase| self.must_cover(phrase, &node.span))?;
            Some(format!(
                "Every way to attach {} projects its {}, and every way to \
                 attach the others leaves exactly {} in it.",
                self.mention(phrase.word),
                self.level(phrase).label,
                self.sentence.quote(node.span.clone())
            ))
        })
    }

    fn must_cover(&self, phrase: Phrase, span: &Range<usize>) -> bool {
        let anchor = &self.words[phrase.word];
        let all = Set::ranks(anchor.attachments.len() as u32);
        matches!(&self.covers(phrase, span)[..], [reaches] if reaches.set == all)
    }

    fn missing_node(&self, node: &Constituent) -> Option<String> {
        if self.is_top(node) {
            return None;
        }
        if node.span.is_empty() {
            return Some("Every node of this grammar covers at least one word.".into());
        }
        let phrases = self.phrases_for(node);
        if phrases.is_empty() {
            let words = self.sentence.quote(node.span.clone());
            let label = node.label.as_deref()?;
            return Some(format!(
                "Neither the lexicon nor a `project` line makes {label} of any word of {words}."
            ));
        }
        against_all(phrases.iter().map(|&it| self.cannot_cover(it, &node.span)))
    }

    /// Why a phrase cannot cover exactly `span`.
    fn cannot_cover(&self, phrase: Phrase, span: &Range<usize>) -> Option<String> {
        let name = self.phrase_name(phrase);
        if self.level(phrase).below.is_none() && span.len() > 1 {
            return Some(format!("A category covers one word, as {name} does."));
        }
        let anchor = &self.words[phrase.word];
        if anchor.reaches(phrase.level).set.is_empty() {
            let lack = || format!("No line attaches {name} here, or makes it a root.");
            let reaches = |way: &Attachment| anchor.uqt.reaches(way.top, phrase.level);
            return self.unplaced(phrase.word, reaches, lack);
        }
        let mut others = (0..self.words.len()).filter(|&word| word != phrase.word);
        others.find_map(|word| {
            let is_inside = span.contains(&word);
            let fits = |way: &Attachment| self.is_within(way, phrase, span) == is_inside;
            if self.words[word].attachments.iter().any(fits) {
                return None;
            }
            let side = if is_inside { "inside" } else { "outside" };
            let word_name = self.mention(word);
            let grounds = self.unplaced(word, fits, || "No line lets it.".into())?;
            Some(format!(
                "For {name} to cover [{span:?}], {word_name} would have to attach {side} it. \
                 {grounds}"
            ))
        })
    }

    fn missing_shape(&self, node: &LocalTree) -> Option<String> {
        let mother = &node.mother;
        let Some(daughters) = node.daughters.as_deref().filter(|it| !it.is_empty()) else {
            return self.missing_node(mother);
        };
        if node.is_preterminal() {
            let label = mother.label.as_deref()?;
            return self.excluded(mother.span.start, Property::Category, label, true);
        }
        if daughters.iter().any(|daughter| daughter.label.is_none()) {
            return Some("A word stands alone under its category.".into());
        }
        if self.is_top(mother) {
            let as_root = |daughter| self.cannot_join(daughter, None);
            let is_phrase_too = !self.phrases_for(mother).is_empty();
            return daughters
                .iter()
                .find_map(as_root)
                .filter(|_| !is_phrase_too);
        }
        // Each phrase that one of the daughters could project, with that daughter.
        let headed = self.phrases_for(mother).into_iter().filter_map(|phrase| {
            let (level, _) = self.level(phrase).below?;
            let label = &*self.level(Phrase { level, ..phrase }).label;
            let head = daughters.iter().find(|it| it.span.contains(&phrase.word))?;
            (head.label.as_deref() == Some(label)).then_some((phrase, head))
        });
        let headed: Vec<(Phrase, &Constituent)> = headed.collect();
        if headed.is_empty() {
            let labels = distinct(daughters.iter().filter_map(|it| it.label.as_deref()));
            let labels = text::list(&labels, "or");
            let label = mother.label.as_deref().unwrap_or("a phrase");
            return Some(format!("No `project` line makes {label} of this {labels}."));
        }
        against_all(headed.into_iter().map(|(phrase, head)| {
            let mut sisters = daughters.iter().filter(|&daughter| daughter != head);
            let unattached = sisters.find_map(|sister| self.cannot_join(sister, Some(phrase)));
            unattached.or_else(|| self.cannot_cover(phrase, &mother.span))
        }))
    }

    /// Why `node` cannot be a daughter of another word's phrase, or with no `mother` a root.
    fn cannot_join(&self, node: &Constituent, mother: Option<Phrase>) -> Option<String> {
        let mut phrases = self.phrases_for(node);
        // The anchors that could never cover the daughter would only distract.
        phrases.retain(|&phrase| self.cannot_cover(phrase, &node.span).is_none());
        if phrases.is_empty() {
            return self.missing_node(node);
        }
        against_all(phrases.into_iter().map(|phrase| {
            let joins = |way: &Attachment| {
                way.top == phrase.level && way.site.map(|site| site.phrase()) == mother
            };
            let name = self.phrase_name(phrase);
            let lack = || match mother {
                Some(mother) => {
                    let mother = self.phrase_name(mother);
                    format!("No `attach` line puts {name} in {mother}.")
                }
                None => format!("No `chunk` line takes {name}."),
            };
            self.unplaced(phrase.word, joins, lack)
        }))
    }
}
