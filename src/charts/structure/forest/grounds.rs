//! Why the grammar alone rules a fact out.
//!
//! A forest holds only what is in some tree, so propagation has nothing to say of the rest. The
//! answers here go back to the [rules](super::Rulebook).

use std::ops::Range;

use super::diagnosis::{cover, shortened};
use super::exact::Exactly;
use super::facts::{WordFeature, word_feature};
use super::rulebook::terminal;
use super::sisters::Pieces;
use super::{Daughter, Forest, Member, Shape, Twig, Wanted};
use crate::base::{Budget, ErrorKind, Result, text};
use crate::sentence::{Claim, Constituent};
use crate::solver::Solver;

/// Whether `condition` has the truth value `holds` in every reading of `solver`.
pub(crate) fn is_settled(mut solver: Solver, condition: &str, holds: bool) -> bool {
    let opposite = format!("{}{condition}", if holds { "not " } else { "" });
    // With no reading at all, anything would hold.
    if solver.is_known_empty() {
        return !holds;
    }
    let told = solver.tell(&opposite);
    told.is_err_and(|error| error.kind() == ErrorKind::Conflict)
}

impl Forest {
    /// Why `claim`, read from `text`, has the truth value `holds` in every tree. `None` where the
    /// steps of propagation say it better.
    pub(crate) fn reason(
        &self,
        text: &str,
        claim: &Claim<'_>,
        holds: bool,
        budget: &Budget,
    ) -> Option<String> {
        match claim {
            Claim::Node(node) if holds => self.as_start(&self.wanted(node).ok()?),
            Claim::Node(node) => Some(self.absence(&self.wanted(node).ok()?, budget)),
            Claim::Tree(_) if holds => None,
            Claim::Tree(pattern) => {
                let outline = self.outline(text, pattern).ok()?;
                let flaw = self.flaw(text, &outline);
                Some(flaw.unwrap_or_else(|| self.misfit(&outline, budget)))
            }
            Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            } => {
                let (at, feature) = word_feature(subject, path).ok()?;
                let unquoted = value.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
                let value = unquoted.unwrap_or(value);
                match feature {
                    _ if *is_equal == holds => Some(self.sole_value(at, feature, value, budget)),
                    WordFeature::Category => self.lacking_category(at, value, budget),
                    WordFeature::Text => Some(self.lacking_word(at, value)),
                }
            }
            Claim::Dependency { .. } => None,
        }
    }

    pub(crate) fn wanted(&self, Constituent { label, span }: &Constituent) -> Result<Wanted<'_>> {
        let label = label.as_deref().map(|label| self.label_number(label));
        Ok(Wanted::new(
            label.transpose()?,
            span.start as u32..span.end as u32,
        ))
    }

    fn as_start(&self, wanted: &Wanted<'_>) -> Option<String> {
        let root = self.packed().root()?;
        let start = self.label(root);
        let is_root = wanted.is_at(self.packed().node(root).label, &(0..self.lattice().end()));
        is_root.then(|| format!("Every reading has the start symbol {start} over all the words."))
    }

    /// Why no tree has a node with this label and span.
    pub(crate) fn absence(&self, wanted: &Wanted<'_>, budget: &Budget) -> String {
        let rulebook = &self.parse().rulebook;
        let lattice = self.lattice();
        let labels = &self.parse().labels;
        let name = wanted.label.map_or("node", |label| labels.text(label));
        let words = if wanted.span.is_empty() {
            "no words".into()
        } else {
            let quote = lattice.sole_quote(wanted.span.clone());
            quote.unwrap_or_else(|| format!("the words at [{:?}]", wanted.span))
        };
        if !lattice.has_path(wanted.span.clone()) {
            let (start, end) = (wanted.span.start, wanted.span.end);
            return format!("No path of the lattice leads from {start} to {end}.");
        }
        let Some(pieces) = rulebook.pieces(lattice, budget) else {
            return format!("No parse of the whole sentence has any {name} over {words}.");
        };
        let obstacle = rulebook.obstacle(wanted, lattice, budget);
        let built = pieces.iter().rfind(|(it, span)| wanted.is_at(*it, span));
        if let Some((label, span)) = built {
            let name = labels.text(*label);
            let cause = match obstacle {
                Some(clash) => nearest_clash(&clash),
                None => self.uses_of(*label, span, &pieces),
            };
            return format!(
                "The grammar can build {name} from {words}, but that fits in no parse of the \
                 whole sentence.\n{cause}"
            );
        }
        let lead = if wanted.span.is_empty() {
            format!("No rule builds an empty {name}.")
        } else {
            format!("No rule builds any {name} from {words}.")
        };
        if let Some(obstacle) = obstacle {
            return format!("{lead}\n{}", nearest_clash(&obstacle));
        }
        let named = pieces
            .into_iter()
            .map(|(label, span)| (labels.text(label), span));
        match &cover(lattice, wanted.span.clone(), &named.collect::<Vec<_>>())[..] {
            [] => lead,
            [only] => format!("{lead}\nThe largest piece there is {only}."),
            pieces => {
                let pieces = text::list(pieces, "and");
                format!("{lead}\nThe largest pieces there are {pieces}.")
            }
        }
    }

    /// Names the rules that could have `label` over `span` as a daughter, among these `pieces`.
    fn uses_of(&self, label: u32, span: &Range<u32>, pieces: &[(u32, Range<u32>)]) -> String {
        let daughter = Member::Label(label);
        let pieces = Pieces::new(pieces, self.lattice());
        if let Some(rules) = self.rules_that(|shape| pieces.has_sisters(shape, daughter, span)) {
            return format!("Only {rules} could take it in there, and that leads to no parse.");
        }
        match self.rules_with(None, daughter) {
            Some(rules) => format!("It lacks the sisters that {rules} would need."),
            None => {
                let name = self.parse().labels.text(label);
                format!("No rule has {name} on its right side.")
            }
        }
    }

    /// Lists the rules that have `daughter`, and `mother` if that is given.
    fn rules_with(&self, mother: Option<u32>, daughter: Member<'_>) -> Option<String> {
        self.rules_that(|shape| {
            shape.daughters.contains(&daughter) && mother.is_none_or(|it| it == shape.mother)
        })
    }

    fn rules_that(&self, is_meant: impl Fn(&Shape<'_>) -> bool) -> Option<String> {
        let rulebook = &self.parse().rulebook;
        let shapes = (0..).zip(rulebook.shapes());
        let meant = shapes.filter(|(_, shape)| is_meant(shape));
        let rules: Vec<u32> = meant.map(|(rule, _)| rule).collect();
        let quoted = |&rule: &u32| format!("`{}`", rulebook.rule_text(rule));
        (!rules.is_empty()).then(|| shortened(rules.iter().map(quoted), "or"))
    }

    /// What is wrong with the tree `text` by its `outline` alone, if anything.
    pub(crate) fn flaw(&self, text: &str, outline: &[Twig]) -> Option<String> {
        self.missing_rules(outline)
            .or_else(|| self.incompleteness(text, outline.first()?))
    }

    /// Objects to `exactly` after a tree whose `top` cannot be that of a reading.
    fn incompleteness(&self, text: &str, top: &Twig) -> Option<String> {
        let (_, exactly) = Exactly::split(text).ok()?;
        let start = self.label(self.packed().root()?);
        let is_whole = self
            .as_start(&Wanted::new(top.label, top.span.clone()))
            .is_some();
        (exactly.is_some() && !is_whole).then(|| {
            format!("`exactly` asks for a whole reading, which has {start} over all the words.")
        })
    }

    /// Names the rules that a tree calls for and the grammar lacks, if there are any.
    fn missing_rules(&self, outline: &[Twig]) -> Option<String> {
        let shapes = self.parse().rulebook.shapes();
        let mut missing = Vec::new();
        let mut hints = Vec::new();
        for twig in outline {
            let rules = self.rules_for(twig, outline, &shapes);
            if rules.is_none_or(|rules| !rules.is_empty()) {
                continue;
            }
            let mut rule = format!("`{}`", self.rule_called_for(twig, outline));
            if let Some(variant) = twig.variant.filter(|&variant| variant != 1) {
                rule += &format!(" with the number {variant}");
            }
            if missing.contains(&rule) {
                continue;
            }
            missing.push(rule);
            if let Some(&[Daughter::Word(word)]) = twig.daughters.as_deref() {
                hints.push(self.entries_of(word));
            }
        }
        if missing.is_empty() {
            return None;
        }
        let missing = shortened(missing.into_iter(), "or");
        let lead = format!("The grammar has no rule {missing}.");
        let lines: Vec<String> = [lead].into_iter().chain(hints).collect();
        Some(lines.join("\n"))
    }

    /// Names the rules that have a word of the lattice.
    fn entries_of(&self, word: u32) -> String {
        let text = &*self.lattice().word(word).text;
        match self.rules_with(None, Member::Word(text)) {
            None => format!("No rule has the word \"{text}\"."),
            Some(rules) => format!("The word \"{text}\" can only come from {rules}."),
        }
    }

    /// Why no reading has a tree for which there are rules.
    pub(crate) fn misfit(&self, outline: &[Twig], budget: &Budget) -> String {
        let wanted = |twig: &Twig| Wanted::new(twig.label, twig.span.clone());
        // An open node may be impossible in itself. Any other is absent for what lies above it.
        let open = outline.iter().rev().filter(|twig| twig.daughters.is_none());
        let mut suspects = open.chain(outline).map(wanted);
        if let Some(absent) = suspects.find(|wanted| !self.has(wanted)) {
            return self.absence(&absent, budget);
        }
        let is_cyclic = self.packed().first_cyclic_rule().is_some();
        match self.recurring_rule(outline).filter(|_| is_cyclic) {
            Some(rule) => format!(
                "It uses `{rule}` inside itself over the same words, and such cycles are cut."
            ),
            None => "Each part of it is in some reading, but no reading has them together.".into(),
        }
    }

    fn has(&self, wanted: &Wanted<'_>) -> bool {
        let mut nodes = self.constituents().iter().map(|&it| self.packed().node(it));
        nodes.any(|node| wanted.is_at(node.label, &(node.start..node.end)))
    }

    /// A rule that the outline uses below itself over the same span.
    fn recurring_rule(&self, outline: &[Twig]) -> Option<String> {
        // For each twig, the rules that it and those below it use over its span.
        let mut stacked = vec![Vec::new(); outline.len()];
        for (place, twig) in outline.iter().enumerate().rev() {
            let Some(daughters) = &twig.daughters else {
                continue;
            };
            let mut rules = Vec::new();
            for below in daughters.iter().filter_map(|daughter| daughter.node()) {
                if outline[below as usize].span == twig.span {
                    rules.append(&mut stacked[below as usize]);
                }
            }
            let rule = self.rule_called_for(twig, outline);
            if rules.contains(&rule) {
                return Some(rule);
            }
            rules.push(rule);
            stacked[place] = rules;
        }
        None
    }

    /// Why no word that starts at `at` stands directly under `category`.
    fn lacking_category(&self, at: u32, category: &str, budget: &Budget) -> Option<String> {
        let label = self.label_number(category).ok()?;
        let shapes = self.parse().rulebook.shapes();
        let reason = |index| {
            let word = self.lattice().word(index);
            let member = Member::Word(&word.text);
            let wanted = Wanted::new(Some(label), word.start..word.end);
            let mut rules = shapes.iter().filter(|shape| shape.mother == label);
            if rules.any(|shape| shape.daughters == [member]) && !self.has(&wanted) {
                return self.absence(&wanted, budget);
            }
            match self.rules_with(Some(label), member) {
                Some(rules) => format!("No parse of the whole sentence can use {rules} here."),
                None => format!(
                    "The grammar has no rule `{category} -> {}`.\n{}",
                    terminal(&word.text),
                    self.entries_of(index)
                ),
            }
        };
        let reasons: Vec<String> = self.lattice().leaving(at).map(reason).collect();
        if reasons.is_empty() {
            return Some(format!("No word starts at {at}."));
        }
        Some(reasons.join("\n"))
    }

    /// Why no reading takes the word `text` from position `at`.
    fn lacking_word(&self, at: u32, text: &str) -> String {
        let mut words = self.lattice().leaving(at);
        match words.find(|&word| *self.lattice().word(word).text == *text) {
            Some(word) => format!(
                "No path through \"{text}\" there has a parse.\n{}",
                self.entries_of(word)
            ),
            None => format!("The input has no word \"{text}\" at {at}."),
        }
    }

    /// Why the word at `at` has no other value than `value`.
    fn sole_value(&self, at: u32, feature: WordFeature, value: &str, budget: &Budget) -> String {
        if self.leaves_at(at).is_empty() {
            return format!("No reading has a word that starts at {at}.");
        }
        let words = self.lattice().leaving(at);
        let texts = words.clone().map(|word| &*self.lattice().word(word).text);
        let mut lines = Vec::new();
        if feature == WordFeature::Text {
            let rivals = texts.filter(|&text| text != value);
            lines.extend(rivals.map(|text| self.lacking_word(at, text)));
            if lines.is_empty() {
                lines.push(format!("The input has no other word at {at}."));
            }
        } else {
            lines.extend(words.map(|word| self.entries_of(word)));
            let members: Vec<_> = texts.map(Member::Word).collect();
            let shapes = self.parse().rulebook.shapes();
            let entries = shapes
                .iter()
                .filter(|it| members.iter().any(|word| it.daughters.contains(word)));
            let mut categories = entries.map(|shape| self.parse().labels.text(shape.mother));
            if let Some(rival) = categories.find(|&category| category != value) {
                lines.extend(self.lacking_category(at, rival, budget));
            }
        }
        lines.join("\n")
    }
}

/// Introduces a clash that is one obstacle of perhaps several.
pub(crate) fn nearest_clash(clash: &str) -> String {
    format!("The nearest attempt fails at {clash}.")
}
