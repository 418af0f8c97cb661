//! The shell through a real terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::Folder;
use crate::limits::pigeons;

const PROMPT: &str = "covary> ";

fn start(folder: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> PtySession {
    let mut command = folder.command(arguments);
    command.env("TERM", "xterm").envs(variables.iter().copied());
    spawn_command(command, Some(60_000)).unwrap()
}

/// Types at the next prompt.
fn type_in(shell: &mut PtySession, keys: &str) {
    shell.exp_string(PROMPT).unwrap();
    shell.send(keys).unwrap();
    shell.flush().unwrap();
}

#[test]
fn tab_completes_commands_paths_and_values_and_history_lasts() {
    let folder = Folder::new();
    let mut shell = start(&folder, &["shell", "mobile.cd"], &[]);
    type_in(&mut shell, "tel\t gen\t = f\t\r");
    shell.exp_string("Fact 1").unwrap();
    type_in(&mut shell, "\x04");
    shell.exp_eof().unwrap();
    assert!(folder.read("history").contains("tell gender = fem"));

    let mut shell = start(&folder, &["shell", "mobile.cd"], &[]);
    type_in(&mut shell, "\x1b[A\r");
    shell.exp_string("now settled").unwrap();
}

#[test]
fn ctrl_c_abandons_a_long_query_and_keeps_the_facts() {
    let folder = Folder::new().with("hard.cd", pigeons(30));
    let mut shell = start(
        &folder,
        &["shell", "mobile.cd", "--max-counting-steps", "99999999999"],
        &[],
    );
    type_in(&mut shell, "gender = fem\r");
    shell.exp_string("Fact 1").unwrap();
    type_in(&mut shell, "add hard.cd\r");
    shell.exp_string("Added").unwrap();
    shell.send_control('c').unwrap();
    shell.exp_string("Interrupted").unwrap();
    type_in(&mut shell, "facts\r");
    shell.exp_string("1: gender = fem").unwrap();
}

#[test]
fn colour_needs_a_terminal_and_respects_no_color() {
    let folder = Folder::new();
    let shown = |variables| {
        start(&folder, &["solve", "mobile.cd"], variables)
            .exp_eof()
            .unwrap()
    };
    assert!(shown(&[]).contains('\x1b'));
    assert!(!shown(&[("NO_COLOR", "1")]).contains('\x1b'));
    assert!(!folder.run(&["solve", "mobile.cd"], "").out.contains('\x1b'));
}

#[test]
fn a_batch_shows_progress_on_a_terminal() {
    let folder = Folder::new().with("input.txt", "a a a\n".repeat(50));
    let shown = start(
        &folder,
        &["parse", "binary.cfg", "--count", "--input", "input.txt"],
        &[],
    )
    .exp_eof()
    .unwrap();
    assert!(shown.contains("sentences in"), "{shown}");
}

#[test]
fn undo_goes_back_through_a_garden_path() {
    let script = "begin\npush the horse raced\nw0 -> w1\nw1 -> w2\nretract 1\nundo\n\
                  push past the barn fell\nfacts\nundo\nfacts\n";
    let run = Folder::new().run(
        &["shell", "english-tag"],
        script.to_owned() + &"undo\n".repeat(5) + "facts\n",
    );
    assert_eq!(run.err, "");
    let (before, after) = run.out.split_once("Took back \"fell\"").unwrap();
    assert!(before.contains("gave up fact 2") && !before.contains("2: w1 -> w2"));
    assert!(
        after.contains("2: w1 -> w2") && after.ends_with("None.\n"),
        "{after}"
    );
}

#[test]
fn a_retraction_names_the_facts_that_go_with_it_and_undo_brings_all_back() {
    let folder = Folder::new().with("open.cd", "size = _");
    let script = "size = {Z: small | large}\nrank Z = 2\nretract 1\nundo\nvalues size\n";
    let run = folder.run(&["shell", "open.cd"], script);
    assert!(
        run.out
            .contains("Retracted fact 1, and with it fact 2 (`rank Z = 2`)"),
        "{}",
        run.out
    );
    assert!(run.out.contains("Told again as facts 3, 4") && run.out.ends_with("large\n"));
}

#[test]
fn readings_that_would_look_alike_are_listed_in_full() {
    let folder = Folder::new().with("twins.cd", "a = {T: x | x}");
    let out = folder.run(&["shell", "twins.cd"], "readings\n").out;
    let last: Vec<&str> = out.lines().rev().take(2).collect();
    assert!(last[0].contains("[a: x]") && last[0] != last[1], "{out}");
}
