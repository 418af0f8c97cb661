//! Every reading of a sentence, found by trying every choice that "What a grammar means" in
//! docs/shared-trees.md lists.

use std::ops::Range;

use crate::model::{Action, Analysis, Attach, Condition, Model, Test, VALUES};

/// A category or a phrase: its word, and its height in that word's spine.
type Node = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    Headless,
    Coordination,
}

#[derive(Clone)]
struct Choice<'a> {
    rank: usize,
    analysis: &'a Analysis,
    /// The category first.
    spine: Vec<(&'static str, Kind)>,
}

#[derive(Clone, Copy)]
enum Fate<'a> {
    Root(f64),
    Daughter(Node, &'a Attach),
    Conjunct(Node),
}

pub struct Reading {
    pub tree: String,
    pub heads: Vec<Option<usize>>,
    pub analyses: Vec<usize>,
    /// For each word, the values that `g` may take.
    pub values: Vec<Vec<&'static str>>,
    pub nodes: Vec<(&'static str, Range<usize>)>,
    pub has_coordination: bool,
    pub weight: f64,
}

/// Every way to take one item from each list.
fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |all, list| {
        all.iter()
            .flat_map(|start| {
                list.iter()
                    .map(move |item| [&start[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}

/// `None` is the edge of the sentence.
fn meets(test: &Test, subject: Option<(&str, &Analysis)>) -> bool {
    let holds = |(label, analysis): (&str, &Analysis)| {
        (test.labels.is_empty() || test.labels.contains(&label))
            && test
                .value
                .is_none_or(|value| analysis.values.contains(&value))
    };
    subject.is_some_and(holds) != test.is_negated
}

fn spines(
    model: &Model,
    analysis: &Analysis,
    start: Vec<(&'static str, Kind)>,
) -> Vec<Vec<(&'static str, Kind)>> {
    let top = start[start.len() - 1].0;
    let mut next = Vec::new();
    for (test, label, is_headless) in &model.projections {
        let step = (
            *label,
            if *is_headless {
                Kind::Headless
            } else {
                Kind::Plain
            },
        );
        if meets(test, Some((top, analysis))) && !next.contains(&step) {
            next.push(step);
        }
    }
    next.extend(
        model
            .coordination
            .filter(|own| own.1 == top)
            .map(|own| (own.0, Kind::Coordination)),
    );
    next.retain(|step| start.iter().all(|own| own.0 != step.0));
    let may_stop = start.len() > 1 || next.iter().all(|step| step.1 == Kind::Coordination);
    let longer = next
        .into_iter()
        .flat_map(|step| spines(model, analysis, [&start[..], &[step]].concat()));
    longer.chain(may_stop.then(|| start.clone())).collect()
}

/// The weight that the rules between nearby words give these analyses, or `None` if they forbid
/// them.
fn nearby(model: &Model, sentence: &[usize], words: &[Choice<'_>]) -> Option<f64> {
    let word_meets =
        |test: &Test, own: Option<&Analysis>| meets(test, own.map(|own| (own.category, own)));
    let mut weight = 1.0;
    for (at, word) in words.iter().enumerate() {
        let holds = |Condition {
                         offset,
                         quantifier,
                         test,
                         agrees,
                     }: &Condition| {
            let place = at
                .checked_add_signed(*offset)
                .filter(|&place| place < words.len());
            let is_met = |other: Option<&Analysis>| {
                let (own, theirs) = (
                    &word.analysis.values,
                    other.map_or(&[][..], |other| &other.values),
                );
                let share = own.is_empty()
                    || theirs.is_empty()
                    || own.iter().any(|value| theirs.contains(value));
                word_meets(test, other) && agrees.is_none_or(|agrees| agrees == share)
            };
            let all: Vec<_> = place.map_or(vec![None], |place| {
                model.lexicon[sentence[place]].iter().map(Some).collect()
            });
            match *quantifier {
                "can" => all.into_iter().any(is_met),
                "cannot" => !all.into_iter().any(is_met),
                "only" => all.into_iter().all(is_met),
                _ => is_met(place.map(|place| words[place].analysis)),
            }
        };
        for (action, test, _) in model.rules.iter().filter(|rule| rule.2.iter().all(holds)) {
            let is_met = word_meets(test, Some(word.analysis));
            let could = model.lexicon[sentence[at]]
                .iter()
                .any(|own| word_meets(test, Some(own)));
            match action {
                Action::Remove if is_met => return None,
                Action::Select if could && !is_met => return None,
                Action::Prefer(factor) if is_met => weight *= factor,
                _ => {}
            }
        }
    }
    Some(weight)
}

fn fates<'a>(model: &'a Model, words: &[Choice<'_>], at: usize) -> Vec<Fate<'a>> {
    let top = words[at].spine[words[at].spine.len() - 1].0;
    let top_meets = |test: &Test| meets(test, Some((top, words[at].analysis)));
    let mut fates: Vec<_> = model
        .roots
        .iter()
        .find(|root| top_meets(&root.0))
        .map(|root| Fate::Root(root.1))
        .into_iter()
        .collect();
    for (head, word) in words.iter().enumerate().filter(|(head, _)| *head != at) {
        for (height, &(label, kind)) in word.spine.iter().enumerate().skip(1) {
            for (line, attach) in model.attachments.iter().enumerate() {
                let fits = top_meets(&attach.dependent)
                    && meets(&attach.host, Some((label, word.analysis)))
                    && attach.is_before == (at < head)
                    && attach.within.is_none_or(|most| at.abs_diff(head) <= most);
                if fits && !model.attachments[..line].contains(attach) {
                    fates.push(Fate::Daughter((head, height), attach));
                }
            }
            fates.extend(
                (kind == Kind::Coordination && label == top)
                    .then_some(Fate::Conjunct((head, height))),
            );
        }
    }
    fates
}

/// One choice for every word, which may or may not be a reading.
struct Attempt<'a> {
    model: &'a Model,
    sentence: &'a [usize],
    words: &'a [Choice<'a>],
    fates: &'a [Fate<'a>],
}

impl Attempt<'_> {
    fn mother(&self, word: usize) -> Option<Node> {
        match self.fates[word] {
            Fate::Root(_) => None,
            Fate::Daughter(node, _) | Fate::Conjunct(node) => Some(node),
        }
    }

    fn top(&self, word: usize) -> Node {
        (word, self.words[word].spine.len() - 1)
    }

    /// Writes out a node, and adds its words to `covered`. `None` if a phrase under it breaks a
    /// rule.
    fn write(
        &self,
        (word, height): Node,
        covered: &mut Vec<usize>,
        reading: &mut Reading,
    ) -> Option<String> {
        let (label, start) = (self.words[word].spine[height].0, covered.len());
        let mut inside = Vec::new();
        if height == 0 {
            covered.push(word);
            inside.push(format!("t{}", self.sentence[word]));
        } else {
            let daughters: Vec<usize> = (0..self.words.len())
                .filter(|&own| own == word || self.mother(own) == Some((word, height)))
                .collect();
            self.has_valency((word, height), &daughters).then_some(())?;
            for own in daughters {
                inside.push(self.write(
                    if own == word {
                        (word, height - 1)
                    } else {
                        self.top(own)
                    },
                    covered,
                    reading,
                )?);
            }
        }
        reading.nodes.push((label, start..covered.len()));
        Some(format!("({label} {})", inside.join(" ")))
    }

    /// `daughters` are the words that they come from, with the anchor among them.
    fn has_valency(&self, (word, height): Node, daughters: &[usize]) -> bool {
        let ((label, kind), model) = (self.words[word].spine[height], self.model);
        let others = || {
            daughters
                .iter()
                .filter(|&&own| own != word)
                .map(|&own| self.fates[own])
        };
        let roles: Vec<&str> = others()
            .filter_map(|fate| {
                if let Fate::Daughter(_, attach) = fate {
                    Some(attach.role)
                } else {
                    None
                }
            })
            .collect();
        let is_conjunct = |at: usize| {
            daughters[at] != word && matches!(self.fates[daughters[at]], Fate::Conjunct(_))
        };
        let conjuncts: Vec<usize> = (0..daughters.len()).filter(|&at| is_conjunct(at)).collect();
        (height == 1 || daughters.len() > 1)
            && (kind != Kind::Coordination
                || matches!(conjuncts[..], [a, b] if b == a + 2 && daughters[a + 1] == word))
            && model
                .once
                .is_none_or(|role| roles.iter().filter(|own| **own == role).count() <= 1)
            && model.need.iter().all(|(role, test)| {
                !meets(test, Some((label, self.words[word].analysis))) || roles.contains(role)
            })
            && model.order.is_none_or(|is_plain| {
                roles.is_sorted_by(|a, b| if is_plain { a <= b } else { a >= b })
            })
    }

    /// For each word, the values of `g` in some way to give each word one, or `None` if there is no
    /// such way.
    fn agree(&self) -> Option<Vec<Vec<&'static str>>> {
        let choices = |word: &Choice<'_>| {
            if word.analysis.values.is_empty() {
                vec![""]
            } else {
                word.analysis.values.clone()
            }
        };
        let mut ways = product(&self.words.iter().map(choices).collect::<Vec<_>>());
        for (word, fate) in self.fates.iter().enumerate() {
            let head = match fate {
                Fate::Daughter(node, attach) if attach.agrees => node.0,
                Fate::Conjunct(node) if self.model.coordination?.2 => node.0,
                _ => continue,
            };
            ways.retain(|way| {
                way[word] == way[head] || way[word].is_empty() || way[head].is_empty()
            });
        }
        let values = |word: usize| {
            VALUES
                .iter()
                .copied()
                .filter(|value| ways.iter().any(|way| way[word] == *value))
                .collect()
        };
        (!ways.is_empty()).then(|| (0..self.words.len()).map(values).collect())
    }

    fn reading(&self, weight: f64) -> Option<Reading> {
        let roots: Vec<usize> = (0..self.words.len())
            .filter(|&word| self.mother(word).is_none())
            .collect();
        (self.model.is_chunked || roots.len() == 1).then_some(())?;
        let weigh = |(fate, word): (&Fate<'_>, &Choice<'_>)| match fate {
            Fate::Root(own) | Fate::Daughter(_, Attach { weight: own, .. }) => {
                own * word.analysis.weight
            }
            Fate::Conjunct(_) => word.analysis.weight,
        };
        let mut reading = Reading {
            tree: String::new(),
            heads: (0..self.words.len())
                .map(|word| self.mother(word).map(|node| node.0))
                .collect(),
            analyses: self.words.iter().map(|word| word.rank).collect(),
            values: Vec::new(),
            nodes: Vec::new(),
            has_coordination: self
                .fates
                .iter()
                .any(|fate| matches!(fate, Fate::Conjunct(_))),
            weight: weight
                * self
                    .fates
                    .iter()
                    .zip(self.words)
                    .map(weigh)
                    .product::<f64>(),
        };
        let mut covered = Vec::new();
        let trees: Vec<_> = roots
            .iter()
            .map(|&root| self.write(self.top(root), &mut covered, &mut reading))
            .collect::<Option<_>>()?;
        // A cycle hangs from no root, and a broken phrase puts words out of order.
        covered.into_iter().eq(0..self.words.len()).then_some(())?;
        let tree = if self.model.is_chunked {
            format!("(TOP {})", trees.join(" "))
        } else {
            trees.concat()
        };
        Some(Reading {
            tree,
            values: self.agree()?,
            ..reading
        })
    }
}

/// Every reading, or `None` if that would take more than `budget` attempts.
pub fn readings(model: &Model, sentence: &[usize], mut budget: usize) -> Option<Vec<Reading>> {
    let choices = |&word: &usize| {
        let mut choices = Vec::new();
        for (rank, analysis) in model.lexicon[word].iter().enumerate() {
            let spines = spines(model, analysis, vec![(analysis.category, Kind::Plain)]);
            choices.extend(spines.into_iter().map(|spine| Choice {
                rank,
                analysis,
                spine,
            }));
        }
        choices
    };
    let choices: Vec<_> = sentence.iter().map(choices).collect();
    budget = budget.checked_sub(choices.iter().map(Vec::len).product())?;
    let mut readings = Vec::new();
    for words in product(&choices) {
        let Some(weight) = nearby(model, sentence, &words) else {
            continue;
        };
        let fates: Vec<_> = (0..words.len())
            .map(|at| fates(model, &words, at))
            .collect();
        budget = budget.checked_sub(fates.iter().map(Vec::len).product())?;
        readings.extend(product(&fates).iter().filter_map(|fates| {
            Attempt {
                model,
                sentence,
                words: &words,
                fates,
            }
            .reading(weight)
        }));
    }
    Some(readings)
}
