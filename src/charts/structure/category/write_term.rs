//! Writing a logic term as NLTK prints it.
//!
//! **Invariant.** What is written reads back as the same term.

use hashbrown::{HashMap, HashSet};

use super::lexeme::letter;
use super::read_term::PROPOSITION;
use super::term::{Binder, Connective, Hint, LogicTerm, Token};
use super::{Logic, Style, Writer, drs};
use crate::base::deep;
use crate::features::{Content, Node};

struct TermWriter<'a, 'b> {
    writer: &'b mut Writer<'a>,
    /// What is still to be written.
    tokens: &'b [Token],
    holes: &'b [(u32, Node)],
    /// The names of the bound variables, innermost last.
    scope: Vec<String>,
    /// The names of the referents in scope, by their numbers.
    referents: HashMap<u32, String>,
    /// All those, and the term's constants and free variables: the names that a binder would
    /// capture.
    visible: HashSet<String>,
    renamed: usize,
}

/// A key without the sorts that follow each of its terms.
pub(crate) fn without_sorts(key: &str) -> String {
    let sorts = [Hint::EVENT, Hint::FUNCTION, Hint::INDIVIDUAL].map(char::from);
    let (first, later) = key.split_at(key.find('>').unwrap_or(key.len()));
    let pieces = later
        .split('>')
        .map(|piece| piece.trim_start_matches(sorts));
    first.to_owned() + &pieces.collect::<Vec<_>>().join(">")
}

/// The sort that a bound variable's name shows, even in a term that is without sorts.
fn sort(name: &str) -> u8 {
    letter(name).map_or(Hint::INDIVIDUAL, Hint::sort)
}

impl Writer<'_> {
    pub(super) fn term(&mut self, term: &LogicTerm, holes: &[(u32, Node)]) {
        let visible = match self.style {
            Style::Key => self.number_free_variables(term, holes),
            Style::Category | Style::Value => self.name_free_variables(term, holes),
        };
        self.out.push('<');
        TermWriter {
            writer: self,
            tokens: &term.0,
            holes,
            scope: Vec::new(),
            referents: HashMap::new(),
            visible,
            renamed: 0,
        }
        .write();
        self.out.push('>');
        // The sorts come last, since keys give the members of a set their order.
        if self.style == Style::Key && !self.atoms.computes_without_sorts {
            let names = term.bound().map(|hint| self.atoms.name(hint.name));
            self.out.extend(names.map(|name| char::from(sort(name))));
        }
    }

    /// Names the free variables as their authors did. Those that would then look alike are
    /// numbered, as in NLTK. Returns their names and those of the constants.
    fn name_free_variables(&mut self, term: &LogicTerm, holes: &[(u32, Node)]) -> HashSet<String> {
        let mut visible = HashSet::<String>::new();
        let mut free = Vec::new();
        let mut seen = HashSet::new();
        let mut bearers = HashMap::<u32, usize>::new();
        for &token in &term.0 {
            match token {
                Token::Name(name) => _ = visible.insert(self.atoms.name(name).into()),
                Token::Hole(position, hint) if hint.is_free() => {
                    let node = self.graph.find(holes[position as usize].1);
                    if seen.insert(node) {
                        free.push((node, hint));
                        *bearers.entry(hint.name).or_default() += 1;
                    }
                }
                _ => {}
            }
        }
        // Those that can keep their names choose first.
        free.sort_by_key(|(_, hint)| bearers[&hint.name] > 1);
        for (node, hint) in free {
            if !self.variables.contains_key(&node) {
                let mut name = self.atoms.name(hint.name).to_owned();
                if bearers[&hint.name] > 1 {
                    name = self.numbered(hint.class);
                }
                while self.taken.contains(&name)
                    || visible.contains(&name)
                    || self.atoms.is_lookalike(&name)
                {
                    name = self.numbered(hint.class);
                }
                self.taken.insert(name.clone());
                self.variables.insert(node, name);
            }
            visible.insert(self.variables[&node].clone());
        }
        visible
    }

    /// Names the free variables by their order, and returns the names. A constant that looks like
    /// a variable counts as one, since it is read back as one.
    fn number_free_variables(
        &mut self,
        term: &LogicTerm,
        holes: &[(u32, Node)],
    ) -> HashSet<String> {
        let mut visible = HashSet::new();
        for &token in &term.0 {
            match token {
                Token::Name(constant) => {
                    let Some(letter) = letter(self.atoms.name(constant)) else {
                        continue;
                    };
                    if !self.aliases.contains_key(&constant) {
                        let alias = self.numbered(letter);
                        self.aliases.insert(constant, alias);
                    }
                    visible.insert(self.aliases[&constant].clone());
                }
                Token::Hole(position, hint) if hint.is_free() => {
                    let node = self.graph.find(holes[position as usize].1);
                    if !self.variables.contains_key(&node) {
                        let name = self.numbered(hint.class);
                        self.variables.insert(node, name);
                    }
                    visible.insert(self.variables[&node].clone());
                }
                _ => {}
            }
        }
        visible
    }

    /// The next of `x2`, `x3` and so on.
    fn numbered(&mut self, letter: u8) -> String {
        let number = self.last_numbers.entry(letter).or_insert(1);
        *number += 1;
        format!("{}{number}", char::from(letter))
    }
}

impl TermWriter<'_, '_> {
    fn push(&mut self, text: &str) {
        self.writer.out.push_str(text);
    }

    /// Takes the next token if it equals `token`.
    fn take(&mut self, token: Token) -> bool {
        let is_next = self.tokens.first() == Some(&token);
        if is_next {
            self.tokens = &self.tokens[1..];
        }
        is_next
    }

    fn write(&mut self) {
        let introduced = self.introduce_referents();
        let Some(&token) = self.tokens.split_off_first() else {
            return;
        };
        let writer = &mut *self.writer;
        match token {
            Token::Name(name) => {
                let alias = writer.aliases.get(&name).map(String::as_str);
                writer
                    .out
                    .push_str(alias.unwrap_or(writer.atoms.name(name)));
            }
            Token::Bound(index) => writer
                .out
                .push_str(&self.scope[self.scope.len() - 1 - index as usize]),
            Token::Referent(number) | Token::Declare(number, _) => {
                writer.out.push_str(&self.referents[&number])
            }
            Token::Hole(position, hint) => self.hole(position, hint),
            Token::Not => {
                self.push("-");
                deep(|| self.tight_operand());
            }
            Token::Bind(binder, hint) => deep(|| self.binding(binder, hint)),
            Token::Apply => deep(|| self.application()),
            Token::Join(connective) => {
                self.push("(");
                deep(|| self.operands(connective));
                self.push(")");
            }
            Token::Drs {
                referents,
                conditions,
            } => deep(|| self.structure(referents, conditions)),
        }
        for number in introduced {
            if let Some(name) = self.referents.remove(&number) {
                self.visible.remove(&name);
            }
        }
    }

    fn hole(&mut self, position: u32, hint: Hint) {
        let node = self.holes[position as usize].1;
        if self.writer.graph.content(node) == Content::Open {
            self.writer
                .variable(node, self.writer.atoms.name(hint.name));
        } else {
            self.push("^");
            self.writer.embedded(node);
        }
    }

    fn bracketed_if(&mut self, is_bracketed: bool) {
        self.push(if is_bracketed { "(" } else { "" });
        self.write();
        self.push(if is_bracketed { ")" } else { "" });
    }

    /// Writes a term in brackets if it starts with a prefix, which would take in what follows.
    fn closed(&mut self) {
        self.bracketed_if(matches!(
            self.tokens.first(),
            Some(Token::Bind(..) | Token::Not)
        ));
    }

    /// Writes what follows `-` or a lambda. These bind tighter than the arguments of anything but a
    /// name.
    fn tight_operand(&mut self) {
        let arguments = self
            .tokens
            .iter()
            .take_while(|&&token| token == Token::Apply)
            .count();
        let is_name = match self.tokens[arguments] {
            Token::Hole(position, _) => {
                self.writer.graph.content(self.holes[position as usize].1) == Content::Open
            }
            token => matches!(token, Token::Name(_) | Token::Bound(_) | Token::Referent(_)),
        };
        self.bracketed_if(arguments > 0 && !is_name);
    }

    fn application(&mut self) {
        let mut arguments = 1;
        while self.take(Token::Apply) {
            arguments += 1;
        }
        let atoms = self.writer.atoms;
        let is_proposition = atoms.logic == Logic::Drt
            && matches!(self.tokens[0], Token::Name(name) if atoms.name(name) == PROPOSITION);
        self.closed();
        self.push("(");
        self.series(arguments, if is_proposition { ", " } else { "," });
        self.push(")");
    }

    fn series(&mut self, terms: u32, separator: &str) {
        for at in 0..terms {
            self.push(if at == 0 { "" } else { separator });
            self.write();
        }
    }

    fn operands(&mut self, connective: Connective) {
        let symbol = match connective {
            Connective::Equals => " = ",
            Connective::And => " & ",
            Connective::Merge => " + ",
            Connective::Or => " | ",
            Connective::Implies => " -> ",
            Connective::Iff => " <-> ",
        };
        for before in ["", symbol] {
            self.push(before);
            match connective {
                Connective::And | Connective::Merge | Connective::Or
                    if self.take(Token::Join(connective)) =>
                {
                    deep(|| self.operands(connective))
                }
                Connective::Equals if before.is_empty() => self.closed(),
                _ => self.write(),
            }
        }
    }

    fn binding(&mut self, binder: Binder, hint: Hint) {
        let outer = self.scope.len();
        self.push(match binder {
            Binder::Lambda => "\\",
            Binder::Exists => "exists ",
            Binder::All => "all ",
            Binder::Iota => "iota ",
        });
        self.bind(hint);
        while let [Token::Bind(next, hint), rest @ ..] = self.tokens
            && *next == binder
        {
            self.tokens = rest;
            self.push(" ");
            self.bind(*hint);
        }
        self.push(".");
        match binder {
            Binder::Lambda => self.tight_operand(),
            _ => self.write(),
        }
        for name in self.scope.drain(outer..) {
            self.visible.remove(&name);
        }
    }

    fn bind(&mut self, hint: Hint) {
        let name = self.claim(hint);
        self.push(&name);
        self.scope.push(name);
    }

    /// The name that its author gave a bound variable, or else a new one of the same sort.
    fn claim(&mut self, hint: Hint) -> String {
        let written = match self.writer.style {
            Style::Key => "z",
            Style::Category | Style::Value => self.writer.atoms.name(hint.name),
        };
        let stem = match sort(written) {
            Hint::FUNCTION => "F",
            Hint::EVENT => "e0",
            _ => "z",
        };
        let mut name = written.to_owned();
        while self.visible.contains(&name) {
            self.renamed += 1;
            name = format!("{stem}{}", self.renamed);
        }
        self.visible.insert(name.clone());
        name
    }

    /// Names the referents whose scope is the next term, and returns their numbers.
    fn introduce_referents(&mut self) -> Vec<u32> {
        let mut offered = match self.tokens {
            _ if self.writer.atoms.logic != Logic::Drt => return Vec::new(),
            [Token::Drs { .. } | Token::Join(Connective::Merge), ..] => drs::offered(self.tokens),
            [Token::Join(Connective::Implies), antecedent @ ..] => drs::offered(antecedent),
            _ => return Vec::new(),
        };
        offered.retain(|(number, _)| !self.referents.contains_key(number));
        for &(number, hint) in &offered {
            let name = self.claim(hint);
            self.referents.insert(number, name);
        }
        offered.into_iter().map(|(number, _)| number).collect()
    }

    /// Referents are listed as NLTK lists them: events, functions and individuals, each by name.
    fn structure(&mut self, referents: u32, conditions: u32) {
        let (declarations, rest) = self.tokens.split_at(referents as usize);
        self.tokens = rest;
        let mut names: Vec<&str> = drs::declared(declarations)
            .map(|(number, _)| &self.referents[&number][..])
            .collect();
        names.sort_by_key(|&name| (!name.starts_with('e'), &name[..1], name.len(), name));
        let head = format!("([{}],[", names.join(","));
        self.push(&head);
        self.series(conditions, ", ");
        self.push("])");
    }
}
