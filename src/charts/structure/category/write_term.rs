//! Writing a logic term as NLTK prints it.

use hashbrown::HashSet;

use super::term::{Binder, Connective, LogicTerm, Token};
use super::{Style, Writer};
use crate::base::deep;
use crate::features::{Content, Node};

struct TermWriter<'a, 'b> {
    writer: &'b mut Writer<'a>,
    /// What is still to be written.
    tokens: &'b [Token],
    holes: &'b [(u32, Node)],
    /// The names of the bound variables, innermost last.
    scope: Vec<String>,
    /// Those and the term's constants: the names that a binder would capture.
    visible: HashSet<String>,
    renamed: usize,
}

impl Writer<'_> {
    pub(super) fn term(&mut self, term: &LogicTerm, holes: &[(u32, Node)]) {
        let name = |token: &Token| match token {
            Token::Name(name) => Some(self.atoms.name(*name).into()),
            _ => None,
        };
        let visible = term.0.iter().filter_map(name).collect();
        self.out.push('<');
        TermWriter {
            writer: self,
            tokens: &term.0,
            holes,
            scope: Vec::new(),
            visible,
            renamed: 0,
        }
        .write();
        self.out.push('>');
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
        let Some(&token) = self.tokens.split_off_first() else {
            return;
        };
        deep(|| match token {
            Token::Name(name) => self.push(self.writer.atoms.name(name)),
            Token::Bound(index) => self
                .writer
                .out
                .push_str(&self.scope[self.scope.len() - 1 - index as usize]),
            Token::Hole(position, hint) => match self.holes[position as usize].1 {
                node if self.writer.graph.content(node) != Content::Open => self.writer.write(node),
                node => self.writer.variable(node, self.writer.atoms.name(hint.0)),
            },
            Token::Not => {
                self.push("-");
                self.write();
            }
            Token::Bind(binder, hint) => self.binding(binder, hint.0),
            Token::Apply => self.application(),
            Token::Join(connective) => {
                self.push("(");
                self.operands(connective);
                self.push(")");
            }
        });
    }

    /// Writes a term in brackets if it starts with a prefix, which would take in what follows.
    fn closed(&mut self) {
        let is_prefixed = matches!(self.tokens.first(), Some(Token::Bind(..) | Token::Not));
        self.push(if is_prefixed { "(" } else { "" });
        self.write();
        self.push(if is_prefixed { ")" } else { "" });
    }

    fn application(&mut self) {
        let mut arguments = 1;
        while self.take(Token::Apply) {
            arguments += 1;
        }
        self.closed();
        for at in 0..arguments {
            self.push(if at == 0 { "(" } else { "," });
            self.write();
        }
        self.push(")");
    }

    fn operands(&mut self, connective: Connective) {
        let symbol = match connective {
            Connective::Equals => " = ",
            Connective::And => " & ",
            Connective::Or => " | ",
            Connective::Implies => " -> ",
            Connective::Iff => " <-> ",
        };
        for before in ["", symbol] {
            self.push(before);
            match connective {
                Connective::And | Connective::Or if self.take(Token::Join(connective)) => {
                    deep(|| self.operands(connective))
                }
                Connective::Equals if before.is_empty() => self.closed(),
                _ => self.write(),
            }
        }
    }

    fn binding(&mut self, binder: Binder, hint: u32) {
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
            self.bind(hint.0);
        }
        self.push(".");
        self.write();
        for name in self.scope.drain(outer..) {
            self.visible.remove(&name);
        }
    }

    /// Gives a variable its author's name, or else a new one of the same sort.
    fn bind(&mut self, hint: u32) {
        let hint = if self.writer.style == Style::Key {
            "z"
        } else {
            self.writer.atoms.name(hint)
        };
        let sort = match hint.as_bytes().first() {
            Some(b'A'..=b'Z') => "F",
            Some(b'e') => "e0",
            _ => "z",
        };
        let mut name = hint.to_owned();
        while self.visible.contains(&name) {
            self.renamed += 1;
            name = format!("{sort}{}", self.renamed);
        }
        self.visible.insert(name.clone());
        self.push(&name);
        self.scope.push(name);
    }
}
