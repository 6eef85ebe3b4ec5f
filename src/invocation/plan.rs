//! What `dc`'s arguments and environment ask for, under one dialect.

use std::env;
use std::ffi::OsString;
use std::io::{self, Read};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::arguments::{Arguments, Mistake};
use crate::dialect::{Dash, Fault, LeadingZero, Limit, Op, Rules, Switch, Variable, Wrap};
use crate::machine::{Halt, Machine};
use crate::number::{Budget, Number};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Expression(OsString),
    /// From `-f`.
    File(PathBuf),
    Operand(PathBuf),
    /// Expressions and files that are read as one text.
    Joined(Vec<Source>),
    Input,
    /// Standard input once more, after it was closed.
    ClosedInput,
}

struct Closed;

impl Read for Closed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        const BAD_DESCRIPTOR: i32 = 9;
        Err(io::Error::from_raw_os_error(BAD_DESCRIPTOR))
    }
}

/// The environment, as the dialect's variables read it.
pub type Environment<'a> = &'a dyn Fn(&str) -> Option<OsString>;

pub fn process_environment(name: &str) -> Option<OsString> {
    env::var_os(name)
}

#[derive(Default)]
pub struct Invocation {
    pub sources: Vec<Source>,
    pub extended_names: bool,
    pub interactive: bool,
    pub ends_on_interrupt: bool,
    pub prompt: String,
    pub width: Option<u32>,
    /// What to set before anything runs.
    pub presets: Vec<(Op, Number)>,
    pub for_clap: Vec<OsString>,
    pub mistake: Option<Mistake>,
}

/// Words are parted by blanks, or enclosed in either kind of quotes. There are no escapes.
fn split_words(mut text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    while let rest @ [first, after @ ..] = text.trim_ascii_start() {
        let is_quoted = b"'\"".contains(first);
        let rest = if is_quoted { after } else { rest };
        let ends = |byte: &u8| if is_quoted { byte == first } else { byte.is_ascii_whitespace() };
        let end = rest.iter().position(ends).unwrap_or(rest.len());
        words.push(OsString::from_vec(rest[..end].to_vec()));
        text = rest.get(end + 1..).unwrap_or_default();
    }
    words
}

fn decimal(text: &[u8]) -> Option<Number> {
    let is_number = text.iter().any(u8::is_ascii_digit)
        && text.splitn(2, |&byte| byte == b'.').flatten().all(u8::is_ascii_digit);
    is_number.then(|| Number::parse(text, &Number::Int(10), &Budget::UNLIMITED).ok())?
}

impl Invocation {
    /// The options that stand for a key of the profile change `rules`.
    pub fn read(rules: &mut Rules, words: &[OsString], environment: Environment) -> Self {
        let variable = |wanted| {
            rules
                .variables
                .iter()
                .filter(|(_, kind)| **kind == wanted)
                .find_map(|(name, _)| environment(name))
        };
        let is_on = |wanted| {
            variable(wanted).map(|value| {
                decimal(value.as_encoded_bytes()).is_some_and(|number| !number.is_zero())
            })
        };
        let early = variable(Variable::Arguments).unwrap_or_default();
        let [early, own] = [&split_words(early.as_encoded_bytes()), words]
            .map(|words| Arguments::read(rules, words));
        let prompt = variable(Variable::PromptText).map(|text| text.to_string_lossy().into_owned());
        let mut invocation = Self {
            sources: sources(
                rules,
                &early,
                &own,
                is_on(Variable::ExitAfterExpressions) != Some(false),
            ),
            ends_on_interrupt: is_on(Variable::SurviveInterrupts) == Some(false),
            prompt: prompt
                .or(is_on(Variable::PromptSwitch).filter(|&on| on).map(|_| ">>> ".to_owned()))
                .unwrap_or_default(),
            width: environment(&rules.invocation.width_variable)
                .and_then(|value| width(rules, value.to_str()?)),
            for_clap: [early.for_clap, own.for_clap].concat(),
            mistake: early.mistake.or(own.mistake),
            ..Self::default()
        };
        rules.syntax.clamps_digits = is_on(Variable::Clamp).unwrap_or(rules.syntax.clamps_digits);
        if own.operands.len() > 1 && rules.messages.contains_key(&Fault::TooManyOperands) {
            invocation.refuse(Fault::TooManyOperands, OsString::new());
        }
        for (switch, value) in early.switches.into_iter().chain(own.switches) {
            invocation.apply(rules, switch, value);
        }
        invocation
    }

    fn refuse(&mut self, fault: Fault, name: OsString) {
        self.mistake.get_or_insert(Mistake { fault, name: name.into_vec(), letter: String::new() });
    }

    fn apply(&mut self, rules: &mut Rules, switch: Switch, value: OsString) {
        let number = decimal(value.as_encoded_bytes());
        match (switch, number) {
            (Switch::Expression | Switch::File | Switch::Ignored | Switch::None, _) => {}
            (Switch::Help, _) => self.for_clap.push("--help".into()),
            (Switch::Version, _) => self.for_clap.push("--version".into()),
            (Switch::ExtendedNames, _) => self.extended_names = true,
            (Switch::Interactive, _) => self.interactive = true,
            (Switch::NoPrompt, _) => self.prompt.clear(),
            (Switch::NoWrapping, _) => self.width = Some(0),
            (Switch::LeadingZeros, _) => rules.output.leading_zero = LeadingZero::Always,
            (Switch::Clamp | Switch::NoClamp, _) => {
                rules.syntax.clamps_digits = switch == Switch::Clamp
            }
            (Switch::InputBase, Some(number)) => self.presets.push((Op::SetInputBase, number)),
            (Switch::OutputBase, Some(number)) => self.presets.push((Op::SetOutputBase, number)),
            (Switch::Precision, Some(number)) => self.presets.push((Op::SetPrecision, number)),
            (Switch::Seed, Some(number)) => self.presets.push((Op::SetSeed, number)),
            (Switch::MaxNesting, Some(number)) => {
                rules.limits.nesting =
                    number.to_u64().filter(|&depth| depth > 0).map_or(Limit::NONE, Limit)
            }
            (
                Switch::InputBase
                | Switch::OutputBase
                | Switch::Precision
                | Switch::Seed
                | Switch::MaxNesting,
                None,
            ) => self.refuse(Fault::BadOptionValue, value),
        }
    }
}

/// `early` comes from the environment, and `exits` is whether joined expressions end the run.
fn sources(rules: &Rules, early: &Arguments, own: &Arguments, exits: bool) -> Vec<Source> {
    let rules = &rules.invocation;
    let script = |(switch, value): &(Switch, OsString)| match switch {
        Switch::Expression => Some(Source::Expression(value.clone())),
        Switch::File if value == "-" && rules.dash != Dash::Nowhere => Some(Source::Input),
        Switch::File => Some(Source::File(value.into())),
        _ => None,
    };
    let operand = |name: &OsString| match rules.dash {
        Dash::Anywhere | Dash::Closes if name == "-" => Source::Input,
        _ => Source::Operand(name.into()),
    };
    let most_files = if rules.only_first_file { 1 } else { usize::MAX };
    let files: Vec<Source> =
        early.operands.iter().chain(&own.operands).take(most_files).map(operand).collect();
    let mut scripts: Vec<Source> =
        early.switches.iter().chain(&own.switches).filter_map(script).collect();
    let mut has_script = own.switches.iter().filter_map(script).next().is_some();
    if rules.joins_expressions {
        let goes_on = scripts.pop_if(|last| *last == Source::Input).is_some() || !exits;
        scripts = if scripts.is_empty() { scripts } else { vec![Source::Joined(scripts)] };
        if has_script && !goes_on {
            return scripts;
        }
        has_script = false;
    }
    let reads_input = match files.is_empty() {
        true => !has_script,
        false => rules.stdin_after_any_operand || rules.stdin_after_files && !has_script,
    };
    let is_closed = rules.dash == Dash::Closes && files.contains(&Source::Input);
    let last = if is_closed { Source::ClosedInput } else { Source::Input };
    scripts.into_iter().chain(files).chain(reads_input.then_some(last)).collect()
}

/// The variable gives the whole line's length, backslash included.
fn width(rules: &Rules, value: &str) -> Option<u32> {
    let text = value.trim_ascii();
    let text = text.strip_prefix('+').unwrap_or(text);
    let length = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        _ if text.is_empty() => Ok(0),
        _ if rules.invocation.width_is_decimal => text.parse::<u16>().map(i32::from),
        Some(hex) => i32::from_str_radix(hex, 16),
        None => i32::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }),
    };
    let least = if rules.output.wrap == Wrap::BeforeLastColumn { 3 } else { 2 };
    let length = length.ok()?;
    (length == 0 || length >= least).then(|| (length as u32).saturating_sub(1))
}

/// Runs the source that has been begun.
pub type Driver<'d> = &'d mut dyn FnMut(&mut Machine) -> Result<(), Halt>;

/// Opens a script's file.
pub type Opener<'o> = &'o dyn Fn(&Path) -> io::Result<Box<dyn Read>>;

impl Invocation {
    /// An interrupt passes over every source up to standard input, and that it only restarts.
    pub fn run(
        &self,
        machine: &mut Machine,
        startup: Option<impl Read + 'static>,
        open: Opener,
        drive: Driver,
    ) -> Result<(), Halt> {
        if let Some(Mistake { fault, name, letter }) = &self.mistake {
            return Err(Halt::Exit(machine.report_usage(*fault, name, letter)));
        }
        self.presets.iter().try_for_each(|(op, value)| machine.preset(*op, value.clone()))?;
        let mut ending = startup.map_or(Ok(()), |file| {
            machine.begin_file(file);
            drive(machine)
        });
        for source in &self.sources {
            if ending.is_ok() {
                ending = run_source(machine, source, open, drive);
            }
            while matches!(ending, Err(Halt::Interrupted)) && *source == Source::Input {
                ending = run_source(machine, source, open, drive);
            }
        }
        ending
    }
}

fn run_source(
    machine: &mut Machine,
    source: &Source,
    open: Opener,
    drive: Driver,
) -> Result<(), Halt> {
    let name = |path: &Path| path.as_os_str().as_encoded_bytes().to_vec();
    match source {
        Source::Input => machine.begin_input(),
        Source::ClosedInput => machine.begin_file(Closed),
        Source::Expression(text) => machine.begin_expression(text.as_encoded_bytes())?,
        Source::File(path) | Source::Operand(path) => match open(path) {
            Ok(file) => {
                machine.begin_file(file);
                machine.name_source(&name(path), matches!(source, Source::Operand(_)));
            }
            Err(error) => return machine.report_unreadable(&name(path), &error),
        },
        Source::Joined(parts) => {
            let mut text = Vec::new();
            for part in parts {
                let mut bytes = Vec::new();
                match part {
                    Source::Expression(expression) => bytes.extend(expression.as_encoded_bytes()),
                    Source::File(path) => {
                        if let Err(error) =
                            open(path).and_then(|mut file| file.read_to_end(&mut bytes))
                        {
                            machine.report_unreadable(&name(path), &error)?;
                        }
                    }
                    _ => {}
                }
                text.extend(machine.decoded(&bytes));
                text.extend(
                    (!text.ends_with(b"\n") || matches!(part, Source::Expression(_)))
                        .then_some(b'\n'),
                );
            }
            machine.begin_decoded(io::Cursor::new(text));
            machine.name_source(b"<exprs>", false);
        }
    }
    drive(machine)
}
