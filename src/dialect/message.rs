//! What can go wrong, and the words a dialect has for it.

use serde::{Deserialize, Serialize};

/// Everything that draws a message. The names are the keys of a profile's `[messages]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    StackEmpty,
    NothingToStore,
    NotANumber,
    RootOfString,
    DivideByZero,
    RemainderByZero,
    NegativeRoot,
    BadExponent,
    ExponentOverflow,
    FractionalExponent,
    FractionalBase,
    FractionalModulus,
    IntegerOverflow,
    BadInputBase,
    BadOutputBase,
    BadPrecision,
    NegativeIndex,
    IndexTooLarge,
    BadQuitCount,
    QuitTooDeep,
    EmptyRegister,
    RegisterWithoutValue,
    ExecuteNumber,
    UnknownCommand,
    StrayPoint,
    UnfinishedMacro,
    UnfinishedFile,
    NameTooLong,
    NumberTooLong,
    StringTooLong,
    CommandTooLong,
    StackFull,
    NestingTooDeep,
    TooManyValues,
    OutOfSpace,
    DigitLimit,
    DepthLimit,
    ValueLimit,
    MemoryLimit,
    CannotOpen,
    IsDirectory,
    ReadFailed,
    WriteFailed,
    ShellRefused,
    ShellFailed,
    NegativeArgument,
    NotAnInteger,
    ArgumentOverflow,
    ExponentTooLarge,
    InputBaseTooLarge,
    OutputBaseTooLarge,
    PrecisionTooLarge,
    QuitCountTooLarge,
    UnsetRegister,
    ConditionalNumber,
    MarkNotFound,
    BadLine,
    NestedRead,
    Deprecated,
    WithdrawnCommand,
    BadToken,
    UnclosedString,
    IllegalByte,
    UnknownOption,
    MissingOptionValue,
    UnwantedOptionValue,
    BadOptionValue,
    TooManyOperands,
    UndefinedFunction,
    PushRefused,
    CallRefused,
    RegistersFull,
    WrappedScale,
    NotReproduced,
}

impl Fault {
    /// The command carries on, and the exit status does not change.
    pub fn is_warning(self) -> bool {
        matches!(
            self,
            Self::FractionalExponent
                | Self::FractionalBase
                | Self::FractionalModulus
                | Self::IntegerOverflow
                | Self::ExponentOverflow
                | Self::StrayPoint
                | Self::Deprecated
        )
    }

    /// It is in the text, and not in what the text does.
    pub fn is_syntax(self) -> bool {
        use Fault::{
            BadToken, NestedRead, UnclosedString, UnfinishedFile, UnfinishedMacro, UnknownCommand,
        };
        matches!(
            self,
            UnknownCommand
                | BadToken
                | UnclosedString
                | UnfinishedMacro
                | UnfinishedFile
                | NestedRead
        )
    }

    /// One of the engine's own limits, which no profile sets.
    pub fn is_safety_limit(self) -> bool {
        matches!(self, Self::DigitLimit | Self::DepthLimit | Self::ValueLimit | Self::MemoryLimit)
    }

    /// The run ends, whatever the profile says.
    pub fn is_fatal(self) -> bool {
        use Fault::{MarkNotFound, NestingTooDeep, OutOfSpace, StackFull, TooManyValues};
        self.is_safety_limit()
            || matches!(self, Self::RegistersFull | Self::NotReproduced)
            || matches!(
                self,
                StackFull | NestingTooDeep | TooManyValues | OutOfSpace | MarkNotFound
            )
    }

    /// The fault whose message serves when a profile has none for this one.
    pub(super) fn stand_in(self) -> Option<Self> {
        match self {
            Self::ExponentTooLarge | Self::NotAnInteger => Some(Self::BadExponent),
            Self::InputBaseTooLarge => Some(Self::BadInputBase),
            Self::OutputBaseTooLarge => Some(Self::BadOutputBase),
            Self::PrecisionTooLarge => Some(Self::BadPrecision),
            Self::QuitCountTooLarge => Some(Self::BadQuitCount),
            Self::UnsetRegister => Some(Self::ConditionalNumber),
            Self::NothingToStore => Some(Self::StackEmpty),
            Self::RootOfString => Some(Self::NotANumber),
            Self::RemainderByZero => Some(Self::DivideByZero),
            Self::IndexTooLarge => Some(Self::NegativeIndex),
            Self::IsDirectory => Some(Self::CannotOpen),
            _ => None,
        }
    }

    /// The engine's own words, for a profile that has none. Empty means silent.
    pub(super) fn default_text(self) -> &'static str {
        match self {
            Self::NegativeArgument => "negative number",
            Self::NotAnInteger => "not an integer",
            Self::UnsetRegister => "register {described} is not set",
            Self::MarkNotFound => "no mark to skip to",
            Self::BadLine => "no line to read",
            Self::NestedRead => "? in a line that ? read",
            Self::Deprecated => "warning: {described} is deprecated",
            Self::WithdrawnCommand => "{described} is no longer a command",
            Self::BadToken => "{described} is out of place",
            Self::UnclosedString => "a string is never closed",
            Self::IllegalByte => "the byte {described} is not allowed",
            Self::UnknownOption => "unknown option {name}",
            Self::MissingOptionValue => "option {name} needs a value",
            Self::UnwantedOptionValue => "option {name} takes no value",
            Self::BadOptionValue => "{name} is not a number",
            Self::TooManyOperands => "too many files",
            Self::StackEmpty | Self::NothingToStore => "stack empty",
            Self::NotANumber | Self::RootOfString => "non-numeric value",
            Self::DivideByZero | Self::RemainderByZero => "divide by zero",
            Self::NegativeRoot => "square root of negative number",
            Self::ExponentTooLarge | Self::BadExponent | Self::ExponentOverflow => {
                "exponent out of range"
            }
            Self::FractionalExponent | Self::FractionalBase | Self::FractionalModulus => "",
            Self::ArgumentOverflow | Self::IntegerOverflow => {
                "value too large for an integer argument"
            }
            Self::InputBaseTooLarge | Self::BadInputBase => "input base out of range",
            Self::OutputBaseTooLarge | Self::BadOutputBase => "output base out of range",
            Self::PrecisionTooLarge | Self::BadPrecision => "precision out of range",
            Self::NegativeIndex | Self::IndexTooLarge => "array index out of range",
            Self::QuitCountTooLarge | Self::BadQuitCount => "count of levels out of range",
            Self::QuitTooDeep => "fewer macros are running than Q would leave",
            Self::EmptyRegister | Self::RegisterWithoutValue => "register {described} is empty",
            Self::ConditionalNumber | Self::ExecuteNumber => "cannot execute a number",
            Self::UnknownCommand | Self::StrayPoint => "{described} unimplemented",
            Self::UnfinishedMacro | Self::UnfinishedFile => "a register name is missing at the end",
            Self::NameTooLong => "register name too long",
            Self::NumberTooLong => "number too long (--no-limits lifts the limit)",
            Self::StringTooLong => "string too long (--no-limits lifts the limit)",
            Self::CommandTooLong => "command too long (--no-limits lifts the limit)",
            Self::StackFull => "stack full (--no-limits lifts the limit)",
            Self::NestingTooDeep => "macros nested too deeply (--no-limits lifts the limit)",
            Self::TooManyValues => "too many values (--no-limits lifts the limit)",
            Self::OutOfSpace => "out of space (--no-limits lifts the limit)",
            Self::DigitLimit => "a number would pass the limit of {limit} digits (--max-digits)",
            Self::DepthLimit => "macros would nest past the limit of {limit} levels (--max-depth)",
            Self::ValueLimit => "stored values would pass the limit of {limit} (--max-values)",
            Self::MemoryLimit => {
                "values would pass the memory limit of {limit} bytes (--max-memory)"
            }
            Self::CannotOpen | Self::IsDirectory => "{name}: {reason}",
            Self::ReadFailed => "error reading input: {reason}",
            Self::WriteFailed => "error writing to stdout: {reason}",
            Self::ShellRefused => "shell commands are turned off, so this one was not run",
            Self::UndefinedFunction
            | Self::PushRefused
            | Self::CallRefused
            | Self::RegistersFull
            | Self::WrappedScale => "",
            Self::NotReproduced => {
                "the original crashes, hangs or prints rubbish here, and that is not reproduced: {reason}"
            }
            Self::ShellFailed => "cannot run the shell: {reason}",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stream {
    Stdout,
    Stderr,
}

/// A `{word}` in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placeholder {
    Program,
    Command,
    Name,
    Described,
    Octal,
    SignedOctal,
    Reason,
    Limit,
    Hex,
    Letter,
    Rest,
    Where,
    Macro,
    /// The rest of the message goes to standard error.
    Stderr,
}

const PLACEHOLDERS: [(&str, Placeholder); 14] = [
    ("program", Placeholder::Program),
    ("command", Placeholder::Command),
    ("name", Placeholder::Name),
    ("described", Placeholder::Described),
    ("octal", Placeholder::Octal),
    ("signed_octal", Placeholder::SignedOctal),
    ("reason", Placeholder::Reason),
    ("limit", Placeholder::Limit),
    ("hex", Placeholder::Hex),
    ("letter", Placeholder::Letter),
    ("rest", Placeholder::Rest),
    ("where", Placeholder::Where),
    ("macro", Placeholder::Macro),
    ("stderr", Placeholder::Stderr),
];

/// Message text whose placeholders are all known.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Template(pub String);

impl<'de> Deserialize<'de> for Template {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        // Only the built-in profiles are in binary. They were checked by the build, and every run reads one.
        let is_checked = !source.is_human_readable();
        let text = String::deserialize(source)?;
        if is_checked { Ok(Self(text)) } else { text.try_into().map_err(serde::de::Error::custom) }
    }
}

impl TryFrom<String> for Template {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let Some(word) = expand(&text, &mut Vec::new(), &|_, _| ()) else { return Ok(Self(text)) };
        let known = PLACEHOLDERS.map(|(word, _)| format!("`{{{word}}}`")).join(", ");
        Err(format!("unknown placeholder `{{{word}}}`, expected one of {known}"))
    }
}

/// Appends the filled-in text. Returns the first word in braces that is no placeholder.
pub(super) fn expand<'a>(
    mut text: &'a str,
    out: &mut Vec<u8>,
    fill: &dyn Fn(Placeholder, &mut Vec<u8>),
) -> Option<&'a str> {
    while let Some((before, rest)) = text.split_once('{')
        && let Some((word, after)) = rest.split_once('}')
    {
        let Some(&(_, placeholder)) = PLACEHOLDERS.iter().find(|(known, _)| *known == word) else {
            return Some(word);
        };
        out.extend_from_slice(before.as_bytes());
        fill(placeholder, out);
        text = after;
    }
    out.extend_from_slice(text.as_bytes());
    None
}
