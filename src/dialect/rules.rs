//! The fields of a profile. Each names a behaviour, and shows a script with its results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::choices::*;
use super::command::{Op, Spelling};
use super::limit::Limit;
use super::message::{Fault, Placeholder, Stream, Template, expand};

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
        pub registers: RegisterRules,
        pub errors: Recovery,
        pub limits: Limits,
        pub defects: Defects,
        pub input: Input,
        pub invocation: Invocation,
        pub options: BTreeMap<String, Switch> = "{}",
        pub variables: BTreeMap<String, Variable> = "{}",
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
        /// Systems in use today ship it, so the name `current` stands for it among others.
        pub current: bool = "false",
        /// The built-in dialect that follows the real program where this one follows its manual, or `""`.
        pub program: String = "''",
        /// The systems that ship it.
        pub systems: String = "''",
        /// The year of this version, or 0.
        pub year: u32 = "0",
        /// What it is known from.
        pub evidence: String = "''",
    }

    pub struct Syntax {
        /// The bytes that only separate. `1<tab>2+p`: `3` if tab is listed, else an error first.
        pub blanks: String,
        /// A number can have a point.
        /// `1.5p`: `1.5` if true; if false, a complaint about the point and then `5`.
        pub fractions: bool,
        /// `a`-`f` continue a number in a base above 10. `16i 1dp`: `29` if true, `1` if false.
        pub lowercase_digits: bool,
        /// Blanks may follow a minus sign.
        /// `_ 5p`: `-5` if true, `5` if false.
        pub blanks_after_sign: bool,
        /// The brackets that a backslash makes plain, or `"*"` for every byte. `[a\]b]p`: `a]b` with
        /// `"[]"`, `a\` with `""`.
        pub escaped_brackets: String,
        /// A newline ends `#` and `!` in a macro. `[#<newline>1p]x`: `1` if true, nothing if false.
        pub lines_in_macros: bool,
        /// An option, `-i` unless `[options]` has another, allows long register names.
        /// `echo 5s"sum" l"sum"p | dc -i`: `5` if true, refused if false.
        pub extended_names: bool,
        /// A command that the end of its text cuts short. `[5s]xa lap`:
        pub unfinished_command: Unfinished,
        /// How a long name is written. `echo 5s sum l sum p 6s 1 l 1 p | dc -x`:
        pub name_form: NameForm = "'quoted'",
        /// The bytes that cannot name a register. `1s<newline>`: an error with `"\n"`.
        pub refused_names: String = "''",
        /// A `_` that starts no number. `5_f`:
        pub lone_sign: LoneSign = "'zero'",
        /// Where a point may stand. `.p 1.2.3p`:
        pub points: Points = "'any'",
        /// A number can have an exponent.
        /// `1e2p`: `100` if true; if false, `e` is a command.
        pub exponents: bool = "false",
        /// A digit that is too large for the base counts as the largest, unless it stands alone.
        /// `1Ap`: `19` if true, `20` if false.
        pub clamps_digits: bool = "false",
        /// Where digits are clamped, `0`-`9` keep their worth. `2i 12p`: `4` if true, `3` if false.
        pub clamps_only_letters: bool = "false",
        /// A backslash in a number. `1\<newline> 2f`:
        pub continuation: Continuation = "'none'",
        /// A second register, for when a comparison does not hold. `[1p]sa [2p]sb 1 2=a eb`:
        pub else_branches: ElseBranches = "'none'",
        /// A comment that ends a macro goes on in its caller. `[#]x 1p`: nothing if true, `1` if false.
        pub comments_run_on: bool = "false",
        /// A NUL byte in a string. `[a<NUL>b]Zp`:
        pub nul_in_strings: NulInStrings = "'kept'",
        /// When bad syntax is found. Any but the first finds it in a macro as that starts, and counts an
        /// unclosed string. `1p 2p w`:
        pub checked: Checked = "'when-run'",
        /// The bytes that no line of a script may hold. `[<0x01>]p`:
        pub illegal_bytes: IllegalBytes = "'none'",
    }

    pub struct Arithmetic {
        /// What `k` means. `2k 1 3/p`:
        pub precision: Precision,
        /// How a typed fraction is read. `16i .Fp 1.0p`:
        pub typed_fractions: TypedFractions,
        /// A zero keeps its scale.
        /// `0.00 Xp`: `2` if true, `0` if false.
        pub zero_keeps_scale: bool,
        /// A negative power cut to zero keeps its sign. `_.1 3^p`: `-0` if true, `0` if false.
        pub negative_zero: bool,
        /// How a power is cut to its scale. `3k 1.07 10^p`:
        pub power: Power,
        /// What a negative exponent gives. `2k 2 _1^p _1 _2^p`:
        pub negative_exponent: NegativeExponent,
        /// A negative power of zero is an error.
        /// `0 _1^p`: an error if true, `0` if false.
        pub zero_reciprocal_fails: bool,
        /// An exponent with decimals is refused.
        /// `2 2.0^p`: an error if true, `4` if false.
        pub exponent_must_be_whole: bool,
        /// The scale of a square root. `2.25vp 3k 1vp`:
        pub root_scale: RootScale,
        /// Strings and numbers are one type: base-100 digits, lowest first.
        /// `[abc]p`: `999897` if true, `abc` if false.
        pub strings_are_numbers: bool,
        /// Outside arithmetic, strings and numbers are stored alike: base-100 digits, and then a byte for the scale.
        /// `[A<0x01>]p 65P`: `6.5` and `A` if true.
        pub strings_have_scale: bool = "false",
        /// What an operand of zero does to a scale. `2k 5 0.0+p 0 5/Xp`:
        pub zero_operands: ZeroOperands = "'ordinary'",
        /// An exponent is whole if its decimals are zeros. `2 2.0^p`: `4` in silence if true; if false,
        /// a warning or an error where a fraction draws one.
        pub zero_decimals_are_whole: bool = "false",
        /// What `|` takes. `3k 5.0 3 7|p`:
        pub modular_power: ModularPower = "'decimal'",
        /// What `Z` counts. `.05Zp 0.00Zp 0Zp`:
        pub length: Length = "'significant'",
    }

    /// The values that `i o k Q R a : ;` and the exponent of `^` take as counts.
    pub struct Arguments {
        /// How a value becomes a count. `.5k Kp`:
        pub conversion: Conversion,
        /// A string that is used as a count is taken as -1.
        /// `[a]k`: the message for a bad precision if true, for a non-number if false.
        pub string_is_minus_one: bool,
        /// The largest input base.
        /// `17i`: an error with `16`, accepted with `"none"`.
        pub max_input_base: Limit,
        /// The largest output base.
        /// `2147483648o`: an error with `2147483647`, accepted with `"none"`.
        pub max_output_base: Limit,
        /// A base can be less than two.
        /// `1o 3p`: `111` if true; if false, an error and `3`.
        pub bases_below_two: bool,
        /// `Q` accepts a count of zero.
        /// `0Q`: nothing if true, an error if false.
        pub zero_quit_count: bool,
        /// Even where bases below two are allowed, `1i Ip`: an error and `10` if true, `1` if false.
        pub low_input_base_fails: bool = "false",
        /// A count that is missing is taken as -1.
        /// `k`: the message for a bad precision if true, for an empty stack if false.
        pub missing_is_minus_one: bool = "false",
        /// The precision can be set to -1.
        /// `_1k Kp`: `-1` if true, though it works as 0; an error and `0` if false.
        pub precision_can_be_minus_one: bool = "false",
        /// What `a` makes of a number. `_65ap 0aZp`:
        pub characters: Characters = "'low-byte'",
        /// These refuse a string. `[a]Xp`: an error if `scale` is listed, else `0`.
        pub refuse_strings: Vec<Op> = "[]",
    }

    pub struct Layout {
        /// Characters of a number on a line, or 0 for no wrapping. `2 300^p`: a break after 69, or 60.
        pub width: u32,
        /// What a break is made of. `2 300^p`: a backslash and a newline, or a newline and spaces.
        pub line_break: String,
        /// Where a line of digit fields breaks. `1000o 2 300^p`:
        pub wrap: Wrap,
        /// Printed before each value. `[xyz]p`: `xyz` with `""`, indented with `"    "`.
        pub indent: String,
        /// A number starts with a space or its sign, outside the width. `5p`: ` 5` if true, `5` if false.
        pub sign_column: bool,
        /// In a base above 16, a space comes before the first digit too.
        /// `100o 1234p`: ` 12 34` if true, `12 34` if false.
        pub space_before_first_field: bool,
        /// The digits of a fraction in another base. `2o .5p`:
        pub fraction_digits: FractionDigits,
        /// What `P` makes of a number. `16706P`:
        pub number_as_bytes: NumberAsBytes,
        /// `f` lists the registers too.
        /// `1sa f`: `"a" 1` if true, nothing if false.
        pub stack_listing_has_registers: bool,
        /// Printed when a shell command ends. `!true`: `!` with `"!\n"`, nothing with `""`.
        pub after_shell: String,
        /// A zero before the point. `.5p .07p 0.00p`:
        pub leading_zero: LeadingZero = "'never'",
        /// What counts toward the width. `[ab]P 10 67^p`:
        pub column: Column = "'per-value'",
        /// Output bases 0 and 1 are scientific and engineering notation. `0o 120p`: `1.20e2` if true.
        pub exponential_bases: bool = "false",
        /// In a base above 16, a space follows a fraction.
        /// `17o .5p`: `.08` and a space if true, `.08` if false.
        pub space_after_fraction: bool = "false",
        /// How a number is spelled in a base up to 16. `16o 255p`:
        pub base_style: BaseStyle = "'capitals'",
        /// All but `P` print `\n`, `\t` and the like in a string as C would, and an empty string as a
        /// NUL. `[a\tb]p`: a tab between `a` and `b` if true.
        pub string_escapes: bool = "false",
    }

    pub struct Macros {
        /// What may follow a call that ends its macro, and so shares its frame. `[[q]x ]x 2p`:
        pub tail_position: TailPosition,
        /// Whether such a call is one more level for `q` and `Q`. `[[[q]x]x 1p]x`:
        pub tail_call_is_level: TailLevel,
        /// A calling chain of tail calls counts each of them. `[[[[3Q]x 1p]x]x 2p]x`: `2` if true,
        /// nothing if false.
        pub outer_chains_count_in_full: bool,
        /// A `?` that ends its macro is a tail call.
        /// `[[?]x 1p]x q`: nothing if true; `1` if false, with tail calls no level.
        pub read_line_can_be_tail_call: bool,
        /// A quit stops the macro that it is in.
        /// `[1Q 2p]x`: nothing if true, `2` if false.
        pub quit_stops_own_chain: bool,
        /// A `q` in a macro can end the run.
        /// `[q]x 2p`: nothing if true, `2` if false.
        pub quit_in_macro_can_exit: bool,
        /// `x` of a number is an error.
        /// `5x p`: an error first if true, only `5` if false.
        pub executing_number_fails: bool,
        /// An `-e` expression is a level. `dc -e '[q]x 1p' -e 2p`: `2` if true, nothing if false.
        pub expression_is_macro: bool,
        /// A `Q` of more levels than there are. `[3Q 1p]x 2p`:
        pub quit_too_deep: QuitTooDeep = "'fails'",
        /// A conditional whose register holds no string. `5sa 1 1=a f`: an error if true; if false, as `x`.
        pub conditional_needs_string: bool = "false",
    }

    pub struct RegisterRules {
        /// A register starts with a zero that `L` cannot take, and has one array whatever its depth.
        /// `1sa Lap`: an error if true, `1` if false.
        pub have_floor: bool = "false",
        /// `l` of a register that was never set is an error.
        /// `lap`: an error if true, `0` if false.
        pub loading_unset_fails: bool = "false",
        /// An array is part of its register's value, which `l` copies and `s` replaces.
        /// `1 0:a lap 5sa 0;ap`: `<array> 0` if true.
        pub array_is_value: bool = "false",
        /// `S` leaves a string on the stack as well.
        /// `[a]Sa zp`: `1` if true, `0` if false.
        pub push_keeps_string: bool = "false",
        /// What the top level pushes now, and works out later. `0;a 7 0:a p 10 16i p`:
        pub late_values: LateValues = "'none'",
    }

    /// What a failed command leaves behind.
    pub struct Recovery {
        /// An error ends every running macro.
        /// `[g 1p]x`: no `1` if true, `1` if false.
        pub abandon_macros: bool,
        /// These lose a lone operand. `5^f`: nothing if `power` is listed, else `5`.
        pub short_stack_loses: Vec<Op>,
        /// These negate a lone operand. `5-f`: `-5` if `subtract` is listed, else `5`.
        pub short_stack_negates: Vec<Op>,
        /// These make a lone operand zero. `5^f`: `0` if `power` is listed, else `5`.
        pub short_stack_zeroes: Vec<Op> = "[]",
        /// An operand's type is checked before the stack's depth.
        /// `[a]+`: the message for a non-number if true, for an empty stack if false.
        pub type_before_depth: bool = "false",
        /// These do not complain. `5r`: nothing if `swap` is listed, else an error.
        pub short_stack_is_silent: Vec<Op>,
        /// A string operand goes, with what lay above it. `1[a]2+f`: `1` if true, `2 a 1` if false.
        pub string_operand_is_lost: bool,
        /// The operands of failed arithmetic. `1 0/f`:
        pub failed_arithmetic: Operands,
        /// The operand of a failed root. `_4vf`:
        pub failed_root: Operands,
        /// A count or base that is refused is taken off the stack.
        /// `_1k f`: nothing if true, `-1` if false.
        pub bad_argument_is_lost: bool,
        /// Where a bad argument is lost, `5 _1:a f`: nothing if true, `5` if false.
        pub bad_index_loses_value: bool,
        /// What follows a comparison that fails. `[1p]sa 5=a`:
        pub failed_comparison: FailedComparison,
        /// `l` fails on a register that has only an array.
        /// `1 0:a lap`: an error if true, `0` if false.
        pub array_hides_register: bool,
        /// Any error ends the run.
        /// `p 1p`: only the error if true, the error and `1` if false. In an interactive run, only the
        /// rest of the line is lost.
        pub end_run: bool = "false",
        /// In such a run, `echo 5 0/<newline>zp | dc -i`: `0` if true, `2` if false.
        pub reset_clears_stack: bool = "false",
        /// When these fail, the name is read as a command. `sp`: two errors if `store` is listed.
        pub leave_name: Vec<Op> = "[]",
        /// An empty stack cannot be listed.
        /// `f` on an empty stack: an error if true, nothing if false.
        pub empty_listing_fails: bool = "false",
        /// A refused power gives no result, and an exponent with a fraction is lost alone. Where it fails,
        /// `2 .5^f`: `2` if true.
        pub bad_exponent_is_lost: bool = "false",
    }

    /// Historical limits, which `--no-limits` lifts.
    pub struct Limits {
        /// The largest precision.
        /// `100k`: an error with `99`.
        pub precision: Limit,
        /// The largest exponent.
        /// `1 10000^`: an error with `9999`.
        pub exponent: Limit,
        /// The largest index.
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
        /// The count that `Q` takes. `[100Q 1p]x`: an error and `1` with `99`.
        pub quit_count: Limit = "'none'",
    }

    /// What goes wrong in the real program. The tools steer clear of it.
    pub struct Defects {
        /// As `--bug-for-bug`. With `negative-product` known, `_1.25 .07*p`: `-.09` if true, `-.08` if false.
        pub reproduced: bool = "false",
        /// Its known defects:
        pub known: Vec<Defect> = "[]",
        /// The most values that its stack really holds.
        pub stack: Limit = "'none'",
        /// The most macros that it can really nest.
        pub nesting: Limit = "'none'",
        /// The most values that its registers really hold in all.
        pub pushed: Limit = "'none'",
        /// The most values and running macros that it really holds in all.
        pub live_values: Limit = "'none'",
        /// The most bytes in those.
        pub live_bytes: Limit = "'none'",
        /// The most digits in one number.
        pub digits: Limit = "'none'",
    }

    pub struct Input {
        /// `?` runs the line that it reads.
        /// `?<newline>1p<newline>f`: `1` if true; if false, the line is pushed as a string.
        pub read_line_runs: bool,
        /// With the script on standard input, `?` passes over the rest of the script's line.
        /// `? 1p<newline>2p`: `2 1` if true, `1 2` if false.
        pub read_line_skips_script_line: bool,
        /// Where the line that `?` reads ends. `[?5p]x<newline>3p`:
        pub read_line_ends: LineEnd = "'first-newline'",
        /// With no whole line to read, `dc -e '? 1p'`: nothing if true, `1` if false.
        pub end_of_input_exits: bool,
        /// The byte after a top-level call is read by the script and again by a `?` in that call.
        /// `[?]x5<newline>3p`: `53` if true, `3` if false.
        pub lookahead_is_read_twice: bool,
        /// As `--raw-input`. `1p<CR><LF>`: an error after `1` if true, only `1` if false.
        pub raw: bool,
        /// `?` needs a whole line with something on it, and cannot be used from one. At the end of
        /// input, `?`: an error if true.
        pub read_line_is_strict: bool = "false",
    }

    pub struct Invocation {
        /// A file in the home folder that runs first, or `""`. With `3k` in it,
        /// `echo Kp | HOME=home dc`: `3`, not `0`.
        pub startup_file: String,
        /// The variable that sets the line length, or `""`.
        /// `echo 2 300^p | DC_LINE_LENGTH=0 dc`: one line, not two.
        pub width_variable: String,
        /// Standard input is read after the files.
        /// `echo 1p | dc empty.dc`: `1` if true, nothing if false.
        pub stdin_after_files: bool,
        /// Only the first file is run.
        /// `dc a.dc b.dc`: runs `a.dc` alone if true, both if false.
        pub only_first_file: bool,
        /// A file that cannot be read ends the run.
        /// `dc missing.dc a.dc`: stops with status 1 if true, runs `a.dc` if false.
        pub unreadable_file_is_fatal: bool,
        /// The `-e` and `-f` scripts are one text, and the run ends with it. `dc -e 1p a.dc`: only `1` if true.
        pub joins_expressions: bool = "false",
        /// Standard input follows file operands even after `-e`. `echo 2p | dc -e 1p empty.dc`: `1 2` if true.
        pub stdin_after_any_operand: bool = "false",
        /// Options are spelled in full, before any operand. `dc a.dc -e 1p`: `-e` is a file if true.
        pub strict_options: bool = "false",
        /// Where `-` stands for standard input. `echo 1p | dc -`:
        pub dash: Dash = "'anywhere'",
        /// The line length is in decimal, not written as in C.
        /// `echo 2 50^p | DC_LINE_LENGTH=010 dc`: lines of 10 if true, 8 if false.
        pub width_is_decimal: bool = "false",
    }

    pub struct Status {
        /// The status after an error. `p`: 0, or 1.
        pub after_error: u8,
        /// The status after a quit in a file or on standard input. `q`: 0, or 1.
        pub after_quit: u8,
        /// These end the run, each with its status; `"none"` takes one away. `1 0/ 2p`: no `2`, and
        /// status 7, with `{ divide_by_zero = 7 }`.
        pub on: BTreeMap<Fault, Limit> = "{ unfinished_file = 1 }",
    }

    /// How messages start and where they go.
    pub struct Reporting {
        /// `p` on an empty stack: `dc: stack empty` with `"dc: "`, `( p) ?` with `""`.
        pub prefix: Template,
        /// `p`: a complaint on this stream.
        pub stream: Stream,
        /// These start with no prefix. `2 .5^`: `Runtime warning: ...`, not `dc: Runtime warning: ...`.
        pub unprefixed: Vec<Fault>,
        /// These send all but the prefix to stdout. `g`: `dc: ` on stderr, the rest on stdout.
        pub body_on_stdout: Vec<Fault>,
        /// These are named by their usual spelling, whichever was typed. Where `S` stores, `Sa`:
        /// `( s) ?` if `store` is listed, else `( S) ?`.
        pub named_by_usual_spelling: Vec<Op> = "[]",
        /// Follows each of the profile's messages. `p` on an empty stack: where it happened, with `"{where}"`.
        pub suffix: Template = "''",
        /// These draw `deprecated` on first use. `65a`: a warning if `to-character` is listed.
        pub deprecated: Vec<Op> = "[]",
        /// Messages that one operation words in its own way. `p` on an empty stack: `none` with
        /// `{ print.stack_empty = "none" }`.
        pub by_command: BTreeMap<Op, BTreeMap<Fault, Template>> = "{}",
    }
}

impl Rules {
    /// A message's prefix and its text, each with its stream. `None` if it is silent.
    pub fn compose(
        &self,
        fault: Fault,
        op: Option<Op>,
        fill: &dyn Fn(Placeholder, &mut Vec<u8>),
    ) -> Option<[(Stream, Vec<u8>); 2]> {
        let reporting = &self.reporting;
        let special = op.and_then(|op| reporting.by_command.get(&op)?.get(&fault));
        let own = special
            .or_else(|| self.messages.get(&fault))
            .or_else(|| self.messages.get(&fault.stand_in()?));
        let (prefix, text, suffix, stream) = match own {
            None => ("dc: ", fault.default_text(), "", Stream::Stderr),
            Some(text) if reporting.unprefixed.contains(&fault) => {
                ("", &*text.0, "", reporting.stream)
            }
            Some(text) => (&*reporting.prefix.0, &*text.0, &*reporting.suffix.0, reporting.stream),
        };
        let mut head = Vec::new();
        let mut body = Vec::new();
        let parts = text.split_once("{stderr}");
        let (before, after) = parts.unwrap_or(("", text));
        expand(&[prefix, before].concat(), &mut head, fill);
        expand(&[after, "\n", suffix].concat(), &mut body, fill);
        let body_stream = match parts {
            Some(_) => Stream::Stderr,
            None if reporting.body_on_stdout.contains(&fault) => Stream::Stdout,
            None => stream,
        };
        (!text.is_empty()).then_some([(stream, head), (body_stream, body)])
    }

    /// The status with which a fault ends the run, if it does.
    pub fn ending_status(&self, fault: Fault) -> Option<u8> {
        match self.status.on.get(&fault).and_then(|status| u8::try_from(status.0).ok()) {
            None if fault.is_fatal() => Some(1),
            None if self.errors.end_run && !fault.is_warning() => Some(self.status.after_error),
            listed => listed,
        }
    }

    /// Whether a backslash in a string makes this byte plain.
    pub fn escapes(&self, byte: u8) -> bool {
        self.syntax.escaped_brackets.bytes().any(|listed| listed == byte || listed == b'*')
    }

    /// The first spelling of `op`, lower case before capitals.
    pub fn spelling(&self, op: Op) -> Option<Spelling> {
        let spellings =
            self.commands().filter(|&(_, known)| known == op).map(|(spelling, _)| spelling);
        spellings.min_by_key(|spelling| spelling.first.is_ascii_uppercase())
    }

    /// Whether this digit counts as the largest, in a base that it is too large for.
    pub fn clamps(&self, digit: u8) -> bool {
        self.syntax.clamps_digits && !(self.syntax.clamps_only_letters && digit.is_ascii_digit())
    }

    /// Whether no line of a script may hold this byte.
    pub fn refuses_byte(&self, byte: u8) -> bool {
        match self.syntax.illegal_bytes {
            IllegalBytes::None => false,
            IllegalBytes::Nul => byte == 0,
            IllegalBytes::NonText => !matches!(byte, b' '..=b'~' | b'\t' | b'\r' | b'\n' | 0),
            IllegalBytes::NonAscii => !matches!(byte, b' '..=b'~' | b'\t'..=b'\r'),
        }
    }

    /// Whether `p` prints some strings as the numbers that they are stored like.
    pub fn shows_strings_as_numbers(&self) -> bool {
        self.arithmetic.strings_are_numbers || self.arithmetic.strings_have_scale
    }

    pub fn has_defect(&self, defect: Defect) -> bool {
        self.defects.known.contains(&defect)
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

impl Defects {
    pub fn is_empty(&self) -> bool {
        let sizes =
            [self.stack, self.nesting, self.pushed, self.live_values, self.live_bytes, self.digits];
        self.known.is_empty() && sizes == [Limit::NONE; 6]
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
        quit_count: Limit::NONE,
    };

    /// The limit whose passing draws `fault`, if there is one.
    pub fn behind(&self, fault: Fault) -> Option<Limit> {
        let limit = match fault {
            Fault::BadPrecision | Fault::PrecisionTooLarge => self.precision,
            Fault::BadExponent | Fault::NotAnInteger | Fault::ExponentTooLarge => self.exponent,
            Fault::IndexTooLarge => self.array_index,
            Fault::NumberTooLong => self.number_length,
            Fault::StringTooLong => self.string_length,
            Fault::CommandTooLong => self.command_length,
            Fault::StackFull => self.stack,
            Fault::NestingTooDeep => self.nesting,
            Fault::TooManyValues => self.live_values,
            Fault::QuitCountTooLarge => self.quit_count,
            Fault::OutOfSpace => self.live_bytes,
            _ => Limit::NONE,
        };
        (limit != Limit::NONE).then_some(limit)
    }
}
