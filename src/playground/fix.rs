//! What `dckit fix --diff` says of one shell script.

use serde_json::{Value, json};

use super::positions::Positions;
use super::profile;
use crate::toolkit::edit::patch::patch;
use crate::toolkit::fix::Fixer;
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::workspace::{NoFiles, Workspace};

const FILE_NAME: &[u8] = b"script.sh";

pub(super) fn fix(script: &str, from: &str, to: &[String]) -> Result<Value, String> {
    let from = profile(from)?;
    let targets = to.iter().map(|name| profile(name)).collect::<Result<Vec<_>, _>>()?;
    if targets.is_empty() {
        return Err("choose at least one system".to_owned());
    }
    let route = Route::including_source(&from, &targets);
    let fixer = Fixer {
        examiner: &Examiner::new(&from),
        goal: Goal { exact: false, allows_long: false, ..Goal::new(&route, Purpose::Fix) },
        remedies: &[],
        allowed: &[],
        on_file: &|_| (),
    };
    let old = script.as_bytes();
    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(FILE_NAME, old.to_vec());
    let fix = fixer.fix(&[(file, Language::Shell)], &mut workspace);
    if let Some(problem) = fix.problems.first() {
        return Err(problem.to_string());
    }
    let positions = Positions::new(script, old);
    let findings = fix.lines.iter().map(|line| {
        let rest = old.get(line.offset..).unwrap_or_default();
        let word = rest.iter().take_while(|byte| !b" \t\n\"'`)|;".contains(byte)).count();
        let span = line.offset..line.offset + word.max(1);
        json!({ "span": positions.span(&span), "state": line.state, "message": line.text })
    });
    let new = fix.files.get(&file).map_or(old, Vec::as_slice);
    Ok(json!({
        "calls": fix.calls,
        "findings": findings.collect::<Vec<_>>(),
        "patch": String::from_utf8_lossy(&patch(FILE_NAME, ["a/", "b/"], old, new)),
        "fixed": String::from_utf8_lossy(new),
    }))
}
