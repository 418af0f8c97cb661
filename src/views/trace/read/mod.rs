//! Builds one solver's history from its events, and refuses any event that cites what does not
//! stand.

/// Refuses the event unless the condition holds.
macro_rules! require {
    ($holds:expr, $cause:literal) => {
        if !$holds {
            return Err(format!($cause));
        }
    };
}

mod events;

use hashbrown::HashMap;

use super::history::{
    Act, Action, Entry, Fact, History, Life, Outcome, Removal, Step, Variable, Verdict, Watcher,
};
use crate::base::picture::Picture;
use crate::solver::trace::event::{Constraint, Values, VariableKind};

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

fn in_order(values: &Values) -> Checked {
    require!(
        values.listed().is_sorted_by(|a, b| a < b),
        "a list of values is not in ascending order"
    );
    Ok(())
}

/// Ids count from 0, so a lost or repeated line shows.
fn is_next(what: &str, id: u32, used: usize) -> Checked {
    require!(
        id as usize == used,
        "this is {what} {id}, where {what} {used} is due"
    );
    Ok(())
}

fn stands(what: &str, id: u32, life: Option<Life>) -> Checked {
    let life =
        life.ok_or_else(|| format!("this cites {what} {id}, which the trace does not have"))?;
    require!(
        life.until == Life::FOREVER,
        "this cites {what} {id}, which is gone"
    );
    Ok(())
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

    fn step(&mut self) -> &mut Step {
        self.history.steps.last_mut().expect("a step is open")
    }

    fn open(&mut self, action: Action) {
        let start = self.history.entries.len();
        let drawing = self.history.drawings.len().checked_sub(1);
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
        if let Some(&fact) = self.live.get(&number) {
            return Ok(fact);
        }
        let was_told = self.history.facts.iter().any(|fact| fact.number == number);
        require!(was_told, "this cites fact {number}, which was never told");
        Err(format!("this cites fact {number}, which is not in force"))
    }

    fn variable(&self, id: u32) -> Checked {
        let variable = self.history.variables.get(id as usize);
        stands("variable", id, variable.map(|variable| variable.life))
    }

    fn watcher(&self, id: u32) -> Checked {
        let watcher = self.history.watchers.get(id as usize);
        stands("watcher", id, watcher.map(|watcher| watcher.life))
    }

    fn removals(&self, ids: &[u32]) -> Checked {
        for &id in ids {
            let removal = self.history.removals.get(id as usize);
            stands("removal", id, removal.map(|removal| removal.life))?;
        }
        Ok(())
    }

    fn reason(&self, watcher: u32, fact: Option<u64>, variable: u32, because: &[u32]) -> Checked {
        let fact = fact.map(|number| self.fact(number)).transpose()?;
        self.watcher(watcher)?;
        self.variable(variable)?;
        self.removals(because)?;
        require!(
            self.history.watcher(watcher).fact == fact,
            "watcher {watcher} is not that fact's"
        );
        Ok(())
    }

    fn is_new(&self, number: u64) -> Checked {
        let is_live = self.live.contains_key(&number);
        require!(!is_live, "fact {number} is in force already");
        Ok(())
    }

    fn tell(
        &mut self,
        number: u64,
        text: String,
        source: Option<String>,
        verdict: Option<Verdict>,
    ) {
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
    }

    fn judge(&mut self, number: u64, verdict: Verdict) -> Checked {
        let fact = self.fact(number)?;
        let is_due =
            self.step().action == Action::Tell(fact) && self.history.facts[fact].verdict.is_none();
        require!(is_due, "fact {number} is not the one being told");
        self.history.facts[fact].verdict = Some(verdict);
        Ok(())
    }

    fn drop_fact(&mut self, number: u64) -> Checked {
        let (fact, now) = (self.fact(number)?, self.history.last_moment());
        self.live.remove(&number);
        self.history.facts[fact].life.until = now;
        for id in self.history.facts[fact].variables.clone() {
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
        require!(
            labels.len() == values.listed().len(),
            "there is not one label for each value"
        );
        let Variable {
            kind,
            name,
            labels: known,
            ..
        } = &mut self.history.variables[variable as usize];
        for (&value, label) in values.listed().iter().zip(labels) {
            let known = known.entry(value).or_insert_with(|| label.clone());
            // In stored traces, what follows a rank's number may change with the facts.
            let is_same_rank =
                *kind == VariableKind::Rank && known.split(' ').next() == label.split(' ').next();
            // A condition that had no name may have been given one since, and with it a sense.
            require!(
                *known == label || is_same_rank || name.is_none(),
                "value {value} is `{known}`, and not `{label}`"
            );
        }
        Ok(())
    }

    fn post(&mut self, watcher: Watcher) -> Checked {
        let mut variables = watcher.constraint.variables();
        for &variable in &variables {
            self.variable(variable)?;
        }
        for (_, values) in watcher.constraint.tests() {
            in_order(values)?;
        }
        if let Constraint::Table { rank, cells, .. } = &watcher.constraint {
            cells.iter().try_for_each(in_order)?;
            require!(
                !self.history.variable(*rank).declared.is_open(),
                "a table needs finitely many ranks"
            );
        }
        variables.sort_unstable();
        variables.dedup();
        let id = self.history.watchers.len() as u32;
        for variable in variables {
            self.history.variables[variable as usize].watchers.push(id);
        }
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
        let id = self.history.removals.len() as u32;
        let domain = &mut self.domains[variable as usize];
        let left = domain.minus(&values);
        require!(
            !values.is_empty() && values.is_within(domain),
            "this removes what the variable lacks"
        );
        require!(
            !left.is_empty(),
            "this removes every value, which is a failure"
        );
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
        require!(
            is_sound,
            "this picture refers to something that the trace does not have"
        );
        self.step().drawing = Some(self.history.drawings.len());
        self.history.drawings.push(pictures);
        Ok(())
    }

    fn settle(&mut self, outcome: Outcome) -> Checked {
        if let Action::Tell(fact) = self.step().action {
            require!(
                self.history.facts[fact].verdict.is_some(),
                "the fact was neither accepted nor refused"
            );
        }
        let is_known = |&id: &u32| (id as usize) < self.history.readings.len();
        require!(
            outcome.best.iter().all(is_known),
            "this lists a reading that the trace does not have"
        );
        for (variable, values) in &outcome.unused {
            self.variable(*variable)?;
            in_order(values)?;
        }
        self.step().outcome = Some(outcome);
        // A problem that was put together piece by piece is shown as one step, unless the pieces
        // are words.
        if let [.., before, last] = &self.history.steps[..]
            && (matches!(before.action, Action::Build | Action::Grow)
                && last.action == Action::Grow)
            && self.history.words(before) == self.history.words(last)
            && let Some(last) = self.history.steps.pop()
        {
            let before = self.step();
            let whole = Step {
                action: before.action,
                entries: before.entries.start..last.entries.end,
                ..last
            };
            let piece = std::mem::replace(before, whole);
            self.history.pieces.push(piece);
        }
        Ok(())
    }
}
