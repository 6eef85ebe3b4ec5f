//! The fields of a profile. Each names a behaviour, and shows a script with its results.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::command::{Op, Spelling};
use super::message::{Fault, Stream, Template};

/// Declares the profile's sections. No other key is allowed, and a key is required unless it ends in
/// `= DEFAULT`. Every key added since version 1 has the default that behaves as profiles did before.
/// The doc comments are kept, so that reports and manuals explain a key in the same words.
macro_rules! sections {
    ($($(#[$about:meta])* pub struct $section:ident {
        $($(#[doc = $doc:literal])* pub $key:ident: $kind:ty $(= $default:literal)?,)*
    })*) => {
        $(
            $(#[$about])*
            #[derive(Clone, Debug, Deserialize, Serialize)]
            #[serde(deny_unknown_fields)]
            pub struct $section { $($(#[doc = $doc])* pub $key: $kind,)* }
        )*
        /// Each optional key's section, name and default, which is written in TOML.
        pub const KEY_DEFAULTS: &[[&str; 3]] =
            &[$($($([stringify!($section), stringify!($key), $default],)?)*)*];
        /// Each key's section, name, type and doc comment.
        pub const KEY_DOCS: &[[&str; 4]] =
            &[$($([stringify!($section), stringify!($key), stringify!($kind), concat!($($doc),*)],)*)*];
    };
}

/// Declares the choices for keys, spelled in kebab case.
macro_rules! choices {
    ($(pub enum $kind:ident { $($(#[doc = $doc:literal])* $choice:ident,)* })*) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
            #[serde(rename_all = "kebab-case")]
            pub enum $kind { $($(#[doc = $doc])* $choice,)* }
        )*
        /// Each choice's type, name and doc comment.
        pub const CHOICE_DOCS: &[[&str; 3]] =
            &[$($([stringify!($kind), stringify!($choice), concat!($($doc),*)],)*)*];
    };
}

sections! {
    /// A whole profile, with `extends` resolved.
    pub struct Rules {
        /// One line on what the dialect is.
        pub description: String,
        pub about: About,
        pub commands: BTreeMap<Spelling, Op>,
        pub syntax: Syntax,
        pub arithmetic: Arithmetic,
        pub arguments: Arguments,
        pub output: Layout,
        pub macros: Macros,
        pub errors: Recovery,
        pub limits: Limits,
        pub input: Input,
        pub invocation: Invocation,
        pub status: Status,
        pub reporting: Reporting,
        pub messages: BTreeMap<Fault, Template>,
    }

    /// Not behaviour, and so not inherited.
    pub struct About {
        /// Its place in lists of dialects. The lowest is the default.
        pub rank: u32 = "1000",
        /// The tools use it when no dialects are named.
        pub compared_by_default: bool = "false",
        /// The built-in dialect that follows the real program where this one follows its manual, or `""`.
        pub program: String = "''",
        /// The systems that ship it.
        pub systems: String = "''",
        /// What it is known from.
        pub evidence: String = "''",
    }

    pub struct Syntax {
        /// The bytes that only separate. `1<tab>2+p`: `3` if tab is listed, else an error first.
        pub blanks: String,
        /// `1.5p`: `1.5` if true; if false, a complaint about the point and then `5`.
        pub fractions: bool,
        /// `a`-`f` continue a number in a base above 10. `16i 1dp`: `29` if true, `1` if false.
        pub lowercase_digits: bool,
        /// `_ 5p`: `-5` if true, `5` if false.
        pub blanks_after_sign: bool,
        /// The brackets that a backslash makes plain. `[a\]b]p`: `a]b` with `"[]"`, `a\` with `""`.
        pub escaped_brackets: String,
        /// A newline ends `#` and `!` in a macro. `[#<newline>1p]x`: `1` if true, nothing if false.
        pub lines_in_macros: bool,
        /// `-i` is accepted. `dc -i -e '5s"sum" l"sum"p'`: `5` if true, refused if false.
        pub extended_names: bool,
        /// A command that the end of its text cuts short. `[5s]xa lap`:
        pub unfinished_command: Unfinished,
    }

    pub struct Arithmetic {
        /// What `k` means. `2k 1 3/p`:
        pub precision: Precision,
        /// How a typed fraction is read. `16i .Fp 1.0p`:
        pub typed_fractions: TypedFractions,
        /// `0.00 Xp`: `2` if true, `0` if false.
        pub zero_keeps_scale: bool,
        /// A negative power cut to zero keeps its sign. `_.1 3^p`: `-0` if true, `0` if false.
        pub negative_zero: bool,
        /// How a power is cut to its scale. `3k 1.07 10^p`:
        pub power: Power,
        /// What a negative exponent gives. `2k 2 _1^p _1 _2^p`:
        pub negative_exponent: NegativeExponent,
        /// `0 _1^p`: an error if true, `0` if false.
        pub zero_reciprocal_fails: bool,
        /// `2 2.0^p`: an error if true, `4` if false.
        pub exponent_must_be_whole: bool,
        /// The scale of a square root. `2.25vp 3k 1vp`:
        pub root_scale: RootScale,
        /// Both are base-100 digits, lowest first. `[abc]p`: `999897` if true, `abc` if false.
        pub strings_are_numbers: bool,
    }

    /// The values that `i o k Q R a : ;` and the exponent of `^` take as counts.
    pub struct Arguments {
        /// How a value becomes a count. `.5k Kp`:
        pub conversion: Conversion,
        /// `[a]k`: the message for a bad precision if true, for a non-number if false.
        pub string_is_minus_one: bool,
        /// `17i`: an error with `16`, accepted with `"none"`.
        pub max_input_base: Limit,
        /// `2147483648o`: an error with `2147483647`, accepted with `"none"`.
        pub max_output_base: Limit,
        /// `1o 3p`: `111` if true; if false, an error and `3`.
        pub bases_below_two: bool,
        /// `0Q`: nothing if true, an error if false.
        pub zero_quit_count: bool,
    }

    pub struct Layout {
        /// Characters of a number on a line, or 0 for no wrapping. `2 300^p` breaks after 69, or 60.
        pub width: u32,
        /// What a break is made of. `2 300^p`: a backslash and a newline, or a newline and spaces.
        pub line_break: String,
        /// Where a line of digit fields breaks. `1000o 2 300^p`:
        pub wrap: Wrap,
        /// Printed before each value. `[xyz]p`: `xyz` with `""`, indented with `"    "`.
        pub indent: String,
        /// A number starts with a space or its sign, outside the width. `5p`: ` 5` if true, `5` if false.
        pub sign_column: bool,
        /// `100o 1234p`: ` 12 34` if true, `12 34` if false.
        pub space_before_first_field: bool,
        /// The digits of a fraction in another base. `2o .5p`:
        pub fraction_digits: FractionDigits,
        /// What `P` makes of a number. `16706P`:
        pub number_as_bytes: NumberAsBytes,
        /// `1sa f`: `"a" 1` if true, nothing if false.
        pub stack_listing_has_registers: bool,
        /// Printed when a shell command ends. `!true`: `!` with `"!\n"`, nothing with `""`.
        pub after_shell: String,
    }

    pub struct Macros {
        /// What may follow a call that ends its macro, and so shares its frame. `[[q]x ]x 2p`:
        pub tail_position: TailPosition,
        /// Whether such a call is one more level for `q` and `Q`. `[[[q]x]x 1p]x`:
        pub tail_call_is_level: TailLevel,
        /// A calling chain of tail calls counts each of them. `[[[[3Q]x 1p]x]x 2p]x`: `2` if true,
        /// nothing if false.
        pub outer_chains_count_in_full: bool,
        /// `[[?]x 1p]x` on the line `q`: nothing if true; `1` if false, with tail calls no level.
        pub read_line_can_be_tail_call: bool,
        /// `[1Q 2p]x`: nothing if true, `2` if false.
        pub quit_stops_own_chain: bool,
        /// `[q]x 2p`: nothing if true, `2` if false.
        pub quit_in_macro_can_exit: bool,
        /// `5x p`: an error first if true, only `5` if false.
        pub executing_number_fails: bool,
        /// An `-e` expression is a level. `dc -e '[q]x 1p' -e 2p`: `2` if true, nothing if false.
        pub expression_is_macro: bool,
    }

    /// What a failed command leaves behind.
    pub struct Recovery {
        /// `[g 1p]x`: no `1` if true, `1` if false.
        pub abandon_macros: bool,
        /// These lose a lone operand. `5^f`: nothing if `power` is listed, else `5`.
        pub short_stack_loses: Vec<Op>,
        /// These negate a lone operand. `5-f`: `-5` if `subtract` is listed, else `5`.
        pub short_stack_negates: Vec<Op>,
        /// These do not complain. `5r`: nothing if `swap` is listed, else an error.
        pub short_stack_is_silent: Vec<Op>,
        /// A string operand goes, with what lay above it. `1[a]2+f`: `1` if true, `2 a 1` if false.
        pub string_operand_is_lost: bool,
        /// The operands of failed arithmetic. `1 0/f`:
        pub failed_arithmetic: Operands,
        /// The operand of a failed root. `_4vf`:
        pub failed_root: Operands,
        /// `_1k f`: nothing if true, `-1` if false.
        pub bad_argument_is_lost: bool,
        /// `5 _1:a f`, where a bad argument is lost: nothing if true, `5` if false.
        pub bad_index_loses_value: bool,
        /// What follows a comparison that fails. `[1p]sa 5=a`:
        pub failed_comparison: FailedComparison,
        /// `1 0:a lap`: an error if true, `0` if false.
        pub array_hides_register: bool,
    }

    /// Historical limits, which `--no-limits` lifts.
    pub struct Limits {
        /// `100k`: an error with `99`.
        pub precision: Limit,
        /// `1 10000^`: an error with `9999`.
        pub exponent: Limit,
        /// `2048;a`: an error with `2047`.
        pub array_index: Limit,
        /// Characters in a typed number. `1234`: skipped with `3`.
        pub number_length: Limit,
        /// Bytes in a string. `[abcd]`: skipped with `3`.
        pub string_length: Limit,
        /// Bytes in a shell command. `!true`: skipped with `3`.
        pub command_length: Limit,
        /// Values on the stack. `1 2 3`: fatal with `2`.
        pub stack: Limit,
        /// Nested macros. `[[1p]x 2p]x`: fatal with `1`.
        pub nesting: Limit,
        /// Values and running macros in all. `1sa 2sb 3`: fatal with `2`.
        pub live_values: Limit,
        /// Bytes in those, at two digits a byte. `12345`: fatal with `2`.
        pub live_bytes: Limit,
    }

    pub struct Input {
        /// `?` on the line `1p`: `1` if true; if false, the line is pushed as a string.
        pub read_line_runs: bool,
        /// With the script on standard input, `?` passes over the rest of the script's line.
        /// `? 1p<newline>2p`: `2 1` if true, `1 2` if false.
        pub read_line_skips_script_line: bool,
        /// `? 1p` with no whole line to read: nothing if true, `1` if false.
        pub end_of_input_exits: bool,
        /// The byte after a top-level call is read by the script and again by a `?` in that call.
        /// `[?]x5<newline>3p`: `53` if true, `3` if false.
        pub lookahead_is_read_twice: bool,
        /// As `--raw-input`. `1p<CR><LF>`: an error after `1` if true, only `1` if false.
        pub raw: bool,
    }

    pub struct Invocation {
        /// A file in the home folder that runs first, or `""`. With `3k` in it, `Kp` is `3`, not `0`.
        pub startup_file: String,
        /// The variable that sets the line length, or `""`. At 0, `2 300^p` is one line, not two.
        pub width_variable: String,
        /// `echo 1p | dc empty.dc`: `1` if true, nothing if false.
        pub stdin_after_files: bool,
        /// `dc a.dc b.dc`: runs `a.dc` alone if true, both if false.
        pub only_first_file: bool,
        /// `dc missing.dc a.dc`: stops with status 1 if true, runs `a.dc` if false.
        pub unreadable_file_is_fatal: bool,
    }

    pub struct Status {
        /// `p` on an empty stack ends with this status: 0, or 1.
        pub after_error: u8,
        /// `q` in a file or on standard input ends with this status: 0, or 1.
        pub after_quit: u8,
    }

    /// How messages start and where they go.
    pub struct Reporting {
        /// `p` on an empty stack: `dc: stack empty` with `"dc: "`, `( p) ?` with `""`.
        pub prefix: Template,
        /// `p` on an empty stack complains on this stream.
        pub stream: Stream,
        /// These start with no prefix. `2 .5^`: `Runtime warning: ...`, not `dc: Runtime warning: ...`.
        pub unprefixed: Vec<Fault>,
        /// These send all but the prefix to stdout. `g`: `dc: ` on stderr, the rest on stdout.
        pub body_on_stdout: Vec<Fault>,
        /// These are named by their usual spelling, whichever was typed. `Sa`, where `S` stores:
        /// `( s) ?` if `store` is listed, else `( S) ?`.
        pub named_by_usual_spelling: Vec<Op> = "[]",
    }
}

choices! {
    pub enum Unfinished {
        /// An error, then `0`.
        Fails,
        /// The register is the NUL byte's; then `a` is a command.
        NamesNul,
        /// Reading goes on in the caller or the next source: `5`.
        Continues,
    }

    pub enum Precision {
        /// Results have decimals: `.33`.
        Decimals,
        /// `*` divides by 10^k, and `/` and `v` first multiply by it: `33`.
        Implied,
    }

    pub enum TypedFractions {
        /// As many decimals as digits typed: `.9 1.0`.
        Truncated,
        /// All the decimals it takes, and an odd run of zeros dropped: `.9375 1`.
        Exact,
    }

    pub enum Power {
        /// The exact power, cut once: `1.967`.
        Exact,
        /// Each product is cut: `1.956`.
        Stepwise,
    }

    pub enum NegativeExponent {
        /// `.50 1.00`.
        Reciprocal,
        /// Zero, or the base if that is 1 or -1: `0 -1`.
        ZeroUnlessUnit,
        /// Errors.
        Fails,
    }

    pub enum RootScale {
        /// The operand's or the precision: `1.50 1.000`.
        Larger,
        /// The same, but the roots of 0 and 1 are whole: `1.50 1`.
        LargerUnlessTrivial,
        /// The precision: `1 1.000`.
        Precision,
    }

    pub enum Conversion {
        /// The fraction is dropped: `0`.
        Truncated,
        /// Through a 32-bit integer. What does not fit, or is not zero and truncates to it, draws a
        /// warning and counts as -1: two messages, then `0`.
        Narrowed,
    }

    pub enum Wrap {
        /// Even inside a field.
        Anywhere,
        /// Before or after a field's space.
        OutsideDigits,
        /// Only before a field's space.
        BetweenFields,
    }

    pub enum FractionDigits {
        /// The fewest that are as fine as the decimals: `.1000`.
        Enough,
        /// `.1`.
        OnePerDecimal,
    }

    pub enum NumberAsBytes {
        /// The integer part in base 256: `AB`.
        AllBytes,
        /// The integer part modulo 256: `B`.
        LowByte,
        /// The integer part in base 100: ` 01 67 06`.
        DigitPairs,
    }

    pub enum TailPosition {
        /// Nothing. Where tail calls are no level, the script prints `2`.
        LastByte,
        /// Blanks. Where tail calls are no level, the script prints nothing.
        BeforeBlanks,
        /// Blanks and comments.
        BeforeComments,
    }

    pub enum TailLevel {
        /// `1`.
        Always,
        /// Nothing.
        Never,
        /// `1`; a macro that calls its own text adds none.
        UnlessSameText,
    }

    pub enum Operands {
        /// They stay on the stack.
        Kept,
        /// They are gone.
        Lost,
        /// Each result is zero.
        Zeroed,
    }

    pub enum FailedComparison {
        /// Only the error.
        Skipped,
        /// The error, then `1`.
        CountsAsEqual,
        /// The error, then `a` is read as a command.
        LeavesName,
    }
}

impl Rules {
    /// The first spelling of `op`, lower case before capitals.
    pub fn spelling(&self, op: Op) -> Option<Spelling> {
        let spellings =
            self.commands().filter(|&(_, known)| known == op).map(|(spelling, _)| spelling);
        spellings.min_by_key(|spelling| spelling.first.is_ascii_uppercase())
    }

    pub fn has(&self, op: Op) -> bool {
        self.spelling(op).is_some()
    }

    /// The commands, without those that an extending profile took away.
    pub fn commands(&self) -> impl Iterator<Item = (Spelling, Op)> {
        self.commands
            .iter()
            .map(|(&spelling, &op)| (spelling, op))
            .filter(|&(_, op)| op != Op::None)
    }
}

impl Limits {
    pub const LIFTED: Self = Self {
        precision: Limit::NONE,
        exponent: Limit::NONE,
        array_index: Limit::NONE,
        number_length: Limit::NONE,
        string_length: Limit::NONE,
        command_length: Limit::NONE,
        stack: Limit::NONE,
        nesting: Limit::NONE,
        live_values: Limit::NONE,
        live_bytes: Limit::NONE,
    };

    /// The limit whose passing draws `fault`, if there is one.
    pub fn behind(&self, fault: Fault) -> Option<Limit> {
        let limit = match fault {
            Fault::BadPrecision => self.precision,
            Fault::BadExponent => self.exponent,
            Fault::IndexTooLarge => self.array_index,
            Fault::NumberTooLong => self.number_length,
            Fault::StringTooLong => self.string_length,
            Fault::CommandTooLong => self.command_length,
            Fault::StackFull => self.stack,
            Fault::NestingTooDeep => self.nesting,
            Fault::TooManyValues => self.live_values,
            Fault::OutOfSpace => self.live_bytes,
            _ => Limit::NONE,
        };
        (limit != Limit::NONE).then_some(limit)
    }
}

/// The most that is allowed: a count, or `"none"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit(pub u64);

impl Limit {
    pub const NONE: Self = Self(u64::MAX);

    #[inline]
    pub fn allows(self, count: usize) -> bool {
        count as u64 <= self.0
    }
}

impl Serialize for Limit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if *self == Self::NONE && serializer.is_human_readable() {
            serializer.serialize_str("none")
        } else {
            serializer.serialize_u64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Limit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_u64(LimitVisitor)
    }
}

struct LimitVisitor;

impl Visitor<'_> for LimitVisitor {
    type Value = Limit;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a count of 0 or more, or \"none\"")
    }

    fn visit_u64<E: de::Error>(self, count: u64) -> Result<Limit, E> {
        Ok(Limit(count))
    }

    fn visit_i64<E: de::Error>(self, count: i64) -> Result<Limit, E> {
        count
            .try_into()
            .map(Limit)
            .map_err(|_| E::invalid_value(de::Unexpected::Signed(count), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Limit, E> {
        if text == "none" {
            Ok(Limit::NONE)
        } else {
            Err(E::invalid_value(de::Unexpected::Str(text), &self))
        }
    }
}
