//! Rewritten text that remembers which bytes of the original each piece stands for.

use crate::toolkit::edit::Edit;

/// The text of one macro, or of the top level, as it is written.
#[derive(Default)]
pub struct Draft {
    pub bytes: Vec<u8>,
    /// Offsets in the script, each with the offset in `bytes` that answers to it. Both ascend.
    anchors: Vec<(usize, usize)>,
    /// Where the last token starts, if it is a literal.
    pub literal_start: Option<usize>,
    /// Tokens before this index have been dealt with.
    pub skip_to: usize,
    /// What was written last could run on into a digit.
    pub is_open: bool,
}

impl Draft {
    /// What is written next stands for the script from this offset on.
    pub fn anchor(&mut self, offset: usize) {
        self.add_anchor(offset, self.bytes.len());
    }

    fn add_anchor(&mut self, offset: usize, written: usize) {
        if self
            .anchors
            .last()
            .is_none_or(|&(last, last_written)| last < offset && last_written <= written)
        {
            self.anchors.push((offset, written));
        }
    }

    /// Takes over the anchors of a draft whose bytes have been copied here, starting at `start`.
    pub fn adopt(&mut self, other: &Self, start: usize) {
        other
            .anchors
            .iter()
            .for_each(|&(offset, written)| self.add_anchor(offset, start + written));
    }

    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
        self.anchors.truncate(self.anchors.partition_point(|&(_, written)| written <= length));
    }

    pub fn insert(&mut self, at: usize, bytes: &[u8]) {
        self.bytes.splice(at..at, bytes.iter().copied());
        self.anchors
            .iter_mut()
            .filter(|(_, written)| *written >= at)
            .for_each(|(_, written)| *written += bytes.len());
    }

    /// Moves out what has been written, and goes on where that ended.
    pub fn take_text(&mut self) -> Self {
        self.literal_start = None;
        Self {
            bytes: std::mem::take(&mut self.bytes),
            anchors: std::mem::take(&mut self.anchors),
            ..Self::default()
        }
    }

    /// The edits that turn the script into this.
    pub fn edits(&self, script: &[u8]) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut start = 0;
        let mut written_start = 0;
        for &(end, written_end) in self.anchors.iter().chain([&(script.len(), self.bytes.len())]) {
            let text = &self.bytes[written_start..written_end];
            if *text != script[start..end] {
                edits.push(Edit::new(start..end, text).trimmed(script));
            }
            start = end;
            written_start = written_end;
        }
        edits
    }
}
