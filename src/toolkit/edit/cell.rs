//! Text as a command gets it, with the way back from each byte to the user's file.

use std::rc::Rc;

use super::Edit;
use super::quoting::{Quotes, Quoting};
use crate::syntax::Span;

/// What a script shows of a value that is only known when it runs. It is taken to be a number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unknown {
    /// As the script writes it, such as `$1`. One name has one value in a call.
    pub name: String,
    pub is_whole: bool,
    /// The script turns its minus sign into dc's `_`.
    pub may_be_negative: bool,
    /// That is done by a filter on its way to dc, so the value itself has a `-`.
    pub is_respelled: bool,
    /// A filter puts its letters in capitals on its way to dc.
    pub is_put_in_capitals: bool,
    /// Reading proves each value that no `makers` give to be whole, with no leading zero, and no larger than this.
    pub largest: Option<u64>,
    /// It is a difference that the shell worked out, and so may start with `-`.
    pub is_difference: bool,
    /// A digest or a dump made it, so it may have the digits `a` to `f`.
    pub is_lower_case: bool,
    /// Values that the script gives it, such as a default. A total that starts empty has an empty one.
    pub examples: Vec<Vec<u8>>,
    /// It has no other values than its examples.
    pub is_closed: bool,
    /// Where the command substitutions that may have made it start.
    pub makers: Vec<usize>,
    /// Nothing but those and the examples gives it a value.
    pub is_only_made: bool,
}

impl Unknown {
    /// The most that a count of lines or bytes is taken to be.
    pub const LARGEST_COUNT: u64 = 1 << 48;

    /// The value of some digits, if every shell reads them as dc does.
    pub fn plain_value(digits: &[u8]) -> Option<u64> {
        let value: u64 = str::from_utf8(digits).ok()?.parse().ok()?;
        (value.to_string().as_bytes() == digits).then_some(value)
    }

    /// Whether the value itself may start with dc's `_`.
    pub fn has_underscore(&self) -> bool {
        self.may_be_negative && !self.is_respelled
            || self.examples.iter().any(|own| own.starts_with(b"_"))
    }

    /// Whether it is a variable with no braces, which the text after it could join.
    pub fn is_bare(&self) -> bool {
        !self.name.ends_with([')', '}', '`'])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub byte: u8,
    /// The cell stands for this value, and `byte` is only a digit that holds its place.
    pub unknown: Option<Rc<Unknown>>,
    /// Empty for a byte that is not written, such as the newline that `echo` adds.
    pub span: Span,
    pub quoting: Quoting,
}

impl Cell {
    pub fn new(byte: u8, span: Span, quoting: Quoting) -> Self {
        Self { byte, unknown: None, span, quoting }
    }

    pub fn unknown(unknown: Unknown, span: Span, quoting: Quoting) -> Self {
        Self { byte: b'3', unknown: Some(Rc::new(unknown)), span, quoting }
    }

    /// A byte that reaches dc though it is not in the file.
    pub fn added(byte: u8, at: usize) -> Self {
        Self::new(byte, at..at, Quoting::default().sealed())
    }

    pub fn is(&self, byte: u8) -> bool {
        self.known() == Some(byte)
    }

    pub fn known(&self) -> Option<u8> {
        self.unknown.is_none().then_some(self.byte)
    }
}

/// The bytes, if all are known.
pub fn known(cells: &[Cell]) -> Option<Vec<u8>> {
    cells.iter().map(Cell::known).collect()
}

/// The bytes, with a digit for each unknown value.
pub fn bytes(cells: &[Cell]) -> Vec<u8> {
    cells.iter().map(|cell| cell.byte).collect()
}

/// The edits of the file that make `edit` of the text that these cells hold. `None` if it cannot be
/// written there.
pub fn place(cells: &[Cell], edit: &Edit) -> Option<Vec<Edit>> {
    let mut text = edit.text.clone();
    let before = edit.span.start.checked_sub(1).map(|index| &cells[index]);
    // A letter straight after `$name` would lengthen the name, and in zsh `[` or `:` would change its value.
    let is_bare_name = |cell: &Cell| cell.unknown.as_deref().is_some_and(Unknown::is_bare);
    let is_named = |cell: &Cell| {
        cell.unknown.as_ref().is_some_and(|unknown| {
            unknown.name.len() > 2 || unknown.name.ends_with(char::is_alphabetic)
        })
    };
    let joins = |cell: &Cell| match text.first() {
        Some(b'[' | b':') => true,
        first => {
            is_named(cell)
                && first.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        }
    };
    if before.is_some_and(|cell| is_bare_name(cell) && joins(cell)) {
        text.insert(0, b' ');
    }
    // The blank between two words of `echo` is not in either, and may stay.
    let is_between_words = |cell: &&Cell| cell.span.is_empty() && cell.is(b' ');
    let removed: Vec<&Cell> =
        cells[edit.span.clone()].iter().filter(|cell| !is_between_words(cell)).collect();
    if removed.iter().any(|cell| cell.quoting.is_sealed || cell.unknown.is_some()) {
        return None;
    }
    let Some((first, rest)) = removed.split_first() else {
        if text.is_empty() {
            return Some(Vec::new());
        }
        let (at, quoting) = insertion_point(cells, edit.span.start)?;
        return Some(vec![Edit::insertion(at, quoting.quote(&text)?)]);
    };
    let is_bare = |cell: &Cell| cell.quoting.quotes == Quotes::Bare && !cell.quoting.is_split;
    let mut edits = vec![Edit::new(first.span.clone(), first.quoting.quote(&text)?)];
    for cell in rest {
        match edits.last_mut() {
            // One blank between two bare words goes with them.
            Some(last)
                if last.span.end == cell.span.start
                    || last.span.end + 1 == cell.span.start && is_bare(first) && is_bare(cell) =>
            {
                last.span.end = cell.span.end
            }
            _ => edits.push(Edit::new(cell.span.clone(), [])),
        }
    }
    Some(edits)
}

/// Where in the file to write what is to come before the cell at `index`.
fn insertion_point(cells: &[Cell], index: usize) -> Option<(usize, Quoting)> {
    // Text in a variable is for its other uses too, so what is new goes beside it if it can.
    let next_is_own =
        cells.get(index).is_some_and(|cell| !cell.quoting.in_variable && !cell.quoting.is_sealed);
    let is_open =
        |cell: &&Cell| !(cell.quoting.is_sealed || cell.quoting.in_variable && next_is_own);
    let before = cells[..index].last().filter(is_open).map(|cell| (cell.span.end, cell.quoting));
    before.or(cells.get(index).filter(is_open).map(|cell| (cell.span.start, cell.quoting)))
}
