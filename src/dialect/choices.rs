//! The named values of keys. Each shows the result of its key's script.

use serde::{Deserialize, Serialize};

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

choices! {
    pub enum Unfinished {
        /// An error, then `0`.
        Fails,
        /// The register is the NUL byte's; then `a` is a command.
        NamesNul,
        /// Reading goes on in the caller or the next source: `5`.
        Continues,
    }

    pub enum LineEnd {
        /// The first newline: `5`, then `3`.
        FirstNewline,
        /// An empty line is joined to the next: `3`, then `5`.
        AfterText,
        /// So is a line that ends in a backslash.
        AfterTextUnlessEscaped,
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
        /// As `"truncated"`, but a typed zero has no scale.
        ZeroIsWhole,
        /// As `"truncated"`, but in a base other than ten there are at least the precision's decimals.
        AtPrecision,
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
        /// As `"larger"`, but the roots of 0 and 1 are whole: `1.50 1`.
        LargerUnlessTrivial,
        /// As `"larger"`, but the root of 0 is whole.
        LargerUnlessZero,
        /// As `"larger"`, but 0 is its own root.
        LargerOrSameZero,
        /// The precision: `1 1.000`.
        Precision,
    }

    pub enum Conversion {
        /// The fraction is dropped: `0`.
        Truncated,
        /// Through a 32-bit integer. What does not fit, or is not zero and truncates to it, draws a
        /// warning and counts as -1: two messages, then `0`.
        Narrowed,
        /// As `"narrowed"`, but through 28 bits, and what does not fit counts as 0, in silence: `0`.
        NarrowedToZero,
        /// As `"truncated"`, but a negative value or one past 64 bits has a message of its own.
        Checked,
        /// As `"truncated"`, but a base or a count of levels loses its sign.
        Magnitude,
    }

    pub enum Wrap {
        /// Even inside a field.
        Anywhere,
        /// Before or after a field's space.
        OutsideDigits,
        /// Only before a field's space.
        BetweenFields,
        /// Anywhere, but only a number's last character may take the last column.
        BeforeLastColumn,
        /// Anywhere, one column sooner. A line length of 0 is ignored.
        ShortOfLastColumn,
        /// As soon as a line is full, even at the end; decimal digits go in pairs.
        WhenFull,
        /// As `"when-full"`, but in base ten as `"anywhere"`, two columns sooner.
        WhenFullUnlessDecimal,
    }

    pub enum FractionDigits {
        /// The fewest that are as fine as the decimals: `.1000`.
        Enough,
        /// `.1`.
        OnePerDecimal,
        /// 3.3 bits for each decimal, over the whole bits in a digit, rounded down: `.100`.
            BitsPerDecimal,
    /// None at all: an empty line.
    Dropped,
}

pub enum BaseStyle {
    /// `FF`.
    Capitals,
    /// `ff`.
    LowerCase,
    /// `0xFF`; in base 8 a number starts with `0`, and in base 2 with `0b`.
    Prefixed,
}

    pub enum NumberAsBytes {
        /// The integer part in base 256: `AB`.
        AllBytes,
        /// The integer part modulo 256: `B`.
        LowByte,
        /// The integer part in base 100: ` 01 67 06`.
        DigitPairs,
        /// As `"all-bytes"`, then the fraction in base 256.
        WithFraction,
        /// As `"all-bytes"`, but zero is no bytes.
        SignificantBytes,
        /// The digits in base 100, lowest first, as far as a zero.
        StoredForm,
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
        /// As `"zeroed"`, with the scale that the result would have had.
        ZeroedToScale,
        /// They are gone, unless one is a string.
        LostIfNumbers,
    }

    pub enum FailedComparison {
        /// Only the error.
        Skipped,
        /// The error, then `1`.
        CountsAsEqual,
        /// The error, then `a` is read as a command.
        LeavesName,
        /// As `"leaves-name"`, but what is on top of the stack is run in between.
        RunsTop,
    }

    pub enum NameForm {
        /// Errors: it is `"sum"`, or `<97>` for a byte.
        Quoted,
        /// `5`: after a blank, a lower-case letter, then those, digits and `_`.
        Word,
        /// `5`: after a blank, any of lower-case letters, digits and `_`.
        LooseWord,
        /// Errors: it is the byte 255 and two more.
        TwoBytes,
    }

    pub enum LoneSign {
        /// `0 5`.
        Zero,
        /// `-5`.
        Negates,
        /// An error.
        Fails,
        /// `-5`: it is part of the number, wherever it stands in it.
        Anywhere,
        /// `0 5`, but in a macro or after `-e` it takes the next byte with it, and nothing is printed.
        TakesNextByte,
    }

    pub enum Points {
        /// `0 .3`.
        Any,
        /// An error: a number can start with one only before a digit.
        BeforeDigit,
        /// An error: the same, and not before `A`-`F`.
        BeforeDecimalDigit,
        /// `0 3`: a second one ends the number, and is dropped.
        SecondIsDropped,
    }

    pub enum Continuation {
        /// It is a command.
        None,
        /// It joins the next line: `2 1`.
        Newline,
        /// It joins the next line, less its indent: `12`.
        NewlineAndBlanks,
        /// It is dropped with the byte after it, whatever that is.
        AnyByte,
    }

    pub enum ElseBranches {
        /// `e` is a command.
        None,
        /// `e` is a command after a blank, but `=aeb` prints `2`.
        Adjacent,
        /// `2`.
        AfterBlanks,
    }

    pub enum Checked {
        /// `1 2`, then the error.
        WhenRun,
        /// `1`, then the error.
        OneAhead,
        /// Only the error. A file operand is checked whole.
        ByLine,
        /// As `"by-line"`, but standard input is cut at each line end where the brackets outside comments
        /// balance, even if a bracket or `#` names a register.
        ByBalancedLine,
    }

    pub enum NulInStrings {
        /// `3`.
        Kept,
        /// `2`.
        Dropped,
        /// `1`.
        Ends,
    }

    pub enum LateValues {
        /// `0 10`.
        None,
        /// An array's element: `7 10`.
        Elements,
        /// That, and a typed number: `7 16`.
        ElementsAndNumbers,
    }

    pub enum IllegalBytes {
        /// It is printed.
        None,
        /// It is printed: only NUL is refused.
        Nul,
        /// An error: all are refused but printable ASCII, tab, CR and NUL.
        NonText,
        /// An error, except in `-e`: all are refused but printable ASCII and white space.
        NonAscii,
    }

    pub enum ZeroOperands {
        /// `5.0 2`.
        Ordinary,
        /// A sum is the other operand, a product is whole, and a power has the precision's scale: `5 2`.
        Shortcuts,
        /// As `"shortcuts"`, but a product is whole only if the other operand is a whole number from 1 to 999999999.
        ShortcutsByWord,
        /// As `"shortcuts"`, but a product has its ordinary scale.
        ShortcutsButProducts,
        /// A dividend of zero is the result: `5.0 0`.
        DividendIsKept,
    }

    pub enum ModularPower {
        /// Any numbers, at the precision, with warnings.
        Decimal,
        /// Whole values: `6`.
        Whole,
        /// Numbers with no scale: an error.
        Unscaled,
        /// As `"unscaled"`, but a negative exponent is complained of first.
        UnscaledAfterSign,
    }

    pub enum Length {
        /// `1 1 1`.
        Significant,
        /// `1 2 1`.
        ZeroHasItsScale,
        /// `1 0 0`.
        ZeroHasNone,
        /// `2 2 0`.
        WithLeadingZeros,
    }

    pub enum Characters {
        /// The byte 191, and `1`.
        LowByte,
        /// As `"low-byte"`, but nothing is too large, and a bare fraction is `?`.
        AnyLowByte,
        /// `A 0`.
        Magnitude,
        /// An error, and `0`. `P` refuses a negative number too.
        Unsigned,
    }

    pub enum LeadingZero {
        /// `.5 .07 0`.
        Never,
        /// `0.5 0.07 0`.
        Always,
        /// In base ten, where the scale is odd and no zero follows the point: `0.5 .07 0`.
        OddScale,
        /// Zero is printed with its scale: `.5 .07 0.00`.
        ScaledZero,
    }

    pub enum Column {
        /// The number alone: one line.
        PerValue,
        /// All since the last newline: two lines.
        Running,
        /// As `"running"`, but not a string that `P` prints, nor the newline after any other.
        RunningLoosely,
    }

    pub enum QuitTooDeep {
        /// An error, then `2`.
        Fails,
        /// As `"fails"`, even in an `-e` expression that is a level.
        FailsAnywhere,
        /// As `"fails-anywhere"`; and where a conditional at the top level made the call, its name is then read as a
        /// command. In an `-e` expression it ends the run.
        LeavesName,
        /// An error for each level too many, then `2`.
        FailsForEach,
        /// An error, then `1 2`.
        Stays,
        /// Nothing: the run ends.
        Exits,
        /// An error; but one level too many ends the run.
        ExitsByOne,
    }

    pub enum Dash {
        /// `1`.
        Anywhere,
        /// `1`, and then an error if standard input is read again: it has been closed.
Closes,
/// An error; but `-f -` is `1`.
        AfterFileOption,
        /// An error.
        Nowhere,
    }

    pub enum Defect {
        /// a line that ends inside a string picks up the rest of an earlier, longer line
        LinesInStrings,
        /// a number at the very end of a macro gains digits
        NumberAtEnd,
        /// `Z` of a negative number can be one too large or too small
        NegativeLength,
        /// `Z` of a negative number counts its sign as two digits
        SignInLength,
        /// `Z` of a number of 10,000 digits or more is rubbish
        LongLength,
        /// `~` with a negative operand can be wrong
        SignedDivision,
        /// with a precision set, a quotient can lose its point, and a remainder be too large
        LostPoint,
        /// a quotient by five or more digits can be one too small
        LowQuotient,
        /// a quotient by a number that starts with 99 can be too small
        DroppedCarry,
        /// a square root that starts with 99 can be too small
        LowRoot,
        /// `v` of a fraction longer than the precision is wrong
        LongRoot,
        /// with a precision set, the remainder of a fraction is wrong
        FractionRemainder,
        /// a negative product or power that is cut can be rounded down
        NegativeProduct,
        /// a quotient or remainder of a negative or very small fraction can be wrong
        NegativeQuotient,
        /// the remainder of a very small fraction can be wrong
        SmallRemainder,
        /// a negative power of a fraction is wrong
        Reciprocal,
        /// a fraction to the power 0 is rubbish
        ZerothPower,
        /// a zero can keep stray digits, which are printed
        StrayZeros,
        /// an element that was never set is a zero with stray digits
        StrayElements,
        /// a number cannot have more than 99 decimals
        LongScale,
        /// a product or negative power is wrong if its exact value has more than 127 decimals
        ProductScale,
        /// a string that is used as a number is raw memory
        StringOperand,
        /// a register that has both a value and an array is raw memory
        SharedArray,
        /// an element on the stack changes when it is stored to
        LateElement,
        /// a typed number on the stack changes with the input base
        LateNumber,
        /// a number in a macro is wrong when it is run again in another base
        ReusedNumber,
        /// what `P` or `f` has just printed is lost when a quit ends the run
        LostOutput,
        /// a fraction typed in another base can be wrong, or hang the program
        TypedFraction,
        /// a fraction is printed wrongly in a base above 100
        WideFraction,
        /// the rest of a macro is lost after a shell command
        ShellEndsMacro,
        /// the 32nd string, the 64th and so on can crash it, if they are in a macro
        StringTable,
        /// `d` of an element that `;` has pushed gives the wrong element
        CopiedElement,
        /// `~` of whole numbers at precision 0 drops the signs, if the divisor has up to nine digits
        DroppedSigns,
    }

    pub enum Switch {
        /// Run this script
        Expression,
        /// Run this file
        File,
        /// Print help
        Help,
        /// Print version
        Version,
        /// Allow long register names
        ExtendedNames,
        /// Carry on after errors, and prompt, as at a terminal
        Interactive,
        /// Show no prompt
        NoPrompt,
        /// Accepted, with no effect here
        Ignored,
        /// Print each number on one line
        NoWrapping,
        /// Print a zero before the point
        LeadingZeros,
        /// Count a digit that is too large for the base as the largest
        Clamp,
        /// Give each digit its own worth
        NoClamp,
        /// Start with this input base
        InputBase,
        /// Start with this output base
        OutputBase,
        /// Start with this precision
        Precision,
        /// Start with this seed for random numbers
        Seed,
        /// End the run if macros nest more deeply than this
        MaxNesting,
        /// Takes away an option that the extended profile has
        None,
    }

    pub enum Variable {
        /// More arguments, which come first
        Arguments,
        /// Unless 0, count a digit that is too large for the base as the largest
        Clamp,
        /// If 0, go on to the files and standard input after expressions
        ExitAfterExpressions,
        /// If 0, Ctrl-C ends the run
        SurviveInterrupts,
        /// The prompt of an interactive run
        PromptText,
        /// Unless 0, prompt at a terminal
        PromptSwitch,
        /// Not read
        None,
    }
}

/// The doc comment of one of the choices of the type `kind`.
pub fn choice_doc(kind: &str, choice: impl std::fmt::Debug) -> &'static str {
    let name = format!("{choice:?}");
    CHOICE_DOCS
        .iter()
        .find(|entry| entry[0] == kind && entry[1] == name)
        .map_or("", |entry| entry[2].trim())
}

impl ZeroOperands {
    /// Whether a sum with zero is the other operand, and a power of zero has the precision's scale.
    pub fn takes_shortcuts(self) -> bool {
        matches!(self, Self::Shortcuts | Self::ShortcutsByWord | Self::ShortcutsButProducts)
    }
}
