//! What each kind of event must meet, and what it adds to the history.

use super::{Checked, Reader, in_order, is_next};
use crate::solver::trace::event::{Event, VariableKind};
use crate::views::trace::history::{
    Act, Action, Failure, Life, Outcome, Reading, Removal, Verdict, Watcher,
};

impl Reader {
    pub(in crate::views::trace) fn take(&mut self, event: Event, line: usize) -> Checked {
        self.line = line;
        let is_open = self
            .history
            .steps
            .last()
            .is_some_and(|step| step.outcome.is_none());
        let opens = matches!(
            event,
            Event::Build {} | Event::Grow {} | Event::Tell { .. } | Event::Retract { .. }
        );
        require!(
            !(opens && is_open),
            "a step begins here, and the one before has not settled"
        );
        if let Event::Post {
            fact: Some(number), ..
        }
        | Event::Declare {
            fact: Some(number), ..
        } = event
        {
            self.fact(number)?;
        }
        require!(
            opens || is_open,
            "this belongs to no step: a `tell` or the like is missing before it"
        );
        match event {
            Event::Build {} if self.history.steps.is_empty() => self.open(Action::Build),
            Event::Build {} => return Err("the problem is built already".into()),
            Event::Grow {} => self.open(Action::Grow),
            Event::Tell { fact, text, source } => {
                self.is_new(fact)?;
                self.open(Action::Tell(self.history.facts.len()));
                self.tell(fact, text, source, None);
            }
            Event::Retract { fact } => {
                self.open(Action::Retract(self.fact(fact)?));
                self.drop_fact(fact)?;
            }
            Event::Recall { fact, text, source } => {
                require!(
                    self.step().action == Action::Build,
                    "only a `build` may recall a fact"
                );
                self.is_new(fact)?;
                self.tell(fact, text, source, Some(Verdict::Recalled));
            }
            Event::Declare {
                variable,
                kind,
                name,
                values,
                labels,
                fact,
            } => {
                is_next("variable", variable, self.history.variables.len())?;
                in_order(&values)?;
                self.declare(kind, name, values.clone(), fact)?;
                self.label(variable, &values, labels)?;
            }
            Event::Post {
                watcher,
                fact,
                rule,
                text,
                constraint,
            } => {
                is_next("watcher", watcher, self.history.watchers.len())?;
                let fact = fact.map(|number| self.fact(number)).transpose()?;
                self.post(Watcher {
                    fact,
                    rule,
                    text,
                    constraint,
                    life: Life::from(self.history.entries.len()),
                })?;
            }
            Event::Withdraw { watcher } => {
                self.watcher(watcher)?;
                self.history.watchers[watcher as usize].life.until = self.enter(Act::Turn);
            }
            Event::Residuate { watcher } => {
                self.watcher(watcher)?;
                self.enter(Act::Residuate(watcher));
            }
            Event::Remove {
                removal,
                variable,
                name,
                values,
                labels,
                watcher,
                kind,
                fact,
                because,
            } => {
                is_next("removal", removal, self.history.removals.len())?;
                self.reason(watcher, fact, variable, &because)?;
                let declared = self.history.variable(variable);
                // A condition has many spellings, and stored traces use more than one.
                let is_condition = declared.kind == VariableKind::Condition;
                require!(
                    is_condition || declared.name.is_none() || declared.name == name,
                    "variable {variable} has another name"
                );
                in_order(&values)?;
                self.label(variable, &values, labels)?;
                self.remove(variable, values, watcher, kind, because)?;
            }
            Event::Restore { removal } => {
                self.removals(&[removal])?;
                let until = self.enter(Act::Restore(removal));
                let Removal {
                    variable,
                    values,
                    life,
                    ..
                } = &mut self.history.removals[removal as usize];
                life.until = until;
                self.domains[*variable as usize] = self.domains[*variable as usize].plus(values);
                self.standing -= 1;
            }
            Event::Uphold { removal, because } => {
                self.removals(&[removal]).and(self.removals(&because))?;
                require!(
                    because.iter().all(|&id| id < removal),
                    "a removal may rest only on older ones"
                );
                let moment = self.enter(Act::Uphold(removal));
                self.history.removals[removal as usize]
                    .reasons
                    .push((moment, because));
            }
            Event::Fail {
                watcher,
                variable,
                fact,
                because,
            } => {
                self.reason(watcher, fact, variable, &because)?;

                self.enter(Act::Fail(self.history.failures.len()));
                self.history.failures.push(Failure {
                    watcher,
                    variable,
                    because,
                });
            }
            Event::Accept { fact, exact } => {
                self.judge(fact, Verdict::Accepted { is_exact: exact })?
            }
            Event::Refuse {
                fact,
                kind,
                error,
                conflict,
            } => {
                require!(
                    kind == "conflict" || conflict.is_empty(),
                    "only a conflict blames other facts"
                );
                require!(
                    conflict.iter().chain([&fact]).is_sorted_by(|a, b| a < b),
                    "a conflict lists earlier facts, each once and oldest first"
                );
                let conflict = conflict
                    .iter()
                    .map(|&number| self.fact(number))
                    .collect::<Checked<_>>()?;
                self.judge(
                    fact,
                    Verdict::Refused {
                        is_conflict: kind == "conflict",
                        error,
                        conflict,
                    },
                )?;
                self.enter(Act::Refuse);
                self.drop_fact(fact)?;
            }
            Event::Draw { pictures } => self.draw(pictures)?,
            Event::Reading {
                reading,
                text,
                full,
                mut ranks,
                values,
            } => {
                is_next("reading", reading, self.history.readings.len())?;
                for &(variable, _) in ranks.iter().chain(&values) {
                    self.variable(variable)?;
                }
                ranks.sort_unstable();
                self.history.readings.push(Reading {
                    number: 0,
                    text: full.unwrap_or(text),
                    ranks,
                    values,
                });
            }
            Event::Settle {
                removals,
                count,
                uncounted,
                diagnosis,
                best,
                unused,
            } => {
                let standing = self.standing;
                require!(
                    removals == standing,
                    "{removals} removals should stand, and the trace has {standing}"
                );
                let is_number = |count: &String| {
                    !count.is_empty() && count.bytes().all(|byte| byte.is_ascii_digit())
                };
                require!(count.iter().all(is_number), "a count is a string of digits");
                require!(
                    count.is_none() || uncounted.is_none(),
                    "this is both counted and uncounted"
                );
                self.settle(Outcome {
                    line,
                    count,
                    uncounted,
                    diagnosis,
                    best: best.unwrap_or_default(),
                    unused: unused.unwrap_or_default(),
                })?;
            }
            Event::Begin { .. } | Event::End | Event::Unknown => {}
        }
        Ok(())
    }
}
