//! One command, ready to be performed.

use crate::dialect::{Fault, Op};
use crate::machine::state::registers::Slot;
use crate::syntax::{Kind, Span, Token};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Action {
    Push(Slot),
    /// A number that is worked out each time, from the text in the slot.
    Convert(Slot, bool),
    Command(Op),
    Register(Op, Slot),
    /// A conditional, with a register for when it does not hold.
    Either(Op, Slot, Slot),
    /// The slot holds the command's text.
    Shell(Slot),
    Fail(Fault),
    // The rest are the machine's own, and are never fetched.
    #[default]
    Return,
    /// The end of a block: the macro goes on in another.
    Continue,
    /// The macro ends in a token that the caller's text completes.
    Spill,
    /// The macro ends in a number, which a digit next in the caller's text would lengthen.
    SpillIfDigit,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Instruction {
    pub action: Action,
    /// The command's first byte, or the one that showed its syntax to be bad.
    pub byte: u8,
    /// A call that ends its macro.
    pub is_tail: bool,
    /// The macro that it is from; `None` at the top level.
    pub text: Option<u32>,
    /// The fast step that it is part of.
    pub step: u32,
    /// Where the token before it ended.
    pub from: usize,
    pub start: usize,
    pub end: usize,
}

impl Instruction {
    /// The place of a token, with no action yet.
    #[inline]
    pub fn at(token: &Token, text: &[u8]) -> Self {
        let end = token.span.end;
        let start =
            if matches!(token.kind, Kind::Malformed(_)) { end - 1 } else { token.span.start };
        Self { byte: text[start], start, end, ..Self::default() }
    }

    pub fn op(&self) -> Option<Op> {
        match self.action {
            Action::Command(op) | Action::Register(op, _) | Action::Either(op, ..) => Some(op),
            Action::Shell(_) => Some(Op::Shell),
            _ => None,
        }
    }

    pub fn span(&self) -> Span {
        self.start..self.end
    }
}
