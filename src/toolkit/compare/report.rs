//! A comparison as text and as JSON.

use annotate_snippets::Level;
use serde_json::{Value, json};

use super::comparison::{Comparison, Disagreement, Group};
use crate::toolkit::report::diff;
use crate::toolkit::report::finding::pointing_at;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::script::Listing;
use crate::toolkit::source::show::{self, BAD, GOOD, STRONG, styled};

impl Comparison {
    pub fn text(&self) -> String {
        let mut text = String::new();
        if let Some((reference, others)) = self.groups.split_first() {
            let subject = if self.values_only { " on every value" } else { "" };
            let said = match (reference.names.len(), others.len()) {
                (2.., _) => format!("agree{subject}"),
                (_, 0) => "ran to the end".to_owned(),
                _ => "is the reference".to_owned(),
            };
            text +=
                &format!("{} {}\n", styled(STRONG, reference.names.join(", ")), styled(GOOD, said));
            others.iter().for_each(|group| text += &self.difference(reference, group));
        }
        for (name, stop) in &self.stopped {
            text += &format!("{} {}\n", styled(STRONG, name), styled(BAD, stop));
        }
        if self.skipped_shell {
            text += "note: `!` commands were not run; --allow-shell runs them\n";
        }
        text
    }

    fn listing(&self, reference: &Group, group: &Group, side: usize) -> &Listing {
        let profile = [reference, group][side].first.profile.as_ref();
        profile.map_or(&self.script.clean, |profile| self.script.listing(&profile.rules))
    }

    fn difference(&self, reference: &Group, group: &Group) -> String {
        let names = [&reference.first.name, &group.first.name];
        let verb = if group.names.len() > 1 { "differ" } else { "differs" };
        let how = if group.kind == Some(Disagreement::Value) {
            styled(BAD, "in value")
        } else if group.first.outcome.transcript.status != reference.first.outcome.transcript.status
        {
            styled(BAD, "in exit status")
        } else {
            "only in layout or wording".to_owned()
        };
        let mut text = format!(
            "\n{} {verb} from {} {how}\n",
            styled(STRONG, group.names.join(", ")),
            names[0]
        );
        text += &diff::coloured(&group.diff);
        let Some((divergence, _)) = &group.divergence else {
            return text
                + &group
                    .reasons
                    .iter()
                    .map(|reason| format!("note: {reason}\n"))
                    .collect::<String>();
        };
        let stack = |side: usize| {
            format!("{}: {}", names[side], show::stack_line(&divergence.stacks[side]))
        };
        let mut footers: Vec<_> =
            (0..2).map(|side| Level::NOTE.with_name("stack").message(stack(side))).collect();
        footers.extend(group.reasons.iter().map(|reason| Level::NOTE.message(reason)));
        let title = annotate_snippets::Group::with_title(
            Level::NOTE.primary_title(format!("the runs diverge at `{}`", divergence.command)),
        );
        text + &pointing_at(
            title,
            self.listing(reference, group, divergence.side),
            divergence.span.clone(),
            footers,
        )
    }

    pub fn json(&self) -> Value {
        let group = |group: &Group| {
            let outcome = &group.first.outcome;
            let divergence = group.divergence.as_ref().map(|(divergence, rule)| {
                let listing = self.listing(&self.groups[0], group, divergence.side);
                json!({
                    "file": listing.file_name(divergence.place),
                    "line": divergence.place.line,
                    "column": divergence.place.column,
                    "command": divergence.command,
                    "source_line": listing.visible_line(divergence.place),
                    "reference_stack": divergence.stacks[0],
                    "stack": divergence.stacks[1],
                    "rule": rule.as_ref().map(ToString::to_string),
                })
            });
            json!({
                "dialects": group.names,
                "stdout": show::escape_lines(&outcome.transcript.stdout),
                "stderr": show::escape_lines(&outcome.transcript.stderr),
                "status": outcome.transcript.status,
                "difference": group.kind,
                "status_differs": outcome.transcript.status != self.groups[0].first.outcome.transcript.status,
                "diff": group.diff,
                "parting": divergence,
                "reasons": group.reasons,
            })
        };
        json!({
            "script": self.script.name,
            "same": self.verdict() == Verdict::Clean,
            "groups": self.groups.iter().map(group).collect::<Vec<_>>(),
            "stopped": self.stopped.iter().map(|(name, stop)| json!({ "dialect": name, "reason": stop.to_string() })).collect::<Vec<_>>(),
            "shell_skipped": self.skipped_shell,
            "problems": self.problems,
        })
    }
}
