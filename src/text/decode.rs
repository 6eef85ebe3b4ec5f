//! Turns a saved file back into the clean one: no byte-order mark, UTF-8 for UTF-16, LF line ends.
//!
//! It works on a stream and holds back no whole line of bytes, so `dc` can answer as a coprocess.
//! UTF-16 is decoded only when all of it has arrived.

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Default, PartialEq)]
enum Encoding {
    #[default]
    Undecided,
    Bytes,
    Utf16,
}

#[derive(Clone, Copy, PartialEq)]
enum LineEnds {
    Lf,
    CrLf,
    /// A CR ends a line, and an LF straight after it is part of that end.
    Cr,
}

#[derive(Default)]
pub struct Decoder {
    encoding: Encoding,
    /// Known from the first line end outside a string.
    line_ends: Option<LineEnds>,
    /// Bytes whose meaning depends on what follows them.
    held: Vec<u8>,
    /// How many of those have been searched for a line end.
    searched: usize,
    open_brackets: usize,
    in_comment: bool,
    /// The next byte is the name of a register, even if it is a bracket.
    names_register: bool,
    after_cr: bool,
}

/// Decodes a whole file.
pub fn decode(bytes: &[u8]) -> Vec<u8> {
    let mut clean = Vec::new();
    Decoder::default().feed(bytes, true, &mut clean);
    clean
}

/// Decodes a whole file that must be text. `None` for any encoding but UTF-8, and UTF-16 with a mark.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    String::from_utf8(decode(bytes)).ok().filter(|text| !text.bytes().take(4).any(|byte| byte == 0))
}

impl Decoder {
    /// A decoder that changes nothing.
    pub fn raw() -> Self {
        Self { encoding: Encoding::Bytes, line_ends: Some(LineEnds::Lf), ..Self::default() }
    }

    /// How many bytes it has been fed and has yet to give out.
    pub fn held_length(&self) -> usize {
        self.held.len()
    }

    pub fn feed(&mut self, chunk: &[u8], last: bool, out: &mut Vec<u8>) {
        if self.encoding == Encoding::Bytes && self.line_ends == Some(LineEnds::Lf) {
            return out.extend_from_slice(chunk);
        }
        self.held.extend_from_slice(chunk);
        if self.encoding == Encoding::Undecided {
            match self.held[..] {
                [] | [0xef | 0xfe | 0xff] | [0xef, 0xbb] if !last => return,
                [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => self.encoding = Encoding::Utf16,
                _ => self.encoding = Encoding::Bytes,
            }
            self.held.drain(..if self.held.starts_with(UTF_8_MARK) { UTF_8_MARK.len() } else { 0 });
        }
        if self.encoding == Encoding::Utf16 {
            if !last {
                return;
            }
            let unit = if self.held[0] == 0xff { u16::from_le_bytes } else { u16::from_be_bytes };
            let (pairs, odd_byte) = self.held[2..].as_chunks();
            let cut_short = odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER as u16);
            let units: Vec<u16> = pairs.iter().copied().map(unit).chain(cut_short).collect();
            self.held = String::from_utf16_lossy(&units).into_bytes();
        }
        self.end_lines(last, out);
    }

    /// How many of the bytes fed so far stand behind `clean`, which is the end of the decoded text, or
    /// are still held back. `chunk` is the last that was fed.
    pub fn undecoded_length(&self, clean: &[u8], chunk: &[u8]) -> usize {
        if self.encoding == Encoding::Utf16 {
            return 0;
        }
        let is_crlf_at = |length: usize| {
            let start = chunk.len().checked_sub(length + 1);
            self.line_ends != Some(LineEnds::Lf)
                && start.is_some_and(|start| chunk[start..].starts_with(b"\r\n"))
        };
        let step = |length: usize, &byte| {
            length + 1 + usize::from(byte == b'\n' && is_crlf_at(length + 1))
        };
        clean.iter().rfold(self.held.len(), step)
    }

    fn end_lines(&mut self, last: bool, out: &mut Vec<u8>) {
        let known = self.line_ends.or_else(|| self.find_line_ends());
        self.line_ends = known.or(last.then_some(LineEnds::Lf));
        let ready = match self.line_ends {
            None => self.held.iter().take_while(|&&byte| byte != b'\r').count(),
            Some(LineEnds::CrLf) => {
                self.held.len() - usize::from(!last && self.held.ends_with(b"\r"))
            }
            Some(_) => self.held.len(),
        };
        if matches!(self.line_ends, None | Some(LineEnds::Lf)) {
            out.extend_from_slice(&self.held[..ready]);
        } else {
            for (index, &byte) in self.held[..ready].iter().enumerate() {
                match (std::mem::replace(&mut self.after_cr, byte == b'\r'), byte) {
                    (_, b'\r') if self.line_ends == Some(LineEnds::Cr) => out.push(b'\n'),
                    (true, b'\n') if self.line_ends == Some(LineEnds::Cr) => {}
                    (_, b'\r') if self.held.get(index + 1) == Some(&b'\n') => {}
                    _ => out.push(byte),
                }
            }
        }
        self.held.drain(..ready);
        self.searched = self.held.len();
    }

    fn find_line_ends(&mut self) -> Option<LineEnds> {
        let text = &self.held[self.searched..];
        let has_lf = text.contains(&b'\n');
        for (index, &byte) in text.iter().enumerate() {
            let is_name = std::mem::take(&mut self.names_register);
            match byte {
                b'[' | b'#' if is_name => {}
                b'[' if !self.in_comment => self.open_brackets += 1,
                b']' if self.open_brackets > 0 => self.open_brackets -= 1,
                _ if self.open_brackets > 0 => {}
                b'#' => self.in_comment = true,
                b'\n' if self.held[..self.searched + index].ends_with(b"\r") => {
                    return Some(LineEnds::CrLf);
                }
                b'\n' => return Some(LineEnds::Lf),
                b'\r' if !has_lf => return Some(LineEnds::Cr),
                _ => self.names_register = !is_name && b"sSlL<>=:;".contains(&byte),
            }
        }
        None
    }
}
