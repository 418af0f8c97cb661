//! Weighted tables over one or two variables, and soft selections.
//!
//! A table is posted on the ranks that decide its variables, where counting is fastest.

use super::registry::Role;
use super::{Builder, Handle, Literal};
use crate::base::{Error, Result};
use crate::store::{ABSENT, Lit, Rule, Set, Var};

/// A rank variable, and a handle's value at each of its ranks.
struct Axis<T> {
    rank: Var,
    values: Vec<T>,
    is_optional: bool,
}

fn checked(weight: f64) -> Result<f64> {
    if weight >= 0.0 && weight.is_finite() {
        return Ok(weight);
    }
    Err(Error::invalid(format!("{weight} is not a weight"))
        .with_hint("give a finite number: 1 is neutral, and 0 forbids"))
}

/// The ranks whose weights are not 0, and absence.
fn allowed(weights: &[f64]) -> Set {
    let ranks = (1..).zip(weights).filter(|(_, weight)| **weight > 0.0);
    ranks.map(|(rank, _)| rank).chain([ABSENT]).collect()
}

/// A forbidden case is removed, so its weight does not matter.
fn logarithm(&weight: &f64) -> f64 {
    if weight > 0.0 { weight.ln() } else { 0.0 }
}

impl Builder<'_> {
    /// Multiplies by `weight` the readings in which all of `conditions` hold. A weight of 0 forbids
    /// them.
    pub fn prefer(&mut self, conditions: impl IntoIterator<Item = Literal>, weight: f64) {
        self.attempt(|it| {
            let conditions = it.lits(conditions)?;
            it.weigh_case(conditions, checked(weight)?);
            Ok(())
        });
    }

    /// Multiplies each reading by the weight of the value that it gives `handle`, which is a rank
    /// or a [controlled](Self::controlled) variable. A weight of 0 forbids the value.
    pub fn weigh<H: Handle>(&mut self, handle: H, mut weight: impl FnMut(&H::Value) -> f64) {
        self.attempt(|it| {
            let axis = it.axis(handle)?;
            let weights = axis.values.iter().map(|value| checked(weight(value)));
            it.weigh_ranks(axis.rank, &weights.collect::<Result<Vec<_>>>()?);
            Ok(())
        });
    }

    /// The same for each pair of values. With weights of 0 and 1 it is any relation between two
    /// variables, and prunes as soon as either narrows.
    pub fn table<A: Handle, B: Handle>(
        &mut self,
        a: A,
        b: B,
        mut weight: impl FnMut(&A::Value, &B::Value) -> f64,
    ) {
        self.attempt(|it| {
            let (rows, columns) = (it.axis(a)?, it.axis(b)?);
            let mut weights = Vec::new();
            if rows.rank == columns.rank {
                for (a, b) in rows.values.iter().zip(&columns.values) {
                    weights.push(checked(weight(a, b))?);
                }
                it.weigh_ranks(rows.rank, &weights);
                return Ok(());
            }
            for a in &rows.values {
                for b in &columns.values {
                    weights.push(checked(weight(a, b))?);
                }
            }
            it.weigh_pairs(&rows, &columns, &weights);
            Ok(())
        });
    }

    fn axis<H: Handle>(&self, handle: H) -> Result<Axis<H::Value>> {
        let var = self.var(handle)?;
        let watchers = self.store.watchers();
        let table = match self.registry.entry(handle.id())?.role {
            Role::Rank { .. } | Role::Choice { .. } => None,
            Role::Controlled(table) => Some(&watchers[table].rule),
            Role::Free | Role::Borrowed => {
                let cause = format!(
                    "the values of `{}` cannot be listed",
                    self.registry.name_of(var)
                );
                return Err(Error::invalid(cause)
                    .with_hint("weigh a choice or a controlled variable, or use `prefer`"));
            }
        };
        let (rank, cells) = match table {
            Some(Rule::Table { rank, cells, .. }) => (*rank, Some(cells)),
            _ => (var, None),
        };
        let ranks = self.store.declared_domain(rank);
        let code = |rank| cells.map_or(Some(rank), |cells| watchers.cell(cells, rank).single());
        let codebook = self.registry.codebook(handle)?;
        let values = ranks
            .listed()
            .filter_map(|rank| codebook.value(code(rank)?));
        Ok(Axis {
            rank,
            values: values.collect(),
            is_optional: ranks.contains(ABSENT),
        })
    }

    fn weigh_case(&mut self, conditions: impl IntoIterator<Item = Lit>, weight: f64) {
        if weight == 0.0 {
            self.store.select(conditions, Lit::FALSE);
        } else if weight != 1.0 {
            self.store.prefer(conditions, weight);
        }
    }

    fn weigh_ranks(&mut self, var: Var, weights: &[f64]) {
        // A variable's own weights cost no watcher, but stay for as long as it does.
        if var < self.first {
            for (rank, &weight) in (1..).zip(weights) {
                self.weigh_case([var.is(rank)], weight);
            }
            return;
        }
        if weights.contains(&0.0) {
            self.store.require(var.among(allowed(weights)));
        }
        let sum = |(rank, weight)| self.store.log_weight(var, rank) + logarithm(weight);
        let log_weights: Vec<f64> = (1..).zip(weights).map(sum).collect();
        self.store.weigh_by_logs(var, log_weights);
    }

    fn weigh_pairs<A, B>(&mut self, rows: &Axis<A>, columns: &Axis<B>, weights: &[f64]) {
        let width = columns.values.len();
        if weights.contains(&0.0) {
            self.store
                .select_by_rank(rows.rank, columns.rank, weights.chunks(width).map(allowed));
        }
        let is_soft = |weight: f64| weight != 0.0 && weight != 1.0;
        if rows.is_optional || columns.is_optional {
            for (at, &weight) in weights.iter().enumerate().filter(|(_, it)| is_soft(**it)) {
                let [row, column] = [at / width, at % width].map(|index| index as u32 + 1);
                self.store
                    .prefer([rows.rank.is(row), columns.rank.is(column)], weight);
            }
        } else if weights.iter().copied().any(is_soft) {
            let log_weights = weights.iter().map(logarithm).collect();
            self.store
                .prefer_by_ranks(rows.rank, columns.rank, width as u32, log_weights);
        }
    }
}
