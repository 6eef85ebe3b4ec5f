//! How text must be written at a place in a shell script, to reach dc as it is.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quotes {
    #[default]
    Bare,
    Single,
    Double,
    /// `$'...'`
    Dollar,
    /// A here-document that expands.
    Document,
    /// One that does not.
    Verbatim,
}

/// All that stands between a byte of the script and dc.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quoting {
    pub quotes: Quotes,
    pub backquotes: u8,
    /// `echo` may take a backslash for an escape.
    pub is_echoed: bool,
    /// It is the format of `printf`.
    pub is_format: bool,
    /// It is in a variable that is used without quotes, so the shell splits it and matches file names.
    pub is_split: bool,
    /// It reaches dc by way of a shell variable, which other code may use too.
    pub in_variable: bool,
    pub in_makefile: bool,
    /// Nothing may be written here.
    pub is_sealed: bool,
}

fn escape(text: &[u8], special: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in text {
        if special.contains(&byte) {
            escaped.push(b'\\');
        }
        escaped.push(byte);
    }
    escaped
}

fn replace(text: &[u8], old: u8, new: &[u8]) -> Vec<u8> {
    text.split(|&byte| byte == old).collect::<Vec<_>>().join(new)
}

pub fn single_quoted(text: &[u8]) -> Vec<u8> {
    [b"'", &replace(text, b'\'', b"'\\''")[..], b"'"].concat()
}

impl Quoting {
    pub fn sealed(self) -> Self {
        Self { is_sealed: true, ..self }
    }

    /// How to write `text` here so that it arrives as it is, if there is a way.
    pub fn quote(self, text: &[u8]) -> Option<Vec<u8>> {
        let has = |special: &[u8]| text.iter().any(|byte| special.contains(byte));
        if has(b"\0\r")
            || self.in_makefile && has(b"(),")
            || self.is_echoed && has(b"\\")
            || self.is_split && has(b"*?[\n")
            || self.backquotes > 0 && has(b"\"")
        {
            return None;
        }
        let text =
            if self.is_format { replace(&escape(text, b"\\"), b'%', b"%%") } else { text.to_vec() };
        self.shell_code(&match self.quotes {
            Quotes::Bare
                if text
                    .iter()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"_+-./".contains(byte)) =>
            {
                text
            }
            Quotes::Bare => single_quoted(&text),
            Quotes::Single => replace(&text, b'\'', b"'\\''"),
            // At a prompt, `!` between double quotes recalls an old command.
            Quotes::Double => replace(&escape(&text, b"\\$`\""), b'!', b"\"'!'\""),
            Quotes::Dollar => escape(&text, b"\\'"),
            Quotes::Document => escape(&text, b"\\$`"),
            Quotes::Verbatim => text,
        })
    }

    /// How to write shell code here, through the backquotes and the Makefile that are round it.
    pub fn shell_code(self, code: &[u8]) -> Option<Vec<u8>> {
        if self.is_sealed || self.in_makefile && code.iter().any(|byte| b"#\n".contains(byte)) {
            return None;
        }
        let code = (0..self.backquotes).fold(code.to_vec(), |code, _| escape(&code, b"\\`"));
        Some(if self.in_makefile { replace(&code, b'$', b"$$") } else { code })
    }
}
