//! Characters that word processors and web pages put in place of ASCII ones.

/// A pasted character, and what was meant.
#[derive(Debug, PartialEq, Eq)]
pub struct Lookalike {
    character: char,
    name: &'static str,
    pub advice: &'static str,
}

const SPACE: &str = "retype it as a plain space";
const INVISIBLE: &str = "delete it";
const MINUS: &str = "retype it as `-` to subtract, or as `_` to start a negative number";

const KNOWN: &[Lookalike] = &[
    Lookalike { character: '\u{a0}', name: "a no-break space", advice: SPACE },
    Lookalike { character: '\u{202f}', name: "a narrow no-break space", advice: SPACE },
    Lookalike { character: '\u{2007}', name: "a figure space", advice: SPACE },
    Lookalike { character: '\u{2009}', name: "a thin space", advice: SPACE },
    Lookalike { character: '\u{2002}', name: "an en space", advice: SPACE },
    Lookalike { character: '\u{2003}', name: "an em space", advice: SPACE },
    Lookalike { character: '\u{3000}', name: "an ideographic space", advice: SPACE },
    Lookalike { character: '\u{200b}', name: "a zero-width space", advice: INVISIBLE },
    Lookalike { character: '\u{feff}', name: "a stray byte-order mark", advice: INVISIBLE },
    Lookalike { character: '\u{2212}', name: "a typographic minus sign", advice: MINUS },
    Lookalike { character: '\u{2010}', name: "a typographic hyphen", advice: MINUS },
    Lookalike { character: '\u{2011}', name: "a no-break hyphen", advice: MINUS },
    Lookalike { character: '\u{2013}', name: "an en dash", advice: MINUS },
    Lookalike { character: '\u{2014}', name: "an em dash", advice: MINUS },
    Lookalike { character: '\u{d7}', name: "a multiplication sign", advice: "retype it as `*`" },
    Lookalike { character: '\u{f7}', name: "a division sign", advice: "retype it as `/`" },
];

const WIDE: Lookalike = Lookalike {
    character: '\0',
    name: "a NUL beside each character, as in UTF-32, or in UTF-16 with no byte-order mark",
    advice: "save it as UTF-8",
};

impl Lookalike {
    /// The one that `bytes` start with in UTF-8, and its length.
    pub fn in_utf8(bytes: &[u8]) -> Option<(&'static Self, usize)> {
        if let [0, _, 0, ..] = bytes {
            return Some((&WIDE, 1));
        }
        let starts =
            |known: &&Self| bytes.starts_with(known.character.encode_utf8(&mut [0; 4]).as_bytes());
        KNOWN.iter().find(starts).map(|known| (known, known.character.len_utf8()))
    }

    /// The one that a lone byte is in Latin-1 or Windows-1252.
    pub fn in_code_page(byte: u8) -> Option<&'static Self> {
        let character = match byte {
            0xa0 => '\u{a0}',
            0x96 => '\u{2013}',
            0x97 => '\u{2014}',
            _ => return None,
        };
        KNOWN.iter().find(|known| known.character == character)
    }
}

impl std::fmt::Display for Lookalike {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} (U+{:04X})", self.name, u32::from(self.character))
    }
}
