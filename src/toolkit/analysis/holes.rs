//! The places where the shell puts a value into a call's text, and what reading shows of each.

use super::facts::{Analysis, Item};
use super::guess::Guess;
use crate::dialect::{Op, Use};

/// One digit of the text, which stands for whatever the shell puts there.
#[derive(Clone)]
pub struct Hole {
    pub offset: usize,
    pub content: Content,
    pub is_whole: bool,
    pub may_be_negative: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// The shell script shows that it is a number.
    Number,
    /// It is calculated with, and so is taken for a number.
    Operand,
    /// It is one value, which may be a string.
    Value,
    /// It may be any dc code.
    Code,
}

impl Hole {
    pub(super) fn guess(&self, has_fractions: bool) -> Guess {
        match self.content {
            Content::Value | Content::Code => Guess::unknown(),
            Content::Number | Content::Operand => {
                let number = Guess::number(has_fractions && !self.is_whole, self.may_be_negative);
                Guess { scaled_zero: false, ..number }
            }
        }
    }
}

/// The bit that stands for a hole in [`Guess::holes`]. Those past the last bit share it.
pub(super) fn bit(index: usize) -> u64 {
    1 << index.min(63)
}

impl Analysis {
    /// The holes, with what this reading shows of those that it took for operands.
    pub fn classified_holes(&self) -> Vec<Hole> {
        let sets_base = self.uses(Op::SetInputBase) || self.uses(Op::SetOutputBase);
        let calculates = self.used.keys().any(|op| {
            let mut takes = op.signature().takes.iter();
            takes.any(|used| matches!(used, Use::Number | Use::Executed | Use::Measured))
        });
        let is_only_printed = |item: Item| {
            let next = item.next().and_then(Item::op);
            !calculates && !sets_base && matches!(next, Some(Op::Print | Op::PrintInline))
        };
        let classified = |(index, hole): (usize, &Hole)| {
            let number = self.item_at(hole.offset).filter(|item| item.is_number());
            let content = match number {
                _ if hole.content != Content::Operand => hole.content,
                None => Content::Value,
                // Nobody types a number for nothing, or gives dc one only to have it printed.
                Some(number) if self.has_unused_number || is_only_printed(number) => Content::Code,
                Some(_) if sets_base || self.operand_holes & bit(index) != 0 => Content::Operand,
                Some(_) => Content::Value,
            };
            Hole { content, ..hole.clone() }
        };
        self.holes.iter().enumerate().map(classified).collect()
    }

    /// The holes within a token.
    pub fn holes_in(&self, item: Item) -> &[Hole] {
        let before = |offset: usize| self.holes.partition_point(|hole| hole.offset < offset);
        &self.holes[before(item.offset())..before(item.span().end)]
    }

    /// The text of a value that is surely one string, with nothing in it that the shell fills in.
    pub fn known_text(&self, value: &Guess) -> Option<&[u8]> {
        let id = value.only_string()?;
        self.holes_in(self.item_at(id)?).is_empty().then(|| &self.literals[&id].body.text[..])
    }
}
