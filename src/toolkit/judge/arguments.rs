//! How two dialects take one command line differently.

use crate::dialect::{Rules, Switch};
use crate::invocation::Source;
use crate::invocation::arguments::{self, Arguments};
use crate::toolkit::call::Call;
use crate::toolkit::source::show;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArgumentDifference {
    /// With the word that has it.
    MissingOption(Vec<u8>),
    Refused,
    OtherOptions,
    DashIsFile,
    DashClosesInput,
    RunsInput,
    SkipsInput,
    OtherScripts,
    IgnoredVariable(String),
}

/// The first option that the real program lacks. Our own `dc` takes `-e` and others in every dialect.
pub fn missing_option<'w>(rules: &Rules, words: &'w [Vec<u8>]) -> Option<&'w [u8]> {
    let is_own = |name: &str| {
        rules.options.get(name).is_some_and(|switch| *switch != Switch::None)
            || name == "-i" && rules.syntax.extended_names
    };
    let mut words = words.iter();
    while let Some(word) = words.next().filter(|word| *word != b"--") {
        if word.len() < 2 || word[0] != b'-' {
            continue;
        }
        let name = option_name(word);
        let known = arguments::switches(rules);
        let abbreviated = || {
            known.iter().find(|(full, _)| {
                full.as_bytes().starts_with(name) && !rules.invocation.strict_options
            })
        };
        match known
            .iter()
            .find(|(full, _)| full.as_bytes() == name)
            .or_else(abbreviated)
            .filter(|(full, _)| is_own(full))
        {
            None => return Some(word),
            Some((_, switch)) if arguments::takes_value(*switch) && name == word => {
                _ = words.next()
            }
            Some(_) => {}
        }
    }
    None
}

/// Without its value.
fn option_name(word: &[u8]) -> &[u8] {
    if word.starts_with(b"--") {
        word.split(|&byte| byte == b'=').next().unwrap_or(word)
    } else {
        &word[..2]
    }
}

/// `rewritten` is the same as `call`, or a rewrite whose expressions may differ.
pub fn difference(
    [call, rewritten]: [&Call; 2],
    [from, to]: [&Rules; 2],
) -> Option<ArgumentDifference> {
    use ArgumentDifference::*;
    if let Some(word) = missing_option(to, &rewritten.arguments)
        .filter(|word| Some(*word) != missing_option(from, &call.arguments))
    {
        return Some(MissingOption(word.to_vec()));
    }
    let own = call.plan(from);
    let theirs = rewritten.plan(to);
    if theirs.invocation.mistake.is_some() && own.invocation.mistake.is_none() {
        return Some(Refused);
    }
    let switches = |rules: &Rules, call: &Call| {
        let switches =
            Arguments::read(rules, &call.arguments).switches.into_iter().map(|(switch, _)| switch);
        switches
            .filter(|switch| !matches!(switch, Switch::Expression | Switch::File))
            .collect::<Vec<_>>()
    };
    if switches(from, call) != switches(to, rewritten) {
        return Some(OtherOptions);
    }
    let [own, theirs] = [own, theirs].map(|plan| {
        let mut sources = plan.sources();
        for source in &mut sources {
            if let Source::Expression(text) = source {
                text.clear();
            }
        }
        sources
    });
    let is_ignored = |name: &&String| {
        let is_width = |rules: &Rules| rules.invocation.width_variable == **name;
        from.variables.get(*name).is_some_and(|meaning| to.variables.get(*name) != Some(meaning))
            || is_width(from) && !is_width(to)
    };
    let dash = Source::File(b"-".to_vec());
    let has_no_input = call.input.is_empty() && !call.input_is_open;
    let other_sources = match theirs.strip_prefix(&own[..]) {
        Some([]) => None,
        _ if theirs.contains(&dash) && !own.contains(&dash) => Some(DashIsFile),
        Some([Source::ClosedInput]) => Some(DashClosesInput),
        Some([Source::Input]) => {
            (!has_no_input && !own.contains(&Source::Input)).then_some(RunsInput)
        }
        _ if own.strip_suffix(&[Source::ClosedInput]) == Some(&theirs) => None,
        _ if own.strip_suffix(&[Source::Input]) == Some(&theirs) => {
            (!has_no_input).then_some(SkipsInput)
        }
        // Expressions that are piped are no longer sources of their own.
        _ if call.arguments != rewritten.arguments && theirs == [Source::Input] => None,
        _ => Some(OtherScripts),
    };
    other_sources.or_else(|| call.variables.keys().find(is_ignored).cloned().map(IgnoredVariable))
}

impl ArgumentDifference {
    pub fn describe(&self, to: &str) -> String {
        match self {
            Self::MissingOption(word) => {
                format!("{to} has no option `{}`", show::excerpt(option_name(word), 30))
            }
            Self::Refused => format!("{to} refuses these arguments"),
            Self::OtherOptions => format!("these options mean something else in {to}"),
            Self::DashIsFile => format!("{to} takes `-` for the name of a file, and fails"),
            Self::DashClosesInput => format!("after `-`, {to} fails to read standard input again"),
            Self::RunsInput => format!("after the file, {to} goes on to run its standard input"),
            Self::SkipsInput => format!("{to} does not go on to run standard input here"),
            Self::OtherScripts => {
                format!("{to} does not run all of these scripts, or not in this order")
            }
            Self::IgnoredVariable(name) => format!("{to} does not read {name}"),
        }
    }

    /// The argument that is at fault, if it is one.
    pub fn word(&self) -> Option<&[u8]> {
        match self {
            Self::MissingOption(word) => Some(word),
            Self::DashIsFile | Self::DashClosesInput => Some(b"-"),
            _ => None,
        }
    }
}
