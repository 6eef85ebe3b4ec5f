//! The operations that a command table can name, and how commands are spelled.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Op {
    Print,
    PrintInline,
    PrintBytes,
    PrintStack,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    DivideWithRemainder,
    Power,
    ModularPower,
    SquareRoot,
    Clear,
    Duplicate,
    Swap,
    Rotate,
    Depth,
    Store,
    Load,
    PushRegister,
    PopRegister,
    StoreElement,
    LoadElement,
    SetInputBase,
    SetOutputBase,
    SetPrecision,
    InputBase,
    OutputBase,
    Precision,
    Length,
    Scale,
    ToCharacter,
    Execute,
    IfGreater,
    IfLess,
    IfEqual,
    IfNotGreater,
    IfNotLess,
    IfNotEqual,
    ReadLine,
    Quit,
    QuitLevels,
    Shell,
    Comment,
    /// As `print`, on standard error.
    PrintToStderr,
    /// As `print-bytes`, but the value stays.
    PrintBytesAndKeep,
    Drop,
    Negate,
    Absolute,
    Truncate,
    SetScale,
    ShiftLeft,
    ShiftRight,
    IsEqual,
    IsLess,
    IsGreater,
    IsNotLess,
    IsNotGreater,
    IsZero,
    And,
    Or,
    IsNumber,
    IsString,
    RegisterDepth,
    ArrayLength,
    CallDepth,
    Random,
    RandomBelow,
    SetSeed,
    Seed,
    MaxRandom,
    MaxInputBase,
    MaxOutputBase,
    MaxPrecision,
    LineLength,
    HasExtendedNames,
    HasLeadingZeros,
    SkipToMark,
    Mark,
    /// Draws the message `withdrawn_command`.
    Withdrawn,
    /// Takes away a command that the extended profile has.
    None,
}

/// The one or two bytes of a command. In a profile each is a character up to U+00FF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Spelling {
    pub first: u8,
    pub second: Option<u8>,
}

impl Spelling {
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        std::iter::once(self.first).chain(self.second)
    }
}

impl TryFrom<String> for Spelling {
    type Error = String;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let mut bytes = text.chars().map(u8::try_from);
        match [bytes.next(), bytes.next(), bytes.next()] {
            [Some(Ok(b'0'..=b'9' | b'A'..=b'F' | b'_' | b'.' | b'[')), ..] => Err(format!(
                "expected a command that does not start as a number or string does (0-9 A-F _ . [), not `{text}`"
            )),
            [Some(Ok(first)), None, _] => Ok(Self { first, second: None }),
            [Some(Ok(first)), Some(Ok(second)), None] => Ok(Self { first, second: Some(second) }),
            _ => Err(format!(
                "expected a command of one or two characters, each up to U+00FF, not `{text}`"
            )),
        }
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.bytes().try_for_each(|byte| write!(formatter, "{}", char::from(byte)))
    }
}

impl From<Spelling> for String {
    fn from(spelling: Spelling) -> Self {
        spelling.to_string()
    }
}
