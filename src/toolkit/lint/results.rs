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
    /// The first run whose output passes the test, as words to go before a sentence. Its values are the
    /// script's own or everyday ones, unless `takes_extremes`.
    fn run_that_prints(&self, takes_extremes: bool, test: fn(&[u8]) -> bool) -> Option<String> {
        let is_likely = |run: &&SampleRun| match run.likelihood {
            Likelihood::Certain => true,
            Likelihood::Ordinary if run.values.iter().all(|value| value.len() <= 5) => true,
            likelihood => takes_extremes && likelihood <= Likelihood::Extreme,
        };
        let run = self.runs.iter().filter(is_likely).find(|run| test(output(run)))?;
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
    fn unwrapping(&self, finding: Finding) -> Finding {
        let Some(command) = &self.template.command else { return finding };
        // `tr` serves every dc, but would join several values, or those of a function's other callers.
        let is_one_value =
            |run: &SampleRun| !run.reference.outcome.values.trim_ascii().contains(&b'\n');
        let can_join = self.runs.iter().all(is_one_value)
            && command.capture.is_some_and(|start| start < command.span.start);
        let (at, code, help) = match can_join {
            true => (command.end, r" | tr -d '\\\n'", r"pass it through `tr -d '\\\n'`"),
            false => (
                command.span.start,
                "DC_LINE_LENGTH=0 ",
                "make it with `DC_LINE_LENGTH=0 dc`, which OpenBSD's dc does not heed",
            ),
        };
        let edit = command
            .quoting
            .shell_code(code.as_bytes())
            .map(|code| (self.file, Edit::insertion(at, code)));
        Finding { edits: Vec::from_iter(edit), ..finding.help(help) }
    }

    /// Whether it prints in base 2, where even a number of 21 decimal digits is too long for a line.
    fn prints_binary(&self) -> bool {
        self.analysis
            .items()
            .any(|item| item.op() == Some(Op::SetOutputBase) && self.analysis.site(item).top.is(2))
    }

    /// Whether the value of this cell is read in base 16, by a dc that has no lower-case digits.
    fn reads_capitals(&self, cell: &Cell) -> bool {
        let is_at_cell = |offset: usize| {
            self.template
                .locate(&(offset..offset + 1))
                .is_some_and(|(span, _)| span.start == cell.span.start)
        };
        !self.home.rules.syntax.lowercase_digits
            && self.template.holes.iter().any(|hole| {
                is_at_cell(hole.offset)
                    && self.analysis.site_at(hole.offset).parameters.input_base.is(16)
            })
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
        let wraps = call.run_that_prints(call.prints_binary(), is_wrapped).filter(|_| is_captured);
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
                makers.clone().find_map(|maker| Some((maker, maker.run_that_prints(false, test)?)))
            };
            let finding = |code, message| Finding::new(code, cell.span.clone(), message);
            if let Some((_, label)) =
                maker_of(|output| output.starts_with(b"-")).filter(|_| !unknown.may_be_negative)
            {
                let message = format!(
                    "`{name}` is a result of dc's; {label}that is negative, and dc cannot read the `-` that it prints"
                );
                findings.push(translating(
                    finding(Code::ResultFedBack, message),
                    call,
                    cell,
                    "- _",
                ));
            } else if unknown.is_difference {
                let message = format!(
                    "`{name}` is a difference, and if it is negative, dc will take its `-` for a subtraction"
                );
                findings.push(translating(finding(Code::MinusSign, message), call, cell, "- _"));
            } else if unknown.is_lower_case && call.reads_capitals(cell) {
                let message = format!(
                    "`{name}` has hexadecimal digits in lower case, which dc takes for commands"
                );
                findings.push(translating(
                    finding(Code::ForeignNumber, message),
                    call,
                    cell,
                    "a-f A-F",
                ));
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

/// A finding with the remedy that passes a cell's value through `tr`, with these sets.
fn translating(mut finding: Finding, call: &Examination, cell: &Cell, sets: &str) -> Finding {
    let name = cell.unknown.as_ref().map_or("", |unknown| &unknown.name);
    let code = |text: &str| cell.quoting.shell_code(text.as_bytes());
    // A conversion of printf's is no word that `echo` could be given.
    let pieces =
        code("$(echo ").zip(code(&format!(" | tr {sets})"))).filter(|_| !name.starts_with('%'));
    let edits = pieces.into_iter().flat_map(|(before, after)| {
        [Edit::insertion(cell.span.start, before), Edit::insertion(cell.span.end, after)]
    });
    finding.edits = edits.map(|edit| (call.file, edit)).collect();
    finding.help(format!("pass it through `tr {sets}`"))
}
