//! The `dc` program: picks the dialect and runs the sources in its order.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Read};
use std::mem::ManuallyDrop;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use super::explain_errors::Explainer;
use super::keyboard::{self, Keyboard, Prompting};
use super::options::Options;
use super::streams::{self, System};
use super::terminal::{Conversation, Screen};
use crate::dialect::{self, Op, Profile, ProfileError, Rules};
use crate::invocation::arguments;
use crate::invocation::{Invocation, Source};
use crate::machine::{Buffering, Host, Instruction, Machine, Settings};
use crate::system::stand_in::{BUG_FOR_BUG, HIDDEN_HOME, Page};
use crate::system::stdio::{self, STDIN};
use crate::system::{files, signals, threads, variable};

/// Runs `dc` on the process's arguments and streams.
pub fn main(arguments: Vec<OsString>) -> u8 {
    main_noting(arguments, None)
}

/// With a page, what dc reads is noted there.
pub(super) fn main_noting(arguments: Vec<OsString>, page: Option<&Page>) -> u8 {
    let mut arguments = arguments.into_iter();
    let program = &arguments.next().unwrap_or_else(|| "dc".into());
    let words: &[Vec<u8>] = &arguments.map(OsString::into_vec).collect::<Vec<_>>();
    let mut profile = match choose_profile(words, program) {
        Ok(profile) => profile,
        Err(problem) => {
            streams::complain(format_args!("dc: {problem}"));
            return 1;
        }
    };
    let invocation = Invocation::read(&profile.rules, words, &variable);
    if let Cow::Owned(adjusted) = invocation.adjust(&profile.rules) {
        profile.rules = adjusted;
    }
    if invocation.for_clap.iter().any(|word| word == b"-i") {
        streams::complain(format_args!(
            "dc: -i is not an option of the {} dialect: try --dialect=sbase",
            profile.name()
        ));
        return 1;
    }
    match Options::read(&profile.rules, &invocation.for_clap) {
        Ok(options) => {
            let bug_for_bug = options.bug_for_bug || is_on(BUG_FOR_BUG);
            // Its hundreds of strings are not worth freeing.
            let profile = ManuallyDrop::new(profile.reproducing(bug_for_bug));
            run(&profile, &options, invocation, program, page)
        }
        Err(error) => u8::from(error.print().is_err() || error.use_stderr()),
    }
}

fn is_on(name: &str) -> bool {
    variable(name).is_some_and(|value| !matches!(&value[..], b"" | b"0"))
}

fn choose_profile(words: &[Vec<u8>], program: &OsStr) -> Result<Profile, ProfileError> {
    let linked = Path::new(program).file_name().and_then(|name| name.to_str()?.strip_prefix("dc-"));
    let linked = linked.filter(|name| dialect::built_in_names().any(|known| known == *name));
    let name = arguments::named_dialect(words).or(linked.map(Vec::from));
    let name = name.or_else(|| variable("DC_DIALECT").filter(|name| !name.is_empty()));
    Profile::load(name.as_deref().map_or(dialect::DEFAULT_DIALECT.as_ref(), OsStr::from_bytes))
}

fn run(
    profile: &Profile,
    options: &Options,
    invocation: Invocation,
    program: &OsStr,
    page: Option<&Page>,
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
        buffering: if to_terminal {
            Buffering::None
        } else {
            Buffering::Timely(threads::start_clock)
        },
        interactive: at_terminal || invocation.interactive,
        seed: if profile.rules.has(Op::Random) { RandomState::new().hash_one(0) } else { 0 },
        ..Settings::default()
    };
    let system = System { allow_shell: !options.no_shell };
    let conversation = Conversation::default();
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
        && (invocation.ends_on_interrupt || signals::catch_interrupts(&settings.signals).is_ok());
    let startup = startup_file(&profile.rules);
    let explainer = (options.explain_errors || is_on("DC_EXPLAIN_ERRORS")).then(|| {
        let first = startup.clone().map(Source::File);
        Explainer::new(
            &profile.rules,
            first.into_iter().chain(invocation.sources.clone()).collect(),
        )
    });
    let explainer = explainer.as_ref();
    let explain = |machine: &Machine, command: &Instruction| {
        explainer.map(|explainer| explainer.explain(machine, command)).unwrap_or_default()
    };
    let input = noted(page, explainer, None, input);
    let mut machine = Machine::new(&profile.rules, settings, input, &mut *host);
    if explainer.is_some() {
        machine.explain_errors(&explain);
    }
    let open = |name: &[u8]| {
        Ok(noted(page, explainer, Some(name), Box::new(files::open(files::path(name))?)))
    };
    let start_of = |index: usize| explainer?.start_of(index + usize::from(startup.is_some()));
    let first = startup.as_ref().and_then(|name| open(name).ok());
    let ending = invocation.run(&mut machine, first, &open, &start_of);
    stdio::give_back_input(machine.unused_input());
    let status =
        machine.finish(ending).unwrap_or_else(|error| machine.report_write_failure(&error));
    // The process is about to end, which frees millions of values faster than dropping them would.
    std::mem::forget(machine);
    status
}

fn startup_file(rules: &Rules) -> Option<Vec<u8>> {
    let name = &rules.invocation.startup_file;
    let home = variable("HOME")
        .filter(|home| !name.is_empty() && variable(HIDDEN_HOME).as_ref() != Some(home))?;
    Some(files::path(&home).join(name).into_os_string().into_vec())
}

/// Lets those that want to see what is read from a stream. `path` is `None` for standard input.
fn noted<'s>(
    page: Option<&Page>,
    explainer: Option<&'s Explainer>,
    path: Option<&[u8]>,
    mut stream: Box<dyn Read + 's>,
) -> Box<dyn Read + 's> {
    if let Some(page) = page {
        stream = page.copying(path, stream);
    }
    if let Some(explainer) = explainer {
        stream = explainer.copying(path, stream);
    }
    stream
}
