//! Takes the calls of dc out of a file: a dc script is one, and a shell script or a Makefile may have many.

mod makefile;
mod shell;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::dialect::Rules;
use crate::toolkit::call::template::Template;
use crate::toolkit::call::{Destination, Observer};
use crate::toolkit::edit::cell::Cell;
use crate::toolkit::edit::quoting::Quoting;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::language::{Language, interpreter, mentions_of_dc};
use crate::toolkit::source::workspace::{File, FileId, Workspace, check_size};
use makefile::Makefile;
use shell::{Failure, Flavour, Reader};

#[derive(Default)]
pub struct Extraction {
    /// A call that can be made in several ways, as one in a function can, is here once for each.
    pub calls: Vec<Template>,
    /// Why the file could not be read whole. Such a file is never rewritten.
    pub flaw: Option<Finding>,
}

/// For a shell script or a Makefile. `rules` are those of the dc that it was written for.
pub fn extract(
    workspace: &mut Workspace,
    file: FileId,
    language: Language,
    rules: &Rules,
) -> Result<Extraction, ToolError> {
    let own = workspace.files[file].clone();
    if let Some(flaw) = wrong_encoding(&own.bytes) {
        let narrowed: Vec<u8> = own.bytes.iter().copied().filter(|&byte| byte != 0).collect();
        let has_calls = mentions_of_dc(&narrowed).next().is_some();
        return Ok(Extraction { flaw: has_calls.then_some(flaw), ..Extraction::default() });
    } else if mentions_of_dc(&own.bytes).next().is_none() {
        return Ok(Extraction::default());
    }
    check_size(own.bytes.len()).map_err(|cause| ToolError::File(own.name(), cause))?;
    let cells = cells(
        &own.bytes,
        Quoting { in_makefile: language == Language::Make, ..Quoting::default() },
    );
    let observer = Observer { sees_layout: true, sees_status: true, ..Observer::default() };
    let mut reader =
        Reader { file, rules, flavour: flavour(&own), nesting: 0, exits_on_error: false };
    let mut extraction = Extraction::default();
    let mut failure = None;
    if language == Language::Make {
        let makefile = Makefile::new(&cells);
        let exports = makefile.exports();
        reader.flavour =
            if makefile.shell().ends_with(b"bash") { Flavour::Bash } else { Flavour::Posix };
        reader.exits_on_error = makefile.sets_shell_flags() || makefile.has_target(".POSIX");
        let joined_lines = makefile
            .has_target(".ONESHELL")
            .then(|| "`.ONESHELL` joins the lines of a recipe".to_owned());
        let mut read = BTreeSet::new();
        let has_dc = |code: &makefile::Code| {
            let names = code
                .cells
                .iter()
                .filter_map(|cell| cell.unknown.as_ref())
                .any(|unknown| unknown.name.contains("DC"));
            names
                || mentions_of_dc(&crate::toolkit::edit::cell::bytes(&code.cells)).next().is_some()
        };
        for code in makefile.code().into_iter().filter(has_dc) {
            read.extend(code.cells.iter().filter(|cell| cell.is(b'd')).map(|cell| cell.span.start));
            let observer = match code.is_captured {
                true => Observer {
                    output: Destination::Captured,
                    drops_final_newlines: true,
                    sees_status: false,
                    ..observer
                },
                false => Observer { sees_status: !code.ignores_status, ..observer },
            };
            let reading = reader.read(&code.cells, observer, workspace);
            failure = failure.or(reading.failure);
            for mut call in reading.calls {
                call.gap = joined_lines
                    .clone()
                    .filter(|_| !code.is_captured)
                    .or(call.gap)
                    .or(code.gap.clone());
                call.command
                    .iter_mut()
                    .for_each(|command| command.can_be_piped &= !makefile.sets_shell_flags());
                for (name, value) in &exports {
                    call.base.variables.entry(name.clone()).or_insert_with(|| value.clone());
                }
                extraction.calls.push(call);
            }
        }
        let unread = |name| {
            Template::unexamined(
                name,
                "make puts its command together in a way that dckit does not follow",
            )
        };
        extraction.calls.extend(makefile.unread_names(&read).into_iter().map(unread));
    } else {
        let reading = reader.read(&cells, observer, workspace);
        extraction.calls = reading.calls;
        failure = reading.failure;
    }
    let flaw = |at: usize, cause: &str| {
        let message = format!("{cause}, so the file is checked only in part");
        Some(Finding::new(Code::Unexamined, at..at + 1, message))
    };
    match failure {
        Some(Failure::TooDeep(at)) => {
            let cause = format!(
                "line {}: nested deeper than the {} levels that dckit reads",
                own.listing().place(at).line,
                shell::DEEPEST
            );
            return Err(ToolError::File(own.name(), cause));
        }
        Some(Failure::Syntax(at)) => {
            extraction.flaw = flaw(at, "the shell code here could not be parsed")
        }
        Some(Failure::OpenQuote(at)) => extraction.flaw = flaw(at, "this quote is never closed"),
        None => {}
    }
    Ok(extraction)
}

/// A cell for each byte, but for a byte-order mark and the CR of each CR LF.
fn cells(bytes: &Rc<[u8]>, quoting: Quoting) -> Vec<Cell> {
    let start = if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    let cell = |at: usize| {
        let ends_pair = bytes[..=at].ends_with(b"\r\n");
        Cell::new(bytes[at], at - usize::from(ends_pair)..at + 1, quoting)
    };
    (start..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(cell).collect()
}

fn flavour(file: &File) -> Flavour {
    let name = interpreter(&file.bytes).map_or_else(
        || file.name().rsplit('.').next().unwrap_or_default().to_lowercase(),
        |(name, _)| name,
    );
    if name.starts_with("bash") || name == "bats" {
        Flavour::Bash
    } else if name.starts_with("zsh") {
        Flavour::Zsh
    } else {
        Flavour::Posix
    }
}

fn wrong_encoding(bytes: &[u8]) -> Option<Finding> {
    let is_wide = bytes.iter().take(8).any(|&byte| byte == 0);
    let form = if is_wide {
        "is saved as UTF-16 or UTF-32"
    } else if !bytes.contains(&b'\n') && bytes.trim_ascii_end().contains(&b'\r') {
        "ends its lines with CR alone"
    } else {
        return None;
    };
    let finding =
        Finding::new(Code::Blank, 0..1, format!("this file {form}, which no shell reads"));
    Some(finding.help("save it as UTF-8 with LF line ends"))
}
