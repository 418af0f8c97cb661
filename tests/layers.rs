//! The folders of `src` depend on each other one way only.

use std::path::{Path, PathBuf};

/// A folder may use those in earlier rows. The four papers share a row, so none uses another.
const LAYERS: [&[&str]; 8] = [
    &["store"],
    &["base"],
    &["readings", "features"],
    &["solver"],
    &["sentence", "views"],
    &["disjunctions", "shared_trees", "charts", "d_theory"],
    &["grammar.rs"],
    &["corpus"],
];

/// The code in a folder, without its comments and its tests, which may use any layer.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return String::new();
    }
    if path.is_dir() {
        return path
            .read_dir()
            .unwrap()
            .map(|entry| code(&entry.unwrap().path()))
            .collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect()
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn layer(name: &str) -> String {
    code(&source().join(name))
}

#[test]
fn a_folder_uses_only_those_in_earlier_rows() {
    for (row, folders) in LAYERS.into_iter().enumerate() {
        for folder in folders {
            let allowed = [LAYERS[..row].concat(), vec![folder]].concat();
            for path in layer(folder).split("crate::").skip(1) {
                let mut names = path.split(|c: char| !c.is_alphanumeric() && c != '_');
                let used = names.next().unwrap();
                let is_allowed = allowed
                    .iter()
                    .any(|name| name.trim_end_matches(".rs") == used);
                let start: String = path.chars().take(40).collect();
                assert!(is_allowed, "{folder} uses crate::{start}");
            }
        }
    }
}

/// A path that climbs with `super` could leave its folder unseen.
#[test]
fn other_folders_are_named_from_the_crate_root() {
    for folder in LAYERS.concat() {
        let code = layer(folder);
        assert!(!code.contains("super::super"), "in {folder}");
        for other in LAYERS.concat() {
            assert!(!code.contains(&format!("super::{other}::")), "in {folder}");
        }
    }
}

#[test]
fn every_folder_has_a_row() {
    // The command is a crate of its own, and so sees only the public interface.
    let placed = [LAYERS.concat(), vec!["lib.rs", "cli"]].concat();
    for entry in source().read_dir().unwrap() {
        let name = entry.unwrap().file_name();
        assert!(placed.iter().any(|placed| name == *placed), "{name:?}");
    }
}

#[test]
fn the_trace_checker_shares_no_code_with_the_store() {
    let checker = layer("views/check") + &layer("views/trace");
    assert!(
        checker.contains("fn check")
            && !checker.contains("crate::store")
            && !checker.contains("crate::readings")
    );
}
