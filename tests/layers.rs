//! The folders of `src` depend on each other one way only.

use std::path::Path;

/// Each may use those before it.
const LAYERS: [&str; 9] = [
    "store",
    "base",
    "readings",
    "solver",
    "structures",
    "parsers",
    "formats",
    "filter",
    "views",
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

fn layer(name: &str) -> String {
    code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name))
}

#[test]
fn a_layer_uses_only_those_before_it() {
    for (at, name) in LAYERS.into_iter().enumerate() {
        for path in layer(name).split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(
                LAYERS[..=at].contains(&used),
                "{name} uses crate::{}",
                path.chars().take(40).collect::<String>()
            );
        }
    }
}

#[test]
fn the_trace_checker_shares_no_code_with_the_store() {
    let checker = layer("views/check.rs") + &layer("views/trace");
    assert!(
        checker.contains("fn check")
            && !checker.contains("crate::store")
            && !checker.contains("crate::readings")
    );
}
