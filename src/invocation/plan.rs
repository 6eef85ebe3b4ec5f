//! What `dc`'s arguments and environment ask for, under one dialect.

use std::borrow::Cow;

use super::arguments::{Arguments, Mistake};
use crate::dialect::{Dash, Fault, LeadingZero, Limit, Op, Rules, Switch, Variable, Wrap};
use crate::number::{Budget, Number};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Expression(Vec<u8>),
    /// From `-f`.
    File(Vec<u8>),
    Operand(Vec<u8>),
    /// Expressions and files that are read as one text.
    Joined(Vec<Source>),
    Input,
    /// Standard input once more, after it was closed.
    ClosedInput,
}

/// The environment, as the dialect's variables read it.
pub type Environment<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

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
    pub for_clap: Vec<Vec<u8>>,
    pub mistake: Option<Mistake>,
    pub clamps_digits: Option<bool>,
    pub leading_zeros: bool,
    pub nesting: Option<Limit>,
}

/// Words are separated by blanks, or enclosed in either kind of quotes. There are no escapes.
fn split_words(mut text: &[u8]) -> Vec<Vec<u8>> {
    let mut words = Vec::new();
    while let rest @ [first, after @ ..] = text.trim_ascii_start() {
        let is_quoted = b"'\"".contains(first);
        let rest = if is_quoted { after } else { rest };
        let ends = |byte: &u8| if is_quoted { byte == first } else { byte.is_ascii_whitespace() };
        let end = rest.iter().position(ends).unwrap_or(rest.len());
        words.push(rest[..end].to_vec());
        text = rest.get(end + 1..).unwrap_or_default();
    }
    words
}

fn decimal(text: &[u8]) -> Option<Number> {
    let is_number = text.iter().any(u8::is_ascii_digit)
        && text.splitn(2, |&byte| byte == b'.').flatten().all(u8::is_ascii_digit);
    is_number.then(|| Number::parse(text, &Number::TEN, &Budget::UNLIMITED).ok())?
}

impl Invocation {
    pub fn read(rules: &Rules, words: &[Vec<u8>], environment: Environment) -> Self {
        let variable = |wanted| {
            rules
                .variables
                .iter()
                .filter(|(_, kind)| **kind == wanted)
                .find_map(|(name, _)| environment(name))
        };
        let is_on = |wanted| {
            variable(wanted).map(|value| decimal(&value).is_some_and(|number| !number.is_zero()))
        };
        let early = variable(Variable::Arguments).unwrap_or_default();
        let [early, own] = [&split_words(&early), words].map(|words| Arguments::read(rules, words));
        let prompt =
            variable(Variable::PromptText).map(|text| String::from_utf8_lossy(&text).into_owned());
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
                .and_then(|value| width(rules, str::from_utf8(&value).ok()?)),
            for_clap: [early.for_clap, own.for_clap].concat(),
            mistake: early.mistake.or(own.mistake),
            clamps_digits: is_on(Variable::Clamp),
            ..Self::default()
        };
        if own.operands.len() > 1 && rules.messages.contains_key(&Fault::TooManyOperands) {
            invocation.refuse(Fault::TooManyOperands, Vec::new());
        }
        for (switch, value) in early.switches.into_iter().chain(own.switches) {
            invocation.apply(switch, value);
        }
        invocation
    }

    /// The rules as they are left by the options that stand for a key of the profile.
    pub fn adjust<'r>(&self, rules: &'r Rules) -> Cow<'r, Rules> {
        let mut rules = Cow::Borrowed(rules);
        if let Some(clamps) = self.clamps_digits {
            rules.to_mut().syntax.clamps_digits = clamps;
        }
        if self.leading_zeros {
            rules.to_mut().output.leading_zero = LeadingZero::Always;
        }
        if let Some(nesting) = self.nesting {
            rules.to_mut().limits.nesting = nesting;
        }
        rules
    }

    fn refuse(&mut self, fault: Fault, name: Vec<u8>) {
        self.mistake.get_or_insert(Mistake { fault, name, letter: String::new() });
    }

    fn apply(&mut self, switch: Switch, value: Vec<u8>) {
        let number = decimal(&value);
        match (switch, number) {
            (Switch::Expression | Switch::File | Switch::Ignored | Switch::None, _) => {}
            (Switch::Help, _) => self.for_clap.push(b"--help".to_vec()),
            (Switch::Version, _) => self.for_clap.push(b"--version".to_vec()),
            (Switch::ExtendedNames, _) => self.extended_names = true,
            (Switch::Interactive, _) => self.interactive = true,
            (Switch::NoPrompt, _) => self.prompt.clear(),
            (Switch::NoWrapping, _) => self.width = Some(0),
            (Switch::LeadingZeros, _) => self.leading_zeros = true,
            (Switch::Clamp | Switch::NoClamp, _) => {
                self.clamps_digits = Some(switch == Switch::Clamp)
            }
            (Switch::InputBase, Some(number)) => self.presets.push((Op::SetInputBase, number)),
            (Switch::OutputBase, Some(number)) => self.presets.push((Op::SetOutputBase, number)),
            (Switch::Precision, Some(number)) => self.presets.push((Op::SetPrecision, number)),
            (Switch::Seed, Some(number)) => self.presets.push((Op::SetSeed, number)),
            (Switch::MaxNesting, Some(number)) => {
                self.nesting =
                    Some(number.to_u64().filter(|&depth| depth > 0).map_or(Limit::NONE, Limit))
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
    let script = |(switch, value): &(Switch, Vec<u8>)| match switch {
        Switch::Expression => Some(Source::Expression(value.clone())),
        Switch::File if value == b"-" && rules.dash != Dash::Nowhere => Some(Source::Input),
        Switch::File => Some(Source::File(value.clone())),
        _ => None,
    };
    let operand = |name: &Vec<u8>| match rules.dash {
        Dash::Anywhere | Dash::Closes if name == b"-" => Source::Input,
        _ => Source::Operand(name.clone()),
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
    let length = length.ok()?;
    let is_taken = match rules.output.wrap {
        Wrap::ShortOfLastColumn => length >= 3,
        Wrap::BeforeLastColumn => length == 0 || length >= 3,
        _ => length == 0 || length >= 2,
    };
    is_taken.then(|| (length as u32).saturating_sub(1))
}
