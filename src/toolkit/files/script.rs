//! A script as the tools hold it, and positions in it.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use crate::dialect::Rules;
use crate::text;
use crate::toolkit::report::show;

pub struct Script {
    /// Safe to print.
    pub name: String,
    pub clean: Listing,
    /// The bytes as saved, if decoding changed them.
    raw: Option<Listing>,
}

impl Script {
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        let clean = text::decode(&bytes);
        let raw = (clean != bytes).then(|| Listing::new(bytes));
        Self { name: name.into(), clean: Listing::new(clean), raw }
    }

    /// The text that a dialect reads.
    pub fn listing(&self, rules: &Rules) -> &Listing {
        self.raw.as_ref().filter(|_| rules.input.raw).unwrap_or(&self.clean)
    }
}

/// Both count from 1. A column is a character in UTF-8, and a byte in any other encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

pub struct Listing {
    pub text: Vec<u8>,
    line_starts: Vec<usize>,
    /// The bytes that continue a character, and so take no column.
    continuations: Vec<usize>,
}

impl Listing {
    fn new(text: Vec<u8>) -> Self {
        let after_newlines =
            text.iter().enumerate().filter(|(_, byte)| **byte == b'\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        let (mut continuations, mut start) = (Vec::new(), 0);
        for chunk in text.utf8_chunks() {
            let valid = chunk.valid();
            continuations.extend(
                (0..valid.len()).filter(|&at| !valid.is_char_boundary(at)).map(|at| start + at),
            );
            start += valid.len() + chunk.invalid().len();
        }
        Self { text, line_starts, continuations }
    }

    pub fn place(&self, offset: usize) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        let before = |end: usize| self.continuations.partition_point(|&at| at < end);
        Place { line, column: offset + 1 - start - (before(offset + 1) - before(start)) }
    }

    fn line_span(&self, line: usize) -> Range<usize> {
        self.line_starts[line - 1]
            ..self.line_starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    /// A line with one safe character for each column.
    pub fn visible_line(&self, line: usize) -> String {
        let visible = |character: char| match character {
            '\t' => character,
            '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('\u{fffd}'),
            _ if show::is_unsafe(character) => '\u{fffd}',
            _ => character,
        };
        let chunks = self.text[self.line_span(line)].utf8_chunks();
        let characters = chunks.flat_map(|chunk| {
            chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| byte.into()))
        });
        characters.map(visible).collect()
    }
}
