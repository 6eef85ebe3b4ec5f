//! A check's findings as other programs want them: one for each place, whatever the number of targets.

use std::collections::BTreeMap;

use super::Check;
use crate::syntax::Span;
use crate::toolkit::edit::FileEdit;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::lint::migration::Route;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::mend::mend;
use crate::toolkit::rewrite::search::{Goal, Purpose};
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

/// `paths` are those of the files that make the script. With a route, which must include the source, each
/// call's first error gets the edits that `fix` would make to that call.
pub fn annotations(
    check: &Check,
    file: &ExaminedFile,
    workspace: &Workspace,
    paths: &[Vec<u8>],
    fix_route: Option<&Route>,
) -> Vec<Annotation> {
    let mut by_place: BTreeMap<(usize, Code), Vec<&Finding>> = BTreeMap::new();
    for finding in check.targets.iter().flat_map(|target| &target.findings) {
        by_place.entry((finding.span.start, finding.code)).or_default().push(finding);
    }
    let mut fixes = BTreeMap::new();
    if let Some(route) = fix_route.filter(|_| by_place.keys().any(|(_, code)| !code.is_note())) {
        let goal = Goal::new(route, Purpose::Fix);
        let mending =
            mend(&[file], vec![file.all_findings(route)], workspace, goal, &|_, _, _| false);
        for (call, mended) in file.calls.iter().zip(&mending.calls[0]) {
            let placed =
                mended.findings.iter().flat_map(|own| file.placed(call, own.clone(), workspace));
            let places =
                placed.filter(Finding::is_error).map(|error| (error.span.start, error.code));
            if let Some(first) = places.filter(|place| by_place.contains_key(place)).min() {
                fixes.entry(first).or_insert_with(|| mending.edits_for(file.file, mended));
            }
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
    let annotation = |(place, alike): (&(usize, Code), &Vec<&Finding>)| {
        let mut lines: Vec<&str> = Vec::new();
        let helps = alike.iter().filter_map(|finding| finding.help.as_deref()).take(1);
        for line in alike.iter().map(|finding| &*finding.message).chain(helps) {
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        let edits = fixes.get(place).unwrap_or(&alike[0].edits);
        Annotation {
            code: place.1,
            region: region(&check.listing, paths, &alike[0].span),
            message: lines.join("\n"),
            edits: edits.iter().map(replacement).collect::<Option<_>>().unwrap_or_default(),
        }
    };
    by_place.iter().map(annotation).collect()
}
