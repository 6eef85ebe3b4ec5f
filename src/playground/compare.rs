//! What every dialect prints, and why they differ.

use serde_json::{Value, json};

use super::positions::Positions;
use super::{CONDITIONS, Program, stop_reason};
use crate::dialect::Profile;
use crate::toolkit::compare::{self, Contender, Group};

use crate::toolkit::source::show;

pub(super) fn compare(program: &Program) -> Value {
    let call = program.call();
    let run = |profile: Profile| {
        Contender::of_profile(&profile.reproducing(program.bug_for_bug), &call, CONDITIONS)
    };
    let runs = Profile::built_in().into_iter().map(run).collect();
    let comparison = compare::compare(&call, runs, CONDITIONS, false);
    let describe = |group: &Group| {
        let sides = [&comparison.groups[0].first, &group.first];
        let parting = group.divergence.as_ref().map(|(divergence, _)| {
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
            "difference": group.kind,
            "parting": parting,
            "reasons": group.reasons,
        })
    };
    let stopped = comparison.stopped.iter();
    let stopped =
        stopped.map(|(name, stop)| json!({ "dialect": name, "reason": stop_reason(*stop) }));
    json!({
        "groups": comparison.groups.iter().map(describe).collect::<Vec<_>>(),
        "stopped": stopped.collect::<Vec<_>>(),
        "skippedShell": comparison.skipped_shell,
    })
}
