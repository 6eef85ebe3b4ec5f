//! What every dialect prints, and why they differ.

use serde_json::{Value, json};

use super::positions::Positions;
use super::{CONDITIONS, Program, stop_reason};
use crate::dialect::Profile;
use crate::toolkit::compare::{self, Contender, Group};
use crate::toolkit::judge::divergence::Rule;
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
        let parting = group.divergence.as_ref().map(|(divergence, rule)| {
            let reader = sides[divergence.side].profile.as_ref();
            let script = &comparison.script;
            let listing = reader.map_or(&script.clean, |profile| script.listing(&profile.rules));
            json!({
                "span": Positions::new(&program.script, &listing.text).span(&divergence.span),
                "command": divergence.command,
                "key": rule.as_ref().map(|rule| rule.key.to_string()),
                "reasons": rule.as_ref().map_or(Vec::new(), |rule| reasons(rule, sides.map(|side| &*side.name))),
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

/// A rule as sentences, with code between backquotes.
fn reasons(rule: &Rule, names: [&str; 2]) -> Vec<String> {
    let sides = || names.into_iter().zip(&rule.settings);
    if rule.key.section == "commands" {
        let command = &rule.key.name;
        let meaning = |(name, setting): (&str, &String)| match &**setting {
            "-" | "none" => format!("There is no `{command}` command in {name}."),
            _ => format!("In {name}, `{command}` means “{}”.", setting.replace('-', " ")),
        };
        return sides().map(meaning).collect();
    }
    let mut lines = rule.explanation.iter().flat_map(|text| text.lines());
    let first = lines.next().unwrap_or_default();
    if rule.key.section == "defects" && rule.key.name == "known" {
        let name = names[usize::from(rule.settings[1] != "-")];
        return vec![format!("In the real {name}, {first}.")];
    }
    // Each further line starts with the choice that it describes.
    let choices: Vec<&str> = lines.collect();
    let choice = |(name, setting): (&str, &String)| {
        let label = format!("`{setting}`:");
        Some(format!("In {name}:{}", choices.iter().find_map(|line| line.strip_prefix(&label))?))
    };
    if let Some(chosen) = sides().map(choice).collect::<Option<Vec<_>>>() {
        return [first.to_owned()].into_iter().chain(chosen).collect();
    }
    let [one, other] = names;
    let ending = match rule.settings.each_ref().map(|setting| setting.trim_matches('"')) {
        ["true", _] => format!("That is so in {one}, but not in {other}."),
        ["false", _] => format!("That is so in {other}, but not in {one}."),
        [own, theirs] => format!("It is `{own}` in {one}, and `{theirs}` in {other}."),
    };
    vec![without_example(first).to_owned(), ending]
}

/// A key's description goes on to a script and its results, which the page has just shown better.
fn without_example(description: &str) -> &str {
    let example = description.find("`: ").unwrap_or(description.len());
    description[..example].rfind(". ").map_or(description, |end| &description[..=end])
}
