//! Undoes a word's quoting as the shell would.

use super::text::{Cell, Document, Quotes, Quoting};
use crate::syntax::Span;

/// Gives the text of a variable that is set only once.
pub type Lookup<'l> = &'l dyn Fn(&[u8]) -> Option<Vec<Cell>>;

/// The byte after the one that closes what `start` opens.
pub fn past_closing(text: &[u8], start: usize) -> usize {
    let (open, mut at, mut depth) = (text[start], start + 1, 1);
    let close = match open {
        b'(' => b')',
        b'{' => b'}',
        b'[' => b']',
        same => same,
    };
    // Quotes are passed over in one piece, and need no depth of their own.
    let mut quote = None;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'\\' if quote != Some(b'\'') && open != b'\'' => at += 1,
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != byte),
            _ if byte == close && depth == 1 => return at + 1,
            _ if byte == close => depth -= 1,
            _ if byte == open => depth += 1,
            b'\'' | b'"' if open != close => quote = Some(byte),
            _ => {}
        }
        at += 1;
    }
    text.len()
}

/// Where the expansion at `start` ends, and its variable if it is no more than one.
fn expansion(text: &[u8], start: usize) -> Option<(usize, Option<&[u8]>)> {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    Some(match (text[start], *text.get(start + 1)?) {
        (b'`', _) => (past_closing(text, start), None),
        (_, b'(' | b'[') => (past_closing(text, start + 1), None),
        (_, b'{') => {
            let end = past_closing(text, start + 1);
            (end, text.get(start + 2..end - 1).filter(|name| name.iter().all(is_name)))
        }
        (_, b'0'..=b'9' | b'@' | b'*' | b'#' | b'?' | b'$' | b'!' | b'-') => (start + 2, None),
        (_, first) if is_name(&first) => {
            let end = start + 1 + text[start + 1..].iter().take_while(|byte| is_name(byte)).count();
            (end, Some(&text[start + 1..end]))
        }
        _ => return None,
    })
}

/// `quotes` is `Bare` for a word, or the kind of a here-document.
pub fn unquote(document: &Document, span: Span, mut quotes: Quotes, lookup: Lookup) -> Vec<Cell> {
    let (text, mut at, mut cells) = (&document.bytes[..span.end], span.start, Vec::new());
    while let Some(&byte) = text.get(at) {
        let (next, mut end) = (text.get(at + 1).copied(), at + 1);
        let is_escaped = |next: u8| {
            quotes == Quotes::Bare
                || b"\\$`\n".contains(&next)
                || next == b'"' && quotes == Quotes::Double
        };
        match (quotes, byte) {
            (Quotes::Single, b'\'') | (Quotes::Double, b'"') => quotes = Quotes::Bare,
            (Quotes::Single | Quotes::Verbatim, _) => {
                cells.push(document.cell(Some(byte), at..end, quotes))
            }
            (Quotes::Bare, b'\'') => quotes = Quotes::Single,
            (Quotes::Bare, b'"') => quotes = Quotes::Double,
            (Quotes::Bare, b'$') if next == Some(b'"') => {}
            (Quotes::Bare, b'$') if next == Some(b'\'') => {
                end = (at + 2..text.len())
                    .find(|&index| text[index] == b'\'' && text[index - 1] != b'\\')
                    .map_or(text.len(), |close| close + 1);
                cells.extend(with_escapes(
                    (at + 2..end - 1)
                        .map(|index| {
                            document.cell(Some(text[index]), index..index + 1, Quotes::Sealed)
                        })
                        .collect(),
                ));
            }
            (_, b'\\') if next.is_some_and(is_escaped) => {
                end += 1;
                cells.extend((next != Some(b'\n')).then(|| document.cell(next, at..end, quotes)));
            }
            (_, b'$' | b'`') if let Some((after, name)) = expansion(text, at) => {
                end = after;
                cells.extend(
                    name.and_then(lookup)
                        .unwrap_or_else(|| vec![document.cell(None, at..end, quotes)]),
                );
            }
            _ => cells.push(document.cell(Some(byte), at..end, quotes)),
        }
        at = end;
    }
    cells
}

/// What `printf`, `echo -e` and `$'...'` make of backslashes.
pub fn with_escapes(cells: Vec<Cell>) -> Vec<Cell> {
    let (mut rest, mut plain) = (&cells[..], Vec::new());
    while let [first, after @ ..] = rest {
        let code = after.first().and_then(|next| next.byte).filter(|_| first.byte == Some(b'\\'));
        let octal = after
            .iter()
            .take(3)
            .map_while(|cell| char::from(cell.byte?).to_digit(8))
            .collect::<Vec<u32>>();
        let (byte, length) =
            match code.and_then(|code| b"ntr\\'".iter().position(|&known| known == code)) {
                Some(index) => (Some(b"\n\t\r\\'"[index]), 1),
                None if code.is_some() && !octal.is_empty() => {
                    (Some(octal.iter().fold(0, |byte, digit| byte * 8 + digit) as u8), octal.len())
                }
                None => (first.byte, 0),
            };
        plain.push(Cell {
            byte,
            span: first.span.start..rest[length].span.end,
            quoting: first.quoting,
        });
        rest = &after[length..];
    }
    plain
}

pub fn requoted(cells: Vec<Cell>, change: impl Fn(Quoting) -> Quoting) -> Vec<Cell> {
    cells.into_iter().map(|cell| Cell { quoting: change(cell.quoting), ..cell }).collect()
}

/// The words of the simple command that starts at `at`, without its redirections. The parser's own can
/// be cut in two, and it drops a lone `-` before a here-document.
pub fn split(text: &[u8], mut at: usize) -> Vec<Span> {
    let (mut words, mut is_target) = (Vec::new(), false);
    loop {
        let (start, rest) = (at, text.get(at..).unwrap_or_default());
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match (rest, &rest[digits..]) {
            ([b' ' | b'\t' | b'\r', ..], _) => at += 1,
            ([b'\\', b'\n', ..], _) => at += 2,
            ([b'&', b'>', ..], _) => at += 1,
            ([] | [b'\n' | b';' | b'|' | b'&' | b'(' | b')' | b'#', ..], _) => return words,
            (_, [b'<' | b'>', after @ ..]) if after.first() != Some(&b'(') => {
                let length = after.iter().take_while(|byte| b"<>&".contains(byte)).count();
                (at, is_target) =
                    (at + digits + 1 + length + usize::from(after.starts_with(b"<-")), true);
            }
            _ => {
                while let Some(&byte) = text.get(at) {
                    at = match (byte, text.get(at + 1)) {
                        (b'\\', Some(_)) => at + 2,
                        (b'$', Some(b'(' | b'{')) | (b'<' | b'>', Some(b'(')) => {
                            past_closing(text, at + 1)
                        }
                        (b'"', _) => past_quotes(text, at),
                        (b'\'' | b'`', _) => past_closing(text, at),
                        _ if b" \t\r\n;|&()<>".contains(&byte) => break,
                        _ => at + 1,
                    };
                }
                words.extend((!std::mem::take(&mut is_target)).then_some(start..at));
            }
        }
    }
}

/// An expansion between double quotes can have its own.
fn past_quotes(text: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    while let Some(&byte) = text.get(at) {
        at = match byte {
            b'"' => return at + 1,
            b'\\' => at + 2,
            b'$' | b'`' => expansion(text, at).map_or(at + 1, |(end, _)| end),
            _ => at + 1,
        };
    }
    text.len()
}
