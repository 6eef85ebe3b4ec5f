//! Turns the rewrite of a call's text into edits of the user's files, and finds a place for its helpers.

use std::collections::BTreeMap;

use super::translation::Translation;
use crate::toolkit::call::template::{Origin, Template};
use crate::toolkit::edit::quoting::single_quoted;
use crate::toolkit::edit::{Edit, FileEdit, cell};
use crate::toolkit::source::workspace::{FileId, Workspace};

/// The shell variables that hold a file's helpers, so that each is written once.
#[derive(Default)]
pub struct HelperVariables {
    /// By their code: each one's name, and its first helper's.
    names: BTreeMap<Vec<u8>, (String, &'static str)>,
}

impl HelperVariables {
    fn name(&mut self, code: &[u8], helper: &'static str, file: &[u8]) -> String {
        let stem = format!("dc_{}", helper.replace(' ', "_"));
        let is_taken = |name: &String| {
            self.names.values().any(|(known, _)| known == name)
                || file.windows(name.len()).any(|word| word == name.as_bytes())
        };
        let free = (1..)
            .map(|number| if number == 1 { stem.clone() } else { format!("{stem}_{number}") })
            .find(|name| !is_taken(name));
        self.names.entry(code.to_vec()).or_insert((free.unwrap_or(stem), helper)).0.clone()
    }

    /// Defines those that `is_used` at the top of the file, below its first line or its opening comment.
    pub fn definitions(&self, file: &[u8], is_used: impl Fn(&str) -> bool) -> Option<Edit> {
        let lines = || file.split_inclusive(|&byte| byte == b'\n');
        let is_comment =
            |line: &&[u8]| line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).starts_with(b"#");
        let comments = lines().take_while(is_comment).count();
        let has_heading =
            comments > 0 && lines().nth(comments).is_some_and(|line| line.trim_ascii().is_empty());
        let has_interpreter = file.starts_with(b"#!") || file.starts_with(b"\xef\xbb\xbf#");
        let above = if has_heading { comments + 1 } else { usize::from(has_interpreter) };
        let end =
            if lines().next().is_some_and(|line| line.ends_with(b"\r\n")) { "\r\n" } else { "\n" };
        let mut text = Vec::new();
        for (code, (name, helper)) in self.names.iter().filter(|(_, (name, _))| is_used(name)) {
            text.extend(
                format!(
                    "# dc macros for \"{helper}\", which not every dc has built in{end}{name}="
                )
                .bytes(),
            );
            text.extend(single_quoted(code.trim_ascii_end()));
            text.extend(end.bytes());
        }
        if text.is_empty() {
            return None;
        } else if has_heading {
            text.extend(end.bytes());
        }
        Some(Edit::insertion(lines().take(above).map(<[u8]>::len).sum(), text))
    }
}

/// The edits, and the variable that they use, if any. `None` if they cannot be written where they belong.
pub fn place(
    template: &Template,
    translation: &Translation,
    file: FileId,
    workspace: &Workspace,
    variables: Option<&mut HelperVariables>,
) -> Option<(Vec<FileEdit>, Option<String>)> {
    let Translation { edits, prelude, first_helper, .. } = translation;
    let mut placed = Vec::new();
    let mut variable = None;
    if template.command.is_some() && !prelude.is_empty() {
        // A file that others may use gets its own copy.
        let mut edited: Vec<usize> =
            edits.iter().filter_map(|edit| template.part_at(edit.span.start)).collect();
        edited.dedup();
        let is_written = |part: &usize| matches!(template.parts[*part].origin, Origin::Cells(_));
        for &part in edited.iter().filter(|part| !is_written(part)) {
            let Origin::File(named, _) = template.parts[part].origin else { continue };
            let bytes = &workspace.files[named].bytes;
            let first_line = bytes
                .split_inclusive(|&byte| byte == b'\n')
                .next()
                .filter(|line| line.starts_with(b"#!"));
            placed.push((
                named,
                Edit::insertion(
                    first_line.map_or(0, <[u8]>::len),
                    [prelude.trim_ascii_end(), b"\n"].concat(),
                ),
            ));
        }
        if edited.is_empty() || edited.iter().any(is_written) {
            let mut written = template.parts.iter().filter_map(|part| {
                if let Origin::Cells(cells) = &part.origin { Some(cells) } else { None }
            });
            let (at, quoting) = written.find_map(|cells| cell::insertion_point(cells, 0))?;
            let named = variables.zip(*first_helper).filter(|_| quoting.variable("").is_some());
            variable = named.map(|(variables, helper)| {
                variables.name(prelude, helper, &workspace.files[file].bytes)
            });
            let text = variable
                .as_ref()
                .map_or_else(|| quoting.quote(prelude), |name| quoting.variable(name))?;
            // Straight after an opening quote, the variable goes before the quote.
            let before = &workspace.files[file].bytes[..at];
            placed.push(match text.strip_prefix(b"'") {
                Some(rest) if before.ends_with(b" '") => (file, Edit::new(at - 1..at, rest)),
                _ => (file, Edit::insertion(at, text)),
            });
        }
    }
    for edit in edits {
        for edit in template.place(edit, file)? {
            // `printf` can use its format more than once.
            if !placed.iter().rev().take(64).any(|known| *known == edit) {
                placed.push(edit);
            }
        }
    }
    Some((placed, variable))
}
