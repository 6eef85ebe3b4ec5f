//! The user's own expansions, such as `$1`. In new code each is first one character of private use, which
//! keeps it out of the quoting.

use crate::toolkit::call::template::Template;
use crate::toolkit::edit::cell::Unknown;
use crate::toolkit::edit::quoting::Quoting;
use crate::toolkit::edit::{self, Edit};

const AS_WRITTEN: u32 = 0xf0000;
const AS_NAME: u32 = 0x100000;
const MOST: usize = 1000;

pub struct Expansion<'a> {
    pub unknown: &'a Unknown,
    /// In the text of the call.
    pub offset: usize,
    written: String,
    in_makefile: bool,
}

pub struct Expansions<'a>(pub Vec<Expansion<'a>>);

impl Expansion<'_> {
    /// As the shell gets it. `None` for a reference of make's.
    fn shell_text(&self) -> Option<&str> {
        let own = self.written.strip_prefix('$').filter(|rest| rest.starts_with('$'));
        if self.in_makefile && self.written.starts_with('$') { own } else { Some(&self.written) }
    }

    /// For a plain variable of the shell's.
    pub fn name(&self) -> Option<&str> {
        let name = self.shell_text()?.strip_prefix('$')?;
        let name = name.strip_prefix('{').and_then(|name| name.strip_suffix('}')).unwrap_or(name);
        let is_name = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        (is_name && !name.starts_with(|first: char| first.is_ascii_digit())).then_some(name)
    }

    fn assigns(&self) -> bool {
        let text =
            self.shell_text().filter(|text| text.starts_with("${") || text.starts_with("$(("));
        text.is_some_and(|text| ["=", "++", "--", "?"].iter().any(|sign| text.contains(sign)))
    }

    /// Whether it gives the same each time, and does nothing else.
    pub fn is_repeatable(&self) -> bool {
        let Some(text) = self.shell_text() else { return !self.written.contains(' ') };
        let text = text.replace("$((", "");
        !["$(", "`", "RANDOM", "SECONDS"].iter().any(|sign| text.contains(sign))
    }
}

impl<'a> Expansions<'a> {
    /// `edits` have replaced the calls of dc inside them.
    pub fn new(template: &'a Template, file: &[u8], edits: &[Edit]) -> Result<Self, String> {
        let cells = template.cells().filter(|cell| cell.unknown.is_some());
        let mut all = Vec::new();
        for (hole, cell) in template.holes.iter().zip(cells) {
            let inner = edits.iter().filter(|edit| cell.span.contains(&edit.span.start));
            let inner: Vec<Edit> = inner.map(|edit| edit.moved(cell.span.start, 0)).collect();
            let written = edit::apply(&file[cell.span.clone()], &inner).unwrap_or_default();
            let expansion = Expansion {
                unknown: &template.unknowns[hole.unknown],
                offset: hole.offset,
                written: String::from_utf8(written).unwrap_or_default(),
                in_makefile: cell.quoting.in_makefile,
            };
            let name = &expansion.unknown.name;
            if !expansion.written.starts_with(['$', '`', '\\']) || all.len() == MOST {
                return Err(format!("`{name}` cannot be moved"));
            } else if expansion.assigns() {
                return Err(format!("`{name}` would have its effect in a subshell"));
            }
            all.extend((hole.offset < template.program_length).then_some(expansion));
        }
        Ok(Self(all))
    }

    pub fn as_written(index: usize) -> char {
        char::from_u32(AS_WRITTEN + index as u32).unwrap_or_default()
    }

    pub fn as_name(index: usize) -> char {
        char::from_u32(AS_NAME + index as u32).unwrap_or_default()
    }

    pub fn index(character: char) -> Option<usize> {
        (character as u32).checked_sub(AS_WRITTEN).map(|index| index as usize & 0xffff)
    }

    pub fn in_text(&self, text: &str) -> impl Iterator<Item = &Expansion<'a>> {
        text.chars().filter_map(|character| self.0.get(Self::index(character)?))
    }

    /// Quotes code for its place, and puts the expansions in.
    pub fn fill(&self, code: &str, quoting: Quoting) -> Result<String, String> {
        let used: Vec<usize> = code.chars().filter_map(Self::index).collect();
        if let Some(unused) = (0..self.0.len()).find(|index| !used.contains(index)) {
            let name = &self.0[unused].unknown.name;
            return Err(format!("no result depends on `{name}`, so it may hold dc code"));
        }
        let once = used.iter().filter(|&&index| !self.0[index].is_repeatable());
        if !once.is_sorted_by(|a, b| a < b) {
            return Err("the commands in its text would run twice, or in another order".to_owned());
        }
        let code = quoting.shell_code(code.as_bytes()).ok_or("nothing else can be quoted here")?;
        let mut text = String::new();
        let mut is_after_bare_name = false;
        for character in String::from_utf8_lossy(&code).chars() {
            let expansion = Self::index(character).map(|index| &self.0[index]);
            match expansion {
                Some(own) if character as u32 >= AS_NAME => text += own.name().unwrap_or_default(),
                Some(own) => text += &own.written,
                // The quotes that ended the name are gone.
                None if is_after_bare_name
                    && (character.is_alphanumeric() || "_[:".contains(character)) =>
                {
                    text.extend(['"', '"', character])
                }
                None => text.push(character),
            }
            is_after_bare_name = (character as u32) < AS_NAME
                && expansion.is_some_and(|own| own.name().is_some() && own.unknown.is_bare());
        }
        Ok(text)
    }
}
