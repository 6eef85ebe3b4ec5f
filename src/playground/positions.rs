//! From offsets in bytes to the editor's, which count UTF-16 units.

use serde_json::{Value, json};

use crate::syntax::Span;

pub struct Positions {
    /// For each byte, and for the end.
    units: Vec<usize>,
}

impl Positions {
    /// `read` is the text as a tool read it, which may lack the byte-order mark that `typed` starts with.
    pub fn new(typed: &str, read: &[u8]) -> Self {
        let mut units = Vec::new();
        let mut count = 0;
        for character in typed.chars() {
            units.extend(std::iter::repeat_n(count, character.len_utf8()));
            count += character.len_utf16();
        }
        units.push(count);
        units.drain(..typed.len().saturating_sub(read.len()));
        Self { units }
    }

    /// A span that cuts a character is widened to hold it.
    pub fn span(&self, span: &Span) -> Value {
        let last = self.units.len() - 1;
        let from = self.units[span.start.min(last)];
        let inner = self.units[span.end.saturating_sub(1).clamp(span.start.min(last), last)];
        let to = self.units[span.end.min(last)..].iter().find(|&&unit| unit > inner);
        json!({ "from": from, "to": to.unwrap_or(&inner) })
    }
}
