//! The state of a shell: the grammar, the problem, and what can be undone. A method that fails
//! changes nothing.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::SystemTime;

use covary::{
    AnalysedSentence, Description, Error, ErrorKind, Fact, FactId, Grammar, Limits, Notation,
    Result, Solver, StreamFormat,
};
use hashbrown::HashMap;

use crate::facts_file::FactsFile;
use crate::input::{has_extension, is_stdin};
use crate::load;
use crate::steps::{self, Step};

/// A smaller grammar file is simply read again, since a quick edit may not move its timestamp.
const WORTH_KEEPING: u64 = 32 << 10;

/// A step that `undo` can reverse.
#[derive(Clone)]
enum Action {
    Told(FactId),
    /// A fact, and those that went with it.
    Retracted(Vec<Fact>),
    /// This was done to the session that is kept here.
    Kept(String, Rc<Session>),
}

#[derive(Clone)]
struct LoadedGrammar {
    path: PathBuf,
    /// The file's size and time. A built-in grammar has none.
    version: Option<(u64, Option<SystemTime>)>,
    grammar: Grammar,
}

#[derive(Clone, Default)]
pub struct Session {
    pub limits: Limits,
    load: load::Args,
    pub interrupt: Arc<AtomicBool>,
    grammar: Option<LoadedGrammar>,
    solver: Option<Solver>,
    sentence: Option<String>,
    /// Numbers go on from one problem to the next, so that a stale one never names another fact.
    last_number: u64,
    ids: HashMap<u64, FactId>,
    history: Vec<Action>,
    /// Some fact of this problem may have cited a fresh name, such as `x~2`.
    cites_fresh_names: bool,
}

fn missing(what: &str, hint: &str) -> Error {
    Error::new(ErrorKind::Invalid, format!("there is no {what}")).with_hint(hint)
}

fn no_problem() -> Error {
    missing("problem yet", "`load` a description, or `parse` a sentence")
}

/// The one sentence of an Apertium or CG stream.
fn only_sentence(
    grammar: &Grammar,
    stream: &str,
    format: Option<StreamFormat>,
) -> Result<AnalysedSentence> {
    let mut sentences = grammar.read_stream(stream.as_bytes(), format)?;
    match (sentences.next().transpose()?, sentences.next().transpose()?) {
        (Some(only), None) => Ok(only),
        _ => Err(
            Error::new(ErrorKind::Invalid, "this stream is not one sentence")
                .with_hint("give one sentence at a time, or the whole stream to `covary parse`"),
        ),
    }
}

impl Session {
    pub fn new(limits: Limits, load: load::Args) -> Self {
        Self {
            limits,
            load,
            ..Self::default()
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
            return self.load(&load::description(path, self.limits)?);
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
        let loaded = self.fetch(path)?;
        let format = StreamFormat::detect(sentence.as_bytes());
        if format.is_some() && loaded.grammar.notation() == Notation::Uqt {
            let analysed = only_sentence(&loaded.grammar, sentence, format)?;
            self.start(analysed.parse()?, Some(analysed.text()));
        } else {
            self.start(loaded.grammar.parse(sentence)?, Some(sentence.to_owned()));
        }
        self.grammar = Some(loaded);
        Ok(())
    }

    /// Starts a sentence whose words will come one at a time.
    pub fn begin(&mut self, path: Option<&Path>, commit: bool) -> Result<()> {
        self.start_with(path, "", |grammar| grammar.begin(steps::commitment(commit)))
    }

    /// Takes the next word of that sentence, or its end.
    pub fn advance(&mut self, word: Option<&str>) -> Result<Step> {
        let solver = self.solver.as_mut().ok_or_else(no_problem)?;
        let garden_path = steps::advance(solver, word)?;
        if let (Some(sentence), Some(word)) = (&mut self.sentence, word) {
            *sentence += &format!(" {word}");
        }
        // The parser tells and retracts facts of its own.
        self.ids = solver
            .facts()
            .iter()
            .map(|fact| (fact.id().number(), fact.id()))
            .collect();
        self.last_number = self.ids.keys().copied().fold(self.last_number, u64::max);
        Ok(Step::after(solver, word, garden_path))
    }

    /// Adds `addition` to the problem as a step that can be undone. Nothing but a copy can undo
    /// growth, so programs, which have no `undo`, do without.
    pub fn grow<T>(
        &mut self,
        addition: &str,
        add: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let before = Rc::new(self.clone());
        let added = add(self)?;
        self.history.push(Action::Kept(addition.into(), before));
        Ok(added)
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
        let mut grammar = match kept {
            Some(kept) => kept.grammar.clone(),
            None if is_stdin(path) => {
                let cause = "the shell reads its own input, and no grammar, from `-`";
                return Err(Error::new(ErrorKind::Invalid, cause).with_hint("name a file"));
            }
            None => self.load.grammar(path, self.limits)?,
        };
        grammar.interrupt_on(self.interrupt.clone());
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
        self.solver = Some(solver);
        self.sentence = sentence;
        self.ids.clear();
        self.history.clear();
        self.cites_fresh_names = false;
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

    pub fn tell_all(&mut self, facts: &[String], source: Option<&str>) -> Result<Vec<FactId>> {
        let solver = self.solver_mut()?;
        let ids = match source {
            Some(source) => solver.tell_all_from(facts, source),
            None => solver.tell_all(facts),
        }?;
        for &id in &ids {
            self.note(id);
        }
        Ok(ids)
    }

    /// Whether the fact was tested against the readings, and not by propagation alone.
    pub fn is_exact(&self, id: FactId) -> bool {
        let fact = self.solver.as_ref().and_then(|solver| solver.fact(id));
        fact.is_some_and(Fact::is_exact)
    }

    fn note(&mut self, id: FactId) {
        self.last_number = self.last_number.max(id.number());
        self.ids.insert(id.number(), id);
        let fact = self.solver.as_ref().and_then(|solver| solver.fact(id));
        self.cites_fresh_names |= fact.is_some_and(|fact| fact.text().contains('~'));
        self.history.push(Action::Told(id));
    }

    /// Tells what it can of a facts file, and returns why the rest failed.
    pub fn replay(&mut self, file: &FactsFile) -> Result<Vec<Error>> {
        let solver = self.solver.as_mut().ok_or_else(no_problem)?;
        let mut failures = Vec::new();
        for told in file.replay(solver, self.sentence.as_deref()) {
            match told {
                Ok(id) => self.note(id),
                Err(error) => failures.push(error),
            }
        }
        failures.extend(file.unused(false));
        Ok(failures)
    }

    /// Returns the other facts that went with it.
    pub fn retract(&mut self, number: u64) -> Result<Vec<Fact>> {
        let solver = self.solver.as_mut().ok_or_else(no_problem)?;
        let live = self.ids.get(&number).and_then(|&id| solver.fact(id));
        let Some(fact) = live.cloned() else {
            let cause = if (1..=self.last_number).contains(&number) {
                "it was retracted, or told of an earlier problem"
            } else {
                "none was ever given that id"
            };
            let message = format!("there is no live fact {number}: {cause}");
            return Err(
                Error::new(ErrorKind::Stale, message).with_hint("`facts` lists the live ones")
            );
        };
        solver.retract(fact.id())?;
        let others = solver.also_retracted().to_vec();
        let gone = [&[fact][..], &others].concat();
        for fact in &gone {
            self.ids.remove(&fact.id().number());
        }
        self.history.push(Action::Retracted(gone));
        Ok(others)
    }

    /// The same for a person. Told again, a fact would have its fresh names under other numbers, so
    /// where those matter only a copy can undo this.
    pub fn retract_undoably(&mut self, number: u64) -> Result<Vec<Fact>> {
        if !self.cites_fresh_names {
            return self.retract(number);
        }
        let step = format!("the retraction of fact {number}");
        self.grow(&step, |session| session.retract(number))
    }

    /// Reverses the last step that is not undone yet, and says what that took.
    pub fn undo(&mut self) -> Result<String> {
        let nothing = || missing("step to undo", "`facts` lists the live facts");
        let earlier = self.history.len().checked_sub(1).ok_or_else(nothing)?;
        let done = match self.history[earlier].clone() {
            Action::Told(id) => {
                let fact = self.solver()?.fact(id).map(|fact| fact.text().to_owned());
                self.retract(id.number())?;
                format!("Retracted fact {id} ({})", fact.unwrap_or_default())
            }
            Action::Retracted(facts) => match &*self.tell_all_again(facts)? {
                [id] => format!("Told again as fact {id}"),
                ids => format!("Told again as facts {}", ids.join(", ")),
            },
            Action::Kept(addition, before) => {
                let last_number = self.last_number;
                *self = Self {
                    last_number,
                    grammar: self.grammar.take(),
                    ..Self::clone(&before)
                };
                self.solver_mut()?.number_facts_after(last_number);
                format!("Took back {addition}")
            }
        };
        self.history.truncate(earlier);
        Ok(done)
    }

    /// A fact may need a name that a later one brings, so one that fails waits for the others.
    fn tell_all_again(&mut self, mut facts: Vec<Fact>) -> Result<Vec<String>> {
        let before = (facts.len() > 1).then(|| self.clone());
        let mut ids = Vec::new();
        let mut failures = 0;
        while !facts.is_empty() {
            match self.tell_again(&facts[0]) {
                Ok(id) => {
                    ids.push(id.to_string());
                    facts.remove(0);
                    failures = 0;
                }
                Err(error) if failures + 1 == facts.len() => {
                    if let Some(before) = before {
                        *self = before;
                    }
                    return Err(error);
                }
                Err(_) => {
                    facts.rotate_left(1);
                    failures += 1;
                }
            }
        }
        Ok(ids)
    }

    fn tell_again(&mut self, fact: &Fact) -> Result<FactId> {
        let id = self.tell(fact.text(), fact.source())?;
        // The fact has a new id, by which its first telling must now be undone.
        for action in &mut self.history {
            if matches!(action, Action::Told(old) if *old == fact.id()) {
                *action = Action::Told(id);
            }
        }
        Ok(id)
    }
}
