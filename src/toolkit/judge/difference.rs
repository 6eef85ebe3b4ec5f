//! The one answer to "do these two runs differ?"

use std::borrow::Cow;

use crate::dialect::{Fault, Profile, Rules, Stream};
use crate::toolkit::call::run::{Outcome, Stop};
use crate::toolkit::call::{Destination, Observer};
use crate::toolkit::profiles::targets;
use crate::toolkit::source::show;

/// How the target's run differs. The gravest come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// It lacks an option, and so does not start.
    Refused,
    /// Only the source comes to an end.
    Unfinished(Stop),
    /// The values differ after this many bytes.
    Values(usize),
    /// Only the target has an error.
    Error,
    /// Only one of them goes on to run its standard input.
    Input,
    /// Only the target ends with a failing status.
    Fails,
    /// Only the source does.
    Succeeds,
    /// A zero is printed with decimals, or without.
    ZeroDecimals,
    /// Both have an error, but only the source goes on after it.
    EndsAtError,
    /// Only the target gives a warning.
    Warning,
    /// The values are the same, but not the bytes.
    Layout,
    /// The wording of the messages differs, or a status that nothing looks at.
    Messages,
}

/// Whether two finished runs print the same values.
pub fn same_values(a: &Outcome, b: &Outcome) -> bool {
    if a.is_opaque || b.is_opaque {
        a.transcript.stdout == b.transcript.stdout
            || show::without_layout(&a.values) == show::without_layout(&b.values)
    } else {
        a.values == b.values
    }
}

impl Observer {
    /// What it gets of some output.
    fn receives<'t>(&self, mut printed: &'t [u8]) -> Cow<'t, [u8]> {
        if self.output == Destination::Discarded {
            return Cow::Borrowed(b"");
        }
        if self.joins_lines {
            return printed.iter().copied().filter(|byte| !b"\\\n".contains(byte)).collect();
        }
        while let (true, [rest @ .., b'\n']) = (self.drops_final_newlines, printed) {
            printed = rest;
        }
        printed.into()
    }
}

fn common_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Values with `0` for each `.00`.
fn without_zero_decimals(values: &[u8]) -> Vec<u8> {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let pieces = values.chunk_by(|a, b| is_numeric(a) == is_numeric(b));
    let is_zero = |piece: &[u8]| matches!(piece, [b'.', zeros @ ..] if !zeros.is_empty() && zeros.iter().all(|&digit| digit == b'0'));
    pieces.flat_map(|piece| if is_zero(piece) { b"0" } else { piece }).copied().collect()
}

/// The gravest difference that `observer` can see between the run at `home` and one `away`, under `to`.
pub fn difference(
    home: &Outcome,
    away: &Outcome,
    observer: Observer,
    to: &Rules,
) -> Option<Difference> {
    if let Some(stop) = away.stopped.filter(|stop| home.stopped.is_none() && *stop != Stop::NoInput)
    {
        return Some(Difference::Unfinished(stop));
    }
    // A run that was cut off need only agree as far as it got.
    let agree = |own: &[u8], theirs: &[u8]| {
        own == theirs
            || home.stopped.is_some() && theirs.starts_with(own)
            || away.stopped.is_some() && own.starts_with(theirs)
    };
    let [own, theirs] = [home, away].map(|outcome| observer.receives(&outcome.values));
    let has_same_values = agree(&own, &theirs);
    if !has_same_values && !agree(&without_zero_decimals(&own), &without_zero_decimals(&theirs)) {
        return Some(Difference::Values(common_length(&own, &theirs)));
    }
    let has_ended = home.stopped.is_none() && away.stopped.is_none();
    let sees_messages =
        observer.messages != Destination::Discarded || to.reporting.stream == Stream::Stdout;
    let [own_status, their_status] = [home, away].map(|outcome| outcome.transcript.status);
    let sees_other_status = observer.sees_status && has_ended && own_status != their_status;
    let has_new_message = home.transcript.stderr.is_empty() && !away.transcript.stderr.is_empty();
    let ends_at_error = away
        .fault
        .is_some_and(|fault| fault != Fault::BadLine && to.ending_status(fault).is_some());
    let warns = away.faults.iter().any(|fault| fault.is_warning() && *fault != Fault::Deprecated);
    let has_other_messages = has_new_message
        || (home.fault.is_some() || away.fault.is_some()) && home.transcript != away.transcript;

    if sees_messages
        && home.fault.is_none()
        && away.fault.is_some()
        && home.stopped.is_none_or(|stop| stop == Stop::NoInput)
    {
        Some(Difference::Error)
    } else if has_ended && home.runs_open_input != away.runs_open_input {
        Some(Difference::Input)
    } else if sees_other_status {
        Some(if their_status == 0 { Difference::Succeeds } else { Difference::Fails })
    } else if has_new_message && observer.messages == Destination::Captured {
        Some(Difference::Error)
    } else if !has_same_values {
        Some(Difference::ZeroDecimals)
    } else if sees_messages && home.fault.is_some() && ends_at_error && own_status == 0 {
        Some(Difference::EndsAtError)
    } else if sees_messages && has_new_message && warns {
        Some(Difference::Warning)
    } else if observer.sees_layout
        && has_ended
        && observer.receives(&home.transcript.stdout) != observer.receives(&away.transcript.stdout)
    {
        Some(Difference::Layout)
    } else {
        (sees_messages && has_other_messages).then_some(Difference::Messages)
    }
}

impl Difference {
    /// The script does something else, and does not merely look otherwise.
    pub fn is_grave(self) -> bool {
        matches!(
            self,
            Self::Refused
                | Self::Unfinished(_)
                | Self::Values(_)
                | Self::Error
                | Self::Input
                | Self::Fails
        )
    }

    pub(super) fn describe(
        self,
        [home, away]: [&Outcome; 2],
        observer: Observer,
        from: &Profile,
        to: &Profile,
    ) -> String {
        let message = first_message(away, to);
        let from = targets::name(from);
        let to = targets::name(to);
        match self {
            Self::Refused => format!("{to} refuses these arguments"),
            Self::Unfinished(stop) => format!("it ends under {from}, but under {to} it was {stop}"),
            Self::Values(_) | Self::ZeroDecimals => {
                let agreed = common_length(&home.values, &away.values);
                let cause = message
                    .filter(|_| home.fault.is_none())
                    .map_or(String::new(), |message| format!(", which says `{message}`"));
                let [own, theirs] = [home, away].map(|outcome| line_at(&outcome.values, agreed));
                if own == theirs || home.values.trim_ascii_end() == away.values.trim_ascii_end() {
                    let [own, theirs] = around_difference(&home.values, &away.values);
                    return format!(
                        "it prints `{own}` under {from}, but `{theirs}` under {to}{cause}"
                    );
                }
                format!("it prints {own} under {from}, but {theirs} under {to}{cause}")
            }
            Self::Error | Self::Warning => {
                let message = message
                    .unwrap_or_else(|| show::excerpt(away.transcript.stderr.trim_ascii(), 80));
                format!("it runs without an error under {from}, but {to} says `{message}`")
            }
            Self::Input => format!("only one of {from} and {to} goes on to run its standard input"),
            Self::Fails | Self::Succeeds => format!(
                "the exit status, which the caller can see, is {} under {from}, but {} under {to}",
                home.transcript.status, away.transcript.status
            ),
            Self::EndsAtError => {
                format!("{from} goes on after this error, but it ends the run in {to}")
            }
            Self::Layout => {
                let [own, theirs] =
                    around_difference(&home.transcript.stdout, &away.transcript.stdout);
                let verb = if observer.output == Destination::Captured {
                    "the script captures"
                } else {
                    "it prints"
                };
                format!("{verb} `{own}` under {from}, but `{theirs}` under {to}")
            }
            Self::Messages => format!("the messages or the exit status differ in {to}"),
        }
    }
}

/// What the real program does, where it departs from the right run of its dialect.
pub(super) fn instead([right, real]: [&Outcome; 2], profile: &Profile) -> Option<String> {
    if real.fault == Some(Fault::NotReproduced) {
        return None;
    } else if real.fault != right.fault {
        return Some(format!("says `{}` here", first_message(real, profile)?));
    }
    let agreed = common_length(&right.values, &real.values);
    let [due, printed] = [right, real].map(|outcome| line_at(&outcome.values, agreed));
    (due != printed).then(|| format!("prints {printed} here, and not {due}"))
}

fn around_difference(a: &[u8], b: &[u8]) -> [String; 2] {
    let start = common_length(a, b).saturating_sub(8);
    [a, b].map(|text| show::excerpt(&text[start..], 24))
}

/// The line of `values` that `offset` is in, for a message.
fn line_at(values: &[u8], offset: usize) -> String {
    if offset >= values.len() {
        return "nothing more".to_owned();
    }
    let start = values[..offset].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let line = values[start.max(offset.saturating_sub(20))..].split(|&byte| byte == b'\n').next();
    format!("`{}`", show::excerpt(line.unwrap_or_default(), 40))
}

/// The message that a run's first error drew.
pub fn first_message(outcome: &Outcome, profile: &Profile) -> Option<String> {
    let Some([_, (_, body)]) =
        profile.rules.compose(outcome.fault?, None, &|_, out| out.push(b'\n'))
    else {
        return Some("(an error with no message)".to_owned());
    };
    let words = body.split(|&byte| byte == b'\n').max_by_key(|piece| piece.len())?;
    let streams = [&outcome.transcript.stderr, &outcome.transcript.stdout];
    let mut lines = streams.into_iter().flat_map(|stream| stream.split(|&byte| byte == b'\n'));
    let line = lines
        .find(|line| !words.is_empty() && line.windows(words.len()).any(|window| window == words));
    Some(show::excerpt(line.unwrap_or(words), 80))
}
