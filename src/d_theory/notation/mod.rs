//! The `.tag` format, for lexicalised tree-adjoining grammars. docs/d-theory.md is its reference.
//!
//! ```text
//! statement = "start" LABEL [ only ] | "tree" NAME "=" tree [ weight ]
//!           | "family" NAME "=" member+ | "words" WORD+ "=" member+
//! tree      = "(" LABEL [ "@NA" | "@OA" ] [ only ] { tree | LABEL "!" [ only ] | LABEL "*" | "<>" | QUOTED } ")"
//! only      = "{" NAME+ "}"
//! member    = NAME [ weight ]
//! weight    = "[" NUMBER "]"
//! ```

mod tokens;
mod trees;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use tokens::{Statement, Token};
use trees::Draft;

use crate::base::{Error, Limits, Result, deep};
use crate::d_theory::structure::elementary::{ElementaryTree, Node, Role, TreeId};
use crate::d_theory::structure::tag::{Family, Tag};
use crate::sentence::Parser;

/// Names of trees and families, each with a weight.
type Members = Vec<(Token, f64)>;

enum Named {
    Trees(Family),
    Family(Members),
    /// A family whose members are being looked up.
    Expanding,
}

struct Reader<'a> {
    text: &'a str,
    limits: &'a Limits,
    start: Option<Draft>,
    trees: Vec<(Token, Draft)>,
    names: HashMap<String, Named>,
    families: Vec<Token>,
    words: Vec<(Vec<Token>, Members)>,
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
            let hint = "check the brackets; a new statement starts a line with `start`, `tree`, `family` or `words`";
            return Err(statement.unexpected("the end of the statement", hint));
        }
    }
    Ok(Arc::new(reader.finish()?))
}

impl Reader<'_> {
    fn statement(&mut self, statement: &mut Statement<'_>) -> Result<()> {
        if let Some(keyword) = statement.next_if(|token| token.is("start")) {
            return match self.start.replace(trees::start(statement)?) {
                Some(_) => Err(statement.error(
                    keyword.range,
                    "the start is given twice",
                    "keep one `start` line",
                )),
                None => Ok(()),
            };
        }
        if statement.takes("words") {
            let hint = "write it as in `words dog cat = noun`, with quotation marks round a word that has a sign in it";
            let words: Vec<Token> =
                std::iter::from_fn(|| statement.next_if(|token| !token.is_sign())).collect();
            if words.is_empty() {
                return Err(statement.unexpected("a word", hint));
            }
            statement.expect("=", hint)?;
            self.words.push((words, members(statement)?));
            return Ok(());
        }
        let is_tree = statement.takes("tree") || !statement.takes("family");
        let hint = if is_tree {
            "write it as in `tree noun = (NP (N <>))`"
        } else {
            "write it as in `family verb = active passive`"
        };
        let name = statement
            .name()
            .ok_or_else(|| statement.unexpected("a name", hint))?;
        statement.expect("=", hint)?;
        let named = if is_tree {
            self.trees
                .push((name.clone(), trees::read(statement, self.limits)?));
            Named::Trees([(self.trees.len() - 1, weight(statement)?)].into())
        } else {
            self.families.push(name.clone());
            Named::Family(members(statement)?)
        };
        match self.names.insert(name.text.clone(), named) {
            Some(_) => Err(statement.error(
                name.range,
                format!("`{}` is defined twice", name.text),
                "give one of them another name",
            )),
            None => Ok(()),
        }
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
            words
                .into_iter()
                .for_each(|word| lexicon.entry(word.text).or_default().push(family.clone()));
        }
        let start = self
            .start
            .take()
            .map(|draft| self.nodes(draft))
            .transpose()?;
        let start = start
            .and_then(|mut nodes| nodes.pop())
            .unwrap_or_else(|| Node::new("S", Role::Substitution, 0..0));
        let mut trees = Vec::new();
        for (name, mut draft) in std::mem::take(&mut self.trees) {
            if let Some(word) = draft.word.take() {
                lexicon
                    .entry(word)
                    .or_default()
                    .push(self.look_up(&name, 0)?);
            }
            trees.push(ElementaryTree::new(name.text, self.nodes(draft)?));
        }
        add_fixed_words(&mut trees, &mut lexicon);
        Ok(Tag::new(self.text, trees, start, lexicon))
    }

    fn nodes(
        &mut self,
        Draft {
            mut nodes,
            constraints,
            ..
        }: Draft,
    ) -> Result<Vec<Node>> {
        for (node, names) in constraints {
            let members: Members = names.into_iter().map(|name| (name, 1.0)).collect();
            let mut only: Vec<TreeId> = self
                .expand(&members, 0)?
                .iter()
                .map(|(id, _)| *id)
                .collect();
            only.sort_unstable();
            nodes[node].only = Some(only);
        }
        Ok(nodes)
    }

    fn check_unanchored(&mut self, member: &Token) -> Result<()> {
        let trees = self.look_up(member, 0)?;
        let anchored = trees
            .iter()
            .find_map(|&(id, _)| Some((&self.trees[id].0.text, self.trees[id].1.word.as_ref()?)));
        anchored.map_or(Ok(()), |(name, word)| {
            let error = Error::invalid(format!("`{name}` has its own anchor, \"{word}\""))
                .at(self.text, member.range.clone());
            Err(error.with_hint("put `<>` in the tree to share it among words"))
        })
    }

    /// The trees of some members. One that comes up twice counts once, with its first weight.
    fn expand(&mut self, members: &Members, depth: usize) -> Result<Family> {
        let (mut trees, mut seen) = (Vec::new(), HashSet::new());
        for (name, weight) in members {
            for &(id, own) in self
                .look_up(name, depth)?
                .iter()
                .filter(|(id, _)| seen.insert(*id))
            {
                if !(own * weight).is_normal() {
                    let error = Error::invalid(
                        "these weights multiply to more or less than a number can hold",
                    );
                    return Err(error
                        .at(self.text, name.range.clone())
                        .with_hint("bring them nearer to 1"));
                }
                trees.push((id, own * weight));
            }
        }
        Ok(trees.into())
    }

    fn look_up(&mut self, name: &Token, depth: usize) -> Result<Family> {
        let text = self.text;
        let here = |error: Error| error.at(text, name.range.clone());
        let Some(named) = self.names.get_mut(&name.text) else {
            let error = Error::unknown(format!("no tree or family is named `{}`", name.text))
                .with_hint("define it with `tree` or `family`");
            return Err(here(error.suggesting(&name.text, self.names.keys())));
        };
        let trees = match std::mem::replace(named, Named::Expanding) {
            Named::Trees(trees) => trees,
            Named::Family(members) => {
                self.limits.check_nesting(depth).map_err(here)?;
                deep(|| self.expand(&members, depth + 1))?
            }
            Named::Expanding => {
                return Err(here(
                    Error::invalid(format!("the family `{}` contains itself", name.text))
                        .with_hint("take it out of this list"),
                ));
            }
        };
        self.names
            .insert(name.text.clone(), Named::Trees(trees.clone()));
        Ok(trees)
    }
}

fn members(statement: &mut Statement<'_>) -> Result<Members> {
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

fn weight(statement: &mut Statement<'_>) -> Result<f64> {
    const HINT: &str = "a weight is a positive number in square brackets, such as `[0.5]`";
    if !statement.takes("[") {
        return Ok(1.0);
    }
    let number = |token: &Token| {
        token
            .text
            .parse()
            .ok()
            .filter(|weight: &f64| *weight > 0.0 && weight.is_normal())
    };
    let weight = statement
        .next_if(|token| number(token).is_some())
        .as_ref()
        .and_then(number);
    let weight = weight.ok_or_else(|| statement.unexpected("a weight", HINT))?;
    statement.expect("]", HINT).map(|()| weight)
}

/// Gives each fixed word a tree that is only that word, so that the parser meets it as it would a substitution.
fn add_fixed_words(trees: &mut Vec<ElementaryTree>, lexicon: &mut HashMap<String, Vec<Family>>) {
    let (mut known, mut added, first) = (HashMap::new(), Vec::new(), trees.len());
    for tree in trees.iter_mut() {
        for mother in 0..tree.nodes.len() {
            let Node {
                label: category,
                daughters,
                ..
            } = tree.nodes[mother].clone();
            for node in daughters {
                let Node {
                    label: word,
                    role: Role::Word,
                    source,
                    only,
                    ..
                } = &mut tree.nodes[node]
                else {
                    continue;
                };
                let id = *known
                    .entry((word.clone(), category.clone()))
                    .or_insert_with(|| {
                        let mut own = ElementaryTree::new(
                            format!("{category}:{word}"),
                            vec![Node::new(word, Role::Anchor, source.clone())],
                        );
                        own.category.clone_from(&category);
                        lexicon
                            .entry(word.clone())
                            .or_default()
                            .push([(first + added.len(), 1.0)].into());
                        added.push(own);
                        first + added.len() - 1
                    });
                *only = Some(vec![id]);
            }
        }
    }
    trees.append(&mut added);
}
