//! What `printf`, `echo -e` and `$'...'` make of backslashes.

use crate::toolkit::edit::cell::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escapes {
    Dollar,
    Format,
    /// Of `echo`, and of printf's `%b`. A byte's code starts with a zero.
    Echo,
}

pub fn unescape(cells: &[Cell], kind: Escapes) -> Vec<Cell> {
    let mut plain = Vec::new();
    let mut rest = cells;
    while let [first, after @ ..] = rest {
        let (byte, length) =
            first.is(b'\\').then(|| escape(after, kind)).flatten().unwrap_or((first.byte, 0));
        let end = rest[length].span.end.max(first.span.end);
        // An escape that is made of pieces from several places cannot be written over.
        let is_whole =
            rest[..=length].windows(2).all(|pair| pair[0].span.end == pair[1].span.start);
        plain.push(match is_whole {
            true => Cell { byte, span: first.span.start..end, ..first.clone() },
            false => Cell { byte, quoting: first.quoting.sealed(), ..first.clone() },
        });
        rest = &after[length..];
    }
    plain
}

/// The byte that a backslash before these cells gives, and how many of them that takes.
fn escape(cells: &[Cell], kind: Escapes) -> Option<(u8, usize)> {
    let number = |skip: usize, most: usize, radix: u32| {
        let digits = cells[skip..]
            .iter()
            .take(most)
            .map_while(|cell| char::from(cell.known()?).to_digit(radix));
        let (value, length) =
            digits.fold((0, skip), |(value, length), digit| (value * radix + digit, length + 1));
        (value as u8, length)
    };
    match cells.first()?.known()? {
        b'0' if kind == Escapes::Echo => Some(number(1, 3, 8)),
        b'0'..=b'7' => Some(number(0, 3, 8)),
        b'x' => Some(number(1, 2, 16)).filter(|(_, length)| *length > 1),
        quote @ (b'\'' | b'"') if kind != Escapes::Echo => Some((quote, 1)),
        letter => b"abefnrtv\\"
            .iter()
            .position(|&known| known == letter)
            .map(|index| (b"\x07\x08\x1b\x0c\n\r\t\x0b\\"[index], 1)),
    }
}

/// Whether a backslash comes before one of these letters.
pub fn has_escape(cells: &[Cell], letters: &[u8]) -> bool {
    cells.windows(2).any(|pair| {
        pair[0].is(b'\\') && pair[1].known().is_none_or(|letter| letters.contains(&letter))
    })
}
