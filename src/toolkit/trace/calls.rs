//! The chain of macro calls that led to a command, in words.

use crate::machine::Machine;
use crate::syntax::Span;
use crate::toolkit::source::script::Listing;
use crate::toolkit::source::show;

const MOST_CALLS: usize = 10;
/// A recursion is not counted to its end, which could take long at every message.
const MOST_COUNTED: usize = 10_000;

/// An `x` is shown with the `l` before it, which names the macro.
fn spelling<'a>(listing: &'a Listing, site: &Span) -> &'a [u8] {
    let start = match listing.text.get(..site.end).unwrap_or_default() {
        [.., b'l', _, b'x'] if site.len() == 1 => site.end - 3,
        [.., b'l', _, b' ', b'x'] if site.len() == 1 => site.end - 4,
        _ => site.start,
    };
    listing.text.get(start..site.end).unwrap_or_default()
}

/// A line for each call, from the innermost. Those of a recursion make one.
pub fn calls(machine: &Machine, listing: &Listing) -> Vec<String> {
    let sites: Vec<&Span> = machine.call_sites().take(MOST_COUNTED).collect();
    let line = |repeats: &[&Span]| {
        let command = spelling(listing, repeats[0]);
        let place = listing.place(repeats[0].end - command.len());
        let times = match repeats.len() {
            1 => String::new(),
            MOST_COUNTED => format!(", {MOST_COUNTED} times or more"),
            count => format!(", {count} times"),
        };
        let (command, file) = (show::excerpt(command, 24), listing.file_name(place));
        format!("called by `{command}` at {file}:{place}{times}")
    };
    let mut repeats = sites.chunk_by(|a, b| a == b);
    let mut lines: Vec<String> = repeats.by_ref().take(MOST_CALLS).map(line).collect();
    lines.extend(repeats.next().map(|_| "and by more calls, further out".to_owned()));
    lines
}
