//! `check --format github`: workflow commands, which GitHub Actions shows beside the lines.

use super::annotations::{Annotation, Remark};
use crate::toolkit::source::show;

/// With no line break left in it, a user's text cannot start a command of its own.
fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn file(path: &[u8]) -> String {
    let name = show::escape_lines(path.strip_prefix(b"./").unwrap_or(path));
    format!("file={}", data(&name).replace(':', "%3A").replace(',', "%2C"))
}

pub fn annotation(Annotation { code, region, message, .. }: &Annotation) -> String {
    let level = if code.is_note() { "notice" } else { "error" };
    let mut place = format!("line={},endLine={}", region.start.line, region.end.line);
    // Columns are taken only within one line, and the last is included.
    if region.start.line == region.end.line {
        let last = (region.end.column - 1).max(region.start.column);
        place += &format!(",col={},endColumn={last}", region.start.column);
    }
    format!("::{level} {},{place},title={}::{}\n", file(&region.path), code.id(), data(message))
}

pub fn remark(Remark { path, message, is_trouble }: &Remark) -> String {
    let level = if *is_trouble { "error" } else { "notice" };
    let place = path.as_ref().map(|path| format!("{},", file(path))).unwrap_or_default();
    format!("::{level} {place}title=dckit::{}\n", data(message))
}
