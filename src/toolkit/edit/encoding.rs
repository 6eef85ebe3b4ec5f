//! Saves an edited dc script in the encoding, and with the line ends, that it had.

use crate::text;

/// `edited` is a change to the decoded text of `saved`. `None` if no one form gives `saved` back, as when
/// its line ends are mixed.
pub fn like(saved: &[u8], edited: &[u8]) -> Option<Vec<u8>> {
    let clean = text::decode(saved);
    let encodings: [Encoding; 4] = [
        |text| Some(text),
        |text| Some([&b"\xef\xbb\xbf"[..], &text].concat()),
        |text| utf_16(text, u16::to_le_bytes),
        |text| utf_16(text, u16::to_be_bytes),
    ];
    for encoding in encodings {
        for line_end in [&b"\n"[..], b"\r\n", b"\r"] {
            let encode = |text: &[u8]| {
                encoding(text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(line_end))
            };
            if encode(&clean).is_some_and(|bytes| bytes == saved) {
                return encode(edited);
            }
        }
    }
    None
}

type Encoding = fn(Vec<u8>) -> Option<Vec<u8>>;

fn utf_16(text: Vec<u8>, bytes_of: fn(u16) -> [u8; 2]) -> Option<Vec<u8>> {
    let marked = format!("\u{feff}{}", String::from_utf8(text).ok()?);
    Some(marked.encode_utf16().flat_map(bytes_of).collect())
}
