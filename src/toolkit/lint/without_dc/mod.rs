//! `fix --without-dc`: replaces a call by the plainest form that prints the same.

mod awk;
mod bc;
mod calculation;
mod expansions;
mod extent;
mod infix;
mod labels;
mod length;
mod shell;

use crate::dialect::{DEFAULT_DIALECT, Op, Profile};
use crate::syntax::Span;
use crate::toolkit::call::Destination;
use crate::toolkit::call::template::Command;
use crate::toolkit::edit::Edit;

use crate::toolkit::judge::examination::Examination;
use crate::toolkit::profiles::targets::is_same_program;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::Route;

use calculation::{Action, Calculation, Id};
use expansions::Expansions;
use extent::Extent;

/// What does a call's work instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Tool {
    #[cfg_attr(feature = "cli", value(skip))]
    Shell,
    Bc,
    Awk,
}

/// The tool that replaces a call and the edits, or the reason why it stays. A call in a function has a reading
/// for each use. `earlier` edits have replaced the calls inside it, and the new edits cover those.
pub fn replace(
    readings: &[&Examination],
    file: &[u8],
    earlier: &[Edit],
    fallback: Tool,
) -> Result<(Tool, Vec<Edit>), String> {
    let with = |tool: Tool| {
        let each = readings.iter().map(|call| edits(call, file, earlier, tool));
        let mut all = each.collect::<Result<Vec<_>, _>>()?;
        all.dedup();
        match <[_; 1]>::try_from(all) {
            Ok([edits]) => Ok((tool, edits)),
            Err(_) => Err("no one text suits all its uses".to_owned()),
        }
    };
    with(Tool::Shell).or_else(|_| with(fallback))
}

fn edits(
    call: &Examination,
    file: &[u8],
    earlier: &[Edit],
    tool: Tool,
) -> Result<Vec<Edit>, String> {
    let template = &call.template;
    let command = template.command.as_ref().ok_or("it is a dc script")?;
    let extent = Extent::new(command, file);
    check_call(call, command, &extent)?;
    let expansions = Expansions::new(template, file, earlier)?;
    let calculation = Calculation::of(&call.analysis, &expansions)?;
    check_calculation(call, &calculation)?;

    // What is printed, with a NUL for each value.
    let (mut layout, mut prints) = (String::new(), Vec::new());
    for (id, step) in calculation.steps.iter().enumerate() {
        match &step.action {
            Action::Text(text) => layout += text,
            Action::Print(_) => {
                layout.push('\0');
                prints.push(id);
            }
            _ => {}
        }
    }
    if extent.substitution.is_some() {
        layout = layout.trim_end_matches('\n').to_owned() + "\n";
    }
    let capture = command.capture.filter(|_| extent.substitution.is_some() && layout == "\0\n");
    let is_unbroken = template.base.variables.contains_key("DC_LINE_LENGTH");
    let lines = |prints: &[Id]| match tool {
        Tool::Awk => awk::command(&calculation, prints),
        _ => bc::pipeline(&calculation, prints, is_unbroken),
    };
    let word = |print: Id| match tool {
        Tool::Shell => shell::expression(&calculation, print, capture)
            .filter(|_| calculation.comments.is_empty())
            .ok_or_else(String::new),
        _ => lines(&[print]).map(|command| format!("$({command})")),
    };

    let fill = |code: &str| expansions.fill(code, command.quoting);
    let code = match (tool, &extent.substitution) {
        _ if prints.is_empty() => return Err("it prints no number".to_owned()),
        _ if layout != "\0\n".repeat(prints.len()) || tool == Tool::Shell && prints.len() > 1 => {
            let words = prints.iter().map(|&print| word(print)).collect::<Result<_, _>>()?;
            labels::command(&layout, words)?
        }
        (Tool::Shell, Some([whole, _])) if !file[whole.clone()].contains(&b'\\') => {
            return Ok(vec![Edit::new(whole.clone(), fill(&word(prints[0])?)?)]);
        }
        (Tool::Shell, _) => format!("echo {}", word(prints[0])?),
        _ => lines(&prints)?,
    };
    Ok(extent.edits(fill(&code)?))
}

/// Whether all of the call is known, and stands in one place.
fn check_call(call: &Examination, command: &Command, extent: &Extent) -> Result<(), String> {
    let template = &call.template;
    let is_elsewhere = |span: &Span| !span.is_empty() && !extent.contains(span.start);
    let plain = ["", "-", "--", "-e", "--expression", "--expression=", "-f", "/dev/stdin"]
        .map(str::as_bytes);
    let has_options =
        template.delivery.arguments.iter().any(|own| !plain.contains(&&own.start[..]))
            || template.base.variables.iter().any(|(name, value)| {
                name.starts_with("DC_") && (name != "DC_LINE_LENGTH" || value != b"0")
            });
    let reason = match &template.gap {
        Some(gap) if !call.is_read_whole => gap,
        _ if template.has_old_operands() => {
            "it is written for an old BusyBox; `dckit fix` updates it first"
        }
        _ if template.program().trim_ascii().is_empty() => {
            "it tests for dc, and must change by hand"
        }
        _ if template.named_files().next().is_some() => "its text is in a file",
        _ if has_options => "it has an option or a variable of dc's own",
        _ if template.cells().any(|cell| is_elsewhere(&cell.span)) => {
            "some of its text is in a variable, or comes from a caller"
        }
        _ if !command.stands_alone || command.quoting.is_sealed => {
            "it is run by way of another command, or of a variable"
        }
        _ => return Ok(()),
    };
    Err(reason.to_owned())
}

/// Whether the call would do the same in bc, which calculates and prints as GNU dc does.
fn check_calculation(call: &Examination, calculation: &Calculation) -> Result<(), String> {
    let steps = &calculation.steps;
    let is_unknown = |id: Id| steps[id].operands().is_empty() && calculation.has_unknowns(id);
    let calculates = steps.iter().any(|step| step.operands().len() == 2);
    let hides_errors = call.template.base.observer.messages == Destination::Discarded;
    for step in steps {
        let (from, to) = (step.settings.input_base, step.settings.output_base);
        match step.action {
            Action::Binary(Op::Divide | Op::Remainder, _, divisor)
                if calculation
                    .constant(divisor)
                    .map_or(hides_errors && calculation.has_unknowns(divisor), |own| own == 0) =>
            {
                return Err("it may count on what dc prints after a division by zero".to_owned());
            }
            Action::Print(value) if is_unknown(value) && from.or(to).is_none() && !calculates => {
                return Err("it only prints a variable, which may hold dc code".to_owned());
            }
            _ => {}
        }
    }
    let gnu =
        Profile::built_in_named(DEFAULT_DIALECT).filter(|gnu| !is_same_program(gnu, call.home));
    let findings =
        gnu.map(|gnu| call.findings(&Route::new(call.home, &[gnu], call.extended_names)));
    let is_about_values = |found: &Finding| {
        !found.is_about_arguments
            && !matches!(
                found.code,
                Code::MissingCommand
                    | Code::OtherMeaning
                    | Code::Status
                    | Code::Control
                    | Code::Unexamined
            )
    };
    let difference = findings.into_iter().flatten().find(is_about_values);
    difference.map_or(Ok(()), |found| Err(format!("bc does as gnu does, and {}", found.message)))
}
