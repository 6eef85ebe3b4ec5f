//! Chooses the simplest rewrite of a dc script that is right.

use std::collections::BTreeSet;

use super::request::Request;
use super::rewrite::{self, Choices, Translation};
use super::verify::Baseline;
use crate::dialect::{Op, Stream};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Item, Premises, analyse};
use crate::toolkit::differences::migration::Migration;
use crate::toolkit::differences::{evidence, rules};
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::{Listing, Script};
use crate::toolkit::report::finding::{self, Code, Emulation, Finding};
use crate::toolkit::report::show::{self, BAD, GOOD, styled};
use crate::toolkit::verdict::Verdict;

pub struct Port {
    /// One for each of the script's files; `None` if it could not be ported.
    pub files: Option<Vec<Vec<u8>>>,
    pub findings: Vec<Finding>,
    /// What was renamed, what was verified and what could not be.
    pub remarks: Vec<String>,
}

type Emulations = BTreeSet<Emulation>;

pub fn port(script: &Script, request: &Request) -> Result<Port, ToolError> {
    port_checking(script, request, &|_| None)
}

/// `objection` is a further test of each attempt.
pub(super) fn port_checking(
    script: &Script,
    request: &Request,
    objection: &dyn Fn(&[u8]) -> Option<Finding>,
) -> Result<Port, ToolError> {
    let baseline = Baseline::record(script, request);
    let premises = Premises {
        extended_names: request.conditions.extended_names,
        observed: Some(&baseline.home.observed),
        holes: request.holes.unwrap_or_default(),
    };
    let analysis = analyse(&request.route.from.rules, &script.clean.text, premises);
    let migration = Migration::new(&analysis, request.route);
    let is_decided = baseline.home.is_whole(&analysis) && premises.holes.is_empty();
    let is_open = |offset: usize| !is_decided || analysis.site_at(offset).in_library;
    let starts: Vec<usize> = script.clean.files.iter().skip(1).map(|(_, start)| *start).collect();
    let idle = if baseline.home.stands_alone(&analysis) && premises.holes.is_empty() {
        idle_commands(&migration, &baseline)
    } else {
        BTreeSet::new()
    };
    let is_verifiable = !baseline.lacks_context(&analysis);
    let attempt = |emulations: &Emulations| {
        let choices = Choices {
            emulations: emulations.clone(),
            reserved: request.reserved.to_vec(),
            idle: idle.clone(),
            is_inline: request.holes.is_some(),
        };
        let mut translation = rewrite::translate(&migration, &choices, &starts);
        if translation.is_whole() {
            let text = translation.files.concat();
            translation.findings.extend(
                is_verifiable
                    .then(|| baseline.difference(&text))
                    .flatten()
                    .or_else(|| objection(&text)),
            );
        }
        translation
    };
    // Where no run can decide, a difference is emulated without waiting for one to show it.
    let (mut useful, mut prudent) = (Emulations::new(), Emulations::new());
    for (item, emulation) in analysis
        .items()
        .flat_map(|item| migration.emulations(item).map(move |emulation| (item, emulation)))
    {
        useful.insert(emulation);
        prudent.extend(
            (request.exact || is_open(item.offset()) && !emulation.is_seldom_needed())
                .then_some(emulation),
        );
    }
    let (emulations, mut translation) = fewest_emulations(&prudent, &useful, attempt);
    if translation.is_whole() && is_verifiable {
        translation.findings.extend(baseline.real_difference(&translation.files.concat())?);
    }
    let (is_whole, mut remarks) = (translation.is_whole(), Vec::new());
    if is_whole {
        let mut notes = rules::findings(&migration);
        notes.retain(|note| {
            let is_left = note
                .emulation
                .map_or(note.code == Code::NearLimit, |emulation| !emulations.contains(&emulation));
            is_left && is_open(note.span.start) || note.code == Code::Unexamined
        });
        let with_advice = |note: Finding| {
            if note.emulation.is_some() {
                note.help("no run showed a difference here; --exact adds a helper all the same")
            } else {
                note
            }
        };
        translation.findings.extend(notes.into_iter().map(with_advice));
        let renamed = |(name, byte): &(Vec<u8>, u8)| {
            format!("register \"{}\" is now `{}`", show::escape(name), show::escape(&[*byte]))
        };
        remarks.extend(translation.renamed.iter().map(renamed));
        let taken: Vec<String> =
            translation.taken.iter().map(|&byte| show::escape(&[byte])).collect();
        remarks
            .extend((!taken.is_empty()).then(|| format!("registers taken: {}", taken.join(" "))));
        remarks.extend(baseline.coverage(&analysis));
    }
    translation.findings.sort_by_key(|finding| finding.span.start);
    Ok(Port {
        files: is_whole.then_some(translation.files),
        findings: translation.findings,
        remarks,
    })
}

/// The top level's commands that change nothing for want of operands, where the target would stop
/// at that or say so among the results.
fn idle_commands(migration: &Migration, baseline: &Baseline) -> BTreeSet<usize> {
    let (from, to) = (&migration.from.errors, migration.to);
    let is_idle = |item: &Item| {
        let changes = |op: Op| {
            op.relation().is_some()
                || [&from.short_stack_loses, &from.short_stack_negates, &from.short_stack_zeroes]
                    .iter()
                    .any(|ops| ops.contains(&op))
        };
        let never_had_operands = baseline
            .home
            .observed
            .sightings
            .get(&item.offset())
            .is_some_and(|seen| !seen.had_operands);
        never_had_operands
            && matches!(item.kind(), Kind::Command(op) | Kind::Register(op, _) if !changes(op))
            && !item.text().iter().any(|byte| b"[]\\".contains(byte))
    };
    let minds = !from.end_run
        && (to.errors.end_run
            || to.reporting.stream == Stream::Stdout
                && migration.from.reporting.stream != Stream::Stdout);
    migration.analysis.code[&None]
        .items()
        .filter(|_| minds)
        .filter(is_idle)
        .map(Item::offset)
        .collect()
}

/// Tries the prudent ones, then each other with them, then all less those that turn out not to matter.
fn fewest_emulations(
    prudent: &Emulations,
    useful: &Emulations,
    attempt: impl Fn(&Emulations) -> Translation,
) -> (Emulations, Translation) {
    let first = attempt(prudent);
    let can_improve = first
        .findings
        .iter()
        .any(|finding| matches!(finding.code, Code::ValuesDiffer | Code::Defect));
    if !can_improve {
        return (prudent.clone(), first);
    }
    let working = |emulations: Emulations| {
        Some(attempt(&emulations)).filter(Translation::is_whole).map(|found| (emulations, found))
    };
    let others: Vec<Emulation> = useful.difference(prudent).copied().collect();
    if let Some(found) = others.iter().find_map(|&emulation| working(prudent | &[emulation].into()))
    {
        return found;
    }
    let Some(mut best) = (others.len() > 1).then(|| working(useful.clone())).flatten() else {
        return (prudent.clone(), first);
    };
    for emulation in others {
        let fewer = &best.0 - &[emulation].into();
        best = (fewer.len() > prudent.len() + 1).then(|| working(fewer)).flatten().unwrap_or(best);
    }
    best
}

/// Tells `check` which of its findings a rewrite deals with.
pub fn mark_mendable(migration: &Migration, findings: &mut [Finding]) {
    if findings.is_empty() {
        return;
    }
    let choices = Choices {
        emulations: findings.iter().filter_map(|finding| finding.emulation).collect(),
        ..Choices::default()
    };
    let translation = rewrite::translate(migration, &choices, &[]);
    let is_shielded =
        evidence::saved_form(migration, &Script::new("port", translation.files.concat()))
            .is_empty();
    // A finding can start at a command's literal, so the two are matched by where they end.
    let left: BTreeSet<usize> =
        translation.findings.iter().map(|finding| finding.span.end).collect();
    for finding in findings.iter_mut().filter(|finding| finding.mendable.is_none()) {
        finding.mendable = match finding.code {
            _ if left.contains(&finding.span.end) => Some(false),
            Code::NotACommand | Code::Unexamined | Code::NearLimit => Some(false),
            _ if finding.emulation.is_some() => Some(true),
            Code::Defect if !is_shielded => Some(false),
            // Only trying it can tell.
            Code::Defect
            | Code::OtherValues
            | Code::PossibleDefect
            | Code::Arithmetic
            | Code::Registers => None,
            _ => Some(true),
        };
    }
}

impl Port {
    pub fn verdict(&self) -> Verdict {
        if self.files.is_some() && self.findings.iter().all(|finding| finding.code.is_note()) {
            Verdict::Clean
        } else {
            Verdict::Findings
        }
    }

    pub fn report(&self, name: &str, listing: &Listing) -> String {
        let mut text = finding::render_all(&self.findings, listing);
        self.remarks.iter().for_each(|remark| text += &format!("{remark}\n"));
        let verdict = match (self.verdict(), &self.files) {
            (Verdict::Clean, _) => styled(GOOD, "ported"),
            (_, Some(_)) => styled(BAD, "ported only in part"),
            (_, None) => styled(BAD, "not ported"),
        };
        text + &format!("{name}: {verdict}\n")
    }
}
