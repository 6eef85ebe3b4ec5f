//! Ports the calls of dc in a shell script. Every other byte stays.

use std::path::Path;

use similar::{Algorithm, DiffOp};

use super::arguments::{self, Edit};
use super::request::Request;
use super::script::{Port, port_checking};
use crate::toolkit::differences::evidence;
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::{Listing, Script};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;
use crate::toolkit::running::defects;
use crate::toolkit::running::run::{self, Conditions};
use crate::toolkit::shell::program::{Program, ROUNDS};
use crate::toolkit::shell::text::{Cell, Quotes};
use crate::toolkit::shell::{self, ShellCall};

/// A program's bytes, with `None` for each unknown value.
type Shape = Vec<Option<u8>>;

struct Mended {
    edits: Vec<Edit>,
    shape: Shape,
    notes: Vec<Finding>,
    remark: String,
}

/// The result is given even if some calls could not be ported; those stay as they are, and are errors.
pub fn port_shell(
    file: &[u8],
    listing: &Listing,
    folder: &Path,
    request: &Request,
) -> Result<Port, ToolError> {
    let (found, route) = (shell::find(file), request.route);
    let (mut edits, mut findings, mut remarks) = (Vec::<Edit>::new(), Vec::new(), Vec::new());
    for (index, call) in found.calls.iter().enumerate() {
        let refusal = |reason: &str| {
            Finding::new(
                Code::Inexpressible,
                call.name.clone(),
                format!("this call is left as it is: {reason}"),
            )
        };
        let mended = match mend(call, file, folder, request)? {
            Ok(mended) => mended,
            Err((reason, causes)) => {
                findings.extend(causes.into_iter().chain([refusal(&reason)]));
                continue;
            }
        };
        let mut all: Vec<Edit> = edits
            .iter()
            .chain(mended.edits.iter().filter(|edit| !edits.contains(edit)))
            .cloned()
            .collect();
        all.sort_by_key(|(span, _)| (span.start, span.end));
        // The proof that the quoting is right: the shell's reading of the result is the port.
        let is_read_back = |text: Vec<u8>| {
            let again = shell::find(&text);
            let shape = |call: &ShellCall| {
                call.program(&route.to.rules, folder)
                    .cells
                    .iter()
                    .map(|cell| cell.byte)
                    .collect::<Shape>()
            };
            again.calls.len() == found.calls.len()
                && without_blanks(&shape(&again.calls[index])) == without_blanks(&mended.shape)
        };
        if !mended.edits.is_empty() && !apply(file, &all).is_some_and(is_read_back) {
            findings.push(refusal(
                "its port cannot be written in this place, or shares text with another call",
            ));
            continue;
        }
        edits = all;
        findings.extend(mended.notes);
        remarks.push(format!("{}: {}", listing.locate(call.name.start), mended.remark));
    }
    findings.extend(found.unparsed.map(|start| {
        Finding::new(
            Code::Unexamined,
            start..start + 1,
            "the shell code here could not be parsed, so a call may have been missed",
        )
    }));
    remarks.extend(found.calls.is_empty().then(|| "no call of dc was found".to_owned()));
    Ok(Port { files: apply(file, &edits).map(|text| vec![text]), findings, remarks })
}

/// Blanks may have been added around what was inserted.
fn without_blanks(shape: &Shape) -> Shape {
    shape.iter().copied().filter(|byte| !matches!(byte, Some(b' ' | b'\n'))).collect()
}

/// `None` if edits overlap. They are in order.
fn apply(file: &[u8], edits: &[Edit]) -> Option<Vec<u8>> {
    let (mut text, mut at) = (Vec::new(), 0);
    for (span, new) in edits {
        text.extend(file.get(at..span.start)?.iter().chain(new));
        at = span.end;
    }
    Some([&text, &file[at..]].concat())
}

/// The inner error says why the call stays, with any findings behind that.
fn mend(
    call: &ShellCall,
    file: &[u8],
    folder: &Path,
    request: &Request,
) -> Result<Result<Mended, (String, Vec<Finding>)>, ToolError> {
    let refuse = |reason: &str| Ok(Err((reason.to_owned(), Vec::new())));
    let route = request.route;
    if let Some(cells) = call.old_operands() {
        if !route.to.rules.options.contains_key("-e") {
            return refuse(
                "its operands are an expression only to old BusyBox, and the target has no -e",
            );
        }
        let Some(edit) = arguments::for_old_operands(call, &cells, file) else {
            return refuse(
                "old BusyBox worked its operands out in floating point; choose a precision, and write `dc -e`",
            );
        };
        let (shape, remark) = (
            cells.iter().map(|cell| cell.byte).collect(),
            "old BusyBox operands are now an expression, for whole numbers".to_owned(),
        );
        return Ok(Ok(Mended { edits: vec![edit], shape, notes: Vec::new(), remark }));
    }
    let program = call.program(&route.from.rules, folder);
    if let Some(reason) = &program.gap {
        return refuse(reason);
    }
    // Zeros that the text has nowhere else mark each value, so that it can be found again in the port.
    let zeros =
        program.cells.split(|cell| cell.byte != Some(b'0')).map(<[Cell]>::len).max().unwrap_or(0);
    let mark = "0".repeat(zeros + 3) + "3";
    let (text, holes, origins) = program.fill(&vec![&*mark; program.cells.len()]);
    let conditions = Conditions { extended_names: program.extended_names, ..request.conditions };
    let tried = std::cell::Cell::new(0);
    let objection = |ported: &[u8]| {
        tried.set(0);
        let shape = shape_of(ported, mark.as_bytes());
        (0..if holes.is_empty() { 0 } else { ROUNDS })
            .find_map(|round| sample(&program, &shape, round, file, request, &tried))
    };
    let ported = port_checking(
        &Script::new("call", text),
        &Request { holes: Some(&holes), conditions, ..*request },
        &objection,
    )?;
    let findings: Vec<Finding> = ported
        .findings
        .into_iter()
        .map(|finding| program.relocate(finding, &origins, call))
        .collect();
    let Some(text) = ported.files.map(|files| files.concat()) else {
        return Ok(Err(("its text could not be ported".to_owned(), findings)));
    };
    objection(&text);
    let shape = shape_of(&text, mark.as_bytes());
    let Some(mut edits) = text_edits(&program.cells, &shape) else {
        let is_in_file = !program.files.is_empty();
        return refuse(if is_in_file {
            "a file that it names needs porting first"
        } else {
            "its port cannot be written in this place"
        });
    };
    let Some(more) = arguments::mend(call, route, file, text.contains(&b'?')) else {
        return Ok(Err((
            "its arguments have no like in the target".to_owned(),
            call.objections(&call.sketch(), [&route.from.rules, route.invoked()], &route.to_name),
        )));
    };
    edits.extend(more);
    let done = if edits.is_empty() { "needs no change" } else { "rewritten" };
    let checked = match tried.get() {
        0 => ported
            .remarks
            .into_iter()
            .filter(|remark| remark.contains("verified"))
            .collect::<Vec<_>>()
            .join("; "),
        count => format!(
            "verified on dckit's {} with {} of values, assuming that {}",
            route.to_name,
            show::count(count, "set"),
            program.assumptions(file).join(" and ")
        ),
    };
    Ok(Ok(Mended { edits, shape, notes: findings, remark: format!("{done}; {checked}") }))
}

fn shape_of(mut text: &[u8], mark: &[u8]) -> Shape {
    let mut shape = Vec::new();
    while let [first, rest @ ..] = text {
        let after = text.strip_prefix(mark);
        shape.push(after.is_none().then_some(*first));
        text = after.unwrap_or(rest);
    }
    shape
}

/// How the port fails on one set of values. A set on which the original fails says nothing.
fn sample(
    program: &Program,
    shape: &Shape,
    round: usize,
    file: &[u8],
    request: &Request,
    tried: &std::cell::Cell<usize>,
) -> Option<Finding> {
    let (route, values) = (request.route, program.values(round, file));
    let conditions = Conditions {
        max_steps: 200_000,
        extended_names: program.extended_names,
        ..Conditions::DEFAULT
    };
    let home =
        run::run(&route.from.rules, &Script::new("call", program.fill(&values).0), conditions);
    if home.stopped.is_some()
        || home.fault.is_some()
        || !home.transcript.stderr.is_empty()
        || shape.contains(&Some(b'?'))
    {
        return None;
    }
    tried.set(tried.get() + 1);
    let mut unknowns = values.iter();
    let ported = Script::new(
        "port",
        shape
            .iter()
            .flat_map(|byte| {
                byte.map_or_else(
                    || unknowns.next().map_or(Vec::new(), |value| value.bytes().collect()),
                    |byte| vec![byte],
                )
            })
            .collect(),
    );
    let problem = route.targets().find_map(|to| {
        let (away, troubles) = defects::run_watching(
            &to.rules,
            &ported,
            Conditions { max_steps: 5_000_000, extended_names: false, ..conditions },
            false,
        );
        evidence::mismatch(&home, &away, &route.from_name, to)
            .map(|(problem, _)| problem)
            .or_else(|| Some(troubles.first()?.0.describe(&route.to_name)))
    })?;
    Some(Finding::new(
        Code::ValuesDiffer,
        0..1,
        format!("with {}, even when ported, {problem}", values.join(", ")),
    ))
}

/// The edits that turn these cells into `shape`, each quoted for its place.
fn text_edits(cells: &[Cell], shape: &Shape) -> Option<Vec<Edit>> {
    let old: Shape = cells.iter().map(|cell| cell.byte).collect();
    // Changes are found between one unknown value and the next, so that those stay where they are.
    let (mut edits, mut new_parts, mut start) = (Vec::new(), shape.split(Option::is_none), 0);
    for part in old.split(Option::is_none) {
        let (own, theirs) = (part, new_parts.next()?);
        for change in similar::capture_diff_slices(Algorithm::Myers, own, theirs)
            .into_iter()
            .filter(|change| !matches!(change, DiffOp::Equal { .. }))
        {
            let (gone, mut added) = (
                start + change.old_range().start..start + change.old_range().end,
                theirs[change.new_range()].iter().flatten().copied().collect::<Vec<u8>>(),
            );
            // A letter straight after `$name` would lengthen the name.
            if gone.start == start && start > 0 {
                added.insert(0, b' ');
            }
            edits.extend(edit(cells, gone, &added)?);
        }
        start += part.len() + 1;
    }
    new_parts.next().is_none().then_some(edits)
}

fn edit(cells: &[Cell], gone: std::ops::Range<usize>, added: &[u8]) -> Option<Vec<Edit>> {
    let is_open = |cell: &&Cell| cell.quoting.quotes != Quotes::Sealed;
    let is_between_words = |cell: &Cell| cell.span.is_empty() && cell.byte == Some(b' ');
    let removed: Vec<&Cell> =
        cells[gone.clone()].iter().filter(|cell| !is_between_words(cell)).collect();
    let mut edits: Vec<Edit> = removed
        .iter()
        .map(|cell| is_open(cell).then(|| (cell.span.clone(), Vec::new())))
        .collect::<Option<_>>()?;
    if let Some(first) = removed.first() {
        edits[0].1 = if added.is_empty() { Vec::new() } else { first.quoting.quote(added)? };
    } else if !added.is_empty() {
        let before = gone
            .start
            .checked_sub(1)
            .map(|index| &cells[index])
            .filter(is_open)
            .map(|cell| (cell, cell.span.end));
        let (cell, at) =
            before.or(cells.get(gone.end).filter(is_open).map(|cell| (cell, cell.span.start)))?;
        edits.push((at..at, cell.quoting.quote(added)?));
    }
    Some(edits)
}
