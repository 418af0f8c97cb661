//! The commands of the shell for people. Any other line is a fact.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::Ordering;

use covary::{Description, Error, ErrorKind, Reading, Result, printable};
use hashbrown::HashSet;

use super::session::{Action, Session};
use super::terminal::Console;
use crate::facts_file::{self, FactsFile};
use crate::input::has_extension;
use crate::output::{self, FACT, STRONG, print, styled};
use crate::{diagnostics, prose};

pub enum Flow {
    Continue,
    Quit,
}

pub struct Command {
    pub name: &'static str,
    /// What follows the name. One in square brackets may be left out.
    argument: &'static str,
    help: &'static str,
    run: fn(&mut Shell<'_>, &str) -> Result<()>,
}

struct Shell<'a> {
    session: &'a mut Session,
    console: &'a mut Console,
}

const fn command(
    name: &'static str,
    argument: &'static str,
    help: &'static str,
    run: fn(&mut Shell<'_>, &str) -> Result<()>,
) -> Command {
    Command {
        name,
        argument,
        help,
        run,
    }
}

pub const COMMANDS: &[Command] = &[
    command(
        "load",
        "FILE",
        "start on a description, or take a grammar such as `english`",
        |shell, file| {
            shell.session.open(Path::new(file))?;
            if has_extension(Path::new(file), "cd") {
                shell.show()
            } else {
                say("Now `parse` a sentence.")
            }
        },
    ),
    command(
        "parse",
        "SENTENCE",
        "start on a sentence",
        |shell, sentence| {
            shell.session.parse(None, sentence)?;
            shell
                .session
                .solver()?
                .warnings()
                .iter()
                .for_each(|warning| output::complain(&diagnostics::finding(warning)));
            shell.show()
        },
    ),
    command(
        "begin",
        "[commit]",
        "start a sentence word by word, with a .tag grammar",
        |shell, mode| {
            if !matches!(mode, "" | "commit") {
                return Err(
                    Error::new(ErrorKind::Syntax, format!("`{mode}` is no way to begin"))
                        .with_hint("write `begin`, or `begin commit`"),
                );
            }
            shell.session.begin(None, mode == "commit")?;
            say("Now `push` its words, and `finish`.")
        },
    ),
    command(
        "push",
        "WORD...",
        "give that sentence its next words",
        |shell, words| shell.push(words),
    ),
    command("finish", "", "end that sentence", |shell, _| {
        print(&shell.session.advance(None)?.text())
    }),
    command(
        "add",
        "FILE",
        "set a description beside the problem",
        |shell, file| {
            let description = Description::load_with(file, shell.session.limits)?;
            shell.change(|session| {
                session
                    .solver_mut()?
                    .add(&description)
                    .map(|()| "Added".into())
            })
        },
    ),
    command(
        "tell",
        "FACT",
        "tell a fact; the word `tell` may be left out",
        |shell, fact| shell.tell(fact),
    ),
    command("retract", "ID", "take back any fact", |shell, id| {
        let id = number(id, 0)? as u64;
        shell.change(|session| session.retract(id).map(|()| format!("Retracted fact {id}")))
    }),
    command(
        "undo",
        "",
        "reverse the last tell or retraction",
        |shell, _| {
            shell.change(|session| {
                Ok(match session.undo()? {
                    Action::Retracted(fact) => {
                        format!("Retracted fact {} ({})", fact.id(), fact.text())
                    }
                    Action::Told(id) => format!("Told again as fact {id}"),
                })
            })
        },
    ),
    command(
        "ask",
        "",
        "answer the best questions until one reading is left",
        |shell, _| shell.ask(),
    ),
    command(
        "show",
        "",
        "what is settled and what is open",
        |shell, _| shell.show(),
    ),
    command("count", "", "the number of readings", |shell, _| {
        say(shell.session.solver()?.count()?)
    }),
    command(
        "values",
        "PATH",
        "the values that a path has in some reading",
        |shell, path| say(shell.session.solver()?.values(path)?.join(" | ")),
    ),
    command(
        "why",
        "FACT",
        "why it must hold, why it cannot, or a reading on each side",
        |shell, fact| say(shell.session.solver()?.why(fact)?),
    ),
    command("best", "[N]", "the heaviest readings", |shell, limit| {
        shell.list(shell.session.solver()?.best()?.take(number(limit, 1)?))
    }),
    command("readings", "[N]", "the first readings", |shell, limit| {
        shell.list(shell.session.solver()?.readings()?.take(number(limit, 10)?))
    }),
    command("questions", "[N]", "the best questions", |shell, limit| {
        or_none(&prose::table(
            &shell.session.solver()?.questions(number(limit, 5)?)?,
        ))
    }),
    command("settled", "", "what holds in every reading", |shell, _| {
        or_none(&prose::flowed(
            &shell.session.solver()?.settled()?,
            usize::MAX,
        ))
    }),
    command(
        "waiting",
        "",
        "the constraints that still wait",
        |shell, _| or_none(&prose::indented(shell.session.solver()?.waiting())),
    ),
    command("facts", "", "the live facts, with their ids", |shell, _| {
        or_none(&prose::indented(
            shell
                .session
                .solver()?
                .facts()
                .iter()
                .map(|fact| format!("{}: {}", fact.id(), fact.text())),
        ))
    }),
    command(
        "save",
        "FILE",
        "save the live facts, for `replay` or --facts",
        |shell, file| {
            let solver = shell.session.solver()?;
            facts_file::save(
                Path::new(file),
                solver,
                shell.session.sentence(),
                shell.session.limits,
            )?;
            say(format!("Saved to {file}."))
        },
    ),
    command(
        "replay",
        "FILE",
        "tell the facts in a file",
        |shell, file| {
            let file = FactsFile::load(Path::new(file), shell.session.limits)?;
            shell.change(|session| {
                session
                    .replay(&file)?
                    .iter()
                    .for_each(|error| output::complain(&diagnostics::error(error)));
                Ok("Replayed".into())
            })
        },
    ),
    command("help", "[COMMAND]", "this list", |_, name| help(name)),
    command(
        "quit",
        "",
        "leave; so does Ctrl-D. Ctrl-C abandons a long query",
        |_, _| Ok(()),
    ),
];

const FACTS: &str = "
Facts:
  gender = fem    case != nom    rank I = 2    a.agr = @b.agr
  NP[2..7]    not [1..3]    NP[\"a man\"]    w3.cat = N    w4 -> w1    (NP (Det a) (N man))
  if A and B then C    prefer 3: FACT
";

pub fn obey(session: &mut Session, console: &mut Console, line: &str) -> Result<Flow> {
    let line = line.trim();
    let (word, argument) = line
        .split_once(char::is_whitespace)
        .map_or((line, ""), |(word, rest)| (word, rest.trim_start()));
    let mut shell = Shell { session, console };
    // `count = 3` is a fact about a path that is called `count`.
    let is_path = argument.starts_with('=') || argument.starts_with("!=");
    match COMMANDS
        .iter()
        .find(|command| command.name == word && !is_path)
    {
        _ if line.is_empty() || line.starts_with('#') => {}
        _ if matches!(line, "quit" | "exit") => return Ok(Flow::Quit),
        Some(command)
            if argument.is_empty() == command.argument.is_empty()
                || command.argument.starts_with('[') =>
        {
            (command.run)(&mut shell, argument)?
        }
        Some(command) => {
            let usage = format!("{} {}", command.name, command.argument);
            return Err(Error::new(
                ErrorKind::Syntax,
                format!("write it as `{}`", usage.trim_end()),
            )
            .with_hint(command.help));
        }
        None if line.contains(['=', '[', '(', '>']) => shell.tell(line)?,
        None => return Err(unknown_command(word)),
    }
    Ok(Flow::Continue)
}

fn unknown_command(word: &str) -> Error {
    let close = COMMANDS.iter().find(|command| {
        strsim::osa_distance(command.name, word) <= 1 || command.name.starts_with(word)
    });
    let hint = close.map_or(
        "`help` lists the commands and the forms of facts".into(),
        |command| format!("did you mean `{}`?", command.name),
    );
    Error::new(
        ErrorKind::Syntax,
        format!("`{word}` is neither a command nor a fact"),
    )
    .with_hint(hint)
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
    let row = |command: &Command| {
        format!(
            "  {} {}\n",
            styled(
                STRONG,
                format!("{:18}", format!("{} {}", command.name, command.argument))
            ),
            command.help
        )
    };
    match COMMANDS.iter().find(|command| command.name == name) {
        Some(command) => print(&row(command)),
        None if name.is_empty() => print(&format!(
            "Commands:\n{}{FACTS}",
            COMMANDS.iter().map(row).collect::<String>()
        )),
        None => Err(unknown_command(name)),
    }
}

impl Shell<'_> {
    fn show(&self) -> Result<()> {
        let solver = self.session.solver()?;
        print(&prose::overview(solver, 3)?)?;
        solver.diagnosis().iter().try_for_each(say)
    }

    fn list(&self, readings: impl Iterator<Item = Reading>) -> Result<()> {
        for reading in readings {
            if self.session.interrupt.load(Ordering::Relaxed) {
                return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
            }
            say(format!(
                "{:>4}  {}",
                prose::percent(reading.probability()),
                prose::reading(&reading).replace('\n', "\n      ")
            ))?;
        }
        Ok(())
    }

    fn tell(&mut self, fact: &str) -> Result<()> {
        self.change(|session| {
            let id = session.tell(fact, None)?;
            let is_exact = session
                .solver()?
                .fact(id)
                .is_some_and(|fact| fact.is_exact());
            Ok(format!(
                "Fact {id}{}",
                if is_exact {
                    ""
                } else {
                    ", accepted on propagation alone"
                }
            ))
        })
    }

    /// Makes a change, and shows the new count and what became settled or open again.
    fn change(&mut self, change: impl FnOnce(&mut Session) -> Result<String>) -> Result<()> {
        let before = self.session.solver()?.settled().ok();
        print(&format!("{}: ", printable(&change(self.session)?)))?;
        let solver = self.session.solver()?;
        let count = solver.count().inspect_err(|_| _ = print("? readings\n"))?;
        print(&(styled(STRONG, prose::count(&count)) + "\n"))?;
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
            news.iter_mut()
                .take(1)
                .for_each(|first| *first = format!("{title}: {first}"));
            print(&prose::flowed(&news, prose::LISTED))?;
        }
        Ok(())
    }

    /// Stops at a word that leaves no reading, and takes it back, so that a slip does not cost the sentence.
    fn push(&mut self, words: &str) -> Result<()> {
        for word in words.split_whitespace() {
            let before = self.session.clone();
            print(&self.session.advance(Some(word))?.text())?;
            if self.session.solver()?.count()? == 0 {
                *self.session = before;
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
            let Some(question) = questions
                .iter()
                .find(|question| !skipped.iter().any(|fact| fact == question.fact()))
            else {
                return if skipped.is_empty() || solver.count()? == 1 {
                    self.show()
                } else {
                    say("Only skipped questions are left.")
                };
            };
            print(&format!(
                "{}  {}  {}\n",
                styled(STRONG, question),
                styled(FACT, question.fact()),
                prose::leaves(question)
            ))?;
            let Some(answer) = self.console.read("yes, no, skip, undo or quit? ")? else {
                return Ok(());
            };
            match answer.trim().to_lowercase().as_str() {
                "y" | "yes" => self.tell(question.fact())?,
                "n" | "no" => self.tell(&format!("not {}", question.fact()))?,
                "s" | "skip" => skipped.push(question.fact().to_owned()),
                "u" | "undo" => obey(self.session, self.console, "undo").map(drop)?,
                "q" | "quit" => return Ok(()),
                _ => say("Answer yes, no, skip, undo or quit.")?,
            }
        }
    }
}
