//! Errors and warnings as people see them: the cause, the line with a caret, and a hint.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use covary::{Error, ErrorKind, Finding, Place, Severity, printable};

/// Of a longer line, only this many characters are shown on each side of the fault.
const CONTEXT: usize = 200;

pub fn error(error: &Error) -> String {
    let level = if error.kind() == ErrorKind::Conflict {
        Level::ERROR.with_name("refused")
    } else {
        Level::ERROR
    };
    render(level, error)
}

pub fn warning(warning: &Error) -> String {
    render(Level::WARNING, warning)
}

pub fn finding(finding: &Finding) -> String {
    match finding.severity() {
        Severity::Warning => warning(finding.details()),
        _ => render(Level::ERROR, finding.details()),
    }
}

fn render(level: Level<'_>, error: &Error) -> String {
    let file = error.file().map(printable);
    let hint = error.hint().map(printable);
    let mut group = Group::with_title(level.primary_title(printable(error.message())));
    match (error.place(), file) {
        (Some(place), file) => {
            let (line, range) = excerpt(place);
            let snippet = Snippet::source(line).line_start(place.line()).path(file);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(range)));
        }
        (None, Some(file)) => group = group.element(Origin::path(file)),
        (None, None) => {}
    }
    let mut ending = "\n".to_owned();
    match hint {
        Some(hint) if error.place().is_some() => {
            group = group.element(Level::HELP.with_name("hint").message(hint))
        }
        // With no excerpt above it, a hint needs no margin.
        Some(hint) => ending += &format!("  hint: {hint}\n"),
        None => {}
    }
    Renderer::styled().render(&[group]) + &ending
}

/// The line, made safe for a terminal, and where the fault now lies in it.
fn excerpt(place: &Place) -> (String, std::ops::Range<usize>) {
    let (text, range) = (place.text(), place.range());
    let head = |text: &str| printable(&text.chars().take(CONTEXT).collect::<String>()).into_owned();
    let (before, fault) = (printable(&text[..range.start]), head(&text[range.clone()]));
    let after = head(&text[range.end..]);
    let range = before.len()..before.len() + fault.len();
    (format!("{before}{fault}{after}"), range)
}
