//! Puts what reading a call found together with what the judge's runs showed.

use super::examination::{Examination, Trial, with_input};
use super::migration::{Migration, Route};
use super::reading;
use super::samples::Likelihood;
use crate::dialect::{Defect, Profile};
use crate::machine::DefectHit;
use crate::syntax::Span;
use crate::toolkit::call::template::{Command, Template};
use crate::toolkit::call::{Call, Destination};
use crate::toolkit::edit::overlap;
use crate::toolkit::judge::arguments::{self, ArgumentDifference};
use crate::toolkit::judge::defects;
use crate::toolkit::judge::{Difference, Ruling};
use crate::toolkit::profiles::targets::{is_same_program, name};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::script::Script;

#[derive(Clone, Default)]
pub struct Findings {
    /// Their spans are in the template's text.
    pub in_text: Vec<Finding>,
    /// These are about the command, and their spans are in its file.
    pub at_command: Vec<Finding>,
}

impl Findings {
    pub fn all(&self) -> impl Iterator<Item = &Finding> {
        self.in_text.iter().chain(&self.at_command)
    }
}

/// One trial, judged under one target.
pub struct Hearing<'e> {
    pub trial: &'e Trial<'e>,
    pub to: &'e Profile,
    pub ruling: Ruling,
}

/// A way in which runs can go wrong. Each draws one finding.
#[derive(Clone, Copy, PartialEq)]
enum Symptom {
    Grave,
    Minor(Difference),
    Defect(DefectHit),
}

impl Hearing<'_> {
    fn symptoms(&self) -> impl Iterator<Item = Symptom> {
        let difference = self
            .ruling
            .difference
            .map(|found| if found.is_grave() { Symptom::Grave } else { Symptom::Minor(found) });
        self.ruling.defects.iter().map(|(hit, _)| Symptom::Defect(*hit)).chain(difference)
    }
}

impl<'a> Examination<'a> {
    /// The profiles to judge under. In a shell script, the source dialect means its real program.
    pub fn members<'e>(&'e self, route: &'e Route) -> impl Iterator<Item = &'e Profile> {
        let member =
            |to| if !self.is_script() && is_same_program(&route.from, to) { self.home } else { to };
        route.targets.members.iter().map(member)
    }

    /// Judges each trial under each target. `rewritten` is the template itself, or a rewrite of it.
    pub fn hear<'e>(&'e self, route: &'e Route, rewritten: &Template) -> Vec<Hearing<'e>> {
        let mut hearings = Vec::new();
        for trial in self.trials.iter().filter(|trial| trial.likelihood < Likelihood::Unassumed) {
            let call: Call = with_input(
                rewritten.fill(&trial.values, &[], &rewritten.delivery).unwrap_or_default(),
                trial.input,
            );
            hearings.extend(self.members(route).map(|to| Hearing {
                trial,
                to,
                ruling: trial.reference.judge(&call, to),
            }));
        }
        hearings
    }

    /// Whether some of the trials are enough to say that the call breaks: one with the script's own values,
    /// or half of the ordinary ones.
    pub fn is_typical(&self, likelihoods: impl Iterator<Item = Likelihood>) -> bool {
        let ordinary =
            self.trials.iter().filter(|trial| trial.likelihood <= Likelihood::Ordinary).count();
        let weight = |likelihood| match likelihood {
            Likelihood::Certain => ordinary,
            Likelihood::Ordinary => 2,
            _ => 0,
        };
        likelihoods.map(weight).sum::<usize>() >= ordinary.max(1)
    }

    /// The findings for a route with one target.
    pub fn findings(&self, route: &Route) -> Findings {
        let migration = Migration::new(&self.analysis, route);
        let [mut open, decided] = reading::findings(&migration, &self.decider());
        if let Some(command) = self.template.command.as_ref().filter(|_| self.trials.is_empty()) {
            open.retain(Finding::is_error);
            return Findings { in_text: open, at_command: self.unexamined(command, route) };
        }
        let hearings = self.hear(route, &self.template);
        let mut shown = self.shown(&hearings, false);
        if self.is_fragment() || self.starts_with_operands() {
            // What it was not given could change everything.
            shown
                .in_text
                .iter_mut()
                .filter(|finding| finding.is_error())
                .for_each(|finding| finding.code = Code::Control);
        }
        let is_grave =
            |hearing: &&Hearing| hearing.ruling.difference.is_some_and(Difference::is_grave);
        let differs = hearings
            .iter()
            .filter(is_grave)
            .any(|hearing| hearing.trial.likelihood <= Likelihood::Ordinary);
        // Where the runs decide, reading only says why.
        open.extend(decided.into_iter().filter(|finding| {
            let is_there = shown.in_text.iter().any(|shown| overlap(&shown.span, &finding.span));
            let is_always_told = matches!(finding.code, Code::PastedCharacter | Code::NotACommand);
            is_always_told
                || finding.code != Code::Unexamined && (is_there || differs && finding.is_error())
        }));
        let has_reason = !self.is_script() && open.iter().any(Finding::is_error);
        shown.in_text.retain(|finding| !(has_reason && finding.code == Code::DifferentOutput));
        let mut findings =
            Findings { in_text: merge(open, shown.in_text), at_command: shown.at_command };
        self.note_defect_left_behind(route, &mut findings);
        findings
    }

    /// Where the script's own dc printed a wrong answer, a target that gives the right one prints otherwise.
    fn note_defect_left_behind(&self, route: &Route, findings: &mut Findings) {
        let home = self.home;
        let is_left = |hit: &DefectHit| {
            let DefectHit::Defect(defect) = *hit else { return false };
            self.members(route).all(|to| !to.rules.has_defect(defect))
        };
        if !home.rules.defects.known.iter().any(|&defect| is_left(&DefectHit::Defect(defect))) {
            return;
        }
        for trial in self.trials.iter().filter(|trial| trial.likelihood <= Likelihood::Ordinary) {
            let ruling = trial.reference.judge(&trial.reference.call, home);
            let first = ruling.real.as_ref().and_then(|real| real.defects.first().copied());
            if let Some(hit) = first.filter(is_left) {
                let hearing = Hearing { trial, to: home, ruling };
                let mut own = Findings::default();
                self.tell(&hearing, Symptom::Defect(hit), false, false, &mut own);
                let help = format!("{} gives the right answer instead", route.targets.name);
                let explained = |finding| Finding { help: Some(help.clone()), ..finding };
                findings.in_text.extend(own.in_text.into_iter().map(explained));
                findings.in_text.sort_by_key(|finding| finding.span.start);
                return findings.at_command.extend(own.at_command.into_iter().map(explained));
            }
        }
    }

    /// The findings for a call that was not run.
    fn unexamined(&self, command: &Command, route: &Route) -> Vec<Finding> {
        if let Some(finding) = old_operands(command) {
            return vec![finding];
        }
        let outline = self.template.outline();
        let difference = self
            .members(route)
            .find_map(|to| arguments::difference([&outline; 2], [&self.home.rules, &to.rules]));
        let mut findings = Vec::from_iter(
            difference
                .map(|difference| self.about_arguments(command, &difference, &route.targets.name)),
        );
        if let Some(reason) = &self.template.gap {
            findings.push(Finding::new(
                Code::Unexamined,
                command.name.clone(),
                format!("this call is not examined: {reason}"),
            ));
        }
        findings
    }

    fn about_arguments(
        &self,
        command: &Command,
        difference: &ArgumentDifference,
        to: &str,
    ) -> Finding {
        let arguments = self.template.outline().arguments;
        let word = difference.word().and_then(|word| {
            command.words[arguments.iter().position(|known| known == word)?].clone()
        });
        let code = match difference {
            ArgumentDifference::SkipsInput if command.inherits_input => Code::Control,
            ArgumentDifference::IgnoredVariable(_) if self.trials.is_empty() => Code::Layout,
            _ => Code::Call,
        };
        let finding =
            Finding::new(code, word.unwrap_or(command.name.clone()), difference.describe(to));
        Finding { help: difference.help().map(str::to_owned), ..finding }
    }

    /// One finding for each way in which the runs went wrong, with the likeliest values that show it.
    /// The places in a rewrite's runs are not the template's, so there the command is pointed at.
    pub fn shown(&self, hearings: &[Hearing], is_rewritten: bool) -> Findings {
        let mut findings = Findings::default();
        let mut told = vec![
            Symptom::Defect(DefectHit::Defect(Defect::LinesInStrings));
            usize::from(self.is_script())
        ];
        let mut in_order: Vec<&Hearing> = hearings.iter().collect();
        in_order.sort_by_key(|hearing| hearing.trial.likelihood);
        for first in in_order {
            for symptom in first.symptoms() {
                if told.contains(&symptom) {
                    continue;
                }
                told.push(symptom);
                let alike = hearings.iter().filter(|other| {
                    std::ptr::eq(other.to, first.to) && other.symptoms().any(|own| own == symptom)
                });
                let is_typical = self.is_typical(alike.map(|hearing| hearing.trial.likelihood));
                self.tell(first, symptom, is_typical, is_rewritten, &mut findings);
            }
        }
        findings
    }

    fn tell(
        &self,
        hearing: &Hearing,
        symptom: Symptom,
        is_typical: bool,
        is_rewritten: bool,
        findings: &mut Findings,
    ) {
        let Hearing { trial, to, ruling } = hearing;
        let reference = &trial.reference;
        let command = self.template.command.as_ref();
        let is_captured = reference.call.observer.output == Destination::Captured;
        let code = match symptom {
            Symptom::Defect(hit) if hit.is_sure() && is_typical => Code::Defect,
            Symptom::Defect(_) => Code::PossibleDefect,
            Symptom::Grave if !is_typical => Code::Arithmetic,
            Symptom::Grave if ruling.difference == Some(Difference::Fails) => Code::Status,
            Symptom::Grave => Code::DifferentOutput,
            Symptom::Minor(Difference::ZeroDecimals) => Code::Printing,
            Symptom::Minor(Difference::Layout)
                if is_captured && trial.likelihood == Likelihood::Certain =>
            {
                Code::Call
            }
            Symptom::Minor(Difference::Layout)
                if is_captured || trial.likelihood <= Likelihood::Ordinary =>
            {
                Code::Layout
            }
            // Nobody is misled by where a very long number wraps on the screen.
            Symptom::Minor(Difference::Layout) => return,
            Symptom::Minor(_) => Code::Control,
        };
        let message = match (symptom, &ruling.arguments, command) {
            (Symptom::Defect(hit), ..) => ruling.describe_defect(hit, to),
            (_, Some(difference), Some(command))
                if !is_rewritten && (is_typical || code == Code::Layout) =>
            {
                let finding = self.about_arguments(command, difference, &name(to));
                return findings.at_command.push(if is_typical {
                    finding
                } else {
                    Finding { code, ..finding }
                });
            }
            _ => reference.describe(ruling, to),
        };
        let finding = Finding::new(code, 0..1, trial.label(&self.template) + &message);
        let span: Option<Span> = match (symptom, ruling.difference) {
            _ if is_rewritten => None,
            (Symptom::Defect(hit), _) => {
                ruling.defects.iter().find(|(met, _)| *met == hit).map(|(_, span)| span.clone())
            }
            (
                _,
                Some(
                    Difference::Layout
                    | Difference::Fails
                    | Difference::Succeeds
                    | Difference::Input,
                ),
            ) => None,
            (Symptom::Grave | Symptom::Minor(Difference::ZeroDecimals), _) => reference
                .divergence(to)
                .map(|divergence| divergence.span)
                .or(ruling.outcome.first_error.clone()),
            _ => reference.outcome.first_error.clone(),
        };
        let offset = self.template.offsets(&trial.values);
        match (span, command) {
            (Some(span), _) if !span.is_empty() => findings
                .in_text
                .push(Finding { span: offset(span.start)..offset(span.end - 1) + 1, ..finding }),
            (_, Some(command)) => {
                findings.at_command.push(Finding { span: command.name.clone(), ..finding })
            }
            _ => findings.in_text.push(finding),
        }
    }
}

/// Where reading and a run found something at one place, the two become one finding.
fn merge(mut read: Vec<Finding>, mut shown: Vec<Finding>) -> Vec<Finding> {
    shown.retain(|shown| {
        !read.iter().any(|read| read.is_error() && overlap(&read.span, &shown.span))
    });
    for finding in &mut shown {
        let is_defect =
            |finding: &Finding| matches!(finding.code, Code::Defect | Code::PossibleDefect);
        let is_reason = |read: &Finding| {
            overlap(&read.span, &finding.span)
                && read.code != Code::Unexamined
                && read.code != Code::NotACommand
        };
        let best = read
            .iter()
            .enumerate()
            .filter(|(_, read)| is_reason(read))
            .min_by_key(|(_, read)| is_defect(read) != is_defect(finding));
        if let Some((index, _)) = best {
            let reason = read.remove(index);
            if finding.code == Code::Arithmetic && !is_defect(&reason) {
                finding.code = reason.code;
            }
            finding.emulation = reason.emulation;
            // A defect that a run has shown is described already.
            let is_told = is_defect(finding) && is_defect(&reason)
                || finding.message.ends_with(&reason.message);
            finding.help = (!is_told).then_some(reason.message);
        }
        if finding.code == Code::DifferentOutput {
            finding.help.get_or_insert_with(|| "`dckit compare` shows both runs".to_owned());
        }
    }
    // A guess at a place is needless once a run has shown what happens there.
    read.retain(|read| {
        read.is_error()
            || read.code == Code::NotACommand
            || !shown.iter().any(|shown| shown.span == read.span)
    });
    read.extend(shown);
    read.sort_by_key(|finding| finding.span.start);
    read
}

fn old_operands(command: &Command) -> Option<Finding> {
    let mut text = String::new();
    for cell in command.old_operands.as_ref()? {
        text += &cell.unknown.as_ref().map_or_else(
            || crate::toolkit::source::show::escape(&[cell.byte]),
            |unknown| unknown.name.clone(),
        );
    }
    let quote = if text.contains(['$', '`']) { '"' } else { '\'' };
    let decimals = if text.contains('/') {
        "; it divided in floating point, so start with `4k` or the like to keep decimals"
    } else {
        ""
    };
    let message = "these operands are an expression only to BusyBox before 1.30: every dc now takes them for files";
    Some(
        Finding::new(Code::Call, command.name.start..command.span.end, message)
            .help(format!("write `dc -e {quote}{text}{quote}`{decimals}")),
    )
}

/// What is wrong with the way the script is saved, for a real program that decodes nothing.
pub fn saved_form(migration: &Migration, script: &Script) -> Vec<Finding> {
    let to = migration.to_name;
    let clean = &script.clean.text;
    let is_readable = |saved: &[u8]| {
        let has_returns_only = saved.iter().filter(|&&byte| byte != b'\r').eq(clean);
        has_returns_only
            && migration.is_blank_in_target(b'\r')
            && !migration
                .analysis
                .literals
                .values()
                .any(|literal| literal.uses.printed && literal.body.text.contains(&b'\n'))
    };
    let encoding = script.as_saved().filter(|saved| !is_readable(saved)).map(|saved| {
        let form = if saved.contains(&0) || saved.starts_with(b"\xef\xbb\xbf") {
            "a byte-order mark or wide characters"
        } else {
            "carriage returns"
        };
        let end = clean.iter().position(|&byte| byte == b'\n').unwrap_or(0);
        let finding = Finding::new(
            Code::Blank,
            end..end + 1,
            format!("this file is saved with {form}, which the real {to} does not pass over"),
        );
        Finding { mendable: Some(true), ..finding.help("save it as plain text with LF line ends") }
    });
    let damage = |start: usize| {
        // In a comment it matters only if it brings a bracket.
        let is_comment = migration
            .analysis
            .literals
            .get(&start)
            .is_some_and(|literal| literal.uses.is_comment());
        Finding::new(
            if is_comment { Code::PossibleDefect } else { Code::Defect },
            start..start + 1,
            DefectHit::Defect(Defect::LinesInStrings).describe(to),
        )
    };
    encoding
        .into_iter()
        .chain(defects::damaged_strings(migration.to, clean).into_iter().map(damage))
        .collect()
}
