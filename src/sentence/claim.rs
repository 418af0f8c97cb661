//! Reading a fact about a parse, in the same way whichever parser made it.

use std::ops::Range;

use super::Sentence;
use crate::base::{Error, Result, Tree, deep, pasted};

/// As the first daughter in a tree fact, either leaves the inside of that node open.
pub(crate) const ELLIPSES: [&str; 2] = ["...", "…"];
/// The label of a treebank's traces, which as a rule are not words of the sentence.
pub(crate) const TRACE: &str = "-NONE-";

const ARROWS: [&str; 2] = ["->", "→"];

/// What becomes of a tree's nodes that are labelled [`TRACE`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traces {
    Dropped,
    /// For a grammar that has the label. They still go if the sentence lacks their words.
    Kept,
}

impl Traces {
    pub(crate) fn keeps(self, tree: &Tree) -> bool {
        self == Self::Kept || tree.label() != TRACE
    }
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
    /// Exactly its daughters, with no label for a bare word. `None` if the fact leaves them open.
    pub daughters: Option<Vec<Constituent>>,
}

/// A condition as it was typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Claim<'a> {
    /// `NP[2..7]`, `[2..7]` or `NP["a man"]`.
    Node(Constituent),
    /// `w3.cat = N` or `NP[0..2].AGR.num != sg`. The path and the value are slices of the fact.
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

impl Constituent {
    /// An empty label stands for any.
    pub(crate) fn new(label: &str, span: Range<usize>) -> Self {
        let label = (!label.is_empty()).then(|| label.to_owned());
        Self { label, span }
    }
}

impl LocalTree {
    /// The daughters and the mother.
    pub(crate) fn members_mut(&mut self) -> impl Iterator<Item = &mut Constituent> {
        let daughters = self.daughters.iter_mut().flatten();
        daughters.chain([&mut self.mother])
    }
}

impl Sentence {
    /// Reads one condition, or gives `None` if it is not about a parse. Spans are checked here,
    /// and labels are not.
    pub(crate) fn claim<'a>(&self, text: &'a str) -> Result<Option<Claim<'a>>> {
        self.claim_with(text, Traces::Dropped)
    }

    pub(crate) fn claim_with<'a>(
        &self,
        text: &'a str,
        traces: Traces,
    ) -> Result<Option<Claim<'a>>> {
        if text.starts_with('(') && signed_label(text).is_none() {
            let tree = Tree::parse(text)?;
            let placed = |traces| self.local_trees(&tree, traces);
            let nodes = placed(traces).or_else(|_| placed(Traces::Dropped))?;
            return Ok(Some(Claim::Tree(nodes)));
        }
        let Some((subject, rest)) = self.subject(text)? else {
            return Ok(None);
        };
        let malformed = |cause, hint| {
            let place = text.len() - rest.len()..text.len();
            Error::syntax(cause).at(text, place).with_hint(hint)
        };
        if let Subject::Word(dependent) = subject
            && let Some(head) = ARROWS
                .iter()
                .find_map(|arrow| rest.trim_start().strip_prefix(arrow))
        {
            let head = head.trim_start();
            let at_head = |error: Error| error.at(text, text.len() - head.len()..text.len());
            let head = match self.subject(head).map_err(at_head)? {
                Some((Subject::Word(head), "")) => Some(head),
                _ if head == "root" => None,
                _ => {
                    let cause = "a word depends on another word, or on `root`";
                    return Err(malformed(cause, "write it as in `w4 -> w1`"));
                }
            };
            return Ok(Some(Claim::Dependency { dependent, head }));
        }
        let equation = rest.strip_prefix('.').and_then(|rest| rest.split_once('='));
        match (subject, equation) {
            (Subject::Node(node), _) if rest.is_empty() => Ok(Some(Claim::Node(node))),
            (_, Some((_, value))) if self.is_misquoted(value.trim()) => {
                let place = text.len() - value.trim_start().len()..text.len();
                Err(pasted::curly_error("expected a value").at(text, place))
            }
            (subject, Some((path, value))) if !value.trim().is_empty() => {
                Ok(Some(Claim::Feature {
                    subject,
                    path: path.trim_end_matches('!').trim_end(),
                    is_equal: !path.ends_with('!'),
                    value: value.trim(),
                }))
            }
            (Subject::Word(_), _) if !rest.starts_with('.') => Err(malformed(
                "expected `->` or a feature",
                "write it as in `w4 -> w1` or `w3.cat = N`",
            )),
            _ => Err(malformed(
                "expected a feature and its value",
                "write it as in `w3.cat = N`",
            )),
        }
    }

    /// Whether `value` is in curly quotation marks that are not the sentence's own.
    fn is_misquoted(&self, value: &str) -> bool {
        pasted::is_curly_quotation(value) && !self.words.iter().any(|word| word == value)
    }

    /// Reads a path such as `w3.cat` or `NP[0..2].AGR.num`, unless it is not about a parse.
    pub(crate) fn path<'a>(&self, text: &'a str) -> Result<Option<(Subject, &'a str)>> {
        let read = self.subject(text)?;
        Ok(read.and_then(|(subject, rest)| Some((subject, rest.strip_prefix('.')?))))
    }

    /// The word or node that `text` starts with, and the rest.
    fn subject<'a>(&self, text: &'a str) -> Result<Option<(Subject, &'a str)>> {
        let plain_end = || text.find(|c: char| c.is_whitespace() || "[.=!→".contains(c));
        let end = signed_label(text).map(str::len).or_else(plain_end);
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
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
        let label = name
            .strip_prefix('\\')
            .filter(|label| label.starts_with('#'));
        let node = Constituent::new(label.unwrap_or(name), span);
        Ok(Some((Subject::Node(node), rest)))
    }

    /// The span that follows a `[`, and what follows its `]`.
    fn span<'a>(&self, text: &'a str) -> Result<(Range<usize>, &'a str)> {
        let malformed = || {
            if pasted::has_curly_quote(text) {
                return pasted::curly_error("expected a span");
            }
            Error::syntax("expected a span")
                .with_hint(r#"write `[2..7]` for words 2 to 6, or `["a man"]`"#)
        };
        if let Some(quoted) = text.strip_prefix('"') {
            let (words, rest) = quoted.split_once("\"]").ok_or_else(malformed)?;
            let words: Vec<&str> = words.split_whitespace().collect();
            return Ok((self.locate(&words)?, rest));
        }
        let (inside, rest) = text.split_once(']').ok_or_else(malformed)?;
        let (start, end) = inside.split_once("..").ok_or_else(malformed)?;
        let ends = [start.trim(), end.trim()];
        if !ends.into_iter().all(is_number) {
            return Err(malformed());
        }
        match ends.map(str::parse) {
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

    fn local_trees(&self, tree: &Tree, traces: Traces) -> Result<Vec<LocalTree>> {
        let (mut words, mut nodes) = (Vec::new(), Vec::new());
        self.gather(tree, traces, &mut words, &mut nodes);
        let offset = self.locate(&words)?.start;
        for Constituent { span, .. } in nodes.iter_mut().flat_map(LocalTree::members_mut) {
            *span = span.start + offset..span.end + offset;
        }
        Ok(nodes)
    }

    /// Adds the words and the nodes of `tree`, and returns its top.
    fn gather<'a>(
        &self,
        tree: &'a Tree,
        traces: Traces,
        words: &mut Vec<&'a str>,
        nodes: &mut Vec<LocalTree>,
    ) -> Constituent {
        let start = words.len();
        if tree.is_word() {
            words.push(tree.label());
            return Constituent::new("", start..start + 1);
        }
        let is_ellipsis =
            |text: &str| ELLIPSES.contains(&text) && !self.words.iter().any(|word| word == text);
        let (is_open, children) = match tree.children() {
            [first, rest @ ..] if first.is_word() && is_ellipsis(first.label()) => (true, rest),
            children => (false, children),
        };

        let at = nodes.len();
        let mut daughters = Vec::new();
        for child in children.iter().filter(|child| traces.keeps(child)) {
            daughters.push(deep(|| self.gather(child, traces, words, nodes)));
        }
        let mother = Constituent::new(tree.label(), start..words.len());
        let local = LocalTree {
            mother: mother.clone(),
            daughters: (!is_open).then_some(daughters),
        };
        nodes.insert(at, local);
        mother
    }
}

/// The label that `text` starts with, if a span follows it directly. Only that tells a label such
/// as `.`, `(` or `NP=2` from a path, a tree or an equation.
fn signed_label(text: &str) -> Option<&str> {
    let (label, rest) = text.split_once('[')?;
    let is_span = match rest.strip_prefix('"') {
        Some(words) => words.contains("\"]"),
        None => rest
            .split_once("..")
            .is_some_and(|(start, _)| is_number(start.trim())),
    };
    let is_equation = label.len() > 1 && label.ends_with('=');
    (is_span && !is_equation && !label.contains(char::is_whitespace)).then_some(label)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ErrorKind;

    fn sentence() -> Sentence {
        Sentence::new(&["I", "saw", "a", "man", "with", "a", "telescope"])
    }

    fn node(label: &str, span: Range<usize>) -> Constituent {
        Constituent::new(label, span)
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
}
