//! The code's layers import only downward, and only the top ones touch the operating system.

use std::path::{Path, PathBuf};

use crate::support;

/// Lowest first. Those in one string are side by side, and do not use each other.
const LAYERS: [&str; 20] = [
    "text number",
    "dialect",
    "syntax",
    "machine",
    "invocation",
    "toolkit::source",
    "toolkit::profiles",
    "toolkit::edit",
    "toolkit::call",
    "toolkit::report",
    "toolkit::analysis",
    "toolkit::extract",
    "toolkit::judge",
    "toolkit::rewrite",
    "toolkit::lint",
    "toolkit::audit toolkit::check toolkit::compare toolkit::fix toolkit::port toolkit::probe toolkit::snap toolkit::trace",
    "system",
    "library",
    "cli fuzzing playground",
    "bin",
];

/// The layer that a path of modules is in: its height, and its name.
fn layer(path: &str) -> Option<(usize, &'static str)> {
    let is_in = |name: &&str| {
        path.strip_prefix(*name)
            .is_some_and(|rest| !rest.starts_with(|next: char| next.is_alphanumeric()))
    };
    LAYERS
        .iter()
        .enumerate()
        .find_map(|(height, names)| Some((height, names.split(' ').find(is_in)?)))
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files
        .filter(|path| {
            path.extension().is_some_and(|ending| ending == "rs") && !path.ends_with("tests.rs")
        })
        .collect()
}

/// What is wrong with a file of this module.
fn faults(module: &str, text: &str) -> Vec<String> {
    let (height, own) = layer(module).unwrap_or_else(|| panic!("{module} is in no layer"));
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut faults = Vec::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for path in line.split("crate::").skip(1).filter(|_| !line.contains("$crate")) {
            // A list of a folder's modules would hide which of them are used.
            if layer(path).is_none_or(|(other, name)| name != own && other >= height)
                && !(own == "cli" && path.starts_with("toolkit::{"))
            {
                faults.push(format!("{module} uses what is not below it: {line}"));
            }
        }
        let climbs = line.matches("super::").count();
        if climbs
            > module.trim_end_matches("::mod").matches("::").count() - own.matches("::").count()
            && line.starts_with("use ")
        {
            faults.push(format!("{module} leaves its layer by `super`: {line}"));
        }
        let outside: &[&str] = match own {
            "system" => &[],
            "cli" | "bin" => {
                &["std::fs", "std::process", "std::thread", "std::env", "rustix", "signal_hook"]
            }
            "dialect" | "library" => {
                &["std::fs", "std::process", "std::thread", "std::env", "std::time", "std::os"]
            }
            _ => &[
                "std::fs",
                "std::process",
                "std::thread",
                "std::env",
                "std::time",
                "std::os",
                "std::path",
                "std::ffi",
            ],
        };
        if outside.iter().any(|name| line.contains(name)) {
            faults.push(format!("{module} touches the operating system: {line}"));
        }
    }
    faults
}

#[test]
fn layers_import_only_downward() {
    let root = support::repository().join("src");
    let mut found = Vec::new();
    for path in sources(&root) {
        let module = path
            .strip_prefix(&root)
            .unwrap()
            .with_extension("")
            .to_string_lossy()
            .replace('/', "::");
        if !["lib", "toolkit::mod"].contains(&&*module) {
            found.extend(faults(&module, &std::fs::read_to_string(path).unwrap()));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_wrong_import_is_seen() {
    for line in [
        "use crate::toolkit::port::Port;",
        "use crate::system::files;",
        "use super::super::port;",
        "use std::fs;",
    ] {
        assert_eq!(faults("toolkit::check::report", line).len(), 1, "{line}");
    }
    assert!(
        faults(
            "toolkit::check::report",
            "use crate::toolkit::judge::Judgement;\nuse super::explain;"
        )
        .is_empty()
    );
}
