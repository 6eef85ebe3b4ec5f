//! What each operation takes, gives and names. The lexer, the machine and the tools all read this.

use std::cmp::Ordering;

use super::command::Op;

/// The orderings of the top value against the second for which a comparison holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Relation(u8);

impl Relation {
    const LESS: Self = Self(0b001);
    const EQUAL: Self = Self(0b010);
    const GREATER: Self = Self(0b100);

    const fn not(self) -> Self {
        Self(self.0 ^ 0b111)
    }

    #[inline(always)]
    pub fn holds(self, top_against_second: Ordering) -> bool {
        self.0 >> (top_against_second as i8 + 1) & 1 == 1
    }
}

/// What becomes of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// It must be a number.
    Number,
    /// A number that is taken as a base, an index or a count.
    Count,
    /// Looked at, whatever it is, or thrown away.
    Measured,
    Printed,
    Stored,
    Executed,
    /// It only comes back among the results.
    Moved,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Given {
    Number,
    /// A number with no decimals.
    Integer,
    Text,
    /// The operand at this place, counted from the deepest.
    Operand(usize),
    /// What the named register or array holds.
    Held,
}

/// What the name after a command stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Names {
    Nothing,
    Register,
    Array,
    /// A register to run if the relation holds.
    Macro,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// Deepest first, as are the results.
    pub takes: &'static [Use],
    pub gives: &'static [Given],
    pub names: Names,
    pub relation: Option<Relation>,
    /// What becomes of the rest of the stack, if it is touched.
    pub rest: Option<Use>,
    /// Something other than the next command may run after it.
    pub jumps: bool,
}

const fn plain(takes: &'static [Use], gives: &'static [Given]) -> Signature {
    Signature { takes, gives, names: Names::Nothing, relation: None, rest: None, jumps: false }
}

const fn naming(names: Names, takes: &'static [Use], gives: &'static [Given]) -> Signature {
    Signature { names, ..plain(takes, gives) }
}

const fn jumping(takes: &'static [Use]) -> Signature {
    Signature { jumps: true, ..plain(takes, &[]) }
}

const fn conditional(relation: Relation) -> Signature {
    Signature { names: Names::Macro, relation: Some(relation), ..jumping(&[Use::Number; 2]) }
}

const fn test(relation: Relation) -> Signature {
    Signature { relation: Some(relation), ..plain(&[Use::Number; 2], &[Given::Integer]) }
}

const fn on_whole_stack(rest: Use, takes: &'static [Use]) -> Signature {
    Signature { rest: Some(rest), ..plain(takes, &[]) }
}

impl Op {
    #[inline]
    pub const fn signature(self) -> Signature {
        use Given::{Held, Integer, Operand};
        use Use::{Count, Executed, Measured, Moved, Number, Printed, Stored};
        match self {
            Self::Print | Self::PrintToStderr | Self::PrintBytesAndKeep => {
                plain(&[Printed], &[Operand(0)])
            }
            Self::PrintInline | Self::PrintBytes => plain(&[Printed], &[]),
            Self::PrintStack => on_whole_stack(Printed, &[]),

            Self::Add
            | Self::Subtract
            | Self::Multiply
            | Self::Divide
            | Self::Remainder
            | Self::Power => plain(&[Number; 2], &[Given::Number]),
            Self::DivideWithRemainder => plain(&[Number; 2], &[Given::Number; 2]),
            Self::ModularPower => plain(&[Number; 3], &[Given::Number]),
            Self::SquareRoot | Self::Negate | Self::Absolute => plain(&[Number], &[Given::Number]),
            Self::Truncate | Self::IsZero | Self::RandomBelow => plain(&[Number], &[Integer]),
            Self::SetScale | Self::ShiftLeft | Self::ShiftRight => {
                plain(&[Number, Count], &[Given::Number])
            }
            Self::IsLess => test(Relation::LESS),
            Self::IsEqual => test(Relation::EQUAL),
            Self::IsGreater => test(Relation::GREATER),
            Self::IsNotLess => test(Relation::LESS.not()),
            Self::IsNotGreater => test(Relation::GREATER.not()),
            Self::And | Self::Or => plain(&[Number; 2], &[Integer]),

            Self::Clear => on_whole_stack(Measured, &[]),
            Self::Duplicate => plain(&[Moved], &[Operand(0); 2]),
            Self::Swap => plain(&[Moved; 2], &[Operand(1), Operand(0)]),
            Self::Rotate => on_whole_stack(Moved, &[Count]),
            Self::Drop => plain(&[Measured], &[]),
            Self::SetSeed => plain(&[Number], &[]),
            Self::Depth
            | Self::InputBase
            | Self::OutputBase
            | Self::Precision
            | Self::CallDepth
            | Self::Random
            | Self::Seed
            | Self::MaxRandom
            | Self::MaxInputBase
            | Self::MaxOutputBase
            | Self::MaxPrecision
            | Self::LineLength
            | Self::HasExtendedNames
            | Self::HasLeadingZeros => plain(&[], &[Integer]),
            Self::SetInputBase | Self::SetOutputBase | Self::SetPrecision => plain(&[Count], &[]),
            Self::Length | Self::Scale | Self::IsNumber | Self::IsString => {
                plain(&[Measured], &[Integer])
            }
            Self::ToCharacter => plain(&[Measured], &[Given::Text]),

            Self::Store | Self::PushRegister => naming(Names::Register, &[Stored], &[]),
            Self::Load | Self::PopRegister => naming(Names::Register, &[], &[Held]),
            Self::StoreElement => naming(Names::Array, &[Stored, Count], &[]),
            Self::LoadElement => naming(Names::Array, &[Count], &[Held]),

            Self::RegisterDepth => naming(Names::Register, &[], &[Integer]),
            Self::ArrayLength => naming(Names::Array, &[], &[Integer]),

            Self::Execute => jumping(&[Executed]),
            Self::IfLess => conditional(Relation::LESS),
            Self::IfEqual => conditional(Relation::EQUAL),
            Self::IfGreater => conditional(Relation::GREATER),
            Self::IfNotLess => conditional(Relation::LESS.not()),
            Self::IfNotEqual => conditional(Relation::EQUAL.not()),
            Self::IfNotGreater => conditional(Relation::GREATER.not()),
            Self::ReadLine | Self::Quit => jumping(&[]),
            Self::QuitLevels | Self::SkipToMark => jumping(&[Count]),
            Self::Mark | Self::Withdrawn | Self::Shell | Self::Comment | Self::None => {
                plain(&[], &[])
            }
        }
    }

    /// The relation under which a conditional calls.
    #[inline]
    pub fn relation(self) -> Option<Relation> {
        let signature = self.signature();
        signature.relation.filter(|_| signature.names == Names::Macro)
    }

    /// Whether a register's name follows the command.
    #[inline]
    pub fn names_register(self) -> bool {
        self.signature().names != Names::Nothing
    }

    /// Whether the command can start a macro.
    pub fn calls(self) -> bool {
        matches!(self, Self::Execute | Self::ReadLine) || self.relation().is_some()
    }

    /// How many values it looks at.
    pub fn reach(self) -> usize {
        let signature = self.signature();
        signature.rest.map_or(signature.takes.len(), |_| usize::MAX)
    }
}
