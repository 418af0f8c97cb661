//! What a full reading adds to the labels of its tree, as in `(V[mood=imp, person=2] ferme)`.
//! Writing and reading them here keeps the two alike, so that a full reading is a fact too.

use std::fmt;

use super::{Claim, LocalTree, Sentence};
use crate::base::Result;
use crate::base::scan::{Quotes, Scanner};

const HINT: &str = "write it as in `(V[mood=imp, person=2] ferme)`";
const QUOTES: Quotes = Quotes::double(HINT);

/// One item in the square brackets after a label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// `gender=m|f`: the path has one of these values.
    Is { path: String, values: Vec<String> },
    /// `line 12`, for a choice that no path tells from its rivals.
    Numbered { noun: String, number: u32 },
}

impl Detail {
    pub(crate) fn is(path: impl Into<String>, value: impl Into<String>) -> Self {
        Self::Is {
            path: path.into(),
            values: vec![value.into()],
        }
    }

    pub(crate) fn numbered(noun: &str, number: u32) -> Self {
        let noun = noun.to_owned();
        Self::Numbered { noun, number }
    }

    /// A label with its details, if it has any.
    pub(crate) fn after(label: &str, details: &[Self]) -> String {
        if details.is_empty() {
            return label.to_owned();
        }
        let details: Vec<String> = details.iter().map(Self::to_string).collect();
        format!("{label}[{}]", details.join(", "))
    }

    fn read(scan: &mut Scanner<'_>) -> Result<Self> {
        let path = atom(scan)?;
        if !scan.eat("=") {
            let start = *scan;
            let number = scan.take_while(|c| c.is_ascii_digit()).parse();
            let refusal = |_| start.refuse(start.up_to_space(), "expected `=` and a value", HINT);
            return Ok(Self::numbered(&path, number.map_err(refusal)?));
        }
        let mut values = vec![atom(scan)?];
        while scan.eat("|") {
            values.push(atom(scan)?);
        }
        Ok(Self::Is { path, values })
    }
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Is { path, values } => {
                let values: Vec<String> = values.iter().map(|value| written(value)).collect();
                write!(f, "{}={}", written(path), values.join("|"))
            }
            Self::Numbered { noun, number } => write!(f, "{noun} {number}"),
        }
    }
}

fn is_bare(c: char) -> bool {
    !c.is_whitespace() && !"\"\\|,=[](){}".contains(c)
}

fn written(atom: &str) -> String {
    if !atom.is_empty() && atom.chars().all(is_bare) {
        return atom.to_owned();
    }
    format!("\"{}\"", atom.replace('\\', "\\\\").replace('"', "\\\""))
}

fn atom(scan: &mut Scanner<'_>) -> Result<String> {
    scan.skip_spaces();
    let atom = match scan.quoted(&QUOTES)? {
        Some(quoted) => quoted.into_owned(),
        None => match scan.take_while(is_bare) {
            "" => return Err(scan.refuse(scan.up_to_space(), "expected a name", HINT)),
            bare => bare.to_owned(),
        },
    };
    scan.skip_spaces();
    Ok(atom)
}

/// Reads what follows a `[`, up to its `]`.
fn details(scan: &mut Scanner<'_>) -> Result<Vec<Detail>> {
    let mut details = Vec::new();
    loop {
        details.push(Detail::read(scan)?);
        scan.skip_spaces();
        if scan.eat("]") {
            return Ok(details);
        }
        if !scan.eat(",") {
            return Err(scan.refuse(scan.up_to_space(), "expected `,` or `]`", HINT));
        }
    }
}

/// The nodes of a tree fact, mothers first, each with its details.
pub(crate) type DetailedTree = Vec<(LocalTree, Vec<Detail>)>;

impl Sentence {
    /// Reads a tree fact, unless none of its labels has details. A grammar's own label may hold a
    /// bracket, so `is_label` is asked first.
    pub(crate) fn detailed_tree(
        &self,
        text: &str,
        is_label: impl Fn(&str) -> bool,
    ) -> Result<Option<DetailedTree>> {
        if !text.starts_with('(') || !text.contains('[') {
            return Ok(None);
        }
        // Blanks take the place of the details, so that errors keep their columns. The `[` stays,
        // to mark the node.
        let mut plain = text.to_owned();
        let mut lists = Vec::new();
        let mut scan = Scanner::new(text);
        while let Some(c) = scan.eat_char(|_| true) {
            if c == '\\' {
                scan.eat_char(|_| true);
            }
            if c != '(' {
                continue;
            }
            scan.skip_spaces();
            let mut ahead = scan;
            let token = ahead.take_while(|c| !c.is_whitespace() && c != '(' && c != ')');
            if let Some(bracket) = token.find('[').filter(|_| !is_label(token)) {
                scan.at += bracket + 1;
                let start = scan.at;
                lists.push(details(&mut scan)?);
                plain.replace_range(start..scan.at, &" ".repeat(scan.at - start));
            }
        }
        if lists.is_empty() {
            return Ok(None);
        }
        let Some(Claim::Tree(nodes)) = self.claim(&plain)? else {
            return Ok(None);
        };
        let mut lists = lists.into_iter();
        let mut tree = Vec::new();
        for mut node in nodes {
            let is_marked = |label: &String| label.ends_with('[') && !is_label(label);
            let has_details = node.mother.label.as_ref().is_some_and(is_marked);
            for member in node.members_mut() {
                if let Some(label) = member.label.as_mut().filter(|label| is_marked(label)) {
                    label.pop();
                }
            }
            let details = if has_details { lists.next() } else { None };
            tree.push((node, details.unwrap_or_default()));
        }
        Ok(Some(tree))
    }
}
