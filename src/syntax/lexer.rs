//! Reads one token at a time, and never a byte further than it must.

use super::token::{Bytes, Kind, Name, Span, Token};
use crate::dialect::{Op, Rules, Spelling};

/// The most bytes in an extended register name.
const NAME_LENGTH: usize = 15;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Unknown,
    Blank,
    Number,
    String,
    StrayPoint,
    Command(Op),
    /// Starts a two-byte command; alone it is this operation.
    Prefix(Op),
}

/// What reading depends on beside the dialect.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setting {
    pub base_above_ten: bool,
    pub in_macro: bool,
}

#[derive(Clone)]
pub struct Lexer {
    classes: [Class; 256],
    pairs: Vec<(Spelling, Op)>,
    fractions: bool,
    lowercase_digits: bool,
    blanks_after_sign: bool,
    escapes_open: bool,
    escapes_close: bool,
    lines_in_macros: bool,
    extended_names: bool,
}

pub fn line_end(text: &mut impl Bytes, start: usize) -> usize {
    skip(text, start, |byte| byte != b'\n')
}

#[inline]
fn skip(text: &mut impl Bytes, mut index: usize, wanted: impl Fn(u8) -> bool) -> usize {
    while text.get(index).is_some_and(&wanted) {
        index += 1;
    }
    index
}

impl Lexer {
    /// `extended_names` is `-i`, which counts only in a dialect that has it.
    pub fn new(rules: &Rules, extended_names: bool) -> Self {
        let syntax = &rules.syntax;
        let mut classes = [Class::Unknown; 256];
        let mut set =
            |bytes: &[u8], class| bytes.iter().for_each(|&byte| classes[usize::from(byte)] = class);
        set(syntax.blanks.as_bytes(), Class::Blank);
        set(b"0123456789ABCDEF_", Class::Number);
        set(b".", if syntax.fractions { Class::Number } else { Class::StrayPoint });
        set(b"[", Class::String);
        let mut pairs = Vec::new();
        // A prefix sorts before the commands that it starts.
        for (spelling, op) in rules.commands() {
            let class = &mut classes[usize::from(spelling.first)];
            *class = match (spelling.second, *class) {
                (None, _) => Class::Command(op),
                (Some(_), Class::Command(alone) | Class::Prefix(alone)) => Class::Prefix(alone),
                (Some(_), _) => Class::Prefix(Op::None),
            };
            pairs.extend(spelling.second.map(|_| (spelling, op)));
        }
        Self {
            classes,
            pairs,
            fractions: syntax.fractions,
            lowercase_digits: syntax.lowercase_digits,
            blanks_after_sign: syntax.blanks_after_sign,
            escapes_open: syntax.escaped_brackets.contains('['),
            escapes_close: syntax.escaped_brackets.contains(']'),
            lines_in_macros: syntax.lines_in_macros,
            extended_names: extended_names && syntax.extended_names,
        }
    }

    #[inline]
    pub fn is_blank(&self, byte: u8) -> bool {
        self.classes[usize::from(byte)] == Class::Blank
    }

    /// The token at `start`, or `None` at the end of the text.
    #[inline]
    pub fn token(&self, text: &mut impl Bytes, start: usize, setting: Setting) -> Option<Token> {
        let first = text.get(start)?;
        let single = |kind| (kind, start + 1, false);
        let (kind, end, cut_short) = match self.classes[usize::from(first)] {
            Class::Blank => single(Kind::Blank),
            Class::Unknown => single(Kind::Unknown),
            Class::StrayPoint => single(Kind::StrayPoint),
            Class::Number => self.number(text, start, setting),
            Class::String => self.string(text, start),
            Class::Command(op) => self.command(op, text, start + 1, setting),
            Class::Prefix(alone) => {
                let spelling = Spelling { first, second: text.get(start + 1) };
                match self.pairs.iter().find(|(known, _)| *known == spelling) {
                    Some(&(_, op)) => self.command(op, text, start + 2, setting),
                    None => self.command(alone, text, start + 1, setting),
                }
            }
        };
        Some(Token { kind, span: start..end, cut_short })
    }

    #[inline]
    fn number(&self, text: &mut impl Bytes, start: usize, setting: Setting) -> (Kind, usize, bool) {
        let negative = text.get(start) == Some(b'_');
        let mut first = start + usize::from(negative);
        if negative && self.blanks_after_sign {
            first = skip(text, first, |byte| byte.is_ascii_whitespace() || byte == 0x0b);
        }
        let lowercase = self.lowercase_digits && setting.base_above_ten;
        let is_digit = |byte: u8| {
            matches!(byte, b'0'..=b'9' | b'A'..=b'F') || lowercase && byte.is_ascii_hexdigit()
        };
        let mut end = skip(text, first, is_digit);
        if self.fractions && text.get(end) == Some(b'.') {
            end = skip(text, end + 1, is_digit);
        }
        (Kind::Number { negative, digits: first..end }, end, text.get(end).is_none())
    }

    fn is_escaped(&self, byte: Option<u8>) -> bool {
        byte == Some(b'[') && self.escapes_open || byte == Some(b']') && self.escapes_close
    }

    fn string(&self, text: &mut impl Bytes, open: usize) -> (Kind, usize, bool) {
        let mut index = text.known_close(open).unwrap_or(open + 1);
        let (mut depth, mut has_escapes) = (1usize, false);
        let closed = loop {
            match text.get(index) {
                None => break false,
                Some(b']') if depth == 1 => break true,
                Some(b']') => depth -= 1,
                Some(b'[') => depth += 1,
                Some(b'\\') if self.is_escaped(text.get(index + 1)) => {
                    has_escapes = true;
                    index += 1;
                }
                Some(_) => {}
            }
            index += 1;
        };
        (Kind::String { body: open + 1..index, has_escapes }, index + usize::from(closed), !closed)
    }

    /// The offsets of the bytes that a string's body stands for: all but its escaping backslashes.
    pub fn unescaped(&self, text: &[u8], body: Span) -> impl Iterator<Item = usize> {
        let end = body.end;
        body.filter(move |&at| {
            !(text[at] == b'\\' && at + 1 < end && self.is_escaped(Some(text[at + 1])))
        })
    }

    #[inline]
    fn command(
        &self,
        op: Op,
        text: &mut impl Bytes,
        after: usize,
        setting: Setting,
    ) -> (Kind, usize, bool) {
        match op {
            Op::None => (Kind::Unknown, after, false),
            Op::Comment | Op::Shell => {
                let takes_all = setting.in_macro && !self.lines_in_macros;
                let end =
                    if takes_all { skip(text, after, |_| true) } else { line_end(text, after) };
                if op == Op::Comment {
                    return (Kind::Comment, end, false);
                }
                (
                    Kind::Shell { command: after..end },
                    end + usize::from(text.get(end).is_some()),
                    false,
                )
            }
            _ if !op.names_register() => (Kind::Command(op), after, false),
            _ => match text.get(after) {
                None => (Kind::MissingName(op), after, true),
                Some(open @ (b'"' | b'<')) if self.extended_names => {
                    extended_name(op, open, text, after + 1)
                }
                Some(byte) => (Kind::Register(op, Name::Byte(byte)), after + 1, false),
            },
        }
    }
}

/// A name ends at its closing mark, or failing that with its line.
fn extended_name(op: Op, open: u8, text: &mut impl Bytes, mut index: usize) -> (Kind, usize, bool) {
    let close = if open == b'<' { b'>' } else { open };
    let mut name = Vec::new();
    while let Some(byte) = text.get(index) {
        index += 1;
        if byte == close {
            break;
        }
        if name.len() == NAME_LENGTH {
            return (Kind::NameTooLong, index, false);
        }
        name.push(byte);
        if byte == b'\n' {
            break;
        }
    }
    let name = match name[..] {
        _ if open == b'<' => Name::Byte(leading_number(&name)),
        [] => Name::Byte(0),
        [byte] => Name::Byte(byte),
        _ => Name::Long(name.into()),
    };
    (Kind::Register(op, name), index, false)
}

/// The signed decimal number that `text` starts with, modulo 256.
fn leading_number(text: &[u8]) -> u8 {
    let (negative, digits) = match text.trim_ascii_start() {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let digits = digits.iter().take_while(|byte| byte.is_ascii_digit());
    let size = digits.fold(0u8, |size, digit| size.wrapping_mul(10).wrapping_add(digit - b'0'));
    if negative { size.wrapping_neg() } else { size }
}

/// The length of a first line such as `#!/usr/bin/dc`, without its newline, or 0.
pub fn shebang_length(text: &mut impl Bytes) -> usize {
    if text.get(0) != Some(b'#') || text.get(1) != Some(b'!') {
        return 0;
    }
    let path = if text.get(2) == Some(b' ') { 3 } else { 2 };
    if text.get(path) == Some(b'/') { line_end(text, path) } else { 0 }
}
