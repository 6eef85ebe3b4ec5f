//! A stream of script text, read no further ahead than one `read` call gives.

use std::io::{self, Read};

use super::output::Output;
use crate::dialect::Fault;
use crate::machine::trap::Trap;
use crate::number::memory::MeteredVec;
use crate::syntax::Bytes;
use crate::text::Decoder;

/// A short script should not pay for touching a large buffer.
const FIRST_CHUNK: usize = 4 << 10;
const LARGEST_CHUNK: usize = 64 << 10;

/// Why reading stopped before the end of the stream.
pub enum ReadFailure {
    Trap(Trap),
    Unreadable(io::Error),
}

pub struct Reader<'a> {
    /// `None` once it has ended.
    stream: Option<Box<dyn Read + 'a>>,
    decoder: Decoder,
    chunk: Vec<u8>,
    chunk_length: usize,
    pub buffer: MeteredVec<u8>,
    /// The next byte to read, in the buffer.
    pub position: usize,
    /// How far into the stream the buffer starts.
    pub offset: usize,
    /// The newlines before that.
    pub lines: usize,
    pub failure: Option<ReadFailure>,
}

impl<'a> Reader<'a> {
    pub fn new(stream: Box<dyn Read + 'a>, raw: bool) -> Self {
        Self {
            stream: Some(stream),
            decoder: if raw { Decoder::raw() } else { Decoder::default() },
            chunk: Vec::new(),
            chunk_length: 0,
            buffer: MeteredVec::default(),
            position: 0,
            offset: 0,
            lines: 0,
            failure: None,
        }
    }

    /// What has arrived and is not yet read.
    pub fn waiting(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// How many bytes of the stream have arrived and are not yet read.
    pub fn unused(&self) -> usize {
        self.decoder.undecoded_length(self.waiting(), &self.chunk[..self.chunk_length])
    }

    pub fn drop_waiting(&mut self) {
        self.position = self.buffer.len();
    }

    /// Puts bytes in front of what is waiting.
    pub fn unread(&mut self, bytes: &[u8]) {
        if let Some(start) = self.position.checked_sub(bytes.len()) {
            self.buffer[start..self.position].copy_from_slice(bytes);
            self.position = start;
        } else {
            self.offset = self.offset.saturating_sub(bytes.len() - self.position);
            self.buffer.splice(..self.position, bytes.iter().copied());
            self.position = 0;
        }
    }

    /// Forgets what has been read, which moves every index into the buffer.
    #[inline]
    pub fn compact(&mut self) {
        if self.position >= LARGEST_CHUNK && self.position >= self.buffer.len() / 2 {
            self.lines += memchr::memchr_iter(b'\n', &self.buffer[..self.position]).count();
            self.buffer.drain(..self.position);
            self.offset += std::mem::take(&mut self.position);
        }
    }

    fn refill(&mut self, output: &mut Output, memory_cap: usize) -> Result<(), ReadFailure> {
        let Some(stream) = &mut self.stream else { return Ok(()) };
        output.flush().map_err(ReadFailure::Trap)?;
        let size =
            if self.offset + self.buffer.len() < FIRST_CHUNK { FIRST_CHUNK } else { LARGEST_CHUNK };
        self.chunk.resize(size, 0);
        let count = stream.read(&mut self.chunk).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => ReadFailure::Trap(Trap::Interrupted),
            _ => ReadFailure::Unreadable(error),
        })?;
        // UTF-16 can grow by half as UTF-8.
        let length = self.buffer.len() + (self.decoder.held_length() + count) * 3 / 2 + 8;
        self.buffer
            .reserve_for(length, memory_cap)
            .map_err(|_| ReadFailure::Trap(Fault::MemoryLimit.into()))?;
        self.decoder.feed(&self.chunk[..count], count == 0, &mut self.buffer);
        if count == 0 {
            self.stream = None;
        } else {
            self.chunk_length = count;
        }
        Ok(())
    }
}

/// A reader that flushes the output before it waits.
pub struct FlushingReader<'f, 'a> {
    pub reader: &'f mut Reader<'a>,
    pub output: &'f mut Output<'a>,
    pub memory_cap: usize,
}

impl FlushingReader<'_, '_> {
    #[cold]
    fn wait_for(&mut self, index: usize) -> Option<u8> {
        while index >= self.reader.buffer.len()
            && self.reader.stream.is_some()
            && self.reader.failure.is_none()
        {
            self.reader.failure = self.reader.refill(self.output, self.memory_cap).err();
        }
        self.reader.buffer.get(index).copied()
    }

    /// The index just past the line that `start` is in.
    pub fn past_line(&mut self, start: usize) -> usize {
        let end = crate::syntax::line_end(self, start);
        end + usize::from(self.get(end).is_some())
    }
}

impl Bytes for FlushingReader<'_, '_> {
    #[inline]
    fn get(&mut self, index: usize) -> Option<u8> {
        self.reader.buffer.get(index).copied().or_else(|| self.wait_for(index))
    }

    #[inline]
    fn arrived(&self) -> &[u8] {
        &self.reader.buffer
    }
}
