//! The command line of `dc`.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, ValueHint};

use crate::dialect::{DEFAULT_DIALECT, built_in_names};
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
    /// Run SCRIPT; standard input is then not read as a script
    #[arg(short, long, value_name = "SCRIPT", allow_hyphen_values = true)]
    expression: Vec<OsString>,

    /// Run FILE, in order with the expressions
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
    file: Vec<OsString>,

    #[arg(long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true, help = format!(
        "{} [default: from a program name such as dc-v4, else $DC_DIALECT, else {DEFAULT_DIALECT}]",
        dialect_choices()
    ))]
    pub dialect: Option<OsString>,

    /// Allow register names such as "total" and <97> (sbase)
    #[arg(short = 'i')]
    pub extended_names: bool,

    /// Lift the dialect's historical limits
    #[arg(long)]
    pub no_limits: bool,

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

    /// Files to run after the expressions; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub operands: Vec<OsString>,

    /// The `-e` and `-f` scripts in the order given.
    #[arg(skip)]
    pub scripts: Vec<Source>,
}

const SAFETY: &str = "Safety limits";

#[derive(Debug, PartialEq)]
pub enum Source {
    Expression(OsString),
    File(PathBuf),
    Input,
}

impl Source {
    pub fn named(name: OsString) -> Self {
        if name == "-" { Self::Input } else { Self::File(name.into()) }
    }
}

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
    pub fn read(arguments: &[OsString]) -> Result<Self, clap::Error> {
        // Building the parser is a measurable part of a run as short as `echo 2 3+p | dc`.
        if arguments.len() <= 1 {
            return Ok(Self::default());
        }
        let matches = Self::command().try_get_matches_from(with_equals_kept(arguments))?;
        let mut options = Self::from_arg_matches(&matches)?;
        options.scripts = options.take_scripts(&matches);
        Ok(options)
    }

    fn take_scripts(&mut self, matches: &ArgMatches) -> Vec<Source> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let expressions =
            places("expression").zip(self.expression.drain(..).map(Source::Expression));
        let mut scripts: Vec<_> =
            expressions.chain(places("file").zip(self.file.drain(..).map(Source::named))).collect();
        scripts.sort_by_key(|(place, _)| *place);
        scripts.into_iter().map(|(_, source)| source).collect()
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

/// clap drops the `=` of `-e=a`, but there it is the script's first command.
fn with_equals_kept(arguments: &[OsString]) -> Vec<OsString> {
    let mut is_value = true;
    let mut options_ended = false;
    let keep = |argument: &OsString| {
        let is_option = !std::mem::take(&mut is_value) && !options_ended;
        let bytes = argument.as_encoded_bytes();
        options_ended |= is_option && bytes == b"--";
        is_value = is_option && (bytes == b"-e" || bytes == b"-f");
        match bytes {
            [b'-', b'e' | b'f', b'=', ..] if is_option => {
                super::system::os_string([&bytes[..3], &bytes[2..]].concat())
            }
            _ => argument.clone(),
        }
    };
    arguments.iter().map(keep).collect()
}
