//! Text as a command gets it, with the place in the shell script of each byte.

use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    Bare,
    Single,
    Double,
    /// A here-document that expands.
    Document,
    /// One that does not.
    Verbatim,
    /// Nothing can be written here.
    Sealed,
}

/// All that stands between the script's bytes and dc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quoting {
    pub quotes: Quotes,
    pub backquotes: u8,
    /// `echo` may take a backslash for an escape.
    pub is_echoed: bool,
    pub is_format: bool,
}

impl Quoting {
    pub const BARE: Self =
        Self { quotes: Quotes::Bare, backquotes: 0, is_echoed: false, is_format: false };
    pub const SEALED: Self = Self { quotes: Quotes::Sealed, ..Self::BARE };

    /// How to write `text` here so that it arrives as it is, if there is a way.
    pub fn quote(self, text: &[u8]) -> Option<Vec<u8>> {
        let escape = |text: Vec<u8>, special: &[u8]| -> Vec<u8> {
            text.into_iter()
                .flat_map(|byte| special.contains(&byte).then_some(b'\\').into_iter().chain([byte]))
                .collect()
        };
        let replace = |text: Vec<u8>, old: u8, new: &[u8]| {
            text.split(|&byte| byte == old).collect::<Vec<_>>().join(new)
        };
        if text.contains(&0)
            || self.is_echoed && text.contains(&b'\\')
            || self.backquotes > 0 && text.contains(&b'"')
        {
            return None;
        }
        let text = if self.is_format {
            replace(escape(text.to_vec(), b"\\"), b'%', b"%%")
        } else {
            text.to_vec()
        };
        let text = match self.quotes {
            Quotes::Bare if text.iter().all(u8::is_ascii_alphanumeric) => text,
            Quotes::Bare => [b"'", &replace(text, b'\'', b"'\\''")[..], b"'"].concat(),
            Quotes::Single => replace(text, b'\'', b"'\\''"),
            Quotes::Double => escape(text, b"\\$`\""),
            Quotes::Document => escape(text, b"\\$`"),
            Quotes::Verbatim => text,
            Quotes::Sealed => return None,
        };
        Some((0..self.backquotes).fold(text, |text, _| escape(text, b"\\`")))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// `None` for an expansion whose value is unknown.
    pub byte: Option<u8>,
    /// Empty for a byte that is not written, such as the newline that `echo` adds.
    pub span: Span,
    pub quoting: Quoting,
}

impl Cell {
    pub fn added(byte: u8, at: usize) -> Self {
        Self { byte: Some(byte), span: at..at, quoting: Quoting::SEALED }
    }
}

/// The bytes, if all are known.
pub fn known(cells: &[Cell]) -> Option<Vec<u8>> {
    cells.iter().map(|cell| cell.byte).collect()
}

/// The bytes, with `hole` for each that is not known.
pub fn sketch(cells: &[Cell], hole: u8) -> Vec<u8> {
    cells.iter().map(|cell| cell.byte.unwrap_or(hole)).collect()
}

/// Shell code: the file itself, or a part of it with a layer of quoting taken off.
pub struct Document {
    pub bytes: Vec<u8>,
    /// Each byte's place in the file, unless this is the file.
    pub spans: Option<Vec<Span>>,
    pub quoting: Quoting,
}

impl Document {
    pub fn locate(&self, span: Span) -> Span {
        let Some(spans) = &self.spans else { return span };
        let start = spans
            .get(span.start)
            .map_or_else(|| spans.last().map_or(0, |last| last.end), |first| first.start);
        start..if span.is_empty() { start } else { spans[span.end - 1].end }
    }

    pub fn cell(&self, byte: Option<u8>, span: Span, quotes: Quotes) -> Cell {
        let quotes = if self.quoting.quotes == Quotes::Sealed { Quotes::Sealed } else { quotes };
        Cell { byte, span: self.locate(span), quoting: Quoting { quotes, ..self.quoting } }
    }

    /// A part as it stands; or, between backquotes, without the backslashes that those take.
    pub fn part(&self, span: Span, escaped: &[u8]) -> Self {
        let (mut bytes, mut spans, mut at) = (Vec::new(), Vec::new(), span.start);
        while at < span.end {
            let length = 1 + usize::from(
                self.bytes[at] == b'\\'
                    && at + 1 < span.end
                    && escaped.contains(&self.bytes[at + 1]),
            );
            bytes.push(self.bytes[at + length - 1]);
            spans.push(self.locate(at..at + length));
            at += length;
        }
        Self {
            bytes,
            spans: Some(spans),
            quoting: Quoting {
                backquotes: self.quoting.backquotes + u8::from(!escaped.is_empty()),
                ..self.quoting
            },
        }
    }
}
