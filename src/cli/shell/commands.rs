//! The commands of the shell for people. Any other line is a fact.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::Ordering;

use covary::{Error, ErrorKind, Fact, Question, Reading, Result, printable};
use hashbrown::HashSet;

use super::session::Session;
use super::terminal::Console;
use crate::facts_file::{self, FactsFile};
use crate::input::has_extension;
use crate::output::{self, FACT, STRONG, print, styled};
use crate::{diagnostics, load, prose};

pub enum Flow {
    Continue,
    Quit,
}

struct Shell<'a> {
    session: &'a mut Session,
    console: &'a mut Console,
}

/// Each command's usage and its line of help. An argument in square brackets may be left out.
const COMMANDS: &[(&str, &str)] = &[
    (
        "load FILE",
        "start on a description, or take a grammar such as `english`",
    ),
    ("parse SENTENCE", "start on a sentence"),
    (
        "begin [commit]",
        "start a sentence word by word, with a .tag grammar",
    ),
    ("push WORD...", "give that sentence its next words"),
    ("finish", "end that sentence"),
    ("add FILE", "set a description beside the problem"),
    ("tell FACT", "tell a fact; the word `tell` may be left out"),
    ("retract ID", "take back any fact"),
    (
        "undo",
        "reverse the last tell, retraction, word or addition",
    ),
    ("ask", "answer the best questions until one reading is left"),
    ("show", "what is settled and what is open"),
    ("count", "the number of readings"),
    ("values PATH", "the values that a path has in some reading"),
    (
        "why FACT",
        "why it must hold, why it cannot, or a reading on each side",
    ),
    ("best [N]", "the heaviest readings"),
    ("readings [N]", "the first readings"),
    ("questions [N]", "the best questions"),
    ("settled", "what holds in every reading"),
    ("waiting", "the constraints that still wait"),
    ("facts", "the live facts, with their ids"),
    ("save FILE", "save the live facts, for `replay` or --facts"),
    ("replay FILE", "tell the facts in a file"),
    ("help [COMMAND]", "this list"),
    (
        "quit",
        "leave; so does Ctrl-D. Ctrl-C abandons a long query",
    ),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|(usage, _)| first_word(usage).0)
}

fn find(name: &str) -> Option<&'static (&'static str, &'static str)> {
    COMMANDS
        .iter()
        .find(|(usage, _)| first_word(usage).0 == name)
}

fn first_word(line: &str) -> (&str, &str) {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word, rest.trim_start())
}

const FACTS: &str = "
Facts:
  gender = fem    case != nom    rank I = 2    a.agr = @b.agr
  NP[2..7]    not [1..3]    NP[\"a man\"]    w3.cat = N    w4 -> w1    (NP (Det a) (N man))
  if A and B then C    prefer 3: FACT
";

pub fn obey(session: &mut Session, console: &mut Console, line: &str) -> Result<Flow> {
    let line = line.trim();
    if matches!(line, "quit" | "exit") {
        return Ok(Flow::Quit);
    }
    let (word, argument) = first_word(line);
    let mut shell = Shell { session, console };
    // `count = 3` is a fact about a path that is called `count`.
    let is_path = argument.starts_with('=') || argument.starts_with("!=");
    match find(word).filter(|_| !is_path) {
        _ if line.is_empty() || line.starts_with('#') => {}
        Some(&(usage, help)) => {
            let wanted = first_word(usage).1;
            if argument.is_empty() != wanted.is_empty() && !wanted.starts_with('[') {
                let cause = format!("write it as `{usage}`");
                return Err(Error::new(ErrorKind::Syntax, cause).with_hint(help));
            }
            shell.run(word, argument)?;
        }
        None if line.contains(['=', '[', '(', '>']) => shell.tell(line)?,
        None => return Err(unknown_command(word)),
    }
    Ok(Flow::Continue)
}

fn unknown_command(word: &str) -> Error {
    let is_close = |name: &&str| strsim::osa_distance(name, word) <= 1 || name.starts_with(word);
    let hint = match names().find(is_close) {
        Some(name) => format!("did you mean `{name}`?"),
        None => "`help` lists the commands and the forms of facts".into(),
    };
    let cause = format!("`{word}` is neither a command nor a fact");
    Error::new(ErrorKind::Syntax, cause).with_hint(hint)
}

fn say(text: impl Display) -> Result<()> {
    print(&format!("{}\n", printable(&text.to_string())))
}

fn or_none(list: &str) -> Result<()> {
    print(if list.is_empty() { "None.\n" } else { list })
}

fn number(text: &str, default: usize) -> Result<usize> {
    let malformed = |_| {
        Error::new(ErrorKind::Syntax, format!("`{text}` is not a number"))
            .with_hint("write digits only")
    };
    if text.is_empty() {
        Ok(default)
    } else {
        text.parse().map_err(malformed)
    }
}

fn help(name: &str) -> Result<()> {
    let row = |(usage, help): &(&str, &str)| {
        format!("  {} {help}\n", styled(STRONG, format!("{usage:18}")))
    };
    match find(name) {
        Some(command) => print(&row(command)),
        None if name.is_empty() => {
            let rows: String = COMMANDS.iter().map(row).collect();
            print(&format!("Commands:\n{rows}{FACTS}"))
        }
        None => Err(unknown_command(name)),
    }
}

impl Shell<'_> {
    fn run(&mut self, command: &str, argument: &str) -> Result<()> {
        let (path, limits) = (Path::new(argument), self.session.limits);
        match command {
            "load" => {
                self.session.open(path)?;
                if has_extension(path, "cd") {
                    return self.show();
                }
                say("Now `parse` a sentence.")
            }
            "parse" => {
                self.session.parse(None, argument)?;
                for warning in self.session.solver()?.warnings() {
                    output::complain(&diagnostics::finding(&warning));
                }
                self.show()
            }
            "begin" => {
                if !matches!(argument, "" | "commit") {
                    let cause = format!("`{argument}` is no way to begin");
                    return Err(Error::new(ErrorKind::Syntax, cause)
                        .with_hint("write `begin`, or `begin commit`"));
                }
                self.session.begin(None, argument == "commit")?;
                say("Now `push` its words, and `finish`.")
            }
            "push" => self.push(argument),
            "finish" => {
                let step = self
                    .session
                    .grow("the end of the sentence", |session| session.advance(None))?;
                print(&step.text())
            }
            "add" => {
                let description = load::description(path, limits)?;
                self.change(|session| {
                    session.grow(argument, |session| session.solver_mut()?.add(&description))?;
                    Ok("Added".into())
                })
            }
            "tell" => self.tell(argument),
            "retract" => {
                let id = number(argument, 0)? as u64;
                self.change(|session| {
                    let others = session.retract_undoably(id)?;
                    let others = others.iter().map(|fact| format!(", and with it {fact}"));
                    Ok(format!("Retracted fact {id}{}", others.collect::<String>()))
                })?;
                self.session.solver()?.diagnosis().map_or(Ok(()), say)
            }
            "undo" => self.undo(),
            "replay" => {
                let file = FactsFile::load(path, limits)?;
                self.change(|session| {
                    for error in session.replay(&file)? {
                        output::complain(&diagnostics::error(&error));
                    }
                    Ok("Replayed".into())
                })
            }
            "save" => {
                let solver = self.session.solver()?;
                facts_file::save(path, solver, self.session.sentence(), limits)?;
                say(format!("Saved to {argument}."))
            }
            "ask" => self.ask(),
            "help" => help(argument),
            _ => self.query(command, argument),
        }
    }

    /// The commands that change nothing.
    fn query(&self, command: &str, argument: &str) -> Result<()> {
        let solver = self.session.solver()?;
        match command {
            "show" => self.show(),
            "count" => say(solver.count()?),
            "values" => say(solver.values(argument)?.join(" | ")),
            "why" => say(solver.why(argument)?),
            "best" => self.list(solver.best()?.take(number(argument, 1)?)),
            "readings" => self.list(solver.readings()?.take(number(argument, 10)?)),
            "questions" => or_none(&prose::table(&solver.questions(number(argument, 5)?)?)),
            "settled" => or_none(&prose::flowed(&solver.settled()?, usize::MAX)),
            "waiting" => or_none(&prose::indented(solver.waiting())),
            "facts" => {
                let row = |fact: &Fact| format!("{}: {}", fact.id(), fact.text());
                or_none(&prose::indented(solver.facts().into_iter().map(row)))
            }
            _ => Err(unknown_command(command)),
        }
    }

    fn undo(&mut self) -> Result<()> {
        self.change(Session::undo)
    }

    fn show(&self) -> Result<()> {
        let solver = self.session.solver()?;
        print(&prose::overview(solver, 3)?)?;
        solver.diagnosis().map_or(Ok(()), say)
    }

    /// Shows readings in full if two would look alike, or if there are too many to tell.
    fn list(&self, mut readings: impl Iterator<Item = Reading>) -> Result<()> {
        const COMPARED: usize = 1000;
        let first: Vec<Reading> = readings.by_ref().take(COMPARED).collect();
        let texts: HashSet<String> = first.iter().map(Reading::to_string).collect();
        let is_plain = texts.len() == first.len() && first.len() < COMPARED;
        for reading in first.into_iter().chain(readings) {
            if self.session.interrupt.load(Ordering::Relaxed) {
                return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
            }
            let share = prose::percent(reading.probability());
            let text = if is_plain {
                prose::reading(&reading)
            } else {
                prose::laid_out(&reading, reading.full())
            };
            let lines = text.replace('\n', "\n      ");
            say(format!("{share:>4}  {lines}"))?;
        }
        Ok(())
    }

    fn tell(&mut self, fact: &str) -> Result<()> {
        self.change(|session| {
            let id = session.tell(fact, None)?;
            if session.is_exact(id) {
                return Ok(format!("Fact {id}"));
            }
            Ok(format!("Fact {id}, accepted on propagation alone"))
        })
    }

    /// Makes a change, and shows the new count and what became settled or open again.
    fn change(&mut self, change: impl FnOnce(&mut Session) -> Result<String>) -> Result<()> {
        let before = self.session.solver()?.settled().ok();
        print(&format!("{}: ", printable(&change(self.session)?)))?;
        let solver = self.session.solver()?;
        let count = solver.count();
        match &count {
            Ok(count) => print(&(styled(STRONG, prose::count(count)) + "\n"))?,
            Err(_) => print("? readings\n")?,
        }
        count?;
        let (Some(before), after) = (before, solver.settled()?) else {
            return Ok(());
        };
        for (title, these, those) in [
            ("now settled", &after, &before),
            ("open again", &before, &after),
        ] {
            let those: HashSet<&String> = those.iter().collect();
            let mut news: Vec<String> = these
                .iter()
                .filter(|fact| !those.contains(fact))
                .cloned()
                .collect();
            if let Some(first) = news.first_mut() {
                *first = format!("{title}: {first}");
            }
            print(&prose::flowed(&news, prose::LISTED))?;
        }
        Ok(())
    }

    /// Stops at a word that leaves no reading, and takes it back, so that a slip does not cost the
    /// sentence.
    fn push(&mut self, words: &str) -> Result<()> {
        for word in words.split_whitespace() {
            let step = self.session.grow(&format!("\"{word}\""), |session| {
                session.advance(Some(word))
            })?;
            print(&step.text())?;
            if step.leaves_no_reading() {
                self.session.undo()?;
                return say(format!(
                    "\"{word}\" is left out, and the sentence stands as it did before it."
                ));
            }
        }
        Ok(())
    }

    fn ask(&mut self) -> Result<()> {
        let mut skipped: Vec<String> = Vec::new();
        loop {
            let solver = self.session.solver()?;
            let questions = solver.questions(skipped.len() + 1)?;
            let is_new = |question: &&Question| !skipped.iter().any(|fact| fact == question.fact());
            let Some(question) = questions.iter().find(is_new) else {
                return if skipped.is_empty() || solver.count()? == 1 {
                    self.show()
                } else {
                    say("Only skipped questions are left.")
                };
            };
            let (prompt, fact) = (styled(STRONG, question), styled(FACT, question.fact()));
            print(&format!("{prompt}  {fact}  {}\n", prose::leaves(question)))?;
            let Some(answer) = self.console.read("yes, no, skip, undo or quit? ")? else {
                return Ok(());
            };
            match answer.trim().to_lowercase().as_str() {
                "y" | "yes" => self.tell(question.fact())?,
                "n" | "no" => self.tell(&format!("not {}", question.fact()))?,
                "s" | "skip" => skipped.push(question.fact().to_owned()),
                "u" | "undo" => self.undo()?,
                "q" | "quit" => return Ok(()),
                _ => say("Answer yes, no, skip, undo or quit.")?,
            }
        }
    }
}
