//! Turns a saved file back into the clean one: no byte-order mark, UTF-8 for UTF-16, LF line ends.
//!
//! It works on a stream and never holds back a whole line, so `dc` can answer as a coprocess.

#[derive(Clone, Copy, Default, PartialEq)]
enum Encoding {
    #[default]
    Undecided,
    Bytes,
    Units {
        size: usize,
        big_endian: bool,
    },
}

#[derive(Clone, Copy, Default, PartialEq)]
enum LineEnds {
    #[default]
    Undecided,
    Lf,
    CrLf,
    /// A CR ends a line, and an LF straight after it is part of that end.
    Cr,
}

#[derive(Default)]
pub struct Decoder {
    encoding: Encoding,
    /// The start of a mark or of a character, waiting for the rest.
    partial: Vec<u8>,
    line_ends: LineEnds,
    after_cr: bool,
    /// A CR inside a string does not show how lines end.
    open_brackets: usize,
}

/// Decodes a whole file.
pub fn decode(bytes: &[u8]) -> Vec<u8> {
    let mut clean = Vec::new();
    Decoder::default().feed(bytes, true, &mut clean);
    clean
}

const MARKS: [(&[u8], Encoding); 5] = [
    (b"\xef\xbb\xbf", Encoding::Bytes),
    (b"\xff\xfe\0\0", Encoding::Units { size: 4, big_endian: false }),
    (b"\0\0\xfe\xff", Encoding::Units { size: 4, big_endian: true }),
    (b"\xff\xfe", Encoding::Units { size: 2, big_endian: false }),
    (b"\xfe\xff", Encoding::Units { size: 2, big_endian: true }),
];

impl Decoder {
    /// A decoder that changes nothing.
    pub fn raw() -> Self {
        Self { encoding: Encoding::Bytes, line_ends: LineEnds::Lf, ..Self::default() }
    }

    pub fn feed(&mut self, chunk: &[u8], last: bool, out: &mut Vec<u8>) {
        if self.encoding == Encoding::Bytes {
            return self.end_lines(chunk, last, out);
        }
        let mut bytes = std::mem::take(&mut self.partial);
        bytes.extend_from_slice(chunk);
        if self.encoding == Encoding::Undecided {
            if !last
                && MARKS
                    .iter()
                    .any(|(mark, _)| mark.len() > bytes.len() && mark.starts_with(&bytes))
            {
                self.partial = bytes;
                return;
            }
            let marked = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark));
            self.encoding =
                marked.map_or_else(|| unmarked_encoding(&bytes), |&(_, encoding)| encoding);
            bytes.drain(..marked.map_or(0, |(mark, _)| mark.len()));
        }
        if let Encoding::Units { size, big_endian } = self.encoding {
            bytes = self.transcode(&bytes, size, big_endian, last).into_bytes();
        }
        self.end_lines(&bytes, last, out);
    }

    /// How many of the bytes fed so far stand behind `clean`, which is the end of the decoded text, or
    /// are still held back. `chunk` is the last that was fed.
    pub fn undecoded_length(&self, clean: &[u8], chunk: &[u8]) -> usize {
        let (size, big_endian) = match self.encoding {
            Encoding::Units { size, big_endian } => (size, big_endian),
            _ => (1, false),
        };
        let is_at = |length: usize, wanted: u8| {
            let start = chunk.len().checked_sub(length);
            let unit = start.and_then(|start| chunk[start..].get(..size));
            unit.is_some_and(|unit| {
                unit[if big_endian { size - 1 } else { 0 }] == wanted
                    && unit.iter().filter(|&&byte| byte != 0).count() == 1
            })
        };
        let holds_cr = self.after_cr && self.line_ends != LineEnds::Cr;
        let mut length = self.partial.len() + usize::from(holds_cr) * size;
        for &byte in clean.iter().rev() {
            length += match byte {
                0x80..0xc0 if size > 1 => 0,
                0xf0.. if size == 2 => 4,
                _ => size,
            };
            let is_joined = byte == b'\n' && self.line_ends != LineEnds::Lf;
            if is_joined && is_at(length, b'\n') && is_at(length + size, b'\r') {
                length += size;
            }
        }
        length
    }

    fn transcode(&mut self, bytes: &[u8], size: usize, big_endian: bool, last: bool) -> String {
        let join = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        let value = |unit: &[u8]| {
            if big_endian { unit.iter().fold(0, join) } else { unit.iter().rfold(0, join) }
        };
        let mut units: Vec<u32> = bytes.chunks_exact(size).map(value).collect();
        // The first half of a surrogate pair waits for the second.
        units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
        self.partial = bytes[units.len() * size..].to_vec();
        let characters: Vec<Option<char>> = match size {
            2 => {
                char::decode_utf16(units.iter().map(|&unit| unit as u16)).map(Result::ok).collect()
            }
            _ => units.into_iter().map(char::from_u32).collect(),
        };
        let cut_short = (last && !self.partial.is_empty()).then_some(None);
        characters.into_iter().chain(cut_short).map(|found| found.unwrap_or('\u{fffd}')).collect()
    }

    fn end_lines(&mut self, text: &[u8], last: bool, out: &mut Vec<u8>) {
        if self.line_ends == LineEnds::Undecided {
            self.line_ends = self.find_line_ends(text);
            if matches!(self.line_ends, LineEnds::Lf | LineEnds::Cr)
                && std::mem::take(&mut self.after_cr)
            {
                out.push(b'\r');
            }
        }
        match self.line_ends {
            LineEnds::Lf => out.extend_from_slice(text),
            _ if !self.after_cr && !text.contains(&b'\r') => out.extend_from_slice(text),
            LineEnds::Cr => {
                for &byte in text {
                    match (std::mem::replace(&mut self.after_cr, byte == b'\r'), byte) {
                        (true, b'\n') => {}
                        (_, b'\r') => out.push(b'\n'),
                        _ => out.push(byte),
                    }
                }
            }
            // A CR is held back until the next byte shows what it is.
            LineEnds::CrLf | LineEnds::Undecided => {
                for &byte in text {
                    if std::mem::replace(&mut self.after_cr, byte == b'\r') && byte != b'\n' {
                        out.push(b'\r');
                    }
                    if byte != b'\r' {
                        out.push(byte);
                    }
                }
                if last && std::mem::take(&mut self.after_cr) {
                    out.push(b'\r');
                }
            }
        }
    }

    fn find_line_ends(&mut self, text: &[u8]) -> LineEnds {
        match text.iter().position(|&byte| byte == b'\n') {
            Some(0) if self.after_cr => return LineEnds::CrLf,
            Some(end) if text[..end].ends_with(b"\r") => return LineEnds::CrLf,
            Some(_) => return LineEnds::Lf,
            None => {}
        }
        for &byte in text {
            match byte {
                b'[' => self.open_brackets += 1,
                b']' => self.open_brackets = self.open_brackets.saturating_sub(1),
                b'\r' if self.open_brackets == 0 => return LineEnds::Cr,
                _ => {}
            }
        }
        LineEnds::Undecided
    }
}

/// UTF-16 without a mark shows as ASCII text with a NUL beside every character.
fn unmarked_encoding(bytes: &[u8]) -> Encoding {
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    for (big_endian, text, nul) in [(false, 0, 1), (true, 1, 0)] {
        if bytes.len() >= 6
            && bytes.chunks_exact(2).take(4).all(|unit| is_text(unit[text]) && unit[nul] == 0)
        {
            return Encoding::Units { size: 2, big_endian };
        }
    }
    Encoding::Bytes
}
