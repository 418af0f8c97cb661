//! Facts about a parse, read in the same way whichever parser made it. Words count from 0, and spans are half-open.

mod parser;

use std::ops::Range;

pub(crate) use parser::Parser;

use crate::base::{Error, Result, Tree, deep};

/// As the first daughter in a tree fact, either leaves the inside of that node open.
pub(crate) const ELLIPSES: [&str; 2] = ["...", "…"];
/// The label of a treebank's traces, which are not words of the sentence.
pub(crate) const TRACE: &str = "-NONE-";

/// The words that a parse covers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub words: Vec<String>,
}

/// A node by its span, and by its label if one is given.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constituent {
    pub label: Option<String>,
    pub span: Range<usize>,
}

/// What a path starts from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Node(Constituent),
    Word(usize),
}

/// A node of a tree fact.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LocalTree {
    pub mother: Constituent,
    /// Exactly its daughters, with no label for a bare word; or `None` where the fact leaves them open.
    pub daughters: Option<Vec<Constituent>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Claim<'a> {
    /// `NP[2..7]`, `[2..7]` or `NP["a man"]`.
    Node(Constituent),
    /// `w3.cat = N` or `NP[0..2].AGR.num != sg`. The path and the value are as typed, and are slices of the fact.
    Feature {
        subject: Subject,
        path: &'a str,
        is_equal: bool,
        value: &'a str,
    },
    /// `w4 -> w1`, or `w1 -> root`.
    Dependency {
        dependent: usize,
        head: Option<usize>,
    },
    /// A tree in Penn brackets, as its nodes, mothers first.
    Tree(Vec<LocalTree>),
}

impl Sentence {
    pub(crate) fn new(words: &[impl AsRef<str>]) -> Self {
        Self {
            words: words.iter().map(|word| word.as_ref().to_owned()).collect(),
        }
    }

    /// Reads one condition, or gives `None` if it is not about a parse. Spans are checked here, and labels are not.
    pub(crate) fn claim<'a>(&self, text: &'a str) -> Result<Option<Claim<'a>>> {
        if text.starts_with('(') {
            return self
                .local_trees(&Tree::parse(text)?)
                .map(|nodes| Some(Claim::Tree(nodes)));
        }
        let Some((subject, rest)) = self.subject(text)? else {
            return Ok(None);
        };
        let malformed = |cause, hint| {
            Err(Error::syntax(cause)
                .at(text, text.len() - rest.len()..text.len())
                .with_hint(hint))
        };
        Ok(Some(
            match (
                subject,
                rest.trim_start().strip_prefix("->").map(str::trim_start),
            ) {
                (Subject::Node(node), _) if rest.is_empty() => Claim::Node(node),
                (Subject::Word(dependent), Some("root")) => Claim::Dependency {
                    dependent,
                    head: None,
                },
                (Subject::Word(dependent), Some(head)) => {
                    match self
                        .subject(head)
                        .map_err(|error| error.at(text, text.len() - head.len()..text.len()))?
                    {
                        Some((Subject::Word(head), "")) => Claim::Dependency {
                            dependent,
                            head: Some(head),
                        },
                        _ => {
                            return malformed(
                                "a word depends on another word, or on `root`",
                                "write it as in `w4 -> w1`",
                            );
                        }
                    }
                }
                (subject, _) => {
                    match rest.strip_prefix('.').and_then(|rest| rest.split_once('=')) {
                        Some((path, value)) if !value.trim().is_empty() => {
                            let is_equal = !path.ends_with('!');
                            Claim::Feature {
                                subject,
                                path: path.trim_end_matches('!').trim_end(),
                                is_equal,
                                value: value.trim(),
                            }
                        }
                        _ => {
                            return malformed(
                                "expected a feature and its value",
                                "write it as in `w3.cat = N`",
                            );
                        }
                    }
                }
            },
        ))
    }

    /// Reads a path such as `w3.cat` or `NP[0..2].AGR.num`, or gives `None` if it is not about a parse.
    pub(crate) fn path<'a>(&self, text: &'a str) -> Result<Option<(Subject, &'a str)>> {
        Ok(self
            .subject(text)?
            .and_then(|(subject, rest)| Some((subject, rest.strip_prefix('.')?))))
    }

    /// The word or node that `text` starts with, and the rest.
    fn subject<'a>(&self, text: &'a str) -> Result<Option<(Subject, &'a str)>> {
        let (name, rest) = text.split_at(
            text.find(|c: char| c.is_whitespace() || "[.=!".contains(c))
                .unwrap_or(text.len()),
        );
        let Some(inside) = rest.strip_prefix('[') else {
            let name = name.split("->").next().unwrap_or(name);
            let Some(digits) = name.strip_prefix('w').filter(|digits| is_number(digits)) else {
                return Ok(None);
            };
            return match digits.parse() {
                Ok(word) if word < self.words.len() => {
                    Ok(Some((Subject::Word(word), &text[name.len()..])))
                }
                _ => Err(self
                    .past_the_end(format!("there is no word `{name}`"))
                    .at(text, 0..name.len())),
            };
        };
        let (span, rest) = self
            .span(inside)
            .map_err(|error| error.at(text, name.len()..text.len()))?;
        Ok(Some((
            Subject::Node(Constituent {
                label: Some(name.to_owned()).filter(|name| !name.is_empty()),
                span,
            }),
            rest,
        )))
    }

    /// The span that follows a `[`, and what follows its `]`.
    fn span<'a>(&self, text: &'a str) -> Result<(Range<usize>, &'a str)> {
        let malformed = || {
            Error::syntax("expected a span")
                .with_hint(r#"write `[2..7]` for words 2 to 6, or `["a man"]`"#)
        };
        if let Some(quoted) = text.strip_prefix('"') {
            let (words, rest) = quoted.split_once("\"]").ok_or_else(malformed)?;
            return Ok((
                self.locate(&words.split_whitespace().collect::<Vec<_>>())?,
                rest,
            ));
        }
        let (inside, rest) = text.split_once(']').ok_or_else(malformed)?;
        let ends = inside
            .split_once("..")
            .map(|(start, end)| [start.trim(), end.trim()]);
        match ends
            .filter(|ends| ends.iter().all(|end| is_number(end)))
            .ok_or_else(malformed)?
            .map(str::parse)
        {
            [Ok(start), Ok(end)] if start > end => {
                Err(Error::invalid("this span ends before it starts")
                    .with_hint("swap the two numbers"))
            }
            [Ok(start), Ok(end)] if end <= self.words.len() => Ok((start..end, rest)),
            _ => Err(self.past_the_end(format!(
                "the span [{inside}] runs past the end of the sentence"
            ))),
        }
    }

    fn past_the_end(&self, cause: String) -> Error {
        Error::unknown(cause).with_hint(format!(
            "words count from 0, and this sentence is [0..{}]",
            self.words.len()
        ))
    }

    /// Where `words` occur, which must be exactly once.
    fn locate(&self, words: &[&str]) -> Result<Range<usize>> {
        let occurs = |start: &usize| {
            self.words[*start..]
                .get(..words.len())
                .is_some_and(|here| here == words)
        };
        let mut spans = (0..=self.words.len())
            .filter(occurs)
            .map(|start| start..start + words.len());
        let phrase = words.join(" ");
        match (spans.next(), spans.next()) {
            (Some(span), None) => Ok(span),
            (Some(first), Some(second)) => Err(Error::invalid(format!(
                "\"{phrase}\" occurs more than once"
            ))
            .with_hint(format!(
                "name the span by numbers, such as [{first:?}] or [{second:?}]"
            ))),
            _ => Err(
                Error::unknown(format!("\"{phrase}\" does not occur in the sentence"))
                    .with_hint(format!("its words are {}", self.quote(0..self.words.len()))),
            ),
        }
    }

    fn local_trees(&self, tree: &Tree) -> Result<Vec<LocalTree>> {
        let (mut words, mut nodes) = (Vec::new(), Vec::new());
        self.gather(tree, &mut words, &mut nodes);
        let offset = self.locate(&words)?.start;
        for node in &mut nodes {
            for Constituent { span, .. } in node
                .daughters
                .iter_mut()
                .flatten()
                .chain([&mut node.mother])
            {
                *span = span.start + offset..span.end + offset;
            }
        }
        Ok(nodes)
    }

    fn gather<'a>(
        &self,
        tree: &'a Tree,
        words: &mut Vec<&'a str>,
        nodes: &mut Vec<LocalTree>,
    ) -> Constituent {
        let start = words.len();
        if tree.is_word() {
            words.push(tree.label());
            return Constituent {
                label: None,
                span: start..start + 1,
            };
        }
        let is_ellipsis =
            |word: &str| ELLIPSES.contains(&word) && !self.words.iter().any(|own| own == word);
        let is_open = tree
            .children()
            .first()
            .is_some_and(|first| first.is_word() && is_ellipsis(first.label()));
        let at = nodes.len();
        let children = tree.children().iter().skip(is_open.into());
        let daughters = children
            .filter(|child| child.label() != TRACE)
            .map(|child| deep(|| self.gather(child, words, nodes)))
            .collect();
        let mother = Constituent {
            label: Some(tree.label().to_owned()).filter(|label| !label.is_empty()),
            span: start..words.len(),
        };
        nodes.insert(
            at,
            LocalTree {
                mother: mother.clone(),
                daughters: (!is_open).then_some(daughters),
            },
        );
        mother
    }

    /// The words of a span in quotation marks, with the middle of a long one left out.
    pub(crate) fn quote(&self, span: Range<usize>) -> String {
        match &self.words[span] {
            words if words.len() > 12 => {
                format!(
                    "\"{} … {}\"",
                    words[..6].join(" "),
                    words[words.len() - 4..].join(" ")
                )
            }
            words => format!("\"{}\"", words.join(" ")),
        }
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Says that a grammar lacks `word`, and names the likely cause: letter case, stuck punctuation or spelling.
pub(crate) fn unknown_word<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let bare = word.trim_matches(|c: char| !c.is_alphanumeric());
    let like = |word: &str| {
        let lower = word.to_lowercase();
        known
            .clone()
            .filter(|known| known.to_lowercase() == lower)
            .min()
    };
    let cause = match (like(word), like(bare)) {
        (Some(other), _) => format!("; it has `{other}`, in another letter case"),
        (None, Some(other)) => {
            format!("; it has `{other}`, so put a space between the word and its punctuation")
        }
        _ => crate::base::text::closest(word, known)
            .map(|other| format!("; did you mean `{other}`?"))
            .unwrap_or_default(),
    };
    format!("the grammar lacks the word `{word}`{cause}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ErrorKind;

    fn sentence() -> Sentence {
        Sentence::new(&["I", "saw", "a", "man", "with", "a", "telescope"])
    }

    fn node(label: &str, span: Range<usize>) -> Constituent {
        Constituent {
            label: Some(label.to_owned()).filter(|label| !label.is_empty()),
            span,
        }
    }

    #[test]
    fn each_kind_of_claim_is_read() {
        let claim = |text| sentence().claim(text).unwrap();
        assert_eq!(claim("NP[2..7]"), Some(Claim::Node(node("NP", 2..7))));
        assert_eq!(claim("[\"a man\"]"), Some(Claim::Node(node("", 2..4))));
        assert_eq!(claim("w1[0..1]"), Some(Claim::Node(node("w1", 0..1))));
        assert_eq!(
            claim("w4->w1"),
            Some(Claim::Dependency {
                dependent: 4,
                head: Some(1)
            })
        );
        let subject = Subject::Node(node("NP", 0..1));
        assert_eq!(
            claim("NP[0..1].AGR.num != sg"),
            Some(Claim::Feature {
                subject,
                path: "AGR.num",
                is_equal: false,
                value: "sg"
            })
        );
        assert_eq!(claim("topic = [w1: a]"), None);
    }

    #[test]
    fn a_partial_tree_is_placed_by_its_words() {
        let Ok(Some(Claim::Tree(nodes))) = sentence().claim("(PP with (NP ... a telescope))")
        else {
            panic!("not a tree")
        };
        assert_eq!(
            nodes[0],
            LocalTree {
                mother: node("PP", 4..7),
                daughters: Some(vec![node("", 4..5), node("NP", 5..7)])
            }
        );
        assert_eq!(
            nodes[1],
            LocalTree {
                mother: node("NP", 5..7),
                daughters: None
            }
        );
    }

    #[test]
    fn bad_spans_are_errors() {
        let kind = |text| sentence().claim(text).unwrap_err().kind();
        assert_eq!(kind("NP[2..8]"), ErrorKind::Unknown);
        assert_eq!(kind("w7.cat = N"), ErrorKind::Unknown);
        assert_eq!(kind("NP[3..2]"), ErrorKind::Invalid);
        assert_eq!(kind("NP[\"a\"]"), ErrorKind::Invalid);
        assert_eq!(kind("NP[2-7]"), ErrorKind::Syntax);
    }

    #[test]
    fn an_unknown_word_gets_its_likely_cause() {
        let says = |word| unknown_word(word, ["man", "Paris"].into_iter());
        assert!(says("paris").contains("`Paris`, in another letter case"));
        assert!(says("man.").contains("punctuation"));
    }
}
