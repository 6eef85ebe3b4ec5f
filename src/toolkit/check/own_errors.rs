//! What is wrong with a script in its own dialect, whatever the target.

use crate::dialect::{Fault, Op};
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::call::Destination;
use crate::toolkit::judge::examination::Examination;
use crate::toolkit::judge::first_message;
use crate::toolkit::profiles::targets;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;

/// The first such error, or else a note on what the call expects of other code. Its place is in the call's file.
/// `libraries` is text that may run before the call.
pub fn own_error(call: &Examination, libraries: &[u8]) -> Option<Finding> {
    // A call that hides its errors, or reads them, expects some.
    let is_judged =
        call.is_read_whole && call.template.base.observer.messages == Destination::Shown;
    is_judged.then_some(())?;
    let error = open_string(call)
        .or_else(|| missing_macro(call, libraries))
        .or_else(|| failed_run(call))
        .or_else(|| expectation(call, libraries));
    error.map(|error| call.moved_to_file(error))
}

fn open_string(call: &Examination) -> Option<Finding> {
    let before_quit =
        call.analysis.code[&None].items().take_while(|item| item.op() != Some(Op::Quit));
    let last = before_quit.last().filter(|last| last.text().starts_with(b"["))?;
    let is_open = match last.kind() {
        Kind::String { body, .. } => body.end == last.extent().end,
        kind => matches!(kind, Kind::Malformed(_)),
    };
    let finding = Finding::new(
        Code::OwnError,
        last.offset()..last.offset() + 1,
        "this string is never closed",
    );
    (is_open && !call.analysis.runs_unknown_code)
        .then(|| finding.help("add its `]`; brackets inside a string must be in pairs too"))
}

/// Whether some string is followed by a command that stores it in the register.
fn stores_macro(text: &[u8], name: &[u8]) -> bool {
    text.split(|&byte| byte == b']').skip(1).any(|after| {
        let mut commands = after.iter().copied().skip_while(|byte| b"d \t\n".contains(byte));
        matches!(commands.next(), Some(b's' | b'S'))
            && commands.take(name.len()).eq(name.iter().copied())
    })
}

fn missing_macro(call: &Examination, libraries: &[u8]) -> Option<Finding> {
    let item = call.analysis.item_at(call.missing_macro?)?;
    let name = item.name()?;
    let reads_code = call.analysis.uses(Op::ReadLine) || !call.template.holes.is_empty();
    let prints = |item: Item| {
        matches!(item.op(), Some(Op::Print | Op::PrintInline | Op::PrintStack | Op::PrintBytes))
    };
    let is_library = call.is_library() && !call.analysis.code[&None].items().any(prints);
    let end = item.next().filter(|_| item.op() == Some(Op::Load)).unwrap_or(item);
    let message = format!("no macro is ever stored in register `{}`", show::escape(name.bytes()));
    let finding = Finding::new(Code::OwnError, item.offset()..end.span().end, message);
    (!reads_code && !is_library && !stores_macro(libraries, name.bytes()))
        .then(|| finding.help("if a library stores it, check the two together, or name that under `load` in dckit.toml"))
}

fn failed_run(call: &Examination) -> Option<Finding> {
    let varies = [Op::Random, Op::RandomBelow].into_iter().any(|op| call.analysis.uses(op));
    let is_sure = call.template.holes.is_empty() && !varies;
    let outcome =
        &call.runs.first().filter(|run| is_sure && run.input.is_none())?.reference.outcome;
    outcome.fault.filter(|fault| !fault.is_safety_limit() && *fault != Fault::CannotOpen)?;
    let (name, said) = (targets::name(call.home), first_message(outcome, call.home)?);
    let finding = Finding::new(
        Code::OwnError,
        outcome.first_error.clone()?,
        format!("this fails in {name} itself: `{said}`"),
    );
    Some(finding.help("`dc --explain-errors` shows the calls that lead here, and the stack"))
}

/// A library never runs its macros, so those that it lacks are found by reading.
fn expectation(call: &Examination, libraries: &[u8]) -> Option<Finding> {
    let lacking = |item: Item| {
        let is_call =
            item.op()?.calls() || item.op()? == Op::Load && item.next()?.op()? == Op::Execute;
        let name = item.name().filter(|_| is_call && !item.only_drops())?;
        let is_stored = call.analysis.names(&[Op::Store, Op::PushRegister], &name)
            || stores_macro(libraries, name.bytes());
        let message = format!(
            "this expects its caller to store a macro in register `{}`",
            show::escape(name.bytes())
        );
        (!is_stored).then(|| Finding::new(Code::Unexamined, item.span(), message))
    };
    call.expectation.clone().or_else(|| {
        call.analysis
            .items()
            .filter(|_| call.is_script())
            .find_map(lacking)
            .filter(|_| call.is_library())
    })
}
