//! Builds one solver's history from its events, and refuses any event that cites what does not stand.

use hashbrown::HashMap;

use super::history::{
    Act, Action, Entry, Fact, Failure, History, Life, Outcome, Reading, Removal, Step, Variable,
    Verdict, Watcher,
};
use crate::base::picture::Picture;
use crate::solver::trace::event::{Constraint, Event, Values, VariableKind};

/// What is wrong with an event.
type Checked<T = ()> = Result<T, String>;

#[derive(Default)]
pub(super) struct Reader {
    history: History,
    /// The line being read.
    line: usize,
    /// The facts in force, by number.
    live: HashMap<u64, usize>,
    domains: Vec<Values>,
    standing: u64,
}

fn require(holds: bool, cause: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(cause()) }
}

fn in_order(values: &Values) -> Checked {
    require(values.listed().is_sorted_by(|a, b| a < b), || {
        "a list of values is not in ascending order".into()
    })
}

/// Ids count from 0, so a lost or repeated line shows.
fn is_next(what: &str, id: u32, used: usize) -> Checked {
    require(id as usize == used, || {
        format!("this is {what} {id}, where {what} {used} is due")
    })
}

fn stands(what: &str, id: u32, life: Option<Life>) -> Checked {
    let life =
        life.ok_or_else(|| format!("this cites {what} {id}, which the trace does not have"))?;
    require(life.until == Life::FOREVER, || {
        format!("this cites {what} {id}, which is gone")
    })
}

impl Reader {
    pub(super) fn new(history: History) -> Self {
        Self {
            history,
            ..Self::default()
        }
    }

    /// Numbers the readings in the order in which the steps list them.
    pub(super) fn finish(mut self) -> History {
        let History {
            steps, readings, ..
        } = &mut self.history;
        let mut numbers = HashMap::new();
        for &id in steps
            .iter()
            .flat_map(|step| &step.outcome)
            .flat_map(|outcome| &outcome.best)
        {
            let (reading, next) = (&mut readings[id as usize], numbers.len() + 1);
            if reading.number == 0 {
                reading.number = *numbers.entry(reading.ranks.clone()).or_insert(next);
            }
        }
        self.history
    }

    pub(super) fn take(&mut self, event: Event, line: usize) -> Checked {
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
        require(!(opens && is_open), || {
            "a step begins here, and the one before has not settled".into()
        })?;
        if let Event::Post {
            fact: Some(number), ..
        }
        | Event::Declare {
            fact: Some(number), ..
        } = event
        {
            self.fact(number)?;
        }
        require(opens || is_open, || {
            "this belongs to no step: a `tell` or the like is missing before it".into()
        })?;
        match event {
            Event::Build {} if self.history.steps.is_empty() => self.open(Action::Build),
            Event::Build {} => return Err("the problem is built already".into()),
            Event::Grow {} => self.open(Action::Grow),
            Event::Tell { fact, text, source } => {
                self.open(Action::Tell(self.history.facts.len()));
                self.tell(fact, text, source, None)
                    .inspect_err(|_| drop(self.history.steps.pop()))?;
            }
            Event::Retract { fact } => {
                self.open(Action::Retract(self.fact(fact)?));
                self.drop_fact(fact)?;
            }
            Event::Recall { fact, text, source } => {
                require(self.step().action == Action::Build, || {
                    "only a `build` may recall a fact".into()
                })?;
                self.tell(fact, text, source, Some(Verdict::Recalled))?;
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
                _ = self
                    .watcher(watcher)
                    .map(|()| self.enter(Act::Residuate(watcher)))?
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
                let declared = &self.history.variable(variable).name;
                require(declared.is_none() || *declared == name, || {
                    format!("variable {variable} has another name")
                })?;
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
                require(because.iter().all(|&id| id < removal), || {
                    "a removal may rest only on older ones".into()
                })?;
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
                mut ranks,
                values,
            } => {
                is_next("reading", reading, self.history.readings.len())?;
                ranks
                    .iter()
                    .chain(&values)
                    .try_for_each(|&(variable, _)| self.variable(variable))?;
                ranks.sort_unstable();
                self.history.readings.push(Reading {
                    number: 0,
                    text,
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
                require(removals == standing, || {
                    format!("{removals} removals should stand, and the trace has {standing}")
                })?;
                let (best, unused) = (best.unwrap_or_default(), unused.unwrap_or_default());
                self.settle(Outcome {
                    count,
                    uncounted,
                    diagnosis,
                    best,
                    unused,
                })?;
            }
            Event::Begin { .. } | Event::End | Event::Unknown => {}
        }
        Ok(())
    }

    fn step(&mut self) -> &mut Step {
        self.history.steps.last_mut().expect("a step is open")
    }

    fn open(&mut self, action: Action) {
        let (start, drawing) = (
            self.history.entries.len(),
            self.history.drawings.len().checked_sub(1),
        );
        let reshapes = matches!(action, Action::Build | Action::Grow);
        self.history.steps.push(Step {
            action,
            entries: start..start,
            drawing,
            reshapes,
            outcome: None,
        });
        self.enter(Act::Turn);
    }

    fn enter(&mut self, act: Act) -> usize {
        self.history.entries.push(Entry {
            line: self.line,
            act,
        });
        self.step().entries.end += 1;
        self.history.last_moment()
    }

    fn fact(&self, number: u64) -> Checked<usize> {
        self.live.get(&number).copied().ok_or_else(|| {
            let is_gone = self.history.facts.iter().any(|fact| fact.number == number);
            format!(
                "this cites fact {number}, which {}",
                if is_gone {
                    "is not in force"
                } else {
                    "was never told"
                }
            )
        })
    }

    fn variable(&self, id: u32) -> Checked {
        stands(
            "variable",
            id,
            self.history
                .variables
                .get(id as usize)
                .map(|variable| variable.life),
        )
    }

    fn watcher(&self, id: u32) -> Checked {
        stands(
            "watcher",
            id,
            self.history
                .watchers
                .get(id as usize)
                .map(|watcher| watcher.life),
        )
    }

    fn removals(&self, ids: &[u32]) -> Checked {
        ids.iter().try_for_each(|&id| {
            stands(
                "removal",
                id,
                self.history.removals.get(id as usize).map(|r| r.life),
            )
        })
    }

    fn reason(&self, watcher: u32, fact: Option<u64>, variable: u32, because: &[u32]) -> Checked {
        let fact = fact.map(|number| self.fact(number)).transpose()?;
        self.watcher(watcher)
            .and(self.variable(variable))
            .and(self.removals(because))?;
        require(self.history.watcher(watcher).fact == fact, || {
            format!("watcher {watcher} is not that fact's")
        })
    }

    fn tell(
        &mut self,
        number: u64,
        text: String,
        source: Option<String>,
        verdict: Option<Verdict>,
    ) -> Checked {
        require(!self.live.contains_key(&number), || {
            format!("fact {number} is in force already")
        })?;
        self.live.insert(number, self.history.facts.len());
        let life = Life::from(self.history.last_moment());
        self.history.facts.push(Fact {
            number,
            text,
            source,
            life,
            verdict,
            variables: Vec::new(),
        });
        Ok(())
    }

    fn judge(&mut self, number: u64, verdict: Verdict) -> Checked {
        let fact = self.fact(number)?;
        let is_due =
            self.step().action == Action::Tell(fact) && self.history.facts[fact].verdict.is_none();
        require(is_due, || {
            format!("fact {number} is not the one being told")
        })?;
        self.history.facts[fact].verdict = Some(verdict);
        Ok(())
    }

    fn drop_fact(&mut self, number: u64) -> Checked {
        let (fact, now) = (self.fact(number)?, self.history.last_moment());
        self.live.remove(&number);
        self.history.facts[fact].life.until = now;
        for id in std::mem::take(&mut self.history.facts[fact].variables) {
            self.history.variables[id as usize].life.until = now;
            self.step().reshapes |= self.history.variable(id).kind == VariableKind::Rank;
        }
        Ok(())
    }

    fn declare(
        &mut self,
        kind: VariableKind,
        name: Option<String>,
        declared: Values,
        fact: Option<u64>,
    ) -> Checked {
        if let Some(fact) = fact.map(|number| self.fact(number)).transpose()? {
            self.history.facts[fact]
                .variables
                .push(self.domains.len() as u32);
        }
        self.step().reshapes |= kind == VariableKind::Rank;
        self.domains.push(declared.clone());
        let (life, labels) = (Life::from(self.history.last_moment()), Default::default());
        self.history.variables.push(Variable {
            kind,
            name,
            declared,
            labels,
            life,
            removals: vec![],
            watchers: vec![],
        });
        Ok(())
    }

    fn label(&mut self, variable: u32, values: &Values, labels: Vec<String>) -> Checked {
        require(labels.len() == values.listed().len(), || {
            "there is not one label for each value".into()
        })?;
        let Variable {
            name,
            labels: known,
            ..
        } = &mut self.history.variables[variable as usize];
        for (&value, label) in values.listed().iter().zip(labels) {
            let known = known.entry(value).or_insert_with(|| label.clone());
            // A condition that had no name may have been given one since, and with it a sense.
            require(*known == label || name.is_none(), || {
                format!("value {value} is `{known}`, and not `{label}`")
            })?;
        }
        Ok(())
    }

    fn post(&mut self, watcher: Watcher) -> Checked {
        let mut variables = watcher.constraint.variables();
        variables
            .iter()
            .try_for_each(|&variable| self.variable(variable))?;
        watcher
            .constraint
            .tests()
            .iter()
            .try_for_each(|(_, values)| in_order(values))?;
        if let Constraint::Table { rank, cells, .. } = &watcher.constraint {
            cells.iter().try_for_each(in_order)?;
            require(!self.history.variable(*rank).declared.is_open(), || {
                "a table needs finitely many ranks".into()
            })?;
        }
        variables.sort_unstable();
        variables.dedup();
        let id = self.history.watchers.len() as u32;
        variables
            .into_iter()
            .for_each(|variable| self.history.variables[variable as usize].watchers.push(id));
        self.history.watchers.push(watcher);
        self.enter(Act::Turn);
        Ok(())
    }

    fn remove(
        &mut self,
        variable: u32,
        values: Values,
        watcher: u32,
        kind: String,
        because: Vec<u32>,
    ) -> Checked {
        let (id, domain) = (
            self.history.removals.len() as u32,
            &mut self.domains[variable as usize],
        );
        let left = domain.minus(&values);
        require(!values.is_empty() && values.is_within(domain), || {
            "this removes what the variable lacks".into()
        })?;
        require(!left.is_empty(), || {
            "this removes every value, which is a failure".into()
        })?;
        domain.clone_from(&left);
        self.standing += 1;
        let now = self.enter(Act::Remove(id));
        let (reasons, life) = (vec![(now, because)], Life::from(now));
        self.history.removals.push(Removal {
            variable,
            values,
            left,
            watcher,
            kind,
            reasons,
            life,
        });
        self.history.variables[variable as usize].removals.push(id);
        Ok(())
    }

    fn draw(&mut self, mut pictures: Vec<Picture>) -> Checked {
        let mut is_sound = pictures.iter().all(Picture::is_well_formed);
        for picture in &mut pictures {
            picture.for_each_variable(|&mut variable| {
                is_sound &= (variable as usize) < self.domains.len()
            });
        }
        require(is_sound, || {
            "this picture refers to something that the trace does not have".into()
        })?;
        self.step().drawing = Some(self.history.drawings.len());
        self.history.drawings.push(pictures);
        Ok(())
    }

    fn settle(&mut self, outcome: Outcome) -> Checked {
        if let Action::Tell(fact) = self.step().action {
            require(self.history.facts[fact].verdict.is_some(), || {
                "the fact was neither accepted nor refused".into()
            })?;
        }
        let is_known = |&id: &u32| (id as usize) < self.history.readings.len();
        require(outcome.best.iter().all(is_known), || {
            "this lists a reading that the trace does not have".into()
        })?;
        outcome
            .unused
            .iter()
            .try_for_each(|(variable, values)| self.variable(*variable).and(in_order(values)))?;
        self.step().outcome = Some(outcome);
        // A problem that was put together piece by piece is shown as one step, unless the pieces are words.
        if let [.., before, last] = &self.history.steps[..]
            && (matches!(before.action, Action::Build | Action::Grow)
                && last.action == Action::Grow)
            && self.history.words(before) == self.history.words(last)
            && let Some(last) = self.history.steps.pop()
        {
            let before = self.step();
            *before = Step {
                action: before.action,
                entries: before.entries.start..last.entries.end,
                ..last
            };
        }
        Ok(())
    }
}
