//! Follows what one call prints into a variable, and from there into another call.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::dialect::Op;
use crate::toolkit::call::template::Template;
use crate::toolkit::edit::Edit;
use crate::toolkit::edit::cell::Cell;
use crate::toolkit::judge::examination::{Examination, SampleRun};
use crate::toolkit::judge::samples::Likelihood;
use crate::toolkit::report::finding::{Code, Finding};

/// The calls whose output a command substitution takes whole, by where it starts.
pub struct Results<'r>(BTreeMap<usize, Vec<&'r Examination<'r>>>);

fn output<'r>(run: &'r SampleRun) -> &'r [u8] {
    run.reference.outcome.transcript.stdout.trim_ascii()
}

fn is_wrapped(output: &[u8]) -> bool {
    output.windows(2).any(|pair| pair == b"\\\n")
}

impl Examination<'_> {
    /// The first run within `reach` whose output passes the test, as words to go before a sentence.
    fn run_that_prints(&self, reach: Likelihood, test: fn(&[u8]) -> bool) -> Option<String> {
        let run = self.runs.iter().find(|run| run.likelihood <= reach && test(output(run)))?;
        Some(run.label(&self.template))
    }

    /// Whether reading shows that it prints only whole numbers.
    fn prints_whole_numbers(&self) -> bool {
        let printing = [Op::Print, Op::PrintInline, Op::PrintBytes, Op::PrintStack].map(Some);
        let mut printers = self.analysis.items().filter(|item| printing.contains(&item.op()));
        let is_whole = |item| {
            self.analysis.site(item).top.is_number()
                && !self.analysis.site(item).top.may_be_fraction()
        };
        self.template.gap.is_none() && printers.all(is_whole)
    }

    /// A finding with the remedy for a number that this call wraps.
    fn unwrapping(&self, mut finding: Finding) -> Finding {
        if let Some(command) = &self.template.command {
            let setting = command.quoting.shell_code(b"DC_LINE_LENGTH=0 ");
            finding.edits.extend(
                setting.map(|setting| (self.file, Edit::insertion(command.span.start, setting))),
            );
        }
        finding.help("make it with `DC_LINE_LENGTH=0 dc`; for OpenBSD too, pass it through `tr -d '\\\\\\n'`")
    }
}

impl<'r> Results<'r> {
    pub fn new(calls: impl Iterator<Item = &'r Examination<'r>>) -> Self {
        let mut results = BTreeMap::<_, Vec<_>>::new();
        for call in calls {
            let capture = call.template.command.as_ref().and_then(|command| command.capture);
            capture.inspect(|start| results.entry(*start).or_default().push(call));
        }
        Self(results)
    }

    /// Adds what is known of earlier results to the unknowns that hold them.
    pub fn inform(&self, template: &mut Template) {
        for unknown in template
            .unknowns
            .iter_mut()
            .filter(|unknown| unknown.is_only_made && !unknown.makers.is_empty())
        {
            let makers: Option<Vec<_>> =
                unknown.makers.iter().map(|start| self.0.get(start).cloned()).collect();
            let Some(makers) = makers.map(|makers| makers.concat()) else { continue };
            let proved = makers.iter().filter(|maker| maker.is_proved_by_runs());
            let printed: Vec<&[u8]> = proved
                .clone()
                .flat_map(|maker| &maker.runs)
                .filter(|run| run.likelihood == Likelihood::Certain)
                .map(output)
                .collect();
            let is_plain = |value: &&&[u8]| {
                !value.is_empty() && value.iter().all(|byte| b"0123456789.".contains(byte))
            };
            let unknown = Rc::make_mut(unknown);
            unknown.is_whole = makers.iter().all(|maker| maker.prints_whole_numbers());
            unknown.is_closed = proved.count() == makers.len()
                && printed.iter().filter(is_plain).take(16).count() == printed.len();
            unknown
                .examples
                .extend(printed.iter().filter(is_plain).take(16).map(|value| value.to_vec()));
        }
    }

    /// A finding for each result that wraps, and for each value that a call is given in a form that dc cannot read.
    pub fn mistakes(&self, call: &Examination) -> Vec<Finding> {
        let is_captured =
            call.template.command.as_ref().is_some_and(|command| command.capture.is_some());
        let wraps = call.run_that_prints(Likelihood::Ordinary, is_wrapped).filter(|_| is_captured);
        let message = |label| {
            format!(
                "{label}the script captures a number that wraps, with a backslash and a newline in it"
            )
        };
        let mut findings = Vec::from_iter(wraps.map(|label| {
            call.unwrapping(Finding::new(Code::WrappedResult, call.name(), message(label)))
        }));
        for (cell, unknown) in
            call.template.cells().filter_map(|cell| Some((cell, cell.unknown.as_ref()?)))
        {
            let name = &unknown.name;
            let makers = unknown.makers.iter().filter_map(|start| self.0.get(start)).flatten();
            let maker_of = |test| {
                makers.clone().find_map(|maker| {
                    Some((maker, maker.run_that_prints(Likelihood::Fraction, test)?))
                })
            };
            let finding = |code, message| Finding::new(code, cell.span.clone(), message);
            if let Some((_, label)) =
                maker_of(|output| output.starts_with(b"-")).filter(|_| !unknown.may_be_negative)
            {
                let message = format!(
                    "`{name}` is a result of dc's; {label}that is negative, and dc cannot read the `-` that it prints"
                );
                findings.push(respelling_sign(
                    finding(Code::ResultFedBack, message),
                    call,
                    cell,
                    name,
                ));
            } else if unknown.is_difference {
                let message = format!(
                    "`{name}` is a difference, and if it is negative, dc will take its `-` for a subtraction"
                );
                findings.push(respelling_sign(finding(Code::MinusSign, message), call, cell, name));
            }
            if let Some((maker, label)) = maker_of(is_wrapped) {
                let message = format!(
                    "`{name}` is a result of dc's; {label}that wraps, and not every dc can read a wrapped number"
                );
                findings.push(maker.unwrapping(finding(Code::ResultFedBack, message)));
            }
        }
        findings
    }
}

fn respelling_sign(mut finding: Finding, call: &Examination, cell: &Cell, name: &str) -> Finding {
    let pieces = cell.quoting.shell_code(b"$(echo ").zip(cell.quoting.shell_code(b" | tr - _)"));
    let edits = pieces.into_iter().flat_map(|(before, after)| {
        [Edit::insertion(cell.span.start, before), Edit::insertion(cell.span.end, after)]
    });
    finding.edits = edits.map(|edit| (call.file, edit)).collect();
    finding.help(format!("write `$(echo {name} | tr - _)`"))
}
