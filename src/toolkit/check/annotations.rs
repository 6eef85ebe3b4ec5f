//! A check's findings as other programs want them: one for each place, whatever the number of targets.

use std::collections::BTreeMap;

use super::Check;
use crate::syntax::Span;
use crate::toolkit::edit::FileEdit;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::script::{Listing, Place};
use crate::toolkit::source::workspace::Workspace;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub struct Region {
    pub path: Vec<u8>,
    pub start: Place,
    /// Just past it.
    pub end: Place,
}

pub struct Annotation {
    pub code: Code,
    pub region: Region,
    /// A line for each distinct thing that is said, and then the help.
    pub message: String,
    /// Regions and their replacements, to be applied together.
    pub edits: Vec<(Region, String)>,
}

/// What there is to say of a whole file.
pub struct Remark {
    pub path: Option<Vec<u8>>,
    pub message: String,
    pub is_trouble: bool,
}

fn region(listing: &Listing, paths: &[Vec<u8>], span: &Span) -> Region {
    let place = |offset: usize| {
        let mut place = listing.place(offset.min(listing.text.len()));
        if place.line == 1 && place.column > 1 && listing.text.starts_with(BYTE_ORDER_MARK) {
            place.column -= 1;
        }
        place
    };
    let start = place(span.start);
    let end = Some(place(span.end)).filter(|end| end.file == start.file).unwrap_or(start);
    Region { path: paths[start.file].clone(), start, end }
}

/// `paths` are those of the files that make the script.
pub fn annotations(
    check: &Check,
    file: &ExaminedFile,
    workspace: &Workspace,
    paths: &[Vec<u8>],
) -> Vec<Annotation> {
    let mut places = check.places();
    places.sort_by_key(|finding| finding.span.start);
    // A call's edits are right only together, so its first error carries them all.
    let mut first_errors = BTreeMap::new();
    for index in (0..places.len()).filter(|&index| places[index].is_error()).collect::<Vec<_>>() {
        let edits = std::mem::take(&mut places[index].edits);
        if !edits.is_empty() {
            let first = *first_errors.entry(places[index].call).or_insert(index);
            let known = &mut places[first].edits;
            known
                .extend(edits.into_iter().filter(|edit| !known.contains(edit)).collect::<Vec<_>>());
        }
    }
    // A dc script's edits are of its decoded text, whose lines end in LF alone.
    let saved = &workspace.files[file.file].bytes;
    let has_crlf = saved.windows(2).any(|pair| pair == b"\r\n");
    let line_end = if file.script.is_some() && has_crlf { "\r\n" } else { "\n" };
    let replacement = |(id, edit): &FileEdit| {
        let text = str::from_utf8(&edit.text).ok()?;
        if *id == file.file {
            return Some((region(&check.listing, paths, &edit.span), text.replace('\n', line_end)));
        }
        let named = &workspace.files[*id];
        let paths = std::slice::from_ref(&named.path);
        Some((region(&named.listing(), paths, &edit.span), text.to_owned()))
    };
    let annotation = |finding: &Finding| {
        let lines = [&finding.message].into_iter().chain(&finding.notes).chain(&finding.help);
        Annotation {
            code: finding.code,
            region: region(&check.listing, paths, &finding.span),
            message: lines.cloned().collect::<Vec<_>>().join("\n"),
            edits: finding.edits.iter().map(replacement).collect::<Option<_>>().unwrap_or_default(),
        }
    };
    places.iter().map(annotation).collect()
}
