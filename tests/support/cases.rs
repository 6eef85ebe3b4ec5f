//! The conformance cases in tests/cases.

use std::collections::BTreeMap;

use serde::Deserialize;

/// Each character of a string stands for one byte.
#[derive(Clone, Debug, Deserialize)]
pub struct Case {
    pub id: String,
    pub authority: String,
    pub dialects: Vec<String>,
    pub stdin: String,
    #[serde(default)]
    pub args: Vec<String>,
    #[serde(default)]
    pub files: BTreeMap<String, String>,
    #[serde(default)]
    pub env: BTreeMap<String, String>,
    pub stdout: String,
    pub stderr: String,
    pub status: i32,
}

pub fn under(dialect: &str) -> Vec<Case> {
    let mut files: Vec<_> = super::repository()
        .join("tests/cases")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    files.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
    let text: String = files.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let cases = text.lines().map(|line| serde_json::from_str::<Case>(line).unwrap());
    let cases: Vec<Case> =
        cases.filter(|case| case.dialects.iter().any(|name| name == dialect)).collect();
    assert!(cases.len() > 500, "only {} cases for {dialect}", cases.len());
    cases
}
