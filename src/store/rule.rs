//! The kinds of constraint that a watcher can stand for, and the variables that each reads.

use std::sync::Arc;

use smallvec::SmallVec;

use super::function::Function;
use super::table::{Cells, Role};
use super::{Domains, Lit, Var};

/// A constraint. Each list of literals is sorted by variable, and names none twice.
#[derive(Clone)]
pub(crate) enum Rule {
    Require(Lit),
    /// Rank `r` needs `value` to lie in cell `r`. An absent rank needs nothing.
    Table {
        rank: Var,
        value: Var,
        cells: Cells,
        role: Role,
    },
    /// At least one literal holds. "If A and B then C" is `[not A, not B, C]`, so the
    /// contrapositive comes free.
    Selection(Box<[Lit]>),
    /// `var` is present exactly when one of the literals holds.
    Guard {
        var: Var,
        any_of: Box<[Lit]>,
    },
    /// The two variables have the same value, unless one of the literals holds.
    Equal {
        pair: [Var; 2],
        unless: Box<[Lit]>,
    },
    /// Residuates until every argument has one value.
    Function(Arc<Function>),
    /// Removes nothing, but weighs the readings in which all the literals hold.
    Prefer {
        all_of: Box<[Lit]>,
        log_weight: f64,
    },
    /// All the soft selections between two names that are always present: a row of `columns` log
    /// weights for each rank of the first.
    Affinity {
        pair: [Var; 2],
        columns: u32,
        log_weights: Arc<[f64]>,
    },
}

impl Rule {
    /// The literals that the rule tests.
    #[inline]
    pub(crate) fn literals(&self) -> &[Lit] {
        match self {
            Self::Require(lit) => std::slice::from_ref(lit),
            Self::Selection(lits)
            | Self::Guard { any_of: lits, .. }
            | Self::Equal { unless: lits, .. }
            | Self::Prefer { all_of: lits, .. } => lits,
            Self::Table { .. } | Self::Function(_) | Self::Affinity { .. } => &[],
        }
    }

    /// Visits the variables that the rule reads whole, and not through a literal.
    #[inline]
    pub(crate) fn for_each_operand(&self, mut visit: impl FnMut(Var)) {
        match self {
            Self::Table { rank, value, .. } => {
                visit(*rank);
                visit(*value);
            }
            Self::Guard { var, .. } => visit(*var),
            Self::Equal { pair, .. } | Self::Affinity { pair, .. } => {
                visit(pair[0]);
                visit(pair[1]);
            }
            Self::Function(function) => {
                for &argument in &function.arguments {
                    visit(argument);
                }
                visit(function.result);
            }
            Self::Require(_) | Self::Selection(_) | Self::Prefer { .. } => {}
        }
    }

    /// Visits every variable of the rule. One may come twice.
    #[inline]
    pub(crate) fn for_each_variable(&self, mut visit: impl FnMut(Var)) {
        self.for_each_operand(&mut visit);
        for lit in self.literals() {
            visit(lit.var);
        }
    }

    #[inline]
    pub(crate) fn literal_on(&self, var: Var) -> Option<&Lit> {
        let lits = self.literals();
        let at = lits.binary_search_by_key(&var, |lit| lit.var).ok()?;
        Some(&lits[at])
    }

    /// Whether what becomes of `var`, one of the rule's variables, can still matter to it.
    #[inline]
    pub(crate) fn links(&self, var: Var, domains: &impl Domains) -> bool {
        match self {
            Self::Guard { var: guarded, .. } if *guarded == var => {
                var.present().is_undecided(domains)
            }
            Self::Equal { pair, .. } if pair.contains(&var) => !domains.domain(var).is_single(),
            Self::Table { .. } | Self::Function(_) | Self::Affinity { .. } => {
                !domains.domain(var).is_single()
            }
            _ => self
                .literal_on(var)
                .is_some_and(|lit| lit.is_undecided(domains)),
        }
    }

    /// Visits every variable, with whether the rule [`links`](Self::links) it.
    #[inline]
    pub(crate) fn for_each_link(&self, domains: &impl Domains, mut visit: impl FnMut(Var, bool)) {
        self.for_each_operand(|var| visit(var, self.links(var, domains)));
        for lit in self.literals() {
            visit(lit.var, lit.is_undecided(domains));
        }
    }

    pub(crate) fn variables(&self) -> SmallVec<[Var; 4]> {
        let mut variables = SmallVec::new();
        self.for_each_variable(|var| variables.push(var));
        variables
    }
}
