//! What the lexer reads, and what it gives.

use std::ops::Range;

use crate::dialect::{Op, TailPosition};

/// Byte offsets into the text being read.
pub type Span = Range<usize>;

/// Text that may still be arriving: asking for a byte can wait for it.
pub trait Bytes {
    fn get(&mut self, index: usize) -> Option<u8>;

    /// Where the string opened at `open` closes, if that is known without reading it. The string
    /// has no backslash in it.
    fn known_close(&mut self, _open: usize) -> Option<usize> {
        None
    }
}

impl Bytes for &[u8] {
    #[inline]
    fn get(&mut self, index: usize) -> Option<u8> {
        <[u8]>::get(self, index).copied()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// The text ended before the token showed its own end.
    pub cut_short: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Blank,
    /// Up to the newline, which is not part of it.
    Comment,
    /// `digits` includes the point.
    Number {
        negative: bool,
        digits: Span,
    },
    /// `body` is what lies between the brackets.
    String {
        body: Span,
        has_escapes: bool,
    },
    Command(Op),
    /// A command and the register that it names.
    Register(Op, Name),
    Shell {
        command: Span,
    },
    /// The text ends where a register's name should be.
    MissingName(Op),
    NameTooLong,
    /// A point in a dialect without fractions.
    StrayPoint,
    Unknown,
}

impl Kind {
    pub fn op(&self) -> Option<Op> {
        match self {
            Self::Command(op) | Self::Register(op, _) | Self::MissingName(op) => Some(*op),
            Self::Shell { .. } => Some(Op::Shell),
            Self::Comment => Some(Op::Comment),
            _ => None,
        }
    }

    /// The registers that a command names.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let name = if let Self::Register(_, name) = self { Some(name) } else { None };
        name.into_iter()
    }

    pub fn may_follow_tail_call(&self, position: TailPosition) -> bool {
        match self {
            Self::Blank => position != TailPosition::LastByte,
            Self::Comment => position == TailPosition::BeforeComments,
            _ => false,
        }
    }
}

/// A register's name. Under `-i`, `a`, `"a"` and `<97>` are all `Byte(b'a')`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name {
    Byte(u8),
    Long(Box<[u8]>),
}

impl Name {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Byte(byte) => std::slice::from_ref(byte),
            Self::Long(bytes) => bytes,
        }
    }
}
