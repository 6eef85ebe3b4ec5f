//! Where the top level stands in its source.

use super::reader::Reader;

#[derive(Default)]
pub struct TopLevel<'a> {
    /// `None` when the script is standard input.
    pub reader: Option<Reader<'a>>,
    /// The position of its first byte, if its commands have positions.
    pub start: Option<usize>,
    /// The whole source is running as one macro.
    pub is_macro: bool,
    pub is_fresh: bool,
    pub has_begun: bool,
    /// For messages; empty for standard input.
    pub name: Vec<u8>,
    /// Where syntax is checked by the line, all of this source is checked at once.
    pub is_checked_whole: bool,
    /// It need not be searched for illegal bytes.
    pub is_vetted: bool,
    /// How far into the stream syntax has been checked.
    pub checked_to: usize,
    pub sound: CheckedRange,
    /// The call in progress was made by a conditional.
    pub called_by_name: bool,
    pub is_finished: bool,
    /// A token that the last source left unfinished.
    pub carried: Vec<u8>,
    /// The script's byte after the call in progress, where `?` reads it too.
    pub lookahead: Option<u8>,
    /// The script holds the byte after the line that its own `?` read, so another `?` misses it.
    pub withholds: bool,
    /// That byte once `?` has had it, for the script to read again.
    pub reread: Option<u8>,
}

/// What a quick look ahead has found free of bad syntax, by places in the stream.
#[derive(Clone, Copy, Default)]
pub struct CheckedRange {
    pub seen_to: usize,
    /// The end of the last whole line that is sound.
    pub lines_to: usize,
    /// Before here, what follows a token is sound too.
    pub followed_to: usize,
}

pub const STDIN_NAME: &[u8] = b"<stdin>";
