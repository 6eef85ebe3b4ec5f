//! Follows what one call prints into a variable, and from there into another call.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::examination::{Examination, Trial};
use super::samples::Likelihood;
use crate::toolkit::call::template::{Command, Origin, Template};
use crate::toolkit::edit::Edit;
use crate::toolkit::edit::cell::{Cell, Unknown};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::FileId;

/// What the calls in one command substitution were seen to print.
struct Printed {
    /// Plain numbers, from the script's own values.
    examples: Vec<Vec<u8>>,
    /// And from values that only stand in for them.
    likely_values: Vec<Vec<u8>>,
    is_whole: bool,
    /// It prints nothing else.
    is_closed: bool,
    /// An account of a run that printed a `-`, and of one that wrapped.
    negative: Option<String>,
    wrapped: Option<String>,
    command: Command,
}

pub struct Results {
    file: FileId,
    /// By where the substitution starts.
    printed: BTreeMap<usize, Printed>,
}

fn is_wrapped(printed: &[u8]) -> bool {
    printed.windows(2).any(|pair| pair == b"\\\n")
}

impl Results {
    pub fn new(file: FileId) -> Self {
        Self { file, printed: BTreeMap::new() }
    }

    /// Notes what a call prints. Gives a finding if a variable gets a wrapped number from ordinary values.
    pub fn note(&mut self, call: &Examination) -> Option<Finding> {
        let command = call.template.command.as_ref()?;
        let is_exhaustive =
            call.runs_to_end() && call.template.unknowns.iter().all(|unknown| unknown.is_closed);
        let printed = self.printed.entry(command.capture?).or_insert_with(|| Printed {
            examples: Vec::new(),
            likely_values: Vec::new(),
            is_whole: true,
            is_closed: true,
            negative: None,
            wrapped: None,
            command: command.clone(),
        });
        printed.is_closed &= is_exhaustive;
        printed.is_whole &= call.runs_to_end();
        let mut wraps = None;
        for trial in call.trials.iter().filter(|trial| trial.likelihood < Likelihood::Unassumed) {
            let Trial { likelihood, reference, .. } = trial;
            let output = reference.outcome.transcript.stdout.trim_ascii();
            let is_plain = !output.is_empty()
                && output.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.');
            printed.is_whole &= !output.contains(&b'.');
            printed.is_closed &= is_plain;
            let is_likely = *likelihood <= Likelihood::Ordinary && output.len() > 1;
            if is_plain && is_exhaustive {
                printed.examples.push(output.to_vec());
            } else if is_plain && is_likely && printed.likely_values.len() < 3 {
                printed.likely_values.push(output.to_vec());
            } else if output.starts_with(b"-") {
                let account = || {
                    format!(
                        "{}it prints `{}`",
                        trial.label(&call.template),
                        show::excerpt(output, 20)
                    )
                };
                printed.negative.get_or_insert_with(account);
            }
            if is_wrapped(output) {
                printed.wrapped.get_or_insert_with(|| {
                    format!("{}it prints a number that wraps", trial.label(&call.template))
                });
                wraps = wraps.or((*likelihood <= Likelihood::Ordinary).then_some(trial));
            }
        }
        let message = format!(
            "{}the script captures a number that wraps, with a backslash and a newline in it",
            wraps?.label(&call.template)
        );
        Some(
            self.unwrapping(
                Finding::new(Code::WrappedResult, command.name.clone(), message),
                command,
            ),
        )
    }

    /// Adds what is known of earlier results to the unknowns that hold them.
    pub fn inform(&self, template: &mut Template) {
        for unknown in template
            .unknowns
            .iter_mut()
            .filter(|unknown| unknown.is_only_made && !unknown.makers.is_empty())
        {
            let Some(makers) = unknown
                .makers
                .iter()
                .map(|start| self.printed.get(start))
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let unknown = Rc::make_mut(unknown);
            unknown.examples.extend(
                makers.iter().flat_map(|printed| printed.examples.iter().cloned()).take(16),
            );
            unknown.likely_values = makers
                .iter()
                .flat_map(|printed| printed.likely_values.iter().cloned())
                .take(16)
                .collect();
            unknown.is_whole = makers.iter().all(|printed| printed.is_whole);
            unknown.is_closed =
                makers.iter().all(|printed| printed.is_closed) && !unknown.examples.is_empty();
        }
    }

    /// A finding for each value that a call is given in a form that dc cannot read.
    pub fn unreadable(&self, template: &Template) -> Vec<Finding> {
        let mut findings = Vec::new();
        for part in &template.parts {
            let Origin::Cells(cells) = &part.origin else { continue };
            for cell in cells {
                let Some(Unknown { name, makers, may_be_negative, is_difference, .. }) =
                    cell.unknown.as_deref()
                else {
                    continue;
                };
                let makers = || makers.iter().filter_map(|start| self.printed.get(start));
                if let Some(account) = makers()
                    .find_map(|printed| printed.negative.as_ref())
                    .filter(|_| !may_be_negative)
                {
                    let message = format!(
                        "`{name}` is a result of dc's, and dc cannot read the sign that it prints: {account}"
                    );
                    findings.push(self.respelling_sign(
                        Finding::new(Code::ResultFedBack, cell.span.clone(), message),
                        cell,
                    ));
                } else if *is_difference {
                    let message = format!(
                        "`{name}` is a difference, and if it is negative, dc will take its `-` for a subtraction"
                    );
                    findings.push(self.respelling_sign(
                        Finding::new(Code::MinusSign, cell.span.clone(), message),
                        cell,
                    ));
                }
                if let Some((account, printed)) =
                    makers().find_map(|printed| Some((printed.wrapped.as_ref()?, printed)))
                {
                    let message = format!(
                        "`{name}` is a result of dc's, and not every dc can read a wrapped number: {account}"
                    );
                    findings.push(self.unwrapping(
                        Finding::new(Code::ResultFedBack, cell.span.clone(), message),
                        &printed.command,
                    ));
                }
            }
        }
        findings
    }

    fn respelling_sign(&self, mut finding: Finding, cell: &Cell) -> Finding {
        let pieces =
            cell.quoting.shell_code(b"$(echo ").zip(cell.quoting.shell_code(b" | tr - _)"));
        if let Some((before, after)) = pieces {
            finding.edits = vec![
                (self.file, Edit::insertion(cell.span.start, before)),
                (self.file, Edit::insertion(cell.span.end, after)),
            ];
        }
        let name = cell.unknown.as_ref().map_or("", |unknown| &unknown.name);
        finding.help(format!("write `$(echo {name} | tr - _)`"))
    }

    fn unwrapping(&self, mut finding: Finding, maker: &Command) -> Finding {
        let setting = maker.quoting.shell_code(b"DC_LINE_LENGTH=0 ");
        finding
            .edits
            .extend(setting.map(|setting| (self.file, Edit::insertion(maker.span.start, setting))));
        finding.help("make it with `DC_LINE_LENGTH=0 dc`; for OpenBSD too, pass it through `tr -d '\\\\\\n'`")
    }
}
