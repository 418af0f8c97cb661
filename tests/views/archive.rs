//! traces/README.md gives the command behind each file in traces/ and each picture in docs/. They
//! must still agree. Run with `COVARY_BLESS=1` to write the files afresh.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn products(root: &Path) -> BTreeSet<String> {
    let within = |(folder, extension): (&'static str, &'static str)| {
        let names = fs::read_dir(root.join(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names
            .filter(move |name| name.ends_with(extension))
            .map(move |name| format!("{folder}/{name}"))
    };
    [("traces", ".jsonl"), ("docs", ".svg")]
        .into_iter()
        .flat_map(within)
        .collect()
}

#[test]
fn the_commands_in_the_index_write_the_very_same_files() {
    let (root, scratch) = (Path::new(ROOT), tempfile::tempdir().unwrap());
    ["traces", "docs"]
        .into_iter()
        .for_each(|folder| fs::create_dir(scratch.path().join(folder)).unwrap());
    std::os::unix::fs::symlink(root.join("examples"), scratch.path().join("examples")).unwrap();
    let index = fs::read_to_string(root.join("traces/README.md")).unwrap();
    let (table, commands) = index.split_once("## How they are made").unwrap();
    let script = commands
        .split("```sh\n")
        .nth(1)
        .and_then(|block| block.split("```").next())
        .unwrap();
    let covary = env!("CARGO_BIN_EXE_covary");
    let run = Command::new("sh")
        .arg("-c")
        .arg(format!("covary() {{ '{covary}' \"$@\"; }}\n{script}"))
        .current_dir(&scratch)
        .output();
    let complaints = String::from_utf8(run.unwrap().stderr).unwrap();

    let made = products(scratch.path());
    for name in &made {
        let text = fs::read_to_string(scratch.path().join(name)).unwrap();
        if std::env::var_os("COVARY_BLESS").is_some() {
            fs::write(root.join(name), &text).unwrap();
        }
        assert!(
            fs::read_to_string(root.join(name)).is_ok_and(|kept| kept == text),
            "{name} differs: see traces/README.md"
        );
        if let Some(trace) = name.strip_prefix("traces/") {
            crate::sound(&text);
            assert!(
                table.contains(&format!("({trace})")) && text.contains("\"remove\""),
                "{name}\n{complaints}"
            );
        }
    }
    assert_eq!(made, products(root), "{complaints}");
}
