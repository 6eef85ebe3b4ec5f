//! What every dialect prints, and why they differ.

use serde_json::{Value, json};

use super::positions::Positions;
use super::{CONDITIONS, Program, stop_reason};
use crate::dialect::Profile;
use crate::toolkit::compare::{self, Contender, Group};

use crate::toolkit::call::run::Transcript;
use crate::toolkit::judge::same_values;
use crate::toolkit::source::show;

/// Of a run that was stopped, only so many bytes of each stream are given.
const SHOWN_OF_STOPPED: usize = 2000;

pub(super) fn compare(program: &Program) -> Value {
    let call = program.call();
    let run = |profile: Profile| {
        Contender::of_profile(&profile.reproducing(program.bug_for_bug), &call, CONDITIONS)
    };
    let runs: Vec<Contender> = Profile::built_in().into_iter().map(run).collect();
    let stopped: Vec<Value> = (runs.iter())
        .filter_map(|Contender { name, outcome, .. }| {
            let Transcript { stdout, stderr, .. } = &outcome.transcript;
            let reason = stop_reason(outcome.stopped?);
            let [stdout, stderr] = [stdout, stderr]
                .map(|all| show::escape_lines(&all[..all.len().min(SHOWN_OF_STOPPED)]));
            Some(json!({ "dialect": name, "reason": reason, "stdout": stdout, "stderr": stderr }))
        })
        .collect();
    let comparison = compare::compare(&call, runs, CONDITIONS, false);
    let describe = |group: &Group| {
        let sides = [&comparison.groups[0].first, &group.first];
        let divergence = group.divergence.as_ref().map(|(divergence, _)| {
            let reader = sides[divergence.side].profile.as_ref();
            let script = &comparison.script;
            let listing = reader.map_or(&script.clean, |profile| script.listing(&profile.rules));
            json!({
                "span": Positions::new(&program.script, &listing.text).span(&divergence.span),
                "command": divergence.command,

            })
        });
        let transcript = &group.first.outcome.transcript;
        json!({
            "dialects": group.names,
            "stdout": show::escape_lines(&transcript.stdout),
            "stderr": show::escape_lines(&transcript.stderr),
            "status": transcript.status,
            "result": comparison.groups.iter().position(|first| same_values(&first.first.outcome, &group.first.outcome)),
            "divergence": divergence,
            "reasons": group.reasons,
        })
    };
    json!({
        "groups": comparison.groups.iter().map(describe).collect::<Vec<_>>(),
        "stopped": stopped,
        "skippedShell": comparison.skipped_shell,
    })
}
