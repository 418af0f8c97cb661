//! Pictures as SVG: of a solver as it stands, of one reading, and for the page.

pub(super) mod canvas;
mod diagram;
mod matrix;

use hashbrown::HashMap;

use canvas::{Block, Look, Mark, OPEN, STYLE};

use crate::base::picture::{Picture, When};
use crate::base::{Error, Result};
use crate::readings::Survey;
use crate::solver::{Reading, Solver};
use crate::store::{Domains, Set, Var};

/// A picture that has a drawing of fixed size, which a forest has not, with what to call it.
pub(super) fn draw(picture: &Picture, look: &dyn Look) -> Option<(Block, &'static str)> {
    match picture {
        Picture::Matrix { cells } => Some((matrix::draw(cells, look), "attribute-value matrix")),
        Picture::SharedTree(tree) => Some((diagram::draw(tree, look), "shared tree")),
        Picture::Description(description) => {
            Some((diagram::draw(description, look), "tree description"))
        }
        Picture::Forest { .. } => None,
    }
}

fn document(drawings: Vec<(Block, &str)>) -> Result<String> {
    let (blocks, kinds): (Vec<_>, Vec<_>) = drawings.into_iter().unzip();
    if blocks.is_empty() {
        return Err(Error::invalid("there is nothing to draw")
            .with_hint("load a description, or parse a sentence that has a reading"));
    }
    let before = format!(
        "<style>\n{STYLE}</style>\n<rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n"
    );
    Ok(Block::column(&blocks, 24, true).element(&kinds.join(" and "), &before))
}

impl Solver {
    /// The packed problem as an SVG document: an attribute-value matrix, a shared tree or a tree
    /// description, with the alternatives that no reading has struck out. A forest is drawn as its
    /// best reading.
    ///
    /// # Errors
    /// If there is nothing to draw, and as for [`count`](Self::count).
    pub fn svg(&self) -> Result<String> {
        let (mut pictures, mut drawings) = (self.pictures(), Vec::new());
        for picture in &mut pictures {
            if let Picture::Forest { .. } = picture {
                drawings.extend(self.best()?.next().and_then(|best| best.tree_drawing()));
                continue;
            }
            let mut variables = Vec::new();
            picture.for_each_variable(|var| variables.push(*var));
            let left = self.survey(|survey| {
                variables
                    .iter()
                    .map(|&var| (var, used(survey, Var(var))))
                    .collect()
            })?;
            drawings.extend(draw(picture, &Standing { solver: self, left }));
        }
        document(drawings)
    }
}

impl Reading {
    /// The reading as an SVG document: its tree, its attribute-value matrix, or both.
    ///
    /// # Errors
    /// If the problem has nothing to draw.
    pub fn svg(&self) -> Result<String> {
        let pictures = self.pictures();
        let matrices = pictures
            .iter()
            .filter(|picture| matches!(picture, Picture::Matrix { .. }));
        let mut drawings = Vec::from_iter(self.tree_drawing());
        drawings.extend(matrices.filter_map(|matrix| draw(matrix, self)));
        document(drawings)
    }

    fn tree_drawing(&self) -> Option<(Block, &'static str)> {
        let diagram = diagram::of_tree(&self.tree()?);
        Some((diagram::draw(&diagram, self), "tree"))
    }
}

/// The values that a variable has in some reading.
fn used(survey: Survey<'_>, var: Var) -> Set {
    let spread = survey.spread(var);
    spread
        .values
        .iter()
        .map(|&(value, _)| value)
        .chain(spread.open.map(|_| OPEN))
        .collect()
}

fn holds(when: &[When], has: impl Fn(u32, u32) -> bool) -> bool {
    when.iter()
        .all(|when| when.values.iter().any(|&value| has(when.var, value)))
}

fn named(values: impl Iterator<Item = u32>, name: impl Fn(u32) -> String) -> Vec<(u32, String)> {
    let name = |value| match value {
        OPEN => "_".into(),
        _ => name(value),
    };
    values.map(|value| (value, name(value))).collect()
}

/// A solver, with the values that each variable has in some reading.
struct Standing<'a> {
    solver: &'a Solver,
    left: HashMap<u32, Set>,
}

impl Look for Standing<'_> {
    fn mark(&self, when: &[When]) -> Mark {
        if holds(when, |var, value| self.left[&var].contains(value)) {
            Mark::Live
        } else {
            Mark::Gone
        }
    }

    fn atoms(&self, var: u32) -> Vec<(u32, String)> {
        let declared = self.solver.store().declared_domain(Var(var));
        let shown = if declared.is_open() {
            &self.left[&var]
        } else {
            &declared
        };
        named(shown.listed(), |value| {
            self.solver.value_name(Var(var), value)
        })
    }
}

impl Look for Reading {
    fn mark(&self, when: &[When]) -> Mark {
        let has = |var, value| self.assignment().domain(Var(var)).contains(value);
        if holds(when, has) {
            Mark::Live
        } else {
            Mark::Hidden
        }
    }

    fn atoms(&self, var: u32) -> Vec<(u32, String)> {
        let domain = self.assignment().domain(Var(var));
        let shown = if domain.is_open() {
            &Set::one(OPEN)
        } else {
            domain
        };
        named(shown.listed(), |value| {
            self.value_name(Var(var), value)
                .unwrap_or_else(|| value.to_string())
        })
    }
}
