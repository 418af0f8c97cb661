//! The state of a shell: the grammar, the problem, and what can be undone. A method that fails changes nothing.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::SystemTime;

use covary::{Description, Error, ErrorKind, Fact, FactId, Grammar, Limits, Result, Solver};
use hashbrown::HashMap;

use crate::facts_file::FactsFile;
use crate::input::has_extension;
use crate::steps::{self, Step};

/// A smaller grammar file is simply read again, since a quick edit may not move its timestamp.
const WORTH_KEEPING: u64 = 32 << 10;

#[derive(Clone)]
pub enum Action {
    Told(FactId),
    Retracted(Fact),
}

#[derive(Clone)]
struct LoadedGrammar {
    path: PathBuf,
    /// The file's size and time. A built-in grammar has none.
    version: Option<(u64, Option<SystemTime>)>,
    grammar: Grammar,
}

#[derive(Clone)]
pub struct Session {
    pub limits: Limits,
    pub interrupt: Arc<AtomicBool>,
    grammar: Option<LoadedGrammar>,
    solver: Option<Solver>,
    sentence: Option<String>,
    /// Numbers go on from one problem to the next, so that a stale one never names another fact.
    last_number: u64,
    ids: HashMap<u64, FactId>,
    history: Vec<Action>,
}

fn missing(what: &str, hint: &str) -> Error {
    Error::new(ErrorKind::Invalid, format!("there is no {what}")).with_hint(hint)
}

fn no_problem() -> Error {
    missing("problem yet", "`load` a description, or `parse` a sentence")
}

impl Session {
    pub fn new(limits: Limits) -> Self {
        let (interrupt, ids) = Default::default();
        Self {
            limits,
            interrupt,
            grammar: None,
            solver: None,
            sentence: None,
            last_number: 0,
            ids,
            history: Vec::new(),
        }
    }

    pub fn solver(&self) -> Result<&Solver> {
        self.solver.as_ref().ok_or_else(no_problem)
    }

    pub fn solver_mut(&mut self) -> Result<&mut Solver> {
        self.solver.as_mut().ok_or_else(no_problem)
    }

    pub fn sentence(&self) -> Option<&str> {
        self.sentence.as_deref()
    }

    /// Starts on a description, or takes a grammar for the sentences to come.
    pub fn open(&mut self, path: &Path) -> Result<()> {
        if has_extension(path, "cd") {
            return self.load(&Description::load_with(path, self.limits)?);
        }
        self.grammar = Some(self.fetch(Some(path))?);
        Ok(())
    }

    pub fn load(&mut self, description: &Description) -> Result<()> {
        self.start(description.solver()?, None);
        Ok(())
    }

    /// Parses with the grammar at `path`, or with the last one.
    pub fn parse(&mut self, path: Option<&Path>, sentence: &str) -> Result<()> {
        self.start_with(path, sentence, |grammar| grammar.parse(sentence))
    }

    /// Starts a sentence whose words will come one at a time.
    pub fn begin(&mut self, path: Option<&Path>, commit: bool) -> Result<()> {
        self.start_with(path, "", |grammar| grammar.begin(steps::commitment(commit)))
    }

    /// Takes the next word of that sentence, or its end.
    pub fn advance(&mut self, word: Option<&str>) -> Result<Step> {
        let solver = self.solver.as_mut().ok_or_else(no_problem)?;
        let garden_path = steps::advance(solver, word)?;
        self.sentence
            .iter_mut()
            .zip(word)
            .for_each(|(sentence, word)| *sentence += &format!(" {word}"));
        // The parser tells and retracts facts of its own.
        self.ids = solver
            .facts()
            .iter()
            .map(|fact| (fact.id().number(), fact.id()))
            .collect();
        self.last_number = self.ids.keys().copied().fold(self.last_number, u64::max);
        Step::after(solver, word, garden_path)
    }

    pub fn start_with(
        &mut self,
        path: Option<&Path>,
        sentence: &str,
        start: impl FnOnce(&Grammar) -> Result<Solver>,
    ) -> Result<()> {
        let loaded = self.fetch(path)?;
        self.start(start(&loaded.grammar)?, Some(sentence.to_owned()));
        self.grammar = Some(loaded);
        Ok(())
    }

    /// The grammar as its file now stands.
    fn fetch(&self, path: Option<&Path>) -> Result<LoadedGrammar> {
        let last = self.grammar.as_ref();
        let path = path
            .or(last.map(|last| &*last.path))
            .ok_or_else(|| missing("grammar yet", "load one first, such as `english`"))?;
        let version = path
            .metadata()
            .ok()
            .map(|file| (file.len(), file.modified().ok()));
        let kept = last.filter(|last| {
            last.path == path
                && last.version == version
                && version.is_none_or(|(size, _)| size >= WORTH_KEEPING)
        });
        let grammar = kept.map_or_else(
            || Grammar::load_with(path, self.limits),
            |kept| Ok(kept.grammar.clone()),
        )?;
        Ok(LoadedGrammar {
            path: path.to_owned(),
            version,
            grammar,
        })
    }

    fn start(&mut self, mut solver: Solver, sentence: Option<String>) {
        solver.set_limits(self.limits);
        solver.interrupt_on(self.interrupt.clone());
        solver.number_facts_after(self.last_number);
        (self.solver, self.sentence) = (Some(solver), sentence);
        self.ids.clear();
        self.history.clear();
    }

    pub fn tell(&mut self, fact: &str, source: Option<&str>) -> Result<FactId> {
        let solver = self.solver_mut()?;
        let id = match source {
            Some(source) => solver.tell_from(fact, source),
            None => solver.tell(fact),
        }?;
        self.note(id);
        Ok(id)
    }

    fn note(&mut self, id: FactId) {
        self.last_number = self.last_number.max(id.number());
        self.ids.insert(id.number(), id);
        self.history.push(Action::Told(id));
    }

    /// Tells what it can of a facts file, and returns why the rest failed.
    pub fn replay(&mut self, file: &FactsFile) -> Result<Vec<Error>> {
        let told = file.replay(
            self.solver.as_mut().ok_or_else(no_problem)?,
            self.sentence.as_deref(),
        );
        Ok(told
            .into_iter()
            .filter_map(|told| told.map(|id| self.note(id)).err())
            .chain(file.unused(false))
            .collect())
    }

    pub fn retract(&mut self, number: u64) -> Result<()> {
        let solver = self.solver.as_mut().ok_or_else(no_problem)?;
        let fact = self
            .ids
            .get(&number)
            .and_then(|&id| solver.fact(id))
            .cloned()
            .ok_or_else(|| {
                let was_told = (1..=self.last_number).contains(&number);
                let cause = if was_told {
                    "it was retracted, or told of an earlier problem"
                } else {
                    "none was ever given that id"
                };
                Error::new(
                    ErrorKind::Stale,
                    format!("there is no live fact {number}: {cause}"),
                )
                .with_hint("`facts` lists the live ones")
            })?;
        solver.retract(fact.id())?;
        self.ids.remove(&number);
        self.history.push(Action::Retracted(fact));
        Ok(())
    }

    /// Reverses the last tell or retraction that is not undone yet, and returns the action that did so.
    pub fn undo(&mut self) -> Result<Action> {
        match self
            .history
            .last()
            .ok_or_else(|| missing("fact or retraction to undo", "`facts` lists the live facts"))?
        {
            Action::Told(id) => self.retract(id.number())?,
            Action::Retracted(fact) => {
                let fact = fact.clone();
                let id = self.tell(fact.text(), fact.source())?;
                // The fact has a new id, by which its first telling must now be undone.
                let first = self
                    .history
                    .iter_mut()
                    .filter(|action| matches!(action, Action::Told(old) if *old == fact.id()));
                first.for_each(|action| *action = Action::Told(id));
            }
        }
        let undoing = self
            .history
            .pop()
            .expect("a tell or a retraction was just noted");
        self.history.pop();
        Ok(undoing)
    }
}
