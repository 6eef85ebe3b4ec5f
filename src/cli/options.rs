//! The options of `dc` that are our own, and its help.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::builder::RangedU64ValueParser;
use clap::{Arg, ArgAction, Command, CommandFactory, FromArgMatches, Parser, ValueHint};

use crate::dialect::{DEFAULT_DIALECT, Rules, Switch, Variable, built_in_names, choice_doc};
use crate::invocation::arguments;
use crate::machine::Safety;

/// An arbitrary-precision reverse-Polish calculator that behaves as any real dc
#[derive(Debug, Default, Parser)]
#[command(
    name = "dc",
    version = concat!("(dckit) ", env!("CARGO_PKG_VERSION")),
    infer_long_args = true,
    args_override_self = true,
    after_help = "Example: dc -e '2 3 + p'\nThe language is in dc(1), which `dckit man dc` writes out."
)]
pub struct Options {
    #[arg(long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true, help = format!(
        "{} [default: from a program name such as dc-v4, else $DC_DIALECT, else {DEFAULT_DIALECT}]. {SYSTEM_V}",
        dialect_choices()
    ))]
    pub dialect: Option<OsString>,

    /// Allow long register names, in a dialect that has them
    #[arg(long)]
    pub extended_names: bool,

    /// Lift the dialect's historical limits
    #[arg(long)]
    pub no_limits: bool,

    /// Give the original's wrong arithmetic too, and give out where it did [env: DC_BUG_FOR_BUG=1]
    #[arg(long)]
    pub bug_for_bug: bool,

    /// Follow each error message with its place, the calls that led there and the stack [env: DC_EXPLAIN_ERRORS=1]
    #[arg(long)]
    pub explain_errors: bool,

    /// Take input byte for byte: do not decode UTF-16, byte-order marks or line ends
    #[arg(long)]
    pub raw_input: bool,

    /// Refuse to run ! commands
    #[arg(long)]
    pub no_shell: bool,

    /// Most digits in a number [default: 100000000]
    #[arg(long, value_name = "N", help_heading = SAFETY, value_parser = RangedU64ValueParser::<u64>::new().range(40..=1 << 40))]
    max_digits: Option<u64>,

    /// Most nested macros [default: 10000000]
    #[arg(long, value_name = "N", help_heading = SAFETY)]
    max_depth: Option<usize>,

    /// Most values on stacks and in arrays [default: 50000000]
    #[arg(long, value_name = "N", help_heading = SAFETY)]
    max_values: Option<usize>,

    /// Most bytes that values hold in all; K, M or G may follow [default: 2G]
    #[arg(long, value_name = "SIZE", help_heading = SAFETY, value_parser = parse_size)]
    max_memory: Option<usize>,

    /// Files to run after the expressions
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    operands: Vec<OsString>,
}

pub const SYSTEM_V: &str = "sysv is the dc of MPE/iX; that of AT&T's System V is solaris.";
const SAFETY: &str = "Safety limits";

pub fn dialect_choices() -> String {
    format!("{} or a FILE.toml", built_in_names().collect::<Vec<_>>().join(", "))
}

/// Takes any name, since it may be a file's; but completions offer the built-in ones.
#[derive(Clone)]
pub struct DialectName;

impl clap::builder::TypedValueParser for DialectName {
    type Value = OsString;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        name: &OsStr,
    ) -> Result<OsString, clap::Error> {
        Ok(name.to_owned())
    }

    fn possible_values(
        &self,
    ) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        Some(Box::new(built_in_names().map(Into::into)))
    }
}

pub fn parse_size(text: &str) -> Result<usize, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = ["", "K", "M", "G"].iter().position(|known| unit.eq_ignore_ascii_case(known));
    let size = shift.and_then(|shift| digits.parse::<usize>().ok()?.checked_mul(1 << (10 * shift)));
    size.ok_or_else(|| "expected a number of bytes, such as 500000, 64K, 800M or 2G".to_owned())
}

impl Options {
    /// With the dialect's own options, which are here only for help and for mistakes.
    pub fn command_for(rules: &Rules) -> Command {
        let known = arguments::switches(rules);
        let mut command = Self::command().disable_help_flag(true).disable_version_flag(true);
        for (index, &(_, switch)) in known.iter().enumerate() {
            if known[..index].iter().any(|(_, earlier)| *earlier == switch) {
                continue;
            }
            let mut arg =
                Arg::new(format!("{switch:?}")).help(choice_doc("Switch", switch)).display_order(0);
            for (name, _) in known.iter().filter(|(_, same)| *same == switch) {
                arg = match (name.strip_prefix("--").map(str::to_owned), name.chars().nth(1)) {
                    (Some(long), _) if arg.get_long().is_some() => arg.visible_alias(long),
                    (Some(long), _) => arg.long(long),
                    (_, letter) if arg.get_short().is_some() => arg.visible_short_alias(letter),
                    (_, letter) => arg.short(letter),
                };
            }
            command = command.arg(match switch {
                Switch::Help => arg.action(ArgAction::Help).display_order(1000),
                Switch::Version => arg.action(ArgAction::Version).display_order(1000),
                Switch::Expression => arg.value_name("SCRIPT"),
                Switch::File => arg.value_name("FILE").value_hint(ValueHint::FilePath),
                _ if arguments::takes_value(switch) => arg.value_name("N"),
                _ => arg.action(ArgAction::SetTrue),
            });
        }
        let variable = |(name, kind): (&String, &Variable)| {
            format!("  {name:16} {}\n", choice_doc("Variable", kind))
        };
        let variables: String = rules.variables.iter().map(variable).collect();
        if variables.is_empty() {
            return command;
        }
        let example = command.get_after_help().cloned().unwrap_or_default();
        command.after_help(format!("Environment:\n{variables}\n{example}"))
    }

    pub fn read(rules: &Rules, words: &[Vec<u8>]) -> Result<Self, clap::Error> {
        // Building the parser is a measurable part of a run as short as `dc -e '2 3+p'`.
        if words.is_empty() {
            return Ok(Self::default());
        }
        Self::from_arg_matches(
            &Self::command_for(rules)
                .no_binary_name(true)
                .try_get_matches_from(words.iter().map(|word| OsStr::from_bytes(word)))?,
        )
    }

    pub fn safety(&self) -> Safety {
        let Safety { digits, depth, values, memory } = Safety::DEFAULT;
        Safety {
            digits: self.max_digits.unwrap_or(digits),
            depth: self.max_depth.unwrap_or(depth),
            values: self.max_values.unwrap_or(values),
            memory: self.max_memory.unwrap_or(memory),
        }
    }
}
