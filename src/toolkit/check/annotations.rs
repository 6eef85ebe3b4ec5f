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
    let mut by_place: BTreeMap<(usize, Code), Vec<&Finding>> = BTreeMap::new();
    for finding in check.targets.iter().flat_map(|target| &target.findings) {
        by_place.entry((finding.span.start, finding.code)).or_default().push(finding);
    }
    // A call's edits are right only together, so its first error carries them all.
    let mut fixes: BTreeMap<usize, ((usize, Code), Vec<FileEdit>)> = BTreeMap::new();
    for (place, alike) in by_place.iter().filter(|((_, code), _)| !code.is_note()) {
        for finding in alike.iter().filter(|finding| !finding.edits.is_empty()) {
            let (_, edits) = fixes.entry(finding.call).or_insert((*place, Vec::new()));
            let new: Vec<FileEdit> =
                finding.edits.iter().filter(|edit| !edits.contains(edit)).cloned().collect();
            edits.extend(new);
        }
    }
    let mut fixes: BTreeMap<_, _> = fixes.into_values().collect();
    fixes.extend(
        by_place
            .iter()
            .filter(|((_, code), _)| code.is_mistake())
            .map(|(place, alike)| (*place, alike[0].edits.clone())),
    );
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
        let edits = fixes.get(place).map_or(&[][..], Vec::as_slice);
        Annotation {
            code: place.1,
            region: region(&check.listing, paths, &alike[0].span),
            message: lines.join("\n"),
            edits: edits.iter().map(replacement).collect::<Option<_>>().unwrap_or_default(),
        }
    };
    by_place.iter().map(annotation).collect()
}
