//! What a script's own constants show. The engine works them out under both dialects, briefly, with
//! no input and no shell; a script that needs nothing from outside is then decided exactly.

use super::migration::Migration;
use crate::dialect::{Defect, Fault, Op, Profile};
use crate::syntax::{Name, Span};
use crate::toolkit::analysis::{Analysis, Observed};
use crate::toolkit::files::script::Script;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;
use crate::toolkit::running::defects::{self, Trouble};
use crate::toolkit::running::parting;
use crate::toolkit::running::run::{self, Conditions, Outcome, Stop};

/// Enough for most programs, and a fraction of a second for the rest.
const STEPS: u64 = 3_000_000;

pub fn brief(extended_names: bool) -> Conditions<'static> {
    Conditions { extended_names, max_steps: STEPS, max_output: 1 << 20, ..Conditions::DEFAULT }
}

/// What the script does at home.
pub struct Home {
    pub outcome: Outcome,
    pub observed: Observed,
}

impl Home {
    pub fn run(
        from: &Profile,
        script: &Script,
        conditions: Conditions,
        has_input: bool,
        mut observed: Observed,
    ) -> Self {
        let outcome = run::watch(&from.rules, script, conditions, |stepper, instruction| {
            observed.note(&stepper.machine, instruction);
            if !has_input && instruction.op() == Some(Op::ReadLine) {
                stepper.stop(Stop::NoInput);
            }
        });
        Self { outcome, observed }
    }

    /// Whether it found something missing that another script, run first, could have left for it.
    pub fn is_fragment(&self, analysis: &Analysis) -> bool {
        let is_foreign = |&byte: &u8| {
            !analysis.names(&[Op::Store, Op::PushRegister, Op::StoreElement], &Name::Byte(byte))
        };
        let lacks = matches!(
            self.outcome.fault,
            Some(Fault::StackEmpty | Fault::NothingToStore | Fault::EmptyRegister)
        );
        self.observed.read_unset.iter().any(is_foreign) || lacks && self.outcome.values.is_empty()
    }

    /// Whether this one run is all that the script can do.
    pub fn is_whole(&self, analysis: &Analysis) -> bool {
        self.stands_alone(analysis) && !self.observed.wants_arguments
    }

    /// Whether it is all that the script can do when it is run by itself.
    pub fn stands_alone(&self, analysis: &Analysis) -> bool {
        let varies =
            [Op::Random, Op::RandomBelow, Op::ReadLine].into_iter().any(|op| analysis.uses(op));
        self.outcome.stopped.is_none() && !varies && !self.is_fragment(analysis)
    }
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
fn first_message(outcome: &Outcome, profile: &Profile) -> Option<String> {
    let words = outcome.fault.and_then(|fault| {
        let Some([_, (_, body)]) = profile.rules.compose(fault, None, &|_, out| out.push(b'\n'))
        else {
            return Some(b"(an error with no message)".to_vec());
        };
        body.split(|&byte| byte == b'\n').max_by_key(|piece| piece.len()).map(<[u8]>::to_vec)
    })?;
    let streams = [&outcome.transcript.stderr, &outcome.transcript.stdout];
    let mut lines = streams.into_iter().flat_map(|stream| stream.split(|&byte| byte == b'\n'));
    let line = lines
        .find(|line| !words.is_empty() && line.windows(words.len()).any(|window| window == words));
    Some(show::excerpt(line.unwrap_or(&words), 80))
}

/// How a run under the target fails to match the one at home, and how much of the values agree.
pub fn mismatch(
    home: &Outcome,
    away: &Outcome,
    from: &str,
    to: &Profile,
) -> Option<(String, usize)> {
    let agreed = home.values.iter().zip(&away.values).take_while(|(a, b)| a == b).count();
    let ends_agree = |short: &Outcome, long: &Outcome| {
        agreed == short.values.len() && (short.stopped.is_some() || agreed == long.values.len())
    };
    let (name, message) = (
        show::escape(to.name().as_bytes()),
        first_message(away, to).filter(|_| home.fault.is_none()),
    );
    let problem = if let Some(stop) =
        away.stopped.filter(|stop| home.stopped.is_none() && *stop != Stop::NoInput)
    {
        format!("it ends under {from}, but under {name} it was {stop}")
    } else if !ends_agree(home, away) && !ends_agree(away, home) {
        let cause = message.map_or(String::new(), |message| format!(", which says `{message}`"));
        format!(
            "it prints {} under {from}, but {} under {name}{cause}",
            line_at(&home.values, agreed),
            line_at(&away.values, agreed)
        )
    } else {
        format!(
            "it runs without an error under {from}, but {name} says `{}`",
            message.filter(|_| home.stopped.is_none_or(|stop| stop == Stop::NoInput))?
        )
    };
    Some((problem, agreed))
}

/// What one run under each of the target's profiles shows to be wrong.
pub fn try_away(
    migration: &Migration,
    script: &Script,
    home: &Home,
    conditions: Conditions,
) -> Vec<Finding> {
    let Migration { route, from, to_name, .. } = *migration;
    let mut findings = Vec::new();
    for (index, to) in route.targets().enumerate() {
        let allowed = Conditions {
            max_steps: conditions.max_steps * if home.outcome.stopped.is_none() { 2 } else { 1 },
            ..conditions
        };
        let (away, troubles) = defects::run_watching(&to.rules, script, allowed, false);
        let defect = |(trouble, span): (Trouble, Span)| {
            Finding::new(
                if trouble.is_sure() { Code::Defect } else { Code::PossibleDefect },
                span,
                trouble.describe(to_name),
            )
        };
        findings.extend(
            troubles
                .into_iter()
                .filter(|(trouble, _)| {
                    index == 0 && *trouble != Trouble::Defect(Defect::LinesInStrings)
                })
                .map(defect),
        );
        let place = || {
            parting::find([from, &to.rules], script, allowed)
                .map(|parting| parting.span)
                .or(away.first_error.clone())
                .unwrap_or(0..1)
        };
        if let Some((problem, _)) = mismatch(&home.outcome, &away, migration.from_name, to) {
            findings.push(
                Finding::new(Code::OtherValues, place(), problem)
                    .help("`dckit compare` shows both runs"),
            );
            break;
        }
        let [own, theirs] = [&home.outcome, &away]
            .map(|outcome| (&outcome.transcript.stderr, outcome.transcript.status));
        if index == 0
            && own != theirs
            && (away.fault.is_some() || own.0.is_empty() && !theirs.0.is_empty())
            || index == 0
                && home.outcome.fault.is_some()
                && home.outcome.transcript != away.transcript
        {
            let span = home.outcome.first_error.clone().unwrap_or(0..1);
            findings.push(Finding::new(
                Code::Control,
                span,
                format!("the messages or the exit status differ in {to_name}"),
            ));
        }
    }
    findings
}

/// Puts what the run showed together with what reading found.
pub fn weigh(
    migration: &Migration,
    mut read: Vec<Finding>,
    mut shown: Vec<Finding>,
    home: &Home,
) -> Vec<Finding> {
    let analysis = migration.analysis;
    if home.is_fragment(analysis) {
        // What it was not given could change everything.
        shown
            .iter_mut()
            .filter(|finding| !finding.code.is_note())
            .for_each(|finding| finding.code = Code::Control);
    }
    let differs = shown.iter().any(|finding| finding.code == Code::OtherValues);
    let overlaps =
        |a: &Finding, b: &Finding| a.span.start < b.span.end && b.span.start < a.span.end;
    if home.is_whole(analysis) {
        read.retain(|finding| {
            let is_open = analysis.site_at(finding.span.end - 1).in_library
                || analysis.site_at(finding.span.start).in_library;
            let explains = differs
                && (!finding.code.is_note() || shown.iter().any(|shown| overlaps(finding, shown)));
            is_open
                || explains
                || matches!(
                    finding.code,
                    Code::PastedCharacter | Code::NotACommand | Code::Unexamined
                )
        });
    }
    shown.retain(|finding| {
        !read.iter().any(|read| {
            overlaps(read, finding)
                && (!read.code.is_note()
                    || read.message == finding.message && finding.code.is_note())
        })
    });
    for finding in &mut shown {
        // The note at that place gives the reason.
        if let Some(index) = read
            .iter()
            .position(|read| overlaps(read, finding) && read.code != Code::Unexamined)
            .filter(|_| !finding.code.is_note())
        {
            let reason = read.remove(index);
            finding.emulation = reason.emulation;
            finding.help = Some(reason.message).filter(|reason| *reason != finding.message);
        }
    }
    read.extend(shown);
    read.sort_by_key(|finding| finding.span.start);
    read
}

/// What is wrong with the way the script is saved, for a real program that decodes nothing.
pub fn saved_form(migration: &Migration, script: &Script) -> Vec<Finding> {
    let (to, clean) = (migration.to_name, &script.clean.text);
    let is_readable = |saved: &[u8]| {
        let has_returns_only = saved.iter().filter(|&&byte| byte != b'\r').eq(clean);
        has_returns_only
            && migration.is_blank_in_target(b'\r')
            && !migration
                .analysis
                .literals
                .values()
                .any(|literal| literal.uses.printed && literal.body.text.contains(&b'\n'))
    };
    let encoding = script.as_saved().filter(|saved| !is_readable(saved)).map(|saved| {
        let form = if saved.contains(&0) || saved.starts_with(b"\xef\xbb\xbf") {
            "a byte-order mark or wide characters"
        } else {
            "carriage returns"
        };
        let end = clean.iter().position(|&byte| byte == b'\n').unwrap_or(0);
        let finding = Finding::new(
            Code::Blank,
            end..end + 1,
            format!("this file is saved with {form}, which the real {to} does not pass over"),
        );
        Finding { mendable: Some(true), ..finding.help("save it as plain text with LF line ends") }
    });
    let damage = |start: usize| {
        // In a comment it matters only if it brings a bracket.
        let is_comment = migration
            .analysis
            .literals
            .get(&start)
            .is_some_and(|literal| literal.uses.is_comment());
        Finding::new(
            if is_comment { Code::PossibleDefect } else { Code::Defect },
            start..start + 1,
            Trouble::Defect(Defect::LinesInStrings).describe(to),
        )
    };
    encoding
        .into_iter()
        .chain(defects::damaged_strings(migration.to, clean).into_iter().map(damage))
        .collect()
}
