//! Saves an edited dc script in the encoding, and with the line ends, that it had.

use crate::text;

/// `edited` is a change to the decoded text of `saved`. `None` if no one form gives `saved` back, as when
/// its line ends are mixed.
pub fn like(saved: &[u8], edited: &[u8]) -> Option<Vec<u8>> {
    let clean = text::decode(saved);
    for (unit, is_big_endian) in [(1, false), (2, false), (2, true), (4, false), (4, true)] {
        for mark in ["", "\u{feff}"] {
            for line_end in [&b"\n"[..], b"\r\n", b"\r"] {
                let encode = |text: &[u8]| {
                    let lines =
                        text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(line_end);
                    widen([mark.as_bytes(), &lines].concat(), unit, is_big_endian)
                };
                if encode(&clean).is_some_and(|bytes| bytes == saved) {
                    return encode(edited);
                }
            }
        }
    }
    None
}

/// UTF-8 as units of this many bytes.
fn widen(bytes: Vec<u8>, unit: usize, is_big_endian: bool) -> Option<Vec<u8>> {
    if unit == 1 {
        return Some(bytes);
    }
    let text = String::from_utf8(bytes).ok()?;
    let units: Vec<u32> = if unit == 2 {
        text.encode_utf16().map(u32::from).collect()
    } else {
        text.chars().map(u32::from).collect()
    };
    let mut wide = Vec::new();
    for value in units {
        if is_big_endian {
            wide.extend(&value.to_be_bytes()[4 - unit..]);
        } else {
            wide.extend(&value.to_le_bytes()[..unit]);
        }
    }
    Some(wide)
}
