//! `dckit check`: what will not carry over from one dialect to another, found without a run.

use serde_json::{Value, json};

use super::analysis::{Analysis, analyse};
use super::differences::rules;
use super::files::script::Script;
use super::report::finding::{self, Finding};
use super::report::show::{self, BAD, GOOD, styled};
use super::verdict::Verdict;
use crate::dialect::Profile;

/// Says of each finding whether a rewrite deals with it.
pub type MarkMendable = fn(&Analysis, &Profile, &Profile, &mut [Finding]);

pub struct Check<'a> {
    script: &'a Script,
    from: &'a Profile,
    targets: Vec<(&'a Profile, Vec<Finding>)>,
}

pub fn check<'a>(
    script: &'a Script,
    from: &'a Profile,
    targets: &'a [Profile],
    extended_names: bool,
    mark_mendable: MarkMendable,
) -> Check<'a> {
    let analysis = analyse(&from.rules, &script.clean.text, extended_names, None);
    let examine = |to: &'a Profile| {
        let mut findings = rules::findings(&analysis, from, to);
        mark_mendable(&analysis, from, to, &mut findings);
        (to, findings)
    };
    Check { script, from, targets: targets.iter().map(examine).collect() }
}

fn errors(findings: &[Finding]) -> usize {
    findings.iter().filter(|finding| !finding.code.is_note()).count()
}

fn tally(findings: &[Finding]) -> String {
    format!(
        "{}, {}",
        show::count(errors(findings), "error"),
        show::count(findings.len() - errors(findings), "note")
    )
}

fn name(profile: &Profile) -> String {
    show::escape(profile.name().as_bytes())
}

impl Check<'_> {
    pub fn verdict(&self) -> Verdict {
        if self.targets.iter().any(|(_, findings)| errors(findings) > 0) {
            Verdict::Findings
        } else {
            Verdict::Clean
        }
    }

    /// A survey is an answer, not a complaint, unless the script is safe nowhere.
    pub fn survey_verdict(&self) -> Verdict {
        if self.safe_in().is_empty() { Verdict::Findings } else { Verdict::Clean }
    }

    fn safe_in(&self) -> Vec<String> {
        self.targets
            .iter()
            .filter(|(_, findings)| errors(findings) == 0)
            .map(|(to, _)| name(to))
            .collect()
    }

    /// Every finding, for the targets that were asked for.
    pub fn diagnostics(&self) -> String {
        let report = |(to, findings): &(&Profile, Vec<Finding>)| {
            let summary = format!(
                "{}: {} to {}: {}\n",
                self.script.name,
                name(self.from),
                name(to),
                tally(findings)
            );
            finding::render_all(findings, &self.script.name, &self.script.clean) + &summary
        };
        self.targets.iter().map(report).collect()
    }

    /// Where the script is safe. What is wrong in every dialect is shown in full.
    pub fn survey(&self) -> String {
        let is_everywhere = |finding: &&Finding| finding.code == finding::Code::PastedCharacter;
        let everywhere: Vec<Finding> = self
            .targets
            .iter()
            .take(1)
            .flat_map(|(_, findings)| findings)
            .filter(is_everywhere)
            .cloned()
            .collect();
        let mut text = finding::render_all(&everywhere, &self.script.name, &self.script.clean);
        let safe = self.safe_in();
        let places =
            if safe.is_empty() { styled(BAD, "no dialect") } else { styled(GOOD, safe.join(", ")) };
        text += &format!("{}: safe in {places}\n", self.script.name);
        for (to, findings) in self.targets.iter().filter(|(_, findings)| !findings.is_empty()) {
            text += &format!("  {}: {} (--to {0} shows them)\n", name(to), tally(findings));
        }
        text
    }

    pub fn json(&self) -> Value {
        let target = |(to, findings): &(&Profile, Vec<Finding>)| {
            let findings: Vec<_> =
                findings.iter().map(|finding| finding.json(&self.script.clean)).collect();
            json!({ "to": name(to), "findings": findings })
        };
        json!({
            "script": self.script.name,
            "from": name(self.from),
            "safe_in": self.safe_in(),
            "targets": self.targets.iter().map(target).collect::<Vec<_>>(),
        })
    }
}
