//! The names of registers, after the commands that take them.

use super::token::{Bytes, Kind, Name, Scanned, is_space, malformed, skip};
use crate::dialect::{ElseBranches, Fault, NameForm, Op, Syntax};

/// The most bytes in a quoted name.
const NAME_LENGTH: usize = 15;

/// `extended` is whether long names are allowed.
#[inline]
pub fn scan(
    syntax: &Syntax,
    extended: bool,
    op: Op,
    text: &mut impl Bytes,
    start: usize,
) -> Scanned {
    let mut read = || {
        let (first, end) = name(syntax, extended, op, text, start)?;
        let mark = match syntax.else_branches {
            ElseBranches::Adjacent if op.relation().is_some() => end,
            ElseBranches::AfterBlanks if op.relation().is_some() => skip(text, end, is_space),
            _ => return Ok((Kind::Register(op, first), end, false)),
        };
        if text.get(mark) != Some(b'e') {
            return Ok((Kind::Register(op, first), end, false));
        }
        let (second, end) = name(syntax, extended, op, text, mark + 1)?;
        Ok((Kind::Either(op, first, second), end, false))
    };
    read().unwrap_or_else(|bad| bad)
}

#[inline]
fn name(
    syntax: &Syntax,
    extended: bool,
    op: Op,
    text: &mut impl Bytes,
    start: usize,
) -> Result<(Name, usize), Scanned> {
    let byte = text.get(start).ok_or((Kind::MissingName(op), start, true))?;
    match (syntax.name_form, byte) {
        _ if syntax.refused_names.as_bytes().contains(&byte) => {
            Err(malformed(Fault::UnknownCommand, text, start))
        }
        (NameForm::Quoted, b'"' | b'<') if extended => quoted(byte, text, start + 1),
        (NameForm::Word | NameForm::LooseWord, _) if extended && is_space(byte) => {
            let first = skip(text, start, is_space);
            if syntax.name_form == NameForm::Word
                && !text.get(first).is_some_and(|byte| byte.is_ascii_lowercase())
            {
                return Err(malformed(Fault::UnknownCommand, text, first));
            }
            let end = skip(text, first, |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
            Ok((of_bytes((first..end).filter_map(|index| text.get(index)).collect()), end))
        }
        (NameForm::TwoBytes, 0xff) if extended => {
            match [text.get(start + 1), text.get(start + 2)] {
                [Some(high), Some(low)] => Ok((of_bytes(vec![byte, high, low]), start + 3)),
                _ => Err((Kind::MissingName(op), skip(text, start, |_| true), true)),
            }
        }
        _ => Ok((Name::Byte(byte), start + 1)),
    }
}

fn of_bytes(bytes: Vec<u8>) -> Name {
    match bytes[..] {
        [] => Name::Byte(0),
        [byte] => Name::Byte(byte),
        _ => Name::Long(bytes.into()),
    }
}

/// A name ends at its closing mark, or failing that with its line.
fn quoted(open: u8, text: &mut impl Bytes, mut index: usize) -> Result<(Name, usize), Scanned> {
    let close = if open == b'<' { b'>' } else { open };
    let mut name = Vec::new();
    while let Some(byte) = text.get(index) {
        index += 1;
        if byte == close {
            break;
        }
        if name.len() == NAME_LENGTH {
            return Err((Kind::NameTooLong, index, false));
        }
        name.push(byte);
        if byte == b'\n' {
            break;
        }
    }
    Ok((if open == b'<' { Name::Byte(leading_number(&name)) } else { of_bytes(name) }, index))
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
