//! The `dc` program: picks the dialect and runs the sources in its order.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use super::keyboard::{self, Keyboard, Prompting};
use super::options::Options;
use super::system::{self, System};
use super::terminal::{self, Conversation, Screen};
use crate::dialect::{self, Op, Profile, ProfileError, Rules};
use crate::invocation::arguments;
use crate::invocation::{Invocation, Source, process_environment};
use crate::machine::{Buffering, Halt, Host, Machine, Settings};
use crate::system::stdio::STDIN;

/// Runs `dc` on the process's arguments and streams.
pub fn main(arguments: Vec<OsString>) -> u8 {
    main_tapped(arguments, &|_, stream| stream)
}

/// Is handed each stream before it is read, with its path unless it is standard input.
pub(super) type Tap<'t> =
    &'t dyn for<'s> Fn(Option<&Path>, Box<dyn Read + 's>) -> Box<dyn Read + 's>;

pub(super) fn main_tapped(arguments: Vec<OsString>, tap: Tap) -> u8 {
    let (program, words) =
        arguments.split_first().map_or((OsStr::new("dc"), &[][..]), |(first, rest)| (first, rest));
    let mut profile = match choose_profile(words, program) {
        Ok(profile) => profile,
        Err(problem) => {
            system::complain(format_args!("dc: {problem}"));
            return 1;
        }
    };
    let invocation = Invocation::read(&mut profile.rules, words, &process_environment);
    if invocation.for_clap.iter().any(|word| word == "-i") {
        system::complain(format_args!(
            "dc: -i is not an option of the {} dialect: try --dialect=sbase",
            profile.name()
        ));
        return 1;
    }
    match Options::read(&profile.rules, &invocation.for_clap) {
        Ok(options) => run(&profile, &options, invocation, program, tap),
        Err(error) => u8::from(error.print().is_err() || error.use_stderr()),
    }
}

fn choose_profile(words: &[OsString], program: &OsStr) -> Result<Profile, ProfileError> {
    let linked = Path::new(program).file_name().and_then(|name| name.to_str()?.strip_prefix("dc-"));
    let linked = linked.filter(|name| dialect::built_in_names().any(|known| known == *name));
    let name = arguments::named_dialect(words).or(linked.map(OsString::from));
    let name = name.or_else(|| env::var_os("DC_DIALECT").filter(|name| !name.is_empty()));
    Profile::load(name.unwrap_or_else(|| dialect::DEFAULT_DIALECT.into()))
}

fn run(
    profile: &Profile,
    options: &Options,
    invocation: Invocation,
    program: &OsStr,
    tap: Tap,
) -> u8 {
    let to_terminal = io::stdout().is_terminal();
    let at_terminal = to_terminal && io::stdin().is_terminal();
    let mut settings = Settings {
        extended_names: invocation.extended_names || options.extended_names,
        no_limits: options.no_limits,
        raw_input: options.raw_input || profile.rules.input.raw,
        safety: options.safety(),
        width: invocation.width,
        program: Some(program.as_encoded_bytes().to_vec()),
        buffering: if to_terminal { Buffering::None } else { Buffering::Timely },
        interactive: at_terminal || invocation.interactive,
        seed: if profile.rules.has(Op::Random) { RandomState::new().hash_one(0) } else { 0 },
        ..Settings::default()
    };
    let (system, conversation) =
        (System { allow_shell: !options.no_shell }, Conversation::default());
    let mut host: Box<dyn Host> = match at_terminal {
        true => Box::new(Screen {
            system,
            profile,
            limits_lifted: options.no_limits,
            conversation: &conversation,
            last_hint: None,
        }),
        false => Box::new(system),
    };
    let input: Box<dyn Read> = if at_terminal {
        let edits = !options.raw_input && keyboard::can_edit();
        Box::new(Keyboard::new(&conversation, settings.signals.clone(), edits, &invocation.prompt))
    } else if invocation.interactive {
        Box::new(Prompting(&invocation.prompt))
    } else {
        Box::new(STDIN)
    };
    // With no typed input to return to, Ctrl-C and the safety limits end the program as usual.
    settings.survive_limits = at_terminal
        && invocation.sources.contains(&Source::Input)
        && (invocation.ends_on_interrupt || terminal::catch_interrupts(&settings.signals).is_ok());
    let mut machine = Machine::new(&profile.rules, settings, tap(None, input), &mut *host);
    let ending = run_sources(&mut machine, &invocation, &profile.rules, tap);
    system::give_back_input(machine.unused_input());
    let status =
        machine.finish(ending).unwrap_or_else(|error| machine.report_write_failure(&error));
    // The process is about to end, which frees millions of values faster than dropping them would.
    std::mem::forget(machine);
    status
}

fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    if file.metadata()?.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory"));
    }
    Ok(file)
}

fn run_sources(
    machine: &mut Machine,
    invocation: &Invocation,
    rules: &Rules,
    tap: Tap,
) -> Result<(), Halt> {
    let name = &rules.invocation.startup_file;
    let startup =
        env::var_os("HOME").filter(|_| !name.is_empty()).map(|home| Path::new(&home).join(name));
    let open = |path: &Path| Ok(tap(Some(path), Box::new(open(path)?)));
    invocation.run(machine, startup.and_then(|path| open(&path).ok()), &open, &mut |machine| {
        machine.run()
    })
}
