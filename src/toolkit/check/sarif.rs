//! `check --format sarif`: a log in SARIF 2.1.0.

use std::collections::{BTreeMap, BTreeSet};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::annotations::{Annotation, Region, Remark};
use super::explain;
use crate::toolkit::report::finding::Code;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Braces would make a placeholder, and `[text](target)` a link.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": text })
}

fn artifact(path: &[u8]) -> Value {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');
    let scheme = if path.starts_with(b"/") { "file://" } else { "" };
    let path = percent_encode(path.strip_prefix(b"./").unwrap_or(path), RESERVED);
    json!({ "uri": format!("{scheme}{path}") })
}

fn region(Region { start, end, .. }: &Region) -> Value {
    json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column })
}

fn level(code: Code) -> &'static str {
    if code.is_note() { "note" } else { "error" }
}

fn rule(code: Code) -> Value {
    let id = code.id();
    json!({
        "id": id,
        "shortDescription": message(explain::title(&id)),
        "fullDescription": message(explain::summary(&id)),
        "help": message(&explain::explain(Some(&id))),
        "defaultConfiguration": { "level": level(code) },
    })
}

fn fix(Annotation { code, edits, .. }: &Annotation) -> Value {
    let mut by_file: BTreeMap<&[u8], Vec<&(Region, String)>> = BTreeMap::new();
    for edit in edits {
        by_file.entry(&edit.0.path).or_default().push(edit);
    }
    let change = |(path, mut edits): (&[u8], Vec<&(Region, String)>)| {
        edits.sort_by_key(|(place, _)| (place.start, place.end));
        let replacement = |(place, text): &(Region, String)| json!({ "deletedRegion": region(place), "insertedContent": { "text": text } });
        let replacements: Vec<Value> = edits.into_iter().map(replacement).collect();
        json!({ "artifactLocation": artifact(path), "replacements": replacements })
    };
    let description = if code.is_mistake() {
        "Apply the usual remedy, which changes what the script prints"
    } else {
        "Make this call work on every target"
    };
    let changes: Vec<Value> = by_file.into_iter().map(change).collect();
    json!({ "description": message(description), "artifactChanges": changes })
}

fn result(annotation: &Annotation) -> Value {
    let place = &annotation.region;
    let mut result = json!({
        "ruleId": annotation.code.id(),
        "level": level(annotation.code),
        "message": message(&annotation.message),
        "locations": [{ "physicalLocation": { "artifactLocation": artifact(&place.path), "region": region(place) } }],
    });
    if !annotation.edits.is_empty() {
        result["fixes"] = json!([fix(annotation)]);
    }
    result
}

fn notification(remark: &Remark) -> Value {
    let location =
        |path: &Vec<u8>| json!({ "physicalLocation": { "artifactLocation": artifact(path) } });
    json!({
        "level": if remark.is_trouble { "error" } else { "note" },
        "message": message(&remark.message),
        "locations": remark.path.iter().map(location).collect::<Vec<_>>(),
    })
}

pub fn log(annotations: &[Annotation], remarks: &[Remark]) -> Value {
    let codes: BTreeSet<Code> = annotations.iter().map(|annotation| annotation.code).collect();
    let rules: Vec<Value> = codes.into_iter().map(rule).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "dckit", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": !remarks.iter().any(|remark| remark.is_trouble),
                "toolExecutionNotifications": remarks.iter().map(notification).collect::<Vec<_>>(),
            }],
            "results": annotations.iter().map(result).collect::<Vec<_>>(),
        }],
    })
}
