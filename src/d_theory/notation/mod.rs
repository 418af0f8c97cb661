//! The `.tag` format, for lexicalised tree-adjoining grammars. docs/d-theory.md is its reference.
//!
//! ```text
//! statement = "start" LABEL [ only ] | "tree" NAME "=" tree [ weight ]
//!           | "family" NAME "=" member+ | "words" WORD+ "=" member+
//! tree      = "(" LABEL [ "@NA" | "@OA" ] [ only ]
//!             { tree | LABEL "!" [ only ] | LABEL "*" | "<>" | QUOTED } ")"
//! only      = "{" NAME+ "}"
//! member    = NAME [ weight ]
//! weight    = "[" NUMBER "]"
//! ```

mod tokens;
mod trees;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

pub(crate) use tokens::recognise;
use tokens::{Tokens, is_sign};
use trees::WrittenTree;

use crate::base::scan::Lexeme;
use crate::base::{Error, Limits, Result, deep};
use crate::d_theory::structure::elementary::{ElementaryTree, Node, Role, TreeId};
use crate::d_theory::structure::tag::{Family, Tag};
use crate::sentence::Parser;

/// Names of trees and families, each with a weight.
type Members = Vec<(Lexeme, f64)>;

enum Definition {
    Trees(Family),
    Family(Members),
    /// A family whose members are being looked up.
    Expanding,
}

struct Reader<'a> {
    text: &'a str,
    limits: &'a Limits,
    start: Option<WrittenTree>,
    trees: Vec<(Lexeme, WrittenTree)>,
    names: HashMap<String, Definition>,
    families: Vec<Lexeme>,
    words: Vec<(Vec<Lexeme>, Members)>,
}

pub(crate) fn read(text: &str, limits: &Limits) -> Result<Arc<dyn Parser>> {
    let mut reader = Reader {
        text,
        limits,
        start: None,
        trees: Vec::new(),
        names: HashMap::new(),
        families: Vec::new(),
        words: Vec::new(),
    };
    for mut statement in tokens::statements(text)? {
        reader.statement(&mut statement)?;
        if statement.peek().is_some() {
            let hint = "check the brackets; \
                        a new statement starts a line with `start`, `tree`, `family` or `words`";
            return Err(statement.unexpected("the end of the statement", hint));
        }
    }
    Ok(Arc::new(reader.finish()?))
}

impl Reader<'_> {
    fn statement(&mut self, statement: &mut Tokens<'_>) -> Result<()> {
        if let Some(keyword) = statement.next_if(|token| token.is("start")) {
            let start = trees::start(statement)?;
            if self.start.is_some() {
                let hint = "keep one `start` line";
                return Err(statement.refuse(&keyword, "the start is given twice", hint));
            }
            self.start = Some(start);
            return Ok(());
        }
        if statement.eat("words") {
            let hint = "write it as in `words dog cat = noun`, \
                        with quotation marks round a word that has a sign in it";
            let words: Vec<Lexeme> =
                std::iter::from_fn(|| statement.next_if(|token| !is_sign(token))).collect();
            if words.is_empty() {
                return Err(statement.unexpected("a word", hint));
            }
            statement.expect("=", hint)?;
            self.words.push((words, members(statement)?));
            return Ok(());
        }
        let is_tree = statement.eat("tree") || !statement.eat("family");
        let hint = if is_tree {
            "write it as in `tree noun = (NP (N <>))`"
        } else {
            "write it as in `family verb = active passive`"
        };
        let name = statement
            .name()
            .ok_or_else(|| statement.unexpected("a name", hint))?;
        statement.expect("=", hint)?;
        let definition = if is_tree {
            self.trees
                .push((name.clone(), trees::read(statement, self.limits)?));
            Definition::Trees([(self.trees.len() - 1, weight(statement)?)].into())
        } else {
            self.families.push(name.clone());
            Definition::Family(members(statement)?)
        };
        if self.names.contains_key(&name.text) {
            let cause = format!("`{}` is defined twice", name.text);
            return Err(statement.refuse(&name, &cause, "give one of them another name"));
        }
        self.names.insert(name.text, definition);
        Ok(())
    }

    fn finish(mut self) -> Result<Tag> {
        if self.trees.is_empty() {
            return Err(Error::invalid("the grammar has no tree")
                .with_hint("add one, such as `tree noun = (NP (N <>))`"));
        }
        for family in std::mem::take(&mut self.families) {
            self.look_up(&family, 0)?;
        }
        let mut lexicon: HashMap<String, Vec<Family>> = HashMap::new();
        for (words, members) in std::mem::take(&mut self.words) {
            for (member, _) in &members {
                self.check_unanchored(member)?;
            }
            let family = self.expand(&members, 0)?;
            for word in words {
                lexicon.entry(word.text).or_default().push(family.clone());
            }
        }
        let start = match self.start.take() {
            Some(written) => self.nodes(written)?.remove(0),
            None => Node::new("S", Role::Substitution, 0..0),
        };
        let mut trees = Vec::new();
        for (name, mut written) in std::mem::take(&mut self.trees) {
            if let Some(word) = written.word.take() {
                lexicon
                    .entry(word)
                    .or_default()
                    .push(self.look_up(&name, 0)?);
            }
            trees.push(ElementaryTree::new(name.text, self.nodes(written)?));
        }
        add_fixed_words(&mut trees, &mut lexicon);
        Ok(Tag::new(self.text, trees, start, lexicon))
    }

    fn nodes(&mut self, written: WrittenTree) -> Result<Vec<Node>> {
        let mut nodes = written.nodes;
        for (node, names) in written.constraints {
            let members: Members = names.into_iter().map(|name| (name, 1.0)).collect();
            let trees = self.expand(&members, 0)?;
            let mut only: Vec<TreeId> = trees.iter().map(|(id, _)| *id).collect();
            only.sort_unstable();
            nodes[node].only = Some(only);
        }
        Ok(nodes)
    }

    fn check_unanchored(&mut self, member: &Lexeme) -> Result<()> {
        for &(id, _) in self.look_up(member, 0)?.iter() {
            let (name, tree) = &self.trees[id];
            if let Some(word) = &tree.word {
                let cause = format!("`{}` has its own anchor, \"{word}\"", name.text);
                let error = Error::invalid(cause).at(self.text, member.range.clone());
                return Err(error.with_hint("put `<>` in the tree to share it among words"));
            }
        }
        Ok(())
    }

    /// The trees of some members. One that comes up twice counts once, with its first weight.
    fn expand(&mut self, members: &Members, depth: usize) -> Result<Family> {
        let (mut trees, mut seen) = (Vec::new(), HashSet::new());
        for (name, weight) in members {
            for &(id, inner_weight) in self.look_up(name, depth)?.iter() {
                if !seen.insert(id) {
                    continue;
                }
                let product = inner_weight * weight;
                if !product.is_normal() {
                    let cause = "these weights multiply to more or less than a number can hold";
                    let error = Error::invalid(cause).at(self.text, name.range.clone());
                    return Err(error.with_hint("bring them nearer to 1"));
                }
                trees.push((id, product));
            }
        }
        Ok(trees.into())
    }

    fn look_up(&mut self, name: &Lexeme, depth: usize) -> Result<Family> {
        let text = self.text;
        let here = |error: Error| error.at(text, name.range.clone());
        let Some(definition) = self.names.get_mut(&name.text) else {
            let error = Error::unknown(format!("no tree or family is named `{}`", name.text))
                .with_hint("define it with `tree` or `family`");
            return Err(here(error.suggesting(&name.text, self.names.keys())));
        };
        let trees = match std::mem::replace(definition, Definition::Expanding) {
            Definition::Trees(trees) => trees,
            Definition::Family(members) => {
                self.limits.check_nesting(depth).map_err(here)?;
                deep(|| self.expand(&members, depth + 1))?
            }
            Definition::Expanding => {
                return Err(here(
                    Error::invalid(format!("the family `{}` contains itself", name.text))
                        .with_hint("take it out of this list"),
                ));
            }
        };
        self.names
            .insert(name.text.clone(), Definition::Trees(trees.clone()));
        Ok(trees)
    }
}

fn members(statement: &mut Tokens<'_>) -> Result<Members> {
    let mut members = Vec::new();
    while let Some(name) = statement.name() {
        members.push((name, weight(statement)?));
    }
    if members.is_empty() {
        return Err(statement.unexpected(
            "the name of a tree or a family",
            "define a tree with `tree`, and list its name here",
        ));
    }
    Ok(members)
}

fn weight(statement: &mut Tokens<'_>) -> Result<f64> {
    const HINT: &str = "a weight is a positive number in square brackets, such as `[0.5]`";
    if !statement.eat("[") {
        return Ok(1.0);
    }
    let number = statement.peek().and_then(|token| token.text.parse().ok());
    let Some(weight) = number.filter(|weight: &f64| *weight > 0.0 && weight.is_normal()) else {
        return Err(statement.unexpected("a weight", HINT));
    };
    statement.next_if(|_| true);
    statement.expect("]", HINT)?;
    Ok(weight)
}

/// Gives each fixed word a tree that is only that word, so that the parser meets it as it would a
/// substitution.
fn add_fixed_words(trees: &mut Vec<ElementaryTree>, lexicon: &mut HashMap<String, Vec<Family>>) {
    let (mut known, mut added) = (HashMap::new(), Vec::new());
    let first = trees.len();
    for tree in trees.iter_mut() {
        for mother in 0..tree.nodes.len() {
            let mother = tree.nodes[mother].clone();
            for daughter in mother.daughters {
                let leaf = &mut tree.nodes[daughter];
                if leaf.role != Role::Word {
                    continue;
                }
                let (category, word) = (&mother.label, &leaf.label);
                let next = first + added.len();
                let id = *known
                    .entry((word.clone(), category.clone()))
                    .or_insert(next);
                if id == next {
                    let anchor = Node::new(word, Role::Anchor, leaf.source.clone());
                    let mut lexical =
                        ElementaryTree::new(format!("{category}:{word}"), vec![anchor]);
                    lexical.category.clone_from(category);
                    added.push(lexical);
                    let families = lexicon.entry(word.clone()).or_default();
                    families.push([(id, 1.0)].into());
                }
                leaf.only = Some(vec![id]);
            }
        }
    }
    trees.append(&mut added);
}
