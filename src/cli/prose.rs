//! Answers laid out for people, for `solve`, `parse` and the shell alike.

use std::fmt::{Display, Write};

use covary::{Count, Question, Reading, Result, Solver, Tree, printable};
use unicode_width::UnicodeWidthStr;

use crate::output::{FACT, FAINT, STRONG, styled};

const WIDTH: usize = 100;
/// An overview lists at most this many of a kind.
pub const LISTED: usize = 24;

pub fn count(count: &Count) -> String {
    let plural = if *count == 1 { "" } else { "s" };
    format!("{} reading{plural}", number(count))
}

/// A count, with the middle of a huge one left out. `--count` prints every digit.
fn number(count: &Count) -> String {
    let digits = count.to_string();
    let length = digits.len();
    if length <= 60 {
        return digits;
    }
    let (start, end) = (&digits[..12], &digits[length - 6..]);
    format!("{start}…{end} ({length} digits)")
}

/// The count, the packed structure or what is settled, the best reading, and the best questions.
pub fn overview(solver: &Solver, questions: usize) -> Result<String> {
    overview_with(solver, questions, Reading::to_string)
}

/// The same, with the best reading as `text_of` gives it.
pub fn overview_with(
    solver: &Solver,
    questions: usize,
    text_of: impl Fn(&Reading) -> String,
) -> Result<String> {
    let total = solver.count()?;
    let mut text = styled(STRONG, count(&total)) + "\n";
    let mut section = |title: &str, body: String| {
        if !body.is_empty() {
            _ = write!(text, "\n{}\n{body}", styled(STRONG, title));
        }
    };
    let best = solver.best()?.next();
    let is_sentence = best.as_ref().is_some_and(|best| best.tree().is_some());
    let sketch = solver.sketch()?.filter(|_| total > 1 || !is_sentence);
    if let Some(sketch) = &sketch {
        section("Settled and open", indented(sketch.lines()));
    }
    if let Some(best) = best.filter(|_| is_sentence) {
        if total > 1 && sketch.is_none() {
            section("Settled", flowed(&solver.settled()?, LISTED));
        }
        let is_even = (best.probability() * total.to_f64() - 1.0).abs() < 1e-9;
        let title = if total == 1 {
            "Reading".into()
        } else if is_even {
            "First reading".into()
        } else {
            format!("Best reading ({})", percent(best.probability()))
        };
        section(&title, indented(laid_out(&best, text_of(&best)).lines()));
    } else if total > 0 {
        section("Waiting", indented(shortened(solver.waiting(), LISTED)));
    }
    section("Questions", table(&solver.questions(questions)?));
    Ok(text)
}

pub fn percent(mass: f64) -> String {
    match mass * 100.0 {
        share if share > 0.0 && share < 0.5 => "<1%".into(),
        share if (99.5..100.0).contains(&share) => ">99%".into(),
        share => format!("{share:.0}%"),
    }
}

pub fn indented(lines: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::new();
    for line in lines {
        text += format!("  {}", printable(&line.to_string())).trim_end();
        text += "\n";
    }
    text
}

fn shortened(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most.saturating_add(1) {
        let hidden = items.drain(most..).count();
        items.push(format!("and {hidden} more"));
    }
    items
}

/// Short items, as many to a line as fit.
pub fn flowed(items: &[String], most: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in shortened(items.to_vec(), most) {
        match lines.last_mut() {
            Some(line) if line.width() + item.width() + 5 <= WIDTH => _ = write!(line, ",  {item}"),
            _ => lines.push(item),
        }
    }
    indented(lines)
}

/// Each question's fact, its wording, and what a yes would leave.
pub fn table(questions: &[Question]) -> String {
    let width = questions
        .iter()
        .map(|question| question.fact().width())
        .filter(|&width| width <= WIDTH / 3)
        .max()
        .unwrap_or(0);
    let row = |question: &Question| {
        let padding = " ".repeat(width.saturating_sub(question.fact().width()));
        let fact = styled(FACT, question.fact());
        let prompt = printable(&question.to_string()).into_owned();
        format!("  {fact}{padding}  {prompt}  {}\n", leaves(question))
    };
    questions.iter().map(row).collect()
}

pub fn leaves(question: &Question) -> String {
    let (count, mass) = (number(question.count()), percent(question.mass()));
    styled(FAINT, format!("(yes leaves {count}, {mass})"))
}

/// A reading, with a wide tree broken over lines.
pub fn reading(reading: &Reading) -> String {
    laid_out(reading, reading.to_string())
}

/// The plain or the full `text` of a reading, with a wide tree at its start broken over lines.
pub fn laid_out(reading: &Reading, text: String) -> String {
    let Some(tree) = reading.tree() else {
        return text;
    };
    let Some(rest) = text.strip_prefix(&tree.to_string()) else {
        return text;
    };
    let mut broken = String::new();
    brackets(&tree, 0, &mut broken);
    if !rest.is_empty() {
        _ = write!(broken, "\n{}", rest.trim_start());
    }
    broken
}

fn brackets(tree: &Tree, indent: usize, text: &mut String) {
    let line = tree.to_string();
    // Past the middle of the page, more indenting would not help.
    if tree.children().is_empty() || indent + line.width() <= WIDTH - 2 || indent >= WIDTH / 2 {
        return text.push_str(&line);
    }
    let daughters: usize = tree
        .children()
        .iter()
        .map(|child| 1 + child.to_string().len())
        .sum();
    text.push_str(&line[..line.len() - daughters - 1]);
    for child in tree.children() {
        _ = write!(text, "\n{:1$}", "", indent + 2);
        brackets(child, indent + 2, text);
    }
    text.push(')');
}
