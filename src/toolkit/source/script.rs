//! A script as the tools hold it, and positions in it.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use super::show;
use crate::dialect::Rules;
use crate::text;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Script {
    /// Safe to print.
    pub name: String,
    pub clean: Listing,
    /// The bytes as saved, if decoding changed them.
    raw: Option<Listing>,
}

impl Script {
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self::joined(vec![(name.into(), bytes)])
    }

    /// Several files, each with its name, as one program.
    pub fn joined(files: Vec<(String, Vec<u8>)>) -> Self {
        let decoded: Vec<_> =
            files.iter().map(|(name, bytes)| (name.clone(), text::decode(bytes))).collect();
        let name = files.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(" + ");
        Self {
            name,
            raw: (decoded != files).then(|| Listing::new(files)),
            clean: Listing::new(decoded),
        }
    }

    /// The same script as if it had been saved plainly.
    pub fn cleaned(&self) -> Self {
        Self { name: self.name.clone(), clean: self.clean.clone(), raw: None }
    }

    /// The bytes as they were saved, if a real dc would be given other bytes than the clean ones.
    pub fn as_saved(&self) -> Option<&[u8]> {
        self.raw.as_ref().map(|raw| &raw.text[..])
    }

    /// The text that a dialect reads.
    pub fn listing(&self, rules: &Rules) -> &Listing {
        self.raw.as_ref().filter(|_| rules.input.raw).unwrap_or(&self.clean)
    }
}

/// Both count from 1. A column is a character in UTF-8, and a byte in any other encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    /// Which of the script's files.
    #[serde(skip)]
    pub file: usize,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Listing {
    /// Each file's name, and the offset at which it starts.
    pub files: Vec<(String, usize)>,
    pub text: Vec<u8>,
    line_starts: Vec<usize>,
    /// The bytes that continue a character, and so take no column.
    continuations: Vec<usize>,
}

impl Listing {
    pub fn new(parts: Vec<(String, Vec<u8>)>) -> Self {
        let mut text = Vec::new();
        let mut files = Vec::new();
        for (name, bytes) in parts {
            if text.last().is_some_and(|&last| last != b'\n') {
                text.push(b'\n');
            }
            files.push((name, text.len()));
            text.extend(bytes);
        }
        let after_newlines =
            text.iter().enumerate().filter(|(_, byte)| **byte == b'\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        let mut continuations = Vec::new();
        let mut start = 0;
        for chunk in text.utf8_chunks() {
            let valid = chunk.valid();
            continuations.extend(
                (0..valid.len()).filter(|&at| !valid.is_char_boundary(at)).map(|at| start + at),
            );
            start += valid.len() + chunk.invalid().len();
        }
        Self { files, text, line_starts, continuations }
    }

    pub fn place(&self, offset: usize) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        let before = |end: usize| self.continuations.partition_point(|&at| at < end);
        let file = self.files.partition_point(|(_, start)| *start <= offset).saturating_sub(1);
        Place {
            file,
            line: line - self.lines_before(file),
            column: offset + 1 - start - (before(offset + 1) - before(start)),
        }
    }

    fn lines_before(&self, file: usize) -> usize {
        self.files
            .get(file)
            .map_or(0, |(_, first)| self.line_starts.partition_point(|start| start < first))
    }

    pub fn file_name(&self, place: Place) -> &str {
        self.files.get(place.file).map_or("", |(name, _)| name)
    }

    /// A place as `line:column`, after its file's name if there are several.
    pub fn locate(&self, offset: usize) -> String {
        let place = self.place(offset);
        if self.files.len() > 1 {
            format!("{}:{place}", self.file_name(place))
        } else {
            place.to_string()
        }
    }

    pub fn line_span(&self, place: Place) -> Range<usize> {
        let line = place.line + self.lines_before(place.file);
        self.line_starts[line - 1]
            ..self.line_starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    /// A line with one safe character for each column.
    pub fn visible_line(&self, place: Place) -> String {
        let visible = |character: char| match character {
            '\t' => character,
            '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('\u{fffd}'),
            _ if show::is_unsafe(character) => '\u{fffd}',
            _ => character,
        };
        let chunks = self.text[self.line_span(place)].utf8_chunks();
        let characters = chunks.flat_map(|chunk| {
            chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| byte.into()))
        });
        characters.map(visible).collect()
    }
}
