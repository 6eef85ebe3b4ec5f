//! The one editor. An edit is a span of a file and its replacement; this quotes edits for their place,
//! refuses those that overlap, applies them, and writes the patch.

pub mod cell;
pub mod encoding;
pub mod patch;
pub mod quoting;

use crate::syntax::Span;
use crate::toolkit::source::workspace::FileId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub span: Span,
    pub text: Vec<u8>,
}

/// An edit of one of the workspace's files.
pub type FileEdit = (FileId, Edit);

impl Edit {
    pub fn new(span: Span, text: impl Into<Vec<u8>>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insertion(at: usize, text: impl Into<Vec<u8>>) -> Self {
        Self::new(at..at, text)
    }

    /// The same edit of a text that starts at `to`, where it started at `from`.
    pub fn moved(&self, from: usize, to: usize) -> Self {
        Self::new(self.span.start - from + to..self.span.end - from + to, self.text.clone())
    }

    /// The same change to `old`, without the bytes at either end that it leaves as they are.
    pub fn trimmed(&self, old: &[u8]) -> Self {
        let old = &old[self.span.clone()];
        let start = old.iter().zip(&self.text).take_while(|(a, b)| a == b).count();
        let end = old[start..]
            .iter()
            .rev()
            .zip(self.text[start..].iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        Self::new(
            self.span.start + start..self.span.end - end,
            &self.text[start..self.text.len() - end],
        )
    }
}

pub fn overlap(a: &Span, b: &Span) -> bool {
    a.start < b.end && b.start < a.end
}

/// `None` if two edits overlap, or one lies outside the text. Insertions at one place keep their order.
pub fn apply<'e>(text: &[u8], edits: impl IntoIterator<Item = &'e Edit>) -> Option<Vec<u8>> {
    let mut edits: Vec<&Edit> = edits.into_iter().collect();
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let mut result = Vec::with_capacity(text.len());
    let mut done = 0;
    for edit in edits {
        result.extend_from_slice(text.get(done..edit.span.start)?);
        result.extend_from_slice(&edit.text);
        done = edit.span.end;
    }
    result.extend_from_slice(text.get(done..)?);
    Some(result)
}
