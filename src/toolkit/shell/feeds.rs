//! What the commands that feed dc print, as far as reading can tell.

use super::text::{Cell, Quoting, known};
use super::words::{requoted, with_escapes};

/// `words` are those of `echo`, `print` or `printf`, whose text ends at `end`.
pub fn printed(words: &[Vec<Cell>], end: usize) -> Option<Vec<Cell>> {
    let (name, mut arguments) = words.split_first()?;
    let name = known(name)?;
    let name = name.rsplit(|&byte| byte == b'/').next()?;
    let mut options = Vec::new();
    while let Some((first, rest)) = arguments.split_first()
        && let Some([b'-', letters @ ..]) = known(first).as_deref()
        && !letters.is_empty()
        && letters.iter().all(|letter| b"neEr-".contains(letter))
    {
        options.extend(letters);
        arguments = rest;
    }
    match name {
        b"printf" => formatted(arguments.first()?, &arguments[1..]),
        b"echo" | b"print" => {
            let mut text = Vec::new();
            for (index, word) in arguments.iter().enumerate() {
                let start = word.first().map_or(end, |cell| cell.span.start);
                text.extend((index > 0).then(|| Cell::added(b' ', start)));
                text.extend(word.iter().cloned());
            }
            text.extend((!options.contains(&b'n')).then(|| Cell::added(b'\n', end)));
            // Without -e shells differ, and a script that has `\n` there counts on one that expands it.
            let expands = !options.contains(&b'E') && !options.contains(&b'r');
            Some(requoted(if expands { with_escapes(text) } else { text }, |quoting| Quoting {
                is_echoed: true,
                ..quoting
            }))
        }
        _ => None,
    }
}

fn formatted(format: &[Cell], mut arguments: &[Vec<Cell>]) -> Option<Vec<Cell>> {
    let format =
        requoted(with_escapes(format.to_vec()), |quoting| Quoting { is_format: true, ..quoting });
    let mut text = Vec::new();
    loop {
        let (mut rest, left) = (&format[..], arguments.len());
        while let [first, after @ ..] = rest {
            if first.byte != Some(b'%') {
                text.push(first.clone());
                rest = after;
                continue;
            }
            let length = after.iter().position(|cell| {
                cell.byte.is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'%')
            })?;
            let whole = Cell { span: first.span.start..after[length].span.end, ..first.clone() };
            rest = &after[length + 1..];
            if after[length].byte == Some(b'%') {
                text.push(whole);
                continue;
            }
            match (length, after[length].byte, arguments.split_off_first()) {
                (0, Some(b's'), word) => text.extend(word.into_iter().flatten().cloned()),
                (0, Some(b'b'), word) => text
                    .extend(requoted(with_escapes(word.cloned().unwrap_or_default()), |quoting| {
                        Quoting { is_echoed: true, ..quoting }
                    })),
                _ => text.push(Cell { byte: None, ..whole }),
            }
        }
        // The format is used again while arguments are left.
        if arguments.is_empty() || arguments.len() == left {
            return Some(text);
        }
    }
}

/// Whether this is `sed` or `tr` turning each `-` into dc's `_`, the usual cure for negative values.
pub fn respells_signs(words: &[Vec<Cell>]) -> bool {
    let words: Option<Vec<Vec<u8>>> = words.iter().map(|word| known(word)).collect();
    let line = words.unwrap_or_default().join(&b' ');
    ["sed s/-/_/g", "sed -e s/-/_/g", "sed y/-/_/", "tr - _", "tr -- - _"]
        .iter()
        .any(|known| known.as_bytes() == line)
}
