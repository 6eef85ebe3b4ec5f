//! What `dckit fix --diff` says of one file.

use serde::Deserialize;
use serde_json::{Value, json};

use super::profile;
use crate::toolkit::check::explain::explain;
use crate::toolkit::edit::patch::patch;
use crate::toolkit::fix::{Fixer, Line};
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::lint::without_dc::Tool;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::{self, Detected, Language};
use crate::toolkit::source::workspace::{NoFiles, Workspace};

#[derive(Deserialize)]
pub struct Question {
    script: String,
    /// May be empty.
    name: String,
    language: Option<Language>,
    from: String,
    to: Vec<String>,
    long: bool,
    exact: bool,
    apply: Vec<String>,
    #[serde(rename = "withoutDc")]
    without_dc: Option<Tool>,
}

/// For pasted text that has no name and no `#!` line. `None` if it looks like some other language.
fn guess_language(text: &str) -> Option<Language> {
    let lines: Vec<&str> = text.lines().collect();
    let starts_with = |starts: &[&str]| {
        lines.iter().any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
    };
    let is_csh_assignment = |line: &&str| {
        line.trim_start()
            .strip_prefix("set ")
            .is_some_and(|rest| !rest.starts_with(['-', '+']) && rest.contains('='))
    };
    let is_rule = |pair: &[&str]| {
        pair[0]
            .split_once(':')
            .is_some_and(|(target, _)| !target.contains(['#', '=', '"', '\'', '\t']))
            && pair[1].starts_with('\t')
    };
    if lines.windows(2).any(is_rule) || text.contains("$(shell ") {
        Some(Language::Make)
    } else if starts_with(&["my $", "use strict", "print $", "import ", "def ", "setenv ", "FROM "])
        || lines.iter().any(is_csh_assignment)
    {
        None
    } else if language::mentions_of_dc(text.as_bytes())
        .any(|at| !text[..at].rsplit('\n').next().unwrap_or_default().contains('#'))
    {
        Some(Language::Shell)
    } else {
        Some(Language::Dc)
    }
}

pub(super) fn fix(question: &Question) -> Result<Value, String> {
    let Question { script, name, language, from, to, long, exact, apply, without_dc } = question;
    let old = script.as_bytes();
    let language = match (language, language::detect(name.as_bytes(), old)) {
        (&Some(language), _) | (None, Detected::Known(language)) => language,
        (None, Detected::Foreign(other)) => return Err(language::not_read(&other)),
        (None, Detected::Unknown) => guess_language(script)
            .ok_or("this does not look like a shell script, a Makefile or a dc script; if it is one, choose its language")?,
    };
    let name = match language {
        _ if !name.is_empty() => name,
        Language::Shell => "script.sh",
        Language::Make => "Makefile",
        Language::Dc => "script.dc",
    };
    let from = profile(from)?.real();
    let targets = to.iter().map(|name| profile(name)).collect::<Result<Vec<_>, _>>()?;
    if targets.is_empty() && without_dc.is_none() {
        return Err("choose at least one system".to_owned());
    }
    let route = Route::including_source(&from, &targets);
    let fixer = Fixer {
        examiner: &Examiner::new(&from),
        goal: Goal {
            exact: *exact,
            allows_long: *long || *exact,
            ..Goal::new(&route, Purpose::Fix)
        },
        remedies: apply,
        allowed: &[],
        on_file: &|_| (),
    };
    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(name.as_bytes(), old.to_vec());
    let fix = match without_dc {
        Some(tool) => fixer.remove_dc(&[(file, language)], &mut workspace, *tool),
        None => fixer.fix(&[(file, language)], &mut workspace),
    };
    if let Some(problem) = fix.problems.first() {
        return Err(problem.to_string());
    }
    let finding = |Line { start, end, state, code, message, advice, .. }: &Line| {
        json!({
            "start": start, "end": end, "state": state, "message": message, "advice": advice,
            "code": code.id(), "explanation": explain(Some(&code.id())),
        })
    };
    let new = fix.files.get(&file).map_or(old, Vec::as_slice);
    Ok(json!({
        "name": name,
        "language": language,
        "calls": fix.calls,
        "needs": without_dc.map(|_| fix.needs()),
        "findings": fix.lines.iter().map(finding).collect::<Vec<_>>(),
        "patch": String::from_utf8_lossy(&patch(name.as_bytes(), ["a/", "b/"], old, new)),
        "fixed": String::from_utf8_lossy(new),
    }))
}
