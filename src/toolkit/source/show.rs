//! A script's bytes and values as safe, short text for reports.

use std::fmt::{Display, Write};

use anstyle::{AnsiColor, Style};

use crate::machine::Value;

pub const BAD: Style = AnsiColor::Red.on_default();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const ASIDE: Style = AnsiColor::Cyan.on_default();
pub const STRONG: Style = Style::new().bold();

/// The styles are stripped again unless the report goes to a terminal.
pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Characters that would move the cursor, reorder the line or hide.
pub fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// Text with newlines kept, and `\xNN` for every other byte that is not safe UTF-8. A backslash is
/// itself unless an `x` follows, so [`unescape`] gives the bytes back.
pub fn escape_lines(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let hex = |text: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| _ = write!(text, "\\x{byte:02x}"))
    };
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid();
        for (at, character) in valid.char_indices() {
            if character != '\n' && is_unsafe(character) || valid[at..].starts_with("\\x") {
                hex(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                text.push(character);
            }
        }
        hex(&mut text, chunk.invalid());
    }
    text
}

pub fn unescape(text: &str) -> Option<Vec<u8>> {
    let mut pieces = text.split("\\x");
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let digits =
            piece.get(..2).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        bytes.push(digits.and_then(|digits| u8::from_str_radix(digits, 16).ok())?);
        bytes.extend_from_slice(&piece.as_bytes()[2..]);
    }
    Some(bytes)
}

/// As [`escape_lines`], on one line.
pub fn escape(bytes: &[u8]) -> String {
    escape_lines(bytes).replace('\n', "\\n")
}

/// At most `most` bytes of it, on one line.
pub fn excerpt(bytes: &[u8], most: usize) -> String {
    if bytes.len() <= most { escape(bytes) } else { format!("{}...", escape(&bytes[..most - 3])) }
}

pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as `a, b and c`.
pub fn list(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

pub fn value(value: &Value) -> String {
    const WHOLE: usize = 48;
    match value {
        Value::Text(text) => format!("[{}]", excerpt(text.bytes(), WHOLE)),
        Value::Number(number) => {
            let digits = number.digit_count().max(number.scale().into());
            if digits > 5000 {
                return format!("({digits} digits)");
            }
            let text = number.to_string();
            if text.len() <= WHOLE {
                text
            } else {
                format!("{}...{}({digits} digits)", &text[..16], &text[text.len() - 16..])
            }
        }
    }
}

/// No more of a stack is shown.
pub const MOST_VALUES: usize = 12;

/// The top of a stack, deepest first.
pub fn stack(values: &[Value]) -> Vec<String> {
    let deeper = values.len().saturating_sub(MOST_VALUES);
    stack_top(deeper, &values[deeper..])
}

/// Values that have `deeper` more under them.
pub fn stack_top(deeper: usize, top: &[Value]) -> Vec<String> {
    let rest = (deeper > 0).then(|| format!("({deeper} more)"));
    rest.into_iter().chain(top.iter().map(value)).collect()
}

pub fn stack_line(shown: &[String]) -> String {
    if shown.is_empty() { "(empty)".to_owned() } else { shown.join(" ") }
}

/// What a dc printed, without what could be any dialect's layout: breaks, blanks, and a zero before a point.
pub fn without_layout(printed: &[u8]) -> Vec<u8> {
    let mut plain: Vec<u8> = Vec::new();
    let mut rest = printed;
    while let [first, after @ ..] = rest {
        let starts_number = !plain.last().is_some_and(u8::is_ascii_alphanumeric);
        rest = match (first, after) {
            (b'\\', [b'\n', after @ ..]) => after,
            (b'0', [b'.', ..]) if starts_number => after,
            (b' ' | b'\n', _) if plain.last().is_none_or(|last| b" -".contains(last)) => after,
            _ => {
                plain.push(if *first == b'\n' { b' ' } else { *first });
                after
            }
        };
    }
    plain.trim_ascii_end().to_vec()
}
