//! The `dc` program: picks the dialect and runs the sources in its order.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use super::keyboard::{self, Keyboard};
use super::options::{Options, Source};
use super::system::{self, System};
use super::terminal::{self, Conversation, Screen};
use crate::dialect::{self, Invocation, Profile};
use crate::machine::{Buffering, Halt, Host, Machine, Settings};
use crate::stdio::STDIN;
use crate::text;

/// Runs `dc` on the process's arguments and streams.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let options = match Options::read(&arguments) {
        Ok(options) => options,
        Err(error) => return u8::from(error.print().is_err() || error.use_stderr()),
    };
    let program = arguments.first().map_or(OsStr::new("dc"), OsString::as_os_str);
    match choose_profile(&options, program) {
        Ok(profile) => run(&profile, options, program),
        Err(problem) => {
            system::complain(format_args!("dc: {problem}"));
            1
        }
    }
}

fn choose_profile(options: &Options, program: &OsStr) -> Result<Profile, String> {
    let linked = Path::new(program).file_name().and_then(|name| name.to_str()?.strip_prefix("dc-"));
    let linked = linked.filter(|name| dialect::built_in_names().any(|known| known == *name));
    let name = options.dialect.clone().or(linked.map(OsString::from));
    let name = name.or_else(|| env::var_os("DC_DIALECT").filter(|name| !name.is_empty()));
    let profile = Profile::load(name.unwrap_or_else(|| dialect::DEFAULT_DIALECT.into()))
        .map_err(|error| error.to_string())?;
    if options.extended_names && !profile.rules.syntax.extended_names {
        return Err(format!(
            "-i is not an option of the {} dialect: try --dialect=sbase",
            profile.name()
        ));
    }
    Ok(profile)
}

fn run(profile: &Profile, options: Options, program: &OsStr) -> u8 {
    let invocation = &profile.rules.invocation;
    let is_interactive = terminal::is_interactive();
    let mut settings = Settings {
        extended_names: options.extended_names,
        no_limits: options.no_limits,
        raw_input: options.raw_input || profile.rules.input.raw,
        safety: options.safety(),
        width: width_from_environment(invocation),
        program: Some(program.as_encoded_bytes().to_vec()),
        buffering: if io::stdout().is_terminal() { Buffering::None } else { Buffering::Timely },
        ..Settings::default()
    };
    let (system, conversation) =
        (System { allow_shell: !options.no_shell }, Conversation::default());
    let mut host: Box<dyn Host> = match is_interactive {
        true => Box::new(Screen {
            system,
            profile,
            limits_lifted: options.no_limits,
            conversation: &conversation,
            last_hint: None,
        }),
        false => Box::new(system),
    };
    let input: Box<dyn Read> = match is_interactive {
        true => {
            let edits = !options.raw_input && keyboard::can_edit();
            Box::new(Keyboard::new(&conversation, settings.signals.clone(), edits))
        }
        false => Box::new(STDIN),
    };
    let scripts: Vec<LoadedSource> = sources(options, invocation)
        .map(|source| LoadedSource::new(source, settings.raw_input))
        .collect();
    // With no typed input to return to, Ctrl-C and the safety limits end the program as usual.
    settings.survive_limits = is_interactive
        && scripts.iter().any(|script| script.0 == Source::Input)
        && terminal::catch_interrupts(&settings.signals).is_ok();
    let mut machine = Machine::new(&profile.rules, settings, input, &mut *host);
    let ending = run_scripts(&mut machine, invocation, &scripts);
    system::give_back_input(machine.unused_input());
    let status = machine.finish(ending).unwrap_or_else(|error| {
        machine.report_write_failure(&error);
        1
    });
    // The process is about to end, which frees millions of values faster than dropping them would.
    std::mem::forget(machine);
    status
}

fn sources(options: Options, invocation: &Invocation) -> impl Iterator<Item = Source> {
    let reads_input =
        options.scripts.is_empty() && (options.operands.is_empty() || invocation.stdin_after_files);
    let most_files = if invocation.only_first_file { 1 } else { usize::MAX };
    let files = options.operands.into_iter().take(most_files).map(Source::named);
    options.scripts.into_iter().chain(files).chain(reads_input.then_some(Source::Input))
}

/// A source, with its text if it is an expression.
struct LoadedSource(Source, Vec<u8>);

impl LoadedSource {
    fn new(source: Source, raw: bool) -> Self {
        let text = match &source {
            Source::Expression(script) if raw => script.as_encoded_bytes().to_vec(),
            Source::Expression(script) => text::decode(script.as_encoded_bytes()),
            _ => Vec::new(),
        };
        Self(source, text)
    }
}

fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    if file.metadata()?.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory"));
    }
    Ok(file)
}

fn run_startup_file(machine: &mut Machine, invocation: &Invocation) -> Result<(), Halt> {
    let home = env::var_os("HOME").filter(|_| !invocation.startup_file.is_empty());
    match home.map(|home| open(&Path::new(&home).join(&invocation.startup_file))) {
        Some(Ok(file)) => {
            machine.begin_file(file);
            machine.run()
        }
        _ => Ok(()),
    }
}

/// An interrupt passes over every script up to standard input, and that it only restarts.
fn run_scripts<'a>(
    machine: &mut Machine<'a>,
    invocation: &Invocation,
    scripts: &'a [LoadedSource],
) -> Result<(), Halt> {
    let mut ending = run_startup_file(machine, invocation);
    for script in scripts {
        if ending.is_ok() {
            ending = run_script(machine, script);
        }
        while matches!(ending, Err(Halt::Interrupted)) && script.0 == Source::Input {
            ending = run_script(machine, script);
        }
    }
    ending
}

fn run_script<'a>(
    machine: &mut Machine<'a>,
    LoadedSource(source, text): &'a LoadedSource,
) -> Result<(), Halt> {
    match source {
        Source::Input => machine.begin_input(),
        Source::Expression(_) => machine.begin_expression(text)?,
        Source::File(path) => match open(path) {
            Ok(file) => machine.begin_file(file),
            Err(error) => {
                return machine.report_unreadable(path.as_os_str().as_encoded_bytes(), &error);
            }
        },
    }
    machine.run()
}

/// The variable gives the whole line's length, backslash included, as a C integer constant.
fn width_from_environment(invocation: &Invocation) -> Option<u32> {
    let name = Some(&invocation.width_variable).filter(|name| !name.is_empty())?;
    let value = env::var(name).ok()?;
    let text = value.trim_ascii();
    let text = text.strip_prefix('+').unwrap_or(text);
    let length = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(hex) => i32::from_str_radix(hex, 16),
        None if text.is_empty() => Ok(0),
        None => i32::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }),
    };
    match length.ok()? {
        0 => Some(0),
        length @ 2.. => Some(length as u32 - 1),
        _ => None,
    }
}
