//! What the lexer reads, and what it gives.

use std::ops::Range;

use crate::dialect::{Fault, Op, TailPosition};

/// Byte offsets into the text being read.
pub type Span = Range<usize>;

/// Text that may still be arriving: asking for a byte can wait for it.
pub trait Bytes {
    fn get(&mut self, index: usize) -> Option<u8>;

    /// What can be had without waiting.
    fn arrived(&self) -> &[u8];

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

    #[inline]
    fn arrived(&self) -> &[u8] {
        self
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
    Number(Numeral),
    /// `body` is what lies between the brackets.
    String {
        body: Span,
        has_escapes: bool,
    },
    Command(Op),
    /// A command and the register that it names.
    Register(Op, Name),
    /// A conditional, its register, and another for when it does not hold.
    Either(Op, Name, Name),
    Shell {
        command: Span,
    },
    /// The text ends where a register's name should be.
    MissingName(Op),
    NameTooLong,
    /// A point in a dialect without fractions.
    StrayPoint,
    Unknown,
    /// Bad syntax, which the token's last byte showed.
    Malformed(Fault),
}

/// A number as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numeral {
    pub negative: bool,
    /// With the point.
    pub digits: Span,
    /// There is more than digits among them, such as a line break.
    pub is_broken: bool,
    /// With its sign; empty if there is none.
    pub exponent: Span,
}

impl Kind {
    pub fn op(&self) -> Option<Op> {
        match self {
            Self::Command(op)
            | Self::Register(op, _)
            | Self::Either(op, ..)
            | Self::MissingName(op) => Some(*op),
            Self::Shell { .. } => Some(Op::Shell),
            Self::Comment => Some(Op::Comment),
            _ => None,
        }
    }

    /// The registers that a command names.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let names = match self {
            Self::Register(_, name) => [Some(name), None],
            Self::Either(_, name, otherwise) => [Some(name), Some(otherwise)],
            _ => [None, None],
        };
        names.into_iter().flatten()
    }

    pub fn is_blank_or_comment(&self) -> bool {
        matches!(self, Self::Blank | Self::Comment)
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

/// What reading depends on beside the dialect.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setting {
    pub base_above_ten: bool,
    pub in_macro: bool,
}

/// A token's kind, where it ends, and whether the end of the text cut it short.
pub(super) type Scanned = (Kind, usize, bool);

/// Bad syntax that the byte at `index` shows. The text may have ended there.
pub(super) fn malformed(fault: Fault, text: &mut impl Bytes, index: usize) -> Scanned {
    (Kind::Malformed(fault), index + usize::from(text.get(index).is_some()), false)
}

pub fn line_end(text: &mut impl Bytes, start: usize) -> usize {
    let ready = text.arrived().get(start..).unwrap_or_default();
    // Asking what vectors the processor has would slow a short run.
    let length = memchr::arch::all::memchr::One::new(b'\n').find(ready).unwrap_or(ready.len());
    skip(text, start + length, |byte| byte != b'\n')
}

#[inline]
pub(super) fn skip(text: &mut impl Bytes, mut index: usize, wanted: impl Fn(u8) -> bool) -> usize {
    while text.get(index).is_some_and(&wanted) {
        index += 1;
    }
    index
}

/// A blank within a line, as C knows them.
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | 0x0b | 0x0c)
}

/// A token that is sound, and means the same, whatever the rules for numbers and names.
#[derive(Clone, Copy)]
pub enum Plain {
    Blank,
    Number { digits: i64, scale: u32 },
    Command(Op),
    Register(Op, u8),
}
