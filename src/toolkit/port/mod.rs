//! `dckit port`: rewrites a script for another dialect, and checks that it prints the same values.

mod helpers;
mod quits;
mod request;
mod rewrite;
mod survey;
#[cfg(test)]
mod tests;
mod verify;

use std::collections::BTreeSet;

use super::analysis::{Analysis, analyse};
use super::differences::migration::Migration;
use super::differences::rules;
use super::files::script::Script;
use super::report::finding::{self, Code, Emulation, Finding};
use super::report::show::{self, BAD, GOOD, styled};
use super::verdict::Verdict;
use crate::dialect::Profile;
use rewrite::Translation;
use verify::Baseline;

pub use request::{Input, Request};

const EMULATIONS: [Emulation; 6] = [
    Emulation::Power,
    Emulation::Root,
    Emulation::ZeroScale,
    Emulation::TypedFraction,
    Emulation::FractionDigits,
    Emulation::ShortStack,
];

pub struct Port {
    /// `None` if the script could not be ported.
    pub text: Option<Vec<u8>>,
    findings: Vec<Finding>,
    /// What was renamed, what was verified and what could not be.
    remarks: Vec<String>,
}

pub fn port(script: &Script, request: &Request) -> Port {
    let baseline = Baseline::record(script, request);
    let analysis = analyse(
        &request.from.rules,
        &script.clean.text,
        request.conditions.extended_names,
        Some(&baseline.observed),
    );
    let migration = Migration::new(&analysis, request.from, request.to);
    let attempt = |emulations: &BTreeSet<Emulation>| {
        let mut translation = rewrite::translate(&migration, request.to, emulations);
        if translation.is_whole() {
            translation.findings.extend(baseline.difference(
                &translation.text,
                request,
                &script.clean,
            ));
        }
        translation
    };
    let is_useful =
        |emulation: &Emulation| analysis.items().any(|item| migration.needs(*emulation, item));
    let useful: BTreeSet<Emulation> = EMULATIONS.into_iter().filter(is_useful).collect();
    let (emulations, mut translation) = if request.exact {
        (useful.clone(), attempt(&useful))
    } else {
        fewest_emulations(&useful, attempt)
    };

    let mut remarks = Vec::new();
    let is_whole = translation.is_whole();
    if is_whole {
        let is_open = |note: &Finding| {
            note.emulation.is_some_and(|emulation| !emulations.contains(&emulation))
        };
        let mut notes = rules::findings(&analysis, request.from, request.to);
        notes.retain(|note| is_open(note) || note.code == Code::Unexamined);
        let with_advice = |note: Finding| match note.emulation {
            Some(emulation) if useful.contains(&emulation) => {
                note.help("no run showed a difference here; --exact adds a helper all the same")
            }
            _ => note,
        };
        translation.findings.extend(notes.into_iter().map(with_advice));
        let renamed = |(name, byte): &(Vec<u8>, u8)| {
            format!("register \"{}\" is now `{}`", show::escape(name), show::escape(&[*byte]))
        };
        remarks.extend(translation.renamed.iter().map(renamed));
        remarks.extend(baseline.coverage(&analysis, &script.clean));
        if !request.exact
            && useful.difference(&emulations).any(|&emulation| emulation == Emulation::ZeroScale)
        {
            remarks.push(format!(
                "not emulated: in {} a result of zero has no scale; --exact adds a helper",
                migration.from_name
            ));
        }
    }
    translation.findings.sort_by_key(|finding| finding.span.start);
    Port { text: is_whole.then_some(translation.text), findings: translation.findings, remarks }
}

/// Tries none, then each alone, then all of them less those that turn out not to matter.
fn fewest_emulations(
    useful: &BTreeSet<Emulation>,
    attempt: impl Fn(&BTreeSet<Emulation>) -> Translation,
) -> (BTreeSet<Emulation>, Translation) {
    let plain = attempt(&BTreeSet::new());
    if !plain.findings.iter().any(|finding| finding.code == Code::ValuesDiffer) {
        return (BTreeSet::new(), plain);
    }
    let working = |emulations: BTreeSet<Emulation>| {
        Some(attempt(&emulations)).filter(Translation::is_whole).map(|found| (emulations, found))
    };
    if let Some(found) = useful.iter().find_map(|&emulation| working([emulation].into())) {
        return found;
    }
    let Some(mut best) = (useful.len() > 1).then(|| working(useful.clone())).flatten() else {
        return (BTreeSet::new(), plain);
    };
    for emulation in useful {
        let fewer: BTreeSet<Emulation> =
            best.0.iter().copied().filter(|kept| kept != emulation).collect();
        best = (fewer.len() > 1).then(|| working(fewer)).flatten().unwrap_or(best);
    }
    best
}

/// Tells `check` which of its findings a rewrite deals with.
pub fn mark_mendable(analysis: &Analysis, from: &Profile, to: &Profile, findings: &mut [Finding]) {
    if findings.is_empty() {
        return;
    }
    let migration = Migration::new(analysis, from, to);
    let left = rewrite::translate(&migration, to, &EMULATIONS.into()).findings;
    // A finding can start at a command's literal, so the two are matched by where they end.
    let left: BTreeSet<usize> = left.iter().map(|finding| finding.span.end).collect();
    for finding in findings {
        let has_no_helper = matches!(finding.code, Code::NotACommand | Code::Unexamined)
            || finding.emulation == Some(Emulation::ZeroScale)
                && from.rules.arithmetic.zero_keeps_scale;
        finding.mendable = Some(!has_no_helper && !left.contains(&finding.span.end));
    }
}

impl Port {
    pub fn verdict(&self) -> Verdict {
        if self.text.is_some() { Verdict::Clean } else { Verdict::Findings }
    }

    pub fn report(&self, script: &Script) -> String {
        let mut text = finding::render_all(&self.findings, &script.name, &script.clean);
        self.remarks.iter().for_each(|remark| text += &format!("{remark}\n"));
        let verdict =
            if self.text.is_some() { styled(GOOD, "ported") } else { styled(BAD, "not ported") };
        text + &format!("{}: {verdict}\n", script.name)
    }
}
